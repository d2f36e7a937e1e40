//! What `gc` keeps although no plan names it: results that a plan may come to need, and the
//! instances and code that the kept results refer to.

use std::collections::{BTreeSet, HashSet};

use rayon::prelude::*;

use crate::store::Section;
use crate::{Error, JobSpec, Key, Plan, Store};

/// What stays in a store beside the jobs of the plans.
#[derive(Debug, Default)]
pub struct Retention {
    /// The races of each tuning that the store cannot follow to its end. One missing result hides
    /// all later steps, so every result of its algorithms on its instances stays.
    pub unfinished_tunings: Vec<Plan>,
    /// Whether the results of code that no entry uses go, which otherwise stay.
    pub drops_old_versions: bool,
}

/// The keys of what stays.
#[derive(Default)]
pub(crate) struct Kept {
    pub(crate) jobs: HashSet<Key>,
    pub(crate) instances: HashSet<Key>,
    pub(crate) versions: HashSet<Key>,
    pub(crate) files: HashSet<Key>,
}

/// An algorithm's name, and the arguments of an outside solver.
type Solver<'a> = (&'a str, Option<&'a [String]>);

fn solver_of(job: &JobSpec) -> Solver<'_> {
    (
        &job.algorithm,
        job.program.as_ref().map(|it| it.arguments()),
    )
}

/// The solvers and the instances of a plan.
struct Scope<'a> {
    solvers: BTreeSet<Solver<'a>>,
    instances: BTreeSet<Key>,
}

impl<'a> Scope<'a> {
    fn of(plan: &'a Plan, instances: BTreeSet<Key>) -> Self {
        let solvers = plan
            .cells
            .iter()
            .map(|cell| solver_of(&cell.spec))
            .collect();
        Self { solvers, instances }
    }

    fn holds(&self, job: &JobSpec) -> bool {
        self.instances.contains(&job.instance) && self.solvers.contains(&solver_of(job))
    }
}

impl Retention {
    /// `planned` are the keys of the plans' own jobs.
    pub(crate) fn kept(
        &self,
        store: &Store,
        plans: &[Plan],
        planned: &HashSet<Key>,
    ) -> Result<Kept, Error> {
        let mut kept = Kept::default();
        for plan in plans.iter().chain(&self.unfinished_tunings) {
            kept.instances.extend(plan.instance_keys());
            kept.versions.extend(plan.used_programs());
        }
        let scope_of = |plan| Scope::of(plan, Plan::instance_keys(plan));
        let tunings: Vec<Scope> = self.unfinished_tunings.iter().map(scope_of).collect();
        let with_old_code = if self.drops_old_versions { &[] } else { plans };
        let studies: Vec<Scope> = with_old_code
            .iter()
            .map(|it| Scope::of(it, it.instance_keys_under_any_verify(store)))
            .collect();
        let current: HashSet<Key> = plans.iter().flat_map(current_code_and_instances).collect();
        let is_wanted = |job: &JobSpec| {
            let is_old_solver = job
                .program
                .as_ref()
                .is_some_and(|it| !current.contains(&it.key()));
            let is_old = is_old_solver || !current.contains(&job.instance);
            tunings.iter().any(|it| it.holds(job))
                || is_old && studies.iter().any(|it| it.holds(job))
        };
        let mut unplanned = store.keys(Section::Results)?;
        unplanned.retain(|key| !planned.contains(key));
        let examine = |key: &Key| {
            let job = store.job_of(key).filter(is_wanted)?;
            Some((*key, job.instance, job.program.map(|it| it.key())))
        };
        for (job, instance, program) in unplanned.par_iter().filter_map(examine).collect::<Vec<_>>()
        {
            kept.jobs.insert(job);
            kept.instances.insert(instance);
            kept.versions.extend(program);
        }
        if !tunings.is_empty() {
            // A failure steers a race as a result does. Neither it nor a checkpoint names its job.
            kept.jobs.extend(store.keys(Section::Failures)?);
            kept.jobs.extend(store.keys(Section::Checkpoints)?);
        }
        kept.add_code_and_files(store);
        Ok(kept)
    }
}

/// The keys of a plan's solvers and instances, apart from those of a version that an entry names.
/// Naming a version must not turn its other results into garbage.
fn current_code_and_instances(plan: &Plan) -> HashSet<Key> {
    let mut keys = HashSet::new();
    for (_, code) in plan.distinct_code() {
        if !code.is_verify && !code.is_earlier_version {
            keys.insert(code.program.key());
        }
    }
    for cell in &plan.cells {
        let custom = cell.conditions.custom.as_ref();
        if !custom.is_some_and(|custom| custom.is_earlier_version) {
            keys.insert(cell.spec.instance);
        }
    }
    keys
}

impl Kept {
    fn add_code_and_files(&mut self, store: &Store) {
        for key in &self.instances {
            if let Ok(problem) = store.instance(key)
                && let Some(custom) = problem.custom()
            {
                self.versions.extend(custom.code.parse::<Key>());
                self.files.extend(custom.file.parse::<Key>());
            }
        }
        let records = self.versions.iter().filter_map(|key| store.version(key));
        let stood_for: Vec<_> = records.filter_map(|version| version.stands_for).collect();
        self.versions.extend(stood_for.iter().map(|it| it.key()));
        for version in self.versions.iter().filter_map(|key| store.version(key)) {
            self.files
                .extend(version.files.values().map(|file| file.digest));
        }
    }
}
