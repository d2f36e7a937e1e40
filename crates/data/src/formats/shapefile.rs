//! A Shapefile to a grid: the shapes of its .shp, the attributes of its .dbf, and the system of its
//! .prj.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use ::shapefile::record::traits::HasXY;
use ::shapefile::{PolygonRing, ShapeReader};

use super::archive::Archive;
use super::dbf::{Dbf, FieldKind};
use super::shape::Ring;
use super::{Encoding, Grid, Shape};
use crate::crs::Declared;
use crate::crs::frame;
use crate::formats::text;
use crate::{Error, limits};

/// How a .shp and a .shx start.
pub(super) const SIGNATURE: &[u8] = b"\0\0\x27\x0a";
const PARTS: [&str; 5] = ["shp", "shx", "dbf", "prj", "cpg"];

/// The content of each of its files.
pub(crate) struct Shapefile {
    pub(super) name: String,
    shp: Option<Vec<u8>>,
    shx: Option<Vec<u8>>,
    dbf: Option<Vec<u8>>,
    prj: Option<Vec<u8>>,
    encoding: Option<Encoding>,
}

fn beside(path: &Path, extension: &str) -> Option<PathBuf> {
    [extension, &extension.to_uppercase()]
        .map(|end| path.with_extension(end))
        .into_iter()
        .find(|path| path.is_file())
}

fn declared(prj: Option<&[u8]>) -> Declared {
    prj.map_or(Declared::Nothing, |prj| {
        Declared::by(&encoding_rs::UTF_8.decode(prj).0)
    })
}

/// GIS programs put a .prj beside a CSV file too. If there is a Shapefile of that name, it is the
/// Shapefile's.
pub(super) fn declared_beside_text(path: &Path) -> Result<Declared, Error> {
    let prj = if beside(path, "shp").is_none() {
        beside(path, "prj")
    } else {
        None
    };
    Ok(declared(
        prj.map(|prj| text::read_bytes(&prj, limits::FILE_BYTES))
            .transpose()?
            .as_deref(),
    ))
}

impl Shapefile {
    fn new(
        name: &str,
        [shp, shx, dbf, prj, cpg]: [Option<Vec<u8>>; 5],
        stated: Option<Encoding>,
    ) -> Self {
        let encoding = stated.or_else(|| Encoding::named(&String::from_utf8_lossy(&cpg?)));
        Self {
            name: name.into(),
            shp,
            shx,
            dbf,
            prj,
            encoding,
        }
    }

    /// The Shapefile that the file at `path`, which holds `bytes`, is a part of. A .dbf may stand
    /// alone.
    pub(super) fn around(
        path: &Path,
        bytes: Vec<u8>,
        stated: Option<Encoding>,
    ) -> Result<Self, Error> {
        let is_index = path
            .extension()
            .is_some_and(|end| end.eq_ignore_ascii_case("shx"));
        let own = if bytes.starts_with(SIGNATURE) {
            usize::from(is_index)
        } else {
            2
        };
        let mut parts: [Option<Vec<u8>>; 5] = Default::default();
        parts[own] = Some(bytes);
        for (part, extension) in parts
            .iter_mut()
            .zip(PARTS)
            .filter(|(part, _)| part.is_none())
        {
            *part = beside(path, extension)
                .map(|path| text::read_bytes(&path, limits::FILE_BYTES))
                .transpose()?;
        }
        Ok(Self::new(
            &path.file_stem().unwrap_or_default().to_string_lossy(),
            parts,
            stated,
        ))
    }

