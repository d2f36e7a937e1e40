//! Improves a solution under a capacity: who goes to which site, and where the sites stand.
//!
//! It alternates [reassignment](super::reassignment) of a few neighbouring sites at a time with a
//! move of each site to the best place for its own customers (Cooper 1964).

use super::ranking::Ranking;
use super::reassignment::{Choice, Reassignment};
use crate::model::{Lists, Site, Solution, Units};
use crate::util::{Rng, sort_by_float, sort_by_integer};

/// A customer may move to this many of its nearest open sites during a reassignment.
const MOST_CHOICES: usize = 8;
/// The most sites of a reassignment, by pass. Large regions move load far, and small ones fit
/// more often.
const REGION_SIZES: [usize; 4] = [32, 16, 8, 4];
/// The draws with which a region grows, for each site that it may have.
const GROWTH_DRAWS: usize = 20;
/// Reassignment ends after this many passes over the sites without an improvement.
const PATIENCE: usize = 40;
/// The tries to relieve a site that is too full.
const REPAIR_TRIES: usize = 4;

/// The open sites, each in a *slot*, and the slot that serves each row of the ranking's finder.
pub(super) struct CapacitatedPlan {
    sites: Vec<Site>,
    capacities: Vec<Units>,
    loads: Vec<Units>,
    demands: Vec<Units>,
    /// For each row, the slots in range with its travel to each, the nearest first.
    choices: Lists<Choice>,
    served_by: Vec<Option<Choice>>,
    /// The rows of each slot.
    members: Vec<Vec<u32>>,
    /// Whether each slot has been reassigned in this pass.
    visited: Vec<bool>,
}

impl CapacitatedPlan {
    /// The plan of a valid solution, [settled](Self::settle).
    pub(super) fn of(ranking: &Ranking, solution: &Solution) -> Self {
        let mut plan = Self::unserved(ranking, solution.sites());
        if let Solution::Allocation { assignment, .. } = solution {
            for (row, customer) in ranking.finder.customers.iter().enumerate() {
                plan.serve_from(row, assignment[customer.index()]);
            }
        }
        plan.settle();
        plan
    }

    /// The plan in which every row goes to its nearest site, however full that is.
    pub(super) fn nearest(ranking: &Ranking, sites: &[Site]) -> Self {
        let mut plan = Self::unserved(ranking, sites);
        for row in 0..plan.demands.len() {
            plan.assign(row, plan.choices.get(row).first().copied());
        }
        plan
    }

    fn unserved(ranking: &Ranking, sites: &[Site]) -> Self {
        let (finder, demands) = (&ranking.finder, ranking.demands());
        let uncapped = vec![f64::INFINITY; demands.len()];
        let columns = finder.columns(sites, &finder.caps(&uncapped));
        let of_slot = |slot: usize| {
            let (rows, travels) = columns.get(slot);
            let pairs = rows.iter().zip(travels);
            pairs.map(move |(&row, &travel)| (row as usize, Choice { slot, travel }))
        };
        let unsorted = Lists::grouped(demands.len(), (0..sites.len()).flat_map(of_slot));
        let choices = Lists::build(demands.len(), |row, choices| {
            let start = choices.len();
            choices.extend(unsorted.get(row));
            sort_by_float(&mut choices[start..], |choice: &Choice| choice.travel);
        });
        finder.count_work(100 * demands.len() + 30 * choices.total());
        let capacity = |&site: &Site| ranking.covering.capacity_units(site).unwrap_or(Units::MAX);
        Self {
            sites: sites.to_vec(),
            capacities: sites.iter().map(capacity).collect(),
            loads: vec![0; sites.len()],
            choices,
            served_by: vec![None; demands.len()],
            members: vec![Vec::new(); sites.len()],
            visited: vec![false; sites.len()],
            demands,
        }
    }

    pub(super) fn serves_all_in_reach(&self) -> bool {
        (0..self.demands.len())
            .all(|it| self.served_by[it].is_some() || self.choices.get(it).is_empty())
    }

    /// The plan as a solution. A customer with no demand goes to its nearest site in range.
    pub(super) fn solution(&self, ranking: &Ranking) -> Solution {
        let covering = &ranking.covering;
        covering.solution(&self.sites, || {
            let mut assignment = vec![None; covering.territory.customer_count()];
            if assignment.len() > self.demands.len() {
                assignment = covering
                    .service(&Solution::Sites(self.sites.clone()))
                    .assignment;
            }
            for (customer, choice) in ranking.finder.customers.iter().zip(&self.served_by) {
                assignment[customer.index()] = choice.map(|it| self.sites[it.slot]);
            }
            assignment
        })
    }

    fn serve_from(&mut self, row: usize, site: Option<Site>) {
        let mut choices = self.choices.get(row).iter().copied();
        self.assign(row, choices.find(|it| Some(self.sites[it.slot]) == site));
    }

