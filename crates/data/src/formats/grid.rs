//! The cells of a file, whatever its format, before any row is taken for the header.

use super::cells::Cells;
use super::values::NumberColumn;
use super::{Shape, SheetMarks, text};
use crate::crs::Declared;
use crate::error::listed;
use crate::names;
use crate::{Error, limits};

/// Where a grid came from, as far as that bears on reading it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Delimited(u8),
    Sheet,
    Features,
}

/// What the rows are called, in messages and where no column has their ids.
pub(super) enum Numbering {
    /// Those of a file count from 1.
    FromOne,
    FromZero,
    Labels(Vec<String>),
}

/// Rows of trimmed cells, without empty rows. All text shares one buffer, so a cell costs five
/// bytes more.
pub(crate) struct Grid {
    pub(super) file: String,
    pub(super) format: &'static str,
    pub(super) origin: Origin,
    pub(super) text: String,
    /// Cell `c` is `text[cell_ends[c]..cell_ends[c + 1]]`.
    pub(super) cell_ends: Vec<u32>,
    /// Whether the file stored the cell as a number, which leaves no doubt about its decimal mark.
    pub(super) typed: Vec<bool>,
    /// Row `r` has the cells `row_ends[r]..row_ends[r + 1]`.
    pub(super) row_ends: Vec<u32>,
    pub(super) lines: Vec<u32>,
    /// For each row that could be the header, its cells in a text file, with the empty ones at its
    /// end.
    pub(super) spans: Vec<usize>,
    /// The geometry of each feature, where the rows are features.
    pub(super) shapes: Vec<Shape>,
    /// Where the rows lie, if they are the cells of a raster.
    pub(super) cells: Option<Cells>,
    pub(super) declared: Declared,
    pub(super) numbering: Numbering,
    /// For each column of a table in memory, its cells below the header, unless `text` has them.
    pub(super) numbers: Vec<Option<NumberColumn>>,
    pub(super) marks: SheetMarks,
}

impl Grid {
    pub(super) fn new(file: &str, format: &'static str, origin: Origin) -> Self {
        let (text, typed, lines, spans, shapes, declared) = Default::default();
        let (cell_ends, row_ends) = (vec![0], vec![0]);
        Self {
            file: file.into(),
            format,
            origin,
            text,
            cell_ends,
            typed,
            row_ends,
            lines,
            spans,
            shapes,
            cells: None,
            declared,
            numbering: Numbering::FromOne,
            numbers: Vec::new(),
            marks: SheetMarks::default(),
        }
    }

    fn open_cells(&self) -> usize {
        self.typed.len() - self.row_ends[self.lines.len()] as usize
    }

    /// Puts a cell in the open row, to the right of those it has.
    pub(super) fn put(
        &mut self,
        line: u64,
        column: usize,
        text: &str,
        typed: bool,
    ) -> Result<(), Error> {
        let text =
            text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
        if text.is_empty() {
            return Ok(());
        }
        let fail = |cause: String| Err(Error::at(&self.file, line, cause));
        let Some(gap) = column.checked_sub(self.open_cells()) else {
            return fail("the cells of this row are out of order".into());
        };
        if column >= limits::COLUMNS {
            return fail(format!(
                "the row has more than the limit of {} columns",
                limits::COLUMNS
            ));
        }
        if self.typed.len() + gap >= limits::CELLS {
            return fail(format!(
                "the table has more than the limit of {} cells",
                limits::CELLS
            ));
        }
        if (self.text.len() + text.len()) as u64 > limits::FILE_BYTES {
            return fail(format!(
                "the cells hold more than the limit of {}",
                text::byte_count(limits::FILE_BYTES)
            ));
        }
        self.cell_ends
            .resize(self.cell_ends.len() + gap, self.text.len() as u32);
        self.typed.resize(self.typed.len() + gap, false);
        self.text.push_str(text);
        self.cell_ends.push(self.text.len() as u32);
        self.typed.push(typed);
        Ok(())
    }

    pub(super) fn put_number(
        &mut self,
        line: u64,
        column: usize,
        number: f64,
    ) -> Result<(), Error> {
        self.put(line, column, &number.to_string(), true)
    }

    pub(super) fn end_row(&mut self, line: u64) {
        if self.open_cells() > 0 || self.origin == Origin::Features {
            self.row_ends.push(self.typed.len() as u32);
            self.lines.push(line as u32);
        }
    }

    fn cells_of_text(&self, row: usize) -> usize {
        (self.row_ends[row + 1] - self.row_ends[row]) as usize
    }

    /// The cells up to the last that is not empty.
    pub(super) fn width(&self, row: usize) -> usize {
        let has_number = |&column: &usize| self.number(row, column).is_some();
        let last_number = (0..self.numbers.len()).rfind(has_number);
        self.cells_of_text(row)
            .max(last_number.map_or(0, |last| last + 1))
    }

