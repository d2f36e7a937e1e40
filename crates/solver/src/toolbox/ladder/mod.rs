//! The least of something at which a share of the demand can be served: sites, money or radius.
//!
//! Each value is a *rung*, on which the question is one of maximal covering: does any choice serve
//! the need? What does on one rung does on all above it. Three tasks share the time. A [`Seeker`]
//! works a stride below the best solution. A [`Prover`] raises the bound, first by bisection with
//! the relaxation alone and then with trees. Another tries the rung just below the best, which
//! would settle all at once.

mod map;
mod prover;
mod rungs;
mod seeker;
mod utmost;

use std::rc::Rc;

use serde::{Deserialize, Serialize};

pub(crate) use self::map::Map;
use self::prover::Prover;
pub(crate) use self::rungs::{Rungs, Sample, Scored, Start, View};
use self::seeker::Seeker;
pub(crate) use self::utmost::meet_or_refuse;
use super::rng::Rng;
use super::tandem::{Assignment, Finding, Limits};
use crate::model::{Site, Units};

/// The parts of the best that make a first stride, and one that is rounded down to 1. A stride that
/// succeeds grows, but not past the first.
const FIRST_STRIDE: Units = 16;
const LEAST_STRIDE: Units = 1000;
/// The factor by which the stride shrinks when a search has failed. Far below the best, the search
/// starts this part above the relaxation, and rises by as much.
const CAUTION: Units = 3;
const LEAP: Units = 8;
/// A search has failed after this many times the work of its map, and this share of all before it.
const PATIENCE: u64 = 4;
const LEAST_PATIENCE: u64 = 1_000_000;
const PATIENCE_SHARE: f64 = 0.15;
/// To mend what it has failed with counts for this part of the map's work.
const MENDING_PARTS: u64 = 2;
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

/// A search or a proof on one rung.
#[derive(Serialize, Deserialize)]
struct Attempt<T> {
    view: View,
    task: T,
    /// A resumed run makes it again.
    #[serde(skip)]
    map: Option<Rc<Map>>,
}

impl<T> Attempt<T> {
    /// Also returns the work of its map. None if it is cancelled.
    fn new(
        rungs: &dyn Rungs,
        view: View,
        is_cancelled: &mut dyn FnMut() -> bool,
        task: impl FnOnce(&Map, Limits) -> T,
    ) -> Option<(Self, u64)> {
        let map = rungs.map(&view, is_cancelled);
        if is_cancelled() {
            return None;
        }
        let work = if rungs.shares_map() { 0 } else { map.work };
        let task = task(&map, rungs.limits(view.rung));
        let map = Some(map);
        Some((Self { view, task, map }, work))
    }

