//! One line of an outside solver's output, parsed.

use std::collections::BTreeMap;

use serde_json::value::RawValue;
use serde_json::{Map, Value};

pub(super) enum Line {
    /// Whether the solver has started up.
    Ready(bool),
    /// The files of the modules that the solver has loaded.
    Imports(Vec<String>),
    Progress(Progress),
}

/// A line with a solution, counts or a checkpoint. The user's own JSON stays text, because parsing
/// it would round the large integers that a generator's state holds.
pub(super) struct Progress {
    /// The solution of a custom problem.
    pub(super) solution: Option<String>,
    pub(super) checkpoint: Option<String>,
    /// The other keys, as an object.
    pub(super) fields: Value,
}

impl Line {
    pub(super) fn parse(line: &[u8], is_custom: bool) -> Result<Self, String> {
        let not_an_object = |_| {
            let start = String::from_utf8_lossy(&line[..line.len().min(60)]);
            format!("{start:?} is not a JSON object; print anything else to standard error")
        };
        let mut raw: BTreeMap<String, &RawValue> =
            serde_json::from_slice(line).map_err(not_an_object)?;
        if raw.len() == 1 {
            let text = |key: &str| raw.get(key).map_or("", |value| value.get());
            if let Ok(is_ready) = serde_json::from_str(text("ready")) {
                return Ok(Self::Ready(is_ready));
            }
            if let Ok(files) = serde_json::from_str(text("imports")) {
                return Ok(Self::Imports(files));
            }
        }
        let mut take = |key: &str| raw.remove(key).map(|value| value.get().to_owned());
        let checkpoint = take("checkpoint");
        let solution = if is_custom { take("solution") } else { None };
        let mut fields = Map::new();
        for (key, value) in raw {
            fields.insert(
                key,
                serde_json::from_str(value.get()).map_err(not_an_object)?,
            );
        }
        Ok(Self::Progress(Progress {
            solution,
            checkpoint,
            fields: fields.into(),
        }))
    }
}

impl Progress {
    /// Any line with more than counts and a checkpoint must be a solution, so that a misspelt key
    /// is no silent loss.
    pub(super) fn offers_a_solution(&self) -> bool {
        let is_count = |(key, value): (&String, &Value)| {
            value.is_number() && key != "objective" && key != "facilities"
        };
        let mut fields = self.fields.as_object().into_iter().flatten().peekable();
        let is_empty = fields.peek().is_none() && self.checkpoint.is_none();
        self.solution.is_some() || is_empty || !fields.all(is_count)
    }
}
