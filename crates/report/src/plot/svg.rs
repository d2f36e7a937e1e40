//! Writes a scene as compact SVG.

use super::scene::{Anchor, BASELINE, Colour, FAINT, Point, Scene, Shape, tenth};
use crate::text::xml;

impl Scene {
    pub(crate) fn to_svg(&self) -> String {
        let (width, height) = (self.width, self.height.ceil());
        let mut out = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"Helvetica,Arial,'Liberation Sans',sans-serif\" \
             font-size=\"12\" fill=\"{}\" stroke-linejoin=\"round\" role=\"img\">\n<title>{}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n",
            hex(Colour::INK),
            xml(&self.title),
        );
        let same_pen = |a: &Shape, b: &Shape| matches!((a, b), (Shape::Line { pen, .. }, Shape::Line { pen: other, .. }) if pen == other);
        for run in self.shapes.chunk_by(same_pen) {
            out += &element(run);
            out.push('\n');
        }
        out + "</svg>\n"
    }
}

/// One shape, or several lines of one pen as a single path.
fn element(shapes: &[Shape]) -> String {
    match &shapes[0] {
        Shape::Line { pen, .. } => {
            let mut data = String::new();
            for shape in shapes {
                if let Shape::Line { points, .. } = shape {
                    data += &path(points);
                }
            }
            let dashes: Vec<String> = pen.dashes.iter().map(u8::to_string).collect();
            let dashes = attribute(!dashes.is_empty(), "stroke-dasharray", dashes.join(" "));
            let width = attribute(pen.width != 1.0, "stroke-width", pen.width);
            format!("<path d=\"{data}\" fill=\"none\" stroke=\"{}\"{width}{dashes}/>", hex(pen.colour))
        }
        Shape::Area { points, colour, faint } => {
            format!("<path d=\"{}z\" fill=\"{}\"{}/>", path(points), hex(*colour), attribute(*faint, "opacity", FAINT))
        }
        Shape::Disc { centre: (x, y), radius, fill, outline } => format!(
            "<circle cx=\"{}\" cy=\"{}\" r=\"{}\" fill=\"{}\"{}/>",
            tenth(*x),
            tenth(*y),
            tenth(*radius),
            fill.map_or("none".to_owned(), hex),
            outline.map(|colour| attribute(true, "stroke", hex(colour))).unwrap_or_default(),
        ),
        Shape::Text { text, at: (x, y), size, anchor, colour } => {
            let place = match anchor {
                Anchor::Upwards => {
                    format!("transform=\"translate({} {})rotate(-90)\"", tenth(x + BASELINE * size), tenth(*y))
                }
                _ => format!("x=\"{}\" y=\"{}\"", tenth(*x), tenth(y + BASELINE * size)),
            };
            let side = if *anchor == Anchor::End { "end" } else { "middle" };
            format!(
                "<text {place}{}{}{}>{}</text>",
                attribute(*anchor != Anchor::Start, "text-anchor", side),
                attribute(*size != 12.0, "font-size", size),
                attribute(*colour != Colour::INK, "fill", hex(*colour)),
                xml(text),
            )
        }
    }
}

fn attribute(needed: bool, name: &str, value: impl std::fmt::Display) -> String {
    if needed { format!(" {name}=\"{value}\"") } else { String::new() }
}

fn hex(Colour(red, green, blue): Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn path(points: &[Point]) -> String {
    let mut out = format!("M{} {}", tenth(points[0].0), tenth(points[0].1));
    for pair in points.windows(2) {
        let (dx, dy) = (tenth(tenth(pair[1].0) - tenth(pair[0].0)), tenth(tenth(pair[1].1) - tenth(pair[0].1)));
        out += &match (dx == 0.0, dy == 0.0) {
            (_, true) => format!("h{dx}"),
            (true, _) => format!("v{dy}"),
            _ => format!("l{dx} {dy}"),
        };
    }
    out
}
