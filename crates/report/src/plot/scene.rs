//! The shapes of a finished drawing, in pixels from its top left corner, and the pens that draw
//! them.

pub(crate) type Point = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Colour(pub u8, pub u8, pub u8);

impl Colour {
    pub(crate) const INK: Colour = Colour(34, 34, 34);
    pub(crate) const GREY: Colour = Colour(110, 110, 110);
    pub(crate) const GRID: Colour = Colour(229, 229, 229);
    pub(crate) const WHITE: Colour = Colour(255, 255, 255);
    /// Okabe and Ito's colours for the colour-blind, with a dark wine for their yellow, which white
    /// washes out.
    pub(crate) const PALETTE: [Colour; 8] = [
        Colour(0, 114, 178),
        Colour(213, 94, 0),
        Colour(0, 158, 115),
        Colour(204, 121, 167),
        Colour(230, 159, 0),
        Colour(86, 180, 233),
        Colour(0, 0, 0),
        Colour(136, 34, 85),
    ];

    /// Reads `#rrggbb` or `#rgb`.
    pub(crate) fn from_hex(text: &str) -> Option<Colour> {
        let digit = |c: char| c.to_digit(16).map(|digit| digit as u8);
        let digits: Option<Vec<u8>> = text.strip_prefix('#')?.chars().map(digit).collect();
        match digits?[..] {
            [r, g, b] => Some(Colour(17 * r, 17 * g, 17 * b)),
            [r1, r0, g1, g0, b1, b0] => Some(Colour(16 * r1 + r0, 16 * g1 + g0, 16 * b1 + b0)),
            _ => None,
        }
    }

    /// The colour that lies `share` of the way to `other`.
    pub(crate) fn towards(self, other: Colour, share: f64) -> Colour {
        let mix = |from: u8, to: u8| {
            (f64::from(from) + (f64::from(to) - f64::from(from)) * share).round() as u8
        };
        Colour(
            mix(self.0, other.0),
            mix(self.1, other.1),
            mix(self.2, other.2),
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub marker: Marker,
}

/// What tells series apart where their colours do not, as in black and white.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Marker {
    None,
    Disc,
    Square,
    Up,
    Diamond,
    Down,
    Cross,
    Ring,
}

impl Pen {
    pub(crate) const fn solid(colour: Colour, width: f64) -> Pen {
        Pen {
            colour,
            width,
            marker: Marker::None,
        }
    }

    pub(crate) fn paler(self) -> Pen {
        Pen {
            colour: self.colour.towards(Colour::WHITE, 0.6),
            ..self
        }
    }

    /// The pen of the series with this number. Eight colours and seven markers give 56 distinct
    /// pens.
    pub(crate) fn numbered(number: usize) -> Pen {
        use Marker::*;
        const MARKERS: [Marker; 7] = [Disc, Square, Up, Diamond, Down, Cross, Ring];
        Pen {
            colour: Colour::PALETTE[number % Colour::PALETTE.len()],
            width: 1.6,
            marker: MARKERS[number % MARKERS.len()],
        }
    }
}

/// Which point of a text its position names. It is always centred vertically.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of a text that reads from bottom to top.
    Upwards,
}

pub(super) enum Shape {
    Line {
        points: Vec<Point>,
        pen: Pen,
    },
    Area {
        points: Vec<Point>,
        colour: Colour,
        faint: bool,
    },
    Disc {
        centre: Point,
        radius: f64,
        fill: Option<Colour>,
        outline: Option<Colour>,
    },
    Text {
        text: String,
        at: Point,
        size: f64,
        anchor: Anchor,
        colour: Colour,
    },
}

/// The opacity of a faint area.
pub(super) const FAINT: f64 = 0.18;
/// How far the baseline lies below the middle of a text, as a share of its size.
pub(super) const BASELINE: f64 = 0.35;

#[derive(Default)]
pub(crate) struct Scene {
    pub(super) title: String,
    pub(super) width: f64,
    pub(super) height: f64,
    pub(super) shapes: Vec<Shape>,
    /// If this is set, polygons are filled by the even-odd rule. Only maps need it, so the PDF
    /// writer ignores it.
    pub(super) has_holes: bool,
}

impl Scene {
    pub(crate) fn title(&self) -> &str {
        &self.title
    }

    pub(crate) fn width(&self) -> f64 {
        self.width
    }

