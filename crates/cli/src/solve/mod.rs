//! `coverlab solve`: one instance, or one for each value of a range. `evaluate` takes the same steps,
//! with an instance for each plan.

pub mod answer;
mod comparison;
pub mod files;
pub mod forms;
mod groups;
mod json;
pub mod map;
mod numbers;
pub mod range;
mod rows;
pub mod search;
mod sites;
pub mod text;
pub mod ticker;

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail};
use coverlab_data::Instance;
use coverlab_runner::{parse_count, parse_duration};
use coverlab_solver::unstable::TieBreak;
use coverlab_solver::{Algorithm, Method, Problem, ProblemKind, Stop};

use self::files::Format;
pub use self::json::Figures;
use self::search::{Found, Request};
use self::ticker::Ticker;
use crate::Exit;
use crate::console::{say, write_file};
use crate::signals::{self, AfterSaving};
use crate::source::{Source, Supplies};

const SEARCH: &str = "The search";
const ANSWER: &str = "The answer";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    pub source: Source,
    /// The algorithm to run, from those that `coverlab algorithms` lists [default: tandem; for
    /// cmclp, anneal, or hybrid-abc if --set names one of its parameters]
    #[arg(long, value_name = "NAME", help_heading = SEARCH)]
    algorithm: Option<String>,
    /// The rule by which abc, abc-refinement and abc-regional assign customers to open sites:
    /// nearest, least-congested, max-weighted, random or mixed [default: as `coverlab algorithms`
    /// lists]
    #[arg(long, value_name = "NAME", help_heading = SEARCH)]
    allocation: Option<String>,
    /// Set a parameter of the algorithm, such as colony=40. `coverlab algorithms` lists the
    /// parameters. May be repeated
    #[arg(long, value_name = "KEY=VALUE", help_heading = SEARCH)]
    set: Vec<String>,
    /// The seed of the random numbers. The same seed gives the same solution, unless a time limit
    /// ends the search
    #[arg(
        long,
        value_name = "N",
        default_value = "1",
        value_parser = parse_count,
        help_heading = SEARCH,
    )]
    seed: u64,
    /// Stop the search after this time, such as 10s or 5min. With no limit on time, evaluations or
    /// iterations, the algorithm's own stop rule applies
    #[arg(long, value_name = "TIME", value_parser = parse_duration, help_heading = SEARCH)]
    time_limit: Option<f64>,
    /// Stop the search after this many evaluations. An evaluation is the algorithm's unit of work,
    /// such as scoring one solution
    #[arg(long, value_name = "N", value_parser = parse_count, help_heading = SEARCH)]
    max_evaluations: Option<u64>,
    /// Stop the search after this many consecutive iterations that do not improve the best solution
    #[arg(long, value_name = "N", value_parser = parse_count, help_heading = SEARCH)]
    stall_iterations: Option<u64>,
    /// Stop the search when the objective reaches this value. For a catalog instance, `best-known`
    /// stands for its best known value
    #[arg(long, value_name = "VALUE", help_heading = SEARCH)]
    target: Option<String>,
    /// How to choose among equally good answers. `travel` prefers the most demand served, then the
    /// least cost, then the least total travel. `backup` first prefers the most demand with two
    /// sites in range. `none` gives the search's own answer [default:
    /// travel for the default algorithm, and otherwise none]
    #[arg(long, value_name = "RULE", value_parser = ["travel", "backup", "none"], hide_possible_values = true, help_heading = SEARCH)]
    tie_break: Option<String>,
    /// Show the demand served and the mean travel for each value of this column of the customers,
    /// such as a district. A column of many amounts, such as incomes, is cut into bands
    #[arg(long, value_name = "COLUMN", help_heading = ANSWER)]
    group_by: Option<String>,
    /// Cut the numbers of --group-by into this many bands of about equal demand, or with 0 give
    /// each value a group [default: 5 for a column of many amounts, and otherwise 0]
    #[arg(long, value_name = "N", requires = "group_by", help_heading = ANSWER)]
    group_bands: Option<usize>,
    /// Print the answer as JSON instead of text
    #[arg(long, help_heading = ANSWER)]
    json: bool,
    /// Write the answer, with the open sites and each customer's assignment, to a .csv, .json or
    /// .geojson file
    #[arg(long, value_name = "FILE", help_heading = ANSWER)]
    output: Option<PathBuf>,
    /// Start the .csv file of --output with a byte-order mark, which Excel needs to recognise UTF-8
    #[arg(
        long,
        value_name = "BOOL",
        num_args = 0..=1,
        require_equals = true,
        default_missing_value = "true",
        requires = "output",
        help_heading = ANSWER,
    )]
    bom: Option<bool>,
    /// Draw a map of the answer, as an .svg image or an interactive .html page. For a range, plot
    /// the objective against the number of sites, the budget or the radius, as .svg
    #[arg(long, value_name = "FILE", help_heading = ANSWER)]
    map: Option<PathBuf>,
    /// The title of the map or plot that --map draws
    #[arg(
        long,
        value_name = "TEXT",
        requires = "map",
        allow_hyphen_values = true,
        help_heading = ANSWER,
    )]
    title: Option<String>,
}

