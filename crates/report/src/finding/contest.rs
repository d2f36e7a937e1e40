//! The finding where algorithms compete: who leads, by how much, in which settings, and at which
//! budgets.

use super::{Finding, MOST_SETTINGS, alone, points, scope};
use crate::analysis::budget::{Budget, Sweep};
use crate::analysis::compare::Score;
use crate::analysis::{Analysis, Duel};
use crate::measures::run::Cost;
use crate::stats::{Estimate, Tally};
use crate::study::Study;
use crate::text::{WILCOXON, capitalised, count, list, rounded};

/// Costs within this factor of each other count as the same.
const SAME_COST: f64 = 1.05;
/// A gain that has fallen to this share of its peak is worth a remark.
const FADED: f64 = 0.75;

pub(super) fn finding(analysis: &Analysis, lead: &Duel) -> Finding {
    let study = analysis.study;
    let lead = &led_by_the_better(lead);
    let mut finding = Finding::saying(headline(study, lead));
    finding.support.extend(evidence(study, lead));

    let (mut rematches, mut others) = (Vec::new(), Vec::new());
    for comparison in analysis.settings_compared() {
        match analysis.rematch(lead, comparison) {
            Some(duel) => rematches.push((comparison.group.title.clone(), duel.gain)),
            None => others.push(comparison),
        }
    }
    if rematches.len() > 1 {
        finding.support.push(by_setting(study, lead, &rematches));
    }

    finding.details.extend(by_part(analysis, lead));
    let sweeps = analysis
        .sweeps
        .iter()
        .filter(|sweep| std::ptr::eq(sweep.group, lead.comparison.group));
    let mut budgets: Vec<String> = sweeps
        .clone()
        .filter_map(|sweep| by_budget(study, sweep))
        .collect();
    budgets.extend(
        sweeps
            .take(1)
            .filter_map(|sweep| fading(study, lead, sweep)),
    );
    if !budgets.is_empty() {
        finding.details.push(budgets.join(" "));
    }
    finding.details.extend(cost(study, lead));
    for &comparison in others.iter().take(MOST_SETTINGS) {
        finding.details.push(match analysis.first_duel(comparison) {
            Some(duel) => headline(study, &led_by_the_better(&duel)),
            None => alone(analysis, comparison),
        });
    }
    if others.len() > MOST_SETTINGS {
        finding.details.push(format!(
            "The tables give the results of {}.",
            count(others.len() - MOST_SETTINGS, "more setting")
        ));
    }
    finding
}

/// The same duel with the test's winner first, or else the one with the smaller mean gap.
pub(super) fn led_by_the_better<'a>(duel: &Duel<'a>) -> Duel<'a> {
    let Duel {
        comparison,
        first,
        second,
        ref gain,
    } = *duel;
    if gain.side() < 0.0 || (gain.side() == 0.0 && gain.mean < 0.0) {
        return Duel {
            comparison,
            first: second,
            second: first,
            gain: gain.reversed(),
        };
    }
    Duel {
        comparison,
        first,
        second,
        gain: gain.clone(),
    }
}

/// What the test allows to be said of a duel that the better leads.
pub(super) fn claim(study: &Study, duel: &Duel) -> String {
    let (name, other) = (
        study.short(duel.first.method),
        study.short(duel.second.method),
    );
    let (ours, theirs) = (rounded(duel.first.gap), rounded(duel.second.gap));
    if duel.gain.is_tie() {
        format!("{name} ties with {other}, at a mean gap of {ours}%")
    } else if duel.gain.is_clear() {
        format!("{name} beats {other}, with a mean gap of {ours}% against {theirs}%")
    } else if duel.gain.side() > 0.0 {
        format!(
            "{name} is usually better than {other}, but not clearly on average, with a mean gap \
             of {ours}% against {theirs}%"
        )
    } else if duel.gain.test.is_some() {
        let although = if duel.gain.interval_excludes_zero() {
            ", although the 95% interval of the mean gain excludes zero"
        } else {
            ""
        };
        format!(
            "{} finds no significant difference between {name} and {other}, at mean gaps of \
             {ours}% and {theirs}%{although}",
            study.test_name()
        )
    } else {
        format!(
            "{name} has a mean gap of {ours}% against {theirs}% for {other}, but {}",
            duel.gain.why_untested()
        )
    }
}

fn headline(study: &Study, duel: &Duel) -> String {
    let claim = claim(study, duel);
    let is_other =
        |score: &&Score| score.rival != duel.first.rival && score.rival != duel.second.rival;
    let rest = duel
        .comparison
        .order()
        .into_iter()
        .map(|at| &duel.comparison.scores[at])
        .filter(is_other);
    let gaps = rest.enumerate().map(|(index, score)| match index {
        0 => format!(
            "{} has a mean gap of {}%",
            study.short(score.method),
            rounded(score.gap)
        ),
        _ => format!("{} has {}%", study.short(score.method), rounded(score.gap)),
    });
    let gaps = list(gaps);
    format!(
        "On {}, {claim}{}{gaps}.",
        scope(duel.comparison),
        if gaps.is_empty() { "" } else { "; " }
    )
}

pub(super) fn evidence(study: &Study, duel: &Duel) -> Option<String> {
    if duel.gain.is_tie() {
        return None;
    }
    let name = study.short(duel.first.method);
    let gain = format!(
        "The mean gain of {name} over {} is {}",
        study.short(duel.second.method),
        points(&duel.gain)
    );
    if study.has_one_instance() {
        return Some(format!("{gain}, over the seeds of this instance."));
    }
    let Tally { wins, ties, losses } = duel.gain.tally();
    Some(format!(
        "{gain}; {name} is better on {}, equal on {ties} and worse on {losses}.",
        count(wins, "instance")
    ))
}

