//! CSV and its relatives to a grid, finding the separator on the way.

use std::collections::BTreeMap;

use super::{Grid, Origin, is_number};
use crate::{Error, limits};

pub(super) fn grid(file: &str, text: &str) -> Result<Grid, Error> {
    let (stated, body) = stated_separator(text);
    let separator = stated.unwrap_or_else(|| likeliest_separator(body));
    split(file, body, separator, 1 + u64::from(stated.is_some()))
}

impl Grid {
    /// The grid of a text whose cells are separated by any run of spaces and tabs.
    pub(crate) fn spaced(file: &str, text: &str) -> Result<Self, Error> {
        split(file, text, b' ', 1)
    }
}

fn split(file: &str, body: &str, separator: u8, first_line: u64) -> Result<Grid, Error> {
    let mut grid = Grid::new(file, "text", Origin::Delimited(separator));
    // The CSV reader holds a whole row before we see it, so an endless one must be stopped here.
    if let Some(at) = body
        .lines()
        .position(|line| line.len() > limits::COLUMNS * 256)
    {
        return Err(Error::at(
            file,
            first_line + at as u64,
            "the line is longer than the limit of 4 MiB",
        ));
    }
    if separator == b' ' {
        for (line, row) in (first_line..).zip(body.lines()) {
            row.split_whitespace()
                .enumerate()
                .try_for_each(|(column, cell)| grid.put(line, column, cell, false))?;
            grid.end_row(line);
        }
        return Ok(grid);
    }
    let mut reader = reader(body.as_bytes(), separator);
    let mut record = csv::StringRecord::new();
    loop {
        let before = reader.position().clone();
        if !reader
            .read_record(&mut record)
            .map_err(|error| Error::new(file, error))?
        {
            return Ok(grid);
        }
        let raw = &body.as_bytes()[before.byte() as usize..reader.position().byte() as usize];
        let blank_lines = raw.iter().take_while(|&&byte| byte == b'\n').count() as u64;
        let line = first_line - 1 + before.line() + blank_lines;
        if record.as_slice().contains('\n') && !quotes_are_closed(raw, separator) {
            return Err(Error::at(
                file,
                line,
                "a quote opens here and is not closed",
            ));
        }
        if record.as_slice().contains('\n') && has_swallowed_rows(raw, &record, separator) {
            let cause = "a quote opens here and closes on a later line, which would make one row of \
                         several; remove the stray quotes, or double them inside quoted cells";
            return Err(Error::at(file, line, cause));
        }
        record
            .iter()
            .enumerate()
            .try_for_each(|(column, cell)| grid.put(line, column, unquoted(cell, raw), false))?;
        grid.end_row(line);
        grid.spans.resize(grid.top().end, record.len());
    }
}

fn reader(bytes: &[u8], separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(bytes)
}

/// Whether every quoted cell of a row ends where a cell can. If not, it has swallowed the rows
/// after it.
fn quotes_are_closed(raw: &[u8], separator: u8) -> bool {
    let pieces: Vec<_> = raw.split(|&byte| byte == b'"').collect();
    let ends_cell = |piece: &&[u8]| {
        piece
            .first()
            .is_none_or(|&next| [separator, b'\n', b' '].contains(&next))
    };
    pieces.len() % 2 == 1 && pieces.iter().skip(2).step_by(2).all(ends_cell)
}

/// Whether a record of several lines is really several rows: its first and its last line each have
/// as many cells as the whole record, and have numbers where the record has them.
fn has_swallowed_rows(raw: &[u8], record: &csv::StringRecord, separator: u8) -> bool {
    let raw = String::from_utf8_lossy(raw);
    let is_a_row = |line: &str| {
        let cells: Vec<_> = line.split(char::from(separator)).collect();
        cells.len() == record.len()
            && record
                .iter()
                .zip(cells)
                .all(|(whole, own)| !is_number(whole.trim()) || is_number(own.trim()))
    };
    let mut lines = raw.lines().filter(|line| !line.is_empty());
    record.iter().any(|cell| is_number(cell.trim()))
        && lines.next().is_some_and(is_a_row)
        && lines.next_back().is_some_and(is_a_row)
}

/// Strips the quotes that the CSV reader keeps: those after a space, and the `="007"` that guards
/// zeros in Excel.
fn unquoted<'a>(cell: &'a str, raw: &[u8]) -> &'a str {
    if !raw.contains(&b'"') {
        return cell;
    }
    let opened = cell
        .strip_prefix("=\"")
        .or_else(|| cell.strip_prefix(' ')?.trim_start().strip_prefix('"'));
    opened
        .and_then(|rest| rest.trim_end().strip_suffix('"'))
        .unwrap_or(cell)
}

/// Splits off the `sep=;` line by which a file tells Excel its separator.
fn stated_separator(text: &str) -> (Option<u8>, &str) {
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    match first.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, ..] if separator.is_ascii() => {
            (Some(*separator), rest)
        }
        _ => (None, text),
    }
}

/// The separator that cuts most of the first rows into the same number of cells.
fn likeliest_separator(text: &str) -> u8 {
    let sample = &text.as_bytes()[..text.len().min(1 << 20)];
    let rows = || {
        text.lines()
            .filter(|line| !line.trim().is_empty())
            .take(200)
    };
    let agreement = |separator: u8| {
        let widths = reader(sample, separator)
            .into_byte_records()
            .take(200)
            .flatten()
            .map(|record| record.len());
        rows_of_commonest_width(widths)
    };
    // The last of equals wins: commas also appear inside cells, as decimal marks.
    let scored = [b',', b'|', b';', b'\t'].map(|separator| (agreement(separator), separator));
    let (agreeing, separator) = scored
        .into_iter()
        .max_by_key(|&(agreeing, _)| agreeing)
        .unwrap_or((0, b','));
    // Spaces separate only a table of at least two numbers a row; `Clinic 1` in a list of names
    // stays whole, and so does a line that is one quoted cell.
    let numbers = |line: &str| {
        let inner = line.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
        if inner.is_some_and(|inner| !inner.contains('"')) {
            return 0;
        }
        line.split_whitespace()
            .filter(|cell| cell.parse::<f64>().is_ok())
            .count()
    };
    let spaced = rows_of_commonest_width(rows().map(numbers));
    match agreeing {
        _ if 2 * agreeing < spaced => b' ',
        0 => b',',
        _ => separator,
    }
}

fn rows_of_commonest_width(widths: impl Iterator<Item = usize>) -> usize {
    let mut counts = BTreeMap::new();
    for width in widths.filter(|&width| width > 1) {
        *counts.entry(width).or_insert(0) += 1;
    }
    counts.into_values().max().unwrap_or(0)
}
