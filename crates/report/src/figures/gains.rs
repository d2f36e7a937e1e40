//! The plots of gains: on each instance, against published means, by change, by factor and by
//! budget.

use super::{MOST_PANELS, canvas, extent};
use crate::Error;
use crate::analysis::agreement::Agreement;
use crate::analysis::effects::Scope;
use crate::analysis::{Analysis, Duel};
use crate::document::Figure;
use crate::measures::run::Cost;
use crate::plot::curves::{self, Curve, Panel};
use crate::plot::rows::{self, Mark, Row};
use crate::plot::{Axis, Canvas, Colour, Key, Marker, Pen, Scene, Style};
use crate::stats::{Estimate, sorted};
use crate::text::{WILCOXON, capitalised, count, distinct};

/// With more instances than this, they are sorted along a curve in place of having a row each.
const MOST_ROWS: usize = 80;
const MOST_SERIES: usize = 7;
const INK: Pen = Pen {
    colour: Colour::INK,
    width: 1.6,
    marker: Marker::Diamond,
};
const GAIN_AXIS: &str = "Gain in mean gap (percentage points); more is better";

/// Explains the marks of a plot of effects.
fn marks(test: &str) -> String {
    format!(
        "A dot is the mean gain, a line its 95% interval, and a tick the gain on one instance. A \
         dot is filled if {test} finds the gain significant."
    )
}

/// A value on each of some instances.
struct Series {
    label: String,
    pen: Pen,
    /// By ascending instance.
    values: Vec<(usize, f64)>,
    /// The instances whose marker is pale.
    pale: Vec<usize>,
}

impl Series {
    fn of(label: &str, pen: Pen, instances: &[usize], gain: &Estimate) -> Series {
        Series {
            label: label.to_owned(),
            pen,
            values: instances.iter().copied().zip(gain.values.clone()).collect(),
            pale: Vec::new(),
        }
    }

    fn on(&self, instance: usize) -> Option<(f64, Pen)> {
        let position = self
            .values
            .binary_search_by_key(&instance, |it| it.0)
            .ok()?;
        let pen = if self.pale.contains(&instance) {
            self.pen.paler()
        } else {
            self.pen
        };
        Some((self.values[position].1, pen))
    }
}

fn instances_of(series: &[Series]) -> Vec<usize> {
    let values = series.iter().flat_map(|series| &series.values);
    distinct(values.map(|it| it.0))
}

/// A row for each instance, by the parts of the report, and then the closing rows.
fn on_each_instance(
    analysis: &Analysis,
    style: Style,
    title: &str,
    series: &[Series],
    closing: Vec<Row>,
    axis: &str,
) -> Result<Scene, Error> {
    let study = analysis.study;
    let mut instances = instances_of(series);
    instances.sort_unstable();
    let mut canvas = canvas(study, style, &instances, title, false);
    if instances.len() > MOST_ROWS {
        return sorted_curves(canvas, series, axis);
    }
    if series.len() > 1 {
        canvas.legend(
            series
                .iter()
                .map(|series| (series.label.as_str(), Key::Marker(series.pen))),
        );
    }
    let row = |&instance: &usize| {
        Row::new(
            &study.plan.instances[instance].name,
            Mark::Dots(series.iter().filter_map(|it| it.on(instance)).collect()),
        )
    };
    let mut rows = Vec::new();
    match &analysis.settings.breakdown {
        Some(tag) => {
            for (value, members) in study.by_tag(tag, &instances) {
                rows.push(Row::new(
                    format!("{} {value}", capitalised(tag)),
                    Mark::Heading,
                ));
                rows.extend(members.iter().map(row));
            }
        }
        None => rows.extend(instances.iter().map(row)),
    }
    rows.extend(closing);
    rows::draw(canvas, &rows, axis)
}

fn sorted_curves(mut canvas: Canvas, series: &[Series], axis: &str) -> Result<Scene, Error> {
    canvas.explain(axis);
    let curves = series.iter().map(|series| {
        let values = sorted(series.values.iter().map(|it| it.1));
        let share = |rank: usize| 100.0 * (rank as f64 + 0.5) / values.len() as f64;
        Curve::new(
            &series.label,
            series.pen,
            values
                .iter()
                .enumerate()
                .map(|(rank, &it)| (share(rank), it))
                .collect(),
        )
    });
    let (low, high) = extent(
        series
            .iter()
            .flat_map(|series| &series.values)
            .map(|it| it.1)
            .chain([0.0]),
    );
    let (x, y) = (
        Axis::linear("Instances, in ascending order (%)", 0.0, 100.0),
        Axis::linear("Difference", low, high),
    );
    let curves = [Curve::level(0.0)].into_iter().chain(curves).collect();
    curves::draw(
        canvas,
        &[Panel {
            title: String::new(),
            curves,
            x,
            y,
        }],
    )
}

