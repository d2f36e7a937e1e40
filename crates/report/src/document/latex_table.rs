//! Writes a table as LaTeX floats that fit a two-column paper, in type of 7 pt or more.
//!
//! Widths are in ems. The limits are those of the standard article class on A4, whose page is
//! narrower and shorter than those of the IEEE, ACM and Elsevier classes. In its fonts, an em at 7
//! pt is 8 pt wide.

use std::ops::Range;

use super::latex_text::{escape, escape_within, width};
use super::{Cell, Table};

/// The widest table that fits one column, and that fits both. A wider one is split.
const COLUMN: f64 = 27.5;
const PAGE: f64 = 56.5;
/// The space between two columns.
const GUTTER: f64 = 0.8;
/// A column of text wraps at the first width, or at the second if the table then has fewer parts.
const WRAP: f64 = 15.0;
const TIGHT_WRAP: f64 = 12.0;
/// The lines of rows and notes in one float, which leaves room on the page for its caption and
/// headings.
const FLOAT_LINES: f64 = 44.0;
/// LaTeX holds only so many floats back, so a very long table lets them out after every so many.
const WAITING_FLOATS: usize = 12;
/// How much wider bold type is.
const BOLD: f64 = 1.17;

pub(crate) fn table(table: &Table) -> String {
    let cell_widths = |column: usize| {
        table
            .all_rows()
            .map(|row| cell_width(&row[column]))
            .fold(0.0, f64::max)
    };
    let content: Vec<f64> = (0..table.columns.len()).map(cell_widths).collect();
    let [loose, tight] = [WRAP, TIGHT_WRAP].map(|wrap| {
        Layout {
            table,
            content: &content,
            wrap,
        }
        .split_columns()
    });
    let parts = if tight.len() < loose.len() {
        tight
    } else {
        loose
    };
    let notes = table.notes.join(" ");
    let mut floats: Vec<(&Part, Range<usize>)> = Vec::new();
    for part in &parts {
        let note_lines = if std::ptr::eq(part, &parts[parts.len() - 1]) {
            part.lines_of(&notes)
        } else {
            0.0
        };
        floats.extend(
            part.split_rows(note_lines.min(FLOAT_LINES / 2.0))
                .into_iter()
                .map(|rows| (part, rows)),
        );
    }

    let mut out = "% Needs \\usepackage[T1]{fontenc} and \\usepackage{booktabs}.\n".to_owned();
    for (index, (part, rows)) in floats.iter().enumerate() {
        let (mut caption, mut label) = (escape(&table.caption), table.name.clone());
        if floats.len() > 1 {
            caption += &format!(" (part {} of {})", index + 1, floats.len());
        }
        if index > 0 {
            label += &format!(":{}", index + 1);
        }
        let mut notes = if index + 1 == floats.len() && !notes.is_empty() {
            format!(
                "{{\\fontsize{{8}}{{9.5}}\\selectfont\\raggedright {}\\par}}\n",
                escape(&notes)
            )
        } else {
            String::new()
        };
        // Notes that would fill half the page follow the float as text.
        let overflow = if part.lines_of(&notes) > FLOAT_LINES / 2.0 {
            std::mem::take(&mut notes)
        } else {
            String::new()
        };
        let float = if part.span() <= COLUMN {
            "table"
        } else {
            "table*"
        };
        out += &format!(
            "\\begin{{{float}}}\n\
             \\centering\n\
             \\caption{{{caption}}}\\label{{tab:{label}}}\n\
             \\smallskip\n\
             {}\\smallskip\n\
             {notes}\\end{{{float}}}\n\
             {overflow}",
            part.tabular(rows.clone())
        );
        if (index + 1) % WAITING_FLOATS == 0 {
            out += "\\clearpage\n";
        }
    }
    out
}

fn cell_width(cell: &Cell) -> f64 {
    width(&cell.text) * if cell.bold { BOLD } else { 1.0 }
}

/// The widest piece of a heading that may break at spaces and after hyphens.
fn widest_word(heading: &str) -> f64 {
    heading
        .split(' ')
        .flat_map(|word| word.split_inclusive('-'))
        .map(width)
        .fold(0.0, f64::max)
}

struct Layout<'a> {
    table: &'a Table,
    /// The widest cell of each column.
    content: &'a [f64],
    wrap: f64,
}

