//! Writes a user's output files so that a failure leaves the earlier files as they were.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// Files that are written under temporary names, and take their own names together.
#[derive(Default)]
pub struct StagedFiles(Vec<(TempPath, PathBuf)>);

impl StagedFiles {
    /// Stages the content of `path`, and makes the folders above it.
    pub fn add(&mut self, path: &Path, content: &[u8]) -> io::Result<()> {
        self.add_with(path, |file| file.write_all(content))
    }

    /// The same, with the content that `write` gives. A device or a pipe is written at once.
    pub fn add_with(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> io::Result<()> {
        let earlier = path.metadata().ok();
        // `/dev/stdout` may lead to a file that the shell holds open.
        if earlier.as_ref().is_some_and(|it| !it.is_file())
            || path.starts_with("/dev") && path.is_symlink()
        {
            return write(&mut File::create(path)?);
        }
        // A link stays a link, and the file behind it is replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        let folder = target.parent().filter(|it| !it.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        write(file.as_file_mut())?;
        if let Some(earlier) = earlier {
            // Some file systems have no permissions.
            let _ = file.as_file().set_permissions(earlier.permissions());
        }
        self.0.push((file.into_temp_path(), target));
        Ok(())
    }

    /// Gives every file its name, in the order in which they were added.
    pub fn commit(self) -> io::Result<()> {
        let mut files = self.0.into_iter();
        files.try_for_each(|(file, target)| file.persist(target).map_err(|failed| failed.error))
    }
}

/// Writes one file and the folders above it.
pub fn write_whole(path: &Path, content: &[u8]) -> io::Result<()> {
    let mut staged = StagedFiles::default();
    staged.add(path, content)?;
    staged.commit()
}
