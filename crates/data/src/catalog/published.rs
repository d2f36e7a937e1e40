//! Tables of published results: those of the catalog, and a user's own.

use std::collections::HashMap;
use std::path::Path;

use crate::Error;
use crate::error::quoted;
use crate::formats::{Choice, Content, Numbers, Table, is_blank};

const FIGURES: [&str; 6] = ["best", "mean", "stdev", "seconds", "runs", "gap"];
const TEXTS: [&str; 6] = ["instance", "method", "sites", "source", "note", "status"];
const WANTED: &str = "a table of published results needs `instance` and `method`";

/// A result that someone else reported for an instance.
#[derive(Debug, Clone, PartialEq)]
pub struct Published {
    /// The algorithm, such as `cplex` or `abc-regional`.
    pub method: String,
    /// Where the figures come from.
    pub source: String,
    /// The best objective over the runs, as printed.
    pub best: Option<f64>,
    /// The mean objective.
    pub mean: Option<f64>,
    /// The standard deviation of the objective.
    pub stdev: Option<f64>,
    /// The time of a run, on the authors' machine.
    pub seconds: Option<f64>,
    /// What a reader should know, such as a misprint.
    pub note: Option<String>,
    /// Whether we hold the value to be unattainable or unproven.
    pub disputed: bool,
}

/// One row of a table of published results. [`Published`] is released and cannot gain fields, so
/// the further columns stand beside it.
#[derive(Debug, Clone, PartialEq)]
pub struct Citation {
    /// The name of the instance.
    pub instance: String,
    /// The figures that every release has.
    pub result: Published,
    /// Whether the best value is disputed or misprinted, and so is no best known value.
    pub is_doubted: bool,
    /// Half a unit in the last printed digit of the best value.
    pub rounding: f64,
    /// The number of runs behind the mean and the standard deviation.
    pub runs: Option<u64>,
    /// The gap in percent as the source prints it, by the source's own definition.
    pub gap: Option<f64>,
    /// The ids of the open sites, if the source gives its solution.
    pub sites: Vec<String>,
    /// The file and the line, as a message names them.
    pub place: String,
}

impl Citation {
    /// A citation that has no further columns.
    pub fn of(instance: &str, result: Published) -> Self {
        Self {
            instance: instance.to_owned(),
            is_doubted: result.disputed,
            place: result.source.clone(),
            result,
            rounding: 0.0,
            runs: None,
            gap: None,
            sites: Vec::new(),
        }
    }

    /// Reads a table of published results from a CSV file or a spreadsheet. Also gives the names of
    /// the columns that it has not read, if one of them may be a figure under another name.
    pub fn read_all(path: &Path) -> Result<(Vec<Self>, Vec<String>), Error> {
        let file = path.display().to_string();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        read(&file, Content::read(path, None, None)?, &name)
    }
}

/// Reads the text of one of the catalog's tables, which may have no rows.
pub(crate) fn parse(file: &str, text: &str) -> Result<Vec<Citation>, Error> {
    if text.trim().lines().count() < 2 {
        return Ok(Vec::new());
    }
    Ok(read(file, Content::text(text.to_owned()), file)?.0)
}

fn column_named(header: &[&str], name: &str) -> Option<usize> {
    header.iter().position(|it| it.eq_ignore_ascii_case(name))
}

/// `default_source` stands for the source of a row that names none.
fn read(
    file: &str,
    content: Content,
    default_source: &str,
) -> Result<(Vec<Citation>, Vec<String>), Error> {
    let only_sheet = Choice {
        sheet_flag: "sheet",
        layer_flag: "layer",
        crs_flag: "crs",
        ..Choice::default()
    };
    let table = content.table(file, only_sheet, |grid| {
        grid.under_header(WANTED, |header| {
            ["instance", "method"]
                .iter()
                .all(|name| column_named(header, name).is_some())
        })
    })?;
    let rows = Rows::new(&table)?;
    let (mut citations, mut first_rows) = (Vec::new(), HashMap::new());
    for row in 0..table.len() {
        let citation = rows.citation(row, default_source)?;
        let result = &citation.result;
        let key = [&citation.instance, &result.method, &result.source].map(String::clone);
        if let Some(first) = first_rows.insert(key, row) {
            let cause = format!(
                "{} on {} has a row already, on {}",
                quoted(&result.method),
                quoted(&citation.instance),
                table.place(first)
            );
            return Err(table.error(row, cause));
        }
        citations.push(citation);
    }
    Ok((citations, rows.unread_columns()))
}

/// Half a unit in the last digit of a `cell` that has this `value`. The count of digits holds under
/// any decimal mark, and keeps trailing zeros.
fn rounding(cell: &str, value: f64) -> f64 {
    let digits: String = cell.chars().filter(char::is_ascii_digit).collect();
    match digits.parse::<f64>() {
        Ok(units) if units > 0.0 && !cell.contains(['e', 'E']) => 0.5 * value.abs() / units,
        _ => 0.0,
    }
}

