//! A covering problem as lists of the customers of each site and the sites of each customer. It has
//! one capacity for all sites, and nothing in it is merged or renumbered.

use crate::model::{Coverage, Covering, Site, Units};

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
        let (coverage, divisor) = (
            Coverage::new(problem.territory(), problem.radius),
            all.divisor(),
        );
        let demands: Vec<Units> = all
            .units()
            .iter()
            .map(|&units| {
                if units <= capacity {
                    units / divisor
                } else {
                    0
                }
            })
            .collect();
        let sum = |site| {
            coverage
                .by_site
                .get(site)
                .iter()
                .map(|customer| demands[customer.index()])
                .sum()
        };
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
    pub(crate) fn ceiling(&self, site: Site) -> Units {
        self.demand_in_range[site.index()].min(self.capacity)
    }

    /// The first slot whose site may move. The existing sites hold those before it.
    pub(crate) fn first_movable(&self) -> usize {
        self.problem.territory.existing().len()
    }

    /// An upper bound in the problem's units: the lesser of the sum of the `p` highest ceilings,
    /// and all the demand in range of some site.
    pub(crate) fn coverage_bound(&self) -> Units {
        let has_a_site = |&customer: &usize| !self.coverage.by_customer.get(customer).is_empty();
        let coverable: Units = (0..self.customer_count())
            .filter(has_a_site)
            .map(|at| self.demands[at])
            .sum();
        let mut ceilings: Vec<Units> = (0..self.site_count())
            .map(|site| self.ceiling(Site::new(site)))
            .collect();
        let facilities = self.problem.facilities;
        ceilings.select_nth_unstable_by_key(facilities - 1, |ceiling| -ceiling);
        let highest = ceilings[..facilities]
            .iter()
            .copied()
            .fold(0, Units::saturating_add);
        highest.min(coverable) * self.divisor
    }
}
