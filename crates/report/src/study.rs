//! The stored runs of an experiment, without their solutions, sorted by instance and method.

use std::collections::BTreeMap;

use coverlab_runner::{Job, Plan, Store};
use polars::frame::DataFrame;
use rayon::prelude::*;

use crate::Error;
use crate::design::Design;
use crate::frame::{self, Aggregates};
use crate::run::{Cost, Moment, Run, gap, reaches};
use crate::settings::Settings;
use crate::traces::{Progress, Readings};

/// What made a result. The host is counted, never printed.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Origin {
    pub version: String,
    pub commit: String,
    pub host: String,
    pub processor: String,
}

/// The runs of one method on one instance, by ascending seed.
#[derive(Default)]
pub(crate) struct Sample {
    pub series: usize,
    pub planned: usize,
    pub runs: Vec<Run>,
    pub summary: Aggregates,
    /// For each [`Cost`], if the report plots convergence.
    pub progress: [Option<Progress>; 2],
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
    /// The gaps at smaller budgets for each [`Cost`], by the position of a leading group and by instance.
    pub readings: BTreeMap<(usize, usize), [Readings; 2]>,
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

impl<'a> Study<'a> {
    /// Reads one instance at a time, so that the traces of only one are held.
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
        let mut readings = BTreeMap::new();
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
                *origins.entry(origin).or_default() += 1;
                sample.runs.push(run);
            }

            let Some(best) = best else { continue };
            for (position, group) in design.leading_groups().enumerate() {
                let runs = |method: &usize| samples.get(&(instance, *method)).map_or(&[][..], |it: &Sample| &it.runs);
                let rivals: Vec<Vec<&[Run]>> = group.rivals.iter().map(|it| it.iter().map(runs).collect()).collect();
                readings.insert((position, instance), Cost::ALL.map(|cost| Readings::of(&rivals, cost, best)));
            }
            let banded = settings.plot_instances.contains(&instance);
            for (_, sample) in samples.range_mut((instance, 0)..) {
                if settings.plots_convergence() {
                    sample.progress = Cost::ALL.map(|cost| Progress::of(&sample.runs, cost, best, banded));
                }
                sample.runs.iter_mut().for_each(|run| run.trace = Vec::new());
            }
        }
        let frame = frame::of_runs(plan, &samples)?;
        frame::aggregate(&frame, samples.values_mut())?;
        let mut incomplete = vec![false; design.methods.len()];
        samples.iter().for_each(|(&(_, method), sample)| incomplete[method] |= sample.incomplete());
        Ok(Study { plan, design, samples, known, origins, frame, readings, incomplete })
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

    /// The instances for each value of a tag, in the order of the experiment.
    pub(crate) fn by_tag(&self, tag: &str, instances: &[usize]) -> Vec<(&str, Vec<usize>)> {
        let members = |value: &str| instances.iter().copied().filter(|&it| self.tag(it, tag) == value).collect();
        let values = crate::text::distinct(instances.iter().map(|&instance| self.tag(instance, tag)));
        values.into_iter().map(|value| (value, members(value))).collect()
    }

    /// The mean gap of a method on an instance, if it has runs there.
    pub(crate) fn mean_gap(&self, instance: usize, method: usize) -> Option<f64> {
        self.sample(instance, method)?.summary.mean_gap
    }

    pub(crate) fn has_one_instance(&self) -> bool {
        self.plan.instances.len() == 1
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
