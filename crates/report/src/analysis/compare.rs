//! Compares the rivals of a group on the instances where all of them have runs.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::experiment::design::Group;
use crate::measures::run::Run;
use crate::measures::sample::Sample;
use crate::measures::shortfall::Shortfall;
use crate::settings::{Selection, Settings};
use crate::stats::{self, ALPHA, Estimate, Friedman, Interval, Tally, Test, snap};
use crate::study::Study;

/// Without a baseline, a group of up to this many methods is compared in all pairs, and a larger
/// one with its leader.
pub(crate) const ALL_PAIRS: usize = 4;

pub(crate) struct Comparison<'a> {
    pub group: &'a Group,
    /// The value of the tag that the report is broken down by, if this is one part of the group's
    /// instances.
    pub part: Option<&'a str>,
    pub instances: Vec<usize>,
    pub scores: Vec<Score<'a>>,
    pub pairs: Vec<Pair>,
    pub friedman: Option<Friedman>,
    /// Whether the experiment has one instance, so that its claims are about seeds.
    over_seeds: bool,
    /// This many pairs of algorithms are corrected together, whether they were tested or not.
    possible_pairs: usize,
}

/// One rival, averaged over the instances.
pub(crate) struct Score<'a> {
    /// Its position among the rivals of the group.
    pub rival: usize,
    /// The first of its methods, which gives its name and pen.
    pub method: usize,
    /// For each instance, a sample of each of its methods.
    pub samples: Vec<Vec<&'a Sample>>,
    /// The mean gap on each instance.
    pub gaps: Vec<f64>,
    pub gap: f64,
    pub interval: Option<Interval>,
    /// The percentage of runs that reach the best known value, averaged over the instances.
    pub hit_percentage: f64,
    /// The means of a finished run; zero if there is none.
    pub evaluations: f64,
    pub seconds: f64,
    /// What it lacks on the instances that the comparison was to cover.
    pub shortfall: Shortfall,
}

/// Two scores, by their positions.
pub(crate) struct Pair {
    pub first: usize,
    pub second: usize,
    /// The label of the change, in an ablation.
    pub change: Option<String>,
    /// How much smaller the first's gap is, in percentage points.
    pub gain: Estimate,
    /// Mann-Whitney's test on each instance, corrected over the instances.
    pub tests: Vec<Option<Test>>,
}

/// Corrects the tests of all the pairs together.
pub(crate) fn correct(comparisons: &mut [Comparison]) {
    stats::correct(
        comparisons
            .iter_mut()
            .flat_map(|it| &mut it.pairs)
            .map(|pair| &mut pair.gain.test),
    );
    let possible_pairs = comparisons
        .iter()
        .map(|it| it.scores.len() * (it.scores.len() - 1) / 2)
        .sum();
    for comparison in comparisons.iter_mut() {
        comparison.possible_pairs = possible_pairs;
    }
}

impl<'a> Comparison<'a> {
    /// Compares the selected rivals that have started, on the instances that all of them have run.
    /// `None` if there is no such instance. The p-values still need [`correct`].
    pub(crate) fn new(
        study: &'a Study,
        group: &'a Group,
        instances: &[usize],
        settings: &Settings,
        selection: &Selection,
    ) -> Option<Self> {
        let has_run = |rival: usize, instance: usize| {
            group.rivals[rival]
                .iter()
                .all(|&method| study.mean_gap(instance, method).is_some())
        };
        let rivals: Vec<usize> = selection
            .rivals(&group.rivals)
            .into_iter()
            .filter(|&rival| instances.iter().any(|&on| has_run(rival, on)))
            .collect();
        let wanted = instances;
        let instances: Vec<usize> = instances
            .iter()
            .copied()
            .filter(|&on| rivals.iter().all(|&rival| has_run(rival, on)))
            .collect();
        if rivals.is_empty() || instances.is_empty() {
            return None;
        }
        let scores: Vec<Score> = rivals
            .par_iter()
            .map(|&rival| Score::new(study, group, rival, &instances, wanted))
            .collect();
        let blocks: Vec<Vec<f64>> = (0..instances.len())
            .map(|at| scores.iter().map(|it| it.gaps[at]).collect())
            .collect();
        let mut comparison = Comparison {
            group,
            part: None,
            instances,
            scores,
            pairs: Vec::new(),
            friedman: stats::friedman(&blocks),
            over_seeds: study.has_one_instance(),
            possible_pairs: 1,
        };
        let planned = comparison.plan_pairs(study, settings).into_par_iter();
        let test = |(first, second, change)| Pair {
            first,
            second,
            change,
            gain: comparison.estimate(first, second),
            tests: comparison.tests_on_each_instance(first, second),
        };
        comparison.pairs = planned.map(test).collect();
        Some(comparison)
    }

