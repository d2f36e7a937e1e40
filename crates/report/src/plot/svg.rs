//! Hands a scene to the SVG backend of plotters.

use plotters::prelude::{Color, FontTransform, IntoFont, RGBColor, SVGBackend};
use plotters_backend::text_anchor::{HPos, Pos, VPos};
use plotters_backend::{BackendCoord, DrawingBackend, DrawingErrorKind};

use super::font;
use super::scene::{Anchor, Colour, FAINT, Point, Scene, Shape};
use crate::Error;
use crate::text::{printable, xml};

/// plotters has whole coordinates only, so it draws at this many times the size, inside an element
/// that shrinks it.
const FINE: f64 = 10.0;
/// plotters takes the height of a line where SVG takes the size of the type.
const LINE_HEIGHT: f64 = 1.24;

impl Scene {
    pub(crate) fn to_svg(&self) -> Result<String, Error> {
        let (width, height) = (self.width, self.height.ceil());
        let (mut drawing, corner) = (String::new(), fine((width, height)));
        let mut backend = SVGBackend::with_string(&mut drawing, (corner.0 as u32, corner.1 as u32));
        backend
            .draw_rect((0, 0), corner, &rgb(Colour::WHITE), true)
            .and_then(|()| {
                self.shapes
                    .iter()
                    .try_for_each(|shape| draw(&mut backend, shape))
            })
            .and_then(|()| backend.present())
            .map_err(|error| Error::Drawing(error.to_string()))?;
        drop(backend);
        let fill_rule = if self.has_holes {
            " fill-rule=\"evenodd\""
        } else {
            ""
        };
        Ok(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {} {}\" font-family=\"{}\" stroke-linejoin=\"round\"{fill_rule} \
             role=\"img\">\n\
             <title>{}</title>\n\
             {drawing}</svg>\n",
            corner.0,
            corner.1,
            font::TYPEFACES,
            xml(&self.title),
        ))
    }
}

fn draw(backend: &mut SVGBackend, shape: &Shape) -> Result<(), DrawingErrorKind<std::io::Error>> {
    let length = |pixels: f64| (pixels * FINE).round() as u32;
    match shape {
        Shape::Line { points, pen } => backend.draw_path(
            points.iter().copied().map(fine),
            &rgb(pen.colour).stroke_width(length(pen.width)),
        ),
        Shape::Area {
            points,
            colour,
            faint,
        } => backend.fill_polygon(
            points.iter().copied().map(fine),
            &rgb(*colour).mix(if *faint { FAINT } else { 1.0 }),
        ),
        Shape::Disc {
            centre,
            radius,
            fill,
            outline,
        } => {
            for (colour, filled) in [(fill, true), (outline, false)] {
                if let Some(colour) = *colour {
                    backend.draw_circle(
                        fine(*centre),
                        length(*radius),
                        &rgb(colour).stroke_width(length(1.0)),
                        filled,
                    )?;
                }
            }
            Ok(())
        }
        Shape::Text {
            text,
            at,
            size,
            anchor,
            colour,
        } => {
            let (side, turn) = match anchor {
                Anchor::Start => (HPos::Left, FontTransform::None),
                Anchor::Middle => (HPos::Center, FontTransform::None),
                Anchor::End => (HPos::Right, FontTransform::None),
                Anchor::Upwards => (HPos::Center, FontTransform::Rotate270),
            };
            let font = ("inherit", size * FINE * LINE_HEIGHT)
                .into_font()
                .transform(turn);
            let style = font.color(&rgb(*colour)).pos(Pos::new(side, VPos::Center));
            backend.draw_text(&printable(text).collect::<String>(), &style, fine(*at))
        }
    }
}

fn fine((x, y): Point) -> BackendCoord {
    ((x * FINE).round() as i32, (y * FINE).round() as i32)
}

fn rgb(Colour(red, green, blue): Colour) -> RGBColor {
    RGBColor(red, green, blue)
}
