//! The rules in which the author's MATLAB program for the regional colony (Das 2023,
//! `PMCLAP_Waiting_Queue.m`) differs from his paper. The parameter `reading: code` selects them,
//! and `docs/paper-algorithms.md` sets them beside the paper's.
//!
//! The program lets a source open one site several times. `verify` refuses such a solution, so here
//! a candidate with a repeated site loses its comparison without being scored.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::Source;
use crate::model::{Site, Units};
use crate::util::Rng;

/// The stop rule compares the colony's best score with those of this many earlier iterations.
const STOP_WINDOW: usize = 100;
const MAX_ITERATIONS: u64 = 1000;

/// The program computes the paper's size, `round(n / 10)`, and then takes that number as a
/// percentage of the `n` sites.
pub(super) fn region_size(sites: usize) -> usize {
    let percentage = (sites as f64 / 10.0).round();
    (sites as f64 * percentage / 100.0).round() as usize
}

/// Eq. 9 with a partner and a `φ` drawn for each position. A position that would leave the range of
/// sites keeps its site. Returns `None` if the candidate repeats a site.
pub(super) fn neighbour(
    sources: &[Source],
    slot: usize,
    site_count: usize,
    rng: &mut Rng,
) -> Option<Vec<Site>> {
    let mut sites = Vec::with_capacity(sources[slot].sites.len());
    for (position, &own) in sources[slot].sites.iter().enumerate() {
        let partner = super::draw_partner(slot, sources.len(), rng);
        let site = match super::shifted(own, sources[partner].sites[position], rng) {
            Some(index) if index < site_count => Site::new(index),
            _ => own,
        };
        if sites.contains(&site) {
            return None;
        }
        sites.push(site);
    }
    Some(sites)
}

/// The program's stop rule. It holds the colony's best score at the end of each of the last
/// [`STOP_WINDOW`] iterations. That score can fall, because every merge scores the sources afresh.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct StopRule(VecDeque<Units>);

impl StopRule {
    /// Records the colony's best score after an iteration, and says whether the run ends there. It
    /// ends as soon as the window is full and holds no higher score, even if the score is still
    /// rising.
    pub(super) fn ends_after(&mut self, iteration: u64, best: Units) -> bool {
        let is_full = self.0.len() == STOP_WINDOW;
        let is_highest = self.0.iter().all(|&earlier| earlier <= best);
        if is_full {
            self.0.pop_front();
        }
        self.0.push_back(best);
        (is_full && is_highest) || iteration >= MAX_ITERATIONS
    }
}
