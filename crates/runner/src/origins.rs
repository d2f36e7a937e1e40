//! The store remembers which experiments have run in it, so that `gc` can find them, also after a
//! move.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::program::paths::normalised;
use crate::store::Section;
use crate::{Error, Key, Size, Store};

/// Where an experiment that has used a store comes from.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Origin {
    /// A file, by its absolute path.
    File(PathBuf, Size),
    /// An experiment of `reproduce`, by name.
    BuiltIn(String, Size),
}

impl Store {
    /// Notes that an experiment uses this store.
    pub fn remember(&self, origin: &Origin) -> Result<(), Error> {
        let json = to_json(origin)?;
        let key = Key::of_bytes(&json);
        for (section, content) in [
            (Section::Experiments, json),
            (Section::Homes, to_json(&plain(self.root()))?),
        ] {
            if self.get_bytes(section, &key).ok().flatten().as_ref() != Some(&content) {
                self.put_bytes(section, &key, &content)?;
            }
        }
        Ok(())
    }

    /// Where an experiment's file may be now: where it was, and where it would be had it moved with
    /// this store.
    pub fn whereabouts(&self, origin: &Origin) -> Vec<PathBuf> {
        let Origin::File(file, _) = origin else {
            return Vec::new();
        };
        let home = to_json(origin)
            .and_then(|json| self.get::<PathBuf>(Section::Homes, &Key::of_bytes(&json)));
        let (root, old, mut places) = (plain(self.root()), plain(file), vec![file.clone()]);
        match home {
            Ok(Some(home)) if home == root => {}
            Ok(Some(home)) => {
                let mut levels = home.ancestors().zip(root.ancestors());
                places.extend(
                    levels.find_map(|(then, now)| Some(now.join(old.strip_prefix(then).ok()?))),
                );
            }
            // The builds of commit f507196 did not note where the store was, so any end of the old
            // path may fit beside it.
            _ => {
                let ends = old
                    .ancestors()
                    .skip(1)
                    .filter_map(|start| old.strip_prefix(start).ok());
                let mut guesses = ends.filter_map(|end| Some(root.parent()?.join(end)));
                places.extend(guesses.find(|guess| !file.exists() && guess.exists()));
            }
        }
        places
    }

    /// The experiments that have used this store.
    pub fn origins(&self) -> Result<Vec<Origin>, Error> {
        let keys = self.keys(Section::Experiments)?;
        keys.iter()
            .filter_map(|key| self.get(Section::Experiments, key).transpose())
            .collect()
    }
}

fn to_json(value: &impl Serialize) -> Result<Vec<u8>, Error> {
    serde_json::to_vec(value)
        .map_err(|_| Error::Input("the path of the experiment or its store is not Unicode".into()))
}

/// The absolute path with no `..` in it, whether or not it exists.
fn plain(path: &Path) -> PathBuf {
    normalised(&std::path::absolute(path).unwrap_or_else(|_| path.into()))
}