/// Who wins where, by the tests.
fn by_setting(study: &Study, lead: &Duel, settings: &[(String, Estimate)]) -> String {
    let can_name = settings.len() <= 6 && settings.iter().all(|(title, _)| !title.contains(','));
    let (name, other) = (
        study.short(lead.first.method),
        study.short(lead.second.method),
    );
    let outcomes = [
        (Some(1.0), format!("favours {name}")),
        (Some(-1.0), format!("favours {other}")),
        (Some(0.0), "is not significant".to_owned()),
        (None, "has too few differing results to decide".to_owned()),
    ];
    let mut clauses = Vec::new();
    for (side, outcome) in outcomes {
        let titles: Vec<String> = settings
            .iter()
            .filter(|(_, gain)| gain.test.map(|test| test.side()) == side)
            .map(|it| format!("“{}”", it.0))
            .collect();
        match titles.len() {
            0 => {}
            all if all == settings.len() => {
                clauses.push(format!("{outcome} in each of the {all} settings"))
            }
            1 if can_name => clauses.push(format!("{outcome} in the setting {}", titles[0])),
            _ if can_name => clauses.push(format!("{outcome} in the settings {}", list(titles))),
            some => clauses.push(format!(
                "{outcome} in {some} of the {} settings",
                settings.len()
            )),
        }
    }
    format!(
        "{} {}.",
        capitalised(study.test_name()),
        clauses.join(", and ")
    )
}

pub(super) fn by_part(analysis: &Analysis, lead: &Duel) -> Option<String> {
    let tag = analysis.settings.breakdown.as_deref()?;
    let parts = analysis
        .parts
        .iter()
        .filter(|part| std::ptr::eq(part.group, lead.comparison.group));
    let duels: Vec<Duel> = parts
        .filter_map(|part| analysis.rematch(lead, part))
        .collect();
    if duels.len() < 2 || lead.gain.is_tie() {
        return None;
    }
    let gains = duels.iter().map(|it| {
        format!(
            "{} on {tag} {}",
            points(&it.gain),
            it.comparison.part.unwrap_or_default()
        )
    });
    Some(format!(
        "The mean gain of {} over {} is {}.",
        analysis.study.short(lead.first.method),
        analysis.study.short(lead.second.method),
        list(gains)
    ))
}

/// The stretches of budgets over which the test favours one side or neither.
fn by_budget(study: &Study, sweep: &Sweep) -> Option<String> {
    let tested: Vec<_> = sweep
        .budgets
        .iter()
        .filter(|budget| budget.gain.test.is_some())
        .collect();
    tested.first()?;
    let stretches = tested
        .chunk_by(|a, b| a.gain.side() == b.gain.side())
        .map(|stretch| {
            let side = stretch[0].gain.side();
            let favoured = match side {
                0.0 => "neither algorithm",
                _ => study.short(sweep.methods[usize::from(side < 0.0)]),
            };
            match stretch {
                [first, .., last] if sweep.cost == Cost::Evaluations => {
                    format!(
                        "{favoured} from {:.0} to {}",
                        first.amount,
                        sweep.in_words(last)
                    )
                }
                [first, .., last] => format!(
                    "{favoured} from {} to {}",
                    sweep.in_words(first),
                    sweep.in_words(last)
                ),
                _ => format!("{favoured} at {}", sweep.in_words(stretch[0])),
            }
        });
    let what = if sweep.cost == Cost::Seconds {
        "time and both are still running"
    } else {
        "number of evaluations"
    };
    let [name, other] = sweep.methods.map(|method| study.short(method));
    Some(format!(
        "When {name} and {other} get the same {what}, {WILCOXON} favours {}.",
        list(stretches)
    ))
}

/// Says so if a significant gain has been falling as the budget grew, since a longer run may then
/// end otherwise.
fn fading(study: &Study, lead: &Duel, sweep: &Sweep) -> Option<String> {
    let side = if sweep.methods[0] == lead.first.method {
        1.0
    } else {
        -1.0
    };
    let gain = |budget: &Budget| side * budget.gain.mean;
    let peak = sweep
        .budgets
        .iter()
        .max_by(|a, b| gain(a).total_cmp(&gain(b)))?;
    let last = sweep.budgets.last()?;
    if peak.gain.side() == 0.0 || gain(last) <= 0.0 || gain(last) > FADED * gain(peak) {
        return None;
    }
    Some(format!(
        "As the search budget grows, the gain of {} falls from {} percentage points at {} to {} at \
         {}.",
        study.short(lead.first.method),
        rounded(gain(peak)),
        sweep.in_words(peak),
        rounded(gain(last)),
        sweep.in_words(last)
    ))
}

/// Ratios are given from the dearer side, so that none is a small fraction.
fn cost(study: &Study, duel: &Duel) -> Option<String> {
    let names = [duel.first, duel.second].map(|score| study.short(score.method));
    let [evaluations, time] = duel.first.cost_against(duel.second, study);
    let excess = |ratio: Option<f64>| {
        let ratio = ratio.filter(|ratio| ratio.max(1.0 / ratio) >= SAME_COST)?;
        let dearer = usize::from(ratio < 1.0);
        Some((
            names[dearer],
            rounded(ratio.max(1.0 / ratio)),
            names[1 - dearer],
        ))
    };
    let mut sentences = Vec::new();
    if let Some((dearer, times, other)) = excess(time) {
        sentences.push(format!(
            "A run of {dearer} takes {times} times as long as one of {other}."
        ));
    }
    if let Some((dearer, times, other)) = excess(evaluations) {
        sentences.push(format!(
            "{dearer} spends {times} times as many evaluations as {other}."
        ));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}
