//! The list of the problems, behind one type. Every match on it here names each, so that none can
//! be forgotten.

use std::fmt;
use std::rc::Rc;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::engine::Definition;
use crate::error::{Error, unknown};
use crate::linear::LinearModel;
use crate::model::{
    Centers, CoverageRequirement, Covering, CoveringModel, Demands, Network, Objective, Sense,
    SetCovering, Solution, Territory,
};
use crate::problems::aclp::{self, AntiCovering};
use crate::problems::cmclp::{self, Cooperative};
use crate::problems::custom::{CustomInstance, NO_DEMANDS};
use crate::problems::pmedian::{self, Medians};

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
    /// Set covering: the fewest sites, or the cheapest.
    Lscp,
    /// The least radius.
    Pcenter,
    /// Any problem that an experiment file defines. No algorithm of this crate solves it.
    Custom,
    /// The p-median: the least total travel.
    Pmedian,
}

/// A [`ProblemKind`] for the other crates to match in full. That type is open to new problems, and
/// so would force a wildcard arm on them. This one is not, so that a match which forgets a new
/// problem does not compile.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "they are those of `ProblemKind`")]
pub enum Kind {
    Pmclap,
    Mclp,
    Cmclp,
    Aclp,
    Lscp,
    Pcenter,
    Pmedian,
    Custom,
}

/// The data of a [`Problem`], to match in full as a [`Kind`] is.
#[derive(Debug, Clone, Copy)]
pub enum Data<'a> {
    /// Sites serve the customers in their range.
    Covering(&'a Covering),
    /// Sites serve a share of the demand. One of their number and their radius is given, and the
    /// other is sought.
    Requirement {
        /// What they must serve.
        requirement: &'a CoverageRequirement,
        /// The number of sites, or under a budget the most.
        facilities: Option<usize>,
        /// The reach of a site.
        radius: Option<f64>,
    },
    /// Every customer travels to the nearest open site, however far that is.
    Median {
        /// The customers and sites.
        territory: &'a Territory,
        /// The number of sites.
        facilities: usize,
    },
    /// Facilities stand anywhere on a network.
    Cooperative(&'a Cooperative),
    /// Sites are chosen from a territory, and serve nobody in particular.
    Selection {
        /// The sites.
        territory: &'a Territory,
        /// The distance that the problem's rule speaks of.
        radius: f64,
    },
    /// The data is in a file that only the user's programs read.
    Custom,
}

impl ProblemKind {
    /// Every built-in kind.
    pub const ALL: &[Self] = &[
        Self::Pmclap,
        Self::Mclp,
        Self::Cmclp,
        Self::Aclp,
        Self::Lscp,
        Self::Pcenter,
        Self::Pmedian,
    ];

    /// Its name in flags and files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pmclap => "pmclap",
            Self::Mclp => "mclp",
            Self::Cmclp => cmclp::NAME,
            Self::Aclp => aclp::NAME,
            Self::Lscp => "lscp",
            Self::Pcenter => "pcenter",
            Self::Pmedian => pmedian::NAME,
            Self::Custom => "custom",
        }
    }

    /// What it optimises. The sense of a custom problem is in [`Problem::objective`].
    pub fn objective(self) -> Objective {
        let (sense, unit, name) = match self {
            Self::Pmclap | Self::Mclp => (Sense::Max, "demand", "Demand served"),
            Self::Cmclp => (Sense::Max, "weight", "Weight covered"),
            Self::Aclp => (Sense::Max, "weight", "Weight chosen"),
            Self::Lscp => (Sense::Min, "number or cost of the sites", "Sites needed"),
            Self::Pcenter => (Sense::Min, "radius", "Radius"),
            Self::Pmedian => (Sense::Min, "total travel", "Total travel"),
            Self::Custom => (Sense::Min, "objective", "Objective"),
        };
        Objective { sense, unit, name }
    }

    #[doc(hidden)]
    pub fn exhaustive(self) -> Kind {
        match self {
            Self::Pmclap => Kind::Pmclap,
            Self::Mclp => Kind::Mclp,
            Self::Cmclp => Kind::Cmclp,
            Self::Aclp => Kind::Aclp,
            Self::Lscp => Kind::Lscp,
            Self::Pcenter => Kind::Pcenter,
            Self::Pmedian => Kind::Pmedian,
            Self::Custom => Kind::Custom,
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
        let found = Self::ALL
            .iter()
            .copied()
            .find(|kind| kind.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            unknown(
                "problem",
                name,
                &Self::ALL.iter().map(|kind| kind.name()).collect::<Vec<_>>(),
            )
        })
    }
}

