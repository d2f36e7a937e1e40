//! The search for a solution that serves the need in one subproblem. The method depends on whether
//! every row must be served, and on whether a capacity binds.

use serde::{Deserialize, Serialize};

use super::infeasibility_proof::Decision;
use super::subproblem::Subproblem;
use crate::covering::heuristics::{Annealing, Assignment, RowWeighting, greedy_from, trimmed};
use crate::covering::matrix::{MaxCover, Selection, SiteLimits};
use crate::covering::solve::capacitated::GeneralCapacitySolver;
use crate::covering::solve::uncapacitated::UncapacitatedSolver;
use crate::model::Units;
use crate::util::{CancelCheck, Rng};

#[derive(Serialize, Deserialize)]
enum Stage {
    /// The columns that must open already pass the limits, or too little weight can be covered.
    #[serde(rename = "Impossible")]
    Infeasible,
    /// Simulated annealing, where some rows may stay uncovered and no capacity binds. It also takes
    /// over from row weighting if a full cover leaves no room for as many columns as must open.
    Covering(SiteLimits, Box<UncapacitatedSolver>),
    /// Row weighting, where every row must be covered. If a capacity binds, the capacitated stage
    /// starts from its solution.
    #[serde(rename = "Reaching")]
    FullCover(SiteLimits, RowWeighting),
    /// The heuristics of the capacitated solver.
    #[serde(rename = "Loading")]
    Capacitated(Box<GeneralCapacitySolver>),
}

#[derive(Serialize, Deserialize)]
pub(super) struct PrimalHeuristic {
    limits: SiteLimits,
    stage: Stage,
    /// The work of the stages before this one.
    earlier_work: u64,
}

impl PrimalHeuristic {
    /// Starts from some original columns of the subproblem, which may pass the limits.
    pub(super) fn new(
        subproblem: &Subproblem,
        limits: SiteLimits,
        start: &[u32],
        rng: &mut Rng,
    ) -> Self {
        let left = (subproblem.presolved.as_ref()).map(|it| (it, it.left_of(limits)));
        let reaches_all = || {
            let model = subproblem.single_source(limits);
            model.matrix.covered(trimmed(model, start).into_iter()) == subproblem.in_reach
        };
        let stage = match left {
            _ if subproblem.need > subproblem.in_reach => Stage::Infeasible,
            Some((_, None)) => Stage::Infeasible,
            // This start already covers every row, and row weighting would spoil its fit to the
            // capacities.
            Some(_) if subproblem.capacity_binds && reaches_all() => {
                capacitated_stage(subproblem, limits, start, rng)
            }
            Some((presolved, Some(left))) => {
                let model = presolved.model(left);
                let start = trimmed(model, &presolved.dominators_of(start));
                let start = greedy_from(model, &start, subproblem.presolved_need(presolved));
                if subproblem.needs_all() {
                    let search =
                        RowWeighting::new(model, presolved.columns_by_row(), &start.columns);
                    Stage::FullCover(left, search)
                } else {
                    covering_stage(model, left, start)
                }
            }
            None => capacitated_stage(subproblem, limits, start, rng),
        };
        Self {
            limits,
            stage,
            earlier_work: 30 * subproblem.incidence().matrix.spans.total() as u64,
        }
    }

    /// The original columns of the solution that has come nearest to the need.
    pub(super) fn nearest(&self, subproblem: &Subproblem) -> Option<Vec<u32>> {
        let presolved = subproblem.presolved.as_ref();
        match &self.stage {
            Stage::Infeasible => None,
            Stage::Covering(_, search) => Some(presolved?.postsolve(&search.best.columns)),
            Stage::FullCover(_, search) => Some(presolved?.postsolve(&search.chosen)),
            Stage::Capacitated(search) => Some(search.best.columns.clone()),
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.earlier_work
            + match &self.stage {
                Stage::Infeasible => 0,
                Stage::Covering(_, search) => search.work(),
                Stage::FullCover(_, search) => search.work,
                Stage::Capacitated(search) => search.work(),
            }
    }

    pub(super) fn step(
        &mut self,
        subproblem: &Subproblem,
        rng: &mut Rng,
        is_cancelled: CancelCheck,
    ) -> Decision<Assignment> {
        match (&mut self.stage, &subproblem.presolved) {
            (Stage::Covering(left, search), Some(presolved)) => {
                let need = subproblem.presolved_need(presolved);
                if search.best.served >= need {
                    let columns = presolved.postsolve(&search.best.columns);
                    return Decision::Feasible(subproblem.opening(columns, rng));
                } else if search.bound < need {
                    return Decision::Infeasible;
                }
                search.step(presolved.model(*left), rng, is_cancelled);
            }
            (Stage::FullCover(left, search), Some(presolved)) if !search.covers_all() => {
                search.step(presolved.model(*left), presolved.columns_by_row(), rng);
            }
            (Stage::FullCover(left, search), Some(presolved)) => {
                let (model, columns) =
                    (presolved.model(*left), presolved.postsolve(&search.chosen));
                if !subproblem.capacity_binds && model.allows(&search.chosen) {
                    return Decision::Feasible(subproblem.opening(columns, rng));
                }
                self.earlier_work += search.work;
                self.stage = if subproblem.capacity_binds {
                    capacitated_stage(subproblem, self.limits, &columns, rng)
                } else {
                    covering_stage(model, *left, greedy_from(model, &search.chosen, Units::MAX))
                };
            }
            (Stage::Capacitated(search), _) => {
                if search.best.served() >= subproblem.need {
                    return Decision::Feasible(search.best.clone());
                } else if search.bound < subproblem.need {
                    return Decision::Infeasible;
                }
                search.step(&subproblem.capacitated, rng, is_cancelled);
            }
            (Stage::Infeasible, _) => return Decision::Infeasible,
            // These stages begin only on a presolved model, and could decide nothing without one.
            (Stage::Covering(..) | Stage::FullCover(..), None) => {}
        }
        Decision::Undecided
    }
}

fn covering_stage(model: MaxCover, limits: SiteLimits, start: Selection) -> Stage {
    let mut search = UncapacitatedSolver::new(model, Annealing::default());
    search.adopt(start);
    Stage::Covering(limits, Box::new(search))
}

fn capacitated_stage(
    subproblem: &Subproblem,
    limits: SiteLimits,
    start: &[u32],
    rng: &mut Rng,
) -> Stage {
    let capacitated = &subproblem.capacitated;
    let start = trimmed(capacitated.split(capacitated.fitted(limits)), start);
    let mut search = GeneralCapacitySolver::new(capacitated, limits, &start, rng);
    search.may_branch = false;
    if subproblem.needs_all() {
        search.require_all_rows();
    }
    Stage::Capacitated(Box::new(search))
}
