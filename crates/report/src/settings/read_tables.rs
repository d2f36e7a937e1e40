//! Reads one entry of the `tables` of a `report:` block.

use coverlab_runner::Error;
use coverlab_runner::yaml::{Fields, Node};

use super::reader::{Reader, choose, each, measures, own_measures, set};
use super::table::{FACTS, TABLES, publishable};
use super::{PublishedRows, TableKind, TableSpec};
use crate::measures::measure::{MEASURES, Measure};
use crate::text::{distinct, has_latex};

const COMMON_KEYS: &[&str] = &[
    "kind",
    "name",
    "title",
    "note",
    "where",
    "algorithms",
    "columns",
    "digits",
    "headings",
    "latex",
    "landscape",
];
/// The keys of both kinds that have measures.
const MEASURE_KEYS: &[&str] = &["split_by", "average", "published_rows"];
const RESULTS_KEYS: &[&str] = &["tags", "instance_columns", "published"];
const GROUPED_KEYS: &[&str] = &["by", "improvement_of", "columns_where"];

/// The keys of the columns that name a row, apart from tags.
const ROW_NAMES: [&str; 8] = [
    "instance",
    "algorithm",
    "against",
    "setting",
    "change",
    "factor",
    "with",
    "budget",
];
const MOST_DIGITS: u64 = 9;

