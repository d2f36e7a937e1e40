//! The problem as families of sets, and the way back from those to a solution.

use std::cell::OnceCell;

use crate::engine::Run;
use crate::model::{Covering, Units};
use crate::toolbox::family::{DROPPED, Reach, Restriction};
use crate::toolbox::tandem::{Assignment, Choice, Presolved, Uncapacitated};

/// Amounts are in multiples of the divisor.
pub(super) struct Map {
    problem: Covering,
    pub(super) reach: Reach,
    pub(super) capacity: Units,
    merged: OnceCell<Restriction>,
    presolved: OnceCell<Presolved>,
}

impl Map {
    pub(super) fn new(problem: &Covering) -> Self {
        let reach = Reach::new(problem);
        Self {
            problem: problem.clone(),
            capacity: problem.room() / reach.divisor,
            reach,
            merged: OnceCell::new(),
            presolved: OnceCell::new(),
        }
    }

    pub(super) fn is_capacity_idle(&self) -> bool {
        let weights = self.reach.family.set_weights();
        weights.iter().all(|&weight| weight <= self.capacity)
    }

    /// Whether there is more than one way to choose the sites.
    pub(super) fn has_choice(&self) -> bool {
        let facilities = self.problem.facilities;
        self.reach.existing.len() < facilities && facilities < self.reach.sites.len()
    }

    /// What the sites serve if each is full.
    pub(super) fn all_full(&self) -> Units {
        self.capacity
            .saturating_mul(self.problem.facilities as Units)
    }

    /// The problem without its capacity.
    pub(super) fn presolved(&self) -> &Presolved {
        self.presolved
            .get_or_init(|| Presolved::new(&self.reach, self.problem.facilities))
    }

    fn merged(&self) -> &Restriction {
        let family = &self.reach.family;
        self.merged
            .get_or_init(|| family.restricted(&family.sets().collect::<Vec<_>>(), &[]))
    }

    /// The problem with a row for each customer.
    pub(super) fn whole(&self) -> Choice<'_> {
        Choice {
            family: &self.reach.family,
            picks: self.problem.facilities,
            open: &self.reach.existing,
            capacity: Some(self.capacity),
        }
    }

    /// The problem in which customers may be divided, and so merged. It has the same sets.
    pub(super) fn divisible(&self) -> Choice<'_> {
        Choice {
            family: &self.merged().family,
            ..self.whole()
        }
    }

    /// From the prices of the merged rows, those of the customers.
    pub(super) fn unmerged(&self, prices: &[f32]) -> Vec<f32> {
        let price = |&row: &u32| {
            if row == DROPPED {
                1.0
            } else {
                prices[row as usize]
            }
        };
        self.merged().row_of.iter().map(price).collect()
    }

    pub(super) fn incumbent(&self, run: &Run) -> Units {
        run.best().unwrap_or(0) / self.reach.divisor
    }

    pub(super) fn offer(&self, assignment: &Assignment, run: &mut Run) {
        let (reach, problem) = (&self.reach, &self.problem);
        let served_by = || {
            let mut sites = vec![None; problem.territory.customer_count()];
            for (customer, &slot) in reach.customers.iter().zip(&assignment.owners) {
                let set = assignment.sets.get(slot as usize);
                sites[customer.index()] = set.map(|&set| reach.sites[set as usize]);
            }
            sites
        };
        run.offer(assignment.served() * reach.divisor, || {
            problem.solution(
                &reach.sites_of(&assignment.sets, problem.facilities),
                served_by,
            )
        });
    }

    /// Passes on the best solution and the bound of a run without the capacity.
    pub(super) fn report(&self, cover: &Uncapacitated, run: &mut Run) {
        let (model, family) = (self.presolved(), &self.reach.family);
        if run.best().is_none() || model.base + cover.best.served > self.incumbent(run) {
            let sets = model.restored(&self.reach, &cover.best.sets);
            let mut assignment = Assignment::empty(family, sets);
            assignment.pass(family, self.capacity, run.rng());
            self.offer(&assignment, run);
        }
        run.tighten((model.base + cover.bound) * self.reach.divisor);
    }
}
