//! Line charts in panels under one legend: convergence, time to target, performance profiles, coverage.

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
    pub dots: bool,
}

impl Curve {
    pub(crate) fn new(label: &str, pen: Pen, points: Vec<Point>) -> Curve {
        Curve { label: label.to_owned(), pen, points, band: Vec::new(), dots: false }
    }

    /// A thin level line to measure the others against.
    pub(crate) fn level(label: &str, value: f64) -> Curve {
        let pen = Pen { colour: Colour::GREY, width: 1.0, dashes: &[5, 3] };
        Curve::new(label, pen, vec![(f64::MIN, value), (f64::MAX, value)])
    }
}

pub(crate) struct Panel {
    pub title: String,
    pub curves: Vec<Curve>,
}

/// All panels share the two axes.
pub(crate) fn draw(mut canvas: Canvas, panels: &[Panel], x: &Axis, y: &Axis) -> Result<Scene, Error> {
    let mut legend: Vec<(&str, Pen)> = Vec::new();
    for curve in panels.iter().flat_map(|panel| &panel.curves) {
        if !legend.contains(&(&curve.label, curve.pen)) {
            legend.push((&curve.label, curve.pen));
        }
    }
    canvas.legend(legend.into_iter().map(|(label, pen)| (label, Key::Line(pen))));

    const GAP: f64 = 24.0;
    let (columns, height) = match panels.len() {
        1 => (1, 300.0),
        2 | 4 => (2, 230.0),
        _ => (3, 210.0),
    };
    let pitch = (WIDTH - y.margin()) / columns as f64;
    for row in panels.chunks(columns) {
        let titles = SideLabels::new(row.iter().map(|panel| panel.title.as_str()), pitch - GAP);
        let top = canvas.y + if titles.width > 0.0 { titles.height + 6.0 } else { 4.0 };
        for (index, (panel, title)) in row.iter().zip(&titles.lines).enumerate() {
            let left = y.margin() + index as f64 * pitch;
            let (right, scene) = (left + pitch - GAP, &mut canvas.scene);
            scene.lines(title, ((left + right) / 2.0, canvas.y + titles.height / 2.0), 12.0, Anchor::Middle);
            let y = if index == 0 { y } else { &y.unlabelled() };
            let frame = Frame::draw(scene, [(left, top), (right, top + height)], x, y)?;
            for curve in &panel.curves {
                scene.band(curve.band.iter().map(|&point| frame.at(point)), curve.pen.colour);
            }
            for curve in &panel.curves {
                scene.line(curve.points.iter().map(|&point| frame.at(point)), curve.pen);
                for &point in curve.points.iter().filter(|_| curve.dots) {
                    scene.disc(frame.at(point), 3.0, Some(curve.pen.colour), None);
                }
            }
        }
        canvas.y = top + height + Frame::FOOT;
    }
    Ok(canvas.finish())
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
        points.extend([(ascending[next - 1], share(done)), (ascending[next - 1], share(next))]);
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
