//! What a report shows: the `report:` block of an experiment, with every name resolved.

mod read;

use std::fmt;

use coverlab_data::Instance;
use coverlab_runner::{Plan, Series};

use crate::Error;
use crate::design::Design;
use crate::factorial::Factorial;
use crate::measure::Measure;
use crate::run::Cost;
use crate::text::{distinct, list};

const PLOTTED_INSTANCES: usize = 6;
/// A report is broken down by network without being asked, if it has no more networks than this.
const MOST_NETWORKS: usize = 6;
const NETWORK: &str = "network";

/// The tables and plots of a report.
#[derive(Debug)]
pub struct Settings {
    /// The methods that others are tested against, at most one in each group.
    pub(crate) baseline: Vec<usize>,
    /// The pairs of methods to test, where the kind of experiment fixes them.
    pub(crate) pairs: Vec<[usize; 2]>,
    /// The tag by whose values the comparison is repeated.
    pub(crate) breakdown: Option<String>,
    pub(crate) tables: Vec<TableSpec>,
    pub(crate) plots: Vec<PlotKind>,
    pub(crate) plot_instances: Vec<usize>,
    /// The gap, in percent, within which a run has met the target.
    pub(crate) target_gap: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TableKind {
    Summary,
    Pairs,
    Ablation,
    Effects,
    Budgets,
    Allocations,
    Ranks,
    Results,
    Grouped,
    Tests,
}

const TABLES: [(&str, TableKind); 10] = [
    ("summary", TableKind::Summary),
    ("pairs", TableKind::Pairs),
    ("ablation", TableKind::Ablation),
    ("effects", TableKind::Effects),
    ("budgets", TableKind::Budgets),
    ("allocations", TableKind::Allocations),
    ("ranks", TableKind::Ranks),
    ("results", TableKind::Results),
    ("grouped", TableKind::Grouped),
    ("tests", TableKind::Tests),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PlotKind {
    Effects,
    Ablation,
    Differences,
    Published,
    Budgets,
    HeatMap,
    Box,
    CriticalDifference,
    TimeToTarget,
    Profile,
    Convergence,
    ConvergenceGrid,
}

const PLOTS: [(&str, PlotKind); 12] = [
    ("effects", PlotKind::Effects),
    ("ablation", PlotKind::Ablation),
    ("differences", PlotKind::Differences),
    ("published", PlotKind::Published),
    ("budgets", PlotKind::Budgets),
    ("heat-map", PlotKind::HeatMap),
    ("box", PlotKind::Box),
    ("critical-difference", PlotKind::CriticalDifference),
    ("time-to-target", PlotKind::TimeToTarget),
    ("profile", PlotKind::Profile),
    ("convergence", PlotKind::Convergence),
    ("convergence-grid", PlotKind::ConvergenceGrid),
];

/// A column that belongs to the instance and to no method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fact {
    BestKnown,
    Bound,
    Proven,
}

const FACTS: [(&str, Fact); 3] = [
    ("best-known", Fact::BestKnown),
    ("bound", Fact::Bound),
    ("proven", Fact::Proven),
];

/// Tags, each with the values that it may have.
#[derive(Debug, Default)]
pub(crate) struct Filter(pub Vec<(String, Vec<String>)>);

#[derive(Debug)]
pub(crate) struct TableSpec {
    pub kind: TableKind,
    pub name: String,
    pub title: Option<String>,
    pub note: Option<String>,
    pub filter: Filter,
    pub split_by: Option<String>,
    pub methods: Option<Vec<usize>>,
    pub columns: Vec<Measure>,
    /// The tags that name a row.
    pub tags: Vec<String>,
    pub facts: Vec<Fact>,
    pub published: Vec<(String, Vec<Measure>)>,
    pub improvement_of: Vec<usize>,
    pub columns_where: Filter,
    /// Set for a table of effects.
    pub factorial: Option<Factorial>,
}

impl Settings {
    /// Reads the `report:` block of an experiment. Without one, a report has everything that
    /// applies.
    pub fn from_plan(plan: &Plan) -> Result<Settings, Error> {
        let design = Design::of(plan);
        match &plan.report {
            Some(block) => Ok(read::Reader {
                plan,
                design: &design,
            }
            .settings(block)?),
            None => Ok(Settings::standard(plan, &design, &Measure::PUBLISHED)),
        }
    }