    pub(super) fn all_in(
        archive: &mut Archive,
        stated: Option<Encoding>,
    ) -> Result<Vec<Self>, Error> {
        let names = archive.names();
        let by_lower_case: BTreeMap<_, _> =
            names.iter().map(|n| (n.to_ascii_lowercase(), n)).collect();
        let mut all = Vec::new();
        for (lower, shp) in &by_lower_case {
            let Some(stem) = lower.strip_suffix(".shp") else {
                continue;
            };
            let mut parts: [Option<Vec<u8>>; 5] = Default::default();
            for (part, extension) in parts.iter_mut().zip(PARTS) {
                *part = by_lower_case
                    .get(&format!("{stem}.{extension}"))
                    .map(|name| archive.read(name))
                    .transpose()?;
            }
            all.push(Self::new(&shp[..stem.len()], parts, stated));
        }
        // A layer is called by its file alone, unless another folder has a file of that name.
        let short_name = |shapefile: &Self| {
            shapefile
                .name
                .rsplit('/')
                .next()
                .unwrap_or_default()
                .to_owned()
        };
        let mut counts = BTreeMap::new();
        for shapefile in &all {
            *counts
                .entry(short_name(shapefile).to_lowercase())
                .or_insert(0) += 1;
        }
        for shapefile in &mut all {
            let name = short_name(shapefile);
            if counts[&name.to_lowercase()] == 1 {
                shapefile.name = name;
            }
        }
        Ok(all)
    }

    pub(super) fn grid(&self, file: &str) -> Result<Grid, Error> {
        let fail = |cause: String| Error::new(file, cause);
        let dbf = self
            .dbf
            .as_ref()
            .ok_or_else(|| fail("the .dbf file that holds its columns is missing".into()))?;
        let dbf =
            Dbf::parse(dbf).map_err(|cause| fail(format!("the .dbf file is damaged: {cause}")))?;
        let shapes = self
            .shapes()
            .map_err(|error| fail(format!("the .shp file is damaged: {error}")))?;
        let records = dbf.records().len();
        if let Some(shapes) = shapes.as_ref().filter(|shapes| shapes.len() != records) {
            return Err(fail(format!(
                "the .shp file has {} shapes, but the .dbf has {records} rows",
                shapes.len()
            )));
        }
        let encoding = self
            .encoding
            .map_or_else(|| likeliest_encoding(file, &dbf), Ok)?;
        let names: Vec<_> = dbf
            .fields
            .iter()
            .map(|field| encoding.decode(field.name).0)
            .collect();
        let format = if shapes.is_some() {
            "Shapefile"
        } else {
            "dBase"
        };
        let mut grid = Grid::of_features(
            file,
            format,
            declared(self.prj.as_deref()),
            names.iter().map(|name| &**name),
        )?;
        let mut shapes = shapes.into_iter().flatten();
        for record in dbf.records() {
            let shape = shapes.next();
            let Some(record) = record else { continue };
            for (column, field) in dbf.fields.iter().enumerate() {
                let bytes = record[field.span.clone()]
                    .split(|&byte| byte == 0)
                    .next()
                    .unwrap_or_default();
                let text = encoding.decode(bytes.trim_ascii()).0;
                let value = match field.kind {
                    FieldKind::Number => bare_number(&text),
                    FieldKind::Logical if text == "?" => "",
                    _ => &text,
                };
                grid.put_attribute(column, value, field.kind == FieldKind::Number)?;
            }
            grid.end_feature(shape);
        }
        Ok(grid)
    }

    fn shapes(&self) -> Result<Option<Vec<Shape>>, ::shapefile::Error> {
        let Some(shp) = self.shp.as_deref().map(Cursor::new) else {
            return Ok(None);
        };
        let mut reader = match self.shx.as_deref() {
            Some(shx) => ShapeReader::with_shx(shp, Cursor::new(shx))?,
            None => ShapeReader::new(shp)?,
        };
        reader
            .iter_shapes()
            .take(limits::CELLS)
            .map(|shape| shape.map(|shape| place(&shape)))
            .collect::<Result<_, _>>()
            .map(Some)
    }
}

/// A field pads a number with zeros to its decimals, and is all stars where it has none.
fn bare_number(text: &str) -> &str {
    if text.contains('.') && !text.contains(['e', 'E']) {
        let bare = text.trim_end_matches('0').trim_end_matches('.');
        return if bare.contains(|c: char| c.is_ascii_digit()) {
            bare
        } else {
            text
        };
    }
    text.trim_start_matches('*')
}

