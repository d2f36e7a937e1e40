//! Coverage, or the least radius, against the number of sites.

use anyhow::Result;
use coverlab_data::{Input, Instance, Unit};
use coverlab_solver::unstable::{Baseline, Data, Planner};
use coverlab_solver::{Outcome, Problem, ProblemKind};
use serde_json::Value;

use super::answer::{self, Answer};
use super::ticker::Ticker;
use super::{json, text};
use crate::console::{columns, counted};

const BAR_WIDTH: f64 = 30.0;

pub struct Curve<'a> {
    points: Vec<(&'a Instance, Outcome)>,
    input: &'a Input,
    /// That of each point.
    baselines: Vec<Option<Baseline>>,
    total: f64,
    seeks_radius: bool,
}

fn facilities(problem: &Problem) -> usize {
    match problem.data() {
        Data::Covering(covering) => covering.facilities(),
        Data::Goal { facilities, .. } => facilities.unwrap_or(0),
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
        let (seeks_radius, mut baselines) = (
            instances[0].problem.kind() == ProblemKind::Pcenter,
            Vec::new(),
        );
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
            baselines.push(match baselines.first() {
                Some(&first) if !seeks_radius => first,
                _ => answer::baseline(planner, &instance.problem, &outcome)?,
            });
            points.push((instance, outcome));
            if planner.clock.cancelled() {
                break;
            }
        }
        Ok(Self {
            points,
            input,
            baselines,
            total: instances[0].problem.demands().total(),
            seeks_radius,
        })
    }

    fn outcomes(&self) -> impl Iterator<Item = (usize, &Outcome)> {
        self.points
            .iter()
            .map(|(instance, outcome)| (facilities(&instance.problem), outcome))
    }

    /// The demand that a point serves.
    fn served(&self, (instance, outcome): &(&Instance, Outcome)) -> f64 {
        let solution = &outcome.solution;
        match instance.problem.covering_of(solution) {
            Some(covering) if self.seeks_radius => covering.service(solution).served,
            _ => outcome.objective,
        }
    }

    pub fn table(&self) -> String {
        let (objective, full_bar) = if self.seeks_radius {
            ("Radius", self.points[0].1.objective)
        } else {
            ("Served", self.total)
        };
        let mut rows = vec![
            ["Sites", objective, "Share", "Bound", "Optimality gap"]
                .map(String::from)
                .to_vec(),
        ];
        for point @ (instance, outcome) in &self.points {
            let [objective, bound] = text::standing(&instance.problem, outcome, self.input);
            rows.push(vec![
                facilities(&instance.problem).to_string(),
                objective,
                text::percent(self.served(point), self.total),
                bound,
                text::gap(outcome),
                "█".repeat((BAR_WIDTH * outcome.objective / full_bar).round() as usize),
            ]);
        }
        format!(
            "{}\n\n{}",
            self.input.describe().join("\n"),
            columns(">>>>><", &rows)
        )
    }

    pub fn json(&self) -> Value {
        let answer = |((instance, outcome), &baseline): (&(&'a Instance, Outcome), _)| {
            json::of(&Answer::new(
                instance,
                self.input,
                outcome.clone(),
                baseline,
            ))
        };
        self.points
            .iter()
            .zip(&self.baselines)
            .map(answer)
            .collect()
    }

    pub fn csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record([
            "facilities",
            "objective",
            "share",
            if self.seeks_radius {
                "lower_bound"
            } else {
                "upper_bound"
            },
            "proven_optimal",
        ])?;
        for ((facilities, outcome), point) in self.outcomes().zip(&self.points) {
            let share = if self.total > 0.0 {
                self.served(point) / self.total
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
            _ if self.seeks_radius => coverlab_report::draw_radius_curve(
                &points,
                self.input.unit().map(Unit::symbol),
                title.unwrap_or("The least radius against the number of sites"),
            ),
            Some(title) => coverlab_report::draw_titled_coverage_curve(&points, self.total, title),
            None => coverlab_report::draw_coverage_curve(&points, self.total),
        }?)
    }
}
