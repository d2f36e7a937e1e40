//! An experiment, expanded: which series runs on which instance with which seeds.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use coverlab_data::{Citation, Instance};

use crate::job::{Code, Conditions, Task};
use crate::yaml::Node;
use crate::{Error, JobSpec, Key};

/// A grid with every name resolved and every instance read.
#[derive(Debug, Clone)]
pub struct Plan {
    /// The experiment's name, safe as the name of a folder.
    pub name: String,
    /// Its title; the name if it has none.
    pub title: String,
    /// What it is for, in the author's words.
    pub description: Option<String>,
    /// The instances, in the order of the file.
    pub instances: Vec<Instance>,
    /// The series, in the order of the file.
    pub series: Vec<Series>,
    /// Each pair of an instance and a series that runs, by instance and then by series.
    pub cells: Vec<Cell>,
    /// The `report:` block, which the reporter reads.
    pub report: Option<Node>,
    /// The `ablation:` block.
    pub ablation: Option<Ablation>,
}

/// An algorithm with its parameters, under one allocation and one stop rule.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Series {
    /// The user's label or the algorithm's name, with the parameters that tell it from its
    /// siblings.
    pub label: String,
    /// The algorithm's name, or `command` for an outside solver.
    pub algorithm: String,
    /// The allocation, for an algorithm that takes one.
    pub allocation: Option<String>,
    /// The stop rule in words; [`Series::OWN_RULE`] if the file gives none.
    pub stop: String,
    /// Whether runs stop at the best known value.
    pub targets_best_known: bool,
    /// The parameters that the file sets, as typed.
    pub params: Vec<(String, String)>,
}

impl Series {
    /// The words for an algorithm's default stop rule.
    pub const OWN_RULE: &str = "own rule";

    /// The label without the parameters in brackets after it.
    pub(crate) fn stem(&self) -> &str {
        let parts = self.label.rsplit_once(" (");
        parts.map_or(&self.label, |(stem, _)| stem)
    }
}

/// One series on one instance.
#[derive(Debug, Clone)]
pub struct Cell {
    /// An index into the plan's instances.
    pub instance: usize,
    /// An index into the plan's series.
    pub series: usize,
    /// The seeds, in the order of the file.
    pub seeds: Arc<[u64]>,
    /// What its jobs share; the seed in it is 0.
    pub spec: JobSpec,
    pub(crate) conditions: Conditions,
    pub(crate) formers: Box<[Former]>,
    pub(crate) source: Source,
}

impl Cell {
    /// The catalog's rows of published results for its instance.
    #[doc(hidden)]
    pub fn citations(&self) -> &[Citation] {
        &self.source.citations
    }
}

/// A cell's jobs under other keys: those of an earlier release, or of the same code under another
/// name.
#[derive(Debug, Clone)]
pub(crate) struct Former {
    pub(crate) spec: JobSpec,
    /// Whether only a spelling differs, so that a result under either key is the job's.
    pub(crate) is_same_job: bool,
}

/// Where in the experiment file a cell comes from.
#[derive(Debug, Clone)]
pub(crate) struct Source {
    /// The algorithm's entry.
    pub(crate) node: Node,
    /// The definition of the instance's custom problem.
    pub(crate) verify_node: Option<Node>,
    /// The settings in which the instance differs from the others of its entry.
    pub(crate) axes: Arc<[(String, String)]>,
    /// The digest of how the file names the instance.
    pub(crate) request: Key,
    /// The catalog's rows of published results for the instance.
    pub(crate) citations: Arc<[Citation]>,
    /// In an archive, the cautions as they were when it was made.
    pub(crate) archived_cautions: Option<Arc<[String]>>,
}

/// One run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Job {
    /// An index into the plan's cells.
    pub cell: usize,
    /// The seed.
    pub seed: u64,
    /// The name of its result in the store.
    pub key: Key,
}

/// A base setting and its changes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ablation {
    /// The series of the base setting.
    pub base: usize,
    /// Whether each change keeps those before it.
    pub cumulative: bool,
    /// The changes, in the order of the file.
    pub changes: Vec<Change>,
}

/// One step of an ablation.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Change {
    /// The user's label, or the parameters that change.
    pub label: String,
    /// The series with the change.
    pub series: usize,
    /// The series without it: the base, or the step before in a cumulative ablation.
    pub against: usize,
}

