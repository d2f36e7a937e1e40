//! A search under a name, with its types erased.

use std::fmt;

use super::parameters::{Values, from_values, to_values};
use super::search::{Running, SearchInput, WithState};
use super::{Parameters, Search, Stop};
use crate::error::Error;
use crate::model::Feature;

type Prepare = fn(SearchInput, &Values) -> Result<Box<dyn Running>, Error>;

/// An algorithm in the registry.
pub struct Algorithm {
    name: &'static str,
    summary: &'static str,
    pub(crate) revision: u32,
    /// Why this build cannot run the algorithm.
    missing: Option<&'static str>,
    repeatable: bool,
    pub(crate) stops_at_bound: bool,
    pub(crate) has_best_bound: bool,
    pub(crate) features: &'static [Feature],
    pub(crate) help: &'static [(&'static str, &'static str)],
    pub(crate) added: &'static [(&'static str, &'static str)],
    pub(crate) preset: &'static [(&'static str, &'static str)],
    pub(crate) defaults: fn() -> Values,
    /// Checks the values, and gives each in its one spelling.
    pub(crate) normalise: fn(&Values) -> Result<Values, Error>,
    pub(crate) resolve: fn(SearchInput, &Values) -> Result<Values, Error>,
    pub(crate) own_stop: fn(SearchInput, &Values) -> Result<Stop, Error>,
    pub(crate) prepare: Prepare,
}

impl Algorithm {
    pub(crate) const fn of<S: Search>(name: &'static str, summary: &'static str) -> Self {
        Self {
            name,
            summary,
            revision: S::REVISION,
            missing: None,
            repeatable: true,
            stops_at_bound: S::STOPS_AT_BOUND,
            has_best_bound: S::HAS_BEST_BOUND,
            features: S::FEATURES,
            help: S::Params::HELP,
            added: S::Params::ADDED,
            preset: &[],
            defaults: || to_values(&S::Params::default()),
            normalise: |values| Ok(to_values(&from_values::<S::Params>(values)?)),
            resolve: |input, values| {
                let mut params: S::Params = from_values(values)?;
                params.validate_combination()?;
                S::resolve(&mut params, input.data()?);
                Ok(to_values(&params))
            },
            own_stop: |input, values| {
                if S::replaces_own_stop(&from_values(values)?) {
                    return Ok(Stop::default());
                }
                Ok(input.data().map(S::own_stop).unwrap_or_default())
            },
            prepare: |input, values| {
                let search = S::prepare(input.data()?, from_values(values)?)?;
                Ok(Box::new(WithState {
                    search,
                    state: None,
                }))
            },
        }
    }

    /// This algorithm with other defaults.
    pub(crate) const fn with(mut self, preset: &'static [(&'static str, &'static str)]) -> Self {
        self.preset = preset;
        self
    }

    /// This algorithm with its revision raised by `revisions`.
    pub(crate) const fn revised(mut self, revisions: u32) -> Self {
        self.revision += revisions;
        self
    }

    /// An algorithm that runs in a library which may be `missing` from the build.
    pub(crate) const fn in_library(mut self, missing: Option<&'static str>) -> Self {
        self.missing = missing;
        self.repeatable = false;
        self
    }

    /// Whether two entries of the registry are one algorithm. `milp` has an entry for each problem,
    /// each with its own revision.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        (self.name, self.summary) == (other.name, other.summary)
    }

    /// The algorithm's name in flags and files.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the algorithm does, in a line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// A number that changes whenever a seed would give another run.
    pub fn revision(&self) -> u32 {
        self.revision
    }

    /// Whether a seed and a count of evaluations fix the run, on any machine and across
    /// checkpoints.
    pub fn is_repeatable(&self) -> bool {
        self.repeatable
    }

    /// How to get the algorithm, if this build leaves it out.
    pub fn missing(&self) -> Option<&'static str> {
        self.missing
    }

    /// Refuses an algorithm that this build leaves out.
    pub fn check_available(&self) -> Result<(), Error> {
        let Some(advice) = self.missing else {
            return Ok(());
        };
        let cause = format!("`{}` is not available: {advice}", self.name);
        Err(Error::Input(cause))
    }
}

impl fmt::Debug for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (revision {})", self.name, self.revision)
    }
}
