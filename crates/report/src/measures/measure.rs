//! The columns that a table can show for a method on an instance: their names, headings and values.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use coverlab_data::Citation;

use super::goal::Goal;
use super::run::Cost;
use super::sample::Sample;
use super::terms::Terms;
use crate::stats::mean;
use crate::text::{decimals_for, exact_decimals};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Measure {
    Best,
    Mean,
    Median,
    Worst,
    Stdev,
    Gap,
    /// The gap as a paper prints it. Our own runs have none.
    PrintedGap,
    MeanGap,
    VsPublished,
    Hits,
    Runs,
    Failed,
    Pending,
    Total(Cost),
    ToBest(Cost, Statistic),
    /// The mean of the further number with this name, which an outside solver reports.
    Recorded(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Statistic {
    Median,
    Least,
    Mean,
}

/// Each measure with its name in the `report:` block and its heading.
pub(crate) const MEASURES: [(&str, &str, Measure); 21] = [
    ("best", "Best", Measure::Best),
    ("mean", "Mean", Measure::Mean),
    ("median", "Median", Measure::Median),
    ("worst", "Worst", Measure::Worst),
    ("stdev", "Std. dev.", Measure::Stdev),
    ("gap", "Best gap (%)", Measure::Gap),
    ("printed-gap", "Gap (%)", Measure::PrintedGap),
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
    /// The columns of a results table that names none.
    pub(crate) const USUAL: [Measure; 5] = [
        Measure::Best,
        Measure::Mean,
        Measure::Stdev,
        Measure::Gap,
        Measure::Total(Cost::Seconds),
    ];

    /// The measure of a further number. Each name is kept for as long as the process runs, so that
    /// it can stand wherever the key of any other column does.
    pub(crate) fn recorded(name: &str) -> Measure {
        static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
        let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = names
            .get(name)
            .copied()
            .unwrap_or_else(|| name.to_owned().leak());
        names.insert(kept);
        Measure::Recorded(kept)
    }

    pub(crate) fn can_be_published(self) -> bool {
        self == Measure::PrintedGap || Measure::USUAL.contains(&self)
    }

    /// Its name in the `report:` block and in `numbers.json`, and its usual heading.
    pub(crate) fn key_and_heading(self) -> (&'static str, &'static str) {
        if let Measure::Recorded(name) = self {
            return (name, name);
        }
        let named = MEASURES.iter().find(|(.., measure)| *measure == self);
        named.map_or(("", ""), |&(key, heading, _)| (key, heading))
    }

    /// What a table's notes say of it, where the heading is not enough.
    pub(crate) fn explanation(self, Terms { behind, ahead, .. }: Terms) -> Option<String> {
        Some(match self {
            Measure::Gap => {
                format!(
                    "Best gap is how far the best run's objective lies {behind} the best known \
                     value."
                )
            }
            Measure::PrintedGap => "A published gap follows the definition in its source.".into(),
            Measure::MeanGap => format!(
                "Mean gap is how far the runs' mean objective lies {behind} the best known value."
            ),
            Measure::VsPublished => {
                format!("“Vs. published” is how far our mean lies {ahead} the published mean.")
            }
            Measure::Hits => {
                "Hits are the runs that reach the best known value. A percentage of hits weighs \
                 each instance equally."
                    .into()
            }
            Measure::Total(Cost::Seconds) => "Time is the mean time per run.".into(),
            Measure::ToBest(_, Statistic::Median) => {
                "Time or evaluations “to best” are the median that a run needs to reach the best \
                 known value. A dash means that at least half the runs never reach that value."
                    .into()
            }
            Measure::ToBest(..) => {
                "The least and the mean time or evaluations “to best” count only the runs that \
                 reach the best known value."
                    .into()
            }
            Measure::Recorded(name) => {
                format!("“{name}” is the mean per run of a number that the solver itself reports.")
            }
            _ => return None,
        })
    }

    /// `published` is the published result of the same algorithm.
    pub(crate) fn of(self, sample: &Sample, published: Option<&Citation>) -> Option<f64> {
        let summary = &sample.summary;
        match self {
            Measure::Best => summary.best,
            Measure::Mean => summary.mean,
            Measure::Median => summary.median,
            Measure::Worst => summary.worst,
            Measure::Stdev => summary.stdev,
            Measure::Gap => summary.best_gap,
            Measure::PrintedGap => None,
            Measure::MeanGap => summary.mean_gap,
            Measure::VsPublished => {
                Some(-Goal::new(sample.sense, published?.result.mean?).gap(summary.mean?))
            }
            Measure::Hits => summary.hit_rate.map(|rate| 100.0 * rate),
            Measure::Runs => Some(sample.finished().count() as f64),
            Measure::Failed => Some(sample.shortfall().failed as f64),
            Measure::Pending => Some(sample.shortfall().pending as f64),
            Measure::Recorded(name) => {
                let values = sample
                    .finished()
                    .filter_map(|run| run.numbers.get(name).copied());
                mean(&values.collect::<Vec<_>>())
            }
            Measure::Total(Cost::Seconds) => summary.seconds,
            Measure::Total(Cost::Evaluations) => summary.evaluations,
            Measure::ToBest(cost, statistic) => {
                let to_best = summary.to_best[cost as usize];
                match statistic {
                    Statistic::Least => to_best.least,
                    Statistic::Mean => to_best.mean,
                    Statistic::Median => to_best.median,
                }
            }
        }
    }

    pub(crate) fn of_published(self, citation: &Citation, best_known: Option<Goal>) -> Option<f64> {
        let published = &citation.result;
        match self {
            Measure::Best => published.best,
            Measure::Mean => published.mean,
            Measure::Stdev => published.stdev,
            Measure::Gap => Some(best_known?.gap(published.best?)),
            Measure::PrintedGap => citation.gap,
            Measure::Total(Cost::Seconds) => published.seconds,
            _ => None,
        }
    }

    /// The decimals of a column of published values: none that their source does not print, and no
    /// more than five digits of a time.
    pub(crate) fn published_decimals(self, values: &[Option<f64>]) -> usize {
        let usual = self.decimals(values);
        match self {
            Measure::Gap | Measure::PrintedGap => usual,
            Measure::Total(Cost::Seconds) => {
                let longest = values.iter().flatten().copied().fold(0.0, f64::max);
                exact_decimals(values, usual.min(decimals_for(longest, 5, 5)))
            }
            _ => exact_decimals(values, usual),
        }
    }

    /// The decimals of a column of these values.
    pub(crate) fn decimals(self, values: &[Option<f64>]) -> usize {
        let values = || values.iter().flatten();
        let largest = values().map(|value| value.abs()).fold(0.0, f64::max);
        match self {
            Measure::Gap | Measure::PrintedGap | Measure::MeanGap | Measure::VsPublished => 3,
            Measure::Hits => 1,
            // Two decimals would show a column of small objectives as zeros.
            Measure::Best | Measure::Mean | Measure::Median | Measure::Worst
                if (1e-9..0.1).contains(&largest) =>
            {
                decimals_for(largest, 4, 12)
            }
            Measure::Stdev if (1e-9..0.01).contains(&largest) => decimals_for(largest, 2, 12),
            Measure::Mean | Measure::Stdev => 2,
            Measure::Total(Cost::Evaluations) | Measure::ToBest(Cost::Evaluations, _) => 0,
            Measure::Total(Cost::Seconds) | Measure::ToBest(Cost::Seconds, _) => {
                decimals_of_times(&values().copied().collect::<Vec<_>>())
            }
            _ if values().all(|value| value.fract() == 0.0) => 0,
            Measure::Recorded(_) => decimals_for(largest, 3, 12).max(1),
            _ => 2,
        }
    }
}

/// The decimals of a column of times. The shortest time shows two significant digits, or one if the
/// longest time would otherwise show more than five. A wider column could split a paper's table.
fn decimals_of_times(seconds: &[f64]) -> usize {
    let showing = |digits: i32| {
        let decimals = seconds.iter().map(|&it| decimals_for(it, digits, 5));
        decimals.fold(2, usize::max)
    };
    let longest = seconds.iter().copied().fold(0.0, f64::max);
    decimals_for(longest, 5, 5).clamp(showing(1), showing(2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_of_small_objectives_keeps_its_digits() {
        assert_eq!(Measure::Best.decimals(&[Some(-0.001234), Some(0.0)]), 6);
        assert_eq!(Measure::Mean.decimals(&[Some(0.001234), Some(7.5)]), 2);
    }

    #[test]
    fn a_column_of_times_drops_a_digit_beside_a_long_time_but_shows_every_time() {
        assert_eq!(decimals_of_times(&[0.0015, 7.5635]), 4);
        assert_eq!(decimals_of_times(&[0.0033, 19.441]), 3);
        assert_eq!(decimals_of_times(&[0.00004, 19.441]), 5);
        assert_eq!(decimals_of_times(&[3.0, 6818.0]), 2);
        assert_eq!(decimals_of_times(&[]), 2);
    }
}
