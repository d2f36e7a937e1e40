//! What a store holds of an experiment: results and failures, each cell at the newest revision that
//! has results.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::{Mutex, PoisonError};

use coverlab_runner::{Details, Job, Key, Plan, Record, Store};

use super::{Origin, Study};
use crate::measures::run::{Failure, Moment, Run};
use crate::text::{count, trimmed};
use crate::{Error, Settings};

pub(crate) struct Stored<'a> {
    pub plan: Cow<'a, Plan>,
    store: &'a Store,
    /// A sentence on each earlier revision in use.
    earlier: Vec<String>,
    /// The results that reading has found damaged.
    damaged: Mutex<HashSet<Key>>,
}

impl<'a> Stored<'a> {
    pub(crate) fn open(plan: &'a Plan, store: &'a Store) -> Self {
        let (plan, earlier) = plan.at_stored_revisions(store);
        Self {
            plan,
            store,
            earlier,
            damaged: Mutex::default(),
        }
    }

    pub(crate) fn study(&self, settings: &Settings) -> Result<Study<'_>, Error> {
        Study::load(&self.plan, settings, |job| self.read(job))
    }

    /// What a reader must know of the store, once its runs have been read.
    pub(crate) fn notices(&self) -> Vec<String> {
        let mut notices = self.earlier.clone();
        let damaged = self
            .damaged
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .len();
        if damaged > 0 {
            notices.push(format!(
                "The store has {}. The job of each such result counts as pending, and runs again \
                 with the experiment.",
                count(damaged, "damaged or unreadable result")
            ));
        }
        notices.extend(self.plan.cautions(self.store));
        notices
    }

    /// A warning if other runs in the store beat the study's best known values, since another
    /// report would then give the same runs other gaps.
    pub(crate) fn better_elsewhere(&self, study: &Study) -> Result<Option<String>, Error> {
        let is_better = |instance: usize, objective: f64| {
            let known = &study.known[instance];
            known
                .best
                .is_some_and(|best| !known.reaches(best, objective))
        };
        let better = self.plan.better_in_store(self.store, is_better)?;
        Ok(better.first_key_value().map(|(&instance, &(objective, _))| {
            format!(
                "Other runs in the store beat this report's best known value on {}, such as {} ({} \
                 against {}), so on those instances the report's gaps are too small and its hits \
                 too many. To measure against the better values, add those runs to this \
                 experiment, or list the values in a file under “published”.",
                count(better.len(), "instance"),
                self.plan.instances[instance].name,
                trimmed(objective),
                trimmed(study.known[instance].best.unwrap_or_default()),
            )
        }))
    }

    /// The run of a job, unless that is pending.
    pub(crate) fn read(&self, job: &Job) -> Result<Option<(Run, Origin)>, Error> {
        for key in self.plan.keys_of(job) {
            match self.store.read_with_details(&key) {
                Ok(Some((record, details))) => return Ok(Some(finished(record, details))),
                Ok(None) => {}
                Err(coverlab_runner::Error::Damaged { .. }) => {
                    self.damaged
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .insert(job.key);
                }
                Err(error) => return Err(error.into()),
            }
        }
        let Some(stored) = self.plan.failure(job, self.store) else {
            return Ok(None);
        };
        let replay = self.plan.replay_command(job, self.store);
        let failure = Failure {
            cause: stored.cause,
            stderr: stored.stderr,
            replay,
        };
        Ok(Some((
            Run {
                seed: job.seed,
                failure: Some(failure.into()),
                ..Run::default()
            },
            Origin::default(),
        )))
    }
}

fn finished(record: Record, details: Details) -> (Run, Origin) {
    let trace = record.trace.iter().map(|point| Moment {
        evaluations: point.evaluations,
        seconds: point.seconds,
        objective: point.objective,
    });
    let run = Run {
        seed: record.job.seed,
        objective: record.objective,
        bound: record.bound(&details),
        evaluations: record.evaluations,
        seconds: details
            .own_seconds
            .or(details.cpu_seconds)
            .unwrap_or(record.seconds),
        clocks: details.cpu_seconds.map(|cpu| [record.seconds, cpu]),
        stop_reason: record.stop_reason.to_string(),
        numbers: details.numbers,
        trace: trace.collect(),
        ..Run::default()
    };
    let made = record.provenance;
    (
        run,
        Origin {
            version: made.version,
            commit: made.commit,
            host: made.host,
            processor: made.processor,
        },
    )
}
