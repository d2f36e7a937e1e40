//! What a report shows: the `report:` block of an experiment, with every name resolved.

mod read;

use std::fmt;

use coverlab_data::Instance;
use coverlab_runner::{Plan, Series};

use crate::Error;
use crate::design::Design;
use crate::measure::{Cost, Measure};
use crate::text::{distinct, list};

const PLOTTED_INSTANCES: usize = 6;

/// The tables and plots of a report.
#[derive(Debug)]
pub struct Settings {
    /// The methods that others are tested against, at most one in each group.
    pub(crate) baseline: Vec<usize>,
    pub(crate) tables: Vec<TableSpec>,
    pub(crate) plots: Vec<PlotKind>,
    pub(crate) plot_instances: Vec<usize>,
    /// In percent below the best known value.
    pub(crate) target_gap: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TableKind {
    Summary,
    Pairs,
    Ablation,
    Allocations,
    Ranks,
    Results,
    Grouped,
    Tests,
}

const TABLES: [(&str, TableKind); 8] = [
    ("summary", TableKind::Summary),
    ("pairs", TableKind::Pairs),
    ("ablation", TableKind::Ablation),
    ("allocations", TableKind::Allocations),
    ("ranks", TableKind::Ranks),
    ("results", TableKind::Results),
    ("grouped", TableKind::Grouped),
    ("tests", TableKind::Tests),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PlotKind {
    Ablation,
    HeatMap,
    Box,
    CriticalDifference,
    TimeToTarget,
    Profile,
    Convergence,
}

const PLOTS: [(&str, PlotKind); 7] = [
    ("ablation", PlotKind::Ablation),
    ("heat-map", PlotKind::HeatMap),
    ("box", PlotKind::Box),
    ("critical-difference", PlotKind::CriticalDifference),
    ("time-to-target", PlotKind::TimeToTarget),
    ("profile", PlotKind::Profile),
    ("convergence", PlotKind::Convergence),
];

/// A column that belongs to the instance and to no method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fact {
    BestKnown,
    Bound,
    Proven,
}

const FACTS: [(&str, Fact); 3] = [("best-known", Fact::BestKnown), ("bound", Fact::Bound), ("proven", Fact::Proven)];

/// Tags, each with the values that it may have.
#[derive(Debug, Default)]
pub(crate) struct Filter(pub Vec<(String, Vec<String>)>);

#[derive(Debug)]
pub(crate) struct TableSpec {
    pub kind: TableKind,
    pub name: String,
    pub title: Option<String>,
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
}

impl Settings {
    /// Reads the `report:` block of an experiment. Without one, a report has everything that applies.
    pub fn from_plan(plan: &Plan) -> Result<Settings, Error> {
        let design = Design::of(plan);
        match &plan.report {
            Some(block) => Ok(read::Reader { plan, design: &design }.settings(block)?),
            None => Ok(Settings::standard(plan, &design, &Measure::PUBLISHED)),
        }
    }

    /// `columns` are those of the results table.
    fn standard(plan: &Plan, design: &Design, columns: &[Measure]) -> Settings {
        let unwanted =
            [TableKind::Grouped, if design.changes.is_empty() { TableKind::Ablation } else { TableKind::Pairs }];
        let tables = TABLES.iter().filter(|(_, kind)| !unwanted.contains(kind));
        Settings {
            baseline: Vec::new(),
            tables: tables.map(|&(name, kind)| TableSpec::standard(plan, design, name, kind, columns)).collect(),
            plots: PLOTS.map(|(_, kind)| kind).to_vec(),
            plot_instances: spread(PLOTTED_INSTANCES, plan.instances.len()),
            target_gap: 0.0,
        }
    }

    /// The methods that some table shows beside the published results of their algorithm.
    pub(crate) fn beside_published(&self, design: &Design) -> impl Iterator<Item = usize> {
        (0..design.methods.len()).filter(|method| {
            self.tables.iter().any(|table| {
                table.methods.as_ref().is_none_or(|methods| methods.contains(method))
                    && table.published.iter().any(|(name, _)| *name == design.methods[*method].algorithm)
            })
        })
    }
}

impl TableSpec {
    fn standard(plan: &Plan, design: &Design, name: &str, kind: TableKind, columns: &[Measure]) -> TableSpec {
        // Another label, allocation or stop rule is not what the paper ran.
        let as_published = plan.series.iter().zip(&design.method_of_series).filter(|(series, method)| {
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
            filter: Filter::default(),
            split_by: None,
            methods: None,
            columns: if kind == TableKind::Grouped { &grouped } else { columns }.to_vec(),
            tags: Vec::new(),
            facts: vec![Fact::BestKnown],
            published: published.into_iter().map(|method| (method, publishable(columns))).collect(),
            improvement_of: Vec::new(),
            columns_where: Filter::default(),
        }
    }
}

/// Those of the columns that a published result can fill, or else its best value.
fn publishable(columns: &[Measure]) -> Vec<Measure> {
    let shared: Vec<Measure> = columns.iter().copied().filter(|measure| Measure::PUBLISHED.contains(measure)).collect();
    if shared.is_empty() { vec![Measure::Best] } else { shared }
}

/// Up to `wanted` of `total` positions, each in the middle of an equal share.
fn spread(wanted: usize, total: usize) -> Vec<usize> {
    let count = wanted.min(total);
    (0..count).map(|share| (2 * share + 1) * total / (2 * count)).collect()
}

impl Filter {
    pub(crate) fn admits(&self, instance: &Instance) -> bool {
        let same = |a: &str, b: &str| a == b || a.parse::<f64>().is_ok_and(|a| b.parse() == Ok(a));
        self.0
            .iter()
            .all(|(tag, values)| instance.tags.get(tag).is_some_and(|own| values.iter().any(|it| same(it, own))))
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&list(self.0.iter().map(|(tag, values)| format!("{tag} {}", values.join(" or ")))))
    }
}
