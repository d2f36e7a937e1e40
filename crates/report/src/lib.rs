//! Stored results to tables, statistics and plots. This crate reads the store and never solves.
//!
//! A report is made in four steps: `study` loads the runs, `analysis` tests them, `finding`,
//! `tables` and `figures` present the results, and `assembly` arranges those into a `document` and
//! writes it. The same store gives the same bytes.
//!
//! This crate is a part of the `coverlab` command, and is not made for other programs. The library
//! to build on is `coverlab-solver`.

mod analysis;
mod assembly;
mod document;
mod error;
mod experiment;
mod export;
mod figures;
mod finding;
mod map;
mod measures;
mod plot;
mod settings;
mod stats;
mod study;
mod tables;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod text;
mod tuning;

pub use assembly::folder::{Summary, write_report};
pub use assembly::write_index;
pub use error::Error;
#[doc(hidden)]
pub use export::columns::{runs_as_columns, traces_as_columns};
pub use export::{export_iohprofiler, export_parquet};
#[doc(hidden)]
pub use map::{Briefing, BriefingTable, MapView};
pub use map::{Map, draw_map};
#[doc(hidden)]
pub use plot::RangePlot;
pub use plot::{draw_coverage_curve, draw_radius_curve, draw_titled_coverage_curve};
pub use settings::Settings;
#[doc(hidden)]
pub use text::grouped;
#[doc(hidden)]
pub use tuning::{TuningSummary, write_tuning_report};
