//! Files to problems: the readers, the benchmark catalog with its downloads, and the generators.
//!
//! Input passes through these stages. Each is a folder, and uses only those before it.
//!
//! | Stage | What it makes |
//! |---|---|
//! | `crs` | Coordinate reference systems, and the way from one to another |
//! | `formats` | A table of cells, from the bytes of a file |
//! | `options` | The [`Settings`], from flags, YAML keys or Python keywords |
//! | `supplies` | Tables and matrices that a program hands over in place of files |
//! | `roles` | The role of each column, from the flags and from what `names` says of its heading |
//! | `coordinates` | The positions of a table's rows, and the rule for their distances |
//! | `places` | Customers and sites with their ids, joined across files |
//! | `routing` | Shortest paths from sites to customers on a graph |
//! | `travel` | Travel costs, from a table of them or from an edge list |
//! | `streets` | A graph, from an OpenStreetMap extract or a layer of lines |
//! | `reading` | A source that holds all of that, and the account of it in [`Input`] |
//! | `posing` | The solver's problem, from a source and the question that the settings ask |
//!
//! [`Library`] runs the stages once for each file. `catalog` names the benchmark instances.
//!
//! This crate is a part of the `coverlab` command, and is not made for other programs. The library
//! to build on is `coverlab-solver`.

mod catalog;
mod coordinates;
mod crs;
mod error;
mod formats;
mod library;
mod limits;
mod names;
mod options;
mod parallel;
mod places;
mod posing;
mod reading;
mod roles;
mod routing;
mod streets;
mod supplies;
mod travel;
mod units;

pub use catalog::download::Access;
pub use catalog::generate::{GraphFiles, GraphRecipe, PointRecipe};
#[doc(hidden)]
pub use catalog::published::Citation;
pub use catalog::published::Published;
pub use catalog::{Catalog, Entry};
pub use error::Error;
pub use formats::text::read_text;
#[doc(hidden)]
pub use formats::{MemoryTable, ParquetDecoder, SizeLimits, Values, widened};
pub use library::{Instance, Library};
#[doc(hidden)]
pub use names::names_ids;
pub use options::Settings;
#[doc(hidden)]
pub use options::{OPTIONS, OptionSpec, ValueKind};
#[doc(hidden)]
pub use places::groups::{Group, Grouping};
#[doc(hidden)]
pub use places::sites::PlanSites;
#[doc(hidden)]
pub use reading::input::StreetLines;
pub use reading::input::{Input, Place};
#[doc(hidden)]
pub use supplies::Supply;
#[doc(hidden)]
pub use supplies::matrix::{Matrix, MatrixLabels};
#[doc(hidden)]
pub use travel::beyond::WholeMatrix;
pub use units::Unit;
