//! The arguments that name an experiment and its store.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use anyhow::Result;
use coverlab_data::{Instance, Library};
use coverlab_runner::tuning::{Course, Tuning};
use coverlab_runner::{Experiment, Plan, Size, Store};

use crate::built_in;
use crate::console::note;

#[derive(clap::Args)]
pub struct StoreArg {
    /// The store: the folder that holds the results and checkpoints of jobs
    #[arg(
        long,
        value_name = "DIR",
        default_value = ".coverlab",
        env = "COVERLAB_STORE"
    )]
    store: PathBuf,
}

impl StoreArg {
    pub fn open(&self) -> Store {
        Store::new(&self.store)
    }
}

#[derive(clap::Args)]
pub struct SizeArg {
    /// Use the small, fast version of an experiment, which the `quick` block of its file defines
    #[arg(long, conflicts_with = "full")]
    quick: bool,
    /// Use the full-size version of an experiment, which the `full` block of its file defines
    #[arg(long)]
    full: bool,
}

impl SizeArg {
    pub fn get(&self) -> Size {
        match (self.quick, self.full) {
            (true, _) => Size::Quick,
            (_, true) => Size::Full,
            _ => Size::Default,
        }
    }
}

#[derive(clap::Args)]
pub struct ExperimentArgs {
    /// The YAML file that describes the experiment
    #[arg(value_name = "EXPERIMENT.yaml")]
    pub file: PathBuf,
    #[command(flatten)]
    pub store: StoreArg,
    #[command(flatten)]
    pub size: SizeArg,
}

impl ExperimentArgs {
    /// Reads the file, for the store that the arguments name.
    pub fn open(&self) -> Result<Experiment> {
        Ok(Experiment::open(&self.file)?.with_store(&self.store.open()))
    }

    /// Reads the file for a command that only reads results, and so needs no file of an instance
    /// that the store has.
    pub fn open_for_results(&self) -> Result<Experiment> {
        Ok(Experiment::open(&self.file)?.falling_back_on(&self.store.open()))
    }

    /// The plan and the store of the file as it has been read.
    pub fn expand(&self, experiment: &Experiment) -> Result<(Plan, Store)> {
        let plan = plan(experiment, self.size.get(), &built_in::library()?)?;
        Ok((plan, self.store.open()))
    }

    /// The plan and the store, with one account of what was made of each of the user's own files.
    pub fn load_with_accounts(&self) -> Result<(Plan, Store, Vec<String>)> {
        let library = built_in::library()?;
        let plan = plan(&self.open()?, self.size.get(), &library)?;
        Ok((plan, self.store.open(), accounts(&library)))
    }
}

/// One account of what was made of each of the user's own files that the library has read.
pub fn accounts(library: &Library) -> Vec<String> {
    let (inputs, mut told) = (library.inputs(), HashSet::new());
    let own = inputs.iter().filter(|input| input.is_own_file());
    own.flat_map(|input| input.describe())
        .filter(|account| told.insert(account.clone()))
        .collect()
}

/// Expands an experiment, and refuses a mistake in its `report:` block before anything runs.
pub fn plan(experiment: &Experiment, size: Size, library: &Library) -> Result<Plan> {
    let plan = experiment.plan(size, library)?;
    coverlab_report::Settings::from_plan(&plan)?;
    warn_of_input(plan.instances.iter());
    Ok(plan)
}

/// The same for its `tune:` block.
pub fn tuning<'a>(experiment: &'a Experiment, size: Size, library: &Library) -> Result<Tuning<'a>> {
    let tuning = experiment.tuning(size, library)?;
    let test = tuning.test_of_defaults()?;
    if !test.cells.is_empty() {
        coverlab_report::Settings::from_plan(&test)?;
    }
    warn_of_input(tuning.instances());
    Ok(tuning)
}

fn warn_of_input<'a>(instances: impl Iterator<Item = &'a Instance>) {
    let real = instances.filter(|instance| !instance.stand_in);
    let warnings: BTreeSet<_> = real.flat_map(|instance| &instance.warnings).collect();
    for warning in warnings {
        note!("warning: {warning}");
    }
}

/// The jobs that some experiments use.
#[derive(Default)]
pub struct InUse {
    /// Each grid, and each tuning as far as the store has it, now and at any earlier revision that
    /// a report would fall back on.
    pub plans: Vec<Plan>,
    /// The races and the test of each tuning whose steps the store cannot follow to their end.
    pub unfinished_tunings: Vec<Plan>,
}

impl InUse {
    /// The grid, if the experiment has one, is the first plan.
    pub fn find(
        experiment: &Experiment,
        size: Size,
        library: &Library,
        store: &Store,
    ) -> Result<Self> {
        let mut in_use = Self::default();
        if !experiment.only_tunes(size) {
            in_use.plans.push(plan(experiment, size, library)?);
        }
        if experiment.has_tuning(size) {
            let tuning = tuning(experiment, size, library)?;
            let mut course = Course::recall(&tuning, store)?;
            in_use.plans.extend(course.plans()?);
            if !course.has_ended() {
                in_use.unfinished_tunings = vec![course.races()?, tuning.test_of_defaults()?];
            }
            if course.fall_back(store)? {
                in_use.plans.extend(course.plans()?);
            }
        }
        Ok(in_use)
    }

    pub fn add(&mut self, more: Self) {
        self.plans.extend(more.plans);
        self.unfinished_tunings.extend(more.unfinished_tunings);
    }
}
