//! Runs and traces as columns of JSON values, for a program in the same process.

use coverlab_runner::{Plan, Store};
use polars_core::prelude::{AnyValue, DataFrame};
use serde_json::Value;

use crate::Error;
use crate::assembly::sheets;
use crate::study::stored::Stored;

/// Each column's name and values.
type Columns = Vec<(String, Vec<Value>)>;

/// A row for each finished job, in the columns of `runs.csv`.
pub fn runs_as_columns(plan: &Plan, store: &Store) -> Result<Columns, Error> {
    columns_of(&super::stored_runs(plan, store)?)
}

/// A row for each improvement in a finished job, and one for its end.
pub fn traces_as_columns(plan: &Plan, store: &Store) -> Result<Columns, Error> {
    let stored = Stored::open(plan, store);
    let mut runs = Vec::new();
    for job in stored.plan.jobs() {
        match stored.read(&job)? {
            Some((run, _)) if !run.has_failed() => runs.push((job.cell, run)),
            _ => {}
        }
    }
    columns_of(&sheets::traces(&stored.plan, &runs)?)
}

fn columns_of(frame: &DataFrame) -> Result<Columns, Error> {
    let value = |cell: AnyValue| match cell {
        AnyValue::Null => Value::Null,
        AnyValue::Float64(number) => number.into(),
        AnyValue::Int64(number) => number.into(),
        AnyValue::UInt64(number) => number.into(),
        text => text.str_value().into(),
    };
    let mut columns = Vec::new();
    for column in frame.columns() {
        let cells = (0..frame.height()).map(|row| column.get(row).map(value));
        columns.push((column.name().to_string(), cells.collect::<Result<_, _>>()?));
    }
    Ok(columns)
}
