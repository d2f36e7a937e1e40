//! The data files of a report: a row for each finished run, and one for each failed run.

use std::collections::BTreeSet;

use coverlab_runner::tuning::Course;
use coverlab_runner::{Plan, Series, Store};
use coverlab_solver::Sense;
use polars_core::prelude::{Column, DataFrame};
use polars_io::prelude::{CsvWriter, ParquetWriter, SerWriter};

use crate::Error;
use crate::measures::run::{Failure, Moment, Run};
use crate::study::Study;

/// The columns that a CSV file gives to six decimals.
const ROUNDED: [&str; 4] = ["gap", "seconds", "seconds_to_best", "cpu_seconds"];
/// How much of a failed solver's standard error a row holds.
const STDERR_LINES: usize = 5;

/// A run with its place among the cells of the plan.
type Row<'a> = (usize, &'a Run);

fn rows<'a>(study: &'a Study, failed: bool) -> Vec<Row<'a>> {
    let runs = study
        .samples
        .values()
        .flat_map(|sample| sample.runs.iter().map(|run| (sample.cell, run)));
    runs.filter(|(_, run)| run.has_failed() == failed).collect()
}

macro_rules! column {
    ($name:expr, $rows:expr, |$row:pat_param| $value:expr) => {
        Column::new(
            $name.into(),
            $rows.iter().map(|&$row| $value).collect::<Vec<_>>(),
        )
    };
}

/// The columns that say which job a row is.
fn job_columns(plan: &Plan, rows: &[Row]) -> Vec<Column> {
    let series = |cell: usize| -> &Series { &plan.series[plan.cells[cell].series] };
    vec![
        column!("instance", rows, |(cell, _)| plan.instances
            [plan.cells[cell].instance]
            .name
            .as_str()),
        column!("algorithm", rows, |(cell, _)| series(cell).label.as_str()),
        column!("allocation", rows, |(cell, _)| series(cell)
            .allocation
            .as_deref()),
        column!("stop", rows, |(cell, _)| series(cell).stop.as_str()),
        column!("seed", rows, |(_, run)| run.seed),
    ]
}

pub(crate) fn runs(study: &Study) -> Result<DataFrame, Error> {
    let (plan, rows) = (study.plan, rows(study, false));
    let bound = |sense: Sense, (cell, run): Row| {
        if study.known[plan.cells[cell].instance].sense == sense {
            run.bound
        } else {
            None
        }
    };
    let mut columns = job_columns(plan, &rows);
    columns.extend([
        column!("objective", rows, |(_, run)| run.objective),
        column!("upper_bound", rows, |row| bound(Sense::Max, row)),
        column!("gap", rows, |(_, run)| run.gap),
        column!("evaluations", rows, |(_, run)| run.evaluations),
        column!("seconds", rows, |(_, run)| run
            .clocks
            .map_or(run.seconds, |[wall, _]| wall)),
        column!("seconds_to_best", rows, |(_, run)| run
            .to_best
            .map(|moment| moment.seconds)),
        column!("stop_reason", rows, |(_, run)| run.stop_reason.as_str()),
        column!("cpu_seconds", rows, |(_, run)| run
            .clocks
            .map(|[_, cpu]| cpu)),
    ]);
    if study.known.iter().any(|known| known.sense == Sense::Min) {
        columns.push(column!("lower_bound", rows, |row| bound(Sense::Min, row)));
    }
    add_parameters(&mut columns, plan, &rows);
    for name in rows
        .iter()
        .flat_map(|(_, run)| run.numbers.keys())
        .collect::<BTreeSet<_>>()
    {
        columns.push(column!(
            free_name(&columns, "solver_", name),
            rows,
            |(_, run)| run.numbers.get(name).copied()
        ));
    }
    Ok(DataFrame::new(rows.len(), columns)?)
}

/// A row for each improvement of each run, and one for its end if that came later.
pub(crate) fn traces(plan: &Plan, runs: &[(usize, Run)]) -> Result<DataFrame, Error> {
    let (mut rows, mut moments) = (Vec::new(), Vec::<Moment>::new());
    for (cell, run) in runs {
        let end = run.end();
        let is_before_end =
            |last: &Moment| last.evaluations < end.evaluations || last.seconds < end.seconds;
        moments.extend(&run.trace);
        moments.extend(run.trace.last().is_none_or(is_before_end).then_some(end));
        rows.resize(moments.len(), (*cell, run));
    }
    let mut columns = job_columns(plan, &rows);
    columns.extend([
        column!("evaluations", moments, |moment| moment.evaluations),
        column!("seconds", moments, |moment| moment.seconds),
        column!("objective", moments, |moment| moment.objective),
    ]);
    add_parameters(&mut columns, plan, &rows);
    Ok(DataFrame::new(rows.len(), columns)?)
}

/// Adds a column for each parameter that varies.
fn add_parameters(columns: &mut Vec<Column>, plan: &Plan, rows: &[Row]) {
    let cells: Vec<usize> = rows.iter().map(|row| row.0).collect();
    for (name, values) in plan.varying() {
        let name = free_name(columns, "param_", &name);
        columns.push(parameter_column(name, &values, &cells));
    }
}

fn free_name(columns: &[Column], prefix: &str, wish: &str) -> String {
    let mut name = disarmed(wish);
    while name.is_empty() || columns.iter().any(|column| column.name() == name.as_str()) {
        name.insert_str(0, prefix);
    }
    name
}

