//! Tables, whatever file they came from: a grid of cells, and the header that names its columns.

mod archive;
mod content;
mod dbf;
mod delimited;
mod features;
mod foreign;
mod geojson;
mod geopackage;
mod guard;
mod memory;
mod number;
mod ods;
mod shape;
mod shapefile;
mod sheets;
mod workbook;

pub(crate) use content::{Choice, Content};
pub use memory::{MemoryTable, Values};
pub(crate) use number::{Decimal, Numbers, is_blank, is_number};
pub(crate) use shape::Shape;

use self::memory::NumberColumn;
use crate::crs::Declared;
use crate::error::{listed, quoted};
use crate::{Error, limits, names, text};

/// The rows that a judgement on a column's content looks at.
const SAMPLE_ROWS: usize = 200;

/// Where a grid came from, as far as that bears on reading it.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Delimited(u8),
    Sheet,
    Features,
}

/// What the rows are called, in messages and where no column has their ids.
enum Numbering {
    /// Those of a file count from 1.
    FromOne,
    FromZero,
    Labels(Vec<String>),
}

/// Rows of trimmed cells, without empty rows. All text shares one buffer, so a cell costs five
/// bytes more.
pub(crate) struct Grid {
    file: String,
    format: &'static str,
    origin: Origin,
    text: String,
    /// Cell `c` is `text[cell_ends[c]..cell_ends[c + 1]]`.
    cell_ends: Vec<u32>,
    /// Whether the file stored the cell as a number, which leaves no doubt about its decimal mark.
    typed: Vec<bool>,
    /// Row `r` has the cells `row_ends[r]..row_ends[r + 1]`.
    row_ends: Vec<u32>,
    lines: Vec<u32>,
    /// For each row that could be the header, its cells in a text file, with the empty ones at its
    /// end.
    spans: Vec<usize>,
    /// The geometry of each feature, where the rows are features.
    shapes: Vec<Shape>,
    declared: Declared,
    numbering: Numbering,
    /// For each column of a table in memory, its cells below the header, unless `text` has them.
    numbers: Vec<Option<NumberColumn>>,
}

impl Grid {
    fn new(file: &str, format: &'static str, origin: Origin) -> Self {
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
            declared,
            numbering: Numbering::FromOne,
            numbers: Vec::new(),
        }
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

    fn put_number(&mut self, line: u64, column: usize, number: f64) -> Result<(), Error> {
        self.put(line, column, &number.to_string(), true)
    }

    fn end_row(&mut self, line: u64) {
        if self.open_cells() > 0 || self.origin == Origin::Features {
            self.row_ends.push(self.typed.len() as u32);
            self.lines.push(line as u32);
        }
    }

    fn cells_of_text(&self, row: usize) -> usize {
        (self.row_ends[row + 1] - self.row_ends[row]) as usize
    }

    /// The cells up to the last that is not empty.
    fn width(&self, row: usize) -> usize {
        let has_number = |&column: &usize| self.number(row, column).is_some();
        let last_number = (0..self.numbers.len()).rfind(has_number);
        self.cells_of_text(row)
            .max(last_number.map_or(0, |last| last + 1))
    }

    fn index(&self, row: usize, column: usize) -> Option<usize> {
        (column < self.cells_of_text(row)).then(|| self.row_ends[row] as usize + column)
    }

    fn number_column(&self, row: usize, column: usize) -> Option<&NumberColumn> {
        self.numbers.get(column).filter(|_| row > 0)?.as_ref()
    }

    /// The value of a cell that is held as a number.
    fn number(&self, row: usize, column: usize) -> Option<f64> {
        self.number_column(row, column)?.number(row - 1)
    }

    fn cell(&self, row: usize, column: usize) -> &str {
        if let Some(numbers) = self.number_column(row, column) {
            return numbers.text(row - 1);
        }
        self.index(row, column).map_or("", |at| {
            &self.text[self.cell_ends[at] as usize..self.cell_ends[at + 1] as usize]
        })
    }

    fn row(&self, row: usize) -> Vec<&str> {
        (0..self.width(row))
            .map(|column| self.cell(row, column))
            .collect()
    }

