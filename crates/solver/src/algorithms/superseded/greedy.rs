//! `greedy`: the greedy adding of Church and ReVelle (1974), with the lazy queue of Minoux (1978).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::column_lists::ColumnLists;
use super::cover_counts::CoverCounts;
use crate::engine::{NoParameters, Run, Search, Step};
use crate::error::Error;
use crate::model::{Covering, Feature};

/// Chooses `p` columns greedily and offers the result to the run. Gains only fall, so a column is
/// rescored only when it heads the queue.
pub(super) fn choose(lists: &ColumnLists, run: &mut Run) -> Vec<u32> {
    let (mut cover, mut chosen) = (CoverCounts::new(lists, &[]), Vec::with_capacity(lists.p));
    let mut queue: BinaryHeap<_> = (0..lists.len() as u32)
        .map(|column| (cover.gain(lists, column), Reverse(column)))
        .collect();
    while chosen.len() < lists.p
        && let Some((promised, Reverse(column))) = queue.pop()
    {
        let gain = cover.gain(lists, column);
        if gain < promised {
            queue.push((gain, Reverse(column)));
        } else {
            cover.open(lists, column);
            chosen.push(column);
        }
    }
    run.spend(1);
    run.offer(cover.score(), || lists.solution(&chosen));
    // With at most one column to choose, the greedy solution is optimal.
    run.tighten(match lists.p {
        0 | 1 => cover.score(),
        _ => lists.coverable(),
    });
    chosen
}

pub(crate) struct GreedyAdding(ColumnLists);

impl Search for GreedyAdding {
    type Data = Covering;
    type Params = NoParameters;
    type State = ();

    const REVISION: u32 = 1;
    const FEATURES: &'static [Feature] = super::FEATURES;

    fn prepare(problem: &Covering, _: NoParameters) -> Result<Self, Error> {
        Ok(Self(ColumnLists::new(problem)))
    }

    fn start(&mut self, run: &mut Run) {
        choose(&self.0, run);
    }

    fn step(&mut self, (): &mut (), _: &mut Run) -> Step {
        Step::Finished
    }
}
