//! Shares, amounts and distances as an answer words them.

use coverlab_data::Input;
use coverlab_solver::unstable::{Access, Kind};
use coverlab_solver::{Covering, Outcome, Problem};

use super::json;

/// A part of a whole as a percentage. It reads 0% or 100% only if it is.
pub fn percent(part: f64, whole: f64) -> String {
    match 100.0 * part / whole {
        _ if part <= 0.0 => "0%".into(),
        _ if part >= whole => "100%".into(),
        share if share < 0.1 => format!("{share:.*}%", (1.0 - share.log10().floor()) as usize),
        share => format!("{:.2}%", share.min(99.99)),
    }
}

/// The share of the demand that is served, rounded down, so that as `--cover` it can be served.
pub fn share_served(part: f64, whole: f64) -> String {
    let share = 100.0 * part / whole;
    if part <= 0.0 || part >= whole {
        return percent(part, whole);
    }
    let decimals = if share < 0.1 {
        1.0 - share.log10().floor()
    } else {
        2.0
    };
    let scale = 10_f64.powf(decimals);
    let shown = shortest(share * scale, 1e-15).floor() / scale;
    format!("{:.*}%", decimals as usize, shown.min(99.99))
}

/// The distance between the objective and the bound, as a share of the larger.
pub fn gap(outcome: &Outcome) -> String {
    percent(
        (outcome.bound() - outcome.objective).abs(),
        outcome.bound().max(outcome.objective),
    )
}

fn to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The figure with the fewest digits that is within a `share` of the value. A whole number stays as
/// it is.
pub fn shortest(value: f64, share: f64) -> f64 {
    let is_near = |rounded: &f64| value.fract() != 0.0 && (rounded - value).abs() <= share * value;
    (1..=16)
        .map(|digits| to_digits(value, digits))
        .find(is_near)
        .unwrap_or(value)
}

/// An amount of demand, without the last digits that the rounding of its terms leaves.
pub fn amount(value: f64) -> String {
    shortest(value, 1e-14).to_string()
}

/// A cover of a problem. Gradual or expected cover loses the digits that its rounding blurs.
pub fn cover_amount(covering: &Covering, cover: f64) -> f64 {
    const DIGITS: usize = 8;
    match covering.cover_name() {
        None => cover,
        Some(_) if cover >= 10_f64.powi(DIGITS as i32) => cover.round(),
        Some(_) => to_digits(cover, DIGITS),
    }
}

/// How the figures of a table or a sentence are written.
#[derive(Clone, Copy)]
pub struct Style {
    pub amount: fn(f64) -> String,
    pub share: fn(f64, f64) -> String,
    /// The digits of a distance, unless its whole part has more.
    digits: u32,
}

impl Style {
    /// For the terminal, where a figure may be copied into a flag.
    pub const EXACT: Self = Self {
        amount,
        share: share_served,
        digits: 4,
    };
    /// For a map, which is read at a glance.
    pub const BRIEF: Self = Self {
        amount: coverlab_report::grouped,
        share: brief_share,
        digits: 3,
    };

    /// A mean distance of the problem, in the user's unit.
    pub fn mean(self, value: f64, input: &Input) -> String {
        with_digits(value, self.digits, f64::round, input)
    }

    /// A longest distance is rounded up, so that as a radius it reaches as far.
    pub fn longest(self, value: f64, input: &Input) -> String {
        with_digits(json::rounded_up(value), self.digits, f64::ceil, input)
    }

    /// The mean travel of all the demand of a group, or why it has none.
    pub fn mean_of(self, access: &Access, input: &Input) -> String {
        match access.travel {
            Some(travel) => self.mean(travel.mean, input),
            None if access.without_route > 0.0 => "no route".into(),
            None => "-".into(),
        }
    }

    /// The change in the demand that a group has served, with its sign.
    pub fn gain(self, before: &Access, after: &Access) -> String {
        let sign = if after.served < before.served {
            '-'
        } else {
            '+'
        };
        // The difference keeps the rounding of its two terms, which may be much larger than it is.
        let change = (after.served - before.served).abs();
        let error = 2.0 * f64::EPSILON * after.served.max(before.served);
        format!("{sign}{}", (self.amount)(shortest(change, error / change)))
    }
}

