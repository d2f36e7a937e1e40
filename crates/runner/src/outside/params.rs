//! The types of an outside solver's parameters. A job holds each as text, in one spelling for each
//! value.

use serde_json::{Number, Value};

/// What a solver gets for the text in its job.
pub(crate) fn value(text: &str) -> Value {
    match serde_json::from_str(text) {
        Ok(typed @ (Value::Number(_) | Value::Bool(_))) => typed,
        Ok(Value::String(inner)) if needs_quotes(&inner) => inner.into(),
        _ => text.into(),
    }
}

fn needs_quotes(text: &str) -> bool {
    value(text).as_str() != Some(text)
}

/// The text that a job holds for a value of the experiment file. One in quotes is a string,
/// whatever it looks like.
pub(crate) fn spelling(typed: &str, is_quoted: bool) -> String {
    match plain_value(typed) {
        Some(value) if !is_quoted => value.to_string(),
        _ if needs_quotes(typed) => Value::from(typed).to_string(),
        _ => typed.into(),
    }
}

/// `no` and `007` stay text, since YAML's versions disagree on them.
fn plain_value(typed: &str) -> Option<Value> {
    match typed {
        "true" | "True" | "TRUE" => return Some(true.into()),
        "false" | "False" | "FALSE" => return Some(false.into()),
        _ => {}
    }
    let unsigned = typed.strip_prefix(['+', '-']).unwrap_or(typed);
    let whole_part = unsigned.split(['.', 'e', 'E']).next()?;
    // Only thousands are set off, so that a name such as 324_10_0 is no number.
    let mut groups = whole_part.split('_');
    let first = groups.next()?;
    let is_grouped = first == whole_part
        || ((1..=3).contains(&first.len()) && groups.all(|group| group.len() == 3));
    if !is_grouped
        || (whole_part.len() > 1 && whole_part.starts_with('0'))
        || unsigned[whole_part.len()..].contains('_')
    {
        return None;
    }
    let digits = typed.replace('_', "");
    let whole = digits
        .parse::<u64>()
        .map(Value::from)
        .or_else(|_| digits.parse::<i64>().map(Value::from));
    whole
        .ok()
        .or_else(|| Number::from_f64(digits.parse().ok()?).map(Value::Number))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use serde_json::json;

    use super::*;

    #[test]
    fn plain_values_get_the_type_that_they_look_like() {
        let typed = [
            "False", ".5", "-.5", "+3", "100_000", "0.20", "1e3", "2.", "no", "007", "324_10_0",
            "nan", "1e999",
        ];
        let expected = json!([
            false, 0.5, -0.5, 3, 100_000, 0.2, 1000.0, 2.0, "no", "007", "324_10_0", "nan", "1e999"
        ]);
        assert_eq!(
            json!(typed.map(|text| value(&spelling(text, false)))),
            expected
        );
        assert_eq!(
            ["0.20", ".2", "2e-1"].map(|text| spelling(text, false)),
            ["0.2"; 3]
        );
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::with_cases(3000)
        })]

        #[test]
        fn any_quoted_text_arrives_as_itself(text in r#"([-"\\ .01e_é]|true){0,6}"#) {
            prop_assert_eq!(value(&spelling(&text, true)), Value::from(text.as_str()));
            let plain = spelling(&text, false);
            prop_assert!(!value(&plain).is_string() || plain == spelling(&text, true));
        }
    }
}
