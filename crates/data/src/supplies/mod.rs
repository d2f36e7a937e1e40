//! What a program hands over in place of files, each under the name by which the settings know it.

pub(crate) mod matrix;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::formats::Encoding;

use crate::Error;
use crate::formats::{Content, MemoryTable, ParquetDecoder};
use crate::supplies::matrix::Matrix;

/// What stands in for a file.
#[doc(hidden)]
pub enum Supply {
    /// For any file.
    Table(MemoryTable),
    /// For `costs` alone.
    Matrix(Matrix),
}

/// Reading takes a supply away, since a matrix may be too large to copy.
#[derive(Default)]
pub(crate) struct Supplies {
    by_name: Mutex<BTreeMap<PathBuf, Supply>>,
    pub(crate) parquet: Option<ParquetDecoder>,
}

impl Supplies {
    fn all(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Supply>> {
        self.by_name.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn add(&self, name: PathBuf, supply: Supply) {
        self.all().insert(name, supply);
    }

    /// The table of this name, or else what the file holds.
    pub(crate) fn content(
        &self,
        path: &Path,
        encoding: Option<Encoding>,
    ) -> Result<Content, Error> {
        let supply = self.all().remove(path);
        match supply {
            Some(Supply::Table(table)) => Ok(Content::Memory(table)),
            Some(Supply::Matrix(_)) => Err(Error::new(path.display(), "expected a table")),
            None => Content::read(path, encoding, self.parquet),
        }
    }

    pub(crate) fn matrix(&self, path: &Path) -> Option<Matrix> {
        let mut all = self.all();
        match all.remove(path)? {
            Supply::Matrix(matrix) => Some(matrix),
            table => {
                all.insert(path.into(), table);
                None
            }
        }
    }
}