    pub(super) fn index(&self, row: usize, column: usize) -> Option<usize> {
        (column < self.cells_of_text(row)).then(|| self.row_ends[row] as usize + column)
    }

    fn number_column(&self, row: usize, column: usize) -> Option<&NumberColumn> {
        self.numbers.get(column).filter(|_| row > 0)?.as_ref()
    }

    /// The value of a cell that is held as a number.
    pub(super) fn number(&self, row: usize, column: usize) -> Option<f64> {
        self.number_column(row, column)?.number(row - 1)
    }

    pub(super) fn cell(&self, row: usize, column: usize) -> &str {
        if let Some(numbers) = self.number_column(row, column) {
            return numbers.text(row - 1);
        }
        self.index(row, column).map_or("", |at| {
            &self.text[self.cell_ends[at] as usize..self.cell_ends[at + 1] as usize]
        })
    }

    pub(super) fn row(&self, row: usize) -> Vec<&str> {
        (0..self.width(row))
            .map(|column| self.cell(row, column))
            .collect()
    }

    pub(super) fn error(&self, row: usize, cause: impl std::fmt::Display) -> Error {
        let line = self.lines[row];
        match self.origin {
            Origin::Features if row == 0 => Error::new(&self.file, cause),
            Origin::Features => self.error_in_feature(line as usize, cause),
            _ => Error::at(&self.file, line.into(), cause),
        }
    }

    pub(super) fn error_in_feature(&self, number: usize, cause: impl std::fmt::Display) -> Error {
        let (word, name) = (self.row_word(), self.name_of(number));
        Error::new(&self.file, format!("{word} {name}: {cause}"))
    }

    pub(super) fn row_word(&self) -> &'static str {
        match (&self.numbering, self.origin) {
            (Numbering::FromOne, Origin::Features) => "feature",
            (Numbering::FromOne, _) => "line",
            _ => "row",
        }
    }

    /// What the row is called that has this number, counting from 1.
    pub(super) fn name_of(&self, number: usize) -> String {
        match &self.numbering {
            Numbering::FromOne => number.to_string(),
            Numbering::FromZero => (number - 1).to_string(),
            Numbering::Labels(labels) => labels[number - 1].clone(),
        }
    }

    /// The rows that could be the header.
    pub(super) fn top(&self) -> std::ops::Range<usize> {
        let title_rows = if self.origin == Origin::Features {
            0
        } else {
            limits::TITLE_ROWS
        };
        0..self.lines.len().min(title_rows + 1)
    }

    /// Whether the rows are features, whose first row is always their header.
    pub(crate) fn is_layer(&self) -> bool {
        self.origin == Origin::Features
    }

    /// Whether the rows are features, and some have a point or an area.
    pub(crate) fn has_places(&self) -> bool {
        self.shapes.iter().any(Shape::is_place)
    }

    /// The error for a header that is not what was `wanted`. A layer of lines has no places either.
    pub(super) fn lacks(&self, header: usize, wanted: &str) -> Error {
        let found = format!(
            "found the columns {}, but {wanted}",
            listed(self.row(header))
        );
        match self.shapes.first().map(Shape::centre) {
            Some(Err(fault)) if !self.has_places() => self.error(1, format!("{fault}; {found}")),
            _ => self.error(header, found),
        }
    }

    /// Whether each of `rows` starts with a count that the header has no name for, as R writes its
    /// tables.
    pub(super) fn has_unnamed_index(&self, header: usize, width: usize, rows: &[u32]) -> bool {
        let rows = || rows.iter().map(|&row| row as usize);
        let counts_from = |first: usize| {
            rows()
                .zip(first..)
                .all(|(row, count)| self.cell(row, 0).parse() == Ok(count))
        };
        let is_one_longer = |row: usize| self.spans.get(row).is_none_or(|&span| span == width + 1);
        if !rows().all(|row| is_one_longer(row) && self.width(row) <= width + 1)
            || !(counts_from(0) || counts_from(1))
        {
            return false;
        }
        // Ids count too, and the cell without a name is then elsewhere: unless that puts words
        // under a number's name.
        let is_number_column = |column: usize| names::is_numeric_role(self.cell(header, column));
        let holds_words = |column: usize| {
            let mut cells = rows()
                .map(|row| self.cell(row, column))
                .filter(|cell| !cell.is_empty())
                .peekable();
            cells.peek().is_some() && cells.all(|cell| cell.contains(char::is_alphabetic))
        };
        is_number_column(0) && rows().count() > 2
            || (1..width).any(|at| is_number_column(at) && holds_words(at))
    }
}
