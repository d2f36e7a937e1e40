//! Reads the stored runs of an experiment, and sorts them by instance and method.
//!
//! `stored` fetches the results and the failures from the store. A `Study` holds them without their
//! solutions, and `missing` says in words which runs it lacks.

mod missing;
pub(crate) mod stored;

use std::collections::{BTreeMap, BTreeSet};

use coverlab_data::Citation;
use coverlab_runner::{Job, Plan};
use coverlab_solver::{Sense, nearest_name};
use rayon::prelude::*;

use crate::Error;
use crate::experiment::design::Design;
use crate::experiment::literature::Literature;
use crate::measures::aggregates;
use crate::measures::goal::{Goal, worst_objective};
use crate::measures::measure::{MEASURES, Measure};
use crate::measures::run::{Cost, Run};
use crate::measures::sample::{Known, Sample};
use crate::measures::shortfall::Shortfall;
use crate::measures::terms::Terms;
use crate::measures::traces::{Progress, Readings};
use crate::settings::Settings;
use crate::text::{MANN_WHITNEY, WILCOXON, distinct};

/// What made a result. The host is counted, never printed.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Origin {
    pub version: String,
    pub commit: String,
    pub host: String,
    pub processor: String,
}

pub(crate) struct Study<'a> {
    pub plan: &'a Plan,
    pub design: Design,
    pub terms: Terms,
    pub literature: Literature,
    /// By instance and method.
    pub samples: BTreeMap<(usize, usize), Sample>,
    pub known: Vec<Known>,
    /// How many runs each origin made.
    pub origins: BTreeMap<Origin, usize>,
    /// What a reader must know of the `report:` block and of the store.
    pub notices: Vec<String>,
    /// The gaps at smaller budgets for each [`Cost`], by the position of a leading group and by
    /// instance.
    pub readings: BTreeMap<(usize, usize), [Readings; 2]>,
    /// For each method.
    shortfalls: Vec<Shortfall>,
}

/// Where every run has failed and no value is known, a goal that each misses by 100%.
fn placeholder(sense: Sense, worst: f64) -> Goal {
    match sense {
        Sense::Max => Goal::new(sense, 1.0),
        Sense::Min => Goal::new(sense, worst / 2.0),
    }
}

/// A notice of each column that is no measure, and that no finished run has reported.
fn unrecorded_columns<'a>(
    settings: &Settings,
    samples: impl Iterator<Item = &'a Sample>,
) -> Vec<String> {
    let runs: Vec<&Run> = samples.flat_map(Sample::finished).collect();
    let reported = runs
        .iter()
        .flat_map(|run| run.numbers.keys().map(String::as_str));
    let reported: BTreeSet<&str> = reported.collect();
    let mut notices = Vec::new();
    for measure in settings.tables.iter().flat_map(|table| &table.measures) {
        if let Measure::Recorded(name) = *measure
            && !runs.is_empty()
            && !reported.contains(name)
        {
            let known = MEASURES
                .iter()
                .map(|it| it.0)
                .chain(reported.iter().copied());
            let hint = nearest_name(name, known).map(|it| format!(" Did you mean “{it}”?"));
            notices.push(format!(
                "The column “{name}” is empty, because no solver has reported a number of that \
                 name.{}",
                hint.unwrap_or_default()
            ));
        }
    }
    distinct(notices)
}

impl<'a> Study<'a> {
    /// Reads the runs, and summarises each sample.
    pub(crate) fn load(
        plan: &'a Plan,
        settings: &Settings,
        read: impl Fn(&Job) -> Result<Option<(Run, Origin)>, Error> + Sync,
    ) -> Result<Self, Error> {
        let mut study = Self::load_runs(plan, settings, read)?;
        let samples = study.samples.values();
        let all_runs: Vec<_> = samples.map(|it| (&it.runs[..], it.sense)).collect();
        let summaries = aggregates::of_each(&all_runs)?;
        for (sample, summary) in study.samples.values_mut().zip(summaries) {
            sample.summary = summary;
        }
        Ok(study)
    }

