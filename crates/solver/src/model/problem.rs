//! The four problems behind one type, so that nothing outside the solver needs to tell them apart.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::demands::Units;
use crate::error::{Error, unknown};
use crate::linear::Formulation;
use crate::{AntiCovering, Cooperative, Covering, Demands, LinearModel, Network, Solution, Territory};
use crate::{aclp, cmclp, mclp, pmclap};

/// Which problem.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ProblemKind {
    /// Probabilistic maximal covering location-allocation.
    Pmclap,
    /// Maximal covering.
    Mclp,
    /// Cooperative maximal covering on a network.
    Cmclp,
    /// Anti-covering.
    Aclp,
}

impl ProblemKind {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Pmclap, Self::Mclp, Self::Cmclp, Self::Aclp];

    /// Its name in flags and files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pmclap => "pmclap",
            Self::Mclp => "mclp",
            Self::Cmclp => "cmclp",
            Self::Aclp => "aclp",
        }
    }
}

impl fmt::Display for ProblemKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for ProblemKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().copied().find(|kind| kind.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| unknown("problem", name, &Self::ALL.iter().map(|kind| kind.name()).collect::<Vec<_>>()))
    }
}

/// A problem with all its data; cheap to clone. Every objective is maximised.
///
/// Its serde form is the canonical form that job keys are made from and that stores hold, so it must not change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Problem {
    /// Maximal covering with a capacity on each site.
    #[non_exhaustive]
    Pmclap(Covering),
    /// Maximal covering.
    #[non_exhaustive]
    Mclp(Covering),
    /// Cooperative covering on a network.
    #[non_exhaustive]
    Cmclp(Cooperative),
    /// Anti-covering.
    #[non_exhaustive]
    Aclp(AntiCovering),
}

impl Problem {
    /// Open `facilities` sites that each serve at most `capacity`, in whole customers within `radius`.
    /// [`QueueLimit`](crate::QueueLimit) gives the capacity of a queueing limit.
    pub fn pmclap(
        territory: impl Into<Arc<Territory>>,
        facilities: usize,
        radius: f64,
        capacity: f64,
    ) -> Result<Self, Error> {
        Covering::new(territory.into(), facilities, radius, Some(capacity)).map(Self::Pmclap)
    }

    /// Open `facilities` sites so that the most demand has one within `radius`.
    pub fn mclp(territory: impl Into<Arc<Territory>>, facilities: usize, radius: f64) -> Result<Self, Error> {
        Covering::new(territory.into(), facilities, radius, None).map(Self::Mclp)
    }

    /// Place `facilities` on a network so that the most weight gets a total signal of `threshold`. A signal falls
    /// from 1 to 0 over the length `reach`.
    pub fn cmclp(
        network: impl Into<Arc<Network>>,
        facilities: usize,
        threshold: f64,
        reach: f64,
    ) -> Result<Self, Error> {
        Cooperative::new(network.into(), facilities, threshold, reach).map(Self::Cmclp)
    }

    /// Choose the heaviest set of points with no two within `radius`.
    pub fn aclp(territory: impl Into<Arc<Territory>>, radius: f64) -> Result<Self, Error> {
        AntiCovering::new(territory.into(), radius).map(Self::Aclp)
    }

    /// Which problem this is.
    pub fn kind(&self) -> ProblemKind {
        match self {
            Self::Pmclap(_) => ProblemKind::Pmclap,
            Self::Mclp(_) => ProblemKind::Mclp,
            Self::Cmclp(_) => ProblemKind::Cmclp,
            Self::Aclp(_) => ProblemKind::Aclp,
        }
    }

    /// The data of a `pmclap` or an `mclp`.
    pub fn covering(&self) -> Option<&Covering> {
        match self {
            Self::Pmclap(covering) | Self::Mclp(covering) => Some(covering),
            _ => None,
        }
    }

    /// The data of a `cmclp`.
    pub fn cooperative(&self) -> Option<&Cooperative> {
        if let Self::Cmclp(cooperative) = self { Some(cooperative) } else { None }
    }

    /// The data of an `aclp`.
    pub fn anti_covering(&self) -> Option<&AntiCovering> {
        if let Self::Aclp(anti_covering) = self { Some(anti_covering) } else { None }
    }

    /// The points of any problem but `cmclp`.
    pub fn territory(&self) -> Option<&Territory> {
        self.covering().map(Covering::territory).or(self.anti_covering().map(AntiCovering::territory))
    }

    /// The demands or weights that the objective adds up.
    pub fn demands(&self) -> &Demands {
        match self {
            Self::Pmclap(covering) | Self::Mclp(covering) => covering.territory().demands(),
            Self::Cmclp(cooperative) => cooperative.network().weights(),
            Self::Aclp(anti_covering) => anti_covering.territory().demands(),
        }
    }

    /// Checks a solution against every rule of the problem and scores it from scratch, with none of the code that
    /// the searches use.
    pub fn verify(&self, solution: &Solution) -> Result<f64, Error> {
        self.verify_units(solution).map(|units| self.demands().value(units))
    }

    pub(crate) fn verify_units(&self, solution: &Solution) -> Result<Units, Error> {
        match (self, solution) {
            (Self::Pmclap(problem), Solution::Allocation { sites, assignment }) => {
                pmclap::verify(problem, sites, assignment)
            }
            (Self::Mclp(problem), Solution::Sites(sites)) => mclp::verify(problem, sites),
            (Self::Cmclp(problem), Solution::Positions(positions)) => cmclp::verify(problem, positions),
            (Self::Aclp(problem), Solution::Sites(sites)) => aclp::verify(problem, sites),
            _ => Err(format!("it does not have the form of a {} solution", self.kind())),
        }
        .map_err(Error::Infeasible)
    }

    /// The bound that costs next to nothing, which every run starts with.
    pub(crate) fn simple_bound(&self) -> Units {
        self.covering().map_or_else(|| self.demands().total_units(), Covering::simple_bound)
    }

    /// The best upper bound that a bounded effort gives. `incumbent` is the objective of a known solution.
    pub(crate) fn strong_bound(&self, incumbent: Units, is_cancelled: &dyn Fn() -> bool) -> Units {
        let bound = match self {
            Self::Pmclap(problem) => pmclap::upper_bound(problem, incumbent, is_cancelled),
            Self::Mclp(problem) => match mclp::upper_bound(problem, incumbent, is_cancelled) {
                // Where it is small enough, the PMCLAP's tree closes the gap that the relaxation leaves.
                bound if bound > incumbent && problem.territory().site_count() <= pmclap::TREE_SITES => {
                    bound.min(pmclap::upper_bound(problem, incumbent, is_cancelled))
                }
                bound => bound,
            },
            Self::Cmclp(problem) => cmclp::upper_bound(problem),
            Self::Aclp(problem) => aclp::upper_bound(problem, incumbent, is_cancelled),
        };
        bound.min(self.simple_bound())
    }

    /// The exact model as an integer program, for LP and MPS files.
    pub fn linear_model(&self) -> Result<LinearModel, Error> {
        Ok(self.formulation()?.model())
    }

    pub(crate) fn formulation(&self) -> Result<Box<dyn Formulation>, Error> {
        match self {
            Self::Pmclap(problem) => pmclap::formulation(problem),
            Self::Mclp(problem) => mclp::formulation(problem),
            Self::Aclp(problem) => aclp::formulation(problem),
            Self::Cmclp(_) => Err(Error::Input("cmclp has no linear model: its facilities stand anywhere".into())),
        }
    }
}
