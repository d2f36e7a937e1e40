//! Helvetica, which every PDF reader has: its encoding and widths, and the wrapping of text in it.

use crate::text::{code_point, printable};

/// The widths of the characters from space to tilde, in thousandths of the size.
const WIDTHS: [u16; 95] = [
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556, 556, 556, 556, 556,
    556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667, 611, 778, 722, 278, 500, 667, 556, 833,
    722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556,
    556, 278, 556, 556, 222, 222, 500, 222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334,
    260, 334, 584,
];

/// What WinAnsiEncoding holds from 0x80 on; a space fills each unused code.
const FROM_0X80: &str = "€ ‚ƒ„…†‡ˆ‰Š‹Œ Ž  ‘’“”•–—˜™š›œ žŸ";

/// The text in WinAnsiEncoding, with the code point of each character that it lacks.
pub(super) fn encode(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for c in printable(text) {
        let extra = || FROM_0X80.chars().position(|other| other == c).map(|index| 0x80 + index as u8);
        match u8::try_from(c).ok().or_else(extra) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(code_point(c).bytes()),
        }
    }
    bytes
}

pub(crate) fn width(text: &str, size: f64) -> f64 {
    let of = |byte: u8| WIDTHS.get(usize::from(byte - b' ')).copied().unwrap_or(620);
    encode(text).into_iter().map(|byte| f64::from(of(byte))).sum::<f64>() * size / 1000.0
}

/// Breaks a text into lines no wider than `room`, at spaces or else hyphens where it can. Gives at least one line.
pub(super) fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    for c in printable(text) {
        line.push(c);
        if width(&line, size) > room + 1e-6 && line.chars().count() > 1 {
            let fits = line.len() - c.len_utf8();
            let cut = line.rfind(' ').or_else(|| line[..fits].rfind('-')).map_or(fits, |gap| gap + 1);
            let rest = line.split_off(cut);
            lines.push(line.trim_end().to_owned());
            line = rest;
        }
    }
    lines.push(line);
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn western_text_is_encoded_and_the_rest_is_spelled_out() {
        assert_eq!(encode("São €–Ÿ東"), b"S\xe3o \x80\x96\x9f[U+6771]");
    }

    #[test]
    fn wrapping_prefers_spaces_and_loses_no_letter() {
        assert_eq!(wrap("00 00 0000000", 10.0, 28.0), ["00 00", "00000", "00"]);
        assert_eq!(wrap("00-00000", 10.0, 28.0), ["00-", "00000"]);
    }
}
