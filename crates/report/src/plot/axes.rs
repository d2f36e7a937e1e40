//! Linear and logarithmic axes. plotters lays out their grid and labels, through a backend that
//! draws on a scene.

use std::convert::Infallible;
use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::{ChartBuilder, IntoDrawingArea, RGBColor, Ranged};
use plotters_backend::text_anchor::HPos;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};

use super::font;
use super::scene::{Anchor, Colour, Pen, Point, Scene};
use crate::{Error, text};

const LABEL_SIZE: f64 = 10.5;

#[derive(Clone)]
pub(crate) struct Axis {
    title: String,
    low: f64,
    high: f64,
    scale: Scale,
}

#[derive(Clone, Copy, PartialEq)]
enum Scale {
    Linear,
    Whole,
    Log,
    /// No ticks: the plot labels its own rows.
    Bare,
}

impl Axis {
    /// The room that the title takes beside an upright axis.
    pub(super) const TITLE_ROOM: f64 = 22.0;

    /// An axis with a little room beyond both values.
    pub(crate) fn linear(title: &str, low: f64, high: f64) -> Axis {
        let span = high - low;
        let room = if span > 1e-9 * high.abs().max(1.0) {
            span * 0.04
        } else {
            (high.abs() * 0.001).max(1.0)
        };
        Axis {
            title: title.to_owned(),
            low: low - room,
            high: high + room,
            scale: Scale::Linear,
        }
    }

    pub(crate) fn whole(title: &str, low: f64, high: f64) -> Axis {
        Axis {
            scale: Scale::Whole,
            ..Axis::linear(title, low, high)
        }
    }

    /// An axis of positive values that spans at least a factor of ten.
    pub(crate) fn log(title: &str, low: f64, high: f64) -> Axis {
        let low = low.max(1e-9);
        Axis {
            title: title.to_owned(),
            low,
            high: high.max(10.0 * low),
            scale: Scale::Log,
        }
    }

    pub(super) fn bare() -> Axis {
        Axis {
            title: String::new(),
            low: 0.0,
            high: 1.0,
            scale: Scale::Bare,
        }
    }

    pub(super) fn title(&self) -> &str {
        &self.title
    }

    /// Where a value lies, from 0 to 1. One outside the axis lies on its end.
    fn share(&self, value: f64) -> f64 {
        let along = |value: f64| {
            if self.scale == Scale::Log {
                libm::log(value)
            } else {
                value
            }
        };
        (along(value.max(self.low).min(self.high)) - along(self.low))
            / (along(self.high) - along(self.low))
    }

    fn ticks(&self, most: usize) -> Vec<f64> {
        let even = || RangedCoordf64::from(self.low..self.high).key_points(most);
        match self.scale {
            Scale::Bare => Vec::new(),
            Scale::Linear => even(),
            Scale::Whole => even()
                .into_iter()
                .filter(|tick| (tick - tick.round()).abs() < 1e-6)
                .collect(),
            Scale::Log => {
                let ticks = |steps: &[f64]| -> Vec<f64> {
                    let all = (-9..20).flat_map(|power| {
                        steps
                            .iter()
                            .map(move |step| step * libm::exp10(power.into()))
                    });
                    all.filter(|tick| (self.low * 0.999..=self.high * 1.001).contains(tick))
                        .collect()
                };
                let fine = [&[1.0, 2.0, 5.0][..], &[1.0, 3.0]]
                    .map(ticks)
                    .into_iter()
                    .find(|it| it.len() <= most);
                let decades = ticks(&[1.0]);
                fine.unwrap_or_else(|| {
                    decades
                        .iter()
                        .copied()
                        .step_by(decades.len().div_ceil(most).max(1))
                        .collect()
                })
            }
        }
    }

    fn label(&self, value: f64) -> String {
        let unit = [(1e9, "G"), (1e6, "M"), (1e3, "k")]
            .into_iter()
            .find(|(unit, _)| value >= unit * 0.999);
        match unit {
            Some((unit, suffix)) if self.scale == Scale::Log => {
                text::trimmed(value / unit) + suffix
            }
            _ if self.scale == Scale::Log && value < 9e-4 => format!("{value:.0e}"),
            _ => text::trimmed(value),
        }
    }

