//! Tells a file's format from its content, and hands it to the reader of that format.

use std::path::Path;

use crate::formats::Encoding;

use super::archive::Archive;
use super::shapefile::Shapefile;
use super::{
    Choice, Grid, MemoryTable, Numbering, ParquetDecoder, Table, dbf, delimited, foreign, geojson,
    geopackage, gzip, ods, parquet, raster, shapefile, sheets, workbook,
};
use crate::crs::Declared;
use crate::error::flags;
use crate::formats::text;
use crate::{Error, limits};

/// A file's content, read as far as its kind.
pub(crate) enum Content {
    /// With what a `.prj` file beside it declares.
    Text(String, Declared),
    Xlsx(Vec<u8>),
    Xls(Vec<u8>),
    Ods(Vec<u8>),
    GeoPackage(Vec<u8>),
    /// One, or all those of an archive.
    Shapefiles(Vec<Shapefile>),
    Parquet(MemoryTable),
    Memory(MemoryTable),
    Raster(Vec<u8>, raster::Sidecar),
    OsmPbf(Vec<u8>),
    OsmXml(String),
}

/// A PBF file starts with a length, and then with the type of its first block.
fn is_osm_pbf(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\0\0") && bytes.get(4..15) == Some(b"\x0a\x09OSMHeader")
}

fn is_osm_xml(bytes: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(4096)]);
    let is_root = |rest: &str| rest.starts_with(|c: char| c == '>' || c.is_whitespace());
    let start = start.trim_start_matches('\u{feff}').trim_start();
    start.starts_with('<') && start.split("<osm").skip(1).any(is_root)
}

impl Content {
    pub(crate) fn text(text: String) -> Self {
        Self::Text(text, Declared::Nothing)
    }

    pub(crate) fn read(
        path: &Path,
        encoding: Option<Encoding>,
        parquet: Option<ParquetDecoder>,
    ) -> Result<Self, Error> {
        let file = path.display().to_string();
        if let Some(advice) = foreign::of_folder(path) {
            return Err(Error::new(file, advice));
        }
        let mut bytes = text::read_bytes(path, limits::FILE_BYTES)?;
        let mut path = path.to_owned();
        if bytes.starts_with(gzip::SIGNATURE) {
            bytes = gzip::unpack(&file, &bytes)?;
            path = gzip::unpacked_name(&path);
        }
        let path = &path;
        if bytes.starts_with(b"PK\x03\x04") {
            Self::unpack(&file, bytes, encoding)
        } else if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            Ok(Self::Xls(bytes))
        } else if parquet::is_parquet(&bytes) {
            parquet::table(&file, bytes, parquet).map(Self::Parquet)
        } else if bytes.starts_with(b"SQLite format 3\0") {
            geopackage::check_saved(path)?;
            Ok(Self::GeoPackage(bytes))
        } else if bytes.starts_with(shapefile::SIGNATURE) || dbf::is_table(&bytes) {
            Ok(Self::Shapefiles(vec![Shapefile::around(
                path, bytes, encoding,
            )?]))
        } else if raster::is_tiff(&bytes) {
            Ok(Self::Raster(bytes, raster::Sidecar::beside(path)?))
        } else if is_osm_pbf(&bytes) {
            Ok(Self::OsmPbf(bytes))
        } else if let Some(advice) = foreign::of_bytes(&bytes).filter(|_| !is_osm_xml(&bytes)) {
            Err(Error::new(file, advice))
        } else {
            let text = text::decode(&file, bytes, encoding)?;
            if is_osm_xml(text.as_bytes()) {
                return Ok(Self::OsmXml(text));
            }
            Ok(Self::Text(text, shapefile::declared_beside_text(path)?))
        }
    }

    fn unpack(file: &str, bytes: Vec<u8>, encoding: Option<Encoding>) -> Result<Self, Error> {
        let mut archive = Archive::open(file, &bytes)?;
        let names = archive.names();
        if let Some(advice) = foreign::of_archive(&names) {
            Err(Error::new(file, advice))
        } else if names.iter().any(|name| name == "content.xml") {
            Ok(Self::Ods(bytes))
        } else if names
            .iter()
            .any(|name| name.to_lowercase().ends_with(".shp"))
        {
            Shapefile::all_in(&mut archive, encoding).map(Self::Shapefiles)
        } else {
            Ok(Self::Xlsx(bytes))
        }
    }

    /// The sheet, the layer or the file's only grid that `read` can make a table of.
    pub(crate) fn table(
        self,
        file: &str,
        choice: Choice,
        read: impl Fn(Grid) -> Result<Table, Error>,
    ) -> Result<Table, Error> {
        match self {
            Self::Text(text, _) if text.trim_start().starts_with('{') => {
                read(geojson::grid(file, &text)?)
            }
            Self::Text(text, declared) => read(Grid {
                declared,
                ..delimited::grid(file, &text)?
            }),
            Self::Memory(table) => read(table.grid(file)?),
            Self::Parquet(table) => read(Grid {
                format: "Parquet",
                numbering: Numbering::FromOne,
                ..table.grid(file)?
            }),
            Self::Raster(bytes, sidecar) => read(raster::grid(file, &bytes, &sidecar, choice)?),
            Self::OsmPbf(_) | Self::OsmXml(_) => Err(Error::new(
                file,
                format!(
                    "this is an OpenStreetMap extract, which holds streets and no table; to travel \
                     on its streets, give it as {}, beside a table or a raster of customers",
                    flags([("network", file), ("mode", "walk")])
                ),
            )),
            Self::Xlsx(bytes) => workbook::xlsx(file, &bytes, choice, read),
            Self::Xls(bytes) => workbook::xls(file, &bytes, choice, read),
            Self::Ods(bytes) => ods::table(file, &bytes, choice, read),
            Self::GeoPackage(bytes) => geopackage::table(file, bytes, choice, read),
            Self::Shapefiles(all) => {
                let names: Vec<_> = all.iter().map(|shapefile| shapefile.name.clone()).collect();
                sheets::only_layer(file, &names, choice, |at, label| all[at].grid(label), read)
            }
        }
    }
}
