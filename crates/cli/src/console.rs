//! Text for the terminal: printing that survives a closed pipe, columns, counts and times.

use std::cell::RefCell;
use std::fmt::Arguments;
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};

/// Prints a line of results.
macro_rules! say {
    ($($format:tt)+) => { $crate::console::print_result(format_args!($($format)+)) };
}

/// Prints a line of progress or a warning.
macro_rules! note {
    ($($format:tt)+) => { $crate::console::print_note(format_args!($($format)+)) };
}

pub(crate) use {note, say};

pub fn print_result(line: Arguments) {
    // A reader such as `head` may leave early, and files must still be written after that.
    if let Err(error) = writeln!(std::io::stdout().lock(), "{}", harmless(&line.to_string()))
        && error.kind() != ErrorKind::BrokenPipe
    {
        note!("error: cannot write to standard output: {error}");
        std::process::exit(crate::Exit::Failed as i32);
    }
}

thread_local! {
    /// While it is a list, this thread's notes go there and are not printed.
    pub static KEPT_NOTES: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

/// Whether each note is printed as a JSON string, so that a program can tell where it ends.
pub static QUOTES_NOTES: AtomicBool = AtomicBool::new(false);

pub fn print_note(line: Arguments) {
    let mut note = harmless(&line.to_string());
    KEPT_NOTES.with_borrow_mut(|kept| {
        if let Some(kept) = kept {
            return kept.push(note);
        }
        if QUOTES_NOTES.load(Ordering::Relaxed) {
            note = serde_json::Value::from(note).to_string();
        }
        let _ = writeln!(std::io::stderr().lock(), "{note}");
    });
}

/// Users' text must not steer the terminal.
pub fn harmless(text: &str) -> String {
    text.replace(
        |c: char| c.is_ascii_control() && !matches!(c, '\n' | '\t' | '\x7f'),
        "\u{fffd}",
    )
}

/// Rows as aligned columns. `align` has `<` or `>` for each.
pub fn columns(align: &str, rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
    };
    let widths: Vec<usize> = (0..align.len())
        .map(|column| width(column).unwrap_or(0).min(1000))
        .collect();
    let line = |row: &Vec<String>| {
        let pad = |((cell, &width), side): ((&String, &usize), char)| match side {
            '>' => format!("{cell:>width$}"),
            _ => format!("{cell:<width$}"),
        };
        row.iter()
            .zip(&widths)
            .zip(align.chars())
            .map(pad)
            .collect::<Vec<_>>()
            .join("  ")
            .trim_end()
            .to_string()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// Such as `1 job` or `2 jobs`.
pub fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// A time in the unit that suits it.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..1.0 => format!("{:.1} ms", seconds * 1e3),
        ..120.0 => format!("{seconds:.1} s"),
        ..7200.0 => format!("{:.1} min", seconds / 60.0),
        ..172_800.0 => format!("{:.1} h", seconds / 3600.0),
        _ => format!("{:.1} days", seconds / 86_400.0),
    }
}

/// Writes a file and the folders above it. An earlier file stays whole if that fails.
pub fn write_file(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    let written = coverlab_runner::write_whole(path, content.as_ref());
    written.with_context(|| format!("cannot write {}", path.display()))
}
