//! The search that lets customers be divided, and packs them whole at the end of each episode.

use serde::{Deserialize, Serialize};

use super::charge;
use super::map::Map;
use crate::engine::Run;
use crate::model::Units;
use crate::toolbox::tandem::{Annealing, Assignment, Episodes, FLOW_HOT, Root, Selection, greedy};

/// It has as much work as the other search where packing loses this share, and more where that is
/// less, within these limits.
const EVEN_LOSS: f64 = 0.002;
const LEAST_SHARE: f64 = 0.05;
const MOST_SHARE: f64 = 12.0;
/// The work of packing within an episode, for each unit of annealing.
const PACKING_SHARE: f64 = 0.05;
/// Packing ends after this many passes in a row that gain less than one part in so many.
const IDLE_PASSES: u32 = 4;
const NEGLIGIBLE_PARTS: Units = 100_000;
/// The share of what packing loses that the other search may win back.
const MENDABLE: f64 = 0.3;

#[derive(Serialize, Deserialize)]
pub(super) struct Fluid {
    episodes: Episodes,
    /// With what its sites serve of divided customers.
    best: Selection,
    /// The same for the last solution that was packed, and the share of it that packing lost.
    last_packed: Units,
    loss: f64,
    /// The solution that is being packed, and the passes in a row that have gained nothing.
    packing: Option<(Assignment, u32)>,
    packing_work: u64,
}

impl Fluid {
    pub(super) fn new(map: &Map, run: &mut Run) -> Self {
        let (best, family) = (greedy(map.divisible()), &map.reach().family);
        let mut assignment = Assignment::empty(family, best.sets.clone());
        assignment.pass(map.whole(), run.rng());
        map.offer(&assignment, run);
        Self {
            episodes: Episodes::new(Annealing {
                hot: FLOW_HOT,
                ..Annealing::default()
            }),
            last_packed: best.served,
            best,
            loss: 0.0,
            packing: Some((assignment, 0)),
            packing_work: 0,
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.episodes.work + self.packing_work
    }

    pub(super) fn is_packing(&self) -> bool {
        self.packing.is_some()
    }

    /// Its share of the time falls as packing loses more, and ends when it has met the relaxation.
    pub(super) fn is_due(&self, map: &Map, other_work: u64, run: &Run) -> bool {
        let can_gain = self.best.served * map.reach().divisor < run.bound() && map.has_choice();
        let share = (EVEN_LOSS / self.loss).clamp(LEAST_SHARE, MOST_SHARE);
        self.is_packing() || can_gain && (self.work() as f64) < share * other_work as f64
    }

    /// A step of annealing, or a pass of packing. It returns a packed solution that is worth
    /// mending.
    pub(super) fn step(&mut self, map: &Map, root: &Root, run: &mut Run) -> Option<Assignment> {
        if let Some((assignment, idle)) = self.packing.take() {
            return self.pack(map, assignment, idle, run);
        }
        if !map.has_choice() {
            return self.pack(
                map,
                Assignment::empty(&map.reach().family, self.best.sets.clone()),
                0,
                run,
            );
        }
        let before = self.episodes.work;
        let has_ended = self
            .episodes
            .step(map.divisible(), root, &mut self.best, run.rng())
            .is_some();
        charge(self.episodes.work - before, run);
        let is_cheap = (self.packing_work as f64) < PACKING_SHARE * self.episodes.work as f64;
        if self.best.served > self.last_packed && (has_ended || is_cheap) {
            self.last_packed = self.best.served;
            self.packing = Some((
                Assignment::empty(&map.reach().family, self.best.sets.clone()),
                0,
            ));
        }
        None
    }

    fn pack(
        &mut self,
        map: &Map,
        mut assignment: Assignment,
        idle: u32,
        run: &mut Run,
    ) -> Option<Assignment> {
        let before = assignment.served();
        let work = assignment.pass(map.whole(), run.rng());
        self.packing_work += work;
        if charge(work, run) {
            map.offer(&assignment, run);
        }
        let (served, divided) = (assignment.served(), self.last_packed);
        let idle = if served - before > divided / NEGLIGIBLE_PARTS {
            0
        } else {
            idle + 1
        };
        if idle < IDLE_PASSES {
            self.packing = Some((assignment, idle));
            return None;
        }
        self.loss = (divided - served).max(0) as f64 / divided.max(1) as f64;
        let mended = served as f64 + MENDABLE * self.loss * divided as f64;
        (mended >= map.incumbent(run) as f64).then_some(assignment)
    }
}
