//! The search, in episodes that grow longer. Each has a core of its own, and goes on from the best
//! solution or starts afresh from the relaxation.

use serde::{Deserialize, Serialize};

use super::core::Core;
use super::cover::Cover;
use super::flow::Flow;
use super::guide;
use super::limits::{Insistent, Thrifty};
use super::rounds::{Annealing, Rounds, Scorer};
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::bound::root::Root;
use crate::toolbox::tandem::{Choice, Selection};

/// The breadth of the first core. Each later one has as much more, up to that of the pace.
const FIRST_BREADTH: usize = 5;
/// The share of a fresh episode that goes to its first round, on the whole map.
const FRESH_SHARE: f64 = 0.7;
/// With more picks than this, a map is too large to be lucky all over.
const SMALL_MAP: f64 = 90.0;
/// A map as large as this many small ones has time for just one long episode.
const LARGE_MAP: f64 = 3.0;

/// Where every row is to be served, a core has this many sets more for each pick.
const WIDENING: usize = 10;
/// Its rounds then start no hotter than this, since its start is good and hard to regain.
const INSISTENT_HOT: f64 = 0.02;
/// Under a budget, an episode has this many slots more than its best solution has sets, and one
/// more for every so many of those.
const SPARE_SLOTS: usize = 2;
const SETS_PER_SPARE_SLOT: usize = 6;

/// How wide the cores are, and how long the episodes.
struct Pace {
    /// For each pick, the sets of a core that come from the relaxation and from the best solution.
    breadth: usize,
    swaps: usize,
    /// The sets that a slot may move to from any one.
    neighbours: usize,
    /// An episode lasts this share of the search so far, and at most so many times its preparation.
    growth: f64,
    longest: u64,
    /// The share of the episodes that start afresh.
    fresh: f64,
}

