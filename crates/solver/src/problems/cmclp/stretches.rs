//! Tracks the signal that each node lacks as facilities move, and finds the best stretch of an edge
//! for the facility that is being moved. A stretch is an interval on which the newly covered weight
//! is constant.

use std::ops::Range;

use super::Signals;
use super::signals::{Reception, SLACK, Spot};
use crate::model::Units;
use crate::util::Rng;

/// A stretch reaches this far past exact coverage, and a node that lacks twice as much counts as
/// covered. Both are far above rounding, and within the slack that a solution is allowed.
const MARGIN: f64 = SLACK / 4.0;

/// A part of an edge, in shares of its length, and the weight that any point of it newly covers.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub(super) from: f64,
    pub(super) to: f64,
    pub(super) gain: Units,
}

/// The uncovered nodes that a facility at one node would cover.
#[derive(Clone, Default)]
struct Prospect {
    /// The number of the move for which this prospect was computed.
    stamp: u64,
    /// The range of `Stretches::spare` that lists these nodes, each with the signal to spare.
    nodes: Range<usize>,
    gain: Units,
}

#[derive(Default)]
pub(super) struct Stretches {
    lacks: Vec<f64>,
    pub(super) covered: Units,
    /// The prospect of each node, computed when a move first asks for it.
    prospects: Vec<Prospect>,
    spare: Vec<Reception>,
    listed: usize,
    stamp: u64,
    /// One prospect's spare signals, indexed by node. All entries are minus infinity between edges.
    spread: Vec<f64>,
    /// The points of one edge at which the gain changes, measured in signal lost from its first
    /// end, each with the change.
    changes: Vec<(f64, Units)>,
}

impl Stretches {
    pub(super) fn new(signals: &Signals) -> Self {
        let nodes = signals.weights().len();
        Self {
            prospects: vec![Prospect::default(); nodes],
            spread: vec![f64::NEG_INFINITY; nodes],
            ..Self::default()
        }
    }

    pub(super) fn reset(&mut self, signals: &Signals, spots: &[Spot]) {
        self.lacks.clear();
        self.lacks
            .resize(self.spread.len(), signals.problem.threshold);
        self.covered = 0;
        for &spot in spots {
            self.put_down(signals, spot);
        }
    }

    /// Removes the facility at `spot`, and returns the weight that becomes uncovered.
    pub(super) fn take_up(&mut self, signals: &Signals, spot: Spot) -> Units {
        (self.stamp, self.listed) = (self.stamp + 1, 0);
        -self.send(signals, spot, -1.0)
    }

    pub(super) fn put_down(&mut self, signals: &Signals, spot: Spot) {
        self.send(signals, spot, 1.0);
    }

    /// Adds or takes away the signals from `spot`, and returns the change in what is covered.
    fn send(&mut self, signals: &Signals, spot: Spot, sign: f64) -> Units {
        let (lacks, weights, mut change) = (&mut self.lacks, signals.weights(), 0);
        let is_covered = |lack: f64| Units::from(lack <= 2.0 * MARGIN);
        let mut receive = |node: usize, signal: f64| {
            let before = lacks[node];
            lacks[node] -= sign * signal;
            change += weights[node] * (is_covered(lacks[node]) - is_covered(before));
        };
        match spot {
            Spot::Node(_) => signals.broadcast(spot, receive),
            // The signals from one end are spread out by node, and then compared with those from
            // the other end. That takes no branch, unlike a merge of both lists.
            Spot::Along(edge, share) => {
                let (from, to, loss) = signals.edge(edge);
                for &(node, signal) in signals.receivers.get(from) {
                    self.spread[node as usize] = signal - share * loss;
                }
                for &(node, signal) in signals.receivers.get(to) {
                    let via_from =
                        std::mem::replace(&mut self.spread[node as usize], f64::NEG_INFINITY);
                    let via_to = signal - (1.0 - share) * loss;
                    receive(node as usize, larger(larger(via_from, via_to), 0.0));
                }
                for &(node, _) in signals.receivers.get(from) {
                    let via_from =
                        std::mem::replace(&mut self.spread[node as usize], f64::NEG_INFINITY);
                    receive(node as usize, larger(via_from, 0.0));
                }
            }
        }
        self.covered += change;
        change
    }