    /// The room that the labels take beside an upright axis.
    pub(super) fn label_room(&self) -> f64 {
        let widths = self
            .ticks(10)
            .into_iter()
            .map(|tick| font::width(&self.label(tick), LABEL_SIZE));
        widths.fold(0.0, f64::max).ceil() + 10.0
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (self.share(*value) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            Vec::new()
        } else {
            self.ticks(hint.max_num_points())
        }
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.label(*value)
    }
}

/// A rectangle of a scene with its two axes.
pub(crate) struct Frame {
    x: Axis,
    y: Axis,
    across: Range<i32>,
    down: Range<i32>,
}

impl Frame {
    /// The room that the labels and the title take under a frame.
    pub(super) const FOOT: f64 = 46.0;

    /// Draws the grid between two corners, with the labels outside them.
    pub(super) fn draw(
        scene: &mut Scene,
        corners: [Point; 2],
        x: &Axis,
        y: &Axis,
    ) -> Result<Frame, Error> {
        const LABELS: i32 = 20;
        let [(left, top), (right, bottom)] =
            corners.map(|(x, y)| (x.round() as i32, y.round() as i32));
        let rgb = |Colour(red, green, blue)| RGBColor(red, green, blue);
        let failed = |error| Error::Drawing(format!("{error}"));
        let (across, down) = {
            let size = (right as u32, (bottom + LABELS) as u32);
            let root = Backend { scene, size }.into_drawing_area();
            let mut chart = ChartBuilder::on(&root)
                .margin_left((left - LABELS).max(0))
                .margin_top(top)
                .x_label_area_size(LABELS)
                .y_label_area_size(LABELS)
                .build_cartesian_2d(x.clone(), y.clone())
                .map_err(failed)?;
            chart
                .configure_mesh()
                .x_labels(((right - left) / 46).clamp(4, 12) as usize)
                .y_labels(((bottom - top) / 22).clamp(4, 10) as usize)
                .set_all_tick_mark_size(4)
                .bold_line_style(rgb(Colour::GRID))
                .axis_style(rgb(Colour::GREY))
                .draw()
                .map_err(failed)?;
            chart.plotting_area().get_pixel_range()
        };
        Ok(Frame {
            x: x.clone(),
            y: y.clone(),
            across,
            down,
        })
    }

    pub(super) fn x(&self, value: f64) -> f64 {
        f64::from(self.across.start)
            + self.x.share(value) * f64::from(self.across.end - 1 - self.across.start)
    }

    pub(super) fn at(&self, (x, y): Point) -> Point {
        (
            self.x(x),
            f64::from(self.down.end - 1)
                - self.y.share(y) * f64::from(self.down.end - 1 - self.down.start),
        )
    }
}

/// Takes what a plotters mesh is made of: lines and labels.
struct Backend<'a> {
    scene: &'a mut Scene,
    size: (u32, u32),
}

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

fn point((x, y): BackendCoord) -> Point {
    (f64::from(x), f64::from(y))
}

fn colour(
    BackendColor {
        rgb: (red, green, blue),
        ..
    }: BackendColor,
) -> Colour {
    Colour(red, green, blue)
}

impl DrawingBackend for Backend<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, fill: BackendColor) -> Drawn {
        self.scene
            .rectangle(point((x, y)), point((x + 1, y + 1)), colour(fill));
        Ok(())
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Drawn {
        self.scene.line(
            [from, to].map(point),
            Pen::solid(colour(style.color()), style.stroke_width().into()),
        );
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        let (x, y) = point(at);
        // A centred label hangs under the level axis; the others stand beside the upright one.
        let (anchor, y) = match style.anchor().h_pos {
            HPos::Center => (Anchor::Middle, y + LABEL_SIZE / 2.0),
            HPos::Left => (Anchor::Start, y),
            HPos::Right => (Anchor::End, y),
        };
        self.scene
            .text(text, (x, y), LABEL_SIZE, anchor, Colour::INK);
        Ok(())
    }
}
