//! The one band of a TIFF file, decoded a strip or a tile at a time.

use std::io::Cursor;

use tiff::TiffError;
use tiff::decoder::ifd::Value;
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::sidecar::Sidecar;
use super::{FORMAT, HAS_MASK};
use crate::{Error, limits};

/// The tag in which GDAL keeps a band's scale and offset, as XML.
const GDAL_METADATA: Tag = Tag::Unknown(42112);
/// The value of `PhotometricInterpretation` for plain numbers.
const BLACK_IS_ZERO: u32 = 1;
/// The bits of `NewSubfileType` that mark a smaller copy of the image, and a mask.
const OVERVIEW: u32 = 1;
const MASK: u32 = 4;
/// A real file has an overview for each halving of its size, and no more images than this.
const MOST_IMAGES: usize = 64;
/// The largest values of whole numbers of 8, 16 and 32 bits, which often stand for no data.
const LARGEST_VALUES: [f64; 5] = [255.0, 32_767.0, 65_535.0, 2_147_483_647.0, 4_294_967_295.0];
/// Such a value gets a warning if it is the largest in the raster, and more than one in this many
/// cells with demand hold it.
const RARE: u64 = 100;
const REWRITE: &str = "rewrite it with `gdal_translate -ot Float32 -co COMPRESS=DEFLATE \
                       -co PHOTOMETRIC=MINISBLACK FILE out.tif`";

pub(super) struct Image<'a> {
    pub(super) file: &'a str,
    decoder: Decoder<Cursor<&'a [u8]>>,
    /// The number of columns and of rows.
    pub(super) size: [u32; 2],
}

fn failure(file: &str, error: TiffError) -> Error {
    match error {
        TiffError::UnsupportedError(_) => {
            Error::unreadable(file, FORMAT, error).adding(&format!("; {REWRITE}"))
        }
        TiffError::LimitsExceeded => {
            let cause = "a strip or a tile of the raster is damaged or too large; rewrite the \
                         raster with `gdal_translate -co TILED=YES FILE out.tif`";
            Error::new(file, cause)
        }
        _ => Error::unreadable(
            file,
            FORMAT,
            format!("it is cut short or damaged ({error})"),
        ),
    }
}

impl<'a> Image<'a> {
    /// Refuses all but one band of numbers, within the limit of size.
    pub(super) fn open(file: &'a str, bytes: &'a [u8]) -> Result<Self, Error> {
        let mut limits = Limits::default();
        limits.decoding_buffer_size = limits::FILE_BYTES as usize;
        limits.intermediate_buffer_size = limits::FILE_BYTES as usize;
        let opened = Decoder::new(Cursor::new(bytes)).map_err(|error| failure(file, error))?;
        let mut decoder = opened.with_limits(limits);
        let size = decoder.dimensions().map_err(|error| failure(file, error))?;
        let mut image = Self {
            file,
            decoder,
            size: size.into(),
        };
        let refuse = |cause: String| Err(Error::new(file, cause));
        let bands = image.number(Tag::SamplesPerPixel)?.unwrap_or(1);
        if bands > 1 {
            return refuse(format!(
                "the raster has {bands} bands, and coverlab reads only one; pick the band with the \
                 demand, as in `gdal_translate -b 1 FILE out.tif`"
            ));
        }
        if u64::from(size.0) * u64::from(size.1) > limits::RASTER_CELLS {
            return refuse(format!(
                "the raster has {} by {} cells, which is more than the limit of {} cells; clip it \
                 to your region with `gdal_translate -projwin`",
                size.0,
                size.1,
                limits::RASTER_CELLS
            ));
        }
        let is_plain = image.number(Tag::PhotometricInterpretation)? == Some(BLACK_IS_ZERO);
        if !is_plain
            || image
                .number(Tag::BitsPerSample)?
                .is_none_or(|bits| bits < 8)
        {
            return refuse(format!(
                "the raster is stored as a picture, with colours or fewer than 8 bits for a cell; if \
                 its values are demands, {REWRITE}"
            ));
        }
        image.check_other_images()?;
        Ok(image)
    }

    /// Lets overviews pass. A mask or a second image would change what the first image means.
    fn check_other_images(&mut self) -> Result<(), Error> {
        let fail = |error| failure(self.file, error);
        for _ in 0..MOST_IMAGES {
            if !self.decoder.more_images() {
                break;
            }
            self.decoder.next_image().map_err(fail)?;
            let kind = self.number(Tag::NewSubfileType)?.unwrap_or(0);
            if kind & MASK != 0 {
                return Err(Error::new(self.file, HAS_MASK));
            } else if kind & OVERVIEW == 0 {
                let cause = "the file holds several rasters; pick one, as in \
                             `gdal_translate GTIFF_DIR:1:FILE out.tif`";
                return Err(Error::new(self.file, cause));
            }
        }
        self.decoder.seek_to_image(0).map_err(fail)
    }

    /// The value of a tag, if the image has that tag.
    pub(super) fn tag<T>(
        &mut self,
        tag: Tag,
        convert: fn(Value) -> Result<T, TiffError>,
    ) -> Result<Option<T>, Error> {
        let found = self.decoder.find_tag(tag);
        let converted = found.and_then(|value| value.map(convert).transpose());
        converted.map_err(|error| failure(self.file, error))
    }

    fn number(&mut self, tag: Tag) -> Result<Option<u32>, Error> {
        self.tag(tag, Value::into_u32)
    }

