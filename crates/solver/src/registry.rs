//! The list of the algorithms of each problem.

use crate::engine::descending::{self, Descending};
use crate::engine::{Algorithm, Search, milp};
use crate::error::{Error, unknown};
use crate::problem::ProblemKind;
use crate::problems::{aclp, cmclp, lscp, mclp, pcenter, pmclap};

static PMCLAP: &[&Algorithm] = &[
    &REFILL,
    &PMCLAP_TANDEM,
    &ABC,
    &ABC_REFINEMENT,
    &ABC_REGIONAL,
    &ALNS,
    &MILP,
];
/// The searches of the PMCLAP solve this too, as the case with no capacity.
static MCLP: &[&Algorithm] = &[
    &SWAP,
    &MCLP_TANDEM,
    &MCLP_GREEDY,
    &MILP,
    &REFILL,
    &ABC,
    &ABC_REFINEMENT,
    &ABC_REGIONAL,
    &ALNS,
];
static CMCLP: &[&Algorithm] = &[&HYBRID_ABC, &ANNEAL, &CMCLP_GREEDY, &INTERCHANGE];
static ACLP: &[&Algorithm] = &[
    &LOCAL_SEARCH,
    &ACLP_TANDEM,
    &BCO,
    &ACLP_GREEDY,
    &EXACT,
    &MILP,
];
static LSCP: &[&Algorithm] = &[&LSCP_TANDEM, &LSCP_GREEDY, &MILP];
static PCENTER: &[&Algorithm] = &[&PCENTER_TANDEM, &PCENTER_GREEDY, &MILP];

static PMCLAP_TANDEM: Algorithm = Algorithm::of::<pmclap::Tandem>(
    "tandem",
    "Branch and bound, in turns with annealing on a flow and with refill",
);
static REFILL: Algorithm = Algorithm::of::<pmclap::Refill>(
    "refill",
    "Annealing over relocations with exact refilling, with proofs",
);
static ABC: Algorithm = Algorithm::of::<pmclap::Colony>(
    "abc",
    "The artificial bee colony of Das (2023), with no improvement phase",
);
static ABC_REFINEMENT: Algorithm = Algorithm::of::<pmclap::Colony>(
    "abc-refinement",
    "The bee colony with local refinement (Das 2023)",
)
.with(&[
    ("colony", "30"),
    ("scout_limit", "50"),
    ("improvement", "refinement"),
    ("memory", "slotwise"),
    ("allocation", "max-weighted"),
]);
static ABC_REGIONAL: Algorithm = Algorithm::of::<pmclap::Colony>(
    "abc-regional",
    "The bee colony with regional facility enhancement (Das 2023)",
)
.with(&[("improvement", "regional")]);
static ALNS: Algorithm = Algorithm::of::<pmclap::Alns>(
    "alns",
    "The hybrid adaptive large neighbourhood search of Pereira et al. (2014)",
);

static MCLP_TANDEM: Algorithm = Algorithm::of::<mclp::Tandem>(
    "tandem",
    "Presolve, then branch and bound in turns with annealing on its best sites",
);
static SWAP: Algorithm = Algorithm::of::<mclp::Swap>(
    "swap",
    "Annealed swaps from a greedy start; each restart is merged into the best",
);
static MCLP_GREEDY: Algorithm = Algorithm::of::<mclp::Greedy>(
    "greedy",
    "Opens the site that covers the most new demand, in turn",
);

static ANNEAL: Algorithm = Algorithm::of::<cmclp::Anneal>(
    "anneal",
    "Annealing in which a facility moves to the best stretch of one edge",
);
static HYBRID_ABC: Algorithm = Algorithm::of::<cmclp::Colony>(
    "hybrid-abc",
    "The hybrid bee colony of Jayalakshmi and Singh (2015)",
);
static CMCLP_GREEDY: Algorithm = Algorithm::of::<cmclp::Baseline<false>>(
    "greedy",
    "Places each facility at the best point, given those before",
);
static INTERCHANGE: Algorithm = Algorithm::of::<cmclp::Baseline<true>>(
    "interchange",
    "Greedy, then moves one facility at a time while that helps",
);

static ACLP_TANDEM: Algorithm = Algorithm::of::<aclp::Tandem>(
    "tandem",
    "local-search in turns with the branch and bound of exact",
);
static LOCAL_SEARCH: Algorithm = Algorithm::of::<aclp::LocalSearch>(
    "local-search",
    "Exact reductions, then an iterated search on what is left",
);
static BCO: Algorithm =
    Algorithm::of::<aclp::Colony>("bco", "The bee colony optimisation of Dimitrijević et al.");