    /// `columns` are those of the results table.
    fn standard(plan: &Plan, design: &Design, columns: &[Measure]) -> Settings {
        let other_pairs = if design.changes.is_empty() {
            TableKind::Ablation
        } else {
            TableKind::Pairs
        };
        let unwanted = [TableKind::Grouped, TableKind::Effects, other_pairs];
        let networks = distinct(
            plan.instances
                .iter()
                .map(|instance| instance.tags.get(NETWORK)),
        )
        .len();
        let has_networks =
            (2..=MOST_NETWORKS).contains(&networks) && networks < plan.instances.len();
        let tables = TABLES.iter().filter(|(_, kind)| !unwanted.contains(kind));
        Settings {
            baseline: Vec::new(),
            pairs: Vec::new(),
            breakdown: has_networks.then(|| NETWORK.to_owned()),
            tables: tables
                .map(|&(name, kind)| TableSpec::standard(plan, design, name, kind, columns))
                .collect(),
            plots: PLOTS
                .iter()
                .map(|plot| plot.1)
                .filter(|&kind| kind != PlotKind::ConvergenceGrid)
                .collect(),
            plot_instances: spread(PLOTTED_INSTANCES, plan.instances.len()),
            target_gap: 0.0,
        }
    }

    pub(crate) fn plots_convergence(&self) -> bool {
        self.plots
            .iter()
            .any(|kind| matches!(kind, PlotKind::Convergence | PlotKind::ConvergenceGrid))
    }

    /// The methods that some table shows beside the published results of their algorithm.
    pub(crate) fn beside_published(&self, design: &Design) -> impl Iterator<Item = usize> {
        (0..design.methods.len()).filter(|method| {
            self.tables.iter().any(|table| {
                table
                    .methods
                    .as_ref()
                    .is_none_or(|methods| methods.contains(method))
                    && table
                        .published
                        .iter()
                        .any(|(name, _)| *name == design.methods[*method].algorithm)
            })
        })
    }
}

impl TableSpec {
    fn standard(
        plan: &Plan,
        design: &Design,
        name: &str,
        kind: TableKind,
        columns: &[Measure],
    ) -> TableSpec {
        // Another label, allocation or stop rule is not what the paper ran.
        let as_published =
            plan.series
                .iter()
                .zip(&design.method_of_series)
                .filter(|(series, method)| {
                    kind == TableKind::Results
                        && design.methods[**method].name == series.algorithm
                        && series.stop == Series::OWN_RULE
                });
        let published = distinct(as_published.map(|(series, _)| series.algorithm.to_string()));
        let grouped = [Measure::MeanGap, Measure::Total(Cost::Seconds)];
        TableSpec {
            kind,
            name: name.to_owned(),
            title: None,
            note: None,
            filter: Filter::default(),
            split_by: None,
            methods: None,
            columns: if kind == TableKind::Grouped {
                &grouped
            } else {
                columns
            }
            .to_vec(),
            tags: Vec::new(),
            facts: vec![Fact::BestKnown],
            published: published
                .into_iter()
                .map(|method| (method, publishable(columns)))
                .collect(),
            improvement_of: Vec::new(),
            columns_where: Filter::default(),
            factorial: None,
        }
    }
}

/// Those of the columns that a published result can fill, or else its best value.
fn publishable(columns: &[Measure]) -> Vec<Measure> {
    let shared: Vec<Measure> = columns
        .iter()
        .copied()
        .filter(|measure| Measure::PUBLISHED.contains(measure))
        .collect();
    if shared.is_empty() {
        vec![Measure::Best]
    } else {
        shared
    }
}

/// Up to `wanted` of `total` positions, each in the middle of an equal share.
fn spread(wanted: usize, total: usize) -> Vec<usize> {
    let count = wanted.min(total);
    (0..count)
        .map(|share| (2 * share + 1) * total / (2 * count))
        .collect()
}

impl Filter {
    pub(crate) fn admits(&self, instance: &Instance) -> bool {
        let same = |a: &str, b: &str| a == b || a.parse::<f64>().is_ok_and(|a| b.parse() == Ok(a));
        self.0.iter().all(|(tag, values)| {
            instance
                .tags
                .get(tag)
                .is_some_and(|own| values.iter().any(|it| same(it, own)))
        })
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&list(
            self.0
                .iter()
                .map(|(tag, values)| format!("{tag} {}", values.join(" or "))),
        ))
    }
}
