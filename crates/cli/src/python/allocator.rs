//! The evaluator behind `job.allocate`.

use coverlab_solver::Problem;
use coverlab_solver::unstable::{self, Rule};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

/// The greedy allocation of the bee colonies, on one instance.
#[pyclass]
pub struct Allocator {
    allocator: unstable::Allocator,
    sites: Vec<i64>,
}

fn refusal(cause: impl ToString) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

#[pymethods]
impl Allocator {
    /// `problem` is the text that a job's input has under `native`.
    #[new]
    fn new(problem: &str) -> PyResult<Self> {
        let problem: Problem = serde_json::from_str(problem).map_err(refusal)?;
        let covering = problem.covering();
        let covering = covering.ok_or_else(|| refusal("the problem is neither pmclap nor mclp"))?;
        Ok(Self {
            allocator: unstable::Allocator::new(covering).map_err(refusal)?,
            sites: Vec::new(),
        })
    }

    /// The demand served. `sites` holds 64-bit integers, because one `bytes` crosses from Python
    /// much sooner than a sequence does. `rule` is a place in [`Rule::ALL`].
    #[pyo3(signature = (sites, rule, seed, /))]
    fn allocate(&mut self, sites: PyBackedBytes, rule: usize, seed: u64) -> PyResult<f64> {
        let rule = *Rule::ALL
            .get(rule)
            .ok_or_else(|| refusal("there is no such rule"))?;
        self.sites.clear();
        let numbers = sites.as_chunks().0.iter();
        self.sites
            .extend(numbers.map(|&bytes| i64::from_ne_bytes(bytes)));
        self.allocator
            .allocate(&self.sites, rule, seed)
            .map_err(refusal)
    }

    /// The site of each customer in the last allocation, or -1.
    fn assignment(&self) -> Vec<i64> {
        let sites = self.allocator.assignment().into_iter();
        sites
            .map(|site| site.map_or(-1, |site| site.index() as i64))
            .collect()
    }
}
