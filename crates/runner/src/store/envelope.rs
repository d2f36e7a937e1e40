//! The form of every file in the store: one header line with the format and a checksum, then the
//! content.

use std::path::Path;

use super::disk;
use crate::{Error, Key};

/// The format of the store. A later one must still read every earlier one.
const FORMAT: u32 = 1;

/// The header line and the content.
pub(super) fn seal(content: &[u8]) -> Vec<u8> {
    [
        format!("coverlab {FORMAT} {}\n", checksum(FORMAT, content)).as_bytes(),
        content,
    ]
    .concat()
}

/// The content of a file, if it exists and is whole.
pub(super) fn read(path: &Path) -> Result<Option<Vec<u8>>, Error> {
    let damaged = |cause: &str| Error::Damaged {
        path: path.into(),
        cause: cause.into(),
    };
    let mut bytes = match disk::read(path) {
        Ok(Some(bytes)) => bytes,
        Ok(None) => return Ok(None),
        Err(cause) if disk::is_fault_of_the_file(path, &cause) => {
            return Err(damaged(&format!("it cannot be read: {cause}")));
        }
        Err(cause) => return Err(Error::store("read", path)(cause)),
    };
    let (start, format, sum) = header(&bytes).ok_or_else(|| damaged("its header is missing"))?;
    if sum != checksum(format, &bytes[start..]) {
        return Err(damaged("its checksum does not match"));
    }
    if format != FORMAT {
        return Err(Error::Newer {
            path: path.into(),
            format,
        });
    }
    bytes.drain(..start);
    Ok(Some(bytes))
}

fn header(bytes: &[u8]) -> Option<(usize, u32, Key)> {
    let end = bytes.iter().take(100).position(|&byte| byte == b'\n')?;
    let (format, sum) = std::str::from_utf8(&bytes[..end])
        .ok()?
        .strip_prefix("coverlab ")?
        .split_once(' ')?;
    Some((end + 1, format.parse().ok()?, sum.parse().ok()?))
}

/// The format is part of the sum, so that a flipped digit is damage and not a newer format.
fn checksum(format: u32, content: &[u8]) -> Key {
    Key::of_bytes(&[format!("{format}\n").as_bytes(), content].concat())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use proptest::prelude::*;
    use proptest::sample::Index;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_file_reads_back_whole_and_any_cut_or_flip_is_damage(
            content: Vec<u8>,
            at: Index,
            flip in 1..=255_u8,
        ) {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("a/b");
            disk::write(
                &path,
                &folder.path().join("tmp"),
                &seal(&content),
                disk::Existing::Replace,
            )
            .unwrap();
            prop_assert_eq!(read(&path).unwrap(), Some(content));
            let mut bytes = fs::read(&path).unwrap();
            let at = at.index(bytes.len());
            bytes[at] ^= flip;
            for broken in [&bytes[..at], &bytes] {
                fs::write(&path, broken).unwrap();
                let is_damage = matches!(read(&path), Err(Error::Damaged { .. }));
                prop_assert!(is_damage);
            }
        }
    }

    #[test]
    fn a_later_format_is_not_damage() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, format!("coverlab 2 {}\nnew", checksum(2, b"new"))).unwrap();
        assert!(matches!(
            read(file.path()),
            Err(Error::Newer { format: 2, .. })
        ));
    }
}
