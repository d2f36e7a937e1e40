//! Where the numbers of a report came from.

use coverlab_runner::{Cell, Plan, Series};

use crate::study::{Origin, Study};
use crate::text::{count, distinct, list};

/// The values of one field of the origins, each with its share of the runs if there are several.
pub(crate) fn shares(study: &Study, field: fn(&Origin) -> &str) -> Vec<String> {
    let values = distinct(study.origins.keys().map(field));
    let runs = |value: &str| {
        study
            .origins
            .iter()
            .filter(|(origin, _)| field(origin) == value)
            .map(|(_, runs)| runs)
            .sum()
    };
    let several = values.len() > 1;
    values
        .into_iter()
        .map(|it| {
            if several {
                format!("{it} ({})", count(runs(it), "run"))
            } else {
                it.to_owned()
            }
        })
        .collect()
}

/// What was run.
pub(crate) fn design_facts(study: &Study, breakdown: Option<&str>) -> Vec<(&'static str, String)> {
    let plan = study.plan;
    let all = study.all_instances();
    let mut instances = all.len().to_string();
    if let Some(tag) = breakdown {
        let parts = study
            .by_tag(tag, &all)
            .into_iter()
            .map(|(value, part)| format!("{} of {tag} {value}", part.len()));
        instances += &format!(": {}", list(parts));
    }
    let all_labels = distinct(plan.series.iter().map(|series| &series.label));
    // A value that not all algorithms have is followed by those that do.
    let by_series = |values: Vec<(usize, String)>| {
        let entries = distinct(values.iter().map(|(_, value)| value))
            .into_iter()
            .map(|value| {
                let labels = distinct(
                    values
                        .iter()
                        .filter(|it| it.1 == *value)
                        .map(|it| &plan.series[it.0].label),
                );
                if labels.len() == all_labels.len() {
                    value.clone()
                } else {
                    format!("{value} ({})", list(labels))
                }
            });
        entries.collect::<Vec<_>>().join("; ")
    };
    let series = || plan.series.iter().enumerate();
    let facts = [
        ("Instances", instances),
        ("Algorithms", list(&all_labels)),
        (
            "Seeds",
            by_series(distinct(
                plan.cells
                    .iter()
                    .map(|cell| (cell.series, seeds(&cell.seeds))),
            )),
        ),
        (
            "Stop rule",
            by_series(distinct(
                plan.cells
                    .iter()
                    .map(|cell| (cell.series, stop_rule(plan, cell))),
            )),
        ),
        (
            "Allocation",
            by_series(
                series()
                    .filter_map(|(index, it)| Some((index, it.allocation.clone()?)))
                    .collect(),
            ),
        ),
    ];
    facts
        .into_iter()
        .filter(|(_, text)| !text.is_empty())
        .collect()
}

/// What ran it, and on whose data.
pub(crate) fn facts(study: &Study) -> Vec<(&'static str, String)> {
    let plan = study.plan;
    let hosts = distinct(study.origins.keys().map(|origin| &origin.host)).len();
    let processors = list(shares(study, |origin| &origin.processor));
    let facts = [
        (
            "Experiment",
            format!(
                "{}, {} of {}",
                plan.name,
                study.finished(),
                count(study.planned(), "job")
            ),
        ),
        ("Version", list(shares(study, |origin| &origin.version))),
        ("Commit", list(shares(study, |origin| &origin.commit))),
        (
            "Machine",
            if hosts > 1 {
                format!("{processors}, on {hosts} hosts")
            } else {
                processors
            },
        ),
        (
            "Data",
            distinct(
                plan.instances
                    .iter()
                    .filter_map(|instance| instance.credit.as_deref()),
            )
            .join("; "),
        ),
    ];
    facts
        .into_iter()
        .filter(|(_, text)| !text.is_empty())
        .collect()
}

/// The rule in words, with the limits that an algorithm's own rule stands for.
fn stop_rule(plan: &Plan, cell: &Cell) -> String {
    let (words, stop) = (&plan.series[cell.series].stop, cell.spec.stop);
    let limits = [
        stop.max_evaluations
            .map(|most| count(most as usize, "evaluation")),
        stop.time_limit.map(|seconds| format!("{seconds} s")),
        stop.max_iterations
            .map(|most| count(most as usize, "iteration")),
        stop.stall_iterations
            .map(|most| format!("{} without improvement", count(most as usize, "iteration"))),
    ];
    let limits: Vec<String> = limits.into_iter().flatten().collect();
    let mut own_rule = format!("the algorithm's {}", Series::OWN_RULE);
    if !limits.is_empty() {
        own_rule += &format!(", which is {}", limits.join(" or "));
    }
    words.replace(Series::OWN_RULE, &own_rule)
}

/// "1 to 30", or the stretches of consecutive seeds.
fn seeds(seeds: &[u64]) -> String {
    let stretches =
        seeds
            .chunk_by(|a, b| a.checked_add(1) == Some(*b))
            .map(|stretch| match stretch {
                [first, .., last] => format!("{first} to {last}"),
                _ => stretch[0].to_string(),
            });
    stretches.collect::<Vec<_>>().join(", ")
}
