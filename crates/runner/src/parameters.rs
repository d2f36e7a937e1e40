//! The parameters and settings that vary within an experiment, for a table of its runs.

use std::collections::HashSet;

use coverlab_solver::{Algorithm, Method};

use crate::outside::params;
use crate::{Cell, Plan};

impl Plan {
    /// Each axis of the instances, and then each parameter that the file sets and that has several
    /// values, with its value in every cell that has it.
    pub fn varying(&self) -> Vec<(String, Vec<Option<String>>)> {
        let mut columns = Vec::new();
        for name in distinct(self.cells.iter().flat_map(|cell| cell.source.axes.iter())) {
            let value = |cell: &Cell| {
                cell.source
                    .axes
                    .iter()
                    .find(|axis| axis.0 == name)
                    .map(|axis| axis.1.clone())
            };
            columns.push((name.to_owned(), self.cells.iter().map(value).collect()));
        }
        for name in distinct(self.series.iter().flat_map(|series| &series.params)) {
            let values: Vec<Option<String>> = self
                .cells
                .iter()
                .map(|cell| self.parameter(cell, name))
                .collect();
            let first = values.iter().flatten().next();
            if values.iter().flatten().any(|value| Some(value) != first) {
                columns.push((name.to_owned(), values));
            }
        }
        columns
    }

    fn parameter(&self, cell: &Cell, name: &str) -> Option<String> {
        let keyed = cell.spec.params.get(name);
        if cell.spec.program.is_some() {
            return keyed.map(|text| params::value(text).as_str().unwrap_or(text).into());
        }
        // A parameter that the key leaves out is at the value that behaves as before it.
        keyed.cloned().or_else(|| {
            let typed = self.series[cell.series]
                .params
                .iter()
                .find(|param| param.0 == name);
            let algorithm = Algorithm::find(
                self.instances[cell.instance].problem.kind(),
                &cell.spec.algorithm,
            )
            .ok()?;
            typed
                .map(|param| param.1.clone())
                .or_else(|| Method::new(algorithm).get(name))
        })
    }
}

fn distinct<'a>(pairs: impl Iterator<Item = &'a (String, String)>) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    pairs
        .map(|pair| pair.0.as_str())
        .filter(|name| seen.insert(*name))
        .collect()
}
