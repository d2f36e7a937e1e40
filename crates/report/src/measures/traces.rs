//! Reads from the traces what the runs would have given with less to spend.
//!
//! A run that ended by its own rule keeps its last value. One that a budget cut off says nothing of
//! larger budgets, so no reading goes past the first such end. A comparison at equal budgets also
//! ends with the longest run of each side, since beyond that only one side is still searching.

use std::ops::RangeInclusive;

use super::goal::Goal;
use super::run::{Cost, Run};
use crate::stats::{mean, quantile, sorted};

/// The budgets of [`Readings`], as shares of the largest.
pub(crate) const SHARES: [f64; 7] = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0];
/// The points of a [`Progress`] curve for each factor of ten.
const PER_DECADE: f64 = 10.0;

/// The largest budget that all the runs can be read at, or else the longest run.
fn horizon<'a>(runs: impl Iterator<Item = &'a Run> + Clone, cost: Cost) -> f64 {
    let spent = |run: &Run| cost.of(&run.end());
    let first_cut = runs
        .clone()
        .filter(|run| run.was_cut_off())
        .map(spent)
        .reduce(f64::min);
    first_cut.unwrap_or_else(|| runs.map(spent).fold(0.0, f64::max))
}

/// The objective of each run. One with no solution yet counts with its first, as it would under
/// that limit. `None` if that is so for more than half of them.
fn objectives_at(runs: &[Run], cost: Cost, spent: f64) -> Option<Vec<f64>> {
    let (mut objectives, mut waiting) = (Vec::with_capacity(runs.len()), 0);
    for run in runs {
        objectives.push(run.objective_at(cost, spent).unwrap_or_else(|| {
            waiting += 1;
            run.trace
                .first()
                .map_or(run.objective, |first| first.objective)
        }));
    }
    (2 * waiting <= runs.len()).then_some(objectives)
}

/// The rivals of a group on one instance, at equal budgets.
pub(crate) struct Readings {
    /// The largest budget.
    pub horizon: f64,
    /// The mean gap of each rival at each of the [`SHARES`].
    pub gaps: Vec<[Option<f64>; SHARES.len()]>,
}

impl Readings {
    /// Each rival has the runs of each of its methods.
    pub(crate) fn of(rivals: &[Vec<&[Run]>], cost: Cost, best: Goal) -> Readings {
        let horizon = horizon(rivals.iter().flatten().copied().flatten(), cost);
        let read = |methods: &[&[Run]], share: f64| {
            let budget = share * horizon;
            let means = methods.iter().map(|runs| {
                runs.iter().find(|run| cost.of(&run.end()) >= budget)?;
                mean(&objectives_at(runs, cost, budget)?)
            });
            Some(best.gap(mean(&means.collect::<Option<Vec<f64>>>()?)?))
        };
        Readings {
            horizon,
            gaps: rivals
                .iter()
                .map(|methods| SHARES.map(|share| read(methods, share)))
                .collect(),
        }
    }
}

/// The mean gap of a sample against a cost, at steps that all samples share.
#[derive(Clone)]
pub(crate) struct Progress {
    first_step: i32,
    /// At least one.
    pub gaps: Vec<f64>,
    /// The lower and upper quartile at each step, or nothing.
    pub quartiles: Vec<[f64; 2]>,
    cut_off: bool,
}

impl Progress {
    pub(crate) fn of(
        runs: &[Run],
        cost: Cost,
        best: Goal,
        with_quartiles: bool,
    ) -> Option<Progress> {
        let cut_off = runs.iter().any(Run::was_cut_off);
        let step_at = |spent: f64| PER_DECADE * libm::log10(spent.max(cost.least()));
        let end = horizon(runs.iter(), cost);
        let last_step = if cut_off {
            step_at(end).floor()
        } else {
            step_at(end).ceil()
        } as i32;
        let mut progress = Progress {
            first_step: last_step + 1,
            gaps: Vec::new(),
            quartiles: Vec::new(),
            cut_off,
        };
        for step in (step_at(0.0).round() as i32..=last_step).rev() {
            let Some(objectives) = objectives_at(runs, cost, Progress::spent_at(step)) else {
                break;
            };
            progress.first_step = step;
            progress.gaps.push(best.gap(mean(&objectives)?));
            if with_quartiles {
                let ascending = sorted(objectives);
                let [one, other] = [quantile(&ascending, 0.25)?, quantile(&ascending, 0.75)?]
                    .map(|it| best.gap(it));
                progress.quartiles.push([one.min(other), one.max(other)]);
            }
        }
        progress.gaps.reverse();
        progress.quartiles.reverse();
        (!progress.gaps.is_empty()).then_some(progress)
    }

