//! A value to measure others against, with the sense that says which side of it is worse.

use coverlab_solver::{Problem, Sense};

use crate::stats::snap;

/// Two values that differ by this share are the same, give or take the rounding of a sum of
/// decimals.
const ROUNDING: f64 = 1e-12;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Goal {
    pub sense: Sense,
    pub value: f64,
    /// If the goal is 0, the shortfall that is a gap of 100%. Without it, every shortfall is.
    pub whole_gap: Option<f64>,
}

impl Goal {
    pub(crate) const fn new(sense: Sense, value: f64) -> Self {
        Self {
            sense,
            value,
            whole_gap: None,
        }
    }

    /// Whether `value` is at least as good.
    pub(crate) fn is_reached_by(self, value: f64) -> bool {
        self.sense.shortfall(value, self.value) <= ROUNDING * self.value.abs()
    }

    /// How much worse `value` is, in percent of the goal's absolute value.
    pub(crate) fn gap(self, value: f64) -> f64 {
        let is_reached = self.is_reached_by(value);
        if self.value == 0.0 {
            let share = self
                .whole_gap
                .map_or(1.0, |whole| self.sense.shortfall(value, 0.0) / whole);
            return if is_reached { 0.0 } else { snap(100.0 * share) };
        }
        if is_reached && (Self { value, ..self }).is_reached_by(self.value) {
            return 0.0;
        }
        snap(100.0 * self.sense.shortfall(value, self.value) / self.value.abs())
    }

    /// The goal that is worse by a gap of `percent`.
    pub(crate) fn eased(self, percent: f64) -> Self {
        let percent = percent * self.value.signum();
        let factor = match self.sense {
            Sense::Max => 1.0 - percent / 100.0,
            Sense::Min => 1.0 + percent / 100.0,
        };
        Self {
            value: self.value * factor,
            ..self
        }
    }
}

/// The objective that a failed run counts as. For a built-in problem no solution is worse: it
/// serves nothing, or it takes all there is. A custom problem has no such value, so this is the one
/// with a gap of 100% to the `best`, or the worst of those `reached` if that is worse still.
pub(crate) fn worst_objective(
    problem: &Problem,
    best: Option<f64>,
    reached: impl Iterator<Item = f64>,
) -> f64 {
    let sense = problem.objective().sense;
    if problem.custom().is_none() {
        return match sense {
            Sense::Max => 0.0,
            Sense::Min => problem.total(),
        };
    }
    let best = best.unwrap_or(1.0);
    let missed = Goal::new(sense, best).eased(100.0).value;
    match reached.fold(missed, |worst, value| sense.worse(worst, value)) {
        worst if worst == best => sense.worse(-1.0, 1.0),
        worst => worst,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_goal_below_zero_has_its_worse_side_where_any_other_has() {
        let [most, least] = [Sense::Max, Sense::Min].map(|sense| Goal::new(sense, -50.0));
        assert_eq!(
            [most.gap(-60.0), least.gap(-40.0), least.gap(25.0)],
            [20.0, 20.0, 150.0]
        );
        assert_eq!(
            [most, least].map(|goal| goal.gap(goal.eased(8.0).value)),
            [8.0, 8.0]
        );
    }

    #[test]
    fn a_gap_is_positive_on_the_worse_side() {
        let [most, least] = [Sense::Max, Sense::Min].map(|sense| Goal::new(sense, 50.0));
        let values = [40.0, 50.0 + 1e-13, 55.0, 200.0];
        assert_eq!(
            values.map(|value| most.gap(value)),
            [20.0, 0.0, -10.0, -300.0]
        );
        assert_eq!(
            values.map(|value| least.gap(value)),
            [-20.0, 0.0, 10.0, 300.0]
        );
        assert_eq!(
            [most, least].map(|goal| goal.gap(goal.eased(8.0).value)),
            [8.0, 8.0]
        );
        assert_eq!(
            [0.0, 3.0].map(|value| Goal {
                value: 0.0,
                ..least
            }
            .gap(value)),
            [0.0, 100.0]
        );
    }
}
