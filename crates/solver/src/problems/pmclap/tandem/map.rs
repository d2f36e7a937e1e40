//! The problem as families of sets, and the way back from those to a solution.

use std::cell::OnceCell;

use crate::engine::Run;
use crate::model::{Covering, Units};
use crate::toolbox::family::Reach;
use crate::toolbox::tandem::{Assignment, Choice, Limits, Plain, Rooms, Uncapacitated};

/// Amounts are in multiples of the divisor.
pub(super) struct Map {
    problem: Covering,
    pub(super) rooms: Rooms,
    pub(super) limits: Limits,
    plain: OnceCell<Plain>,
}

impl Map {
    pub(super) fn new(problem: &Covering) -> Self {
        let rooms = Rooms::new(problem, Reach::new(problem), problem.terms.binding_costs());
        Self {
            problem: problem.clone(),
            limits: rooms.fitted(Limits::in_problem(problem)),
            rooms,
            plain: OnceCell::new(),
        }
    }

    pub(super) fn reach(&self) -> &Reach {
        &self.rooms.reach
    }

    /// Whether there is more than one way to choose the sites.
    pub(super) fn has_choice(&self) -> bool {
        let facilities = self.problem.facilities;
        self.reach().existing.len() < facilities && facilities < self.reach().sites.len()
    }

    /// What the sites serve if each is full.
    pub(super) fn all_full(&self) -> Units {
        (self.problem.room() / self.reach().divisor).saturating_mul(self.limits.picks as Units)
    }

    /// The problem without its capacity.
    pub(super) fn plain(&self) -> &Plain {
        let new = || Plain::new(self.reach(), self.rooms.costs.as_deref(), self.limits);
        self.plain.get_or_init(new)
    }

    pub(super) fn whole(&self) -> Choice<'_> {
        self.rooms.whole(self.limits)
    }

    pub(super) fn divisible(&self) -> Choice<'_> {
        self.rooms.divisible(self.limits)
    }

    pub(super) fn incumbent(&self, run: &Run) -> Units {
        run.best().unwrap_or(0) / self.reach().divisor
    }

    pub(super) fn offer(&self, assignment: &Assignment, run: &mut Run) {
        run.offer(assignment.served() * self.reach().divisor, || {
            self.rooms.solution(&self.problem, assignment)
        });
    }

    /// Passes on the best solution and the bound of a run without the capacity.
    pub(super) fn report(&self, cover: &Uncapacitated, run: &mut Run) {
        let (model, whole) = (&self.plain().model, self.whole());
        if run.best().is_none() || model.base + cover.best.served > self.incumbent(run) {
            let mut assignment = Assignment::empty(whole.family, model.restored(&cover.best.sets));
            assignment.pass(whole, run.rng());
            self.offer(&assignment, run);
        }
        run.tighten((model.base + cover.bound) * self.reach().divisor);
    }
}
