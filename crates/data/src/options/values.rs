//! The text of each kind of option, parsed and held to its range.

use std::path::PathBuf;

use crate::formats::Encoding;
use coverlab_solver::ProblemKind;

use super::Settings;
use crate::crs::Crs;
use crate::formats::Decimal;
use crate::units::{self, Quantity, Unit};
use crate::{limits, names};

/// A value, or else what the text must be.
pub(super) type Parsed<T> = Result<T, &'static str>;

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
    /// So many of a `unit`, or with none, of the unit of the data.
    pub(crate) fn of(size: f64, unit: Option<Unit>) -> Self {
        match unit {
            None => Self::Bare(size),
            Some(unit) => unit
                .metres()
                .map_or(Self::Time(size, unit), |metres| Self::Metres(size * metres)),
        }
    }

    /// The number that it was written with, given the `unit` that it was written in.
    pub(crate) fn number_in(self, unit: Option<Unit>) -> f64 {
        match (self, unit) {
            (Self::Metres(metres), Some(unit)) => units::tidied(metres / unit.size),
            _ => self.size(),
        }
    }

    /// Metres come to the micrometre, so that 1.1km is the same job as 1100m.
    pub(crate) fn size(self) -> f64 {
        match self {
            Self::Metres(metres) => (metres * 1e6).round() / 1e6,
            Self::Bare(size) | Self::Share(size) | Self::Time(size, _) => size,
        }
    }
}

/// How people travel on streets.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    Walk,
    Cycle,
    Drive,
}

impl Mode {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Walk => "walk",
            Self::Cycle => "cycle",
            Self::Drive => "drive",
        }
    }

    pub(crate) fn participle(self) -> &'static str {
        match self {
            Self::Walk => "walking",
            Self::Cycle => "cycling",
            Self::Drive => "driving",
        }
    }
}

/// The direction of the trips between customers and sites.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Travel {
    ToSite,
    FromSite,
}

/// A table of costs marks a pair as out of reach with this value.
#[derive(Debug, Clone)]
pub(crate) struct NoRoute {
    text: String,
    /// The mark has this value, if it is a number.
    pub(crate) number: Option<f64>,
}

impl NoRoute {
    pub(super) fn new(text: &str) -> Self {
        Self {
            text: text.into(),
            number: text.parse().ok(),
        }
    }

    /// Tells whether a cell has the text of the mark, in upper or lower case.
    pub(crate) fn is_spelt(&self, cell: &str) -> bool {
        self.text.eq_ignore_ascii_case(cell)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.number == Some(0.0)
    }
}

pub(super) fn store<T>(field: &mut Option<T>, value: Parsed<T>) -> Parsed<()> {
    *field = Some(value?);
    Ok(())
}

pub(super) fn name(text: &str) -> Parsed<String> {
    (!text.is_empty()).then(|| text.into()).ok_or("a name")
}

pub(super) fn path(text: &str) -> Parsed<PathBuf> {
    name(text).map(PathBuf::from).or(Err("the path of a file"))
}

pub(super) fn switch(text: &str) -> Parsed<bool> {
    truth(text).ok_or("true or false")
}

pub(super) fn problem(text: &str) -> Parsed<ProblemKind> {
    text.parse()
        .or(Err("pmclap, mclp, lscp, pcenter, pmedian, aclp or cmclp"))
}

pub(super) fn facilities(text: &str) -> Parsed<usize> {
    let count = count(text).ok().filter(|&count| count > 0);
    count.ok_or("a whole number from 1 to 1000000")
}

pub(super) fn count(text: &str) -> Parsed<usize> {
    queue(text).map(|count| count as usize)
}

pub(super) fn queue(text: &str) -> Parsed<u32> {
    whole(text).ok_or("a whole number from 0 to 1000000")
}

pub(super) fn servers(text: &str) -> Parsed<u32> {
    let count = whole(text).filter(|count| (1..=10_000).contains(count));
    count.ok_or("a whole number from 1 to 10000")
}

pub(super) fn amount(text: &str) -> Parsed<f64> {
    number(text).ok_or("a number, 0 or more")
}

pub(super) fn positive(text: &str) -> Parsed<f64> {
    number(text)
        .filter(|&number| number > 0.0)
        .ok_or("a number above 0")
}

pub(super) fn probability(text: &str) -> Parsed<f64> {
    let probability = number(text).filter(|&value| value > 0.0 && value < 1.0);
    probability.ok_or("a probability between 0 and 1, such as 0.9")
}

pub(super) fn cover(text: &str) -> Parsed<f64> {
    let share = share(text).or_else(|| number(text));
    let share = share.filter(|&share| share > 0.0 && share <= 1.0);
    share.ok_or("a share of the demand, such as 95%, 100% or 0.95")
}

pub(super) fn busy(text: &str) -> Parsed<f64> {
    let busy = share(text)
        .or_else(|| number(text))
        .filter(|&busy| busy <= 0.99);
    busy.ok_or("a probability from 0 to 0.99, such as 0.3 or 30%")
}