    fn error(&self, row: usize, cause: impl std::fmt::Display) -> Error {
        let line = self.lines[row];
        match self.origin {
            Origin::Features if row == 0 => Error::new(&self.file, cause),
            Origin::Features => self.error_in_feature(line as usize, cause),
            _ => Error::at(&self.file, line.into(), cause),
        }
    }

    fn error_in_feature(&self, number: usize, cause: impl std::fmt::Display) -> Error {
        let (word, name) = (self.row_word(), self.name_of(number));
        Error::new(&self.file, format!("{word} {name}: {cause}"))
    }

    fn row_word(&self) -> &'static str {
        match (&self.numbering, self.origin) {
            (Numbering::FromOne, Origin::Features) => "feature",
            (Numbering::FromOne, _) => "line",
            _ => "row",
        }
    }

    /// What the row is called that has this number, counting from 1.
    fn name_of(&self, number: usize) -> String {
        match &self.numbering {
            Numbering::FromOne => number.to_string(),
            Numbering::FromZero => (number - 1).to_string(),
            Numbering::Labels(labels) => labels[number - 1].clone(),
        }
    }

    /// The rows that could be the header.
    fn top(&self) -> std::ops::Range<usize> {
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

    /// Makes a table under the first row that `is_header` accepts. Failing that, the error shows
    /// the likeliest header and what was `wanted` of it.
    pub(crate) fn under_header(
        self,
        wanted: &str,
        is_header: impl Fn(&[&str]) -> bool,
    ) -> Result<Table, Error> {
        if let Some(header) = self.top().find(|&row| is_header(&self.row(row))) {
            return Table::new(self, Some(header));
        }
        match self.widest_row() {
            Some(row) => Err(self.lacks(row, wanted)),
            None => Err(Error::new(&self.file, "the file is empty")),
        }
    }

    /// The error for a header that is not what was `wanted`. A layer of lines has no places either.
    fn lacks(&self, header: usize, wanted: &str) -> Error {
        let found = format!(
            "found the columns {}, but {wanted}",
            listed(self.row(header))
        );
        match self.shapes.first().map(Shape::centre) {
            Some(Err(fault)) if !self.has_places() => self.error(1, format!("{fault}; {found}")),
            _ => self.error(header, found),
        }
    }

    /// The first of the widest rows at the top. A title is narrower than the header below it.
    fn widest_row(&self) -> Option<usize> {
        self.top().rev().max_by_key(|&row| self.width(row))
    }

    /// Makes a table under the first row that `is_header` accepts, or else under the first of the
    /// widest rows.
    pub(crate) fn under_likeliest_header(
        self,
        is_header: impl Fn(&[&str]) -> bool,
    ) -> Result<Table, Error> {
        match self
            .top()
            .find(|&row| is_header(&self.row(row)))
            .or(self.widest_row())
        {
            Some(header) => Table::new(self, Some(header)),
            None => Err(Error::new(&self.file, "the file is empty")),
        }
    }

    /// Whether each of `rows` starts with a count that the header has no name for, as R writes its
    /// tables.
    fn has_unnamed_index(&self, header: usize, width: usize, rows: &[u32]) -> bool {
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
        let holds_words =
            |column: usize| rows().all(|row| self.cell(row, column).contains(char::is_alphabetic));
        is_number_column(0) && rows().count() > 2
            || (1..width).any(|at| is_number_column(at) && holds_words(at))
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
    /// The columns at the left that the header leaves out.
    unnamed: usize,
    /// What the user should hear about the choice of this table.
    pub(crate) warnings: Vec<String>,
}

impl Table {
    fn new(grid: Grid, header: Option<usize>) -> Result<Self, Error> {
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
                            every column a name";
                return Err(grid.error(
                    row,
                    format!("the row has {cells} cells and the header {width}; {hint}"),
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
        self.header
            .map(|row| [vec![""; self.unnamed], self.grid.row(row)].concat())
            .unwrap_or_default()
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
        self.grid.lacks(self.header.unwrap_or(0), wanted)
    }

    pub(crate) fn header_error(&self, cause: impl std::fmt::Display) -> Error {
        self.grid.error(self.header.unwrap_or(0), cause)
    }
}
