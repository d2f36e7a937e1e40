//! Convergence: the mean gap on a logarithmic scale against evaluations and seconds, over a network
//! and on one instance.

use rayon::prelude::*;

use super::{MOST_CURVES, canvas, extent, shown};
use crate::Error;
use crate::analysis::Analysis;
use crate::document::Figure;
use crate::experiment::design::{Group, joined};
use crate::measures::run::Cost;
use crate::measures::traces::Progress;
use crate::plot::curves::{self, Curve, Panel};
use crate::plot::{Axis, Pen, Style};
use crate::settings::{PlotKind, PlotSpec};
use crate::study::Study;
use crate::text::{capitalised, count, list};

/// The panels of one sheet. They fill a page, where three stand side by side.
const SHEET: usize = 15;
/// The rows of panels that fill a page, in a narrower figure.
const NARROW_ROWS: usize = 3;
/// The gap axis spans this factor at most.
const DEPTH: f64 = 1e5;

pub(super) const EXPLANATION: &str = "Each curve is the mean gap of the best solution found so \
                                      far. In a plot of one instance, a band may show the \
                                      quartiles of the runs. A gap of zero is drawn on the lower \
                                      edge of the plot. A run that stopped by itself keeps its \
                                      final gap, and a curve ends where a limit first stopped one \
                                      of its runs.";

/// The curves that share a panel. Stop rules only cut the same runs short, so they share one.
struct Layout<'a> {
    title: &'a str,
    lines: Vec<Line<'a>>,
}

struct Line<'a> {
    label: String,
    pen: Pen,
    /// The rival under each stop rule. The one that runs longest is drawn.
    rivals: Vec<&'a [usize]>,
}

/// A figure before it is drawn.
struct Sheet<'a> {
    name: String,
    title: String,
    /// The title, layout and instances of each panel.
    panels: Vec<(String, &'a Layout<'a>, Vec<usize>)>,
    /// A sentence that ends the caption, with a space before it; empty if there is none.
    remark: String,
}

/// Figures under the name of their instance.
type Gallery = Vec<(String, Vec<Figure>)>;

/// The figures of a `convergence` or `convergence-grid` plot, and those of its single instances.
pub(super) fn draw(analysis: &Analysis, spec: &PlotSpec) -> Result<(Vec<Figure>, Gallery), Error> {
    let (study, is_grid) = (analysis.study, spec.kind == PlotKind::ConvergenceGrid);
    let layouts = if is_grid {
        layouts(analysis, study.design.leading_groups())
    } else {
        layouts(analysis, study.design.groups.iter())
    };
    let parts: Vec<(String, Vec<usize>)> = match &analysis.settings.breakdown {
        Some(tag) => study
            .by_tag(tag, &analysis.instances)
            .into_iter()
            .map(|(value, part)| (format!("{tag} {value}"), part))
            .collect(),
        None => vec![(String::new(), analysis.instances.clone())],
    };
    let (sheets, singles) = if is_grid {
        (grids(study, &layouts, &parts), Vec::new())
    } else {
        (
            vec![averages(study, &layouts, &parts)],
            singles(analysis, &layouts),
        )
    };

    let stem = spec.name.as_deref().unwrap_or("convergence");
    let mut drawn: Vec<Vec<Figure>> = sheets
        .par_iter()
        .chain(&singles)
        .map(|sheet| sheet.draw(study, stem, spec.style))
        .collect::<Result<_, Error>>()?;
    let names = singles.into_iter().map(|sheet| sheet.name);
    let gallery = names.zip(drawn.split_off(sheets.len())).collect();
    let mut figures: Vec<Figure> = drawn.into_iter().flatten().collect();
    for figure in &mut figures {
        figure.is_detail = is_grid;
    }
    Ok((figures, gallery))
}

