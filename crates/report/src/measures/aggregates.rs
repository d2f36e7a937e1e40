//! The statistics over the seeds of each sample. polars groups the runs and computes them all.

use coverlab_solver::Sense;
use polars_core::prelude::{Column, DataFrame, PolarsResult};

use super::run::{Cost, Run};
use crate::Error;

/// Statistics over the seeds of a sample; `None` where it has too few runs.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Aggregates {
    pub best: Option<f64>,
    pub worst: Option<f64>,
    pub mean: Option<f64>,
    pub median: Option<f64>,
    /// With n − 1 in the denominator.
    pub stdev: Option<f64>,
    pub best_gap: Option<f64>,
    pub mean_gap: Option<f64>,
    /// The share of the runs that reach the best known value.
    pub hit_rate: Option<f64>,
    /// The mean of a finished run.
    pub seconds: Option<f64>,
    /// The mean of a finished run.
    pub evaluations: Option<f64>,
    /// For each [`Cost`].
    pub to_best: [ToBest; 2],
}

/// What the runs spent until they reached the best known value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ToBest {
    /// Over the runs that reach it.
    pub least: Option<f64>,
    pub mean: Option<f64>,
    /// Over all runs; `None` if half of them or more miss it.
    pub median: Option<f64>,
}

/// The statistics of each sample, given as its runs and its sense. A failed run counts in its quality, and
/// not in its cost.
pub(crate) fn of_each(samples: &[(&[Run], Sense)]) -> Result<Vec<Aggregates>, Error> {
    let mut all = vec![Aggregates::default(); samples.len()];
    if samples.iter().all(|(runs, _)| runs.is_empty()) {
        return Ok(all);
    }
    let summary = summarise(&frame(samples)?)?;
    for (row, sample) in summary.column("sample")?.u64()?.iter().enumerate() {
        let sample = sample.unwrap_or_default() as usize;
        let get = |name: &str| -> PolarsResult<Option<f64>> {
            let value = summary.column(name)?.f64()?.get(row);
            Ok(value.filter(|value| value.is_finite()))
        };
        let to_best = |cost: Cost| -> PolarsResult<ToBest> {
            let unit = cost.unit();
            Ok(ToBest {
                least: get(&format!("{unit} of a hit_min"))?,
                mean: get(&format!("{unit} of a hit_mean"))?,
                median: get(&format!("{unit} to best_median"))?,
            })
        };
        let (best, worst) = match samples[sample].1 {
            Sense::Max => ("objective_max", "objective_min"),
            Sense::Min => ("objective_min", "objective_max"),
        };
        all[sample] = Aggregates {
            best: get(best)?,
            worst: get(worst)?,
            mean: get("objective_mean")?,
            median: get("objective_median")?,
            stdev: get("objective_agg_std")?,
            best_gap: get("gap_min")?,
            mean_gap: get("gap_mean")?,
            hit_rate: get("hit_mean")?,
            seconds: get("seconds_mean")?,
            evaluations: get("evaluations_mean")?,
            to_best: [to_best(Cost::Evaluations)?, to_best(Cost::Seconds)?],
        };
    }
    Ok(all)
}

/// A row for each run.
fn frame(samples: &[(&[Run], Sense)]) -> PolarsResult<DataFrame> {
    let (mut numbers, mut runs) = (Vec::<u64>::new(), Vec::<&Run>::new());
    for (number, &(own, _)) in (0..).zip(samples) {
        runs.extend(own);
        numbers.resize(runs.len(), number);
    }
    let column = |name: &str, figure: &dyn Fn(&Run) -> Option<f64>| {
        Column::new(
            name.into(),
            runs.iter().map(|run| figure(run)).collect::<Vec<_>>(),
        )
    };
    let mut columns = vec![
        Column::new("sample".into(), numbers),
        column("objective", &|run| Some(run.objective)),
        column("gap", &|run| Some(run.gap)),
        column("hit", &|run| Some(f64::from(run.to_best.is_some()))),
    ];
    for cost in Cost::ALL {
        let (unit, until_best) = (cost.unit(), |run: &Run| Some(cost.of(&run.to_best?)));
        columns.extend([
            column(unit, &|run| {
                (!run.has_failed()).then(|| cost.of(&run.end()))
            }),
            column(&format!("{unit} of a hit"), &until_best),
            column(&format!("{unit} to best"), &|run| {
                until_best(run).or(Some(f64::INFINITY))
            }),
        ]);
    }
    DataFrame::new(runs.len(), columns)
}

