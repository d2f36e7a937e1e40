//! Warnings that an outside solver's stored results may not be those of its code as it is now.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use crate::outside::Watch;
use crate::store::Shelf;
use crate::{Details, Job, Plan, Store};

const NAMES_SHOWN: usize = 5;

impl Plan {
    /// A sentence on each outside solver whose key covers none of its code, and on each with results from before a
    /// change to code beside it.
    pub fn cautions(&self, store: &Store) -> Vec<String> {
        let watch = Watch::default();
        let (mut uncovered, mut stale) = (BTreeSet::new(), BTreeMap::<&str, (usize, BTreeSet<String>)>::new());
        let mut digests = BTreeMap::new();
        for (index, cell) in self.cells.iter().enumerate() {
            let (Some(program), folder) = (&cell.spec.program, cell.conditions.folder()) else { continue };
            let label = self.series[cell.series].label.as_str();
            let name = label.rsplit_once(" (").map_or(label, |(stem, _)| stem);
            let now = digests.entry(cell.series).or_insert_with(|| {
                uncovered.extend(program.covers_no_code(folder).then_some(name));
                watch.digests(program, folder)
            });
            if now.is_empty() {
                continue;
            }
            let changed = |&seed: &u64| changed_since(&self.job(index, seed), now, store);
            for files in cell.seeds.par_iter().filter_map(changed).collect::<Vec<_>>() {
                let (results, all_files) = stale.entry(name).or_default();
                *results += 1;
                all_files.extend(files);
            }
        }
        let of_no_code = uncovered.into_iter().map(|name| {
            format!(
                "The key of {name} covers none of its code, so a change to the solver leaves its results cached. Name \
                 its files or its folder under `files`."
            )
        });
        let of_changes = stale.into_iter().map(|(name, (results, files))| {
            let shown: Vec<&str> = files.iter().take(NAMES_SHOWN).map(String::as_str).collect();
            format!(
                "{name} has {results} stored result{} from before a change to `{}`, which its key does not cover. If \
                 the solver uses that code, name it under `files`, or run again with --force.",
                if results == 1 { "" } else { "s" },
                shown.join("`, `"),
            )
        });
        of_no_code.chain(of_changes).collect()
    }
}

/// The neighbours that differ from what a job's result noted; `None` if there are none, or it has no sound result.
fn changed_since(job: &Job, now: &BTreeMap<String, String>, store: &Store) -> Option<Vec<String>> {
    let details: Details = store.get(Shelf::Results, &job.key).ok()??;
    let changed =
        details.neighbours.into_iter().filter(|(name, then)| now.get(name).is_some_and(|digest| digest != then));
    Some(changed.map(|(name, _)| name).collect::<Vec<_>>()).filter(|names| !names.is_empty())
}
