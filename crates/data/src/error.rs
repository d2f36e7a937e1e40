//! The one error type of the crate: where the input is wrong, and why.

use std::fmt::Display;

/// Input that cannot be used. Displays as `file:line: cause`, or `file: cause` where no line is to
/// blame.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{file}{}: {cause}", .line.map(|line| format!(":{line}")).unwrap_or_default())]
pub struct Error {
    /// The file, or the name of a catalog instance.
    pub file: String,
    /// The line of a text file or the row of a sheet, from 1.
    pub line: Option<u64>,
    /// What is wrong and, where we know it, how to fix it.
    pub cause: String,
}

impl Error {
    pub(crate) fn new(file: impl Display, cause: impl Display) -> Self {
        Self {
            file: file.to_string(),
            line: None,
            cause: cause.to_string(),
        }
    }

    pub(crate) fn at(file: impl Display, line: u64, cause: impl Display) -> Self {
        Self {
            line: Some(line),
            ..Self::new(file, cause)
        }
    }

    /// The error with more words after its cause.
    pub(crate) fn adding(mut self, advice: &str) -> Self {
        self.cause += advice;
        self
    }

    /// A `kind` of file that another crate cannot parse. Its `message` may quote much of the input,
    /// so it is cut short.
    pub(crate) fn unreadable(file: &str, kind: &str, message: impl Display) -> Self {
        let message: String = message
            .to_string()
            .chars()
            .take(200)
            .map(|c| if c.is_control() { ' ' } else { c })
            .collect();
        Self::new(file, format!("this is not a readable {kind}: {message}"))
    }
}

/// A piece of input as a message shows it: quoted, cut short, and harmless to a terminal.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    let shown: String = text
        .chars()
        .take(SHOWN)
        .map(|c| if c.is_control() { '\u{fffd}' } else { c })
        .collect();
    let cut = if text.chars().nth(SHOWN).is_some() {
        "…"
    } else {
        ""
    };
    format!("`{shown}{cut}`")
}

/// The first few of `items`, quoted and joined with commas.
pub(crate) fn listed<'a>(items: impl IntoIterator<Item = &'a str>) -> String {
    let mut items = items.into_iter();
    let shown: Vec<_> = items.by_ref().take(12).map(quoted).collect();
    shown.join(", ") + if items.next().is_some() { ", …" } else { "" }
}

/// A flag with its value as a message advises it, ready to paste into a shell.
pub(crate) fn flag(key: &str, value: &str) -> String {
    let (key, is_plain) = (key.replace('_', "-"), |c: char| {
        c.is_alphanumeric() || "_.:/-".contains(c)
    });
    let value: String = value.chars().take(200).collect();
    let joint = if value.starts_with('-') { '=' } else { ' ' };
    if value.chars().all(is_plain) {
        format!("`--{key}{joint}{value}`")
    } else {
        format!("`--{key}{joint}'{}'`", value.replace('\'', r"'\''"))
    }
}

/// Several flags with their values, as one piece to paste.
pub(crate) fn flags<'a>(pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    let all: Vec<_> = pairs
        .into_iter()
        .map(|(key, value)| flag(key, value))
        .collect();
    all.join(" ").replace("` `--", " --")
}

/// Such as `1 row` or `2 rows`.
pub(crate) fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// The cause for an id that is not among the `ids` of a `what`. Look-alikes differ in case, accents
/// or spaces.
pub(crate) fn unknown_id(what: &str, id: &str, ids: &[String]) -> String {
    if id.is_empty() {
        return format!("the id of the {what} is missing");
    }
    let near = nearest(id, ids.iter().take(50_000).map(String::as_str)).filter(|_| id.len() > 3);
    let hint = near.map(|near| {
        format!(
            "; the most similar id is {}, and ids must match exactly",
            quoted(near)
        )
    });
    format!(
        "no {what} has the id {}{}",
        quoted(id),
        hint.unwrap_or_default()
    )
}

/// The name that `typed` was most likely meant to be, if any is close.
pub(crate) fn nearest<'a>(
    typed: &str,
    names: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let letters = |text: &str| {
        text.chars()
            .take(100)
            .flat_map(char::to_lowercase)
            .collect::<Vec<_>>()
    };
    let typed = letters(typed);
    let scored = names
        .into_iter()
        .map(|name| (strsim::generic_levenshtein(&typed, &letters(name)), name));
    scored
        .min_by_key(|&(edits, _)| edits)
        .filter(|&(edits, _)| edits <= typed.len() / 3 + 1)
        .map(|(_, name)| name)
}
