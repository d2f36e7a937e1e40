//! Maximal covering with capacities, where each customer is served whole by one site.
//!
//! The bound comes in two stages. The root relaxation lets demand be split between sites. Once it
//! has settled, a `SingleSourceTree` starts from its multipliers, and bounds each node with a
//! knapsack for each site. The main heuristic anneals the sites on a maximum flow, which also
//! splits demand, and then packs whole customers into those sites. A second heuristic keeps
//! customers whole throughout, and gets more time the more demand the packing loses.
//!
//! Two solvers arrange these parts. They share the bounds, the schedule, the annealing and the
//! packing. They stay two because each has stored runs that a merger would change.
//!
//! | | [`common`] | [`general`] |
//! |---|---|---|
//! | Models | One capacity for all sites, and no budget | Any capacities, a budget and site rules |
//! | Second heuristic | The moves and the set packing of `refill` | `Relocation` |
//! | Further bounds | [`CombinatorialBound`], and rounding down to a sum of demands | None |
//! | Also serves | | The parametric search, as a heuristic with no tree |
//!
//! Where no capacity can bind, the [`UncapacitatedSolver`] runs in place of either.

mod common;
mod general;

use std::cell::OnceCell;

use serde::{Deserialize, Serialize};

use self::common::{CommonCapacitySolver, RefillHeuristic};
use super::uncapacitated::UncapacitatedSolver;
use super::{MaximalCovering, site_columns};
use crate::covering::heuristics::{Annealing, Refill, RefillParams};
use crate::covering::matrix::{PairLists, SiteColumns};
use crate::covering::schedule::charge;
use crate::engine::Run;
use crate::error::Error;
use crate::model::{Covering, Units};
pub(crate) use common::{CapacitatedBound, CombinatorialBound, try_bound_of_turn};
pub(crate) use general::GeneralCapacitySolver;

/// The two heuristics get equal work where packing loses `EVEN_LOSS` of the flow. The annealing on
/// the flow gets more where less is lost, up to `MOST_FLOW_SHARE` times as much.
const EVEN_LOSS: f64 = 0.002;
const MOST_FLOW_SHARE: f64 = 12.0;
/// The work of packing before a restart of the annealing ends, for each unit of the annealing's
/// work.
const PACKING_SHARE: f64 = 0.05;
/// With more customers than `MAX_REFILL_CUSTOMERS`, the lists of pairs that `refill` needs cost
/// more than its moves gain, unless as few as `FEW_CUSTOMERS` fill a site.
const MAX_REFILL_CUSTOMERS: usize = 200_000;
const FEW_CUSTOMERS: f64 = 12.0;

#[derive(Serialize, Deserialize)]
pub(crate) struct CapacitatedState {
    #[serde(rename = "lumpy")]
    refill: Option<RefillHeuristic>,
    /// None while the refill heuristic has its head start.
    #[serde(rename = "plan")]
    solver: Option<ChosenSolver>,
}

#[derive(Serialize, Deserialize)]
enum ChosenSolver {
    Uncapacitated(Box<UncapacitatedSolver>),
    #[serde(rename = "Capacitated")]
    Common(Box<CommonCapacitySolver>),
    #[serde(rename = "Uneven")]
    General(Box<GeneralCapacitySolver>),
}

/// Chooses the solver for a capacitated problem, and runs it.
pub(crate) struct CapacitatedSolver {
    covering: Covering,
    /// Whether to branch, and to spend more on the root than the heuristics need.
    proves: bool,
    refill: Option<Refill>,
    columns: SiteColumns,
    /// A run that ends within the head start never builds the models.
    problem: OnceCell<MaximalCovering>,
}

impl CapacitatedSolver {
    pub(crate) fn new(problem: &Covering, params: RefillParams) -> Result<Self, Error> {
        let is_small = problem.territory.customer_count() <= MAX_REFILL_CUSTOMERS;
        let can_refill = problem.features().are_within(Refill::SUPPORTED)
            && (is_small || has_large_customers(problem));
        Ok(Self {
            columns: site_columns(problem)?,
            covering: problem.clone(),
            proves: params.prove,
            refill: can_refill.then(|| Refill::new(problem, params)),
            problem: OnceCell::new(),
        })
    }

