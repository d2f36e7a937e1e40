//! Arranges a report: the finding first, then the comparison, the details, and where it all came from.

use crate::compare::Comparison;
use crate::document::{Block, Document};
use crate::settings::{Settings, TableKind};
use crate::stats::RESAMPLES;
use crate::study::Study;
use crate::text::FileNames;
use crate::{Error, figures, finding, provenance, tables};

/// The document, and the paragraphs of its finding.
pub(crate) fn compose(study: &Study, settings: &Settings) -> Result<(Document, Vec<String>), Error> {
    let groups = study.design.groups.iter();
    let comparisons: Vec<Comparison> =
        groups.filter_map(|group| Comparison::new(study, group, &settings.baseline)).collect();
    let finding = finding::paragraphs(study, settings, &comparisons);

    let (mut overview, mut results, mut tests) = (Vec::new(), Vec::new(), Vec::new());
    let mut names = FileNames::default();
    for spec in &settings.tables {
        let section = match spec.kind {
            TableKind::Results | TableKind::Grouped => &mut results,
            TableKind::Tests => &mut tests,
            _ => &mut overview,
        };
        if !study.plan.instances.iter().any(|instance| spec.filter.admits(instance)) {
            section.push(Block::Paragraph(format!(
                "The table “{}” is left out: no instance has {}.",
                spec.name, spec.filter
            )));
        }
        for mut table in tables::build(study, &comparisons, spec) {
            table.name = names.claim(&table.name);
            section.push(Block::Table(table));
        }
    }
    overview.extend(figures::overview(study, settings, &comparisons)?.into_iter().map(Block::Figure));
    let mut gallery = figures::gallery(study, settings)?;
    let mut names = FileNames::default();
    gallery.iter_mut().flat_map(|(_, figures)| figures).for_each(|figure| figure.name = names.claim(&figure.name));

    let plan = study.plan;
    let mut blocks: Vec<Block> = finding.iter().cloned().map(Block::Paragraph).collect();
    blocks.extend(provenance::warnings(study).into_iter().map(Block::Warning));
    let about = plan.description.iter().flat_map(|text| text.lines()).filter(|line| !line.trim().is_empty());
    let mut facts = provenance::facts(study);
    facts
        .push(("Best known value", "the better of the catalog's value and the best run of this experiment".to_owned()));
    facts.push((
        "Intervals",
        format!(
            "seeded percentile bootstrap with {RESAMPLES} resamples, of the runs within each instance or, where an \
             algorithm has single runs, of the instances"
        ),
    ));
    let sections = [
        ("The experiment", about.map(|line| Block::Paragraph(line.to_owned())).collect()),
        ("Comparison", overview),
        ("Results", results),
        ("Tests on each instance", tests),
        ("Convergence", if gallery.is_empty() { Vec::new() } else { vec![Block::Gallery(gallery)] }),
        ("Provenance", vec![Block::Facts(facts)]),
    ];
    for (heading, section) in sections.into_iter().filter(|(_, section)| !section.is_empty()) {
        blocks.push(Block::Heading(heading.to_owned()));
        blocks.extend(section);
    }
    Ok((Document { title: plan.title.clone(), blocks }, finding))
}
