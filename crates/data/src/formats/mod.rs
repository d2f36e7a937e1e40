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
mod header;
mod mark_checks;
mod marks;
mod memory;
mod number;
mod number_reader;
mod ods;
mod parquet;
mod raster;
mod shape;
mod shapefile;
mod sheets;
mod table;
pub(crate) mod text;
mod values;
mod workbook;
mod xlsx_marks;

pub(crate) use content::Content;
pub(crate) use encoding::Encoding;
pub(crate) use grid::Grid;
use grid::{Numbering, Origin};
pub(crate) use guard::guarded;
use marks::SheetMarks;
pub use memory::MemoryTable;
pub use number::widened;
pub(crate) use number::{Decimal, is_blank, is_number};
pub(crate) use number_reader::Numbers;
pub use parquet::{ParquetDecoder, SizeLimits};
pub(crate) use shape::Shape;
pub(crate) use sheets::Choice;
pub(crate) use table::{NO_HEADER, Table};
pub use values::Values;
