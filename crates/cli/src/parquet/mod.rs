//! Parquet and GeoParquet files as tables in memory, through the decoder of polars.
//!
//! The decoder is called column by column, below polars' data frames. Those need a pool of threads,
//! which a process that Python has forked no longer has.

mod geo;
mod values;

use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use coverlab_data::{MemoryTable, SizeLimits, Values};
use polars_arrow::array::Array;
use polars_arrow::datatypes::{ArrowDataType, Field};
use polars_buffer::Buffer;
use polars_parquet::read::{
    BasicDecompressor, ColumnChunkMetadata, FileMetadata, PageReader, column_iter_to_arrays,
    infer_schema, read_metadata,
};
use polars_parquet_format::PageHeader;
use polars_parquet_format::thrift::protocol::TCompactInputProtocol;
use serde_json::Value;

/// What pandas calls the column in which it saves an index that has no name.
const UNNAMED_INDEX: &str = "__index_level_";
/// The memory in bytes that the parser of a page header may take, however small its chunk is.
const HEADER_ALLOWANCE: usize = 1 << 16;

/// Decodes a whole file. The library is given this function, since it cannot depend on polars.
#[doc(hidden)]
pub fn decode_parquet(bytes: Vec<u8>, limits: SizeLimits) -> Result<MemoryTable, String> {
    ParquetFile::open(bytes, limits)
        .and_then(ParquetFile::table)
        .map_err(|error| error.to_string())
}

struct ParquetFile {
    bytes: Buffer<u8>,
    metadata: FileMetadata,
    limits: SizeLimits,
    /// The bytes that the pages so far unpack to.
    page_bytes: usize,
    /// The bytes of the texts so far. A dictionary can repeat one text in every row.
    text_bytes: usize,
}

impl ParquetFile {
    fn open(bytes: Vec<u8>, limits: SizeLimits) -> Result<Self> {
        let metadata = read_metadata(&mut Cursor::new(&bytes))?;
        Ok(Self {
            bytes: bytes.into(),
            metadata,
            limits,
            page_bytes: 0,
            text_bytes: 0,
        })
    }

    fn table(mut self) -> Result<MemoryTable> {
        let schema = infer_schema(&self.metadata)?;
        let groups = self.metadata.row_groups.iter();
        let rows = groups.fold(0, |rows: usize, group| {
            rows.saturating_add(group.num_rows())
        });
        ensure!(
            rows.saturating_mul(schema.len().max(1)) <= self.limits.cells,
            "it has more than the limit of {} cells",
            self.limits.cells
        );
        let geometry = geo::primary_column(&self.metadata, &schema)?;
        let mut table = MemoryTable {
            rows,
            columns: Vec::new(),
            labels: None,
            shapes: None,
            systems: Vec::new(),
        };
        table.columns.extend(self.range_index(rows));
        for field in schema.iter_values() {
            let arrays = self.arrays(field)?;
            match &geometry {
                Some(geometry) if geometry.name == field.name.as_str() => {
                    table.shapes = Some(values::of_binary(&arrays)?);
                    table.systems.clone_from(&geometry.systems);
                }
                _ => {
                    let is_index = field.name.starts_with(UNNAMED_INDEX);
                    let heading = if is_index { "" } else { field.name.as_str() };
                    let empty = || Values::Numbers(vec![f64::NAN; rows]);
                    table.columns.push((
                        heading.into(),
                        values::of_cells(&arrays).unwrap_or_else(empty),
                    ));
                }
            }
        }
        Ok(table)
    }

    /// An index of pandas that has a name and counts in even steps. Only the metadata has it.
    fn range_index(&self, rows: usize) -> Option<(String, Values)> {
        let pandas: Value = serde_json::from_str(metadata_entry(&self.metadata, "pandas")?).ok()?;
        let index = &pandas["index_columns"][0];
        let (start, step) = (index["start"].as_i64()?, index["step"].as_i64()?);
        let label = |row: i64| start.checked_add(step.checked_mul(row)?);
        let labels = (0..rows as i64).map(label).collect::<Option<_>>()?;
        // A program that has dropped rows may have kept the metadata as it was.
        (label(rows as i64)? == index["stop"].as_i64()?)
            .then_some((index["name"].as_str()?.into(), Values::Integers(labels)))
    }

