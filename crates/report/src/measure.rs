//! The columns that a table can show for a method on an instance: their names, headings and values.

use coverlab_data::Published;

use crate::goal::Goal;
use crate::run::Cost;
use crate::sample::Sample;
use crate::stats::{mean, quantile, sorted};
use crate::terms::Terms;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Measure {
    Best,
    Mean,
    Median,
    Worst,
    Stdev,
    Gap,
    MeanGap,
    VsPublished,
    Hits,
    Runs,
    Failed,
    Pending,
    Total(Cost),
    ToBest(Cost, Statistic),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Statistic {
    Median,
    Least,
    Mean,
}

/// Each measure with its name in the `report:` block and its heading.
pub(crate) const MEASURES: [(&str, &str, Measure); 20] = [
    ("best", "Best", Measure::Best),
    ("mean", "Mean", Measure::Mean),
    ("median", "Median", Measure::Median),
    ("worst", "Worst", Measure::Worst),
    ("stdev", "Std. dev.", Measure::Stdev),
    ("gap", "Best gap (%)", Measure::Gap),
    ("mean-gap", "Mean gap (%)", Measure::MeanGap),
    ("vs-published", "Vs. published (%)", Measure::VsPublished),
    ("hits", "Hits", Measure::Hits),
    ("runs", "Runs", Measure::Runs),
    ("failed", "Failed", Measure::Failed),
    ("pending", "Pending", Measure::Pending),
    ("seconds", "Time (s)", Measure::Total(Cost::Seconds)),
    (
        "evaluations",
        "Evaluations",
        Measure::Total(Cost::Evaluations),
    ),
    (
        "seconds-to-best",
        "Time to best (s)",
        Measure::ToBest(Cost::Seconds, Statistic::Median),
    ),
    (
        "least-seconds-to-best",
        "Least time to best (s)",
        Measure::ToBest(Cost::Seconds, Statistic::Least),
    ),
    (
        "mean-seconds-to-best",
        "Mean time to best (s)",
        Measure::ToBest(Cost::Seconds, Statistic::Mean),
    ),
    (
        "evaluations-to-best",
        "Evals to best",
        Measure::ToBest(Cost::Evaluations, Statistic::Median),
    ),
    (
        "least-evaluations-to-best",
        "Least evals to best",
        Measure::ToBest(Cost::Evaluations, Statistic::Least),
    ),
    (
        "mean-evaluations-to-best",
        "Mean evals to best",
        Measure::ToBest(Cost::Evaluations, Statistic::Mean),
    ),
];

impl Measure {
    /// The measures that a published result can give.
    pub(crate) const PUBLISHED: [Measure; 5] = [
        Measure::Best,
        Measure::Mean,
        Measure::Stdev,
        Measure::Gap,
        Measure::Total(Cost::Seconds),
    ];

    pub(crate) fn heading(self) -> &'static str {
        MEASURES
            .iter()
            .find(|(_, _, measure)| *measure == self)
            .map_or("", |(_, heading, _)| heading)
    }

    /// What a table's notes say of it, where the heading is not enough.
    pub(crate) fn explanation(self, Terms { behind, ahead, .. }: Terms) -> Option<String> {
        Some(match self {
            Measure::Gap => {
                format!("Best gap is how far the best run lies {behind} the best known value.")
            }
            Measure::MeanGap => format!(
                "Mean gap is how far the runs lie {behind} the best known value, on average."
            ),
            Measure::VsPublished => {
                format!("Vs. published is how far our mean lies {ahead} the published mean.")
            }
            Measure::Hits => {
                "Hits are the runs that reach the best known value, out of all runs.".into()
            }
            Measure::Total(Cost::Seconds) => "Time is the mean of a run.".into(),
            Measure::ToBest(_, Statistic::Median) => {
                "A figure “to best” is the median until the best known value, and a dash if half \
                 the runs or more miss it."
                    .into()
            }
            Measure::ToBest(..) => {
                "Least and mean figures “to best” count only the runs that reach the best known \
                 value."
                    .into()
            }
            _ => return None,
        })
    }

    /// `published` is the published result of the same algorithm.
    pub(crate) fn of(self, sample: &Sample, published: Option<&Published>) -> Option<f64> {
        let summary = &sample.summary;
        match self {
            Measure::Best => summary.best,
            Measure::Mean => summary.mean,
            Measure::Median => summary.median,
            Measure::Worst => summary.worst,
            Measure::Stdev => summary.stdev,
            Measure::Gap => sample.runs.iter().map(|run| run.gap).reduce(f64::min),
            Measure::MeanGap => summary.mean_gap,
            Measure::VsPublished => Some(
                -Goal {
                    sense: sample.sense,
                    value: published?.mean?,
                }
                .gap(summary.mean?),
            ),
            Measure::Hits => summary.best.map(|_| sample.hits().count() as f64),
            Measure::Runs => Some(sample.finished().count() as f64),
            Measure::Failed => Some(sample.shortfall().failed as f64),
            Measure::Pending => Some(sample.shortfall().pending as f64),
            Measure::Total(Cost::Seconds) => summary.seconds,
            Measure::Total(Cost::Evaluations) => summary.evaluations,
            Measure::ToBest(cost, statistic) => {
                let mut costs = sorted(sample.hits().map(|moment| cost.of(moment)));
                match statistic {
                    Statistic::Least => costs.first().copied(),
                    Statistic::Mean => mean(&costs),
                    Statistic::Median => {
                        costs.resize(sample.runs.len(), f64::INFINITY);
                        quantile(&costs, 0.5)
                    }
                }
            }
        }
    }

    pub(crate) fn of_published(
        self,
        published: &Published,
        best_known: Option<Goal>,
    ) -> Option<f64> {
        match self {
            Measure::Best => published.best,
            Measure::Mean => published.mean,
            Measure::Stdev => published.stdev,
            Measure::Gap => Some(best_known?.gap(published.best?)),
            Measure::Total(Cost::Seconds) => published.seconds,
            _ => None,
        }
    }

    /// The decimals of a column of these values.
    pub(crate) fn decimals(self, values: &[Option<f64>]) -> usize {
        let values = || values.iter().flatten();
        match self {
            Measure::Gap | Measure::MeanGap | Measure::VsPublished => 3,
            Measure::Mean | Measure::Stdev => 2,
            Measure::Total(Cost::Evaluations) | Measure::ToBest(Cost::Evaluations, _) => 0,
            Measure::Total(Cost::Seconds) | Measure::ToBest(Cost::Seconds, _) => values()
                .map(|&seconds| crate::text::decimals_for(seconds, 2, 5))
                .fold(2, usize::max),
            _ if values().all(|value| value.fract() == 0.0) => 0,
            _ => 2,
        }
    }
}
