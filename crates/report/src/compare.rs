//! Compares the methods of a group on the instances where all of them have runs.

use rayon::prelude::*;

use crate::design::Group;
use crate::stats::{self, ALPHA, Friedman, Interval, MannWhitney, Wilcoxon, snap};
use crate::study::{Sample, Study};

/// Without a baseline, a group of up to this many methods is compared in all pairs, and a larger one with its leader.
const ALL_PAIRS: usize = 4;

pub(crate) struct Comparison<'a> {
    pub group: &'a Group,
    pub instances: Vec<usize>,
    pub scores: Vec<Score<'a>>,
    pub pairs: Vec<Pair>,
    pub friedman: Option<Friedman>,
}

/// One method, averaged over the instances.
pub(crate) struct Score<'a> {
    pub method: usize,
    /// One for each instance.
    pub samples: Vec<&'a Sample>,
    pub gap: f64,
    pub interval: Option<Interval>,
    pub evaluations: f64,
    pub seconds: f64,
    pub incomplete: bool,
    /// The mean gap on each instance.
    gaps: Vec<f64>,
    replicates: Vec<f64>,
}

/// Two scores, by their positions. A positive effect and a win favour the first.
pub(crate) struct Pair {
    pub first: usize,
    pub second: usize,
    /// The label of the change, in an ablation.
    pub change: Option<String>,
    /// How much smaller the first's mean gap is, in percentage points.
    pub effect: f64,
    pub interval: Option<Interval>,
    /// Its p is adjusted over the pairs of the comparison.
    pub wilcoxon: Wilcoxon,
    /// One for each instance, with p adjusted over the instances.
    pub tests: Vec<MannWhitney>,
    pub by_mean: Tally,
    pub by_test: Tally,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub wins: usize,
    pub ties: usize,
    pub losses: usize,
}

impl Tally {
    fn of(signs: impl Iterator<Item = f64>) -> Tally {
        let mut tally = Tally::default();
        for sign in signs {
            tally.wins += usize::from(sign > 0.0);
            tally.ties += usize::from(sign == 0.0);
            tally.losses += usize::from(sign < 0.0);
        }
        tally
    }
}

impl<'a> Comparison<'a> {
    /// `None` if the group has no run, or its methods share no instance.
    pub(crate) fn new(study: &'a Study, group: &'a Group, baseline: &[usize]) -> Option<Self> {
        let finished = |instance: usize, method: usize| study.sample(instance, method).filter(|it| !it.runs.is_empty());
        let started = |method: &usize| group.instances.iter().any(|&instance| finished(instance, *method).is_some());
        let methods: Vec<usize> = group.methods.iter().copied().filter(started).collect();
        let shared = |instance: &usize| methods.iter().all(|&method| finished(*instance, method).is_some());
        let instances: Vec<usize> = group.instances.iter().copied().filter(shared).collect();
        if methods.is_empty() || instances.is_empty() {
            return None;
        }
        let samples = |method: usize| instances.iter().filter_map(move |&instance| finished(instance, method));
        let repeated = methods.iter().all(|&method| samples(method).all(|sample| sample.runs.len() > 1));
        let scores: Vec<Score> =
            methods.par_iter().map(|&it| Score::new(study, it, samples(it).collect(), repeated)).collect();
        let blocks: Vec<Vec<f64>> =
            (0..instances.len()).map(|at| scores.iter().map(|it| it.gaps[at]).collect()).collect();
        let mut comparison =
            Comparison { group, friedman: stats::friedman(&blocks), instances, scores, pairs: Vec::new() };
        comparison.pairs = comparison.test_pairs(study, baseline);
        Some(comparison)
    }

    /// The positions of the scores from the smallest mean gap to the largest.
    pub(crate) fn order(&self) -> Vec<usize> {
        stats::ascending_order(&self.scores.iter().map(|score| score.gap).collect::<Vec<_>>())
    }

