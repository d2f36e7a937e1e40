//! The proof that no choice serves the need on one rung: without the capacities where that may be
//! enough, and with them where they bind.

use serde::{Deserialize, Serialize};

use super::Map;
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::{Assignment, Finding, Limits, Refuter};

/// Each refuter has the limits that fit its model.
#[derive(Serialize, Deserialize)]
pub(super) struct Prover {
    is_impossible: bool,
    loose: Option<(Limits, Refuter)>,
    tight: Option<(Limits, Refuter)>,
}

impl Prover {
    pub(super) fn new(map: &Map, limits: Limits) -> Self {
        let left = map.loose.as_ref().map(|it| (it, it.left_of(limits)));
        let loose = left.and_then(|(loose, left)| Some((left?, Refuter::new(loose.choice(left?)))));
        let tight = || {
            let limits = map.rooms.fitted(limits);
            (limits, Refuter::new(map.rooms.divisible(limits)))
        };
        let is_too_dear = left.is_some() && loose.is_none();
        Self {
            is_impossible: map.need > map.in_reach || is_too_dear || !map.has_room(limits),
            // On a large map, the loose relaxation gives more for its work.
            tight: (map.is_tight && (loose.is_none() || !map.is_huge())).then(tight),
            loose,
        }
    }

    fn refuters(&self) -> impl Iterator<Item = &Refuter> {
        self.loose.iter().chain(&self.tight).map(|it| &it.1)
    }

    pub(super) fn work(&self) -> u64 {
        self.refuters().map(Refuter::work).sum()
    }

    /// Whether the relaxations alone have failed.
    pub(super) fn is_stuck(&self) -> bool {
        !self.is_impossible && self.refuters().all(|refuter| refuter.is_stuck)
    }

    /// Whether it has nothing left to try.
    pub(super) fn is_spent(&self) -> bool {
        !self.is_impossible && self.refuters().all(|refuter| refuter.is_spent)
    }

    pub(super) fn step(
        &mut self,
        map: &Map,
        rng: &mut Rng,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Finding<Assignment> {
        if self.is_impossible {
            return Finding::Refuted;
        }
        // The relaxations come first, and then the trees take turns.
        let turn = |it: &Refuter| (it.is_spent, it.is_stuck, it.work());
        let loose_turn = self.loose.as_ref().map(|it| turn(&it.1));
        if let Some((limits, tight)) = &mut self.tight
            && loose_turn.is_none_or(|loose_turn| turn(tight) < loose_turn)
        {
            return tight.step_whole((&map.rooms, *limits), map.need, rng, is_cancelled);
        }
        let Some(((left, refuter), loose)) = self.loose.as_mut().zip(map.loose.as_ref()) else {
            return Finding::Nothing;
        };
        let has_matrix = map.needs_all() && refuter.is_stuck;
        let matrix = has_matrix.then(|| loose.matrix(*left)).flatten();
        let finding = match (map.loose_need(loose), matrix) {
            (..=0, _) => Finding::Found(Vec::new()),
            (_, Some(matrix)) => refuter.step_complete(matrix, is_cancelled),
            (need, None) => refuter.step_plain(loose.choice(*left), need, is_cancelled),
        };
        match finding {
            Finding::Nothing => Finding::Nothing,
            Finding::Refuted => Finding::Refuted,
            Finding::Found(_) if map.is_tight => {
                (refuter.is_stuck, refuter.is_spent) = (true, true);
                Finding::Nothing
            }
            Finding::Found(sets) => Finding::Found(map.opening(loose.restored(&sets), rng)),
        }
    }
}
