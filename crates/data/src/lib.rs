//! Files to problems: the readers, the benchmark catalog with its downloads, and the generators.
//!
//! Input passes through these stages, each of which is a folder:
//!
//! | Stage | What it makes |
//! |---|---|
//! | `options` | The [`Settings`], from flags, YAML keys or Python keywords |
//! | `formats` | A table of cells, from the bytes of a file |
//! | `roles` | The role of each column |
//! | `coordinates` | Positions in one reference system, and the rule for their distances |
//! | `places` | Customers and sites with their ids, joined across files |
//! | `travel` | Travel costs, from a table of them or from roads |
//! | `reading` | A source that holds all of that, and the account of it in [`Input`] |
//! | `posing` | The solver's problem, from a source and the question that the settings ask |
//!
//! [`Library`] runs the stages once for each file. `catalog` names the benchmark instances.
//!
//! This crate is a part of the `coverlab` command, and is not made for other programs. The library
//! to build on is `coverlab-solver`.

mod catalog;
mod coordinates;
mod error;
mod formats;
mod library;
mod limits;
mod options;
mod places;
mod posing;
mod reading;
mod roles;
mod travel;
mod units;

pub use catalog::download::Access;
pub use catalog::generate::{GraphFiles, GraphRecipe, PointRecipe};
#[doc(hidden)]
pub use catalog::published::Citation;
pub use catalog::published::Published;
pub use catalog::{Catalog, Entry};
pub use error::Error;
#[doc(hidden)]
pub use formats::supplies::Supply;
pub use formats::text::read_text;
#[doc(hidden)]
pub use formats::{MemoryTable, Values};
pub use library::{Instance, Library};
pub use options::Settings;
#[doc(hidden)]
pub use options::{OPTIONS, OptionSpec, ValueKind};
pub use reading::input::{Input, Place};
#[doc(hidden)]
pub use travel::matrix::Matrix;
pub use units::Unit;
