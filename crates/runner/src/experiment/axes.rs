//! Lists as axes of a grid.

use std::collections::HashSet;
use std::sync::Arc;

use crate::yaml::Node;
use crate::{Error, parse_count};

/// The most combinations of one entry, and the most instances or series of an experiment.
pub(super) const MAX_COMBINATIONS: usize = 100_000;
const MAX_SEEDS: u64 = 1_000_000;

/// A key with one of its values.
#[derive(Debug, Clone)]
pub(super) struct Choice<'a> {
    pub(super) key: &'a str,
    pub(super) value: String,
    pub(super) node: &'a Node,
    /// Whether the key has other values too.
    pub(super) varies: bool,
}

/// Every way to pick one value for each key, the last key changing fastest. A range such as `1..20` is a list.
pub(super) fn combinations<'a>(
    entries: impl IntoIterator<Item = &'a (Node, Node)>,
) -> Result<Vec<Vec<Choice<'a>>>, Error> {
    let mut all = vec![Vec::new()];
    for (key, values) in entries {
        let mut axis = Vec::new();
        for node in values.axis()? {
            let text = node.text()?;
            match text.split_once("..").filter(|ends| parse_count(ends.0).is_ok()) {
                Some(_) => axis.extend(node.read(whole_numbers)?.iter().map(|value| (value.to_string(), node))),
                None => axis.push((text.to_string(), node)),
            }
            if all.len() * axis.len() > MAX_COMBINATIONS {
                return Err(
                    values.error(format!("these lists give more than the limit of {MAX_COMBINATIONS} combinations"))
                );
            }
        }
        let (key, varies) = (key.text()?, axis.len() > 1);
        let extend = |before: &Vec<Choice<'a>>| -> Vec<Vec<Choice<'a>>> {
            let choice = |(value, node): &(String, &'a Node)| Choice { key, value: value.clone(), node, varies };
            axis.iter().map(|option| [before.clone(), vec![choice(option)]].concat()).collect()
        };
        all = all.iter().flat_map(extend).collect();
    }
    Ok(all)
}

/// `key=value` for each choice.
pub(super) fn spell<'a>(choices: impl IntoIterator<Item = &'a Choice<'a>>) -> String {
    choices.into_iter().map(|choice| format!("{}={}", choice.key, choice.value)).collect::<Vec<_>>().join(", ")
}

/// A name, with the choices that tell it from its siblings after it.
pub(super) fn qualified<'a>(name: &str, choices: impl IntoIterator<Item = &'a Choice<'a>>) -> String {
    match spell(choices) {
        spelled if spelled.is_empty() => name.into(),
        spelled => format!("{name} ({spelled})"),
    }
}

/// One whole number, or the range `first..last` with both ends.
pub fn whole_numbers(text: &str) -> Result<Vec<u64>, String> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let (first, last) = (parse_count(first)?, parse_count(last.trim_start_matches('='))?);
    match last.checked_sub(first) {
        None => Err(format!("the range `{text}` runs backwards")),
        Some(span) if span >= MAX_SEEDS => Err(format!("the range `{text}` is past the limit of {MAX_SEEDS} values")),
        Some(_) => Ok((first..=last).collect()),
    }
}

/// A count `n` for the seeds 1 to `n`, a range, or a list of seeds and ranges.
pub(super) fn seeds(node: &Node) -> Result<Arc<[u64]>, Error> {
    let too_many = || node.error(format!("the number of seeds must be from 1 to the limit of {MAX_SEEDS}"));
    if !node.is_list() && !node.text()?.contains("..") {
        return Some(node.count()?)
            .filter(|n| (1..=MAX_SEEDS).contains(n))
            .map(|n| (1..=n).collect())
            .ok_or_else(too_many);
    }
    let (mut seeds, mut seen) = (Vec::new(), HashSet::new());
    for item in node.axis()? {
        for seed in item.read(whole_numbers)? {
            if !seen.insert(seed) {
                return Err(item.error(format!("the seed {seed} is repeated")));
            }
            seeds.push(seed);
        }
        if seeds.len() as u64 > MAX_SEEDS {
            return Err(too_many());
        }
    }
    Ok(seeds.into())
}
