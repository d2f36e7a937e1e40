//! The course of a tuning: the jobs that each step needs, and what the store says of them.
//!
//! Nothing but results is stored. To carry on, a new course takes the same steps again, and finds
//! their jobs done.

use std::collections::BTreeMap;

use crate::experiment::Tuning;
use crate::racing::{Sampling, Tuner};
use crate::{Error, Failure, Job, Plan, Record, Store};

/// The release whose tuner clamped its draws.
const CLAMPING_RELEASE: &str = "0.1.0";

/// A tuning as far as it has come.
pub struct Course<'a> {
    /// What is tuned.
    pub tuning: &'a Tuning<'a>,
    /// One for each algorithm.
    pub tuners: Vec<Tuner>,
    /// Why each failed trial failed, by its algorithm and its place among the trials.
    pub failures: BTreeMap<(usize, usize), Failure>,
    /// For each algorithm, how many revisions its results lie behind this release.
    pub lags: Vec<u32>,
}

impl<'a> Course<'a> {
    /// Before the first step of a new tuning.
    pub fn start(tuning: &'a Tuning<'a>) -> Self {
        Self::with_sampling(tuning, tuning.sampling.unwrap_or(Sampling::Truncated))
    }

    fn with_sampling(tuning: &'a Tuning<'a>, sampling: Sampling) -> Self {
        let algorithms = 0..tuning.labels().count();
        let tuners: Vec<Tuner> = algorithms.map(|it| tuning.tuner(it, sampling)).collect();
        Self {
            tuning,
            lags: vec![0; tuners.len()],
            failures: BTreeMap::new(),
            tuners,
        }
    }

    /// Before the first step, with the sampling that the store's results of this tuning were drawn
    /// by.
    pub fn start_in(tuning: &'a Tuning<'a>, store: &Store) -> Result<Self, Error> {
        let mut course = Self::start(tuning);
        for algorithm in 0..course.tuners.len() {
            if tuning.sampling.is_none() && course.was_clamped(algorithm, store)? {
                course.tuners[algorithm] = tuning.tuner(algorithm, Sampling::Clamped);
            }
        }
        Ok(course)
    }

    /// Whether the store's results of an algorithm's races come from clamped draws. The first step
    /// is the same with either sampling, and its results say which release began the tuning. A
    /// tuning that a later release has finished with clamped draws is found by taking its steps.
    fn was_clamped(&self, algorithm: usize, store: &Store) -> Result<bool, Error> {
        let (plan, jobs) = self.plan(algorithm, &self.tuners[algorithm].wanted())?;
        for job in &jobs {
            if result(&plan, job, store)?
                .is_some_and(|it| it.provenance.version == CLAMPING_RELEASE)
            {
                return Ok(true);
            }
        }
        let has_ended = |sampling| {
            let course = Self::replayed(self.tuning, algorithm, sampling, 0, store)?;
            Ok::<_, Error>(course.tuners[algorithm].has_ended())
        };
        Ok(has_ended(Sampling::Clamped)? && !has_ended(Sampling::Truncated)?)
    }

    /// A course in which one algorithm has come as far as the store has its results, `lag`
    /// revisions back.
    fn replayed(
        tuning: &'a Tuning<'a>,
        algorithm: usize,
        sampling: Sampling,
        lag: u32,
        store: &Store,
    ) -> Result<Self, Error> {
        let mut course = Self::with_sampling(tuning, sampling);
        course.lags[algorithm] = lag;
        while course.advance_one(algorithm, store)? {}
        Ok(course)
    }

    /// As far as the store has the results. This runs and writes nothing.
    pub fn recall(tuning: &'a Tuning<'a>, store: &Store) -> Result<Self, Error> {
        let mut course = Self::start_in(tuning, store)?;
        while course.advance(store)? {}
        Ok(course)
    }

    /// Takes each algorithm whose races are unfinished to the newest earlier revision at which they
    /// were finished, and says whether any had one.
    pub fn fall_back(&mut self, store: &Store) -> Result<bool, Error> {
        for algorithm in 0..self.tuners.len() {
            let (step, _) = self.plan(algorithm, &self.tuners[algorithm].wanted())?;
            let revision = step.cells.iter().map(|cell| cell.spec.revision).max();
            let either = vec![Sampling::Truncated, Sampling::Clamped];
            let samplings = self.tuning.sampling.map_or(either, |stated| vec![stated]);
            let lags = 1..revision.unwrap_or(0);
            for (lag, &sampling) in lags.flat_map(|lag| samplings.iter().map(move |it| (lag, it))) {
                let mut earlier = Self::replayed(self.tuning, algorithm, sampling, lag, store)?;
                if earlier.tuners[algorithm].has_ended() {
                    self.failures.retain(|key, _| key.0 != algorithm);
                    self.failures.append(&mut earlier.failures);
                    self.tuners[algorithm] = earlier.tuners.swap_remove(algorithm);
                    self.lags[algorithm] = lag;
                    break;
                }
            }
        }
        Ok(self.lags.iter().any(|&lag| lag > 0))
    }

    /// Whether every algorithm's races are over.
    pub fn has_ended(&self) -> bool {
        self.tuners.iter().all(Tuner::has_ended)
    }

    /// The runs of the races so far.
    pub fn runs(&self) -> usize {
        self.tuners.iter().map(|tuner| tuner.trials.len()).sum()
    }

