//! Reads the values that several keys of a `report:` block share, such as methods and tags.

use coverlab_runner::yaml::{Fields, Node};
use coverlab_runner::{Error, Plan};
use wildmatch::WildMatch;

use super::{Filter, Selection, spread};
use crate::experiment::design::Design;
use crate::experiment::factorial::Factorial;
use crate::experiment::literature::Literature;
use crate::measures::measure::{MEASURES, Measure};
use crate::text::distinct;

pub(super) struct Reader<'a> {
    pub plan: &'a Plan,
    pub design: &'a Design,
    pub literature: &'a Literature,
}

pub(super) fn choose<'a, T: Copy>(
    node: &Node,
    what: &str,
    options: &[(&'a str, T)],
) -> Result<(&'a str, T), Error> {
    Ok(options[node.choice(
        what,
        &options.iter().map(|option| option.0).collect::<Vec<_>>(),
    )?])
}

/// Reads a list, or a single value as a list of one. Repeats are dropped.
pub(super) fn each<T: PartialEq>(
    node: &Node,
    read: impl Fn(&Node) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    let mut values = Vec::new();
    for item in node.items() {
        let value = read(item)?;
        if !values.contains(&value) {
            values.push(value);
        }
    }
    Ok(values)
}

pub(super) fn measures(
    node: &Node,
    what: &str,
    allowed: impl Fn(&Measure) -> bool,
) -> Result<Vec<Measure>, Error> {
    let options: Vec<_> = MEASURES
        .iter()
        .map(|&(name, _, measure)| (name, measure))
        .filter(|it| allowed(&it.1))
        .collect();
    each(node, |item| Ok(choose(item, what, &options)?.1))
}

/// Replaces a default by the value of its key, if the key is there.
pub(super) fn set<T>(
    slot: &mut T,
    node: Option<&Node>,
    read: impl FnOnce(&Node) -> Result<T, Error>,
) -> Result<(), Error> {
    if let Some(node) = node {
        *slot = read(node)?;
    }
    Ok(())
}

/// The measures that our own runs have. With an outside solver, any other name is that of a number
/// which the solver reports.
pub(super) fn own_measures(node: &Node, plan: &Plan) -> Result<Vec<Measure>, Error> {
    let has_outside_solver = plan
        .series
        .iter()
        .any(|series| series.algorithm == "command");
    each(node, |item| {
        let name = item.text()?;
        if has_outside_solver && MEASURES.iter().all(|(key, ..)| *key != name) {
            return Ok(Measure::recorded(name));
        }
        Ok(measures(item, "column", |&measure| measure != Measure::PrintedGap)?[0])
    })
}

impl Reader<'_> {
    /// Reads `where` and `algorithms`.
    pub(super) fn selection(&self, fields: &Fields) -> Result<Selection, Error> {
        let mut selection = Selection::default();
        set(&mut selection.filter, fields.get("where"), |node| {
            self.filter(node)
        })?;
        set(&mut selection.methods, fields.get("algorithms"), |node| {
            self.methods(node).map(Some)
        })?;
        Ok(selection)
    }

    /// Finds the factors of the selected methods, for the table or plot of effects at `node`.
    pub(super) fn add_factorial(
        &self,
        selection: &mut Selection,
        node: &Node,
    ) -> Result<(), Error> {
        let factorial = Factorial::of(self.plan, self.design, &selection.methods(self.design));
        selection.factorial = Some(factorial.map_err(|lack| node.error(lack))?);
        Ok(())
    }

    pub(super) fn methods(&self, node: &Node) -> Result<Vec<usize>, Error> {
        let lists = each(node, |item| {
            let found = self.design.named(item.text()?);
            let labels = || {
                distinct(
                    self.design
                        .methods
                        .iter()
                        .map(|method| method.label.as_str()),
                )
            };
            if found.is_empty() {
                Err(item.unknown("algorithm", &labels()))
            } else {
                Ok(found)
            }
        });
        Ok(distinct(lists?.concat()))
    }

    pub(super) fn tags(&self) -> Vec<&str> {
        let tags = self.plan.instances.iter().flat_map(|it| it.tags.keys());
        distinct(tags.map(String::as_str))
    }

    pub(super) fn tag(&self, node: &Node) -> Result<String, Error> {
        let tags = self.tags();
        Ok(tags[node.choice("tag", &tags)?].to_owned())
    }

    pub(super) fn filter(&self, node: &Node) -> Result<Filter, Error> {
        let values = |node| each(node, |item| item.text().map(str::to_owned));
        let conditions = node
            .entries()?
            .iter()
            .map(|(tag, allowed)| Ok((self.tag(tag)?, values(allowed)?)));
        conditions.collect::<Result<_, Error>>().map(Filter)
    }

    pub(super) fn instances(&self, node: &Node) -> Result<Vec<usize>, Error> {
        let instances = &self.plan.instances;
        if let Some(count) = node.text().ok().and_then(|text| text.parse().ok()) {
            return Ok(spread(count, instances.len()));
        }
        let name = |at: usize| {
            let name = instances[at].name.as_str();
            name.strip_prefix("stand-in-")
                .filter(|_| instances[at].stand_in)
                .unwrap_or(name)
        };
        let lists = each(node, |item| {
            let (pattern, all) = (item.text()?, 0..instances.len());
            let glob = WildMatch::new(pattern);
            let found: Vec<usize> = all.clone().filter(|&at| glob.matches(name(at))).collect();
            match coverlab_solver::nearest_name(pattern, all.map(name)) {
                Some(nearest) if found.is_empty() => Err(item.error(format!(
                    "`{pattern}` is no instance of this experiment; did you mean `{nearest}`?"
                ))),
                _ => Ok(found),
            }
        });
        Ok(distinct(lists?.concat()))
    }
}
