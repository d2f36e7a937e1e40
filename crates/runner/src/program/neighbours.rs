//! Code near an outside solver that its key does not cover. Each result notes its digests, so that
//! a change shows.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use super::paths::{normalised, seen_from};
use super::{Program, digests, imports, is_code, is_script};
use crate::Key;

const MAX_NEIGHBOURS: usize = 100;
const MAX_IMPORTS: usize = 1000;
/// A larger file is not searched for the names of its neighbours.
const MAX_SCRIPT_BYTES: u64 = 1 << 20;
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
        let digest = |name: &String| Some((name.clone(), program.short_digest(name, folder)?));
        names.iter().filter_map(digest).collect()
    }
}

impl Program {
    /// The short digest of a neighbour as it is now; `None` if it is gone.
    pub(crate) fn short_digest(&self, name: &str, folder: &Path) -> Option<String> {
        let entry = if name.starts_with(ON_THE_PATH) {
            self.on_the_path(folder)?.to_str()?.to_owned()
        } else {
            name.to_owned()
        };
        let digest = digests::of_entry(&entry, folder, &mut Vec::new()).ok()?;
        Some(format!("{digest:.12}"))
    }

    /// Adds to `watched` the short digest of each of these loaded modules that the key does not
    /// cover.
    pub(crate) fn watch_imports(
        &self,
        files: &[String],
        folder: &Path,
        watched: &mut BTreeMap<String, String>,
    ) {
        let Ok(home) = folder.canonicalize() else {
            return;
        };
        let real = |name: &String| home.join(name).canonicalize().ok();
        let keyed: BTreeSet<_> = self.keyed_files(folder).iter().filter_map(real).collect();
        for file in files.iter().take(MAX_IMPORTS).filter_map(real) {
            let name = seen_from(&home, &file).to_string_lossy().into_owned();
            if file.is_file()
                && !keyed.contains(&file)
                && watched.len() < MAX_IMPORTS
                && let Some(digest) = self.short_digest(&name, folder)
            {
                watched.entry(name).or_insert(digest);
            }
        }
    }

    /// The neighbours that the command or its code names, and so most likely uses.
    pub(crate) fn named_neighbours(&self, folder: &Path) -> Vec<String> {
        let mut named: Vec<String> = self
            .mentioned(folder)
            .into_iter()
            .map(String::from)
            .collect();
        let mut others = self.neighbours(folder);
        let mut text = text_of(&self.keyed_files(folder), folder) + &text_of(&named, folder);
        loop {
            let more: Vec<String> = others
                .extract_if(.., |name| is_named_in(name, &text))
                .collect();
            if more.is_empty() {
                return [named, self.modules_on_the_python_path(folder)].concat();
            }
            text = text_of(&more, folder);
            named.extend(more);
        }
    }

    /// `PYTHONPATH` may differ from one shell to the next, so what it leads to is in no key.
    fn modules_on_the_python_path(&self, folder: &Path) -> Vec<String> {
        let (Some(path), Ok(home)) = (std::env::var_os("PYTHONPATH"), folder.canonicalize()) else {
            return Vec::new();
        };
        let mut roots: Vec<_> = std::env::split_paths(&path).collect();
        roots.retain(|root| !root.ends_with("site-packages") && !root.ends_with("dist-packages"));
        for root in &mut roots {
            *root = seen_from(&home, &normalised(&home.join(&root)));
        }
        self.unkeyed_modules(&roots, folder)
    }

    /// Whether the key covers every Python module that the program can load from beside it. If so,
    /// this gives its code.
    fn code_with_plain_imports(&self, folder: &Path) -> Option<String> {
        let keyed = self.keyed_files(folder);
        let scripts = keyed.iter().filter(|name| is_script(&folder.join(name)));
        let is_python = |name: &String| self.is_python(name.as_ref(), folder);
        let is_all_python = scripts.clone().next().is_some() && scripts.clone().all(is_python);
        let code = text_of(&keyed, folder);
        (is_all_python && !imports::has_computed_imports(&code)).then_some(code)
    }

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
        if let Some(program) = self.arguments().first()
            && self.covers_no_code(folder)
        {
            names.insert(format!("{ON_THE_PATH}{program}"));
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
        if let Some(code) = self.code_with_plain_imports(folder) {
            let named_in = code + &self.arguments().join(" ");
            names.retain(|name| !name.ends_with(".py") || is_named_in(name, &named_in));
        }
        names.retain(|name| {
            self.entries()
                .all(|entry| folder.join(entry) != folder.join(name))
        });
        let beside = names.into_iter().take(MAX_NEIGHBOURS);
        beside
            .chain(self.modules_on_the_python_path(folder))
            .collect()
    }
}

/// The content of the small scripts among these files.
fn text_of(files: &[String], folder: &Path) -> String {
    let mut text = String::new();
    for path in files.iter().map(|name| folder.join(name)) {
        if is_script(&path) && path.metadata().is_ok_and(|it| it.len() <= MAX_SCRIPT_BYTES) {
            text += &String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default());
        }
    }
    text
}

fn is_named_in(neighbour: &str, text: &str) -> bool {
    text.contains(neighbour.rsplit('/').next().unwrap_or(neighbour))
}