/// A panel for each layout and each part of the instances.
fn averages<'a>(study: &Study, layouts: &'a [Layout], parts: &[(String, Vec<usize>)]) -> Sheet<'a> {
    let (mut panels, mut lone) = (Vec::new(), Vec::new());
    for layout in layouts {
        for (part, members) in parts {
            let members = layout.drawable(study, members);
            let title = joined([Some(part.as_str()), Some(layout.title)]);
            match members.len() {
                0 => {}
                // The average over one instance would repeat that instance's own panel.
                1 => lone.push(title),
                count => panels.push((title + &aside(part, layout, count), layout, members)),
            }
        }
    }
    let remark = if lone.is_empty() {
        String::new()
    } else {
        format!(
            " There is no panel for {}, where only one instance has runs; “plot_instances” draws \
             single instances.",
            list(lone)
        )
    };
    Sheet {
        name: "mean".to_owned(),
        title: "Convergence, averaged over instances".to_owned(),
        panels,
        remark,
    }
}

/// A sheet for each of the `plot_instances`.
fn singles<'a>(analysis: &Analysis, layouts: &'a [Layout]) -> Vec<Sheet<'a>> {
    let wanted = analysis.settings.plot_instances.iter();
    let sheet = |&instance: &usize| {
        let name = &analysis.study.plan.instances[instance].name;
        Sheet {
            name: name.clone(),
            title: format!("Convergence on {name}"),
            panels: layouts
                .iter()
                .map(|it| (it.title.to_owned(), it, vec![instance]))
                .collect(),
            remark: String::new(),
        }
    };
    wanted
        .filter(|it| analysis.instances.contains(it))
        .map(sheet)
        .collect()
}

/// Sheets with a panel for every instance.
fn grids<'a>(
    study: &Study,
    layouts: &'a [Layout],
    parts: &[(String, Vec<usize>)],
) -> Vec<Sheet<'a>> {
    let mut sheets = Vec::new();
    for (part, members) in parts {
        for layout in layouts {
            let members = layout.drawable(study, members);
            for (index, chunk) in members.chunks(SHEET).enumerate() {
                let number = (members.len() > SHEET).then(|| format!("part {}", index + 1));
                let what = joined([
                    Some("each instance"),
                    Some(part.as_str()),
                    Some(layout.title),
                    number.as_deref(),
                ]);
                let panel = |&it: &usize| (study.plan.instances[it].name.clone(), layout, vec![it]);
                sheets.push(Sheet {
                    title: format!("Convergence on {what}"),
                    name: what,
                    panels: chunk.iter().map(panel).collect(),
                    remark: String::new(),
                });
            }
        }
    }
    sheets
}

/// The number of instances, for a panel that has no other title.
fn aside(part: &str, layout: &Layout, instances: usize) -> String {
    if part.is_empty() && layout.title.is_empty() {
        count(instances, "instance")
    } else {
        String::new()
    }
}

fn layouts<'a>(analysis: &Analysis, groups: impl Iterator<Item = &'a Group>) -> Vec<Layout<'a>> {
    let mut layouts: Vec<Layout> = Vec::new();
    for group in groups {
        let at = layouts
            .iter()
            .position(|layout| layout.title == group.scope)
            .unwrap_or(layouts.len());
        if at == layouts.len() {
            layouts.push(Layout {
                title: &group.scope,
                lines: Vec::new(),
            });
        }
        for position in analysis.selection.rivals(&group.rivals) {
            let rival = &group.rivals[position];
            let method = &analysis.study.design.methods[rival[0]];
            let own_stop = method
                .stop
                .as_ref()
                .map(|stop| format!(", {stop}"))
                .unwrap_or_default();
            let label = method
                .short
                .strip_suffix(&own_stop)
                .unwrap_or(&method.short);
            match layouts[at]
                .lines
                .iter_mut()
                .find(|line| line.label == label)
            {
                Some(line) => line.rivals.push(rival),
                None => layouts[at].lines.push(Line {
                    label: label.to_owned(),
                    pen: method.pen,
                    rivals: vec![rival],
                }),
            }
        }
    }
    layouts
}

impl Line<'_> {
    fn has_run(&self, study: &Study, instance: usize) -> bool {
        self.rivals.iter().any(|rival| {
            rival
                .iter()
                .all(|&method| study.mean_gap(instance, method).is_some())
        })
    }

    fn progress(&self, study: &Study, instances: &[usize], cost: Cost) -> Option<Progress> {
        let average = |rival: &&[usize]| {
            let samples = instances
                .iter()
                .flat_map(|&on| rival.iter().map(move |&method| study.sample(on, method)));
            let parts: Option<Vec<&Progress>> = samples
                .map(|sample| sample?.progress[cost as usize].as_ref())
                .collect();
            Progress::average(&parts?)
        };
        self.rivals
            .iter()
            .filter_map(average)
            .max_by_key(|progress| *progress.steps().end())
    }
}