    /// The lines of YAML that give each winner as an entry of `algorithms`.
    pub fn entries(&self) -> String {
        let mut lines = String::new();
        for (algorithm, tuner) in self.tuners.iter().enumerate() {
            if let Some(winner) = tuner.winner() {
                lines += &self.tuning.entry(algorithm, &tuner.settings[winner].values);
                lines.push('\n');
            }
        }
        lines
    }

    /// The settings of an algorithm that have failed, each with the cause of its first failure.
    pub fn failed_settings(&self, algorithm: usize) -> Vec<(usize, &str)> {
        let mut causes = BTreeMap::new();
        for (&(_, trial), failure) in self.failures.range((algorithm, 0)..(algorithm + 1, 0)) {
            let setting = self.tuners[algorithm].trials[trial].setting;
            causes.entry(setting).or_insert(failure.cause.as_str());
        }
        causes.into_iter().collect()
    }

    /// The jobs that the races need next.
    pub fn next_step(&self) -> Result<Plan, Error> {
        self.plan_of_all(Tuner::wanted)
    }

    /// The jobs of the races so far, and those of the next step.
    pub fn races(&self) -> Result<Plan, Error> {
        self.plan_of_all(|tuner| [made(tuner), tuner.wanted()].concat())
    }

    /// The plan of one algorithm's trials, and the job of each.
    pub fn trials(&self, algorithm: usize) -> Result<(Plan, Vec<Job>), Error> {
        self.plan(algorithm, &made(&self.tuners[algorithm]))
    }

    /// The jobs of the test, once every algorithm has a winner.
    pub fn test(&self) -> Result<Option<Plan>, Error> {
        let mut winners = Vec::new();
        for tuner in &self.tuners {
            match tuner.winner() {
                Some(winner) if tuner.has_ended() => winners.push(&tuner.settings[winner].values),
                _ => return Ok(None),
            }
        }
        let mut plan = self.tuning.test_of(&winners)?;
        set_back(&mut plan, |series| self.lags[series / 2]);
        Ok(Some(plan).filter(|plan| !plan.cells.is_empty()))
    }

    /// The plans of all its jobs so far.
    pub fn plans(&self) -> Result<Vec<Plan>, Error> {
        Ok([self.races()?].into_iter().chain(self.test()?).collect())
    }

    /// Takes each algorithm one step on if all the jobs of its step have ended, and says whether
    /// any has moved.
    pub fn advance(&mut self, store: &Store) -> Result<bool, Error> {
        let mut has_moved = false;
        for algorithm in 0..self.tuners.len() {
            has_moved |= self.advance_one(algorithm, store)?;
        }
        Ok(has_moved)
    }

    fn advance_one(&mut self, algorithm: usize, store: &Store) -> Result<bool, Error> {
        let tuner = &self.tuners[algorithm];
        if tuner.has_ended() {
            return Ok(false);
        }
        let (mut objectives, mut failures) = (Vec::new(), BTreeMap::new());
        let (plan, jobs) = self.plan(algorithm, &tuner.wanted())?;
        for (place, job) in jobs.iter().enumerate() {
            let objective = result(&plan, job, store)?.map(|record| record.objective);
            if objective.is_none() {
                let Some(failure) = plan.failure(job, store) else {
                    return Ok(false);
                };
                failures.insert((algorithm, tuner.trials.len() + place), failure);
            }
            objectives.push(objective);
        }
        self.failures.append(&mut failures);
        self.tuners[algorithm].tell(&objectives);
        Ok(true)
    }

    fn plan(&self, algorithm: usize, runs: &[(usize, usize)]) -> Result<(Plan, Vec<Job>), Error> {
        let tuner = &self.tuners[algorithm];
        let spelled_out = |&(setting, block): &(usize, usize)| {
            (&tuner.settings[setting].values, tuner.blocks()[block])
        };
        let runs: Vec<_> = runs.iter().map(spelled_out).collect();
        let (mut plan, mut jobs) = self.tuning.plan_of(algorithm, &runs)?;
        if self.lags[algorithm] > 0 {
            set_back(&mut plan, |_| self.lags[algorithm]);
            for job in &mut jobs {
                *job = plan.job(job.cell, job.seed);
            }
        }
        Ok((plan, jobs))
    }

    fn plan_of_all(&self, runs: impl Fn(&Tuner) -> Vec<(usize, usize)>) -> Result<Plan, Error> {
        let mut all = self.plan(0, &runs(&self.tuners[0]))?.0;
        for (algorithm, tuner) in self.tuners.iter().enumerate().skip(1) {
            let own = self.plan(algorithm, &runs(tuner))?.0;
            for mut cell in own.cells {
                cell.series += all.series.len();
                all.cells.push(cell);
            }
            all.series.extend(own.series);
        }
        all.cells.sort_by_key(|cell| (cell.instance, cell.series));
        Ok(all)
    }
}

/// The setting and block of each trial.
fn made(tuner: &Tuner) -> Vec<(usize, usize)> {
    let trials = tuner.trials.iter();
    trials.map(|trial| (trial.setting, trial.block)).collect()
}

/// Lowers the revision of each series' jobs by its lag.
fn set_back(plan: &mut Plan, lag: impl Fn(usize) -> u32) {
    for cell in &mut plan.cells {
        cell.spec.revision = cell.spec.revision.saturating_sub(lag(cell.series)).max(1);
    }
}

/// A damaged result counts as none, until a run sets it aside and repeats its job.
fn result(plan: &Plan, job: &Job, store: &Store) -> Result<Option<Record>, Error> {
    for key in plan.keys_of(job) {
        match store.read(&key) {
            Ok(Some(record)) => return Ok(Some(record)),
            Ok(None) | Err(Error::Damaged { .. }) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(None)
}
