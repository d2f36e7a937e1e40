//! The care of a store: its audit, `coverlab merge` and `coverlab gc`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use coverlab_runner::{Experiment, Garbage, Origin, Retention, Size, Store};

use crate::console::{counted, note, say};
use crate::experiment::{InUse, StoreArg};
use crate::{Exit, built_in};

const UNREADABLE: &str = "cannot tell which results an experiment of this store uses; correct its \
                          file, or name the experiments to keep and add --only";

/// Prints what an audit of the store finds, and says whether it has found no fault.
pub fn audit_store(store: &Store, replays: usize, runs_verify: bool) -> Result<bool> {
    let (audit, custom) = coverlab_runner::check_with(store, replays, runs_verify)?;
    for fault in &audit.faults {
        say!("{fault}");
    }
    let (verified, faults) = (
        counted(audit.verified, "result"),
        counted(audit.faults.len(), "fault"),
    );
    say!("{verified} verified, {} replayed, {faults}", audit.replayed);
    if custom.unchecked > 0 {
        say!(
            "Not verified again: {} of a custom problem, whose `verify` command is run only with \
             --run-verify.",
            counted(custom.unchecked, "result")
        );
    }
    if custom.unverifiable > 0 {
        say!(
            "Unverified: {} of a custom problem that has no `verify` command.",
            counted(custom.unverifiable, "result")
        );
    }
    Ok(audit.faults.is_empty())
}

#[derive(clap::Args)]
pub struct MergeArgs {
    /// The stores (folders) from which to copy results. They are not changed
    #[arg(value_name = "STORE", required = true)]
    sources: Vec<PathBuf>,
    #[command(flatten)]
    store: StoreArg,
}

pub fn merge(args: &MergeArgs) -> Result<Exit> {
    let (store, mut exit) = (args.store.open(), Exit::Done);
    for source in &args.sources {
        let merged = coverlab_runner::merge(&Store::new(source), &store)?;
        for fault in &merged.faults {
            note!("warning: {fault}; that file is not copied");
        }
        if merged.differing > 0 {
            let jobs = counted(merged.differing, "job");
            note!(
                "warning: {} has another objective for {jobs}; the destination store keeps its own \
                 results",
                source.display()
            );
        }
        say!(
            "{}: {} copied to {}, {} there already, {} left out",
            source.display(),
            counted(merged.copied, "result"),
            store.root().display(),
            merged.present,
            merged.faults.len(),
        );
        exit = exit.max(if merged.faults.is_empty() {
            Exit::Done
        } else {
            Exit::Failed
        });
    }
    Ok(exit)
}

#[derive(clap::Args)]
pub struct GcArgs {
    /// Experiment files whose results to keep, in addition to the experiments that have run in the
    /// store
    #[arg(value_name = "EXPERIMENT.yaml")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    store: StoreArg,
    /// Keep only the results of the experiment files on the command line, and treat all other
    /// results as unused
    #[arg(long, requires = "files")]
    only: bool,
    /// Also treat as unused the results of earlier versions of your code, apart from those that an
    /// entry with `version` uses [default: keep the results of earlier versions]
    #[arg(long)]
    old_versions: bool,
    /// Delete the unused files [default: only list them]
    #[arg(long)]
    delete: bool,
}

pub fn gc(args: &GcArgs) -> Result<Exit> {
    let store = args.store.open();
    let origins = if args.only {
        Vec::new()
    } else {
        store.origins()?
    };
    let library = built_in::library()?;
    let mut in_use = InUse::default();
    let of_file = |file: &Path, size| {
        InUse::find(
            &Experiment::open(file)?.with_store(&store),
            size,
            &library,
            &store,
        )
    };
    for file in &args.files {
        for size in [Size::Quick, Size::Default, Size::Full] {
            in_use.add(of_file(file, size)?);
        }
    }
    let mut lost = None;
    for origin in &origins {
        match origin {
            Origin::File(file, size) => {
                let places = store.whereabouts(origin);
                let found: Vec<&PathBuf> = places
                    .iter()
                    .filter(|place| place.try_exists().unwrap_or(true))
                    .collect();
                for place in &found {
                    in_use.add(of_file(place, *size).context(UNREADABLE)?);
                }
                if found.is_empty()
                    && args
                        .files
                        .iter()
                        .all(|named| named.file_name() != file.file_name())
                {
                    note!(
                        "warning: {} is gone, so its results count as unused; if the file has \
                         moved, give its new path to `coverlab gc`",
                        file.display()
                    );
                    // A file that is gone with its whole folder has more likely moved than been
                    // given up.
                    lost = lost.or(places
                        .iter()
                        .all(|place| !place.parent().is_some_and(Path::is_dir))
                        .then_some(file));
                }
            }
            Origin::BuiltIn(name, size) => {
                for experiment in built_in::experiments()?
                    .iter()
                    .filter(|known| known.name() == *name)
                {
                    let own = InUse::find(experiment, *size, &library, &store);
                    in_use.add(own.context(UNREADABLE)?);
                }
            }
        }
    }
    if let Some(file) = lost
        && args.delete
    {
        bail!(
            "the folder of {} is gone, so nothing is deleted; give the file's new path to \
             `coverlab gc`, or name the experiments to keep and add --only",
            file.display()
        );
    }
    if in_use.plans.is_empty() {
        bail!(
            "no experiment that has run in {} can be found; name the experiment files whose \
             results to keep",
            store.root().display()
        );
    }
    let unfinished = in_use.unfinished_tunings.iter().map(|plan| &plan.name);
    for name in unfinished.collect::<BTreeSet<_>>() {
        note!(
            "The tuning {name} is unfinished or lacks a result, so every result that may belong to \
             it is kept."
        );
    }
    let retention = Retention {
        unfinished_tunings: in_use.unfinished_tunings,
        drops_old_versions: args.old_versions,
    };
    let garbage = Garbage::find_beside(&store, &in_use.plans, &retention)?;
    for (what, path) in &garbage.files {
        say!("{what}\t{}", path.display());
    }
    let amount = format!(
        "{} ({:.1} MB)",
        counted(garbage.files.len(), "unused file"),
        garbage.bytes as f64 / 1e6
    );
    if args.delete {
        garbage.delete()?;
        say!("Deleted {amount}.");
    } else {
        say!(
            "{amount}.{}",
            if garbage.files.is_empty() {
                ""
            } else {
                " Nothing is deleted without --delete."
            }
        );
    }
    Ok(Exit::Done)
}
