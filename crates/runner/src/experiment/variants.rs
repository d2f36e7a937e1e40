//! The `algorithms:` key: each entry becomes a variant for every combination of its lists.

use std::path::Path;
use std::sync::Arc;

use coverlab_solver::{Algorithm, Method, ProblemKind};
use wildmatch::WildMatch;

use super::axes::{self, Choice, MAX_COMBINATIONS, combinations, qualified};
use super::stops::{self, Rule};
use crate::outside::{self, Program};
use crate::run::Conditions;
use crate::units::parse_bytes;
use crate::yaml::{Fields, Node};
use crate::{Error, Series, parse_duration};

const KEYS: &[&str] = &[
    "name",
    "label",
    "params",
    "allocations",
    "instances",
    "seeds",
    "stop",
    "timeout",
    "command",
    "files",
    "memory_limit",
];
const ALLOCATION: &str = "allocation";

/// What the top level of the file gives to every entry, and an entry may replace.
#[derive(Clone)]
pub(super) struct Defaults<'a> {
    folder: &'a Path,
    allocations: Option<&'a [Node]>,
    seeds: Arc<[u64]>,
    rules: Vec<Rule>,
    timeout: Option<f64>,
}

impl<'a> Defaults<'a> {
    pub(super) fn read(get: &dyn Fn(&str) -> Option<&'a Node>, folder: &'a Path) -> Result<Self, Error> {
        Self { folder, allocations: None, seeds: [1].into(), rules: vec![Rule::default()], timeout: None }.with(get)
    }

    fn with(mut self, get: &dyn Fn(&str) -> Option<&'a Node>) -> Result<Self, Error> {
        if let Some(node) = get("allocations") {
            let takes_one = |method: &Method| method.get(ALLOCATION).is_some();
            let mut any =
                Algorithm::all_for(ProblemKind::Pmclap).iter().map(|known| Method::new(known)).find(takes_one);
            for allocation in node.axis()? {
                any.iter_mut().try_for_each(|method| allocation.read(|text| method.set(ALLOCATION, text)))?;
            }
            self.allocations = Some(node.items());
        }
        self.seeds = get("seeds").map_or(Ok(self.seeds), axes::seeds)?;
        self.rules = get("stop").map_or(Ok(self.rules), stops::read)?;
        self.timeout = get("timeout").map_or(Ok(self.timeout), |node| node.read(parse_duration).map(Some))?;
        Ok(self)
    }
}

/// A series before it meets an instance.
#[derive(Clone)]
pub(super) struct Variant<'a> {
    pub(super) node: &'a Node,
    name: Option<&'a Node>,
    pub(super) label: String,
    pub(super) params: Vec<Choice<'a>>,
    /// The allocation for an algorithm that takes one, unless the parameters name it.
    allocation: Option<&'a Node>,
    pub(super) program: Option<Program>,
    pub(super) rule: Rule,
    pub(super) seeds: Arc<[u64]>,
    pub(super) conditions: Conditions,
    /// The patterns of the instances that it is limited to.
    pub(super) filter: Option<Arc<[WildMatch]>>,
}

impl Variant<'_> {
    pub(super) fn runs_on(&self, stem: &str) -> bool {
        self.filter.as_ref().is_none_or(|patterns| patterns.iter().any(|pattern| pattern.matches(stem)))
    }

    /// The method for a kind of problem; `None` for an outside solver.
    pub(super) fn method(&self, kind: ProblemKind) -> Result<Option<Method>, Error> {
        let Some(name) = self.name else { return Ok(None) };
        let algorithm = name.read(|text| Algorithm::find(kind, text))?;
        algorithm.check_available().map_err(|cause| name.error(cause))?;
        let mut method = Method::new(algorithm);
        if let Some(allocation) = self.allocation.filter(|_| method.get(ALLOCATION).is_some()) {
            allocation.read(|text| method.set(ALLOCATION, text))?;
        }
        for choice in &self.params {
            method.set(choice.key, &choice.value).map_err(|cause| choice.node.error(cause))?;
        }
        Ok(Some(method))
    }

    pub(super) fn series(&self, method: Option<&Method>) -> Series {
        let params = self.params.iter().filter(|choice| choice.key != ALLOCATION || method.is_none());
        Series {
            label: self.label.clone(),
            algorithm: method.map_or(outside::ALGORITHM, |method| method.algorithm().name()).into(),
            allocation: method.and_then(|method| method.get(ALLOCATION)),
            stop: self.rule.words(),
            targets_best_known: self.rule.targets_best_known,
            params: params.map(|choice| (choice.key.into(), choice.value.clone())).collect(),
        }
    }
}

