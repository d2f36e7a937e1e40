//! Builds the tables that the settings ask for.

mod agreement;
mod allocations;
mod comparison;
mod contrasts;
mod form;
mod gains;
mod grouped;
mod leaders;
mod published;
mod results;

pub(crate) use allocations::AllocationGrid;

use crate::analysis::Analysis;
use crate::document::{Column, Table};
use crate::measures::measure::Measure;
use crate::measures::shortfall::{FAILED, PENDING};
use crate::measures::terms::Terms;
use crate::settings::{TableKind, TableSpec};
use crate::study::Study;

/// The tables of one entry of the settings: none if it has nothing to show, several if it is split.
pub(crate) fn build(analysis: &Analysis, spec: &TableSpec) -> Vec<Table> {
    // A table of measures picks its own rows and columns, and marks them by the tests of the whole.
    let narrowed = if spec.kind.has_measures() {
        None
    } else {
        analysis.narrowed(&spec.selection)
    };
    let analysis = narrowed.as_ref().unwrap_or(analysis);
    let (study, mut tables) = (analysis.study, Vec::new());
    for (part, instances) in parts(study, spec) {
        let built = match spec.kind {
            TableKind::Results => results::tables(analysis, spec, &instances),
            TableKind::Grouped => vec![grouped::table(study, spec, &instances)],
            TableKind::Summary => comparison::summary(analysis),
            TableKind::Agreement => agreement::tables(analysis),
            TableKind::PublishedSolutions => vec![published::solutions(study, spec, &instances)],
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
            published::add_rows(&mut table, spec);
            form::apply(&mut table, spec, &study.design);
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
                    "{FAILED} Failed runs: {runs}. A failed run counts as {failure}, with \
                     {failure_gap}. Times and evaluations count only the finished runs."
                ));
            }
            if let Some(runs) = study.pending_runs(&instances)
                && table.has_mark(PENDING)
            {
                table.notes.push(format!(
                    "{PENDING} Incomplete: some runs behind this number have no result yet. \
                     Pending runs: {runs}."
                ));
            }
            tables.push(table);
        }
    }
    tables
}

/// The chosen instances, for each value of the tag that splits the table.
fn parts(study: &Study, spec: &TableSpec) -> Vec<(String, Vec<usize>)> {
    let chosen = spec.selection.instances(study.plan);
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

/// Columns of figures under one heading, each given as its key and its title.
fn under(group: &str, columns: &[(&str, &str)]) -> Vec<Column> {
    let column = |&(key, title): &(&str, &str)| Column::number(title).keyed(key).under(&[group]);
    columns.iter().map(column).collect()
}

/// A column of a measure, under its usual heading.
fn column_of(measure: Measure) -> Column {
    let (key, heading) = measure.key_and_heading();
    Column::number(heading).keyed(key)
}