impl Pace {
    /// A move costs ten times as much under a capacity, and local optima cannot be blended there.
    /// So it has narrower cores, and fewer and longer episodes.
    fn of(choice: Choice, picks: usize) -> Self {
        let size = (picks as f64 / SMALL_MAP).max(1.0);
        match choice.capacity {
            None => Self {
                breadth: 30,
                swaps: 4,
                neighbours: 32,
                growth: 0.5,
                longest: 8,
                fresh: 0.6 / (size * size),
            },
            Some(_) => Self {
                breadth: 15,
                swaps: (4.0 * size).min(10.0) as usize,
                neighbours: 20,
                growth: if size > LARGE_MAP { 3.0 } else { 1.2 },
                longest: 36,
                fresh: 0.7,
            },
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Episode {
    /// Those of its core.
    sets: Vec<u32>,
    #[serde(default)]
    blanks: usize,
    rounds: Rounds,
    /// The work of the search at which it ends, once its round does.
    until: u64,
    /// A resumed run builds it again.
    #[serde(skip)]
    core: Option<Core>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Episodes {
    annealing: Annealing,
    /// Whether, under a capacity, every row is to be served. Its scores are then [`Insistent`], and
    /// no later episode starts afresh, since a draw from the relaxation misses many rows.
    #[serde(default)]
    pub(crate) insists: bool,
    /// Whether even the first episode goes on from the best solution.
    #[serde(default)]
    pub(crate) is_warm: bool,
    current: Option<Episode>,
    pub(crate) finished: u32,
    /// The sweeps so far for each slot, and their work.
    sweeps: f64,
    sweep_work: u64,
    pub(crate) work: u64,
}

impl Episodes {
    pub(crate) fn new(annealing: Annealing) -> Self {
        Self {
            annealing,
            insists: false,
            is_warm: false,
            current: None,
            finished: 0,
            sweeps: 0.0,
            sweep_work: 0,
            work: 0,
        }
    }

    /// Makes it a search for serving every row.
    pub(crate) fn insist(&mut self) {
        (self.insists, self.annealing.hot) = (true, INSISTENT_HOT);
    }

    /// About a millisecond of annealing, or more on a large map. A better solution replaces `best`.
    /// At the end of an episode, it returns the sets of its best solution.
    pub(crate) fn step(
        &mut self,
        choice: Choice,
        root: &Root,
        best: &mut Selection,
        rng: &mut Rng,
    ) -> Option<Vec<u32>> {
        let mut episode = match self.current.take() {
            Some(episode) => episode,
            None => self.begin(choice, root, best, rng),
        };
        let rounds = &mut episode.rounds;
        let core = &*episode.core.get_or_insert_with(|| {
            let neighbours = Pace::of(choice, rounds.slots.len()).neighbours;
            Core::new(
                choice.family,
                episode.sets.clone(),
                neighbours,
                episode.blanks,
            )
        });
        let flow = |slots: &[u32]| Flow::new(core, slots, core.amounts(|set| choice.room(set)));
        let slots = &rounds.slots;
        let work = match choice.capacity {
            None => anneal(Cover::new(core, slots), choice, core, rounds, rng),
            Some(_) if self.insists => {
                let scorer = Insistent::new(flow(slots), core, slots, &choice.family.weights);
                anneal(scorer, choice, core, rounds, rng)
            }
            Some(_) => anneal(flow(slots), choice, core, rounds, rng),
        };
        (self.work, self.sweep_work) = (self.work + work, self.sweep_work + work);
        if let Some(mut found) = rounds.take_improvement() {
            if choice.capacity.is_none() {
                found.served = core.family.covered(found.sets.iter().copied());
            }
            if found.served > best.served {
                *best = Selection {
                    sets: core.names_of(&found.sets),
                    ..found
                };
            }
        }
        if self.work < episode.until || !rounds.is_between_rounds() {
            self.current = Some(episode);
            return None;
        }
        (self.finished, self.sweeps) = (self.finished + 1, rounds.sweeps);
        Some(core.names_of(rounds.best_sets()))
    }

    fn begin(&mut self, choice: Choice, root: &Root, best: &Selection, rng: &mut Rng) -> Episode {
        let picks = match choice.budget {
            None => choice.picks,
            Some(_) => {
                let spare = SPARE_SLOTS + best.sets.len() / SETS_PER_SPARE_SLOT;
                choice.picks.min(best.sets.len() + spare)
            }
        };
        let (choice, pace) = (Choice { picks, ..choice }, Pace::of(choice, picks));
        let breadth = pace
            .breadth
            .min(FIRST_BREADTH * (self.finished as usize + 1));
        let mut sets = guide::core_sets(choice, root, best, [breadth, pace.swaps], rng);
        if self.insists {
            guide::widen(choice, &best.sets, WIDENING * picks, &mut sets, rng);
        }
        let blanks = choice.budget.map_or(0, |_| picks);
        let core = Core::new(choice.family, sets.clone(), pace.neighbours, blanks);
        let preparation = core.work + 12 * choice.family.spans.total() as u64;
        self.work += preparation;
        let length = ((self.work as f64 * pace.growth) as u64)
            .clamp(preparation, pace.longest * preparation);

        let is_fresh = match self.finished {
            _ if best.sets.len() + blanks < picks => true,
            0 => !self.is_warm,
            _ => !self.insists && rng.chance(pace.fresh),
        };
        let (start, fresh_sweeps) = if is_fresh {
            let affordable = length as f64 * self.sweeps / self.sweep_work.max(1) as f64;
            (
                guide::sample(choice, root, &sets, rng),
                Some(FRESH_SHARE * affordable),
            )
        } else {
            (best.sets.clone(), None)
        };
        let mut slots = core.places_of(&start);
        let idle = core.family.sets().skip(sets.len());
        slots.extend(idle.take(picks - slots.len()));
        Episode {
            blanks,
            rounds: Rounds::new(
                slots,
                choice.open.len(),
                self.annealing,
                self.sweeps,
                fresh_sweeps,
            ),
            until: self.work + length,
            core: Some(core),
            sets,
        }
    }
}

/// Sweeps for a while with a scorer, and within the budget if there is one. Returns the work.
fn anneal(
    scorer: impl Scorer,
    choice: Choice,
    core: &Core,
    rounds: &mut Rounds,
    rng: &mut Rng,
) -> u64 {
    let Some(budget) = choice.budget else {
        return rounds.advance(core, scorer, rng);
    };
    let costs = core.amounts(|set| choice.cost(set));
    let scorer = Thrifty::new(scorer, costs, &rounds.slots, budget.limit);
    rounds.advance(core, scorer, rng)
}
