//! The start and the annealing step of `refill`, which is coverlab's own method.
//!
//! The search starts from a greedy layout. An iteration is about a millisecond of
//! [moves](super::moves), unless it is the turn of a bound or of the [set
//! packing](crate::covering::set_packing).

use std::collections::BinaryHeap;

use super::picks::pick_neighbour;
use super::{
    CoolingCycles, Ejections, Layout, Move, RefillParams, Refiller, pick_slot, pick_target,
};
use crate::covering::matrix::PairLists;
use crate::engine::Run;
use crate::model::Feature::*;
use crate::model::{Covering, Feature, Site, Units};
use crate::util::{Rng, Temperature};

/// Above this many customers, copying out each improvement would cost more than finding it.
const EAGER_CUSTOMERS: usize = 3000;
/// The share of the relocations that go to a site in the support of the relaxation.
const SUPPORT_SHARE: f64 = 0.5;

pub(crate) struct Refill {
    pub(crate) lists: PairLists,
    refiller: Refiller,
    pub(crate) params: RefillParams,
}

impl Refill {
    /// The features that `refill`'s moves and bounds support: all sites must have the same
    /// capacity.
    pub(crate) const SUPPORTED: &[Feature] =
        &[ExistingSites, SingleSource, Capacity, SiteCosts, SiteRadii];

    pub(crate) fn new(problem: &Covering, params: RefillParams) -> Self {
        Self {
            lists: PairLists::new(problem),
            refiller: Refiller::new(params.fill),
            params,
        }
    }

    /// Opens the existing sites, and then repeatedly the site with the most unserved demand in
    /// range.
    pub(crate) fn open_greedily(&mut self, rng: &mut Rng) -> Layout {
        let (lists, mut layout) = (&self.lists, Layout::empty(&self.lists));
        let demands = lists.demand_in_range.iter().copied();
        let mut queue: BinaryHeap<_> = demands.zip((0..).map(Site::new)).collect();
        let mut existing = lists.problem.territory.existing().iter().copied();
        while layout.sites.len() < lists.problem.facilities {
            let fullest = || pop_fullest(&mut queue, lists, &layout);
            let Some(site) = existing.next().or_else(fullest) else {
                break;
            };
            let slot = layout.add_slot(lists, site);
            self.refiller.top_up(lists, &mut layout, slot, rng);
        }
        self.refiller.take_work();
        layout
    }

    /// The gap between the incumbent and the bound, in multiples of the demands' common divisor.
    pub(crate) fn gap(&self, run: &Run) -> Units {
        (run.bound() - run.best().unwrap_or(0)) / self.lists.divisor
    }

    /// Tries one move, and returns its work.
    #[inline]
    pub(crate) fn make_move(
        &mut self,
        layout: &mut Layout,
        schedule: &mut CoolingCycles,
        support: &[Site],
        gap: Units,
        run: &mut Run,
    ) -> u64 {
        let (lists, rng) = (&self.lists, run.rng());
        let ejections = Ejections {
            steals: self.params.steals,
            chain: self.params.chain,
        };
        let temperature = if self.params.anneal {
            schedule.next(layout, gap, rng)
        } else {
            0.0
        };
        let tolerance = Temperature(temperature).tolerance(rng);
        let (slot, target) = self.pick_move(layout, support, rng);
        let tried = Move {
            slot,
            target,
            ejections,
            tolerance,
        };
        let is_accepted = self.refiller.try_move(lists, layout, tried, rng);
        if is_accepted && lists.customer_count() <= EAGER_CUSTOMERS {
            layout.offer(lists, run);
        }
        self.refiller.take_work()
    }

    /// Picks the slot to refill, and its new site if the move is a relocation.
    fn pick_move(&self, layout: &Layout, support: &[Site], rng: &mut Rng) -> (usize, Option<Site>) {
        let lists = &self.lists;
        if !rng.chance(self.params.relocation) {
            return (pick_slot(layout, rng), None);
        }
        let (slot, target) = if !support.is_empty() && rng.chance(SUPPORT_SHARE) {
            let site = rng.pick(support);
            let slot = pick_neighbour(lists, layout, site, rng);
            (slot, (!layout.is_open(site)).then_some(site))
        } else {
            let slot = pick_slot(layout, rng);
            (slot, pick_target(lists, layout, slot, rng))
        };
        (slot, target.filter(|_| slot >= lists.first_movable()))
    }
}

/// The closed site with the most unserved demand in range. That demand only falls, so an entry at
/// the top of the queue is the best if it is still up to date.
fn pop_fullest(
    queue: &mut BinaryHeap<(Units, Site)>,
    lists: &PairLists,
    layout: &Layout,
) -> Option<Site> {
    while let Some((noted, site)) = queue.pop() {
        if layout.is_open(site) {
            continue;
        }
        let free = layout.free_demand(lists, site);
        if free == noted {
            return Some(site);
        }
        queue.push((free, site));
    }
    None
}
