//! Units of length, time and speed, as a radius or a column's name gives them.

/// What a unit measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantity {
    Length,
    Time,
}

/// A unit of length or of time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    symbol: &'static str,
    /// In metres or seconds.
    pub(crate) size: f64,
    pub(crate) quantity: Quantity,
}

/// Each unit, and the words for it.
const UNITS: &[(Unit, &str)] = &[
    (Unit::METRE, "m metre metres meter meters"),
    (
        Unit::length("km", 1000.0),
        "km kms kilometre kilometres kilometer kilometers",
    ),
    (Unit::length("mi", 1609.344), "mi mile miles"),
    (Unit::length("ft", 0.3048), "ft foot feet"),
    (Unit::length("US ft", 1200.0 / 3937.0), "ftus usft"),
    (Unit::length("yd", 0.9144), "yd yard yards"),
    (Unit::length("nmi", 1852.0), "nmi"),
    (Unit::SECOND, "s sec secs second seconds"),
    (Unit::MINUTE, "min mins minute minutes"),
    (Unit::time("h", 3600.0), "h hr hrs hour hours"),
];

impl Unit {
    pub(crate) const METRE: Self = Self::length("m", 1.0);
    pub(crate) const SECOND: Self = Self::time("s", 1.0);
    pub(crate) const MINUTE: Self = Self::time("min", 60.0);
    /// What a unit of a coordinate system is called if it has no name here.
    pub(crate) const UNNAMED: &str = "map units";

    const fn length(symbol: &'static str, size: f64) -> Self {
        Self {
            symbol,
            size,
            quantity: Quantity::Length,
        }
    }

    const fn time(symbol: &'static str, size: f64) -> Self {
        Self {
            symbol,
            size,
            quantity: Quantity::Time,
        }
    }

    /// The unit of a word in lower case.
    pub(crate) fn named(word: &str) -> Option<Self> {
        UNITS
            .iter()
            .find(|(_, words)| words.split(' ').any(|known| known == word))
            .map(|&(unit, _)| unit)
    }

    /// The unit of length that is `size` metres long.
    pub(crate) fn of_size(size: f64) -> Self {
        let is_same = |unit: &Self| {
            unit.quantity == Quantity::Length && (unit.size / size - 1.0).abs() < 1e-9
        };
        UNITS
            .iter()
            .map(|&(unit, _)| unit)
            .find(is_same)
            .unwrap_or(Self::length(Self::UNNAMED, size))
    }

    /// Such as `km` or `min`.
    pub fn symbol(self) -> &'static str {
        self.symbol
    }

    /// Its length, unless it is a time.
    pub fn metres(self) -> Option<f64> {
        (self.quantity == Quantity::Length).then_some(self.size)
    }

    /// `value` of this unit in the `other`, which measures the same.
    pub fn convert(self, value: f64, other: Self) -> f64 {
        if self == other {
            value
        } else {
            tidied(value * self.size / other.size)
        }
    }
}

/// The km/h of a speed such as `4.8km/h`, `30 mph` or `1.3 m/s`, from 0.1 to 1,000. A bare number is
/// in km/h, as in OpenStreetMap.
pub(crate) fn speed(text: &str) -> Option<f64> {
    let (digits, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let factor = match &*unit.trim().to_lowercase() {
        "" | "km/h" | "kmh" | "kph" | "kmph" => 1.0,
        "mph" | "mi/h" => 1.609_344,
        "knots" => 1.852,
        "m/s" => 3.6,
        _ => return None,
    };
    let number: f64 = digits.trim().replace(',', ".").parse().ok()?;
    Some(tidied(number * factor)).filter(|speed| (0.1..=1000.0).contains(speed))
}

/// The result of a calculation to fourteen digits, so that 0.4 km is 400 m and not a hair more.
pub(crate) fn tidied(value: f64) -> f64 {
    let mut scale = 1.0;
    while scale < 1e20 && value.abs() * scale < 1e13 {
        scale *= 10.0;
    }
    (value * scale).round() / scale + 0.0
}
