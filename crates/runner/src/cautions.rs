//! Warnings that an outside solver's stored results may not be what its code, as it is now, would
//! give.

use std::collections::{BTreeMap, BTreeSet};

use coverlab_solver::StopReason;
use rayon::prelude::*;
use serde::Deserialize;

use crate::program::Watch;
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
    /// A sentence on each outside solver whose key covers none of its code, that has results from
    /// before a change to code beside it, or that seems to have stopped by the wall clock on a busy
    /// machine.
    pub fn cautions(&self, store: &Store) -> Vec<String> {
        let (watch, mut digests, mut solvers) = (
            Watch::default(),
            BTreeMap::new(),
            BTreeMap::<&str, Doubts>::new(),
        );
        for cell in &self.cells {
            let (Some(program), folder) = (&cell.spec.program, cell.conditions.folder()) else {
                continue;
            };
            let label = self.series[cell.series].label.as_str();
            let doubts = solvers
                .entry(label.rsplit_once(" (").map_or(label, |(stem, _)| stem))
                .or_default();
            let now = digests.entry(cell.series).or_insert_with(|| {
                doubts.covers_no_code |= program.covers_no_code(folder);
                watch.digests(program, folder)
            });
            let limit = cell.spec.stop.time_limit;
            if now.is_empty() && limit.is_none() {
                continue;
            }
            let examine = |&seed: &u64| {
                let mut result: Circumstances = store
                    .get(Section::Results, &cell.spec.key_with_seed(seed))
                    .ok()??;
                result
                    .neighbours
                    .retain(|name, then| now.get(name).is_some_and(|digest| digest != then));
                Some((
                    limit.is_some_and(|limit| result.was_starved(limit)),
                    result.neighbours,
                ))
            };
            for (was_starved, changed) in cell
                .seeds
                .par_iter()
                .filter_map(examine)
                .collect::<Vec<_>>()
            {
                doubts.starved += usize::from(was_starved);
                doubts.stale += usize::from(!changed.is_empty());
                doubts.changed.extend(changed.into_keys());
            }
        }
        solvers
            .iter()
            .flat_map(|(name, doubts)| doubts.in_words(name))
            .collect()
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
