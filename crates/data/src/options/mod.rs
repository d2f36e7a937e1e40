//! What says which problem to build from a source: the flags of `solve`, each parsed and checked
//! alone.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use coverlab_solver::ProblemKind;
use encoding_rs::Encoding;

use crate::coordinates::crs::Crs;
use crate::error::{nearest, quoted};
use crate::formats::Decimal;
use crate::limits;
use crate::units::Unit;

/// A length as it was written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Length {
    /// In the unit of the data.
    Bare(f64),
    Metres(f64),
    /// A fraction of the network's diameter.
    Share(f64),
    Time(f64, Unit),
}

impl Length {
    pub(crate) fn size(self) -> f64 {
        let (Self::Bare(size) | Self::Metres(size) | Self::Share(size) | Self::Time(size, _)) =
            self;
        size
    }
}

/// The problem to build from a file or a catalog network, and how to read the files.
#[derive(Debug, Clone, Default)]
pub struct Settings {
    /// Each key that was set, with its text.
    pub(crate) given: BTreeMap<&'static str, String>,
    pub(crate) problem: Option<ProblemKind>,
    pub(crate) facilities: Option<usize>,
    pub(crate) add: Option<usize>,
    pub(crate) budget: Option<f64>,
    /// A share of the demand, above 0 and at most 1.
    pub(crate) cover: Option<f64>,
    pub(crate) radius: Option<Length>,
    pub(crate) servers: Option<u32>,
    pub(crate) service_rate: Option<f64>,
    pub(crate) arrival_factor: Option<f64>,
    pub(crate) alpha: Option<f64>,
    pub(crate) queue: Option<u32>,
    pub(crate) wait: Option<f64>,
    pub(crate) capacity: Option<f64>,
    pub(crate) threshold: Option<f64>,
    pub(crate) reach: Option<Length>,
    pub(crate) candidates: Option<PathBuf>,
    pub(crate) existing: Option<PathBuf>,
    pub(crate) costs: Option<PathBuf>,
    pub(crate) nodes: Option<PathBuf>,
    /// The unit that the radius or the reach was written in.
    pub(crate) unit: Option<Unit>,
    /// The coordinate systems, by their keys.
    pub(crate) systems: BTreeMap<&'static str, Arc<Crs>>,
    pub(crate) directed: bool,
    pub(crate) skip_bad_rows: bool,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) encoding: Option<&'static Encoding>,
    pub(crate) planar: Option<bool>,
    pub(crate) sphere: Option<f64>,
}

impl Settings {
    /// Every key. They are the flags of `solve`, with underscores.
    pub const KEYS: &[&str] = &[
        "problem",
        "facilities",
        "radius",
        "service_rate",
        "arrival_factor",
        "alpha",
        "queue",
        "wait",
        "capacity",
        "threshold",
        "reach",
        "cover",
        "add",
        "budget",
        "servers",
        "capacity_column",
        "site_cost_column",
        "candidates",
        "existing",
        "costs",
        "nodes",
        "id_column",
        "x_column",
        "y_column",
        "lat_column",
        "lon_column",
        "demand_column",
        "cost_column",
        "sheet",
        "decimal",
        "encoding",
        "planar",
        "sphere",
        "geometry_column",
        "existing_column",
        "origin_column",
        "destination_column",
        "oneway_column",
        "layer",
        "crs",
        "directed",
        "skip_bad_rows",
        "site_id_column",
        "site_x_column",
        "site_y_column",
        "site_lat_column",
        "site_lon_column",
        "site_geometry_column",
        "site_layer",
        "site_crs",
        "existing_id_column",
        "existing_x_column",
        "existing_y_column",
        "existing_lat_column",
        "existing_lon_column",
        "existing_geometry_column",
        "existing_layer",
        "existing_crs",
        "cost_layer",
        "node_layer",
    ];

    /// The keys whose value is a path, which the caller resolves.
    pub const FILE_KEYS: &[&str] = &["candidates", "existing", "costs", "nodes"];