    /// Offers a greedy solution, and returns the first state.
    pub(crate) fn begin(&mut self, run: &mut Run) -> CapacitatedState {
        run.spend(1);
        let refill = self.refill.as_mut().map(|it| RefillHeuristic::new(it, run));
        let solver = refill.is_none().then(|| self.choose_solver(run));
        CapacitatedState { refill, solver }
    }

    pub(crate) fn advance(&mut self, state: &mut CapacitatedState, run: &mut Run) {
        let refill = self.refill.as_mut().zip(state.refill.as_mut());
        let Some(solver) = &mut state.solver else {
            match refill {
                Some((moves, it)) if it.has_head_start(moves, run) => it.step(moves, run),
                _ if run.spend(1) => state.solver = Some(self.choose_solver(run)),
                _ => {}
            }
            return;
        };
        let problem =
            (self.problem).get_or_init(|| MaximalCovering::new(&self.covering, &self.columns));
        match solver {
            ChosenSolver::Uncapacitated(solver) => solver.step_in(problem, run),
            ChosenSolver::Common(solver) => solver.step(problem, refill, self.proves, run),
            ChosenSolver::General(solver) => {
                let (before, mut rng) = (solver.work(), run.rng().split());
                solver.step(&problem.capacitated, &mut rng, &mut || run.is_out_of_time());
                if charge(solver.work() - before, run) {
                    problem.offer(&solver.best, run);
                    run.tighten(problem.in_units(solver.bound));
                }
            }
        }
    }

    /// Builds the models, and starts the solver that suits them from a greedy solution.
    fn choose_solver(&self, run: &mut Run) -> ChosenSolver {
        let problem =
            (self.problem).get_or_init(|| MaximalCovering::new(&self.covering, &self.columns));
        let (model, existing) = (&problem.capacitated, &problem.incidence().existing);
        if model.capacity_never_binds() {
            let solver =
                UncapacitatedSolver::new(problem.uncapacitated().model(), Annealing::default());
            problem.report_uncapacitated(&solver.best, solver.bound, run);
            return ChosenSolver::Uncapacitated(Box::new(solver));
        }
        if self.covering.features().are_within(Refill::SUPPORTED) {
            return ChosenSolver::Common(Box::new(CommonCapacitySolver::new(problem, run)));
        }
        let mut solver = GeneralCapacitySolver::new(model, problem.limits, existing, run.rng());
        solver.may_branch &= self.proves;
        problem.offer(&solver.best, run);
        run.tighten(problem.in_units(solver.bound));
        ChosenSolver::General(Box::new(solver))
    }
}

/// Whether few customers fill a site, if they are drawn in proportion to their demand.
fn has_large_customers(problem: &Covering) -> bool {
    let demands = problem.territory.demands();
    let squares: f64 = demands
        .units()
        .iter()
        .map(|&demand| demand as f64 * demand as f64)
        .sum();
    problem.effective_capacity() as f64 * demands.total_units() as f64 <= FEW_CUSTOMERS * squares
}

/// The best bound on a capacitated problem that a few seconds prove, given a solution that serves
/// `incumbent`.
pub(crate) fn capacitated_bound(
    problem: &Covering,
    columns: &SiteColumns,
    incumbent: Units,
    is_cancelled: &dyn Fn() -> bool,
) -> Units {
    let is_common = problem.features().are_within(Refill::SUPPORTED);
    let lists = is_common.then(|| PairLists::new(problem));
    let combinatorial = |method: CombinatorialBound| {
        method.compute(lists.as_ref()?, incumbent, &mut || is_cancelled())
    };
    if let Some(optimum) = combinatorial(CombinatorialBound::ThoroughGrouping) {
        return optimum;
    }
    let bound = CapacitatedBound::of_short_run(
        &MaximalCovering::new(problem, columns),
        incumbent,
        is_cancelled,
    );
    if bound <= incumbent || is_cancelled() {
        return bound;
    }
    combinatorial(CombinatorialBound::PatternCount).map_or(bound, |it| it.min(bound))
}
