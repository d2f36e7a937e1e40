//! Assembles a report and writes its files.
//!
//! `compose` arranges the finding, the tables and the figures, with the `warnings` and the
//! `provenance`. `folder` writes that document and the data files of `sheets`. `index` writes the
//! page that lists several reports.

pub(crate) mod compose;
pub(crate) mod folder;
mod index;
mod provenance;
pub(crate) mod sheets;
mod warnings;

pub use self::index::write_index;
