//! Puts the result of an experiment into a short verdict and a few more paragraphs, from the
//! numbers alone.
//!
//! No sentence calls one algorithm better than another unless the test that the tables print says
//! so.

mod changes;
mod contest;
mod literature;
mod tuning;

pub(crate) use tuning::{Contender, tuned_against_default};

use crate::analysis::Analysis;
use crate::analysis::compare::Comparison;
use crate::stats::Estimate;
use crate::text::{count, duration, fixed, p_clause, rounded};

#[derive(Default)]
pub(crate) struct Finding {
    /// The verdict in one sentence, and in a second the runs that have failed.
    pub headline: String,
    /// The sentences that complete it.
    support: Vec<String>,
    /// Further paragraphs.
    pub details: Vec<String>,
}

impl Finding {
    pub(crate) fn of(analysis: &Analysis) -> Finding {
        Finding::unless_empty(analysis, Finding::of_results)
    }

    /// Of the test that follows a tuning.
    pub(crate) fn of_tuning(analysis: &Analysis, contenders: &[Contender]) -> Finding {
        Finding::unless_empty(analysis, |analysis| tuning::finding(analysis, contenders))
    }

    /// What `of_results` finds if there are any, with the runs that it lacks.
    fn unless_empty(analysis: &Analysis, of_results: impl Fn(&Analysis) -> Finding) -> Finding {
        let study = analysis.study;
        let mut finding = match study.finished() {
            0 => Finding::saying(format!(
                "No job has a result{}.",
                if study.total().pending > 0 {
                    " yet"
                } else {
                    ""
                }
            )),
            _ => of_results(analysis),
        };
        if let Some(runs) = study.failed_runs(&study.all_instances()) {
            finding.headline += &format!(
                " Failed runs, each of which counts as {}: {runs}.",
                study.terms.failure
            );
        }
        if let Some(runs) = study.pending_runs(&study.all_instances())
            && study.total().pending < study.planned()
        {
            finding
                .support
                .push(format!("Pending runs, which are left out: {runs}."));
        }
        finding
    }

    fn of_results(analysis: &Analysis) -> Finding {
        let study = analysis.study;
        let mut finding = if let Some(effects) = &analysis.effects {
            changes::factorial(effects)
        } else if let Some(finding) = changes::ablation(analysis) {
            finding
        } else if let Some(finding) = literature::reproduction(analysis) {
            finding
        } else if let Some(lead) = analysis.lead() {
            contest::finding(analysis, &lead)
        } else if let [first, others @ ..] = &analysis.comparisons[..] {
            let details = others
                .iter()
                .take(MOST_SETTINGS)
                .map(|other| alone(analysis, other))
                .collect();
            Finding {
                details,
                ..Finding::saying(alone(analysis, first))
            }
        } else {
            Finding::saying("The algorithms have no finished instance in common yet.".to_owned())
        };
        if (1..study.design.groups.len()).contains(&analysis.settings_compared().len()) {
            finding.details.push(
                "Algorithms that have no finished instance in common are not compared.".to_owned(),
            );
        }
        finding.details.extend(literature::agreements(analysis));
        finding.details.extend(literature::solutions(analysis));
        finding.details.extend(literature::records(study));
        finding
    }

    fn saying(headline: String) -> Finding {
        Finding {
            headline,
            ..Finding::default()
        }
    }

    pub(crate) fn verdict(&self) -> String {
        [std::slice::from_ref(&self.headline), &self.support]
            .concat()
            .join(" ")
    }
}

/// The details speak of this many settings at most.
const MOST_SETTINGS: usize = 4;

/// Such as "35 instances (nearest)".
fn scope(comparison: &Comparison) -> String {
    count(comparison.instances.len(), "instance") + &comparison.group.aside()
}

fn alone(analysis: &Analysis, comparison: &Comparison) -> String {
    let score = &comparison.scores[comparison.order()[0]];
    format!(
        "On {}, {} has a mean gap of {}%, and reaches the best known value in {}% of its \
         runs, with each instance weighing the same. A run takes {} on average.",
        scope(comparison),
        analysis.study.short(score.method),
        rounded(score.gap),
        fixed(score.hit_percentage, 1),
        duration(score.seconds),
    )
}

/// Such as "0.25 percentage points (95% interval 0.1 to 0.4; median 0.2; p = 0.003)".
fn points(gain: &Estimate) -> String {
    if gain.is_tie() {
        return "0 percentage points (a tie on every instance)".to_owned();
    }
    let mut evidence = Vec::new();
    evidence.extend(
        gain.interval
            .map(|it| format!("95% interval {} to {}", rounded(it.low), rounded(it.high))),
    );
    evidence.push(format!("median {}", rounded(gain.median)));
    evidence.extend(gain.test.map(|test| p_clause(test.p, test.adjusted)));
    format!(
        "{} percentage points ({})",
        rounded(gain.mean),
        evidence.join("; ")
    )
}
