//! The `stop:` key: one rule or several.

use coverlab_solver::Stop;

use super::axes::{Choice, Combinations};
use super::limits::Extent;
use crate::yaml::Node;
use crate::{Error, Series, parse_count, parse_duration};

const KEYS: &[&str] = &[
    "max_evaluations",
    "time_limit",
    "stall_iterations",
    "target",
];

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Rule {
    pub(super) stop: Stop,
    pub(super) targets_best_known: bool,
}

impl Rule {
    /// The rule in words, the same however the file spells it.
    pub(super) fn words(&self) -> String {
        let Stop {
            max_evaluations,
            time_limit,
            stall_iterations,
            target,
            ..
        } = self.stop;
        let limits = [
            max_evaluations.map(|most| format!("{most} evaluations")),
            time_limit.map(|seconds| format!("{seconds} s")),
            stall_iterations.map(|most| format!("{most} stalled iterations")),
        ];
        let mut words: Vec<String> = limits.into_iter().flatten().collect();
        if words.is_empty() {
            words.push(Series::OWN_RULE.into());
        }
        words.extend(target.map(|target| format!("target {target}")));
        if self.targets_best_known {
            words.push("the best known value".into());
        }
        words.join(" or ")
    }
}

/// Stop rules that are counted but not yet listed.
pub(super) struct Rules<'a> {
    /// No limits at all stand for the algorithm's own rule.
    items: Vec<Combinations<'a>>,
    pub(super) count: usize,
}

impl<'a> Rules<'a> {
    pub(super) fn own() -> Result<Self, Error> {
        Ok(Self {
            items: vec![Combinations::read([])?],
            count: 1,
        })
    }

    pub(super) fn read(node: &'a Node) -> Result<Self, Error> {
        let (mut items, mut extent) = (Vec::new(), Extent::default());
        for item in node.axis()? {
            let limits = match item.text() {
                Ok("default") => Combinations::read([])?,
                Ok(_) => {
                    return Err(item.error(
                        "a stop rule is `default`, or limits such as {max_evaluations: 200000}",
                    ));
                }
                Err(_) => item
                    .fields(KEYS)
                    .and_then(|_| Combinations::read(item.entries()?))?,
            };
            extent.add(Extent::of(limits.count, 0), item, "stop rules")?;
            items.push(limits);
        }
        Ok(Self {
            items,
            count: extent.count,
        })
    }

    pub(super) fn list(&self) -> Result<Vec<Rule>, Error> {
        self.items
            .iter()
            .flat_map(Combinations::all)
            .map(|choices| rule(&choices))
            .collect()
    }
}

fn rule(choices: &[Choice]) -> Result<Rule, Error> {
    let mut rule = Rule::default();
    for choice in choices {
        let fault = |cause: String| choice.node.error(format!("`{}`: {cause}", choice.key));
        let count = || match parse_count(&choice.value) {
            Ok(0) => Err(fault("it must be 1 or more".into())),
            count => count.map(Some).map_err(fault),
        };
        match choice.key {
            "max_evaluations" => rule.stop.max_evaluations = count()?,
            "stall_iterations" => rule.stop.stall_iterations = count()?,
            "time_limit" => {
                rule.stop.time_limit = Some(parse_duration(&choice.value).map_err(fault)?)
            }
            _ if choice.value == "best-known" => rule.targets_best_known = true,
            _ => {
                let target = choice
                    .value
                    .parse()
                    .ok()
                    .filter(|target: &f64| target.is_finite());
                rule.stop.target = Some(target.map_or_else(|| choice.node.number(), Ok)?);
            }
        }
    }
    Ok(rule)
}