    pub(crate) fn line(&mut self, points: impl IntoIterator<Item = Point>, pen: Pen) {
        let points = thinned(points);
        if points.len() > 1 {
            self.shapes.push(Shape::Line { points, pen });
        }
    }

    /// A translucent polygon.
    pub(crate) fn band(&mut self, points: impl IntoIterator<Item = Point>, colour: Colour) {
        let points = thinned(points);
        if points.len() > 2 {
            self.shapes.push(Shape::Area {
                points,
                colour,
                faint: true,
            });
        }
    }

    /// A polygon of closed rings, some of which may be holes. It is one path that returns to its
    /// start after each.
    pub(crate) fn region(&mut self, rings: &[Vec<Point>], colour: Colour) {
        let Some(&start) = rings.iter().flatten().next() else {
            return;
        };
        let points = thinned(
            rings
                .iter()
                .flat_map(|ring| ring.iter().copied().chain([start])),
        );
        self.has_holes |= rings.len() > 1;
        self.shapes.push(Shape::Area {
            points,
            colour,
            faint: false,
        });
    }

    pub(crate) fn rectangle(&mut self, (left, top): Point, (right, bottom): Point, colour: Colour) {
        let points = vec![(left, top), (right, top), (right, bottom), (left, bottom)];
        self.shapes.push(Shape::Area {
            points,
            colour,
            faint: false,
        });
    }

    pub(crate) fn disc(
        &mut self,
        centre: Point,
        radius: f64,
        fill: Option<Colour>,
        outline: Option<Colour>,
    ) {
        self.shapes.push(Shape::Disc {
            centre,
            radius,
            fill,
            outline,
        });
    }

    pub(crate) fn marker(&mut self, (x, y): Point, Pen { colour, marker, .. }: Pen) {
        let corners: &[Point] = match marker {
            Marker::None => return,
            Marker::Disc => return self.disc((x, y), 3.2, Some(colour), None),
            Marker::Ring => return self.disc((x, y), 3.2, Some(Colour::WHITE), Some(colour)),
            Marker::Cross => {
                self.line(
                    [(x - 3.2, y - 3.2), (x + 3.2, y + 3.2)],
                    Pen::solid(colour, 1.6),
                );
                return self.line(
                    [(x - 3.2, y + 3.2), (x + 3.2, y - 3.2)],
                    Pen::solid(colour, 1.6),
                );
            }
            Marker::Square => &[(-2.9, -2.9), (2.9, -2.9), (2.9, 2.9), (-2.9, 2.9)],
            Marker::Up => &[(0.0, -4.2), (3.8, 2.8), (-3.8, 2.8)],
            Marker::Diamond => &[(0.0, -4.2), (4.2, 0.0), (0.0, 4.2), (-4.2, 0.0)],
            Marker::Down => &[(0.0, 4.2), (3.8, -2.8), (-3.8, -2.8)],
        };
        let points = corners.iter().map(|(dx, dy)| (x + dx, y + dy)).collect();
        self.shapes.push(Shape::Area {
            points,
            colour,
            faint: false,
        });
    }

    pub(crate) fn text(
        &mut self,
        text: &str,
        at: Point,
        size: f64,
        anchor: Anchor,
        colour: Colour,
    ) {
        if !text.is_empty() {
            self.shapes.push(Shape::Text {
                text: text.to_owned(),
                at,
                size,
                anchor,
                colour,
            });
        }
    }

    /// Lines of text, centred vertically on the position.
    pub(crate) fn lines(&mut self, lines: &[String], (x, y): Point, size: f64, anchor: Anchor) {
        for (index, line) in lines.iter().enumerate() {
            let offset = (index as f64 - (lines.len() - 1) as f64 / 2.0) * (size + 2.0);
            self.text(line, (x, y + offset), size, anchor, Colour::INK);
        }
    }
}

/// A coordinate to a tenth of a pixel, which is all that either format keeps.
pub(super) fn tenth(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}

/// Drops the points that repeat, or lie inside a level or upright stretch.
fn thinned(points: impl IntoIterator<Item = Point>) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for (x, y) in points {
        let point = (tenth(x), tenth(y));
        if let [.., a, b] = kept[..] {
            let onward = (b.0 - a.0) * (point.0 - b.0) + (b.1 - a.1) * (point.1 - b.1) > 0.0;
            if onward && ((a.0 == b.0 && b.0 == point.0) || (a.1 == b.1 && b.1 == point.1)) {
                kept.pop();
            }
        }
        if kept.last() != Some(&point) {
            kept.push(point);
        }
    }
    kept
}
