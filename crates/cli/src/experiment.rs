//! The arguments that name an experiment and its store.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use coverlab_data::Library;
use coverlab_runner::{Experiment, Plan, Size, Store};

use crate::built_in;
use crate::console::note;

#[derive(clap::Args)]
pub struct StoreArg {
    /// The folder of stored results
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
    /// The small size, for a first look
    #[arg(long, conflicts_with = "full")]
    quick: bool,
    /// The whole grid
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
    /// The experiment file
    #[arg(value_name = "EXPERIMENT.yaml")]
    pub file: PathBuf,
    #[command(flatten)]
    pub store: StoreArg,
    #[command(flatten)]
    pub size: SizeArg,
}

impl ExperimentArgs {
    pub fn load(&self) -> Result<(Plan, Store)> {
        Ok((
            plan_file(&self.file, self.size.get(), &built_in::library()?)?,
            self.store.open(),
        ))
    }

    /// The same, with one account of what was made of each of the user's own files.
    pub fn load_with_accounts(&self) -> Result<(Plan, Store, Vec<String>)> {
        let library = built_in::library()?;
        let plan = plan_file(&self.file, self.size.get(), &library)?;
        let (inputs, mut told) = (library.inputs(), HashSet::new());
        let accounts = inputs
            .iter()
            .filter(|input| input.is_own_file())
            .flat_map(|input| input.describe());
        Ok((
            plan,
            self.store.open(),
            accounts
                .filter(|account| told.insert(account.clone()))
                .collect(),
        ))
    }
}

pub fn plan_file(file: &Path, size: Size, library: &Library) -> Result<Plan> {
    plan(&Experiment::open(file)?, size, library)
}

/// Expands an experiment, and refuses a mistake in its `report:` block before anything runs.
pub fn plan(experiment: &Experiment, size: Size, library: &Library) -> Result<Plan> {
    let plan = experiment.plan(size, library)?;
    coverlab_report::Settings::from_plan(&plan)?;
    let real = plan.instances.iter().filter(|instance| !instance.stand_in);
    let warnings: std::collections::BTreeSet<_> =
        real.flat_map(|instance| &instance.warnings).collect();
    for warning in warnings {
        note!("warning: {warning}");
    }
    Ok(plan)
}
