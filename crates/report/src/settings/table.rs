//! The kinds of table, and what the `report:` block can choose of one.

use coverlab_runner::{Plan, Series};

use super::{Filter, Selection};
use crate::experiment::design::Design;
use crate::experiment::literature::Literature;
use crate::measures::measure::Measure;
use crate::measures::run::Cost;
use crate::text::distinct;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TableKind {
    Summary,
    Agreement,
    Pairs,
    Ablation,
    Effects,
    Budgets,
    Allocations,
    Ranks,
    Results,
    Grouped,
    PublishedSolutions,
    Tests,
}

pub(super) const TABLES: [(&str, TableKind); 12] = [
    ("summary", TableKind::Summary),
    ("agreement", TableKind::Agreement),
    ("pairs", TableKind::Pairs),
    ("ablation", TableKind::Ablation),
    ("effects", TableKind::Effects),
    ("budgets", TableKind::Budgets),
    ("allocations", TableKind::Allocations),
    ("ranks", TableKind::Ranks),
    ("results", TableKind::Results),
    ("grouped", TableKind::Grouped),
    ("published-solutions", TableKind::PublishedSolutions),
    ("tests", TableKind::Tests),
];

impl TableKind {
    /// Whether its columns are [`Measure`]s of each algorithm.
    pub(crate) fn has_measures(self) -> bool {
        matches!(self, TableKind::Results | TableKind::Grouped)
    }

    /// The keys of the columns of figures that every table of this kind may have. Measures and
    /// allocations are not among them.
    pub(crate) fn column_keys(self) -> Vec<&'static str> {
        const GAIN: &str = "gain median-gain low high wtl wtl-by-test statistic p";
        const RATIOS: &str = "evaluations-ratio seconds-ratio";
        let lists: &[&str] = match self {
            TableKind::Summary => {
                &["instances mean-gap median-gap low high hits evaluations seconds failed pending"]
            }
            TableKind::Agreement => {
                &["instances vs-published distance stdev-ratio tested rejected p"]
            }
            TableKind::Pairs => &[GAIN, RATIOS],
            TableKind::Ablation => &["before after", GAIN, RATIOS],
            TableKind::Effects => &[GAIN],
            TableKind::Budgets => &["mean-gap", GAIN],
            TableKind::Ranks => &["mean-rank"],
            TableKind::Tests => &["statistic a12 p"],
            TableKind::PublishedSolutions => &["best sites distinct-sites verify"],
            TableKind::Grouped => &["instances improvement"],
            TableKind::Results => &["best-known bound proven density"],
            TableKind::Allocations => &[],
        };
        lists.iter().flat_map(|list| list.split(' ')).collect()
    }
}

/// A column that belongs to the instance and to no method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fact {
    BestKnown,
    Bound,
    Proven,
    Density,
}

pub(super) const FACTS: [(&str, Fact); 4] = [
    ("best-known", Fact::BestKnown),
    ("bound", Fact::Bound),
    ("proven", Fact::Proven),
    ("density", Fact::Density),
];

#[derive(Debug)]
pub(crate) struct TableSpec {
    pub kind: TableKind,
    pub name: String,
    pub title: Option<String>,
    pub note: Option<String>,
    pub selection: Selection,
    pub split_by: Option<String>,
    /// The columns of each algorithm, if the kind has measures.
    pub measures: Vec<Measure>,
    /// For any other kind, the keys of the columns to keep; `None` for all.
    pub columns: Option<Vec<String>>,
    /// The tags that name a row.
    pub tags: Vec<String>,
    pub facts: Vec<Fact>,
    pub published: Vec<(String, Vec<Measure>)>,
    pub published_rows: Option<PublishedRows>,
    pub improvement_of: Vec<usize>,
    pub columns_where: Filter,
    /// Whether the table closes with a row over all its instances.
    pub average: bool,
    /// The decimals of every column of fractions.
    pub digits: Option<usize>,
    /// The decimals of single columns, by their keys.
    pub column_digits: Vec<(String, usize)>,
    /// The author's headings, each after the key of a column, or the name of a method or a source.
    pub headings: Vec<(String, String)>,
    /// Whether the title, the note, the headings and the labels are LaTeX.
    pub latex: bool,
    pub landscape: bool,
}

/// A table that a paper has measured on other instances, to be set beside ours row by row.
#[derive(Debug)]
pub(crate) struct PublishedRows {
    pub source: String,
    /// The key and the heading of each column.
    pub columns: Vec<(String, String)>,
    /// The values of the tags that name a row, and its figures as typed.
    pub rows: Vec<(Vec<String>, Vec<String>)>,
}

impl TableSpec {
    /// `measures` are those of a results table.
    pub(super) fn standard(
        plan: &Plan,
        design: &Design,
        literature: &Literature,
        (name, kind): (&str, TableKind),
        measures: &[Measure],
    ) -> TableSpec {
        let mut published = Vec::new();
        if kind == TableKind::Results {
            published.extend(literature.own_methods.iter().cloned());
            for (series, &method) in plan.series.iter().zip(&design.method_of_series) {
                // Another label, allocation or stop rule is not what the paper ran.
                if design.methods[method].name == series.algorithm
                    && series.stop == Series::OWN_RULE
                {
                    published.push(series.algorithm.clone());
                }
            }
        }
        TableSpec {
            kind,
            name: name.to_owned(),
            title: None,
            note: None,
            selection: Selection::default(),
            split_by: None,
            measures: match kind {
                TableKind::Grouped => vec![Measure::MeanGap, Measure::Total(Cost::Seconds)],
                _ => measures.to_vec(),
            },
            columns: None,
            tags: Vec::new(),
            facts: vec![Fact::BestKnown],
            published: distinct(published)
                .into_iter()
                .map(|method| (method, publishable(measures)))
                .collect(),
            published_rows: None,
            improvement_of: Vec::new(),
            columns_where: Filter::default(),
            average: true,
            digits: None,
            column_digits: Vec::new(),
            headings: Vec::new(),
            latex: false,
            landscape: false,
        }
    }

    /// The author's heading for a column's key, a method or a source, if the table has one.
    pub(crate) fn heading_for(&self, name: &str) -> Option<&str> {
        let mut headings = self.headings.iter();
        headings.find(|it| it.0 == name).map(|it| it.1.as_str())
    }

    /// The name of a method or a source as this table prints it.
    pub(crate) fn printed_name<'a>(&'a self, name: &'a str) -> &'a str {
        self.heading_for(name).unwrap_or(name)
    }

    /// The title, the note and the headings.
    pub(crate) fn own_texts(&self) -> impl Iterator<Item = &String> {
        let headings = self.headings.iter().map(|(_, heading)| heading);
        let published = self.published_rows.iter().flat_map(|it| &it.columns);
        let headings = headings.chain(published.map(|(_, heading)| heading));
        self.title.iter().chain(&self.note).chain(headings)
    }
}

/// The measures that a published result can fill, or else its best value.
pub(super) fn publishable(measures: &[Measure]) -> Vec<Measure> {
    let shared: Vec<Measure> = measures
        .iter()
        .copied()
        .filter(|measure| measure.can_be_published())
        .collect();
    if shared.is_empty() {
        vec![Measure::Best]
    } else {
        shared
    }
}
