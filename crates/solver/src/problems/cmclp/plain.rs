//! The plain twin of the CMCLP's sweep scorer: it lists every candidate point, and scores each
//! against every node.

use super::signals::{SLACK, Spot};
use super::{Candidates, Signals};
use crate::model::Units;
use crate::util::{sort_by_float, sort_by_integer};

pub(crate) struct PlainScorer {
    /// The signal from each node at each node; minus infinity out of reach.
    matrix: Vec<Vec<f64>>,
}

impl PlainScorer {
    pub(crate) fn new(signals: &Signals) -> Self {
        let count = signals.weights().len();
        let row = |from: usize| {
            let mut row = vec![f64::NEG_INFINITY; count];
            signals.broadcast(Spot::Node(from as u32), |node, signal| row[node] = signal);
            row
        };
        Self {
            matrix: (0..count).map(row).collect(),
        }
    }

    /// The weight that each candidate newly covers and the total signal that it gives, best first.
    pub(crate) fn ranking(
        &self,
        signals: &Signals,
        received: &[f64],
        kind: Candidates,
    ) -> Vec<(Units, f64)> {
        let (weights, threshold) = (signals.weights(), signals.problem.threshold);
        let lacks: Vec<f64> = received.iter().map(|signal| threshold - signal).collect();
        let wanting = |node: &usize| lacks[*node] > SLACK && weights[*node] > 0;
        let score = |from: usize, to: usize, lost_from: f64, lost_to: f64| {
            (0..lacks.len()).fold((0, 0.0), |(gain, total), node| {
                let signal = (self.matrix[from][node] - lost_from)
                    .max(self.matrix[to][node] - lost_to)
                    .max(0.0);
                let covers = wanting(&node) && signal >= lacks[node] - SLACK;
                let gained = if covers { weights[node] } else { 0 };
                (gain + gained, total + signal)
            })
        };
        let mut ranking: Vec<_> = (0..lacks.len())
            .map(|node| score(node, node, 0.0, 0.0))
            .collect();
        for (from, to, loss) in signals.edges().map(|edge| signals.edge(edge)) {
            let exact = |node: usize| {
                let spare = |end: usize| self.matrix[end][node] - lacks[node];
                [spare(from), loss - spare(to)]
            };
            let has_gap = |[end, begin]: &[f64; 2]| end + SLACK < begin - SLACK;
            let mut stops: Vec<f64> = match kind {
                Candidates::Exact => (0..lacks.len())
                    .filter(wanting)
                    .map(exact)
                    .filter(has_gap)
                    .flatten()
                    .collect(),
                Candidates::Tenths => (1..10)
                    .map(|tenth| loss * f64::from(tenth) / 10.0)
                    .collect(),
            };
            stops.retain(|&stop| stop > SLACK && stop < loss - SLACK);
            stops.sort_unstable_by(f64::total_cmp);
            stops.dedup_by(|later, earlier| *later <= *earlier + SLACK);
            let scores = stops.iter().map(|&stop| score(from, to, stop, loss - stop));
            ranking.extend(scores.filter(|score| score.0 > 0));
        }
        sort_by_float(&mut ranking, |entry| -entry.1);
        sort_by_integer(&mut ranking, |entry| -entry.0);
        ranking
    }
}