/// A problem with all its data; cheap to clone.
///
/// Its serde form is the canonical form that job keys are made from and that stores hold, so it
/// must not change.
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
    /// Set covering.
    #[non_exhaustive]
    Lscp(SetCovering),
    /// The least radius.
    #[non_exhaustive]
    Pcenter(Centers),
    /// A problem that an experiment file defines.
    #[doc(hidden)]
    Custom(Arc<CustomInstance>),
    /// The least total travel.
    #[non_exhaustive]
    Pmedian(Medians),
}

impl Problem {
    /// Open `facilities` sites that each serve at most `capacity`, in whole customers within
    /// `radius`. [`QueueLimit`](crate::QueueLimit) gives the capacity of a queueing limit.
    pub fn pmclap(
        territory: impl Into<Arc<Territory>>,
        facilities: usize,
        radius: f64,
        capacity: f64,
    ) -> Result<Self, Error> {
        Covering::new(territory.into(), facilities, radius, Some(capacity)).map(Self::Pmclap)
    }

    /// Open `facilities` sites so that the most demand has one within `radius`.
    pub fn mclp(
        territory: impl Into<Arc<Territory>>,
        facilities: usize,
        radius: f64,
    ) -> Result<Self, Error> {
        Covering::new(territory.into(), facilities, radius, None).map(Self::Mclp)
    }

    /// Place `facilities` on a network so that the most weight gets a total signal of `threshold`.
    /// A signal falls from 1 to 0 over the length `reach`.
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

    /// Open `facilities` sites so that the sum of each customer's demand times its distance to the
    /// nearest of them is least. Every customer with demand must have a route to an open site.
    pub fn pmedian(territory: impl Into<Arc<Territory>>, facilities: usize) -> Result<Self, Error> {
        Medians::new(territory.into(), facilities, false).map(Self::Pmedian)
    }

    /// Like [`pmedian`](Self::pmedian), with each distance rounded down to a whole number.
    #[doc(hidden)]
    pub fn pmedian_rounded_down(
        territory: Arc<Territory>,
        facilities: usize,
    ) -> Result<Self, Error> {
        Medians::new(territory, facilities, true).map(Self::Pmedian)
    }

    /// The `mclp`, or with a capacity the `pmclap`, of these constraints.
    pub(crate) fn of_most_demand(covering: Covering) -> Self {
        match covering.capacity {
            None => Self::Mclp(covering),
            Some(_) => Self::Pmclap(covering),
        }
    }

    /// Which problem this is.
    pub fn kind(&self) -> ProblemKind {
        match self {
            Self::Pmclap(_) => ProblemKind::Pmclap,
            Self::Mclp(_) => ProblemKind::Mclp,
            Self::Cmclp(_) => ProblemKind::Cmclp,
            Self::Aclp(_) => ProblemKind::Aclp,
            Self::Lscp(_) => ProblemKind::Lscp,
            Self::Pcenter(_) => ProblemKind::Pcenter,
            Self::Pmedian(_) => ProblemKind::Pmedian,
            Self::Custom(_) => ProblemKind::Custom,
        }
    }

    /// The rules of the problem. The four covering problems lower to one model.
    pub(crate) fn definition(&self) -> Rc<dyn Definition> {
        match self {
            Self::Pmclap(it) | Self::Mclp(it) => Rc::new(CoveringModel::most_demand(it)),
            Self::Lscp(problem) => Rc::new(problem.lower()),
            Self::Pcenter(problem) => Rc::new(problem.lower()),
            Self::Cmclp(problem) => Rc::new(problem.clone()),
            Self::Aclp(problem) => Rc::new(problem.clone()),
            Self::Pmedian(problem) => Rc::new(problem.clone()),
            Self::Custom(problem) => Rc::new(CustomInstance::clone(problem)),
        }
    }

