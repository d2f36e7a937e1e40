//! `lscp` as a parametric problem (Toregas et al. 1971). A threshold is a number of sites, or where
//! sites have costs, a budget. All thresholds share one matrix.

use std::rc::Rc;

use super::maximum_coverage::meet_or_refuse;
use super::problem::{CustomerSample, Restriction};
use super::subproblem::Subproblem;
use super::{FirstSolution, Incumbent, ParametricProblem};
use crate::covering::heuristics::Assignment;
use crate::covering::matrix::{Incidence, SiteLimits};
use crate::error::Error;
use crate::model::{CoveringModel, Demands, Infeasibility, Units};
use crate::util::{CancelCheck, Rng};

pub(super) struct LeastCost {
    model: CoveringModel,
    subproblem: Rc<Subproblem>,
    /// The greatest common divisor of the costs. The subproblem has its costs in multiples of this.
    unit: Units,
}

impl LeastCost {
    pub(super) fn new(model: &CoveringModel) -> Self {
        let unit = model.site_costs().map_or(1, Demands::divisor);
        let in_multiples = |costs: &Demands| costs.units().iter().map(|cost| cost / unit).collect();
        let costs: Option<Vec<Units>> = model.site_costs().map(in_multiples);
        let (covering, incidence) = (&model.covering, Incidence::new(&model.covering));
        let subproblem = Subproblem::new(
            covering,
            incidence,
            model.need,
            costs.as_deref(),
            &mut || false,
        );
        Self {
            model: model.clone(),
            subproblem: Rc::new(subproblem),
            unit,
        }
    }

    /// A solution with no limit on its cost, or a refusal that gives the reason `why`.
    pub(super) fn at_any_cost(&self, why: Infeasibility) -> Result<Incumbent, Error> {
        let all = self.limits(self.model.objective_total() / self.unit);
        meet_or_refuse(&self.model, &self.subproblem, all, why).map(|found| self.pruned(found))
    }

    /// A solution without the sites that it does not need, with its cost.
    fn pruned(&self, mut found: Assignment) -> Incumbent {
        self.subproblem.prune(&mut found);
        let (model, mut covering) = (&self.subproblem.capacitated, self.model.covering.clone());
        let cost = |&column: &u32| model.costs.as_ref().map_or(1, |all| all[column as usize]);
        covering.facilities = found.columns.len();
        Incumbent {
            value: found.columns.iter().map(cost).sum(),
            solution: found.solution(&model.incidence, &covering),
        }
    }
}

impl ParametricProblem for LeastCost {
    fn first_solution(&self) -> Result<FirstSolution, Error> {
        let by = match self.model.covering.attributes.separation {
            None => " with every site open",
            Some(_) => " by sites that keep the separation",
        };
        let first = self.at_any_cost(Infeasibility::unknown(by))?;
        Ok(FirstSolution {
            // A greedy solution is seldom a third above the relaxation.
            hint: first.value - first.value / 4,
            top: first.value,
            first,
            bound: self.model.simple_bound(),
            sample: None,
        })
    }

    fn unit(&self) -> Units {
        self.unit
    }

    fn shares_subproblem(&self) -> bool {
        true
    }

    fn subproblem(&self, _: &Restriction, _: CancelCheck) -> Rc<Subproblem> {
        self.subproblem.clone()
    }

    fn limits(&self, threshold: Units) -> SiteLimits {
        match self.subproblem.capacitated.costs {
            None => SiteLimits::of(threshold as usize),
            Some(_) => SiteLimits {
                p: self.model.covering.facilities,
                budget: Some(threshold),
            },
        }
    }

    fn score(
        &self,
        _: &Subproblem,
        found: Assignment,
        _: Units,
        _: &mut CustomerSample,
    ) -> Option<Incumbent> {
        Some(self.pruned(found))
    }

    fn repair(
        &self,
        subproblem: &Subproblem,
        columns: &[u32],
        between: [Units; 2],
        rng: &mut Rng,
    ) -> Option<Incumbent> {
        let found = subproblem.greedy(columns, self.limits(between[1]), rng)?;
        Some(self.pruned(found))
    }
}
