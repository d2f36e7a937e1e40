//! Ranges of numbers, which know their length before any value is made.

use std::ops::RangeInclusive;

use super::limits::MAX_SEEDS;
use crate::parse_count;

/// Values at equal steps. They are counted in units of the last decimal, so `0.1..0.3 step 0.1`
/// ends on 0.3 exactly.
#[derive(Debug, Clone)]
pub(super) struct Steps<'a> {
    first: i128,
    step: i128,
    decimals: usize,
    unit: &'a str,
    pub(super) count: usize,
}

impl<'a> Steps<'a> {
    /// `None` if the text is no range.
    pub(super) fn read(text: &'a str, is_quoted: bool) -> Result<Option<Self>, String> {
        let Some((first, rest)) = text.split_once("..") else {
            return Ok(None);
        };
        let rest = rest.trim_start_matches('=');
        let (last, step) = ["step", "by", ":"]
            .iter()
            .find_map(|word| rest.split_once(word))
            .unzip();
        match [Some(first), last.or(Some(rest)), step].map(|part| part.and_then(amount)) {
            [Some(first), Some(last), Some(step)] => {
                Self::stepped(text, [first, last, step]).map(Some)
            }
            [Some(_), Some(_), None] if step.is_some() => {
                Err(format!("the step of `{text:.60}` must be a number"))
            }
            [Some(_), Some(_), None]
                if !is_quoted && parse_count(first).and(parse_count(rest)).is_err() =>
            {
                Err(format!(
                    "the range `{text:.60}` needs a step, as in `0.1..0.5 step 0.1`"
                ))
            }
            _ if parse_count(first).is_ok() => {
                let (first, last) = whole_range(text)?.into_inner();
                Ok(Some(Self {
                    first: first.into(),
                    step: 1,
                    decimals: 0,
                    unit: "",
                    count: (last - first) as usize + 1,
                }))
            }
            _ => Ok(None),
        }
    }

    fn stepped(text: &str, parts: [(f64, &'a str); 3]) -> Result<Self, String> {
        let unit = parts.iter().map(|part| part.1).max().unwrap_or_default();
        if parts
            .iter()
            .any(|&(number, own)| own != unit && (!own.is_empty() || number != 0.0))
        {
            return Err(format!(
                "give both ends and the step of `{text:.60}` in one unit"
            ));
        }
        let decimals_of = |number: f64| {
            number
                .to_string()
                .split_once('.')
                .map_or(0, |parts| parts.1.len())
        };
        let decimals = parts
            .iter()
            .map(|part| decimals_of(part.0))
            .max()
            .unwrap_or(0);
        let scaled = parts.map(|(number, _)| (number * 10_f64.powi(decimals as i32)).round());
        if decimals > 15 || scaled.iter().any(|number| number.abs() >= 1e15) {
            return Err(format!(
                "the range `{text:.60}` is past the limit of 15 digits"
            ));
        }
        let [first, last, step] = scaled.map(|number| number as i128);
        if step <= 0 {
            return Err(format!("the step of `{text:.60}` must be above 0"));
        }
        check_span(
            text,
            (first <= last).then(|| ((last - first) / step) as u64),
        )?;
        Ok(Self {
            first,
            step,
            decimals,
            unit,
            count: ((last - first) / step) as usize + 1,
        })
    }

    /// The value at a place below `count`, with no needless zeros.
    pub(super) fn value(&self, at: usize) -> String {
        let scaled = self.first + self.step * at as i128;
        match self.decimals {
            0 => format!("{scaled}{}", self.unit),
            decimals => {
                let number = (scaled as f64 / 10_f64.powi(decimals as i32)).to_string();
                format!(
                    "{number}{}{}",
                    if number.contains('.') { "" } else { ".0" },
                    self.unit
                )
            }
        }
    }
}

/// A number and the unit after it.
fn amount(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == '%');
    let value: f64 = number.trim().replace('_', "").parse().ok()?;
    value.is_finite().then_some((value, &text[number.len()..]))
}

fn check_span(text: &str, steps: Option<u64>) -> Result<(), String> {
    match steps {
        None => Err(format!("the range `{text:.60}` runs backwards")),
        Some(MAX_SEEDS..) => Err(format!(
            "the range `{text:.60}` is past the limit of {MAX_SEEDS} values"
        )),
        Some(_) => Ok(()),
    }
}

pub(crate) fn whole_range(text: &str) -> Result<RangeInclusive<u64>, String> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let (first, last) = (
        parse_count(first)?,
        parse_count(last.trim_start_matches('='))?,
    );
    check_span(text, last.checked_sub(first)).map(|()| first..=last)
}

/// One whole number, or the range `first..last` with both ends.
pub fn whole_numbers(text: &str) -> Result<Vec<u64>, String> {
    whole_range(text).map(Iterator::collect)
}

/// The values of a range such as `1..5` or `5min..20min step 5min`, of which there may be `most`.
pub fn range_values(text: &str, most: usize) -> Result<Vec<String>, String> {
    let steps = Steps::read(text, false)?
        .ok_or_else(|| format!("`{text:.60}` is not a range such as 1..20 or '4..40 step 6'"))?;
    if steps.count > most {
        return Err(format!(
            "the range `{text:.60}` is past the limit of {most} values; give it a longer step, as \
             in '1000..5000 step 500'"
        ));
    }
    Ok((0..steps.count).map(|at| steps.value(at)).collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn values(text: &str) -> Result<String, String> {
        let Some(steps) = Steps::read(text, false)? else {
            return Ok("no range".into());
        };
        Ok((0..steps.count)
            .map(|at| steps.value(at))
            .collect::<Vec<_>>()
            .join(" "))
    }

    #[test]
    fn ranges_give_exact_decimals_and_keep_their_unit() {
        for (text, expected) in [
            ("1..3", "1 2 3"),
            ("0.1..0.3 step 0.1", "0.1 0.2 0.3"),
            ("-.5..1 by .5", "-0.5 0.0 0.5 1.0"),
            ("1e3..3500:1_000", "1000 2000 3000"),
            ("0..1km step 0.5km", "0.0km 0.5km 1.0km"),
            ("../points.csv", "no range"),
        ] {
            assert_eq!(values(text).as_deref(), Ok(expected), "{text}");
        }
        for (text, cause) in [
            ("0.1..0.5", "needs a step"),
            ("3..1", "backwards"),
            ("1..2 step 0", "above 0"),
            ("1..2 step x", "must be a number"),
            ("500m..2km step 500m", "one unit"),
            ("0..1 step 1e-9", "limit of 1000000 values"),
            ("0..1e300 step 1", "15 digits"),
        ] {
            assert!(values(text).unwrap_err().contains(cause), "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_range_of_thousandths_equals_the_list_that_a_person_would_type(
            first in 0..5000,
            step in 1..500,
            count in 1..30,
        ) {
            let typed = |at: i32| {
                format!(
                    "{}.{:03}",
                    (first + step * at) / 1000,
                    (first + step * at) % 1000
                )
            };
            let found = values(&format!(
                "{}..{} step 0.{step:03}",
                typed(0),
                typed(count - 1)
            ))
            .unwrap();
            let numbers: Vec<f64> = found
                .split(' ')
                .map(|value| value.parse().unwrap())
                .collect();
            prop_assert_eq!(
                numbers,
                (0..count)
                    .map(|at| typed(at).parse().unwrap())
                    .collect::<Vec<f64>>()
            );
        }
    }
}
