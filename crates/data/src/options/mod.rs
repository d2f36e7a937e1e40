//! Options: the table that lists them, and the [`Settings`] that hold the values given, each parsed
//! and checked alone.

mod spec;
mod table;
mod values;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::formats::Encoding;
use coverlab_solver::ProblemKind;

use self::values::Parsed;
use crate::crs::Crs;
use crate::error::{nearest, quoted};
use crate::formats::Decimal;

use crate::units::{Quantity, Unit};

pub(crate) use self::spec::Need;
pub use self::spec::{OptionSpec, ValueKind};
pub use self::table::OPTIONS;
pub(crate) use self::values::{Length, Mode, NoRoute, Travel, truth};

/// The number of options that name a file.
const FILE_OPTIONS: usize = {
    let (mut count, mut at) = (0, 0);
    while at < OPTIONS.len() {
        count += matches!(OPTIONS[at].kind, ValueKind::File) as usize;
        at += 1;
    }
    count
};

/// The keys of the table's options, or only of those that name a file.
const fn keys<const COUNT: usize>(only_files: bool) -> [&'static str; COUNT] {
    let (mut keys, mut count, mut at) = ([""; COUNT], 0, 0);
    while at < OPTIONS.len() {
        if !only_files || matches!(OPTIONS[at].kind, ValueKind::File) {
            keys[count] = OPTIONS[at].key;
            count += 1;
        }
        at += 1;
    }
    keys
}

/// The table's row for a key.
pub(crate) fn option(key: &str) -> Option<&'static OptionSpec> {
    OPTIONS.iter().find(|option| option.key == key)
}

/// The problem to build from a file or a catalog network, and how to read the files.
#[derive(Debug, Clone, Default)]
pub struct Settings {
    /// Each key that was set, with its text.
    pub(crate) given: BTreeMap<&'static str, String>,
    pub(crate) problem: Option<ProblemKind>,
    pub(crate) facilities: Option<usize>,
    pub(crate) add: Option<usize>,
    pub(crate) budget: Option<f64>,
    /// A share of the demand, above 0 and at most 1.
    pub(crate) cover: Option<f64>,
    pub(crate) radius: Option<Length>,
    pub(crate) full_radius: Option<Length>,
    pub(crate) busy: Option<f64>,
    pub(crate) min_separation: Option<Length>,
    pub(crate) relocate: Option<usize>,
    pub(crate) servers: Option<u32>,
    pub(crate) service_rate: Option<f64>,
    pub(crate) arrival_factor: Option<f64>,
    pub(crate) alpha: Option<f64>,
    pub(crate) queue: Option<u32>,
    pub(crate) wait: Option<f64>,
    pub(crate) capacity: Option<f64>,
    pub(crate) threshold: Option<f64>,
    pub(crate) reach: Option<Length>,
    pub(crate) round_down: bool,
    pub(crate) candidates: Option<PathBuf>,
    pub(crate) existing: Option<PathBuf>,
    pub(crate) costs: Option<PathBuf>,
    pub(crate) nodes: Option<PathBuf>,
    pub(crate) network: Option<PathBuf>,
    pub(crate) mode: Option<Mode>,
    /// In km/h.
    pub(crate) speed: Option<f64>,
    pub(crate) travel: Option<Travel>,
    pub(crate) snaps_to_nodes: bool,
    pub(crate) measure: Option<Quantity>,
    /// In metres, as `cell_size` is.
    pub(crate) max_snap: Option<f64>,
    pub(crate) cell_size: Option<f64>,
    /// The largest radius among the problems that are posed together with this one.
    pub(crate) widest_radius: Option<Length>,
    /// The unit that the radius or the reach was written in.
    pub(crate) unit: Option<Unit>,
    /// The coordinate systems, by their keys.
    pub(crate) systems: BTreeMap<&'static str, Arc<Crs>>,
    pub(crate) directed: bool,
    pub(crate) no_route: Option<NoRoute>,
    pub(crate) both_ways: bool,
    pub(crate) skip_bad_rows: bool,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) encoding: Option<Encoding>,
    pub(crate) planar: Option<bool>,
    pub(crate) sphere: Option<f64>,
    /// The name and the file of each plan to score, and the position of the plan that the problem is
    /// about.
    pub(crate) plans: Option<(Vec<(String, PathBuf)>, usize)>,
    /// The column whose values group the customers, and the number of bands if that is given.
    pub(crate) grouping: Option<(String, Option<usize>)>,
}

impl Settings {
    /// Every key. They are the flags of `solve`, with underscores.
    pub const KEYS: &[&str] = &keys::<{ OPTIONS.len() }>(false);

    /// The keys whose value is a path, which the caller resolves.
    pub const FILE_KEYS: &[&str] = &keys::<FILE_OPTIONS>(true);

