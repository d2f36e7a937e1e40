//! The outer loop of the annealing: a sequence of ever longer restarts.
//!
//! Each restart builds its own core, and either continues from the incumbent or draws a fresh
//! solution from the relaxation. A solution has a fixed number of *slots*, each of which holds one
//! open column.

use serde::{Deserialize, Serialize};

use super::core::Core;
use super::cover_scorer::CoverScorer;
use super::ejection::is_crowded;
use super::flow_scorer::FlowScorer;
use super::move_scorer::MoveScorer;
use super::penalties::{BudgetPenalty, RuleCheck, UncoveredRowPenalty};
use super::rounds::Rounds;
use super::{Annealing, core_selection};
use crate::covering::matrix::{MaxCover, Selection};
use crate::covering::relax::RootRelaxation;
use crate::util::Rng;

/// The breadth of the first core, and its increase at each restart up to the settings' `breadth`.
const FIRST_BREADTH: usize = 5;
/// The share of a fresh restart that goes to its first round, in which every slot moves.
const FRESH_SHARE: f64 = 0.7;
/// Above this `p`, a fresh start is unlikely to do well in every region at once.
const SMALL_MAP: f64 = 90.0;
/// An instance whose `p` is this many times `SMALL_MAP` has time for only one long restart.
const LARGE_MAP: f64 = 3.0;

/// Where every row must be served, a core has this many times `p` extra columns.
const WIDENING: usize = 10;
/// The highest temperature where every row must be served: the start is good and hard to regain.
const SERVE_ALL_HOT: f64 = 0.02;
/// The highest temperature at which a round starts when moves are scored by a flow.
const FLOW_HOT: f64 = 0.045;
/// Where fewer than `p` columns may open, a restart has a slot for each column of the incumbent,
/// `SPARE_SLOTS` more, and another for every `COLUMNS_PER_SPARE_SLOT` columns.
const SPARE_SLOTS: usize = 2;
const COLUMNS_PER_SPARE_SLOT: usize = 6;

/// Where a separation crowds the open columns, the relaxation says little about where they fit. A
/// restart then continues from the incumbent, and its core has this many times `p` random columns
/// too.
const CROWDED_BREADTH: usize = 80;

/// The size of the cores and the length of the restarts.
struct RestartSettings {
    /// A core takes up to `breadth * p` columns from the relaxation, and `swaps * p` columns that
    /// could replace one of the incumbent's.
    breadth: usize,
    swaps: usize,
    /// The length of each column's list of neighbours.
    neighbours: usize,
    /// A restart lasts `growth` times the work so far, and at most `longest` times its preparation.
    growth: f64,
    longest: u64,
    /// The share of the restarts that draw a fresh solution.
    fresh: f64,
}

impl RestartSettings {
    /// Under capacities a move costs ten times as much, and local optima have no crossover. The
    /// cores are therefore smaller, and the restarts fewer and longer.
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
    /// The columns of the restart's core.
    #[serde(rename = "sets")]
    columns: Vec<u32>,
    #[serde(default)]
    blanks: usize,
    rounds: Rounds,
    /// The restart ends with the first round that finishes after the total work reaches this value.
    until: u64,
    /// The core is not saved: a resumed run builds it again.
    #[serde(skip)]
    core: Option<Core>,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Restarts {
    annealing: Annealing,
    /// Whether every row must be served under capacities. Scores then include an
    /// [`UncoveredRowPenalty`], and no later restart draws a fresh solution, since a draw from the
    /// relaxation leaves many rows uncovered.
    #[serde(rename = "insists", default)]
    pub(crate) must_serve_all: bool,
    /// Whether the first restart also continues from the incumbent.
    #[serde(default)]
    pub(crate) is_warm: bool,
    current: Option<Restart>,
    pub(crate) finished: u32,
    /// `sweeps` is the number of sweeps per slot so far, and `sweep_work` is their total work.
    sweeps: f64,
    sweep_work: u64,
    pub(crate) work: u64,
}

impl Restarts {
    pub(crate) fn new(annealing: Annealing) -> Self {
        Self {
            annealing,
            ..Self::default()
        }
    }

    /// The annealing of a capacitated model, whose moves are scored by a maximum flow.
    pub(crate) fn on_flow() -> Self {
        Self::new(Annealing {
            hot: FLOW_HOT,
            ..Annealing::default()
        })
    }

    /// Turns the annealing into a search for a solution that serves every row.
    pub(crate) fn require_all_rows(&mut self) {
        (self.must_serve_all, self.annealing.hot) = (true, SERVE_ALL_HOT);
    }

