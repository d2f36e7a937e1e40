//! How our results stand to published ones, and to the best values known before.

use super::{Finding, MOST_SETTINGS};
use crate::analysis::Analysis;
use crate::analysis::agreement::{Agreement, Totals};
use crate::analysis::published_solutions;
use crate::settings::TableKind;
use crate::study::Study;
use crate::text::{count, distinct, list, rounded, trimmed};

/// `None` unless the experiment runs one algorithm, beside its published results.
pub(super) fn reproduction(analysis: &Analysis) -> Option<Finding> {
    let methods = &analysis.study.design.methods;
    let algorithm = &methods.first()?.algorithm;
    if analysis.agreements.len() != methods.len()
        || methods.iter().any(|method| method.algorithm != *algorithm)
    {
        return None;
    }
    // Each figure, followed by its method where there are several.
    let each = |figure: &dyn Fn(Totals) -> Option<String>| {
        list(analysis.agreements.iter().filter_map(|agreement| {
            let figure = figure(agreement.totals())?;
            Some(match methods.len() {
                1 => figure,
                _ => format!("{figure} with “{}”", methods[agreement.method].name),
            })
        }))
    };
    let rejected = each(&|it| {
        (it.tested > 0).then(|| {
            format!(
                "on {} of {}",
                it.rejected,
                count(it.tested, "tested instance")
            )
        })
    });
    let distances = each(&|it| Some(format!("{}%", rounded(it.distance))));
    let ratios = each(&|it| it.stdev_ratio.map(rounded));
    let mut sentences = Vec::new();
    if !rejected.is_empty() {
        sentences.push(format!(
            "By Welch's test, our mean for {algorithm} differs significantly from the published \
             mean {rejected}."
        ));
    }
    sentences.push(format!(
        "The average absolute difference between our mean for {algorithm} and the published mean \
         is {distances}."
    ));
    if !ratios.is_empty() {
        sentences.push(format!(
            "The median ratio of our standard deviation to the published one is {ratios}."
        ));
    }
    Some(Finding {
        support: sentences.split_off(1),
        ..Finding::saying(sentences.concat())
    })
}

/// A paragraph for each method that stands beside published means.
pub(super) fn agreements(analysis: &Analysis) -> Vec<String> {
    let agreements = analysis.agreements.iter().take(MOST_SETTINGS);
    agreements.map(|it| agreement(analysis.study, it)).collect()
}

fn agreement(study: &Study, agreement: &Agreement) -> String {
    let (totals, terms) = (agreement.totals(), study.terms);
    let citations = agreement
        .on
        .iter()
        .filter_map(|it| study.counterpart(it.instance, agreement.method));
    let mut sentences = vec![format!(
        "On {}, our means for “{}” lie on average {}% {} the published means ({}).",
        count(totals.instances, "instance"),
        study.design.methods[agreement.method].name,
        rounded(totals.difference.abs()),
        if totals.difference < 0.0 {
            terms.behind
        } else {
            terms.ahead
        },
        list(distinct(citations.map(|it| &it.result.source))),
    )];
    for (sign, word) in [(1.0, terms.better), (-1.0, terms.worse)] {
        let rejected = || {
            agreement
                .on
                .iter()
                .filter(|it| it.is_rejected() && sign * it.difference > 0.0)
        };
        if let Some(largest) =
            rejected().max_by(|a, b| a.difference.abs().total_cmp(&b.difference.abs()))
        {
            sentences.push(format!(
                "By Welch's test, our mean is significantly {word} than the published mean on {}, \
                 by up to {}% (on {}).",
                count(rejected().count(), "instance"),
                rounded(largest.difference.abs()),
                study.plan.instances[largest.instance].name,
            ));
        }
    }
    if totals.tested > 0 && totals.rejected == 0 {
        sentences.push(format!(
            "Welch's test finds no significant difference from the published mean on the {}.",
            count(totals.tested, "tested instance")
        ));
    }
    let untested = agreement.on.iter().filter(|it| it.test.is_none());
    if let Some(farthest) = untested.map(|it| it.difference.abs()).reduce(f64::max) {
        sentences.push(format!(
            "On {}, Welch's test lacks a standard deviation or the number of runs; there, our mean \
             differs from the published mean by up to {}%.",
            count(totals.instances - totals.tested, "instance"),
            rounded(farthest),
        ));
    }
    sentences.join(" ")
}

/// What `verify` says of the published solutions, if a table shows them.
pub(super) fn solutions(analysis: &Analysis) -> Option<String> {
    let mut tables = analysis.settings.tables.iter();
    let table = tables.find(|table| table.kind == TableKind::PublishedSolutions)?;
    let instances = table.selection.instances(analysis.study.plan);
    let checked = published_solutions::check(analysis.study, &instances);
    checked.first()?;
    let repeating = checked.iter().filter(|it| it.repeats_a_site()).count();
    Some(format!(
        "Of {} ({}), “coverlab verify” rejects {}{}.",
        count(checked.len(), "published solution"),
        list(distinct(
            checked.iter().map(|it| &it.citation.result.source)
        )),
        checked.iter().filter(|it| it.refusal.is_some()).count(),
        match repeating {
            0 => String::new(),
            _ => format!("; a site is opened more than once in {repeating} of them"),
        }
    ))
}

/// The proofs, and the values that beat the best known one.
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
            let (before, found) = (known.stated?, known.found?);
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
            "A run improves on the previous best known value on {passed}."
        ));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}