    fn map(&mut self, rungs: &dyn Rungs) -> Rc<Map> {
        let make = || rungs.map(&self.view, &mut || false);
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

    pub(crate) fn is_open(&self) -> bool {
        self.bound < self.best
    }

    /// The lowest rung that is not to be refuted.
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
        let open = self.bound..self.best;
        self.search.take_if(|it| !open.contains(&it.view.rung));
        for proof in &mut self.proofs {
            proof.attempt.take_if(|it| !open.contains(&it.view.rung));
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
        if self.bound >= self.end() {
            return false;
        }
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

    fn begin_search(
        &mut self,
        rungs: &dyn Rungs,
        rng: &mut Rng,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Option<Attempt<Seeker>> {
        let end = self.best;
        if self.search_work == 0 {
            let above = self.ceiling.min(self.bound.max(self.hint) * 3 / 2);
            self.stride = (end / FIRST_STRIDE).max(end - above - above / LEAP);
        }
        if self.stride <= end / FIRST_STRIDE {
            self.stride = self.stride.min((end - self.bound) / 2);
        }
        if self.stride <= end / LEAST_STRIDE {
            self.stride = 1;
        }
        let mut view = View::of_all_sites((end - self.stride).max(self.bound), &self.sample);
        view.shortlist = rungs.shortlist(&view, &self.sites, rng);
        let seeker = |map: &Map, limits| {
            Seeker::new(map, limits, &map.rooms.reach.sets_of(&self.sites), rng)
        };
        let (attempt, work) = Attempt::new(rungs, view, is_cancelled, seeker)?;
        self.search_work += work + attempt.task.work();
        Some(attempt)
    }

    fn seek(
        &mut self,
        rungs: &dyn Rungs,
        rng: &mut Rng,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Option<Scored> {
        let Some(mut attempt) = self.search.take() else {
            self.search = self.begin_search(rungs, rng, is_cancelled);
            return None;
        };
        let (map, before) = (attempt.map(rungs), attempt.task.work());
        let finding = attempt.task.step(&map, rng, is_cancelled);
        let (work, rung) = (attempt.task.work(), attempt.view.rung);
        self.search_work += STEP_WORK + work - before;
        self.is_small = map.is_small() && attempt.view.shortlist.is_none();
        let share = (PATIENCE_SHARE * self.search_work as f64) as u64;
        let is_overdue = work > (PATIENCE * map.work).max(LEAST_PATIENCE) + share;
        let has_failed = match finding {
            Finding::Nothing => is_overdue,
            Finding::Refuted if attempt.view.shortlist.is_some() => true,
            _ => return self.heed(finding, &attempt.view, &map, rungs),
        };
        // Just below the best it goes on, unless another shortlist might do better.
        let is_last = rung == self.best - 1;
        self.has_stalled |= has_failed && is_last;
        if !has_failed || (is_last && attempt.view.shortlist.is_none()) {
            self.search = Some(attempt);
            return None;
        }
        self.stride = (self.stride / CAUTION).max(self.stride - rung / LEAP - 1);
        let sets = attempt.task.nearest(&map)?;
        self.sites = map.rooms.reach.sites_of(&sets, 0);
        self.search_work += map.work / MENDING_PARTS;
        let mended = rungs.mend(&map, &sets, [rung, self.best - 1], rng)?;
        // The next search stays about where it was bound for.
        let next = self.best - self.stride;
        let mended = self.keep(mended)?;
        self.stride = (self.best - next).max((self.best - rung) / CAUTION);
        Some(mended)
    }

    /// Returns a solution if it is the best so far.
    fn keep(&mut self, scored: Scored) -> Option<Scored> {
        if scored.value >= self.best {
            return None;
        }
        (self.best, self.has_stalled) = (scored.value, false);
        Some(scored)
    }

    fn prove(
        &mut self,
        proof: usize,
        rungs: &dyn Rungs,
        rng: &mut Rng,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Option<Scored> {
        let (rung, is_bisecting) = (self.rung_for(proof), proof == RISING && self.is_bisecting());
        let Proof { attempt, work } = &mut self.proofs[proof];
        *work += STEP_WORK;
        let Some(mut current) = attempt.take() else {
            let view = View::of_all_sites(rung, &self.sample);
            let (new, map_work) = Attempt::new(rungs, view, is_cancelled, Prover::new)?;
            (*attempt, *work) = (Some(new), *work + map_work);
            return None;
        };
        let (map, before) = (current.map(rungs), current.task.work());
        let finding = current.task.step(&map, rng, is_cancelled);
        *work += current.task.work() - before;
        if !matches!(finding, Finding::Nothing) {
            return self.heed(finding, &current.view, &map, rungs);
        }
        if is_bisecting && current.task.is_stuck() {
            self.ceiling = self.ceiling.min(current.view.rung);
        } else {
            *attempt = Some(current);
        }
        None
    }

    /// Takes in what an attempt has ended with.
    fn heed(
        &mut self,
        finding: Finding<Assignment>,
        &View {
            rung, ref sample, ..
        }: &View,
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
        let scored = self.keep(scored)?;
        let (least, most) = (CAUTION * self.best / LEAST_STRIDE, self.best / FIRST_STRIDE);
        self.stride = (self.stride + self.stride / 2 + 1).clamp(least, most);
        Some(scored)
    }
}