    #[doc(hidden)]
    pub fn data(&self) -> Data<'_> {
        match self {
            Self::Pmclap(problem) | Self::Mclp(problem) => Data::Covering(problem),
            Self::Cmclp(problem) => Data::Cooperative(problem),
            Self::Lscp(problem) => Data::Requirement {
                requirement: &problem.requirement,
                facilities: None,
                radius: Some(problem.radius),
            },
            Self::Pcenter(problem) => Data::Requirement {
                requirement: &problem.requirement,
                facilities: Some(problem.facilities),
                radius: None,
            },
            Self::Aclp(problem) => Data::Selection {
                territory: problem.territory(),
                radius: problem.radius(),
            },
            Self::Pmedian(problem) => Data::Median {
                territory: &problem.territory,
                facilities: problem.facilities,
            },
            Self::Custom(_) => Data::Custom,
        }
    }

    #[doc(hidden)]
    pub fn custom(&self) -> Option<&CustomInstance> {
        if let Self::Custom(custom) = self {
            Some(custom)
        } else {
            None
        }
    }

    /// The data of a `pmclap` or an `mclp`.
    pub fn covering(&self) -> Option<&Covering> {
        match self {
            Self::Pmclap(covering) | Self::Mclp(covering) => Some(covering),
            Self::Cmclp(_)
            | Self::Aclp(_)
            | Self::Lscp(_)
            | Self::Pcenter(_)
            | Self::Pmedian(_)
            | Self::Custom(_) => None,
        }
    }

    /// The maximal covering problem that a verified solution is also one of: for an `lscp`, with as
    /// many sites as it opens, for a `pcenter`, with its radius, and for a `pmedian`, with a radius
    /// that puts every pair in range. That tells whom it serves. None for an `aclp` or a `cmclp`.
    pub fn covering_of(&self, solution: &Solution) -> Option<Covering> {
        match self {
            Self::Pmclap(covering) | Self::Mclp(covering) => Some(covering.clone()),
            Self::Lscp(problem) => Some(problem.lower().covering_of(solution)),
            Self::Pcenter(problem) => Some(problem.lower().covering_of(solution)),
            Self::Pmedian(problem) => Some(problem.as_covering()),
            Self::Cmclp(_) | Self::Aclp(_) | Self::Custom(_) => None,
        }
    }

    /// The data of a `cmclp`.
    pub fn cooperative(&self) -> Option<&Cooperative> {
        if let Self::Cmclp(cooperative) = self {
            Some(cooperative)
        } else {
            None
        }
    }

    /// The data of an `aclp`.
    pub fn anti_covering(&self) -> Option<&AntiCovering> {
        if let Self::Aclp(anti_covering) = self {
            Some(anti_covering)
        } else {
            None
        }
    }

    /// The points of any built-in problem but `cmclp`.
    pub fn territory(&self) -> Option<&Territory> {
        match self.data() {
            Data::Covering(covering) => Some(covering.territory()),
            Data::Requirement { requirement, .. } => Some(requirement.territory()),
            Data::Cooperative(_) | Data::Custom => None,
            Data::Median { territory, .. } | Data::Selection { territory, .. } => Some(territory),
        }
    }

    /// The demands or weights of its points. A custom problem has none.
    pub fn demands(&self) -> &Demands {
        match self.data() {
            Data::Covering(covering) => covering.territory().demands(),
            Data::Requirement { requirement, .. } => requirement.territory().demands(),
            Data::Cooperative(cooperative) => cooperative.network().weights(),
            Data::Median { territory, .. } | Data::Selection { territory, .. } => {
                territory.demands()
            }
            Data::Custom => &NO_DEMANDS,
        }
    }

    /// What it optimises.
    pub fn objective(&self) -> Objective {
        let mut objective = self.kind().objective();
        match self {
            Self::Lscp(problem) if problem.requirement.attributes.costs.is_some() => {
                (objective.unit, objective.name) = ("cost of the sites", "Cost");
            }
            Self::Lscp(_) => objective.unit = "number of sites",
            Self::Custom(problem) => objective.sense = problem.sense(),
            Self::Mclp(problem) => objective.name = problem.cover_name().unwrap_or(objective.name),
            Self::Pmclap(_)
            | Self::Cmclp(_)
            | Self::Aclp(_)
            | Self::Pcenter(_)
            | Self::Pmedian(_) => {}
        }
        objective
    }

    /// All that there is of what the objective counts, such as the whole demand. No solution has
    /// a longer radius, or more total travel.
    pub fn total(&self) -> f64 {
        let definition = self.definition();
        definition.scale().value(definition.total())
    }

    /// Checks a solution against every rule of the problem and scores it from scratch, with none of
    /// the code that the searches use.
    pub fn verify(&self, solution: &Solution) -> Result<f64, Error> {
        let definition = self.definition();
        let units = definition.verify(solution).map_err(Error::Infeasible)?;
        Ok(definition.scale().value(units))
    }

    /// The exact model as an integer program, for LP and MPS files.
    pub fn linear_model(&self) -> Result<LinearModel, Error> {
        Ok(self.definition().formulation()?.model())
    }

    /// The problem as outside solvers get it. Each site lists who is in its range, so they need no
    /// geometry.
    pub fn to_json(&self) -> Value {
        let mut fields = Map::from_iter([("problem".into(), self.kind().name().into())]);
        fields.extend(self.definition().to_json());
        fields.into()
    }

    /// The `facilities` of a verified solution and, where sites serve customers, its `assignment`.
    pub fn answer(&self, solution: &Solution) -> Map<String, Value> {
        self.definition().answer(solution)
    }

    /// Reads what [`answer`](Self::answer) writes. Only a problem with a capacity needs its
    /// `assignment`. The
    /// solution is not yet verified.
    pub fn read_answer(&self, answer: &Value) -> Result<Solution, Error> {
        self.definition().read_answer(answer)
    }
}
