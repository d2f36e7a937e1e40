//! Hands a scene to krilla, which writes a one-page vector PDF with the glyphs that it uses
//! embedded. The file has no date, so equal scenes give equal bytes.

use std::sync::LazyLock;

use krilla::color::rgb;
use krilla::geom::{self, PathBuilder, Transform};
use krilla::num::NormalizedF32;
use krilla::page::PageSettings;
use krilla::paint::{Fill, LineCap, LineJoin, Stroke};
use krilla::surface::Surface;
use krilla::text::{Font, GlyphId, KrillaGlyph};
use krilla::{Document, SerializeSettings};

use super::font;
use super::scene::{Anchor, BASELINE, Colour, FAINT, Point, Scene, Shape, tenth};
use crate::Error;

/// Points to a pixel, as in CSS.
const SCALE: f32 = 0.75;

static FONT: LazyLock<Font> =
    LazyLock::new(|| Font::new(font::file().into(), 0).expect("the built-in font is whole"));

impl Scene {
    pub(crate) fn to_pdf(&self) -> Result<Vec<u8>, Error> {
        // pdflatex warns of an included file with a later version than its own.
        let configuration = krilla::configure::ConfigurationBuilder::new()
            .with_version(krilla::configure::PdfVersion::Pdf14)
            .finish();
        let configuration = configuration.map_err(|error| Error::Drawing(format!("{error:?}")))?;
        let mut document = Document::new_with(SerializeSettings {
            configuration,
            ..SerializeSettings::default()
        });
        let size =
            PageSettings::from_wh(self.width as f32 * SCALE, self.height.ceil() as f32 * SCALE);
        let mut page = document
            .start_page_with(size.ok_or_else(|| Error::Drawing("the page is empty".to_owned()))?);
        let mut surface = page.surface();
        surface.push_transform(&Transform::from_scale(SCALE, SCALE));
        for shape in &self.shapes {
            draw(&mut surface, shape);
        }
        surface.pop();
        surface.finish();
        page.finish();
        document
            .finish()
            .map_err(|error| Error::Drawing(format!("{error:?}")))
    }
}

fn draw(surface: &mut Surface, shape: &Shape) {
    match shape {
        Shape::Line { points, pen } => {
            paint(surface, points, None, Some(stroke(pen.colour, pen.width)))
        }
        Shape::Area {
            points,
            colour,
            faint,
        } => paint(surface, points, Some(fill(*colour, *faint)), None),
        Shape::Disc {
            centre: (x, y),
            radius,
            fill: inside,
            outline,
        } => {
            // Sixteen corners pass for a circle at the size of a marker, and plots have no larger
            // ones.
            let corner = |step: u32| libm::sincos(f64::from(step) * std::f64::consts::TAU / 16.0);
            let points: Vec<Point> = (0..=16)
                .map(corner)
                .map(|(dx, dy)| (x + radius * dx, y + radius * dy))
                .collect();
            paint(
                surface,
                &points,
                inside.map(|it| fill(it, false)),
                outline.map(|it| stroke(it, 1.0)),
            );
        }
        Shape::Text {
            text,
            at: (x, y),
            size,
            anchor,
            colour,
        } => {
            let (length, drop) = (font::width(text, *size), BASELINE * size);
            let (turn, start) = match anchor {
                Anchor::Start => (0.0, (*x, y + drop)),
                Anchor::Middle => (0.0, (x - length / 2.0, y + drop)),
                Anchor::End => (0.0, (x - length, y + drop)),
                Anchor::Upwards => (1.0, (x + drop, y + length / 2.0)),
            };
            let (mut spelled, mut glyphs) = (String::new(), Vec::new());
            for glyph in font::glyphs(text) {
                let range = spelled.len()..spelled.len() + glyph.character.len_utf8();
                spelled.push(glyph.character);
                glyphs.push(KrillaGlyph::new(
                    GlyphId::new(glyph.id),
                    glyph.advance,
                    0.0,
                    0.0,
                    0.0,
                    range,
                    None,
                ));
            }
            surface.set_fill(Some(fill(*colour, false)));
            surface.set_stroke(None);
            let level = 1.0 - turn;
            surface.push_transform(&Transform::from_row(
                level,
                -turn,
                turn,
                level,
                short(start.0),
                short(start.1),
            ));
            surface.draw_glyphs(
                geom::Point::from_xy(0.0, 0.0),
                &glyphs,
                FONT.clone(),
                &spelled,
                *size as f32,
                false,
            );
            surface.pop();
        }
    }
}

fn paint(surface: &mut Surface, points: &[Point], fill: Option<Fill>, stroke: Option<Stroke>) {
    let mut path = PathBuilder::new();
    path.move_to(short(points[0].0), short(points[0].1));
    for &(x, y) in &points[1..] {
        path.line_to(short(x), short(y));
    }
    if let Some(path) = path.finish() {
        surface.set_fill(fill);
        surface.set_stroke(stroke);
        surface.draw_path(&path);
    }
}

fn short(value: f64) -> f32 {
    tenth(value) as f32
}

fn fill(Colour(red, green, blue): Colour, faint: bool) -> Fill {
    let opacity =
        NormalizedF32::new(if faint { FAINT as f32 } else { 1.0 }).unwrap_or(NormalizedF32::ONE);
    Fill {
        paint: rgb::Color::new(red, green, blue).into(),
        opacity,
        ..Fill::default()
    }
}

fn stroke(Colour(red, green, blue): Colour, width: f64) -> Stroke {
    let paint = rgb::Color::new(red, green, blue).into();
    Stroke {
        paint,
        width: width as f32,
        line_join: LineJoin::Round,
        line_cap: LineCap::Butt,
        ..Stroke::default()
    }
}
