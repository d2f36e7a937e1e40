//! The best results that a store holds for the instances of a plan, from any experiment.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;

use crate::store::Section;
use crate::{Error, Key, Plan, Store};

impl Plan {
    /// The instances for which the store has an objective that `is_better` accepts, each with the
    /// best such objective and the key of its result. Damaged results are passed over.
    #[doc(hidden)]
    pub fn better_in_store(
        &self,
        store: &Store,
        is_better: impl Fn(usize, f64) -> bool + Sync,
    ) -> Result<BTreeMap<usize, (f64, Key)>, Error> {
        let instances: HashMap<Key, usize> = self
            .cells
            .iter()
            .map(|cell| (cell.spec.instance, cell.instance))
            .collect();
        let examine = |key: &Key| {
            let (problem, objective) = store.objective_of(key)?;
            let instance = *instances.get(&problem)?;
            let is_sound = || matches!(store.read(key), Ok(Some(_)));
            (is_better(instance, objective) && is_sound()).then_some((instance, (objective, *key)))
        };
        let keys = store.keys(Section::Results)?;
        let found: Vec<(usize, (f64, Key))> = keys.par_iter().filter_map(examine).collect();
        let mut best = BTreeMap::new();
        for (instance, result) in found {
            let sense = self.instances[instance].problem.objective().sense;
            let kept = best.entry(instance).or_insert(result);
            if sense.is_better(result.0, kept.0) {
                *kept = result;
            }
        }
        Ok(best)
    }
}
