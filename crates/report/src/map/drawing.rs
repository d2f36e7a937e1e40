//! Draws a sketch as a picture, at one scale in both directions.

use super::extent::Extent;
use super::sketch::{MOST_LINES, MOST_MARKED, Measure, NEW_SITE, Sketch};
use super::streets::pens;
use crate::plot::{Anchor, Canvas, Colour, Key, Marker, Pen, Point, Scene, WIDTH, text_width};
use crate::text::count;

const RING: Colour = Colour(150, 150, 150);
const EXISTING_SITE: Pen = Pen {
    colour: Colour::INK,
    width: 1.0,
    marker: Marker::Square,
};
const OSM_CREDIT: &str = "Streets © OpenStreetMap contributors, openstreetmap.org/copyright";
const BORDER: f64 = 24.0;
/// The pixels by which the streets reach past the places.
const STREET_MARGIN: f64 = 10.0;
const TALLEST: f64 = 720.0;
/// Corners of an area that are fewer pixels apart are drawn as one.
const FINEST: f64 = 0.6;
/// Points of a street that are fewer pixels apart are drawn as one.
const FINEST_STREET: f64 = 1.5;
/// The most points of streets in a picture.
const MOST_STREET_POINTS: usize = 150_000;

pub(super) fn draw(sketch: &Sketch, title: &str, lines: &[String]) -> Scene {
    let shown = sketch.extent();
    let facilities: Vec<_> = sketch
        .facilities
        .iter()
        .filter(|facility| shown.contains(facility.at))
        .collect();
    // Circles wider than the whole territory would shrink it to a speck.
    let ring = sketch
        .ring()
        .filter(|ring| ring.0 <= shown.size().0.max(shown.size().1));
    let radius = ring.as_ref().map_or(0.0, |ring| ring.0);
    let rims = facilities
        .iter()
        .filter(|it| sketch.has_ring(it))
        .flat_map(|it| {
            [-radius, radius]
                .map(|step| step * it.reach_share)
                .map(|step| (it.at.0 + step, it.at.1 + step))
        });
    let frame = Extent::around(rims.chain([shown.low, shown.high]));
    let scale = ((WIDTH - 2.0 * BORDER) / frame.size().0).min(TALLEST / frame.size().1);
    let scale = if scale.is_finite() { scale } else { 1.0 };

    let mut canvas = Canvas::explained(
        title,
        lines,
        &remark(sketch, frame, sketch.facilities.len() - facilities.len()),
    );
    let shows_ring = facilities.iter().any(|it| sketch.has_ring(it));
    legend(
        &mut canvas,
        sketch,
        ring.as_ref()
            .filter(|_| shows_ring)
            .map(|ring| ring.1.as_str()),
    );
    let (top, middle) = (canvas.y + 14.0, f64::midpoint(frame.low.0, frame.high.0));
    let place = |(x, y): Point| {
        (
            WIDTH / 2.0 + (x - middle) * scale,
            top + (frame.high.1 - y) * scale,
        )
    };
    let scene = &mut canvas.scene;
    let sizes = sketch.dot_sizes();
    if sketch.has_cells {
        cells(scene, sketch, &sizes, |point| place(frame.clamp(point)));
    } else {
        areas(scene, sketch, |point| place(frame.clamp(point)));
    }
    let around = frame.widened(STREET_MARGIN / scale);
    let streets = sketch
        .streets
        .within(around, FINEST_STREET / scale, MOST_STREET_POINTS);
    for (lines, (colour, width)) in streets.into_iter().zip(pens(sketch.has_cells)) {
        for line in lines {
            scene.line(line.into_iter().map(place), Pen::solid(colour, width));
        }
    }
    if ring.is_some() {
        for facility in facilities.iter().filter(|it| sketch.has_ring(it)) {
            scene.disc(
                place(facility.at),
                radius * facility.reach_share * scale,
                None,
                Some(RING),
            );
        }
    }
    let lines = sketch
        .lines
        .iter()
        .filter(|line| line.iter().all(|&end| frame.contains(end)));
    if sketch.lines.len() <= MOST_LINES {
        for line in lines {
            scene.line(line.map(place), Pen::solid(sketch.line_colour(), 0.8));
        }
    }
    for (class, &(_, colour)) in sketch.classes.iter().enumerate().rev() {
        for (dot, &size) in sketch
            .dots
            .iter()
            .zip(&sizes)
            .filter(|(dot, _)| dot.class == class)
        {
            if frame.contains(dot.at) && !sketch.has_cells {
                scene.disc(place(dot.at), size, Some(colour), None);
            }
        }
    }
    let new_sites = facilities.iter().filter(|it| !it.existing).count();
    let size_among = |count: usize| if count > MOST_MARKED { 4.5 } else { 7.0 };
    let size = size_among(facilities.len());
    for closed in sketch.closed.iter().filter(|it| shown.contains(it.at)) {
        scene.disc(
            place(closed.at),
            size,
            Some(Colour::WHITE),
            Some(Colour::INK),
        );
    }
    for facility in facilities.iter().filter(|facility| facility.existing) {
        let (x, y) = place(facility.at);
        for (half, colour) in [
            (size - 1.0, Colour::WHITE),
            (size - 2.0, EXISTING_SITE.colour),
        ] {
            scene.rectangle((x - half, y - half), (x + half, y + half), colour);
        }
    }
    for facility in facilities.iter().filter(|facility| !facility.existing) {
        scene.disc(
            place(facility.at),
            size_among(new_sites),
            Some(NEW_SITE),
            Some(Colour::INK),
        );
    }
    if new_sites <= MOST_MARKED {
        label(
            scene,
            facilities
                .iter()
                .filter(|it| !it.existing || facilities.len() <= MOST_MARKED)
                .copied()
                .chain(
                    sketch
                        .closed
                        .iter()
                        .filter(|it| shown.contains(it.at))
                        .take(MOST_MARKED),
                )
                .map(|facility| (place(facility.at), facility.label.as_str())),
        );
    }
    canvas.y = place(frame.low).1 + 18.0;
    if sketch.streets.is_from_osm {
        let at = (WIDTH - BORDER, canvas.y + 2.0);
        canvas
            .scene
            .text(OSM_CREDIT, at, 11.0, Anchor::End, Colour::INK);
    }
    if let Some(measure) = sketch.measure {
        scale_bar(&mut canvas, scale, measure);
    }
    canvas.finish()
}

