//! Coverage against the number of sites.

use anyhow::Result;
use coverlab_data::{Input, Instance};
use coverlab_solver::{Cooperative, Covering, Outcome, Problem, Site, Solution};
use serde_json::Value;

use super::answer::{Answer, Baseline};
use super::search::Searcher;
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
    problem.covering().map(Covering::facilities).or(problem.cooperative().map(Cooperative::facilities)).unwrap_or(0)
}

impl<'a> Curve<'a> {
    /// Solves each instance in turn; they have one facility more each. Ctrl-C keeps those that are done.
    pub fn solve(instances: &'a [Instance], input: &'a Input, searcher: &Searcher, ticker: &Ticker) -> Result<Self> {
        let baseline = Baseline::find(&instances[0].problem, searcher)?;
        let mut points: Vec<(&Instance, Outcome)> = Vec::new();
        for instance in instances {
            ticker.set_stage(format!(", {}", counted(facilities(&instance.problem), "site")));
            let (problem, mut outcome) = (&instance.problem, searcher.solve(instance, ticker)?);
            // A heuristic may do worse with one site more, but the answer before it can always be extended.
            if let Some((_, before)) = points.last().filter(|(_, before)| before.objective > outcome.objective) {
                outcome.solution = with_one_more(&before.solution);
                outcome.objective = problem.verify(&outcome.solution)?;
            }
            points.push((instance, outcome));
            if searcher.control.is_stopping() {
                break;
            }
        }
        Ok(Self { points, input, baseline, total: instances[0].problem.demands().total() })
    }

    fn outcomes(&self) -> impl Iterator<Item = (usize, &Outcome)> {
        self.points.iter().map(|(instance, outcome)| (facilities(&instance.problem), outcome))
    }

    pub fn table(&self) -> String {
        let mut rows = vec![["Sites", "Served", "Share", "Bound", "Optimality gap"].map(String::from).to_vec()];
        for (facilities, outcome) in self.outcomes() {
            rows.push(vec![
                facilities.to_string(),
                text::amount(outcome.objective),
                text::percent(outcome.objective, self.total),
                text::amount(outcome.upper_bound),
                text::gap(outcome),
                "█".repeat((BAR_WIDTH * outcome.objective / self.total).round() as usize),
            ]);
        }
        format!("{}\n\n{}", self.input.describe().join("\n"), columns(">>>>><", &rows))
    }

    pub fn json(&self) -> Value {
        let answer = |(instance, outcome): &(&'a Instance, Outcome)| {
            Answer::new(instance, self.input, outcome.clone(), self.baseline)
        };
        self.points.iter().map(|point| json::of(&answer(point))).collect()
    }

    pub fn csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(["facilities", "objective", "share", "upper_bound", "proven_optimal"])?;
        for (facilities, outcome) in self.outcomes() {
            let share = if self.total > 0.0 { outcome.objective / self.total } else { 0.0 };
            let figures = [facilities as f64, outcome.objective, (share * 1e6).round() / 1e6, outcome.upper_bound];
            writer.write_record(figures.iter().map(f64::to_string).chain([outcome.proven_optimal().to_string()]))?;
        }
        Ok(writer.into_inner()?)
    }

    pub fn draw(&self, title: Option<&str>) -> Result<String> {
        let point =
            |(facilities, outcome): (usize, &Outcome)| (facilities, outcome.objective, Some(outcome.upper_bound));
        let points: Vec<_> = self.outcomes().map(point).collect();
        Ok(match title {
            Some(title) => coverlab_report::draw_titled_coverage_curve(&points, self.total, title),
            None => coverlab_report::draw_coverage_curve(&points, self.total),
        }?)
    }
}

fn with_one_more(solution: &Solution) -> Solution {
    let mut extended = solution.clone();
    match &mut extended {
        Solution::Allocation { sites, .. } | Solution::Sites(sites) => {
            sites.extend((0..=sites.len()).map(Site::new).find(|site| !solution.sites().contains(site)));
            sites.sort_unstable();
        }
        Solution::Positions(positions) => positions.extend(positions.first().copied()),
        _ => {}
    }
    extended
}
