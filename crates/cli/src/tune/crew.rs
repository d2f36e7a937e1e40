//! Runs the steps of a tuning, one after the other, and then its test.

use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use coverlab_runner::tuning::{Course, Tuning};
use coverlab_runner::{Control, Event, Filter, Plan, Store, Survey, Tally};

use super::cluster::{self, Cluster};
use super::output;
use crate::progress::Progress;
use crate::signals;
use crate::slurm::SlurmArgs;
use crate::work::{RunFlags, WorkArgs, note_set_aside, observer};

/// Failed runs are usual in a race, so only the first are shown as they happen.
const FAILURES_SHOWN: usize = 3;

/// Where and how the jobs of a tuning run.
pub struct Crew<'a> {
    pub store: &'a Store,
    pub control: &'a Control,
    pub work: &'a WorkArgs,
    pub flags: &'a RunFlags,
    pub slurm: Option<&'a SlurmArgs>,
    pub only: &'a [Filter],
    failures: AtomicUsize,
}

impl<'a> Crew<'a> {
    pub fn local(
        store: &'a Store,
        control: &'a Control,
        work: &'a WorkArgs,
        flags: &'a RunFlags,
    ) -> Self {
        Self {
            store,
            control,
            work,
            flags,
            slurm: None,
            only: &[],
            failures: AtomicUsize::new(0),
        }
    }

    pub fn set_results_aside(&self, tuning: &Tuning) -> Result<()> {
        let mut plans = Course::recall(tuning, self.store)?.plans()?;
        plans.retain_mut(|plan| plan.select(self.only).is_ok());
        let mut replaced = 0;
        for plan in &plans {
            // No result is given up for a job that cannot start.
            plan.check_programs(&Vec::from_iter(plan.jobs()), self.slurm.is_none())?;
            replaced += signals::while_working(|| self.store.replace(plan))?;
        }
        note_set_aside(replaced, self.store);
        Ok(())
    }

    /// Takes a tuning as far as it will go. It is whole unless the tally has pending jobs.
    pub fn complete<'t>(&self, tuning: &'t Tuning) -> Result<(Course<'t>, Tally)> {
        let progress = Progress::new(self.jobs_to_come(tuning)?);
        let mut course = Course::start_in(tuning, self.store)?;
        let mut done = Tally::default();
        signals::while_working(|| self.race_and_test(&mut course, &progress, &mut done))?;

        let mut tally = Tally::default();
        for plan in course.plans()? {
            let survey = Survey::take(&plan, self.store)?;
            tally.total += survey.total;
            tally.failed += survey.failed.len();
            tally.pending += survey.missing.len() - survey.failed.len();
        }
        // A job that was stopped while it was tried again still has its old failure.
        let retried = done.pending.saturating_sub(tally.pending).min(tally.failed);
        (tally.failed, tally.pending) = (tally.failed - retried, tally.pending + retried);
        let finished = tally.total - tally.failed - tally.pending;
        tally.ran = done.ran.min(finished);
        tally.cached = finished - tally.ran;
        if !course.has_ended() && tally.pending == 0 {
            // It stopped between two steps, and the next has a job at least.
            (tally.total, tally.pending) = (tally.total + 1, 1);
        }
        Ok((course, tally))
    }

    fn jobs_to_come(&self, tuning: &Tuning) -> Result<usize> {
        let course = Course::recall(tuning, self.store)?;
        Ok(match course.test()? {
            Some(test) => Survey::take(&test, self.store)?.missing.len(),
            None => tuning.budget() - course.runs() + tuning.test_of_defaults()?.jobs().count(),
        })
    }

    /// `done` gets the jobs that ran, and those that the last step left pending.
    fn race_and_test(
        &self,
        course: &mut Course,
        progress: &Progress,
        done: &mut Tally,
    ) -> Result<()> {
        let name = course.tuning.name();
        while !course.has_ended() {
            let races: Vec<usize> = course.tuners.iter().map(|it| it.races.len()).collect();
            let race = races.iter().max().map_or(1, |ended| ended + 1);
            progress.name(&format!("{name}, race {race}"));
            let mut step = course.next_step()?;
            let selected = step.select(self.only);
            if selected.is_ok() {
                self.run(&step, progress, done)?;
            }
            if done.pending > 0 || self.control.is_stopping() {
                return Ok(());
            }
            if !course.advance(self.store)? {
                // A filter that has chosen nothing so far may be mistyped.
                if done.ran == 0 {
                    selected?;
                }
                return Ok(());
            }
            progress.make_room(|| output::races_ended(course, &races));
        }
        if let Some(mut test) = course.test()?
            && test.select(self.only).is_ok()
        {
            progress.name(&format!("{name}, test"));
            progress.expect(Survey::take(&test, self.store)?.missing.len());
            self.run(&test, progress, done)?;
        }
        Ok(())
    }

    fn run(&self, plan: &Plan, progress: &Progress, done: &mut Tally) -> Result<()> {
        let mut survey = Survey::take(plan, self.store)?;
        if self.flags.skip_failed {
            survey.skip_failed();
        }
        if survey.missing.is_empty() {
            return Ok(());
        }
        let tally = match self.slurm {
            Some(args) => {
                let cluster = Cluster {
                    store: self.store,
                    control: self.control,
                    work: self.work,
                    flags: self.flags,
                    args,
                };
                cluster::run(&cluster, plan, progress)?
            }
            None => {
                plan.check_programs(&survey.missing, true)?;
                let show = observer(progress, self.control, self.flags.fail_fast);
                let observer = |event: Event| match event {
                    Event::Failed { .. } if self.has_shown_enough() => progress.add(1),
                    _ => show(event),
                };
                let options = self.work.options(self.control, &observer);
                coverlab_runner::run(plan, &survey, self.store, &options)?
            }
        };
        (done.ran, done.pending) = (done.ran + tally.ran, tally.pending);
        Ok(())
    }

    /// Counts a failure. The first is always shown, and so stops a run under `--fail-fast`.
    fn has_shown_enough(&self) -> bool {
        self.failures.fetch_add(1, Ordering::Relaxed) >= FAILURES_SHOWN
    }
}
