//! The allocation and improvement subproblems of `alns`. Pereira et al. (2014) solve these integer
//! programs with CPLEX; here a bounded number of refill moves solves them heuristically.

use crate::covering::heuristics::{
    Ejections, Fill, Layout, Move, Refiller, pick_slot, pick_target,
};
use crate::covering::matrix::PairLists;
use crate::engine::Run;
use crate::model::Site;
use crate::util::Temperature;

/// The limits on ejections, which equal the defaults of `refill`.
const EJECTIONS: Ejections = Ejections {
    steals: 3,
    chain: 2,
};
/// The refills that one pair of facilities gets in an improvement.
const PAIR_MOVES: u32 = 500;
/// Each of the first `KICK_MOVES` moves is a kick with probability `KICK_CHANCE`. A kick relocates
/// one site of the pair, whatever demand that loses.
const KICK_MOVES: u32 = 2;
const KICK_CHANCE: f64 = 0.5;
/// Of the moves that are not kicks, `PAIR_SHARE` is aimed at the pair. Of the moves on the pair,
/// `RELOCATION_SHARE` relocates the site.
const PAIR_SHARE: f64 = 0.5;
const RELOCATION_SHARE: f64 = 0.6;
/// The lowest starting temperature. Otherwise the annealing starts at the gap to the upper bound,
/// divided by the number of sites.
const LEAST_START: f64 = 0.5;

pub(super) struct Subproblems(Refiller);

impl Subproblems {
    pub(super) fn new() -> Self {
        Self(Refiller::new(Fill::Exact))
    }

    /// Section 3.3: moves `layout` to `sites` and allocates the customers again. The search ends
    /// early when the allocation meets its upper bound, and so is optimal.
    pub(super) fn allocate(
        &mut self,
        lists: &PairLists,
        layout: &mut Layout,
        sites: &[Site],
        moves: u64,
        run: &mut Run,
    ) {
        layout.move_to(lists, sites);
        for slot in 0..sites.len() {
            self.0.top_up(lists, layout, slot, run.rng());
        }
        let bound = layout.allocation_bound(lists);
        for _ in 0..moves {
            if layout.served >= bound || !run.spend(1) {
                break;
            }
            let slot = pick_slot(layout, run.rng());
            let refill = Move {
                slot,
                target: None,
                ejections: EJECTIONS,
                tolerance: 0,
            };
            self.0.try_move(lists, layout, refill, run.rng());
        }
    }

    /// One try of section 3.4: two facilities may relocate, the others stay, and all customers may
    /// be reallocated. Returns the best layout found, if that beats `base`.
    pub(super) fn move_pair(
        &mut self,
        lists: &PairLists,
        base: &Layout,
        run: &mut Run,
    ) -> Option<Layout> {
        let (fixed, rng) = (lists.first_movable(), run.rng());
        let first = pick_slot(base, rng).max(fixed);
        let pair = [first, fixed + rng.below(base.sites.len() - fixed)];
        let missing = (run.bound() / lists.divisor - base.served) as f64 / base.sites.len() as f64;
        let (mut layout, mut best) = (base.clone(), None::<Layout>);
        for done in 0..PAIR_MOVES {
            if !run.spend(1) {
                break;
            }
            let rng = run.rng();
            let progress = f64::from(done) / f64::from(PAIR_MOVES);
            let temperature = Temperature(missing.max(LEAST_START) * (1.0 - progress));
            let is_kick = done < KICK_MOVES && rng.chance(KICK_CHANCE);
            let tolerance = if is_kick {
                lists.capacity
            } else {
                temperature.tolerance(rng)
            };
            let slot = if is_kick || rng.chance(PAIR_SHARE) {
                rng.pick(&pair)
            } else {
                pick_slot(&layout, rng)
            };
            let relocates = pair.contains(&slot) && (is_kick || rng.chance(RELOCATION_SHARE));
            let target = if relocates {
                pick_target(lists, &layout, slot, rng)
            } else {
                None
            };
            let refill = Move {
                slot,
                target,
                ejections: EJECTIONS,
                tolerance,
            };
            self.0.try_move(lists, &mut layout, refill, rng);
            if layout.served > best.as_ref().unwrap_or(base).served {
                best = Some(layout.clone());
            }
        }
        best
    }
}
