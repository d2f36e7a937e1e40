//! Draws dots, lines and facilities on a plane, at one scale in both directions.

use crate::plot::{Anchor, Canvas, Colour, Key, Pen, Point, Scene, WIDTH, text_width};
use crate::text::trimmed;

const RING: Colour = Colour(150, 150, 150);
const BORDER: f64 = 24.0;
const TALLEST: f64 = 720.0;
/// More lines than this would only hide the dots.
const MOST_LINES: usize = 20_000;
const MOST_LABELS: usize = 30;

pub(super) struct Dot {
    pub at: Point,
    pub weight: f64,
    /// Its place among the sketch's classes.
    pub class: usize,
}

pub(super) struct Facility {
    pub at: Point,
    pub label: String,
    pub existing: bool,
}

/// A circle around each facility.
pub(super) struct Ring {
    pub radius: f64,
    pub label: String,
}

#[derive(Default)]
pub(super) struct Sketch {
    pub classes: Vec<(&'static str, Colour)>,
    pub dots: Vec<Dot>,
    pub facilities: Vec<Facility>,
    pub lines: Vec<[Point; 2]>,
    pub line_colour: Option<Colour>,
    pub ring: Option<Ring>,
    /// The unit of the scale bar, if the map has a scale.
    pub scale_unit: Option<&'static str>,
    pub remark: &'static str,
}

impl Facility {
    /// Its fill and outline. They differ from the dots' in lightness, and so also without colour.
    fn colours(&self) -> (Option<Colour>, Option<Colour>) {
        let (fill, outline) = if self.existing { (Colour::WHITE, Colour::INK) } else { (Colour::INK, Colour::WHITE) };
        (Some(fill), Some(outline))
    }
}

/// The least and the greatest corner around circles.
fn bounds(circles: impl Iterator<Item = (Point, f64)>) -> (Point, Point) {
    circles.fold(((f64::MAX, f64::MAX), (f64::MIN, f64::MIN)), |(low, high), ((x, y), radius)| {
        ((low.0.min(x - radius), low.1.min(y - radius)), (high.0.max(x + radius), high.1.max(y + radius)))
    })
}

impl Sketch {
    pub(super) fn draw(&self, title: &str, remark: &str) -> Scene {
        let dots = || self.dots.iter().map(|dot| (dot.at, 0.0));
        let around = |radius: f64| bounds(dots().chain(self.facilities.iter().map(|facility| (facility.at, radius))));
        // Circles wider than the whole territory would shrink it to a speck.
        let (low, high) = around(0.0);
        let ring =
            self.ring.as_ref().filter(|ring| ring.radius > 0.0 && ring.radius <= (high.0 - low.0).max(high.1 - low.1));
        let (low, high) = around(ring.map_or(0.0, |ring| ring.radius));
        let scale = ((WIDTH - 2.0 * BORDER) / (high.0 - low.0)).min(TALLEST / (high.1 - low.1));
        let scale = if scale.is_finite() { scale } else { 1.0 };

        let mut canvas = Canvas::new(title, remark);
        self.legend(&mut canvas, ring);
        let top = canvas.y + 14.0;
        let place = |(x, y): Point| (WIDTH / 2.0 + (x - (low.0 + high.0) / 2.0) * scale, top + (high.1 - y) * scale);
        let scene = &mut canvas.scene;
        for facility in &self.facilities {
            ring.inspect(|ring| scene.disc(place(facility.at), ring.radius * scale, None, Some(RING)));
        }
        let pen = Pen::solid(self.line_colour.unwrap_or(Colour(180, 180, 180)), 0.8);
        for line in self.lines.iter().filter(|_| self.lines.len() <= MOST_LINES) {
            scene.line(line.map(place), pen);
        }
        let heaviest = self.dots.iter().map(|dot| dot.weight).fold(f64::MIN_POSITIVE, f64::max);
        let largest = (130.0 / (self.dots.len() as f64).sqrt()).clamp(1.2, 7.0);
        for class in (0..self.classes.len()).rev() {
            for dot in self.dots.iter().filter(|dot| dot.class == class) {
                let radius = (largest * (dot.weight / heaviest).sqrt().max(0.35)).max(1.2);
                scene.disc(place(dot.at), radius, Some(self.classes[class].1), None);
            }
        }
        let size = if self.facilities.len() > MOST_LABELS { 3.5 } else { 5.5 };
        for facility in &self.facilities {
            let (fill, outline) = facility.colours();
            scene.disc(place(facility.at), size, fill, outline);
        }
        if self.facilities.len() <= MOST_LABELS {
            label(scene, self.facilities.iter().map(|facility| (place(facility.at), facility.label.as_str())));
        }
        canvas.y = place(low).1 + 18.0;
        if let Some(unit) = self.scale_unit {
            scale_bar(&mut canvas, scale, unit);
        }
        canvas.finish()
    }

