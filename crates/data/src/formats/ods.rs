//! The sheets of an OpenDocument spreadsheet to grids.
//!
//! The format can repeat a cell a billion times in a few bytes. `calamine` expands that before
//! anyone can count it, so the XML is streamed here, under the grid's limits.

use std::fmt::Display;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, escape};

use super::archive::{Archive, attribute};
use super::marks::Block;
use super::sheets::{self, Sheet};
use super::{Choice, Grid, Origin, Table};
use crate::{Error, limits};

/// The most rows that a spreadsheet program gives a sheet.
const MOST_ROWS: u64 = 1 << 24;

pub(super) fn table(
    file: &str,
    bytes: &[u8],
    choice: Choice,
    read: impl Fn(Grid) -> Result<Table, Error>,
) -> Result<Table, Error> {
    let xml = Archive::open(file, bytes)?.read("content.xml")?;
    let xml = std::str::from_utf8(&xml).map_err(|error| damaged(file, error))?;
    let (sheets, bodies) = find_sheets(xml).map_err(|error| damaged(file, error))?;
    sheets::first_sheet(
        file,
        &sheets,
        choice,
        |at, label, most_rows| grid(label, bodies[at], most_rows),
        read,
    )
}

fn damaged(file: &str, error: impl Display) -> Error {
    Error::unreadable(file, "ods workbook", error)
}

/// Each sheet, and the XML inside it.
fn find_sheets(xml: &str) -> Result<(Vec<Sheet>, Vec<&str>), quick_xml::Error> {
    let mut reader = Reader::from_str(xml);
    let (mut sheets, mut bodies, mut hidden_styles, mut style) =
        (Vec::new(), Vec::new(), Vec::new(), None);
    loop {
        match reader.read_event()? {
            Event::Start(tag) if tag.name().as_ref() == "table:table" => {
                let visible = !hidden_styles.contains(&attribute(&tag, "table:style-name"));
                sheets.push(Sheet {
                    name: attribute(&tag, "table:name").unwrap_or_default(),
                    visible,
                });
                let span = reader.read_to_end(tag.name())?;
                bodies.push(
                    xml.get(span.start as usize..span.end as usize)
                        .unwrap_or_default(),
                );
            }
            Event::Start(tag) if tag.name().as_ref() == "style:style" => {
                style = attribute(&tag, "style:name")
            }
            Event::Start(tag) | Event::Empty(tag)
                if tag.name().as_ref() == "style:table-properties"
                    && attribute(&tag, "table:display").is_some_and(|shown| shown == "false") =>
            {
                hidden_styles.push(style.clone());
            }
            Event::Eof => return Ok((sheets, bodies)),
            _ => {}
        }
    }
}

/// A cell that is not empty, and the columns over which it is repeated.
struct Cell {
    columns: std::ops::Range<usize>,
    text: String,
    typed: bool,
}

fn grid(file: &str, xml: &str, most_rows: usize) -> Result<Grid, Error> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    let mut grid = Grid::new(file, "ods", Origin::Sheet);
    let (mut line, mut rows, mut column, mut cells) = (1, 1, 0_usize, Vec::new());
    let repeats = |tag: &BytesStart, name| {
        attribute(tag, name)
            .and_then(|count| count.parse().ok())
            .unwrap_or(1_u32)
    };
    let is_hidden =
        |tag: &BytesStart| attribute(tag, "table:visibility").is_some_and(|it| it != "visible");
    // The columns that the sheet has described so far.
    let mut described = 0;
    while grid.lines.len() < most_rows {
        match reader.read_event().map_err(|error| damaged(file, error))? {
            Event::Start(tag) => match tag.name().as_ref() {
                "table:table-column" => {
                    let count = repeats(&tag, "table:number-columns-repeated") as usize;
                    if is_hidden(&tag) {
                        grid.marks.hidden_columns.push(described..described + count);
                    }
                    described += count;
                }
                "table:table-row" => {
                    (rows, column) = (repeats(&tag, "table:number-rows-repeated").into(), 0);
                    if is_hidden(&tag) {
                        grid.marks.hidden_lines.push(line..line + rows);
                    }
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let columns =
                        column
                            ..column.saturating_add(
                                repeats(&tag, "table:number-columns-repeated") as usize
                            );
                    let start = reader.buffer_position() as usize;
                    let (text, typed) =
                        value(&mut reader, &tag).map_err(|error| damaged(file, error))?;
                    let has_paragraph = || {
                        xml.get(start..reader.buffer_position() as usize)
                            .is_some_and(|it| it.contains("<text:p"))
                    };
                    if text.is_empty()
                        && attribute(&tag, "table:formula").is_some()
                        && attribute(&tag, "office:value-type").is_none()
                        && !has_paragraph()
                    {
                        grid.marks.uncalculated.push(Block::at(line, column));
                    }
                    let spans = ["table:number-rows-spanned", "table:number-columns-spanned"]
                        .map(|name| repeats(&tag, name));
                    if spans != [1, 1] {
                        grid.marks.merged.push(Block {
                            lines: line..line + u64::from(spans[0]),
                            columns: column..column.saturating_add(spans[1] as usize),
                        });
                    }
                    column = columns.end;
                    if !text.trim().is_empty()
                        && !columns.is_empty()
                        && cells.len() <= limits::COLUMNS
                    {
                        cells.push(Cell {
                            columns,
                            text,
                            typed,
                        });
                    }
                }
                _ => {}
            },
            Event::End(tag) if tag.name().as_ref() == "table:table-row" => {
                if !cells.is_empty() {
                    put_rows(&mut grid, line..line + rows, &cells)?;
                }
                line += rows;
                cells.clear();
            }
            Event::Eof => break,
            _ => {}
        }
    }
    Ok(grid)
}

