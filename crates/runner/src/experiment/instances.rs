//! The `instances:` key: catalog names, globs and files, each with its own axes.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::rc::Rc;

use coverlab_data::{Catalog, Instance, Library, Settings};

use super::axes::{Choice, Combinations, Values, qualified};
use super::limits::{Extent, MAX_COMBINATIONS};
use crate::yaml::{Node, weight};
use crate::{Error, Key, pattern};

const OWN_KEYS: [&str; 4] = ["name", "file", "tags", "best_known"];

/// What the instances of one entry share.
struct Entry<'a> {
    node: &'a Node,
    folder: &'a Path,
    settings: Combinations<'a>,
    /// The names in the catalog; none for files.
    catalog_names: Vec<Rc<str>>,
    /// What to call a file's instance.
    given_name: Option<&'a str>,
    tags: Vec<(&'a str, &'a str)>,
    best_known: Option<&'a Node>,
}

/// An instance that has been named but not yet read.
pub(super) struct Request<'a> {
    entry: Rc<Entry<'a>>,
    /// Its place among the combinations of the entry.
    at: usize,
    /// The catalog's name, or the entry's without its axes.
    pub(super) stem: Rc<str>,
    /// The name with its axes. The library has the last word on that of a catalog instance.
    pub(super) name: String,
}

impl Request<'_> {
    pub(super) fn node(&self) -> &Node {
        self.entry.node
    }

    /// The settings in which it differs from the other instances of its entry.
    pub(super) fn axes(&self) -> Vec<(String, String)> {
        let choices = self
            .entry
            .settings
            .part(self.at, |key, varies| varies && key != "file");
        choices
            .into_iter()
            .map(|choice| (choice.key.into(), choice.value))
            .collect()
    }

    /// The digest of the request as the file spells it. Two experiments may mean different files by
    /// one path, so a request that names a file also covers the name of its `experiment`.
    pub(super) fn key(&self, experiment: &str) -> Key {
        let choices = self.entry.settings.get(self.at);
        let owner = choices.iter().any(names_file).then_some(experiment);
        let mut settings: Vec<_> = choices.iter().map(|it| (it.key, &it.value)).collect();
        settings.sort();
        Key::of_json(&(owner, &self.name, settings))
    }

    /// Whether a file of the instance cannot be had.
    fn lacks_file(&self, library: &Library, choices: &[Choice]) -> bool {
        let is_missing = |file: &Choice| !self.entry.folder.join(&file.value).exists();
        choices.iter().filter(|it| names_file(it)).any(is_missing)
            || !self.entry.catalog_names.is_empty() && library.fetch(&self.stem).is_err()
    }

    /// `recall` gives the instance as a store has it, and is asked only if a file is missing.
    pub(super) fn load(
        &self,
        library: &Library,
        recall: impl FnOnce() -> Option<Instance>,
    ) -> Result<Instance, Error> {
        let (entry, choices) = (&self.entry, self.entry.settings.get(self.at));
        let settings = settings(&choices, entry.folder)?;
        let loaded = match choices.iter().find(|choice| choice.key == "file") {
            Some(file) => {
                let read = library.file(&entry.folder.join(&file.value), &settings);
                read.map(|read| Instance {
                    name: self.name.clone(),
                    ..read
                })
            }
            None => library.named(&self.stem, &settings),
        };
        let mut instance = match loaded {
            Ok(instance) => instance,
            Err(cause) => {
                let recalled = self.lacks_file(library, &choices).then(recall).flatten();
                let mut instance = recalled.ok_or_else(|| entry.node.error(&cause))?;
                if !entry.catalog_names.is_empty() {
                    (instance.published, instance.best_known) =
                        library.catalog().results(&instance.name);
                }
                instance.warnings.push(format!(
                    "{} is missing, so its instances are taken from the store, as they were when \
                     the experiment last ran",
                    cause.file
                ));
                instance
            }
        };
        instance.tags.extend(
            entry
                .tags
                .iter()
                .map(|&(key, value)| (key.into(), value.into())),
        );
        if let Some(node) = entry.best_known
            && !instance.stand_in
        {
            let (value, total) = (node.number()?, instance.problem.total());
            if !(0.0..=total).contains(&value) {
                let unit = instance.problem.objective().unit;
                return Err(node.error(format!(
                    "`best_known` must be from 0 to the total {unit}, which is {total}"
                )));
            }
            instance.best_known = Some(value);
        }
        Ok(instance)
    }
}

