//! Costs that a program hands over as an array, with a row for each customer and a column for each
//! site.

mod lines;

use std::slice::IterMut;

use coverlab_solver::{Cost, Customer, Site};

use self::lines::Lines;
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
    /// What its rows and columns are called.
    pub(crate) labels: MatrixLabels,
    /// Where the long costs are dropped, the cost up to which all are kept.
    pub(crate) kept_up_to: Option<f64>,
}

/// Whether the rows and columns of a matrix are called 0, 1, 2 and so on.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MatrixLabels {
    /// An array has no labels.
    None,
    /// A data frame has these labels unless it is given others, so they may mean nothing.
    Default,
    /// The labels were given.
    Stated,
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
            "{cells} costs are more than the limit of {}; give only the costs within the radius, \
             as a sparse matrix",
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
        format!(
            "row {row}: `{value}` in column {column} is negative; if it means that \
             there is no route, say so with `--no-route={value}`"
        )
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
        // It is finite, so that an infinite cost is never kept.
        let cutoff = if values.len() > KEPT_WHOLE {
            longest_needed.min(f64::MAX)
        } else {
            f64::MAX
        };
        let lines = Lines {
            values,
            length: if is_by_row { columns } else { rows },
            is_by_row,
            first: 0,
        };
        // The time goes to waiting for memory, which two threads do side by side.
        let halves = lines.halves();
        let (first, second) = side_by_side(halves.each_ref(), |half| half.marks(cutoff));
        let mut marks = [first?, second?].concat();
        if cutoff < f64::MAX {
            lines.mark_for_warnings(&mut marks, shape);
        }
        let (first, second) = marks.split_at(halves[1].first * lines.words());
        let parts = [(&halves[0], first), (&halves[1], second)];
        let counts = side_by_side(parts, |(half, marks)| {
            let mut counts = vec![0; columns];
            half.visit(marks, |_, column, _| counts[column] += 1);
            counts
        });
        let mut costs = Vec::new();
        let [first, second] = slots_in(&mut costs, [&counts.0, &counts.1]);
        side_by_side(
            [(parts[0], first), (parts[1], second)],
            |((half, marks), mut slots)| {
                half.visit(marks, |row, column, value| {
                    put(&mut slots, row, column, value)
                });
            },
        );
        Ok(Self {
            rows,
            columns,
            costs,
            labels: MatrixLabels::None,
            kept_up_to: (cutoff < f64::MAX).then_some(cutoff),
        })
    }

    /// Whether it has left out the costs above some length.
    pub fn has_dropped_costs(&self) -> bool {
        self.kept_up_to.is_some()
    }

    /// The matrix with labels for its rows and columns.
    pub fn with_labels(self, labels: MatrixLabels) -> Self {
        Self { labels, ..self }
    }

    /// A matrix of the `values` whose rows and columns are `at`. Every other pair is out of reach.
    pub fn sparse(shape: [usize; 2], at: [&[u32]; 2], values: &[f64]) -> Outcome<Self> {
        check_size(shape, values.len())?;
        let [rows, columns] = shape;
        let entries = || {
            let cells = at[0].iter().zip(at[1]).zip(values);
            cells.map(|((&row, &column), &value)| (row as usize, column as usize, value))
        };
        let mut counts = vec![0; columns];
        for (row, column, value) in entries() {
            if row >= rows || column >= columns {
                return Err("some entries lie outside the matrix".into());
            }
            if is_unsound(value) {
                return Err(refusal(row, column, value));
            }
            counts[column] += usize::from(value.is_finite());
        }
        let mut costs = Vec::new();
        let [mut slots] = slots_in(&mut costs, [&counts]);
        for (row, column, value) in entries().filter(|entry| entry.2.is_finite()) {
            put(&mut slots, row, column, value);
        }
        Ok(Self {
            rows,
            columns,
            costs,
            labels: MatrixLabels::None,
            kept_up_to: None,
        })
    }
}

/// For each column, the places in the list of costs that are still to be filled.
type Slots<'a> = Vec<IterMut<'a, Cost>>;

/// Makes room for a counting sort by column. Each part of the matrix has its counts, and gets its
/// slots.
fn slots_in<'a, const PARTS: usize>(
    costs: &'a mut Vec<Cost>,
    counts: [&[usize]; PARTS],
) -> [Slots<'a>; PARTS] {
    let total = counts.into_iter().flatten().sum();
    costs.resize(total, (Site::new(0), Customer::new(0), 0.0));
    let (mut rest, mut slots) = (&mut costs[..], [const { Vec::new() }; PARTS]);
    for column in 0..counts[0].len() {
        for (slots, counts) in slots.iter_mut().zip(counts) {
            let own;
            (own, rest) = rest.split_at_mut(counts[column]);
            slots.push(own.iter_mut());
        }
    }
    slots
}

#[inline]
fn put(slots: &mut Slots, row: usize, column: usize, value: f64) {
    if let Some(slot) = slots[column].next() {
        // Adding zero turns -0 into 0.
        *slot = (Site::new(column), Customer::new(row), value + 0.0);
    }
}

fn side_by_side<T: Send, R: Send>([first, second]: [T; 2], work: impl Fn(T) -> R + Sync) -> (R, R) {
    std::thread::scope(|scope| {
        let other = scope.spawn(|| work(second));
        let own = work(first);
        (
            own,
            other
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        )
    })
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
