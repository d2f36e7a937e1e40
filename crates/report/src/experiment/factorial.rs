//! Finds the factors of an experiment: the axes whose values meet in every combination.
//!
//! The algorithm, each parameter, the allocation and the stop rule may each be a factor. Whatever
//! else tells the methods apart, such as a parameter that only one entry changes, is one more
//! factor.

use std::collections::{BTreeMap, BTreeSet};

use coverlab_runner::Plan;

use super::design::Design;
use crate::text::{distinct, list};

const ALGORITHM: &str = "algorithm";

#[derive(Debug)]
pub(crate) struct Factor {
    pub name: String,
    /// In the order of the file. The first is the reference.
    pub levels: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Factorial {
    pub factors: Vec<Factor>,
    /// Each method with its level of each factor.
    pub cells: Vec<(usize, Vec<usize>)>,
}

/// The methods as rows, with a column for everything that may differ between them.
struct Settings<'a> {
    keys: Vec<&'a str>,
    rows: Vec<Vec<&'a str>>,
    /// The parameters that every entry sets.
    common: Vec<&'a str>,
}

impl Factorial {
    /// The error says what the methods lack.
    pub(crate) fn of(plan: &Plan, design: &Design, methods: &[usize]) -> Result<Factorial, String> {
        let settings = Settings::of(plan, design, methods);
        let varying =
            (0..settings.keys.len()).filter(|&column| distinct(settings.column(column)).len() > 1);
        let (crossed, rest): (Vec<usize>, Vec<usize>) =
            varying.partition(|&column| settings.is_crossed(column));

        // For each factor, its name and the level of each method.
        let mut columns: Vec<(&str, Vec<String>)> = Vec::new();
        if !rest.is_empty() {
            let name = rest
                .iter()
                .map(|&column| settings.keys[column])
                .find(|key| settings.common.contains(key));
            let crossed_keys: Vec<&str> = crossed
                .iter()
                .map(|&column| settings.keys[column])
                .collect();
            let labels = methods
                .iter()
                .map(|&method| without(&design.methods[method].label, &crossed_keys));
            columns.push((
                name.unwrap_or(ALGORITHM),
                settings.name_levels(&rest, labels.collect()),
            ));
        }
        columns.extend(crossed.iter().map(|&at| {
            (
                settings.keys[at],
                settings.column(at).map(String::from).collect(),
            )
        }));

        let factors: Vec<Factor> = columns
            .iter()
            .map(|(name, of)| Factor {
                name: name.to_string(),
                levels: distinct(of.clone()),
            })
            .collect();
        if factors.len() < 2
            || factors
                .iter()
                .map(|factor| factor.levels.len())
                .product::<usize>()
                != methods.len()
        {
            let found = list(factors.iter().map(|factor| format!("`{}`", factor.name)));
            return Err(format!(
                "effects need two or more axes (algorithms, parameters, allocations or stop \
                 rules) whose values meet once in every combination, and here there is {}; \
                 `algorithms` can choose a part of the grid",
                if found.is_empty() {
                    "none".to_owned()
                } else {
                    format!("only {found}")
                }
            ));
        }
        let levels = |row: usize| {
            let level = |(factor, (_, of)): (&Factor, &(_, Vec<String>))| {
                factor.levels.iter().position(|it| *it == of[row])
            };
            factors.iter().zip(&columns).filter_map(level).collect()
        };
        let cells = methods
            .iter()
            .enumerate()
            .map(|(row, &method)| (method, levels(row)))
            .collect();
        Ok(Factorial { factors, cells })
    }
}

impl<'a> Settings<'a> {
    fn of(plan: &'a Plan, design: &Design, methods: &[usize]) -> Self {
        let series: Vec<_> = methods
            .iter()
            .map(|&method| design.series(plan, method))
            .collect();
        let params = distinct(
            series
                .iter()
                .flat_map(|series| &series.params)
                .map(|(key, _)| key.as_str()),
        );
        let mut rows = Vec::new();
        for (&method, series) in methods.iter().zip(&series) {
            let cell = plan
                .cells
                .iter()
                .find(|cell| design.method_of_series[cell.series] == method);
            let value = |key: &&str| {
                let typed = series
                    .params
                    .iter()
                    .find(|param| param.0 == *key)
                    .map(|param| &param.1);
                typed
                    .or(cell.and_then(|cell| cell.spec.params.get(*key)))
                    .map_or("default", String::as_str)
            };
            // Outside solvers share one name, and only their labels tell them apart.
            let stem = series.label.split(" (").next().unwrap_or_default();
            let mut row = vec![if series.algorithm == "command" {
                stem
            } else {
                &series.algorithm
            }];
            row.extend(params.iter().map(value));
            row.extend([series.allocation.as_deref().unwrap_or("none"), &series.stop]);
            rows.push(row);
        }
        let is_common = |key: &&str| {
            series
                .iter()
                .all(|series| series.params.iter().any(|param| param.0 == *key))
        };
        let common = params.iter().copied().filter(is_common).collect();
        Settings {
            keys: [&[ALGORITHM][..], &params, &["allocation", "stop"]].concat(),
            rows,
            common,
        }
    }

    fn column(&self, column: usize) -> impl Iterator<Item = &'a str> {
        self.rows.iter().map(move |row| row[column])
    }

    /// Whether each of its values occurs with every combination of the other columns.
    fn is_crossed(&self, column: usize) -> bool {
        let mut blocks: BTreeMap<Vec<&str>, BTreeSet<&str>> = BTreeMap::new();
        for row in &self.rows {
            let mut others = row.clone();
            let value = others.remove(column);
            blocks.entry(others).or_default().insert(value);
        }
        let levels = distinct(self.column(column)).len();
        blocks.values().all(|values| values.len() == levels)
    }

    /// The labels, if they divide the methods exactly as the columns do, and else the columns'
    /// values.
    fn name_levels(&self, columns: &[usize], labels: Vec<String>) -> Vec<String> {
        let spell = |row: &Vec<&str>| {
            columns
                .iter()
                .map(|&at| format!("{}={}", self.keys[at], row[at]))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let spelled: Vec<String> = self.rows.iter().map(spell).collect();
        let levels = distinct(&spelled).len();
        let agree = distinct(&labels).len() == levels
            && distinct(labels.iter().zip(&spelled)).len() == levels;
        if agree { labels } else { spelled }
    }
}

/// A label such as `abc (colony=5, memory=elitist)`, without the parameters that are named.
fn without(label: &str, keys: &[&str]) -> String {
    let Some((stem, params)) = label
        .strip_suffix(')')
        .and_then(|label| label.rsplit_once(" ("))
    else {
        return label.to_owned();
    };
    let is_kept = |param: &&str| {
        param
            .split_once('=')
            .is_none_or(|(key, _)| !keys.contains(&key))
    };
    let kept: Vec<&str> = params.split(", ").filter(is_kept).collect();
    if kept.is_empty() {
        stem.to_owned()
    } else {
        format!("{stem} ({})", kept.join(", "))
    }
}