/// The leading pair in each setting where it meets or, in a single setting, the leader against each
/// rival.
pub(super) fn differences(analysis: &Analysis, style: Style) -> Result<Option<Figure>, Error> {
    let study = analysis.study;
    let Some(lead) = analysis.lead() else {
        return Ok(None);
    };
    let (comparison, name) = (lead.comparison, study.short(lead.first.method));
    let settings = analysis.settings_compared().into_iter();
    let rematches: Vec<Duel> = settings
        .filter_map(|it| analysis.rematch(&lead, it))
        .take(MOST_SERIES)
        .collect();

    let (mut gains, mut rival) = (Vec::new(), study.short(lead.second.method));
    if rematches.len() > 1 {
        for (number, duel) in rematches.into_iter().enumerate() {
            gains.push((
                duel.comparison.group.title.as_str(),
                Pen::numbered(number),
                duel.comparison,
                duel.gain,
            ));
        }
        if comparison.group.is_pool {
            gains.push((&comparison.group.title, INK, comparison, lead.gain.clone()));
        }
    } else {
        let first = comparison.position(lead.first.method).unwrap_or_default();
        for other in comparison
            .order()
            .into_iter()
            .filter(|&other| other != first)
            .take(MOST_SERIES)
        {
            let method = comparison.scores[other].method;
            gains.push((
                study.short(method),
                study.design.methods[method].pen,
                comparison,
                comparison.gain(first, other),
            ));
        }
        rival = if gains.len() > 1 {
            "each other algorithm"
        } else {
            rival
        };
    }
    let series: Vec<Series> = gains
        .iter()
        .map(|it| Series::of(it.0, it.1, &it.2.instances, &it.3))
        .collect();
    let mut closing = vec![Row::new("Mean gain", Mark::Heading)];
    closing.extend(
        gains
            .into_iter()
            .map(|(label, pen, _, gain)| Row::new(label, Mark::Mean(gain, pen))),
    );

    let title = format!("Gain of {name} over {rival}, on each instance");
    let axis = format!("Gain in mean gap (percentage points); above zero, {name} is better");
    let scene = on_each_instance(analysis, style, &title, &series, closing, &axis)?;
    let mut caption = format!(
        "How much smaller the mean gap of {name} is than that of {rival}, on each instance."
    );
    if instances_of(&series).len() <= MOST_ROWS {
        caption += &format!(
            " Under “Mean gain”, a line shows the 95% interval if the sample is large enough, and \
             a dot is filled if {} finds the gain significant.",
            study.test_name()
        );
    }
    Figure::new("differences", &caption, scene).map(Some)
}

pub(super) fn published(analysis: &Analysis, style: Style) -> Result<Option<Figure>, Error> {
    let methods = &analysis.study.design.methods;
    let series_of = |agreement: &Agreement| {
        let unrejected = agreement.on.iter().filter(|it| !it.is_rejected());
        Series {
            label: methods[agreement.method].name.clone(),
            pen: methods[agreement.method].pen,
            values: agreement
                .on
                .iter()
                .map(|it| (it.instance, it.difference))
                .collect(),
            pale: unrejected.map(|it| it.instance).collect(),
        }
    };
    let series: Vec<Series> = analysis
        .agreements
        .iter()
        .take(MOST_SERIES)
        .map(series_of)
        .collect();
    let title = match &series[..] {
        [] => return Ok(None),
        [only] => format!("Our mean for {} against the published mean", only.label),
        _ => "Our means against the published mean".to_owned(),
    };
    let ahead = analysis.study.terms.ahead;
    let axis = format!("How far our mean lies {ahead} the published mean (%)");
    let scene = on_each_instance(analysis, style, &title, &series, Vec::new(), &axis)?;
    let caption = format!(
        "How far our mean objective lies {ahead} the published mean, on each instance. A marker is \
         pale unless Welch's test finds the difference significant."
    );
    Figure::new("published", &caption, scene).map(Some)
}

