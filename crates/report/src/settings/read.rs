//! Reads the `report:` block, and refuses a mistake in it with its line.

use coverlab_runner::yaml::Node;
use coverlab_runner::{Error, Plan};

use super::reader::{Reader, own_measures, set};
use super::{Filter, Settings, style_of};
use crate::experiment::design::Design;
use crate::experiment::literature::Literature;
use crate::measures::measure::Measure;
use crate::text::{distinct, is_same_value, list};

const KEYS: &[&str] = &[
    "baseline",
    "breakdown",
    "columns",
    "tables",
    "plots",
    "plot_instances",
    "target_gap",
    "published",
    "style",
];

pub(super) fn settings(plan: &Plan, design: &Design, block: &Node) -> Result<Settings, Error> {
    let fields = block.fields(KEYS)?;
    let (mut literature, mut notices) = (Literature::of_catalog(plan), Vec::new());
    for file in fields.get("published").map_or(&[][..], Node::items) {
        notices.extend(literature.add_file(plan, file)?);
    }
    let mut columns = Measure::USUAL.to_vec();
    set(&mut columns, fields.get("columns"), |node| {
        own_measures(node, plan)
    })?;
    let style = style_of(Some(block))?;
    let mut settings = Settings::standard(plan, design, literature.clone(), &columns, style);
    let reader = Reader {
        plan,
        design,
        literature: &literature,
    };
    set(&mut settings.baseline, fields.get("baseline"), |node| {
        reader.methods(node)
    })?;
    set(
        &mut settings.breakdown,
        fields.get("breakdown"),
        |node| match node.text()? {
            "none" => Ok(None),
            _ => reader.tag(node).map(Some),
        },
    )?;
    set(&mut settings.tables, fields.get("tables"), |node| {
        let tables = node.items().iter();
        tables
            .map(|it| reader.table(it, &columns, &mut notices))
            .collect()
    })?;
    settings.has_listed_tables = fields.get("tables").is_some();
    set(&mut settings.plots, fields.get("plots"), |node| {
        reader.plots(node, style)
    })?;
    set(&mut settings.colours, fields.get("style"), |node| {
        reader.colours(node)
    })?;
    set(
        &mut settings.plot_instances,
        fields.get("plot_instances"),
        |node| reader.instances(node),
    )?;
    set(&mut settings.target_gap, fields.get("target_gap"), |node| {
        let gap = node
            .text()?
            .trim_end_matches('%')
            .parse()
            .ok()
            .filter(|gap| (0.0..=100.0).contains(gap));
        gap.ok_or_else(|| node.error("the target gap is a percentage from 0 to 100"))
    })?;
    let selections = settings.tables.iter().map(|it| &it.selection);
    let selections = selections.chain(settings.plots.iter().map(|it| &it.selection));
    notices.extend(distinct(
        selections.flat_map(|it| unknown_values(plan, &it.filter)),
    ));
    Ok(Settings {
        notices,
        ..settings
    })
}

/// A notice for each value of a `where` that no instance has. That is no error, since one block
/// serves every size of an experiment.
fn unknown_values(plan: &Plan, filter: &Filter) -> Vec<String> {
    let mut notices = Vec::new();
    for (tag, values) in &filter.0 {
        let existing = distinct(plan.instances.iter().filter_map(|it| it.tags.get(tag)));
        for value in values {
            if !existing.iter().any(|it| is_same_value(it, value)) {
                notices.push(format!(
                    "A table or plot asks for {tag} “{value}”, which no instance has. The instances have {}.",
                    list(&existing)
                ));
            }
        }
    }
    notices
}
