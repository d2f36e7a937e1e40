//! The sheets of an xlsx workbook to grids. Cells are streamed, so a sheet costs what it holds, not what it spans.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetVisible, Xlsx};

use super::{Grid, Origin, Table};
use crate::error::{listed, quoted};
use crate::{Error, limits, text};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The table on the `wanted` sheet, or else on the first visible sheet that has one.
pub(super) fn table(
    file: &str,
    bytes: &[u8],
    wanted: Option<&str>,
    read: impl Fn(Grid) -> Result<Table, Error>,
) -> Result<Table, Error> {
    check_unpacked_size(file, bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(file, error))?;
    let sheets = workbook.sheets_metadata().to_vec();
    let chosen = sheets.iter().filter(|sheet| match wanted {
        Some(name) => sheet.name.to_lowercase() == name.to_lowercase(),
        None => sheet.visible == SheetVisible::Visible,
    });
    let mut errors = Vec::new();
    // Many names can point to one large sheet, so the search has an end.
    for sheet in chosen.take(20) {
        let label = if sheets.len() > 1 { format!("{file}[{}]", sheet.name) } else { file.into() };
        let grid = grid(&label, &mut workbook, &sheet.name)?;
        let cells = grid.typed.len();
        match read(grid) {
            Ok(table) => return Ok(table),
            Err(error) => errors.push((cells, error)),
        }
    }
    // The fullest sheet is the likeliest to have been meant.
    Err(errors.into_iter().max_by_key(|(cells, _)| *cells).map(|(_, error)| error).unwrap_or_else(|| {
        let missing = wanted.map_or("no visible sheet".into(), |name| format!("no sheet {}", quoted(name)));
        Error::new(file, format!("the workbook has {missing}; it has {}", listed(sheets.iter().map(|s| &*s.name))))
    }))
}

fn damaged(file: &str, error: impl std::fmt::Display) -> Error {
    Error::new(file, format!("this is not a readable xlsx workbook: {error}"))
}

/// Refuses a zip bomb. An archive can lie about its sizes, so each part is also unpacked once, into nothing.
fn check_unpacked_size(file: &str, bytes: &[u8]) -> Result<(), Error> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(file, error))?;
    let mut room = limits::FILE_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| damaged(file, error))?;
        let stated = part.size();
        room = room.checked_sub(stated).ok_or_else(|| {
            let limit = text::byte_count(limits::FILE_BYTES);
            Error::new(file, format!("the workbook unpacks to more than the limit of {limit}"))
        })?;
        if io::copy(&mut part.take(stated + 1), &mut io::sink()).map_err(|error| damaged(file, error))? > stated {
            return Err(damaged(file, "a part is larger than it claims"));
        }
    }
    Ok(())
}

fn grid(file: &str, workbook: &mut Workbook, sheet: &str) -> Result<Grid, Error> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(|error| damaged(file, error))?;
    let mut grid = Grid::new(file, Origin::Sheet);
    let mut open_line = 0;
    while let Some(cell) = cells.next_cell().map_err(|error| damaged(file, error))? {
        let (row, column) = cell.get_position();
        let (line, column) = (u64::from(row) + 1, column as usize);
        if line != open_line {
            grid.end_row(open_line);
            open_line = line;
        }
        match cell.get_value() {
            DataRef::Empty => Ok(()),
            DataRef::Int(number) => grid.put(line, column, &number.to_string(), true),
            DataRef::Float(number) => grid.put(line, column, &number.to_string(), true),
            DataRef::SharedString(text) => grid.put(line, column, text, false),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                grid.put(line, column, text, false)
            }
            DataRef::Bool(truth) => grid.put(line, column, &truth.to_string(), false),
            // Excel turns entries such as 1.5 into dates; their day count must not pass for a number.
            DataRef::DateTime(date) => grid.put(line, column, &format!("date or time {}", date.as_f64()), false),
            DataRef::Error(error) => grid.put(line, column, &error.to_string(), false),
        }?;
    }
    grid.end_row(open_line);
    Ok(grid)
}
