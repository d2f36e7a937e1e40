//! Code near an outside solver that its key does not cover. Each result notes its digests, so that
//! a change shows.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Program, digests, is_code, is_script};
use crate::Key;

const MAX_NEIGHBOURS: usize = 100;
/// What stands before the name of a program that is looked up on the `PATH`.
const ON_THE_PATH: &str = "PATH:";

/// Lists the neighbours of each program once, since a solver may fill its folder with files.
#[derive(Default)]
pub(crate) struct Watch {
    listed: Mutex<BTreeMap<Key, Arc<[String]>>>,
}

impl Watch {
    /// The short digest of each neighbour, as it is now.
    pub(crate) fn digests(&self, program: &Program, folder: &Path) -> BTreeMap<String, String> {
        let id = Key::of_json(&(program, folder.to_string_lossy()));
        let mut listed = self.listed.lock().unwrap_or_else(PoisonError::into_inner);
        let names = listed
            .entry(id)
            .or_insert_with(|| program.neighbours(folder).into())
            .clone();
        drop(listed);
        let digest = |name: &String| {
            let entry = if name.starts_with(ON_THE_PATH) {
                program.on_the_path(folder)?.to_str()?.to_owned()
            } else {
                name.clone()
            };
            Some((
                name.clone(),
                format!(
                    "{:.12}",
                    digests::of_entry(&entry, folder, &mut Vec::new()).ok()?
                ),
            ))
        };
        names.iter().filter_map(digest).collect()
    }
}

impl Program {
    /// The files that an argument mentions without being one, as in `sh -c "python3 solver.py"` or
    /// `--script=a.py`.
    fn mentioned(&self, folder: &Path) -> Vec<&str> {
        let words = self
            .arguments()
            .iter()
            .flat_map(|it| it.split([' ', '\n', '=', ';', ':', '"', '\'', '(', ')']));
        let is_script_here = |path: &Path| path.is_file() && is_script(path);
        words
            .filter(|word| Path::new(word).is_relative() && is_script_here(&folder.join(word)))
            .collect()
    }

    /// Whether the arguments hold all the code, as in `sh -c "echo …"`.
    fn is_inline(&self, folder: &Path) -> bool {
        self.arguments()
            .iter()
            .any(|argument| argument == "-c" || argument == "-e")
            && self.mentioned(folder).is_empty()
    }

    /// Whether a change to the solver would leave its key as it is.
    pub(crate) fn covers_no_code(&self, folder: &Path) -> bool {
        !self.covers_code(folder) && !self.is_inline(folder)
    }

    /// Scripts and Python packages beside the solver's own files, and the program itself if nothing
    /// else is its code.
    fn neighbours(&self, folder: &Path) -> Vec<String> {
        let mut names: BTreeSet<String> = self
            .mentioned(folder)
            .into_iter()
            .map(String::from)
            .collect();
        let scripts = names
            .iter()
            .map(String::as_str)
            .chain(self.entries())
            .map(Path::new);
        let scripts = scripts.filter(|script| is_script(&folder.join(script)));
        let mut places: BTreeSet<_> = scripts
            .filter_map(|script| Some(script.parent()?.to_owned()))
            .collect();
        // The folder of an installed interpreter is full of other people's programs.
        places.retain(|place| !place.ends_with("bin"));
        if self.covers_no_code(folder) {
            names.insert(format!("{ON_THE_PATH}{}", self.arguments()[0]));
            places.insert("".into());
        }
        for place in places {
            for found in std::fs::read_dir(folder.join(&place))
                .into_iter()
                .flatten()
                .flatten()
            {
                let (path, name) = (
                    found.path(),
                    place.join(found.file_name()).to_string_lossy().into_owned(),
                );
                if is_code(&path) && !found.file_name().to_string_lossy().starts_with('.') {
                    names.insert(name);
                } else if path.join("__init__.py").is_file() {
                    names.insert(format!("{name}/**/*.py"));
                }
            }
        }
        names.retain(|name| {
            self.entries()
                .all(|entry| folder.join(entry) != folder.join(name))
        });
        names.into_iter().take(MAX_NEIGHBOURS).collect()
    }
}
