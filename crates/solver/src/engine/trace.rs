//! The convergence trace of a run.

use serde::{Deserialize, Serialize};

/// A longer trace loses every second point.
const MAX_TRACE: usize = 2048;

/// A point of the convergence trace.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(from = "(u64, f64, f64)", into = "(u64, f64, f64)")]
pub struct Improvement {
    /// The evaluations spent until then.
    pub evaluations: u64,
    /// The seconds run until then.
    pub seconds: f64,
    /// The new best objective.
    pub objective: f64,
}

impl From<(u64, f64, f64)> for Improvement {
    fn from((evaluations, seconds, objective): (u64, f64, f64)) -> Self {
        Self {
            evaluations,
            seconds,
            objective,
        }
    }
}

impl From<Improvement> for (u64, f64, f64) {
    fn from(point: Improvement) -> Self {
        (point.evaluations, point.seconds, point.objective)
    }
}

/// Adds a point to a trace, and thins the trace first if it is full. Its first point always stays.
pub fn extend_trace<T: Copy>(trace: &mut Vec<T>, point: T) {
    if trace.len() == MAX_TRACE {
        *trace = trace.iter().copied().step_by(2).collect();
    }
    trace.push(point);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_trace_keeps_its_ends_and_its_order() {
        let mut trace = Vec::new();
        for point in 0..10 * MAX_TRACE {
            extend_trace(&mut trace, point);
            assert!(trace.len() <= MAX_TRACE && (trace[0], trace[trace.len() - 1]) == (0, point));
        }
        assert!(trace.is_sorted() && trace.len() > MAX_TRACE / 2);
    }
}
