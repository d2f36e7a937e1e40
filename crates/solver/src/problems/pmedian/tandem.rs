//! `tandem` for `pmedian`: the adapter of the search to the driver.

use super::Medians;
use super::pairs::PairFinder;
use super::search::MedianSolver;
use super::seeding::seeded;
use crate::covering::solve::parametric::parametric_problem;
use crate::covering::{BOUND_WORK, charge, own_stop};
use crate::engine::{NoParameters, Run, Search, Step, Stop};
use crate::error::Error;
use crate::model::{Site, Solution, Units};
use crate::util::Rng;

pub(crate) struct MedianTandem {
    finder: PairFinder,
    /// The units of the objective in a step of travel.
    step: Units,
    /// Feasible sites to start from, without the existing ones.
    first: Vec<Site>,
}

impl MedianTandem {
    fn new(problem: &Medians) -> Result<Self, Error> {
        let territory = &problem.territory;
        let finder = PairFinder::new(territory.clone(), problem.scale, f64::INFINITY, &|_| true);
        let wanted = problem.facilities - territory.existing().len();
        let seeded = seeded(&finder, wanted, &mut Rng::new(0));
        let mut first = seeded.sites;
        if seeded.value.is_infinite() {
            // Reaching everyone is then a set covering problem, which `pcenter` solves too.
            let found = parametric_problem(&problem.as_centers()?)?.first_solution();
            let refusal = |_| {
                Error::Input(format!(
                    "pmedian must reach every customer with demand, but some pairs have no route, and \
                     no way was found to reach everyone with {} of the sites; open more sites",
                    problem.facilities
                ))
            };
            first = found.map_err(refusal)?.first.solution.sites().to_vec();
            first.retain(|&site| !territory.is_existing(site));
        }
        Ok(Self {
            finder,
            step: problem.scale.step,
            first,
        })
    }

    fn report(&self, solver: &MedianSolver, run: &mut Run) {
        let sites = || Solution::Sites(solver.sites(&self.finder));
        run.offer(solver.value() * self.step, sites);
        run.tighten(solver.bound() * self.step);
    }
}

impl Search for MedianTandem {
    type Data = Medians;
    type Params = NoParameters;
    type State = MedianSolver;

    const REVISION: u32 = 1;
    const HAS_BEST_BOUND: bool = true;

    fn own_stop(problem: &Medians) -> Stop {
        own_stop(&problem.as_covering())
    }

    /// The first solution is sought here, so that an instance with none is refused as bad input.
    fn prepare(problem: &Medians, _: NoParameters) -> Result<Self, Error> {
        Self::new(problem)
    }

    fn start(&mut self, run: &mut Run) -> MedianSolver {
        let solver = MedianSolver::new(&self.finder, self.first.clone());
        run.spend(1);
        self.report(&solver, run);
        solver
    }

    fn step(&mut self, solver: &mut MedianSolver, run: &mut Run) -> Step {
        let (before, mut rng) = (self.finder.work(), run.rng().split());
        solver.step(&self.finder, &mut rng, &mut || run.is_out_of_time());
        if charge(self.finder.work() - before, run) {
            self.report(solver, run);
        }
        Step::Continue
    }
}

/// The bound of a short run, which ends early if its bound meets `incumbent`.
pub(super) fn lower_bound(
    problem: &Medians,
    incumbent: Units,
    is_cancelled: &dyn Fn() -> bool,
) -> Units {
    let Ok(MedianTandem {
        finder,
        step,
        first,
    }) = MedianTandem::new(problem)
    else {
        return 0;
    };
    let (mut solver, rng) = (MedianSolver::new(&finder, first), &mut Rng::new(0));
    let end = finder.work() + BOUND_WORK;
    while solver.bound() < solver.value().min(incumbent / step)
        && finder.work() < end
        && !is_cancelled()
    {
        solver.step(&finder, rng, &mut || is_cancelled());
    }
    solver.bound() * step
}
