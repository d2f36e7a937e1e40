//! The list of the algorithms of each problem.

use crate::algorithms::papers::alns::Alns;
use crate::algorithms::papers::colony::Colony;
use crate::algorithms::superseded::{GreedyAdding, Swap};
use crate::algorithms::{Parametric, UncapacitatedTandem, milp};
use crate::covering::heuristics::Refill;
use crate::covering::solve::capacitated::CapacitatedSolver;
use crate::engine::{Algorithm, Search};
use crate::error::{Error, unknown};
use crate::problem::ProblemKind;
use crate::problems::aclp::{AclpTandem, Bco, Exact, GreedyIndependentSet, LocalSearch};
use crate::problems::cmclp::{Anneal, GreedyPlacement, HybridAbc};

static PMCLAP: &[&Algorithm] = &[
    &REFILL,
    &PMCLAP_TANDEM,
    &ABC,
    &ABC_REFINEMENT,
    &ABC_REGIONAL,
    &ALNS,
    &PMCLAP_MILP,
];
/// The searches of the PMCLAP solve this too, as the case with no capacity.
static MCLP: &[&Algorithm] = &[
    &SWAP,
    &MCLP_TANDEM,
    &MCLP_GREEDY,
    &MCLP_MILP,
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
    &ACLP_MILP,
];
static LSCP: &[&Algorithm] = &[&LSCP_TANDEM, &LSCP_GREEDY, &LSCP_MILP];
static PCENTER: &[&Algorithm] = &[&PCENTER_TANDEM, &PCENTER_GREEDY, &PCENTER_MILP];

static PMCLAP_TANDEM: Algorithm = Algorithm::of::<CapacitatedSolver>(
    "tandem",
    "Branch and bound, in turns with annealing on a flow and with refill",
);
static REFILL: Algorithm = Algorithm::of::<Refill>(
    "refill",
    "Annealing over relocations with exact refilling, with proofs",
);
static ABC: Algorithm = Algorithm::of::<Colony>(
    "abc",
    "The artificial bee colony of Das (2023), with no improvement phase",
);
static ABC_REFINEMENT: Algorithm = Algorithm::of::<Colony>(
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
static ABC_REGIONAL: Algorithm = Algorithm::of::<Colony>(
    "abc-regional",
    "The bee colony with regional facility enhancement (Das 2023)",
)
.with(&[("improvement", "regional")]);
static ALNS: Algorithm = Algorithm::of::<Alns>(
    "alns",
    "The hybrid adaptive large neighbourhood search of Pereira et al. (2014)",
);

static MCLP_TANDEM: Algorithm = Algorithm::of::<UncapacitatedTandem>(
    "tandem",
    "Presolve, then branch and bound in turns with annealing on its best sites",
);
static SWAP: Algorithm = Algorithm::of::<Swap>(
    "swap",
    "Annealed swaps from a greedy start; each restart is merged into the best",
);
static MCLP_GREEDY: Algorithm = Algorithm::of::<GreedyAdding>(
    "greedy",
    "Opens the site that covers the most new demand, in turn",
);

static ANNEAL: Algorithm = Algorithm::of::<Anneal>(
    "anneal",
    "Annealing in which a facility moves to the best stretch of one edge",
);
static HYBRID_ABC: Algorithm = Algorithm::of::<HybridAbc>(
    "hybrid-abc",
    "The hybrid bee colony of Jayalakshmi and Singh (2015)",
);
static CMCLP_GREEDY: Algorithm = Algorithm::of::<GreedyPlacement<false>>(
    "greedy",
    "Places each facility at the best point, given those before",
);
static INTERCHANGE: Algorithm = Algorithm::of::<GreedyPlacement<true>>(
    "interchange",
    "Greedy, then moves one facility at a time while that helps",
);

static ACLP_TANDEM: Algorithm = Algorithm::of::<AclpTandem>(
    "tandem",
    "local-search in turns with the branch and bound of exact",
);
static LOCAL_SEARCH: Algorithm = Algorithm::of::<LocalSearch>(
    "local-search",
    "Exact reductions, then an iterated search on what is left",
);
static BCO: Algorithm =
    Algorithm::of::<Bco>("bco", "The bee colony optimisation of Dimitrijević et al.");
static ACLP_GREEDY: Algorithm = Algorithm::of::<GreedyIndependentSet>(
    "greedy",
    "Takes the site with the greatest share of the weight around it, in turn",
);
static EXACT: Algorithm = Algorithm::of::<Exact>(
    "exact",
    "Exact reductions, then branch and bound on bit sets",
);

static LSCP_TANDEM: Algorithm = Algorithm::of::<Parametric<false>>(
    "tandem",
    "Covering searches with ever fewer sites, in turns with proofs that fewer are too few",
);
static LSCP_GREEDY: Algorithm = Algorithm::of::<Parametric<true>>(
    "greedy",
    "Opens the site that serves the most new demand for its cost, until enough is served",
);
static PCENTER_TANDEM: Algorithm = Algorithm::of::<Parametric<false>>(
    "tandem",
    "Covering searches at ever smaller radii, in turns with proofs that a radius is too small",
);
static PCENTER_GREEDY: Algorithm = Algorithm::of::<Parametric<true>>(
    "greedy",
    "Greedy covering at growing radii, until enough is served",
);

// A result of `milp` depends on its warm start, which comes from the problem's first algorithm that
// supports the instance. So its revision rises with theirs. The numbers are their revisions at its
// revision 1.
static PMCLAP_MILP: Algorithm =
    milp::algorithm((Refill::REVISION - 2) + (CapacitatedSolver::REVISION - 1));
static MCLP_MILP: Algorithm =
    milp::algorithm((Swap::REVISION - 1) + (UncapacitatedTandem::REVISION - 1));
static ACLP_MILP: Algorithm = milp::algorithm(LocalSearch::REVISION - 1);
static LSCP_MILP: Algorithm = milp::algorithm(LSCP_TANDEM.revision - 1);
static PCENTER_MILP: Algorithm = milp::algorithm(PCENTER_TANDEM.revision - 1);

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
    fn each_problem_s_milp_follows_the_revision_of_its_own_warm_start() {
        for (kind, at_first) in [
            (ProblemKind::Pmclap, 2),
            (ProblemKind::Mclp, 1),
            (ProblemKind::Aclp, 1),
            (ProblemKind::Lscp, 1),
            (ProblemKind::Pcenter, 1),
        ] {
            let mut rises = Algorithm::default_for(kind).revision() - at_first;
            if [ProblemKind::Pmclap, ProblemKind::Mclp].contains(&kind) {
                rises += Algorithm::find(kind, "tandem").unwrap().revision() - 1;
            }
            assert_eq!(
                Algorithm::find(kind, "milp").unwrap().revision(),
                1 + rises,
                "{kind}"
            );
        }
    }

    #[test]
    fn the_milp_of_one_problem_runs_on_another_under_that_problem_s_revision() {
        static LATER: Algorithm = milp::algorithm(7);
        let problem = crate::testing::sample_problem(ProblemKind::Lscp, 1);
        let method = crate::Method::new(&LATER).resolved(&problem).unwrap();
        assert!(std::ptr::eq(method.algorithm(), &LSCP_MILP));
    }
}