pub fn solve(args: &Args) -> Result<Exit> {
    let request = args.read(Vec::new())?;
    let control = signals::listen(AfterSaving::CarryOn)?;
    let found = signals::while_working(|| Ticker::during(|it| request.search(control, it)))?;
    if args.json {
        say!("{}", forms::json(&request, &found));
    } else {
        say!("{}", forms::text(&request, &found));
    }
    args.write_files(&request, &found)?;
    Ok(if control.is_stopping() {
        Exit::Interrupted
    } else {
        Exit::Done
    })
}

impl Args {
    /// Reads the input, once it is clear that the files of the answer can be written.
    pub fn read(&self, supplies: Supplies) -> Result<Request> {
        let (format, series) = (self.format()?, self.source.series()?);
        let is_page = self.wants_page()?;
        if self.map.is_some() {
            map::check_form(self.source.plans.len(), is_page)?;
        }
        if self.source.is_range() && format == Some(Format::GeoJson) {
            bail!(
                "a range is written as .csv or .json; solve for one of its values to get GeoJSON"
            );
        }
        for file in [&self.output, &self.map] {
            self.source.refuse_to_overwrite(file.as_deref())?;
        }
        let grouping = self
            .group_by
            .as_deref()
            .map(|column| (column, self.group_bands));
        let (instances, input) = self.source.load(grouping, supplies)?;
        let problem = &instances[0].problem;
        if grouping.is_some()
            && (problem.territory().is_none() || problem.anti_covering().is_some())
        {
            bail!(
                "--group-by does not apply to {}, whose sites have no customers of their own",
                problem.kind()
            );
        }
        let method = self.method(&instances[0])?;
        Ok(Request {
            tie_break: self.tie_break(problem, &method)?,
            method,
            stop: self.stop(&instances[0])?,
            seed: self.seed,
            instances,
            series,
            input,
        })
    }

    /// Writes the `--output` and the `--map`.
    pub fn write_files(&self, request: &Request, found: &[Found]) -> Result<()> {
        if let Some((file, format)) = self.output.as_ref().zip(self.format()?) {
            let mut content = forms::output(request, found, format)?;
            if format == Format::Csv && self.bom == Some(true) {
                content.splice(..0, "\u{feff}".bytes());
            }
            write_file(file, content)?;
        }
        if let Some(file) = &self.map {
            let (title, is_page) = (self.title.as_deref(), self.wants_page()?);
            write_file(file, forms::drawing(request, found, title, is_page)?)?;
        }
        Ok(())
    }

    #[cfg(feature = "python")]
    pub fn has_files(&self) -> bool {
        self.output.is_some() || self.map.is_some()
    }

    /// The answer depends on no cost above this. Only `tandem` is known to look no further than the
    /// radius.
    #[cfg(feature = "python")]
    pub fn longest_needed(&self) -> f64 {
        match self.source.settings() {
            Ok(settings)
                if self
                    .algorithm
                    .as_ref()
                    .map_or(self.set.is_empty(), |it| it == "tandem") =>
            {
                settings.longest_in_reach()
            }
            _ => f64::INFINITY,
        }
    }

