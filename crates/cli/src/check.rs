//! `coverlab check`, on a store or on an archive.

use std::path::PathBuf;

use anyhow::Result;

use crate::experiment::StoreArg;
use crate::upkeep::audit_store;
use crate::{Exit, archive};

#[derive(clap::Args)]
pub struct Args {
    /// An archive from `coverlab archive` to check [default: check the store]
    #[arg(value_name = "ARCHIVE.zip")]
    archive: Option<PathBuf>,
    #[command(flatten)]
    store: StoreArg,
    /// Also run this many finished jobs again, and check that each gives the stored solution after
    /// the same number of evaluations
    #[arg(long, value_name = "N", default_value_t = 0)]
    replay: usize,
    /// Run the `verify` command of each custom problem on its stored solutions. That code comes
    /// from the store or the archive, and runs with your rights
    #[arg(long)]
    run_verify: bool,
    /// A new folder in which to unpack the archive [default: a temporary folder]
    #[arg(long, value_name = "DIR", requires = "archive")]
    out: Option<PathBuf>,
}

pub fn check(args: &Args) -> Result<Exit> {
    if let Some(file) = &args.archive {
        return archive::check(file, args.out.as_deref(), args.replay, args.run_verify);
    }
    let is_sound = audit_store(&args.store.open(), args.replay, args.run_verify)?;
    Ok(if is_sound { Exit::Done } else { Exit::Failed })
}
