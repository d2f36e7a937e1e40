//! Finds the costs of a dense matrix that are worth keeping, as a bit for each.

use super::{Outcome, is_unsound, refusal};

/// A dense matrix as it lies in memory, in lines that are its rows or its columns.
pub(super) struct Lines<'a> {
    pub(super) values: &'a [f64],
    pub(super) length: usize,
    pub(super) is_by_row: bool,
    /// The number of the first line in the whole matrix.
    pub(super) first: usize,
}

impl Lines<'_> {
    pub(super) fn halves(&self) -> [Self; 2] {
        let middle = self.values.len() / self.length / 2;
        let (before, after) = self.values.split_at(middle * self.length);
        [(before, 0), (after, middle)].map(|(values, first)| Self {
            values,
            first,
            ..*self
        })
    }

    /// The marks of a line fill this many words.
    pub(super) fn words(&self) -> usize {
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
    pub(super) fn marks(&self, cutoff: f64) -> Outcome<Vec<u64>> {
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
                let (row, column) = self.turned(self.first + line, at);
                return Err(refusal(row, column, values[at]));
            }
        }
        Ok(marks)
    }

    /// Whether each row has a mark.
    fn marked_rows(&self, marks: &[u64]) -> Vec<bool> {
        let lines = marks.chunks(self.words());
        if self.is_by_row {
            return lines
                .map(|words| words.iter().any(|&word| word != 0))
                .collect();
        }
        let mut any = vec![0; self.words()];
        for words in lines {
            for (any, word) in any.iter_mut().zip(words) {
                *any |= word;
            }
        }
        (0..self.length)
            .map(|row| any[row / 64] >> (row % 64) & 1 == 1)
            .collect()
    }

    pub(super) fn mark_for_warnings(&self, marks: &mut [u64], [rows, columns]: [usize; 2]) {
        let has_mark = self.marked_rows(marks);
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
    pub(super) fn visit(&self, marks: &[u64], mut visit: impl FnMut(usize, usize, f64)) {
        let lines = marks
            .chunks(self.words())
            .zip(self.values.chunks(self.length));
        for (line, (marks, values)) in lines.enumerate() {
            for (block, mut word) in marks.iter().copied().enumerate() {
                while word != 0 {
                    let at = 64 * block + word.trailing_zeros() as usize;
                    let (row, column) = self.turned(self.first + line, at);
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