impl Reader<'_> {
    /// `measures` are those of a results table that names none.
    pub(super) fn table(
        &self,
        node: &Node,
        measures: &[Measure],
        notices: &mut Vec<String>,
    ) -> Result<TableSpec, Error> {
        let all_keys = [COMMON_KEYS, MEASURE_KEYS, RESULTS_KEYS, GROUPED_KEYS].concat();
        let named = if node.is_map() {
            node.fields(&all_keys)?.require("kind")?
        } else {
            node
        };
        let (name, kind) = choose(named, "table", &TABLES)?;
        let mut table = TableSpec::standard(
            self.plan,
            self.design,
            self.literature,
            (name, kind),
            measures,
        );
        if kind == TableKind::Agreement {
            let names = self
                .design
                .methods
                .iter()
                .flat_map(|it| it.published_names());
            table.published = names.map(|name| (name.to_owned(), Vec::new())).collect();
        }
        if node.is_map() {
            let fields = node.fields(&match kind {
                TableKind::Results => [COMMON_KEYS, MEASURE_KEYS, RESULTS_KEYS].concat(),
                TableKind::Grouped => [COMMON_KEYS, MEASURE_KEYS, GROUPED_KEYS].concat(),
                _ => COMMON_KEYS.to_vec(),
            })?;
            self.read_content(&mut table, &fields)?;
            self.read_form(&mut table, &fields)?;
            if fields.get("latex").is_none() && table.own_texts().any(|it| has_latex_command(it)) {
                notices.push(format!(
                    "The text of the table “{}” looks like LaTeX, and is printed as typed. Add \
                     “latex: true” to the table to typeset it, or “latex: false” to keep it so.",
                    table.name
                ));
            }
        } else if kind == TableKind::Grouped {
            return Err(
                node.error("a grouped table needs `by`, as in {kind: grouped, by: [radius]}")
            );
        }
        if kind == TableKind::Effects {
            self.add_factorial(&mut table.selection, node)?;
        }
        Ok(table)
    }

    /// Reads which rows and columns the table has.
    fn read_content(&self, table: &mut TableSpec, fields: &Fields) -> Result<(), Error> {
        table.selection = self.selection(fields)?;
        if table.kind.has_measures() {
            set(&mut table.measures, fields.get("columns"), |node| {
                own_measures(node, self.plan)
            })?;
        } else {
            let keys = self.column_keys(table.kind);
            set(&mut table.columns, fields.get("columns"), |node| {
                each(node, |it| Ok(keys[it.choice("column", &keys)?].to_owned())).map(Some)
            })?;
        }
        set(&mut table.split_by, fields.get("split_by"), |node| {
            self.tag(node).map(Some)
        })?;
        set(&mut table.average, fields.get("average"), Node::flag)?;
        for (_, shown) in &mut table.published {
            *shown = publishable(&table.measures);
        }
        set(&mut table.published, fields.get("published"), |node| {
            self.published(node, &table.measures)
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
        if table.kind == TableKind::Grouped {
            let by = fields.require("by")?;
            table.tags = each(by, |item| self.tag(item))?;
            if table.tags.is_empty() {
                return Err(by.error("`by` needs a tag"));
            }
        }
        set(
            &mut table.published_rows,
            fields.get("published_rows"),
            |node| published_rows(node, &table.tags).map(Some),
        )
    }

    /// Reads how the table is named and printed.
    fn read_form(&self, table: &mut TableSpec, fields: &Fields) -> Result<(), Error> {
        set(&mut table.name, fields.get("name"), |node| {
            node.text().map(str::to_owned)
        })?;
        table.title = fields.text("title")?.map(|it| it.trim().to_owned());
        table.note = fields.text("note")?.map(|it| it.trim().to_owned());
        set(&mut table.latex, fields.get("latex"), Node::flag)?;
        set(&mut table.landscape, fields.get("landscape"), Node::flag)?;

        let mut keys = self.column_keys(table.kind);
        for measure in table.measures.iter().filter(|_| table.kind.has_measures()) {
            if let Measure::Recorded(name) = measure {
                keys.push(name);
            }
        }
        match fields.get("digits") {
            Some(node) if node.is_map() => {
                for (key, count) in node.entries()? {
                    let key = keys[key.choice("column", &keys)?].to_owned();
                    table.column_digits.push((key, digits(count)?));
                }
            }
            Some(node) => table.digits = Some(digits(node)?),
            None => {}
        }

        let mut names = [&keys[..], &ROW_NAMES].concat();
        for method in &self.design.methods {
            names.extend([method.short.as_str(), &method.name]);
        }
        names.extend(table.published.iter().map(|(method, _)| method.as_str()));
        names.extend(self.literature.sources());
        names.extend(self.tags());
        let names = distinct(names);
        let mut own_texts =
            Vec::from_iter(["title", "note"].iter().filter_map(|key| fields.get(key)));
        for (name, heading) in fields.get("headings").map_or(Ok(&[][..]), Node::entries)? {
            if !self.has_stand_ins() {
                name.choice("column, algorithm or source", &names)?;
            }
            let texts = (name.text()?.to_owned(), heading.text()?.to_owned());
            table.headings.push(texts);
            own_texts.push(heading);
        }
        for node in own_texts.into_iter().filter(|_| table.latex) {
            if let Some(fault) = latex_fault(node.text()?) {
                return Err(node.error(format!("this LaTeX {fault}")));
            }
        }
        Ok(())
    }

    /// Stand-ins carry no published results, so the name of a method or a source cannot be checked.
    fn has_stand_ins(&self) -> bool {
        self.plan.instances.iter().any(|it| it.stand_in)
    }

    /// The keys of all the columns of figures that a kind of table can have in this experiment.
    fn column_keys(&self, kind: TableKind) -> Vec<&str> {
        let mut keys = kind.column_keys();
        if kind.has_measures() {
            keys.extend(MEASURES.iter().map(|(key, ..)| key));
        }
        if kind == TableKind::Allocations {
            keys.extend(
                self.design
                    .methods
                    .iter()
                    .filter_map(|it| it.allocation.as_deref()),
            );
        }
        distinct(keys)
    }

    fn published(
        &self,
        node: &Node,
        columns: &[Measure],
    ) -> Result<Vec<(String, Vec<Measure>)>, Error> {
        const OWN_FILE: &str = "for results of your own choice, name their file with `published: \
                                FILE` directly under `report`";
        let known = self.literature.methods();
        let method = |node: &Node| {
            let name = node.text()?;
            if known.contains(&name) || self.has_stand_ins() {
                return Ok(name.to_owned());
            }
            let lack = match coverlab_solver::nearest_name(name, known.iter().copied()) {
                _ if known.is_empty() => {
                    "no instance of this experiment has published results".into()
                }
                nearest => format!(
                    "unknown published method `{name:.80}`{} (valid: {})",
                    nearest
                        .map(|it| format!("; did you mean `{it}`?"))
                        .unwrap_or_default(),
                    known.join(", ")
                ),
            };
            Err(node.error(format!("{lack}; {OWN_FILE}")))
        };
        if !node.is_map() {
            return each(node, |item| Ok((method(item)?, publishable(columns))));
        }
        let shown = |node| measures(node, "published column", |it| it.can_be_published());
        node.entries()?
            .iter()
            .map(|(name, columns)| shown(columns).and_then(|columns| Ok((method(name)?, columns))))
            .collect()
    }
}

/// Stricter than [`has_latex`], since a plain text may well have a `$` or a dash.
fn has_latex_command(text: &str) -> bool {
    let mut after_backslashes = text.split('\\').skip(1);
    after_backslashes.any(|rest| rest.starts_with(|c: char| c.is_ascii_alphabetic()))
}

/// The slips that would stop pdflatex far from their cause, or print nonsense.
fn latex_fault(text: &str) -> Option<&'static str> {
    if text.contains(|c: char| c.is_control() && c != '\n') {
        return Some(
            "has a control character, which YAML makes of a backslash in double quotes; put the \
             text in single quotes",
        );
    }
    if !has_latex(text) {
        return None;
    }
    let (mut chars, mut unescaped) = (text.chars(), String::new());
    while let Some(c) = chars.next() {
        if c == '\\' {
            chars.next();
        } else {
            unescaped.push(c);
        }
    }
    let count = |c: char| unescaped.matches(c).count();
    if count('%') > 0 {
        Some("has a `%`, which starts a comment; write `\\%`")
    } else if count('$') % 2 == 1 {
        Some("has a `$` that is never closed")
    } else if count('{') != count('}') {
        Some("has braces that do not pair up")
    } else {
        None
    }
}

