//! Files to problems: the readers, the benchmark catalog with its downloads, and the generators.
//!
//! A file becomes a `table`, a table becomes `places`, `roads` or `costs`, those become a `source`, and a source with
//! [`Settings`] becomes a `problem`. [`Library`] does all of it, once for each file.

mod benchmark;
mod catalog;
mod columns;
mod costs;
mod download;
mod error;
mod generate;
mod http;
mod ids;
mod library;
mod limits;
mod places;
mod problem;
mod roads;
mod settings;
mod sites;
mod source;
mod table;
mod text;

pub use catalog::{Catalog, Entry, Published};
pub use download::Access;
pub use error::Error;
pub use generate::{GraphFiles, GraphRecipe, PointRecipe};
pub use library::{Instance, Library};
pub use settings::Settings;
pub use text::read_text;
