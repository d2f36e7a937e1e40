//! Counts, durations and amounts of memory, as people write them.

/// A whole number such as `200000`, `200_000` or `2e5`.
pub fn parse_count(text: &str) -> Result<u64, String> {
    let digits = text.trim().replace('_', "");
    let exact = |number: &f64| number.fract() == 0.0 && (0.0..9e15).contains(number);
    let count = digits.parse().ok().or_else(|| {
        digits
            .parse()
            .ok()
            .filter(exact)
            .map(|number: f64| number as u64)
    });
    count.ok_or_else(|| format!("expected a whole number of 0 or more, not `{text:.60}`"))
}

/// Seconds, from a text such as `10`, `250ms`, `1.5s`, `5min`, `1h30m`, `2d` or `01:30:00`.
pub fn parse_duration(text: &str) -> Result<f64, String> {
    let valid = |seconds: &f64| *seconds > 0.0 && *seconds <= 1e9;
    let seconds = read_duration(&text.trim().to_ascii_lowercase()).filter(valid);
    seconds.ok_or_else(|| {
        format!("expected a duration above 0, such as 250ms, 10s, 5min or 2h, not `{text:.60}`")
    })
}

/// A time limit is in its job's key, as the float that this arithmetic gives: `4.1min` is
/// 245.99999999999997 s. The crates for durations count whole nanoseconds, and would give such jobs
/// other keys.
fn read_duration(text: &str) -> Option<f64> {
    if let Ok(seconds) = text.parse() {
        return Some(seconds);
    }
    if let [hours, minutes, seconds] = text.split(':').collect::<Vec<_>>()[..] {
        let (days, hours) = hours.split_once('-').unwrap_or(("0", hours));
        let parts = [
            (days, 86_400.0),
            (hours, 3600.0),
            (minutes, 60.0),
            (seconds, 1.0),
        ];
        return parts
            .iter()
            .map(|(part, unit)| Some(f64::from(part.parse::<u32>().ok()?) * unit))
            .sum();
    }
    let (mut rest, mut total) = (text, 0.0);
    while !rest.is_empty() {
        let (amount, unit, after) = split_amount(rest)?;
        total += match unit {
            "us" => amount / 1e6,
            "ms" => amount / 1e3,
            "s" | "sec" | "second" | "seconds" => amount,
            "m" | "min" | "minute" | "minutes" => amount * 60.0,
            "h" | "hour" | "hours" => amount * 3600.0,
            "d" | "day" | "days" => amount * 86_400.0,
            _ => return None,
        };
        rest = after;
    }
    Some(total)
}

/// Bytes, from a text such as `512M`, `2GB` or `1.5 GiB`. As in Slurm, each prefix is a factor of
/// 1024.
pub(crate) fn parse_bytes(text: &str) -> Result<u64, String> {
    // Slurm would take a bare number for megabytes, and others for bytes, so it needs a prefix.
    let has_prefix = text.to_ascii_lowercase().contains(['k', 'm', 'g', 't']);
    match parse_size::Config::new()
        .with_binary()
        .parse_size(text.trim())
    {
        Ok(bytes) if bytes > 0 && has_prefix => Ok(bytes),
        _ => Err(format!(
            "expected an amount of memory such as 512M or 2G, not `{text:.60}`"
        )),
    }
}

/// The number at the start of `text`, the letters after it, and the rest.
fn split_amount(text: &str) -> Option<(f64, &str, &str)> {
    let after = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let amount = text[..text.len() - after.len()].parse().ok()?;
    let after = after.trim_start();
    let rest = after.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    Some((
        amount,
        &after[..after.len() - rest.len()],
        rest.trim_start(),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_spellings_are_read() {
        assert_eq!(
            ["1e5", "100_000", " 100000.0"].map(parse_count),
            [Ok(100_000), Ok(100_000), Ok(100_000)]
        );
        for (text, seconds) in [
            ("10", 10.0),
            ("100ms", 0.1),
            ("1.5 s", 1.5),
            ("1h30m", 5400.0),
            ("1-00:00:30", 86_430.0),
            ("2 Min", 120.0),
            ("4.1min", 245.999_999_999_999_97),
        ] {
            assert_eq!(parse_duration(text), Ok(seconds), "{text}");
        }
        assert_eq!(
            ["512M", "0.5 GiB", "524288kb"].map(parse_bytes),
            [Ok(1 << 29), Ok(1 << 29), Ok(1 << 29)]
        );
    }

    #[test]
    fn nonsense_is_refused() {
        for text in [
            "",
            "-1",
            "nan",
            "inf",
            "1e400",
            "ten",
            "1:30",
            "5 parsecs",
            "é",
        ] {
            assert!(
                parse_count(text).is_err()
                    && parse_duration(text).is_err()
                    && parse_bytes(text).is_err(),
                "{text}"
            );
        }
        assert!(
            parse_count("1.5").is_err()
                && parse_duration("0s").is_err()
                && parse_bytes("512").is_err()
        );
    }
}
