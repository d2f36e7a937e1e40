//! The named instances: which network each uses, with which settings, and what has been published
//! for it.

pub(crate) mod download;
pub(crate) mod generate;
mod http;
pub(crate) mod published;

use std::collections::{BTreeMap, HashMap};

use coverlab_solver::{ProblemKind, Sense};
use serde::Deserialize;
use wildmatch::WildMatch;

use crate::catalog::download::Pin;
use crate::error::{nearest, quoted};
use crate::{Citation, Error, GraphRecipe, PointRecipe, Published};

const FILE: &str = "catalog.yaml";

type Values = BTreeMap<String, String>;

/// An instance or a bare network, as `instances list` shows it.
#[derive(Debug, Clone)]
pub struct Entry {
    /// The name that `solve` and experiment files accept.
    pub name: String,
    /// None for a bare network, which needs settings.
    pub problem: Option<String>,
    /// The benchmark file; None where the data is generated.
    pub file: Option<String>,
    /// Whose data it is; None where it is generated.
    pub credit: Option<String>,
    /// The network and the settings, in a few words.
    pub description: String,
    pub(crate) network: Network,
    pub(crate) settings: Values,
}

/// Points or a graph that instances share.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Network {
    pub(crate) name: String,
    /// What tables call it, where that is not its name.
    pub(crate) tag: Option<String>,
    about: String,
    pub(crate) file: Option<String>,
    credit: Option<String>,
    #[serde(default)]
    pub(crate) sources: Vec<Pin>,
    /// How to read the file.
    #[serde(default)]
    pub(crate) reading: Values,
    /// The data itself where there is no file, and otherwise its stand-in.
    pub(crate) points: Option<PointRecipe>,
    pub(crate) graph: Option<GraphRecipe>,
    /// How many of the `points` are sites, and the others customers. Without it, each is both.
    pub(crate) sites: Option<usize>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    networks: Vec<Network>,
    #[serde(rename = "families")]
    templates: Vec<Template>,
    #[serde(default)]
    best_known: BTreeMap<String, f64>,
}

