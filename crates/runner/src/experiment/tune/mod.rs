//! The `tune:` block: what is tuned on which instances, and the plans of its races and its test.

mod entry;
mod forbidden;
mod space;
mod subject;

use std::collections::{BTreeMap, HashSet};

use coverlab_data::{Instance, Library};
use coverlab_solver::{Problem, ProblemKind};

use self::subject::Subject;
use super::grid::{self, Grid, Loaded};
use super::limits::Extent;
use super::variants::{Defaults, Entry};
use super::{Experiment, Size, instances, problems};
use crate::racing::{Block, LEAST_BUDGET, Sampling, Scoring, Space, Tuner, Values};
use crate::yaml::Node;
use crate::{Error, Job, Plan};

const KEYS: &[&str] = &[
    "algorithm",
    "space",
    "budget",
    "test",
    "seed",
    "forbidden",
    "sampling",
];
const MAX_BUDGET: usize = 100_000;
const MAX_ALGORITHMS: usize = 8;
/// The seeds of the test, where the file gives none.
const TEST_SEEDS: u64 = 30;
const NAMES_SHOWN: usize = 5;

/// A `tune:` block with every name resolved and every instance read.
pub struct Tuning<'a> {
    /// What the user must know before trusting it, a sentence on each matter.
    pub warnings: Vec<String>,
    heading: Plan,
    instances: Vec<Loaded>,
    test: Vec<Loaded>,
    subjects: Vec<Subject<'a>>,
    budget: usize,
    seed: u64,
    /// How to draw numbers, if the file says so.
    pub(crate) sampling: Option<Sampling>,
}

impl<'a> Tuning<'a> {
    pub(super) fn read(
        experiment: &'a Experiment,
        size: Size,
        library: &Library,
    ) -> Result<Self, Error> {
        let (get, context) = (|key: &str| experiment.get(key, size), &experiment.context);
        let fields = experiment.require("tune", size)?.fields(KEYS)?;
        let budget = read_budget(fields.require("budget")?)?;
        let seed = fields.get("seed").map_or(Ok(1), Node::count)?;
        let sampling = fields.get("sampling").map(read_sampling).transpose()?;
        let defaults = Defaults::read(&get, context, TEST_SEEDS)?;
        let problems = problems::read(get("problems"), context)?;
        let entries = read_entries(fields.require("algorithm")?, get("algorithms"), &defaults)?;

        let listed = experiment.require("instances", size)?;
        let to_tune_on = instances::read(listed, context, &problems, library.catalog())?;
        let mut to_test_on = Vec::new();
        if let Some(listed) = fields.get("test") {
            to_test_on = instances::read(listed, context, &problems, library.catalog())?;
            let twice = |entry| (entry, Extent::of(2, 1));
            grid::check_limits(
                listed,
                &to_test_on,
                &Vec::from_iter(entries.iter().map(twice)),
            )?;
        }
        let (instances, test) = (
            experiment.load(&to_tune_on, library)?,
            experiment.load(&to_test_on, library)?,
        );

        let mut kinds: Vec<ProblemKind> = Vec::new();
        for loaded in instances.iter().chain(&test) {
            if !kinds.contains(&loaded.instance.problem.kind()) {
                kinds.push(loaded.instance.problem.kind());
            }
        }
        let mut subjects = Vec::new();
        for entry in &entries {
            let subject = Subject::read(entry, fields, &kinds)?;
            // This refuses an algorithm that cannot take one of the instances.
            Grid::expand(&instances, &[subject.with_one_seed()])?;
            subjects.push(subject);
        }

        let mut heading = experiment.heading(size)?;
        // Beside a grid, the block is about that grid's algorithms.
        heading.report.take_if(|_| !experiment.only_tunes(size));
        let mut tuning = Self {
            warnings: Vec::new(),
            heading,
            instances,
            test,
            subjects,
            budget,
            seed,
            sampling,
        };
        tuning.warnings.extend(tuning.doubt_of_the_test());
        for subject in &tuning.subjects {
            tuning.warnings.extend(subject.doubts());
        }
        tuning.warnings.dedup();
        Ok(tuning)
    }

