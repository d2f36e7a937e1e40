//! The `algorithms:` key: each entry becomes a variant for every combination of its lists.

use std::rc::Rc;
use std::sync::Arc;

use coverlab_solver::{Algorithm, Method, ProblemKind};
use wildmatch::WildMatch;

use super::axes::{Choice, Combinations, qualified};
use super::command::Command;
use super::context::Context;
use super::limits::Extent;
use super::seeds::Seeds;
use super::stops::{Rule, Rules};
use crate::job::Conditions;
use crate::outside;
use crate::units::parse_bytes;
use crate::yaml::{Fields, Node, weight};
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
    "version",
    "memory_limit",
];
const ALLOCATION: &str = "allocation";

/// What the top level of the file gives to every entry, and an entry may replace.
#[derive(Clone)]
pub(super) struct Defaults<'a> {
    context: &'a Context,
    allocations: Option<&'a [Node]>,
    seeds: Rc<Seeds>,
    rules: Rc<Rules<'a>>,
    timeout: Option<f64>,
}

impl<'a> Defaults<'a> {
    pub(super) fn read(
        get: &dyn Fn(&str) -> Option<&'a Node>,
        context: &'a Context,
        usual_seeds: u64,
    ) -> Result<Self, Error> {
        let (seeds, rules) = (Seeds::up_to(usual_seeds).into(), Rules::own()?.into());
        Self {
            context,
            allocations: None,
            seeds,
            rules,
            timeout: None,
        }
        .with(get)
    }

    fn with(mut self, get: &dyn Fn(&str) -> Option<&'a Node>) -> Result<Self, Error> {
        if let Some(node) = get("allocations") {
            self.allocations = Some(node.axis()?);
        }
        if let Some(node) = get("seeds") {
            self.seeds = Seeds::read(node)?.into();
        }
        if let Some(node) = get("stop") {
            self.rules = Rules::read(node)?.into();
        }
        if let Some(node) = get("timeout") {
            self.timeout = Some(node.read(parse_duration)?);
        }
        Ok(self)
    }

    /// Refuses a wrong allocation or stop rule, even one that no algorithm would use, and lists the
    /// rules.
    pub(super) fn check(&self) -> Result<Vec<Rule>, Error> {
        if let Some(allocations) = self.allocations {
            let mut methods = Algorithm::all_for(ProblemKind::Pmclap)
                .iter()
                .map(|known| Method::new(known));
            let mut any = methods.find(|method| method.get(ALLOCATION).is_some());
            for allocation in allocations {
                any.iter_mut()
                    .try_for_each(|method| allocation.read(|text| method.set(ALLOCATION, text)))?;
            }
        }
        self.rules.list()
    }
}

/// The patterns of the instances that an entry is limited to. With none, it runs on all.
#[derive(Clone, Default)]
pub(super) struct Filter(Rc<[WildMatch]>);

impl Filter {
    pub(super) fn admits(&self, name: &str) -> bool {
        self.0.is_empty() || self.0.iter().any(|pattern| pattern.matches(name))
    }

    pub(super) fn patterns(&self) -> usize {
        self.0.len()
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
    pub(super) allocation: Option<&'a Node>,
    pub(super) command: Option<Rc<Command>>,
    pub(super) rule: Rule,
    pub(super) seeds: Arc<[u64]>,
    pub(super) conditions: Conditions,
    pub(super) filter: Filter,
}

impl Variant<'_> {
    /// The method for a kind of problem; `None` for an outside solver.
    pub(super) fn method(&self, kind: ProblemKind) -> Result<Option<Method>, Error> {
        let Some(name) = self.name else {
            return Ok(None);
        };
        if kind == ProblemKind::Custom {
            return Err(name.error(format!(
                "`{:.80}` is no outside solver, and so cannot solve a custom problem; check the \
                 name, or limit this algorithm to other instances with its key `instances`",
                name.text()?
            )));
        }
        let algorithm = name.read(|text| Algorithm::find(kind, text))?;
        algorithm
            .check_available()
            .map_err(|cause| name.error(cause))?;
        let mut method = Method::new(algorithm);
        if let Some(allocation) = self.allocation
            && method.get(ALLOCATION).is_some()
        {
            allocation.read(|text| method.set(ALLOCATION, text))?;
        }
        for choice in &self.params {
            method
                .set(choice.key, &choice.value)
                .map_err(|cause| choice.node.error(cause))?;
        }
        Ok(Some(method))
    }

    pub(super) fn series(&self, method: Option<&Method>) -> Series {
        let params = self
            .params
            .iter()
            .filter(|choice| choice.key != ALLOCATION || method.is_none());
        Series {
            label: self.label.clone(),
            algorithm: method
                .map_or(outside::ALGORITHM, |method| method.algorithm().name())
                .into(),
            allocation: method.and_then(|method| method.get(ALLOCATION)),
            stop: self.rule.words(),
            targets_best_known: self.rule.targets_best_known,
            params: params
                .map(|choice| (choice.key.into(), choice.value.clone()))
                .collect(),
        }
    }
}

