//! Reading and writing that hold up on a network's file system, and through a power cut.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use rustix::io::Errno;

use crate::Error;

/// What a write does with a file that is there already.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Existing {
    Replace,
    Keep,
}

/// Writes a file whole or not at all: under a temporary name in `scratch`, synced, then renamed.
/// Says whether it did.
pub(super) fn write(
    path: &Path,
    scratch: &Path,
    bytes: &[u8],
    existing: Existing,
) -> io::Result<bool> {
    let folder = path.parent().unwrap_or(scratch);
    let attempt = || -> io::Result<()> {
        // `File::create_new` applies the umask, so a store can be shared; the default of `tempfile`
        // is private.
        let mut file = tempfile::Builder::new()
            .rand_bytes(16)
            .make_in(scratch, |path| File::create_new(path))?;
        file.as_file_mut().write_all(bytes)?;
        sync(file.as_file(), File::sync_data)?;
        match existing {
            Existing::Replace => file.persist(path)?,
            Existing::Keep => file.persist_noclobber(path)?,
        };
        sync_folder(folder)
    };
    let written = attempt().or_else(|error| {
        if !is_gone(&error) {
            return Err(error);
        }
        make_folder(scratch)?;
        make_folder(folder)?;
        attempt()
    });
    match written {
        Err(error) if error.kind() == ErrorKind::AlreadyExists && existing == Existing::Keep => {
            Ok(false)
        }
        written => written.map(|()| true),
    }
}

fn make_folder(folder: &Path) -> io::Result<()> {
    let new_levels = folder
        .ancestors()
        .take_while(|level| !level.exists())
        .count();
    fs::create_dir_all(folder)?;
    folder
        .ancestors()
        .skip(1)
        .take(new_levels)
        .try_for_each(sync_folder)
}

/// Syncs a file as far as its file system allows. The standard library asks for a full sync, which
/// an SMB share on macOS refuses although it takes a plain `fsync`. Where that is refused too, the
/// file stays unsynced, and its checksum shows any damage that a power cut does to it.
fn sync(file: &File, full_sync: fn(&File) -> io::Result<()>) -> io::Result<()> {
    let synced = match full_sync(file) {
        Err(error) if is_unsupported(&error) => rustix::fs::fsync(file).map_err(io::Error::from),
        synced => synced,
    };
    match synced {
        Err(error) if is_unsupported(&error) => Ok(()),
        synced => synced,
    }
}

/// Whether the file system lacks an operation, as opposed to having failed at it.
fn is_unsupported(error: &io::Error) -> bool {
    let refusals = [
        Errno::INVAL,
        Errno::NOSYS,
        Errno::NOTSUP,
        Errno::NOTTY,
        Errno::OPNOTSUPP,
    ];
    Errno::from_io_error(error).is_some_and(|number| refusals.contains(&number))
}

/// A new name lasts only once its folder is synced. A folder that we may not list cannot be opened
/// for that, and stays unsynced.
fn sync_folder(folder: &Path) -> io::Result<()> {
    let folder = if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    };
    match File::open(folder).and_then(|folder| sync(&folder, File::sync_all)) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(()),
        synced => synced,
    }
}

/// The bytes of a file, if it exists. One that another machine replaces meanwhile is read again.
pub(super) fn read(path: &Path) -> io::Result<Option<Vec<u8>>> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::StaleNetworkFileHandle => fs::read(path),
        bytes => bytes,
    };
    unless_gone(bytes.map(Some))
}

/// Whether an error of reading concerns this file alone, so that the rest of the store is still of
/// use.
pub(super) fn is_fault_of_the_file(path: &Path, error: &io::Error) -> bool {
    let faults = [
        Errno::ISDIR,
        Errno::ACCESS,
        Errno::IO,
        Errno::LOOP,
        Errno::BADMSG,
    ];
    Errno::from_io_error(error).is_some_and(|number| faults.contains(&number))
        && path.symlink_metadata().is_ok()
}

/// The paths in a folder, in order; none if it does not exist.
pub(crate) fn list(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let entries =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = unless_gone(entries).map_err(Error::store("list", folder))?;
    paths.sort();
    Ok(paths)
}

/// NFS calls a file stale when another machine has removed it.
pub(super) fn is_gone(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::NotFound | ErrorKind::StaleNetworkFileHandle
    )
}

/// Another process may have removed a file first, which is as good.
pub(crate) fn unless_gone<T: Default>(result: io::Result<T>) -> io::Result<T> {
    result.or_else(|error| {
        if is_gone(&error) {
            Ok(T::default())
        } else {
            Err(error)
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_keeps_leaves_the_first_file_and_no_scratch() {
        let folder = tempfile::tempdir().unwrap();
        let (path, scratch) = (folder.path().join("a/b/c"), folder.path().join("tmp"));
        let written =
            [b"one", b"two"].map(|bytes| write(&path, &scratch, bytes, Existing::Keep).unwrap());
        assert_eq!(
            (written, read(&path).unwrap()),
            ([true, false], Some(b"one".to_vec()))
        );
        assert!(list(&scratch).unwrap().is_empty());
    }
}