    /// The mean of several, over the steps at which all are known.
    pub(crate) fn average(parts: &[&Progress]) -> Option<Progress> {
        if let [only] = parts {
            return Some((*only).clone());
        }
        let first_step = parts.iter().map(|part| part.first_step).max()?;
        let first_cut = parts
            .iter()
            .filter(|part| part.cut_off)
            .map(|part| *part.steps().end())
            .min();
        let last_step = first_cut.or(parts.iter().map(|part| *part.steps().end()).max())?;
        let gap_at = |part: &Progress, step: i32| {
            part.gaps[((step - part.first_step) as usize).min(part.gaps.len() - 1)]
        };
        let mean_at =
            |step| parts.iter().map(|part| gap_at(part, step)).sum::<f64>() / parts.len() as f64;
        let gaps: Vec<f64> = (first_step..=last_step).map(mean_at).collect();
        (!gaps.is_empty()).then_some(Progress {
            first_step,
            gaps,
            quartiles: Vec::new(),
            cut_off: first_cut.is_some(),
        })
    }

    pub(crate) fn steps(&self) -> RangeInclusive<i32> {
        self.first_step..=self.first_step + self.gaps.len() as i32 - 1
    }

    pub(crate) fn spent_at(step: i32) -> f64 {
        libm::exp10(f64::from(step) / PER_DECADE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measures::run::Moment;

    const HUNDRED: Goal = Goal::new(coverlab_solver::Sense::Max, 100.0);

    fn run(improvements: &[(u64, f64)], evaluations: u64, stop_reason: &str) -> Run {
        let trace: Vec<Moment> = improvements
            .iter()
            .map(|&(evaluations, objective)| Moment {
                evaluations,
                seconds: 0.0,
                objective,
            })
            .collect();
        let objective = trace[trace.len() - 1].objective;
        Run {
            objective,
            evaluations,
            stop_reason: stop_reason.into(),
            trace,
            ..Run::default()
        }
    }

    #[test]
    fn no_reading_goes_past_a_run_that_was_cut_off_or_the_last_to_end_or_before_most_have_a_solution()
     {
        let cut = [run(&[(1, 50.0), (20, 80.0)], 100, "time-limit")];
        let long = [run(&[(5, 60.0), (101, 100.0)], 900, "time-limit")];
        let stalled = [run(&[(1, 70.0)], 3, "stalled")];
        let readings = Readings::of(
            &[vec![&cut], vec![&long], vec![&stalled]],
            Cost::Evaluations,
            HUNDRED,
        );
        assert_eq!(readings.horizon, 100.0);
        assert_eq!(
            readings.gaps[0],
            [50.0, 50.0, 50.0, 50.0, 20.0, 20.0, 20.0].map(Some)
        );
        assert_eq!(
            readings.gaps[1],
            [
                None,
                None,
                Some(40.0),
                Some(40.0),
                Some(40.0),
                Some(40.0),
                Some(40.0)
            ]
        );
        assert_eq!(readings.gaps[2][..3], [Some(30.0), Some(30.0), None]);
    }

    #[test]
    fn an_average_ends_with_its_first_cut_and_carries_a_finished_run_on() {
        let progress = |run: Run| Progress::of(&[run], Cost::Evaluations, HUNDRED, false).unwrap();
        let cut = progress(run(&[(1, 50.0), (20, 80.0)], 110, "max-evaluations"));
        let long = progress(run(&[(9, 60.0), (500, 100.0)], 900, "stalled"));
        let short = progress(run(&[(1, 70.0)], 3, "stalled"));
        let average = Progress::average(&[&cut, &long, &short]).unwrap();
        assert_eq!(
            (average.steps(), average.gaps[0], average.gaps[10]),
            (10..=20, 40.0, 30.0)
        );
    }
}
