//! The arguments that name an instance: a file or a catalog name, and a flag for each of its
//! settings.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Error, Result, anyhow, bail};
use clap::{Arg, ArgMatches, Command};
use coverlab_data::{Input, Instance, Settings, Supply};
use coverlab_runner::range_values;

use crate::console::note;
use crate::{built_in, flags};

const MAX_RANGE: usize = 1000;

/// What stands in for files, by the names that the arguments give it.
pub type Supplies = Vec<(PathBuf, Supply)>;

/// The column of `--group-by`, and the number of its bands if that is given.
pub type GroupBy<'a> = (&'a str, Option<usize>);

pub struct Source {
    instance: PathBuf,
    given: Vec<(&'static str, String)>,
    /// The name and the file of each plan that `evaluate` scores.
    pub plans: Vec<(String, PathBuf)>,
}

/// Why a source has several instances.
#[derive(Clone, Copy, PartialEq)]
pub enum Series {
    Range(Varied),
    Plans,
}

/// What a range runs over.
#[derive(Clone, Copy, PartialEq)]
pub enum Varied {
    Sites,
    Budget,
    Radius,
}

impl Varied {
    fn of_flag(key: &str) -> Option<Self> {
        match key {
            "facilities" | "add" => Some(Self::Sites),
            "budget" => Some(Self::Budget),
            "radius" => Some(Self::Radius),
            _ => None,
        }
    }

    /// Its name among the tags of an instance and in the files of a curve.
    pub fn key(self) -> &'static str {
        match self {
            Self::Sites => "facilities",
            Self::Budget => "budget",
            Self::Radius => "radius",
        }
    }
}

impl Source {
    /// Whether the number of sites, the budget or the radius is a range.
    pub fn is_range(&self) -> bool {
        self.ranges().next().is_some()
    }

    /// The key and the text of each range.
    fn ranges(&self) -> impl Iterator<Item = &(&'static str, String)> {
        let is_range =
            |(key, value): &&(&str, String)| Varied::of_flag(key).is_some() && value.contains("..");
        self.given.iter().filter(is_range)
    }

    /// None for a single instance. Refuses more than one series.
    pub fn series(&self) -> Result<Option<Series>> {
        let keys: Vec<&str> = self.ranges().map(|range| range.0).collect();
        match (&keys[..], self.plans.is_empty()) {
            ([], true) => Ok(None),
            ([], false) => Ok(Some(Series::Plans)),
            ([key], true) => Ok(Varied::of_flag(key).map(Series::Range)),
            ([key, ..], false) => {
                bail!("--{key} must be one value here, because `evaluate` takes no range")
            }
            ([first, second, ..], true) => {
                bail!("--{first} and --{second} are both ranges; a curve runs over only one")
            }
        }
    }

    pub fn is_given(&self, key: &str) -> bool {
        self.given.iter().any(|given| given.0 == key)
    }

    /// The instance of an export. What was read goes to standard error.
    pub fn load_one(&self) -> Result<Instance> {
        if let Some((key, _)) = self.ranges().next() {
            bail!("--{key} must be one number here, because an export takes no range");
        }
        let (mut instances, input) = self.read(false, None, Vec::new())?;
        if input.is_own_file() {
            for account in &input.describe() {
                note!("{account}");
            }
        }
        Ok(instances.remove(0))
    }

    /// The instance, once for each value of a range or for each plan, and what was read. Its
    /// warnings are printed.
    pub fn load(
        &self,
        group_by: Option<GroupBy>,
        supplies: Supplies,
    ) -> Result<(Vec<Instance>, Arc<Input>)> {
        self.read(true, group_by, supplies)
    }

    /// All but a range.
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::default();
        for (key, value) in self
            .given
            .iter()
            .filter(|&given| self.ranges().all(|range| range != given))
        {
            settings.set(key, value).map_err(Error::msg)?;
        }
        if !self.plans.is_empty() {
            settings.score_plan(&self.plans, 0);
        }
        Ok(settings)
    }

    /// The settings of each instance, and the values of the range if there is one.
    fn each_instance(&self, mut settings: Settings) -> Result<(Vec<Settings>, Vec<String>)> {
        let (mut all, mut values) = (Vec::new(), Vec::new());
        if let Some((key, range)) = self.ranges().next() {
            values = range_values(range, MAX_RANGE).map_err(|cause| anyhow!("--{key}: {cause}"))?;
            for value in &values {
                settings.set(key, value).map_err(Error::msg)?;
                if *key == "radius" {
                    settings.share_paths_with(&values);
                }
                all.push(settings.clone());
            }
        }
        for at in 0..self.plans.len() {
            settings.score_plan(&self.plans, at);
            all.push(settings.clone());
        }
        if all.is_empty() {
            all.push(settings);
        }
        Ok((all, values))
    }

    fn read(
        &self,
        is_for_solve: bool,
        group_by: Option<GroupBy>,
        supplies: Supplies,
    ) -> Result<(Vec<Instance>, Arc<Input>)> {
        let mut settings = self.settings()?;
        if let Some((column, bands)) = group_by {
            settings.group_by(column, bands);
        }
        let (all, values) = self.each_instance(settings)?;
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
        let start = first_sound.and_then(|at| values.get(at));
        let instances: Vec<Instance> = match (posed.into_iter().collect(), start) {
            (Err(error), Some(start)) => bail!("{error}; start the range at {start}"),
            (instances, _) => instances?,
        };
        // Each plan has doubts of its own, and a range has them at its two ends.
        let stride = if self.is_range() {
            instances.len() - 1
        } else {
            1
        };
        let mut told: Vec<&String> = Vec::new();
        for warning in instances
            .iter()
            .step_by(stride.max(1))
            .flat_map(|it| &it.warnings)
        {
            if told.contains(&warning) {
                continue;
            }
            told.push(warning);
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
            .chain(self.plans.iter().map(|plan| plan.1.as_path()))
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
            plans: Vec::new(),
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
                    GeoJSON, Shapefile, GeoPackage, GeoTIFF or benchmark format), or a name from `coverlab \
                    instances list`";
        command.arg(instance.help(help)).args(flags::all())
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