fn names_file(choice: &Choice) -> bool {
    choice.key == "file" || Settings::FILE_KEYS.contains(&choice.key)
}

pub(super) fn read<'a>(
    node: &'a Node,
    folder: &'a Path,
    catalog: &Catalog,
) -> Result<Vec<Request<'a>>, Error> {
    let (mut entries, mut extent) = (Vec::new(), Extent::default());
    let mut matches = Matches {
        catalog,
        folder,
        names: HashMap::new(),
        files: HashMap::new(),
    };
    for node in node.axis()? {
        let entry = Entry::read(node, folder, &mut matches)?;
        let count = entry.settings.count * entry.catalog_names.len().max(1);
        let words = entry
            .tags
            .iter()
            .flat_map(|&(key, value)| [key, value])
            .chain(entry.given_name);
        extent.add(
            Extent::of(
                count,
                entry.settings.weight + words.map(weight).sum::<usize>(),
            ),
            node,
            "instances",
        )?;
        if let Some(stated) = entry.best_known
            && count > 1
        {
            return Err(stated.error(format!(
                "`best_known` belongs to one instance, and this entry gives {count}"
            )));
        }
        entries.push(Rc::new(entry));
    }
    Ok(entries.iter().flat_map(requests).collect())
}

impl<'a> Entry<'a> {
    fn read(
        node: &'a Node,
        folder: &'a Path,
        matches: &mut Matches<'a, '_>,
    ) -> Result<Self, Error> {
        let (settings, catalog_names, tags) = (Combinations::read([])?, Vec::new(), Vec::new());
        let mut entry = Self {
            node,
            folder,
            settings,
            catalog_names,
            given_name: None,
            tags,
            best_known: None,
        };
        if !node.is_map() {
            entry.catalog_names = matches.names(node)?.to_vec();
            return Ok(entry);
        }
        let fields = node.fields(&[&OWN_KEYS, Settings::KEYS].concat())?;
        for (key, value) in fields.get("tags").map_or(Ok(&[][..]), Node::entries)? {
            entry.tags.push((key.text()?, value.text()?));
        }
        entry.best_known = fields.get("best_known");
        if fields.get("file").is_some() {
            entry.given_name = fields.text("name")?;
        } else {
            let listed = fields
                .get("name")
                .ok_or_else(|| node.error("an instance needs a `file`, or a catalog `name`"))?;
            for name in listed.axis()? {
                entry.catalog_names.extend_from_slice(matches.names(name)?);
                Extent::default().add(
                    Extent::of(entry.catalog_names.len(), 0),
                    node,
                    "instances",
                )?;
            }
        }
        let is_axis =
            |(key, _): &&(Node, Node)| !matches!(key.text(), Ok("name" | "tags" | "best_known"));
        entry.settings = Combinations::read_with(
            node.entries()?.iter().filter(is_axis),
            |key, item| match key {
                "file" => matches.files(item),
                _ => Values::read(item),
            },
        )?;
        Ok(entry)
    }
}