/// The columns that stand in one float, in the order of the table, with their widths.
struct Part<'a> {
    table: &'a Table,
    columns: Vec<usize>,
    widths: Vec<f64>,
    wrap: f64,
}

impl<'a> Layout<'a> {
    fn part(&self, mut columns: Vec<usize>) -> Part<'a> {
        columns.sort_unstable();
        let all = &self.table.columns;
        let mut widths = Vec::new();
        for group in columns.chunk_by(|&a, &b| all[a].group == all[b].group) {
            // A heading wraps, but to no more than a few lines.
            let need = |heading: &str| widest_word(heading).max(width(heading) / 3.0);
            let own = |&column: &usize| {
                self.content[column]
                    .max(need(&all[column].title))
                    .min(self.wrap)
            };
            let span = group.iter().map(|column| own(column) + GUTTER).sum::<f64>() - GUTTER;
            let lack = (need(&all[group[0]].group).min(self.wrap) - span).max(0.0);
            widths.extend(
                group
                    .iter()
                    .map(|column| own(column) + lack / group.len() as f64),
            );
        }
        Part {
            table: self.table,
            columns,
            widths,
            wrap: self.wrap,
        }
    }

    fn fits(&self, columns: &[usize]) -> bool {
        self.part(columns.to_vec()).span() <= PAGE
    }

    /// The columns that belong together: those of one group or, where the groups are rivals, of one
    /// title.
    fn bundles(&self, columns: &[usize]) -> Vec<Vec<usize>> {
        let all = &self.table.columns;
        let together = |a: usize, b: usize| match (
            all[a].group.is_empty() || all[b].group.is_empty(),
            self.table.rivals,
        ) {
            (true, _) => false,
            (false, true) => all[a].title == all[b].title,
            (false, false) => all[a].group == all[b].group,
        };
        let mut bundles: Vec<Vec<usize>> = Vec::new();
        for &column in columns {
            match bundles
                .iter_mut()
                .find(|bundle| together(bundle[0], column))
            {
                Some(bundle) => bundle.push(column),
                None => bundles.push(vec![column]),
            }
        }
        bundles
    }

    /// Every part opens with the keys. A bundle stays whole if it can.
    fn split_columns(&self) -> Vec<Part<'a>> {
        let all: Vec<usize> = (0..self.content.len()).collect();
        let mut keys = &all[..self.table.keys];
        while self.part(keys.to_vec()).span() > PAGE - self.wrap - GUTTER {
            keys = &keys[..keys.len() - 1];
        }
        let mut parts = vec![keys.to_vec()];
        for bundle in self.bundles(&all[keys.len()..]) {
            let whole = self.fits(&[keys, &bundle].concat());
            for piece in bundle.chunks(if whole { bundle.len() } else { 1 }) {
                match parts.last_mut() {
                    Some(part) if self.fits(&[part, piece].concat()) => part.extend(piece),
                    _ => parts.push([keys, piece].concat()),
                }
            }
        }
        parts
            .into_iter()
            .map(|columns| self.part(columns))
            .collect()
    }
}