    fn format(&self) -> Result<Option<Format>> {
        self.output.as_deref().map(Format::of).transpose()
    }

    /// Whether the map is HTML, and not SVG.
    fn wants_page(&self) -> Result<bool> {
        let Some(map) = &self.map else {
            return Ok(false);
        };
        match map
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase()
            .to_str()
        {
            Some("svg") => Ok(false),
            Some("html" | "htm") if !self.source.is_range() => Ok(true),
            _ if self.source.is_range() => {
                bail!("--map draws the curve of a range, so its file must end in .svg")
            }
            _ => bail!("--map {} must end in .svg or .html", map.display()),
        }
    }

    /// The recommended algorithm, unless a parameter is set that belongs only to the algorithm that
    /// was the default at commit f507196.
    fn unnamed_algorithm(&self, kind: ProblemKind) -> &'static Algorithm {
        let algorithms = [
            Algorithm::recommended_for(kind),
            Algorithm::default_for(kind),
        ];
        let [recommended, first] = algorithms.map(Method::new);
        let mut keys = self
            .set
            .iter()
            .filter_map(|it| Some(it.split_once('=')?.0.trim()));
        let needs_first =
            keys.any(|key| recommended.get(key).is_none() && first.get(key).is_some());
        algorithms[usize::from(needs_first)]
    }

    fn method(&self, instance: &Instance) -> Result<Method> {
        let kind = instance.problem.kind();
        let algorithm = match &self.algorithm {
            Some(name) => Algorithm::find(kind, name)?,
            None => self.unnamed_algorithm(kind),
        };
        algorithm.check_available()?;
        let mut method = Method::new(algorithm);
        if let Some(allocation) = &self.allocation {
            if method.get("allocation").is_none() {
                bail!(
                    "`{}` takes no allocation; --allocation is for the bee colonies, such as \
                     --algorithm abc-regional",
                    algorithm.name()
                );
            }
            method.set("allocation", allocation)?;
        }
        for setting in &self.set {
            let (key, value) = setting
                .split_once('=')
                .with_context(|| format!("--set takes KEY=VALUE, not `{setting}`"))?;
            method.set(key.trim(), value)?;
        }
        Ok(method)
    }

    /// Only the default algorithm breaks ties unasked, so that a paper's algorithm keeps its own
    /// allocation.
    fn tie_break(&self, problem: &Problem, method: &Method) -> Result<TieBreak> {
        let kind = problem.kind();
        let is_default = method.algorithm().name() == Algorithm::recommended_for(kind).name();
        let rule = match self.tie_break.as_deref() {
            Some(rule @ ("travel" | "backup")) if !TieBreak::applies_to(problem) => {
                bail!(
                    "--tie-break {rule} does not apply to {kind}, but only to mclp, pmclap, lscp and pcenter"
                )
            }
            Some("travel") => TieBreak::Travel,
            Some("backup") => TieBreak::Backup,
            None if is_default => TieBreak::Travel,
            _ => TieBreak::None,
        };
        rule.check(problem)
            .map_err(|cause| anyhow!("--tie-break backup: {cause}"))?;
        Ok(rule)
    }

    fn stop(&self, instance: &Instance) -> Result<Stop> {
        let mut stop = Stop::default();
        stop.time_limit = self.time_limit;
        stop.max_evaluations = self.max_evaluations;
        stop.stall_iterations = self.stall_iterations;
        stop.target =
            match self.target.as_deref() {
                None => None,
                Some("best-known") if self.source.is_range() => {
                    bail!("a range has no single best known value for --target")
                }
                Some("best-known") => Some(
                    instance
                        .best_known
                        .with_context(|| format!("`{}` has no best known value", instance.name))?,
                ),
                Some(text) => Some(text.parse().ok().with_context(|| {
                    format!("--target takes a number or best-known, not `{text}`")
                })?),
            };
        Ok(stop)
    }
}