/// Appends the variants of one entry.
pub(super) fn read<'a>(entry: &'a Node, defaults: &Defaults<'a>, variants: &mut Vec<Variant<'a>>) -> Result<(), Error> {
    let fields = entry.is_map().then(|| entry.fields(KEYS)).transpose()?;
    let get = |key: &str| fields.and_then(|fields| fields.get(key));
    let own = defaults.clone().with(&get)?;
    let mut conditions = Conditions { timeout: own.timeout, ..Conditions::default() };
    let program = fields.map(|fields| read_program(fields, own.folder, &mut conditions)).transpose()?.flatten();
    let names = match fields {
        Some(fields) if program.is_some() => vec![(None, fields.text("name")?.unwrap_or(outside::ALGORITHM))],
        _ => {
            let names = fields.map_or(Ok(entry), |fields| fields.require("name"))?.axis()?;
            names.iter().map(|name| Ok((Some(name), name.text()?))).collect::<Result<_, Error>>()?
        }
    };
    let patterns = |node: &Node| node.axis()?.iter().map(|item| item.text().map(WildMatch::new)).collect();
    let filter: Option<Arc<[WildMatch]>> = get("instances").map(patterns).transpose()?;
    let all_params = combinations(get("params").map_or(Ok(&[][..]), Node::entries)?)?;
    let allocations = own.allocations.map_or(vec![None], |nodes| nodes.iter().map(Some).collect());
    let sizes = [names.len(), all_params.len(), allocations.len(), own.rules.len()];
    if sizes.into_iter().fold(1, usize::saturating_mul).saturating_add(variants.len()) > MAX_COMBINATIONS {
        return Err(entry.error(format!("there are more algorithm variants than the limit of {MAX_COMBINATIONS}")));
    }
    let given = get("label").map(Node::text).transpose()?;
    for &(name, text) in &names {
        let stem = match given {
            Some(label) if names.len() > 1 => format!("{label} {text}"),
            label => label.unwrap_or(text).into(),
        };
        for params in &all_params {
            let tells =
                |choice: &&Choice| (choice.varies || given.is_none()) && (choice.key != ALLOCATION || name.is_none());
            let label = qualified(&stem, params.iter().filter(tells));
            for &allocation in &allocations {
                variants.extend(own.rules.iter().map(|&rule| Variant {
                    node: entry,
                    name,
                    label: label.clone(),
                    params: params.clone(),
                    allocation,
                    program: program.clone(),
                    rule,
                    seeds: own.seeds.clone(),
                    conditions: conditions.clone(),
                    filter: filter.clone(),
                }));
            }
        }
    }
    Ok(())
}

fn read_program(fields: Fields, folder: &Path, conditions: &mut Conditions) -> Result<Option<Program>, Error> {
    let Some(command) = fields.get("command") else {
        let stray = fields.get("files").or(fields.get("memory_limit"));
        return stray.map_or(Ok(None), |node| Err(node.error("`files` and `memory_limit` go with a `command`")));
    };
    if !command.is_list() {
        return Err(command.error("a command is a list of arguments, such as [python3, solver.py]; no shell reads it"));
    }
    let arguments = command.axis()?.iter().map(|argument| argument.text().map(String::from));
    let mut program =
        Program::new(arguments.collect::<Result<_, _>>()?, folder).map_err(|cause| command.error(cause))?;
    for file in fields.get("files").map_or(&[][..], Node::items) {
        file.read(|path| program.depend_on(path, folder))?;
    }
    conditions.folder = Some(std::path::absolute(folder.join(".")).map_err(|cause| command.error(cause))?);
    conditions.memory_limit = fields.get("memory_limit").map(|node| node.read(parse_bytes)).transpose()?;
    Ok(Some(program))
}
