//! The scores of the last two sets of sites, under the allocation rules that draw no random number.
//!
//! With `reading: code`, the enhancement scores a source again beside each of its candidates. One
//! entry holds the source and the other the candidate, so either is found in the next comparison.
//! The cache changes no result, and a checkpoint does not hold it.

use crate::algorithms::papers::allocation::Rule;
use crate::model::{Site, Units};

#[derive(Default)]
struct CachedScore {
    /// The order of the sites matters, because it breaks ties in an allocation.
    sites: Vec<Site>,
    served: [Option<Units>; Rule::ALL.len()],
}

#[derive(Default)]
pub(super) struct ScoreCache {
    selected: CachedScore,
    previous: CachedScore,
}

impl ScoreCache {
    /// Makes `sites` the set that [`get`](Self::get) and [`insert`](Self::insert) refer to. A new
    /// set replaces the one that was selected less recently.
    pub(super) fn select(&mut self, sites: &[Site]) {
        if self.selected.sites == sites {
            return;
        }
        std::mem::swap(&mut self.selected, &mut self.previous);
        if self.selected.sites != sites {
            sites.clone_into(&mut self.selected.sites);
            self.selected.served.fill(None);
        }
    }

    pub(super) fn get(&self, rule: Rule) -> Option<Units> {
        self.selected.served[rule as usize]
    }

    pub(super) fn insert(&mut self, rule: Rule, served: Units) {
        if rule != Rule::Random {
            self.selected.served[rule as usize] = Some(served);
        }
    }
}