pub(super) fn length_or_time(text: &str) -> Parsed<Length> {
    let wanted = "a length such as 800, 800m, 1.5km, 2mi or 500ft, or a time such as 10min";
    length(&text.to_lowercase()).ok_or(wanted)
}

pub(super) fn set_radius(settings: &mut Settings, text: &str) -> Parsed<()> {
    settings.radius = Some(length_or_time(text)?);
    settings.unit = unit_of(&text.to_lowercase());
    Ok(())
}

/// Without a `radius`, the radii are in the unit that the name of their column states.
pub(super) fn set_radius_column(settings: &mut Settings, text: &str) -> Parsed<()> {
    if settings.radius.is_none() {
        settings.unit = names::unit(text);
    }
    name(text).map(drop)
}

pub(super) fn set_reach(settings: &mut Settings, text: &str) -> Parsed<()> {
    let text = text.to_lowercase();
    let reach = length(&text).or_else(|| share(&text).map(Length::Share));
    let reach = reach.filter(|reach| reach.size() > 0.0);
    settings.reach = Some(reach.ok_or("a length above 0, or a share of the diameter such as 25%")?);
    settings.unit = unit_of(&text);
    Ok(())
}

pub(super) fn sphere(text: &str) -> Parsed<f64> {
    metres(text).or(Err("the radius of the globe, such as 6378.1km"))
}

pub(super) fn mode(text: &str) -> Parsed<Mode> {
    let is_named = |mode: &Mode| mode.word().eq_ignore_ascii_case(text);
    let named = [Mode::Walk, Mode::Cycle, Mode::Drive]
        .into_iter()
        .find(is_named);
    named.ok_or("walk, cycle or drive")
}

pub(super) fn speed(text: &str) -> Parsed<f64> {
    units::speed(text).ok_or("a speed from 0.1 to 1000 km/h, such as 4.8km/h, 3mph or 1.3m/s")
}

pub(super) fn travel(text: &str) -> Parsed<Travel> {
    match &*text.to_lowercase().replace('_', "-") {
        "to-site" => Ok(Travel::ToSite),
        "from-site" => Ok(Travel::FromSite),
        _ => Err("to-site or from-site"),
    }
}

/// Whether a place joins the nearest node, and not the nearest point of a street.
pub(super) fn snaps_to_nodes(text: &str) -> Parsed<bool> {
    match &*text.to_lowercase() {
        "point" => Ok(false),
        "node" => Ok(true),
        _ => Err("point or node"),
    }
}

pub(super) fn quantity(text: &str) -> Parsed<Quantity> {
    match &*text.to_lowercase() {
        "time" => Ok(Quantity::Time),
        "distance" => Ok(Quantity::Length),
        _ => Err("time or distance"),
    }
}

/// A length on the ground. A bare number is in metres.
pub(super) fn metres(text: &str) -> Parsed<f64> {
    match length(&text.to_lowercase()) {
        Some(length @ (Length::Bare(_) | Length::Metres(_))) if length.size() > 0.0 => {
            Ok(length.size())
        }
        _ => Err("a length above 0, such as 500m or 1km"),
    }
}

pub(super) fn system(text: &str) -> Parsed<Crs> {
    Crs::parse(text).or(Err(
        "a known EPSG code such as EPSG:27700, well-known text or a PROJ string",
    ))
}

pub(super) fn decimal_mark(text: &str) -> Parsed<Decimal> {
    match text.to_lowercase().as_str() {
        "point" | "." => Ok(Decimal::Point),
        "comma" | "," => Ok(Decimal::Comma),
        _ => Err("point or comma"),
    }
}

pub(super) fn encoding(text: &str) -> Parsed<Encoding> {
    Encoding::named(text).ok_or("an encoding such as utf-8, windows-1250, cp850 or shift_jis")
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

/// Splits a length into its digits and its unit, which may have a space in it, as `US ft` does.
fn split_unit(text: &str) -> (&str, &str) {
    text.split_at(
        text.trim_end_matches(|c: char| c.is_alphabetic() || c.is_whitespace())
            .len(),
    )
}

fn unit_of(text: &str) -> Option<Unit> {
    Unit::named(&split_unit(text).1.replace(char::is_whitespace, ""))
}

fn length(text: &str) -> Option<Length> {
    let (digits, unit) = split_unit(text);
    let size = number(digits)?;
    if ["", Unit::UNNAMED].contains(&unit.trim()) {
        return Some(Length::Bare(size));
    }
    Some(Length::of(size, Some(unit_of(text)?)))
}

/// Yes or no, as people and spreadsheets write it.
pub(crate) fn truth(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "yes" | "y" | "t" | "x" | "1" | "1.0" | "1,0" => Some(true),
        "false" | "no" | "n" | "f" | "0" | "0.0" | "0,0" => Some(false),
        _ => None,
    }
}
