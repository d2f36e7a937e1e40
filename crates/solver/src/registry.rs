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
use crate::problems::pmedian::MedianTandem;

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
static PMEDIAN: &[&Algorithm] = &[&PMEDIAN_TANDEM, &PMEDIAN_MILP];

static PMCLAP_TANDEM: Algorithm = Algorithm::of::<CapacitatedSolver>(
    "tandem",
    "Alternates branch and bound with two heuristics: simulated annealing that scores the open \
     sites by a maximum flow, and the refill algorithm",
);
static REFILL: Algorithm = Algorithm::of::<Refill>(
    "refill",
    "Simulated annealing that relocates a site and refills it, choosing its customers by solving a \
     subset-sum problem. It also computes upper bounds",
);
static ABC: Algorithm = Algorithm::of::<Colony>(
    "abc",
    "The artificial bee colony of Das (2023), without an improvement step",
);
static ABC_REFINEMENT: Algorithm = Algorithm::of::<Colony>(
    "abc-refinement",
    "The artificial bee colony with local refinement (Das 2023), which moves each open site to the \
     weighted medoid of its nearest customers",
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
    "The artificial bee colony with regional facility enhancement (Das 2023), which tries to move \
     each open site to a nearby site",
)
.with(&[("improvement", "regional")]);
static ALNS: Algorithm = Algorithm::of::<Alns>(
    "alns",
    "The hybrid adaptive large neighbourhood search of Pereira et al. (2014)",
);

static MCLP_TANDEM: Algorithm = Algorithm::of::<UncapacitatedTandem>(
    "tandem",
    "Presolves the instance, then alternates branch and bound with simulated annealing on the \
     sites that the Lagrangian relaxation favours",
);
static SWAP: Algorithm = Algorithm::of::<Swap>(
    "swap",
    "Simulated annealing that swaps an open site for a closed one, starting from the greedy \
     solution. Each round's solution is recombined with the best solution",
);
static MCLP_GREEDY: Algorithm = Algorithm::of::<GreedyAdding>(
    "greedy",
    "Repeatedly opens the site that covers the most demand that is still uncovered",
);

static ANNEAL: Algorithm = Algorithm::of::<Anneal>(
    "anneal",
    "Simulated annealing in which each move relocates one facility to the segment of an edge where \
     it covers the most demand",
);
static HYBRID_ABC: Algorithm = Algorithm::of::<HybridAbc>(
    "hybrid-abc",
    "The hybrid artificial bee colony of Jayalakshmi and Singh (2015)",
);
static CMCLP_GREEDY: Algorithm = Algorithm::of::<GreedyPlacement<false>>(
    "greedy",
    "Places the facilities one at a time, each at the best point of the network given the \
     facilities already placed",
);
static INTERCHANGE: Algorithm = Algorithm::of::<GreedyPlacement<true>>(
    "interchange",
    "Starts from the greedy solution, and moves one facility at a time to its best point until no \
     move improves the solution",
);

static ACLP_TANDEM: Algorithm = Algorithm::of::<AclpTandem>(
    "tandem",
    "Alternates the local-search algorithm with the branch and bound of the exact algorithm",
);
static LOCAL_SEARCH: Algorithm = Algorithm::of::<LocalSearch>(
    "local-search",
    "Fixes sites by reduction rules that preserve the optimum, then runs an iterated local search \
     on the remaining sites",
);
static BCO: Algorithm =
    Algorithm::of::<Bco>("bco", "The bee colony optimisation of Dimitrijević et al.");
static ACLP_GREEDY: Algorithm = Algorithm::of::<GreedyIndependentSet>(
    "greedy",
    "Repeatedly chooses the site with the highest ratio of its own weight to the weight of the \
     sites that choosing it rules out",
);
static EXACT: Algorithm = Algorithm::of::<Exact>(
    "exact",
    "Fixes sites by reduction rules that preserve the optimum, then runs branch and bound on the \
     remaining sites",
);

static LSCP_TANDEM: Algorithm = Algorithm::of::<Parametric<false>>(
    "tandem",
    "Alternates a heuristic that tries to serve the required demand with fewer or cheaper sites, \
     and branch and bound that raises the lower bound",
);
static LSCP_GREEDY: Algorithm = Algorithm::of::<Parametric<true>>(
    "greedy",
    "Repeatedly opens the site that serves the most unserved demand per unit of site cost, until \
     the required share of the demand is served",
);
static PCENTER_TANDEM: Algorithm = Algorithm::of::<Parametric<false>>(
    "tandem",
    "Alternates a heuristic that tries to serve the required demand within a smaller radius, and \
     branch and bound that proves radii too small",
);
static PCENTER_GREEDY: Algorithm = Algorithm::of::<Parametric<true>>(
    "greedy",
    "Opens sites greedily at increasing radii, until the required share of the demand is served",
);

static PMEDIAN_TANDEM: Algorithm = Algorithm::of::<MedianTandem>(
    "tandem",
    "Alternates Lagrangian branch and bound with simulated annealing that swaps the sites which the \
     relaxation favours",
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
static PMEDIAN_MILP: Algorithm = milp::algorithm(MedianTandem::REVISION - 1);
static CUSTOM_MILP: Algorithm =
    milp::algorithm(0).in_library(Some("only an outside solver can solve a custom problem"));
static CUSTOM: &[&Algorithm] = &[&CUSTOM_MILP];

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
            ProblemKind::Pmedian => PMEDIAN,
            ProblemKind::Custom => CUSTOM,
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
            ProblemKind::Pmedian => &PMEDIAN_TANDEM,
            ProblemKind::Custom => &CUSTOM_MILP,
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
            (ProblemKind::Pmedian, 1),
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
