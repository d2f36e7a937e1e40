//! Tables, whatever file they came from: a grid of cells, and the header that names its columns.

mod delimited;
mod geojson;
mod number;
mod workbook;

use std::path::Path;

pub(crate) use number::{Decimal, Numbers};

use crate::error::{listed, quoted};
use crate::{Error, Settings, limits, text};

/// A file's content, read as far as its kind.
pub(crate) enum Content {
    Text(String),
    Workbook(Vec<u8>),
}

impl Content {
    pub(crate) fn read(path: &Path, settings: &Settings) -> Result<Self, Error> {
        let file = path.display().to_string();
        let bytes = text::read_bytes(path, limits::FILE_BYTES)?;
        if bytes.starts_with(b"PK\x03\x04") {
            Ok(Self::Workbook(bytes))
        } else if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            Err(Error::new(file, "this is an old .xls workbook or one with a password; save it as plain .xlsx or CSV"))
        } else {
            text::decode(&file, bytes, settings.encoding).map(Self::Text)
        }
    }

    /// The first sheet, or the file's only grid, that `read` can make a table of.
    pub(crate) fn table(
        &self,
        file: &str,
        sheet: Option<&str>,
        read: impl Fn(Grid) -> Result<Table, Error>,
    ) -> Result<Table, Error> {
        match self {
            Self::Workbook(bytes) => workbook::table(file, bytes, sheet, read),
            Self::Text(text) if text.trim_start().starts_with('{') => read(geojson::grid(file, text)?),
            Self::Text(text) => read(delimited::grid(file, text)?),
        }
    }
}

/// Where a grid came from, as far as that bears on reading it.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Delimited(u8),
    Sheet,
    Features,
}

/// Rows of trimmed cells, without empty rows. All text shares one buffer, so a cell costs five bytes more.
pub(crate) struct Grid {
    file: String,
    origin: Origin,
    text: String,
    /// Cell `c` is `text[cell_ends[c]..cell_ends[c + 1]]`.
    cell_ends: Vec<u32>,
    /// Whether the file stored the cell as a number, which leaves no doubt about its decimal mark.
    typed: Vec<bool>,
    /// Row `r` has the cells `row_ends[r]..row_ends[r + 1]`.
    row_ends: Vec<u32>,
    lines: Vec<u32>,
    /// For each row that could be the header, its cells in a text file, with the empty ones at its end.
    spans: Vec<usize>,
}

impl Grid {
    fn new(file: &str, origin: Origin) -> Self {
        let (text, typed, lines, spans) = Default::default();
        Self { file: file.into(), origin, text, cell_ends: vec![0], typed, row_ends: vec![0], lines, spans }
    }

    /// The grid of a text whose cells are separated by any run of spaces and tabs.
    pub(crate) fn spaced(file: &str, text: &str) -> Result<Self, Error> {
        delimited::split(file, text, b' ', 1)
    }

    fn open_cells(&self) -> usize {
        self.typed.len() - self.row_ends[self.lines.len()] as usize
    }

