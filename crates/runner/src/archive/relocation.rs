//! Takes the absolute paths out of an experiment, and out of everything that quotes it.
//!
//! A path in a command or a parameter is part of job keys, so an archive gives such jobs new keys.
//! One table of replacements serves the experiment's text, the records and the results, which
//! therefore still fit each other.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::program::is_interpreter;
use crate::yaml::Node;
use crate::{Error, Key};

/// These folders are the same on every machine, and name nobody.
const SYSTEM_FOLDERS: [&str; 7] = [
    "/bin/", "/dev/", "/etc/", "/lib/", "/proc/", "/sbin/", "/usr/",
];

/// A path below one of so many folders above the experiment's stays whole, as a relative path.
const LEVELS_ABOVE: usize = 2;

#[derive(Default)]
pub(super) struct Relocation {
    /// Each folder to take out, with a slash at its end, and what stands in its place.
    folders: BTreeMap<String, String>,
    /// Those of them below which a path stays whole.
    roots: Vec<String>,
    /// The new keys of programs and instances.
    keys: HashMap<String, String>,
}

/// Whether a folder lies so deep that the names below it are not those of users.
fn is_deep(folder: &Path) -> bool {
    folder.components().count() > 2
}

/// The folder of an absolute path outside the system's folders, with its slash. Of a glob, it is
/// the folder before any wildcard.
fn folder_of(path: &str) -> Option<&str> {
    let fixed = match path.split_once(['*', '?', '[']) {
        Some((fixed, _)) => fixed,
        None => path.trim_end_matches('/'),
    };
    let folder = &fixed[..=fixed.rfind('/')?];
    let is_system = SYSTEM_FOLDERS.iter().any(|it| folder.starts_with(it));
    let is_absolute = folder.starts_with('/') && !folder.starts_with("//") && folder.len() > 1;
    (is_absolute && !is_system).then_some(folder)
}

impl Relocation {
    /// For an experiment in the absolute folder `home`, whose file holds `root`. Each list of
    /// `code` has the paths of one program's files, which keep their places among each other.
    pub(super) fn new(home: &Path, root: &Node, code: &[Vec<&str>]) -> Self {
        let mut relocation = Self::default();
        for (levels, folder) in home.ancestors().take(LEVELS_ABOVE + 1).enumerate() {
            if is_deep(folder) || levels == 0 && folder.parent().is_some() {
                let relative = if levels == 0 {
                    "./".into()
                } else {
                    "../".repeat(levels)
                };
                relocation.add_root(folder, relative);
            }
        }
        for paths in code {
            let own = paths.iter().filter(|path| !is_interpreter(path));
            let mut folders = own.filter_map(|path| folder_of(path)).collect::<Vec<_>>();
            folders.retain(|folder| !relocation.is_below_a_root(folder));
            let holds_all = |it: &&Path| folders.iter().all(|own| Path::new(own).starts_with(it));
            let common = folders
                .first()
                .and_then(|it| Path::new(it).ancestors().find(holds_all));
            if let Some(common) = common.filter(|common| is_deep(common)) {
                relocation.add_root(common, "./".into());
            }
            for path in paths {
                relocation.add_path(path);
            }
        }
        relocation.add_paths_in(root);
        relocation
    }

    fn add_root(&mut self, folder: &Path, relative: String) {
        let folder = format!("{}/", folder.to_string_lossy().trim_end_matches('/'));
        self.folders.entry(folder.clone()).or_insert(relative);
        self.roots.push(folder);
    }

    fn is_below_a_root(&self, folder: &str) -> bool {
        self.roots.iter().any(|root| folder.starts_with(root))
    }

    /// The folders that are taken out.
    pub(super) fn folders(&self) -> impl Iterator<Item = &str> {
        self.folders
            .keys()
            .map(|folder| folder.trim_end_matches('/'))
    }

    fn add_paths_in(&mut self, node: &Node) {
        if let Ok(text) = node.text() {
            // A path with spaces in it is a whole value, and a path within a value has none.
            let is_one_path = text.starts_with('/') && !text.contains(" /");
            if is_one_path {
                self.add_path(text);
            } else {
                text.split(is_separator)
                    .for_each(|word| self.add_path(word));
            }
        } else if let Ok(pairs) = node.entries() {
            for (_, value) in pairs {
                self.add_paths_in(value);
            }
        } else if node.is_list() {
            for item in node.items() {
                self.add_paths_in(item);
            }
        }
    }

