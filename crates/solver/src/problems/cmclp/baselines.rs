//! The two deterministic baselines for the CMCLP: `greedy`, and `interchange`, which improves on
//! it. They are the placement and the local search of Jayalakshmi and Singh (2015, sections 4.4 and
//! 4.6), with no colony.

use super::placer::{Placement, Placer};
use super::{Candidates, Cooperative};
use crate::engine::{NoParameters, Run, Search, Step};
use crate::error::Error;

/// Places each facility at the best point given those before it, and then relocates them if
/// `INTERCHANGE` is set.
pub(crate) struct GreedyPlacement<const INTERCHANGE: bool>(Placer);

impl<const INTERCHANGE: bool> Search for GreedyPlacement<INTERCHANGE> {
    type Data = Cooperative;
    type Params = NoParameters;
    type State = Option<Placement>;

    const REVISION: u32 = 1;

    fn prepare(problem: &Cooperative, _: NoParameters) -> Result<Self, Error> {
        Ok(Self(Placer::new(problem)))
    }

    fn start(&mut self, run: &mut Run) -> Self::State {
        self.0.complete(Vec::new(), Candidates::Exact, 1, run)
    }

    fn step(&mut self, state: &mut Self::State, run: &mut Run) -> Step {
        if INTERCHANGE
            && let Some(layout) = state
            && self.0.relocate_each(layout, run) == Some(true)
        {
            return Step::Continue;
        }
        Step::Finished
    }
}
