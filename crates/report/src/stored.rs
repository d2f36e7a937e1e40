//! What a store holds of an experiment: results and failures, each cell at the newest revision that has results.

use std::borrow::Cow;
use std::collections::HashMap;

use coverlab_runner::{Details, Job, Key, Plan, Record, Store, Survey};

use crate::run::{Failure, Moment, Run};
use crate::study::{Origin, Study};
use crate::text::count;
use crate::{Error, Settings};

pub(crate) struct Stored<'a> {
    pub plan: Cow<'a, Plan>,
    store: &'a Store,
    failures: HashMap<Key, coverlab_runner::Failure>,
    /// What a reader must know of the store.
    notices: Vec<String>,
}

impl<'a> Stored<'a> {
    pub(crate) fn open(plan: &'a Plan, store: &'a Store) -> Result<Self, Error> {
        let (plan, mut notices) = plan.at_stored_revisions(store);
        let survey = Survey::take(&plan, store)?;
        if survey.damaged > 0 {
            notices.push(format!(
                "The store has {}. Each counts as pending, and the next run repeats its job.",
                count(survey.damaged, "damaged or unreadable result")
            ));
        }
        notices.extend(plan.cautions(store));
        let failures = survey.failed.into_iter().map(|(job, failure)| (job.key, failure)).collect();
        Ok(Self { plan, store, failures, notices })
    }

    pub(crate) fn study(&self, settings: &Settings) -> Result<Study<'_>, Error> {
        let mut study = Study::load(&self.plan, settings, |job| self.read(job))?;
        study.notices.clone_from(&self.notices);
        Ok(study)
    }

    /// The run of a job, unless that is pending.
    pub(crate) fn read(&self, job: &Job) -> Result<Option<(Run, Origin)>, Error> {
        for key in self.plan.keys_of(job) {
            match self.store.read_with_details(&key) {
                Ok(Some((record, details))) => return Ok(Some(finished(record, details))),
                Ok(None) | Err(coverlab_runner::Error::Damaged { .. }) => {}
                Err(error) => return Err(error.into()),
            }
        }
        let Some(stored) = self.failures.get(&job.key) else { return Ok(None) };
        let replay = self.plan.replay_command(job, self.store);
        let failure = Failure { cause: stored.cause.clone(), stderr: stored.stderr.clone(), replay };
        Ok(Some((Run { seed: job.seed, failure: Some(failure.into()), ..Run::default() }, Origin::default())))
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
        upper_bound: record.upper_bound,
        evaluations: record.evaluations,
        seconds: details.own_seconds.or(details.cpu_seconds).unwrap_or(record.seconds),
        clocks: details.cpu_seconds.map(|cpu| [record.seconds, cpu]),
        stop_reason: record.stop_reason.to_string(),
        numbers: details.numbers,
        trace: trace.collect(),
        ..Run::default()
    };
    let made = record.provenance;
    (run, Origin { version: made.version, commit: made.commit, host: made.host, processor: made.processor })
}
