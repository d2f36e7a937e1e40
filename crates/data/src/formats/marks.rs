//! What a spreadsheet says of its cells beside their values: which are hidden or merged, and which
//! are formulas that no program has calculated.

use std::ops::Range;

/// A rectangle of cells. Lines count from 1, as a spreadsheet's rows do, and columns from 0.
#[derive(Debug, Clone)]
pub(super) struct Block {
    pub(super) lines: Range<u64>,
    pub(super) columns: Range<usize>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct SheetMarks {
    /// In ascending order.
    pub(super) hidden_lines: Vec<Range<u64>>,
    pub(super) hidden_columns: Vec<Range<usize>>,
    pub(super) merged: Vec<Block>,
    pub(super) uncalculated: Vec<Block>,
}

impl Block {
    pub(super) fn at(line: u64, column: usize) -> Self {
        Self {
            lines: line..line.saturating_add(1),
            columns: column..column.saturating_add(1),
        }
    }

    /// Such as `B2` or `B2:B3`.
    pub(super) fn name(&self) -> String {
        let first = cell_name(self.lines.start, self.columns.start);
        let last = cell_name(
            self.lines.end.saturating_sub(1),
            self.columns.end.saturating_sub(1),
        );
        if first == last {
            first
        } else {
            format!("{first}:{last}")
        }
    }
}

fn cell_name(line: u64, column: usize) -> String {
    let (mut letters, mut rest) = (String::new(), column.saturating_add(1));
    while rest > 0 {
        letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
        rest = (rest - 1) / 26;
    }
    format!("{letters}{line}")
}
