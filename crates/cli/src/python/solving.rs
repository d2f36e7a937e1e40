//! `solve` and `evaluate` in steps: reading, searching, and each form of the answer
//! when it is asked for.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

use anyhow::Context;
use pyo3::prelude::*;
use serde_json::{Value, json};

use super::supplies::{LentMatrix, Supply};
use super::{Only, parse, worker};
use crate::evaluate;
use crate::solve::answer::Answer;
use crate::solve::range::Curve;
use crate::solve::search::{Found, Request};
use crate::solve::ticker::Ticker;
use crate::solve::{Args, files, forms, map, text};

/// A request that has been read, and later what was found.
#[pyclass(frozen)]
pub struct Solver {
    state: Arc<State>,
    /// Held only until the search is over.
    matrix: Mutex<Option<LentMatrix>>,
}

struct State {
    args: Args,
    request: Request,
    found: OnceLock<Vec<Found>>,
}

/// Reads the arguments of `solve`, or with `plan_names` those of `evaluate`.
#[pyfunction]
pub fn read(
    py: Python,
    arguments: Vec<OsString>,
    supplies: Vec<(PathBuf, Bound<Supply>)>,
    plan_names: Option<Vec<Option<String>>>,
) -> PyResult<(Solver, Vec<String>)> {
    let args = if let Some(names) = plan_names {
        let args = parse::<Only<evaluate::Args>>(arguments)?.args;
        args.into_solve(&names).map_err(worker::exception)?
    } else {
        parse::<Only<Args>>(arguments)?.args
    };
    let (mut taken, mut matrix) = (Vec::new(), None);
    for (name, supply) in supplies {
        let (supply, lent) = supply.borrow_mut().take(py, args.longest_needed())?;
        taken.push((name, supply));
        matrix = matrix.or(lent);
    }
    let (state, notes) = worker::run(py, move |_| {
        let (request, found) = (args.read(taken)?, OnceLock::new());
        Ok(Arc::new(State {
            args,
            request,
            found,
        }))
    })?;
    let matrix = Mutex::new(matrix);
    Ok((Solver { state, matrix }, notes))
}

impl Solver {
    /// One form of the answer `at` this position in the range.
    fn form(
        &self,
        py: Python,
        at: usize,
        write: impl FnOnce(&Answer, &Request) -> anyhow::Result<String> + Send + 'static,
    ) -> PyResult<String> {
        self.form_of_all(py, move |request, found| {
            let found = found.get(at).context("there is no answer")?;
            write(&request.answer(at, found), request)
        })
    }

    /// One form of all the answers together.
    fn form_of_all(
        &self,
        py: Python,
        write: impl FnOnce(&Request, &[Found]) -> anyhow::Result<String> + Send + 'static,
    ) -> PyResult<String> {
        let state = self.state.clone();
        let written = worker::run(py, move |_| {
            write(
                &state.request,
                state.found.get().context("there is no answer")?,
            )
        });
        Ok(written?.0)
    }
}

#[pymethods]
impl Solver {
    fn is_range(&self) -> bool {
        self.state.request.varied().is_some()
    }

    /// What was read, as JSON.
    fn input(&self) -> String {
        self.state.request.input.to_json().to_string()
    }

    /// The number of answers. An interrupted search leaves those that it has.
    fn count(&self) -> usize {
        self.state.found.get().map_or(0, Vec::len)
    }

    /// Searches, writes the files that were asked for, and gives the command's notes.
    fn search(&self, py: Python) -> PyResult<Vec<String>> {
        let state = self.state.clone();
        let searched = worker::run(py, move |control| {
            let found = state.request.search(control, &Ticker::default())?;
            state.found.get_or_init(|| found);
            Ok(())
        });
        let matrix = self.matrix.lock().ok().and_then(|mut matrix| matrix.take());
        if let (Some(matrix), Some(found)) = (matrix, self.state.found.get()) {
            matrix.lend(py, |whole| self.state.request.look_up_nearest(found, whole))?;
        }
        let (mut notes, state) = (searched?.1, self.state.clone());
        if state.args.has_files() {
            let write = move |_: &_| {
                let found = state.found.get().context("there is no answer")?;
                state.args.write_files(&state.request, found)
            };
            notes.extend(worker::run(py, write)?.1);
        }
        Ok(notes)
    }

    fn json(&self, py: Python, at: usize) -> PyResult<String> {
        self.form(py, at, |answer, request| {
            Ok(forms::object(request, answer).to_string())
        })
    }

    fn text(&self, py: Python, at: usize) -> PyResult<String> {
        self.form(py, at, |answer, request| {
            Ok(text::describe(answer, request))
        })
    }

    fn map(&self, py: Python, at: usize, title: Option<String>, is_page: bool) -> PyResult<String> {
        self.form(py, at, move |answer, _| {
            map::draw(std::slice::from_ref(answer), title.as_deref(), is_page)
        })
    }

    /// The command's text for a range or for plans.
    fn text_of_all(&self, py: Python) -> PyResult<String> {
        self.form_of_all(py, |request, found| Ok(forms::text(request, found)))
    }

    /// The curve of a range, or the map of plans.
    fn drawing_of_all(&self, py: Python, title: Option<String>, is_page: bool) -> PyResult<String> {
        self.form_of_all(py, move |request, found| {
            forms::drawing(request, found, title.as_deref(), is_page)
        })
    }

    /// The table of a range, as a JSON list of its rows.
    fn curve(&self, py: Python) -> PyResult<String> {
        self.form_of_all(py, |request, found| {
            let varied = request.varied().context("there is no range")?;
            Ok(Value::from(Curve::new(request, varied, found).rows()).to_string())
        })
    }

    /// The rows of `--output` by column, with the names of the coordinates and of their system.
    fn sheet(&self, py: Python, at: usize) -> PyResult<String> {
        self.form(py, at, |answer, _| {
            let (sheet, input) = (files::sheet(std::slice::from_ref(answer)), answer.input);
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
