//! How much input the readers accept. `docs/input.md` lists the same figures.

/// Bytes in a data file, and in a workbook or a zip archive once it is unpacked.
pub(crate) const FILE_BYTES: u64 = 512 << 20;
/// Bytes in a GeoJSON file, which takes several times its size once parsed.
pub(crate) const GEOJSON_BYTES: usize = 256 << 20;
/// Cells in a table.
pub(crate) const CELLS: usize = 60_000_000;
/// Cells that the sheets of an xls workbook span, which is what one full sheet holds.
pub(crate) const XLS_CELLS: usize = 65_536 * 256;
/// Columns in a table; also the most that a spreadsheet holds.
pub(crate) const COLUMNS: usize = 16_384;
/// Customers, and candidate sites.
pub(crate) const POINTS: usize = 1_000_000;
/// Cells in a raster, with those that hold no demand.
pub(crate) const RASTER_CELLS: u64 = 1_000_000_000;
/// Nodes in an OpenStreetMap extract, with those of buildings and the like.
pub(crate) const OSM_NODES: usize = 100_000_000;
/// Nodes along the streets that a mode may use. A junction counts once for each of its streets.
pub(crate) const STREET_NODES: usize = 20_000_000;
/// Shortest paths between a site and a customer with demand. Each takes 16 bytes.
pub(crate) const PATHS: usize = 100_000_000;
/// Rows that may stand above a header.
pub(crate) const TITLE_ROWS: usize = 50;
/// The size of any number in a file. Sums of a million such numbers and their squares stay finite.
pub(crate) const MAGNITUDE: f64 = 1e15;