    fn assign(&mut self, row: usize, choice: Option<Choice>) {
        if let Some(Choice { slot, .. }) = self.served_by[row] {
            self.loads[slot] -= self.demands[row];
            let members = &mut self.members[slot];
            if let Some(at) = members.iter().rposition(|&it| it as usize == row) {
                members.swap_remove(at);
            }
        }
        if let Some(Choice { slot, .. }) = choice {
            self.loads[slot] += self.demands[row];
            self.members[slot].push(row as u32);
        }
        self.served_by[row] = choice;
    }

    /// Moves rows until none passes a nearer site that has room for it, and none is unserved beside
    /// such a site.
    fn settle(&mut self) {
        let mut has_moved = true;
        while has_moved {
            has_moved = false;
            for row in (0..self.demands.len()).rev() {
                let now = self.served_by[row].map_or(f64::INFINITY, |it| it.travel);
                let nearer = self
                    .choices
                    .get(row)
                    .iter()
                    .take_while(|it| it.travel < now);
                let room = |slot: usize| self.capacities[slot] - self.loads[slot];
                if let Some(choice) = nearer
                    .copied()
                    .find(|it| room(it.slot) >= self.demands[row])
                {
                    self.assign(row, Some(choice));
                    has_moved = true;
                }
            }
        }
    }

    /// Relieves the sites that are too full, and returns whether all then fit.
    pub(super) fn repair(&mut self, ranking: &Ranking, rng: &mut Rng) -> bool {
        let is_repaired = (0..self.sites.len()).all(|slot| self.relieve(slot, ranking, rng));
        if is_repaired {
            self.settle();
        }
        is_repaired
    }

    /// Reassigns ever larger regions around a slot until its load fits, and returns whether it does.
    fn relieve(&mut self, slot: usize, ranking: &Ranking, rng: &mut Rng) -> bool {
        for attempt in 0..REPAIR_TRIES {
            if self.loads[slot] > self.capacities[slot] && !ranking.is_spent() {
                self.reassign_around(slot, 4 << attempt, ranking, rng);
            }
        }
        self.loads[slot] <= self.capacities[slot]
    }

    /// Improves the plan until it stalls or the work is spent, and leaves it settled.
    pub(super) fn improve(&mut self, ranking: &Ranking, rng: &mut Rng) {
        self.close_spare_sites(ranking, rng);
        let (mut stalled_for, mut may_move_sites) = (0, true);
        let mut pass = 0;
        while stalled_for < PATIENCE && !ranking.is_spent() {
            if may_move_sites && self.move_sites(ranking) {
                stalled_for = 0;
            }
            let size = REGION_SIZES[pass % REGION_SIZES.len()];
            pass += 1;
            let mut has_improved = false;
            let mut slots: Vec<usize> = (0..self.sites.len()).collect();
            rng.shuffle(&mut slots);
            self.visited.fill(false);
            for slot in slots {
                let is_nearest = |&row: &u32| {
                    let nearest = self.choices.get(row as usize)[0].travel;
                    self.served_by[row as usize].is_some_and(|it| it.travel <= nearest)
                };
                if !self.visited[slot]
                    && !self.members[slot].iter().all(is_nearest)
                    && !ranking.is_spent()
                {
                    has_improved |= self.reassign_around(slot, size, ranking, rng);
                }
            }
            self.settle();
            ranking.finder.count_work(20 * self.demands.len());
            stalled_for = if has_improved { 0 } else { stalled_for + 1 };
            // A move of the sites needs work left for the reassignment that follows it.
            may_move_sites = has_improved && ranking.work_left() > ranking.finder.work();
        }
    }

    /// Reassigns the rows of up to `size` slots, which grow from `first` through the choices of
    /// their rows. Returns whether that has made them fit, or travel less.
    fn reassign_around(
        &mut self,
        first: usize,
        size: usize,
        ranking: &Ranking,
        rng: &mut Rng,
    ) -> bool {
        let mut region = vec![first];
        for _ in 0..GROWTH_DRAWS * size {
            let members = &self.members[rng.pick(&region)];
            if region.len() < size && !members.is_empty() {
                let choices = self.choices.get(rng.pick(members) as usize);
                let slot =
                    choices[rng.below(choices.len().min(MOST_CHOICES / 2 + region.len() / 2))].slot;
                if !region.contains(&slot) {
                    region.push(slot);
                }
            }
        }
        for &slot in &region {
            self.visited[slot] = true;
        }
        let mut problem = Reassignment::new(
            region
                .iter()
                .map(|&it| self.capacities[it] - self.loads[it]),
        );
        let (mut rows, mut local) = (Vec::new(), Vec::new());
        for &row in region.iter().flat_map(|&slot| &self.members[slot]) {
            let (row, now) = (row as usize, self.served_by[row as usize]);
            let others = self.choices.get(row).iter().take(MOST_CHOICES).copied();
            local.clear();
            for choice in now.into_iter().chain(others.filter(|&it| Some(it) != now)) {
                let slot = region.iter().position(|&slot| slot == choice.slot);
                local.extend(slot.map(|slot| Choice { slot, ..choice }));
            }
            if local.len() > 1 {
                problem.add_row(self.demands[row], &local);
                rows.push(row);
            }
        }
        let better = problem.solve(rng, &|| ranking.clock.cancelled());
        let members: usize = region.iter().map(|&slot| self.members[slot].len()).sum();
        ranking
            .finder
            .count_work(problem.work + 200 * size + 50 * members);
        let Some(better) = better else {
            return false;
        };
        for (row, choice) in rows.into_iter().zip(better) {
            let choice = Some(Choice {
                slot: region[choice.slot],
                ..choice
            });
            if self.served_by[row] != choice {
                self.assign(row, choice);
            }
        }
        true
    }

