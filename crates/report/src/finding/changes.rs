//! The finding where one algorithm is changed: step by step in an ablation, or in every combination
//! of some factors.

use super::{Finding, points, scope};
use crate::analysis::Analysis;
use crate::analysis::compare::Pair;
use crate::analysis::effects::{Effect, Effects, Scope};
use crate::stats::Estimate;
use crate::text::{WILCOXON, count, list, rounded};

/// What is said of a change where "no effect" would contradict the interval.
fn only_by_interval(test: &str) -> String {
    format!("the 95% interval of the gain excludes zero, but {test} is not significant")
}

/// "lowers" or "raises", for what a gain does to the mean gap, and the gain seen from that side.
fn direction(gain: &Estimate) -> (&'static str, Estimate) {
    if gain.mean < 0.0 {
        ("raises", gain.reversed())
    } else {
        ("lowers", gain.clone())
    }
}

/// Such as "lowers the mean gap by 0.25 percentage points (median 0.2; p = 0.003)".
fn effect_with_evidence(gain: &Estimate) -> String {
    let (verb, gain) = direction(gain);
    format!("{verb} the mean gap by {}", points(&gain))
}

/// The effect at a `place` in a list, of which only the first names the gap and its unit.
fn effect_in_list(place: usize, gain: &Estimate) -> String {
    let (verb, gain) = direction(gain);
    match place {
        0 => format!(
            "{verb} the mean gap by {} percentage points",
            rounded(gain.mean)
        ),
        _ => format!("{verb} it by {}", rounded(gain.mean)),
    }
}

/// Whether the test finds the gain significant, and on the side of its mean.
fn is_significant(gain: &Estimate) -> bool {
    gain.mean * gain.side() > 0.0
}

/// `None` unless the experiment is an ablation with results.
pub(super) fn ablation(analysis: &Analysis) -> Option<Finding> {
    let study = analysis.study;
    let has_changes = |pairs: &[Pair]| pairs.first().is_some_and(|pair| pair.change.is_some());
    let comparison = analysis
        .comparisons
        .iter()
        .find(|comparison| has_changes(&comparison.pairs))?;
    let pairs = &comparison.pairs;
    let label = |pair: &Pair| format!("“{}”", pair.change.as_deref().unwrap_or_default());
    let mut by_size: Vec<&Pair> = pairs.iter().collect();
    by_size.sort_by(|a, b| b.gain.mean.abs().total_cmp(&a.gain.mean.abs()));
    let (significant, others): (Vec<&Pair>, Vec<&Pair>) =
        by_size.iter().partition(|pair| is_significant(&pair.gain));

    let claim = match significant.first() {
        Some(pair) => {
            format!(
                "the change with the largest significant effect is {}, which {}",
                label(pair),
                effect_with_evidence(&pair.gain)
            )
        }
        None => format!(
            "{}; the change with the largest effect, {}, {}",
            if pairs.iter().any(|pair| pair.gain.test.is_some()) {
                "no change has a significant effect".to_owned()
            } else {
                by_size[0].gain.why_untested()
            },
            label(by_size[0]),
            effect_with_evidence(&by_size[0].gain),
        ),
    };
    let mut finding = Finding::saying(format!("On {}, {claim}.", scope(comparison)));
    let further = significant.iter().skip(1).enumerate();
    let further = list(
        further
            .map(|(place, pair)| format!("{} {}", label(pair), effect_in_list(place, &pair.gain))),
    );
    if !further.is_empty() {
        let subject = if significant.len() == 2 {
            "One more change has"
        } else {
            "Other changes also have"
        };
        finding
            .support
            .push(format!("{subject} a significant effect: {further}."));
    }
    let (unproven, untested): (Vec<&Pair>, Vec<&Pair>) =
        others.iter().partition(|pair| pair.gain.test.is_some());
    let (split, unproven): (Vec<&Pair>, Vec<&Pair>) =
        unproven.iter().partition(|pair| pair.gain.side() != 0.0);
    let (by_interval, unproven): (Vec<&Pair>, Vec<&Pair>) = unproven
        .iter()
        .partition(|pair| pair.gain.interval_excludes_zero());
    let test = study.test_name();
    let remarks = [
        (by_interval, only_by_interval(test)),
        (
            split,
            format!("{test} and the mean gain point in opposite directions"),
        ),
        (unproven, format!("{test} finds no significant effect")),
        (
            untested,
            "too few results change to allow a test".to_owned(),
        ),
    ];
    for (pairs, remark) in remarks
        .into_iter()
        .filter(|(some, _)| !some.is_empty() && some.len() < pairs.len())
    {
        finding.support.push(format!(
            "For {}, {remark}.",
            list(pairs.into_iter().map(label))
        ));
    }

    let base = comparison.sides(&pairs[0]).1;
    let mut start = format!(
        "The base configuration, {}, has a mean gap of {}%",
        study.short(base.method),
        rounded(base.gap)
    );
    if let Some(last) = pairs.last()
        && study.design.cumulative
    {
        start += &format!(
            ". With all the changes, the mean gap is {}%",
            rounded(comparison.sides(last).0.gap)
        );
    }
    finding.details.push(start + ".");
    Some(finding)
}

