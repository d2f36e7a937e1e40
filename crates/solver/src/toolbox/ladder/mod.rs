//! The least of something at which a share of the demand can be served: sites, money or radius.
//!
//! Each value is a *rung*, on which the question is one of maximal covering: does any choice serve
//! the need? What does on one rung does on all above it. Three tasks share the time. A [`Seeker`]
//! works a stride below the best solution. A [`Prover`] raises the bound, first by bisection with
//! the relaxation alone and then with trees. Another tries the rung just below the best, which
//! would settle all at once.

mod map;
mod prover;
mod seeker;
mod utmost;

use std::rc::Rc;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use self::map::Map;
use self::prover::Prover;
use self::seeker::Seeker;
pub(crate) use self::utmost::meet_or_refuse;
use super::rng::Rng;
use super::tandem::{Assignment, Finding, Limits};
use crate::model::{Customer, Site, Solution, Units};

/// The first stride is this part of the best, and one below this part of it is 1.
const FIRST_STRIDE: Units = 16;
const LEAST_STRIDE: Units = 1000;
/// The factor by which the stride shrinks when a search has failed.
const CAUTION: Units = 3;
/// A search has failed after this many times the work of its map, and this share of all before it.
const PATIENCE: u64 = 4;
const LEAST_PATIENCE: u64 = 1_000_000;
const PATIENCE_SHARE: f64 = 0.15;
/// Until bisection has a rung on each side of the relaxation, it moves by this part at most.
const CLIMB: Units = 4;
/// The search waits for that, but not for more work than this.
const CLIMB_WORK: u64 = 500_000_000;
/// Bisection ends within this part of the best. Each tree then tries for this part of the gap.
const BISECTED: Units = 200;
const TREE_STRIDE: Units = 6;
/// The work of each proof for a unit of the search's. A tree has more while it is young and its map
/// is small.
const BISECTION_SHARE: f64 = 0.5;
const YOUNG_SHARE: f64 = 3.0;
const OLD_SHARE: f64 = 0.15;
const YOUNG_WORK: u64 = 1_500_000_000;
/// The work that every step counts for at least.
const STEP_WORK: u64 = 2000;

/// Some of the customers, in ascending order. A bound on them holds for all.
pub(crate) type Sample = Option<Arc<Vec<Customer>>>;

/// A verified solution would have this `value`.
pub(crate) struct Scored {
    pub(crate) value: Units,
    pub(crate) solution: Solution,
}

/// What a ladder starts from.
pub(crate) struct Start {
    pub(crate) first: Scored,
    pub(crate) bound: Units,
    /// A rung that is probably too low, and the highest whose map is within the limits on size.
    pub(crate) hint: Units,
    pub(crate) top: Units,
    pub(crate) sample: Sample,
}

/// A problem as rungs.
pub(crate) trait Rungs {
    /// The map of a rung, and whether it is made anew for it.
    fn map(&self, rung: Units, sample: &Sample) -> (Rc<Map>, bool);

    fn limits(&self, rung: Units) -> Limits;

    /// The solution for all customers. If its value is above `rung`, the sample gains some of those
    /// that it has failed. None if it has no value at all.
    fn score(
        &self,
        map: &Map,
        found: Assignment,
        rung: Units,
        sample: &mut Sample,
    ) -> Option<Scored>;

    /// The lowest value above a rung that a solution might have, up to `best`.
    fn next_above(&self, rung: Units, _best: Units, _sample: &Sample) -> Units {
        rung + 1
    }
}

/// A search or a proof on one rung.
#[derive(Serialize, Deserialize)]
struct Attempt<T> {
    rung: Units,
    sample: Sample,
    task: T,
    /// A resumed run makes it again.
    #[serde(skip)]
    map: Option<Rc<Map>>,
}

impl<T> Attempt<T> {
    /// Adds the work of its map to `work`.
    fn new(
        rungs: &dyn Rungs,
        (rung, sample): (Units, &Sample),
        work: &mut u64,
        task: impl FnOnce(&Map, Limits) -> T,
    ) -> Self {
        let (map, is_new) = rungs.map(rung, sample);
        *work += if is_new { map.work } else { 0 };
        Self {
            rung,
            sample: sample.clone(),
            task: task(&map, rungs.limits(rung)),
            map: Some(map),
        }
    }

