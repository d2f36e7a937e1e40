//! The digests of a solver's files, folders and globs. A file is read again only when its status
//! says it may differ.

use std::collections::BTreeMap;
use std::fs::{File, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{SystemTime, UNIX_EPOCH};

use walkdir::{DirEntry, WalkDir};

use crate::Key;
use crate::pattern;

const MAX_FILES: usize = 100_000;
/// Some file systems keep times to two seconds, so a younger file could change again and keep its
/// status.
const SETTLING_SECONDS: i64 = 3;

/// The inode and size, and the times of the last change of content and of status. No write leaves
/// all as they were.
pub(crate) type Status = (u64, u64, [i64; 4]);

static KNOWN: Mutex<BTreeMap<PathBuf, (Status, Key)>> = Mutex::new(BTreeMap::new());

fn status(found: &Metadata) -> Status {
    (
        found.ino(),
        found.len(),
        [
            found.mtime(),
            found.mtime_nsec(),
            found.ctime(),
            found.ctime_nsec(),
        ],
    )
}

/// The digest of what a name in `files` stands for. The status of each file is added to `statuses`.
pub(super) fn of_entry(
    entry: &str,
    folder: &Path,
    statuses: &mut Vec<Status>,
) -> Result<Key, String> {
    let path = folder.join(entry);
    if !path.is_dir() && !pattern::is_glob(entry, folder) {
        return of_file(&path, statuses);
    }
    let mut digests = BTreeMap::new();
    for (name, path) in files_of_entry(entry, folder)? {
        digests.insert(name, of_file(&path, statuses)?);
    }
    Ok(Key::of_json(&digests))
}

/// The files that a name in `files` stands for, each by its name and with its path.
pub(super) fn files_of_entry(
    entry: &str,
    folder: &Path,
) -> Result<BTreeMap<String, PathBuf>, String> {
    let path = folder.join(entry);
    if !path.is_dir() && !pattern::is_glob(entry, folder) {
        return Ok(BTreeMap::from([(entry.into(), path)]));
    }
    let roots = if path.is_dir() {
        vec![PathBuf::from(entry)]
    } else {
        pattern::matching(entry, folder, MAX_FILES)?
    };
    let mut files = BTreeMap::new();
    for root in roots
        .iter()
        .filter(|root| !root.iter().any(|part| part == "__pycache__"))
    {
        let top = folder.join(root);
        let walk = WalkDir::new(&top).follow_links(true).sort_by_file_name();
        for found in walk
            .into_iter()
            .filter_entry(|found| found.depth() == 0 || !is_by_product(found))
        {
            let found = match found {
                Ok(found) if found.file_type().is_file() => found,
                Err(cause) if !cause.path().is_some_and(Path::is_symlink) => {
                    return Err(cause.to_string());
                }
                _ => continue,
            };
            let name = root
                .join(found.path().strip_prefix(&top).unwrap_or(found.path()))
                .to_string_lossy()
                .into_owned();
            files.insert(name, found.into_path());
            if files.len() > MAX_FILES {
                return Err(format!("`{entry}` is past the limit of {MAX_FILES} files"));
            }
        }
    }
    if files.is_empty() {
        return Err(format!("there is no file in `{entry}`"));
    }
    Ok(files)
}

/// What editors, version control, Python and the store itself leave in a folder.
fn is_by_product(found: &DirEntry) -> bool {
    let name = found.file_name().to_string_lossy();
    let is_store = || {
        found.file_type().is_dir()
            && ["experiments", "homes"]
                .iter()
                .all(|it| found.path().join(it).is_dir())
    };
    name.starts_with('.') || name.ends_with('~') || name == "__pycache__" || is_store()
}

pub(crate) fn of_file(path: &Path, statuses: &mut Vec<Status>) -> Result<Key, String> {
    let unreadable = |cause| format!("cannot read {}: {cause}", path.display());
    if !path.metadata().map_err(unreadable)?.is_file() {
        return Err(format!("{} is neither a file nor a folder", path.display()));
    }
    // Opening a file makes NFS ask the server for its status.
    let file = File::open(path).map_err(unreadable)?;
    let found = file.metadata().map_err(unreadable)?;
    statuses.push(status(&found));
    let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(&(then, digest)) = known().get(path)
        && then == status(&found)
    {
        return Ok(digest);
    }
    let now = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default()
        .as_secs() as i64;
    let digest = Key::of_reader(file).map_err(unreadable)?;
    if (now - found.ctime()).abs() > SETTLING_SECONDS {
        known().insert(path.into(), (status(&found), digest));
    }
    Ok(digest)
}
