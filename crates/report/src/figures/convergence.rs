//! Convergence: the mean gap on a logarithmic scale against evaluations and seconds, over a network
//! and on one instance.

use rayon::prelude::*;

use super::{MOST_CURVES, canvas, extent, shown};
use crate::Error;
use crate::analysis::Analysis;
use crate::design::{Group, joined};
use crate::document::{Block, Figure};
use crate::plot::curves::{self, Curve, Panel};
use crate::plot::{Axis, Pen};
use crate::run::Cost;
use crate::settings::PlotKind;
use crate::study::Study;
use crate::text::{FileNames, capitalised, count};
use crate::traces::Progress;

/// The panels of one figure, which fill a page.
const SHEET: usize = 15;
/// The gap axis spans this factor at most.
const DEPTH: f64 = 1e5;

const EXPLANATION: &str = "\
    Each curve is the mean gap of the best solution so far, and a band spans the quartiles of an \
    instance's runs. A gap of zero lies on the lower edge. A run that ended by its own rule keeps \
    its last value, and a curve ends where a limit first cut one of its runs off.";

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
}

/// The section of the report, or nothing.
pub(crate) fn convergence(analysis: &Analysis) -> Result<Vec<Block>, Error> {
    let Analysis {
        study, settings, ..
    } = *analysis;
    let (each, leading) = (
        layouts(study, study.design.groups.iter()),
        layouts(study, study.design.leading_groups()),
    );
    let all: Vec<usize> = (0..study.plan.instances.len()).collect();
    let parts: Vec<(String, Vec<usize>)> = match &settings.breakdown {
        Some(tag) => study
            .by_tag(tag, &all)
            .into_iter()
            .map(|(value, part)| (format!("{tag} {value}"), part))
            .collect(),
        None => vec![(String::new(), all)],
    };
    let name = |instance: usize| study.plan.instances[instance].name.as_str();

    let (mut sheets, mut singles) = (Vec::new(), Vec::new());
    if settings.plots.contains(&PlotKind::Convergence) {
        let mut panels = Vec::new();
        for layout in &each {
            // The average over one instance would repeat that instance's own panel.
            let parts = parts
                .iter()
                .map(|(part, members)| (part, layout.drawable(study, members)))
                .filter(|it| it.1.len() > 1);
            panels.extend(parts.map(|(part, members)| {
                (
                    joined([Some(part.as_str()), Some(layout.title)])
                        + &aside(part, layout, members.len()),
                    layout,
                    members,
                )
            }));
        }
        sheets.push(Sheet {
            name: "mean".to_owned(),
            title: "Convergence, averaged over instances".to_owned(),
            panels,
        });
        for &instance in &settings.plot_instances {
            let panels = each
                .iter()
                .map(|layout| (layout.title.to_owned(), layout, vec![instance]))
                .collect();
            singles.push(Sheet {
                name: name(instance).to_owned(),
                title: format!("Convergence on {}", name(instance)),
                panels,
            });
        }
    }
    if settings.plots.contains(&PlotKind::ConvergenceGrid) {
        for (part, members) in &parts {
            for layout in &leading {
                let members = layout.drawable(study, members);
                for (index, chunk) in members.chunks(SHEET).enumerate() {
                    let number = (members.len() > SHEET).then(|| format!("part {}", index + 1));
                    let what = joined([
                        Some("each instance"),
                        Some(part.as_str()),
                        Some(layout.title),
                        number.as_deref(),
                    ]);
                    let panels = chunk
                        .iter()
                        .map(|&instance| (name(instance).to_owned(), layout, vec![instance]))
                        .collect();
                    sheets.push(Sheet {
                        title: format!("Convergence on {what}"),
                        name: what,
                        panels,
                    });
                }
            }
        }
    }

    let draw = |sheet: &Sheet| {
        Cost::ALL
            .iter()
            .filter_map(|&cost| sheet.draw(study, cost).transpose())
            .collect()
    };
    let mut drawn: Vec<Vec<Figure>> = sheets
        .par_iter()
        .chain(&singles)
        .map(draw)
        .collect::<Result<_, Error>>()?;
    let mut names = FileNames::default();
    for figure in drawn.iter_mut().flatten() {
        figure.name = names.claim(&figure.name);
    }
    let gallery = singles
        .into_iter()
        .map(|sheet| sheet.name)
        .zip(drawn.split_off(sheets.len()));
    let gallery: Vec<(String, Vec<Figure>)> =
        gallery.filter(|(_, figures)| !figures.is_empty()).collect();
    let mut blocks: Vec<Block> = drawn.into_iter().flatten().map(Block::Figure).collect();
    if !gallery.is_empty() {
        blocks.push(Block::Gallery(gallery));
    }
    if !blocks.is_empty() {
        blocks.insert(0, Block::Paragraph(EXPLANATION.to_owned()));
    }
    Ok(blocks)
}

/// The number of instances, for a panel that has no other title.
fn aside(part: &str, layout: &Layout, instances: usize) -> String {
    if part.is_empty() && layout.title.is_empty() {
        count(instances, "instance")
    } else {
        String::new()
    }
}

fn layouts<'a>(study: &Study, groups: impl Iterator<Item = &'a Group>) -> Vec<Layout<'a>> {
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
        for rival in &group.rivals {
            let method = &study.design.methods[rival[0]];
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
    /// `None` if it has no curve.
    fn draw(&self, study: &Study, cost: Cost) -> Result<Option<Figure>, Error> {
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
        if panels.is_empty() {
            return Ok(None);
        }
        let instances: Vec<usize> = self
            .panels
            .iter()
            .flat_map(|panel| panel.2.iter().copied())
            .collect();
        let scene = curves::draw(canvas(study, &instances, &self.title, cut), &panels)?;
        let (name, caption) = (
            format!("convergence-{}-{}", self.name, cost.unit()),
            format!("{}, against {}.", self.title, cost.unit()),
        );
        Figure::new(&name, &caption, scene).map(Some)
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
