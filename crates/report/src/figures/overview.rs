//! The plots that pool the instances of each comparison.

use super::{canvas, extent, shown};
use crate::Error;
use crate::compare::{Comparison, Score};
use crate::document::Figure;
use crate::plot::curves::{self, Curve, Panel, staircase};
use crate::plot::ranks::{self, Ranking};
use crate::plot::rows::{self, Mark, Row};
use crate::plot::{Axis, Canvas, Colour, Pen, Scene, heat};
use crate::stats::{ascending_order, quantile, sorted};
use crate::study::{Run, Study, TICK};
use crate::tables::AllocationGrid;
use crate::text::{count, distinct, p_clause, trimmed};

pub(super) struct Plots<'a> {
    pub study: &'a Study<'a>,
    pub comparisons: &'a [Comparison<'a>],
    /// Whether some settings or methods have no room.
    pub cut: bool,
}

fn figure(name: &str, scene: Scene, caption: &str) -> Figure {
    Figure { name: name.to_owned(), caption: caption.to_owned(), scene }
}

fn scores<'a>(comparison: &'a Comparison) -> impl Iterator<Item = &'a Score<'a>> {
    let gaps: Vec<f64> = comparison.scores.iter().map(|score| score.gap).collect();
    shown(&gaps).into_iter().map(|position| &comparison.scores[position])
}

fn runs<'a>(score: &'a Score) -> impl Iterator<Item = &'a Run> {
    score.samples.iter().flat_map(|sample| &sample.runs)
}

fn seconds_to_target(run: &Run) -> Option<f64> {
    run.to_target.map(|moment| moment.seconds.max(TICK))
}

fn target(gap: f64) -> String {
    if gap == 0.0 {
        "to the best known value".to_owned()
    } else {
        format!("within {}% of the best known value", trimmed(gap))
    }
}

