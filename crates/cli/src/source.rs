//! The arguments that name an instance: a file or a catalog name, and a flag for each of its
//! settings.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Error, Result, bail};
use clap::{Arg, ArgMatches, Command};
use coverlab_data::{Input, Instance, Settings, Supply};
use coverlab_runner::whole_numbers;

use crate::console::note;
use crate::{built_in, flags};

const MAX_RANGE: usize = 1000;

/// What stands in for files, by the names that the arguments give it.
pub type Supplies = Vec<(PathBuf, Supply)>;

pub struct Source {
    instance: PathBuf,
    given: Vec<(&'static str, String)>,
}

impl Source {
    /// Whether `--facilities` or `--add` is a range.
    pub fn is_range(&self) -> bool {
        self.range().is_some()
    }

    /// Its key and its text.
    fn range(&self) -> Option<&(&'static str, String)> {
        let is_range = |(key, value): &&(&str, String)| {
            ["facilities", "add"].contains(key) && value.contains("..")
        };
        self.given.iter().find(is_range)
    }

    /// The instance of an export. What was read goes to standard error.
    pub fn load_one(&self) -> Result<Instance> {
        if let Some((key, _)) = self.range() {
            bail!("--{key} must be one number here, because an export takes no range");
        }
        let (mut instances, input) = self.read(false, Vec::new())?;
        if input.is_own_file() {
            for account in &input.describe() {
                note!("{account}");
            }
        }
        Ok(instances.remove(0))
    }

    /// The instance, once for each number of facilities in a range, and what was read. Its warnings
    /// are printed.
    pub fn load(&self, supplies: Supplies) -> Result<(Vec<Instance>, Arc<Input>)> {
        self.read(true, supplies)
    }

    /// All but a range.
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::default();
        for (key, value) in self
            .given
            .iter()
            .filter(|&given| Some(given) != self.range())
        {
            settings.set(key, value).map_err(Error::msg)?;
        }
        Ok(settings)
    }

    fn read(&self, is_for_solve: bool, supplies: Supplies) -> Result<(Vec<Instance>, Arc<Input>)> {
        let mut settings = self.settings()?;
        let (mut all, mut counts) = (vec![settings.clone()], Vec::new());
        if let Some((key, range)) = self.range() {
            counts = whole_numbers(range).map_err(Error::msg)?;
            if counts.len() > MAX_RANGE {
                bail!("the range `{range}` is past the limit of {MAX_RANGE} values");
            }
            let with = |count: &u64| {
                settings
                    .set(key, &count.to_string())
                    .map(|()| settings.clone())
            };
            all = counts
                .iter()
                .map(with)
                .collect::<Result<_, _>>()
                .map_err(Error::msg)?;
        }
        let (path, name) = (&self.instance, self.instance.to_string_lossy());
        let is_file = path.metadata().is_ok_and(|found| !found.is_dir())
            || name.contains('/')
            || supplies.iter().any(|supply| supply.0 == *path);
        let mut library = if is_file {
            built_in::library_of_files()?
        } else {
            built_in::library()?
        };
        library.name_places(is_for_solve);
        library.explain_refusals(is_for_solve);
        for (name, supply) in supplies {
            library.supply(name, supply);
        }
        let is_named = !is_file
            && library
                .catalog()
                .matching(&name)
                .iter()
                .any(|known| *known == name);
        if !is_file && !is_named {
            let hint = library
                .catalog()
                .nearest_name(&name)
                .map(|nearest| format!("; did you mean `{nearest}`?"));
            bail!(
                "`{name}` is neither a file nor an instance of the catalog{}",
                hint.unwrap_or_default()
            );
        }
        let read = |settings| {
            if is_named {
                library.named(&name, settings)
            } else {
                library.file(path, settings)
            }
        };
        let posed: Vec<_> = all.iter().map(read).collect();
        let first_sound = posed.iter().position(Result::is_ok).filter(|&at| at > 0);
        let instances: Vec<Instance> = match (posed.into_iter().collect(), first_sound) {
            (Err(error), Some(at)) => bail!("{error}; start the range at {}", counts[at]),
            (instances, _) => instances?,
        };
        for warning in &instances[0].warnings {
            note!("warning: {warning}");
        }
        Ok((
            instances,
            library.inputs().pop().context("nothing was read")?,
        ))
    }

    pub fn refuse_to_overwrite(&self, output: Option<&Path>) -> Result<()> {
        let Some(output) = output.and_then(|output| output.canonicalize().ok()) else {
            return Ok(());
        };
        let others = self
            .given
            .iter()
            .filter(|given| Settings::FILE_KEYS.contains(&given.0));
        let mut inputs = others
            .map(|given| Path::new(&given.1))
            .chain([self.instance.as_path()]);
        match inputs.find(|input| input.canonicalize().is_ok_and(|input| input == output)) {
            Some(input) => bail!(
                "{} is an input file; choose another file for the output",
                input.display()
            ),
            None => Ok(()),
        }
    }
}

impl clap::FromArgMatches for Source {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = flags::given(matches);
        Ok(Self {
            instance: matches
                .get_one::<PathBuf>("instance")
                .cloned()
                .unwrap_or_default(),
            given,
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|source| *self = source)
    }
}

impl clap::Args for Source {
    fn augment_args(command: Command) -> Command {
        let instance = Arg::new("instance")
            .value_name("INSTANCE")
            .required(true)
            .value_parser(clap::value_parser!(PathBuf));
        let help = "The file of customers or the edge list of a network (CSV, workbook, Parquet, \
                    GeoJSON, Shapefile, GeoPackage or benchmark format), or a name from `coverlab \
                    instances list`";
        command.arg(instance.help(help)).args(flags::all())
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