    /// The weight that a facility on `node` would newly cover.
    pub(super) fn gain_at(&mut self, signals: &Signals, node: usize) -> Units {
        if self.prospects[node].stamp != self.stamp {
            let (receivers, first) = (signals.receivers.get(node), self.listed);
            if self.spare.len() < first + receivers.len() {
                self.spare.resize(first + receivers.len(), (0, 0.0));
            }
            // Each node is written, and kept if it would be covered, which takes no branch.
            let mut end = first;
            for &(other, signal) in receivers {
                let lack = self.lacks[other as usize];
                self.spare[end] = (other, signal - lack + MARGIN);
                end += usize::from((lack > 2.0 * MARGIN) & (signal - lack + MARGIN >= 0.0));
            }
            let weight = |&(other, _): &Reception| signals.weights()[other as usize];
            let gain = self.spare[first..end].iter().map(weight).sum();
            self.prospects[node] = Prospect {
                stamp: self.stamp,
                nodes: first..end,
                gain,
            };
            self.listed = end;
        }
        self.prospects[node].gain
    }

    /// A random stretch of `edge` among those that gain most. Returns `None` if a bound shows that
    /// the gain is less than `least`.
    pub(super) fn best(
        &mut self,
        signals: &Signals,
        edge: u32,
        least: Units,
        rng: &mut Rng,
    ) -> Option<Stretch> {
        let (from, to, loss) = signals.edge(edge);
        let mut gain = self.gain_at(signals, from);
        if gain + self.gain_at(signals, to) < least {
            return None;
        }
        if gain + self.list_changes(signals, from, to, loss) < least {
            return None;
        }
        // Where one node's coverage ends and another's begins, both are covered.
        self.changes
            .sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
        self.changes.push((loss, 0));
        let mut best = Stretch {
            from: 0.0,
            to: 0.0,
            gain: -1,
        };
        let (mut start, mut ties) = (0.0, 0);
        for &(end, change) in &self.changes {
            ties = if gain > best.gain {
                1
            } else {
                ties + usize::from(gain == best.gain)
            };
            if gain >= best.gain && rng.below(ties) == 0 {
                best = Stretch {
                    from: start,
                    to: end,
                    gain,
                };
            }
            (start, gain) = (end, gain + change);
        }
        let share = |point: f64| if loss > 0.0 { point / loss } else { 0.0 };
        Some(Stretch {
            from: share(best.from),
            to: share(best.to),
            ..best
        })
    }

    /// Lists in `changes` where the gain changes along an edge. Returns the weight of the nodes
    /// that only the far end covers.
    fn list_changes(&mut self, signals: &Signals, from: usize, to: usize, loss: f64) -> Units {
        let [near, far] = [from, to].map(|end| &self.spare[self.prospects[end].nodes.clone()]);
        let (weights, mut extra) = (signals.weights(), self.prospects[to].gain);
        self.changes.clear();
        for &(node, spare) in far {
            self.spread[node as usize] = spare;
        }
        for &(node, end) in near {
            let via_far = &mut self.spread[node as usize];
            extra -= weights[node as usize] * Units::from(via_far.is_finite());
            if end >= loss - via_far.max(0.0) {
                *via_far = f64::NEG_INFINITY;
            } else {
                self.changes.push((end, -weights[node as usize]));
            }
        }
        for &(node, _) in far {
            let spare = std::mem::replace(&mut self.spread[node as usize], f64::NEG_INFINITY);
            if spare.is_finite() {
                self.changes
                    .push(((loss - spare).max(0.0), weights[node as usize]));
            }
        }
        extra
    }
}

/// Unlike `f64::max`, this is one instruction.
#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
