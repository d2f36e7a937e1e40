//! What the binary carries, so that it works outside the checkout: the catalog and the experiments.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::Result;
use coverlab_data::{Catalog, Library};
use coverlab_runner::Experiment;

const CATALOG: &str = include_str!("../../../instances/catalog.yaml");
const PUBLISHED: [&str; 3] = [
    include_str!("../../../instances/published-pmclap.csv"),
    include_str!("../../../instances/published-reference.csv"),
    include_str!("../../../instances/published-solutions.csv"),
];
const EXPERIMENTS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/experiments.rs"));

fn library_of(catalog: Catalog) -> Library {
    let mut library = Library::new(catalog, download_folder());
    library.decode_parquet_with(crate::decode_parquet);
    library
}

pub fn library() -> Result<Library> {
    Ok(library_of(Catalog::parse(CATALOG, &PUBLISHED)?))
}

/// A library for a command that reads no catalog instance, and so need not wait for the catalog.
pub fn library_of_files() -> Result<Library> {
    Ok(library_of(Catalog::parse(
        "networks: []\nfamilies: []",
        &[],
    )?))
}

pub fn experiments() -> Result<Vec<Experiment>> {
    EXPERIMENTS
        .iter()
        .map(|(path, text)| Ok(Experiment::parse(Path::new(path), text)?))
        .collect()
}

/// An ignored folder in the checkout, and elsewhere the user's cache.
fn download_folder() -> PathBuf {
    let variable = |name| {
        env::var_os(name)
            .filter(|value| !value.is_empty())
            .map(PathBuf::from)
    };
    let cache =
        variable("XDG_CACHE_HOME").or_else(|| variable("HOME").map(|home| home.join(".cache")));
    match cache {
        Some(cache) if !Path::new("instances/catalog.yaml").is_file() => cache.join("coverlab"),
        _ => "instances/downloads".into(),
    }
}