fn remark(sketch: &Sketch, frame: Extent, sites_outside: usize) -> String {
    let outside = [
        (
            sketch
                .dots
                .iter()
                .filter(|dot| !frame.contains(dot.at))
                .count(),
            "place",
        ),
        (sites_outside, "site"),
    ];
    let outside: Vec<_> = outside
        .into_iter()
        .filter(|it| it.0 > 0)
        .map(|(number, noun)| count(number, noun))
        .collect();
    if outside.is_empty() {
        return sketch.remark.clone();
    }
    format!(
        "{} Outside the frame, far from the rest: {}.",
        sketch.remark,
        outside.join(" and ")
    )
}

fn legend(canvas: &mut Canvas, sketch: &Sketch, ring: Option<&str>) {
    let disc = |radius, fill, outline| Key::Disc {
        radius,
        fill,
        outline,
    };
    let keys = [
        disc(6.0, Some(NEW_SITE), Some(Colour::INK)),
        Key::Marker(EXISTING_SITE),
        disc(6.0, Some(Colour::WHITE), Some(Colour::INK)),
    ];
    let sketches = std::slice::from_ref(sketch);
    let sites = Sketch::site_names(sketches)
        .into_iter()
        .zip(keys)
        .filter_map(|(name, key)| Some((name?, key)));
    let classes = Sketch::used_classes(sketches)
        .into_iter()
        .map(|(name, colour)| (name, disc(3.5, Some(colour), None)));
    let entries: Vec<(&str, Key)> = sites.chain(classes).collect();
    canvas.legend(
        entries
            .into_iter()
            .chain(ring.map(|name| (name, disc(6.0, None, Some(RING))))),
    );
}