    /// Anneals for about a millisecond, or longer on a large instance. A better solution replaces
    /// `best`. When a restart ends, the columns of its best solution are returned.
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
            let columns = restart.columns.clone();
            Core::new(model.matrix, columns, neighbours, restart.blanks)
        });
        let flow = |slots: &[u32]| {
            let capacities = core.amounts(|column| model.capacity_of(column));
            FlowScorer::new(core, slots, capacities)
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
        if let Some(found) = rounds.take_improvement() {
            let columns = core.to_full(&found.columns);
            let served = match (model.capacity, model.true_score) {
                _ if !model.allows(&columns) => None,
                (Some(_), _) => Some(found.served),
                (None, None) => Some(core.matrix.covered(found.columns.iter().copied())),
                (None, Some(score)) => score(&columns),
            };
            if let Some(served) = served.filter(|&served| served > best.served) {
                *best = Selection { served, columns };
            }
        }
        if self.work < restart.until || !rounds.is_between_rounds() {
            self.current = Some(restart);
            return None;
        }
        (self.finished, self.sweeps) = (self.finished + 1, rounds.sweeps);
        Some(core.to_full(rounds.best_columns()))
    }

    fn begin(
        &mut self,
        model: MaxCover,
        root: &RootRelaxation,
        best: &Selection,
        rng: &mut Rng,
    ) -> Restart {
        let p = if model.may_open_fewer() {
            let spare = SPARE_SLOTS + best.columns.len() / COLUMNS_PER_SPARE_SLOT;
            model.p.min(best.columns.len() + spare)
        } else {
            model.p
        };
        let (model, settings) = (MaxCover { p, ..model }, RestartSettings::of(model, p));
        let breadth = (FIRST_BREADTH * (self.finished as usize + 1)).min(settings.breadth);
        let is_crowded = is_crowded(model, &best.columns);
        let mut columns =
            core_selection::core_columns(model, root, best, [breadth, settings.swaps], rng);
        if is_crowded {
            core_selection::add_random(model, CROWDED_BREADTH * p, &mut columns, rng);
        }
        if self.must_serve_all {
            core_selection::widen(model, &best.columns, WIDENING * p, &mut columns, rng);
        }
        let blanks = p * usize::from(model.budget.is_some() || model.rules().is_some());
        let core = Core::new(model.matrix, columns.clone(), settings.neighbours, blanks);
        let preparation = core.work + 12 * model.matrix.spans.total() as u64;
        self.work += preparation;
        let length = ((self.work as f64 * settings.growth) as u64)
            .clamp(preparation, settings.longest * preparation);

        let is_fresh = match self.finished {
            _ if best.columns.len() + blanks < p => true,
            _ if is_crowded => false,
            0 => !self.is_warm,
            _ => !self.must_serve_all && rng.chance(settings.fresh),
        };
        let (start, fresh_sweeps) = if is_fresh {
            let affordable = length as f64 * self.sweeps / self.sweep_work.max(1) as f64;
            let drawn = core_selection::sample(model, root, &columns, rng);
            (drawn, Some(FRESH_SHARE * affordable))
        } else {
            (best.columns.clone(), None)
        };
        let mut slots = core.to_core(&start);
        let idle = core.matrix.columns().skip(columns.len());
        slots.extend(idle.take(p - slots.len()));
        let fixed = model.open.len();
        let mut rounds = Rounds::new(slots, fixed, self.annealing, self.sweeps, fresh_sweeps);
        if is_crowded {
            rounds.allow_ejections();
        }
        Restart {
            blanks,
            rounds,
            until: self.work + length,
            core: Some(core),
            columns,
        }
    }
}

/// Runs some sweeps with a scorer, under the budget if the model has one. Returns the work.
fn anneal(
    scorer: impl MoveScorer,
    model: MaxCover,
    core: &Core,
    rounds: &mut Rounds,
    rng: &mut Rng,
) -> u64 {
    let Some(budget) = model.budget else {
        return anneal_within_rules(scorer, core, rounds, rng);
    };
    let costs = core.amounts(|column| model.cost(column));
    let scorer = BudgetPenalty::new(scorer, costs, &rounds.slots, budget.limit);
    anneal_within_rules(scorer, core, rounds, rng)
}

fn anneal_within_rules(
    mut scorer: impl MoveScorer,
    core: &Core,
    rounds: &mut Rounds,
    rng: &mut Rng,
) -> u64 {
    match &core.matrix.rules {
        None => rounds.advance(core, scorer, rng),
        Some(rules) => {
            let scorer = RuleCheck::new(&mut scorer, core, rules, &rounds.slots);
            rounds.advance(core, scorer, rng)
        }
    }
}