/// The encoding that the table's language driver names, or else UTF-8 or Windows-1252, judged as a
/// text file is. Many programs write the driver of a DOS code page before text in UTF-8.
fn likeliest_encoding(file: &str, dbf: &Dbf) -> Result<Encoding, Error> {
    let by_driver = dbf.code_page.and_then(Encoding::of_code_page);
    if let Some(encoding @ Encoding::Web(_)) = by_driver {
        return Ok(encoding);
    }
    let cells = dbf
        .records()
        .flatten()
        .flat_map(|record| dbf.fields.iter().map(|field| &record[field.span.clone()]));
    let accented: Vec<_> = cells
        .chain(dbf.fields.iter().map(|field| field.name))
        .filter(|cell| !cell.is_ascii())
        .collect();
    // A field may cut its text in the middle of a letter.
    let is_utf8 = |cell: &&[u8]| {
        std::str::from_utf8(cell.trim_ascii())
            .err()
            .is_none_or(|e| e.error_len().is_none())
    };
    if accented.iter().all(is_utf8)
        && (accented.is_empty() || accented.iter().any(|c| std::str::from_utf8(c).is_ok()))
    {
        return Ok(Encoding::UTF_8);
    }
    if let Some(encoding) = by_driver {
        return Ok(encoding);
    }
    let mut text = accented.join(&b'\n');
    text.retain(|&byte| byte != 0);
    text::decode(file, text, None)
        .map(|_| Encoding::WINDOWS_1252)
        .map_err(|error| Error::new(file, error.cause))
}

fn place(shape: &::shapefile::Shape) -> Shape {
    use ::shapefile::Shape as Stored;
    match shape {
        Stored::NullShape => Shape::Missing,
        Stored::Point(point) => Shape::of_points(&[[point.x, point.y]]),
        Stored::PointM(point) => Shape::of_points(&[[point.x, point.y]]),
        Stored::PointZ(point) => Shape::of_points(&[[point.x, point.y]]),
        Stored::Multipoint(all) => Shape::of_points(&flat(all.points())),
        Stored::MultipointM(all) => Shape::of_points(&flat(all.points())),
        Stored::MultipointZ(all) => Shape::of_points(&flat(all.points())),
        Stored::Polygon(polygon) => area(polygon.rings()),
        Stored::PolygonM(polygon) => area(polygon.rings()),
        Stored::PolygonZ(polygon) => area(polygon.rings()),
        Stored::Polyline(line) => Shape::of_lines(line.parts().iter().map(|part| flat(part))),
        Stored::PolylineM(line) => Shape::of_lines(line.parts().iter().map(|part| flat(part))),
        Stored::PolylineZ(line) => Shape::of_lines(line.parts().iter().map(|part| flat(part))),
        Stored::Multipatch(_) => Shape::COMPLEX,
    }
}

fn flat(points: &[impl HasXY]) -> Vec<[f64; 2]> {
    points.iter().map(|point| [point.x(), point.y()]).collect()
}

/// The winding tells holes from outlines. Some programs wind every ring the wrong way, so the
/// largest ring, which can be no hole, shows how the outlines wind.
fn area<P: HasXY>(rings: &[PolygonRing<P>]) -> Shape {
    let mut rings: Vec<Ring> = rings
        .iter()
        .map(|ring| Ring {
            points: flat(ring.points()),
            is_hole: matches!(ring, PolygonRing::Inner(_)),
        })
        .collect();
    let size = |ring: &Ring| frame::diagonal(&ring.points);
    let largest = rings
        .iter()
        .filter(|ring| !ring.points.is_empty())
        .max_by(|a, b| size(a).total_cmp(&size(b)));
    if largest.is_some_and(|ring| ring.is_hole) {
        for ring in &mut rings {
            ring.is_hole = !ring.is_hole;
        }
    }
    Shape::of_rings(rings)
}
