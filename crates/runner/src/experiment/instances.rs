//! The `instances:` key: catalog names, globs and files, each with its own axes.

use std::collections::HashSet;
use std::path::Path;
use std::rc::Rc;

use coverlab_data::{Catalog, Instance, Library, Settings};
use coverlab_solver::ProblemKind;

use super::axes::{Choice, Combinations, Values, qualified};
use super::context::Context;
use super::limits::Extent;
use super::patterns::Matches;
use super::problems::CustomProblem;
use crate::job::CustomSetup;
use crate::store::names::Named;
use crate::yaml::{Node, weight};
use crate::{Error, Key};

const OWN_KEYS: [&str; 4] = ["name", "file", "tags", "best_known"];
/// The further keys of an instance of a custom problem.
const CUSTOM_KEYS: [&str; 2] = ["problem", "params"];

/// Each instance of an entry looks at all the entry's radii, to share one search for shortest paths.
/// In an entry of more instances than this, that would take longer than it could save.
const MOST_SHARING_PATHS: usize = 2000;

/// What the instances of one entry share.
struct Entry<'a> {
    node: &'a Node,
    context: &'a Context,
    /// Whether the experiment defines any custom problem.
    has_custom_problems: bool,
    problem: Option<&'a CustomProblem<'a>>,
    /// For a custom problem, the `file` and the `params`.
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
        let owner = choices
            .iter()
            .any(|it| self.names_file(it))
            .then_some(experiment);
        let mut settings: Vec<_> = choices.iter().map(|it| (it.key, &it.value)).collect();
        settings.sort();
        Key::of_json(&(owner, &self.name, settings))
    }

    fn names_file(&self, choice: &Choice) -> bool {
        let is_built_in = self.entry.problem.is_none();
        choice.key == "file" || is_built_in && Settings::FILE_KEYS.contains(&choice.key)
    }

    /// Whether a file of the instance cannot be had.
    fn lacks_file(&self, library: &Library, choices: &[Choice]) -> bool {
        let is_missing = |file: &Choice| !self.entry.context.folder.join(&file.value).exists();
        choices
            .iter()
            .filter(|it| self.names_file(it))
            .any(is_missing)
            || !self.entry.catalog_names.is_empty() && library.fetch(&self.stem).is_err()
    }

    /// The definition of its custom problem.
    pub(super) fn problem_node(&self) -> Option<&Node> {
        self.entry.problem.map(|problem| problem.node)
    }

    /// Reads the instance, or takes it from the store in an archive or where its files are missing.
    /// A custom instance comes with what its jobs need.
    pub(super) fn load(
        &self,
        library: &Library,
        experiment: &str,
    ) -> Result<(Instance, Key, Option<CustomSetup>), Error> {
        let (entry, choices) = (&self.entry, self.entry.settings.get(self.at));
        let context = entry.context;
        let mut question = vec![
            "instance",
            &self.name,
            entry.problem.map_or("", |it| it.name),
        ];
        question.extend(choices.iter().flat_map(|it| [it.key, &it.value]));
        let mut instance = match context.archived_answer(&question, entry.node)? {
            Some(named) => self.recall(named, library).ok_or_else(|| {
                entry
                    .node
                    .error(format!("the archive lacks the instance `{}`", self.name))
            })?,
            None => self.read_or_recall(library, experiment, &choices)?,
        };
        let hash = Key::of_json(&instance.problem);
        context.record(&question, || Named::of(&instance, hash, None));
        for file in choices.iter().filter(|it| self.names_file(it)) {
            context.record_input(&file.value);
        }
        self.annotate(&mut instance)?;

        let mut setup = None;
        if let Some((problem, file)) = entry
            .problem
            .zip(choices.iter().find(|it| it.key == "file"))
        {
            let path = context.absolute_folder(entry.node)?.join(&file.value);
            setup = problem.setup(&instance, &path);
        }
        Ok((instance, hash, setup))
    }

    fn read_or_recall(
        &self,
        library: &Library,
        experiment: &str,
        choices: &[Choice],
    ) -> Result<Instance, Error> {
        let (entry, context) = (&self.entry, self.entry.context);
        let file = choices.iter().find(|choice| choice.key == "file");
        let path = file.map(|file| context.folder.join(&file.value));
        let read = match (entry.problem, path) {
            (Some(problem), Some(path)) => {
                let params = Vec::from_iter(choices.iter().filter(|it| it.key != "file"));
                problem.instance(&self.name, &path, &params)
            }
            (None, Some(path)) => {
                let read = library.file(&path, &entry.settings_of(choices)?);
                read.map(|read| Instance {
                    name: self.name.clone(),
                    ..read
                })
            }
            (_, None) => library.named(&self.stem, &entry.settings_of(choices)?),
        };
        read.or_else(|cause| {
            let store = context.store.as_ref();
            let store =
                store.filter(|_| context.recalls_instances && self.lacks_file(library, choices));
            let named = store.and_then(|store| store.name(&self.key(experiment)));
            let recalled = named.and_then(|named| self.recall(named, library));
            let hint = if entry.has_custom_problems && entry.problem.is_none() {
                "; an instance of a custom problem needs the key `problem`"
            } else {
                ""
            };
            let refusal = || entry.node.error(format!("{cause}{hint}"));
            let mut instance = recalled.ok_or_else(refusal)?;
            instance.warnings.push(format!(
                "{} is missing, so its instances are taken from the store, as they were when the \
                 experiment last ran",
                cause.file
            ));
            Ok(instance)
        })
    }

    /// The instance from the store, with what the catalog and the experiment say of it.
    fn recall(&self, named: Named, library: &Library) -> Option<Instance> {
        let entry = &self.entry;
        let mut instance = entry.context.store.as_ref()?.recall_instance(named)?;
        if !entry.catalog_names.is_empty() {
            (instance.published, instance.best_known) = library.catalog().results(&instance.name);
        }
        if let Some(problem) = entry.problem {
            problem.add_unit(&mut instance);
        }
        Some(instance)
    }

    /// Adds the entry's tags and best known value.
    fn annotate(&self, instance: &mut Instance) -> Result<(), Error> {
        let entry = &self.entry;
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
            if entry.problem.is_none() && !(0.0..=total).contains(&value) {
                let unit = instance.problem.objective().unit;
                return Err(node.error(format!(
                    "`best_known` must be from 0 to the total {unit}, which is {total}"
                )));
            }
            instance.best_known = Some(value);
        }
        Ok(())
    }
}

