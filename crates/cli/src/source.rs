//! The arguments that name an instance: a file or a catalog name, and a flag for each of its settings.

use std::path::{Path, PathBuf};

use anyhow::{Error, Result, bail};
use clap::{Arg, ArgMatches, Command};
use coverlab_data::{Instance, Settings};
use coverlab_runner::whole_numbers;

use crate::built_in;
use crate::console::note;

const MAX_RANGE: usize = 1000;
const PROBLEM: &str = "The problem";
const FILES: &str = "Reading files";

/// The heading, value name and help of each key of `Settings`.
const HELP: &[(&str, &str, &str, &str)] = &[
    ("problem", PROBLEM, "NAME", "pmclap, mclp, aclp or cmclp [default: what the other flags imply]"),
    ("facilities", PROBLEM, "P", "The number of sites to open, existing ones included, or a range such as 1..20"),
    ("radius", PROBLEM, "R", "The reach of a site, such as 800, 800m, 1.5km or 2mi"),
    ("capacity", PROBLEM, "DEMAND", "The most demand that a site serves, in place of the queueing flags"),
    ("service_rate", PROBLEM, "MU", "The customers that a site serves in a day"),
    ("arrival_factor", PROBLEM, "F", "The arrivals a day for each unit of demand"),
    ("alpha", PROBLEM, "A", "The probability with which the queue or wait limit must hold"),
    ("queue", PROBLEM, "B", "The longest queue"),
    ("wait", PROBLEM, "MINUTES", "The longest wait"),
    ("threshold", PROBLEM, "T", "cmclp: the total signal that covers a node"),
    ("reach", PROBLEM, "U", "cmclp: where a signal ends; a length, or a share of the diameter such as 25%"),
    ("candidates", PROBLEM, "FILE", "The sites to choose from, if they are not the customers"),
    ("existing", PROBLEM, "FILE", "Sites that exist and must stay"),
    ("costs", PROBLEM, "FILE", "Your own travel times or distances: a matrix, or origin, destination, cost rows"),
    ("nodes", PROBLEM, "FILE", "cmclp: the weights and coordinates of the nodes of an edge list"),
    ("id_column", FILES, "NAME", "The column of ids"),
    ("x_column", FILES, "NAME", "The column of x"),
    ("y_column", FILES, "NAME", "The column of y"),
    ("lat_column", FILES, "NAME", "The column of latitudes"),
    ("lon_column", FILES, "NAME", "The column of longitudes"),
    ("demand_column", FILES, "NAME", "The column of demands or weights"),
    ("cost_column", FILES, "NAME", "The column of costs or lengths"),
    ("sheet", FILES, "NAME", "The sheet of a workbook"),
    ("decimal", FILES, "MARK", "point or comma, where the numbers leave it open"),
    ("encoding", FILES, "NAME", "The encoding, if it is not UTF-8, UTF-16 or Windows-1252"),
    ("planar", FILES, "BOOL", "x and y are plane coordinates, although they look like degrees"),
    ("sphere", FILES, "RADIUS", "The radius of the globe [default: 6371008.8m]"),
];

pub struct Source {
    instance: PathBuf,
    given: Vec<(&'static str, String)>,
}

impl Source {
    /// Whether `--facilities` is a range.
    pub fn is_range(&self) -> bool {
        self.range().is_some()
    }

    fn range(&self) -> Option<&str> {
        let is_range = |(key, value): &&(&str, String)| *key == "facilities" && value.contains("..");
        self.given.iter().find(is_range).map(|given| given.1.as_str())
    }

    pub fn load_one(&self) -> Result<Instance> {
        if self.is_range() {
            bail!("--facilities must be one number here");
        }
        Ok(self.load()?.remove(0))
    }

    /// The instance, once for each number of facilities in a range. Its warnings are printed.
    pub fn load(&self) -> Result<Vec<Instance>> {
        let mut settings = Settings::default();
        for (key, value) in
            self.given.iter().filter(|given| Some(given.1.as_str()) != self.range() || given.0 != "facilities")
        {
            settings.set(key, value).map_err(Error::msg)?;
        }
        let mut all = vec![settings.clone()];
        if let Some(range) = self.range() {
            let counts = whole_numbers(range).map_err(Error::msg)?;
            if counts.len() > MAX_RANGE {
                bail!("the range `{range}` is past the limit of {MAX_RANGE} values");
            }
            let with = |count: &u64| settings.set("facilities", &count.to_string()).map(|()| settings.clone());
            all = counts.iter().map(with).collect::<Result<_, _>>().map_err(Error::msg)?;
        }
        let (path, name) = (&self.instance, self.instance.to_string_lossy());
        let is_file = path.metadata().is_ok_and(|found| !found.is_dir()) || name.contains('/');
        let library = if is_file { built_in::library_of_files()? } else { built_in::library()? };
        let is_named = !is_file && library.catalog().matching(&name).iter().any(|known| *known == name);
        if !is_file && !is_named {
            let hint = library.catalog().nearest_name(&name).map(|nearest| format!("; did you mean `{nearest}`?"));
            bail!("`{name}` is neither a file nor an instance of the catalog{}", hint.unwrap_or_default());
        }
        let read = |settings| if is_named { library.named(&name, settings) } else { library.file(path, settings) };
        let instances: Vec<Instance> = all.iter().map(read).collect::<Result<_, _>>()?;
        instances[0].warnings.iter().for_each(|warning| note!("warning: {warning}"));
        Ok(instances)
    }

    pub fn refuse_to_overwrite(&self, output: Option<&Path>) -> Result<()> {
        let Some(output) = output.and_then(|output| output.canonicalize().ok()) else { return Ok(()) };
        let others = self.given.iter().filter(|given| Settings::FILE_KEYS.contains(&given.0));
        let mut inputs = others.map(|given| Path::new(&given.1)).chain([self.instance.as_path()]);
        match inputs.find(|input| input.canonicalize().is_ok_and(|input| input == output)) {
            Some(input) => bail!("{} is an input file; write to another", input.display()),
            None => Ok(()),
        }
    }
}

impl clap::FromArgMatches for Source {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = HELP.iter().filter_map(|&(key, ..)| Some((key, matches.get_one::<String>(key)?.clone()))).collect();
        Ok(Self { instance: matches.get_one::<PathBuf>("instance").cloned().unwrap_or_default(), given })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|source| *self = source)
    }
}

impl clap::Args for Source {
    fn augment_args(command: Command) -> Command {
        let instance =
            Arg::new("instance").value_name("INSTANCE").required(true).value_parser(clap::value_parser!(PathBuf));
        let flag = |&(key, heading, value, help): &(&'static str, &'static str, &'static str, &'static str)| {
            let long: &'static str = key.replace('_', "-").leak();
            let flag = Arg::new(key).long(long).help_heading(heading).value_name(value).help(help);
            match value {
                "BOOL" => flag.num_args(0..=1).require_equals(true).default_missing_value("true"),
                "FILE" => flag.value_hint(clap::ValueHint::FilePath),
                _ => flag.allow_negative_numbers(true),
            }
        };
        let help = "A CSV, TSV, xlsx, GeoJSON or benchmark file, or a name from `coverlab instances list`";
        command.arg(instance.help(help)).args(HELP.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_setting_has_a_flag() {
        let sorted = |keys: Vec<&'static str>| keys.into_iter().collect::<std::collections::BTreeSet<_>>();
        assert_eq!(sorted(super::HELP.iter().map(|entry| entry.0).collect()), sorted(super::Settings::KEYS.to_vec()));
    }
}
