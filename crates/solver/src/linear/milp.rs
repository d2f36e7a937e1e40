//! `milp`: a problem's exact model on HiGHS, from a warm start.

use serde::{Deserialize, Serialize};

use super::Formulation;
use crate::engine::run::Run;
use crate::engine::search::{Parameters, Search, Step};
use crate::error::{Error, require};
use crate::{Algorithm, Driver, Method, Problem, ProblemKind, Solution, Stop, aclp, mclp, pmclap};

const MISSING: &str = "it runs on HiGHS, which this build leaves out. Install cmake, a C++ compiler and libclang, \
                       and build or install coverlab with `--features highs`";

pub(crate) static MILP: Algorithm = Algorithm::of::<Milp>("milp", "The exact integer program, on HiGHS")
    .in_library(if cfg!(feature = "highs") { None } else { Some(MISSING) });

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Params {
    warm_start: u64,
}

impl Default for Params {
    fn default() -> Self {
        Self { warm_start: 100 }
    }
}

impl Parameters for Params {
    const HELP: &'static [(&'static str, &'static str)] =
        &[("warm_start", "evaluations of the problem's default search, whose best solution HiGHS starts from")];

    fn validate(&self) -> Result<(), Error> {
        require!((1..=1_000_000).contains(&self.warm_start), "it is from 1 to 1000000");
        Ok(())
    }
}

pub(crate) struct Milp {
    problem: Problem,
    params: Params,
    #[cfg_attr(not(feature = "highs"), expect(dead_code))]
    formulation: Box<dyn Formulation>,
}

impl Search for Milp {
    type Params = Params;
    /// HiGHS cannot save its tree. A resumed run starts again from the best solution and bound, which the driver holds.
    type State = bool;

    /// A result depends on the warm start, so this rises with each of the searches that give one.
    const REVISION: u32 =
        1 + (pmclap::DEFAULT_REVISION - 2) + (mclp::DEFAULT_REVISION - 1) + (aclp::DEFAULT_REVISION - 1);

    fn own_stop(_: &Problem) -> Stop {
        Stop::after_seconds(60.0)
    }

    fn prepare(problem: &Problem, params: Params) -> Result<Self, Error> {
        MILP.check_available()?;
        Ok(Self { problem: problem.clone(), params, formulation: problem.formulation()? })
    }

    fn start(&mut self, run: &mut Run) -> bool {
        let warm = self.warm_start(run.rng().bits());
        match warm.and_then(|solution| Ok((self.problem.verify_units(&solution)?, solution))) {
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
        match super::highs::solve(&self.problem, &*self.formulation, run) {
            Ok(step) => return step,
            Err(cause) => run.fail(cause),
        }
        Step::Finished
    }
}

pub(crate) fn warm_start_method(kind: ProblemKind) -> Method {
    Method::new(Algorithm::default_for(kind))
}

impl Milp {
    fn warm_start(&self, seed: u64) -> Result<Solution, Error> {
        let method = warm_start_method(self.problem.kind());
        let stop = Stop::after_evaluations(self.params.warm_start);
        Ok(Driver::start(&self.problem, &method, stop, seed, &|| 0.0)?.run()?.solution)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{FROZEN, sample_problem};

    #[test]
    fn its_revision_follows_those_of_its_warm_starts() {
        let kinds = [ProblemKind::Pmclap, ProblemKind::Mclp, ProblemKind::Aclp];
        let revisions = kinds.map(|kind| warm_start_method(kind).algorithm().revision());
        assert_eq!(revisions, [pmclap::DEFAULT_REVISION, mclp::DEFAULT_REVISION, aclp::DEFAULT_REVISION]);
    }

    #[test]
    #[cfg(not(feature = "highs"))]
    fn without_the_feature_it_says_how_to_get_it() {
        let problem = sample_problem(ProblemKind::Pmclap, 1);
        let refusal = Driver::start(&problem, &Method::new(&MILP), Stop::default(), 1, &FROZEN).err().unwrap();
        assert!(refusal.to_string().contains("--features highs"), "{refusal}");
    }

    #[test]
    #[cfg(feature = "highs")]
    fn it_proves_the_optimum_that_the_default_search_finds() {
        use crate::engine::rng::Rng;
        for seed in 0..30 {
            let rng = &mut Rng::new(seed);
            let territory = crate::testing::varied_territory(rng, 16, 90);
            let problem = match seed % 3 {
                0 => Problem::pmclap(territory, 3, 35.0, 170.0).unwrap(),
                1 => Problem::mclp(territory, 3, 25.0).unwrap(),
                _ => sample_problem(ProblemKind::Aclp, seed),
            };
            let run = |method: &Method| {
                Driver::start(&problem, method, Stop::after_stalling(300), seed, &FROZEN).unwrap().run().unwrap()
            };
            let mut cold = Method::new(&MILP);
            cold.set("warm_start", "1").unwrap();
            let (exact, found) = (run(&cold), run(&Method::new(Algorithm::default_for(problem.kind()))));
            assert!(exact.proven_optimal(), "seed {seed}");
            assert_eq!(exact.objective, found.objective, "seed {seed}");
        }
    }

    #[test]
    #[cfg(feature = "highs")]
    fn a_time_limit_leaves_the_warm_start_or_better_and_a_true_bound() {
        let problem = sample_problem(ProblemKind::Pmclap, 2);
        let refill = Method::new(Algorithm::default_for(problem.kind()));
        let found = Driver::start(&problem, &refill, Stop::after_stalling(50), 1, &FROZEN).unwrap().run().unwrap();
        let ticks = std::cell::Cell::new(0.0);
        let clock = || ticks.replace(ticks.get() + 1.0);
        let driver = Driver::start(&problem, &Method::new(&MILP), Stop::after_seconds(12.0), 1, &clock).unwrap();
        let warm = driver.standing().0.unwrap();
        let outcome = driver.run().unwrap();
        assert_eq!(outcome.stop_reason, crate::StopReason::TimeLimit);
        assert!(outcome.objective >= warm && outcome.upper_bound >= found.objective);
    }

    #[test]
    #[cfg(feature = "highs")]
    fn a_paused_run_restarts_from_its_best_solution() {
        struct Pausing;
        impl crate::Clock for Pausing {
            fn seconds(&self) -> f64 {
                0.0
            }

            fn pausing(&self) -> bool {
                true
            }
        }
        let (problem, mut method) = (sample_problem(ProblemKind::Mclp, 3), Method::new(&MILP));
        method.set("warm_start", "1").unwrap();
        let mut driver = Driver::start(&problem, &method, Stop::default(), 1, &Pausing).unwrap();
        assert!(driver.step());
        let resumed = Driver::resume(&problem, &method, Stop::default(), &driver.save().unwrap(), &FROZEN).unwrap();
        assert_eq!(resumed.standing(), driver.standing());
        assert!(resumed.run().unwrap().proven_optimal());
    }
}
