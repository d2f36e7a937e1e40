//! A map whose sets have capacities: with a row for each customer, and with those rows merged that
//! the same sets hold, which is enough where they may be divided.

use std::cell::OnceCell;

use super::{Assignment, Capacity, Choice, Limits, Root, WholeTree};
use crate::model::{Covering, Lists, Site, Solution, Units};
use crate::toolbox::family::{DROPPED, Reach, Restriction};
use crate::toolbox::rng::Rng;

/// With more pairs in range than this, a tree gets through too few nodes to gain anything.
const MAX_TREE_PAIRS: usize = 80_000;
/// The passes in a row that may gain nothing before packing is given up.
const PATIENCE: u32 = 6;

/// Amounts of demand are in multiples of the divisor.
pub(crate) struct Rooms {
    pub(crate) reach: Reach,
    /// That of all sets, or else that of each.
    common: Units,
    capacities: Option<Vec<Units>>,
    /// That of each set, if they matter.
    pub(crate) costs: Option<Vec<Units>>,
    merged: OnceCell<Restriction>,
    holders: OnceCell<Lists<u32>>,
}

impl Rooms {
    /// `costs` has those of the sites, if they matter. Without a capacity, every set has room for
    /// all.
    pub(crate) fn new(problem: &Covering, reach: Reach, costs: Option<&[Units]>) -> Self {
        let common = problem.room() / reach.divisor;
        let of_sets = |capacities: &Vec<Units>| {
            let in_multiples = |capacity: Units| (capacity / reach.divisor).min(common);
            let capacities = reach.by_set(capacities).into_iter();
            capacities.map(in_multiples).collect()
        };
        Self {
            common,
            capacities: problem.terms.capacities.as_ref().map(of_sets),
            costs: costs.map(|costs| reach.by_set(costs)),
            reach,
            merged: OnceCell::new(),
            holders: OnceCell::new(),
        }
    }

    fn capacity(&self) -> Capacity<'_> {
        match &self.capacities {
            Some(capacities) => Capacity::Each(capacities),
            None => Capacity::Same(self.common),
        }
    }

    /// Whether no set has more weight than room.
    pub(crate) fn is_capacity_idle(&self) -> bool {
        let mut weights = self.reach.family.set_weights().into_iter().zip(0..);
        weights.all(|(weight, set)| weight <= self.capacity().of(set))
    }

    pub(crate) fn can_branch(&self) -> bool {
        self.reach.family.pair_count() <= MAX_TREE_PAIRS
    }

    pub(crate) fn fitted(&self, limits: Limits) -> Limits {
        limits.fitted(self.reach.sites.len(), self.costs.as_deref())
    }

    /// The problem with a row for each customer, within limits that are [fitted](Self::fitted).
    pub(crate) fn whole(&self, limits: Limits) -> Choice<'_> {
        Choice {
            open: &self.reach.existing,
            capacity: Some(self.capacity()),
            ..Choice::within(&self.reach.family, self.costs.as_deref(), limits)
        }
    }

    /// The problem in which customers may be divided, and so merged. It has the same sets.
    pub(crate) fn divisible(&self, limits: Limits) -> Choice<'_> {
        Choice {
            family: &self.merged().family,
            ..self.whole(limits)
        }
    }

    fn merged(&self) -> &Restriction {
        let family = &self.reach.family;
        self.merged
            .get_or_init(|| family.restricted(&family.sets().collect::<Vec<_>>(), &[]))
    }

    /// The sets of each customer's row.
    pub(crate) fn holders(&self) -> &Lists<u32> {
        self.holders.get_or_init(|| self.reach.family.holders())
    }

    /// A tree with whole customers that goes on from the relaxation of the divisible problem.
    pub(crate) fn tree(&self, limits: Limits, root: &Root, bound: Units) -> WholeTree {
        let price = |&row: &u32| match row {
            DROPPED => 1.0,
            row => root.relaxation.prices[row as usize],
        };
        let prices = self.merged().row_of.iter().map(price).collect();
        WholeTree::new(self.whole(limits), prices, root.relaxation.rate, bound)
    }

    /// Gives customers to some sites, in ascending order, until they serve a demand of `need`. None if
    /// that fails.
    pub(crate) fn packed(&self, sites: &[Site], need: Units, rng: &mut Rng) -> Option<Assignment> {
        let (family, sets) = (&self.reach.family, self.reach.sets_of(sites));
        let need = (need + self.reach.divisor - 1) / self.reach.divisor;
        let in_reach = family.covered(sets.iter().copied());
        if in_reach < need {
            return None;
        }
        let mut packed = Assignment::empty(family, sets);
        packed.insists = need == in_reach;
        packed.improve(self.whole(Limits::of(sites.len())), need, PATIENCE, rng);
        (packed.served() >= need).then_some(packed)
    }

    /// The site of each of `count` customers.
    pub(crate) fn sites_by_customer(&self, packed: &Assignment, count: usize) -> Vec<Option<Site>> {
        let mut sites = vec![None; count];
        for (customer, &slot) in self.reach.customers.iter().zip(&packed.owners) {
            let set = packed.sets.get(slot as usize);
            sites[customer.index()] = set.map(|&set| self.reach.sites[set as usize]);
        }
        sites
    }

    pub(crate) fn solution(&self, problem: &Covering, packed: &Assignment) -> Solution {
        let sites = self.reach.sites_of(&packed.sets, problem.fewest_sites());
        let count = problem.territory.customer_count();
        problem.solution(&sites, || self.sites_by_customer(packed, count))
    }
}
