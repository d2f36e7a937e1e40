//! Numbers, lists and file names as text, the same in every output format.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

/// The tests over instances and over the runs of one instance, as a sentence names them.
pub(crate) const WILCOXON: &str = "Wilcoxon's test";
pub(crate) const MANN_WHITNEY: &str = "the Mann-Whitney test";

/// Fixed decimals, with no sign on a value that rounds to zero.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    match text.strip_prefix('-') {
        Some(digits) if digits.bytes().all(|digit| matches!(digit, b'0' | b'.')) => {
            digits.to_owned()
        }
        _ => text,
    }
}

/// The decimals that show `digits` significant digits of the value, up to `most`.
pub(crate) fn decimals_for(value: f64, digits: i32, most: i32) -> usize {
    if value == 0.0 {
        return 0;
    }
    (digits - 1 - libm::log10(value.abs()).floor() as i32).clamp(0, most) as usize
}

/// The fewest decimals, up to `most`, that lose nothing of any of the values.
pub(crate) fn exact_decimals(values: &[Option<f64>], most: usize) -> usize {
    let is_exact = |&decimals: &usize| {
        let mut values = values.iter().flatten();
        values.all(|&value| fixed(value, decimals).parse() == Ok(value))
    };
    (0..most).find(is_exact).unwrap_or(most)
}

/// A number inside a sentence: two significant digits below 10, and three or the whole part from
/// there.
pub(crate) fn rounded(value: f64) -> String {
    fixed(
        value,
        decimals_for(value, if value.abs() < 10.0 { 2 } else { 3 }, 9),
    )
}

/// A time inside a sentence, in the unit that suits it.
pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{} µs", rounded(seconds * 1e6)),
        ..1.0 => format!("{} ms", rounded(seconds * 1e3)),
        _ => format!("{} s", rounded(seconds)),
    }
}

/// The word with a capital, as a heading.
pub(crate) fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}

/// Up to six decimals, without trailing zeros.
pub(crate) fn trimmed(value: f64) -> String {
    fixed(value, 6)
        .trim_end_matches('0')
        .trim_end_matches('.')
        .to_owned()
}

/// A number with up to six decimals, and with commas between the thousands.
pub fn grouped(value: f64) -> String {
    let mut text = trimmed(value);
    let (first, mut at) = (
        usize::from(text.starts_with('-')),
        text.find('.').unwrap_or(text.len()),
    );
    while at > first + 3 {
        at -= 3;
        text.insert(at, ',');
    }
    text
}

pub(crate) fn p_value(p: f64) -> String {
    if p < 0.001 {
        "<0.001".to_owned()
    } else {
        fixed(p, 3)
    }
}

/// "p = 0.031", or "adjusted p < 0.001" where it is corrected for other tests.
pub(crate) fn p_clause(p: f64, adjusted: bool) -> String {
    let name = if adjusted { "adjusted p" } else { "p" };
    if p < 0.001 {
        format!("{name} < 0.001")
    } else {
        format!("{name} = {}", fixed(p, 3))
    }
}

/// "1 run", "2 runs".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "a, b and c"; a long list ends in how many more there are.
pub(crate) fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 8;
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > SHOWN + 1 {
        let rest = items.split_off(SHOWN).len();
        items.push(format!("{rest} more"));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// Whether two values of a tag are the same text, or the same number.
pub(crate) fn is_same_value(a: &str, b: &str) -> bool {
    a == b || a.parse::<f64>().is_ok_and(|a| b.parse() == Ok(a))
}

/// The items without repeats, in the order of their first appearance.
pub(crate) fn distinct<T: Ord + Clone>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = BTreeSet::new();
    items
        .into_iter()
        .filter(|item| seen.insert(item.clone()))
        .collect()
}

/// The characters of a text, with line breaks and whatever else XML forbids turned into spaces. A
/// letter is joined with its accents, which macOS stores apart and pdflatex cannot print alone.
pub(crate) fn printable(text: &str) -> impl Iterator<Item = char> {
    text.nfc().map(|c| {
        if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
            ' '
        } else {
            c
        }
    })
}

/// Whether a text has any markup of LaTeX.
pub(crate) fn has_latex(text: &str) -> bool {
    text.contains(['\\', '$', '{', '~', '`']) || text.contains("--")
}

/// How a character is shown where the font lacks it.
pub(crate) fn code_point(c: char) -> String {
    format!("[U+{:04X}]", u32::from(c))
}

/// Escapes text for HTML and SVG, inside or outside an attribute.
pub(crate) fn xml(text: &str) -> String {
    let text: String = printable(text).collect();
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Hands out file stems that are safe in paths, links and LaTeX, and distinct whatever the letter
/// case.
#[derive(Default)]
pub(crate) struct FileNames(BTreeSet<String>);

impl FileNames {
    pub(crate) fn claim(&mut self, wish: &str) -> String {
        let words = wish
            .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
            .filter(|word| !word.is_empty());
        let mut stem = words.collect::<Vec<_>>().join("-").to_ascii_lowercase();
        stem.truncate(80);
        if stem.is_empty() {
            stem.push_str("unnamed");
        }
        let (mut name, mut copy) = (stem.clone(), 1);
        while !self.0.insert(name.clone()) {
            copy += 1;
            name = format!("{stem}-{copy}");
        }
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn file_names_stay_in_their_folder_and_never_collide() {
        let mut names = FileNames::default();
        let claimed = ["../A b", "a/b", "東京", "大阪"].map(|wish| names.claim(wish));
        assert_eq!(claimed, ["a-b", "a-b-2", "unnamed", "unnamed-2"]);
    }

    #[test]
    fn numbers_keep_their_leading_digits_and_lose_a_negative_zero() {
        assert_eq!(
            [0.00123, 0.5, 12.34, 1234.5, 0.0].map(rounded),
            ["0.0012", "0.50", "12.3", "1234", "0"]
        );
        assert_eq!(
            [875_247.0, -1234.5, 999.1234].map(grouped),
            ["875,247", "-1,234.5", "999.1234"]
        );
        assert_eq!(
            (fixed(-0.0001, 2), trimmed(100.0), trimmed(0.25)),
            ("0.00".into(), "100".into(), "0.25".into())
        );
    }
}