impl Layout<'_> {
    /// Those of the instances that all its started lines have run, so that their averages can be
    /// compared.
    fn drawable(&self, study: &Study, instances: &[usize]) -> Vec<usize> {
        let started: Vec<&Line> = self
            .lines
            .iter()
            .filter(|line| instances.iter().any(|&on| line.has_run(study, on)))
            .collect();
        let is_shared = |&instance: &usize| {
            !started.is_empty() && started.iter().all(|line| line.has_run(study, instance))
        };
        instances.iter().copied().filter(is_shared).collect()
    }
}

impl Sheet<'_> {
    /// For each cost, a figure, or several if the panels of a narrow one would not fit a page.
    fn draw(&self, study: &Study, stem: &str, style: Style) -> Result<Vec<Figure>, Error> {
        let instances: Vec<usize> = self
            .panels
            .iter()
            .flat_map(|it| it.2.iter().copied())
            .collect();
        let capacity = match curves::most_columns(style.width) {
            columns @ ..3 => columns * NARROW_ROWS,
            _ => SHEET,
        };
        let mut figures = Vec::new();
        for cost in Cost::ALL {
            let (panels, cut) = self.panels(study, cost);
            let name = format!("{stem}-{}-{}", self.name, cost.unit());
            let caption = format!("{}, against {}.{}", self.title, cost.unit(), self.remark);
            for panels in panels.chunks(capacity) {
                let canvas = canvas(study, style, &instances, &self.title, cut);
                figures.push(Figure::new(&name, &caption, curves::draw(canvas, panels)?)?);
            }
        }
        Ok(figures)
    }

    /// The panels that have a curve, and whether any panel or curve had no room.
    fn panels(&self, study: &Study, cost: Cost) -> (Vec<Panel>, bool) {
        let (mut panels, mut cut) = (Vec::new(), self.panels.len() > SHEET);
        for (title, layout, instances) in self.panels.iter().take(SHEET) {
            let lines = layout
                .lines
                .iter()
                .filter_map(|line| Some((line, line.progress(study, instances, cost)?)));
            let lines: Vec<(&Line, Progress)> = lines.collect();
            cut |= lines.len() > MOST_CURVES;
            let ends: Vec<f64> = lines
                .iter()
                .map(|(_, progress)| progress.gaps[progress.gaps.len() - 1])
                .collect();
            let curves: Vec<Curve> = shown(&ends)
                .into_iter()
                .map(|at| curve(lines[at].0, &lines[at].1))
                .collect();
            if !curves.is_empty() {
                panels.push(panel(title, curves, cost));
            }
        }
        (panels, cut)
    }
}

fn curve(line: &Line, progress: &Progress) -> Curve {
    let spent = || progress.steps().map(Progress::spent_at);
    let edge = |side: usize| {
        spent()
            .zip(&progress.quartiles)
            .map(|(x, ends)| (x, ends[side]))
            .collect::<Vec<_>>()
    };
    let band = edge(1)
        .into_iter()
        .chain(edge(0).into_iter().rev())
        .collect();
    Curve {
        band,
        ..Curve::new(
            &line.label,
            line.pen,
            spent().zip(progress.gaps.iter().copied()).collect(),
        )
    }
}

fn panel(title: &str, curves: Vec<Curve>, cost: Cost) -> Panel {
    let points = || curves.iter().flat_map(|curve| &curve.points);
    let (from, to) = extent(points().map(|point| point.0));
    let (least, most) = extent(points().map(|point| point.1).filter(|&gap| gap > 0.0));
    let x = Axis::log(&capitalised(cost.unit()), from / 1.1, to * 1.1);
    let y = Axis::log("Mean gap (%)", (least / 1.5).max(most / DEPTH), most * 1.3);
    Panel {
        title: title.to_owned(),
        curves,
        x,
        y,
    }
}