    fn map(&mut self, rungs: &dyn Rungs) -> Rc<Map> {
        let make = || rungs.map(self.rung, &self.sample).0;
        self.map.get_or_insert_with(make).clone()
    }
}

/// A proof under way, with the work of all that have stood in its place.
#[derive(Default, Serialize, Deserialize)]
struct Proof {
    attempt: Option<Attempt<Prover>>,
    work: u64,
}

/// The two proofs.
const RISING: usize = 0;
const FINAL: usize = 1;

#[derive(Serialize, Deserialize)]
pub(crate) struct Ladder {
    best: Units,
    hint: Units,
    top: Units,
    /// No solution is below this.
    pub(crate) bound: Units,
    /// The sites that the next search starts from, in ascending order.
    sites: Vec<Site>,
    sample: Sample,
    stride: Units,
    search: Option<Attempt<Seeker>>,
    search_work: u64,
    /// The lowest rung that the relaxation has failed to refute.
    ceiling: Units,
    proofs: [Proof; 2],
    is_small: bool,
    /// Whether the search has had its time on the rung just below the best.
    has_stalled: bool,
}

impl Ladder {
    pub(crate) fn new(start: &Start) -> Self {
        let first = &start.first;
        Self {
            best: first.value,
            hint: start.hint,
            top: start.top,
            bound: start.bound,
            sites: first.solution.sites().to_vec(),
            sample: start.sample.clone(),
            stride: 0,
            search: None,
            search_work: 0,
            ceiling: first.value,
            proofs: Default::default(),
            is_small: false,
            has_stalled: false,
        }
    }

    /// Whether there is a rung left to try.
    pub(crate) fn is_open(&self) -> bool {
        self.bound < self.end()
    }

    /// The lowest rung that is not to be tried.
    fn end(&self) -> Units {
        self.best.min(self.top.saturating_add(1))
    }

    pub(crate) fn work(&self) -> u64 {
        self.search_work + self.proofs[RISING].work + self.proofs[FINAL].work
    }

