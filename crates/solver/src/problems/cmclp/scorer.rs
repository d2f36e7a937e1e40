//! Ranks the points where one more facility could stand (sections 4.3 and 4.4 of the paper). This
//! is the hot loop.
//!
//! Along an edge, a node is covered up to some point from one end and from some point on to the
//! other. One sweep over those breakpoints scores every candidate on the edge. Most edges need no
//! sweep, for one of two bounds shows that nothing on them reaches the ranks that matter.

use std::hint::select_unpredictable;

use super::Signals;
use super::signals::{Reception, SLACK, Spot, join};
use crate::model::Units;
use crate::util::sort_by_float;

/// The bands into which a full signal is cut for the rough bound.
const BANDS: usize = 16;

/// The points inside edges that are candidates, beside all the nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Candidates {
    /// The points that give an uncovered node exactly the signal that it lacks.
    Exact,
    /// The points at whole tenths of an edge that cover an uncovered node.
    Tenths,
}

fn band(signal: f64) -> usize {
    (signal * BANDS as f64) as u32 as usize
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
            self.gains
                .insert(self.gains.partition_point(|&other| other >= gain), gain);
            self.gains.truncate(self.wanted);
        }
    }
}

/// Ranks candidate points. Its fields are scratch space, and carry nothing from one call to the
/// next.
#[derive(Default)]
pub(crate) struct SweepScorer {
    /// For each node, the uncovered nodes that a facility there would cover, with the signal to
    /// spare.
    spare: Vec<Vec<Reception>>,
    /// For each node, the weight that it would cover with at least 0, 1, 2, … bands of signal to
    /// spare.
    profiles: Vec<[Units; BANDS + 1]>,
    /// One list of `spare`, indexed by node. All entries are minus infinity between edges.
    spread: Vec<f64>,
    /// The breakpoints of one edge, measured in signal lost from its first end. A node's coverage
    /// stops at an entry of `ends`, and starts at an entry of `begins`.
    ends: Vec<(f64, Units)>,
    begins: Vec<(f64, Units)>,
    stops: Vec<f64>,
    shortlist: Shortlist,
}

impl SweepScorer {
    /// The candidate with `rank` better ones before it, and the weight that it newly covers, given
    /// the signals `received` so far. Where there are too few candidates, the ranks wrap round.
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
            let floor = self.shortlist.floor().max(1);
            if self.rough_ceiling(signals, edge) >= floor && self.ceiling(signals, edge) >= floor {
                self.sweep(signals, edge, kind);
            }
        }
        // The total signal is expensive to compute, and matters only among the candidates that tie
        // at the rank.
        let Shortlist { gains, entries, .. } = &self.shortlist;
        let rank = rank % gains.len();
        let gain = gains[rank];
        let better = gains.partition_point(|&other| other > gain);
        let tied = entries.iter().filter(|entry| entry.0 == gain);
        let mut tied: Vec<_> = tied.map(|&(_, spot)| (signals.total(spot), spot)).collect();
        sort_by_float(&mut tied, |entry| -entry.0);
        (gain, tied[rank - better].1)
    }

    fn score_nodes(&mut self, signals: &Signals, received: &[f64]) {
        self.spare.resize(received.len(), Vec::new());
        self.spare.iter_mut().for_each(Vec::clear);
        self.spread.resize(received.len(), f64::NEG_INFINITY);
        self.profiles.clear();
        self.profiles.resize(received.len(), [0; BANDS + 1]);
        for (node, (&signal, &weight)) in received.iter().zip(signals.weights()).enumerate() {
            let lack = signals.problem.threshold - signal;
            if lack > SLACK && weight > 0 {
                let senders = signals.senders.get(node).iter();
                for &(sender, signal) in senders.take_while(|sender| sender.1 >= lack - SLACK) {
                    self.spare[sender as usize].push((node as u32, signal - lack));
                    self.profiles[sender as usize][band(signal - lack + 4.0 * SLACK).min(BANDS)] +=
                        weight;
                }
            }
        }
        for (node, profile) in (0..).zip(&mut self.profiles) {
            for band in (0..BANDS).rev() {
                profile[band] += profile[band + 1];
            }
            self.shortlist.consider(profile[0], Spot::Node(node));
        }
    }

    /// A quick upper bound on the gain of any point on `edge`. It does not look at single nodes, so
    /// it counts a node twice if both ends cover it.
    fn rough_ceiling(&self, signals: &Signals, edge: u32) -> Units {
        let (from, to, loss) = signals.edge(edge);
        let (from, to, bands) = (&self.profiles[from], &self.profiles[to], band(loss));
        let within =
            |band: usize| from[band] + to.get(bands.saturating_sub(band + 1)).unwrap_or(&0);
        (0..=bands.min(BANDS)).map(within).fold(to[0], Units::max)
    }

    /// A tighter upper bound on the gain of any point on `edge`. Breakpoints are counted into
    /// cells, which takes no sorting and few branches.
    fn ceiling(&mut self, signals: &Signals, edge: u32) -> Units {
        const CELLS: usize = 32;
        let ((from, to, loss), weights) = (signals.edge(edge), signals.weights());
        let scale = CELLS as f64 / (loss + SLACK);
        let cell = |point: f64| ((point * scale) as u32 as usize).min(CELLS);
        let mut changes = [0; CELLS + 2];
        for &(node, spare) in &self.spare[to] {
            self.spread[node as usize] = spare;
        }
        for &(node, end) in &self.spare[from] {
            let via_to = &mut self.spread[node as usize];
            let throughout = end + SLACK >= loss - *via_to - SLACK;
            changes[1 + select_unpredictable(throughout, CELLS, cell(end + SLACK))] -=
                weights[node as usize];
            *via_to = select_unpredictable(throughout, f64::NEG_INFINITY, *via_to);
        }
        for &(node, _) in &self.spare[to] {
            let via_to = std::mem::replace(&mut self.spread[node as usize], f64::NEG_INFINITY);
            changes[cell(loss - via_to - SLACK)] += weights[node as usize];
        }
        let add =
            |(gain, most): (Units, Units), change: &Units| (gain + change, most.max(gain + change));
        let start = (self.profiles[from][0], 0);
        changes[..CELLS].iter().fold(start, add).1
    }

    fn sweep(&mut self, signals: &Signals, edge: u32, kind: Candidates) {
        let (ends, begins, stops) = (&mut self.ends, &mut self.begins, &mut self.stops);
        let (spare, shortlist) = (&self.spare, &mut self.shortlist);
        let ((from, to, loss), weights) = (signals.edge(edge), signals.weights());
        ends.clear();
        begins.clear();
        let mut gain = 0;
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
                begins.push((begin, weight));
            }
        });
        for breakpoints in [&mut *ends, &mut *begins] {
            breakpoints.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        }
        stops.clear();
        match kind {
            Candidates::Exact => {
                stops.extend(ends.iter().chain(&*begins).map(|breakpoint| breakpoint.0));
                stops.sort_unstable_by(f64::total_cmp);
            }
            Candidates::Tenths => stops.extend((1..10).map(|tenth| loss * f64::from(tenth) / 10.0)),
        }
        let (mut ends, mut begins, mut previous) =
            (ends.iter().peekable(), begins.iter().peekable(), 0.0);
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
