//! The stored runs of an experiment, without their solutions, sorted by instance and method.

use std::collections::BTreeMap;

use coverlab_runner::{Job, Plan, Store};
use polars::frame::DataFrame;
use rayon::prelude::*;

use crate::design::Design;
use crate::frame::{self, Aggregates};
use crate::settings::Settings;
use crate::{Error, stats};

/// Times are reported to this many seconds.
pub(crate) const TICK: f64 = 1e-6;

/// How far a value lies below the best, in percent of the best.
pub(crate) fn gap(value: f64, best: f64) -> f64 {
    if best == 0.0 || (reaches(value, best) && reaches(best, value)) {
        0.0
    } else {
        stats::snap(100.0 * (best - value) / best)
    }
}

/// Whether a value is at least the goal, give or take the rounding of a sum of decimals.
pub(crate) fn reaches(value: f64, goal: f64) -> bool {
    value >= goal - 1e-12 * goal.abs()
}

/// An improvement during a run.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub evaluations: u64,
    pub seconds: f64,
    pub objective: f64,
}

/// What made a result. The host is counted, never printed.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Origin {
    pub version: String,
    pub commit: String,
    pub host: String,
    pub processor: String,
}

#[derive(Default)]
pub(crate) struct Run {
    pub seed: u64,
    pub objective: f64,
    pub upper_bound: Option<f64>,
    pub evaluations: u64,
    pub seconds: f64,
    pub stop_reason: String,
    /// Kept only on the instances that are plotted.
    pub trace: Vec<Moment>,
    pub gap: f64,
    /// When it reached the best known value.
    pub to_best: Option<Moment>,
    /// When it came within the target gap of that value.
    pub to_target: Option<Moment>,
}

/// The runs of one method on one instance, by ascending seed.
#[derive(Default)]
pub(crate) struct Sample {
    pub series: usize,
    pub planned: usize,
    pub runs: Vec<Run>,
    pub summary: Aggregates,
}

/// What is known of an instance's optimum.
#[derive(Clone, Default)]
pub(crate) struct Known {
    /// The best of the runs.
    pub found: Option<f64>,
    /// The better of that and the catalog's value.
    pub best: Option<f64>,
    /// The least upper bound of the runs.
    pub bound: Option<f64>,
}

pub(crate) struct Study<'a> {
    pub plan: &'a Plan,
    pub design: Design,
    /// By instance and method.
    pub samples: BTreeMap<(usize, usize), Sample>,
    pub known: Vec<Known>,
    /// How many runs each origin made.
    pub origins: BTreeMap<Origin, usize>,
    /// A row for each run, in the order of the samples.
    pub frame: DataFrame,
    incomplete: Vec<bool>,
}

impl Sample {
    pub(crate) fn incomplete(&self) -> bool {
        self.runs.len() < self.planned
    }

    pub(crate) fn hits(&self) -> impl Iterator<Item = &Moment> {
        self.runs.iter().filter_map(|run| run.to_best.as_ref())
    }
}

impl Known {
    pub(crate) fn proven(&self) -> bool {
        self.found.zip(self.bound).is_some_and(|(found, bound)| reaches(found, bound))
    }
}

/// The result of a job, if it has a sound one.
pub(crate) fn read(store: &Store, job: &Job) -> Result<Option<(Run, Origin)>, Error> {
    let record = match store.read(&job.key) {
        Ok(Some(record)) => record,
        // The next run redoes a damaged result; until then it counts as missing.
        Ok(None) | Err(coverlab_runner::Error::Damaged { .. }) => return Ok(None),
        Err(error) => return Err(error.into()),
    };
    let trace = record.trace.iter().map(|point| Moment {
        evaluations: point.evaluations,
        seconds: point.seconds,
        objective: point.objective,
    });
    let run = Run {
        seed: job.seed,
        objective: record.objective,
        upper_bound: record.upper_bound,
        evaluations: record.evaluations,
        seconds: record.seconds,
        stop_reason: record.stop_reason.to_string(),
        trace: trace.collect(),
        ..Run::default()
    };
    let made = record.provenance;
    Ok(Some((run, Origin { version: made.version, commit: made.commit, host: made.host, processor: made.processor })))
}

