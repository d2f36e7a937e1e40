//! Claims on jobs: file locks, which the kernel drops when their process dies.
//!
//! A claim only saves work. Two runners that both do a job write the same result, so nothing
//! depends on the locks of a shared file system being sound.

use std::fs::{self, File, TryLockError};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::disk::is_gone;

/// After this many files that vanish under it, a runner goes ahead without a lock.
const TRIES: usize = 100;

/// The right to run a job, for as long as this value lives.
pub(crate) struct Claim {
    path: PathBuf,
    _locked: Option<File>,
}

impl Claim {
    /// `None` if another process holds it.
    pub(super) fn take(path: PathBuf) -> io::Result<Option<Self>> {
        let open = || {
            File::options()
                .write(true)
                .create(true)
                .truncate(false)
                .open(&path)
        };
        for _ in 0..TRIES {
            let file = match open().or_else(|_| {
                path.parent()
                    .map_or(Ok(()), fs::create_dir_all)
                    .and_then(|()| open())
            }) {
                Err(error) if is_gone(&error) => continue,
                file => file?,
            };
            // Any other error means a file system without locks, where every runner goes ahead.
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                return Ok(None);
            }
            // The last holder may have removed the file between our opening and our locking it.
            if let (Ok(locked), Ok(current)) = (file.metadata(), fs::metadata(&path))
                && locked.ino() == current.ino()
            {
                return Ok(Some(Self {
                    path,
                    _locked: Some(file),
                }));
            }
        }
        Ok(Some(Self {
            path,
            _locked: None,
        }))
    }

    pub(super) fn is_held(path: &Path) -> bool {
        File::open(path)
            .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        // A file that stays behind holds no lock, and is taken over by the next claim.
        let _ = fs::remove_file(&self.path);
    }
}