    /// Puts a cell in the open row, to the right of those it has.
    fn put(&mut self, line: u64, column: usize, text: &str, typed: bool) -> Result<(), Error> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
        if text.is_empty() {
            return Ok(());
        }
        let fail = |cause: String| Err(Error::at(&self.file, line, cause));
        let Some(gap) = column.checked_sub(self.open_cells()) else {
            return fail("the cells of this row are out of order".into());
        };
        if column >= limits::COLUMNS {
            return fail(format!("the row has more than the limit of {} columns", limits::COLUMNS));
        }
        if self.typed.len() + gap >= limits::CELLS {
            return fail(format!("the table has more than the limit of {} cells", limits::CELLS));
        }
        if (self.text.len() + text.len()) as u64 > limits::FILE_BYTES {
            return fail(format!("the cells hold more than the limit of {}", text::byte_count(limits::FILE_BYTES)));
        }
        self.cell_ends.resize(self.cell_ends.len() + gap, self.text.len() as u32);
        self.typed.resize(self.typed.len() + gap, false);
        self.text.push_str(text);
        self.cell_ends.push(self.text.len() as u32);
        self.typed.push(typed);
        Ok(())
    }

    fn end_row(&mut self, line: u64) {
        if self.open_cells() > 0 {
            self.row_ends.push(self.typed.len() as u32);
            self.lines.push(line as u32);
        }
    }

    fn width(&self, row: usize) -> usize {
        (self.row_ends[row + 1] - self.row_ends[row]) as usize
    }

    fn index(&self, row: usize, column: usize) -> Option<usize> {
        (column < self.width(row)).then(|| self.row_ends[row] as usize + column)
    }

    fn cell(&self, row: usize, column: usize) -> &str {
        self.index(row, column)
            .map_or("", |at| &self.text[self.cell_ends[at] as usize..self.cell_ends[at + 1] as usize])
    }

    fn row(&self, row: usize) -> Vec<&str> {
        (0..self.width(row)).map(|column| self.cell(row, column)).collect()
    }

    fn error(&self, row: usize, cause: impl std::fmt::Display) -> Error {
        let line = self.lines[row];
        match self.origin {
            Origin::Features if row == 0 => Error::new(&self.file, cause),
            Origin::Features => Error::new(&self.file, format!("feature {line}: {cause}")),
            _ => Error::at(&self.file, line.into(), cause),
        }
    }

    /// The rows that could be the header.
    fn top(&self) -> std::ops::Range<usize> {
        0..self.lines.len().min(limits::TITLE_ROWS + 1)
    }

    pub(crate) fn widest_at_top(&self) -> usize {
        self.top().map(|row| self.width(row)).max().unwrap_or(0)
    }

    /// Makes a table under the first row that `is_header` accepts. Failing that, the error shows the likeliest
    /// header and what was `wanted` of it.
    pub(crate) fn under_header(self, wanted: &str, is_header: impl Fn(&[&str]) -> bool) -> Result<Table, Error> {
        if let Some(header) = self.top().find(|&row| is_header(&self.row(row))) {
            return Table::new(self, Some(header));
        }
        match self.top().rev().max_by_key(|&row| self.width(row)) {
            Some(row) => Err(self.error(row, format!("found the columns {}, but {wanted}", listed(self.row(row))))),
            None => Err(Error::new(&self.file, "the file is empty")),
        }
    }

    pub(crate) fn has_header(&self, is_header: impl Fn(&[&str]) -> bool) -> bool {
        self.top().any(|row| is_header(&self.row(row)))
    }

    /// Makes a table of all rows.
    pub(crate) fn without_header(self) -> Result<Table, Error> {
        Table::new(self, None)
    }
}

/// The rows of a grid below its header, numbered from 0.
pub(crate) struct Table {
    grid: Grid,
    header: Option<usize>,
    rows: Vec<u32>,
}

impl Table {
    fn new(grid: Grid, header: Option<usize>) -> Result<Self, Error> {
        let width = header.map_or(usize::MAX, |row| grid.spans.get(row).copied().unwrap_or(grid.width(row)));
        let is_comment = |row: usize| width > 1 && grid.width(row) == 1 && grid.cell(row, 0).starts_with('#');
        let body = (header.map_or(0, |row| row + 1)..grid.lines.len()).filter(|&row| !is_comment(row));
        let rows: Vec<u32> = body.map(|row| row as u32).collect();
        // In a sheet a stray cell is a remark. In text it means that the cells before it have slipped.
        if matches!(grid.origin, Origin::Delimited(_))
            && let Some(row) = rows.iter().map(|&row| row as usize).find(|&row| grid.width(row) > width)
        {
            let cells = grid.width(row);
            let hint = "a value that holds the separator, such as 1,234, needs quotes";
            return Err(grid.error(row, format!("the row has {cells} cells and the header {width}; {hint}")));
        }
        if rows.is_empty() {
            return Err(Error::new(&grid.file, "the table has no rows of data"));
        }
        Ok(Self { grid, header, rows })
    }

    pub(crate) fn file(&self) -> &str {
        &self.grid.file
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn header(&self) -> Vec<&str> {
        self.header.map(|row| self.grid.row(row)).unwrap_or_default()
    }

    pub(crate) fn width(&self, row: usize) -> usize {
        self.grid.width(self.rows[row] as usize)
    }

    pub(crate) fn cell(&self, row: usize, column: usize) -> &str {
        self.grid.cell(self.rows[row] as usize, column)
    }

    /// A cell that must not be empty.
    pub(crate) fn filled(&self, row: usize, column: usize) -> Result<&str, Error> {
        match self.cell(row, column) {
            "" => Err(self.error(row, format!("{} is missing", self.column_name(column)))),
            text => Ok(text),
        }
    }

    /// How a message names a row other than the one it is about.
    pub(crate) fn place(&self, row: usize) -> String {
        let unit = if self.grid.origin == Origin::Features { "feature" } else { "line" };
        format!("{unit} {}", self.grid.lines[self.rows[row] as usize])
    }

    pub(crate) fn column_name(&self, column: usize) -> String {
        match self.header.map_or("", |row| self.grid.cell(row, column)) {
            "" => format!("column {}", column + 1),
            name => quoted(name),
        }
    }

    pub(crate) fn error(&self, row: usize, cause: impl std::fmt::Display) -> Error {
        self.grid.error(self.rows[row] as usize, cause)
    }

    pub(crate) fn header_error(&self, cause: impl std::fmt::Display) -> Error {
        self.grid.error(self.header.unwrap_or(0), cause)
    }
}