pub(super) fn factorial(effects: &Effects) -> Finding {
    let size = |effect: &&Effect| (is_significant(&effect.gain), effect.gain.mean.abs());
    let largest = |among: &dyn Fn(&Effect) -> bool| {
        let candidates = effects.overall.iter().filter(|effect| among(effect));
        candidates.max_by(|a, b| {
            size(a)
                .partial_cmp(&size(b))
                .unwrap_or(std::cmp::Ordering::Equal)
        })
    };
    let is_main = |effect: &Effect| effect.scope == Scope::Overall;
    let instances = count(effects.instances.len(), "instance");
    let Some(lead) = largest(&is_main) else {
        return Finding::default();
    };
    let claim = match lead.gain.test {
        _ if is_significant(&lead.gain) => {
            format!(
                "the factor “{}” matters most:",
                effects.factor(lead.step.factor)
            )
        }
        Some(_) => "no main effect is significant; in the largest main effect,".to_owned(),
        None => format!("{}; in the largest main effect,", lead.gain.why_untested()),
    };
    let mut finding = Finding::saying(format!(
        "On {instances}, {claim} {}.",
        better_level(effects, lead)
    ));

    for factor in (0..effects.factorial.factors.len()).filter(|&factor| factor != lead.step.factor)
    {
        let Some(effect) = largest(&|effect| is_main(effect) && effect.step.factor == factor)
        else {
            continue;
        };
        let name = effects.factor(factor);
        let mut own = effects
            .overall
            .iter()
            .filter(|it| is_main(it) && it.step.factor == factor);
        let excludes_zero = own.any(|it| it.gain.interval_excludes_zero());
        if is_significant(&effect.gain) {
            finding.support.push(format!(
                "For the factor “{name}”, {}.",
                better_level(effects, effect)
            ));
        } else if effect.gain.test.is_some() && excludes_zero {
            finding.support.push(format!(
                "For a main effect of the factor “{name}”, {}.",
                only_by_interval(WILCOXON)
            ));
        } else if effect.gain.test.is_some() {
            finding.support.push(format!(
                "{WILCOXON} finds no significant main effect of the factor “{name}”."
            ));
        }
    }
    match largest(&|effect| !is_main(effect)) {
        Some(
            effect @ Effect {
                scope: Scope::After(other),
                ..
            },
        ) if is_significant(&effect.gain) => {
            let (first, second) = (
                effects.factor(effect.step.factor),
                effects.factor(other.factor),
            );
            finding.support.push(format!(
                "The effects of the factors “{first}” and “{second}” depend on each other."
            ));
        }
        Some(effect) if effect.gain.test.is_some() => finding
            .support
            .push("No interaction between factors is significant.".to_owned()),
        _ => {}
    }

    for within in effects
        .within
        .chunk_by(|a, b| a.step == b.step)
        .take(MOST_STEPS)
    {
        let step = within[0].step;
        let outcomes = within.iter().enumerate().filter_map(|(place, effect)| {
            let Scope::Within { factor, level } = effect.scope else {
                return None;
            };
            let doubt = if is_significant(&effect.gain) {
                ""
            } else {
                " (not significant)"
            };
            Some(format!(
                "{} with {} {}{doubt}",
                effect_in_list(place, &effect.gain),
                effects.factor(factor),
                quoted(effects, factor, level)
            ))
        });
        let (factor, [from, to]) = (
            effects.factor(step.factor),
            [step.from, step.to].map(|it| quoted(effects, step.factor, it)),
        );
        finding.details.push(format!(
            "Changing “{factor}” from {from} to {to} {}.",
            list(outcomes)
        ));
    }
    finding
}

/// The details speak of this many changes at most.
const MOST_STEPS: usize = 4;

fn quoted(effects: &Effects, factor: usize, level: usize) -> String {
    format!("“{}”", effects.level(factor, level))
}

/// A main effect, from the side of the level with the smaller mean gap.
fn better_level(effects: &Effects, Effect { step, gain, .. }: &Effect) -> String {
    let (better, worse, gain) = if gain.mean < 0.0 {
        (step.from, step.to, gain.reversed())
    } else {
        (step.to, step.from, gain.clone())
    };
    format!(
        "{} lowers the mean gap by {} compared with {}",
        quoted(effects, step.factor, better),
        points(&gain),
        quoted(effects, step.factor, worse)
    )
}
