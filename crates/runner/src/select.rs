//! A part of an experiment, chosen by instance, algorithm and seed.

use std::ops::RangeInclusive;
use std::str::FromStr;

use wildmatch::WildMatch;

use crate::experiment::whole_range;
use crate::{Cell, Error, Plan};

/// `instance=GLOB`, `algorithm=GLOB` or `seed=RANGE`.
#[derive(Debug, Clone)]
pub struct Filter {
    text: String,
    rule: Rule,
}

#[derive(Debug, Clone)]
enum Rule {
    Instance(WildMatch),
    Algorithm(WildMatch),
    Seeds(Vec<RangeInclusive<u64>>),
}

impl FromStr for Filter {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let rule = match text.split_once('=') {
            Some(("instance", glob)) => Rule::Instance(WildMatch::new(glob)),
            Some(("algorithm", glob)) => Rule::Algorithm(WildMatch::new(glob)),
            Some(("seed", ranges)) => Rule::Seeds(
                ranges
                    .split(',')
                    .map(whole_range)
                    .collect::<Result<_, _>>()?,
            ),
            _ => return Err("a filter is instance=GLOB, algorithm=GLOB or seed=RANGE".into()),
        };
        Ok(Self {
            text: text.into(),
            rule,
        })
    }
}

impl Rule {
    fn admits(&self, plan: &Plan, cell: &Cell, seed: u64) -> bool {
        // A name also answers without the axes in brackets after it.
        let names = |glob: &WildMatch, name: &str| {
            glob.matches(name)
                || name
                    .rsplit_once(" (")
                    .is_some_and(|(stem, _)| glob.matches(stem))
        };
        let series = &plan.series[cell.series];
        match self {
            Self::Instance(glob) => names(glob, &plan.instances[cell.instance].name),
            Self::Algorithm(glob) => names(glob, &series.label) || glob.matches(&series.algorithm),
            Self::Seeds(ranges) => ranges.iter().any(|range| range.contains(&seed)),
        }
    }
}

impl Plan {
    /// Keeps the jobs that match, of each kind of filter that is given, at least one. A filter that
    /// matches nothing is refused. What is left is for running: a report needs the whole plan.
    pub fn select(&mut self, filters: &[Filter]) -> Result<(), Error> {
        if filters.is_empty() {
            return Ok(());
        }
        for filter in filters {
            let admits_any = |cell: &Cell| match filter.rule {
                Rule::Seeds(_) => cell
                    .seeds
                    .iter()
                    .any(|&seed| filter.rule.admits(self, cell, seed)),
                _ => filter.rule.admits(self, cell, 0),
            };
            if !self.cells.iter().any(admits_any) {
                return Err(Error::Input(format!(
                    "no job matches `{}`{}",
                    filter.text,
                    self.examples(&filter.rule)
                )));
            }
        }
        let kind = |filter: &Filter| std::mem::discriminant(&filter.rule);
        let mut cells = std::mem::take(&mut self.cells);
        for cell in &mut cells {
            let is_chosen = |&seed: &u64| {
                let met = |wanted: &Filter| {
                    filters
                        .iter()
                        .any(|it| kind(it) == kind(wanted) && it.rule.admits(self, cell, seed))
                };
                filters.iter().all(met)
            };
            cell.seeds = cell.seeds.iter().copied().filter(is_chosen).collect();
        }
        cells.retain(|cell| !cell.seeds.is_empty());
        self.cells = cells;
        if self.cells.is_empty() {
            Err(Error::Input(
                "no job matches all the filters together".into(),
            ))
        } else {
            Ok(())
        }
    }

    fn examples(&self, rule: &Rule) -> String {
        let mut names: Vec<&str> = match rule {
            Rule::Instance(_) => self
                .instances
                .iter()
                .map(|instance| instance.name.as_str())
                .collect(),
            Rule::Algorithm(_) => self
                .series
                .iter()
                .map(|series| series.label.as_str())
                .collect(),
            Rule::Seeds(_) => return String::new(),
        };
        names.dedup();
        format!(
            "; there are `{}`{}",
            names[..names.len().min(5)].join("`, `"),
            if names.len() > 5 { " and more" } else { "" }
        )
    }
}
