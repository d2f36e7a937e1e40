//! How our results stand to published ones, and to the best values known before.

use super::{Finding, MOST_SETTINGS};
use crate::analysis::Analysis;
use crate::measure::Measure;
use crate::stats::{mean, median};
use crate::study::Study;
use crate::tables::counterpart;
use crate::text::{count, distinct, list, rounded, trimmed};

/// A mean within this many percent of the published one agrees with it.
pub(crate) const AGREEMENT: f64 = 0.5;

/// The methods that stand beside published means, each with its instances and how much better it is
/// there.
pub(crate) fn against_published(analysis: &Analysis) -> Vec<(usize, Vec<(usize, f64)>)> {
    let study = analysis.study;
    let differences = |method: usize| {
        let on = |instance: usize| {
            Measure::VsPublished.of(
                study.sample(instance, method)?,
                counterpart(study, instance, method),
            )
        };
        (
            method,
            (0..study.plan.instances.len())
                .filter_map(|instance| Some((instance, on(instance)?)))
                .collect::<Vec<_>>(),
        )
    };
    analysis
        .settings
        .beside_published(&study.design)
        .map(differences)
        .filter(|it| !it.1.is_empty())
        .collect()
}

/// Such as "3 of 5".
fn agreeing<'a>(differences: impl Iterator<Item = &'a (usize, f64)> + Clone) -> String {
    format!(
        "{} of {}",
        differences
            .clone()
            .filter(|it| it.1.abs() <= AGREEMENT)
            .count(),
        differences.count()
    )
}

/// `None` unless the experiment runs one algorithm, beside its published results.
pub(super) fn reproduction(analysis: &Analysis) -> Option<Finding> {
    let (methods, compared) = (&analysis.study.design.methods, against_published(analysis));
    if compared.len() != methods.len()
        || methods
            .iter()
            .any(|method| method.algorithm != methods[0].algorithm)
    {
        return None;
    }
    let counts = compared.iter().map(|(method, differences)| {
        let with = if methods.len() > 1 {
            format!(" with “{}”", methods[*method].name)
        } else {
            String::new()
        };
        format!("on {} instances{with}", agreeing(differences.iter()))
    });
    let algorithm = &methods[0].algorithm;
    Some(Finding::saying(format!(
        "Our mean for {algorithm} is within {AGREEMENT}% of the published one {}.",
        list(counts)
    )))
}

/// A paragraph for each method that stands beside published means.
pub(super) fn agreements(analysis: &Analysis) -> Vec<String> {
    let compared = against_published(analysis);
    compared
        .iter()
        .take(MOST_SETTINGS)
        .map(|(method, differences)| agreement(analysis, *method, differences))
        .collect()
}

fn agreement(analysis: &Analysis, method: usize, differences: &[(usize, f64)]) -> String {
    let study = analysis.study;
    let (instances, values): (Vec<usize>, Vec<f64>) = differences.iter().copied().unzip();
    let sources = distinct(
        instances
            .iter()
            .filter_map(|&it| counterpart(study, it, method))
            .map(|it| &it.source),
    );
    let average = mean(&values).unwrap_or_default();
    let side = if average < 0.0 { -1.0 } else { 1.0 };
    let agreeing = match &analysis.settings.breakdown {
        Some(tag) => list(study.by_tag(tag, &instances).iter().map(|(value, part)| {
            format!(
                "{} instances of {tag} {value}",
                agreeing(differences.iter().filter(|it| part.contains(&it.0)))
            )
        })),
        None => format!("{} instances", agreeing(differences.iter())),
    };
    let mut text = format!(
        "{} lies {}% {} the published means ({}) on average (median {}%), and within {AGREEMENT}% \
         of them on {agreeing}.",
        study.design.methods[method].name,
        rounded(average.abs()),
        if average < 0.0 {
            study.terms.behind
        } else {
            study.terms.ahead
        },
        list(sources),
        rounded(side * median(&values)),
    );
    for (sign, word) in [(1.0, study.terms.better), (-1.0, study.terms.worse)] {
        let beyond = || differences.iter().filter(|it| sign * it.1 > AGREEMENT);
        if let Some((instance, largest)) = beyond().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
            text += &format!(
                " It disagrees with the paper on {}, where ours is {word}, by up to {}% on {}.",
                count(beyond().count(), "instance"),
                rounded(largest.abs()),
                study.plan.instances[*instance].name,
            );
        }
    }
    text
}

/// The proofs, and the values that pass the best known one.
pub(super) fn records(study: &Study) -> Option<String> {
    let mut sentences = Vec::new();
    let proven = study.known.iter().filter(|known| known.proven()).count();
    if proven > 0 {
        let instances = count(study.known.len(), "instance");
        sentences.push(format!(
            "On {proven} of {instances} the best run meets {}, which proves it optimal.",
            study.terms.a_bound
        ));
    }
    let passed = study
        .plan
        .instances
        .iter()
        .zip(&study.known)
        .filter_map(|(instance, known)| {
            let (before, found) = (instance.best_known?, known.found?);
            (!known.reaches(before, found)).then(|| {
                format!(
                    "{} ({} against {})",
                    instance.name,
                    trimmed(found),
                    trimmed(before)
                )
            })
        });
    let passed = list(passed);
    if !passed.is_empty() {
        sentences.push(format!(
            "A run passes the best value known before on {passed}."
        ));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}
