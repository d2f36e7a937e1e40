//! Warnings that an outside solver's stored results may not be what its code, as it is now, would
//! give.

use std::collections::{BTreeMap, BTreeSet};

use coverlab_solver::StopReason;
use rayon::prelude::*;
use serde::Deserialize;

use crate::store::Section;
use crate::{Plan, Store};

const NAMES_SHOWN: usize = 5;

/// The parts of a result that say how far to trust it.
#[derive(Deserialize)]
struct Circumstances {
    seconds: f64,
    own_seconds: Option<f64>,
    stop_reason: StopReason,
    #[serde(default)]
    neighbours: BTreeMap<String, String>,
}

impl Circumstances {
    /// Whether the solver ended once its limit had passed on the wall, with much of its own time
    /// unused.
    fn was_starved(&self, limit: f64) -> bool {
        let fell_short = |own: f64| own < 0.8 * limit && self.seconds - own > 0.1;
        self.stop_reason == StopReason::Finished
            && self.seconds >= limit
            && self.own_seconds.is_some_and(fell_short)
    }
}

/// What is amiss with one solver.
#[derive(Default)]
struct Doubts {
    covers_no_code: bool,
    /// The results from before a change, and the files that have changed.
    stale: usize,
    changed: BTreeSet<String>,
    starved: usize,
}

impl Plan {
    /// A sentence on each custom problem without a `verify` command, on each command whose code
    /// is in no key, and on each outside solver that has results from before a change to code
    /// beside it, or that seems to have stopped by the wall clock on a busy machine.
    pub fn cautions(&self, store: &Store) -> Vec<String> {
        let first = self.cells.first();
        if let Some(archived) = first.and_then(|cell| cell.source.archived_cautions.as_ref()) {
            return archived.to_vec();
        }
        let mut solvers = BTreeMap::<&str, Doubts>::new();
        let (mut digests, mut of_problems) = (BTreeMap::new(), self.unverified_problems());
        for (cell, code) in self.distinct_code() {
            if code.is_earlier_version || !code.program.covers_no_code(cell.conditions.folder()) {
                continue;
            }
            match self.instances[cell.instance].problem.custom() {
                Some(custom) if code.is_verify && custom.is_verified => of_problems.push(format!(
                    "The job keys of {} cover none of the code of its `verify` command, so stored \
                     results are reused even after that code changes. List the code under the \
                     problem's `files`.",
                    custom.problem
                )),
                _ if code.is_verify => {}
                _ => {
                    let doubts = solvers.entry(self.series[cell.series].stem()).or_default();
                    doubts.covers_no_code = true;
                }
            }
        }
        for (index, cell) in self.cells.iter().enumerate() {
            let (Some(program), folder) = (&cell.spec.program, cell.conditions.folder()) else {
                continue;
            };
            let doubts = solvers.entry(self.series[cell.series].stem()).or_default();
            let read = |&seed: &u64| {
                let job = self.job(index, seed);
                let mut keys = self.keys_of(&job);
                keys.find_map(|key| store.get::<Circumstances>(Section::Results, &key).ok()?)
            };
            for mut result in cell.seeds.par_iter().filter_map(read).collect::<Vec<_>>() {
                let limit = cell.spec.stop.time_limit;
                doubts.starved += usize::from(limit.is_some_and(|it| result.was_starved(it)));
                // The code beside an earlier version is meant to have changed.
                if cell.conditions.is_earlier_version {
                    continue;
                }
                result.neighbours.retain(|name, then| {
                    let now = digests.entry((cell.series, name.clone()));
                    let now = now.or_insert_with(|| program.short_digest(name, folder));
                    now.as_ref().is_some_and(|now| now != then)
                });
                doubts.stale += usize::from(!result.neighbours.is_empty());
                doubts.changed.extend(result.neighbours.into_keys());
            }
        }
        let of_solvers = solvers.iter().flat_map(|(name, it)| it.in_words(name));
        of_problems.into_iter().chain(of_solvers).collect()
    }

    fn unverified_problems(&self) -> Vec<String> {
        let custom = self.instances.iter().filter_map(|it| it.problem.custom());
        let names: BTreeSet<_> = custom
            .filter(|it| !it.is_verified)
            .map(|it| &it.problem)
            .collect();
        let sentence = |name| {
            format!(
                "The objectives of {name} are unverified: that problem has no `verify` command, so \
                 each objective is what its solver claims."
            )
        };
        names.into_iter().map(sentence).collect()
    }
}

impl Doubts {
    fn in_words(&self, name: &str) -> Vec<String> {
        let results = |count: usize| {
            format!(
                "{name} has {count} stored result{}",
                if count == 1 { "" } else { "s" }
            )
        };
        let mut sentences = Vec::new();
        if self.covers_no_code {
            sentences.push(format!(
                "The job keys of {name} cover none of its code, so its stored results are reused \
                 even after the solver changes. List the solver's files or its folder under \
                 `files`."
            ));
        }
        if self.stale > 0 {
            let shown: Vec<&str> = self
                .changed
                .iter()
                .take(NAMES_SHOWN)
                .map(String::as_str)
                .collect();
            sentences.push(format!(
                "{} from before a change to `{}`, which the job keys do not cover. If the solver \
                 uses that code, list the code under `files`, or run again with --force.",
                results(self.stale),
                shown.join("`, `"),
            ));
        }
        if self.starved > 0 {
            sentences.push(format!(
                "{} for which the solver got less than 80% of its time limit as processor time, \
                 because the machine was busy. If the solver stops by the wall clock, make it stop \
                 by processor time, or run again with --force when the machine is quiet.",
                results(self.starved),
            ));
        }
        sentences
    }
}
