//! The runs as a polars frame: what is aggregated over seeds, and what the CSV and Parquet files hold.

use std::collections::BTreeMap;

use coverlab_runner::{Plan, Series};
use polars::prelude::{
    ChunkAgg, ChunkQuantile, ChunkVar, Column, CsvWriter, DataFrame, DataType, ParquetWriter, SerWriter,
};

use crate::Error;
use crate::run::Run;
use crate::study::Sample;

/// Statistics over the seeds of a sample; `None` where it has too few runs.
#[derive(Default)]
pub(crate) struct Aggregates {
    pub best: Option<f64>,
    pub worst: Option<f64>,
    pub mean: Option<f64>,
    pub median: Option<f64>,
    /// With n − 1 in the denominator.
    pub stdev: Option<f64>,
    pub mean_gap: Option<f64>,
    /// The mean of a run.
    pub seconds: Option<f64>,
    /// The mean of a run.
    pub evaluations: Option<f64>,
}

pub(crate) fn of_runs(plan: &Plan, samples: &BTreeMap<(usize, usize), Sample>) -> Result<DataFrame, Error> {
    let mut rows: Vec<(usize, &Series, &Run)> = Vec::new();
    for (&(instance, _), sample) in samples {
        rows.extend(sample.runs.iter().map(|run| (instance, &plan.series[sample.series], run)));
    }
    macro_rules! column {
        ($name:literal, |$row:pat_param| $value:expr) => {
            Column::new($name.into(), rows.iter().map(|&$row| $value).collect::<Vec<_>>())
        };
    }
    let columns = vec![
        column!("instance", |(instance, ..)| plan.instances[instance].name.as_str()),
        column!("algorithm", |(_, series, _)| series.label.as_str()),
        column!("allocation", |(_, series, _)| series.allocation.as_deref()),
        column!("stop", |(_, series, _)| series.stop.as_str()),
        column!("seed", |(.., run)| run.seed),
        column!("objective", |(.., run)| run.objective),
        column!("upper_bound", |(.., run)| run.upper_bound),
        column!("gap", |(.., run)| run.gap),
        column!("evaluations", |(.., run)| run.evaluations),
        column!("seconds", |(.., run)| run.seconds),
        column!("seconds_to_best", |(.., run)| run.to_best.map(|moment| moment.seconds)),
        column!("stop_reason", |(.., run)| run.stop_reason.as_str()),
    ];
    Ok(DataFrame::new(rows.len(), columns)?)
}

/// Fills in the summary of each sample, whose runs are the next rows of the frame.
pub(crate) fn aggregate<'a>(frame: &DataFrame, samples: impl Iterator<Item = &'a mut Sample>) -> Result<(), Error> {
    let evaluations = frame.column("evaluations")?.cast(&DataType::Float64)?;
    let numbers = |name: &str| frame.column(name)?.f64();
    let columns = [numbers("objective")?, numbers("gap")?, numbers("seconds")?, evaluations.f64()?];
    let mut first = 0;
    for sample in samples.filter(|sample| !sample.runs.is_empty()) {
        let [objective, gap, seconds, evaluations] = columns.map(|column| column.slice(first, sample.runs.len()));
        first += sample.runs.len() as i64;
        sample.summary = Aggregates {
            best: objective.max(),
            worst: objective.min(),
            mean: objective.mean(),
            median: objective.median(),
            stdev: objective.std(1),
            mean_gap: gap.mean(),
            seconds: seconds.mean(),
            evaluations: evaluations.mean(),
        };
    }
    Ok(())
}

/// The frame for a spreadsheet: no text is a formula, and times and gaps have six decimals.
pub(crate) fn to_csv(frame: &DataFrame) -> Result<Vec<u8>, Error> {
    let mut columns = Vec::new();
    for column in frame.columns() {
        let name = column.name().clone();
        columns.push(if let Ok(texts) = column.str() {
            Column::new(name, texts.iter().map(|text| text.map(disarmed)).collect::<Vec<_>>())
        } else if let Ok(numbers) = column.f64() {
            let exact = matches!(name.as_str(), "objective" | "upper_bound");
            let text = |number: f64| if exact { number.to_string() } else { crate::text::trimmed(number) };
            Column::new(name, numbers.iter().map(|number| number.map(text)).collect::<Vec<_>>())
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
    let formula = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if formula { format!("'{text}") } else { text.to_owned() }
}

pub(crate) fn to_parquet(frame: &mut DataFrame) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    ParquetWriter::new(&mut bytes).finish(frame)?;
    Ok(bytes)
}
