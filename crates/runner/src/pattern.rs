//! Globs of files, relative to an experiment's folder.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

/// A name with a wildcard in it is a glob, unless a file has that very name.
pub(crate) fn is_glob(text: &str, folder: &Path) -> bool {
    text.contains(['*', '?', '[']) && !folder.join(text).exists()
}

/// The paths that match, in order, and relative to `folder` if the glob is. As in a shell, `*`
/// skips hidden files.
pub(crate) fn matching(text: &str, folder: &Path, most: usize) -> Result<Vec<PathBuf>, String> {
    let base = std::path::absolute(folder.join(".")).map_err(|cause| cause.to_string())?;
    let escaped = Pattern::escape(
        base.to_str()
            .ok_or("a glob needs a folder whose path is Unicode")?,
    );
    let options = MatchOptions {
        require_literal_leading_dot: true,
        ..MatchOptions::new()
    };
    let found = glob::glob_with(&Path::new(&escaped).join(text).to_string_lossy(), options);
    let mut paths = Vec::new();
    for path in found.map_err(|cause| format!("`{text:.80}` is not a glob: {}", cause.msg))? {
        let path = path.map_err(|cause| cause.to_string())?;
        let relative = path
            .strip_prefix(&base)
            .ok()
            .filter(|_| Path::new(text).is_relative());
        paths.push(relative.unwrap_or(&path).to_owned());
        if paths.len() > most {
            return Err(format!(
                "`{text:.80}` matches more than the limit of {most} files"
            ));
        }
    }
    if paths.is_empty() {
        return Err(format!("no file matches `{text:.80}`"));
    }
    Ok(paths)
}
