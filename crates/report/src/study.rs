//! The stored runs of an experiment, without their solutions, sorted by instance and method.

use std::collections::BTreeMap;

use coverlab_runner::{Job, Plan};
use rayon::prelude::*;

use crate::Error;
use crate::design::Design;
use crate::frame::{self, Aggregates};
use crate::run::{Cost, Moment, Run, gap, reaches};
use crate::settings::Settings;
use crate::shortfall::Shortfall;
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
    /// Its place among the cells of the plan.
    pub cell: usize,
    pub planned: usize,
    /// The failed ones too.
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
    /// What a reader must know of the store.
    pub notices: Vec<String>,
    /// The gaps at smaller budgets for each [`Cost`], by the position of a leading group and by instance.
    pub readings: BTreeMap<(usize, usize), [Readings; 2]>,
    /// For each method.
    shortfalls: Vec<Shortfall>,
}

impl Sample {
    pub(crate) fn shortfall(&self) -> Shortfall {
        let failed = self.runs.len() - self.finished().count();
        Shortfall { planned: self.planned, failed, pending: self.planned - self.runs.len() }
    }

    pub(crate) fn finished(&self) -> impl Iterator<Item = &Run> {
        self.runs.iter().filter(|run| !run.has_failed())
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
            let runs = || results.iter().flatten().map(|(run, _)| run).filter(|run| !run.has_failed());
            let found = runs().map(|run| run.objective).reduce(f64::max);
            let best = found.into_iter().chain(plan.instances[instance].best_known).reduce(f64::max);
            known.push(Known { found, best, bound: runs().filter_map(|run| run.upper_bound).reduce(f64::min) });

            for (job, result) in jobs.iter().zip(results) {
                let series = plan.cells[job.cell].series;
                let key = (instance, design.method_of_series[series]);
                let sample = samples.entry(key).or_insert_with(|| Sample { cell: job.cell, ..Sample::default() });
                sample.planned += 1;
                let Some((mut run, origin)) = result else { continue };
                match best.filter(|_| !run.has_failed()) {
                    Some(best) => {
                        run.gap = gap(run.objective, best);
                        run.to_best = run.arrival(best);
                        run.to_target = run.arrival(best * (1.0 - settings.target_gap / 100.0));
                        *origins.entry(origin).or_default() += 1;
                    }
                    None => run.gap = 100.0,
                }
                sample.runs.push(run);
            }

            // Where every run has failed, each lies 100% below any value.
            let best = best.unwrap_or(1.0);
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
        frame::aggregate(&mut samples);
        let mut shortfalls = vec![Shortfall::default(); design.methods.len()];
        for (&(_, method), sample) in &samples {
            shortfalls[method] = shortfalls[method] + sample.shortfall();
        }
        Ok(Study { plan, design, samples, known, origins, notices: Vec::new(), readings, shortfalls })
    }

    /// `None` if the experiment does not run the method on the instance.
    pub(crate) fn sample(&self, instance: usize, method: usize) -> Option<&Sample> {
        self.samples.get(&(instance, method))
    }

    /// What the method lacks on all instances.
    pub(crate) fn shortfall(&self, method: usize) -> Shortfall {
        self.shortfalls[method]
    }

    /// What the whole experiment lacks.
    pub(crate) fn total(&self) -> Shortfall {
        self.shortfalls.iter().copied().sum()
    }

    pub(crate) fn all_instances(&self) -> Vec<usize> {
        (0..self.plan.instances.len()).collect()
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
        let Shortfall { planned, failed, pending } = self.total();
        planned - failed - pending
    }

    pub(crate) fn planned(&self) -> usize {
        self.total().planned
    }
}
