//! The `space:` key: each parameter's range or choices, and when it applies.

use std::collections::BTreeMap;

use coverlab_solver::Method;

use crate::Error;
use crate::experiment::axes::{Choice, Combinations};
use crate::outside::params;
use crate::racing::{Condition, Domain, Parameter, Range};
use crate::yaml::Node;

const KINDS: [&str; 4] = ["int", "real", "choice", "ordered"];
const KEYS: &[&str] = &["int", "real", "choice", "ordered", "log", "when"];
const MAX_PARAMETERS: usize = 100;
const MAX_CHOICES: usize = 1000;
const FORMS: &str = "{int: [4, 300]}, {real: [0.01, 1]} or a list of choices";

/// A parameter with its place in the file.
pub(super) struct Dimension<'a> {
    pub(super) parameter: Parameter,
    key: &'a str,
    node: &'a Node,
    /// Each choice as it was typed.
    typed: Vec<Choice<'a>>,
    when: Option<&'a Node>,
}

/// Knows what an algorithm makes of a value. It has its method for each problem, or none for an
/// outside solver, which takes any value.
pub(super) struct Speller<'a>(pub(super) &'a [Method]);

impl Speller<'_> {
    /// The one spelling of a value that the algorithm takes.
    pub(super) fn spelling(&self, choice: &Choice) -> Result<String, Error> {
        let mut spelling = params::spelling(&choice.value, choice.is_quoted());
        for method in self.0 {
            let mut method = method.clone();
            let set = method.set(choice.key, &choice.value);
            set.map_err(|cause| choice.node.error(cause))?;
            spelling = method.get(choice.key).unwrap_or(spelling);
        }
        Ok(spelling)
    }

    fn check_name(&self, key: &Node) -> Result<(), Error> {
        let name = key.text()?;
        for method in self.0.iter().filter(|method| method.get(name).is_none()) {
            // Its message names the nearest parameter.
            key.read(|name| method.clone().set(name, ""))?;
        }
        Ok(())
    }
}

/// The parameters of both blocks, each after those that it depends on. The second block's replace
/// the first's of the same name.
pub(super) fn read<'a>(
    blocks: [Option<&'a Node>; 2],
    speller: &Speller,
) -> Result<Vec<Dimension<'a>>, Error> {
    let mut pairs: Vec<&(Node, Node)> = Vec::new();
    for block in blocks.into_iter().flatten() {
        for pair in block.entries()? {
            pairs.retain(|earlier| earlier.0.text().ok() != pair.0.text().ok());
            pairs.push(pair);
            if pairs.len() > MAX_PARAMETERS {
                return Err(pair.0.error(format!(
                    "the space has more than the limit of {MAX_PARAMETERS} parameters"
                )));
            }
        }
    }
    let mut waiting = Vec::new();
    for pair in pairs {
        waiting.push(Dimension::read(pair, speller)?);
    }
    let names: Vec<&str> = waiting.iter().map(|it| it.key).collect();
    for dimension in &waiting {
        for (parent, _) in dimension.clauses()? {
            parent.choice("parameter of the space", &names)?;
        }
    }

    let mut space: Vec<Dimension> = Vec::new();
    while let Some(first) = waiting.first() {
        let is_placed = |(parent, _): &(Node, Node)| place_of(parent, &space).is_some();
        let is_ready = |it: &Dimension| it.clauses().is_ok_and(|all| all.iter().all(is_placed));
        let Some(next) = waiting.iter().position(is_ready) else {
            let cause = format!(
                "the conditions of `{}` depend on each other in a cycle",
                first.key
            );
            return Err(first.when.unwrap_or(first.node).error(cause));
        };
        let mut dimension = waiting.remove(next);
        for clause in dimension.clauses()? {
            let condition = read_condition(clause, &space, speller)?;
            dimension.parameter.conditions.push(condition);
        }
        dimension.check_that_it_can_apply(&space)?;
        space.push(dimension);
    }
    Ok(space)
}

fn place_of(name: &Node, space: &[Dimension]) -> Option<usize> {
    space.iter().position(|it| Some(it.key) == name.text().ok())
}

/// The values under a key, with any range among them spelled out.
fn listed<'a>(key: &'a str, list: &'a Node) -> Result<Vec<Choice<'a>>, Error> {
    let all = Combinations::of_one(key, list)?;
    if all.count > MAX_CHOICES {
        return Err(list.error(format!(
            "`{key}` has more than the limit of {MAX_CHOICES} values; use `int` or `real`"
        )));
    }
    Ok(all.all().flatten().collect())
}

pub(super) fn read_condition(
    (name, list): &(Node, Node),
    space: &[Dimension],
    speller: &Speller,
) -> Result<Condition, Error> {
    let parent = place_of(name, space).expect("a parameter is read after its parents");
    let (key, domain) = (space[parent].key, &space[parent].parameter.domain);
    let mut values = Vec::new();
    for choice in listed(key, list)? {
        let value = match domain {
            Domain::Range(range) if !range.is_whole => {
                return Err(name.error(format!(
                    "`{key}` is real, so a condition cannot test it for a value; a condition needs \
                     a parameter that is a `choice` or an `int`"
                )));
            }
            Domain::Range(range) => range.member(&choice.value).map(|it| range.spell(it)),
            Domain::Choices(choices) | Domain::Ordered(choices) => {
                Some(speller.spelling(&choice)?).filter(|it| choices.contains(it))
            }
        };
        values.push(value.ok_or_else(|| {
            choice.node.error(format!(
                "`{key}` is never `{:.80}`; the space gives it {domain}",
                choice.value
            ))
        })?);
    }
    Ok(Condition { parent, values })
}