    /// Closes each new site that costs something, the dearest first, if the others can take its
    /// rows.
    fn close_spare_sites(&mut self, ranking: &Ranking, rng: &mut Rng) {
        if !ranking.may_close_sites() {
            return;
        }
        let mut slots: Vec<usize> = (0..self.sites.len()).collect();
        sort_by_integer(&mut slots, |&slot| -ranking.cost_of(self.sites[slot]));
        let mut sites: Vec<Option<Site>> = self.sites.iter().copied().map(Some).collect();
        let work_to_keep = ranking.work_left() / 2;
        for slot in slots {
            let (site, capacity) = (self.sites[slot], self.capacities[slot]);
            if ranking.cost_of(site) == 0 || ranking.covering.territory.is_existing(site) {
                continue;
            }
            let has_another = |&row: &u32| {
                let mut choices = self.choices.get(row as usize).iter();
                choices.any(|it| it.slot != slot && sites[it.slot].is_some())
            };
            let is_affordable = ranking.work_left() > work_to_keep || self.loads[slot] == 0;
            if is_affordable && self.members[slot].iter().all(has_another) {
                self.capacities[slot] = 0;
                if self.relieve(slot, ranking, rng) {
                    sites[slot] = None;
                } else {
                    self.capacities[slot] = capacity;
                }
            }
        }
        if sites.contains(&None) {
            self.replace_sites(&sites, ranking);
        }
    }

    /// Moves each new site to the closed site that can serve all its rows at the least cost, and
    /// then with the least travel. Returns whether any has moved.
    fn move_sites(&mut self, ranking: &Ranking) -> bool {
        let (finder, covering) = (&ranking.finder, &ranking.covering);
        if self.sites.len() == covering.territory.existing().len() {
            return false;
        }
        let mut best: Vec<_> = self
            .sites
            .iter()
            .map(|&it| (ranking.cost_of(it), 0.0))
            .collect();
        for choice in self.served_by.iter().flatten() {
            best[choice.slot].1 += choice.travel;
        }
        let mut sites: Vec<Option<Site>> = self.sites.iter().copied().map(Some).collect();
        let mut is_open = vec![false; covering.territory.site_count()];
        for site in &self.sites {
            is_open[site.index()] = true;
        }
        let uncapped = vec![f64::INFINITY; self.demands.len()];
        let (caps, work_to_keep) = (finder.caps(&uncapped), ranking.work_left() / 2);
        // For each slot, the number of its rows that a site has in range, and their travel.
        let (mut reached, mut found) = (vec![(0, 0.0); sites.len()], Vec::new());
        for site in (0..is_open.len()).filter(|&it| !is_open[it]).map(Site::new) {
            if ranking.work_left() <= work_to_keep || ranking.clock.cancelled() {
                break;
            }
            finder.find(site, &caps, &mut found);
            finder.count_work(50 + 5 * found.len());
            let slot_of = |pair: &(u32, f64)| Some(self.served_by[pair.0 as usize]?.slot);
            for pair in &found {
                if let Some(slot) = slot_of(pair) {
                    reached[slot] = (reached[slot].0 + 1, reached[slot].1 + pair.1);
                }
            }
            let mut is_taken = false;
            for slot in found.iter().filter_map(slot_of) {
                let (count, travel) = std::mem::take(&mut reached[slot]);
                let can_replace = count == self.members[slot].len()
                    && covering.capacity_units(site) >= Some(self.loads[slot])
                    && !covering.territory.is_existing(self.sites[slot]);
                if can_replace && !is_taken && (ranking.cost_of(site), travel) < best[slot] {
                    (best[slot], sites[slot]) = ((ranking.cost_of(site), travel), Some(site));
                    is_taken = true;
                }
            }
        }
        let has_moved = sites
            .iter()
            .zip(&self.sites)
            .any(|(new, old)| *new != Some(*old));
        if has_moved {
            self.replace_sites(&sites, ranking);
        }
        has_moved
    }

    /// Gives each slot another site, or closes it if it is empty, and settles the plan.
    fn replace_sites(&mut self, sites: &[Option<Site>], ranking: &Ranking) {
        let open: Vec<Site> = sites.iter().flatten().copied().collect();
        let mut plan = Self::unserved(ranking, &open);
        for (row, choice) in self.served_by.iter().enumerate() {
            plan.serve_from(row, choice.and_then(|it| sites[it.slot]));
        }
        plan.settle();
        *self = plan;
    }
}