static ACLP_GREEDY: Algorithm = Algorithm::of::<aclp::Greedy>(
    "greedy",
    "Takes the site with the greatest share of the weight around it, in turn",
);
static EXACT: Algorithm = Algorithm::of::<aclp::Exact>(
    "exact",
    "Exact reductions, then branch and bound on bit sets",
);

static LSCP_TANDEM: Algorithm = Algorithm::of::<Descending<lscp::Spending, false>>(
    "tandem",
    "Covering searches with ever fewer sites, in turns with proofs that fewer are too few",
);
static LSCP_GREEDY: Algorithm = Algorithm::of::<Descending<lscp::Spending, true>>(
    "greedy",
    "Opens the site that serves the most new demand for its cost, until enough is served",
);
static PCENTER_TANDEM: Algorithm = Algorithm::of::<Descending<pcenter::Radii, false>>(
    "tandem",
    "Covering searches at ever smaller radii, in turns with proofs that a radius is too small",
);
static PCENTER_GREEDY: Algorithm = Algorithm::of::<Descending<pcenter::Radii, true>>(
    "greedy",
    "Greedy covering at growing radii, until enough is served",
);

/// The first search of each list that takes a problem's terms gives it a warm start, so its revision rises with theirs. The
/// numbers are those that they had at its first.
pub(crate) static MILP: Algorithm = milp::algorithm(
    (pmclap::Refill::REVISION - 2)
        + (mclp::Swap::REVISION - 1)
        + (aclp::LocalSearch::REVISION - 1)
        + (descending::REVISION - 1)
        + (pmclap::Tandem::REVISION - 1)
        + (mclp::Tandem::REVISION - 1),
);

impl Algorithm {
    /// The algorithms of a problem, that of [`default_for`](Self::default_for) first.
    pub fn all_for(kind: ProblemKind) -> &'static [&'static Self] {
        match kind {
            ProblemKind::Pmclap => PMCLAP,
            ProblemKind::Mclp => MCLP,
            ProblemKind::Cmclp => CMCLP,
            ProblemKind::Aclp => ACLP,
            ProblemKind::Lscp => LSCP,
            ProblemKind::Pcenter => PCENTER,
        }
    }

    /// The best algorithm that this release has for a problem, which `coverlab solve` takes when
    /// none is named. A later release may give another, with other parameters.
    pub fn recommended_for(kind: ProblemKind) -> &'static Self {
        match kind {
            ProblemKind::Pmclap => &PMCLAP_TANDEM,
            ProblemKind::Mclp => &MCLP_TANDEM,
            ProblemKind::Cmclp => &ANNEAL,
            ProblemKind::Aclp => &ACLP_TANDEM,
            ProblemKind::Lscp => &LSCP_TANDEM,
            ProblemKind::Pcenter => &PCENTER_TANDEM,
        }
    }

    /// An algorithm that is the same in every release, so that a program may set its parameters.
    /// [`recommended_for`](Self::recommended_for) gives a better one.
    pub fn default_for(kind: ProblemKind) -> &'static Self {
        Self::all_for(kind)[0]
    }

    /// The algorithm of this name for a problem. It may be [`missing`](Self::missing) from this
    /// build.
    pub fn find(kind: ProblemKind, name: &str) -> Result<&'static Self, Error> {
        let all = Self::all_for(kind);
        if let Some(found) = all.iter().find(|algorithm| algorithm.name() == name) {
            return Ok(found);
        }
        let names: Vec<&str> = all.iter().map(|algorithm| algorithm.name()).collect();
        let solves =
            |other: &&ProblemKind| Self::all_for(**other).iter().any(|it| it.name() == name);
        if let Some(other) = ProblemKind::ALL.iter().find(solves) {
            return Err(Error::Input(format!(
                "`{name}` is an algorithm for {other}, and does not solve {kind}; `{}` does (valid: {})",
                Self::recommended_for(kind).name(),
                names.join(", ")
            )));
        }
        Err(unknown(&format!("{kind} algorithm"), name, &names))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_revision_of_milp_follows_those_of_its_warm_starts() {
        let kinds = [ProblemKind::Pmclap, ProblemKind::Mclp, ProblemKind::Aclp];
        let revisions = kinds.map(|kind| Algorithm::default_for(kind).revision());
        assert_eq!(
            revisions,
            [
                pmclap::Refill::REVISION,
                mclp::Swap::REVISION,
                aclp::LocalSearch::REVISION
            ]
        );
    }
}
