//! The MCLP as a family of sets, without what cannot matter: customers that existing sites cover or
//! that weigh nothing, and sites that cover only a part of what another covers.

use std::cmp::Reverse;

use crate::model::{Covering, Lists, RangeFinder, Site, Solution, Units};
use crate::toolbox::locality::spatial_order;

/// The search for dominated sets may look at this many times as many members as the sets have.
const DOMINANCE_EFFORT: usize = 20;

pub(super) struct Sets {
    problem: Covering,
    /// The site of each set.
    sites: Vec<Site>,
    /// The customers of each set.
    pub(super) members: Lists<u32>,
    /// The sets of each customer.
    pub(super) holders: Lists<u32>,
    /// The weight of each customer. They are numbered as the sets meet them, so that a set's are
    /// close in memory.
    pub(super) weights: Vec<Units>,
    /// What the existing sites cover.
    pub(super) base: Units,
    /// How many sets to choose.
    pub(super) picks: usize,
}

impl Sets {
    pub(super) fn new(problem: &Covering) -> Self {
        let territory = problem.territory();
        let (finder, mut found) = (RangeFinder::new(territory, problem.radius), Vec::new());
        for &site in territory.existing() {
            finder.find(site, &mut found);
        }
        let mut wanting = territory.demands().units().to_vec();
        let base = found
            .iter()
            .map(|customer| std::mem::take(&mut wanting[customer.index()]))
            .sum();
        let order = spatial_order(territory);
        let (mut numbers, mut weights) = (vec![None; wanting.len()], Vec::new());
        let all = Lists::build(order.len(), |at, members| {
            found.clear();
            finder.find(order[at], &mut found);
            for customer in &found {
                let (weight, number) = (wanting[customer.index()], &mut numbers[customer.index()]);
                if weight > 0 && number.is_none() {
                    *number = Some(weights.len() as u32);
                    weights.push(weight);
                }
                members.extend(*number);
            }
        });
        let kept = undominated(&all, weights.len());
        let members = Lists::build(kept.len(), |set, members| {
            members.extend_from_slice(all.get(kept[set]))
        });
        drop(all);
        let holders = members.transpose(
            weights.len(),
            |customer| customer as usize,
            |set| set as u32,
        );
        let sites: Vec<Site> = kept.into_iter().map(|at| order[at]).collect();
        let picks = sites
            .len()
            .min(problem.facilities - territory.existing().len());
        Self {
            problem: problem.clone(),
            sites,
            members,
            holders,
            weights,
            base,
            picks,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.sites.len()
    }

    /// The weight that some site can cover.
    pub(super) fn coverable(&self) -> Units {
        self.base + self.weights.iter().sum::<Units>()
    }

    /// The existing sites and those of `chosen`. Where all sets are too few, any others make up the
    /// number.
    pub(super) fn solution(&self, chosen: &[u32]) -> Solution {
        let mut sites = self.problem.territory.existing().to_vec();
        sites.extend(chosen.iter().map(|&set| self.sites[set as usize]));
        sites.sort_unstable();
        let spare = (0..)
            .map(Site::new)
            .filter(|site| sites.binary_search(site).is_err());
        let spare: Vec<_> = spare.take(self.problem.facilities - sites.len()).collect();
        sites.extend(spare);
        sites.sort();
        Solution::Sites(sites)
    }
}

/// The sets that are not empty and lie within no other that is kept, as far as a bounded effort
/// shows.
fn undominated(sets: &Lists<u32>, customers: usize) -> Vec<usize> {
    let firsts = Lists::build(sets.len(), |set, first| {
        first.extend(sets.get(set).first().copied())
    });
    let starting_at = firsts.transpose(customers, |customer: u32| customer as usize, |set| set);
    let mut kept: Vec<bool> = (0..sets.len())
        .map(|set| !sets.get(set).is_empty())
        .collect();
    let mut largest_first: Vec<usize> = (0..sets.len()).collect();
    largest_first.sort_by_key(|&set| Reverse(sets.get(set).len()));
    let (mut holder, mut effort) = (vec![usize::MAX; customers], 0);
    for large in largest_first {
        if !kept[large] || effort > DOMINANCE_EFFORT * sets.total() {
            continue;
        }
        for &customer in sets.get(large) {
            holder[customer as usize] = large;
        }
        for &small in sets
            .get(large)
            .iter()
            .flat_map(|&customer| starting_at.get(customer as usize))
        {
            if small != large && kept[small] {
                let shared = sets
                    .get(small)
                    .iter()
                    .rev()
                    .take_while(|&&customer| holder[customer as usize] == large)
                    .count();
                kept[small] = shared < sets.get(small).len();
                effort += shared;
            }
        }
    }
    (0..sets.len()).filter(|&set| kept[set]).collect()
}