    fn doubt_of_the_test(&self) -> Option<String> {
        if self.test.is_empty() {
            return Some(
                "There are no `test` instances, so nothing shows whether the winner is better \
                 than the default."
                    .into(),
            );
        }
        let seen: HashSet<_> = self.instances.iter().map(|it| it.hash).collect();
        let both = self.test.iter().filter(|it| seen.contains(&it.hash));
        let names: Vec<&str> = both.map(|it| it.instance.name.as_str()).collect();
        names.first()?;
        Some(format!(
            "The test and tuning instances overlap in {} of the {} test instances: {}{}. A gain on \
             those instances may not hold on instances that tuning has not seen.",
            names.len(),
            self.test.len(),
            names[..names.len().min(NAMES_SHOWN)].join(", "),
            if names.len() > NAMES_SHOWN {
                " and more"
            } else {
                ""
            },
        ))
    }

    /// The experiment's name, safe as the name of a folder.
    pub fn name(&self) -> &str {
        &self.heading.name
    }

    /// The instances to tune on, and then those of the test.
    pub fn instances(&self) -> impl Iterator<Item = &Instance> {
        let both = self.instances.iter().chain(&self.test);
        both.map(|loaded| &loaded.instance)
    }

    /// What each algorithm is called.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.subjects.iter().map(|subject| subject.label)
    }

    /// The runs that all the races may make.
    pub fn budget(&self) -> usize {
        self.budget * self.subjects.len()
    }

    /// The `report:` block, unless that belongs to a grid in the same file.
    pub fn report(&self) -> Option<&Node> {
        self.heading.report.as_ref()
    }

    /// The seed of the tuner's own draws.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The tuner of one algorithm. All race on the same blocks.
    pub(crate) fn tuner(&self, algorithm: usize, sampling: Sampling) -> Tuner {
        let problems = self.instances.iter().map(|it| &it.instance.problem);
        let scoring = |problem: &Problem| Scoring {
            sense: problem.objective().sense,
            grades_misses_of_zero: problem.custom().is_some(),
        };
        let seeds = self.subjects.iter().flat_map(|it| it.base.seeds.iter());
        let subject = &self.subjects[algorithm];
        let space = Space {
            parameters: subject.parameters(),
            forbidden: subject.forbidden.clone(),
            default: subject.default.clone(),
            sampling,
        };
        let scorings: Vec<Scoring> = problems.map(scoring).collect();
        Tuner::new(
            space,
            &scorings,
            seeds.copied().collect(),
            self.budget,
            self.seed,
        )
    }

    /// The plan of some runs of one algorithm, and the job of each.
    pub(crate) fn plan_of(
        &self,
        algorithm: usize,
        runs: &[(&Values, Block)],
    ) -> Result<(Plan, Vec<Job>), Error> {
        let (mut numbers, mut variants) = (BTreeMap::new(), Vec::new());
        let mut places = BTreeMap::<[usize; 2], Vec<usize>>::new();
        for (place, &(values, block)) in runs.iter().enumerate() {
            let series = *numbers.entry(values).or_insert_with(|| {
                variants.push(self.subjects[algorithm].variant(values));
                variants.len() - 1
            });
            let cell = [block.instance, series];
            places.entry(cell).or_default().push(place);
        }

        let mut plan = Plan {
            instances: grid::instances(&self.instances),
            report: None,
            ..self.heading.clone()
        };
        for variant in &variants {
            let method = variant.method(plan.instances[0].problem.kind())?;
            plan.series.push(variant.series(method.as_ref()));
        }
        let mut jobs = BTreeMap::new();
        for (at @ [instance, series], places) in places {
            let (on, variant) = (&self.instances[instance], &variants[series]);
            let method = variant.method(on.instance.problem.kind())?;
            let seeds = places.iter().map(|&place| runs[place].1.seed);
            let cell = grid::cell(variant, method.as_ref(), on, at, seeds.collect())?;
            plan.cells.push(cell);
            for place in places {
                jobs.insert(place, plan.job(plan.cells.len() - 1, runs[place].1.seed));
            }
        }
        Ok((plan, jobs.into_values().collect()))
    }

    /// The grid on the test instances, with two series for each algorithm: its default, and its
    /// winner. It has no cells if there are no such instances.
    pub(crate) fn test_of(&self, winners: &[&Values]) -> Result<Plan, Error> {
        if self.test.is_empty() {
            return Ok(self.heading.clone());
        }
        let mut variants = Vec::new();
        for (subject, winner) in self.subjects.iter().zip(winners) {
            variants.extend([subject.base.clone(), subject.tuned(winner)]);
        }
        let grid = Grid::expand(&self.test, &variants)?;
        Ok(Plan {
            instances: grid.instances,
            series: grid.series,
            cells: grid.cells,
            ..self.heading.clone()
        })
    }

    /// The test as it would be if every default won.
    pub fn test_of_defaults(&self) -> Result<Plan, Error> {
        self.test_of(&Vec::from_iter(self.subjects.iter().map(|it| &it.default)))
    }

    /// A setting of an algorithm as `params` takes it, with the parameters that the file fixes.
    pub fn params(&self, algorithm: usize, values: &Values) -> serde_json::Value {
        entry::params(&self.subjects[algorithm], values)
    }

    /// The same as an entry of `algorithms`, in YAML.
    pub(crate) fn entry(&self, algorithm: usize, values: &Values) -> String {
        entry::yaml(&self.subjects[algorithm], values)
    }
}

