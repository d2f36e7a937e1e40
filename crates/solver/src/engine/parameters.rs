//! The parameters of an algorithm: as a typed struct, and as values by name.

use std::collections::BTreeMap;

use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use crate::error::Error;

/// Parameters by name.
pub(crate) type Values = BTreeMap<String, Value>;

/// An algorithm's parameters: a flat struct of numbers, flags and kebab-case enums with the paper's
/// defaults.
pub(crate) trait Parameters: Default + Serialize + DeserializeOwned {
    /// Every field, with a line of help.
    const HELP: &'static [(&'static str, &'static str)];
    /// The fields that came after a release, each with the value that behaves as that release did.
    /// At that value, which must be the default, a field stays out of a job's key.
    const ADDED: &'static [(&'static str, &'static str)] = &[];

    /// Refuses values out of range. Each value is checked alone, as it is set.
    fn validate(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Refuses values that have no meaning together. This check waits until the method meets a
    /// problem, so that the order in which the values are set does not matter.
    fn validate_combination(&self) -> Result<(), Error> {
        Ok(())
    }
}

/// The parameters of an algorithm that has none.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct NoParameters {}

impl Parameters for NoParameters {
    const HELP: &'static [(&'static str, &'static str)] = &[];
}

pub(crate) fn to_values(params: &impl Serialize) -> Values {
    match serde_json::to_value(params) {
        Ok(Value::Object(fields)) => fields.into_iter().collect(),
        _ => Values::new(),
    }
}

pub(crate) fn from_values<P: Parameters>(values: &Values) -> Result<P, Error> {
    let params = P::deserialize(Value::Object(values.clone().into_iter().collect()));
    let params = params.map_err(|error| Error::Input(in_plain_words(&error.to_string())))?;
    params.validate()?;
    Ok(params)
}

/// Replaces the Rust terms in a message from serde with words that a user knows.
fn in_plain_words(message: &str) -> String {
    message
        .replace("u32", "a whole number")
        .replace("u64", "a whole number")
        .replace("usize", "a whole number")
        .replace("f64", "a number")
        .replace("unknown variant", "unknown choice")
        .replace("a boolean", "true or false")
}

/// A whole-number parameter that may be `auto`, for a value that depends on the instance.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Auto(pub(crate) Option<u64>);

impl Auto {
    pub(crate) fn resolve(&mut self, value: u64) {
        self.0.get_or_insert(value);
    }

    /// The number. A search gets its parameters resolved, so there is one.
    pub(crate) fn get(self) -> u64 {
        self.0.unwrap_or_default()
    }
}

impl Serialize for Auto {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Some(number) => serializer.serialize_u64(number),
            None => serializer.serialize_str("auto"),
        }
    }
}

impl<'de> Deserialize<'de> for Auto {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            value if value == "auto" => Ok(Self(None)),
            value if value.is_u64() => Ok(Self(value.as_u64())),
            _ => Err(D::Error::custom("expected a whole number or `auto`")),
        }
    }
}
