//! The most that can be served on the top rung, for a goal that no greedy solution meets.

use super::Map;
use crate::error::Error;
use crate::model::{Goal, Obstacle, Units};
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::{Annealing, Assignment, Limits, Plain, Uncapacitated, Uneven};

/// The work after which it gives up: a few seconds.
const PATIENCE: u64 = 2_000_000_000;
/// The same once the goal is refuted, and all that is left is to say how much can be served.
const AFTERTHOUGHT: u64 = 300_000_000;

/// A solution that meets the goal within some limits, or an error that says how much can be served.
/// The `obstacle` is what is known beforehand.
pub(crate) fn meet_or_refuse(
    goal: &Goal,
    map: &Map,
    limits: Limits,
    obstacle: Obstacle,
) -> Result<Assignment, Error> {
    let (rooms, rng) = (&map.rooms, &mut Rng::new(0));
    if let Some(found) = map.greedy(&[], limits, rng) {
        return Ok(found);
    }
    let goes_on = |best: Units, bound: Units, work: u64| {
        let bound = bound.min(obstacle.most / rooms.reach.divisor);
        let patience = if bound < map.need {
            AFTERTHOUGHT
        } else {
            PATIENCE
        };
        best < map.need && best < bound && work < patience
    };
    let (best, bound) = if map.is_tight {
        let mut search = Uneven::new(rooms, limits, &rooms.reach.existing, rng);
        while goes_on(search.best.served(), search.bound, search.work()) {
            search.step(rooms, rng, &mut || false);
        }
        if search.best.served() >= map.need {
            return Ok(search.best);
        }
        (search.best.served(), search.bound)
    } else {
        let plain = Plain::new(&rooms.reach, rooms.costs.as_deref(), limits);
        let (base, mut search) = (
            plain.model.base,
            Uncapacitated::new(plain.choice(), Annealing::default()),
        );
        while goes_on(
            base + search.best.served,
            base + search.bound,
            search.work(),
        ) {
            search.step(plain.choice(), rng, &mut || false);
        }
        if base + search.best.served >= map.need {
            return Ok(map.opening(plain.model.restored(&search.best.sets), rng));
        }
        (base + search.best.served, base + search.bound)
    };
    let [best, bound] = [best, bound].map(|weight| weight * rooms.reach.divisor);
    let most = bound.min(obstacle.most / rooms.reach.divisor * rooms.reach.divisor);
    Err(goal.refusal(Obstacle { most, ..obstacle }, Some(best)))
}
