//! The code that has run in a store: a record of each version of a program, and the content of its
//! files.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::{Section, Store};
use crate::program::{Program, is_executable};
use crate::{Error, Key};

/// The store keeps the files of a version, or the file of a custom instance, up to this size.
pub(crate) const MAX_KEPT_BYTES: u64 = 64 << 20;

/// One version of an outside solver or of a `verify` command. Its key is that of its program.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Version {
    pub(crate) program: Program,
    /// When it first ran in this store, in seconds since 1970.
    pub(crate) first_run: u64,
    /// Every file of its code, by its path from the folder of the experiment.
    pub(crate) files: BTreeMap<String, CodeFile>,
    /// coverlab 0.1.0 left imported modules out of job keys. For such a program, this is the same
    /// program with its modules as they were when a later coverlab first ran it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) stands_for: Option<Program>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct CodeFile {
    pub(crate) digest: Key,
    pub(crate) is_executable: bool,
}

impl CodeFile {
    fn read(path: &Path) -> Option<Self> {
        Some(Self {
            digest: Key::of_reader(fs::File::open(path).ok()?).ok()?,
            is_executable: is_executable(path),
        })
    }

    /// Writes `content` as this file at `path`, with the folders above it.
    pub(crate) fn write(self, path: &Path, content: &[u8]) -> Result<(), Error> {
        let write = || {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            fs::write(path, content)?;
            if self.is_executable {
                fs::set_permissions(path, fs::Permissions::from_mode(0o755))?;
            }
            Ok(())
        };
        write().map_err(Error::store("write", path))
    }
}

impl Version {
    /// The program with its files as they are in `folder`; `None` if they have changed since the
    /// program was read.
    pub(crate) fn read(program: &Program, folder: &Path) -> Option<Self> {
        let now = SystemTime::now().duration_since(UNIX_EPOCH);
        let mut version = Self {
            program: program.clone(),
            first_run: now.unwrap_or_default().as_secs(),
            files: BTreeMap::new(),
            stands_for: None,
        };
        version.add_files(program.keyed_files(folder), folder);
        version.add_files(program.named_neighbours(folder), folder);
        program.check_files(folder).ok().map(|_| version)
    }

    fn add_files(&mut self, names: Vec<String>, folder: &Path) {
        for name in names {
            if !self.files.contains_key(&name)
                && let Some(file) = CodeFile::read(&folder.join(&name))
            {
                self.files.insert(name, file);
            }
        }
    }
}

impl Store {
    /// The record of a version, unless it is missing or damaged.
    pub(crate) fn version(&self, key: &Key) -> Option<Version> {
        let version: Version = self.get(Section::Versions, key).ok()??;
        (version.program.key() == *key).then_some(version)
    }

    /// The sound records of all versions.
    pub(crate) fn versions(&self) -> Vec<Version> {
        let keys = self.keys(Section::Versions).unwrap_or_default();
        keys.iter().filter_map(|key| self.version(key)).collect()
    }

    /// Whether the store has every file of a version.
    pub(crate) fn has_files_of(&self, version: &Version) -> bool {
        let mut files = version.files.values();
        files.all(|file| self.has(Section::Files, &file.digest))
    }

    /// Records a program whose files are in `folder`, and keeps the files if they are small enough.
    /// `imports` are further modules that it has loaded.
    pub(crate) fn keep_version(
        &self,
        program: &Program,
        folder: &Path,
        imports: &[String],
    ) -> Result<(), Error> {
        let stored = self.version(&program.key());
        let known_files = stored.as_ref().map(|version| version.files.len());
        let Some(mut version) = stored.or_else(|| Version::read(program, folder)) else {
            return Ok(());
        };
        version.add_files(imports.to_vec(), folder);
        let size = |name: &String| folder.join(name).metadata().map_or(0, |found| found.len());
        if version.files.keys().map(size).sum::<u64>() <= MAX_KEPT_BYTES {
            for (name, file) in &version.files {
                self.keep_file(&folder.join(name), &file.digest)?;
            }
        }
        if known_files == Some(version.files.len()) {
            return Ok(());
        }
        self.put(Section::Versions, &program.key(), &version)
    }

    /// Keeps the content of a file, unless it is too large or no longer has this digest.
    pub(crate) fn keep_file(&self, path: &Path, digest: &Key) -> Result<(), Error> {
        let is_small = || path.metadata().is_ok_and(|it| it.len() <= MAX_KEPT_BYTES);
        if self.has(Section::Files, digest) || !is_small() {
            return Ok(());
        }
        match fs::read(path) {
            Ok(content) if Key::of_bytes(&content) == *digest => {
                self.put_bytes(Section::Files, digest, &content)
            }
            _ => Ok(()),
        }
    }

    /// The content of a kept file, unless it is missing or damaged.
    pub(crate) fn file(&self, digest: &Key) -> Option<Vec<u8>> {
        let content = self.get_bytes(Section::Files, digest).ok()??;
        (Key::of_bytes(&content) == *digest).then_some(content)
    }
}
