//! The words of a report that depend on whether more or less is better.

use coverlab_runner::Plan;
use coverlab_solver::Sense;

#[derive(Clone, Copy)]
pub(crate) struct Terms {
    /// Where a worse and a better value lie, as in "a run lies below the best known value".
    pub behind: &'static str,
    pub ahead: &'static str,
    /// What a worse and a better value are, as in "our mean is lower".
    pub worse: &'static str,
    pub better: &'static str,
    /// The kind of bound, bare and with its article, and which of several is the tightest.
    pub bound: &'static str,
    pub a_bound: &'static str,
    pub tightest: &'static str,
    /// What a failed run counts as, and the gap that this gives it.
    pub failure: &'static str,
    pub failure_gap: &'static str,
}

const MAXIMISING: Terms = Terms {
    behind: "below",
    ahead: "above",
    worse: "lower",
    better: "higher",
    bound: "upper bound",
    a_bound: "an upper bound",
    tightest: "smallest",
    failure: "an objective of 0",
    failure_gap: "a gap of 100%",
};

const MINIMISING: Terms = Terms {
    behind: "above",
    ahead: "below",
    worse: "higher",
    better: "lower",
    bound: "lower bound",
    a_bound: "a lower bound",
    tightest: "largest",
    failure: "the worst possible solution",
    failure_gap: "the largest possible gap",
};

const MIXED: Terms = Terms {
    behind: "behind",
    ahead: "ahead of",
    worse: "worse",
    better: "better",
    bound: "bound",
    a_bound: "a bound",
    tightest: "tightest",
    ..MINIMISING
};

impl Terms {
    pub(crate) fn of(plan: &Plan) -> Self {
        let has = |sense: Sense| {
            plan.instances
                .iter()
                .any(|instance| instance.problem.objective().sense == sense)
        };
        let mut terms = match (has(Sense::Max), has(Sense::Min)) {
            (_, false) => MAXIMISING,
            (false, true) => MINIMISING,
            (true, true) => MIXED,
        };
        if plan
            .instances
            .iter()
            .any(|it| it.problem.custom().is_some())
        {
            terms.failure = "no better than the worst run on its instance";
            terms.failure_gap = "a gap of 100% or more";
        }
        terms
    }
}
