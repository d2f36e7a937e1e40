//! `tandem`, the covering solver of [`crate::covering`], with an adapter for each kind of
//! objective. The `greedy` of `lscp` and `pcenter` is the first solution of their `tandem`.

use crate::covering::heuristics::{Annealing, RefillParams};
use crate::covering::solve::capacitated::{CapacitatedSolver, CapacitatedState};
use crate::covering::solve::parametric::{
    FirstSolution, Incumbent, ParametricProblem, ParametricSearch, parametric_problem,
};
use crate::covering::solve::uncapacitated::UncapacitatedSolver;
use crate::covering::solve::{MaximalCovering, site_columns};
use crate::covering::{FEATURES, charge, own_stop};
use crate::engine::{NoParameters, Parameters, Run, Search, Step, Stop};
use crate::error::{Error, require};
use crate::model::{Covering, CoveringModel, Feature};

impl Parameters for Annealing {
    const HELP: &'static [(&'static str, &'static str)] = &[
        (
            "hot",
            "highest temperature at which a round of annealing starts, as a share of the mean \
             demand that an open site covers",
        ),
        (
            "cold",
            "temperature at which a round of annealing ends, as a share of the mean demand that an \
             open site covers",
        ),
        (
            "sweeps",
            "the most sweeps in one round of annealing; a sweep tries to relocate each open site \
             once",
        ),
        (
            "jump",
            "share of the trial swaps, from 0 to 1, that draw the new site from the whole map \
             instead of from nearby sites",
        ),
    ];

    fn validate(&self) -> Result<(), Error> {
        for heat in [self.hot, self.cold] {
            require!((1e-9..=1e3).contains(&heat), "it must be from 1e-9 to 1000");
        }
        require!(
            (1..=1_000_000_000).contains(&self.sweeps),
            "it must be from 1 to 1e9"
        );
        require!(
            (0.0..=1.0).contains(&self.jump),
            "it is a share from 0 to 1"
        );
        Ok(())
    }
}

/// `tandem` for `mclp`.
pub(crate) struct UncapacitatedTandem(MaximalCovering, Annealing);

impl Search for UncapacitatedTandem {
    type Data = Covering;
    type Params = Annealing;
    type State = UncapacitatedSolver;

    const REVISION: u32 = 1;
    const HAS_BEST_BOUND: bool = true;
    const FEATURES: &'static [Feature] = FEATURES;

    fn own_stop(problem: &Covering) -> Stop {
        own_stop(problem)
    }

    fn prepare(problem: &Covering, annealing: Annealing) -> Result<Self, Error> {
        Ok(Self(
            MaximalCovering::new(problem, &site_columns(problem)?),
            annealing,
        ))
    }

    fn start(&mut self, run: &mut Run) -> UncapacitatedSolver {
        let Self(problem, annealing) = self;
        let solver = UncapacitatedSolver::new(problem.uncapacitated().model(), *annealing);
        run.spend(1);
        problem.report_uncapacitated(&solver.best, solver.bound, run);
        solver
    }

    fn step(&mut self, solver: &mut UncapacitatedSolver, run: &mut Run) -> Step {
        solver.step_in(&self.0, run);
        Step::Continue
    }
}

/// `tandem` for `pmclap`.
impl Search for CapacitatedSolver {
    type Data = Covering;
    type Params = RefillParams;
    type State = CapacitatedState;

    const REVISION: u32 = 1;
    const HAS_BEST_BOUND: bool = true;
    const FEATURES: &'static [Feature] = FEATURES;

    fn own_stop(problem: &Covering) -> Stop {
        own_stop(problem)
    }

    fn prepare(problem: &Covering, params: RefillParams) -> Result<Self, Error> {
        Self::new(problem, params)
    }

    fn start(&mut self, run: &mut Run) -> CapacitatedState {
        self.begin(run)
    }

    fn step(&mut self, state: &mut CapacitatedState, run: &mut Run) -> Step {
        self.advance(state, run);
        Step::Continue
    }
}

/// `tandem` for `lscp` and `pcenter`. With `GREEDY`, the search stops at its first solution.
pub(crate) struct Parametric<const GREEDY: bool>(Box<dyn ParametricProblem>, FirstSolution);

impl<const GREEDY: bool> Search for Parametric<GREEDY> {
    type Data = CoveringModel;
    type Params = NoParameters;
    type State = ParametricSearch;

    const REVISION: u32 = 1;
    const HAS_BEST_BOUND: bool = !GREEDY;
    const FEATURES: &'static [Feature] = FEATURES;

    fn own_stop(model: &CoveringModel) -> Stop {
        if GREEDY {
            return Stop::default();
        }
        own_stop(&model.covering)
    }

    /// The first solution is sought here, so that a coverage requirement that cannot be met is
    /// refused as bad input.
    fn prepare(model: &CoveringModel, _: NoParameters) -> Result<Self, Error> {
        let problem = parametric_problem(model)?;
        problem.first_solution().map(|first| Self(problem, first))
    }

    fn start(&mut self, run: &mut Run) -> ParametricSearch {
        let (unit, FirstSolution { first, bound, .. }) = (self.0.unit(), &self.1);
        run.spend(1);
        run.offer(first.value * unit, || first.solution.clone());
        run.tighten(bound * unit);
        ParametricSearch::new(&self.1)
    }

    fn step(&mut self, search: &mut ParametricSearch, run: &mut Run) -> Step {
        if GREEDY {
            return Step::Finished;
        }
        let (problem, before, mut rng) = (&*self.0, search.work(), run.rng().split());
        let found = search.step(problem, &mut rng, &mut || run.is_out_of_time());
        if charge(search.work() - before, run) {
            if let Some(Incumbent { value, solution }) = found {
                run.offer(value * problem.unit(), || solution);
            }
            run.tighten(search.bound * problem.unit());
        }
        Step::Continue
    }
}
