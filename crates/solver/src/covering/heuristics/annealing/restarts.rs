//! The search, in episodes that grow longer. Each has a core of its own, and goes on from the best
//! solution or starts afresh from the relaxation.

use serde::{Deserialize, Serialize};

use super::core::Core;
use super::cover_scorer::CoverScorer;
use super::flow_scorer::FlowScorer;
use super::penalties::{BudgetPenalty, UncoveredRowPenalty};
use super::rounds::{MoveScorer, Rounds};
use super::{Annealing, core_selection};
use crate::covering::matrix::{MaxCover, Selection};
use crate::covering::relax::RootRelaxation;
use crate::util::Rng;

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
const SERVE_ALL_HOT: f64 = 0.02;
/// The highest temperature at which a round on a flow starts.
const FLOW_HOT: f64 = 0.045;
/// Under a budget, an episode has this many slots more than its best solution has sets, and one
/// more for every so many of those.
const SPARE_SLOTS: usize = 2;
const COLUMNS_PER_SPARE_SLOT: usize = 6;

/// How wide the cores are, and how long the episodes.
struct RestartSettings {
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

impl RestartSettings {
    /// A move costs ten times as much under a capacity, and local optima cannot be blended there.
    /// So it has narrower cores, and fewer and longer episodes.
    fn of(model: MaxCover, p: usize) -> Self {
        let size = (p as f64 / SMALL_MAP).max(1.0);
        match model.capacity {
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
struct Restart {
    /// Those of its core.
    #[serde(rename = "sets")]
    columns: Vec<u32>,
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
pub(crate) struct Restarts {
    annealing: Annealing,
    /// Whether, under a capacity, every row is to be served. Its scores are then [`UncoveredRowPenalty`], and
    /// no later episode starts afresh, since a draw from the relaxation misses many rows.
    #[serde(rename = "insists", default)]
    pub(crate) must_serve_all: bool,
    /// Whether even the first episode goes on from the best solution.
    #[serde(default)]
    pub(crate) is_warm: bool,
    current: Option<Restart>,
    pub(crate) finished: u32,
    /// The sweeps so far for each slot, and their work.
    sweeps: f64,
    sweep_work: u64,
    pub(crate) work: u64,
}

impl Restarts {
    pub(crate) fn new(annealing: Annealing) -> Self {
        Self {
            annealing,
            must_serve_all: false,
            is_warm: false,
            current: None,
            finished: 0,
            sweeps: 0.0,
            sweep_work: 0,
            work: 0,
        }
    }

    /// The annealing of a capacitated model, whose moves are scored by a maximum flow.
    pub(crate) fn on_flow() -> Self {
        Self::new(Annealing {
            hot: FLOW_HOT,
            ..Annealing::default()
        })
    }

    /// Makes it a search for serving every row.
    pub(crate) fn require_all_rows(&mut self) {
        (self.must_serve_all, self.annealing.hot) = (true, SERVE_ALL_HOT);
    }

    /// About a millisecond of annealing, or more on a large map. A better solution replaces `best`.
    /// At the end of an episode, it returns the sets of its best solution.
    pub(crate) fn step(
        &mut self,
        model: MaxCover,
        root: &RootRelaxation,
        best: &mut Selection,
        rng: &mut Rng,
    ) -> Option<Vec<u32>> {
        let mut restart = match self.current.take() {
            Some(restart) => restart,
            None => self.begin(model, root, best, rng),
        };
        let rounds = &mut restart.rounds;
        let core = &*restart.core.get_or_insert_with(|| {
            let neighbours = RestartSettings::of(model, rounds.slots.len()).neighbours;
            Core::new(
                model.matrix,
                restart.columns.clone(),
                neighbours,
                restart.blanks,
            )
        });
        let flow = |slots: &[u32]| {
            FlowScorer::new(
                core,
                slots,
                core.amounts(|column| model.capacity_of(column)),
            )
        };
        let slots = &rounds.slots;
        let work = match model.capacity {
            None => anneal(CoverScorer::new(core, slots), model, core, rounds, rng),
            Some(_) if self.must_serve_all => {
                let scorer =
                    UncoveredRowPenalty::new(flow(slots), core, slots, &model.matrix.weights);
                anneal(scorer, model, core, rounds, rng)
            }
            Some(_) => anneal(flow(slots), model, core, rounds, rng),
        };
        (self.work, self.sweep_work) = (self.work + work, self.sweep_work + work);
        if let Some(mut found) = rounds.take_improvement() {
            if model.capacity.is_none() {
                found.served = core.matrix.covered(found.columns.iter().copied());
            }
            if found.served > best.served {
                *best = Selection {
                    columns: core.names_of(&found.columns),
                    ..found
                };
            }
        }
        if self.work < restart.until || !rounds.is_between_rounds() {
            self.current = Some(restart);
            return None;
        }
        (self.finished, self.sweeps) = (self.finished + 1, rounds.sweeps);
        Some(core.names_of(rounds.best_columns()))
    }

    fn begin(
        &mut self,
        model: MaxCover,
        root: &RootRelaxation,
        best: &Selection,
        rng: &mut Rng,
    ) -> Restart {
        let p = match model.budget {
            None => model.p,
            Some(_) => {
                let spare = SPARE_SLOTS + best.columns.len() / COLUMNS_PER_SPARE_SLOT;
                model.p.min(best.columns.len() + spare)
            }
        };
        let (model, settings) = (MaxCover { p, ..model }, RestartSettings::of(model, p));
        let breadth = settings
            .breadth
            .min(FIRST_BREADTH * (self.finished as usize + 1));
        let mut columns =
            core_selection::core_columns(model, root, best, [breadth, settings.swaps], rng);
        if self.must_serve_all {
            core_selection::widen(model, &best.columns, WIDENING * p, &mut columns, rng);
        }
        let blanks = model.budget.map_or(0, |_| p);
        let core = Core::new(model.matrix, columns.clone(), settings.neighbours, blanks);
        let preparation = core.work + 12 * model.matrix.spans.total() as u64;
        self.work += preparation;
        let length = ((self.work as f64 * settings.growth) as u64)
            .clamp(preparation, settings.longest * preparation);

        let is_fresh = match self.finished {
            _ if best.columns.len() + blanks < p => true,
            0 => !self.is_warm,
            _ => !self.must_serve_all && rng.chance(settings.fresh),
        };
        let (start, fresh_sweeps) = if is_fresh {
            let affordable = length as f64 * self.sweeps / self.sweep_work.max(1) as f64;
            (
                core_selection::sample(model, root, &columns, rng),
                Some(FRESH_SHARE * affordable),
            )
        } else {
            (best.columns.clone(), None)
        };
        let mut slots = core.places_of(&start);
        let idle = core.matrix.columns().skip(columns.len());
        slots.extend(idle.take(p - slots.len()));
        Restart {
            blanks,
            rounds: Rounds::new(
                slots,
                model.open.len(),
                self.annealing,
                self.sweeps,
                fresh_sweeps,
            ),
            until: self.work + length,
            core: Some(core),
            columns,
        }
    }
}

/// Sweeps for a while with a scorer, and within the budget if there is one. Returns the work.
fn anneal(
    scorer: impl MoveScorer,
    model: MaxCover,
    core: &Core,
    rounds: &mut Rounds,
    rng: &mut Rng,
) -> u64 {
    let Some(budget) = model.budget else {
        return rounds.advance(core, scorer, rng);
    };
    let costs = core.amounts(|column| model.cost(column));
    let scorer = BudgetPenalty::new(scorer, costs, &rounds.slots, budget.limit);
    rounds.advance(core, scorer, rng)
}
