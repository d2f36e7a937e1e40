//! Travel times that are written as durations, and so carry their own unit.

use crate::units::{Quantity, Unit};

const DAY: f64 = 86_400.0;

/// The seconds of a duration such as `0:05:00`, `1 days 02:00:00`, `PT5M` or `1 hour 5 mins`.
/// `5:30` is none, since it may be hours or minutes.
pub(crate) fn seconds(cell: &str) -> Option<f64> {
    if !cell.starts_with(|c: char| c.is_ascii_digit() || c == 'P') || cell.parse::<f64>().is_ok() {
        return None;
    }
    let lower = cell.to_lowercase();
    if let Some(period) = lower.strip_prefix('p') {
        // In ISO 8601, an `M` is a month before the `T`, and a minute after it.
        let (days, time) = period.split_once('t').unwrap_or((period, ""));
        return in_words(&format!("{days}{time}")).filter(|_| !days.contains('m'));
    }
    match lower.rsplit_once(' ') {
        Some((days, time)) if time.contains(':') => {
            Some(in_words(days.trim_end_matches(','))? + on_clock(time)?)
        }
        _ if lower.contains(':') => on_clock(&lower),
        // A lone `5m` is a length.
        _ if lower.trim_start_matches(|c: char| !c.is_alphabetic()) == "m" => None,
        _ => in_words(&lower),
    }
}

/// Tells whether a cell is a time such as `5:30`, which may be hours and minutes, or minutes and
/// seconds.
pub(crate) fn is_ambiguous(cell: &str) -> bool {
    seconds(&format!("{cell}:00")).is_some()
}

/// A spreadsheet's time, which counts days, as `h:mm:ss` to the millisecond.
pub(super) fn of_days(days: f64) -> String {
    let milliseconds = (days * DAY * 1000.0).round() as u64;
    let (minutes, seconds) = (
        milliseconds / 60_000,
        (milliseconds % 60_000) as f64 / 1000.0,
    );
    let zero = if seconds < 10.0 { "0" } else { "" };
    format!("{}:{:02}:{zero}{seconds}", minutes / 60, minutes % 60)
}

fn unsigned(text: &str) -> Option<f64> {
    let is_plain = text
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.');
    text.parse().ok().filter(|_| is_plain)
}

fn on_clock(text: &str) -> Option<f64> {
    let parts: Vec<f64> = text.split(':').map(unsigned).collect::<Option<_>>()?;
    match parts[..] {
        [hours, minutes, seconds] if minutes < 60.0 && seconds < 60.0 => {
            Some(hours * 3600.0 + minutes * 60.0 + seconds)
        }
        _ => None,
    }
}

/// The sum of numbers that are each followed by a unit of time.
fn in_words(mut text: &str) -> Option<f64> {
    let mut total = None;
    while !text.is_empty() {
        let (number, rest) = text.split_at(text.find(char::is_alphabetic)?);
        let (word, rest) = rest.split_at(
            rest.find(|c: char| !c.is_alphabetic())
                .unwrap_or(rest.len()),
        );
        let size = match word {
            "d" | "day" | "days" => DAY,
            "m" => 60.0,
            _ => {
                Unit::named(word)
                    .filter(|unit| unit.quantity == Quantity::Time)?
                    .size
            }
        };
        total = Some(total.unwrap_or(0.0) + unsigned(number.trim())? * size);
        text = rest;
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_is_read_only_where_its_unit_is_certain() {
        for (text, expected) in [
            ("00:05:00", Some(300.0)),
            ("26:00:01.5", Some(93_601.5)),
            ("0 days 00:06:30", Some(390.0)),
            ("1 day, 0:00:10", Some(86_410.0)),
            ("PT00H05M00S", Some(300.0)),
            ("P1DT1M", Some(86_460.0)),
            ("1 hour 5 mins", Some(3900.0)),
            ("1h30m", Some(5400.0)),
            ("7.5 min", Some(450.0)),
            ("5:30", None),
            ("P1M", None),
            ("5 m", None),
            ("5 km", None),
            ("0:61:00", None),
            ("300", None),
            ("Pier", None),
            ("P", None),
        ] {
            assert_eq!(seconds(text), expected, "{text}");
        }
    }

    #[test]
    fn a_spreadsheets_time_is_read_back_to_the_millisecond() {
        for time in [0.0, 0.25, 300.0, 3599.999, 100_000.0] {
            assert_eq!(seconds(&of_days(time / DAY)), Some(time));
        }
    }
}
