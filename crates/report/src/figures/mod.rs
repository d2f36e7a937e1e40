//! Builds the plots that the settings ask for, each with its caption.

mod convergence;
mod gains;
mod overview;

pub(crate) use convergence::convergence;

use crate::Error;
use crate::analysis::Analysis;
use crate::document::Figure;
use crate::plot::Canvas;
use crate::settings::PlotKind;
use crate::study::Study;

/// A plot shows this many settings at most.
const MOST_PANELS: usize = 12;
/// A panel shows this many methods at most, the best ones.
const MOST_CURVES: usize = 16;

/// The plots over all instances, of which the first leads the report. One that has nothing to show
/// is left out.
pub(crate) fn overview(analysis: &Analysis) -> Result<Vec<Figure>, Error> {
    let (settings, mut comparisons) = (analysis.settings, analysis.settings_compared());
    let cut = comparisons.len() > MOST_PANELS
        || comparisons.iter().any(|it| it.scores.len() > MOST_CURVES);
    comparisons.truncate(MOST_PANELS);
    let plots = overview::Plots {
        analysis,
        study: analysis.study,
        comparisons: &comparisons,
        cut,
    };
    let mut figures = Vec::new();
    if !comparisons.is_empty() {
        for kind in &settings.plots {
            figures.extend(match kind {
                PlotKind::Effects => gains::effects(analysis)?,
                PlotKind::Ablation => gains::ablation(analysis)?,
                PlotKind::Differences => gains::differences(analysis)?,
                PlotKind::Published => gains::published(analysis)?,
                PlotKind::Budgets => gains::budgets(analysis)?,
                PlotKind::HeatMap => plots.heat_map()?,
                PlotKind::Box => Some(plots.boxes()?),
                PlotKind::CriticalDifference => plots.critical_difference()?,
                PlotKind::TimeToTarget => Some(plots.time_to_target(settings.target_gap)?),
                PlotKind::Profile => plots.profile(settings.target_gap)?,
                PlotKind::Convergence | PlotKind::ConvergenceGrid => None,
            });
        }
    }
    Ok(figures)
}

/// A canvas whose remark names whatever limits the plot: stand-ins, missing runs, methods left out.
fn canvas(study: &Study, instances: &[usize], title: &str, cut: bool) -> Canvas {
    let remarks = [
        (
            study.has_stand_ins(instances),
            "Generated stand-ins, not the benchmark data.".to_owned(),
        ),
        (
            study.total().pending > 0,
            "Incomplete: some runs have no result yet.".to_owned(),
        ),
        (
            study.total().failed > 0,
            format!("Failed runs count with {}.", study.terms.failure_gap),
        ),
        (
            cut,
            format!(
                "Only the first settings and the best {MOST_CURVES} algorithms of each are shown."
            ),
        ),
    ];
    let remarks: Vec<String> = remarks
        .into_iter()
        .filter_map(|(applies, remark)| applies.then_some(remark))
        .collect();
    Canvas::new(title, &remarks.join(" "))
}

/// The positions of the smallest gaps that a panel has room for, in their own order.
fn shown(gaps: &[f64]) -> Vec<usize> {
    let mut positions = crate::stats::ascending_order(gaps);
    positions.truncate(MOST_CURVES);
    positions.sort_unstable();
    positions
}

/// The least and the greatest of the values; ones if there are none.
fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let ranges = values.into_iter().map(|value| (value, value));
    ranges
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or((1.0, 1.0))
}
