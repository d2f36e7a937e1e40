//! The plots that pool the instances of each comparison.

use super::{canvas, extent, shown};
use crate::Error;
use crate::analysis::Analysis;
use crate::analysis::compare::{Comparison, Score};
use crate::document::{Cell, Figure};
use crate::measures::run::{Run, TICK};
use crate::plot::curves::{self, Curve, Panel, staircase};
use crate::plot::ranks::{self, Ranking};
use crate::plot::rows::{self, Mark, Row};
use crate::plot::{Axis, Canvas, Pen, Style, heat};
use crate::stats::{ascending_order, quantile, sorted};
use crate::study::Study;
use crate::tables::AllocationGrid;
use crate::text::{count, distinct, trimmed};

pub(super) struct Plots<'a> {
    pub analysis: &'a Analysis<'a>,
    pub study: &'a Study<'a>,
    pub comparisons: &'a [&'a Comparison<'a>],
    /// Whether some settings or methods have no room.
    pub cut: bool,
    pub style: Style,
}

fn scores<'a>(comparison: &'a Comparison) -> impl Iterator<Item = &'a Score<'a>> {
    let gaps: Vec<f64> = comparison.scores.iter().map(|score| score.gap).collect();
    shown(&gaps)
        .into_iter()
        .map(|position| &comparison.scores[position])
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
        let instances = distinct(
            self.comparisons
                .iter()
                .flat_map(|comparison| comparison.instances.iter().copied()),
        );
        canvas(
            self.study,
            self.style,
            &instances,
            &format!("{title}, on {}", count(instances.len(), "instance")),
            self.cut,
        )
    }

    fn pen(&self, score: &Score) -> Pen {
        self.study.design.methods[score.method].pen
    }

    pub(super) fn boxes(&self) -> Result<Figure, Error> {
        let mut rows = Vec::new();
        for comparison in self.comparisons {
            if !comparison.group.title.is_empty() {
                rows.push(Row::new(&comparison.group.title, Mark::Heading));
            }
            for score in scores(comparison) {
                let gaps = sorted(score.runs().map(|run| run.gap));
                rows.push(Row::new(
                    self.study.short(score.method),
                    Mark::Box(gaps, self.pen(score)),
                ));
            }
        }
        let axis = "Gap to the best known value (%); less is better";
        let scene = rows::draw(self.canvas("Gap of every run"), &rows, axis)?;
        let caption = "The gaps of all runs. A box spans the quartiles around the median; a circle \
                       is a run more than 1.5 box lengths outside the box.";
        Figure::new("gaps", caption, scene)
    }

    pub(super) fn heat_map(&self) -> Result<Option<Figure>, Error> {
        let Some(grid) = AllocationGrid::of(self.analysis) else {
            return Ok(None);
        };
        let title = format!(
            "Mean gap (%) by algorithm and allocation, on {}",
            count(grid.instances, "instance")
        );
        let tile = |cell: &Cell| heat::Tile {
            text: format!("{}{}", cell.text, cell.marks),
            value: cell.value,
        };
        let rows: Vec<_> = grid
            .rows
            .iter()
            .map(|(label, cells)| (label.clone(), cells.iter().map(tile).collect()))
            .collect();
        let scene = heat::draw(
            canvas(
                self.study,
                self.style,
                &self.analysis.instances,
                &title,
                false,
            ),
            &grid.allocations,
            &rows,
        );
        Figure::new(
            "heat-map",
            "The mean gap to the best known value, in percent. A paler cell has a smaller gap.",
            scene,
        )
        .map(Some)
    }

    /// Left out where a pair has no test, since a bar or its absence would then claim what the
    /// sample cannot show.
    fn ranking(&self, comparison: &Comparison) -> Option<Ranking> {
        let mean_ranks = &comparison.friedman.as_ref()?.mean_ranks;
        let mut order = ascending_order(mean_ranks);
        order.truncate(super::MOST_CURVES);
        let mut differ = vec![vec![false; order.len()]; order.len()];
        for (second, &other) in order.iter().enumerate() {
            for (first, &one) in order[..second].iter().enumerate() {
                let gain = comparison.gain(one, other);
                differ[second][first] = !gain.is_tie() && gain.test?.side() != 0.0;
            }
        }
        let entry = |&at: &usize| {
            let score = &comparison.scores[at];
            (
                self.study.short(score.method).to_owned(),
                self.pen(score),
                mean_ranks[at],
            )
        };
        let (title, entries) = (
            comparison.group.title.clone(),
            order.iter().map(entry).collect(),
        );
        Some(Ranking {
            title,
            entries,
            ranks: comparison.scores.len(),
            differ,
        })
    }

    pub(super) fn critical_difference(&self) -> Result<Option<Figure>, Error> {
        let rankings: Vec<Ranking> = self
            .comparisons
            .iter()
            .filter_map(|comparison| self.ranking(comparison))
            .collect();
        if rankings.is_empty() {
            return Ok(None);
        }
        let caption = "The mean rank of each algorithm; 1 is best. A bar joins algorithms that do \
                       not differ significantly by Wilcoxon's test, corrected for multiple \
                       comparisons.";
        Figure::new(
            "critical-difference",
            caption,
            ranks::draw(self.canvas("Mean ranks"), &rankings),
        )
        .map(Some)
    }

    /// One staircase for each score, from its arrivals, each with its share of the whole.
    fn staircases(
        &self,
        (from, to): (f64, f64),
        [across, up]: [&str; 2],
        arrivals: impl Fn(&Comparison, &Score) -> Vec<(f64, f64)>,
    ) -> Vec<Panel> {
        let panels = self.comparisons.iter().map(|comparison| {
            let curves = scores(comparison).map(|score| {
                Curve::new(
                    self.study.short(score.method),
                    self.pen(score),
                    staircase(arrivals(comparison, score), from, to),
                )
            });
            let (x, y) = (Axis::log(across, from, to), Axis::linear(up, 0.0, 100.0));
            Panel {
                title: comparison.group.title.clone(),
                curves: curves.collect(),
                x,
                y,
            }
        });
        panels.collect()
    }

    pub(super) fn time_to_target(&self, target_gap: f64) -> Result<Figure, Error> {
        let all = self
            .comparisons
            .iter()
            .flat_map(|comparison| scores(comparison))
            .flat_map(Score::runs);
        let (first, last) = extent(
            all.flat_map(|run| [seconds_to_target(run), Some(run.seconds.max(TICK))])
                .flatten(),
        );
        let (from, to) = (first / 1.2, (last * 1.2).max(first * 10.0));
        let panels = self.staircases((from, to), ["Seconds", "Runs (%)"], |_, score| {
            let (samples, mut arrivals) = (score.samples.concat(), Vec::new());
            for sample in &samples {
                let share = 1.0 / (samples.len() * sample.runs.len()) as f64;
                let times = sample.runs.iter().filter_map(seconds_to_target);
                arrivals.extend(times.map(|seconds| (seconds, share)));
            }
            arrivals
        });
        let canvas = self.canvas(&format!("Time to get {}", target(target_gap)));
        let caption = format!(
            "The share of the runs that get {} within a given time, with each instance weighing \
             the same. A curve stays below 100% if some runs never get that far.",
            target(target_gap)
        );
        Figure::new("time-to-target", &caption, curves::draw(canvas, &panels)?)
    }

    pub(super) fn profile(&self, target_gap: f64) -> Result<Option<Figure>, Error> {
        if self
            .comparisons
            .iter()
            .all(|comparison| comparison.scores.len() < 2)
        {
            return Ok(None);
        }
        let median = |score: &Score, at: usize| {
            quantile(
                &sorted(
                    score.samples[at]
                        .iter()
                        .flat_map(|sample| &sample.runs)
                        .map(|run| seconds_to_target(run).unwrap_or(f64::INFINITY)),
                ),
                0.5,
            )
        };
        let ratios = |comparison: &Comparison, score: &Score| -> Vec<f64> {
            let fastest = |at: usize| {
                scores(comparison)
                    .filter_map(|other| median(other, at))
                    .reduce(f64::min)
            };
            (0..score.samples.len())
                .filter_map(|at| Some(median(score, at)? / fastest(at)?))
                .collect()
        };
        let all = self
            .comparisons
            .iter()
            .flat_map(|it| scores(it).flat_map(|score| ratios(it, score)));
        let finite: Vec<f64> = all.filter(|ratio| ratio.is_finite()).collect();
        if finite.is_empty() {
            return Ok(None);
        }
        let to = (extent(finite).1 * 1.3).max(10.0);
        let axes = ["Multiple of the fastest time", "Instances (%)"];
        let panels = self.staircases((1.0, to), axes, |comparison, score| {
            let share = 1.0 / score.samples.len() as f64;
            ratios(comparison, score)
                .into_iter()
                .map(|ratio| (ratio, share))
                .collect()
        });
        let canvas = self.canvas(&format!(
            "Performance profile of the time to get {}",
            target(target_gap)
        ));
        let caption = format!(
            "The share of instances on which an algorithm's median run gets {} in at most the \
             given multiple of the fastest algorithm's time. Higher is better.",
            target(target_gap)
        );
        Figure::new("profile", &caption, curves::draw(canvas, &panels)?).map(Some)
    }
}