    /// Parses one value and checks its range. The error names the key, the value and what it must
    /// be.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let Some(option) = option(key) else {
            let hint = nearest(key, Self::KEYS.iter().copied())
                .map(|name| format!("; did you mean `{name}`?"));
            return Err(format!(
                "unknown option {}{}",
                quoted(key),
                hint.unwrap_or_default()
            ));
        };
        let value = value.trim();
        self.parse(option, value)
            .map_err(|wanted| format!("`{key}` must be {wanted}, not {}", quoted(value)))?;
        self.given.insert(option.key, value.into());
        Ok(())
    }

    fn parse(&mut self, option: &OptionSpec, value: &str) -> Parsed<()> {
        if option.kind == ValueKind::System {
            self.systems
                .insert(option.key, Arc::new(values::system(value)?));
        }
        (option.parse)(self, value)
    }

    /// Makes the problem that of scoring the plan `at` this position among several named
    /// `files`. All the plans share one reading.
    #[doc(hidden)]
    pub fn score_plan(&mut self, files: &[(String, PathBuf)], at: usize) {
        self.plans = Some((files.to_vec(), at));
    }

    /// Sorts the customers into [groups](crate::Input::groups) by a column. Numbers fall into so
    /// many `bands`, or with 0 into a group for each value.
    #[doc(hidden)]
    pub fn group_by(&mut self, column: &str, bands: Option<usize>) {
        self.grouping = Some((column.trim().into(), bands));
    }

    /// Says that the same files will also be asked about with each of these `radii`, so that one
    /// search for shortest paths can serve them all. Set this problem's own radius first.
    #[doc(hidden)]
    pub fn share_paths_with(&mut self, radii: &[String]) {
        let mut other = Self::default();
        self.widest_radius = self.radius;
        for radius in radii {
            // A radius in another unit gets a reading of its own.
            if other.set("radius", radius).is_ok()
                && other.unit == self.unit
                && other.radius.map(Length::size) > self.widest_radius.map(Length::size)
            {
                self.widest_radius = other.radius;
            }
        }
    }

    pub(crate) fn mode_or_default(&self) -> Mode {
        self.mode.unwrap_or(Mode::Walk)
    }

    pub(crate) fn travels_to_site(&self) -> bool {
        self.travel != Some(Travel::FromSite)
    }

    /// What the radius measures, if there is one. A bare number is a length.
    pub(crate) fn radius_quantity(&self) -> Option<Quantity> {
        let quantity = self.unit.map_or(Quantity::Length, |unit| unit.quantity);
        self.has_radius().then_some(quantity)
    }

    /// Whether a radius is given, for all sites or for each.
    pub(crate) fn has_radius(&self) -> bool {
        self.radius.is_some() || self.text("radius_column").is_some()
    }

    /// Whether the answer depends on distances beyond their being within the one radius.
    pub(crate) fn has_other_lengths(&self) -> bool {
        self.full_radius.or(self.min_separation).is_some() || self.text("radius_column").is_some()
    }

    /// Whether each plan lists all of its open sites, so that the existing sites which it leaves
    /// out close.
    pub(crate) fn plans_may_close_sites(&self) -> bool {
        self.plans.is_some() && self.relocate.is_some_and(|most| most > 0)
    }

    /// What the shortest paths on streets measure: as the radius does, and otherwise time.
    pub(crate) fn street_quantity(&self) -> Result<Quantity, &'static str> {
        match (self.radius_quantity(), self.measure) {
            (Some(own), Some(measure)) if own != measure => Err(
                "`--measure` and the radius disagree; give the radius a unit, such as 15min or \
                 1200m, and leave out `--measure`",
            ),
            (own, measure) => Ok(own.or(measure).unwrap_or(Quantity::Time)),
        }
    }

    pub(crate) fn plan_files(&self) -> &[(String, PathBuf)] {
        self.plans.as_ref().map_or(&[], |plans| &plans.0)
    }

    /// The options that were given, with their values.
    pub(crate) fn given_options(&self) -> impl Iterator<Item = (&'static OptionSpec, &str)> {
        self.given
            .iter()
            .filter_map(|(key, value)| Some((option(key)?, value.as_str())))
    }

    /// No cost in a matrix above this bears on the answer. It is infinite if there is no radius, if it
    /// is not yet known which rows count, if a long way back must not pass for a missing one, or if
    /// plans are scored, which keep all the costs of their few sites. It is infinite too where the
    /// radius is not the only length that matters.
    #[doc(hidden)]
    pub fn longest_in_reach(&self) -> f64 {
        match self.radius.filter(|_| !self.has_other_lengths()) {
            // The margin is wider than the solver's tolerance.
            Some(radius) if !self.skip_bad_rows && !self.both_ways && self.plans.is_none() => {
                radius.size() * (1.0 + 1e-6) + 1e-6
            }
            _ => f64::INFINITY,
        }
    }

    /// Whether the main file, of this name, is also the file of costs.
    pub(crate) fn has_costs_in(&self, file: &str) -> bool {
        let Some(costs) = &self.costs else {
            return false;
        };
        let is_same_file =
            |own: PathBuf| Path::new(file).canonicalize().is_ok_and(|main| main == own);
        costs == Path::new(file) || costs.canonicalize().is_ok_and(is_same_file)
    }

    /// The value of a key as it was given.
    pub(crate) fn text(&self, key: &str) -> Option<&str> {
        self.given.get(key).map(String::as_str)
    }

    /// These settings, with `pairs` as the values of the keys that they leave open.
    pub(crate) fn over<'a>(
        &self,
        pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, String> {
        let mut merged = self.clone();
        for (key, value) in pairs
            .into_iter()
            .filter(|(key, _)| !self.given.contains_key(key))
        {
            merged.set(key, value)?;
        }
        Ok(merged)
    }
}
