//! Finds the ids of one file among those of another.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

/// The position of each id in a list. If none matches exactly, one with the same plain form does.
pub(crate) struct IdIndex<'a> {
    exact: HashMap<&'a str, u32>,
    /// By their plain form, the ids that are not in it already.
    plain: HashMap<String, u32>,
}

impl<'a> IdIndex<'a> {
    pub(crate) fn new(ids: &'a [impl AsRef<str>]) -> Self {
        let numbered = || ids.iter().map(AsRef::as_ref).zip(0..);
        let changed = numbered().filter_map(|(id, at)| {
            Some(plain(id))
                .filter(|form| form != id)
                .map(|form| (form.into(), at))
        });
        Self {
            exact: numbered().collect(),
            plain: changed.collect(),
        }
    }

    pub(crate) fn get(&self, id: &str) -> Option<u32> {
        let alike = || {
            let id = plain(id);
            self.exact.get(&*id).or(self.plain.get(&*id))
        };
        self.exact.get(id).or_else(alike).copied()
    }

    pub(crate) fn contains(&self, id: &str) -> bool {
        self.get(id).is_some()
    }
}

/// An id without what programs do to it: macOS leaves accents apart, web pages have no-break
/// spaces, East Asian keyboards have wide digits, and pandas and spreadsheets write the whole number
/// 12 as `12.0` or `1.2E+01`.
/// Our own CSV output puts an apostrophe before an id that a spreadsheet would take for a formula.
pub(crate) fn plain(id: &str) -> Cow<'_, str> {
    let id = id
        .strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@']))
        .unwrap_or(id);
    if !id.is_ascii() {
        return id
            .nfc()
            .map(|c| match c {
                '\u{a0}' => ' ',
                '０'..='９' => char::from(b'0' + (c as u32 - '０' as u32) as u8),
                _ => c,
            })
            .collect();
    }
    let has_padding = id.starts_with('0') && !id.starts_with("0.") && !id.contains('+');
    let is_rewritten =
        !has_padding && id.starts_with(|c: char| c.is_ascii_digit()) && id.contains(['.', '+']);
    match is_rewritten.then(|| id.parse::<f64>()) {
        Some(Ok(number)) if number.fract() == 0.0 && number < 1e15 => number.to_string().into(),
        _ => id.into(),
    }
}
