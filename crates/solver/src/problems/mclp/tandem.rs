//! `tandem`: presolve, and then a Lagrangian branch and bound in turns with annealing on the sites
//! that it favours.

use super::swap;
use crate::engine::{Parameters, Run, Search, Step, Stop};
use crate::error::Error;
use crate::model::{Covering, Units};
use crate::toolbox::family::Reach;
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::{
    Annealing, BOUND_WORK, Limits, Plain, Uncapacitated, WORK_PER_EVALUATION, own_limits,
};

/// Those of its annealing. They have the names and the ranges of `swap`'s.
impl Parameters for Annealing {
    const HELP: &'static [(&'static str, &'static str)] = swap::Params::HELP;

    fn validate(&self) -> Result<(), Error> {
        let Self {
            hot,
            cold,
            sweeps,
            jump,
        } = *self;
        swap::Params {
            hot,
            cold,
            sweeps,
            jump,
        }
        .validate()
    }
}

pub(crate) struct Tandem {
    problem: Covering,
    reach: Reach,
    plain: Plain,
    annealing: Annealing,
}

impl Search for Tandem {
    type Data = Covering;
    type Params = Annealing;
    type State = Uncapacitated;

    const REVISION: u32 = 1;
    const HAS_BEST_BOUND: bool = true;
    const TAKES_TERMS: bool = true;

    fn own_stop(problem: &Covering) -> Stop {
        Stop::within(own_limits(problem))
    }

    fn prepare(problem: &Covering, annealing: Annealing) -> Result<Self, Error> {
        Ok(Self::new(problem, annealing))
    }

    fn start(&mut self, run: &mut Run) -> Uncapacitated {
        let state = Uncapacitated::new(self.plain.choice(), self.annealing);
        run.spend(1);
        self.report(&state, run);
        state
    }

    fn step(&mut self, state: &mut Uncapacitated, run: &mut Run) -> Step {
        let (before, mut rng) = (state.work(), run.rng().split());
        state.step(self.plain.choice(), &mut rng, &mut || run.is_out_of_time());
        if run.spend(1 + (state.work() - before) / WORK_PER_EVALUATION) {
            self.report(state, run);
        }
        Step::Continue
    }
}

impl Tandem {
    fn new(problem: &Covering, annealing: Annealing) -> Self {
        let reach = Reach::new(problem);
        let costs = problem.terms.binding_costs().map(|it| reach.by_set(it));
        Self {
            plain: Plain::new(&reach, costs.as_deref(), Limits::in_problem(problem)),
            problem: problem.clone(),
            reach,
            annealing,
        }
    }

    fn in_units(&self, served: Units) -> Units {
        (self.plain.model.base + served) * self.reach.divisor
    }

    fn report(&self, state: &Uncapacitated, run: &mut Run) {
        run.offer(self.in_units(state.best.served), || {
            let sets = self.plain.model.restored(&state.best.sets);
            let sites = self.reach.sites_of(&sets, self.problem.fewest_sites());
            self.problem.solution(&sites, Vec::new)
        });
        run.tighten(self.in_units(state.bound));
    }
}

/// The bound of a short run, which ends early if it meets `incumbent`.
pub(super) fn upper_bound(
    problem: &Covering,
    incumbent: Units,
    is_cancelled: &dyn Fn() -> bool,
) -> Units {
    let tandem = Tandem::new(problem, Annealing::default());
    let (mut state, rng) = (
        Uncapacitated::new(tandem.plain.choice(), tandem.annealing),
        &mut Rng::new(0),
    );
    let is_open = |state: &Uncapacitated| {
        state.bound > state.best.served && tandem.in_units(state.bound) > incumbent
    };
    while is_open(&state) && (state.work() < BOUND_WORK || !state.has_begun()) && !is_cancelled() {
        state.step(tandem.plain.choice(), rng, &mut || is_cancelled());
    }
    tandem.in_units(state.bound)
}
