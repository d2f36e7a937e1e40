//! What can go wrong between an experiment file and its results.

use std::io;
use std::path::{Path, PathBuf};

/// An error of the runner. Its text is written for the user.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A mistake in an experiment file.
    #[error("{file}:{line}: {cause}")]
    Experiment {
        /// Its name.
        file: String,
        /// From 1.
        line: usize,
        /// What is wrong there.
        cause: String,
    },
    /// A file that cannot be read as input.
    #[error(transparent)]
    Data(#[from] coverlab_data::Error),
    /// The store cannot be read or written.
    #[error("cannot {action} {}: {cause}{}", path.display(), advice(cause))]
    Store {
        /// What was tried, such as `write`.
        action: &'static str,
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file of the store is not as it was written.
    #[error("{} is damaged: {cause}", path.display())]
    Damaged {
        /// The file.
        path: PathBuf,
        /// How that shows.
        cause: String,
    },
    /// A file of the store is from a later release.
    #[error(
        "{} has format {format}, which is newer than this version of coverlab can read; upgrade \
         coverlab",
        path.display(),
    )]
    Newer {
        /// The file.
        path: PathBuf,
        /// The version of its format.
        format: u32,
    },
    /// Slurm is missing or refuses.
    #[error("{0}")]
    Slurm(String),
    /// A request that cannot be met.
    #[error("{0}")]
    Input(String),
}

impl Error {
    /// Makes the mapping from an I/O error on a file of the store.
    pub(crate) fn store(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Store {
            action,
            path: path.into(),
            cause,
        }
    }
}

fn advice(cause: &io::Error) -> &'static str {
    match cause.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge => {
            ". Finished results are safe: free some space and run the same command again"
        }
        io::ErrorKind::ReadOnlyFilesystem | io::ErrorKind::PermissionDenied => {
            ". Finished results are safe: make the store writable, or choose another with --store"
        }
        io::ErrorKind::NotADirectory => ". A store is a folder; choose another with --store",
        _ => "",
    }
}