/// Each row is a place in `values`. The column is of numbers if each reads back as it is written.
fn parameter_column(name: String, values: &[Option<String>], rows: &[usize]) -> Column {
    let is_whole = |text: &String| {
        text.parse::<i64>()
            .is_ok_and(|number| number.to_string() == *text)
    };
    let is_number = |text: &String| {
        text.parse::<f64>()
            .is_ok_and(|it| it.is_finite() && [it.to_string(), format!("{it:?}")].contains(text))
    };
    if values.iter().flatten().all(is_whole) {
        column!(name, rows, |row| values[row]
            .as_ref()
            .and_then(|text| text.parse::<i64>().ok()))
    } else if values.iter().flatten().all(is_number) {
        column!(name, rows, |row| values[row]
            .as_ref()
            .and_then(|text| text.parse::<f64>().ok()))
    } else {
        column!(name, rows, |row| values[row].as_deref())
    }
}

/// `None` if no run has failed.
pub(crate) fn failures(study: &Study) -> Result<Option<DataFrame>, Error> {
    let rows = rows(study, true);
    let failures: Vec<&Failure> = rows
        .iter()
        .filter_map(|(_, run)| run.failure.as_deref())
        .collect();
    let last_lines = |text: &str| {
        let lines: Vec<String> = text
            .trim_end()
            .lines()
            .map(|line| format!("{line:.200}"))
            .collect();
        lines[lines.len().saturating_sub(STDERR_LINES)..].join(" | ")
    };
    let mut columns = job_columns(study.plan, &rows);
    columns.extend([
        column!("cause", failures, |failure| failure.cause.as_str()),
        column!("stderr", failures, |failure| last_lines(&failure.stderr)),
        column!("replay", failures, |failure| failure.replay.as_deref()),
    ]);
    Ok((!rows.is_empty())
        .then(|| DataFrame::new(rows.len(), columns))
        .transpose()?)
}

/// A row for each run of a tuning's races, failed or not.
pub(crate) fn races(course: &Course, store: &Store) -> Result<DataFrame, Error> {
    let labels: Vec<&str> = course.tuning.labels().collect();
    let (mut rows, mut instances, mut failures) = (Vec::new(), Vec::new(), Vec::new());
    for (algorithm, tuner) in course.tuners.iter().enumerate() {
        let (plan, jobs) = course.trials(algorithm)?;
        for (place, (trial, job)) in tuner.trials.iter().zip(&jobs).enumerate() {
            rows.push((labels[algorithm], tuner, trial));
            instances.push(plan.instances[plan.cells[job.cell].instance].name.clone());
            let failure = course.failures.get(&(algorithm, place));
            failures.push(failure.map(|it| (it.cause.as_str(), plan.replay_command(job, store))));
        }
    }
    let failures: Vec<_> = failures.iter().map(Option::as_ref).collect();
    let mut columns = vec![
        column!("algorithm", rows, |(label, ..)| label),
        column!("race", rows, |(.., trial)| trial.race as u64 + 1),
        column!("setting", rows, |(.., trial)| trial.setting as u64),
        Column::new("instance".into(), instances),
        column!("seed", rows, |(_, tuner, it)| tuner.blocks()[it.block].seed),
        column!("objective", rows, |(.., trial)| trial.objective),
        column!("gap", rows, |(_, tuner, it)| tuner
            .gap(it.setting, it.block)),
        column!("cause", failures, |it| it.map(|it| it.0)),
        column!("replay", failures, |it| it.and_then(|it| it.1.as_deref())),
    ];
    let spaces = course.tuners.iter().flat_map(|tuner| &tuner.space);
    for name in crate::text::distinct(spaces.map(|parameter| &parameter.name)) {
        let mut values = Vec::new();
        for (_, tuner, trial) in &rows {
            let place = tuner.space.iter().position(|it| it.name == *name);
            values.push(place.and_then(|at| tuner.settings[trial.setting].values[at].clone()));
        }
        let name = free_name(&columns, "param_", name);
        columns.push(parameter_column(
            name,
            &values,
            &Vec::from_iter(0..rows.len()),
        ));
    }
    Ok(DataFrame::new(rows.len(), columns)?)
}

/// A frame for a spreadsheet: no text is a formula, and times and gaps have six decimals.
pub(crate) fn to_csv(frame: &DataFrame) -> Result<Vec<u8>, Error> {
    let mut columns = Vec::new();
    for column in frame.columns() {
        let name = column.name().clone();
        columns.push(if let Ok(texts) = column.str() {
            Column::new(
                name,
                texts
                    .iter()
                    .map(|text| text.map(disarmed))
                    .collect::<Vec<_>>(),
            )
        } else if let Ok(numbers) = column.f64() {
            let is_rounded = ROUNDED.contains(&name.as_str());
            let text = |number: f64| {
                if is_rounded {
                    crate::text::trimmed(number)
                } else {
                    number.to_string()
                }
            };
            Column::new(
                name,
                numbers
                    .iter()
                    .map(|number| number.map(text))
                    .collect::<Vec<_>>(),
            )
        } else {
            column.clone()
        });
    }
    let mut bytes = Vec::new();
    CsvWriter::new(&mut bytes).finish(&mut DataFrame::new(frame.height(), columns)?)?;
    Ok(bytes)
}

/// Spreadsheets take a leading apostrophe to mean text.
fn disarmed(text: &str) -> String {
    let formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if formula {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

pub(crate) fn to_parquet(frame: &mut DataFrame) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    ParquetWriter::new(&mut bytes).finish(frame)?;
    Ok(bytes)
}
