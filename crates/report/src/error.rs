//! What can go wrong while reporting.

use std::path::{Path, PathBuf};

/// Why a report, an export or a drawing could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A mistake in the `report:` block, with its line, or a store that cannot be read.
    #[error(transparent)]
    Experiment(#[from] coverlab_runner::Error),
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// The table of runs could not be built or encoded.
    #[error("cannot build the table of runs: {0}")]
    Runs(String),
    /// A plot could not be drawn.
    #[error("cannot draw: {0}")]
    Drawing(String),
    /// The results do not fit the format of an export.
    #[error("cannot export: {0}")]
    Export(String),
}

impl Error {
    /// For `map_err`.
    pub(crate) fn at(path: &Path) -> impl FnOnce(std::io::Error) -> Error {
        move |cause| Error::File {
            path: path.to_owned(),
            cause,
        }
    }
}

impl From<polars_core::error::PolarsError> for Error {
    fn from(error: polars_core::error::PolarsError) -> Self {
        Error::Runs(error.to_string())
    }
}
