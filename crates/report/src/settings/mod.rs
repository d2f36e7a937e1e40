//! What a report shows: the `report:` block of an experiment, with every name resolved.

mod read;
mod read_plots;
mod read_tables;
mod reader;
mod table;

use std::fmt;

use coverlab_data::Instance;
use coverlab_runner::Plan;

pub(crate) use self::read_plots::style_of;
use self::table::TABLES;
pub(crate) use self::table::{Fact, PublishedRows, TableKind, TableSpec};
use crate::Error;
use crate::experiment::design::Design;
use crate::experiment::factorial::Factorial;
use crate::experiment::literature::Literature;
use crate::measures::measure::Measure;
use crate::plot::{Colour, Style};
use crate::text::{distinct, is_same_value, list};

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
    /// Whether the author listed the tables, and so expects each of them.
    pub(crate) has_listed_tables: bool,
    pub(crate) plots: Vec<PlotSpec>,
    pub(crate) plot_instances: Vec<usize>,
    /// The gap, in percent, within which a run has met the target.
    pub(crate) target_gap: f64,
    /// The style of a plot that has none of its own.
    pub(crate) style: Style,
    /// The methods whose colour the author has chosen.
    pub(crate) colours: Vec<(usize, Colour)>,
    pub(crate) literature: Literature,
    /// What the author should be told about the `report:` block.
    pub(crate) notices: Vec<String>,
}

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

#[derive(Debug)]
pub(crate) struct PlotSpec {
    pub kind: PlotKind,
    /// The stem of its files, in place of the usual one.
    pub name: Option<String>,
    pub selection: Selection,
    pub style: Style,
}

/// Tags, each with the values that it may have.
#[derive(Debug, Default)]
pub(crate) struct Filter(pub Vec<(String, Vec<String>)>);

/// The part of an experiment that one table or plot shows.
#[derive(Debug, Default)]
pub(crate) struct Selection {
    pub filter: Filter,
    /// In the order in which to show them; `None` for all.
    pub methods: Option<Vec<usize>>,
    /// The factors of these methods, if the table or plot is one of effects.
    pub factorial: Option<Factorial>,
}

impl Selection {
    pub(crate) const EVERYTHING: &Selection = &Selection {
        filter: Filter(Vec::new()),
        methods: None,
        factorial: None,
    };

    pub(crate) fn is_everything(&self) -> bool {
        self.filter.0.is_empty() && self.methods.is_none()
    }

    pub(crate) fn instances(&self, plan: &Plan) -> Vec<usize> {
        (0..plan.instances.len())
            .filter(|&it| self.filter.admits(&plan.instances[it]))
            .collect()
    }

    pub(crate) fn methods(&self, design: &Design) -> Vec<usize> {
        let all = || (0..design.methods.len()).collect();
        self.methods.clone().unwrap_or_else(all)
    }

    pub(crate) fn has_method(&self, method: usize) -> bool {
        self.methods.as_ref().is_none_or(|it| it.contains(&method))
    }

    /// The positions of the rivals whose methods are all selected, in the order of the selection.
    pub(crate) fn rivals(&self, rivals: &[Vec<usize>]) -> Vec<usize> {
        let is_selected = |&rival: &usize| rivals[rival].iter().all(|&it| self.has_method(it));
        let mut selected: Vec<usize> = (0..rivals.len()).filter(is_selected).collect();
        if let Some(methods) = &self.methods {
            selected.sort_by_key(|&rival| methods.iter().position(|&it| it == rivals[rival][0]));
        }
        selected
    }
}

impl PlotSpec {
    pub(crate) fn standard(kind: PlotKind, style: Style) -> PlotSpec {
        PlotSpec {
            kind,
            name: None,
            selection: Selection::default(),
            style,
        }
    }

    pub(crate) fn is_convergence(&self) -> bool {
        matches!(self.kind, PlotKind::Convergence | PlotKind::ConvergenceGrid)
    }
}

impl Settings {
    /// Reads the `report:` block of an experiment. Without one, a report has everything that
    /// applies.
    pub fn from_plan(plan: &Plan) -> Result<Settings, Error> {
        let design = Design::of(plan);
        match &plan.report {
            Some(block) => Ok(read::settings(plan, &design, block)?),
            None => Ok(Settings::standard(
                plan,
                &design,
                Literature::of_catalog(plan),
                &Measure::USUAL,
                Style::default(),
            )),
        }
    }

    /// `columns` are those of the results table.
    fn standard(
        plan: &Plan,
        design: &Design,
        literature: Literature,
        columns: &[Measure],
        style: Style,
    ) -> Settings {
        let other_pairs = if design.changes.is_empty() {
            TableKind::Ablation
        } else {
            TableKind::Pairs
        };
        let unwanted = [
            TableKind::Grouped,
            TableKind::Effects,
            TableKind::PublishedSolutions,
            other_pairs,
        ];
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
                .map(|&named| TableSpec::standard(plan, design, &literature, named, columns))
                .collect(),
            has_listed_tables: false,
            plots: PLOTS
                .iter()
                .filter(|(_, kind)| *kind != PlotKind::ConvergenceGrid)
                .map(|&(_, kind)| PlotSpec::standard(kind, style))
                .collect(),
            plot_instances: spread(PLOTTED_INSTANCES, plan.instances.len()),
            target_gap: 0.0,
            style,
            colours: Vec::new(),
            literature,
            notices: Vec::new(),
        }
    }

    pub(crate) fn plots_convergence(&self) -> bool {
        self.plots.iter().any(PlotSpec::is_convergence)
    }

    /// Whether some table shows a method beside the published results of the same algorithm.
    pub(crate) fn is_beside_published(&self, design: &Design, method: usize) -> bool {
        let names = design.methods[method].published_names();
        self.tables.iter().any(|table| {
            table.selection.has_method(method)
                && table
                    .published
                    .iter()
                    .any(|it| names.contains(&it.0.as_str()))
        })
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
        self.0.iter().all(|(tag, values)| {
            instance
                .tags
                .get(tag)
                .is_some_and(|own| values.iter().any(|it| is_same_value(it, own)))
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
