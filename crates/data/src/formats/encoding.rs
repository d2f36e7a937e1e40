//! The encodings of text: those of the web, and the DOS code pages that dBase tables still use.

use std::borrow::Cow;

use oem_cp::code_table::DECODING_TABLE_CP_MAP;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Encoding {
    Web(&'static encoding_rs::Encoding),
    /// The number of a code page that `oem_cp` has a table for.
    Dos(u16),
}

impl Encoding {
    pub(super) const UTF_8: Self = Self::Web(encoding_rs::UTF_8);
    pub(super) const WINDOWS_1252: Self = Self::Web(encoding_rs::WINDOWS_1252);

    /// The encoding of a label such as `utf-8`, `latin-1`, `cp850`, `ANSI 1251` or `88591`.
    pub(crate) fn named(label: &str) -> Option<Self> {
        let label = label.trim().to_lowercase().replace("latin-", "latin");
        let digits: String = label.chars().filter(char::is_ascii_digit).collect();
        let web = |label: &str| {
            encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Self::Web)
        };
        web(&label)
            .or_else(|| web(&format!("iso-8859-{}", digits.strip_prefix("8859")?)))
            .or_else(|| Self::of_code_page(digits.parse().ok()?))
    }

    pub(super) fn of_code_page(number: u16) -> Option<Self> {
        let dos = DECODING_TABLE_CP_MAP
            .contains_key(&number)
            .then_some(Self::Dos(number));
        codepage::to_encoding(number).map(Self::Web).or(dos)
    }

    pub(super) fn name(self) -> String {
        match self {
            Self::Web(encoding) => encoding.name().into(),
            Self::Dos(number) => format!("CP{number}"),
        }
    }

    /// The text, with U+FFFD for each malformed sequence, and whether there was any.
    pub(super) fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, bool) {
        match self {
            Self::Web(encoding) => encoding.decode_without_bom_handling(bytes),
            Self::Dos(number) => {
                let text = DECODING_TABLE_CP_MAP[&number].decode_string_lossy(bytes);
                let is_malformed = text.contains('\u{fffd}');
                (text.into(), is_malformed)
            }
        }
    }
}
