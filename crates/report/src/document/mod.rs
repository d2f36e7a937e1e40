//! A report as plain data, and its three writers. All text here is literal: each writer escapes it.

pub(crate) mod html;
pub(crate) mod latex;
mod latex_table;
mod latex_text;
pub(crate) mod markdown;

use std::collections::BTreeSet;

use crate::plot::Scene;
use crate::shortfall::Shortfall;
use crate::{Error, text};

const MISSING: &str = "–";

pub(crate) struct Document {
    pub title: String,
    pub blocks: Vec<Block>,
}

pub(crate) enum Block {
    Heading(String),
    Paragraph(String),
    Warning(String),
    /// Terms with their values.
    Facts(Vec<(&'static str, String)>),
    Table(Table),
    Figure(Figure),
    /// Figures under the name of their instance. The HTML page shows one instance at a time.
    Gallery(Vec<(String, Vec<Figure>)>),
}

pub(crate) struct Figure {
    /// The stem of its files.
    pub name: String,
    pub caption: String,
    pub scene: Scene,
    pub svg: String,
}

#[derive(Default)]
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
}

#[derive(Clone)]
pub(crate) struct Column {
    /// The heading that neighbouring columns share, or empty.
    pub group: String,
    pub title: String,
    pub numeric: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Cell {
    pub text: String,
    /// What a numeric column sorts by.
    pub value: Option<f64>,
    /// A test finds it significant.
    pub bold: bool,
    /// It is the best of its row, which no test stands behind.
    pub italic: bool,
    /// Signs that the table's notes explain.
    pub marks: String,
}

impl Document {
    /// A section with no blocks is left out.
    pub(crate) fn add_section(&mut self, heading: &str, blocks: Vec<Block>) {
        if !blocks.is_empty() {
            self.blocks.push(Block::Heading(heading.to_owned()));
            self.blocks.extend(blocks);
        }
    }

    pub(crate) fn tables(&self) -> impl Iterator<Item = &Table> {
        self.blocks.iter().filter_map(|block| {
            if let Block::Table(table) = block {
                Some(table)
            } else {
                None
            }
        })
    }

    /// A table that stands alone needs all its notes, but a reader of the whole report needs each
    /// once. Those that explain a mark stay.
    pub(crate) fn drop_repeated_notes(&mut self) {
        let mut seen = BTreeSet::new();
        for block in &mut self.blocks {
            if let Block::Table(table) = block {
                let marks: BTreeSet<char> = table
                    .all_rows()
                    .flatten()
                    .flat_map(|cell| cell.marks.chars())
                    .collect();
                table.notes.retain(|note| {
                    seen.insert(note.clone()) || marks.iter().any(|&it| note.starts_with(it))
                });
            }
        }
    }

    pub(crate) fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.blocks.iter().flat_map(Block::figures)
    }
}

impl Figure {
    pub(crate) fn new(name: &str, caption: &str, scene: Scene) -> Result<Figure, Error> {
        Ok(Figure {
            name: name.to_owned(),
            caption: caption.to_owned(),
            svg: scene.to_svg()?,
            scene,
        })
    }
}

impl Block {
    fn figures(&self) -> Vec<&Figure> {
        match self {
            Block::Figure(figure) => vec![figure],
            Block::Gallery(instances) => {
                instances.iter().flat_map(|(_, figures)| figures).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Table {
    fn all_rows(&self) -> impl Iterator<Item = &Vec<Cell>> {
        self.rows.iter().chain(&self.footer)
    }

    /// Drops the columns of figures that hold only dashes.
    pub(crate) fn without_empty_columns(mut self) -> Table {
        for column in (self.keys..self.columns.len()).rev() {
            if self.all_rows().all(|row| row[column].text == MISSING) {
                self.columns.remove(column);
                for row in self.rows.iter_mut().chain(&mut self.footer) {
                    row.remove(column);
                }
            }
        }
        self
    }

    pub(crate) fn has_mark(&self, mark: char) -> bool {
        self.all_rows()
            .flatten()
            .any(|cell| cell.marks.contains(mark))
    }
}

impl Column {
    pub(crate) fn text(title: &str) -> Self {
        Column {
            group: String::new(),
            title: title.to_owned(),
            numeric: false,
        }
    }

    pub(crate) fn number(title: &str) -> Self {
        Column {
            numeric: true,
            ..Column::text(title)
        }
    }

    pub(crate) fn under(self, group: &str) -> Self {
        Column {
            group: group.to_owned(),
            ..self
        }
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
        let value = value.filter(|value| value.is_finite());
        Cell {
            value,
            ..Cell::text(
                value.map_or_else(|| MISSING.to_owned(), |value| text::fixed(value, decimals)),
            )
        }
    }

    pub(crate) fn count(count: usize) -> Self {
        Cell::number(Some(count as f64), 0)
    }

    pub(crate) fn missing() -> Self {
        Cell::text(MISSING)
    }

    /// Such as 12/30.
    pub(crate) fn out_of(part: usize, whole: usize) -> Self {
        if whole == 0 {
            Cell::missing()
        } else {
            Cell::text(format!("{part}/{whole}")).sorted_by(part as f64 / whole as f64)
        }
    }

    pub(crate) fn sorted_by(self, value: f64) -> Self {
        Cell {
            value: Some(value),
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