fn put_rows(grid: &mut Grid, lines: std::ops::Range<u64>, cells: &[Cell]) -> Result<(), Error> {
    let width = cells.last().map_or(0, |cell| cell.columns.end as u64);
    if lines.end > MOST_ROWS
        || (lines.end - lines.start).saturating_mul(width) > limits::CELLS as u64
    {
        let cause = format!(
            "the table has more than the limit of {} cells",
            limits::CELLS
        );
        return Err(Error::at(&grid.file, lines.start, cause));
    }
    for line in lines {
        for cell in cells {
            cell.columns
                .clone()
                .try_for_each(|column| grid.put(line, column, &cell.text, cell.typed))?;
        }
        grid.end_row(line);
    }
    Ok(())
}

/// Reads to the end of the cell that `tag` opens. Gives its value, and whether that is stored as a
/// number.
fn value(reader: &mut Reader<&[u8]>, tag: &BytesStart) -> Result<(String, bool), quick_xml::Error> {
    let stored = |name: &str| attribute(tag, name).unwrap_or_default();
    let typed = match attribute(tag, "office:value-type").as_deref() {
        Some("float" | "percentage" | "currency") => {
            // As Excel's cells are shown, so that an id of 12.0 is 12 in every format.
            let number = stored("office:value");
            (
                number
                    .parse::<f64>()
                    .map_or(number, |number| number.to_string()),
                true,
            )
        }
        Some("boolean") => (stored("office:boolean-value"), false),
        Some("date") => (stored("office:date-value"), false),
        Some("time") => (stored("office:time-value"), false),
        _ => return Ok((shown_text(reader, tag)?, false)),
    };
    if attribute(tag, "table:formula").is_none() {
        reader.read_to_end(tag.name())?;
        return Ok(typed);
    }
    // Excel saves the value 0 for a formula that has failed, and only the text shows the error.
    let shown = shown_text(reader, tag)?;
    let is_error = shown.starts_with("Err:")
        || shown
            .strip_prefix('#')
            .is_some_and(|rest| rest.starts_with(char::is_alphabetic));
    Ok(if is_error { (shown, false) } else { typed })
}

fn shown_text(reader: &mut Reader<&[u8]>, cell: &BytesStart) -> Result<String, quick_xml::Error> {
    const MOST_SPACES: usize = 100;
    let mut text = String::new();
    let mut paragraphs = 0;
    loop {
        match reader.read_event()? {
            Event::Start(tag) => match tag.name().as_ref() {
                "office:annotation" | "draw:frame" => _ = reader.read_to_end(tag.name())?,
                "text:p" => {
                    if paragraphs > 0 {
                        text.push('\n');
                    }
                    paragraphs += 1;
                }
                "text:s" => {
                    let count = attribute(&tag, "text:c")
                        .and_then(|count| count.parse().ok())
                        .unwrap_or(1);
                    text.push_str(&" ".repeat(MOST_SPACES.min(count)));
                }
                "text:tab" => text.push('\t'),
                "text:line-break" => text.push('\n'),
                _ => {}
            },
            Event::Text(piece) => text.push_str(&piece.xml10_content()),
            Event::GeneralRef(entity) => match entity.resolve_char_ref()? {
                Some(letter) => text.push(letter),
                None => text.push_str(
                    escape::resolve_predefined_entity(&entity.xml10_content())
                        .unwrap_or("\u{fffd}"),
                ),
            },
            Event::End(tag) if tag.name() == cell.name() => return Ok(text),
            Event::Eof => return Ok(text),
            _ => {}
        }
    }
}
