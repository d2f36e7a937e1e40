//! Puts the main result of an experiment into a few sentences, from the numbers alone.

use crate::compare::{Comparison, Pair};
use crate::measure::Measure;
use crate::settings::Settings;
use crate::stats::{ALPHA, mean};
use crate::study::{Study, reaches};
use crate::tables::counterpart;
use crate::text::{count, distinct, list, p_clause, rounded, trimmed};

/// The finding speaks of this many settings at most.
const MOST_SETTINGS: usize = 6;
/// A mean within this many percent of the published one agrees with it.
const AGREEMENT: f64 = 0.5;

/// One paragraph for each setting, and for each comparison with the literature.
pub(crate) fn paragraphs(study: &Study, settings: &Settings, comparisons: &[Comparison]) -> Vec<String> {
    if study.finished() == 0 {
        return vec!["No job has a result yet.".to_owned()];
    }
    let mut paragraphs = Vec::from_iter(leaders(study, comparisons));
    for comparison in comparisons.iter().take(MOST_SETTINGS) {
        let body = match comparison.pairs.first() {
            Some(pair) if pair.change.is_some() => ablation(study, comparison),
            Some(pair) => contest(study, comparison, pair),
            None => alone(study, comparison),
        };
        paragraphs.push(format!(
            "On {}{}, {body}",
            count(comparison.instances.len(), "instance"),
            comparison.group.aside()
        ));
    }
    if comparisons.len() > MOST_SETTINGS {
        paragraphs.push(format!("The tables give {} more.", count(comparisons.len() - MOST_SETTINGS, "setting")));
    }
    if comparisons.len() < study.design.groups.len() {
        paragraphs.push("Algorithms that have no finished instance in common are not compared.".to_owned());
    }
    paragraphs.extend(settings.beside_published(&study.design).filter_map(|method| agreement(study, method)));
    paragraphs.extend(records(study));
    paragraphs
}

fn alone(study: &Study, comparison: &Comparison) -> String {
    let score = &comparison.scores[comparison.order()[0]];
    format!(
        "{} has a mean gap of {}% to the best known value, and reaches it in {} of {}. A run takes {} s on average.",
        study.short(score.method),
        rounded(score.gap),
        score.hits(),
        count(score.runs(), "run"),
        rounded(score.seconds),
    )
}

/// The effect as a gain or a loss, with its interval and its cost.
fn effect(study: &Study, comparison: &Comparison, pair: &Pair) -> String {
    let (word, sign) = if pair.effect < 0.0 { ("loss", -1.0) } else { ("gain", 1.0) };
    let interval = pair.interval.map(|interval| {
        let (a, b) = (sign * interval.low, sign * interval.high);
        format!(" (95% interval {} to {})", rounded(a.min(b)), rounded(a.max(b)))
    });
    let (size, cost) = (rounded(pair.effect.abs()), cost(study, comparison, pair));
    format!("a {word} of {size} percentage points{}{cost}", interval.unwrap_or_default())
}

/// Who has the smallest mean gap how often, where the same algorithms meet in several settings.
fn leaders(study: &Study, comparisons: &[Comparison]) -> Option<String> {
    let names = |comparison: &Comparison| comparison.scores.iter().map(|it| study.short(it.method)).collect::<Vec<_>>();
    let rivals = names(comparisons.get(1)?);
    if rivals.len() < 2 || comparisons.iter().any(|comparison| names(comparison) != rivals) {
        return None;
    }
    let leads = |at: usize, comparison: &Comparison| {
        comparison.scores.iter().filter(|other| other.gap <= comparison.scores[at].gap).count() == 1
    };
    let wins =
        rivals.iter().enumerate().map(|(at, name)| (comparisons.iter().filter(|it| leads(at, it)).count(), name));
    let mut wins: Vec<_> = wins.filter(|(wins, _)| *wins > 0).collect();
    wins.sort_by_key(|(wins, _)| std::cmp::Reverse(*wins));
    let ((most, leader), others) = wins.split_first()?;
    let others: Vec<String> = others.iter().map(|(wins, name)| format!(", {name} in {wins}")).collect();
    Some(format!("{leader} has the smallest mean gap in {most} of {} settings{}.", comparisons.len(), others.concat()))
}

fn cost(study: &Study, comparison: &Comparison, pair: &Pair) -> String {
    let (first, second) = comparison.sides(pair);
    let [evaluations, time] = first.cost_against(second);
    let ratios =
        [(evaluations.filter(|_| count_alike(study, [first.method, second.method])), "evaluations"), (time, "time")];
    let ratios =
        list(ratios.into_iter().filter_map(|(ratio, what)| Some(format!("{} times the {what}", rounded(ratio?)))));
    if ratios.is_empty() { ratios } else { format!(", for {ratios}") }
}

