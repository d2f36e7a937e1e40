//! The finding of a tuning's test: whether each winner beats its default, and whether tuning changes
//! which algorithm is better.

use super::Finding;
use super::contest::{by_part, claim, evidence, led_by_the_better};
use crate::analysis::compare::Comparison;
use crate::analysis::{Analysis, Duel};
use crate::text::count;

/// A tuned algorithm, by its two methods in the test.
pub(crate) struct Contender {
    pub default: usize,
    pub tuned: usize,
    /// Whether the default won the races, so that the two are one configuration.
    pub has_default_won: bool,
}

fn duel<'a>(comparison: &'a Comparison, [first, second]: [usize; 2]) -> Option<Duel<'a>> {
    let (first, second) = (comparison.position(first)?, comparison.position(second)?);
    Some(Duel::of(comparison, first, second))
}

/// `None` if the default has no finished run, since to beat a failure says nothing of quality.
pub(crate) fn tuned_against_default<'a>(
    comparison: &'a Comparison,
    contender: &Contender,
) -> Option<Duel<'a>> {
    duel(comparison, [contender.tuned, contender.default])
        .filter(|duel| duel.second.runs().any(|run| !run.has_failed()))
}

pub(super) fn finding(analysis: &Analysis, contenders: &[Contender]) -> Finding {
    let mut paragraphs = Vec::new();
    for comparison in analysis.settings_compared() {
        for (place, first) in contenders.iter().enumerate() {
            for second in &contenders[place + 1..] {
                paragraphs.extend(rivalry(analysis, comparison, [first, second]));
            }
        }
        for contender in contenders {
            paragraphs.push(own_gain(analysis, comparison, contender));
        }
    }
    let mut paragraphs = paragraphs.into_iter();
    let mut finding = paragraphs.next().unwrap_or_else(|| {
        Finding::saying(
            "The configurations have no finished test instance in common yet.".to_owned(),
        )
    });
    for other in paragraphs {
        finding.details.push(other.verdict());
        finding.details.extend(other.details);
    }
    finding
}

fn of_duel(analysis: &Analysis, duel: &Duel) -> Finding {
    let (study, comparison) = (analysis.study, duel.comparison);
    let duel = led_by_the_better(duel);
    Finding {
        headline: format!(
            "On {}{}, {}.",
            count(comparison.instances.len(), "test instance"),
            comparison.group.aside(),
            claim(study, &duel)
        ),
        support: Vec::from_iter(evidence(study, &duel)),
        details: Vec::from_iter(by_part(analysis, &duel)),
    }
}

fn own_gain(analysis: &Analysis, comparison: &Comparison, contender: &Contender) -> Finding {
    let name = analysis.study.short(contender.default);
    if contender.has_default_won {
        return Finding::saying(format!(
            "The default configuration of {name} won the races, so tuning gains nothing."
        ));
    }
    match tuned_against_default(comparison, contender) {
        // A breakdown of every pair would bury the verdict, and the tables have it.
        Some(duel) if analysis.settings.pairs.len() > 1 => Finding {
            details: Vec::new(),
            ..of_duel(analysis, &duel)
        },
        Some(duel) => of_duel(analysis, &duel),
        None => Finding::saying(format!(
            "The test experiment has no finished run of the default configuration of {name} to \
             compare with the tuned one, so the report shows no gain."
        )),
    }
}

/// Two algorithms after tuning, and what that does to the verdict on their defaults.
fn rivalry(
    analysis: &Analysis,
    comparison: &Comparison,
    contenders: [&Contender; 2],
) -> Option<Finding> {
    let after = duel(comparison, contenders.map(|it| it.tuned))?;
    let mut finding = of_duel(analysis, &after);
    let have_defaults = contenders.map(|it| tuned_against_default(comparison, it).is_some());
    if have_defaults.contains(&false) {
        return Some(finding);
    }
    let before = duel(comparison, contenders.map(|it| it.default))?;
    let winner = |duel: &Duel| duel.gain.is_clear().then(|| duel.gain.side());
    let conclusion = match (winner(&before), winner(&after)) {
        (Some(then), Some(now)) if then == now => {
            " So tuning does not change which algorithm is better."
        }
        (Some(_), Some(_)) => " So tuning reverses which algorithm is better.",
        (Some(_), None) => " After tuning, neither algorithm is clearly better.",
        (None, _) => "",
    };
    finding.support.push(format!(
        "With their defaults, {}.{conclusion}",
        claim(analysis.study, &led_by_the_better(&before))
    ));
    Some(finding)
}