    fn test_pairs(&self, study: &Study, baseline: &[usize]) -> Vec<Pair> {
        let position = |method: usize| self.scores.iter().position(|score| score.method == method);
        let pair = |first: usize, second: usize| Pair::new(&self.scores, first, second);
        let order = self.order();
        let mut pairs: Vec<Pair> = if !study.design.changes.is_empty() {
            let changes = study.design.changes.iter().filter_map(|change| {
                Some(Pair {
                    change: Some(change.label.clone()),
                    ..pair(position(change.method)?, position(change.against)?)
                })
            });
            changes.collect()
        } else if let Some(base) = baseline.iter().find_map(|&method| position(method)) {
            order.iter().filter(|&&other| other != base).map(|&other| pair(other, base)).collect()
        } else {
            let firsts = if order.len() <= ALL_PAIRS { order.len() } else { 1 };
            let places = (0..firsts).flat_map(|first| (first + 1..order.len()).map(move |second| (first, second)));
            places.map(|(first, second)| pair(order[first], order[second])).collect()
        };
        let adjusted = stats::holm(&pairs.iter().map(|pair| pair.wilcoxon.p).collect::<Vec<_>>());
        pairs.iter_mut().zip(adjusted).for_each(|(pair, p)| pair.wilcoxon.p = p);
        pairs
    }

    pub(crate) fn sides(&self, pair: &Pair) -> (&Score<'a>, &Score<'a>) {
        (&self.scores[pair.first], &self.scores[pair.second])
    }
}

impl<'a> Score<'a> {
    /// With `repeated` runs the bootstrap draws runs within each instance; without, it draws instances.
    fn new(study: &Study, method: usize, samples: Vec<&'a Sample>, repeated: bool) -> Self {
        let runs: Vec<Vec<f64>> =
            samples.iter().map(|sample| sample.runs.iter().map(|run| run.gap).collect()).collect();
        let gaps: Vec<f64> = samples.iter().filter_map(|sample| sample.summary.mean_gap).map(snap).collect();
        let replicates = match (repeated, gaps.len()) {
            (true, _) => stats::resample_strata(&runs, method as u64),
            (false, 1) => Vec::new(),
            (false, _) => stats::resample_means(&gaps, 0),
        };
        let average = |values: Vec<f64>| stats::mean(&values).unwrap_or_default();
        Score {
            method,
            incomplete: study.incomplete(method),
            gap: snap(average(gaps.clone())),
            interval: stats::interval(replicates.iter().copied()),
            evaluations: average(samples.iter().filter_map(|sample| sample.summary.evaluations).collect()),
            seconds: average(samples.iter().filter_map(|sample| sample.summary.seconds).collect()),
            samples,
            gaps,
            replicates,
        }
    }

    pub(crate) fn runs(&self) -> usize {
        self.samples.iter().map(|sample| sample.runs.len()).sum()
    }

    /// The runs that reach the best known value.
    pub(crate) fn hits(&self) -> usize {
        self.samples.iter().map(|sample| sample.hits().count()).sum()
    }

    /// How many times the other's evaluations and seconds this method spends.
    pub(crate) fn cost_against(&self, other: &Score) -> [Option<f64>; 2] {
        [(self.evaluations, other.evaluations), (self.seconds, other.seconds)].map(|(a, b)| (b > 0.0).then(|| a / b))
    }
}

impl Pair {
    fn new(scores: &[Score], first: usize, second: usize) -> Pair {
        let (ours, theirs) = (&scores[first], &scores[second]);
        let differences: Vec<f64> = ours.gaps.iter().zip(&theirs.gaps).map(|(a, b)| snap(b - a)).collect();
        let quality = |sample: &Sample| sample.runs.iter().map(|run| -run.gap).collect::<Vec<_>>();
        let samples = ours.samples.iter().zip(&theirs.samples);
        let mut tests: Vec<_> = samples.filter_map(|(a, b)| stats::mann_whitney(&quality(a), &quality(b))).collect();
        let adjusted = stats::holm(&tests.iter().map(|test| test.p).collect::<Vec<_>>());
        tests.iter_mut().zip(adjusted).for_each(|(test, p)| test.p = p);
        Pair {
            first,
            second,
            change: None,
            effect: snap(theirs.gap - ours.gap),
            interval: stats::interval(ours.replicates.iter().zip(&theirs.replicates).map(|(a, b)| b - a)),
            wilcoxon: stats::wilcoxon(&differences),
            by_mean: Tally::of(differences.into_iter()),
            by_test: Tally::of(tests.iter().map(|test| if test.p < ALPHA { test.a12 - 0.5 } else { 0.0 })),
            tests,
        }
    }

    /// Whether the interval lies wholly on one side of zero.
    pub(crate) fn is_clear(&self) -> bool {
        self.interval.is_some_and(|interval| interval.low > 0.0 || interval.high < 0.0)
    }
}