fn cells(scene: &mut Scene, sketch: &Sketch, strengths: &[f64], place: impl Fn(Point) -> Point) {
    for (dot, strength) in sketch.dots.iter().zip(strengths) {
        let colour = Colour::WHITE.towards(sketch.classes[dot.class].1, *strength);
        for ring in &dot.outline {
            scene.region(&[ring.iter().copied().map(&place).collect()], colour);
        }
    }
}

fn areas(scene: &mut Scene, sketch: &Sketch, place: impl Fn(Point) -> Point) {
    let coarse = |ring: &Vec<Point>| {
        let mut corners: Vec<Point> = ring.iter().copied().map(&place).collect();
        corners
            .dedup_by(|next, kept| (next.0 - kept.0).abs().max((next.1 - kept.1).abs()) < FINEST);
        corners.extend(corners.first().copied());
        corners
    };
    let mut borders = Vec::new();
    for dot in &sketch.dots {
        let mut rings: Vec<_> = dot.outline.iter().map(coarse).collect();
        rings.retain(|ring| ring.len() > 3);
        let colour = sketch.classes[dot.class].1;
        scene.region(&rings, colour.towards(Colour::WHITE, 0.82));
        borders.extend(
            rings
                .into_iter()
                .map(|ring| (ring, colour.towards(Colour::WHITE, 0.55))),
        );
    }
    for (ring, colour) in borders {
        scene.line(ring, Pen::solid(colour, 0.5));
    }
}

/// Puts each label at a corner of its point that is free, and leaves it out if none is.
fn label<'a>(scene: &mut Scene, labels: impl Iterator<Item = (Point, &'a str)> + Clone) {
    const HEIGHT: f64 = 13.0;
    let mut taken: Vec<(Point, f64)> = labels
        .clone()
        .map(|((x, y), _)| ((x - 5.0, y), 10.0))
        .collect();
    for ((x, y), text) in labels {
        let width = text_width(text, 11.0) + 4.0;
        let corners = [
            (7.0, -12.0),
            (-7.0 - width, -12.0),
            (7.0, 12.0),
            (-7.0 - width, 12.0),
        ]
        .map(|(dx, dy)| (x + dx, y + dy));
        let free = |&(left, middle): &Point| {
            let clear = |&((x, y), other): &(Point, f64)| {
                left + width < x || x + other < left || (middle - y).abs() > HEIGHT
            };
            left > 0.0 && left + width < WIDTH && taken.iter().all(clear)
        };
        if let Some((left, middle)) = corners.into_iter().find(free) {
            scene.rectangle(
                (left, middle - HEIGHT / 2.0),
                (left + width, middle + HEIGHT / 2.0),
                Colour::WHITE,
            );
            scene.text(text, (left + 2.0, middle), 11.0, Anchor::Start, Colour::INK);
            taken.push(((left, middle), width));
        }
    }
}

fn scale_bar(canvas: &mut Canvas, scale: f64, measure: Measure) {
    let most = 160.0 / (scale * measure.size);
    let decade = libm::exp10(libm::log10(most).floor());
    let length = [5.0, 2.0]
        .into_iter()
        .map(|step| step * decade)
        .find(|length| *length <= most)
        .unwrap_or(decade);
    let (y, end) = (canvas.y + 4.0, BORDER + length * measure.size * scale);
    canvas.scene.line(
        [(BORDER, y - 4.0), (BORDER, y), (end, y), (end, y - 4.0)],
        Pen::solid(Colour::INK, 1.0),
    );
    canvas.scene.text(
        &measure.text(length),
        (end + 6.0, y - 2.0),
        11.0,
        Anchor::Start,
        Colour::INK,
    );
    canvas.y += 14.0;
}
