//! `coverlab init`: a small experiment that runs as it is.

use std::path::PathBuf;

use anyhow::{Result, bail};

use crate::Exit;
use crate::console::{say, write_file};

const FILES: [(&str, &str); 2] = [
    (
        "experiment.yaml",
        include_str!("../../../instances/examples/experiment.yaml"),
    ),
    (
        "neighbourhoods.csv",
        include_str!("../../../instances/examples/neighbourhoods.csv"),
    ),
];

#[derive(clap::Args)]
pub struct Args {
    /// The folder in which to write experiment.yaml and neighbourhoods.csv [default: the current
    /// folder]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub fn init(args: &Args) -> Result<Exit> {
    let files =
        FILES.map(|(name, text)| (args.folder.clone().unwrap_or_default().join(name), text));
    let differs = |(path, text): &&(PathBuf, &str)| {
        path.symlink_metadata().is_ok()
            && std::fs::read(path).ok().as_deref() != Some(text.as_bytes())
    };
    if let Some((path, _)) = files.iter().find(differs) {
        bail!(
            "{} exists already and is not overwritten; name another folder",
            path.display()
        );
    }
    files
        .iter()
        .try_for_each(|(path, text)| write_file(path, text))?;
    let [experiment, table] = files.map(|file| file.0.display().to_string());
    say!("Wrote {experiment} and {table}. Next:");
    say!("  coverlab run {experiment}\n  coverlab report {experiment} --out report");
    Ok(Exit::Done)
}
