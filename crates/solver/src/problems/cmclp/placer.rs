//! Builds and improves CMCLP solutions, one facility at a time. Placing one facility is one
//! evaluation.

use serde::{Deserialize, Serialize};

use super::signals::{Fitness, Spot};
use super::{Candidates, Cooperative, Signals, SweepScorer};
use crate::engine::Run;

/// All the facilities of a solution.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Placement {
    pub(super) spots: Vec<Spot>,
    pub(super) fitness: Fitness,
}

pub(super) struct Placer {
    pub(super) signals: Signals,
    scorer: SweepScorer,
}

impl Placer {
    pub(super) fn new(problem: &Cooperative) -> Self {
        Self {
            signals: Signals::new(problem),
            scorer: SweepScorer::default(),
        }
    }

    /// Adds facilities to `spots` until there are `p`, each at one of the `choices` best
    /// candidates, and offers the result. None means that the run is over.
    pub(super) fn complete(
        &mut self,
        mut spots: Vec<Spot>,
        kind: Candidates,
        choices: usize,
        run: &mut Run,
    ) -> Option<Placement> {
        let mut received = self.signals.received(&spots);
        while spots.len() < self.signals.problem.facilities {
            if !run.spend(1) {
                return None;
            }
            let (signals, rank) = (&self.signals, run.rng().below(choices));
            let (_, spot) = self.scorer.ranked(signals, &received, kind, rank);
            signals.broadcast(spot, |node, signal| received[node] += signal);
            spots.push(spot);
        }
        let fitness = self.signals.fitness(&received);
        run.offer(fitness.covered, || self.signals.solution(&spots));
        Some(Placement { spots, fitness })
    }

    /// Moves each facility in turn to the best point for it, where that is an improvement (section
    /// 4.6). Says whether any moved.
    pub(super) fn relocate_each(&mut self, layout: &mut Placement, run: &mut Run) -> Option<bool> {
        let before = layout.fitness;
        for _ in 0..layout.spots.len() {
            // The facility that has had its turn goes last, so the first is always the next.
            let moved = self.complete(layout.spots[1..].to_vec(), Candidates::Exact, 1, run)?;
            if moved.fitness > layout.fitness {
                *layout = moved;
            } else {
                layout.spots.rotate_left(1);
            }
        }
        Some(layout.fitness > before)
    }
}
