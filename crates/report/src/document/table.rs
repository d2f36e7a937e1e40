//! A table as plain data: what it prints, and the keys by which settings and `numbers.json` name its
//! rows and columns.

use std::collections::BTreeSet;

use crate::measures::shortfall::Shortfall;
use crate::text;

const MISSING: &str = "–";

#[derive(Clone, Default)]
pub(crate) struct Table {
    /// The stem of its files.
    pub name: String,
    pub caption: String,
    pub columns: Vec<Column>,
    /// How many leading columns name a row. They are repeated when a wide table is split.
    pub keys: usize,
    /// Whether the groups are rivals. If the table is split, the columns of one title then stay
    /// together.
    pub rivals: bool,
    pub rows: Vec<Vec<Cell>>,
    /// A closing row, such as the averages, which sorting leaves in place.
    pub footer: Option<Vec<Cell>>,
    pub notes: Vec<String>,
    /// The notes that only explain some columns, each with the keys of those columns.
    pub column_notes: Vec<(&'static [&'static str], String)>,
    /// The figures that only the notes give, each with the parts of its key.
    pub noted_figures: Vec<(Vec<String>, Cell)>,
    /// Whether it has a row for each instance, and so leaves a long main page first.
    pub is_detail: bool,
    /// Whether it sums up the whole experiment, and so leaves a long main page last of the tables.
    pub is_summary: bool,
    /// Whether its LaTeX float is turned on its side.
    pub landscape: bool,
    /// The pieces of its text that are LaTeX already.
    pub latex: Vec<String>,
}

#[derive(Clone)]
pub(crate) struct Column {
    /// The heading that neighbouring columns share, in pieces, so that the name of an algorithm in
    /// it can be replaced.
    pub group: Vec<String>,
    pub title: String,
    pub numeric: bool,
    /// What the column measures, such as `mean-gap`.
    pub key: String,
    /// What tells it from the other columns of that key, such as an algorithm.
    pub scope: Vec<String>,
    pub side: Side,
}

/// Whose figures a column holds, in a table that sets ours beside published ones.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Neither,
    Published,
    Ours,
}

#[derive(Clone, Default)]
pub(crate) struct Cell {
    pub text: String,
    /// The figure, unrounded, by which a numeric column also sorts.
    pub value: Option<f64>,
    /// The decimals of `text`, if that is nothing but the value.
    pub decimals: Option<usize>,
    /// The named counts that `text` is made of, such as wins, ties and losses.
    pub counts: Vec<(&'static str, usize)>,
    /// What names the row in `numbers.json`, where that is not `text`.
    pub key: Option<String>,
    /// A test finds it significant.
    pub bold: bool,
    /// It is the best of its row, which no test stands behind.
    pub italic: bool,
    /// Signs that the table's notes explain.
    pub marks: String,
}

impl Table {
    pub(super) fn all_rows(&self) -> impl Iterator<Item = &Vec<Cell>> {
        self.rows.iter().chain(&self.footer)
    }

    pub(crate) fn all_rows_mut(&mut self) -> impl Iterator<Item = &mut Vec<Cell>> {
        self.rows.iter_mut().chain(&mut self.footer)
    }

    /// Adds a note that the table needs only while it has a column with one of these keys.
    pub(crate) fn explain(&mut self, keys: &'static [&'static str], note: impl Into<String>) {
        let note = note.into();
        self.notes.push(note.clone());
        self.column_notes.push((keys, note));
    }

    /// Keeps the columns at these positions, in this order, and the notes that they need.
    pub(crate) fn keep_columns(&mut self, positions: &[usize]) {
        self.columns = positions
            .iter()
            .map(|&at| self.columns[at].clone())
            .collect();
        for row in self.all_rows_mut() {
            *row = positions.iter().map(|&at| row[at].clone()).collect();
        }
        for (keys, note) in &self.column_notes {
            if !self
                .columns
                .iter()
                .any(|it| keys.contains(&it.key.as_str()))
            {
                self.notes.retain(|kept| kept != note);
            }
        }
    }

