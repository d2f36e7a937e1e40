//! What polars aggregates over the seeds of each sample.

use std::collections::BTreeMap;

use polars::prelude::{ChunkAgg, ChunkQuantile, ChunkVar, Float64Chunked};

use crate::run::Run;
use crate::study::Sample;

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

/// Fills in the summary of each sample. A failed run counts in its quality, and not in its cost.
pub(crate) fn aggregate(samples: &mut BTreeMap<(usize, usize), Sample>) {
    let column = |figure: fn(&Run) -> Option<f64>| -> Float64Chunked {
        samples.values().flat_map(|sample| &sample.runs).map(figure).collect()
    };
    let columns = [
        column(|run| Some(run.objective)),
        column(|run| Some(run.gap)),
        column(|run| (!run.has_failed()).then_some(run.seconds)),
        column(|run| (!run.has_failed()).then_some(run.evaluations as f64)),
    ];
    let mut first = 0;
    for sample in samples.values_mut().filter(|sample| !sample.runs.is_empty()) {
        let [objective, gap, seconds, evaluations] = columns.each_ref().map(|it| it.slice(first, sample.runs.len()));
        first += sample.runs.len() as i64;
        sample.summary = Aggregates {
            best: objective.max(),
            worst: objective.min(),
            mean: objective.mean(),
            median: objective.median(),
            stdev: objective.std(1),
            mean_gap: gap.mean(),
            seconds: seconds.mean(),
            evaluations: evaluations.mean(),
        };
    }
}