pub(super) fn ablation(analysis: &Analysis, style: Style) -> Result<Option<Figure>, Error> {
    let study = analysis.study;
    let mut rows = Vec::new();
    for comparison in analysis.comparisons.iter().take(MOST_PANELS) {
        let changes = comparison
            .pairs
            .iter()
            .filter_map(|pair| Some((pair.change.as_ref()?, pair.gain.clone())));
        let own: Vec<Row> = changes
            .map(|(label, gain)| Row::new(label, Mark::Effect(gain, Pen::numbered(0))))
            .collect();
        if !comparison.group.title.is_empty() && !own.is_empty() {
            rows.push(Row::new(&comparison.group.title, Mark::Heading));
        }
        rows.extend(own);
    }
    if rows.is_empty() {
        return Ok(None);
    }
    let instances = &analysis.comparisons[0].instances;
    let title = format!(
        "Effect of each change, on {}",
        count(instances.len(), "instance")
    );
    let reference = if study.design.cumulative {
        "the changes above it"
    } else {
        "the base configuration"
    };
    let scene = rows::draw(
        canvas(study, style, instances, &title, false),
        &rows,
        GAIN_AXIS,
    )?;
    Figure::new(
        "ablation",
        &format!(
            "The gain from adding each change to {reference}. {}",
            marks(study.test_name())
        ),
        scene,
    )
    .map(Some)
}

pub(super) fn effects(analysis: &Analysis, style: Style) -> Result<Option<Figure>, Error> {
    let Some(effects) = &analysis.effects else {
        return Ok(None);
    };
    let (mut rows, mut section) = (Vec::new(), String::new());
    for effect in effects.overall.iter().take(MOST_ROWS) {
        let (factors, change) = effects.names(effect);
        if factors != section {
            let kind = if effect.scope == Scope::Overall {
                "Main effect"
            } else {
                "Interaction"
            };
            rows.push(Row::new(format!("{kind}: {factors}"), Mark::Heading));
            section = factors;
        }
        rows.push(Row::new(
            change,
            Mark::Effect(effect.gain.clone(), Pen::numbered(0)),
        ));
    }
    let title = format!(
        "Main effects and interactions, on {}",
        count(effects.instances.len(), "instance")
    );
    let scene = rows::draw(
        canvas(analysis.study, style, &effects.instances, &title, false),
        &rows,
        GAIN_AXIS,
    )?;
    let caption = format!(
        "The gain from each change (main effect), and how much more that change gains when another \
         is also made (interaction). {}",
        marks(WILCOXON)
    );
    Figure::new("effects", &caption, scene).map(Some)
}

pub(super) fn budgets(analysis: &Analysis, style: Style) -> Result<Option<Figure>, Error> {
    let study = analysis.study;
    let (Some(lead), Some(first)) = (analysis.lead(), analysis.sweeps.first()) else {
        return Ok(None);
    };
    let sweeps = &analysis.sweeps[..analysis.sweeps.len().min(MOST_PANELS)];
    let gains = sweeps
        .iter()
        .flat_map(|sweep| &sweep.budgets)
        .map(|budget| &budget.gain);
    let ends = |gain: &Estimate| gain.interval.map_or([gain.mean; 2], |it| [it.low, it.high]);
    let (low, high) =
        extent(gains.flat_map(|gain| ends(gain).into_iter().chain([gain.median, 0.0])));
    let panels = sweeps.iter().map(|sweep| {
        let line = |value: &dyn Fn(&Estimate) -> f64| {
            sweep
                .budgets
                .iter()
                .map(|it| (it.amount, value(&it.gain)))
                .collect::<Vec<_>>()
        };
        let band = line(&|gain| ends(gain)[1])
            .into_iter()
            .chain(line(&|gain| ends(gain)[0]).into_iter().rev())
            .collect();
        let mean = Curve {
            band,
            dots: true,
            ..Curve::new("mean", Pen::numbered(0), line(&|gain| gain.mean))
        };
        let median = Curve {
            dots: true,
            ..Curve::new("median", Pen::numbered(1), line(&|gain| gain.median))
        };
        let (from, to) = extent(sweep.budgets.iter().map(|budget| budget.amount));
        let unit = if sweep.cost == Cost::Seconds {
            "Seconds (mean over the instances)"
        } else {
            "Evaluations"
        };
        Panel {
            title: sweep.group.title.clone(),
            curves: vec![Curve::level(0.0), mean, median],
            x: Axis::log(unit, from / 1.2, to * 1.2),
            y: Axis::linear("Gain (percentage points)", low, high),
        }
    });
    let [name, other] = first.methods.map(|method| study.short(method));
    let canvas = canvas(
        study,
        style,
        &lead.comparison.instances,
        &format!("Gain of {name} over {other}, by search budget"),
        false,
    );
    let caption = format!(
        "The gain of {name} over {other} when both have the same search budget. Above zero, {name} \
         is better. The band is the 95% interval of the mean gain over the instances."
    );
    Figure::new(
        "budgets",
        &caption,
        curves::draw(canvas, &panels.collect::<Vec<_>>())?,
    )
    .map(Some)
}
