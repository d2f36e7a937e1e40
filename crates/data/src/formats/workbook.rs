//! The sheets of an Excel workbook to grids. An xlsx sheet is streamed, so it costs what it holds,
//! not what it spans.

use std::cell::LazyCell;
use std::fmt::Display;
use std::io::Cursor;
use std::sync::mpsc;
use std::thread;

use calamine::{
    Cell, Data, DataRef, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsx,
};

use super::archive::Archive;
use super::guard::guarded;
use super::marks::Block;
use super::sheets::{self, Sheet};
use super::{Choice, Grid, Origin, SheetMarks, Table, duration, xlsx_marks};
use crate::{Error, limits};

pub(super) fn xlsx(
    file: &str,
    bytes: &[u8],
    choice: Choice,
    read: impl Fn(Grid) -> Result<Table, Error>,
) -> Result<Table, Error> {
    let archive = Archive::open(file, bytes)?;
    thread::scope(|scope| {
        let scan = scope.spawn(move || xlsx_marks::of_sheets(archive));
        let marks = LazyCell::new(|| scan.join().expect("unpacking does not panic"));
        let marks_of = |sheet: &str| marks.as_ref().ok().and_then(|all| all.get(sheet).cloned());
        let table = xlsx_table(file, bytes, choice, marks_of, read);
        marks.as_ref().map_err(Error::clone).and(table)
    })
}

fn xlsx_table(
    file: &str,
    bytes: &[u8],
    choice: Choice,
    marks_of: impl Fn(&str) -> Option<SheetMarks>,
    read: impl Fn(Grid) -> Result<Table, Error>,
) -> Result<Table, Error> {
    let mut workbook =
        Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(file, "xlsx", error))?;
    let sheets = worksheets(workbook.sheets_metadata());
    let grid = |at: usize, label: &str, most_rows: usize| {
        let damaged = |error| damaged(label, "xlsx", error);
        let mut cells = workbook
            .worksheet_cells_reader(&sheets[at].name)
            .map_err(damaged)?;
        let cells = std::iter::from_fn(|| cells.next_cell().map_err(damaged).transpose());
        let grid = fill_beside(Grid::new(label, "xlsx", Origin::Sheet), cells, most_rows)?;
        let marks = marks_of(&sheets[at].name).unwrap_or_default();
        Ok(Grid { marks, ..grid })
    };
    sheets::first_sheet(file, &sheets, choice, grid, read)
}

/// Fills a grid on another thread while this one parses the `cells`, which is the slower half.
fn fill_beside<'a>(
    grid: Grid,
    mut cells: impl Iterator<Item = Result<Cell<DataRef<'a>>, Error>>,
    most_rows: usize,
) -> Result<Grid, Error> {
    const BATCH: usize = 4096;
    let (sender, batches) = mpsc::sync_channel::<Vec<Cell<DataRef>>>(16);
    let fill = move || {
        let mut filler = Filler { grid, line: 0 };
        for cell in batches.into_iter().flatten() {
            if filler.grid.lines.len() >= most_rows {
                break;
            }
            filler.put(cell.get_position(), cell.get_value())?;
        }
        Ok(filler.finish())
    };
    thread::scope(move |scope| {
        let filling = scope.spawn(fill);
        loop {
            let batch = cells.by_ref().take(BATCH).collect::<Result<Vec<_>, _>>()?;
            let is_last = batch.len() < BATCH;
            if sender.send(batch).is_err() || is_last {
                break;
            }
        }
        drop(sender);
        filling.join().expect("filling does not panic")
    })
}

pub(super) fn xls(
    file: &str,
    bytes: &[u8],
    choice: Choice,
    read: impl Fn(Grid) -> Result<Table, Error>,
) -> Result<Table, Error> {
    let mut options = XlsOptions::default();
    options.max_cells = limits::XLS_CELLS;
    // It parses every sheet here, and reads past the end of some damaged records.
    let parsed = guarded(|| Xls::new_with_options(Cursor::new(bytes), options));
    let mut workbook = parsed
        .ok_or_else(|| damaged(file, "xls", "a record is damaged"))?
        .map_err(|error| match error {
            XlsError::Password => {
                Error::new(file, "the workbook has a password; save a copy without one")
            }
            _ => damaged(
                file,
                "xls",
                format!("{error}; if it has a password, save a copy without one"),
            ),
        })?;
    let sheets = worksheets(workbook.sheets_metadata());
    let grid = |at: usize, label: &str, _: usize| {
        let range = workbook
            .worksheet_range(&sheets[at].name)
            .map_err(|error| damaged(label, "xls", error))?;
        let (top, left) = range.start().unwrap_or_default();
        let mut filler = Filler {
            grid: Grid::new(label, "xls", Origin::Sheet),
            line: 0,
        };
        for cells in workbook
            .merge_cells_by_sheet_name(&sheets[at].name)
            .unwrap_or_default()
        {
            filler.grid.marks.merged.push(Block {
                lines: u64::from(cells.start.0) + 1..u64::from(cells.end.0) + 2,
                columns: cells.start.1 as usize..cells.end.1 as usize + 1,
            });
        }
        for (row, column, value) in range.used_cells() {
            filler.put((top + row as u32, left + column as u32), &borrowed(value))?;
        }
        Ok(filler.finish())
    };
    sheets::first_sheet(file, &sheets, choice, grid, read)
}

fn damaged(file: &str, format: &str, error: impl Display) -> Error {
    Error::unreadable(file, &format!("{format} workbook"), error)
}

/// The sheets that hold cells, and not a chart or a macro.
fn worksheets(all: &[calamine::Sheet]) -> Vec<Sheet> {
    let with_cells = all.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    with_cells
        .map(|sheet| Sheet {
            name: sheet.name.clone(),
            visible: sheet.visible == SheetVisible::Visible,
        })
        .collect()
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Empty => DataRef::Empty,
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            DataRef::SharedString(text)
        }
        Data::Bool(truth) => DataRef::Bool(*truth),
        Data::DateTime(date) => DataRef::DateTime(*date),
        Data::Error(error) => DataRef::Error(error.clone()),
    }
}

/// Takes the cells of a sheet, row by row.
struct Filler {
    grid: Grid,
    line: u64,
}

impl Filler {
    fn put(&mut self, (row, column): (u32, u32), value: &DataRef) -> Result<(), Error> {
        let (grid, line, column) = (&mut self.grid, u64::from(row) + 1, column as usize);
        if line != self.line {
            grid.end_row(self.line);
            self.line = line;
        }
        match value {
            DataRef::Empty => Ok(()),
            DataRef::Int(number) => grid.put(line, column, &number.to_string(), true),
            DataRef::Float(number) => grid.put_number(line, column, *number),
            DataRef::SharedString(text) => grid.put(line, column, text, false),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                grid.put(line, column, text, false)
            }
            DataRef::Bool(truth) => grid.put(line, column, &truth.to_string(), false),
            DataRef::DateTime(time)
                if time.as_f64() >= 0.0 && (time.is_duration() || time.as_f64() < 1.0) =>
            {
                grid.put(line, column, &duration::of_days(time.as_f64()), false)
            }
            // Excel turns entries such as 1.5 into dates; their day count must not pass for a
            // number.
            DataRef::DateTime(date) => grid.put(
                line,
                column,
                &format!("date or time {}", date.as_f64()),
                false,
            ),
            DataRef::Error(error) => grid.put(line, column, &error.to_string(), false),
        }
    }

    fn finish(mut self) -> Grid {
        self.grid.end_row(self.line);
        self.grid
    }
}