    /// Reads one instance at a time, so that the traces of only one are held. The samples get no
    /// summary, for which polars would start threads that a forked Python process lacks.
    pub(crate) fn load_runs(
        plan: &'a Plan,
        settings: &Settings,
        read: impl Fn(&Job) -> Result<Option<(Run, Origin)>, Error> + Sync,
    ) -> Result<Self, Error> {
        let mut design = Design::of(plan);
        for &(method, colour) in &settings.colours {
            design.methods[method].pen.colour = colour;
        }
        let mut jobs: Vec<Vec<Job>> = plan.instances.iter().map(|_| Vec::new()).collect();
        for job in plan.jobs() {
            jobs[plan.cells[job.cell].instance].push(job);
        }
        let (mut samples, mut known, mut origins) = (BTreeMap::new(), Vec::new(), BTreeMap::new());
        let mut readings = BTreeMap::new();
        for (instance, mut jobs) in jobs.into_iter().enumerate() {
            jobs.sort_by_key(|job| job.seed);
            let results: Vec<_> = jobs.par_iter().map(&read).collect::<Result<_, _>>()?;
            let finished = results
                .iter()
                .flatten()
                .map(|(run, _)| run)
                .filter(|run| !run.has_failed());
            let problem = &plan.instances[instance].problem;
            let (sense, is_custom) = (problem.objective().sense, problem.custom().is_some());
            let mut own = Known::of(
                sense,
                settings.literature.reached(instance),
                finished.clone(),
            );
            let worst = worst_objective(problem, own.best, finished.map(|run| run.objective));
            own.whole_gap = is_custom.then_some(worst.abs());
            let best = own.best_goal().unwrap_or(placeholder(sense, worst));
            known.push(own);

            for (job, result) in jobs.iter().zip(results) {
                let series = plan.cells[job.cell].series;
                let key = (instance, design.method_of_series[series]);
                let sample = samples
                    .entry(key)
                    .or_insert_with(|| Sample::new(job.cell, sense));
                sample.planned += 1;
                let Some((mut run, origin)) = result else {
                    continue;
                };
                if run.has_failed() {
                    run.objective = worst;
                    run.gap = match sense {
                        Sense::Max if !is_custom => 100.0,
                        _ => best.gap(worst),
                    };
                } else {
                    run.gap = best.gap(run.objective);
                    run.to_best = run.arrival(best);
                    run.to_target = run.arrival(best.eased(settings.target_gap));
                    *origins.entry(origin).or_default() += 1;
                }
                sample.runs.push(run);
            }

            for (position, group) in design.leading_groups().enumerate() {
                let runs = |method: &usize| {
                    samples
                        .get(&(instance, *method))
                        .map_or(&[][..], |it: &Sample| &it.runs)
                };
                let rivals: Vec<Vec<&[Run]>> = group
                    .rivals
                    .iter()
                    .map(|it| it.iter().map(runs).collect())
                    .collect();
                readings.insert(
                    (position, instance),
                    Cost::ALL.map(|cost| Readings::of(&rivals, cost, best)),
                );
            }
            let banded = settings.plot_instances.contains(&instance);
            for (_, sample) in samples.range_mut((instance, 0)..) {
                if settings.plots_convergence() {
                    sample.progress =
                        Cost::ALL.map(|cost| Progress::of(&sample.runs, cost, best, banded));
                }
                for run in &mut sample.runs {
                    run.trace = Vec::new();
                }
            }
        }
        let mut shortfalls = vec![Shortfall::default(); design.methods.len()];
        for (&(_, method), sample) in &samples {
            shortfalls[method] = shortfalls[method] + sample.shortfall();
        }
        let mut notices = settings.notices.clone();
        notices.extend(unrecorded_columns(settings, samples.values()));
        Ok(Study {
            plan,
            design,
            terms: Terms::of(plan),
            samples,
            known,
            origins,
            notices,
            literature: settings.literature.clone(),
            readings,
            shortfalls,
        })
    }

    /// `None` if the experiment does not run the method on the instance.
    pub(crate) fn sample(&self, instance: usize, method: usize) -> Option<&Sample> {
        self.samples.get(&(instance, method))
    }

    /// The published result of the algorithm that one of our methods runs.
    pub(crate) fn counterpart(&self, instance: usize, method: usize) -> Option<&Citation> {
        let mut names = self.design.methods[method].published_names().into_iter();
        names.find_map(|name| self.literature.find(instance, name))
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
        self.plan.instances[instance]
            .tags
            .get(tag)
            .map_or("–", String::as_str)
    }

    /// The instances for each value of a tag, in the order of the experiment.
    pub(crate) fn by_tag(&self, tag: &str, instances: &[usize]) -> Vec<(&str, Vec<usize>)> {
        let members = |value: &str| {
            instances
                .iter()
                .copied()
                .filter(|&it| self.tag(it, tag) == value)
                .collect()
        };
        let values = distinct(instances.iter().map(|&instance| self.tag(instance, tag)));
        values
            .into_iter()
            .map(|value| (value, members(value)))
            .collect()
    }

    /// The mean gap of a method on an instance, if it has runs there.
    pub(crate) fn mean_gap(&self, instance: usize, method: usize) -> Option<f64> {
        self.sample(instance, method)?.summary.mean_gap
    }

    pub(crate) fn has_one_instance(&self) -> bool {
        self.plan.instances.len() == 1
    }

    /// The test by which two algorithms are compared, as a sentence names it.
    pub(crate) fn test_name(&self) -> &'static str {
        if self.has_one_instance() {
            MANN_WHITNEY
        } else {
            WILCOXON
        }
    }

    pub(crate) fn has_several_settings(&self) -> bool {
        self.design.groups.len() > 1
    }

    pub(crate) fn has_stand_ins(&self, instances: &[usize]) -> bool {
        instances
            .iter()
            .any(|&instance| self.plan.instances[instance].stand_in)
    }

    pub(crate) fn finished(&self) -> usize {
        let Shortfall {
            planned,
            failed,
            pending,
        } = self.total();
        planned - failed - pending
    }

    pub(crate) fn planned(&self) -> usize {
        self.total().planned
    }
}