    /// The positions of the scores from the smallest mean gap to the largest.
    pub(crate) fn order(&self) -> Vec<usize> {
        stats::ascending_order(
            &self
                .scores
                .iter()
                .map(|score| score.gap)
                .collect::<Vec<_>>(),
        )
    }

    pub(crate) fn position(&self, method: usize) -> Option<usize> {
        self.scores
            .iter()
            .position(|score| self.group.rivals[score.rival].contains(&method))
    }

    /// The pairs to test, each with the label of its change.
    fn plan_pairs(
        &self,
        study: &Study,
        settings: &Settings,
    ) -> Vec<(usize, usize, Option<String>)> {
        if !study.design.changes.is_empty() {
            let changes = study.design.changes.iter().filter_map(|change| {
                Some((
                    self.position(change.method)?,
                    self.position(change.against)?,
                    Some(change.label.clone()),
                ))
            });
            return changes.collect();
        }
        if !settings.pairs.is_empty() {
            let placed = |&[first, second]: &[usize; 2]| {
                Some((self.position(first)?, self.position(second)?, None))
            };
            return settings.pairs.iter().filter_map(placed).collect();
        }
        let order = self.order();
        if let Some(base) = settings
            .baseline
            .iter()
            .find_map(|&method| self.position(method))
        {
            return order
                .iter()
                .filter(|&&other| other != base)
                .map(|&other| (other, base, None))
                .collect();
        }
        let firsts = if order.len() <= ALL_PAIRS {
            order.len()
        } else {
            1
        };
        let places = (0..firsts)
            .flat_map(|first| (first + 1..order.len()).map(move |second| (first, second)));
        places
            .map(|(first, second)| (order[first], order[second], None))
            .collect()
    }

    fn estimate(&self, first: usize, second: usize) -> Estimate {
        let (ours, theirs) = (&self.scores[first], &self.scores[second]);
        if self.over_seeds {
            return Estimate::over_seeds(&theirs.gaps_by_seed(0), &ours.gaps_by_seed(0));
        }
        Estimate::over_instances(
            ours.gaps
                .iter()
                .zip(&theirs.gaps)
                .map(|(ours, theirs)| theirs - ours),
        )
    }

    /// A test leans to the positive side where the first has the smaller gaps.
    pub(crate) fn tests_on_each_instance(&self, first: usize, second: usize) -> Vec<Option<Test>> {
        let (ours, theirs) = (&self.scores[first], &self.scores[second]);
        let test =
            |at: usize| stats::mann_whitney(&theirs.gaps_by_seed(at), &ours.gaps_by_seed(at));
        let mut tests: Vec<Option<Test>> = (0..self.instances.len()).map(test).collect();
        stats::correct(&mut tests);
        tests
    }

    /// The gain of one score over another. Every table, plot and sentence asks here, so that none
    /// contradicts another. A pair that was not planned gets Bonferroni's correction over all the
    /// pairs that could have been.
    pub(crate) fn gain(&self, first: usize, second: usize) -> Estimate {
        for pair in &self.pairs {
            if (pair.first, pair.second) == (first, second) {
                return pair.gain.clone();
            } else if (pair.first, pair.second) == (second, first) {
                return pair.gain.reversed();
            }
        }
        let (mut gain, size) = (self.estimate(first, second), self.possible_pairs as f64);
        gain.test.take_if(|test| test.least_p * size >= ALPHA);
        if let Some(test) = &mut gain.test {
            (test.p, test.adjusted) = ((test.p * size).min(1.0), true);
        }
        gain
    }

