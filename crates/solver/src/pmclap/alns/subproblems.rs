//! The two integer programs that the paper gives to CPLEX, solved here by refills within a bounded effort.

use crate::Site;
use crate::engine::run::Run;
use crate::model::demands::Units;
use crate::pmclap::packing::{Fill, Ground, Layout, Packer, Reach, pick_slot, pick_target};

const REACH: Reach = Reach { steals: 3, chain: 2 };
/// The refills that one pair of facilities gets in an improvement.
const PAIR_MOVES: u32 = 500;

pub(super) struct Subproblems(Packer);

impl Subproblems {
    pub(super) fn new() -> Self {
        Self(Packer::new(Fill::Exact))
    }

    /// Section 3.3: moves `layout` to `sites` and allocates again. It is optimal when it meets the allocation bound.
    pub(super) fn allocate(&mut self, ground: &Ground, layout: &mut Layout, sites: &[Site], moves: u64, run: &mut Run) {
        layout.move_to(ground, sites);
        (0..sites.len()).for_each(|slot| self.0.top_up(ground, layout, slot, run.rng()));
        let bound = layout.allocation_bound(ground);
        for _ in 0..moves {
            if layout.served >= bound || !run.spend(1) {
                break;
            }
            let slot = pick_slot(layout, run.rng());
            self.0.try_move(ground, layout, slot, None, REACH, 0, run.rng());
        }
    }

    /// One try of section 3.4: two facilities may go anywhere, the rest stay, and all are allocated again. Returns the
    /// best layout that it meets, if that beats `base`.
    pub(super) fn move_pair(&mut self, ground: &Ground, base: &Layout, run: &mut Run) -> Option<Layout> {
        let (fixed, rng) = (ground.first_movable(), run.rng());
        let pair = [pick_slot(base, rng).max(fixed), fixed + rng.below(base.sites.len() - fixed)];
        let missing = (run.bound() / ground.divisor - base.served) as f64 / base.sites.len() as f64;
        let (mut layout, mut best) = (base.clone(), None::<Layout>);
        for done in 0..PAIR_MOVES {
            if !run.spend(1) {
                break;
            }
            let rng = run.rng();
            // The first moves send the pair elsewhere at any cost; the rest cool down from what a site is missing.
            let temperature = missing.max(0.5) * (1.0 - f64::from(done) / f64::from(PAIR_MOVES));
            let is_kick = done < 2 && rng.chance(0.5);
            let tolerance =
                if is_kick { ground.capacity } else { (-temperature * libm::log(1.0 - rng.unit())) as Units };
            let slot = if is_kick || rng.chance(0.5) { rng.pick(&pair) } else { pick_slot(&layout, rng) };
            let relocates = pair.contains(&slot) && (is_kick || rng.chance(0.6));
            let target = if relocates { pick_target(ground, &layout, slot, rng) } else { None };
            self.0.try_move(ground, &mut layout, slot, target, REACH, tolerance, rng);
            if layout.served > best.as_ref().unwrap_or(base).served {
                best = Some(layout.clone());
            }
        }
        best
    }
}
