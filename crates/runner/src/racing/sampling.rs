//! Draws new settings: evenly over the space at first, and later near those that have done well.

use std::f64::consts::TAU;

use coverlab_solver::unstable::Rng;

use super::space::{Domain, Parameter, Sampling, Values};

/// The deviation of a number from its parent's, as a share of its range, when none of the budget
/// is spent and when all is.
const DEVIATION: [f64; 2] = [0.35, 0.05];
/// The chance that a choice is drawn anew, at the same two times.
const REDRAW: [f64; 2] = [0.6, 0.2];

/// A Latin hypercube: each parameter has one setting in each of `count` equal parts of its domain.
pub(super) fn spread_evenly(space: &[Parameter], count: usize, rng: &mut Rng) -> Vec<Values> {
    let mut settings = vec![Values::new(); count];
    for parameter in space {
        let mut parts: Vec<usize> = (0..count).collect();
        rng.shuffle(&mut parts);
        for (values, part) in settings.iter_mut().zip(parts) {
            let value = value_at(&parameter.domain, (part as f64 + rng.unit()) / count as f64);
            values.push(parameter.applies(values).then_some(value));
        }
    }
    settings
}

/// A setting near `parent`, and the nearer the larger the share of the budget that is `spent`.
pub(super) fn near(
    space: &[Parameter],
    parent: &Values,
    spent: f64,
    sampling: Sampling,
    rng: &mut Rng,
) -> Values {
    let by_now = |[first, last]: [f64; 2]| first * libm::pow(last / first, spent);
    let mut values = Values::new();
    for (parameter, inherited) in space.iter().zip(parent) {
        if !parameter.applies(&values) {
            values.push(None);
            continue;
        }
        let varied = match (&parameter.domain, inherited) {
            (Domain::Range(range), Some(value)) => range
                .position(value)
                .map(|position| range.value_at(around(position, by_now(DEVIATION), sampling, rng))),
            (Domain::Ordered(choices), Some(value)) => {
                let width = 1.0 / choices.len() as f64;
                // A smaller deviation would hardly ever reach a neighbour.
                let deviation = by_now(DEVIATION).max(width / 2.0);
                let place = choices.iter().position(|it| it == value);
                let middle = place.map(|place| (place as f64 + 0.5) * width);
                middle.map(|it| value_at(&parameter.domain, around(it, deviation, sampling, rng)))
            }
            (Domain::Choices(choices), Some(value)) if choices.contains(value) => {
                (!rng.chance(by_now(REDRAW))).then(|| value.clone())
            }
            _ => None,
        };
        values.push(varied.or_else(|| Some(value_at(&parameter.domain, rng.unit()))));
    }
    values
}

fn value_at(domain: &Domain, position: f64) -> String {
    match domain {
        Domain::Range(range) => range.value_at(position),
        Domain::Choices(choices) | Domain::Ordered(choices) => {
            let place = (position * choices.len() as f64) as usize;
            choices[place.min(choices.len() - 1)].clone()
        }
    }
}

/// A normal draw around a position from 0 to 1. A clamped draw may lie beyond those ends.
fn around(position: f64, deviation: f64, sampling: Sampling, rng: &mut Rng) -> f64 {
    loop {
        let drawn = position + deviation * normal(rng);
        if sampling == Sampling::Clamped || (0.0..=1.0).contains(&drawn) {
            return drawn;
        }
    }
}

/// A standard normal draw, by Box and Muller's method.
fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * libm::log(1.0 - rng.unit())).sqrt() * libm::cos(TAU * rng.unit())
}
