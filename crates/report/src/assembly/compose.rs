//! Arranges a report: the verdict and one figure, then the experiment, then the detail and where it
//! all came from.

use coverlab_runner::Plan;

use super::{provenance, warnings};
use crate::analysis::Analysis;
use crate::document::{Block, Document};
use crate::finding::Finding;
use crate::settings::{TableKind, TableSpec};
use crate::stats::RESAMPLES;
use crate::text::FileNames;
use crate::{Error, figures, tables};

/// The `further` sections, each under its heading, come before the provenance.
pub(crate) fn compose(
    analysis: &Analysis,
    finding: &Finding,
    further: Vec<(&str, Vec<Block>)>,
) -> Result<Document, Error> {
    let (study, settings) = (analysis.study, analysis.settings);
    let (mut comparison, mut results, mut tests) = (Vec::new(), Vec::new(), Vec::new());
    let mut names = FileNames::default();
    for spec in &settings.tables {
        let section = match spec.kind {
            TableKind::Results | TableKind::Grouped | TableKind::PublishedSolutions => &mut results,
            TableKind::Tests => &mut tests,
            _ => &mut comparison,
        };
        let built = tables::build(analysis, spec);
        if built.is_empty() && settings.has_listed_tables {
            section.push(Block::Paragraph(format!(
                "The table “{}” is left out: {}.",
                spec.name,
                why_empty(spec, study.plan)
            )));
        }
        for mut table in built {
            table.name = names.claim(&table.name);
            section.push(Block::Table(table));
        }
    }
    for spec in &settings.plots {
        if spec.selection.instances(study.plan).is_empty() {
            comparison.push(Block::Paragraph(format!(
                "A plot is left out: no instance has {}.",
                spec.selection.filter
            )));
        }
    }
    let figures = figures::build(analysis)?;

    let mut blocks = vec![Block::Paragraph(finding.verdict())];
    blocks.extend(warnings::of(study).into_iter().map(Block::Warning));
    blocks.extend(figures.opening.map(Block::Figure));
    comparison.extend(figures.overview);

    let mut experiment = description(study.plan);
    let setting = if study.has_several_settings() {
        " A setting is the problem, stop rule and allocation under which algorithms are compared."
    } else {
        ""
    };
    let has_best = |is_so: fn(f64) -> bool| {
        let mut custom = study.known.iter().filter(|known| known.whole_gap.is_some());
        custom.any(|known| known.best.is_some_and(is_so))
    };
    let mut signs = String::new();
    if has_best(|best| best < 0.0) {
        signs += " Where that value is negative, the percentage is of its absolute value.";
    }
    if has_best(|best| best == 0.0) {
        signs +=
            " Where the best known value is 0, the percentage is of the worst run's objective.";
    }
    experiment.push(Block::Paragraph(format!(
        "A gap is how far a run's objective lies {} the best known value, in percent of that \
         value.{signs} A gain is how much smaller one algorithm's mean gap is than another's, in \
         percentage points.{setting}",
        study.terms.behind
    )));
    experiment.push(Block::Facts(provenance::design_facts(
        study,
        settings.breakdown.as_deref(),
    )));
    let mut facts = provenance::facts(study);
    facts.extend([
        (
            "Best known value",
            "the best of the instance's stated value, the runs of this experiment and any file of \
             published results"
                .to_owned(),
        ),
        (
            "Intervals",
            format!("95% percentile bootstrap, seeded, with {RESAMPLES} resamples"),
        ),
    ]);
    let sections = [
        ("The experiment", experiment),
        (
            "Findings",
            finding
                .details
                .iter()
                .cloned()
                .map(Block::Paragraph)
                .collect(),
        ),
        ("Comparison", comparison),
        ("Results", results),
        ("Tests on each instance", tests),
        ("Convergence", figures.convergence),
    ];
    let mut document = Document {
        title: study.plan.title.clone(),
        blocks,
    };
    for (heading, section) in sections.into_iter().chain(further) {
        document.add_section(heading, section);
    }
    document.add_section("Provenance", vec![Block::Facts(facts)]);
    Ok(document)
}

/// What an experiment lacks if one of its tables has no rows.
fn why_empty(spec: &TableSpec, plan: &Plan) -> String {
    if spec.selection.instances(plan).is_empty() {
        return format!("no instance has {}", spec.selection.filter);
    }
    let need = match spec.kind {
        TableKind::Summary | TableKind::Results | TableKind::Grouped => "a finished run",
        TableKind::Pairs | TableKind::Ablation | TableKind::Effects => {
            "two algorithms that have results on the same instances"
        }
        TableKind::Budgets => "two algorithms whose runs can be compared at equal search budgets",
        TableKind::Allocations => "an algorithm that runs with several allocations",
        TableKind::Ranks => "at least three algorithms and six instances",
        TableKind::Agreement => "published means of an algorithm that the experiment runs",
        TableKind::PublishedSolutions => "the sites of a published solution",
        TableKind::Tests => {
            "two algorithms, and enough seeds for a test to be significant after Holm's correction \
             over the instances"
        }
    };
    format!("it needs {need}")
}

/// What the experiment is for, in its author's words.
pub(crate) fn description(plan: &Plan) -> Vec<Block> {
    let lines = plan.description.iter().flat_map(|text| text.lines());
    lines
        .filter(|line| !line.trim().is_empty())
        .map(|line| Block::Paragraph(line.to_owned()))
        .collect()
}
