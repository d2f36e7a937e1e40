//! A table: the rows of a grid below the header that names its columns.

use super::cells::Cells;
use super::{Grid, MemoryTable, Numbering, Origin, Shape, is_blank, is_number};
use crate::Error;
use crate::crs::Declared;
use crate::error::quoted;

/// The rows that a judgement on a column's content looks at.
const SAMPLE_ROWS: usize = 200;

/// How a message about a file without a header starts.
pub(crate) const NO_HEADER: &str = "the file has no header, since this line holds data";

/// The rows of a grid below its header, numbered from 0.
pub(crate) struct Table {
    pub(super) grid: Grid,
    pub(super) header: Option<usize>,
    pub(super) rows: Vec<u32>,
    /// The columns at the left that the header leaves out. Where the file has no header, that is
    /// all of them, unless it is a bare list.
    unnamed: usize,
    /// What the user should hear about the choice of this table.
    pub(crate) warnings: Vec<String>,
}

impl Table {
    pub(super) fn new(grid: Grid, header: Option<usize>) -> Result<Self, Error> {
        let width = header.map_or(usize::MAX, |row| {
            grid.spans.get(row).copied().unwrap_or(grid.width(row))
        });
        let has_comments = width > 1 && grid.origin != Origin::Features;
        let is_comment =
            |row: usize| has_comments && grid.width(row) == 1 && grid.cell(row, 0).starts_with('#');
        let body =
            (header.map_or(0, |row| row + 1)..grid.lines.len()).filter(|&row| !is_comment(row));
        let rows: Vec<u32> = body.map(|row| row as u32).collect();
        // In a sheet a stray cell is a remark. In text it means that the cells before it have
        // slipped.
        let mut unnamed = 0;
        if matches!(grid.origin, Origin::Delimited(_))
            && let Some(row) = rows
                .iter()
                .map(|&row| row as usize)
                .find(|&row| grid.width(row) > width)
        {
            if !header.is_some_and(|header| grid.has_unnamed_index(header, width, &rows)) {
                let cells = grid.width(row);
                let hint = "a value that holds the separator, such as 1,234, needs quotes, and \
                            every column needs a name";
                return Err(grid.error(
                    row,
                    format!("the row has {cells} cells and the header has {width}; {hint}"),
                ));
            }
            unnamed = 1;
        }
        if rows.is_empty() {
            return Err(Error::new(&grid.file, "the table has no rows of data"));
        }
        Ok(Self {
            grid,
            header,
            rows,
            unnamed,
            warnings: Vec::new(),
        })
    }

    pub(crate) fn file(&self) -> &str {
        &self.grid.file
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn header(&self) -> Vec<&str> {
        self.header.map_or(vec![""; self.unnamed], |row| {
            [vec![""; self.unnamed], self.grid.row(row)].concat()
        })
    }

    /// Whether the columns have no names, because the file starts with a row of data.
    pub(crate) fn lacks_header(&self) -> bool {
        self.header.is_none() && self.unnamed > 0
    }

    /// Whether the row that was taken for the header is like the rows below it: it has numbers above
    /// most columns of numbers, and none above the others. The 0, 1, 2 that pandas writes for
    /// columns without names are a header.
    pub(crate) fn header_is_like_data(&self) -> bool {
        let header = self.header();
        let numbered: Vec<usize> = (0..header.len())
            .filter(|&at| is_number(header[at]))
            .collect();
        let are_names = numbered.len() > 1
            && numbered
                .iter()
                .zip(0..)
                .all(|(&at, count)| header[at].parse() == Ok(count));
        if self.grid.is_layer() || numbered.is_empty() || are_names {
            return false;
        }
        let has_word =
            |at: &usize| !is_blank(header[*at]) && !numbered.contains(at) && self.is_numeric(*at);
        numbered.iter().all(|&at| self.is_numeric(at))
            && (0..header.len()).filter(has_word).count() < numbered.len()
    }

    /// The table with its header as its first row of data.
    pub(crate) fn with_header_as_data(mut self) -> Self {
        self.unnamed = self.header().len();
        if let Some(header) = self.header.take() {
            self.rows.insert(0, header as u32);
        }
        self
    }

    /// A table that stands for input with no cells of its own, such as an array of costs.
    pub(crate) fn blank(file: &str, format: &'static str, rows: usize) -> Result<Self, Error> {
        let grid = Grid {
            format,
            ..MemoryTable::blank(rows).grid(file)?
        };
        Self::new(grid, Some(0))
    }

    pub(crate) fn format(&self) -> &'static str {
        self.grid.format
    }

    /// What the file says of its coordinate system.
    pub(crate) fn declared(&self) -> &Declared {
        &self.grid.declared
    }

    pub(crate) fn has_places(&self) -> bool {
        self.grid.has_places()
    }

    /// Whether the rows are features, and some have lines.
    pub(crate) fn has_lines(&self) -> bool {
        self.grid.shapes.iter().any(|it| !it.lines().is_empty())
    }

    /// Where the rows lie, if they are the cells of a raster.
    pub(crate) fn cells(&self) -> Option<&Cells> {
        self.grid.cells.as_ref()
    }

    /// The corners of a row that is a cell of a raster.
    pub(crate) fn corners(&self, row: usize) -> Option<[[f64; 2]; 4]> {
        Some(self.cells()?.corners(self.rows[row] as usize - 1))
    }