struct Rows<'a> {
    table: &'a Table,
    header: Vec<&'a str>,
    numbers: Numbers<'a>,
}

impl<'a> Rows<'a> {
    fn new(table: &'a Table) -> Result<Self, Error> {
        let header = table.header();
        let has = |name: &&str| column_named(&header, name).is_some();
        if !["best", "mean", "sites"].iter().any(has) {
            return Err(table.lacks("a table of published results needs `best` or `mean`"));
        }
        for (column, name) in header.iter().enumerate() {
            if !name.is_empty() && column_named(&header, name) != Some(column) {
                return Err(table.header_error(format!("two columns are called {}", quoted(name))));
            }
        }
        let figures: Vec<usize> = FIGURES
            .iter()
            .filter_map(|name| column_named(&header, name))
            .collect();
        Ok(Self {
            table,
            numbers: Numbers::without_option(table, &figures),
            header,
        })
    }

    /// The columns with unknown names, unless the table has every figure that a test needs.
    fn unread_columns(&self) -> Vec<String> {
        let has = |name: &&str| column_named(&self.header, name).is_some();
        if ["best", "mean", "stdev", "runs"].iter().all(has) {
            return Vec::new();
        }
        let known = [FIGURES, TEXTS].concat();
        let unknown = self
            .header
            .iter()
            .filter(|name| !name.is_empty() && column_named(&known, name).is_none());
        unknown.map(|name| name.to_string()).collect()
    }

    /// `None` if the table lacks the column, or the cell is empty.
    fn text(&self, row: usize, name: &str) -> Option<&'a str> {
        let cell = self.table.cell(row, column_named(&self.header, name)?);
        (!cell.is_empty()).then_some(cell)
    }

    fn required(&self, row: usize, name: &str) -> Result<String, Error> {
        let missing = || self.table.error(row, format!("`{name}` is missing"));
        self.text(row, name).map(str::to_owned).ok_or_else(missing)
    }

    /// Papers print a dash for a figure that they do not have.
    fn figure(&self, row: usize, name: &str) -> Result<Option<f64>, Error> {
        let Some(column) = column_named(&self.header, name) else {
            return Ok(None);
        };
        match self.table.cell(row, column) {
            cell if is_blank(cell) || cell == "–" || cell == "—" => Ok(None),
            // The objective of a custom problem may be negative.
            _ if ["gap", "best", "mean"].contains(&name) => self.numbers.get(row, column).map(Some),
            _ => self.numbers.non_negative(row, column).map(Some),
        }
    }

    fn citation(&self, row: usize, default_source: &str) -> Result<Citation, Error> {
        let status = self.text(row, "status").filter(|cell| !is_blank(cell));
        let status = status.map(str::to_lowercase);
        if let Some(status) = &status
            && !["disputed", "misprint"].contains(&status.as_str())
        {
            let cause = format!(
                "`status` is `disputed`, `misprint` or empty, and not {}",
                quoted(status)
            );
            return Err(self.table.error(row, cause));
        }
        let runs = self.figure(row, "runs")?;
        if runs.is_some_and(|runs| runs < 1.0 || runs.fract() != 0.0) {
            return Err(self
                .table
                .error(row, "`runs` must be a whole number of at least 1"));
        }
        let optional = |name| self.text(row, name).filter(|cell| !is_blank(cell));
        let sites = optional("sites").unwrap_or_default().split_whitespace();
        let best = self.figure(row, "best")?;
        let printed = self.text(row, "best").zip(best);
        Ok(Citation {
            instance: self.required(row, "instance")?,
            result: Published {
                method: self.required(row, "method")?,
                source: optional("source").unwrap_or(default_source).to_owned(),
                best,
                mean: self.figure(row, "mean")?,
                stdev: self.figure(row, "stdev")?,
                seconds: self.figure(row, "seconds")?,
                note: optional("note").map(str::to_owned),
                disputed: status.as_deref() == Some("disputed"),
            },
            is_doubted: status.is_some(),
            rounding: printed.map_or(0.0, |(cell, best)| rounding(cell, best)),
            runs: runs.map(|runs| runs as u64),
            gap: self.figure(row, "gap")?,
            sites: sites.map(str::to_owned).collect(),
            place: format!("{}, {}", self.table.file(), self.table.place(row)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rounding_of_a_best_value_is_that_of_its_last_printed_digit() {
        for (cell, expected) in [
            ("24,27", 0.005),
            ("31,00", 0.005),
            ("1.250,5", 0.05),
            ("900", 0.5),
            ("0,0125", 0.00005),
            ("0", 0.0),
            ("1e3", 0.0),
        ] {
            let rows = parse("file", &format!("instance;method;best\na;b;{cell}\n")).unwrap();
            assert!((rows[0].rounding - expected).abs() < 1e-12, "{cell}");
        }
    }
}
