//! What polars aggregates over the seeds of each sample.

use coverlab_solver::Sense;
use polars::prelude::{ChunkAgg, ChunkQuantile, ChunkVar, Float64Chunked};

use crate::run::Run;

/// Statistics over the seeds of a sample; `None` where it has too few runs.
#[derive(Default)]
pub(crate) struct Aggregates {
    pub best: Option<f64>,
    pub worst: Option<f64>,
    pub mean: Option<f64>,
    pub median: Option<f64>,
    /// With n − 1 in the denominator.
    pub stdev: Option<f64>,
    pub mean_gap: Option<f64>,
    /// The mean of a finished run.
    pub seconds: Option<f64>,
    /// The mean of a finished run.
    pub evaluations: Option<f64>,
}

/// Those of each sample, given as its runs and its sense. A failed run counts in its quality, and
/// not in its cost.
pub(crate) fn of_each(samples: &[(&[Run], Sense)]) -> Vec<Aggregates> {
    let column = |figure: fn(&Run) -> Option<f64>| -> Float64Chunked {
        samples
            .iter()
            .flat_map(|&(runs, _)| runs)
            .map(figure)
            .collect()
    };
    let columns = [
        column(|run| Some(run.objective)),
        column(|run| Some(run.gap)),
        column(|run| (!run.has_failed()).then_some(run.seconds)),
        column(|run| (!run.has_failed()).then_some(run.evaluations as f64)),
    ];
    let (mut first, mut all) = (0, Vec::with_capacity(samples.len()));
    for &(runs, sense) in samples {
        if runs.is_empty() {
            all.push(Aggregates::default());
            continue;
        }
        let [objective, gap, seconds, evaluations] =
            columns.each_ref().map(|it| it.slice(first, runs.len()));
        first += runs.len() as i64;
        let (best, worst) = match sense {
            Sense::Max => (objective.max(), objective.min()),
            Sense::Min => (objective.min(), objective.max()),
        };
        all.push(Aggregates {
            best,
            worst,
            mean: objective.mean(),
            median: objective.median(),
            stdev: objective.std(1),
            mean_gap: gap.mean(),
            seconds: seconds.mean(),
            evaluations: evaluations.mean(),
        });
    }
    all
}
