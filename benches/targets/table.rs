//! The table of figures. Each row is printed as soon as it has been measured.

use std::cell::RefCell;

#[derive(Clone, Copy)]
pub enum Unit {
    Seconds,
    Bytes,
    Times,
    Percent,
}

impl Unit {
    /// To three significant digits.
    pub fn show(self, value: f64) -> String {
        let (value, suffix) = self.scaled(value);
        let decimals = if value == 0.0 {
            0.0
        } else {
            2.0 - value.abs().log10().floor()
        };
        format!("{value:.*}{suffix}", decimals.max(0.0) as usize)
    }

    fn scaled(self, value: f64) -> (f64, &'static str) {
        match self {
            Self::Seconds if value.abs() < 1e-3 => (value * 1e6, " µs"),
            Self::Seconds if value.abs() < 1.0 => (value * 1e3, " ms"),
            Self::Seconds => (value, " s"),
            Self::Bytes if value < 1e9 => (value / 1e6, " MB"),
            Self::Bytes => (value / 1e9, " GB"),
            Self::Times => (value, "×"),
            Self::Percent => (value, "%"),
        }
    }
}

pub fn seconds(value: f64) -> String {
    Unit::Seconds.show(value)
}

#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    Above(f64),
    Below(f64),
}

#[derive(Default)]
pub struct Row {
    what: String,
    figure: String,
    target: String,
    met: Option<bool>,
    basis: String,
}

impl Row {
    pub fn new(what: impl Into<String>, value: f64, unit: Unit, target: Target) -> Self {
        let (sign, limit, met) = match target {
            Target::AtLeast(limit) => ('≥', limit, value >= limit),
            Target::AtMost(limit) => ('≤', limit, value <= limit),
            Target::Above(limit) => ('>', limit, value > limit),
            Target::Below(limit) => ('<', limit, value < limit),
        };
        let (limit, suffix) = unit.scaled(limit);
        Self {
            figure: unit.show(value),
            target: format!("{sign} {limit}{suffix}"),
            met: Some(met),
            ..Self::remark(what)
        }
    }

    /// A figure that has no target of its own.
    pub fn measured(what: impl Into<String>, value: f64, unit: Unit) -> Self {
        Self {
            figure: unit.show(value),
            ..Self::remark(what)
        }
    }

    pub fn remark(what: impl Into<String>) -> Self {
        Self {
            what: what.into(),
            ..Self::default()
        }
    }

    /// Adds the measurements that the figure was computed from.
    pub fn basis(self, basis: String) -> Self {
        Self { basis, ..self }
    }
}

/// The rows of one benchmark.
pub struct Table {
    pub name: &'static str,
    /// Whether the sizes are those that the targets speak of.
    pub judges: bool,
    /// The rows so far, as the manual's page of results shows them.
    pub rows: RefCell<Vec<String>>,
}

impl Table {
    pub fn print_heading() {
        println!("| Benchmark | What | Figure | Target | Met | From |\n|---|---|--:|--:|---|---|");
    }

    pub fn print(
        &self,
        Row {
            what,
            figure,
            target,
            met,
            basis,
        }: Row,
    ) {
        let met = met
            .filter(|_| self.judges)
            .map_or("–", |met| if met { "yes" } else { "**no**" });
        let (name, what) = (self.name, what.replace('\n', " "));
        println!("| `{name}` | {what} | {figure} | {target} | {met} | {basis} |");
        let row = format!("| {what} | {figure} | {basis} |");
        self.rows.borrow_mut().push(row);
    }
}
