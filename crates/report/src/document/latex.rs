//! Writes a document, and each table by itself, as LaTeX that fits the line.

use super::latex_text::{escape, escape_within, width};
use super::{Block, Cell, Document, Table};

/// The widest table, in ems, that fits the report's page in `\scriptsize`. A wider one is split.
const PAGE: f64 = 63.0;
/// The space between two columns, in ems.
const GUTTER: f64 = 0.9;
/// A column of text wraps at this width, in ems.
const WRAP: f64 = 17.0;
/// A table of more lines is a `longtable`. A shorter one is a float, which two-column papers need.
const FLOAT_LINES: f64 = 32.0;
/// How much wider bold type is.
const BOLD: f64 = 1.17;

const PREAMBLE: &str = r"\documentclass[a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern}
\usepackage[margin=15mm,includefoot]{geometry}
\usepackage{booktabs,longtable,graphicx,float}
\floatplacement{table}{H}
\setlength{\LTcapwidth}{\linewidth}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6em}
\setlength{\emergencystretch}{12em}
\raggedbottom
\begin{document}
";

pub(crate) fn document(document: &Document) -> String {
    let mut parts = vec![format!("{PREAMBLE}{{\\raggedright\\LARGE\\bfseries {}\\par}}", escape(&document.title))];
    for block in &document.blocks {
        match block {
            Block::Heading(text) => parts.push(format!("\\section*{{{}}}", escape(text))),
            Block::Paragraph(text) => parts.push(escape(text)),
            Block::Warning(text) => parts.push(format!("\\textbf{{Note.}} {}", escape(text))),
            Block::Facts(facts) => {
                parts.extend(facts.iter().map(|(term, text)| format!("\\textbf{{{term}:}} {}", escape(text))));
            }
            Block::Table(table) => parts.push(format!("\\input{{tables/{}.tex}}", table.name)),
            Block::Figure(_) | Block::Gallery(_) => parts.extend(block.figures().into_iter().map(|figure| {
                format!(
                    "\\begin{{figure}}[H]\n\\centering\n\
                     \\includegraphics[width=0.9\\linewidth,height=0.8\\textheight,keepaspectratio]{{plots/{}.pdf}}\n\
                     \\caption{{{}}}\n\\end{{figure}}",
                    figure.name,
                    escape(&figure.caption)
                )
            })),
        }
    }
    parts.join("\n\n") + "\n\n\\end{document}\n"
}

pub(crate) fn table(table: &Table) -> String {
    let layout = Layout::of(table);
    let parts = layout.split();
    let mut out = "% Needs \\usepackage[T1]{fontenc} and \\usepackage{booktabs,longtable}.\n".to_owned();
    for (index, columns) in parts.iter().enumerate() {
        let (mut caption, mut label) = (escape(&table.caption), table.name.clone());
        if parts.len() > 1 {
            caption += &format!(" (part {} of {})", index + 1, parts.len());
        }
        if index > 0 {
            label += &format!(":{}", index + 1);
        }
        out += &layout.part(columns, &format!("\\caption{{{caption}}}\\label{{tab:{label}}}"));
    }
    out
}

/// A table with the width that each column needs, in ems.
struct Layout<'a> {
    table: &'a Table,
    widths: Vec<f64>,
}

fn cell_width(cell: &Cell) -> f64 {
    width(&cell.text) * if cell.bold { BOLD } else { 1.0 }
}

impl<'a> Layout<'a> {
    fn of(table: &'a Table) -> Self {
        let widths = table.columns.iter().enumerate().map(|(index, column)| {
            let sharers = Self::group_size(table, index) as f64;
            let shares = column.group.split(' ').map(|word| (width(word) + GUTTER) / sharers - GUTTER);
            let cells = table.all_rows().map(|row| cell_width(&row[index]));
            let needs = column.title.split(' ').map(width).chain(shares).chain(cells);
            // A heading wraps, but to no more than a few lines.
            needs.fold(width(&column.title) / 2.5, f64::max).min(WRAP)
        });
        Layout { table, widths: widths.collect() }
    }

    /// The number of neighbouring columns under this one's group heading, itself included.
    fn group_size(table: &Table, index: usize) -> usize {
        let ((before, after), group) = (table.columns.split_at(index), &table.columns[index].group);
        before.iter().rev().take_while(|it| it.group == *group).count()
            + after.iter().take_while(|it| it.group == *group).count()
    }

    fn span(&self, columns: &[usize]) -> f64 {
        columns.iter().map(|&column| self.widths[column] + GUTTER).sum()
    }

    fn groups<'b>(&'b self, columns: &'b [usize]) -> impl Iterator<Item = &'b [usize]> {
        columns.chunk_by(|&a, &b| self.table.columns[a].group == self.table.columns[b].group)
    }