    fn add_path(&mut self, path: &str) {
        match folder_of(path) {
            // An installed interpreter is left to be found on the `PATH`.
            Some(folder) if is_interpreter(path) => {
                _ = self.folders.insert(folder.into(), String::new())
            }
            Some(folder) if !self.is_below_a_root(folder) => {
                _ = self.folders.insert(folder.into(), "./".into())
            }
            _ => {}
        }
    }

    pub(super) fn rename(&mut self, old: Key, new: Key) {
        self.keys.insert(old.to_string(), new.to_string());
    }

    pub(super) fn text(&self, text: &str) -> String {
        let (mut relocated, mut rest) = (String::new(), text);
        while let Some(slash) = rest.find('/') {
            relocated += &rest[..slash];
            rest = &rest[slash..];
            let starts_a_word = relocated.chars().next_back().is_none_or(is_separator);
            // Of two folders that both fit, the longer comes later in their order.
            let mut folders = self.folders.iter().rev();
            match folders.find(|it| starts_a_word && rest.starts_with(it.0)) {
                Some((folder, relative)) => {
                    relocated += relative;
                    rest = &rest[folder.len()..];
                }
                None => {
                    relocated.push('/');
                    rest = &rest[1..];
                }
            }
        }
        relocated + rest
    }

    /// A value with every text and key in its JSON form replaced.
    pub(super) fn apply<T: Serialize + DeserializeOwned>(&self, value: &T) -> Result<T, Error> {
        let json = serde_json::to_value(value).map_err(|cause| Error::Input(cause.to_string()))?;
        serde_json::from_value(self.json(json)?).map_err(|cause| Error::Input(cause.to_string()))
    }

    fn json(&self, value: Value) -> Result<Value, Error> {
        Ok(match value {
            Value::String(text) => {
                let renamed = self.keys.get(&text).cloned();
                renamed.unwrap_or_else(|| self.text(&text)).into()
            }
            Value::Array(items) => {
                let items = items.into_iter().map(|item| self.json(item));
                items.collect::<Result<Value, _>>()?
            }
            Value::Object(fields) => {
                let mut relocated = serde_json::Map::new();
                for (key, value) in fields {
                    let (key, value) = (self.text(&key), self.json(value)?);
                    if relocated.get(&key).is_some_and(|other| *other != value) {
                        return Err(clash(&key));
                    }
                    relocated.insert(key, value);
                }
                relocated.into()
            }
            other => other,
        })
    }
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || "\"'=,;:[{(<>`".contains(c)
}

pub(super) fn clash(name: &str) -> Error {
    Error::Input(format!(
        "an archive holds no absolute paths, and without their folders two different files are \
         both `{}`; name them by paths from the experiment's folder",
        name.replace('\n', " ").trim()
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn absolute_paths_lose_their_folders_and_all_else_stays() {
        let file = "\
a: [/home/ann/venv/bin/python, /home/ann/study/ops/s.py, --data=/scratch/ann/x.txt]
b: '/mnt/my data/*/town.csv'
c: [sh, -c, /usr/bin/env python3 /opt/ann/run.py > /dev/null]
d: and/or, https://example.org/a/b, 1/2  # see /home/ann/study/notes.txt
e: [/home/ann/lib/a.py, /far/ann/heuristics/b.py, /home/bob/c.txt]
";
        let root = Node::parse("e.yaml", file).unwrap();
        let code = [vec!["/far/ann/heuristics/b.py", "/far/ann/model/costs.py"]];
        assert_eq!(
            Relocation::new("/home/ann/study".as_ref(), &root, &code).text(file),
            "\
a: [python, ./ops/s.py, --data=./x.txt]
b: './*/town.csv'
c: [sh, -c, /usr/bin/env python3 ./run.py > /dev/null]
d: and/or, https://example.org/a/b, 1/2  # see ./notes.txt
e: [../lib/a.py, ./heuristics/b.py, ./c.txt]
"
        );
    }
}