    /// Parses one value and checks its range. The error names the key, the value and what it must
    /// be.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let Some(&key) = Self::KEYS.iter().find(|&&known| known == key) else {
            let hint = nearest(key, Self::KEYS.iter().copied())
                .map(|name| format!("; did you mean `{name}`?"));
            return Err(format!(
                "unknown setting {}{}",
                quoted(key),
                hint.unwrap_or_default()
            ));
        };
        let value = value.trim();
        self.parse(key, value)
            .map_err(|wanted| format!("`{key}` must be {wanted}, not {}", quoted(value)))?;
        self.given.insert(key, value.into());
        Ok(())
    }

    fn parse(&mut self, key: &'static str, value: &str) -> Result<(), &'static str> {
        let positive = || {
            number(value)
                .filter(|&number| number > 0.0)
                .map(Some)
                .ok_or("a number above 0")
        };
        let text = || {
            (!value.is_empty())
                .then(|| Some(value.to_string()))
                .ok_or("a name")
        };
        let path = || {
            text()
                .map(|text| text.map(PathBuf::from))
                .or(Err("the path of a file"))
        };
        let lower = value.to_lowercase();
        match key {
            "problem" => {
                self.problem = Some(
                    value
                        .parse()
                        .or(Err("pmclap, mclp, lscp, pcenter, aclp or cmclp"))?,
                )
            }
            "facilities" => {
                let count = whole(value)
                    .map(|count| count as usize)
                    .filter(|count| (1..=limits::POINTS).contains(count));
                self.facilities = Some(count.ok_or("a whole number from 1 to 1000000")?);
            }
            "add" => {
                self.add = Some(whole(value).ok_or("a whole number from 0 to 1000000")? as usize)
            }
            "budget" => self.budget = Some(number(value).ok_or("a number, 0 or more")?),
            "cover" => {
                let share = share(value).or_else(|| number(value));
                let share = share.filter(|&share| share > 0.0 && share <= 1.0);
                self.cover = Some(share.ok_or("a share of the demand, such as 95%, 100% or 0.95")?);
            }
            "servers" => {
                let count = whole(value).filter(|count| (1..=10_000).contains(count));
                self.servers = Some(count.ok_or("a whole number from 1 to 10000")?);
            }
            "radius" => {
                let wanted =
                    "a length such as 800, 800m, 1.5km, 2mi or 500ft, or a time such as 10min";
                (self.radius, self.unit) = (Some(length(&lower).ok_or(wanted)?), unit_of(&lower));
            }
            "reach" => {
                let reach = length(&lower).or_else(|| share(&lower).map(Length::Share));
                let reach = reach.filter(|reach| reach.size() > 0.0);
                self.reach =
                    Some(reach.ok_or("a length above 0, or a share of the diameter such as 25%")?);
                self.unit = unit_of(&lower);
            }
            "sphere" => match length(&lower) {
                Some(Length::Bare(metres) | Length::Metres(metres)) if metres > 0.0 => {
                    self.sphere = Some(metres)
                }
                _ => return Err("the radius of the globe, such as 6378.1km"),
            },
            "alpha" => {
                let probability = number(value).filter(|&alpha| alpha > 0.0 && alpha < 1.0);
                self.alpha = Some(probability.ok_or("a probability between 0 and 1, such as 0.9")?);
            }
            "queue" => self.queue = Some(whole(value).ok_or("a whole number from 0 to 1000000")?),
            "service_rate" => self.service_rate = positive()?,
            "arrival_factor" => self.arrival_factor = positive()?,
            "wait" => self.wait = positive()?,
            "capacity" => self.capacity = positive()?,
            "threshold" => self.threshold = positive()?,
            "candidates" => self.candidates = path()?,
            "existing" => self.existing = path()?,
            "costs" => self.costs = path()?,
            "nodes" => self.nodes = path()?,
            "directed" => self.directed = truth(value).ok_or("true or false")?,
            "skip_bad_rows" => self.skip_bad_rows = truth(value).ok_or("true or false")?,
            "crs" | "site_crs" | "existing_crs" => {
                let crs = Crs::parse(value).or(Err(
                    "a known EPSG code such as EPSG:27700, well-known text or a PROJ string",
                ))?;
                self.systems.insert(key, Arc::new(crs));
            }
            "decimal" => match lower.as_str() {
                "point" | "." => self.decimal = Some(Decimal::Point),
                "comma" | "," => self.decimal = Some(Decimal::Comma),
                _ => return Err("point or comma"),
            },
            "encoding" => {
                let encoding =
                    Encoding::for_label_no_replacement(lower.replace("latin-", "latin").as_bytes());
                self.encoding = Some(
                    encoding
                        .ok_or("an encoding such as utf-8, windows-1250, macintosh or shift_jis")?,
                );
            }
            "planar" => self.planar = Some(truth(value).ok_or("true or false")?),
            // The name of a column, a sheet or a layer.
            _ => _ = text()?,
        }
        Ok(())
    }

    /// No cost in a matrix above this is within the radius. It is infinite if there is none, or if
    /// it is not yet known which rows count.
    #[doc(hidden)]
    pub fn longest_in_reach(&self) -> f64 {
        match self.radius {
            // The margin is wider than the solver's tolerance.
            Some(radius) if !self.skip_bad_rows => radius.size() * (1.0 + 1e-6) + 1e-6,
            _ => f64::INFINITY,
        }
    }

    /// The value of a key as it was given.
    pub(crate) fn text(&self, key: &str) -> Option<&str> {
        self.given.get(key).map(String::as_str)
    }

    /// These settings, with `pairs` as the values of the keys that they leave open.
    pub(crate) fn over<'a>(
        &self,
        pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, String> {
        let mut merged = self.clone();
        for (key, value) in pairs
            .into_iter()
            .filter(|(key, _)| !self.given.contains_key(key))
        {
            merged.set(key, value)?;
        }
        Ok(merged)
    }
}

fn number(text: &str) -> Option<f64> {
    text.parse::<f64>()
        .ok()
        .filter(|number| (0.0..=limits::MAGNITUDE).contains(number))
        .map(f64::abs)
}

/// A percentage, as a fraction.
fn share(text: &str) -> Option<f64> {
    Some(number(text.strip_suffix('%')?.trim_end())? / 100.0)
}

fn whole(text: &str) -> Option<u32> {
    number(text)
        .filter(|&number| number.fract() == 0.0 && number <= 1e6)
        .map(|number| number as u32)
}

fn unit_of(text: &str) -> Option<Unit> {
    Unit::named(&text[text.trim_end_matches(char::is_alphabetic).len()..])
}

fn length(text: &str) -> Option<Length> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let size = number(digits.trim_end())?;
    if digits == text {
        return Some(Length::Bare(size));
    }
    let unit = unit_of(text)?;
    // To the micrometre, so that 1.1km is the same job as 1100m.
    Some(unit.metres().map_or(Length::Time(size, unit), |metres| {
        Length::Metres((size * metres * 1e6).round() / 1e6)
    }))
}

/// Yes or no, as people and spreadsheets write it.
pub(crate) fn truth(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "yes" | "y" | "t" | "x" | "1" | "1.0" | "1,0" => Some(true),
        "false" | "no" | "n" | "f" | "0" | "0.0" | "0,0" => Some(false),
        _ => None,
    }
}
