//! The interface between the driver and an algorithm.

use std::any::Any;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::checkpoint::{decode, encode};
use super::{Parameters, Run, Stop};
use crate::error::Error;
use crate::model::Feature;

/// How an iteration ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    Continue,
    /// The algorithm has nothing more to do.
    Finished,
}

/// An algorithm. It does not loop, stop or keep time.
///
/// `Self` holds what `prepare` derives from the problem, and scratch space. All that can steer
/// later steps belongs in `State`, for only that is saved. A step should take milliseconds, since
/// checkpoints wait for its end.
pub(crate) trait Search: Sized + 'static {
    /// The [`data`](super::Definition::data) of the problems that it solves.
    type Data: 'static;
    type Params: Parameters;
    type State: Serialize + DeserializeOwned;

    /// Raise this with any change to seeded behaviour; cached results are keyed by it.
    const REVISION: u32;
    /// Whether meeting the bound ends the run. This is off where a paper's effort is part of what
    /// is measured.
    const STOPS_AT_BOUND: bool = true;
    /// Whether the search seeks the problem's strong bound itself, so that a run which has had its
    /// time gains nothing from another try.
    const HAS_BEST_BOUND: bool = false;
    /// The features of the covering model that the search supports. It is refused an instance with
    /// any other.
    const FEATURES: &'static [Feature] = &[];

    /// The rule for a run that is given no limit. It may be empty if the algorithm ends by itself.
    fn own_stop(_problem: &Self::Data) -> Stop {
        Stop::default()
    }

    /// Whether these parameters replace [`own_stop`](Self::own_stop) by a rule that a [`Stop`]
    /// cannot express. The search then applies that rule itself, unless [`Run::has_limit`] is true.
    fn replaces_own_stop(_params: &Self::Params) -> bool {
        false
    }

    /// Replaces each [`Auto`](super::Auto) parameter by its number on this problem.
    fn resolve(_params: &mut Self::Params, _problem: &Self::Data) {}

    fn prepare(problem: &Self::Data, params: Self::Params) -> Result<Self, Error>;

    /// Builds the first state. This or a later step must offer a solution; no limit ends the run
    /// before that.
    fn start(&mut self, run: &mut Run) -> Self::State;

    /// Runs one iteration.
    fn step(&mut self, state: &mut Self::State, run: &mut Run) -> Step;
}

/// What an instance can give a search as its [`Data`](Search::Data).
#[derive(Clone, Copy)]
pub(crate) struct SearchInput<'a> {
    pub(super) problem: &'static str,
    /// The problem's own data, and the whole instance for a search that serves every problem.
    pub(super) candidates: [&'a dyn Any; 2],
}

impl<'a> SearchInput<'a> {
    pub(super) fn data<T: Any>(self) -> Result<&'a T, Error> {
        let data = self.candidates.into_iter().find_map(|it| it.downcast_ref());
        data.ok_or_else(|| Error::Input(format!("this algorithm does not solve {}", self.problem)))
    }
}

/// A search and its state, with the types erased.
pub(crate) trait Running {
    fn start(&mut self, run: &mut Run);
    fn step(&mut self, run: &mut Run) -> Step;
    fn save(&self, out: &mut Vec<u8>) -> Result<(), Error>;
    fn restore(&mut self, saved: &[u8]) -> Result<(), Error>;
}

pub(crate) struct WithState<S: Search> {
    pub(crate) search: S,
    pub(crate) state: Option<S::State>,
}

impl<S: Search> Running for WithState<S> {
    fn start(&mut self, run: &mut Run) {
        self.state = Some(self.search.start(run));
    }

    fn step(&mut self, run: &mut Run) -> Step {
        match &mut self.state {
            Some(state) => self.search.step(state, run),
            None => Step::Finished,
        }
    }

    fn save(&self, out: &mut Vec<u8>) -> Result<(), Error> {
        encode(&self.state, out)
    }

    fn restore(&mut self, mut saved: &[u8]) -> Result<(), Error> {
        self.state = decode(&mut saved)?;
        Ok(())
    }
}
