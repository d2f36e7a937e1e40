//! `alns`: the hybrid adaptive large neighbourhood search of Pereira, Coelho, Lorena and de Souza
//! (2014), Algorithm 1.
//!
//! An iteration closes and opens sites by two operators, which roulette wheels choose by their past
//! success. It then allocates the customers, and accepts the result by annealing. Now and then,
//! pairs of the best solution's sites move.

mod operators;
mod params;
mod subproblems;
mod weights;

use serde::{Deserialize, Serialize};

use self::operators::{Destroy, Repair};
use self::params::AlnsParams;
use self::subproblems::Subproblems;
use self::weights::Wheel;
use super::random_sites;
use crate::covering::heuristics::Layout;
use crate::covering::matrix::PairLists;
use crate::engine::{Run, Search, Step};
use crate::error::Error;
use crate::model::{Covering, Feature, Site};
use crate::util::{Temperature, cooling};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct AlnsState {
    current: Layout,
    best: Layout,
    iteration: u64,
    destroy: Wheel,
    repair: Wheel,
    /// The improvement phase in progress. A phase is too long for one step, so it takes a step for
    /// each pair of sites that it tries.
    improving: Option<ImprovementPhase>,
}

#[derive(Debug, Serialize, Deserialize)]
struct ImprovementPhase {
    /// The best solution at the start of the phase. Each try starts from it.
    base: Layout,
    tries_left: u64,
}

pub(crate) struct Alns {
    lists: PairLists,
    subproblems: Subproblems,
    params: AlnsParams,
}

impl Search for Alns {
    type Data = Covering;
    type Params = AlnsParams;
    type State = AlnsState;

    const REVISION: u32 = 1;
    const FEATURES: &'static [Feature] = super::FEATURES;

    /// By default, the number of iterations is the paper's for its network of about this size.
    fn resolve(params: &mut AlnsParams, problem: &Covering) {
        let iterations = match problem.territory.customer_count() {
            ..100 => 1000,
            100..500 => 2000,
            _ => 3000,
        };
        params.iterations.resolve(iterations);
    }

    fn prepare(problem: &Covering, params: AlnsParams) -> Result<Self, Error> {
        Ok(Self {
            lists: PairLists::new(problem),
            subproblems: Subproblems::new(),
            params,
        })
    }

    fn start(&mut self, run: &mut Run) -> AlnsState {
        run.tighten(self.lists.coverage_bound());
        let sites = random_sites(&self.lists.problem, run.rng());
        let mut layout = Layout::empty(&self.lists);
        for &site in &sites {
            layout.add_slot(&self.lists, site);
        }
        self.allocate(&mut layout, &sites, run);

        AlnsState {
            current: layout.clone(),
            best: layout,
            iteration: 0,
            destroy: Wheel::new(),
            repair: Wheel::new(),
            improving: None,
        }
    }

    fn step(&mut self, state: &mut AlnsState, run: &mut Run) -> Step {
        if state.improving.is_some() {
            self.improve(state, run);
        } else if state.iteration < self.params.iterations.get()
            && state.best.sites.len() > self.lists.first_movable()
        {
            self.iterate(state, run);
        } else {
            return Step::Finished;
        }
        Step::Continue
    }
}

impl Alns {
    /// One iteration: lines 4 to 26 of Algorithm 1.
    fn iterate(&mut self, state: &mut AlnsState, run: &mut Run) {
        let (destroy, repair) = (state.destroy.spin(run.rng()), state.repair.spin(run.rng()));
        let (mut sites, mut neighbour) = (state.current.sites.clone(), state.current.clone());
        Destroy::ALL[destroy].apply(&self.lists, &mut sites, run.rng());
        Repair::ALL[repair].apply(&self.lists, &mut sites, run.rng());
        self.allocate(&mut neighbour, &sites, run);

        let is_best = neighbour.served > state.best.served;
        let score = self.score(state, &neighbour, run);
        state.destroy.record(destroy, score.unwrap_or(0.0));
        state.repair.record(repair, score.unwrap_or(0.0));
        if is_best {
            state.best = neighbour.clone();
        }
        if score.is_some() {
            state.current = neighbour;
        }
        state.iteration += 1;
        let ends_segment = state.iteration.is_multiple_of(self.params.segment);
        if ends_segment {
            state.destroy.end_segment(self.params.reaction);
            state.repair.end_segment(self.params.reaction);
        }
        if (is_best || ends_segment) && self.params.improvement_effort > 0 {
            state.improving = Some(ImprovementPhase {
                base: state.best.clone(),
                tries_left: self.params.improvement_effort,
            });
        }
    }

    /// The operators' score for a neighbour, or `None` if it is rejected.
    fn score(&self, state: &AlnsState, neighbour: &Layout, run: &mut Run) -> Option<f64> {
        let (start, end) = (self.params.start_temperature, self.params.end_temperature);
        let progress = state.iteration as f64 / self.params.iterations.get() as f64;
        let temperature = Temperature(start * cooling(start, end, progress));
        let change = (neighbour.served - state.current.served) * self.lists.divisor;
        if neighbour.served > state.best.served {
            Some(self.params.best_score)
        } else if change > 0 {
            Some(self.params.better_score)
        } else {
            // The paper prints the exponent of this rule with its sign reversed.
            let loss = self.lists.problem.territory.demands().value(-change);
            let is_accepted = temperature.accepts(loss, run.rng());
            is_accepted.then_some(self.params.accepted_score)
        }
    }

    fn allocate(&mut self, layout: &mut Layout, sites: &[Site], run: &mut Run) {
        if run.spend(1) {
            let (lists, moves) = (
                &self.lists,
                self.params.allocation_effort * sites.len() as u64,
            );
            self.subproblems.allocate(lists, layout, sites, moves, run);
            layout.offer(lists, run);
        }
    }

    fn improve(&mut self, state: &mut AlnsState, run: &mut Run) {
        let Some(ImprovementPhase { base, tries_left }) = state.improving.take() else {
            return;
        };
        if let Some(found) = self.subproblems.move_pair(&self.lists, &base, run)
            && found.offer(&self.lists, run)
        {
            (state.current, state.best) = (found.clone(), found);
        }
        state.improving = (tries_left > 1).then_some(ImprovementPhase {
            base,
            tries_left: tries_left - 1,
        });
    }
}