impl Plots<'_> {
    fn canvas(&self, title: &str) -> Canvas {
        let instances = distinct(self.comparisons.iter().flat_map(|comparison| comparison.instances.iter().copied()));
        canvas(self.study, &instances, &format!("{title}, on {}", count(instances.len(), "instance")), self.cut)
    }

    fn pen(&self, score: &Score) -> Pen {
        self.study.design.methods[score.method].pen
    }

    /// The rows of every comparison, each under the name of its setting.
    fn sections(&self, rows_of: impl Fn(&Comparison) -> Vec<Row>) -> Vec<Row> {
        let mut rows = Vec::new();
        for comparison in self.comparisons {
            let (label, own) = (comparison.group.title.clone(), rows_of(comparison));
            if !label.is_empty() && !own.is_empty() {
                rows.push(Row { label, pen: Pen::solid(Colour::INK, 1.0), mark: Mark::Heading });
            }
            rows.extend(own);
        }
        rows
    }

    pub(super) fn boxes(&self) -> Result<Figure, Error> {
        let rows = self.sections(|comparison| {
            let row = |score: &Score| Row {
                label: self.study.short(score.method).to_owned(),
                pen: self.pen(score),
                mark: Mark::Box(sorted(runs(score).map(|run| run.gap))),
            };
            scores(comparison).map(row).collect()
        });
        let scene =
            rows::draw(self.canvas("Gap of every run"), &rows, "Gap to the best known value (%); less is better")?;
        let caption = "The gaps of all runs. A box spans the quartiles around the median; circles lie more than 1.5 box \
                       lengths beyond it.";
        Ok(figure("gaps", scene, caption))
    }

    pub(super) fn effects(&self) -> Result<Option<Figure>, Error> {
        let rows = self.sections(|comparison| {
            let rows = comparison.pairs.iter().filter_map(|pair| {
                let mark = Mark::Effect(pair.effect, pair.interval);
                Some(Row { label: pair.change.clone()?, pen: self.pen(comparison.sides(pair).0), mark })
            });
            rows.collect()
        });
        if rows.is_empty() {
            return Ok(None);
        }
        let axis = "Gain in mean gap (percentage points); more is better";
        let reference = if self.study.design.cumulative { "the changes above it" } else { "the base" };
        let caption = format!("The effect of each change on top of {reference}, with its 95% bootstrap interval.");
        Ok(Some(figure("ablation", rows::draw(self.canvas("Effect of each change"), &rows, axis)?, &caption)))
    }

    pub(super) fn heat_map(&self) -> Option<Figure> {
        let grid = AllocationGrid::of(self.study)?;
        let title = format!("Mean gap (%) by algorithm and allocation, on {}", count(grid.instances, "instance"));
        let all: Vec<usize> = (0..self.study.plan.instances.len()).collect();
        let scene = heat::draw(canvas(self.study, &all, &title, false), &grid.allocations, &grid.rows);
        Some(figure("heat-map", scene, "The mean gap to the best known value, in percent. Paler is better."))
    }

    pub(super) fn critical_difference(&self) -> Option<Figure> {
        let rankings = self.comparisons.iter().filter_map(|comparison| {
            let friedman = comparison.friedman.as_ref()?;
            let entries = ascending_order(&friedman.mean_ranks).into_iter().take(super::MOST_CURVES).map(|at| {
                let score = &comparison.scores[at];
                (self.study.short(score.method).to_owned(), self.pen(score), friedman.mean_ranks[at])
            });
            Some(Ranking {
                title: format!("Friedman {}{}", p_clause(friedman.p), comparison.group.aside()),
                entries: entries.collect(),
                ranks: comparison.scores.len(),
                critical_difference: friedman.critical_difference(),
            })
        });
        let rankings: Vec<Ranking> = rankings.collect();
        let caption = "Mean ranks; 1 is best. A bar joins algorithms that Nemenyi's test at 0.05 does not tell apart.";
        rankings.first()?;
        Some(figure("critical-difference", ranks::draw(self.canvas("Mean ranks"), &rankings), caption))
    }

    /// One staircase for each score, from its finite values and the number of all its values.
    fn staircases(
        &self,
        (from, to): (f64, f64),
        values: impl Fn(&Comparison, &Score) -> (Vec<f64>, usize),
    ) -> Vec<Panel> {
        let panels = self.comparisons.iter().map(|comparison| {
            let curves = scores(comparison).map(|score| {
                let (arrived, total) = values(comparison, score);
                Curve::new(
                    self.study.short(score.method),
                    self.pen(score),
                    staircase(&sorted(arrived), total, from, to),
                )
            });
            Panel { title: comparison.group.title.clone(), curves: curves.collect() }
        });
        panels.collect()
    }

    pub(super) fn time_to_target(&self, target_gap: f64) -> Result<Figure, Error> {
        let all = self.comparisons.iter().flat_map(scores).flat_map(runs);
        let (first, last) = extent(all.flat_map(|run| [seconds_to_target(run), Some(run.seconds.max(TICK))]).flatten());
        let (from, to) = (first / 1.2, (last * 1.2).max(first * 10.0));
        let panels =
            self.staircases((from, to), |_, score| (runs(score).filter_map(seconds_to_target).collect(), score.runs()));
        let canvas = self.canvas(&format!("Time to get {}", target(target_gap)));
        let scene =
            curves::draw(canvas, &panels, &Axis::log("Seconds", from, to), &Axis::linear("Runs (%)", 0.0, 100.0))?;
        let caption = format!(
            "The share of all runs that get {} by each time. Runs that never do count too, and keep a curve below 100%.",
            target(target_gap)
        );
        Ok(figure("time-to-target", scene, &caption))
    }

    pub(super) fn profile(&self, target_gap: f64) -> Result<Option<Figure>, Error> {
        if self.comparisons.iter().all(|comparison| comparison.scores.len() < 2) {
            return Ok(None);
        }
        let median = |score: &Score, at: usize| {
            quantile(
                &sorted(score.samples[at].runs.iter().map(|run| seconds_to_target(run).unwrap_or(f64::INFINITY))),
                0.5,
            )
        };
        let ratios = |comparison: &Comparison, score: &Score| -> Vec<f64> {
            let fastest = |at: usize| scores(comparison).filter_map(|other| median(other, at)).reduce(f64::min);
            (0..score.samples.len()).filter_map(|at| Some(median(score, at)? / fastest(at)?)).collect()
        };
        let all = self.comparisons.iter().flat_map(|it| scores(it).flat_map(|score| ratios(it, score)));
        let to = (extent(all).1 * 1.3).max(10.0);
        let panels = self.staircases((1.0, to), |comparison, score| (ratios(comparison, score), score.samples.len()));
        let (x, y) =
            (Axis::log("Time as a multiple of the fastest", 1.0, to), Axis::linear("Instances (%)", 0.0, 100.0));
        let canvas = self.canvas(&format!("Performance profile of the time to get {}", target(target_gap)));
        let caption = format!(
            "The share of instances on which the median run gets {} in at most the given multiple of the fastest \
             algorithm's time. Higher is better.",
            target(target_gap)
        );
        Ok(Some(figure("profile", curves::draw(canvas, &panels, &x, &y)?, &caption)))
    }
}