impl Run {
    /// When it first reached the goal.
    fn arrival(&self, goal: f64) -> Option<Moment> {
        let end = Moment { evaluations: self.evaluations, seconds: self.seconds, objective: self.objective };
        self.trace.iter().copied().chain([end]).find(|moment| reaches(moment.objective, goal))
    }
}

impl<'a> Study<'a> {
    /// Reads one instance at a time, so that the traces of only one are held beside those that are plotted.
    pub(crate) fn load(
        plan: &'a Plan,
        settings: &Settings,
        read: impl Fn(&Job) -> Result<Option<(Run, Origin)>, Error> + Sync,
    ) -> Result<Self, Error> {
        let design = Design::of(plan);
        let mut jobs: Vec<Vec<Job>> = plan.instances.iter().map(|_| Vec::new()).collect();
        for job in plan.jobs() {
            jobs[plan.cells[job.cell].instance].push(job);
        }
        let (mut samples, mut known, mut origins) = (BTreeMap::new(), Vec::new(), BTreeMap::new());
        for (instance, mut jobs) in jobs.into_iter().enumerate() {
            jobs.sort_by_key(|job| job.seed);
            let results: Vec<_> = jobs.par_iter().map(&read).collect::<Result<_, _>>()?;
            let runs = || results.iter().flatten().map(|(run, _)| run);
            let found = runs().map(|run| run.objective).reduce(f64::max);
            let best = found.into_iter().chain(plan.instances[instance].best_known).reduce(f64::max);
            known.push(Known { found, best, bound: runs().filter_map(|run| run.upper_bound).reduce(f64::min) });

            for (job, result) in jobs.iter().zip(results) {
                let series = plan.cells[job.cell].series;
                let key = (instance, design.method_of_series[series]);
                let sample = samples.entry(key).or_insert_with(|| Sample { series, ..Sample::default() });
                sample.planned += 1;
                let (Some((mut run, origin)), Some(best)) = (result, best) else { continue };
                run.gap = gap(run.objective, best);
                run.to_best = run.arrival(best);
                run.to_target = run.arrival(best * (1.0 - settings.target_gap / 100.0));
                if !settings.plot_instances.contains(&instance) {
                    run.trace = Vec::new();
                }
                *origins.entry(origin).or_default() += 1;
                sample.runs.push(run);
            }
        }
        let frame = frame::of_runs(plan, &samples)?;
        frame::aggregate(&frame, samples.values_mut())?;
        let mut incomplete = vec![false; design.methods.len()];
        samples.iter().for_each(|(&(_, method), sample)| incomplete[method] |= sample.incomplete());
        Ok(Study { plan, design, samples, known, origins, frame, incomplete })
    }

    /// `None` if the experiment does not run the method on the instance.
    pub(crate) fn sample(&self, instance: usize, method: usize) -> Option<&Sample> {
        self.samples.get(&(instance, method))
    }

    /// Whether any run of the method is missing.
    pub(crate) fn incomplete(&self, method: usize) -> bool {
        self.incomplete[method]
    }

    pub(crate) fn short(&self, method: usize) -> &str {
        &self.design.methods[method].short
    }

    /// A dash if the instance lacks the tag.
    pub(crate) fn tag(&self, instance: usize, tag: &str) -> &str {
        self.plan.instances[instance].tags.get(tag).map_or("–", String::as_str)
    }

    pub(crate) fn has_stand_ins(&self, instances: &[usize]) -> bool {
        instances.iter().any(|&instance| self.plan.instances[instance].stand_in)
    }

    pub(crate) fn finished(&self) -> usize {
        self.frame.height()
    }

    pub(crate) fn planned(&self) -> usize {
        self.samples.values().map(|sample| sample.planned).sum()
    }
}
