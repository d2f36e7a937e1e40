//! Plots of plain data. Each is drawn once into a `Scene`, which is written as SVG and as PDF.

mod axes;
mod canvas;
mod coverage;
pub(crate) mod curves;
mod font;
pub(crate) mod heat;
mod pdf;
pub(crate) mod ranks;
pub(crate) mod rows;
mod scene;
mod svg;

pub(crate) use axes::Axis;
pub(crate) use canvas::{Canvas, Key, Style, WIDTH};
pub use coverage::{RangePlot, draw_coverage_curve, draw_radius_curve, draw_titled_coverage_curve};
pub(crate) use font::width as text_width;
pub(crate) use scene::{Anchor, Colour, Marker, Pen, Point, Scene};
