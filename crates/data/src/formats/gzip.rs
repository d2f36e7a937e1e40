//! A file that gzip has packed, within the limit of size once unpacked.

use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use super::text;
use crate::{Error, limits};

pub(super) const SIGNATURE: &[u8] = b"\x1f\x8b";

pub(super) fn unpack(file: &str, packed: &[u8]) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    MultiGzDecoder::new(packed)
        .take(limits::FILE_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| Error::unreadable(file, "gzip file", error))?;
    if bytes.len() as u64 > limits::FILE_BYTES {
        let limit = text::byte_count(limits::FILE_BYTES);
        return Err(Error::new(
            file,
            format!("the file unpacks to more than the limit of {limit}"),
        ));
    }
    Ok(bytes)
}

/// The path without its `.gz`, which is the name that the files beside it go by.
pub(crate) fn unpacked_name(path: &Path) -> PathBuf {
    match path.extension() {
        Some(end) if end.eq_ignore_ascii_case("gz") => path.with_extension(""),
        _ => path.into(),
    }
}
