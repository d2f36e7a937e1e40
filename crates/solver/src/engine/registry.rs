//! The algorithms by name. Each problem's module lists its own, the default first.

use std::fmt;

use super::method::{Values, from_values, to_values};
use super::search::{Parameters, Running, Search, WithState};
use crate::error::{Error, unknown};
use crate::{Problem, ProblemKind, Stop, aclp, cmclp, mclp, pmclap};

type Prepare = fn(&Problem, &Values) -> Result<Box<dyn Running>, Error>;

/// An algorithm in the registry.
pub struct Algorithm {
    name: &'static str,
    summary: &'static str,
    revision: u32,
    /// Why this build cannot run it.
    missing: Option<&'static str>,
    repeatable: bool,
    pub(crate) stops_at_bound: bool,
    pub(crate) help: &'static [(&'static str, &'static str)],
    pub(crate) added: &'static [(&'static str, &'static str)],
    pub(crate) preset: &'static [(&'static str, &'static str)],
    pub(crate) defaults: fn() -> Values,
    pub(crate) normalise: fn(&Values, Option<&Problem>) -> Result<Values, Error>,
    pub(crate) own_stop: fn(&Problem) -> Stop,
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
            help: S::Params::HELP,
            added: S::Params::ADDED,
            preset: &[],
            defaults: || to_values(&S::Params::default()),
            normalise: |values, problem| {
                let mut params = from_values::<S::Params>(values)?;
                problem.inspect(|problem| params.resolve(problem));
                Ok(to_values(&params))
            },
            own_stop: S::own_stop,
            prepare: |problem, values| {
                Ok(Box::new(WithState { search: S::prepare(problem, from_values(values)?)?, state: None }))
            },
        }
    }

    /// The same search under other defaults.
    pub(crate) const fn with(mut self, preset: &'static [(&'static str, &'static str)]) -> Self {
        self.preset = preset;
        self
    }

    /// An algorithm that runs in a library which may be `missing` from the build.
    pub(crate) const fn in_library(mut self, missing: Option<&'static str>) -> Self {
        self.missing = missing;
        self.repeatable = false;
        self
    }

    /// The algorithms of a problem, the default first.
    pub fn all_for(kind: ProblemKind) -> &'static [&'static Self] {
        match kind {
            ProblemKind::Pmclap => pmclap::ALGORITHMS,
            ProblemKind::Mclp => mclp::ALGORITHMS,
            ProblemKind::Cmclp => cmclp::ALGORITHMS,
            ProblemKind::Aclp => aclp::ALGORITHMS,
        }
    }

    /// The algorithm to use when none is named.
    pub fn default_for(kind: ProblemKind) -> &'static Self {
        Self::all_for(kind)[0]
    }

    /// The algorithm of this name for a problem. It may be [`missing`](Self::missing) from this build.
    pub fn find(kind: ProblemKind, name: &str) -> Result<&'static Self, Error> {
        let all = Self::all_for(kind);
        all.iter().copied().find(|algorithm| algorithm.name == name).ok_or_else(|| {
            unknown(&format!("{kind} algorithm"), name, &all.iter().map(|algorithm| algorithm.name).collect::<Vec<_>>())
        })
    }

    /// Its name in flags and files.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it does, in a line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// A number that changes whenever a seed would give another run.
    pub fn revision(&self) -> u32 {
        self.revision
    }

    /// Whether a seed and a count of evaluations fix the run, on any machine and across checkpoints.
    pub fn is_repeatable(&self) -> bool {
        self.repeatable
    }

    /// How to get the algorithm, if this build leaves it out.
    pub fn missing(&self) -> Option<&'static str> {
        self.missing
    }

    /// Refuses an algorithm that this build leaves out.
    pub fn check_available(&self) -> Result<(), Error> {
        self.missing.map_or(Ok(()), |advice| Err(Error::Input(format!("`{}` is not available: {advice}", self.name()))))
    }
}

impl fmt::Debug for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (revision {})", self.name, self.revision)
    }
}
