//! `coverlab init`: a small experiment that runs as it is, and the files of a made-up town.

use std::path::PathBuf;

use anyhow::{Result, bail};

use crate::Exit;
use crate::console::{say, write_file};

/// Each file of `instances/examples` with its content.
macro_rules! examples {
    ($($name:literal),*) => {
        [$(($name, include_bytes!(concat!("../../../instances/examples/", $name)))),*]
    };
}

const FILES: [(&str, &[u8]); 5] = examples![
    "experiment.yaml",
    "neighbourhoods.csv",
    "town/population.tif",
    "town/streets.osm",
    "town/clinics.csv"
];

#[derive(clap::Args)]
pub struct Args {
    /// The folder in which to write experiment.yaml, neighbourhoods.csv and the folder town
    /// [default: the current folder]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub fn init(args: &Args) -> Result<Exit> {
    let files =
        FILES.map(|(name, text)| (args.folder.clone().unwrap_or_default().join(name), text));
    let differs = |(path, text): &&(PathBuf, &[u8])| {
        path.symlink_metadata().is_ok() && std::fs::read(path).ok().as_deref() != Some(*text)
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
    let [experiment, table, ..] = files.map(|file| file.0.display().to_string());
    let town = args.folder.clone().unwrap_or_default().join("town");
    say!(
        "Wrote {experiment}, {table}, and the raster and the streets of a made-up town in {}. Next:",
        town.display()
    );
    say!("  coverlab run {experiment}\n  coverlab report {experiment} --out report");
    Ok(Exit::Done)
}