    /// The geometry of a row that is a feature.
    pub(crate) fn shape(&self, row: usize) -> &Shape {
        &self.grid.shapes[self.rows[row] as usize - 1]
    }

    /// The first cells of a column that hold a value.
    pub(crate) fn sample(&self, column: usize) -> impl Iterator<Item = &str> {
        (0..self.len())
            .map(move |row| self.cell(row, column))
            .filter(|cell| !is_blank(cell))
            .take(SAMPLE_ROWS)
    }

    /// Whether most of a column's values are numbers.
    pub(crate) fn is_numeric(&self, column: usize) -> bool {
        2 * self.sample(column).filter(|cell| is_number(cell)).count() > self.sample(column).count()
    }

    pub(crate) fn width(&self, row: usize) -> usize {
        self.grid.width(self.rows[row] as usize)
    }

    pub(crate) fn cell(&self, row: usize, column: usize) -> &str {
        self.grid.cell(self.rows[row] as usize, column)
    }

    /// The value of a cell that came as a number from memory, and so needs no parsing.
    #[inline]
    pub(crate) fn number(&self, row: usize, column: usize) -> Option<f64> {
        self.grid.number(self.rows[row] as usize, column)
    }

    /// Whether a column came as numbers from memory, and so holds no text.
    pub(crate) fn holds_only_numbers(&self, column: usize) -> bool {
        matches!(self.grid.numbers.get(column), Some(Some(_)))
    }

    /// Whether the rows are called by the labels of a data frame's index.
    pub(crate) fn has_labels(&self) -> bool {
        matches!(self.grid.numbering, Numbering::Labels(_))
    }

    /// Whether a column counts the rows, from 0 or from 1.
    pub(crate) fn counts_rows(&self, column: usize) -> bool {
        let counts_from = |first: usize| {
            (0..self.len()).all(|row| self.cell(row, column).parse() == Ok(first + row))
        };
        self.len() > 2 && (counts_from(0) || counts_from(1))
    }

    /// Drops all rows but the `kept` ones, of which there must be some.
    pub(crate) fn keep_rows(&mut self, kept: &[usize]) {
        self.rows = kept.iter().map(|&row| self.rows[row]).collect();
    }

    /// A cell that must not be empty.
    pub(crate) fn filled(&self, row: usize, column: usize) -> Result<&str, Error> {
        match self.cell(row, column) {
            "" => Err(self.error(row, format!("{} is missing", self.column_name(column)))),
            text => Ok(text),
        }
    }

    /// The id of a row, where no column has it.
    pub(crate) fn row_id(&self, row: usize) -> String {
        self.grid.name_of(row + 1)
    }

    /// What those ids are.
    pub(crate) fn row_ids_are(&self) -> &'static str {
        match self.grid.numbering {
            Numbering::FromOne => "row numbers",
            Numbering::FromZero => "row numbers from 0",
            Numbering::Labels(_) => "index labels",
        }
    }

    /// How a message names a row other than the one it is about.
    pub(crate) fn place(&self, row: usize) -> String {
        self.places(&[row])
    }

    /// Such as `lines 3, 7`, for the first few of `rows`.
    pub(crate) fn places(&self, rows: &[usize]) -> String {
        const SHOWN: usize = 100;
        let unit = self.grid.row_word();
        let line = |&row: &usize| {
            let line = self.grid.lines[self.rows[row] as usize];
            self.grid.name_of(line as usize)
        };
        let lines: Vec<_> = rows.iter().take(SHOWN).map(line).collect();
        let more = if rows.len() > SHOWN {
            format!(" and {} more", rows.len() - SHOWN)
        } else {
            String::new()
        };
        format!(
            "{unit}{} {}{more}",
            if rows.len() == 1 { "" } else { "s" },
            lines.join(", ")
        )
    }

    pub(crate) fn column_name(&self, column: usize) -> String {
        if self.heading(column).is_empty() {
            self.label(column)
        } else {
            quoted(self.heading(column))
        }
    }

    pub(crate) fn heading(&self, column: usize) -> &str {
        self.header
            .zip(column.checked_sub(self.unnamed))
            .map_or("", |(row, column)| self.grid.cell(row, column))
    }

    /// The name by which a flag finds a column: its heading, or else such as `column 1`.
    pub(crate) fn label(&self, column: usize) -> String {
        match self.heading(column) {
            "" => format!("column {}", column + 1),
            heading => heading.into(),
        }
    }

    pub(crate) fn error(&self, row: usize, cause: impl std::fmt::Display) -> Error {
        self.grid.error(self.rows[row] as usize, cause)
    }

    /// The error for a header that is not what was `wanted`.
    pub(crate) fn lacks(&self, wanted: &str) -> Error {
        if self.lacks_header() {
            return self.error(
                0,
                format!(
                    "{NO_HEADER}, so flags must name columns by position, as in `column 1`; \
                     {wanted}"
                ),
            );
        }
        self.grid.lacks(self.header.unwrap_or(0), wanted)
    }

    pub(crate) fn header_error(&self, cause: impl std::fmt::Display) -> Error {
        self.grid.error(self.header.unwrap_or(0), cause)
    }
}