fn read_budget(node: &Node) -> Result<usize, Error> {
    let budget = usize::try_from(node.count()?).unwrap_or(usize::MAX);
    if !(LEAST_BUDGET..=MAX_BUDGET).contains(&budget) {
        return Err(node.error(format!(
            "the tuning budget must be from {LEAST_BUDGET} runs to the limit of {MAX_BUDGET}"
        )));
    }
    Ok(budget)
}

fn read_sampling(node: &Node) -> Result<Sampling, Error> {
    let place = node.choice("sampling", &["truncated", "clamped"])?;
    Ok([Sampling::Truncated, Sampling::Clamped][place])
}

fn read_entries<'a>(
    listed: &'a Node,
    algorithms: Option<&'a Node>,
    defaults: &Defaults<'a>,
) -> Result<Vec<Entry<'a>>, Error> {
    if listed.axis()?.len() > MAX_ALGORITHMS {
        return Err(listed.error(format!(
            "there are more algorithms to tune than the limit of {MAX_ALGORITHMS}"
        )));
    }
    let (mut entries, mut labels) = (Vec::new(), HashSet::new());
    for node in listed.axis()? {
        let entry = Entry::read_beside(
            entry_named(node, algorithms)?,
            defaults,
            &["space", "forbidden"],
        )?;
        if entry.extent.count > 1 {
            return Err(entry.node.error(
                "an algorithm to tune starts from one configuration, its default: give it one \
                 name, one value for each parameter, one allocation and one stop rule",
            ));
        }
        if let Some(filter) = entry.get("instances") {
            return Err(filter.error(
                "an algorithm to tune runs on all the instances, so it takes no `instances` of its \
                 own",
            ));
        }
        for label in [entry.title().into(), subject::tuned_label(entry.title())] {
            if !labels.insert(label.clone()) {
                return Err(node.error(format!(
                    "two algorithms are both called `{label}`; give one a `label`"
                )));
            }
        }
        entries.push(entry);
    }
    Ok(entries)
}

/// The entry of the file's `algorithms` that a bare name stands for, or else the node itself.
fn entry_named<'a>(node: &'a Node, algorithms: Option<&'a Node>) -> Result<&'a Node, Error> {
    let (Ok(name), Some(algorithms)) = (node.text(), algorithms) else {
        return Ok(node);
    };
    let is_named = |entry: &&Node| {
        let value = |key: &str| {
            let mut pairs = entry.entries().ok()?.iter();
            Some(&pairs.find(|pair| pair.0.text().ok() == Some(key))?.1)
        };
        let title = value("label").or(value("name")).unwrap_or(entry);
        title.text().ok() == Some(name)
    };
    let named: Vec<&Node> = algorithms.items().iter().filter(is_named).collect();
    match named[..] {
        [] => Ok(node),
        [entry] => Ok(entry),
        _ => Err(node.error(format!(
            "several entries of `algorithms` are called `{name}`; give the one to tune a `label`"
        ))),
    }
}
