//! The two deterministic baselines: `greedy`, and `interchange`, which improves on it.

use super::placer::{Layout, Placer};
use super::scorer::Candidates;
use crate::engine::run::Run;
use crate::engine::search::{NoParameters, Search, Step};
use crate::{Error, Problem, Stop};

/// Places each facility at the best point given those before it, and then relocates them if `INTERCHANGE` is set.
pub(super) struct Baseline<const INTERCHANGE: bool>(Placer);

impl<const INTERCHANGE: bool> Search for Baseline<INTERCHANGE> {
    type Params = NoParameters;
    type State = Option<Layout>;

    const REVISION: u32 = 1;

    fn own_stop(_: &Problem) -> Stop {
        Stop::default()
    }

    fn prepare(problem: &Problem, _: NoParameters) -> Result<Self, Error> {
        Placer::new(problem).map(Self)
    }

    fn start(&mut self, run: &mut Run) -> Self::State {
        self.0.complete(Vec::new(), Candidates::Exact, 1, run)
    }

    fn step(&mut self, state: &mut Self::State, run: &mut Run) -> Step {
        match state.as_mut().filter(|_| INTERCHANGE).and_then(|layout| self.0.relocate_each(layout, run)) {
            Some(true) => Step::Continue,
            _ => Step::Finished,
        }
    }
}
