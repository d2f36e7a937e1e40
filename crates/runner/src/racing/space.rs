//! The parameters to tune, and the values that each may take.

use std::fmt;
use std::ops::RangeInclusive;

/// A value for each parameter of a space, in the spelling of a job. A parameter that does not
/// apply has none, and nor has one whose default only an outside solver knows.
pub type Values = Vec<Option<String>>;

/// A drawn real number keeps this many significant digits of its range's width.
const DIGITS: i32 = 3;
/// Up to here, a float holds every whole number and half.
const LARGEST: f64 = 1e15;
/// A range must be this wide, as a share of its ends, for floats to tell its values apart.
const NARROWEST: f64 = 1e-9;

/// A value within this share of its range from an end lies at that end.
const NEAR_AN_END: f64 = 0.05;

/// What a tuner may draw, and how.
pub(crate) struct Space {
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) forbidden: Vec<Forbidden>,
    pub(crate) default: Values,
    pub(crate) sampling: Sampling,
}

/// What becomes of a normal draw that falls outside its range.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sampling {
    /// It is drawn again, as in irace.
    Truncated,
    /// It becomes the nearer end, as in coverlab 0.1.0.
    Clamped,
}

/// A combination that no setting may have: all of these at once.
#[derive(Debug, Clone)]
pub(crate) struct Forbidden(pub(crate) Vec<Match>);

/// A test of one parameter, which a parameter with no value fails.
#[derive(Debug, Clone)]
pub(crate) enum Match {
    OneOf(Condition),
    Within {
        /// Its place in the space.
        parameter: usize,
        ends: RangeInclusive<f64>,
    },
}

/// One dimension of a space.
#[derive(Debug, Clone)]
pub struct Parameter {
    /// Its key in `params`.
    pub name: String,
    /// What it may be.
    pub domain: Domain,
    /// It applies only if all of these hold. Their parents come before it in the space.
    pub conditions: Vec<Condition>,
}

/// That another parameter has one of some values.
#[derive(Debug, Clone)]
pub struct Condition {
    /// Its place in the space.
    pub parent: usize,
    /// The values.
    pub values: Vec<String>,
}

/// The values of a parameter.
#[derive(Debug, Clone)]
pub enum Domain {
    /// Numbers between two ends.
    Range(Range),
    /// Values with no order.
    Choices(Vec<String>),
    /// Values of which neighbours are alike.
    Ordered(Vec<String>),
}

/// Numbers from `low` to `high`, both included.
#[derive(Debug, Clone, Copy)]
pub struct Range {
    /// The least.
    pub low: f64,
    /// The greatest.
    pub high: f64,
    pub(crate) is_whole: bool,
    is_log: bool,
}

impl Parameter {
    /// Whether it applies, given the values of the parameters before it.
    pub fn applies(&self, earlier: &[Option<String>]) -> bool {
        self.conditions.iter().all(|it| it.holds(earlier))
    }
}

impl Condition {
    fn holds(&self, values: &[Option<String>]) -> bool {
        let value = values[self.parent].as_ref();
        value.is_some_and(|value| self.values.contains(value))
    }
}

impl Forbidden {
    pub(crate) fn covers(&self, values: &Values) -> bool {
        self.0.iter().all(|test| match test {
            Match::OneOf(condition) => condition.holds(values),
            Match::Within { parameter, ends } => {
                let number = values[*parameter].as_ref().and_then(|it| it.parse().ok());
                number.is_some_and(|number| ends.contains(&number))
            }
        })
    }
}

impl Domain {
    /// `lower` or `upper`, if a value lies at that end. A domain of two values has no middle, and
    /// so no ends to speak of.
    pub fn end_at(&self, value: &str) -> Option<&'static str> {
        let (is_lower, is_upper) = match self {
            Self::Ordered(choices) if choices.len() > 2 => {
                (choices[0] == value, choices[choices.len() - 1] == value)
            }
            Self::Range(range) if !range.is_whole || range.high - range.low > 1.0 => {
                let (number, position) = (range.member(value)?, range.position(value)?);
                (
                    number == range.low || position <= NEAR_AN_END,
                    number == range.high || position >= 1.0 - NEAR_AN_END,
                )
            }
            _ => return None,
        };
        is_lower.then_some("lower").or(is_upper.then_some("upper"))
    }
}