pub(super) fn read<'a>(
    node: &'a Node,
    context: &'a Context,
    problems: &'a [CustomProblem<'a>],
    catalog: &Catalog,
) -> Result<Vec<Request<'a>>, Error> {
    let (mut entries, mut extent) = (Vec::new(), Extent::default());
    let mut matches = Matches::new(catalog, context);
    for node in node.axis()? {
        let entry = Entry::read(node, context, problems, &mut matches)?;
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
    /// The settings of one of its instances.
    fn settings_of(&self, choices: &[Choice]) -> Result<Settings, Error> {
        let mut settings = Settings::default();
        for choice in choices.iter().filter(|choice| choice.key != "file") {
            let value = if Settings::FILE_KEYS.contains(&choice.key) {
                let path = self.context.folder.join(&choice.value);
                path.display().to_string()
            } else {
                choice.value.clone()
            };
            settings
                .set(choice.key, &value)
                .map_err(|cause| choice.node.error(cause))?;
        }
        if self.settings.count <= MOST_SHARING_PATHS {
            settings.share_paths_with(&self.settings.values_of("radius"));
        }
        Ok(settings)
    }

    fn read(
        node: &'a Node,
        context: &'a Context,
        problems: &'a [CustomProblem<'a>],
        matches: &mut Matches<'a, '_>,
    ) -> Result<Self, Error> {
        let (settings, catalog_names, tags) = (Combinations::read([])?, Vec::new(), Vec::new());
        let mut entry = Self {
            node,
            context,
            has_custom_problems: !problems.is_empty(),
            problem: None,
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
        entry.problem = custom_problem_of(node, problems)?;
        let other_keys = if entry.problem.is_some() {
            &CUSTOM_KEYS
        } else {
            Settings::KEYS
        };
        let keys = [&OWN_KEYS, other_keys].concat();
        let is_unknown = |key: &&Node| key.text().is_ok_and(|key| !keys.contains(&key));
        match node.entries()?.iter().map(|pair| &pair.0).find(is_unknown) {
            Some(key) if entry.problem.is_some() => {
                return Err(key.error(format!(
                    "unknown key `{:.80}`; a parameter of a custom problem's instance goes under \
                     `params` (valid: {})",
                    key.text()?,
                    keys.join(", ")
                )));
            }
            Some(key) if key.text()? == "params" => {
                return Err(key.error("`params` needs `problem`, with a name from `problems`"));
            }
            _ => {}
        }
        let fields = node.fields(&keys)?;
        if entry.problem.is_some() {
            fields.require("file")?;
        }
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
        let is_axis = |(key, _): &&(Node, Node)| match key.text() {
            Ok("name" | "tags" | "best_known") => false,
            key => entry.problem.is_none() || key.is_ok_and(|key| key == "file"),
        };
        let params = fields.get("params").map_or(Ok(&[][..]), Node::entries)?;
        if let Some((key, _)) = params
            .iter()
            .find(|it| it.0.text().is_ok_and(|key| key == "file"))
        {
            return Err(key.error("a parameter of an instance cannot be called `file`"));
        }
        entry.settings = Combinations::read_with(
            node.entries()?.iter().filter(is_axis).chain(params),
            |key, item| match key {
                "file" => matches.files(item),
                _ => Values::read(item),
            },
        )?;
        Ok(entry)
    }
}

/// The custom problem that an entry names. Such a name hides a built-in problem's, so that a new
/// built-in problem breaks no experiment.
fn custom_problem_of<'a>(
    entry: &Node,
    problems: &'a [CustomProblem<'a>],
) -> Result<Option<&'a CustomProblem<'a>>, Error> {
    let mut pairs = entry.entries()?.iter();
    let named = pairs.find(|(key, _)| key.text().is_ok_and(|key| key == "problem"));
    let Some((_, names)) = named.filter(|_| !problems.is_empty()) else {
        return Ok(None);
    };
    for node in names.axis()? {
        let name = node.text()?;
        match problems.iter().find(|problem| problem.name == name) {
            Some(problem) if names.items().len() == 1 => return Ok(Some(problem)),
            Some(_) => return Err(node.error("a custom problem needs an entry of its own")),
            None if name.parse::<ProblemKind>().is_ok() => {}
            None => {
                let built_in = ProblemKind::ALL.iter().map(|kind| kind.name());
                let valid = problems.iter().map(|problem| problem.name).chain(built_in);
                return Err(node.unknown("problem", &valid.collect::<Vec<_>>()));
            }
        }
    }
    Ok(None)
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
