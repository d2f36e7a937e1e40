//! Costs that a program hands over as an array, with a row for each customer and a column for each
//! site.

use coverlab_solver::{Cost, Customer, Site};

use crate::limits;

/// A matrix of at most so many cells keeps them all, so that a map is laid out by them as it is for
/// a file.
const KEPT_WHOLE: usize = 100_000;

/// Why an array is no matrix of costs.
type Outcome<T> = Result<T, String>;

/// A matrix of costs. As in a file, a cost that is infinite or not a number is out of reach.
#[doc(hidden)]
pub struct Matrix {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    /// The finite ones by column, which is the solver's order. Each customer is a row.
    pub(crate) costs: Vec<Cost>,
}

fn check_size([rows, columns]: [usize; 2], cells: usize) -> Outcome<()> {
    if rows.max(columns) > limits::POINTS {
        let most = limits::POINTS;
        return Err(format!(
            "{rows} rows and {columns} columns pass the limit of {most} places"
        ));
    }
    if cells > limits::CELLS {
        return Err(format!(
            "{cells} costs are more than the limit of {}; give those within reach as a sparse matrix",
            limits::CELLS
        ));
    }
    Ok(())
}

/// Whether a value is neither a cost nor out of reach.
#[inline]
fn is_unsound(value: f64) -> bool {
    (value < 0.0) | ((value > limits::MAGNITUDE) & (value < f64::INFINITY))
}

#[cold]
fn refusal(row: usize, column: usize, value: f64) -> String {
    if value < 0.0 {
        format!("row {row}: `{value}` in column {column} is negative")
    } else {
        format!(
            "row {row}: `{value:e}` in column {column} is beyond the limit of {:e}",
            limits::MAGNITUDE
        )
    }
}

impl Matrix {
    /// A matrix of all its `values`, which lie row after row, or else column after column.
    ///
    /// Of the costs above `longest_needed`, a large one keeps only what its warnings go by: the
    /// diagonal, and the least of each row.
    pub fn dense(
        shape: [usize; 2],
        values: &[f64],
        is_by_row: bool,
        longest_needed: f64,
    ) -> Outcome<Self> {
        let [rows, columns] = shape;
        check_size(shape, values.len())?;
        if values.len() != rows * columns || values.is_empty() {
            return Err("the values do not fill the matrix".into());
        }
        let cutoff = if values.len() > KEPT_WHOLE {
            longest_needed
        } else {
            f64::MAX
        };
        let lines = Lines {
            values,
            length: if is_by_row { columns } else { rows },
            is_by_row,
        };
        let mut marks = lines.marks(cutoff.min(f64::MAX))?;
        if cutoff < f64::MAX {
            lines.mark_for_warnings(&mut marks, shape);
        }
        let mut sorter = Sorter::new(columns);
        lines.visit(&marks, |_, column, _| sorter.count(column));
        sorter.make_room();
        lines.visit(&marks, |row, column, value| sorter.put(row, column, value));
        Ok(Self {
            rows,
            columns,
            costs: sorter.costs,
        })
    }

    /// A matrix of the `values` whose rows and columns are `at`. Every other pair is out of reach.
    pub fn sparse(shape: [usize; 2], at: [&[u32]; 2], values: &[f64]) -> Outcome<Self> {
        check_size(shape, values.len())?;
        let [rows, columns] = shape;
        let entries = || {
            let cells = at[0].iter().zip(at[1]).zip(values);
            cells.map(|((&row, &column), &value)| (row as usize, column as usize, value))
        };
        let mut sorter = Sorter::new(columns);
        for (row, column, value) in entries() {
            if row >= rows || column >= columns {
                return Err("some entries lie outside the matrix".into());
            }
            if is_unsound(value) {
                return Err(refusal(row, column, value));
            }
            if value.is_finite() {
                sorter.count(column);
            }
        }
        sorter.make_room();
        for (row, column, value) in entries().filter(|entry| entry.2.is_finite()) {
            sorter.put(row, column, value);
        }
        Ok(Self {
            rows,
            columns,
            costs: sorter.costs,
        })
    }
}

/// A counting sort of costs by their column: count each, make room, and put each.
struct Sorter {
    /// For each column, first its count, and then where its next cost goes.
    next: Vec<u32>,
    costs: Vec<Cost>,
}

impl Sorter {
    fn new(columns: usize) -> Self {
        let (next, costs) = (vec![0; columns], Vec::new());
        Self { next, costs }
    }

    fn count(&mut self, column: usize) {
        self.next[column] += 1;
    }

    fn make_room(&mut self) {
        let mut total = 0;
        for next in &mut self.next {
            total += std::mem::replace(next, total);
        }
        self.costs = vec![(Site::new(0), Customer::new(0), 0.0); total as usize];
    }

    fn put(&mut self, row: usize, column: usize, value: f64) {
        // Adding zero turns -0 into 0.
        let cost = (Site::new(column), Customer::new(row), value + 0.0);
        self.costs[self.next[column] as usize] = cost;
        self.next[column] += 1;
    }
}

/// A dense matrix as it lies in memory, in lines that are its rows or its columns.
struct Lines<'a> {
    values: &'a [f64],
    length: usize,
    is_by_row: bool,
}

