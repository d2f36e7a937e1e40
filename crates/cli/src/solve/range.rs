//! The objective against the number of sites, the budget or the radius.

use anyhow::Result;
use coverlab_data::{Input, Unit};
use coverlab_report::RangePlot;
use coverlab_solver::unstable::{Kind, TieBreak};
use coverlab_solver::{Problem, Sense};
use serde_json::{Value, json};

use super::answer::Answer;
use super::groups::{self, Column};
use super::json::{self, number};
use super::numbers::{self, Style, share_served};
use super::search::{Found, Request, facilities};
use crate::console::columns;
use crate::source::Varied;

const BAR_WIDTH: f64 = 30.0;

/// What the objective of a curve counts.
#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    Demand,
    /// The weight of sites that keep apart.
    Weight,
    Radius,
    Sites,
    Cost,
    /// The total of demand times distance.
    Travel,
}

pub struct Curve<'a> {
    points: Vec<Answer<'a>>,
    varied: Varied,
    quantity: Quantity,
    /// Whether the existing sites serve the same at every point.
    shares_baseline: bool,
    seeks_backup: bool,
    input: &'a Input,
    total: f64,
}

impl Quantity {
    fn of(problem: &Problem) -> Self {
        match problem.kind().exhaustive() {
            Kind::Pmclap | Kind::Mclp | Kind::Cmclp | Kind::Custom => Self::Demand,
            Kind::Aclp => Self::Weight,
            Kind::Pcenter => Self::Radius,
            Kind::Pmedian => Self::Travel,
            Kind::Lscp if problem.objective().name == "Cost" => Self::Cost,
            Kind::Lscp => Self::Sites,
        }
    }

    /// The heading of its column, and how a title starts.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Demand => ("Served", "Demand served"),
            Self::Weight => ("Weight", "The weight of the sites"),
            Self::Radius => ("Radius", "The least radius"),
            Self::Sites => ("Sites", "The fewest sites"),
            Self::Travel => ("Total travel", "The least mean travel"),
            Self::Cost => ("Cost", "The least cost"),
        }
    }
}

/// The value of the range in an answer. A radius is in the unit of the problem.
pub fn value_of(varied: Varied, answer: &Answer) -> f64 {
    let tag = answer.instance.tags.get(varied.key());
    let value = tag.and_then(|tag| tag.parse().ok()).unwrap_or(0.0);
    match varied {
        Varied::Sites => facilities(answer.problem()) as f64,
        Varied::Budget => value,
        // The problem's radius may have an allowance for the conversion of units.
        Varied::Radius => (value * 1e6_f64).round() / 1e6,
    }
}

/// The demand that counts in an answer, or else its objective.
fn served(answer: &Answer) -> f64 {
    answer
        .review
        .map_or(answer.outcome.objective, |review| review.after.counted())
}

fn served_before(answer: &Answer) -> Option<f64> {
    let review = answer.review.filter(|review| review.shows_cover())?;
    Some(review.existing_alone.as_ref()?.served)
}

fn cost(answer: &Answer) -> Option<f64> {
    answer
        .review?
        .covering
        .cost_of(answer.outcome.solution.sites())
}

impl<'a> Curve<'a> {
    pub fn new(request: &'a Request, varied: Varied, found: &'a [Found]) -> Self {
        let problem = &request.instances[0].problem;
        Self {
            points: request.answers(found),
            varied,
            quantity: Quantity::of(problem),
            shares_baseline: request.shares_baseline(),
            seeks_backup: request.tie_break == TieBreak::Backup,
            input: &request.input,
            total: problem.demands().total(),
        }
    }

    fn value(&self, answer: &Answer) -> f64 {
        value_of(self.varied, answer)
    }

    fn label(&self, answer: &Answer) -> String {
        match self.varied {
            Varied::Sites | Varied::Budget => self.value(answer).to_string(),
            Varied::Radius => numbers::radius(self.value(answer), f64::round, self.input),
        }
    }

    /// The heading of the range's column, and what a title calls the range.
    fn names(&self) -> (&'static str, &'static str) {
        match self.varied {
            Varied::Sites => ("Sites", "the number of sites"),
            Varied::Budget => ("Budget", "the budget"),
            Varied::Radius => ("Radius", "the radius"),
        }
    }

    /// The heading of the objective's column, and how a title starts.
    fn objective_names(&self) -> (&'static str, &'static str) {
        let partial = self.points[0]
            .problem()
            .covering()
            .and_then(|it| it.cover_name());
        partial.map_or(self.quantity.names(), |name| (name, name))
    }

    /// The demand that an answer covers twice, if that was asked for.
    fn backup(&self, answer: &Answer) -> Option<f64> {
        answer
            .review
            .filter(|_| self.seeks_backup)?
            .after
            .covered_twice
    }

    /// The cells of a point, each with the heading of its column.
    fn cells(&self, answer: &Answer) -> Vec<(&'static str, String)> {
        let outcome = answer.outcome;
        let [objective, bound] = numbers::standing(answer.problem(), outcome, self.input);
        let mut cells = vec![(self.names().0, self.label(answer))];
        let has_fixed_sites = answer.instance.tags.contains_key("facilities")
            && !answer.instance.tags.contains_key("budget");
        if self.varied != Varied::Sites && self.quantity != Quantity::Sites && !has_fixed_sites {
            cells.push(("Sites", outcome.solution.sites().len().to_string()));
        }
        if self.varied == Varied::Budget {
            cells.extend(cost(answer).map(|cost| ("Cost", cost.to_string())));
        }
        cells.push((self.objective_names().0, objective));
        cells.push(
            match answer.review.filter(|_| self.quantity == Quantity::Travel) {
                Some(review) => (
                    "Mean travel",
                    Style::EXACT.mean_of(&review.after.everyone, self.input),
                ),
                None => ("Share", share_served(served(answer), self.total)),
            },
        );
        if self.varied == Varied::Radius {
            cells.extend(served_before(answer).map(|it| ("Before", share_served(it, self.total))));
        }
        let gap = if answer.is_scored_only() {
            "nothing chosen".into()
        } else {
            numbers::gap(outcome)
        };
        cells.extend([("Bound", bound), ("Optimality gap", gap)]);
        cells.extend(
            self.backup(answer)
                .map(|it| ("Covered twice", share_served(it, self.total))),
        );
        cells
    }

