//! Reads the `report:` block, and refuses a mistake in it with its line.

use coverlab_runner::yaml::Node;
use coverlab_runner::{Error, Plan};
use wildmatch::WildMatch;

use super::{FACTS, Filter, PLOTS, Settings, TABLES, TableKind, TableSpec, publishable, spread};
use crate::design::Design;
use crate::factorial::Factorial;
use crate::measure::{MEASURES, Measure};
use crate::text::distinct;

const KEYS: &[&str] = &[
    "baseline",
    "breakdown",
    "columns",
    "tables",
    "plots",
    "plot_instances",
    "target_gap",
];
const TABLE_KEYS: &[&str] = &["kind", "name", "title", "note"];
const INSTANCE_TABLE_KEYS: &[&str] = &["where", "split_by", "algorithms", "columns"];
const RESULTS_KEYS: &[&str] = &["tags", "instance_columns", "published"];
const GROUPED_KEYS: &[&str] = &["by", "improvement_of", "columns_where"];

pub(super) struct Reader<'a> {
    pub plan: &'a Plan,
    pub design: &'a Design,
}

fn choose<'a, T: Copy>(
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
fn each<T: PartialEq>(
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

fn measures(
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
fn set<T>(
    slot: &mut T,
    node: Option<&Node>,
    read: impl FnOnce(&Node) -> Result<T, Error>,
) -> Result<(), Error> {
    if let Some(node) = node {
        *slot = read(node)?;
    }
    Ok(())
}

impl Reader<'_> {
    pub(super) fn settings(&self, block: &Node) -> Result<Settings, Error> {
        let fields = block.fields(KEYS)?;
        let mut columns = Measure::PUBLISHED.to_vec();
        set(&mut columns, fields.get("columns"), |node| {
            measures(node, "column", |_| true)
        })?;
        let mut settings = Settings::standard(self.plan, self.design, &columns);
        set(&mut settings.baseline, fields.get("baseline"), |node| {
            self.methods(node)
        })?;
        set(
            &mut settings.breakdown,
            fields.get("breakdown"),
            |node| match node.text()? {
                "none" => Ok(None),
                _ => self.tag(node).map(Some),
            },
        )?;
        set(&mut settings.tables, fields.get("tables"), |node| {
            node.items()
                .iter()
                .map(|it| self.table(it, &columns))
                .collect()
        })?;
        set(&mut settings.plots, fields.get("plots"), |node| {
            each(node, |item| Ok(choose(item, "plot", &PLOTS)?.1))
        })?;
        set(
            &mut settings.plot_instances,
            fields.get("plot_instances"),
            |node| self.instances(node),
        )?;
        set(&mut settings.target_gap, fields.get("target_gap"), |node| {
            let gap = node
                .text()?
                .trim_end_matches('%')
                .parse()
                .ok()
                .filter(|gap| (0.0..=100.0).contains(gap));
            gap.ok_or_else(|| node.error("the target gap is a percentage from 0 to 100"))
        })?;
        Ok(settings)
    }

    fn table(&self, node: &Node, columns: &[Measure]) -> Result<TableSpec, Error> {
        let all_keys = [TABLE_KEYS, INSTANCE_TABLE_KEYS, RESULTS_KEYS, GROUPED_KEYS].concat();
        let named = if node.is_map() {
            node.fields(&all_keys)?.require("kind")?
        } else {
            node
        };
        let (name, kind) = choose(named, "table", &TABLES)?;
        let mut table = TableSpec::standard(self.plan, self.design, name, kind, columns);
        if !node.is_map() {
            return match kind {
                TableKind::Grouped => {
                    Err(node
                        .error("a grouped table needs `by`, as in {kind: grouped, by: [radius]}"))
                }
                _ => self.with_factorial(table, node),
            };
        }
        let fields = node.fields(&match kind {
            TableKind::Results => [TABLE_KEYS, INSTANCE_TABLE_KEYS, RESULTS_KEYS].concat(),
            TableKind::Grouped => [TABLE_KEYS, INSTANCE_TABLE_KEYS, GROUPED_KEYS].concat(),
            TableKind::Effects => [TABLE_KEYS, &["algorithms"]].concat(),
            _ => TABLE_KEYS.to_vec(),
        })?;
        table.name = fields.text("name")?.unwrap_or(name).to_owned();
        table.title = fields.text("title")?.map(str::to_owned);
        table.note = fields.text("note")?.map(|note| note.trim().to_owned());
        set(&mut table.filter, fields.get("where"), |node| {
            self.filter(node)
        })?;
        set(&mut table.split_by, fields.get("split_by"), |node| {
            self.tag(node).map(Some)
        })?;
        set(&mut table.methods, fields.get("algorithms"), |node| {
            self.methods(node).map(Some)
        })?;
        set(&mut table.columns, fields.get("columns"), |node| {
            measures(node, "column", |_| true)
        })?;
        for (_, shown) in &mut table.published {
            *shown = publishable(&table.columns);
        }
        set(&mut table.published, fields.get("published"), |node| {
            self.published(node, &table.columns)
        })?;
        set(&mut table.tags, fields.get("tags"), |node| {
            each(node, |item| self.tag(item))
        })?;
        set(&mut table.facts, fields.get("instance_columns"), |node| {
            each(node, |it| Ok(choose(it, "column", &FACTS)?.1))
        })?;
        set(
            &mut table.improvement_of,
            fields.get("improvement_of"),
            |node| self.methods(node),
        )?;
        set(
            &mut table.columns_where,
            fields.get("columns_where"),
            |node| self.filter(node),
        )?;
        if kind == TableKind::Grouped {
            let by = fields.require("by")?;
            table.tags = each(by, |item| self.tag(item))?;
            if table.tags.is_empty() {
                return Err(by.error("`by` needs a tag"));
            }
        }
        self.with_factorial(table, node)
    }

    fn with_factorial(&self, mut table: TableSpec, node: &Node) -> Result<TableSpec, Error> {
        if table.kind == TableKind::Effects {
            let methods = table
                .methods
                .clone()
                .unwrap_or_else(|| (0..self.design.methods.len()).collect());
            table.factorial = Some(
                Factorial::of(self.plan, self.design, &methods).map_err(|lack| node.error(lack))?,
            );
        }
        Ok(table)
    }

    fn methods(&self, node: &Node) -> Result<Vec<usize>, Error> {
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

    fn tag(&self, node: &Node) -> Result<String, Error> {
        let tags = distinct(
            self.plan
                .instances
                .iter()
                .flat_map(|instance| instance.tags.keys())
                .map(String::as_str),
        );
        Ok(tags[node.choice("tag", &tags)?].to_owned())
    }

    fn filter(&self, node: &Node) -> Result<Filter, Error> {
        let values = |node| each(node, |item| item.text().map(str::to_owned));
        let conditions = node
            .entries()?
            .iter()
            .map(|(tag, allowed)| Ok((self.tag(tag)?, values(allowed)?)));
        conditions.collect::<Result<_, Error>>().map(Filter)
    }

    fn published(
        &self,
        node: &Node,
        columns: &[Measure],
    ) -> Result<Vec<(String, Vec<Measure>)>, Error> {
        let instances = &self.plan.instances;
        let known = distinct(
            instances
                .iter()
                .flat_map(|instance| &instance.published)
                .map(|it| it.method.as_str()),
        );
        let method = |node: &Node| {
            // Stand-ins carry no published results, so there is nothing to check a name against.
            if !instances.iter().any(|instance| instance.stand_in) {
                if known.is_empty() {
                    return Err(node.error("no instance of this experiment has published results"));
                }
                node.choice("published method", &known)?;
            }
            node.text().map(str::to_owned)
        };
        if !node.is_map() {
            return each(node, |item| Ok((method(item)?, publishable(columns))));
        }
        let shown = |node| {
            measures(node, "published column", |measure| {
                Measure::PUBLISHED.contains(measure)
            })
        };
        node.entries()?
            .iter()
            .map(|(name, columns)| shown(columns).and_then(|columns| Ok((method(name)?, columns))))
            .collect()
    }

    fn instances(&self, node: &Node) -> Result<Vec<usize>, Error> {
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
