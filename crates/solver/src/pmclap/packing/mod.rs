//! Packing customers into sites by subset sums: the moves that `refill` anneals and that `alns` allocates with.

mod layout;
mod moves;
mod picks;
mod subset_sum;

pub(crate) use layout::Layout;
pub(crate) use moves::{Fill, Packer, Reach};
pub(crate) use picks::{pick_neighbour, pick_slot, pick_target};
pub(crate) use subset_sum::sorted_sums;

use crate::model::coverage::Coverage;
use crate::model::demands::Units;
use crate::{Covering, Site};

/// A problem in the form that packing and bounds work on. Amounts are in multiples of the demands' divisor.
pub(crate) struct Ground {
    pub(crate) problem: Covering,
    pub(crate) coverage: Coverage,
    /// Zero for a customer too large for any site.
    pub(crate) demands: Vec<Units>,
    pub(crate) capacity: Units,
    pub(crate) divisor: Units,
    /// The demand in range of each site.
    pub(crate) in_range: Vec<Units>,
}

impl Ground {
    pub(crate) fn new(problem: &Covering) -> Self {
        let (all, room) = (problem.territory.demands(), problem.room());
        let (coverage, divisor) = (Coverage::new(problem.territory(), problem.radius), all.divisor());
        let demands: Vec<Units> =
            all.units().iter().map(|&units| if units <= room { units / divisor } else { 0 }).collect();
        let sum = |site| coverage.by_site.get(site).iter().map(|customer| demands[customer.index()]).sum();
        let in_range = (0..coverage.by_site.len()).map(sum).collect();
        Self { problem: problem.clone(), coverage, demands, capacity: room / divisor, divisor, in_range }
    }

    /// No load of the site is above this.
    #[inline]
    pub(crate) fn ceiling(&self, site: Site) -> Units {
        self.in_range[site.index()].min(self.capacity)
    }

    /// The first slot whose site may move.
    pub(crate) fn first_movable(&self) -> usize {
        self.problem.territory.existing().len()
    }

    /// The lesser of the `p` highest ceilings and all the demand that some site reaches, in the problem's units.
    pub(crate) fn reach_bound(&self) -> Units {
        let reached = |(at, _): &(usize, &Units)| !self.coverage.by_customer.get(*at).is_empty();
        let reachable: Units = self.demands.iter().enumerate().filter(reached).map(|(_, demand)| demand).sum();
        let mut ceilings: Vec<Units> = (0..self.in_range.len()).map(|site| self.ceiling(Site::new(site))).collect();
        let facilities = self.problem.facilities;
        ceilings.select_nth_unstable_by_key(facilities - 1, |ceiling| -ceiling);
        ceilings[..facilities].iter().fold(0, |sum: Units, &ceiling| sum.saturating_add(ceiling)).min(reachable)
            * self.divisor
    }
}
