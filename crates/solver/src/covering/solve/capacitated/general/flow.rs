//! The flow heuristic of the general solver: it anneals the sites with split demand, and packs
//! whole customers into the solutions that this gives.

use serde::{Deserialize, Serialize};

use super::GeneralCapacitySolver;
use crate::covering::heuristics::Assignment;
use crate::covering::matrix::MaxCover;
use crate::covering::solve::capacitated::PACKING_SHARE;
use crate::model::Units;
use crate::util::Rng;

/// Packing ends after `IDLE_PASSES` passes in a row that each gain less than one in
/// `NEGLIGIBLE_PARTS` of what the packing still loses.
const IDLE_PASSES: u32 = 6;
const NEGLIGIBLE_PARTS: Units = 200;

/// A solution of the annealing, into which whole customers are being packed.
#[derive(Serialize, Deserialize)]
pub(super) struct Packing {
    pub(super) assignment: Assignment,
    /// About what its columns serve of split demand.
    #[serde(rename = "divided")]
    pub(super) split_served: Units,
    /// The most that the assignment has served.
    pub(super) most: Units,
    pub(super) idle_passes: u32,
}

impl GeneralCapacitySolver {
    /// Takes a step of annealing, and begins a packing if the result is worth one.
    pub(super) fn anneal(&mut self, single_source: MaxCover, split: MaxCover, rng: &mut Rng) {
        let latest = (self.restarts).step(split, &self.root, &mut self.flow, rng);
        let is_cheap = (self.packing_work as f64) < PACKING_SHARE * self.restarts.work as f64;
        let is_full = self.flow.served >= self.root.bound;
        if self.flow.served > self.last_packed && (latest.is_some() || is_cheap || is_full) {
            self.last_packed = self.flow.served;
            self.begin_packing(single_source, self.flow.columns.clone(), self.flow.served);
        } else if let Some(latest) = latest.filter(|it| is_full && split.allows(it)) {
            // The flow cannot tell its best solutions apart, and another may pack better.
            self.begin_packing(single_source, latest, self.flow.served);
        }
    }

    pub(super) fn begin_packing(
        &mut self,
        single_source: MaxCover,
        columns: Vec<u32>,
        split_served: Units,
    ) {
        self.packing_work += 1000;
        let mut assignment = Assignment::empty(single_source.matrix, columns);
        assignment.must_serve_all = self.restarts.must_serve_all;
        self.packing = Some(Packing {
            assignment,
            split_served,
            most: 0,
            idle_passes: 0,
        });
    }

    /// Makes one pass of packing. When the packing ends, a good result goes to the relocation
    /// heuristic.
    pub(super) fn pack(&mut self, single_source: MaxCover, mut packing: Packing, rng: &mut Rng) {
        let before = packing.most;
        self.packing_work += packing.assignment.pass(single_source, rng);
        let served = packing.assignment.served();
        let lost = (packing.split_served - served).max(0);
        packing.most = before.max(served);
        let has_gained = served - before > lost / NEGLIGIBLE_PARTS;
        packing.idle_passes = if has_gained {
            0
        } else {
            packing.idle_passes + 1
        };
        if served > self.best.served() {
            self.best = packing.assignment.clone();
        }
        if packing.idle_passes < IDLE_PASSES {
            self.packing = Some(packing);
            return;
        }
        self.loss = lost as f64 / packing.split_served.max(1) as f64;
        if let Some(relocation) = &mut self.relocation
            && served + lost / 3 >= self.best.served()
        {
            relocation.adopt(packing.assignment);
        }
    }
}
