//! Formats: the bytes of a file become a `Grid` of cells, and that becomes a `Table` under its
//! header. The later stages see only the table.

mod archive;
mod content;
mod dbf;
mod delimited;
pub(crate) mod duration;
mod encoding;
mod features;
mod foreign;
mod geojson;
mod geopackage;
mod grid;
mod guard;
pub(crate) mod gzip;
mod marks;
mod memory;
mod number;
mod ods;
mod parquet;
mod shape;
mod shapefile;
mod sheets;

mod table;
pub(crate) mod text;
mod workbook;
mod xlsx_marks;

pub(crate) use content::{Choice, Content};
pub(crate) use encoding::Encoding;
pub(crate) use grid::Grid;
use grid::{Numbering, Origin};
use marks::SheetMarks;
pub use memory::{MemoryTable, Values};
pub use number::widened;
pub(crate) use number::{Decimal, Numbers, is_blank, is_number};
pub use parquet::{ParquetDecoder, SizeLimits};
pub(crate) use shape::Shape;
pub(crate) use table::{NO_HEADER, Table};