/// A row for each sample, in which polars names each column after its source and its statistic.
#[expect(
    deprecated,
    reason = "the lazy API that replaces these takes too long to build"
)]
fn summarise(runs: &DataFrame) -> PolarsResult<DataFrame> {
    let samples = runs.group_by_stable(["sample"])?;
    let of = |columns: &[&str]| samples.clone().select(columns.iter().copied());
    let of_hits = ["evaluations of a hit", "seconds of a hit"];
    let mut summary = of(&["objective"]).max()?;
    for statistics in [
        of(&[&["objective", "gap"][..], &of_hits].concat()).min()?,
        of(&[
            &["objective", "gap", "hit", "evaluations", "seconds"][..],
            &of_hits,
        ]
        .concat())
        .mean()?,
        of(&["objective", "evaluations to best", "seconds to best"]).median()?,
        of(&["objective"]).std(1)?,
    ] {
        summary.hstack_mut(&statistics.columns()[1..])?;
    }
    Ok(summary)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::measures::run::Moment;
    use crate::stats::{mean, quantile, sorted};

    fn run(&(objective, evaluations): &(u8, u64)) -> Run {
        let mut run = Run {
            objective: objective.into(),
            gap: f64::from(3 - objective),
            evaluations,
            ..Run::default()
        };
        run.to_best = (objective == 3).then_some(Moment {
            evaluations: evaluations / 2,
            ..run.end()
        });
        run
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..ProptestConfig::default() })]

        #[test]
        fn polars_gives_what_a_loop_over_each_sample_gives(
            samples in prop::collection::vec(prop::collection::vec((1..4_u8, 1..99_u64), 0..7), 0..5),
        ) {
            let samples: Vec<Vec<Run>> = samples.iter().map(|it| it.iter().map(run).collect()).collect();
            let with_sense: Vec<_> = samples.iter().map(|runs| (&runs[..], Sense::Min)).collect();
            for (runs, summary) in samples.iter().zip(of_each(&with_sense).unwrap()) {
                let objectives = sorted(runs.iter().map(|run| run.objective));
                let hits = sorted(runs.iter().filter_map(|run| Some(run.to_best?.evaluations as f64)));
                let mut with_misses = hits.clone();
                with_misses.resize(runs.len(), f64::INFINITY);
                let stdev = mean(&objectives).filter(|_| runs.len() > 1).map(|centre| {
                    let squares: f64 = objectives.iter().map(|it| (it - centre).powi(2)).sum();
                    (squares / (runs.len() - 1) as f64).sqrt()
                });
                let to_best = summary.to_best[Cost::Evaluations as usize];
                for (ours, plain) in [
                    (summary.best, objectives.first().copied()),
                    (summary.worst, objectives.last().copied()),
                    (summary.mean, mean(&objectives)),
                    (summary.median, quantile(&objectives, 0.5)),
                    (summary.stdev, stdev),
                    (summary.best_gap, objectives.last().map(|it| 3.0 - it)),
                    (summary.hit_rate, objectives.first().map(|_| hits.len() as f64 / runs.len() as f64)),
                    (to_best.least, hits.first().copied()),
                    (to_best.mean, mean(&hits)),
                    (to_best.median, quantile(&with_misses, 0.5)),
                ] {
                    let rounded = |value: Option<f64>| value.map(|it| (it * 1e9).round());
                    prop_assert_eq!(rounded(ours), rounded(plain));
                }
            }
        }
    }
}
