//! Convergence on one instance: the median over seeds in its quartile band, against evaluations and seconds.

use super::{MOST_CURVES, MOST_PANELS, canvas, extent, shown};
use crate::Error;
use crate::document::Figure;
use crate::measure::Cost;
use crate::plot::curves::{self, Curve, Panel};
use crate::plot::{Axis, Point};
use crate::settings::{PlotKind, Settings};
use crate::stats::{quantile, sorted};
use crate::study::{Run, Sample, Study, TICK};

/// The points along a curve.
const STEPS: u32 = 48;

/// Both plots of each chosen instance that has runs, under the instance's name.
pub(crate) fn gallery(study: &Study, settings: &Settings) -> Result<Vec<(String, Vec<Figure>)>, Error> {
    let mut gallery = Vec::new();
    for &instance in settings.plot_instances.iter().filter(|_| settings.plots.contains(&PlotKind::Convergence)) {
        if study.known[instance].found.is_some() {
            let figures = [Cost::Evaluations, Cost::Seconds].map(|cost| figure(study, instance, cost));
            gallery.push((study.plan.instances[instance].name.clone(), figures.into_iter().collect::<Result<_, _>>()?));
        }
    }
    Ok(gallery)
}

fn figure(study: &Study, instance: usize, cost: Cost) -> Result<Figure, Error> {
    let mut groups: Vec<(&str, Vec<(usize, &Sample)>)> = Vec::new();
    let mut cut = false;
    for group in study.design.groups.iter().filter(|group| group.instances.contains(&instance)) {
        let samples = group.methods.iter().filter_map(|&method| Some((method, study.sample(instance, method)?)));
        let samples: Vec<_> = samples.filter(|(_, sample)| !sample.runs.is_empty()).collect();
        let gaps: Vec<f64> = samples.iter().filter_map(|(_, sample)| sample.summary.mean_gap).collect();
        cut |= samples.len() > MOST_CURVES || groups.len() == MOST_PANELS;
        if !samples.is_empty() && groups.len() < MOST_PANELS {
            groups.push((&group.title, shown(&gaps).into_iter().map(|at| samples[at]).collect()));
        }
    }
    let samples = || groups.iter().flat_map(|(_, samples)| samples).map(|(_, sample)| *sample);
    let runs = || samples().flat_map(|sample| &sample.runs);

    // Early solutions are so poor that the full range would flatten the differences at the end.
    let best = study.known[instance].best.unwrap_or_default();
    let worst_end = extent(samples().filter_map(|sample| quartiles(sample, cost, f64::INFINITY)[0])).0;
    let worst_start = extent(runs().filter_map(|run| run.trace.first()).map(|moment| moment.objective)).0;
    let floor = (best - (2.5 * (best - worst_end)).max(0.002 * best)).max(worst_start);
    let entry = |run: &Run| run.trace.iter().find(|it| it.objective >= floor).map_or(f64::INFINITY, |it| cost.of(it));
    let entries = samples().filter_map(|sample| quantile(&sorted(sample.runs.iter().map(entry)), 0.25));
    let from = (extent(entries).0 / 1.2).max(least(cost));
    let to = extent(runs().map(|run| end(run, cost))).1.max(from) * 1.1;

    let panels = groups.iter().map(|(title, samples)| {
        let curves = samples.iter().map(|&(method, sample)| {
            let (points, band) = follow(sample, cost, from, floor);
            let dots = points.len() == 1;
            Curve { band, dots, ..Curve::new(study.short(method), study.design.methods[method].pen, points) }
        });
        Panel { title: title.to_string(), curves: curves.chain([Curve::level("best known", best)]).collect() }
    });
    let name = &study.plan.instances[instance].name;
    let (axis, unit) = if cost == Cost::Seconds { ("Seconds", "seconds") } else { ("Evaluations", "evaluations") };
    let canvas = canvas(study, &[instance], &format!("Convergence on {name}"), cut);
    let (x, y) = (Axis::log(axis, from, to), Axis::linear("Best objective so far", floor, best));
    Ok(Figure {
        name: format!("convergence-{name}-{unit}"),
        caption: format!(
            "{name} against {unit}: the median over seeds, in the band between the quartiles. A run that has stopped \
             keeps its last value, and a curve ends with its longest run."
        ),
        scene: curves::draw(canvas, &panels.collect::<Vec<_>>(), &x, &y)?,
    })
}

/// The smallest cost that a logarithmic axis shows.
fn least(cost: Cost) -> f64 {
    if cost == Cost::Seconds { TICK } else { 1.0 }
}

fn end(run: &Run, cost: Cost) -> f64 {
    if cost == Cost::Seconds { run.seconds } else { run.evaluations as f64 }.max(least(cost))
}

/// The three quartiles of the best objective so far; `None` where too few runs have a solution yet.
fn quartiles(sample: &Sample, cost: Cost, spent: f64) -> [Option<f64>; 3] {
    let values = sorted(sample.runs.iter().map(|run| {
        let reached = run.trace.partition_point(|moment| cost.of(moment) <= spent);
        run.trace[..reached].last().map_or(f64::NEG_INFINITY, |moment| moment.objective)
    }));
    [0.25, 0.5, 0.75].map(|share| quantile(&values, share))
}

/// The median curve and the outline of its band. What lies below the floor is cut off.
fn follow(sample: &Sample, cost: Cost, from: f64, floor: f64) -> (Vec<Point>, Vec<Point>) {
    let to = extent(sample.runs.iter().map(|run| end(run, cost))).1.max(from);
    let spent = (0..STEPS).map(|step| from * libm::pow(to / from, f64::from(step) / f64::from(STEPS))).chain([to]);
    let steps: Vec<(f64, [Option<f64>; 3])> = spent.map(|spent| (spent, quartiles(sample, cost, spent))).collect();
    let line = |which: usize| steps.iter().filter_map(move |(spent, values)| Some((*spent, values[which]?)));
    let mut median: Vec<Point> = line(1).collect();
    median.drain(..median.partition_point(|point| point.1 < floor).saturating_sub(1));
    median.dedup();
    let inside = steps.iter().filter_map(|&(spent, [lower, _, upper])| {
        Some((spent, lower.unwrap_or(floor), upper.filter(|upper| *upper >= floor)?))
    });
    let lower = inside.clone().rev().map(|(spent, lower, _)| (spent, lower));
    (median, inside.map(|(spent, _, upper)| (spent, upper)).chain(lower).collect())
}
