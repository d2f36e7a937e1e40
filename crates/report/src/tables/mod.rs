//! Builds the tables that the settings ask for.

mod allocations;
mod comparison;
mod contrasts;
mod gains;
mod grouped;
mod published;
mod results;

pub(crate) use allocations::AllocationGrid;
pub(crate) use published::counterpart;

use crate::analysis::Analysis;
use crate::document::{Cell, Table};
use crate::sample::Sample;
use crate::settings::{TableKind, TableSpec};
use crate::shortfall::{FAILED, PENDING};
use crate::study::Study;
use crate::terms::Terms;

/// The tables of one entry of the settings: none if it has nothing to show, several if it is split.
pub(crate) fn build(analysis: &Analysis, spec: &TableSpec) -> Vec<Table> {
    let (study, mut tables) = (analysis.study, Vec::new());
    for (part, instances) in parts(study, spec) {
        let built = match spec.kind {
            TableKind::Results => results::tables(analysis, spec, &instances),
            TableKind::Grouped => vec![grouped::table(study, spec, &instances)],
            TableKind::Summary => comparison::summary(analysis),
            TableKind::Pairs => comparison::pairs(analysis),
            TableKind::Ablation => comparison::ablation(analysis),
            TableKind::Effects => contrasts::effects(analysis, spec),
            TableKind::Budgets => vec![contrasts::budgets(analysis)],
            TableKind::Ranks => vec![comparison::ranks(analysis)],
            TableKind::Allocations => AllocationGrid::of(analysis)
                .map(|grid| grid.table(study))
                .into_iter()
                .collect(),
            TableKind::Tests => analysis
                .settings_compared()
                .iter()
                .map(|it| comparison::tests(study, it))
                .collect(),
        };
        // A builder leaves in `name` what tells its tables apart, and in `caption` the default
        // title.
        for mut table in built.into_iter().filter(|table| !table.rows.is_empty()) {
            let details: Vec<&str> = [part.as_str(), &table.name]
                .into_iter()
                .filter(|it| !it.is_empty())
                .collect();
            let title = spec.title.as_ref().unwrap_or(&table.caption);
            table.caption = if details.is_empty() {
                title.clone()
            } else {
                format!("{title}: {}", details.join(", "))
            };
            table.name = format!("{} {}", spec.name, details.join(" "));
            if study.has_stand_ins(&instances) {
                table.caption += " (generated stand-ins, not the benchmark data)";
            }
            table.notes.splice(..0, spec.note.clone());
            if let Some(runs) = study.failed_runs(&instances)
                && table.has_mark(FAILED)
            {
                let Terms {
                    failure,
                    failure_gap,
                    ..
                } = study.terms;
                table.notes.push(format!(
                    "{FAILED} Failed runs: {runs}. Each counts as {failure}, with {failure_gap}; \
                     costs are those of the finished runs."
                ));
            }
            if let Some(runs) = study.pending_runs(&instances)
                && table.has_mark(PENDING)
            {
                table.notes.push(format!(
                    "{PENDING} Incomplete: some of its runs have no result yet. Pending runs: \
                     {runs}."
                ));
            }
            tables.push(table);
        }
    }
    tables
}

/// The chosen instances, for each value of the tag that splits the table.
fn parts(study: &Study, spec: &TableSpec) -> Vec<(String, Vec<usize>)> {
    let chosen: Vec<usize> = (0..study.plan.instances.len())
        .filter(|&it| spec.filter.admits(&study.plan.instances[it]))
        .collect();
    match &spec.split_by {
        _ if chosen.is_empty() => Vec::new(),
        Some(tag) => study
            .by_tag(tag, &chosen)
            .into_iter()
            .map(|(value, part)| (format!("{tag} {value}"), part))
            .collect(),
        None => vec![(String::new(), chosen)],
    }
}

/// The runs that reach the best known value, out of all runs.
fn hits<'a>(samples: impl Iterator<Item = &'a Sample> + Clone) -> Cell {
    Cell::out_of(
        samples.clone().map(|sample| sample.hits().count()).sum(),
        samples.map(|it| it.runs.len()).sum(),
    )
}