    /// The factor and the offset that turn a stored value into the real one.
    fn scale_and_offset(&mut self, sidecar: &Sidecar) -> Result<[f64; 2], Error> {
        let metadata = self.tag(GDAL_METADATA, Value::into_string)?;
        let item = |role: &str| -> Option<f64> {
            let (_, rest) = metadata
                .as_ref()?
                .split_once(&format!("role=\"{role}\">"))?;
            rest.split('<').next()?.trim().parse().ok()
        };
        Ok([
            sidecar.number("Scale").or(item("scale")).unwrap_or(1.0),
            sidecar.number("Offset").or(item("offset")).unwrap_or(0.0),
        ])
    }

    /// Visits the column, the row and the value of each cell that holds demand. Gives a warning if
    /// many cells seem to hold a mark for no data that the file does not declare.
    pub(super) fn visit_demand(
        &mut self,
        sidecar: &Sidecar,
        mut visit: impl FnMut(u32, u32, f64),
    ) -> Result<Option<String>, Error> {
        let no_data = self.tag(Tag::GdalNodata, Value::into_string)?;
        let no_data = no_data.and_then(|text| text.trim().parse().ok());
        let no_data = sidecar.number("NoDataValue").or(no_data);
        let [scale, offset] = self.scale_and_offset(sidecar)?;
        let (mut cells, mut largest, mut holding_largest) = (0, 0.0, 0);
        let lengths = match self.decoder.get_chunk_type() {
            ChunkType::Strip => Tag::StripByteCounts,
            ChunkType::Tile => Tag::TileByteCounts,
        };
        let lengths = self.tag(lengths, Value::into_u64_vec)?.unwrap_or_default();
        let (chunk_width, chunk_height) = self.decoder.chunk_dimensions();
        let bits = self.number(Tag::BitsPerSample)?.unwrap_or_default();
        let row_bytes = chunk_width as usize * bits as usize / 8;
        let across = self.size[0].div_ceil(chunk_width);
        for chunk in 0..across * self.size[1].div_ceil(chunk_height) {
            // A sparse file leaves out the chunks that have no data.
            if lengths.get(chunk as usize) == Some(&0) {
                continue;
            }
            // A tile is read whole, with its padding past the raster's edge. Row by row, the LZW
            // reader of `tiff` 0.11 can take the end of a sound tile for damage.
            let mut decoded = DecodingResult::U8(Vec::new());
            self.decoder
                .read_chunk_to_buffer(&mut decoded, chunk, row_bytes)
                .map_err(|error| failure(self.file, error))?;
            let (left, top) = (chunk % across * chunk_width, chunk / across * chunk_height);
            for (at, stored) in (0..).zip(values(decoded, no_data)) {
                let value = stored * scale + offset;
                if value == 0.0 || value.is_nan() {
                    continue;
                }
                let (column, row) = (left + at % chunk_width, top + at / chunk_width);
                if column >= self.size[0] || row >= self.size[1] {
                    continue;
                }
                if !(0.0..=limits::MAGNITUDE).contains(&value) {
                    return Err(self.refuse_value(column, row, stored));
                }
                visit(column, row, value);
                cells += 1;
                if stored > largest {
                    (largest, holding_largest) = (stored, 0);
                }
                holding_largest += u64::from(stored == largest);
            }
        }
        let is_common = holding_largest > 1 && holding_largest * RARE > cells;
        Ok((is_common && LARGEST_VALUES.contains(&largest)).then(|| {
            format!(
                "{holding_largest} cells hold {largest}, and each counts as that much demand; if \
                 that value means no data, say so with `gdal_translate -a_nodata {largest} FILE \
                 out.tif`"
            )
        }))
    }

    fn refuse_value(&self, column: u32, row: u32, value: f64) -> Error {
        let value = if value.abs() > limits::MAGNITUDE {
            format!("{value:e}")
        } else {
            value.to_string()
        };
        let cause = format!(
            "the cell in row {row} and column {column}, counting from 0, holds {value}, which is no \
             demand; if that value means no data, say so with `gdal_translate -a_nodata {value} \
             FILE out.tif`"
        );
        Error::new(self.file, cause)
    }
}

/// The values of a strip or a tile, with NaN for no data.
fn values(decoded: DecodingResult, no_data: Option<f64>) -> Vec<f64> {
    fn widened<T: Into<f64>>(values: Vec<T>) -> Vec<f64> {
        values.into_iter().map(Into::into).collect()
    }
    // The no-data value is text, which writers round to as few as six digits.
    let tolerance = match decoded {
        DecodingResult::F32(_) | DecodingResult::F64(_) => 2e-6,
        _ => 0.0,
    };
    let mut values = match decoded {
        DecodingResult::U8(values) => widened(values),
        DecodingResult::U16(values) => widened(values),
        DecodingResult::U32(values) => widened(values),
        DecodingResult::I8(values) => widened(values),
        DecodingResult::I16(values) => widened(values),
        DecodingResult::I32(values) => widened(values),
        DecodingResult::F16(values) => widened(values),
        DecodingResult::F32(values) => widened(values),
        DecodingResult::F64(values) => values,
        DecodingResult::U64(values) => values.into_iter().map(|it| it as f64).collect(),
        DecodingResult::I64(values) => values.into_iter().map(|it| it as f64).collect(),
    };
    if let Some(no_data) = no_data {
        let margin = tolerance * no_data.abs();
        for value in &mut values {
            if *value == no_data || no_data.is_finite() && (*value - no_data).abs() <= margin {
                *value = f64::NAN;
            }
        }
    }
    values
}
