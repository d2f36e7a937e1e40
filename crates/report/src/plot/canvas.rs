//! A drawing that grows downwards: title, remark and legend first, so that none of them can cover
//! the data.

use super::font;
use super::scene::{Anchor, Colour, Pen, Scene};

/// The width in pixels of a plot for a whole page.
pub(crate) const WIDTH: f64 = 760.0;
pub(super) const MARGIN: f64 = 12.0;

/// What an author may choose of a plot's form. Type has the same size at every width.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Style {
    /// In pixels, of which 96 make an inch.
    pub width: f64,
    /// Whether a plot has its title in it.
    pub titles: bool,
}

impl Default for Style {
    fn default() -> Self {
        Style {
            width: WIDTH,
            titles: true,
        }
    }
}

/// The sample beside a legend's label.
#[derive(Clone, Copy)]
pub(crate) enum Key {
    Line(Pen),
    Marker(Pen),
    Disc {
        radius: f64,
        fill: Option<Colour>,
        outline: Option<Colour>,
    },
}

pub(crate) struct Canvas {
    pub scene: Scene,
    /// Where the unused part begins.
    pub y: f64,
}

impl Canvas {
    /// The remark, which may be empty, says what a reader must know even when the plot is copied
    /// alone.
    pub(crate) fn new(title: &str, remark: &str) -> Canvas {
        Canvas::styled(title, remark, Style::default())
    }

    /// A canvas with some `lines` of findings between its title and its remark.
    pub(crate) fn explained(title: &str, lines: &[String], remark: &str) -> Canvas {
        let mut canvas = Canvas::new(title, "");
        for line in lines {
            canvas.explain(line);
        }
        canvas.write(remark, 12.0, Colour::GREY);
        canvas.y += 4.0;
        canvas
    }

    pub(crate) fn styled(title: &str, remark: &str, style: Style) -> Canvas {
        let scene = Scene {
            title: title.to_owned(),
            width: style.width,
            ..Scene::default()
        };
        let mut canvas = Canvas { scene, y: 8.0 };
        if style.titles {
            canvas.write(title, 14.0, Colour::INK);
        }
        canvas.write(remark, 12.0, Colour::GREY);
        canvas.y += 4.0;
        canvas
    }

    /// A line under the title.
    pub(crate) fn explain(&mut self, text: &str) {
        self.write(text, 12.0, Colour::INK);
    }

    pub(super) fn write(&mut self, text: &str, size: f64, colour: Colour) {
        for line in font::wrap(text, size, self.scene.width - 2.0 * MARGIN)
            .iter()
            .filter(|line| !line.is_empty())
        {
            self.scene.text(
                line,
                (MARGIN, self.y + size * 0.7),
                size,
                Anchor::Start,
                colour,
            );
            self.y += size * 1.4;
        }
    }

    pub(crate) fn legend<'a>(&mut self, entries: impl IntoIterator<Item = (&'a str, Key)>) {
        const SAMPLE: f64 = 36.0;
        const ROW: f64 = 18.0;
        let mut x = MARGIN;
        for (label, key) in entries {
            let lines = font::wrap(label, 12.0, self.scene.width - 2.0 * MARGIN - SAMPLE);
            let sample = if matches!(key, Key::Line(_)) {
                SAMPLE
            } else {
                18.0
            };
            let width = sample + font::width(label, 12.0);
            if x > MARGIN && x + width > self.scene.width - MARGIN {
                (x, self.y) = (MARGIN, self.y + ROW);
            }
            let middle = self.y + ROW / 2.0;
            match key {
                Key::Line(pen) => {
                    self.scene
                        .line([(x, middle), (x + SAMPLE - 6.0, middle)], pen);
                    self.scene.marker((x + SAMPLE / 2.0 - 3.0, middle), pen);
                }
                Key::Marker(pen) => self.scene.marker((x + 6.0, middle), pen),
                Key::Disc {
                    radius,
                    fill,
                    outline,
                } => self.scene.disc((x + 6.0, middle), radius, fill, outline),
            }
            let extra = (lines.len() - 1) as f64 * 14.0;
            self.scene.lines(
                &lines,
                (x + sample, middle + extra / 2.0),
                12.0,
                Anchor::Start,
            );
            (x, self.y) = (x + width + 20.0, self.y + extra);
        }
        self.y += ROW + 6.0;
    }

    pub(crate) fn finish(self) -> Scene {
        Scene {
            height: self.y + 4.0,
            ..self.scene
        }
    }
}

/// Labels wrapped for a column at the side of a plot.
pub(super) struct SideLabels {
    pub lines: Vec<Vec<String>>,
    pub width: f64,
    /// The height that the tallest needs.
    pub height: f64,
}

impl SideLabels {
    pub(super) fn new<'a>(labels: impl IntoIterator<Item = &'a str>, room: f64) -> SideLabels {
        let lines: Vec<Vec<String>> = labels
            .into_iter()
            .map(|label| font::wrap(label, 12.0, room))
            .collect();
        let width = lines
            .iter()
            .flatten()
            .map(|line| font::width(line, 12.0))
            .fold(0.0, f64::max)
            .ceil();
        let height = lines.iter().map(Vec::len).max().unwrap_or(1) as f64 * 14.0;
        SideLabels {
            lines,
            width,
            height,
        }
    }
}
