//! How far an experiment is: what the store holds of its jobs, and how long the rest should take.

use std::collections::HashSet;

use rayon::prelude::*;

use crate::store::Section;
use crate::{Error, Failure, Job, Key, Plan, Store};

/// The state of every job of a plan. Taking it writes nothing.
#[derive(Debug, Clone)]
pub struct Survey {
    /// The number of distinct jobs.
    pub total: usize,
    /// The jobs with no result, seeds outermost.
    pub missing: Vec<Job>,
    /// How many of those a live process is working on.
    pub running: usize,
    /// Those whose last attempt failed and that are not running, with the cause.
    pub failed: Vec<(Job, Failure)>,
    /// How many of those have a damaged result.
    pub damaged: usize,
    /// How many of those have a checkpoint.
    pub checkpointed: usize,
    /// The seconds that a job of each cell should take, where anything hints at it.
    estimates: Vec<Option<f64>>,
    /// The failed jobs that have been taken out of `missing`.
    skipped: usize,
}

impl Survey {
    /// Checks the file of every job.
    pub fn take(plan: &Plan, store: &Store) -> Result<Self, Error> {
        let jobs = plan.distinct_jobs();
        let stored = |job: &Job| {
            plan.keys_of(job)
                .find_map(|key| store.seconds(&key).transpose())
                .transpose()
        };
        let look = |job: &Job| match stored(job) {
            Err(Error::Damaged { .. }) => Ok(Err(())),
            found => found.map(Ok),
        };
        let found: Vec<Result<Option<f64>, ()>> =
            jobs.par_iter().map(look).collect::<Result<_, _>>()?;
        let (mut cells, mut series) = (
            vec![Mean::default(); plan.cells.len()],
            vec![Mean::default(); plan.series.len()],
        );
        let (mut all, mut missing) = (Mean::default(), Vec::new());
        for (job, found) in jobs.iter().zip(&found) {
            match *found {
                Ok(Some(seconds)) => {
                    let means = [
                        &mut cells[job.cell],
                        &mut series[plan.cells[job.cell].series],
                        &mut all,
                    ];
                    for mean in means {
                        mean.add(seconds);
                    }
                }
                _ => missing.push(*job),
            }
        }
        let estimate = |(cell, own): (&crate::Cell, Mean)| {
            own.get()
                .or(series[cell.series].get())
                .or(cell.spec.stop.time_limit)
                .or(all.get())
        };
        let section = |section| store.keys(section).map(HashSet::<Key>::from_iter);
        let (mut claims, failures, checkpoints) = (
            section(Section::Claims)?,
            section(Section::Failures)?,
            section(Section::Checkpoints)?,
        );
        claims.retain(|key| store.is_claimed(key));
        let has_failed = |job: &Job| plan.keys_of(job).any(|key| failures.contains(&key));
        let failed = missing
            .iter()
            .filter(|job| has_failed(job) && !claims.contains(&job.key));
        Ok(Self {
            skipped: 0,
            total: jobs.len(),
            running: missing
                .iter()
                .filter(|job| claims.contains(&job.key))
                .count(),
            failed: failed
                .filter_map(|job| Some((*job, plan.failure(job, store)?)))
                .collect(),
            damaged: found.iter().filter(|found| found.is_err()).count(),
            checkpointed: missing
                .iter()
                .filter(|job| checkpoints.contains(&job.key))
                .count(),
            estimates: plan.cells.iter().zip(cells).map(estimate).collect(),
            missing,
        })
    }

    /// The number of jobs with a result.
    pub fn done(&self) -> usize {
        self.total - self.missing.len() - self.skipped
    }

    /// Takes the jobs that have failed out of the missing ones, so that no run tries them again.
    pub fn skip_failed(&mut self) {
        let failed: HashSet<Key> = self.failed.iter().map(|(job, _)| job.key).collect();
        self.missing.retain(|job| !failed.contains(&job.key));
        self.skipped = failed.len();
    }

    /// How many failed jobs are skipped.
    pub fn skipped(&self) -> usize {
        self.skipped
    }

    /// Counts every job as missing, as it will be once the store has [set its result
    /// aside](Store::replace).
    pub fn redo_all(&mut self, plan: &Plan) {
        (self.missing, self.skipped) = (plan.distinct_jobs(), 0);
    }

    /// The seconds that the missing jobs should take on one core, judged by the finished ones most
    /// like them.
    pub fn seconds_left(&self) -> Option<f64> {
        self.missing
            .iter()
            .try_fold(0.0, |sum, job| Some(sum + self.estimate(job)?))
    }

    pub(crate) fn estimate(&self, job: &Job) -> Option<f64> {
        self.estimates[job.cell]
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1.0;
    }

    fn get(self) -> Option<f64> {
        (self.count > 0.0).then(|| self.sum / self.count)
    }
}
