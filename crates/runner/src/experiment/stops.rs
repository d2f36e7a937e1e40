//! The `stop:` key: one rule or several.

use coverlab_solver::Stop;

use super::axes::{MAX_COMBINATIONS, combinations};
use crate::yaml::Node;
use crate::{Error, Series, parse_count, parse_duration};

const KEYS: &[&str] = &["max_evaluations", "time_limit", "stall_iterations", "target"];

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Rule {
    pub(super) stop: Stop,
    pub(super) targets_best_known: bool,
}

impl Rule {
    /// The rule in words, the same however the file spells it.
    pub(super) fn words(&self) -> String {
        let Stop { max_evaluations, time_limit, stall_iterations, target, .. } = self.stop;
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
        words.extend(self.targets_best_known.then(|| "the best known value".into()));
        words.join(" or ")
    }
}

pub(super) fn read(node: &Node) -> Result<Vec<Rule>, Error> {
    let mut rules = Vec::new();
    for item in node.axis()? {
        if let Ok(word) = item.text() {
            if word != "default" {
                return Err(item.error("a stop rule is `default`, or limits such as {max_evaluations: 200000}"));
            }
            rules.push(Rule::default());
            continue;
        }
        item.fields(KEYS)?;
        for choices in combinations(item.entries()?)? {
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
                    "time_limit" => rule.stop.time_limit = Some(parse_duration(&choice.value).map_err(fault)?),
                    _ if choice.value == "best-known" => rule.targets_best_known = true,
                    _ => {
                        rule.stop.target = Some(
                            choice
                                .value
                                .parse()
                                .ok()
                                .filter(|target: &f64| target.is_finite())
                                .map_or_else(|| choice.node.number(), Ok)?,
                        )
                    }
                }
            }
            rules.push(rule);
        }
        if rules.len() > MAX_COMBINATIONS {
            return Err(item.error(format!("there are more stop rules than the limit of {MAX_COMBINATIONS}")));
        }
    }
    Ok(rules)
}