impl Lines<'_> {
    /// The marks of a line fill this many words.
    fn words(&self) -> usize {
        self.length.div_ceil(64)
    }

    /// A line and a position in it as a row and a column, or the reverse.
    fn turned(&self, line: usize, at: usize) -> (usize, usize) {
        if self.is_by_row {
            (line, at)
        } else {
            (at, line)
        }
    }

    /// A bit for each cost of at most `cutoff`. No branch depends on a value.
    fn marks(&self, cutoff: f64) -> Outcome<Vec<u64>> {
        let mut marks = Vec::with_capacity(self.values.len() / self.length * self.words());
        for (line, values) in self.values.chunks(self.length).enumerate() {
            let mut has_unsound = false;
            for block in values.chunks(64) {
                let mut flags = [0_u8; 64];
                for (flag, &value) in flags.iter_mut().zip(block) {
                    *flag = u8::from(value <= cutoff);
                    has_unsound |= is_unsound(value);
                }
                marks.push(bits_of(&flags));
            }
            if has_unsound {
                let at = values.iter().position(|&it| is_unsound(it)).unwrap_or(0);
                let (row, column) = self.turned(line, at);
                return Err(refusal(row, column, values[at]));
            }
        }
        Ok(marks)
    }

    fn mark_for_warnings(&self, marks: &mut [u64], [rows, columns]: [usize; 2]) {
        let mut has_mark = vec![false; rows];
        self.visit(marks, |row, _, _| has_mark[row] = true);
        let value = |row: usize, column: usize| {
            let (line, at) = self.turned(row, column);
            self.values[line * self.length + at]
        };
        for (row, has_mark) in has_mark.into_iter().enumerate() {
            let finite = (0..columns).filter(|&column| value(row, column).is_finite());
            let least = || finite.min_by(|&a, &b| value(row, a).total_cmp(&value(row, b)));
            let own = (rows == columns && value(row, row).is_finite()).then_some(row);
            for column in [if has_mark { None } else { least() }, own]
                .into_iter()
                .flatten()
            {
                let (line, at) = self.turned(row, column);
                marks[line * self.words() + at / 64] |= 1 << (at % 64);
            }
        }
    }

    /// Visits the row, the column and the value of each marked cell.
    fn visit(&self, marks: &[u64], mut visit: impl FnMut(usize, usize, f64)) {
        let lines = marks
            .chunks(self.words())
            .zip(self.values.chunks(self.length));
        for (line, (marks, values)) in lines.enumerate() {
            for (block, mut word) in marks.iter().copied().enumerate() {
                while word != 0 {
                    let at = 64 * block + word.trailing_zeros() as usize;
                    let (row, column) = self.turned(line, at);
                    visit(row, column, values[at]);
                    word &= word - 1;
                }
            }
        }
    }
}

/// Packs flags that are 0 or 1.
fn bits_of(flags: &[u8; 64]) -> u64 {
    // The product gathers the lowest bits of eight bytes in its top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let byte = |eight: &[u8; 8]| (u64::from_le_bytes(*eight).wrapping_mul(GATHER) >> 56) as u8;
    let eights = flags.as_chunks().0;
    u64::from_le_bytes(std::array::from_fn(|at| byte(&eights[at])))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand_pcg::Pcg32;
    use rand_pcg::rand_core::{Rng, SeedableRng};

    use super::*;

    /// The plain twin of `Matrix::dense`, for rows.
    fn kept_plainly(rows: &[&[f64]], cutoff: f64) -> Vec<Cost> {
        let mut kept = Vec::new();
        for (row, values) in rows.iter().enumerate() {
            let least = values.iter().copied().fold(f64::INFINITY, f64::min);
            let nearest = values.iter().position(|&value| value == least);
            for (column, &value) in values.iter().enumerate() {
                let is_own = rows.len() == values.len() && row == column;
                if value.is_finite() && (value <= cutoff || is_own || nearest == Some(column)) {
                    kept.push((Site::new(column), Customer::new(row), value));
                }
            }
        }
        kept.sort_by_key(|cost| (cost.0, cost.1));
        kept
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 24,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn every_layout_keeps_what_the_plain_loop_does(
            seed: u64,
            rows in 300..400_usize,
            other_columns in proptest::option::of(1..600_usize),
            needed in prop_oneof![0.0..30.0, Just(f64::INFINITY)],
        ) {
            let (mut rng, columns) = (Pcg32::seed_from_u64(seed), other_columns.unwrap_or(rows));
            let value = |_| match rng.next_u32() % 2000 {
                0..100 => f64::NAN,
                100..200 => f64::INFINITY,
                cost => f64::from(cost - 200),
            };
            let by_row: Vec<f64> = (0..rows * columns).map(value).collect();
            let cells = || (0..columns).flat_map(|column| (0..rows).map(move |row| (row, column)));
            let by_column: Vec<f64> = cells().map(|(row, column)| by_row[row * columns + column]).collect();
            let (shape, lines) = ([rows, columns], by_row.chunks(columns).collect::<Vec<_>>());

            let cutoff = if by_row.len() > KEPT_WHOLE { needed } else { f64::INFINITY };
            let expected = kept_plainly(&lines, cutoff);
            prop_assert!(Matrix::dense(shape, &by_row, true, needed).unwrap().costs == expected);
            prop_assert!(Matrix::dense(shape, &by_column, false, needed).unwrap().costs == expected);
            let at: (Vec<_>, Vec<_>) = cells().map(|(row, column)| (row as u32, column as u32)).unzip();
            let sparse = Matrix::sparse(shape, [&at.0, &at.1], &by_column).unwrap();
            prop_assert!(sparse.costs == kept_plainly(&lines, f64::INFINITY));
        }
    }
}
