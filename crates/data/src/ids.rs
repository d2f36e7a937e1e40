//! Finds the ids of one file among those of another.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

/// The position of each id in a list. Ids that nobody could tell apart on a screen match, if none matches exactly.
pub(crate) struct IdIndex<'a> {
    exact: HashMap<&'a str, u32>,
    /// By their plain form, the ids that are not in it already.
    plain: HashMap<String, u32>,
}

impl<'a> IdIndex<'a> {
    pub(crate) fn new(ids: &'a [impl AsRef<str>]) -> Self {
        let numbered = || ids.iter().map(AsRef::as_ref).zip(0..);
        let changed =
            numbered().filter_map(|(id, at)| Some(plain(id)).filter(|form| form != id).map(|form| (form.into(), at)));
        Self { exact: numbered().collect(), plain: changed.collect() }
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

/// With accents composed, which macOS often leaves apart, and with plain spaces for the no-break ones of web pages.
fn plain(id: &str) -> Cow<'_, str> {
    if id.is_ascii() { id.into() } else { id.nfc().map(|c| if c == '\u{a0}' { ' ' } else { c }).collect() }
}
