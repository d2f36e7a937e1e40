//! Writes a scene as a one-page vector PDF, with no date or identifier, so that equal scenes give equal bytes.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str};

use super::font;
use super::scene::{Anchor, BASELINE, Colour, FAINT, Point, Scene, Shape, tenth};

/// Points to a pixel, as in CSS.
const SCALE: f32 = 0.75;
const FONT: Name = Name(b"F");
const FAINT_STATE: Name = Name(b"A");

impl Scene {
    pub(crate) fn to_pdf(&self) -> std::io::Result<Vec<u8>> {
        let (width, height) = (self.width as f32 * SCALE, self.height.ceil() as f32 * SCALE);
        let mut content = Content::new();
        content.transform([SCALE, 0.0, 0.0, -SCALE, 0.0, height]).set_line_join(LineJoinStyle::RoundJoin);
        for shape in &self.shapes {
            content.save_state();
            draw(&mut content, shape);
            content.restore_state();
        }
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(&content.finish())?;

        let [catalog, tree, page_id, stream, font, state] = [1, 2, 3, 4, 5, 6].map(Ref::new);
        let mut pdf = Pdf::new();
        pdf.set_version(1, 4);
        pdf.catalog(catalog).pages(tree);
        pdf.pages(tree).kids([page_id]).count(1);
        let mut page = pdf.page(page_id);
        page.parent(tree).media_box(Rect::new(0.0, 0.0, width, height)).contents(stream);
        let mut resources = page.resources();
        resources.fonts().pair(FONT, font);
        resources.ext_g_states().pair(FAINT_STATE, state);
        resources.finish();
        page.finish();
        pdf.stream(stream, &encoder.finish()?).filter(Filter::FlateDecode);
        pdf.type1_font(font).base_font(Name(b"Helvetica")).encoding_predefined(Name(b"WinAnsiEncoding"));
        pdf.ext_graphics(state).non_stroking_alpha(FAINT as f32);
        Ok(pdf.finish())
    }
}

fn draw(content: &mut Content, shape: &Shape) {
    match shape {
        Shape::Line { points, pen } => {
            stroke_with(content, pen.colour);
            content.set_line_width(pen.width as f32).set_dash_pattern(pen.dashes.iter().map(|&it| f32::from(it)), 0.0);
            trace(content, points).stroke();
        }
        Shape::Area { points, colour, faint } => {
            if *faint {
                content.set_parameters(FAINT_STATE);
            }
            trace(fill_with(content, *colour), points).fill_nonzero();
        }
        Shape::Disc { centre, radius, fill, outline } => {
            if let Some(colour) = *fill {
                circle(fill_with(content, colour), *centre, *radius).fill_nonzero();
            }
            if let Some(colour) = *outline {
                circle(stroke_with(content, colour), *centre, *radius).stroke();
            }
        }
        Shape::Text { text, at: (x, y), size, anchor, colour } => {
            let (length, drop) = (font::width(text, *size), BASELINE * size);
            let level = |back: f64| [1.0, 0.0, 0.0, -1.0, x - back, y + drop];
            let matrix = match anchor {
                Anchor::Start => level(0.0),
                Anchor::Middle => level(length / 2.0),
                Anchor::End => level(length),
                Anchor::Upwards => [0.0, -1.0, -1.0, 0.0, x + drop, y + length / 2.0],
            };
            fill_with(content, *colour).begin_text().set_font(FONT, *size as f32).set_text_matrix(matrix.map(short));
            content.show(Str(&font::encode(text))).end_text();
        }
    }
}

fn short(value: f64) -> f32 {
    tenth(value) as f32
}

fn fill_with(content: &mut Content, colour: Colour) -> &mut Content {
    let [red, green, blue] = shares(colour);
    content.set_fill_rgb(red, green, blue)
}

fn stroke_with(content: &mut Content, colour: Colour) -> &mut Content {
    let [red, green, blue] = shares(colour);
    content.set_stroke_rgb(red, green, blue)
}

fn shares(Colour(red, green, blue): Colour) -> [f32; 3] {
    [red, green, blue].map(|level| (f32::from(level) / 0.255).round() / 1000.0)
}

fn trace<'a>(content: &'a mut Content, points: &[Point]) -> &'a mut Content {
    content.move_to(short(points[0].0), short(points[0].1));
    for &(x, y) in &points[1..] {
        content.line_to(short(x), short(y));
    }
    content
}

/// Four Bézier arcs.
fn circle(content: &mut Content, (x, y): Point, radius: f64) -> &mut Content {
    const BULGE: f64 = 0.5523;
    let (mut dx, mut dy) = (radius, 0.0);
    content.move_to(short(x + dx), short(y));
    for _ in 0..4 {
        let (next_x, next_y) = (-dy, dx);
        let [x1, x2, x3] = [dx + BULGE * next_x, next_x + BULGE * dx, next_x].map(|offset| short(x + offset));
        let [y1, y2, y3] = [dy + BULGE * next_y, next_y + BULGE * dy, next_y].map(|offset| short(y + offset));
        content.cubic_to(x1, y1, x2, y2, x3, y3);
        (dx, dy) = (next_x, next_y);
    }
    content.close_path()
}
