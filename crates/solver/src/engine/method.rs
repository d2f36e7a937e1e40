//! An algorithm with its parameters set. Text becomes typed values here and nowhere else.

use serde_json::Value;

use super::parameters::Values;
use super::search::Running;
use super::{Algorithm, Instance, Stop};
use crate::error::{Error, unknown};
use crate::model::json::MAX_WHOLE;

/// A parameter of a method, for display.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// The parameter's key.
    pub name: &'static str,
    /// The parameter's value, as [`Method::set`] reads it.
    pub value: String,
    /// What the parameter does.
    pub help: &'static str,
    /// Whether the parameter belongs in a job's key. A parameter that was added after a release
    /// does not, at the value that behaves as that release did.
    pub keyed: bool,
}

/// An algorithm and a value for each of its parameters.
#[derive(Debug, Clone)]
pub struct Method {
    algorithm: &'static Algorithm,
    values: Values,
}

impl Method {
    /// The algorithm with its defaults.
    pub fn new(algorithm: &'static Algorithm) -> Self {
        let mut values = (algorithm.defaults)();
        for &(key, text) in algorithm.preset {
            values.insert(key.into(), parse_value(text));
        }
        Self { algorithm, values }
    }

    /// The algorithm.
    pub fn algorithm(&self) -> &'static Algorithm {
        self.algorithm
    }

    /// Sets one parameter from text, such as `20`, `1e5`, `false` or `least-congested`.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), Error> {
        if !self.values.contains_key(key) {
            let names: Vec<&str> = self.algorithm.help.iter().map(|entry| entry.0).collect();
            let kind = format!("{} parameter", self.algorithm.name());
            return Err(unknown(&kind, key, &names));
        }
        let mut values = self.values.clone();
        values.insert(key.into(), parse_value(text));
        self.values = (self.algorithm.normalise)(&values)
            .map_err(|error| Error::Input(format!("`{key}` cannot be `{text}`: {error}")))?;
        Ok(())
    }

    /// The value of one parameter, if the algorithm has it.
    pub fn get(&self, key: &str) -> Option<String> {
        match self.values.get(key)? {
            Value::String(text) => Some(text.clone()),
            other => Some(other.to_string()),
        }
    }

    /// Every parameter.
    pub fn parameters(&self) -> Vec<Parameter> {
        let describe = |&(name, help)| {
            let value = self.get(name).unwrap_or_default();
            Parameter {
                name,
                keyed: !self.algorithm.added.contains(&(name, &value)),
                value,
                help,
            }
        };
        self.algorithm.help.iter().map(describe).collect()
    }

    /// The method as it runs on `instance`: under that problem's entry in the registry, and with
    /// each `auto` replaced by its number. An instance that the algorithm cannot solve is refused.
    pub(crate) fn resolved_on(&self, instance: &Instance) -> Result<Self, Error> {
        let (name, problem) = (self.algorithm.name(), instance.name);
        let mut listed = instance.algorithms.iter();
        let Some(&algorithm) = listed.find(|it| it.is_same_as(self.algorithm)) else {
            let cause = format!("this `{name}` does not solve {problem}");
            return Err(Error::Input(cause));
        };
        let features = instance.definition.features();
        if let Some(feature) = features.first_unsupported(algorithm.features) {
            let able = instance.able_algorithms();
            let able = able.filter(|it| it.missing().is_none());
            let able: Vec<String> = able.map(|it| format!("`{}`", it.name())).collect();
            let able = if able.is_empty() {
                "no algorithm".into()
            } else {
                able.join(" and ")
            };
            let feature = feature.description();
            let cause = format!("`{name}` cannot take {feature}; {able} can");
            return Err(Error::Input(cause));
        }
        let values = (algorithm.resolve)(instance.input(), &self.values)?;
        Ok(Self { algorithm, values })
    }

    pub(crate) fn stop_rule_on(&self, instance: &Instance, stop: Stop) -> Result<Stop, Error> {
        stop.validate()?;
        Ok(stop.or((self.algorithm.own_stop)(instance.input(), &self.values)?))
    }

    pub(super) fn prepare(&self, instance: &Instance) -> Result<Box<dyn Running>, Error> {
        (self.algorithm.prepare)(instance.input(), &self.resolved_on(instance)?.values)
    }
}

fn parse_value(text: &str) -> Value {
    let text = text.trim();
    if let Ok(whole) = text.replace('_', "").parse::<u64>() {
        return whole.into();
    }
    match (text.to_ascii_lowercase().as_str(), text.parse::<f64>()) {
        ("true", _) => true.into(),
        ("false", _) => false.into(),
        (_, Ok(number)) if number.fract() == 0.0 && number.abs() < MAX_WHOLE => {
            (number as i64).into()
        }
        (_, Ok(number)) if number.is_finite() => number.into(),
        _ => text.into(),
    }
}
