//! A covering problem as lists of the customers of each site and the sites of each customer. It has
//! one capacity for all sites, and nothing in it is merged or renumbered.

use crate::model::{Coverage, Covering, Customer, Site, Units};

/// Amounts are in multiples of the demands' `divisor`, which keeps tables small and bounds sharp.
pub(crate) struct PairLists {
    pub(crate) problem: Covering,
    pub(crate) coverage: Coverage,
    /// The demand of each customer, or 0 for a customer that is too large for any site.
    pub(crate) demands: Vec<Units>,
    pub(crate) capacity: Units,
    pub(crate) divisor: Units,
    /// The demand within the radius of each site.
    pub(crate) demand_in_range: Vec<Units>,
}

impl PairLists {
    pub(crate) fn new(problem: &Covering) -> Self {
        let (all, capacity) = (problem.territory.demands(), problem.effective_capacity());
        let coverage = Coverage::new(&problem.finder());
        let divisor = all.divisor();
        let servable = |&units: &Units| {
            if units <= capacity {
                units / divisor
            } else {
                0
            }
        };
        let demands: Vec<Units> = all.units().iter().map(servable).collect();
        let demand = |customer: &Customer| demands[customer.index()];
        let sum = |site| coverage.by_site.get(site).iter().map(demand).sum();
        let demand_in_range = (0..coverage.by_site.len()).map(sum).collect();
        Self {
            problem: problem.clone(),
            coverage,
            demands,
            capacity: capacity / divisor,
            divisor,
            demand_in_range,
        }
    }

    #[inline]
    pub(crate) fn site_count(&self) -> usize {
        self.demand_in_range.len()
    }

    #[inline]
    pub(crate) fn customer_count(&self) -> usize {
        self.demands.len()
    }

    /// The most that a site can serve: its capacity, or the demand in its range if that is less.
    #[inline]
    pub(crate) fn max_load(&self, site: Site) -> Units {
        self.demand_in_range[site.index()].min(self.capacity)
    }

    /// The first slot whose site may move. The existing sites hold those before it.
    pub(crate) fn first_movable(&self) -> usize {
        self.problem.territory.existing().len()
    }

    /// An upper bound in the problem's units: the lesser of the sum of the `p` highest
    /// [loads](Self::max_load), and all the demand in range of some site.
    pub(crate) fn coverage_bound(&self) -> Units {
        let has_a_site = |&customer: &usize| !self.coverage.by_customer.get(customer).is_empty();
        let reached = (0..self.customer_count()).filter(has_a_site);
        let coverable: Units = reached.map(|at| self.demands[at]).sum();
        let (sites, p) = (
            (0..self.site_count()).map(Site::new),
            self.problem.facilities,
        );
        let mut max_loads: Vec<Units> = sites.map(|site| self.max_load(site)).collect();
        max_loads.sort_unstable();
        let highest = max_loads
            .into_iter()
            .rev()
            .take(p)
            .fold(0, Units::saturating_add);
        highest.min(coverable) * self.divisor
    }
}