impl Part<'_> {
    fn span(&self) -> f64 {
        self.widths.iter().map(|width| width + GUTTER).sum()
    }

    fn lines_of(&self, text: &str) -> f64 {
        (1.1 * width(text) / if self.span() <= COLUMN { COLUMN } else { PAGE }).ceil()
    }

    /// Parts of about equal height, each with room for so many more lines. The footer counts as the
    /// last row.
    fn split_rows(&self, reserved: f64) -> Vec<Range<usize>> {
        // Wrapped text leaves the end of each line empty.
        let lines = |cell: &Cell| {
            if cell_width(cell) > self.wrap {
                (1.2 * cell_width(cell) / self.wrap).ceil()
            } else {
                1.0
            }
        };
        let height = |row: &Vec<Cell>| {
            self.columns
                .iter()
                .map(|&column| lines(&row[column]))
                .fold(1.0, f64::max)
        };
        let heights: Vec<f64> = self.table.all_rows().map(height).collect();
        let total: f64 = heights.iter().sum();
        let share = (total / (total / (FLOAT_LINES - reserved)).ceil()).ceil();
        let (mut parts, mut first, mut used) = (Vec::new(), 0, 0.0);
        for (row, height) in heights.iter().enumerate() {
            if used >= share {
                parts.push(first..row);
                (first, used) = (row, 0.0);
            }
            used += height;
        }
        parts.push(first..heights.len());
        parts
    }

    fn tabular(&self, rows: Range<usize>) -> String {
        let table = self.table;
        let alignment: String = self
            .columns
            .iter()
            .map(|&it| if table.columns[it].numeric { 'r' } else { 'l' })
            .collect();
        let mut body = String::new();
        for (index, row) in table.all_rows().enumerate().take(rows.end).skip(rows.start) {
            if index == table.rows.len() {
                body += "\\midrule\n";
            }
            body += &self.row(row);
        }
        // On a page narrower than any with two columns, the table reaches into both margins and
        // keeps its type.
        format!(
            "{{\\fontsize{{8}}{{9.5}}\\selectfont\n\
             \\ifdim {:.1}em>\\linewidth \\fontsize{{7}}{{8.5}}\\selectfont\\fi\n\
             \\ifdim\\textwidth<450pt \\leftskip=0pt plus 1fil minus 1fil \
             \\rightskip=\\leftskip\\fi\n\
             \\setlength{{\\tabcolsep}}{{{}em}}\n\
             \\begin{{tabular}}{{{alignment}}}\n\
             {}{body}\\bottomrule\n\
             \\end{{tabular}}\\par}}\n",
            self.span(),
            GUTTER / 2.0,
            self.head(),
        )
    }

    fn head(&self) -> String {
        let columns: Vec<_> = self
            .columns
            .iter()
            .map(|&it| &self.table.columns[it])
            .zip(&self.widths)
            .collect();
        let mut out = "\\toprule\n".to_owned();
        if columns.iter().any(|(column, _)| !column.group.is_empty()) {
            let (mut headings, mut rules, mut before) = (Vec::new(), String::new(), 0);
            for group in columns.chunk_by(|a, b| a.0.group == b.0.group) {
                let (title, span) = (
                    &group[0].0.group,
                    group.iter().map(|it| it.1 + GUTTER).sum::<f64>(),
                );
                let text = boxed(title, span - GUTTER, 'b', r"\centering");
                headings.push(format!("\\multicolumn{{{}}}{{c}}{{{text}}}", group.len()));
                if !title.is_empty() {
                    rules += &format!("\\cmidrule(lr){{{}-{}}}", before + 1, before + group.len());
                }
                before += group.len();
            }
            out += &format!("{} \\\\\n{rules}\n", headings.join(" & "));
        }
        let titles = columns.iter().map(|&(column, &room)| {
            boxed(
                &column.title,
                room,
                'b',
                if column.numeric {
                    r"\raggedleft"
                } else {
                    r"\raggedright"
                },
            )
        });
        out + &titles.collect::<Vec<_>>().join(" & ") + " \\\\\n\\midrule\n"
    }

    fn row(&self, cells: &[Cell]) -> String {
        let texts = self.columns.iter().map(|&column| {
            let cell = &cells[column];
            let mut text = if cell_width(cell) > self.wrap {
                boxed(&cell.text, self.wrap, 't', r"\raggedright")
            } else if cell.value.is_some() {
                escape(&cell.text.replace('-', "−"))
            } else {
                escape(&cell.text)
            };
            if cell.bold {
                text = format!("\\textbf{{{text}}}");
            } else if cell.italic {
                text = format!("\\textit{{{text}}}");
            }
            if !cell.marks.is_empty() {
                // A mark takes no width, which keeps the digits aligned. As a superscript it would
                // fall below 7 pt.
                text += &format!("\\rlap{{{}}}", escape(&cell.marks));
            }
            text
        });
        texts.collect::<Vec<_>>().join(" & ") + " \\\\\n"
    }
}

/// The text as it is if it fits in `room` ems, and else wrapped to that width.
fn boxed(text: &str, room: f64, anchor: char, alignment: &str) -> String {
    if width(text) <= room + 1e-9 {
        return escape(text);
    }
    format!(
        "\\parbox[{anchor}]{{{room:.2}em}}{{{alignment}\\strut {}\\strut}}",
        escape_within(text, room + 1e-9)
    )
}
