//! The search for a choice that serves the need on one rung.

use serde::{Deserialize, Serialize};

use super::Map;
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::{
    Annealing, Assignment, Finding, Limits, Uncapacitated, Uneven, Weighting, greedy_from, trimmed,
};

#[derive(Serialize, Deserialize)]
enum Stage {
    /// The open sets alone pass the limits, or too little is in reach.
    Impossible,
    /// Some of the rows, with no capacity.
    Covering(Limits, Box<Uncapacitated>),
    /// All of the rows. Under a capacity, the next stage starts from its solution.
    Reaching(Limits, Weighting),
    Loading(Box<Uneven>),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Seeker {
    limits: Limits,
    stage: Stage,
    /// That of the stages before.
    earlier_work: u64,
}

impl Seeker {
    /// Starts from some sets of the map, which may pass the limits.
    pub(super) fn new(map: &Map, limits: Limits, start: &[u32], rng: &mut Rng) -> Self {
        let left = map.loose.as_ref().map(|it| (it, it.left_of(limits)));
        let reaches_all = || {
            let whole = map.rooms.whole(map.rooms.fitted(limits));
            whole.family.covered(trimmed(whole, start).into_iter()) == map.in_reach
        };
        let stage = match left {
            _ if map.need > map.in_reach => Stage::Impossible,
            Some((_, None)) => Stage::Impossible,
            // A search for reach alone would only spoil a start that heeds the capacities.
            Some(_) if map.is_tight && reaches_all() => loading(map, limits, start, rng),
            Some((loose, Some(left))) => {
                let choice = loose.choice(left);
                let start = trimmed(choice, &loose.heirs_of(start));
                let start = greedy_from(choice, &start, map.loose_need(loose));
                if map.needs_all() {
                    Stage::Reaching(left, Weighting::new(choice, loose.holders(), &start.sets))
                } else {
                    let mut search = Uncapacitated::new(choice, Annealing::default());
                    search.adopt(start);
                    Stage::Covering(left, Box::new(search))
                }
            }
            None => loading(map, limits, start, rng),
        };
        Self {
            limits,
            stage,
            earlier_work: 30 * map.rooms.reach.family.spans.total() as u64,
        }
    }

    /// The sets of the map that have come nearest to the need.
    pub(super) fn nearest(&self, map: &Map) -> Option<Vec<u32>> {
        match &self.stage {
            Stage::Impossible => None,
            Stage::Covering(_, search) => Some(map.loose.as_ref()?.restored(&search.best.sets)),
            Stage::Reaching(_, search) => Some(map.loose.as_ref()?.restored(&search.chosen)),
            Stage::Loading(search) => Some(search.best.sets.clone()),
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.earlier_work
            + match &self.stage {
                Stage::Impossible => 0,
                Stage::Covering(_, search) => search.work(),
                Stage::Reaching(_, search) => search.work,
                Stage::Loading(search) => search.work(),
            }
    }

    pub(super) fn step(
        &mut self,
        map: &Map,
        rng: &mut Rng,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Finding<Assignment> {
        match (&mut self.stage, &map.loose) {
            (Stage::Covering(left, search), Some(loose)) => {
                let need = map.loose_need(loose);
                if search.best.served >= need {
                    return Finding::Found(map.opening(loose.restored(&search.best.sets), rng));
                } else if search.bound < need {
                    return Finding::Refuted;
                }
                search.step(loose.choice(*left), rng, is_cancelled);
            }
            (Stage::Reaching(left, search), Some(loose)) if !search.covers_all() => {
                search.step(loose.choice(*left), loose.holders(), rng);
            }
            (Stage::Reaching(_, search), Some(loose)) => {
                let sets = loose.restored(&search.chosen);
                if !map.is_tight {
                    return Finding::Found(map.opening(sets, rng));
                }
                self.earlier_work += search.work;
                self.stage = loading(map, self.limits, &sets, rng);
            }
            (Stage::Loading(search), _) => {
                if search.best.served() >= map.need {
                    return Finding::Found(search.best.clone());
                } else if search.bound < map.need {
                    return Finding::Refuted;
                }
                search.step(&map.rooms, rng, is_cancelled);
            }
            _ => return Finding::Refuted,
        }
        Finding::Nothing
    }
}

fn loading(map: &Map, limits: Limits, start: &[u32], rng: &mut Rng) -> Stage {
    let rooms = &map.rooms;
    let start = trimmed(rooms.divisible(rooms.fitted(limits)), start);
    let search = Uneven::new(rooms, limits, &start, rng).only_searching(map.needs_all());
    Stage::Loading(Box::new(search))
}
