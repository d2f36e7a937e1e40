//! Puts the files of an earlier version of a program in a temporary folder, where it can run.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::Store;
use super::versions::MAX_KEPT_BYTES;
use crate::Key;
use crate::program::paths::{levels_above, normalised};
use crate::program::{Program, SHORT_ID};

/// A copy of a version's files, which lasts as long as this value.
pub(crate) struct Restored {
    _root: TempDir,
    /// What stands for the folder of the experiment.
    pub(crate) folder: PathBuf,
    pub(crate) program: Program,
}

impl Store {
    /// Restores the version with this key. Every other file of the experiment's folder `original`
    /// appears as a link, so that the program finds its data and its interpreter.
    pub(crate) fn restore(&self, key: &Key, original: Option<&Path>) -> Result<Restored, String> {
        let not_kept = || {
            format!(
                "the store does not have the files of version {key:.SHORT_ID$} (it keeps up to {} \
                 MB for each version, and none from coverlab 0.1.0)",
                MAX_KEPT_BYTES >> 20
            )
        };
        let fault = |cause: &dyn std::fmt::Display| {
            format!("version {key:.SHORT_ID$} cannot be restored: {cause}")
        };
        let version = self.version(key).ok_or_else(not_kept)?;
        let mut files = Vec::from_iter(&version.files);
        // A file that is named by its absolute path can be used only where it is.
        files.retain(|(name, _)| Path::new(name).is_relative());
        let levels = files.iter().map(|(name, _)| levels_above(name.as_ref()));
        let levels = levels.max().unwrap_or(0);

        let root = tempfile::tempdir().map_err(|cause| fault(&cause))?;
        let original = original.and_then(|folder| folder.canonicalize().ok());
        let mut folder = root.path().to_owned();
        for level in (0..levels).rev() {
            let above = original.as_ref().and_then(|it| it.ancestors().nth(level));
            folder.push(above.and_then(Path::file_name).unwrap_or(OsStr::new("_")));
        }
        fs::create_dir_all(&folder).map_err(|cause| fault(&cause))?;
        for (name, file) in files {
            let content = self.file(&file.digest).ok_or_else(not_kept)?;
            let written = file.write(&normalised(&folder.join(name)), &content);
            written.map_err(|cause| fault(&cause))?;
        }
        if let Some(original) = &original
            && let Some(top) = original.ancestors().nth(levels)
        {
            let keyed = version.program.keyed_files(original);
            let keyed = keyed.iter().map(|name| normalised(&original.join(name)));
            link_others(top, root.path(), &keyed.collect());
        }
        Ok(Restored {
            _root: root,
            folder,
            program: version.program,
        })
    }
}

/// Links what `copy` lacks of `original`, apart from the files that the program's key would cover
/// today. A link that fails shows when the program misses its file.
fn link_others(original: &Path, copy: &Path, keyed: &BTreeSet<PathBuf>) {
    for entry in fs::read_dir(original).into_iter().flatten().flatten() {
        let (source, target) = (entry.path(), copy.join(entry.file_name()));
        let first_keyed = keyed.range(source.clone()..).next();
        let holds_keyed = first_keyed.is_some_and(|file| file.starts_with(&source));
        if target.is_dir() {
            link_others(&source, &target, keyed);
        } else if !holds_keyed && entry.file_name() != "__pycache__" {
            let _ = std::os::unix::fs::symlink(&source, &target);
        }
    }
}
