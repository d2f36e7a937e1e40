//! `greedy`: the greedy adding of Church and ReVelle (1974), with the lazy queue of Minoux (1978).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cover::Cover;
use super::sets::Sets;
use crate::engine::{NoParameters, Run, Search, Step};
use crate::error::Error;
use crate::model::Covering;

/// Chooses greedily and offers the result. Gains only fall, so a set is rescored only when it heads
/// the queue.
pub(super) fn choose(sets: &Sets, run: &mut Run) -> Vec<u32> {
    let (mut cover, mut chosen) = (Cover::new(sets, &[]), Vec::with_capacity(sets.picks));
    let mut queue: BinaryHeap<_> = (0..sets.len() as u32)
        .map(|set| (cover.gain(sets, set), Reverse(set)))
        .collect();
    while chosen.len() < sets.picks
        && let Some((promised, Reverse(set))) = queue.pop()
    {
        let gain = cover.gain(sets, set);
        if gain < promised {
            queue.push((gain, Reverse(set)));
        } else {
            cover.open(sets, set);
            chosen.push(set);
        }
    }
    run.spend(1);
    run.offer(cover.score(), || sets.solution(&chosen));
    // One greedy pick is optimal.
    run.tighten(if sets.picks <= 1 {
        cover.score()
    } else {
        sets.coverable()
    });
    chosen
}

pub(crate) struct Greedy(Sets);

impl Search for Greedy {
    type Data = Covering;
    type Params = NoParameters;
    type State = ();

    const REVISION: u32 = 1;

    fn prepare(problem: &Covering, _: NoParameters) -> Result<Self, Error> {
        Ok(Self(Sets::new(problem)))
    }

    fn start(&mut self, run: &mut Run) {
        choose(&self.0, run);
    }

    fn step(&mut self, (): &mut (), _: &mut Run) -> Step {
        Step::Finished
    }
}
