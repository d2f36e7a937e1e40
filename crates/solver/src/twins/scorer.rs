//! The sweeping `cmclp` scorer and the plain one, on the same partial solutions.

use crate::problems::cmclp::{Candidates, Cooperative, PlainScorer, Signals, SweepScorer};
use crate::util::Rng;

/// The number of best points that `hybrid-abc` chooses among by default.
const CHOICES: usize = 20;

pub struct ScorerTwins {
    signals: Signals,
    sweep: SweepScorer,
    plain: PlainScorer,
    /// The signals received under a partial solution, and the rank of the point to find.
    placements: Vec<(Vec<f64>, usize)>,
}

impl ScorerTwins {
    /// Records `placements` steps of randomised greedy constructions.
    pub fn new(problem: &Cooperative, placements: usize) -> Self {
        let (signals, rng) = (Signals::new(problem), &mut Rng::new(1));
        let (mut sweep, mut spots) = (SweepScorer::default(), Vec::new());
        let place = |_| {
            if spots.len() == problem.facilities() {
                spots.clear();
            }
            let (received, rank) = (signals.received(&spots), rng.below(CHOICES));
            spots.push(sweep.ranked(&signals, &received, Candidates::Exact, rank).1);
            (received, rank)
        };
        let placements = (0..placements).map(place).collect();
        Self {
            plain: PlainScorer::new(&signals),
            signals,
            sweep,
            placements,
        }
    }

    /// The sum of the weights that the chosen points newly cover.
    pub fn fast(&mut self) -> i64 {
        let (sweep, signals) = (&mut self.sweep, &self.signals);
        let gain = |(received, rank): &(Vec<f64>, usize)| {
            sweep.ranked(signals, received, Candidates::Exact, *rank).0
        };
        self.placements.iter().map(gain).sum()
    }

    /// The sum of the weights that the chosen points newly cover, by the plain scorer.
    pub fn plain(&mut self) -> i64 {
        let (plain, signals) = (&self.plain, &self.signals);
        let gain = |(received, rank): &(Vec<f64>, usize)| {
            let ranking = plain.ranking(signals, received, Candidates::Exact);
            ranking[rank % ranking.len()].0
        };
        self.placements.iter().map(gain).sum()
    }
}
