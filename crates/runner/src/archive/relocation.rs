//! Takes the absolute paths out of an experiment, and out of everything that quotes it.
//!
//! A path in a command or a parameter is part of job keys, so an archive gives such jobs new keys.
//! One table of replacements serves the experiment's text, the records and the results, which
//! therefore still fit each other.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::yaml::Node;
use crate::{Error, Key};

/// These folders are the same on every machine, and name nobody.
const SYSTEM_FOLDERS: [&str; 7] = [
    "/bin/", "/dev/", "/etc/", "/lib/", "/proc/", "/sbin/", "/usr/",
];

#[derive(Default)]
pub(super) struct Relocation {
    /// The folders to take out, each with a slash at its end.
    folders: BTreeSet<String>,
    /// The folder of the experiment, below which paths stay whole.
    home: String,
    /// The new keys of programs and instances.
    keys: HashMap<String, String>,
}

impl Relocation {
    /// For an experiment in the absolute `folder`, whose file holds `root`.
    pub(super) fn new(folder: &Path, root: &Node) -> Self {
        let mut relocation = Self::default();
        if folder.parent().is_some() {
            relocation.home = format!("{}/", folder.display());
            relocation.folders.insert(relocation.home.clone());
        }
        relocation.add_paths_in(root);
        relocation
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

    /// Takes out the folder of an absolute path, or of a glob the part before any wildcard.
    pub(super) fn add_path(&mut self, path: &str) {
        let fixed = match path.split_once(['*', '?', '[']) {
            Some((fixed, _)) => fixed,
            None => path.trim_end_matches('/'),
        };
        let folder = &fixed[..fixed.rfind('/').map_or(0, |slash| slash + 1)];
        let is_system = SYSTEM_FOLDERS.iter().any(|it| folder.starts_with(it));
        let is_below_home = !self.home.is_empty() && folder.starts_with(&self.home);
        let is_absolute = folder.starts_with('/') && !folder.starts_with("//") && folder.len() > 1;
        if is_absolute && !is_system && !is_below_home {
            self.folders.insert(folder.into());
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
            match folders.find(|it| starts_a_word && rest.starts_with(*it)) {
                Some(folder) => {
                    // An installed program is left to be found on the `PATH`.
                    relocated += if folder.ends_with("/bin/") { "" } else { "./" };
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
";
        let root = Node::parse("e.yaml", file).unwrap();
        assert_eq!(
            Relocation::new("/home/ann/study".as_ref(), &root).text(file),
            "\
a: [python, ./ops/s.py, --data=./x.txt]
b: './*/town.csv'
c: [sh, -c, /usr/bin/env python3 ./run.py > /dev/null]
d: and/or, https://example.org/a/b, 1/2  # see ./notes.txt
"
        );
    }
}
