//! The font of the plots, which PDF files embed: its glyphs and widths, and the wrapping of text in
//! it.

use std::sync::LazyLock;

use skrifa::instance::{LocationRef, Size};
use skrifa::metrics::GlyphMetrics;
use skrifa::{FontRef, MetadataProvider};

use crate::text::{code_point, printable};

/// For SVG, which names a font and does not embed it. None of the others is much wider than the
/// first.
pub(super) const TYPEFACES: &str = "'DejaVu Sans',Verdana,Helvetica,Arial,sans-serif";

pub(super) fn file() -> &'static [u8] {
    dejavu::sans::regular()
}

#[derive(Clone, Copy)]
pub(super) struct Glyph {
    pub character: char,
    pub id: u32,
    /// As a share of the size.
    pub advance: f32,
}

struct Face {
    charmap: skrifa::charmap::Charmap<'static>,
    metrics: GlyphMetrics<'static>,
    units_per_em: f32,
}

static FACE: LazyLock<Face> = LazyLock::new(|| {
    let font = FontRef::new(file()).expect("the built-in font is whole");
    let (size, location) = (Size::unscaled(), LocationRef::default());
    let units_per_em = f32::from(font.metrics(size, location).units_per_em);
    Face {
        charmap: font.charmap(),
        metrics: font.glyph_metrics(size, location),
        units_per_em,
    }
});

/// Nearly all text is ASCII, and every label is measured several times.
static ASCII: LazyLock<Vec<Option<Glyph>>> =
    LazyLock::new(|| ('\0'..='\x7f').map(look_up).collect());

fn look_up(character: char) -> Option<Glyph> {
    // Glyphs are set one by one from the left, which would garble Hebrew, Arabic and their
    // neighbours.
    if matches!(character, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{feff}') {
        return None;
    }
    let id = FACE.charmap.map(character)?;
    Some(Glyph {
        character,
        id: id.to_u32(),
        advance: FACE.metrics.advance_width(id)? / FACE.units_per_em,
    })
}

/// The glyphs of a text, with the code point of each character that the font lacks.
pub(super) fn glyphs(text: &str) -> Vec<Glyph> {
    let mut glyphs = Vec::new();
    for character in printable(text) {
        match ASCII
            .get(character as usize)
            .copied()
            .unwrap_or_else(|| look_up(character))
        {
            Some(glyph) => glyphs.push(glyph),
            None => glyphs.extend(code_point(character).chars().filter_map(look_up)),
        }
    }
    glyphs
}

pub(crate) fn width(text: &str, size: f64) -> f64 {
    glyphs(text)
        .iter()
        .map(|glyph| f64::from(glyph.advance))
        .sum::<f64>()
        * size
}

/// Breaks a text into lines no wider than `room`, at spaces or else after a hyphen or an equals
/// sign where it can. Gives at least one line.
pub(super) fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    for c in printable(text) {
        line.push(c);
        if width(&line, size) > room + 1e-6 && line.chars().count() > 1 {
            let fits = line.len() - c.len_utf8();
            let cut = line
                .rfind(' ')
                .or_else(|| line[..fits].rfind(['-', '=']))
                .map_or(fits, |gap| gap + 1);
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
    fn what_the_font_cannot_set_is_spelled_out() {
        let set: String = glyphs("São Łódź α Київ 東א")
            .iter()
            .map(|glyph| glyph.character)
            .collect();
        assert_eq!(set, "São Łódź α Київ [U+6771][U+05D0]");
    }

    #[test]
    fn wrapping_prefers_spaces_and_loses_no_letter() {
        assert_eq!(wrap("00 00 0000000", 10.0, 32.0), ["00 00", "00000", "00"]);
        assert_eq!(wrap("00-00000", 10.0, 32.0), ["00-", "00000"]);
        assert_eq!(wrap("00=00000", 10.0, 32.0), ["00=", "00000"]);
    }
}
