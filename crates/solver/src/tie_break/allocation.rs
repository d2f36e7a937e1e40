//! Improves a solution under a capacity: who goes to which site, and where the sites stand.
//!
//! It alternates [reassignment](super::reassignment) of a few neighbouring sites at a time with a
//! move of each site to the best place for its own customers (Cooper 1964).

use super::ranking::Ranking;
use super::reassignment::{Choice, Reassignment};
use crate::model::{Lists, Site, Solution, Units};
use crate::problems::pmedian::Columns;
use crate::util::{Rng, sort_by_float, sort_by_integer, sort_distinct};

/// A customer may move to this many of its nearest open sites during a reassignment.
const MOST_CHOICES: usize = 8;
/// The passes that take turns, each with the most sites of a region. Large regions move load far,
/// and small ones fit more often.
const PASSES: [(usize, Moving); 6] = [
    (1, Moving::All),
    (32, Moving::Served),
    (16, Moving::Served),
    (4, Moving::All),
    (8, Moving::Served),
    (4, Moving::Served),
];
/// The draws with which a region grows, for each site that it may have.
const GROWTH_DRAWS: usize = 20;
/// Reassignment ends after this many passes over the sites without an improvement.
const PATIENCE: usize = 48;
/// The tries to relieve a site that is too full.
const REPAIR_TRIES: usize = 4;

/// The customers that a reassignment may move.
#[derive(Clone, Copy, PartialEq)]
enum Moving {
    Served,
    All,
}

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
    /// The rows in range of each slot.
    in_range: Columns,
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
            let own: &mut [Choice] = &mut choices[start..];
            sort_by_float(own, |choice| choice.travel);
            // The travels of a very light row are rounded to the same number.
            if own.windows(2).any(|pair| pair[0].travel == pair[1].travel) {
                let (territory, customer) = (ranking.covering.territory(), finder.customers[row]);
                sort_by_float(own, |choice| {
                    territory.distance(sites[choice.slot], customer)
                });
            }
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
            in_range: columns,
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
                let choices = self.choices.get(row).iter().copied();
                let mut nearer = choices.take_while(|&it| Some(it) != self.served_by[row]);
                let room = |slot: usize| self.capacities[slot] - self.loads[slot];
                if let Some(choice) = nearer.find(|it| room(it.slot) >= self.demands[row]) {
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
                let region = self.region_around(slot, 4 << attempt, rng);
                self.reassign(&region, Moving::Served, ranking, rng);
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
            let has_improved = self.pass_over_regions(PASSES[pass % PASSES.len()], ranking, rng);
            pass += 1;
            self.settle();
            ranking.finder.count_work(20 * self.demands.len());
            stalled_for = if has_improved { 0 } else { stalled_for + 1 };
            // A move of the sites needs work left for the reassignment that follows it.
            may_move_sites = has_improved && ranking.work_left() > ranking.finder.work();
        }
    }

    /// Reassigns a region around each slot that might gain, and returns whether any has.
    fn pass_over_regions(
        &mut self,
        (size, who): (usize, Moving),
        ranking: &Ranking,
        rng: &mut Rng,
    ) -> bool {
        let mut slots: Vec<usize> = (0..self.sites.len()).collect();
        rng.shuffle(&mut slots);
        let (mut is_visited, mut has_improved) = (vec![false; slots.len()], false);
        for slot in slots {
            let is_further = |&row: &u32| {
                let nearest = self.choices.get(row as usize)[0].travel;
                self.served_by[row as usize].is_some_and(|it| it.travel > nearest)
            };
            let may_gain = match who {
                Moving::Served => self.members[slot].iter().any(is_further),
                Moving::All => self.unserved_in_range(slot).next().is_some(),
            };
            if may_gain && !is_visited[slot] && !ranking.is_spent() {
                let region = self.region_around(slot, size, rng);
                for &slot in &region {
                    is_visited[slot] = true;
                }
                has_improved |= self.reassign(&region, who, ranking, rng);
            }
        }
        has_improved
    }

    fn unserved_in_range(&self, slot: usize) -> impl Iterator<Item = u32> {
        let rows = self.in_range.get(slot).0.iter().copied();
        rows.filter(|&row| self.served_by[row as usize].is_none())
    }

    /// Up to `size` slots, which grow from `first` through the choices of their rows.
    fn region_around(&self, first: usize, size: usize, rng: &mut Rng) -> Vec<usize> {
        let mut region = vec![first];
        for _ in 0..GROWTH_DRAWS * size {
            let members = &self.members[rng.pick(&region)];
            if region.len() < size && !members.is_empty() {
                let choices = self.choices.get(rng.pick(members) as usize);
                let nearest = choices.len().min((MOST_CHOICES + region.len()) / 2);
                let slot = choices[rng.below(nearest)].slot;
                if !region.contains(&slot) {
                    region.push(slot);
                }
            }
        }
        region
    }

    /// Reassigns the rows of some slots. Returns whether that has made them fit, or travel less.
    ///
    /// Unserved rows take part as those of one more slot, which is full and takes no travel. So a
    /// near row may replace far ones, and no less demand is served.
    fn reassign(
        &mut self,
        region: &[usize],
        who: Moving,
        ranking: &Ranking,
        rng: &mut Rng,
    ) -> bool {
        let mut rooms: Vec<Units> = region
            .iter()
            .map(|&it| self.capacities[it] - self.loads[it])
            .collect();
        let mut rows: Vec<u32> = region
            .iter()
            .flat_map(|&it| &self.members[it])
            .copied()
            .collect();
        let nowhere = (who == Moving::All).then_some(Choice {
            slot: region.len(),
            travel: 0.0,
        });
        if who == Moving::All {
            rooms.push(0);
            rows.extend(region.iter().flat_map(|&slot| self.unserved_in_range(slot)));
            sort_distinct(&mut rows);
        }
        ranking
            .finder
            .count_work(200 * region.len() + 50 * rows.len());
        let (mut problem, mut local) = (Reassignment::new(rooms), Vec::new());
        rows.retain(|&row| {
            let now = self.served_by[row as usize];
            let others = self
                .choices
                .get(row as usize)
                .iter()
                .take(MOST_CHOICES)
                .copied();
            local.clear();
            local.extend(nowhere.filter(|_| now.is_none()));
            for choice in now.into_iter().chain(others.filter(|&it| Some(it) != now)) {
                let slot = region.iter().position(|&slot| slot == choice.slot);
                local.extend(slot.map(|slot| Choice { slot, ..choice }));
            }
            local.extend(nowhere.filter(|_| now.is_some()));
            if local.len() > 1 {
                problem.add_row(self.demands[row as usize], &local);
            }
            local.len() > 1
        });
        let better = problem.solve(rng, &|| ranking.clock.cancelled());
        ranking.finder.count_work(problem.work);
        let Some(better) = better else {
            return false;
        };
        for (row, choice) in rows.into_iter().zip(better) {
            let choice = region
                .get(choice.slot)
                .map(|&slot| Choice { slot, ..choice });
            if self.served_by[row as usize] != choice {
                self.assign(row as usize, choice);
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
            let in_the_way = ranking.in_the_way(site, |it| sites.contains(&Some(it)));
            let mut is_taken = false;
            for slot in found.iter().filter_map(slot_of) {
                let (count, travel) = std::mem::take(&mut reached[slot]);
                let can_replace = count == self.members[slot].len()
                    && covering.capacity_units(site) >= Some(self.loads[slot])
                    && !covering.territory.is_existing(self.sites[slot])
                    && in_the_way.iter().all(|&it| Some(it) == sites[slot]);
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