/// An entry of `algorithms` that is counted but not yet expanded.
pub(super) struct Entry<'a> {
    pub(super) node: &'a Node,
    fields: Option<Fields<'a>>,
    own: Defaults<'a>,
    /// The node of each algorithm's name, with the text. An outside solver has only a text.
    names: Vec<(Option<&'a Node>, &'a str)>,
    label: Option<&'a str>,
    params: Combinations<'a>,
    pub(super) filter: Filter,
    /// That of its variants.
    pub(super) extent: Extent,
}

impl<'a> Entry<'a> {
    pub(super) fn read(node: &'a Node, defaults: &Defaults<'a>) -> Result<Self, Error> {
        Self::read_beside(node, defaults, &[])
    }

    /// The same, for an entry that may also have these keys, which the caller reads.
    pub(super) fn read_beside(
        node: &'a Node,
        defaults: &Defaults<'a>,
        other_keys: &[&str],
    ) -> Result<Self, Error> {
        let keys = [KEYS, other_keys].concat();
        let fields = node.is_map().then(|| node.fields(&keys)).transpose()?;
        let get = |key: &str| fields.and_then(|fields| fields.get(key));
        let own = defaults.clone().with(&get)?;
        let names = match fields {
            Some(fields) if get("command").is_some() => {
                vec![(None, fields.text("name")?.unwrap_or(outside::ALGORITHM))]
            }
            _ => {
                let names = fields
                    .map_or(Ok(node), |fields| fields.require("name"))?
                    .axis()?;
                names
                    .iter()
                    .map(|name| Ok((Some(name), name.text()?)))
                    .collect::<Result<_, Error>>()?
            }
        };
        let patterns = |node: &Node| {
            node.axis()?
                .iter()
                .map(|item| item.text().map(WildMatch::new))
                .collect()
        };
        let filter = Filter(
            get("instances")
                .map(patterns)
                .transpose()?
                .unwrap_or_default(),
        );
        let params = Combinations::read(get("params").map_or(Ok(&[][..]), Node::entries)?)?;
        let label = get("label").map(Node::text).transpose()?;

        let sizes = [
            names.len(),
            params.count,
            own.allocations.map_or(1, <[Node]>::len),
            own.rules.count,
        ];
        let words = ["command", "files"]
            .into_iter()
            .filter_map(get)
            .flat_map(Node::items)
            .filter_map(|it| it.text().ok());
        let longest_name = names.iter().map(|name| weight(name.1)).max().unwrap_or(0);
        let values = params.weight + longest_name + words.chain(label).map(weight).sum::<usize>();
        let extent = Extent::of(sizes.into_iter().fold(1, usize::saturating_mul), values);
        Ok(Self {
            node,
            fields,
            own,
            names,
            label,
            params,
            filter,
            extent,
        })
    }

    /// The value of one of its own keys.
    pub(super) fn get(&self, key: &str) -> Option<&'a Node> {
        self.fields?.get(key)
    }

    /// Its label, or else its first name.
    pub(super) fn title(&self) -> &'a str {
        self.label.unwrap_or(self.names[0].1)
    }

    pub(super) fn seed_count(&self) -> usize {
        self.own.seeds.count
    }

    /// Appends its variants.
    pub(super) fn expand(&self, variants: &mut Vec<Variant<'a>>) -> Result<(), Error> {
        let (own, rules) = (&self.own, self.own.check()?);
        let mut conditions = Conditions {
            timeout: own.timeout,
            ..Conditions::default()
        };
        let command = self
            .fields
            .map(|fields| read_command(fields, own.context, &mut conditions))
            .transpose()?;
        let command = command.flatten().map(Rc::new);
        let allocations = own
            .allocations
            .map_or(vec![None], |nodes| nodes.iter().map(Some).collect());
        for &(name, text) in &self.names {
            let stem = match self.label {
                Some(label) if self.names.len() > 1 => format!("{label} {text}"),
                label => label.unwrap_or(text).into(),
            };
            for params in self.params.all() {
                let tells = |choice: &&Choice| {
                    (choice.varies || self.label.is_none())
                        && (choice.key != ALLOCATION || name.is_none())
                };
                let label = qualified(&stem, params.iter().filter(tells));
                for &allocation in &allocations {
                    variants.extend(rules.iter().map(|&rule| Variant {
                        node: self.node,
                        name,
                        label: label.clone(),
                        params: params.clone(),
                        allocation,
                        command: command.clone(),
                        rule,
                        seeds: own.seeds.list(),
                        conditions: conditions.clone(),
                        filter: self.filter.clone(),
                    }));
                }
            }
        }
        Ok(())
    }
}

/// Reads the keys of an outside solver. Those that are not in its job keys go in `conditions`.
fn read_command(
    fields: Fields,
    context: &Context,
    conditions: &mut Conditions,
) -> Result<Option<Command>, Error> {
    let Some(node) = fields.get("command") else {
        let stray = ["files", "version", "memory_limit"]
            .into_iter()
            .find_map(|key| fields.get(key));
        return stray.map_or(Ok(None), |node| {
            Err(node.error(
                "`files`, `version` and `memory_limit` apply only to an outside solver, which has \
                 a `command`",
            ))
        });
    };
    let command = Command::read(node, fields, "command", context)?;
    conditions.folder = Some(context.absolute_folder(node)?);
    conditions.is_earlier_version = command.is_earlier_version;
    conditions.memory_limit = fields
        .get("memory_limit")
        .map(|node| node.read(parse_bytes))
        .transpose()?;
    Ok(Some(command))
}
