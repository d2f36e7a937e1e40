//! Finds the marks of an xlsx workbook's sheets in their XML. `calamine` gives the values of the
//! cells, and would parse a sheet once more for each kind of mark.

use std::collections::HashMap;

use memchr::memmem;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::archive::{Archive, attribute};
use super::marks::{Block, SheetMarks};
use crate::Error;

/// The marks of each sheet by its name. Every part is unpacked on the way, to find one that is
/// damaged: the parser of the cells stops before a sheet's checksum.
pub(super) fn of_sheets(mut archive: Archive) -> Result<HashMap<String, SheetMarks>, Error> {
    let mut part =
        |name: &str| String::from_utf8_lossy(&archive.read(name).unwrap_or_default()).into_owned();
    let (workbook, relations) = (part("xl/workbook.xml"), part("xl/_rels/workbook.xml.rels"));
    let mut targets = HashMap::new();
    visit_tags(&relations, |tag| {
        if let Some((id, target)) = attribute(tag, "Id").zip(attribute(tag, "Target")) {
            targets.insert(id, format!("xl/{}", target.trim_start_matches("/xl/")));
        }
    });
    let (mut sheet_of_part, mut awaits_calculation) = (HashMap::new(), false);
    visit_tags(&workbook, |tag| match tag.local_name().as_ref() {
        "sheet" => {
            let part = attribute(tag, "r:id").and_then(|id| targets.remove(&id));
            sheet_of_part.extend(part.zip(attribute(tag, "name")));
        }
        "calcPr" => awaits_calculation = is_set(tag, "fullCalcOnLoad"),
        _ => {}
    });
    let mut marks = HashMap::new();
    for name in archive.names() {
        match sheet_of_part.remove(&name) {
            Some(sheet) => {
                _ = marks.insert(sheet, of_sheet(&archive.read(&name)?, awaits_calculation))
            }
            None => archive.check(&name)?,
        }
    }
    Ok(marks)
}

/// Visits the opening tags, as far as the XML is sound.
fn visit_tags(xml: &str, mut visit: impl FnMut(&BytesStart)) {
    let mut reader = Reader::from_str(xml);
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) => visit(&tag),
            Ok(Event::Eof) | Err(_) => return,
            Ok(_) => {}
        }
    }
}

fn is_set(tag: &BytesStart, name: &str) -> bool {
    matches!(attribute(tag, name).as_deref(), Some("1" | "true"))
}

/// The line and the column of a reference such as `B2`.
fn position(reference: &str) -> Option<(u64, usize)> {
    let (letters, digits) = reference.split_at(reference.find(|c: char| !c.is_ascii_uppercase())?);
    let column = letters
        .bytes()
        .take(4)
        .fold(0, |sum, letter| 26 * sum + usize::from(letter - b'A') + 1);
    Some((digits.parse::<u32>().ok()?.into(), column.checked_sub(1)?))
}

fn merged_block(reference: &str) -> Option<Block> {
    let (first, last) = reference.split_once(':')?;
    let (first, last) = (position(first)?, position(last)?);
    Some(Block {
        lines: first.0..last.0 + 1,
        columns: first.1..last.1 + 1,
    })
}

/// The cell whose XML is being read.
#[derive(Default)]
struct OpenCell {
    line: u64,
    column: Option<usize>,
    is_text: bool,
    has_formula: bool,
    is_in_value: bool,
    value: String,
}

/// XlsxWriter saves 0 for every formula and asks for a calculation on loading. So in a workbook that
/// `awaits_calculation`, formulas that are all 0 have no values.
fn of_sheet(xml: &[u8], awaits_calculation: bool) -> SheetMarks {
    let mut marks = SheetMarks::default();
    let has = |sign: &&str| memmem::find(xml, sign.as_bytes()).is_some();
    if !["hidden=", "mergeCell", "<f", ":f>", ":f "].iter().any(has) {
        return marks;
    }
    let xml = String::from_utf8_lossy(xml);
    let mut reader = Reader::from_str(&xml);
    reader.config_mut().expand_empty_elements = true;
    let (mut cell, mut zeros, mut has_result) = (OpenCell::default(), Vec::new(), false);
    let number = |tag: &BytesStart, name: &str| attribute(tag, name)?.parse::<u32>().ok();
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag)) => match tag.local_name().as_ref() {
                "col" if is_set(&tag, "hidden") => {
                    let [first, last] =
                        ["min", "max"].map(|end| number(&tag, end).unwrap_or(0) as usize);
                    marks.hidden_columns.push(first.saturating_sub(1)..last);
                }
                "row" => {
                    let line = number(&tag, "r").map_or(cell.line + 1, u64::from);
                    cell = OpenCell {
                        line,
                        ..OpenCell::default()
                    };
                    if is_set(&tag, "hidden") {
                        marks.hidden_lines.push(line..line + 1);
                    }
                }
                "c" => {
                    let stated = attribute(&tag, "r")
                        .and_then(|it| position(&it))
                        .map(|it| it.1);
                    cell.column = stated.or(Some(cell.column.map_or(0, |before| before + 1)));
                    cell.is_text = attribute(&tag, "t").is_some_and(|kind| kind != "n");
                    cell.has_formula = false;
                    cell.value.clear();
                }
                "f" => cell.has_formula = true,
                "v" => cell.is_in_value = true,
                "mergeCell" => marks
                    .merged
                    .extend(attribute(&tag, "ref").and_then(|it| merged_block(&it))),
                _ => {}
            },
            Ok(Event::Text(text)) if cell.is_in_value && cell.has_formula => {
                cell.value += &text.xml10_content()
            }
            Ok(Event::End(tag)) => match tag.local_name().as_ref() {
                "v" => cell.is_in_value = false,
                "c" if cell.has_formula => {
                    let block = Block::at(cell.line, cell.column.unwrap_or(0));
                    match cell.value.trim() {
                        "" if !cell.is_text => marks.uncalculated.push(block),
                        "0" if !cell.is_text => zeros.push(block),
                        _ => has_result = true,
                    }
                }
                _ => {}
            },
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => {}
        }
    }
    if awaits_calculation && !has_result {
        marks.uncalculated.append(&mut zeros);
    }
    marks
}
