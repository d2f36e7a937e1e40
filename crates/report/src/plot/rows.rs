//! Plots with one labelled row for each item over a common axis: box plots, and effects with their intervals.

use super::axes::{Axis, Frame};
use super::canvas::{Canvas, MARGIN, SideLabels, WIDTH};
use super::scene::{Anchor, Colour, Pen, Scene};
use crate::Error;
use crate::stats::{Interval, quantile};
use crate::text::rounded;

/// The room for the figure beside an effect, which may be too small to read off an axis that a large one has set.
const FIGURE_WIDTH: f64 = 70.0;

pub(crate) struct Row {
    pub label: String,
    pub pen: Pen,
    pub mark: Mark,
}

pub(crate) enum Mark {
    /// A box plot of ascending values.
    Box(Vec<f64>),
    Effect(f64, Option<Interval>),
    /// The label opens a section of rows.
    Heading,
}

pub(crate) fn draw(mut canvas: Canvas, rows: &[Row], axis_title: &str) -> Result<Scene, Error> {
    let values = rows.iter().flat_map(|row| match &row.mark {
        Mark::Box(values) => values.first().into_iter().chain(values.last()).copied().collect(),
        Mark::Effect(value, interval) => interval.map_or(vec![*value], |it| vec![*value, it.low, it.high]),
        Mark::Heading => Vec::new(),
    });
    let (low, high) = values.fold((0.0_f64, 0.0_f64), |(low, high), value| (low.min(value), high.max(value)));
    let labels = SideLabels::new(rows.iter().map(|row| row.label.as_str()), 290.0);
    let pitch = labels.height + 12.0;
    let (left, top) = (MARGIN + labels.width + 22.0, canvas.y + 2.0);
    let bottom = top + pitch * rows.len() as f64;
    let scene = &mut canvas.scene;
    let has_figures = rows.iter().any(|row| matches!(row.mark, Mark::Effect(..)));
    let corners = [(left, top), (WIDTH - 22.0 - if has_figures { FIGURE_WIDTH } else { 0.0 }, bottom)];
    let frame = Frame::draw(scene, corners, &Axis::linear(axis_title, low, high), &Axis::bare())?;
    scene.line([(frame.x(0.0), top), (frame.x(0.0), bottom)], Pen::solid(Colour::GREY, 1.0));
    for (index, (row, label)) in rows.iter().zip(&labels.lines).enumerate() {
        let y = top + pitch * (index as f64 + 0.5);
        match &row.mark {
            Mark::Heading => {
                scene.rectangle(
                    (MARGIN - 4.0, y - pitch / 2.0 + 3.0),
                    (WIDTH - 22.0, y + pitch / 2.0 - 3.0),
                    Colour::GRID,
                );
                scene.lines(label, (MARGIN, y), 12.0, Anchor::Start);
                continue;
            }
            Mark::Box(values) => {
                draw_box(scene, &frame, values, y, row.pen);
            }
            Mark::Effect(value, interval) => {
                let pen = Pen::solid(row.pen.colour, 1.5);
                if let Some(Interval { low, high }) = *interval {
                    scene.line([(frame.x(low), y), (frame.x(high), y)], pen);
                    for x in [frame.x(low), frame.x(high)] {
                        scene.line([(x, y - 6.0), (x, y + 6.0)], pen);
                    }
                }
                scene.disc((frame.x(*value), y), 3.5, Some(pen.colour), None);
                scene.lines(&[rounded(*value)], (WIDTH - 22.0, y), 12.0, Anchor::End);
            }
        }
        scene.lines(label, (left - 10.0, y), 12.0, Anchor::End);
    }
    canvas.y = bottom + Frame::FOOT;
    Ok(canvas.finish())
}

/// Tukey's box: whiskers reach the last value within 1.5 box lengths, and the rest are drawn singly.
fn draw_box(scene: &mut Scene, frame: &Frame, ascending: &[f64], y: f64, pen: Pen) -> Option<()> {
    const HALF: f64 = 8.0;
    let (lower, median, upper) = (quantile(ascending, 0.25)?, quantile(ascending, 0.5)?, quantile(ascending, 0.75)?);
    let fence = lower - 1.5 * (upper - lower)..=upper + 1.5 * (upper - lower);
    let (inside, outside): (Vec<f64>, Vec<f64>) = ascending.iter().partition(|value| fence.contains(value));
    let [first, lower, median, upper, last] =
        [*inside.first()?, lower, median, upper, *inside.last()?].map(|it| frame.x(it));
    let thin = Pen::solid(pen.colour, 1.0);
    scene.line([(first, y), (last, y)], Pen { width: 1.5, ..pen });
    scene.rectangle((lower, y - HALF), (upper, y + HALF), pen.colour.towards(Colour::WHITE, 0.75));
    scene.line([(lower, y - HALF), (upper, y - HALF), (upper, y + HALF), (lower, y + HALF), (lower, y - HALF)], thin);
    for x in [first, last] {
        scene.line([(x, y - HALF / 2.0), (x, y + HALF / 2.0)], thin);
    }
    scene.line([(median, y - HALF), (median, y + HALF)], Pen::solid(pen.colour, 2.5));
    let mut outliers: Vec<f64> = outside.into_iter().map(|value| frame.x(value)).collect();
    outliers.dedup_by(|next, kept| *next - *kept < 2.5);
    for x in outliers {
        scene.disc((x, y), 2.0, None, Some(pen.colour));
    }
    Some(())
}
