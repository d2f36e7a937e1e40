//! What the patterns of an experiment's `instances` stand for: files, and names of the catalog.

use std::collections::HashMap;
use std::rc::Rc;

use coverlab_data::Catalog;

use super::axes::Values;
use super::context::Context;
use super::limits::MAX_COMBINATIONS;
use crate::yaml::Node;
use crate::{Error, pattern};

/// Matches each pattern against the catalog or the disk once.
pub(super) struct Matches<'a, 'c> {
    catalog: &'c Catalog,
    context: &'a Context,
    names: HashMap<&'a str, Vec<Rc<str>>>,
    files: HashMap<&'a str, Rc<[String]>>,
}

impl<'a, 'c> Matches<'a, 'c> {
    pub(super) fn new(catalog: &'c Catalog, context: &'a Context) -> Self {
        Self {
            catalog,
            context,
            names: HashMap::new(),
            files: HashMap::new(),
        }
    }

    pub(super) fn files(&mut self, node: &'a Node) -> Result<Values<'a>, Error> {
        let (glob, folder) = (node.text()?, &self.context.folder);
        if !self.files.contains_key(glob) {
            let look = || -> Result<Option<Vec<String>>, Error> {
                if !pattern::is_glob(glob, folder) {
                    return Ok(None);
                }
                let paths = node.read(|glob| pattern::matching(glob, folder, MAX_COMBINATIONS))?;
                Ok(Some(
                    paths.iter().map(|it| it.to_string_lossy().into()).collect(),
                ))
            };
            let Some(paths) = self.context.look_up(&["glob", glob], node, look)? else {
                return Values::read(node);
            };
            self.files.insert(glob, paths.into());
        }
        Ok(Values::Listed(self.files[glob].clone()))
    }

    pub(super) fn names(&mut self, node: &'a Node) -> Result<&[Rc<str>], Error> {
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