/// [`share_served`] to one decimal, unless that would hide a small share.
fn brief_share(part: f64, whole: f64) -> String {
    let mut share = share_served(part, whole);
    if part < whole && part >= 0.001 * whole && part > 0.0 {
        share.remove(share.len() - "0%".len());
    }
    share
}

fn with_digits(value: f64, digits: u32, round: fn(f64) -> f64, input: &Input) -> String {
    let unit = input.shown_unit().map(|unit| format!(" {}", unit.symbol()));
    let value = input.to_shown_unit(value);
    let decimals = f64::from(digits - 1) - value.log10().floor();
    let scale = 10_f64.powi(decimals.clamp(0.0, 9.0) as i32);
    let shown = round(shortest(value * scale, 1e-14)) / scale;
    format!("{shown}{}", unit.unwrap_or_default())
}

/// A radius that was sought, to six digits. An answer is rounded up, so that it can be asked for,
/// and a bound down.
pub fn radius(value: f64, round: fn(f64) -> f64, input: &Input) -> String {
    with_digits(value, 6, round, input)
}

/// A total of demand times distance, without the decimals that the rounding of its terms blurs.
pub fn total_travel(value: f64) -> String {
    const DIGITS: usize = 9;
    if value >= 10_f64.powi(DIGITS as i32) {
        return value.round().to_string();
    }
    to_digits(value, DIGITS).to_string()
}

/// The objective and the bound of an outcome.
pub fn standing(problem: &Problem, outcome: &Outcome, input: &Input) -> [String; 2] {
    match problem.kind().exhaustive() {
        Kind::Pcenter => {
            let is_proven = outcome.proven_optimal();
            let round = if is_proven { f64::ceil } else { f64::floor };
            [
                radius(outcome.objective, f64::ceil, input),
                radius(outcome.bound(), round, input),
            ]
        }
        // A cost keeps every digit, so that it can be given as a budget.
        Kind::Lscp => [outcome.objective, outcome.bound()].map(|cost| cost.to_string()),
        Kind::Pmedian => [outcome.objective, outcome.bound()].map(total_travel),
        Kind::Pmclap | Kind::Mclp | Kind::Cmclp | Kind::Aclp | Kind::Custom => {
            let shown = |value| {
                problem
                    .covering()
                    .map_or(value, |it| cover_amount(it, value))
            };
            [outcome.objective, outcome.bound()].map(|value| amount(shown(value)))
        }
    }
}

pub fn part_of(part: f64, whole: f64) -> String {
    format!(
        "{} of {} ({})",
        amount(part),
        amount(whole),
        share_served(part, whole)
    )
}

#[cfg(test)]
mod tests {
    use super::{brief_share, percent, share_served};

    #[test]
    fn a_share_that_is_served_is_rounded_down() {
        let shares = [
            (2.0, 3.0),
            (29.0, 100.0),
            (0.57, 1.0),
            (2.0, 30_000.0),
            (999_999.0, 1e6),
        ];
        assert_eq!(
            shares.map(|(a, b)| share_served(a, b)),
            ["66.66%", "29.00%", "57.00%", "0.0066%", "99.99%"]
        );
    }

    #[test]
    fn a_brief_share_has_one_decimal_unless_it_is_tiny() {
        let shares = [
            (2.0, 3.0),
            (999_999.0, 1e6),
            (2.0, 30_000.0),
            (0.0, 1.0),
            (1.0, 1.0),
        ];
        assert_eq!(
            shares.map(|(a, b)| brief_share(a, b)),
            ["66.6%", "99.9%", "0.0066%", "0%", "100%"]
        );
    }

    #[test]
    fn a_share_never_rounds_to_all_or_nothing() {
        let shares = [
            (0.0, 0.0),
            (5.0, 102_000.0),
            (1.0, 3.0),
            (999_999.0, 1e6),
            (7.0, 7.0),
        ]
        .map(|(a, b)| percent(a, b));
        assert_eq!(shares, ["0%", "0.0049%", "33.33%", "99.99%", "100%"]);
    }
}