    /// The pieces of a column, in the order of its rows. A list or a record is no cell, and has none.
    fn arrays(&mut self, field: &Field) -> Result<Vec<Box<dyn Array>>> {
        let dtype = plain_type(field.dtype());
        let mut arrays = Vec::new();
        if dtype.is_nested() || dtype == ArrowDataType::Null {
            return Ok(arrays);
        }
        for group in &self.metadata.row_groups {
            let chunk = group
                .columns_under_root_iter(&field.name)
                .and_then(|mut chunks| chunks.next());
            let chunk = chunk.context("a column is missing")?;
            ensure!(
                chunk.num_values() == group.num_rows() as i64,
                "a column has too few or too many values"
            );
            let bytes = self.bytes_of(chunk)?;
            self.page_bytes += unpacked_size(&bytes, group.num_rows())?;
            self.check_size(self.page_bytes)?;
            if group.num_rows() > 0 {
                let most = bytes.len().max(HEADER_ALLOWANCE);
                let pages = PageReader::new(Cursor::new(bytes), chunk, Vec::new(), most);
                let pages = BasicDecompressor::new(pages, Vec::new());
                let physical = &chunk.descriptor().descriptor.primitive_type;
                let field = Field::new(field.name.clone(), dtype.clone(), field.is_nullable);
                arrays.extend(column_iter_to_arrays(vec![pages], vec![physical], field, None)?.0);
            }
        }
        self.text_bytes += arrays
            .iter()
            .map(|array| values::text_bytes(array.as_ref()))
            .sum::<usize>();
        self.check_size(self.text_bytes)?;
        Ok(arrays)
    }

    fn check_size(&self, bytes: usize) -> Result<()> {
        let limit = self.limits.bytes;
        ensure!(
            bytes <= limit,
            "it unpacks to more than the limit of {} MiB",
            limit >> 20
        );
        Ok(())
    }

    fn bytes_of(&self, chunk: &ColumnChunkMetadata) -> Result<Buffer<u8>> {
        let range = chunk.byte_range();
        ensure!(
            range.start <= range.end && range.end <= self.bytes.len() as u64,
            "it is cut short"
        );
        Ok(self
            .bytes
            .clone()
            .sliced(range.start as usize..range.end as usize))
    }
}

fn metadata_entry<'a>(metadata: &'a FileMetadata, key: &str) -> Option<&'a str> {
    let mut entries = metadata.key_value_metadata().iter().flatten();
    entries.find(|entry| entry.key == key)?.value.as_deref()
}

/// What the pages of a column's chunk claim to unpack to. The decoder sets memory aside by their
/// claims, so those are checked before any page is unpacked.
fn unpacked_size(mut chunk: &[u8], rows: usize) -> Result<usize> {
    let (mut bytes, mut values) = (0, 0);
    while values < rows {
        let most = chunk.len().max(HEADER_ALLOWANCE);
        let header =
            PageHeader::read_from_in_protocol(&mut TCompactInputProtocol::new(&mut chunk, most))?;
        let in_dictionary = header.dictionary_page_header.map_or(0, |it| it.num_values);
        bytes += usize::try_from(header.uncompressed_page_size)?.max(in_dictionary.try_into()?);
        let counts = [
            header.data_page_header.map(|it| it.num_values),
            header.data_page_header_v2.map(|it| it.num_values),
        ];
        for count in counts.into_iter().flatten() {
            values += usize::try_from(count)?;
        }
        chunk = chunk
            .get(usize::try_from(header.compressed_page_size)?..)
            .context("it is cut short")?;
    }
    ensure!(
        values == rows,
        "a column has {values} values for {rows} rows"
    );
    Ok(bytes)
}

/// The type in which a column is decoded: a category as its values, and every text as a view.
fn plain_type(dtype: &ArrowDataType) -> ArrowDataType {
    match dtype.to_storage() {
        ArrowDataType::Dictionary(_, values, _) => plain_type(values),
        ArrowDataType::Utf8 | ArrowDataType::LargeUtf8 => ArrowDataType::Utf8View,
        ArrowDataType::Binary | ArrowDataType::LargeBinary => ArrowDataType::BinaryView,
        other => other.clone(),
    }
}
