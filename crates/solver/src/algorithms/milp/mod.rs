//! `milp`: solves a problem's integer program with HiGHS, warm-started by a short heuristic run.

#[cfg(feature = "highs")]
mod highs;

use serde::{Deserialize, Serialize};

use crate::covering::mip;
use crate::engine::{Algorithm, Driver, Instance, Method, Parameters, Run, Search, Step, Stop};
use crate::error::{Error, require};
use crate::linear::Formulation;
use crate::model::{Feature, Solution, Units};

const MISSING: &str = "this algorithm runs on HiGHS, which this build leaves out. Install cmake, a \
                       C++ compiler and libclang, and build or install coverlab with `--features \
                       highs`";
/// The time limit of a run that is given none.
const OWN_SECONDS: f64 = 60.0;

/// Describes the algorithm `milp`. Its result depends on the warm start, so its revision rises by
/// `later_revisions`, the number of revisions of the searches that give the warm start.
pub(crate) const fn algorithm(later_revisions: u32) -> Algorithm {
    let missing = if cfg!(feature = "highs") {
        None
    } else {
        Some(MISSING)
    };
    Algorithm::of::<Milp>(
        "milp",
        "Solves the problem's integer program with the HiGHS solver",
    )
    .in_library(missing)
    .revised(later_revisions)
}

#[derive(Debug, Serialize, Deserialize)]
struct MilpParams {
    warm_start: u64,
}

impl Default for MilpParams {
    fn default() -> Self {
        Self { warm_start: 100 }
    }
}

impl Parameters for MilpParams {
    const HELP: &'static [(&'static str, &'static str)] = &[(
        "warm_start",
        "number of evaluations for the heuristic that gives HiGHS its starting solution: refill, \
         swap or local-search, or tandem where none of these applies",
    )];

    fn validate(&self) -> Result<(), Error> {
        require!(
            (1..=1_000_000).contains(&self.warm_start),
            "it is from 1 to 1000000"
        );
        Ok(())
    }
}

struct Milp {
    instance: Instance,
    params: MilpParams,
    #[cfg_attr(not(feature = "highs"), expect(dead_code))]
    formulation: Box<dyn Formulation>,
}

impl Search for Milp {
    type Data = Instance;
    type Params = MilpParams;
    /// Whether the run has its warm start. HiGHS cannot save its tree, so a resumed run starts
    /// again from the best solution and bound, which the driver holds.
    type State = bool;

    const REVISION: u32 = 1;
    const FEATURES: &'static [Feature] = mip::FEATURES;

    fn own_stop(_: &Instance) -> Stop {
        Stop::after_seconds(OWN_SECONDS)
    }

    fn prepare(instance: &Instance, params: MilpParams) -> Result<Self, Error> {
        algorithm(0).check_available()?;
        Ok(Self {
            instance: instance.clone(),
            params,
            formulation: instance.definition.formulation()?,
        })
    }

    fn start(&mut self, run: &mut Run) -> bool {
        match self.warm_start(run.rng().bits()) {
            Ok((score, solution)) => run.spend(1) && run.offer(score, || solution),
            Err(error) => {
                run.fail(error.to_string());
                false
            }
        }
    }

    #[cfg_attr(not(feature = "highs"), expect(unused_variables))]
    fn step(&mut self, _: &mut bool, run: &mut Run) -> Step {
        #[cfg(feature = "highs")]
        match highs::solve(&self.instance, &*self.formulation, run) {
            Ok(step) => return step,
            Err(cause) => run.fail(cause),
        }
        Step::Finished
    }
}

impl Milp {
    /// Finds a warm start by a short run of the problem's first algorithm that supports every
    /// feature of the instance.
    fn warm_start(&self, seed: u64) -> Result<(Units, Solution), Error> {
        let first = self.instance.able_algorithms().next();
        let method = Method::new(first.unwrap_or(self.instance.algorithms[0]));
        let stop = Stop::after_evaluations(self.params.warm_start);
        let solution = Driver::start_on(self.instance.clone(), &method, stop, seed, &|| 0.0)?
            .run()?
            .solution;
        Ok((self.instance.verify(&solution)?, solution))
    }
}
