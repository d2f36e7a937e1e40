//! A tuned setting in the forms in which users take it over: JSON, and an entry of `algorithms`.

use std::fmt::Write;

use serde_json::Value;

use super::subject::{Subject, tuned_label};
use crate::outside::params;
use crate::racing::Values;
use crate::yaml::Node;

/// The keys of an entry that a tuned one keeps as they are.
const KEPT: [&str; 7] = [
    "name",
    "command",
    "files",
    "version",
    "memory_limit",
    "timeout",
    "stop",
];

/// Other readers of YAML take these for no text.
const SPECIAL_WORDS: [&str; 5] = ["yes", "no", "on", "off", "null"];

/// Each parameter that the file or the setting gives, with its type.
fn typed_params(subject: &Subject, values: &Values) -> Vec<(String, Value)> {
    let variant = subject.variant(values);
    let mut choices = variant.params.clone();
    for choice in subject.choices(values) {
        if choices.iter().all(|given| given.key != choice.key) {
            choices.push(choice);
        }
    }
    let mut typed = Vec::new();
    for choice in &choices {
        let is_text = choice.is_quoted() && subject.method.is_none();
        let value = params::value(&params::spelling(&choice.value, is_text));
        typed.push((choice.key.to_owned(), value));
    }
    // The file's `allocations` may differ where the entry is pasted.
    let allocation = subject.method.as_ref().and_then(|it| it.get("allocation"));
    if let Some(allocation) = allocation
        && variant.allocation.is_some()
        && choices.iter().all(|choice| choice.key != "allocation")
    {
        typed.push(("allocation".into(), allocation.into()));
    }
    typed
}

pub(super) fn params(subject: &Subject, values: &Values) -> Value {
    Value::Object(typed_params(subject, values).into_iter().collect())
}

pub(super) fn yaml(subject: &Subject, values: &Values) -> String {
    let node = subject.base.node;
    let mut lines = vec![format!("label: {}", text(&tuned_label(subject.label)))];
    match node.entries() {
        Ok(pairs) => {
            let named = pairs
                .iter()
                .filter_map(|it| Some((it.0.text().ok()?, &it.1)));
            let kept = named.filter(|(key, _)| KEPT.contains(key));
            lines.extend(kept.map(|(key, value)| format!("{key}: {}", flow(value))));
        }
        Err(_) => lines.push(format!("name: {}", flow(node))),
    }
    let pair = |(key, value): (String, Value)| match value {
        Value::String(value) => format!("{}: {}", text(&key), text(&value)),
        value => format!("{}: {value}", text(&key)),
    };
    let pairs: Vec<String> = typed_params(subject, values)
        .into_iter()
        .map(pair)
        .collect();
    lines.push(format!("params: {{{}}}", pairs.join(", ")));
    format!("  - {}", lines.join("\n    "))
}

/// A value on one line. No key that is kept tells a number from a text.
fn flow(node: &Node) -> String {
    if let Ok(typed) = node.text() {
        let is_number = typed.parse::<f64>().is_ok();
        return if is_number { typed.into() } else { text(typed) };
    }
    if node.is_list() {
        return format!(
            "[{}]",
            Vec::from_iter(node.items().iter().map(flow)).join(", ")
        );
    }
    let pairs = node.entries().unwrap_or_default().iter();
    let pairs = pairs.map(|(key, value)| format!("{}: {}", flow(key), flow(value)));
    format!("{{{}}}", pairs.collect::<Vec<_>>().join(", "))
}

/// A scalar that reads back as this very text.
fn text(value: &str) -> String {
    let is_plain = value.starts_with(|c: char| c.is_ascii_alphabetic())
        && !value.ends_with(' ')
        && !SPECIAL_WORDS.contains(&value.to_ascii_lowercase().as_str())
        && value
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || " _-./".contains(c));
    if is_plain && params::value(&params::spelling(value, false)) == value {
        return value.into();
    }
    let mut quoted = String::from('"');
    for c in value.chars() {
        let _ = match c {
            '"' | '\\' => write!(quoted, "\\{c}"),
            ' '..='~' => write!(quoted, "{c}"),
            _ if c.is_alphanumeric() => write!(quoted, "{c}"),
            _ => write!(quoted, "\\U{:08X}", u32::from(c)),
        };
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::with_cases(3000)
        })]

        #[test]
        fn any_text_is_pasted_as_itself(
            value in r#"([-:,\[\]{}&*#'"\\\n\t\x1b\x{85}\x{2028} a1.é~]|True){0,8}"#,
        ) {
            let node = Node::parse("a.yaml", &format!("[{}]", text(&value))).unwrap();
            let [item] = node.items() else { panic!("{value:?}") };
            let arrives = params::value(&params::spelling(item.text().unwrap(), item.is_quoted()));
            prop_assert_eq!(arrives, Value::from(value));
        }
    }
}
