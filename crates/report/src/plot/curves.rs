//! Line charts in panels under one legend: convergence, budgets, time to target, performance
//! profiles, coverage.

use super::axes::{Axis, Frame};
use super::canvas::{Canvas, Key, SideLabels, WIDTH};
use super::scene::{Anchor, Colour, Pen, Point, Scene};
use crate::Error;

pub(crate) struct Curve {
    pub label: String,
    pub pen: Pen,
    pub points: Vec<Point>,
    /// The outline of a band around the curve.
    pub band: Vec<Point>,
    /// Whether each point is a measurement, and so has a marker. Otherwise a few are spread along
    /// the curve.
    pub dots: bool,
}

impl Curve {
    pub(crate) fn new(label: &str, pen: Pen, points: Vec<Point>) -> Curve {
        Curve {
            label: label.to_owned(),
            pen,
            points,
            band: Vec::new(),
            dots: false,
        }
    }

    /// A thin level line to measure the others against. It has no entry in the legend.
    pub(crate) fn level(value: f64) -> Curve {
        Curve::new(
            "",
            Pen::solid(Colour::GREY, 1.0),
            vec![(f64::MIN, value), (f64::MAX, value)],
        )
    }
}

pub(crate) struct Panel {
    pub title: String,
    pub curves: Vec<Curve>,
    pub x: Axis,
    pub y: Axis,
}

/// All panels show the same quantity upwards, so only the first of a row names it.
pub(crate) fn draw(mut canvas: Canvas, panels: &[Panel]) -> Result<Scene, Error> {
    let mut legend: Vec<(&str, Pen)> = Vec::new();
    for curve in panels
        .iter()
        .flat_map(|panel| &panel.curves)
        .filter(|curve| !curve.label.is_empty())
    {
        if !legend.contains(&(&curve.label, curve.pen)) {
            legend.push((&curve.label, curve.pen));
        }
    }
    if !legend.is_empty() {
        canvas.legend(
            legend
                .into_iter()
                .map(|(label, pen)| (label, Key::Line(pen))),
        );
    }

    const GAP: f64 = 16.0;
    let (columns, height) = match panels.len() {
        1 => (1, 280.0),
        2 | 4 => (2, 210.0),
        ..=6 => (3, 180.0),
        _ => (3, 125.0),
    };
    let labels = panels
        .iter()
        .map(|panel| panel.y.label_room())
        .fold(0.0, f64::max);
    let pitch = (WIDTH - Axis::TITLE_ROOM) / columns as f64;
    for row in panels.chunks(columns) {
        let titles = SideLabels::new(row.iter().map(|panel| panel.title.as_str()), pitch - labels);
        let top = canvas.y
            + if titles.width > 0.0 {
                titles.height + 6.0
            } else {
                4.0
            };
        for (index, (panel, title)) in row.iter().zip(&titles.lines).enumerate() {
            let left = Axis::TITLE_ROOM + index as f64 * pitch + labels;
            let (right, scene) = (left + pitch - labels - GAP, &mut canvas.scene);
            scene.lines(
                title,
                ((left + right) / 2.0, canvas.y + titles.height / 2.0),
                12.0,
                Anchor::Middle,
            );
            if index == 0 {
                scene.text(
                    panel.y.title(),
                    (12.0, top + height / 2.0),
                    12.0,
                    Anchor::Upwards,
                    Colour::INK,
                );
            }
            scene.text(
                panel.x.title(),
                ((left + right) / 2.0, top + height + 30.0),
                12.0,
                Anchor::Middle,
                Colour::INK,
            );
            let frame = Frame::draw(
                scene,
                [(left, top), (right, top + height)],
                &panel.x,
                &panel.y,
            )?;
            draw_curves(scene, &frame, &panel.curves);
        }
        canvas.y = top + height + Frame::FOOT;
    }
    Ok(canvas.finish())
}

fn draw_curves(scene: &mut Scene, frame: &Frame, curves: &[Curve]) {
    const MARKER_PITCH: f64 = 60.0;
    for curve in curves {
        scene.band(
            curve.band.iter().map(|&point| frame.at(point)),
            curve.pen.colour,
        );
    }
    for (index, curve) in curves.iter().enumerate() {
        let points: Vec<Point> = curve.points.iter().map(|&point| frame.at(point)).collect();
        scene.line(points.iter().copied(), curve.pen);
        let (Some(first), Some(last)) = (points.first(), points.last()) else {
            continue;
        };
        if curve.dots || last.0 - first.0 < MARKER_PITCH {
            for &at in &points[if curve.dots { 0 } else { points.len() - 1 }..] {
                scene.marker(at, curve.pen);
            }
            continue;
        }
        // Each curve has its markers at other places, so that curves which coincide can still be
        // seen.
        let mut x = first.0 + MARKER_PITCH * (index as f64 + 0.5) / curves.len() as f64;
        for &[from, to] in points.array_windows() {
            while x < to.0 {
                scene.marker(
                    (x, from.1 + (to.1 - from.1) * (x - from.0) / (to.0 - from.0)),
                    curve.pen,
                );
                x += MARKER_PITCH;
            }
        }
    }
}

/// The percentage of `total` items that lie at or below each x, as a staircase from `from` to `to`.
/// Items that never arrive are left out of `ascending`, so the curve ends below 100.
pub(crate) fn staircase(ascending: &[f64], total: usize, from: f64, to: f64) -> Vec<Point> {
    const MOST_STEPS: usize = 100;
    let share = |count: usize| 100.0 * count as f64 / total as f64;
    let mut done = ascending.partition_point(|&value| value <= from);
    let mut points = vec![(from, share(done))];
    let stride = total.div_ceil(MOST_STEPS).max(1);
    while done < ascending.len() {
        let next = (done + stride).min(ascending.len());
        points.extend([
            (ascending[next - 1], share(done)),
            (ascending[next - 1], share(next)),
        ]);
        done = next;
    }
    points.push((to, share(done)));
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_that_never_arrive_keep_the_staircase_below_the_top() {
        let steps = [(1.0, 25.0), (3.0, 25.0), (3.0, 50.0), (9.0, 50.0)];
        assert_eq!(staircase(&[1.0, 3.0], 4, 1.0, 9.0), steps);
    }
}
