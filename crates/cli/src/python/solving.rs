//! `solve` in steps: reading, searching, and each form of the answer when it is asked for.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use anyhow::Context;
use pyo3::prelude::*;
use serde_json::{Value, json};

use super::supplies::Supply;
use super::{Only, parse, worker};
use crate::solve::answer::Answer;
use crate::solve::search::{Found, Request};
use crate::solve::ticker::Ticker;
use crate::solve::{Args, files, json, text};

/// A request that has been read, and later what was found.
#[pyclass(frozen)]
pub struct Solver(Arc<State>);

struct State {
    args: Args,
    request: Request,
    found: OnceLock<Vec<Found>>,
}

#[pyfunction]
pub fn read(
    py: Python,
    arguments: Vec<OsString>,
    supplies: Vec<(PathBuf, Bound<Supply>)>,
) -> PyResult<(Solver, Vec<String>)> {
    let args = parse::<Only<Args>>(arguments)?.args;
    let longest_needed = args.longest_needed();
    let supplies = supplies
        .into_iter()
        .map(|(name, supply)| Ok((name, supply.borrow_mut().take(py, longest_needed)?)))
        .collect::<PyResult<_>>()?;
    worker::run(py, move |_| {
        let (request, found) = (args.read(supplies)?, OnceLock::new());
        Ok(Solver(Arc::new(State {
            args,
            request,
            found,
        })))
    })
}

impl Solver {
    /// One form of the answer `at` this position in the range.
    fn form(
        &self,
        py: Python,
        at: usize,
        write: impl FnOnce(&Answer, &Request) -> anyhow::Result<String> + Send + 'static,
    ) -> PyResult<String> {
        let state = self.0.clone();
        let written = worker::run(py, move |_| {
            let found = state.found.get().and_then(|found| found.get(at));
            let answer = state
                .request
                .answer(at, found.context("there is no answer")?);
            write(&answer, &state.request)
        });
        Ok(written?.0)
    }
}

#[pymethods]
impl Solver {
    fn is_range(&self) -> bool {
        self.0.request.is_range
    }

    /// What was read, as JSON.
    fn input(&self) -> String {
        self.0.request.input.to_json().to_string()
    }

    /// The number of answers. An interrupted search leaves those that it has.
    fn count(&self) -> usize {
        self.0.found.get().map_or(0, Vec::len)
    }

    /// Searches, writes the files that were asked for, and gives the command's notes.
    fn search(&self, py: Python) -> PyResult<Vec<String>> {
        let state = self.0.clone();
        let searched = worker::run(py, move |control| {
            let found = state.request.search(control, &Ticker::default())?;
            let found = state.found.get_or_init(|| found);
            if control.is_stopping() {
                return Ok(());
            }
            state.args.write_files(&state.request, found)
        });
        Ok(searched?.1)
    }

    fn json(&self, py: Python, at: usize) -> PyResult<String> {
        self.form(py, at, |answer, _| Ok(json::of(answer).to_string()))
    }

    fn text(&self, py: Python, at: usize) -> PyResult<String> {
        self.form(py, at, |answer, request| {
            Ok(text::describe(answer, request))
        })
    }

    fn map(&self, py: Python, at: usize, title: Option<String>, is_page: bool) -> PyResult<String> {
        self.form(py, at, move |answer, _| {
            files::map(answer, title.as_deref(), is_page)
        })
    }

    /// The rows of `--output` by column, with the names of the coordinates and of their system.
    fn sheet(&self, py: Python, at: usize) -> PyResult<String> {
        self.form(py, at, |answer, _| {
            let (sheet, input) = (files::sheet(answer), answer.input);
            let column = |(at, name): (usize, &String)| {
                let values = sheet.rows.iter().map(|row| sheet.value(row, at));
                Value::Array(vec![name.as_str().into(), values.collect()])
            };
            let wgs84 = input.is_in_degrees().then(|| "EPSG:4326".into());
            let mut object = json!({
                "axes": sheet.header[sheet.axes.clone()],
                "crs": input.crs_name().or(wgs84),
            });
            object["columns"] = sheet.header.iter().enumerate().map(column).collect();
            Ok(object.to_string())
        })
    }
}