impl Range {
    /// The error says what is wrong with the ends.
    pub(crate) fn new([low, high]: [f64; 2], is_whole: bool, is_log: bool) -> Result<Self, String> {
        let range = Self {
            low,
            high,
            is_whole,
            is_log,
        };
        let size = low.abs().max(high.abs());
        let fault = if size > LARGEST {
            "an end of the range is past the limit of 1e15"
        } else if is_whole && (low.fract() != 0.0 || high.fract() != 0.0) {
            "the ends of an `int` are whole numbers; for decimals, use `real`"
        } else if low >= high {
            "the first end of the range must be less than the second"
        } else if is_log && low <= 0.0 {
            "with `log`, both ends must be above 0"
        } else if high - low < NARROWEST * size && (is_log || !is_whole) {
            "the ends of the range differ by less than the limit of one part in 1e9"
        } else {
            return Ok(range);
        };
        Err(fault.into())
    }

    /// The ends on the scale on which numbers are drawn evenly. A whole number stands for all that
    /// round to it, so that the first and last are as likely as their neighbours.
    fn ends(&self) -> [f64; 2] {
        let margin = if self.is_whole { 0.5 } else { 0.0 };
        [self.low - margin, self.high + margin].map(|end| self.scaled(end))
    }

    fn scaled(&self, number: f64) -> f64 {
        if self.is_log {
            libm::log(number)
        } else {
            number
        }
    }

    /// Where a value lies, from 0 to 1. `None` for a word such as `auto`.
    pub fn position(&self, value: &str) -> Option<f64> {
        let number = value.parse::<f64>().ok().filter(|it| it.is_finite())?;
        let [from, to] = self.ends();
        Some((self.scaled(number.clamp(self.low, self.high)) - from) / (to - from))
    }

    /// The value at a position, rounded so that people can read and type it. A position beyond an
    /// end gives that end.
    pub(crate) fn value_at(&self, position: f64) -> String {
        if position <= 0.0 {
            return self.spell(self.low);
        }
        if position >= 1.0 {
            return self.spell(self.high);
        }
        let [from, to] = self.ends();
        let mut number = from + position * (to - from);
        if self.is_log {
            number = libm::exp(number);
        }
        self.spell(self.rounded(number).clamp(self.low, self.high))
    }

    fn rounded(&self, number: f64) -> f64 {
        if self.is_whole {
            return number.round();
        }
        let mut width = self.high - self.low;
        if self.is_log {
            width = width.min(number);
        }
        let decimals = (DIGITS - 1 - libm::log10(width).floor() as i32).max(0) as usize;
        format!("{number:.decimals$}").parse().unwrap_or(number)
    }

    /// A real number always has a point or an exponent, so that an outside solver gets one type.
    pub(crate) fn spell(&self, number: f64) -> String {
        // Adding zero takes the sign off a negative zero.
        let number = number + 0.0;
        if self.is_whole {
            number.to_string()
        } else {
            serde_json::Value::from(number).to_string()
        }
    }

    /// The number that a text stands for, if it is one of the range's.
    pub fn member(&self, text: &str) -> Option<f64> {
        let number: f64 = text.parse().ok()?;
        let is_of_its_kind = !self.is_whole || number.fract() == 0.0;
        (is_of_its_kind && (self.low..=self.high).contains(&number)).then_some(number)
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Choices(choices) => f.write_str(&choices.join(", ")),
            Self::Ordered(choices) => write!(f, "{}, in this order", choices.join(", ")),
            Self::Range(range) => {
                let [low, high] = [range.low, range.high].map(|end| range.spell(end));
                let scale = if range.is_log { ", logarithmic" } else { "" };
                write!(f, "{low} to {high}{scale}")
            }
        }
    }
}
