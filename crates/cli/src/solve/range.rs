//! Coverage against the number of sites.

use anyhow::Result;
use coverlab_data::{Input, Instance};
use coverlab_solver::unstable::{Baseline, Data, Planner};
use coverlab_solver::{Outcome, Problem};
use serde_json::Value;

use super::answer::Answer;
use super::ticker::Ticker;
use super::{json, text};
use crate::console::{columns, counted};

const BAR_WIDTH: f64 = 30.0;

pub struct Curve<'a> {
    points: Vec<(&'a Instance, Outcome)>,
    input: &'a Input,
    baseline: Option<Baseline>,
    total: f64,
}

fn facilities(problem: &Problem) -> usize {
    match problem.data() {
        Data::Covering(covering) => covering.facilities(),
        Data::Cooperative(cooperative) => cooperative.facilities(),
        Data::Selection { .. } => 0,
    }
}

impl<'a> Curve<'a> {
    /// Solves each instance in turn; they have one facility more each. Ctrl-C keeps those that are
    /// done.
    pub fn solve(
        instances: &'a [Instance],
        input: &'a Input,
        planner: &Planner,
        ticker: &Ticker,
    ) -> Result<Self> {
        let baseline = planner.baseline(&instances[0].problem)?;
        let mut points: Vec<(&Instance, Outcome)> = Vec::new();
        for instance in instances {
            ticker.set_stage(format!(
                ", {}",
                counted(facilities(&instance.problem), "site")
            ));
            let observe = |standing| ticker.set_standing(standing);
            let outcome = match points.last() {
                Some((_, before)) => planner.solve_next(&instance.problem, before, observe)?,
                None => planner.solve(&instance.problem, observe)?,
            };
            points.push((instance, outcome));
            if planner.clock.cancelled() {
                break;
            }
        }
        Ok(Self {
            points,
            input,
            baseline,
            total: instances[0].problem.total(),
        })
    }

    fn outcomes(&self) -> impl Iterator<Item = (usize, &Outcome)> {
        self.points
            .iter()
            .map(|(instance, outcome)| (facilities(&instance.problem), outcome))
    }

    pub fn table(&self) -> String {
        let mut rows = vec![
            ["Sites", "Served", "Share", "Bound", "Optimality gap"]
                .map(String::from)
                .to_vec(),
        ];
        for (facilities, outcome) in self.outcomes() {
            rows.push(vec![
                facilities.to_string(),
                text::amount(outcome.objective),
                text::percent(outcome.objective, self.total),
                text::amount(outcome.bound()),
                text::gap(outcome),
                "█".repeat((BAR_WIDTH * outcome.objective / self.total).round() as usize),
            ]);
        }
        format!(
            "{}\n\n{}",
            self.input.describe().join("\n"),
            columns(">>>>><", &rows)
        )
    }

    pub fn json(&self) -> Value {
        let answer = |(instance, outcome): &(&'a Instance, Outcome)| {
            Answer::new(instance, self.input, outcome.clone(), self.baseline)
        };
        self.points
            .iter()
            .map(|point| json::of(&answer(point)))
            .collect()
    }

    pub fn csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record([
            "facilities",
            "objective",
            "share",
            "upper_bound",
            "proven_optimal",
        ])?;
        for (facilities, outcome) in self.outcomes() {
            let share = if self.total > 0.0 {
                outcome.objective / self.total
            } else {
                0.0
            };
            let figures = [
                facilities as f64,
                outcome.objective,
                (share * 1e6).round() / 1e6,
                outcome.bound(),
            ];
            writer.write_record(
                figures
                    .iter()
                    .map(f64::to_string)
                    .chain([outcome.proven_optimal().to_string()]),
            )?;
        }
        Ok(writer.into_inner()?)
    }

    pub fn draw(&self, title: Option<&str>) -> Result<String> {
        let point = |(facilities, outcome): (usize, &Outcome)| {
            (facilities, outcome.objective, Some(outcome.bound()))
        };
        let points: Vec<_> = self.outcomes().map(point).collect();
        Ok(match title {
            Some(title) => coverlab_report::draw_titled_coverage_curve(&points, self.total, title),
            None => coverlab_report::draw_coverage_curve(&points, self.total),
        }?)
    }
}
