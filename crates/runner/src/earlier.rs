//! Results of earlier revisions, which stand in a report for as long as a cell has none of the
//! current one.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::store::Section;
use crate::{Cell, JobSpec, Plan, Store};

impl Cell {
    /// What its jobs were under earlier revisions and earlier rules for keys, the newest first.
    pub(crate) fn earlier_specs(&self) -> impl Iterator<Item = JobSpec> {
        let former = self
            .formers
            .iter()
            .filter(|former| !former.is_same_job)
            .map(|former| former.spec.clone());
        former.chain((1..self.spec.revision).rev().map(|revision| JobSpec {
            revision,
            ..self.spec.clone()
        }))
    }

    /// For each seed, whether the store has a result of `spec`.
    pub(crate) fn stored(&self, spec: &JobSpec, store: &Store) -> impl Iterator<Item = bool> {
        self.seeds
            .iter()
            .map(|&seed| store.has(Section::Results, &spec.key_with_seed(seed)))
    }
}

impl Plan {
    /// This plan with each cell at the newest revision that has results, and a sentence on each
    /// earlier one in use.
    pub fn at_stored_revisions(&self, store: &Store) -> (Cow<'_, Self>, Vec<String>) {
        let fallback = |cell: &Cell| {
            let has_results = |spec: &JobSpec| cell.stored(spec, store).any(|is_stored| is_stored);
            let mut earlier = cell.earlier_specs().peekable();
            if earlier.peek().is_none() || has_results(&cell.spec) {
                None
            } else {
                earlier.find(has_results).map(Box::new)
            }
        };
        let fallbacks: Vec<Option<Box<JobSpec>>> = self.cells.par_iter().map(fallback).collect();
        let (mut plan, mut cells_at) = (Cow::Borrowed(self), BTreeMap::<_, usize>::new());
        for (index, spec) in fallbacks.into_iter().enumerate() {
            let (cell, Some(spec)) = (&self.cells[index], spec) else {
                continue;
            };
            let name = if spec.program.is_some() {
                &self.series[cell.series].label
            } else {
                &cell.spec.algorithm
            };
            *cells_at
                .entry((name, spec.revision, cell.spec.revision))
                .or_default() += 1;
            plan.to_mut().cells[index].spec = *spec;
        }
        let note = |((name, stored, current), cells): ((&String, u32, u32), usize)| {
            let all = self
                .cells
                .iter()
                .filter(|it| it.spec.algorithm == *name || self.series[it.series].label == *name);
            let origin = if stored == current {
                "an earlier version of coverlab, which passed the solver's parameters with other \
                 types or left the solver's module out of the job key"
                    .into()
            } else {
                format!(
                    "revision {stored} of the algorithm, and this version of coverlab has revision \
                     {current}"
                )
            };
            format!(
                "The results of {name} in {cells} of its {} cells are from {origin}. A cell holds \
                 the runs of one configuration on one instance, and no cell mixes old and new \
                 results. Run the experiment again to bring the results up to date.",
                all.count()
            )
        };
        (plan, cells_at.into_iter().map(note).collect())
    }
}