    /// The score with the least mean gap, if the tests find it better than every other.
    pub(crate) fn winner(&self) -> Option<usize> {
        let order = self.order();
        let beats_all = order.len() > 1
            && order[1..]
                .iter()
                .all(|&other| self.gain(order[0], other).side() > 0.0);
        beats_all.then_some(order[0])
    }

    pub(crate) fn sides(&self, pair: &Pair) -> (&Score<'a>, &Score<'a>) {
        (&self.scores[pair.first], &self.scores[pair.second])
    }
}

impl<'a> Score<'a> {
    fn new(
        study: &'a Study,
        group: &Group,
        rival: usize,
        instances: &[usize],
        wanted: &[usize],
    ) -> Self {
        let methods = &group.rivals[rival];
        let on = |&instance: &usize| -> Vec<&Sample> {
            methods
                .iter()
                .filter_map(|&it| study.sample(instance, it))
                .collect()
        };
        let samples: Vec<Vec<&Sample>> = instances.iter().map(on).collect();
        let average = |samples: &[&Sample], figure: fn(&Sample) -> Option<f64>| {
            stats::mean(
                &samples
                    .iter()
                    .filter_map(|sample| figure(sample))
                    .collect::<Vec<_>>(),
            )
            .unwrap_or_default()
        };
        let gaps: Vec<f64> = samples
            .iter()
            .map(|samples| snap(average(samples, |it| it.summary.mean_gap)))
            .collect();
        let mut score = Score {
            rival,
            method: methods[0],
            shortfall: wanted.iter().flat_map(on).map(Sample::shortfall).sum(),
            gap: snap(stats::mean(&gaps).unwrap_or_default()),
            interval: stats::interval_of_mean(&gaps),
            hit_percentage: 100.0 * average(&samples.concat(), |sample| sample.summary.hit_rate),
            evaluations: average(&samples.concat(), |sample| sample.summary.evaluations),
            seconds: average(&samples.concat(), |sample| sample.summary.seconds),
            samples,
            gaps,
        };
        if study.has_one_instance() {
            score.interval = stats::interval_of_mean(&score.gaps_by_seed(0));
        }
        score
    }

    /// The gap of each seed on one instance. In a pool, it is the mean over the allocations, if all
    /// have that seed.
    fn gaps_by_seed(&self, at: usize) -> Vec<f64> {
        let samples = &self.samples[at];
        let mut by_seed: BTreeMap<u64, Vec<f64>> = BTreeMap::new();
        for run in samples.iter().flat_map(|sample| &sample.runs) {
            by_seed.entry(run.seed).or_default().push(run.gap);
        }
        let whole = by_seed.values().filter(|gaps| gaps.len() == samples.len());
        whole
            .filter_map(|gaps| stats::mean(gaps))
            .map(snap)
            .collect()
    }

    pub(crate) fn runs(&self) -> impl Iterator<Item = &'a Run> {
        self.samples
            .iter()
            .flatten()
            .flat_map(|&sample| &sample.runs)
    }

    /// How many times the other's evaluations and seconds this one spends. Evaluations of two kinds
    /// have no ratio.
    pub(crate) fn cost_against(&self, other: &Score, study: &Study) -> [Option<f64>; 2] {
        let ratio = |ours: f64, theirs: f64| (ours > 0.0 && theirs > 0.0).then(|| ours / theirs);
        let alike = study
            .design
            .count_alike(study.plan, self.method, other.method);
        [
            ratio(self.evaluations, other.evaluations).filter(|_| alike),
            ratio(self.seconds, other.seconds),
        ]
    }
}

impl Pair {
    /// The instances won, tied and lost by their own tests; `None` if none has a test.
    pub(crate) fn by_test(&self) -> Option<Tally> {
        self.tests.iter().flatten().next()?;
        Some(Tally::of(
            self.tests
                .iter()
                .map(|test| test.map_or(0.0, |test| test.side())),
        ))
    }
}
