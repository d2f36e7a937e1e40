//! The bounds that count whole customers, for a capacity that all sites share. Each is computed in
//! one go.

use crate::covering::branch::grouping;
use crate::covering::matrix::PairLists;
use crate::covering::set_packing;
use crate::engine::Run;
use crate::model::Units;
use crate::util::CancelCheck;

/// The nodes of a grouping search that takes a millisecond or two, and of one that takes a second
/// or two.
const QUICK_NODES: u64 = 20_000;
const THOROUGH_NODES: u64 = 12_000_000;

#[derive(Clone, Copy)]
pub(crate) enum CombinatorialBound {
    /// The optimum of a tiny problem, by the exhaustive [`grouping`] search.
    QuickGrouping,
    ThoroughGrouping,
    /// Where nearly every site is full, a count of the patterns of a [`set_packing`] that fit
    /// together.
    PatternCount,
}

impl CombinatorialBound {
    /// The bound, given a solution that serves `incumbent`. None if the method does not apply, or
    /// gives up.
    pub(crate) fn compute(
        self,
        lists: &PairLists,
        incumbent: Units,
        is_cancelled: CancelCheck,
    ) -> Option<Units> {
        let nodes = match self {
            Self::QuickGrouping => QUICK_NODES,
            Self::ThoroughGrouping => THOROUGH_NODES,
            Self::PatternCount => return set_packing::upper_bound(lists, incumbent, is_cancelled),
        };
        grouping::optimum(lists, incumbent, nodes, is_cancelled)
    }
}

/// Tightens a run's bound by the method that `turns` lists for this `turn`. Says whether there was
/// a bound.
pub(crate) fn try_bound_of_turn(
    turns: &[(u64, CombinatorialBound)],
    turn: u64,
    lists: &PairLists,
    run: &mut Run,
) -> bool {
    let due = turns.iter().find(|it| it.0 == turn);
    let incumbent = run.best().unwrap_or(0);
    let bound = due.and_then(|it| it.1.compute(lists, incumbent, &mut || run.is_out_of_time()));
    bound.inspect(|&bound| run.tighten(bound)).is_some()
}
