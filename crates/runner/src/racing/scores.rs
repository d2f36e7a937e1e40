//! What each setting has reached on each block, and the test that compares two settings.

use std::collections::BTreeMap;

use coverlab_solver::Sense;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// The level of the one-sided test by which a setting leaves a race.
const ALPHA: f64 = 0.05;

/// How the runs on an instance are scored.
#[derive(Clone, Copy)]
pub(crate) struct Scoring {
    pub(crate) sense: Sense,
    /// Whether a miss of a best of 0 is measured against the worst run, and is not always 100%.
    pub(crate) grades_misses_of_zero: bool,
}

pub(super) struct Scores {
    /// The scoring of each instance, and the best and the worst objective of any run on it.
    extremes: Vec<(Scoring, Option<[f64; 2]>)>,
    /// For each setting, its instance and objective on each block that it has finished.
    objectives: Vec<BTreeMap<usize, (usize, f64)>>,
}

impl Scores {
    pub(super) fn new(scorings: &[Scoring]) -> Self {
        Self {
            extremes: scorings.iter().map(|&scoring| (scoring, None)).collect(),
            objectives: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, setting: usize, block: usize, instance: usize, objective: f64) {
        if self.objectives.len() <= setting {
            self.objectives.resize_with(setting + 1, BTreeMap::new);
        }
        self.objectives[setting].insert(block, (instance, objective));
        let (Scoring { sense, .. }, extremes) = &mut self.extremes[instance];
        let [best, worst] = extremes.unwrap_or([objective; 2]);
        *extremes = Some([sense.better(objective, best), sense.worse(objective, worst)]);
    }

    /// How much worse a run is than the best on its instance, in percent of that, so that
    /// instances of any size weigh alike.
    pub(super) fn gap(&self, setting: usize, block: usize) -> Option<f64> {
        let &(instance, objective) = self.objectives.get(setting)?.get(&block)?;
        let (scoring, extremes) = self.extremes[instance];
        Some(match extremes? {
            [best, _] if best == objective => 0.0,
            [0.0, worst] if scoring.grades_misses_of_zero => 100.0 * objective / worst,
            [0.0, _] => 100.0,
            [best, _] => 100.0 * scoring.sense.shortfall(objective, best) / best.abs(),
        })
    }

    /// Those of the blocks that a setting has yet to run.
    pub(super) fn missing(&self, setting: usize, blocks: &[usize]) -> impl Iterator<Item = usize> {
        let blocks = blocks.iter().copied();
        blocks.filter(move |&block| self.gap(setting, block).is_none())
    }

    fn gaps(&self, setting: usize, blocks: &[usize]) -> impl Iterator<Item = f64> {
        blocks
            .iter()
            .filter_map(move |&block| self.gap(setting, block))
    }

    /// Sorts settings that have run all these blocks by their mean gap. Of two that tie, the older
    /// comes first, so that the default is never replaced by its equal.
    pub(super) fn rank(&self, settings: &mut [usize], blocks: &[usize]) {
        // Rounding keeps the order of a sum from breaking a tie.
        let total = |setting| (self.gaps(setting, blocks).sum::<f64>() * 1e9).round() as i128;
        settings.sort_by_cached_key(|&setting| (total(setting), setting));
    }

    /// Whether a paired t-test on these blocks finds `setting` worse than `leader`.
    pub(super) fn is_beaten(&self, setting: usize, leader: usize, blocks: &[usize]) -> bool {
        let pairs = self.gaps(setting, blocks).zip(self.gaps(leader, blocks));
        let differences: Vec<f64> = pairs.map(|(own, leading)| own - leading).collect();
        let count = differences.len() as f64;
        let mean = differences.iter().sum::<f64>() / count;
        let Ok(student) = StudentsT::new(0.0, 1.0, count - 1.0) else {
            return false;
        };
        if mean <= 0.0 {
            return false;
        }
        let squares: f64 = differences.iter().map(|it| (it - mean) * (it - mean)).sum();
        let standard_error = (squares / (count - 1.0) / count).sqrt();
        standard_error == 0.0 || student.sf(mean / standard_error) < ALPHA
    }
}