fn digits(node: &Node) -> Result<usize, Error> {
    match node.count() {
        Ok(count @ ..=MOST_DIGITS) => Ok(count as usize),
        _ => Err(node.error(format!(
            "`digits` is a whole number from 0 to {MOST_DIGITS}"
        ))),
    }
}

/// `tags` name the rows of the table.
fn published_rows(node: &Node, tags: &[String]) -> Result<PublishedRows, Error> {
    if tags.is_empty() {
        return Err(node.error("`published_rows` needs `tags`, by whose values its rows meet ours"));
    }
    let fields = node.fields(&["source", "columns", "rows"])?;
    let mut columns = Vec::new();
    for (key, heading) in fields.require("columns")?.entries()? {
        columns.push((key.text()?.to_owned(), heading.text()?.to_owned()));
    }
    let mut rows = Vec::new();
    for row in fields.require("rows")?.items() {
        if row.items().len() != tags.len() + columns.len() {
            return Err(row.error(format!(
                "a published row is a list of its {} and then a figure for each of the {} columns",
                tags.join(", "),
                columns.len()
            )));
        }
        let (names, figures) = row.items().split_at(tags.len());
        for figure in figures {
            if figure.text()? != "-" {
                figure.number()?;
            }
        }
        let texts = |nodes: &[Node]| -> Result<Vec<String>, Error> {
            nodes
                .iter()
                .map(|it| it.text().map(str::to_owned))
                .collect()
        };
        rows.push((texts(names)?, texts(figures)?));
    }
    Ok(PublishedRows {
        source: fields.require("source")?.text()?.to_owned(),
        columns,
        rows,
    })
}