    /// Drops the columns of figures that hold only dashes.
    pub(crate) fn without_empty_columns(mut self) -> Table {
        let is_kept = |&column: &usize| {
            column < self.keys || self.all_rows().any(|row| row[column].text != MISSING)
        };
        let kept: Vec<usize> = (0..self.columns.len()).filter(is_kept).collect();
        self.keep_columns(&kept);
        self
    }

    pub(crate) fn has_mark(&self, mark: char) -> bool {
        self.all_rows()
            .flatten()
            .any(|cell| cell.marks.contains(mark))
    }

    /// The notes that no earlier table of a page has, and those that explain a mark.
    pub(super) fn unseen_notes(&self, seen: &mut BTreeSet<String>) -> Vec<String> {
        let cells = self.all_rows().flatten();
        let marks: BTreeSet<char> = cells.flat_map(|cell| cell.marks.chars()).collect();
        let is_needed = |note: &&String| {
            seen.insert(note.to_string()) || marks.iter().any(|&it| note.starts_with(it))
        };
        self.notes.iter().filter(is_needed).cloned().collect()
    }
}

impl Column {
    /// Its key is its title in small letters, unless [`keyed`](Self::keyed) gives another.
    pub(crate) fn text(title: &str) -> Self {
        Column {
            group: Vec::new(),
            title: title.to_owned(),
            numeric: false,
            key: title.to_lowercase(),
            scope: Vec::new(),
            side: Side::Neither,
        }
    }

    pub(crate) fn number(title: &str) -> Self {
        Column {
            numeric: true,
            ..Column::text(title)
        }
    }

    pub(crate) fn keyed(self, key: &str) -> Self {
        Column {
            key: key.to_owned(),
            ..self
        }
    }

    pub(crate) fn within(self, scope: &[&str]) -> Self {
        Column {
            scope: scope.iter().map(|part| part.to_string()).collect(),
            ..self
        }
    }

    pub(crate) fn under(self, pieces: &[&str]) -> Self {
        let pieces = pieces.iter().filter(|piece| !piece.is_empty());
        Column {
            group: pieces.map(|piece| piece.to_string()).collect(),
            ..self
        }
    }

    /// Empty if the column stands under no shared heading.
    pub(crate) fn group_heading(&self) -> String {
        self.group.concat()
    }
}

impl Cell {
    pub(crate) fn text(text: impl Into<String>) -> Self {
        Cell {
            text: text.into(),
            ..Cell::default()
        }
    }

    /// A dash stands for a missing value.
    pub(crate) fn number(value: Option<f64>, decimals: usize) -> Self {
        match value.filter(|value| value.is_finite()) {
            Some(value) => Cell {
                decimals: Some(decimals),
                ..Cell::text(text::fixed(value, decimals)).sorted_by(value)
            },
            None => Cell::missing(),
        }
    }

    pub(crate) fn count(count: usize) -> Self {
        Cell::number(Some(count as f64), 0)
    }

    pub(crate) fn missing() -> Self {
        Cell::text(MISSING)
    }

    /// Counts between slashes, such as 12/30.
    pub(crate) fn of_counts(counts: &[(&'static str, usize)]) -> Self {
        let texts: Vec<String> = counts.iter().map(|it| it.1.to_string()).collect();
        Cell {
            counts: counts.to_vec(),
            ..Cell::text(texts.join("/"))
        }
    }

    pub(crate) fn out_of(part: usize, whole: usize) -> Self {
        if whole == 0 {
            Cell::missing()
        } else {
            Cell::of_counts(&[("", part), ("of", whole)]).sorted_by(part as f64 / whole as f64)
        }
    }

    pub(crate) fn sorted_by(self, value: f64) -> Self {
        Cell {
            value: Some(value),
            ..self
        }
    }

    pub(crate) fn keyed(self, key: impl Into<String>) -> Self {
        Cell {
            key: Some(key.into()),
            ..self
        }
    }

    pub(crate) fn bold_if(self, bold: bool) -> Self {
        Cell { bold, ..self }
    }

    /// With the marks of the runs that it lacks.
    pub(crate) fn lacking(mut self, shortfall: Shortfall) -> Self {
        self.marks.extend(shortfall.marks());
        self
    }
}
