//! Ranks the points where one more facility could stand (sections 4.3 and 4.4 of the paper). This is the hot loop.
//!
//! Along an edge, a node is covered up to some point from one end and from some point on to the other. One sweep
//! over those breakpoints scores every candidate on the edge, and most edges need no sweep: what their two ends
//! cover together cannot reach the ranks that matter.

use super::signals::{Reception, SLACK, Signals, Spot, join};
use crate::model::demands::Units;

/// The points inside edges that are candidates, beside all the nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Candidates {
    /// Those that give an uncovered node exactly the signal that it lacks.
    Exact,
    /// Those at whole tenths of an edge that cover an uncovered node.
    Tenths,
}

/// The candidates that may still be among the best few.
#[derive(Default)]
struct Shortlist {
    wanted: usize,
    /// The `wanted` greatest gains, in descending order.
    gains: Vec<Units>,
    entries: Vec<(Units, Spot)>,
}

impl Shortlist {
    fn floor(&self) -> Units {
        self.gains.get(self.wanted - 1).copied().unwrap_or(0)
    }

    #[inline]
    fn consider(&mut self, gain: Units, spot: Spot) {
        if gain >= self.floor() {
            self.entries.push((gain, spot));
            self.gains.insert(self.gains.partition_point(|&other| other >= gain), gain);
            self.gains.truncate(self.wanted);
        }
    }
}

/// Scratch space only: nothing in it outlasts a call.
#[derive(Default)]
pub(crate) struct Scorer {
    /// For each node, the uncovered nodes that a facility there would cover, with the signal to spare.
    spare: Vec<Vec<Reception>>,
    gains: Vec<Units>,
    /// On one edge, in signal lost from its first end: where a node's coverage ends, and where one's begins.
    ends: Vec<(f64, Units)>,
    begins: Vec<(f64, Units)>,
    stops: Vec<f64>,
    shortlist: Shortlist,
}

impl Scorer {
    /// The candidate with `rank` better ones before it, and the weight that it newly covers, given the signals
    /// `received` so far. Where there are too few candidates, the ranks wrap round.
    pub(crate) fn ranked(
        &mut self,
        signals: &Signals,
        received: &[f64],
        kind: Candidates,
        rank: usize,
    ) -> (Units, Spot) {
        self.shortlist.wanted = rank + 1;
        self.shortlist.gains.clear();
        self.shortlist.entries.clear();
        self.score_nodes(signals, received);
        for edge in signals.edges() {
            let (from, to, _) = signals.edge(edge);
            if self.gains[from] + self.gains[to] >= self.shortlist.floor().max(1) {
                self.sweep(signals, edge, kind);
            }
        }
        // The total signal is dear, and matters only among the candidates that tie at the rank.
        let Shortlist { gains, entries, .. } = &self.shortlist;
        let rank = rank % gains.len();
        let (gain, better) = (gains[rank], gains.partition_point(|&other| other > gains[rank]));
        let tied = entries.iter().filter(|entry| entry.0 == gain).map(|entry| entry.1);
        let mut tied: Vec<_> = tied.map(|spot| (signals.total(spot), spot)).collect();
        tied.sort_by(|a, b| b.0.total_cmp(&a.0));
        (gain, tied[rank - better].1)
    }

    fn score_nodes(&mut self, signals: &Signals, received: &[f64]) {
        self.spare.resize(received.len(), Vec::new());
        self.spare.iter_mut().for_each(Vec::clear);
        self.gains.clear();
        self.gains.resize(received.len(), 0);
        for (node, (&signal, &weight)) in received.iter().zip(signals.weights()).enumerate() {
            let lack = signals.problem.threshold - signal;
            if lack > SLACK && weight > 0 {
                for &(sender, signal) in signals.senders.get(node).iter().take_while(|sender| sender.1 >= lack - SLACK)
                {
                    self.spare[sender as usize].push((node as u32, signal - lack));
                    self.gains[sender as usize] += weight;
                }
            }
        }
        (0..).zip(&self.gains).for_each(|(node, &gain)| self.shortlist.consider(gain, Spot::Node(node)));
    }

    fn sweep(&mut self, signals: &Signals, edge: u32, kind: Candidates) {
        let Self { spare, ends, begins, stops, shortlist, .. } = self;
        let ((from, to, loss), weights) = (signals.edge(edge), signals.weights());
        ends.clear();
        begins.clear();
        let (mut gain, mut gained_later) = (0, 0);
        join(&spare[from], &spare[to], |node, via_from, via_to| {
            let (end, begin, weight) = (via_from, loss - via_to, weights[node]);
            if end + SLACK >= begin - SLACK {
                gain += weight;
                return;
            }
            if end.is_finite() {
                gain += weight;
                ends.push((end, weight));
            }
            if begin.is_finite() {
                gained_later += if end.is_finite() { 0 } else { weight };
                begins.push((begin, weight));
            }
        });
        if gain + gained_later < shortlist.floor() {
            return;
        }
        ends.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        begins.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        stops.clear();
        match kind {
            Candidates::Exact => {
                stops.extend(ends.iter().chain(&*begins).map(|breakpoint| breakpoint.0));
                stops.sort_unstable_by(f64::total_cmp);
            }
            Candidates::Tenths => stops.extend((1..10).map(|tenth| loss * f64::from(tenth) / 10.0)),
        }
        let (mut ends, mut begins, mut previous) = (ends.iter().peekable(), begins.iter().peekable(), 0.0);
        for &stop in stops.iter().take_while(|&&stop| stop < loss - SLACK) {
            if stop <= previous + SLACK {
                continue;
            }
            previous = stop;
            while let Some((_, weight)) = ends.next_if(|end| end.0 + SLACK < stop) {
                gain -= weight;
            }
            while let Some((_, weight)) = begins.next_if(|begin| begin.0 - SLACK <= stop) {
                gain += weight;
            }
            if gain > 0 {
                shortlist.consider(gain, Spot::Along(edge, stop / loss));
            }
        }
    }
}
