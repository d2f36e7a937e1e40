//! Coverage, or the least radius, against the number of sites.

use anyhow::Result;
use coverlab_data::{Input, Instance, Unit};
use coverlab_solver::Outcome;

use super::search::{Found, Request, facilities};
use super::text;
use crate::console::columns;

const BAR_WIDTH: f64 = 30.0;

pub struct Curve<'a> {
    points: Vec<(&'a Instance, &'a Outcome)>,
    input: &'a Input,
    total: f64,
    seeks_radius: bool,
}

impl<'a> Curve<'a> {
    pub fn new(request: &'a Request, found: &'a [Found]) -> Self {
        let outcomes = found.iter().map(|found| &found.outcome);
        Self {
            points: request.instances.iter().zip(outcomes).collect(),
            input: &request.input,
            total: request.instances[0].problem.demands().total(),
            seeks_radius: request.seeks_radius(),
        }
    }

    fn outcomes(&self) -> impl Iterator<Item = (usize, &Outcome)> {
        self.points
            .iter()
            .map(|&(instance, outcome)| (facilities(&instance.problem), outcome))
    }

    /// The demand that a point serves.
    fn served(&self, (instance, outcome): &(&Instance, &Outcome)) -> f64 {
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
                text::share_served(self.served(point), self.total),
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
                // Rounded down, so that as `--cover` it can be served.
                (share * 1e6 + 1e-9).floor() / 1e6,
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