fn requests<'a>(entry: &Rc<Entry<'a>>) -> Vec<Request<'a>> {
    let mut requests = Vec::new();
    let by_path = entry.catalog_names.is_empty() && has_namesakes(entry);
    for at in 0..entry.settings.count {
        let is_in_name =
            |key: &str, varies: bool| varies || key == "file" || !entry.catalog_names.is_empty();
        let mut choices = entry.settings.part(at, is_in_name);
        let mut add = |stem: Rc<str>, name: String| {
            requests.push(Request {
                entry: entry.clone(),
                at,
                stem,
                name,
            })
        };
        if let Some(file) = choices.iter().find(|choice| choice.key == "file") {
            let path = Path::new(&file.value).with_extension("");
            let own = if by_path {
                path.as_os_str()
            } else {
                path.file_name().unwrap_or_default()
            }
            .to_string_lossy();
            let stem = entry.given_name.unwrap_or(&own);
            let telling = choices
                .iter()
                .filter(|it| it.varies && (it.key != "file" || entry.given_name.is_some()));
            add(stem.into(), qualified(stem, telling));
        } else {
            choices.sort_by_key(|choice| choice.key);
            let changes: String = choices
                .iter()
                .map(|choice| format!("_{}={}", choice.key, choice.value))
                .collect();
            for stem in &entry.catalog_names {
                add(stem.clone(), format!("{stem}{changes}"));
            }
        }
    }
    requests
}

/// Whether a glob has found files of one name in several folders, which then go by their paths.
fn has_namesakes(entry: &Entry) -> bool {
    let files =
        (0..entry.settings.count).flat_map(|at| entry.settings.part(at, |key, _| key == "file"));
    let found = files.filter(|file| file.node.text().is_ok_and(|typed| typed != file.value));
    let paths: HashSet<_> = found
        .map(|file| Path::new(&file.value).with_extension(""))
        .collect();
    paths
        .iter()
        .map(|path| path.file_name())
        .collect::<HashSet<_>>()
        .len()
        < paths.len()
}

fn settings(choices: &[Choice], folder: &Path) -> Result<Settings, Error> {
    let mut settings = Settings::default();
    for choice in choices.iter().filter(|choice| choice.key != "file") {
        let value = if Settings::FILE_KEYS.contains(&choice.key) {
            folder.join(&choice.value).display().to_string()
        } else {
            choice.value.clone()
        };
        settings
            .set(choice.key, &value)
            .map_err(|cause| choice.node.error(cause))?;
    }
    Ok(settings)
}

/// Matches each pattern against the catalog or the disk once.
struct Matches<'a, 'c> {
    catalog: &'c Catalog,
    folder: &'a Path,
    names: HashMap<&'a str, Vec<Rc<str>>>,
    files: HashMap<&'a str, Rc<[String]>>,
}

impl<'a> Matches<'a, '_> {
    fn files(&mut self, node: &'a Node) -> Result<Values<'a>, Error> {
        let glob = node.text()?;
        if !self.files.contains_key(glob) {
            if !pattern::is_glob(glob, self.folder) {
                return Values::read(node);
            }
            let paths = node.read(|glob| pattern::matching(glob, self.folder, MAX_COMBINATIONS))?;
            self.files.insert(
                glob,
                paths
                    .iter()
                    .map(|path| path.to_string_lossy().into_owned())
                    .collect(),
            );
        }
        Ok(Values::Listed(self.files[glob].clone()))
    }

    fn names(&mut self, node: &'a Node) -> Result<&[Rc<str>], Error> {
        let (pattern, catalog) = (node.text()?, self.catalog);
        let names = self.names.entry(pattern).or_insert_with(|| {
            catalog
                .matching(pattern)
                .into_iter()
                .map(Rc::from)
                .collect()
        });
        if names.is_empty() {
            let hint = match catalog.nearest_name(pattern) {
                Some(nearest) => format!("did you mean `{nearest}`?"),
                None => "`coverlab instances list` shows the names, and a file goes under the key \
                         `file`"
                    .into(),
            };
            return Err(node.error(format!(
                "no catalog instance matches `{pattern:.80}`; {hint}"
            )));
        }
        Ok(names)
    }
}
