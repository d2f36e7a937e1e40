//! `coverlab evaluate`: the flags of `solve`, with plans in place of a question.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Arg;

use crate::solve;

/// The options that ask for a choice of sites, or for a problem whose sites have no customers.
const CHOOSING: [&str; 6] = ["facilities", "add", "budget", "cover", "threshold", "reach"];

#[derive(clap::Args)]
#[group(id = "evaluate")]
#[command(mut_args = reworded)]
pub struct Args {
    /// A plan to score: a list of the ids of its sites, a table of places, or a file that --output
    /// wrote. The existing sites stay open in every plan, unless --relocate is given. May be
    /// repeated
    #[arg(long, value_name = "FILE", required = true)]
    plan: Vec<PathBuf>,
    #[command(flatten)]
    rest: solve::Args,
}

/// A flag of `solve` as the help of `evaluate` has it.
fn reworded(flag: Arg) -> Arg {
    let help = match flag.get_id().as_str() {
        key if CHOOSING.contains(&key) => return flag.hide(true),
        // A search only assigns the customers under a capacity, and few need to steer that.
        "algorithm" | "allocation" | "set" | "tie_break" | "stall_iterations" | "target" => {
            return flag.hide(true);
        }
        "problem" => {
            "With pmedian, score each plan by its total travel [default: mclp, or with a capacity \
             pmclap]"
        }
        "radius" => {
            "The longest distance or travel time at which a site serves a customer, such as 1.5km or \
             10min [default: none, so that only travel is scored]"
        }
        "relocate" => {
            "Each plan lists all of its open sites, and may leave out up to this many existing sites, \
             which then close"
        }
        "min_separation" => {
            "Refuse a plan with a new site within this distance or time of another open site"
        }
        "time_limit" => {
            "Under a capacity, stop each plan's search for an assignment after this time, such as 10s"
        }
        "json" => "Print a JSON list with an object for each plan, instead of text",
        "output" => {
            "Write the open sites and each customer's assignment under each plan to a .csv, .json or \
             .geojson file"
        }
        "map" => {
            "Draw a map, as an .html page that switches between the plans, or for one plan as .svg"
        }
        "title" => "The title of the map that --map draws",
        _ => return flag,
    };
    flag.help(help)
}

impl Args {
    /// The arguments of `solve` that score these plans. A plan that has none of the `names` is called
    /// after its file.
    pub fn into_solve(self, names: &[Option<String>]) -> Result<solve::Args> {
        let Self { plan, mut rest } = self;
        if let Some(key) = CHOOSING.iter().find(|key| rest.source.is_given(key)) {
            bail!(
                "--{key} does not apply to `evaluate`, which chooses no site; use `solve` for that"
            );
        }
        for (at, file) in plan.iter().enumerate() {
            let name = names
                .get(at)
                .cloned()
                .flatten()
                .unwrap_or_else(|| name_of(file, &plan));
            if rest.source.plans.iter().any(|other| other.0 == name) {
                bail!("the plan `{name}` is given twice");
            }
            rest.source.plans.push((name, file.clone()));
        }
        Ok(rest)
    }
}

/// The stem of a plan's file, or its whole path if another of `all` has that stem.
fn name_of(file: &Path, all: &[PathBuf]) -> String {
    let alike = all
        .iter()
        .filter(|other| other.file_stem() == file.file_stem());
    match file.file_stem() {
        Some(stem) if alike.count() == 1 => stem.to_string_lossy().into(),
        _ => file.display().to_string(),
    }
}
