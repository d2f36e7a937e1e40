//! The `instances:` key: catalog names, globs and files, each with its own axes.

use std::path::{Path, PathBuf};

use coverlab_data::{Catalog, Instance, Library, Settings};

use super::axes::{Choice, MAX_COMBINATIONS, combinations, qualified};
use crate::Error;
use crate::yaml::Node;

const OWN_KEYS: [&str; 3] = ["name", "file", "tags"];

/// An instance that has been named but not yet read.
pub(super) struct Request<'a> {
    pub(super) node: &'a Node,
    /// What an algorithm's `instances:` filter sees: the catalog's name, or the entry's without its axes.
    pub(super) stem: String,
    /// A file with the name to give it; `None` for the catalog instance `stem`.
    file: Option<(PathBuf, String)>,
    settings: Settings,
    tags: Vec<(&'a str, &'a str)>,
}

impl Request<'_> {
    pub(super) fn load(&self, library: &Library) -> Result<Instance, Error> {
        let loaded = match &self.file {
            Some((path, name)) => {
                library.file(path, &self.settings).map(|read| Instance { name: name.clone(), ..read })
            }
            None => library.named(&self.stem, &self.settings),
        };
        let mut instance = loaded.map_err(|cause| self.node.error(cause))?;
        instance.tags.extend(self.tags.iter().map(|&(key, value)| (key.into(), value.into())));
        Ok(instance)
    }
}

pub(super) fn read<'a>(node: &'a Node, folder: &Path, catalog: &Catalog) -> Result<Vec<Request<'a>>, Error> {
    let mut requests = Vec::new();
    for entry in node.axis()? {
        if entry.is_map() {
            read_entry(entry, folder, catalog, &mut requests)?;
        } else {
            let plain =
                |stem| Request { node: entry, stem, file: None, settings: Settings::default(), tags: Vec::new() };
            requests.extend(catalog_names(entry, catalog)?.into_iter().map(plain));
        }
        check_count(entry, requests.len())?;
    }
    Ok(requests)
}

fn check_count(entry: &Node, count: usize) -> Result<(), Error> {
    match count > MAX_COMBINATIONS {
        true => Err(entry.error(format!("there are more instances than the limit of {MAX_COMBINATIONS}"))),
        false => Ok(()),
    }
}

fn read_entry<'a>(
    entry: &'a Node,
    folder: &Path,
    catalog: &Catalog,
    requests: &mut Vec<Request<'a>>,
) -> Result<(), Error> {
    let fields = entry.fields(&[&OWN_KEYS, Settings::KEYS].concat())?;
    let tags = fields.get("tags").map_or(Ok(&[][..]), Node::entries)?;
    let tags: Vec<_> =
        tags.iter().map(|(key, value)| Ok((key.text()?, value.text()?))).collect::<Result<_, Error>>()?;
    let is_axis = |(key, _): &&(Node, Node)| !matches!(key.text(), Ok("name" | "tags"));
    let names = match fields.get("file") {
        Some(_) => Vec::new(),
        None => {
            let names =
                fields.get("name").ok_or_else(|| entry.error("an instance needs a `file`, or a catalog `name`"))?;
            names.axis()?.iter().map(|name| catalog_names(name, catalog)).collect::<Result<Vec<_>, _>>()?.concat()
        }
    };
    let all = combinations(entry.entries()?.iter().filter(is_axis))?;
    check_count(entry, all.len() * names.len())?;
    for choices in all {
        let settings = settings(&choices, folder)?;
        let request = |stem, file| Request { node: entry, stem, file, settings: settings.clone(), tags: tags.clone() };
        requests.extend(names.iter().map(|name| request(name.clone(), None)));
        if let Some(file) = choices.iter().find(|choice| choice.key == "file") {
            let (path, given) = (folder.join(&file.value), fields.text("name")?);
            let stem =
                given.map_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy().into(), String::from);
            let telling = choices.iter().filter(|choice| choice.varies && (choice.key != "file" || given.is_some()));
            let name = qualified(&stem, telling);
            requests.push(request(stem, Some((path, name))));
        }
    }
    Ok(())
}

fn settings(choices: &[Choice], folder: &Path) -> Result<Settings, Error> {
    let mut settings = Settings::default();
    for choice in choices.iter().filter(|choice| choice.key != "file") {
        let value = match Settings::FILE_KEYS.contains(&choice.key) {
            true => folder.join(&choice.value).display().to_string(),
            false => choice.value.clone(),
        };
        settings.set(choice.key, &value).map_err(|cause| choice.node.error(cause))?;
    }
    Ok(settings)
}

fn catalog_names(node: &Node, catalog: &Catalog) -> Result<Vec<String>, Error> {
    let pattern = node.text()?;
    let names = catalog.matching(pattern);
    if names.is_empty() {
        let hint = match catalog.nearest_name(pattern) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => "`coverlab instances list` shows the names, and a file goes under the key `file`".into(),
        };
        return Err(node.error(format!("no catalog instance matches `{pattern:.80}`; {hint}")));
    }
    Ok(names)
}