impl<'a> Dimension<'a> {
    fn read((name, node): &'a (Node, Node), speller: &Speller) -> Result<Self, Error> {
        speller.check_name(name)?;
        let key = name.text()?;
        let mut dimension = Self {
            parameter: Parameter {
                name: key.into(),
                domain: Domain::Choices(Vec::new()),
                conditions: Vec::new(),
            },
            key,
            node,
            typed: Vec::new(),
            when: None,
        };
        if node.is_list() {
            dimension.read_choices(node, Domain::Choices, speller)?;
            return Ok(dimension);
        }
        if !node.is_map() {
            return Err(node.error(format!(
                "`{key}` needs {FORMS}; a fixed value goes in the algorithm's `params`"
            )));
        }
        let fields = node.fields(KEYS)?;
        dimension.when = fields.get("when");
        let given = KINDS.iter().filter_map(|&it| Some((it, fields.get(it)?)));
        match (&given.collect::<Vec<_>>()[..], fields.get("log")) {
            ([("choice" | "ordered", _)], Some(log)) => {
                return Err(log.error("`log` applies only to `int` or `real`"));
            }
            ([("choice", list)], None) => dimension.read_choices(list, Domain::Choices, speller)?,
            ([("ordered", list)], None) => {
                dimension.read_choices(list, Domain::Ordered, speller)?
            }
            ([(kind, ends)], log) => {
                let is_log = log.map_or(Ok(false), Node::flag)?;
                dimension.read_range(ends, *kind == "int", is_log, speller)?;
            }
            _ => {
                return Err(node.error(format!(
                    "`{key}` needs one of `int`, `real`, `choice` and `ordered`"
                )));
            }
        }
        Ok(dimension)
    }

    fn read_choices(
        &mut self,
        list: &'a Node,
        domain: fn(Vec<String>) -> Domain,
        speller: &Speller,
    ) -> Result<(), Error> {
        self.typed = listed(self.key, list)?;
        let mut choices = Vec::new();
        for choice in &self.typed {
            let spelling = speller.spelling(choice)?;
            if choices.contains(&spelling) {
                let cause = format!("the choice `{:.80}` is repeated", choice.value);
                return Err(choice.node.error(cause));
            }
            choices.push(spelling);
        }
        if choices.len() < 2 {
            return Err(list.error(format!(
                "`{}` has only one choice; a fixed value goes in the algorithm's `params`",
                self.key
            )));
        }
        self.parameter.domain = domain(choices);
        Ok(())
    }

    fn read_range(
        &mut self,
        ends: &'a Node,
        is_whole: bool,
        is_log: bool,
        speller: &Speller,
    ) -> Result<(), Error> {
        let fault = |cause: String| ends.error(format!("`{}`: {cause}", self.key));
        let [low, high] = ends.items() else {
            return Err(fault(
                "a range is a list of its two ends, such as [0.5, 8]".into(),
            ));
        };
        let range = Range::new([low.number()?, high.number()?], is_whole, is_log).map_err(fault)?;
        let mut samples = vec![range.low, range.high];
        if !is_whole {
            // A parameter that takes only whole numbers may take both ends.
            samples.push(range.low + (range.high - range.low).min(1.0) / 2.0);
        }
        self.node = ends;
        for number in samples {
            speller.spelling(&self.choice(&range.spell(number)))?;
        }
        self.parameter.domain = Domain::Range(range);
        Ok(())
    }

    fn clauses(&self) -> Result<&'a [(Node, Node)], Error> {
        self.when.map_or(Ok(&[]), Node::entries)
    }

    /// Refuses conditions that contradict those of the parameters that they name.
    fn check_that_it_can_apply(&self, space: &[Dimension]) -> Result<(), Error> {
        let mut allowed = BTreeMap::<usize, Vec<String>>::new();
        let mut open: Vec<&Condition> = self.parameter.conditions.iter().collect();
        while let Some(Condition { parent, values }) = open.pop() {
            let left = allowed.entry(*parent).or_insert_with(|| {
                open.extend(&space[*parent].parameter.conditions);
                values.clone()
            });
            left.retain(|value| values.contains(value));
            if left.is_empty() {
                return Err(self.when.unwrap_or(self.node).error(format!(
                    "`{}` can never apply: its conditions, and those of the parameters that it \
                     depends on, require different values of `{}`",
                    self.key, space[*parent].key
                )));
            }
        }
        Ok(())
    }

    /// One of its values, as if the file gave it under `params`.
    pub(super) fn choice(&self, value: &str) -> Choice<'a> {
        if let Domain::Choices(choices) | Domain::Ordered(choices) = &self.parameter.domain
            && let Some(place) = choices.iter().position(|it| it == value)
        {
            return self.typed[place].clone();
        }
        Choice {
            key: self.key,
            value: value.into(),
            node: self.node,
            varies: true,
        }
    }

    /// A bare list of two numbers looks like a range, unless they are neighbours such as 0 and 1.
    pub(super) fn doubt(&self) -> Option<String> {
        let [low, high] = [self.typed.first()?, self.typed.last()?].map(|it| &it.value);
        let step = high.parse::<f64>().ok()? - low.parse::<f64>().ok()?;
        let are_whole = low.parse::<i64>().and(high.parse::<i64>()).is_ok();
        let is_pair = self.node.is_list() && self.typed.len() == 2;
        if !is_pair || step <= 0.0 || (are_whole && step == 1.0) {
            return None;
        }
        let (key, kind) = (self.key, if are_whole { "int" } else { "real" });
        Some(format!(
            "`{key}: [{low}, {high}]` is a choice of two values. For the whole range between them \
             write {{{kind}: [{low}, {high}]}}, and for just these two values write {{choice: \
             [{low}, {high}]}}."
        ))
    }
}
