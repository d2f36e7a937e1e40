//! Parses the text of one cell as a number, in the ways that people write one.

/// The mark between a number's whole part and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    /// The value of `text` under this mark. The other mark, spaces and apostrophes may group
    /// thousands.
    pub(super) fn parse(self, text: &str) -> Option<f64> {
        let (mark, other) = if self == Self::Point {
            ('.', ',')
        } else {
            (',', '.')
        };
        if !text.contains(other)
            && let Ok(value) = text.parse::<f64>()
        {
            return Some(value);
        }
        let (sign, digits) = match text.strip_prefix(['-', '\u{2212}']) {
            Some(digits) => ("-", digits),
            None => ("", text.strip_prefix('+').unwrap_or(text)),
        };
        let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
        let groups: Vec<_> = whole
            .split([other, ' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'])
            .collect();
        let leads = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
        let grouped =
            groups.len() == 1 || leads && groups[1..].iter().all(|group| group.len() == 3);
        let whole = groups.concat();
        let sound = grouped && whole.bytes().all(|byte| byte.is_ascii_digit());
        sound.then(|| format!("{sign}{whole}.{fraction}").parse().ok())?
    }
}

/// The number that a value of single precision prints as. A plain cast would put a cost of 7.3
/// beyond a radius of 7.3.
#[doc(hidden)]
pub fn widened(single: f32) -> f64 {
    if single == single as i32 as f32 {
        return single.into();
    }
    format!("{single:e}").parse().unwrap_or(single.into())
}

/// Whether a cell says that it has no value, in one of the ways that programs do.
pub(crate) fn is_blank(cell: &str) -> bool {
    const BLANKS: [&str; 9] = ["", "-", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"];
    cell.len() <= 4 && BLANKS.iter().any(|blank| cell.eq_ignore_ascii_case(blank))
}

/// Whether a cell is a number under either mark.
pub(crate) fn is_number(cell: &str) -> bool {
    [Decimal::Point, Decimal::Comma]
        .iter()
        .any(|mark| mark.parse(cell.trim_end_matches('°')).is_some())
}

#[cfg(test)]
mod tests {
    use super::Decimal::{Comma, Point};

    #[test]
    fn each_mark_reads_its_own_spellings_only() {
        for (text, point, comma) in [
            ("1,234", Some(1234.0), Some(1.234)),
            ("0,234", None, Some(0.234)),
            ("1.234,5", None, Some(1234.5)),
            ("1,234,567.5", Some(1_234_567.5), None),
            ("1\u{a0}234", Some(1234.0), Some(1234.0)),
            ("\u{2212}1,5E2", None, Some(-150.0)),
            ("12,34,5", None, None),
            ("-", None, None),
            ("1 2", None, None),
        ] {
            assert_eq!(
                (Point.parse(text), Comma.parse(text)),
                (point, comma),
                "{text}"
            );
        }
    }
}
