//! Formats: the bytes of a file become a `Grid` of cells, and that becomes a `Table` under its
//! header. The later stages see only the table.

mod archive;
mod content;
mod dbf;
mod delimited;
mod features;
mod foreign;
mod geojson;
mod geopackage;
mod grid;
mod guard;
mod memory;
mod number;
mod ods;
mod shape;
mod shapefile;
mod sheets;
pub(crate) mod supplies;
mod table;
pub(crate) mod text;
mod workbook;

pub(crate) use content::{Choice, Content};
pub(crate) use grid::Grid;
use grid::{Numbering, Origin};
pub use memory::{MemoryTable, Values};
pub(crate) use number::{Decimal, Numbers, is_blank, is_number};
pub(crate) use shape::Shape;
pub(crate) use table::Table;