    pub fn text(&self) -> String {
        let objectives = self.points.iter().map(|point| point.outcome.objective);
        let full_bar = match self.quantity {
            Quantity::Demand => self.total,
            _ => objectives.fold(0.0, f64::max),
        };
        let header = self
            .cells(&self.points[0])
            .into_iter()
            .map(|cell| cell.0.into());
        let mut rows: Vec<Vec<String>> = vec![header.collect()];
        for point in &self.points {
            let bar = "█".repeat((BAR_WIDTH * point.outcome.objective / full_bar).round() as usize);
            rows.push(
                self.cells(point)
                    .into_iter()
                    .map(|cell| cell.1)
                    .chain([bar])
                    .collect(),
            );
        }
        let align = ">".repeat(rows[0].len()) + "<";
        let mut parts = vec![self.input.describe().join("\n"), columns(&align, &rows)];

        let mut states: Vec<Column> = Vec::new();
        if let Some(review) = self.points[0].review.filter(|_| self.shares_baseline) {
            states.extend(
                review
                    .changed_from()
                    .map(|before| ("Before".into(), before)),
            );
        }
        for point in &self.points {
            states.extend(
                point
                    .review
                    .map(|review| (self.label(point), &review.after)),
            );
        }
        for mut table in groups::side_by_side(
            &states,
            self.quantity != Quantity::Travel,
            self.input,
            Style::EXACT,
        ) {
            table.caption += &format!(" and by {}", self.names().1);
            parts.push(groups::as_text(&table));
        }
        parts.join("\n\n")
    }

    /// An object for each row of the table that `--output` writes.
    pub fn rows(&self) -> Vec<Value> {
        let row = |answer: &Answer| {
            let (outcome, mut row) = (answer.outcome, json!({}));
            let share = if self.total > 0.0 {
                served(answer) / self.total
            } else {
                0.0
            };
            row[self.varied.key()] = number(self.value(answer));
            if self.varied != Varied::Sites {
                row["facilities"] = outcome.solution.sites().len().into();
            }
            row["objective"] = number(outcome.objective);
            if self.quantity != Quantity::Travel {
                // Rounded down, so that as `--cover` it can be served.
                row["share"] = ((share * 1e6 + 1e-9).floor() / 1e6).into();
            }
            let side = match answer.problem().objective().sense {
                Sense::Max => "upper_bound",
                Sense::Min => "lower_bound",
            };
            row[side] = number(outcome.bound());
            row["proven_optimal"] = outcome.proven_optimal().into();
            for (key, value) in [
                ("cost", cost(answer)),
                ("existing_alone", served_before(answer)),
                ("covered_twice", self.backup(answer)),
            ] {
                if let Some(value) = value {
                    row[key] = number(value);
                }
            }
            if let Some(review) = answer.review {
                row["mean_distance_all"] = json::mean_of(&review.after.everyone);
            }
            row
        };
        self.points.iter().map(row).collect()
    }

    pub fn draw(&self, title: Option<&str>) -> Result<String> {
        let in_unit = |unit: Unit| format!(" ({})", unit.symbol());
        let unit = self.input.shown_unit().map(in_unit).unwrap_or_default();
        let [radius, travel] = ["Radius", "Mean travel"].map(|name| format!("{name}{unit}"));
        let across = |answer: &Answer| match self.varied {
            Varied::Radius => self.input.to_shown_unit(self.value(answer)),
            Varied::Sites | Varied::Budget => self.value(answer),
        };
        let height = |value: f64| match self.quantity {
            Quantity::Demand if self.total > 0.0 => 100.0 * value / self.total,
            Quantity::Radius => self.input.to_shown_unit(value),
            Quantity::Travel => self.input.to_shown_unit(value / self.total),
            _ => value,
        };
        let line = |value: &dyn Fn(&Answer) -> Option<f64>| {
            let point = |answer: &Answer| Some((across(answer), height(value(answer)?)));
            self.points.iter().filter_map(point).collect()
        };
        let bound = match self.points[0].problem().objective().sense {
            Sense::Max => "upper bound",
            Sense::Min => "lower bound",
        };
        let usual_title = format!("{} against {}", self.objective_names().1, self.names().1);
        let share = format!("{} (%)", self.objective_names().1);
        let plot = RangePlot {
            title: title.unwrap_or(&usual_title),
            x: match self.varied {
                Varied::Radius => (&radius, false),
                varied => (self.names().0, varied == Varied::Sites),
            },
            y: match self.quantity {
                Quantity::Demand => (&share, false),
                Quantity::Radius => (&radius, false),
                Quantity::Travel => (&travel, false),
                quantity => (quantity.names().0, quantity == Quantity::Sites),
            },
            found: line(&|answer| Some(answer.outcome.objective)),
            bound: (bound, line(&|answer| Some(answer.outcome.bound()))),
            before: line(&|answer| {
                served_before(answer).filter(|_| self.quantity == Quantity::Demand)
            }),
        };
        Ok(plot.svg()?)
    }
}
