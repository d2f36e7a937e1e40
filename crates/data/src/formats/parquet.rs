//! Parquet, which a decoder outside this crate turns into a table in memory.
//!
//! The decoder is built on polars, which takes minutes to compile. Handing it in at run time lets
//! this crate and those above it be compiled beside polars, and not after it.

use super::guard::guarded;
use super::{MemoryTable, foreign};
use crate::{Error, limits};

/// How large a table may be once it is unpacked.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct SizeLimits {
    /// Rows times columns.
    pub cells: usize,
    /// The bytes of the unpacked pages, and also those of all texts and geometries.
    pub bytes: usize,
}

/// Decodes the bytes of a Parquet file, or says why it cannot. It may panic on a damaged file.
#[doc(hidden)]
pub type ParquetDecoder = fn(Vec<u8>, SizeLimits) -> Result<MemoryTable, String>;

/// A table of text may start with the same four letters, but no binary header follows them there.
pub(super) fn is_parquet(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PAR1\x15") || bytes.starts_with(b"PAR1") && bytes.ends_with(b"\0PAR1")
}

pub(super) fn table(
    file: &str,
    bytes: Vec<u8>,
    decoder: Option<ParquetDecoder>,
) -> Result<MemoryTable, Error> {
    let Some(decode) = decoder else {
        return Err(Error::new(
            file,
            foreign::advice("a Parquet file", foreign::PANDAS),
        ));
    };
    let limits = SizeLimits {
        cells: limits::CELLS,
        bytes: limits::FILE_BYTES as usize,
    };
    guarded(|| decode(bytes, limits))
        .unwrap_or_else(|| Err("a part of it is damaged".into()))
        .map_err(|cause| Error::unreadable(file, "Parquet file", cause))
}