    /// The columns of each part, the keys first. A group stays whole if it can.
    fn split(&self) -> Vec<Vec<usize>> {
        let all: Vec<usize> = (0..self.widths.len()).collect();
        let mut keys = &all[..self.table.keys];
        while self.span(keys) > PAGE - WRAP - GUTTER {
            keys = &keys[..keys.len() - 1];
        }
        let mut parts = vec![keys.to_vec()];
        for group in self.groups(&all[keys.len()..]) {
            let whole = self.span(keys) + self.span(group) <= PAGE;
            for piece in group.chunks(if whole { group.len() } else { 1 }) {
                match parts.last_mut() {
                    Some(part) if self.span(part) + self.span(piece) <= PAGE => part.extend(piece),
                    _ => parts.push([keys, piece].concat()),
                }
            }
        }
        parts
    }

    fn part(&self, columns: &[usize], caption: &str) -> String {
        let table = self.table;
        let mut fit = "\\small\n".to_owned();
        for size in [r"\footnotesize", r"\scriptsize", r"\tiny", r"\fontsize{4}{5}\selectfont"] {
            fit += &format!("\\ifdim {:.1}em>\\linewidth {size}\\fi\n", self.span(columns));
        }
        fit += &format!("\\setlength{{\\tabcolsep}}{{{}em}}\n", GUTTER / 2.0);
        let alignment: String = columns.iter().map(|&it| if table.columns[it].numeric { 'r' } else { 'l' }).collect();
        let head = self.head(columns);
        let mut body: String = table.rows.iter().map(|row| self.row(columns, row)).collect();
        if let Some(footer) = &table.footer {
            body += &format!("\\midrule\n{}", self.row(columns, footer));
        }
        let notes = format!("{{\\footnotesize\\raggedright {}\\par}}\n", escape(&table.notes.join(" ")));
        let lines =
            |row: &Vec<Cell>| columns.iter().map(|&it| (cell_width(&row[it]) / WRAP).ceil()).fold(1.0, f64::max);
        if table.all_rows().map(lines).sum::<f64>() <= FLOAT_LINES {
            return format!(
                "\\begin{{table}}\n\\centering\n{caption}\n\\smallskip\n{fit}\\begin{{tabular}}{{{alignment}}}\n\
                 {head}{body}\\bottomrule\n\\end{{tabular}}\\par\\smallskip\n{notes}\\end{{table}}\n"
            );
        }
        format!(
            "\\begingroup\n{fit}\\begin{{longtable}}{{{alignment}}}\n{caption}\\\\\n{head}\\endfirsthead\n\
             {head}\\endhead\n\\bottomrule\n\\endfoot\n{body}\\end{{longtable}}\n{notes}\\endgroup\n"
        )
    }

    fn head(&self, columns: &[usize]) -> String {
        let all = &self.table.columns;
        let mut out = "\\toprule\n".to_owned();
        if columns.iter().any(|&column| !all[column].group.is_empty()) {
            let (mut headings, mut rules, mut before) = (Vec::new(), String::new(), 0);
            for group in self.groups(columns) {
                let title = &all[group[0]].group;
                let text = boxed(title, self.span(group) - GUTTER, 'b', r"\centering");
                headings.push(format!("\\multicolumn{{{}}}{{c}}{{{text}}}", group.len()));
                if !title.is_empty() {
                    rules += &format!("\\cmidrule(lr){{{}-{}}}", before + 1, before + group.len());
                }
                before += group.len();
            }
            out += &format!("{} \\\\\n{rules}\n", headings.join(" & "));
        }
        let titles = columns.iter().map(|&column| {
            let side = if all[column].numeric { r"\raggedleft" } else { r"\raggedright" };
            boxed(&all[column].title, self.widths[column], 'b', side)
        });
        out + &titles.collect::<Vec<_>>().join(" & ") + " \\\\\n\\midrule\n"
    }

    fn row(&self, columns: &[usize], cells: &[Cell]) -> String {
        let texts = columns.iter().map(|&column| {
            let cell = &cells[column];
            let mut text = if cell_width(cell) > WRAP {
                boxed(&cell.text, WRAP, 't', r"\raggedright")
            } else if cell.value.is_some() {
                escape(&cell.text.replace('-', "−"))
            } else {
                escape(&cell.text)
            };
            if cell.bold {
                text = format!("\\textbf{{{text}}}");
            }
            if !cell.marks.is_empty() {
                // A mark takes no width, which keeps the digits aligned.
                text += &format!("\\rlap{{\\textsuperscript{{{}}}}}", escape(&cell.marks));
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
    format!("\\parbox[{anchor}]{{{room:.2}em}}{{{alignment}\\strut {}\\strut}}", escape_within(text, room + 1e-9))
}
