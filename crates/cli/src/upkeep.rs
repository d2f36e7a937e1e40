//! `coverlab check` and `coverlab gc`: the care of a store.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use coverlab_runner::{Garbage, Origin, Plan, Size};

use crate::console::{counted, note, say};
use crate::experiment::{StoreArg, plan, plan_file};
use crate::{Exit, built_in};

#[derive(clap::Args)]
pub struct CheckArgs {
    #[command(flatten)]
    store: StoreArg,
    /// Also run this many jobs again, and compare
    #[arg(long, value_name = "N", default_value_t = 0)]
    replay: usize,
}

pub fn check(args: &CheckArgs) -> Result<Exit> {
    let audit = coverlab_runner::check(&args.store.open(), args.replay)?;
    audit.faults.iter().for_each(|fault| say!("{fault}"));
    let (verified, faults) = (counted(audit.verified, "result"), counted(audit.faults.len(), "fault"));
    say!("{verified} verified, {} replayed, {faults}", audit.replayed);
    Ok(if audit.faults.is_empty() { Exit::Done } else { Exit::Failed })
}

#[derive(clap::Args)]
pub struct GcArgs {
    /// Experiments to keep, beside those that have run in this store
    #[arg(value_name = "EXPERIMENT.yaml")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    store: StoreArg,
    /// Keep only the experiments named here
    #[arg(long, requires = "files")]
    only: bool,
    /// Delete what is listed
    #[arg(long)]
    delete: bool,
}

pub fn gc(args: &GcArgs) -> Result<Exit> {
    let store = args.store.open();
    let origins = if args.only { Vec::new() } else { store.origins()? };
    let library = built_in::library()?;
    let mut plans: Vec<Plan> = Vec::new();
    for file in &args.files {
        for size in [Size::Quick, Size::Default, Size::Full] {
            plans.push(plan_file(file, size, &library)?);
        }
    }
    for origin in &origins {
        let planned = match origin {
            Origin::File(file, _) if !file.try_exists().unwrap_or(true) => {
                note!("warning: {} is gone, so its results count as unused; if it has moved, name it", file.display());
                continue;
            }
            Origin::File(file, size) => plan_file(file, *size, &library),
            Origin::BuiltIn(name, size) => match built_in::experiments()?.iter().find(|known| known.name() == *name) {
                Some(experiment) => plan(experiment, *size, &library),
                None => continue,
            },
        };
        plans.push(planned.context("cannot tell what an experiment of this store uses; mend it, or use --only")?);
    }
    // After a project's folder has moved, every experiment is gone and every result would count as unused.
    if plans.is_empty() {
        bail!("no experiment that has run in {} can be found; name those to keep", store.root().display());
    }
    let garbage = Garbage::find(&store, &plans)?;
    garbage.files.iter().for_each(|(what, path)| say!("{what}\t{}", path.display()));
    let amount = format!("{} ({:.1} MB)", counted(garbage.files.len(), "unused file"), garbage.bytes as f64 / 1e6);
    if args.delete {
        garbage.delete()?;
        say!("Deleted {amount}.");
    } else {
        say!("{amount}.{}", if garbage.files.is_empty() { "" } else { " Nothing is deleted without --delete." });
    }
    Ok(Exit::Done)
}
