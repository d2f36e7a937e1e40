//! `coverlab instances`: the catalog, its downloads and the generators.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use anyhow::{Result, bail};
use coverlab_data::{Catalog, Entry, GraphRecipe, PointRecipe};

use crate::console::{columns, note, say, write_file};
use crate::{Exit, built_in};

#[derive(clap::Subcommand)]
pub enum Action {
    /// List the benchmark instances in the built-in catalog
    List {
        /// The instances to list, as names or patterns such as 'mclp_SJC*' [default: all except the
        /// generated instances]
        patterns: Vec<String>,
    },
    /// Download the data files of catalog instances, and verify their checksums
    Fetch {
        /// The instances to download, as names or patterns such as 'mclp_SJC*' [default: all that
        /// have a data file]
        patterns: Vec<String>,
    },
    /// Generate a random instance, and write it as CSV
    #[command(subcommand)]
    Generate(Recipe),
}

#[derive(clap::Subcommand)]
pub enum Recipe {
    /// Generate a CSV table of customers that are placed uniformly at random in a square
    Points {
        /// The number of customers to generate
        #[arg(long, value_name = "N")]
        customers: usize,
        /// The radius for which the instance is designed. The square is sized so that a site has,
        /// on average, --in-range customers within this distance
        #[arg(long, value_name = "R", default_value_t = 750.0)]
        radius: f64,
        /// The mean number of customers within --radius of a site
        #[arg(long, value_name = "N", default_value_t = 20.0)]
        in_range: f64,
        /// The smallest demand that a customer can have
        #[arg(long, value_name = "N", default_value_t = 100)]
        min_demand: u32,
        /// The largest demand that a customer can have
        #[arg(long, value_name = "N", default_value_t = 1200)]
        max_demand: u32,
        /// The seed of the random numbers. The same seed gives the same instance
        #[arg(long, value_name = "N", default_value_t = 1)]
        seed: u64,
        /// The CSV file in which to write the customers [default: standard output]
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// Generate a connected random network, such as cmclp needs, as an edge list and a table of
    /// nodes
    Graph {
        /// The number of nodes in the network
        #[arg(long, value_name = "N")]
        nodes: u32,
        /// The mean degree of the network: the mean number of edges at a node
        #[arg(long, value_name = "N", default_value_t = 6)]
        degree: u32,
        /// The seed of the random numbers. The same seed gives the same instance
        #[arg(long, value_name = "N", default_value_t = 1)]
        seed: u64,
        /// The folder in which to write edges.csv and nodes.csv
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
}

pub fn act(action: &Action) -> Result<Exit> {
    match action {
        Action::List { patterns } => list(patterns),
        Action::Fetch { patterns } => fetch(patterns),
        Action::Generate(recipe) => generate(recipe).map(|()| Exit::Done),
    }
}

/// The entries that match; with no pattern, those of the benchmark files.
fn select<'a>(catalog: &'a Catalog, patterns: &[String]) -> Result<Vec<&'a Entry>> {
    let mut names = HashSet::new();
    for pattern in patterns {
        let matching = catalog.matching(pattern);
        if matching.is_empty() {
            bail!("no catalog instance matches `{pattern}`");
        }
        names.extend(matching);
    }
    let wanted = |entry: &&Entry| {
        if patterns.is_empty() {
            entry.file.is_some()
        } else {
            names.contains(&entry.name)
        }
    };
    Ok(catalog.entries().iter().filter(wanted).collect())
}

fn list(patterns: &[String]) -> Result<Exit> {
    let library = built_in::library()?;
    let entries = select(library.catalog(), patterns)?;
    let row = |entry: &&Entry| {
        let problem = entry.problem.clone().unwrap_or_else(|| "network".into());
        vec![
            entry.name.clone(),
            problem,
            entry.description.clone(),
            entry.credit.clone().unwrap_or_default(),
        ]
    };
    say!(
        "{}",
        columns("<<<<", &entries.iter().map(row).collect::<Vec<_>>())
    );
    if patterns.is_empty() {
        let generated = library.catalog().entries().len() - entries.len();
        note!(
            "{generated} generated instances are left out; a pattern such as 'aclp_random*' or \
             'cmclp_n40_*' lists them."
        );
    }
    Ok(Exit::Done)
}

fn fetch(patterns: &[String]) -> Result<Exit> {
    let library = built_in::library()?;
    let (mut files, mut exit) = (BTreeSet::new(), Exit::Done);
    for entry in select(library.catalog(), patterns)?
        .into_iter()
        .filter(|entry| files.insert(&entry.file))
    {
        match library.fetch(&entry.name) {
            Ok(Some(path)) => say!("{}", path.display()),
            Ok(None) => {}
            Err(error) => {
                note!("error: {error}");
                exit = Exit::Failed;
            }
        }
    }
    Ok(exit)
}

fn generate(recipe: &Recipe) -> Result<()> {
    match *recipe {
        Recipe::Points {
            customers,
            radius,
            in_range,
            min_demand,
            max_demand,
            seed,
            ref out,
        } => {
            let demand = (min_demand, max_demand);
            let text = PointRecipe {
                points: customers,
                radius,
                in_range,
                demand,
                mean_demand: None,
                seed,
            }
            .generate()?;
            match out {
                Some(file) => write_file(file, text)?,
                None => say!("{}", text.trim_end()),
            }
        }
        Recipe::Graph {
            nodes,
            degree,
            seed,
            ref out,
        } => {
            let files = GraphRecipe {
                nodes,
                degree,
                seed,
            }
            .generate()?;
            write_file(&out.join("edges.csv"), files.edges)?;
            write_file(&out.join("nodes.csv"), files.nodes)?;
        }
    }
    Ok(())
}