impl Plan {
    /// Every job, seeds outermost, so that any first part of them is balanced. Two cells may share
    /// a key.
    pub fn jobs(&self) -> impl Iterator<Item = Job> + '_ {
        let rounds = self
            .cells
            .iter()
            .map(|cell| cell.seeds.len())
            .max()
            .unwrap_or(0);
        let mut cells: Vec<usize> = (0..self.cells.len()).collect();
        (0..rounds).flat_map(move |round| {
            cells.retain(|&cell| round < self.cells[cell].seeds.len());
            cells
                .clone()
                .into_iter()
                .map(move |cell| self.job(cell, self.cells[cell].seeds[round]))
        })
    }

    /// The job of one cell and seed.
    pub fn job(&self, cell: usize, seed: u64) -> Job {
        Job {
            cell,
            seed,
            key: self.cells[cell].spec.key_with_seed(seed),
        }
    }

    /// The keys under which a job's result may stand: its own, and those of other spellings of the
    /// same job.
    pub fn keys_of(&self, job: &Job) -> impl Iterator<Item = Key> {
        let former = self.cells[job.cell]
            .formers
            .iter()
            .filter(|former| former.is_same_job);
        std::iter::once(job.key).chain(former.map(|former| former.spec.key_with_seed(job.seed)))
    }

    /// The jobs, with each key once.
    pub(crate) fn distinct_jobs(&self) -> Vec<Job> {
        let mut specs = HashSet::new();
        let shared: BTreeSet<Key> = self
            .cells
            .iter()
            .map(|cell| cell.spec.key())
            .filter(|&key| !specs.insert(key))
            .collect();
        let may_repeat: Vec<bool> = self
            .cells
            .iter()
            .map(|cell| shared.contains(&cell.spec.key()))
            .collect();
        let mut seen = HashSet::new();
        self.jobs()
            .filter(|job| !may_repeat[job.cell] || seen.insert(job.key))
            .collect()
    }

    /// The solver of each series and the `verify` of each custom problem, each with a cell that
    /// runs it.
    pub(crate) fn distinct_code(&self) -> Vec<(&Cell, Code<'_>)> {
        let (mut series, mut problems, mut all) = (HashSet::new(), HashSet::new(), Vec::new());
        for cell in &self.cells {
            if let Some(program) = &cell.spec.program
                && series.insert(cell.series)
            {
                all.push((cell, cell.conditions.solver_code(program)));
            }
            if let Some(setup) = &cell.conditions.custom
                && let Some(custom) = self.instances[cell.instance].problem.custom()
                && problems.insert(&custom.problem)
            {
                all.push((cell, setup.code()));
            }
        }
        all
    }

    /// A job in words.
    pub fn describe(&self, job: &Job) -> String {
        let cell = &self.cells[job.cell];
        let series = &self.series[cell.series];
        let allocation = series
            .allocation
            .as_ref()
            .map(|allocation| format!(", {allocation}"))
            .unwrap_or_default();
        format!(
            "{}{allocation} on {}, seed {}",
            series.label, self.instances[cell.instance].name, job.seed
        )
    }

    /// Refuses the experiment if an outside solver or a `verify` command of these jobs cannot
    /// start. Where the jobs will run under another `PATH`, `uses_this_path` is false.
    pub fn check_programs(&self, jobs: &[Job], uses_this_path: bool) -> Result<(), Error> {
        let cells = || jobs.iter().map(|job| &self.cells[job.cell]);
        let series: HashSet<usize> = cells().map(|cell| cell.series).collect();
        let instances: BTreeSet<usize> = cells().map(|cell| cell.instance).collect();
        let problem_of =
            |instance: usize| Some(&self.instances[instance].problem.custom()?.problem);
        let problems: HashSet<_> = instances.into_iter().map(problem_of).collect();
        for (cell, code) in self.distinct_code() {
            let is_needed = if code.is_verify {
                problems.contains(&problem_of(cell.instance))
            } else {
                series.contains(&cell.series)
            };
            let folder = cell.conditions.folder();
            if is_needed
                && !code.is_earlier_version
                && let Some(cause) = code.program.why_it_cannot_start(folder, uses_this_path)
            {
                return Err(match &cell.source.verify_node {
                    Some(node) if code.is_verify => node.error(cause),
                    _ => cell.source.node.error(cause),
                });
            }
        }
        Ok(())
    }

    pub(crate) fn task(&self, job: &Job) -> Task {
        let cell = &self.cells[job.cell];
        let spec = JobSpec {
            seed: job.seed,
            ..cell.spec.clone()
        };
        Task {
            name: self.describe(job),
            spec,
            conditions: cell.conditions.clone(),
        }
    }
}
