//! Builds the tables that the settings ask for.

mod comparison;
mod grouped;
mod published;
mod results;

pub(crate) use comparison::AllocationGrid;
pub(crate) use published::counterpart;

use crate::compare::Comparison;
use crate::document::Table;
use crate::settings::{TableKind, TableSpec};
use crate::study::Study;
use crate::text::distinct;

/// Marks a figure that rests on fewer runs than the experiment asks for.
pub(crate) const INCOMPLETE: char = '*';

/// The tables of one entry of the settings: none if it has nothing to show, several if it is split.
pub(crate) fn build(study: &Study, comparisons: &[Comparison], spec: &TableSpec) -> Vec<Table> {
    let mut tables = Vec::new();
    for (part, instances) in parts(study, spec) {
        let built = match spec.kind {
            TableKind::Results => results::tables(study, spec, &instances),
            TableKind::Grouped => vec![grouped::table(study, spec, &instances)],
            TableKind::Summary => vec![comparison::summary(study, comparisons)],
            TableKind::Pairs => vec![comparison::pairs(study, comparisons)],
            TableKind::Ablation => vec![comparison::ablation(study, comparisons)],
            TableKind::Ranks => vec![comparison::ranks(study, comparisons)],
            TableKind::Allocations => AllocationGrid::of(study).map(AllocationGrid::table).into_iter().collect(),
            TableKind::Tests => comparisons.iter().map(|comparison| comparison::tests(study, comparison)).collect(),
        };
        // A builder leaves in `name` what tells its tables apart, and in `caption` the default title.
        for mut table in built.into_iter().filter(|table| !table.rows.is_empty()) {
            let details: Vec<&str> = [part.as_str(), &table.name].into_iter().filter(|it| !it.is_empty()).collect();
            let title = spec.title.as_ref().unwrap_or(&table.caption);
            table.caption = if details.is_empty() { title.clone() } else { format!("{title}: {}", details.join(", ")) };
            table.name = format!("{} {}", spec.name, details.join(" "));
            if study.has_stand_ins(&instances) {
                table.caption += " (generated stand-ins, not the benchmark data)";
            }
            if table.has_mark(INCOMPLETE) {
                table.notes.push(format!("{INCOMPLETE} Incomplete: some of its runs have no result yet."));
            }
            tables.push(table);
        }
    }
    tables
}

/// The chosen instances, for each value of the tag that splits the table.
fn parts(study: &Study, spec: &TableSpec) -> Vec<(String, Vec<usize>)> {
    let part = |&instance: &usize| match &spec.split_by {
        Some(tag) => format!("{tag} {}", study.tag(instance, tag)),
        None => String::new(),
    };
    let chosen: Vec<usize> =
        (0..study.plan.instances.len()).filter(|&it| spec.filter.admits(&study.plan.instances[it])).collect();
    let members = |name: &String| chosen.iter().copied().filter(|instance| part(instance) == *name).collect();
    distinct(chosen.iter().map(part)).into_iter().map(|name| (name.clone(), members(&name))).collect()
}

/// A tag as the heading of its column.
fn heading(tag: &str) -> String {
    let mut letters = tag.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