/// Each algorithm has its own kind of evaluation, but all those that take an allocation count allocations.
fn count_alike(study: &Study, methods: [usize; 2]) -> bool {
    let series = |method| study.design.method_of_series.iter().position(|&own| own == method);
    let [Some(a), Some(b)] = methods.map(|method| series(method).map(|at| &study.plan.series[at])) else {
        return false;
    };
    a.algorithm == b.algorithm || a.allocation.is_some() && b.allocation.is_some()
}

fn contest(study: &Study, comparison: &Comparison, pair: &Pair) -> String {
    let (first, second) = comparison.sides(pair);
    let (name, other) = (study.short(first.method), study.short(second.method));
    let tally = pair.by_mean;
    if tally.wins + tally.losses == 0 {
        return format!(
            "{name} ties with {other} everywhere, at a mean gap of {}% to the best known value{}.",
            rounded(first.gap),
            cost(study, comparison, pair)
        );
    }
    let verdict = match (pair.wilcoxon.p < ALPHA, comparison.instances.len()) {
        (true, _) => "the difference across instances is significant",
        (false, 6..) => "the difference across instances is not significant",
        (false, _) => "these are too few instances for a test across them",
    };
    format!(
        "{name} has a mean gap of {}% to the best known value, against {}% for {other}: {}. \
         Its mean is better on {}, equal on {} and worse on {}; {verdict} (Wilcoxon {}).",
        rounded(first.gap),
        rounded(second.gap),
        effect(study, comparison, pair),
        tally.wins,
        tally.ties,
        tally.losses,
        p_clause(pair.wilcoxon.p),
    )
}

fn ablation(study: &Study, comparison: &Comparison) -> String {
    let pairs = &comparison.pairs;
    let base = comparison.sides(&pairs[0]).1;
    let mut text =
        format!("{} has a mean gap of {}% to the best known value", study.short(base.method), rounded(base.gap));
    if let Some(last) = pairs.last().filter(|_| study.design.cumulative) {
        text += &format!(", and {}% after all the changes", rounded(comparison.sides(last).0.gap));
    }
    let clear = || pairs.iter().filter(|pair| pair.is_clear());
    text += &format!(
        ". The interval of the effect excludes zero for {} of {}.",
        clear().count(),
        count(pairs.len(), "change")
    );
    for (sign, word) in [(1.0, "helps"), (-1.0, "hurts")] {
        let largest =
            clear().filter(|pair| sign * pair.effect > 0.0).max_by(|a, b| a.effect.abs().total_cmp(&b.effect.abs()));
        if let Some(pair) = largest {
            text += &format!(
                " “{}” {word} most, with {}.",
                pair.change.as_deref().unwrap_or_default(),
                effect(study, comparison, pair),
            );
        }
    }
    text
}

/// How our means of a method stand to its published means.
fn agreement(study: &Study, method: usize) -> Option<String> {
    let differences = (0..study.plan.instances.len()).filter_map(|instance| {
        let published = counterpart(study, instance, method);
        Some((Measure::VsPublished.of(study.sample(instance, method)?, published)?, instance, &published?.source))
    });
    let differences: Vec<_> = differences.collect();
    let values: Vec<f64> = differences.iter().map(|it| it.0).collect();
    let average = mean(&values)?;
    let mut text = format!(
        "Our mean for {} is within {AGREEMENT}% of the published mean ({}) on {} of {}, and {}% {} it on average.",
        study.design.methods[method].name,
        list(distinct(differences.iter().map(|it| it.2))),
        values.iter().filter(|value| value.abs() <= AGREEMENT).count(),
        count(values.len(), "instance"),
        rounded(average.abs()),
        if average < 0.0 { "below" } else { "above" },
    );
    for (sign, word) in [(1.0, "higher"), (-1.0, "lower")] {
        let beyond = || differences.iter().filter(|it| sign * it.0 > AGREEMENT);
        if let Some((largest, instance, _)) = beyond().max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())) {
            text += &format!(
                " It disagrees with the paper on {}, where ours is {word}, by up to {}% on {}.",
                count(beyond().count(), "instance"),
                rounded(largest.abs()),
                study.plan.instances[*instance].name,
            );
        }
    }
    Some(text)
}

/// The proofs, and the values that pass the best known one.
fn records(study: &Study) -> Option<String> {
    let mut sentences = Vec::new();
    let proven = study.known.iter().filter(|known| known.proven()).count();
    if proven > 0 {
        let instances = count(study.known.len(), "instance");
        sentences
            .push(format!("On {proven} of {instances} the best run meets an upper bound, which proves it optimal."));
    }
    let passed = study.plan.instances.iter().zip(&study.known).filter_map(|(instance, known)| {
        let (before, found) = (instance.best_known?, known.found?);
        (!reaches(before, found)).then(|| format!("{} ({} against {})", instance.name, trimmed(found), trimmed(before)))
    });
    let passed = list(passed);
    if !passed.is_empty() {
        sentences.push(format!("A run passes the best value known before on {passed}."));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}
