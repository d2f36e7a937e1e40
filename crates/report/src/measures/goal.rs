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
}

impl Goal {
    /// Whether `value` is at least as good.
    pub(crate) fn is_reached_by(self, value: f64) -> bool {
        self.sense.shortfall(value, self.value) <= ROUNDING * self.value.abs()
    }

    /// How much worse `value` is, in percent of the goal. Any value that misses a goal of 0 has a
    /// gap of 100%.
    pub(crate) fn gap(self, value: f64) -> f64 {
        let is_reached = self.is_reached_by(value);
        if self.value == 0.0 {
            return if is_reached { 0.0 } else { 100.0 };
        }
        if is_reached && (Self { value, ..self }).is_reached_by(self.value) {
            return 0.0;
        }
        snap(100.0 * self.sense.shortfall(value, self.value) / self.value)
    }

    /// The goal that is worse by a gap of `percent`.
    pub(crate) fn eased(self, percent: f64) -> Self {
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

/// No solution is worse: it serves nothing, or it takes all there is.
pub(crate) fn worst_objective(problem: &Problem) -> f64 {
    match problem.objective().sense {
        Sense::Max => 0.0,
        Sense::Min => problem.total(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_is_positive_on_the_worse_side() {
        let [most, least] = [Sense::Max, Sense::Min].map(|sense| Goal { sense, value: 50.0 });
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