    /// Gives a turn to whichever task is due, and returns a better solution if that finds one. The
    /// ladder must be open.
    pub(crate) fn step(
        &mut self,
        rungs: &dyn Rungs,
        rng: &mut Rng,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Option<Scored> {
        let open = self.bound..self.end();
        self.search.take_if(|it| !open.contains(&it.rung));
        for proof in &mut self.proofs {
            proof.attempt.take_if(|it| !open.contains(&it.rung));
        }
        match [RISING, FINAL].into_iter().find(|&it| self.is_due(it)) {
            Some(proof) => self.prove(proof, rungs, rng, is_cancelled),
            None => self.seek(rungs, rng, is_cancelled),
        }
    }

    fn is_bisecting(&self) -> bool {
        let ceiling = self.ceiling.min(self.end());
        ceiling - self.bound > ceiling / BISECTED
    }

    /// Whether the relaxation has yet to show about where the optimum is. Up to then, the first
    /// solution may be so poor that the maps near it are not worth making.
    fn is_climbing(&self) -> bool {
        let ceiling = self.ceiling.min(self.end());
        self.is_bisecting() && ceiling > self.bound + self.bound / CLIMB + 1
    }

    /// The rung for the next attempt at a proof.
    fn rung_for(&self, proof: usize) -> Units {
        if proof == FINAL {
            self.end() - 1
        } else if self.is_bisecting() {
            let middle = self.bound.midpoint(self.ceiling.min(self.end()) - 1);
            let is_hinted = (self.bound..self.ceiling.min(self.end())).contains(&self.hint);
            let below = self.ceiling.min(self.end()) - self.ceiling / CLIMB - 1;
            match self.bound {
                _ if is_hinted => self.hint,
                bound if bound < self.hint => middle.max(below),
                bound => middle.min(bound + bound / CLIMB),
            }
        } else {
            self.bound + (self.end() - self.bound) / TREE_STRIDE
        }
    }

    fn is_due(&self, proof: usize) -> bool {
        let Proof { attempt, work } = &self.proofs[proof];
        let share = if proof == RISING && self.is_bisecting() {
            BISECTION_SHARE
        } else if attempt.as_ref().is_some_and(|it| it.task.is_spent()) {
            0.0
        } else if proof == RISING {
            let is_apart = self.rung_for(RISING) < self.rung_for(FINAL);
            if is_apart { OLD_SHARE } else { 0.0 }
        } else if !self.has_stalled {
            0.0
        } else if self.is_small && *work < YOUNG_WORK {
            YOUNG_SHARE
        } else {
            OLD_SHARE
        };
        (proof == RISING && self.is_climbing() && *work < CLIMB_WORK)
            || (*work as f64) < share * self.search_work as f64
    }

    fn seek(
        &mut self,
        rungs: &dyn Rungs,
        rng: &mut Rng,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Option<Scored> {
        let Some(mut attempt) = self.search.take() else {
            if self.search_work == 0 {
                let above = self.ceiling.min(self.bound.max(self.hint) * 3 / 2);
                let near = above + above / CLIMB / 2;
                self.stride = (self.end() / FIRST_STRIDE).max(self.end() - near);
            }
            if self.stride <= self.end() / FIRST_STRIDE {
                self.stride = self.stride.min((self.end() - self.bound) / 2);
            }
            if self.stride <= self.end() / LEAST_STRIDE {
                self.stride = 1;
            }
            let place = ((self.end() - self.stride).max(self.bound), &self.sample);
            let seeker =
                |map: &Map, limits| Seeker::new(map, limits, &map.sets_of(&self.sites), rng);
            let attempt = Attempt::new(rungs, place, &mut self.search_work, seeker);
            self.search_work += attempt.task.work();
            self.search = Some(attempt);
            return None;
        };
        let (map, before) = (attempt.map(rungs), attempt.task.work());
        let finding = attempt.task.step(&map, rng, is_cancelled);
        let work = attempt.task.work();
        self.search_work += STEP_WORK + work - before;
        self.is_small = map.is_small();
        if !matches!(finding, Finding::Nothing) {
            return self.heed(finding, (attempt.rung, &attempt.sample), &map, rungs);
        }
        let share = (PATIENCE_SHARE * self.search_work as f64) as u64;
        let has_failed = work > (PATIENCE * map.work).max(LEAST_PATIENCE) + share;
        if has_failed && attempt.rung < self.end() - 1 {
            if let Some(sets) = attempt.task.nearest(&map) {
                self.sites = map.rooms.reach.sites_of(&sets, 0);
            }
            self.stride = (self.stride / CAUTION).max(self.stride - attempt.rung / CLIMB / 2 - 1);
        } else {
            self.has_stalled |= has_failed;
            self.search = Some(attempt);
        }
        None
    }

    fn prove(
        &mut self,
        proof: usize,
        rungs: &dyn Rungs,
        rng: &mut Rng,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Option<Scored> {
        let (place, is_bisecting) = (
            (self.rung_for(proof), &self.sample),
            proof == RISING && self.is_bisecting(),
        );
        let Proof { attempt, work } = &mut self.proofs[proof];
        *work += STEP_WORK;
        let Some(mut current) = attempt.take() else {
            *attempt = Some(Attempt::new(rungs, place, work, Prover::new));
            return None;
        };
        let (map, before) = (current.map(rungs), current.task.work());
        let finding = current.task.step(&map, rng, is_cancelled);
        *work += current.task.work() - before;
        if !matches!(finding, Finding::Nothing) {
            return self.heed(finding, (current.rung, &current.sample), &map, rungs);
        }
        if is_bisecting && current.task.is_stuck() {
            self.ceiling = self.ceiling.min(current.rung);
        } else {
            *attempt = Some(current);
        }
        None
    }

    /// Takes in what an attempt has ended with.
    fn heed(
        &mut self,
        finding: Finding<Assignment>,
        (rung, sample): (Units, &Sample),
        map: &Map,
        rungs: &dyn Rungs,
    ) -> Option<Scored> {
        let Finding::Found(found) = finding else {
            // On a large map the next value is too near to be worth the look.
            self.bound = if map.is_small() {
                rungs.next_above(rung, self.best, sample)
            } else {
                rung + 1
            };
            return None;
        };
        self.sites = map.rooms.reach.sites_of(&found.sets, 0);
        let scored = rungs.score(map, found, rung, &mut self.sample)?;
        if scored.value >= self.best {
            return None;
        }
        self.stride = (self.stride + self.stride / 2).clamp(
            CAUTION * scored.value / LEAST_STRIDE,
            scored.value / FIRST_STRIDE,
        );
        (self.best, self.has_stalled) = (scored.value, false);
        Some(scored)
    }
}