    fn legend(&self, canvas: &mut Canvas, ring: Option<&Ring>) {
        let disc = |radius, colour| Key::Disc { radius, fill: Some(colour), outline: None };
        let mut entries = Vec::new();
        for (existing, name) in [(false, "site"), (true, "existing site")] {
            let first = self.facilities.iter().find(|facility| facility.existing == existing);
            entries.extend(
                first.map(Facility::colours).map(|(fill, outline)| (name, Key::Disc { radius: 5.5, fill, outline })),
            );
        }
        let used = self.classes.iter().enumerate().filter(|(class, _)| self.dots.iter().any(|dot| dot.class == *class));
        entries.extend(used.map(|(_, &(name, colour))| (name, disc(3.5, colour))));
        entries
            .extend(ring.map(|ring| (ring.label.as_str(), Key::Disc { radius: 6.0, fill: None, outline: Some(RING) })));
        canvas.legend(entries);
    }
}

/// Puts each label at a corner of its point that is free, and leaves it out if none is.
fn label<'a>(scene: &mut Scene, labels: impl Iterator<Item = (Point, &'a str)> + Clone) {
    const HEIGHT: f64 = 13.0;
    let mut taken: Vec<(Point, f64)> = labels.clone().map(|((x, y), _)| ((x - 5.0, y), 10.0)).collect();
    for ((x, y), text) in labels {
        let width = text_width(text, 11.0) + 4.0;
        let corners =
            [(6.0, -11.0), (-6.0 - width, -11.0), (6.0, 11.0), (-6.0 - width, 11.0)].map(|(dx, dy)| (x + dx, y + dy));
        let free = |&(left, middle): &Point| {
            let clear =
                |&((x, y), other): &(Point, f64)| left + width < x || x + other < left || (middle - y).abs() > HEIGHT;
            left > 0.0 && left + width < WIDTH && taken.iter().all(clear)
        };
        if let Some((left, middle)) = corners.into_iter().find(free) {
            scene.rectangle((left, middle - HEIGHT / 2.0), (left + width, middle + HEIGHT / 2.0), Colour::WHITE);
            scene.text(text, (left + 2.0, middle), 11.0, Anchor::Start, Colour::INK);
            taken.push(((left, middle), width));
        }
    }
}

fn scale_bar(canvas: &mut Canvas, scale: f64, unit: &str) {
    let most = 160.0 / scale;
    let decade = libm::exp10(libm::log10(most).floor());
    let length = [5.0, 2.0].into_iter().map(|step| step * decade).find(|length| *length <= most).unwrap_or(decade);
    let (y, end) = (canvas.y + 4.0, BORDER + length * scale);
    canvas.scene.line([(BORDER, y - 4.0), (BORDER, y), (end, y), (end, y - 4.0)], Pen::solid(Colour::INK, 1.0));
    canvas.scene.text(&format!("{}{unit}", trimmed(length)), (end + 6.0, y - 2.0), 11.0, Anchor::Start, Colour::INK);
    canvas.y += 14.0;
}
