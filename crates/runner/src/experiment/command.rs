//! The keys that name a program: an outside solver's `command` or a problem's `verify`, with their
//! `files` and `version`.

use serde::{Deserialize, Serialize};

use super::context::Context;
use crate::program::{Program, SHORT_ID};
use crate::yaml::{Fields, Node};
use crate::{Error, Store};

/// A program as job keys hold it, and the other forms under which its results may stand.
#[derive(Serialize, Deserialize)]
pub(super) struct Command {
    pub(super) program: Program,
    /// The same code, under other names of its scripts or as coverlab 0.1.0 keyed it.
    pub(super) aliases: Vec<Program>,
    /// The program as the builds of commit f507196 keyed it, unless its results are known to be of
    /// other code.
    pub(super) first_release: Option<Program>,
    /// Whether `version` names other code than the folder holds now.
    pub(super) is_earlier_version: bool,
}

impl Command {
    /// `key` is the one that holds the arguments. Where it is absent, the program has none.
    pub(super) fn read(
        node: &Node,
        fields: Fields,
        key: &str,
        context: &Context,
    ) -> Result<Self, Error> {
        let mut question = Vec::new();
        for key in [key, "files", "version"] {
            question.extend(["", key]);
            for item in fields.get(key).map_or(&[][..], Node::items) {
                question.push(item.text()?);
            }
        }
        context.look_up(&question, node, || Self::look_up(fields, key, context))
    }

    fn look_up(fields: Fields, key: &str, context: &Context) -> Result<Self, Error> {
        let arguments = fields.get(key).map(read_arguments).transpose()?;
        let arguments = arguments.unwrap_or_default();
        let current = Self::as_it_is(arguments.clone(), fields, key, context);
        let Some(named) = fields.get("version") else {
            return current;
        };
        let store = context.store.as_ref();
        let store = store.ok_or_else(|| named.error("`version` needs the store that keeps it"))?;
        let id = named.text()?.to_ascii_lowercase();
        if id.len() < SHORT_ID || !id.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            return Err(named.error(format!(
                "a version is {SHORT_ID} or more hexadecimal digits, as `coverlab versions` lists \
                 them"
            )));
        }
        if let Ok(current) = current
            && current.program.key().to_string().starts_with(&id)
        {
            return Ok(current);
        }
        let program = find_version(&id, &arguments, store).map_err(|cause| named.error(cause))?;
        Ok(Self {
            aliases: stored_aliases(&program, store),
            program,
            first_release: None,
            is_earlier_version: true,
        })
    }

    /// The code that the folder holds now.
    fn as_it_is(
        arguments: Vec<String>,
        fields: Fields,
        key: &str,
        context: &Context,
    ) -> Result<Self, Error> {
        let (folder, store) = (&context.folder, context.store.as_ref());
        let mut named = match Program::new(arguments, folder) {
            Ok(program) => program,
            Err(cause) => return Err(fields.require(key)?.error(cause)),
        };
        for file in fields.get("files").map_or(&[][..], Node::items) {
            file.read(|path| named.depend_on(path, folder))?;
        }
        let without_imports = named.clone().with_module(folder);
        let program = without_imports.clone().with_imports(folder);

        let mut aliases = store.map_or_else(Vec::new, |store| stored_aliases(&program, store));
        // A program that has several links may act on the name by which it is called.
        let is_link = |name: &String| folder.join(name).is_symlink();
        aliases.retain(|alias| {
            let pairs = alias.arguments().iter().zip(program.arguments());
            pairs
                .filter(|(old, new)| old != new)
                .all(|(old, new)| !is_link(old) && !is_link(new))
        });
        // Until a run notes which modules they stand for, such results count for the present ones.
        let is_noted = || store.is_some_and(|it| it.version(&without_imports.key()).is_some());
        if without_imports != program && !is_noted() {
            aliases.push(without_imports.clone());
        }
        let are_modules_unchanged =
            without_imports == program || aliases.contains(&without_imports);
        Ok(Self {
            program,
            aliases,
            first_release: are_modules_unchanged.then_some(named),
            is_earlier_version: false,
        })
    }
}

fn read_arguments(list: &Node) -> Result<Vec<String>, Error> {
    if !list.is_list() {
        return Err(list.error(
            "a command is a list of arguments, such as [python3, solver.py]; no shell reads it",
        ));
    }
    let arguments = list.axis()?.iter();
    arguments.map(|it| it.text().map(String::from)).collect()
}

/// The other programs that have run in the store with the same code.
fn stored_aliases(program: &Program, store: &Store) -> Vec<Program> {
    let mut aliases = Vec::new();
    for version in store.versions() {
        let code = version.stands_for.as_ref().unwrap_or(&version.program);
        if version.program != *program && code.has_same_code_as(program) {
            aliases.push(version.program);
        }
    }
    aliases
}

/// The program whose key starts with `id`. coverlab 0.1.0 kept no record of a version, so its
/// programs are found in their results.
fn find_version(id: &str, arguments: &[String], store: &Store) -> Result<Program, String> {
    let is_named = |program: &Program| program.key().to_string().starts_with(id);
    let recorded = store.versions().into_iter().map(|version| version.program);
    let mut found: Vec<Program> = recorded.filter(is_named).collect();
    if found.is_empty() {
        let results = store.results_by_program().map_err(|it| it.to_string())?;
        found.extend(results.into_values().map(|it| it.program).filter(is_named));
    }
    let own: Vec<&Program> = found
        .iter()
        .filter(|it| it.arguments() == arguments)
        .collect();
    match (&own[..], found.first()) {
        ([program], _) => Ok((*program).clone()),
        ([], Some(other)) => Err(format!(
            "version {id} is of the command [{}], and belongs beside that `command` or `verify`",
            other.arguments().join(", ")
        )),
        ([], None) => Err(format!(
            "the store {} has no version {id:.64}; without this key, `coverlab versions` lists \
             those that it has",
            store.root().display()
        )),
        _ => Err(format!(
            "several versions start with {id}; give more of its digits"
        )),
    }
}
