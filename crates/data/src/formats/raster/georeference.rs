//! Where a GeoTIFF lies on the map, and in which coordinate system (OGC GeoTIFF 1.1).

use std::sync::Arc;

use tiff::decoder::ifd::Value;
use tiff::tags::Tag;

use super::image::Image;
use super::sidecar::Sidecar;
use crate::Error;
use crate::crs::{Crs, Declared};

// The keys of the GeoKey directory.
const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const DATUM: u16 = 2050;
const PROJECTED_SYSTEM: u16 = 3072;

// Their values.
const GEOGRAPHIC_MODEL: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;
const USER_DEFINED: u16 = 32767;
const WGS84_DATUM: u16 = 6326;

/// How GDAL and ArcGIS introduce the definition of a system that has no EPSG code.
const ESRI_DEFINITION: &str = "ESRI PE String = ";

pub(super) struct Georeference {
    /// For x and for y: the value at the raster's first corner, and the change with each column and
    /// with each row.
    pub(super) transform: [[f64; 3]; 2],
    /// None if the file states no system, or one that cannot be used.
    pub(super) system: Option<Arc<Crs>>,
}

impl Georeference {
    pub(super) fn of(image: &mut Image, sidecar: &Sidecar) -> Result<Self, Error> {
        let directory = image.tag(Tag::GeoKeyDirectoryTag, Value::into_u16_vec)?;
        let directory = directory.unwrap_or_default();
        // After a header, each entry has a key, where its value is kept, a count and the value.
        let key = |key: u16| {
            let mut entries = directory.chunks_exact(4).skip(1);
            let entry = entries.find(|entry| entry[0] == key && entry[1] == 0)?;
            Some(entry[3]).filter(|&value| value != 0 && value != USER_DEFINED)
        };
        let transform = match sidecar.transform() {
            Some(transform) => transform,
            None => transform(image, key(RASTER_TYPE) == Some(PIXEL_IS_POINT))?,
        };
        let code = if key(MODEL_TYPE) == Some(GEOGRAPHIC_MODEL) {
            key(GEOGRAPHIC_SYSTEM).or((key(DATUM) == Some(WGS84_DATUM)).then_some(4326))
        } else {
            key(PROJECTED_SYSTEM)
        };
        // These texts are only a fallback, so a fault in them is no reason to refuse the file.
        let texts = image.tag(Tag::GeoAsciiParamsTag, Value::into_string);
        let texts = texts.ok().flatten().unwrap_or_default();
        let definition = texts
            .split('|')
            .find_map(|text| text.strip_prefix(ESRI_DEFINITION));
        let spellings = [
            sidecar.text("SRS"),
            code.map(|code| format!("EPSG:{code}")),
            definition.map(String::from),
        ];
        let mut system = None;
        for spelling in spellings.into_iter().flatten() {
            if let Declared::System(crs) = Declared::by(&spelling) {
                system.get_or_insert(crs);
            }
        }
        Ok(Self { transform, system })
    }
}

/// With `is_of_centres`, the tags give the centres of the cells and not their corners.
fn transform(image: &mut Image, is_of_centres: bool) -> Result<[[f64; 3]; 2], Error> {
    let mut numbers = |tag: Tag| -> Result<Vec<f64>, Error> {
        Ok(image.tag(tag, Value::into_f64_vec)?.unwrap_or_default())
    };
    let matrix = numbers(Tag::ModelTransformationTag)?;
    let (scale, tie) = (
        numbers(Tag::ModelPixelScaleTag)?,
        numbers(Tag::ModelTiepointTag)?,
    );
    let transform = match (&scale[..], &tie[..], &matrix[..]) {
        (&[width, height, ..], &[column, row, _, x, y, ..], _) => [
            [x - column * width, width, 0.0],
            [y + row * height, 0.0, -height],
        ],
        (.., &[x_across, x_down, _, x, y_across, y_down, _, y, ..]) => {
            [[x, x_across, x_down], [y, y_across, y_down]]
        }
        _ => {
            let cause = "this TIFF has no coordinate system, and does not say where its cells lie; if \
                         a .tfw file beside it does, `gdal_translate FILE out.tif` makes one GeoTIFF \
                         of the two";
            return Err(Error::new(image.file, cause));
        }
    };
    let shift = if is_of_centres { 0.5 } else { 0.0 };
    Ok(transform.map(|[start, across, down]| [start - shift * (across + down), across, down]))
}