/// A template gives an instance for each way to take one row from every axis.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Template {
    name: String,
    /// Without it, the axes `size`, `degree` and `graph` describe a generated graph.
    network: Option<String>,
    settings: Values,
    axes: Vec<Axis>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Axis {
    keys: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Template {
    fn cases(&self) -> Result<Vec<Values>, String> {
        let mut cases = vec![self.settings.clone()];
        for Axis { keys, rows } in &self.axes {
            if rows.iter().any(|row| row.len() != keys.len()) || cases.len() * rows.len() > 100_000
            {
                return Err(format!(
                    "the axis of {} has a row of another length, or too many rows",
                    keys.join(", ")
                ));
            }
            let with = |case: &Values, row: &[String]| {
                case.clone()
                    .into_iter()
                    .chain(keys.iter().cloned().zip(row.iter().cloned()))
                    .collect()
            };
            cases = cases
                .iter()
                .flat_map(|case| rows.iter().map(|row| with(case, row)))
                .collect();
        }
        Ok(cases)
    }

    fn entry(&self, mut settings: Values, networks: &[Network]) -> Result<Entry, String> {
        let name = fill(&self.name, &settings);
        let network = match &self.network {
            Some(wanted) => {
                let found = networks.iter().find(|network| network.name == *wanted);
                found
                    .ok_or_else(|| format!("unknown network {}", quoted(wanted)))?
                    .clone()
            }
            None => Network::generated(&mut settings)
                .ok_or("an entry of `families` needs a network, or size, degree and graph")?,
        };
        Ok(Entry::new(name, network, settings))
    }
}

/// Puts values into a name: `{key}` is the value without a percent sign, and `{key%}` a fraction in
/// percent.
fn fill(template: &str, values: &Values) -> String {
    let value = |key: &str| match key.strip_suffix('%') {
        Some(key) => Some(
            (values.get(key)?.parse::<f64>().ok()? * 100.0)
                .round()
                .to_string(),
        ),
        None => Some(values.get(key)?.trim_end_matches('%').to_string()),
    };
    let pieces = template
        .split('{')
        .map(|piece| match piece.split_once('}') {
            Some((key, rest)) => value(key).unwrap_or_else(|| key.into()) + rest,
            None => piece.into(),
        });
    pieces.collect()
}

impl Network {
    fn generated(values: &mut Values) -> Option<Self> {
        let mut take = |key| values.remove(key)?.parse::<u32>().ok();
        let (nodes, degree, graph) = (take("size")?, take("degree")?, take("graph")?);
        Some(Self {
            name: format!("n{nodes}_d{degree}_g{graph}"),
            tag: None,
            about: format!("generated graph of {nodes} nodes and mean degree {degree}"),
            file: None,
            credit: None,
            sources: Vec::new(),
            reading: Values::new(),
            points: None,
            sites: None,
            graph: Some(GraphRecipe {
                nodes,
                degree,
                seed: graph.into(),
            }),
        })
    }
}

impl Entry {
    fn new(name: String, network: Network, settings: Values) -> Self {
        let shown = settings
            .iter()
            .filter(|(key, _)| *key != "problem")
            .map(|(key, value)| format!(", {key} {value}"));
        Self {
            name,
            problem: settings.get("problem").cloned(),
            file: network.file.clone(),
            credit: network.credit.clone(),
            description: network.about.clone() + &shown.collect::<String>(),
            network,
            settings,
        }
    }
}

/// Every named instance, with its published results.
#[derive(Debug, Clone)]
pub struct Catalog {
    entries: Vec<Entry>,
    positions: HashMap<String, usize>,
    citations: HashMap<String, Vec<Citation>>,
    best_known: BTreeMap<String, f64>,
}

impl Catalog {
    /// Reads the text of `catalog.yaml` and of the files of published results.
    pub fn parse(catalog_yaml: &str, published_csvs: &[&str]) -> Result<Self, Error> {
        let document: Document = serde_saphyr::from_str(catalog_yaml).map_err(|error| Error {
            line: error.location().map(|location| location.line()),
            ..Error::new(FILE, error.without_snippet())
        })?;
        let mut entries = Vec::new();
        for template in &document.templates {
            let fail = |cause| Error::new(FILE, format!("{}: {cause}", template.name));
            for case in template.cases().map_err(fail)? {
                entries.push(template.entry(case, &document.networks).map_err(fail)?);
            }
        }
        entries.extend(
            document
                .networks
                .into_iter()
                .map(|bare| Entry::new(bare.name.clone(), bare, Values::new())),
        );
        let mut positions = HashMap::new();
        for (position, entry) in entries.iter().enumerate() {
            if positions.insert(entry.name.clone(), position).is_some() {
                return Err(Error::new(
                    FILE,
                    format!("two instances are named {}", quoted(&entry.name)),
                ));
            }
        }
        let mut catalog = Self {
            entries,
            positions,
            citations: HashMap::new(),
            best_known: document.best_known,
        };
        published_csvs
            .iter()
            .try_for_each(|text| catalog.add_published(text))?;
        Ok(catalog)
    }

    fn add_published(&mut self, text: &str) -> Result<(), Error> {
        for citation in published::parse("published results", text)? {
            let instance = citation.instance.clone();
            let Some(&position) = self.positions.get(&instance) else {
                let cause = format!("the catalog has no instance {}", quoted(&instance));
                return Err(Error::new(citation.place, cause));
            };
            // An instance that minimises names its problem.
            let kind = self.entries[position]
                .problem
                .as_deref()
                .and_then(|name| name.parse::<ProblemKind>().ok());
            let sense = kind.map_or(Sense::Max, |kind| kind.objective().sense);
            if let Some(value) = citation.result.best
                && !citation.is_doubted
            {
                let known = self.best_known.entry(instance.clone()).or_insert(value);
                *known = sense.better(*known, value);
            }
            self.citations.entry(instance).or_default().push(citation);
        }
        Ok(())
    }

    /// Every instance, and then every bare network.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The names that match `glob`, in which `*` is any text and `?` any one character, in the
    /// catalog's order.
    pub fn matching(&self, glob: &str) -> Vec<String> {
        let glob = WildMatch::new(glob);
        self.entries
            .iter()
            .filter(|entry| glob.matches(&entry.name))
            .map(|entry| entry.name.clone())
            .collect()
    }

    /// The name that a mistyped one was most likely meant to be.
    pub fn nearest_name(&self, name: &str) -> Option<&str> {
        nearest(name, self.entries.iter().map(|entry| entry.name.as_str()))
    }

    pub(crate) fn entry(&self, name: &str) -> Result<&Entry, Error> {
        self.positions
            .get(name)
            .map(|&position| &self.entries[position])
            .ok_or_else(|| {
                let hint = self
                    .nearest_name(name)
                    .map(|near| format!("did you mean `{near}`?"));
                let hint = hint.unwrap_or_else(|| "see `coverlab instances list`".into());
                Error::new(name, format!("the catalog has no such instance; {hint}"))
            })
    }

    /// The rows that the tables of published results have for `name`.
    #[doc(hidden)]
    pub fn citations(&self, name: &str) -> &[Citation] {
        self.citations.get(name).map_or(&[], Vec::as_slice)
    }

    /// The published results for `name`, and the best value known.
    #[doc(hidden)]
    pub fn results(&self, name: &str) -> (Vec<Published>, Option<f64>) {
        let citations = self.citations(name).iter();
        (
            citations.map(|it| it.result.clone()).collect(),
            self.best_known.get(name).copied(),
        )
    }
}
