//! The effect of each parameter, from an additive model of the races' runs.
//!
//! A run's gap is taken as the sum of a term for its block and one for the level of each parameter,
//! which are fitted by backfitting (Hastie and Tibshirani 1990). A plain mean for each level would
//! credit it with the blocks and the other values that it happened to meet.

use coverlab_runner::tuning::{Domain, Tuner};

use super::races::Subject;
use crate::Error;
use crate::document::{Block, Cell, Column, Figure, Table};
use crate::plot::Pen;
use crate::plot::rows::{self, Mark, Row};
use crate::text::decimals_for;

/// A range is cut into this many equal parts.
const PARTS: usize = 4;
const SWEEPS: usize = 200;
/// The fit ends once no term moves by more than this many points.
const TOLERANCE: f64 = 1e-7;
/// The plot has rows for this many levels, those of the parameters that matter most.
const MOST_ROWS: usize = 60;

/// A term of the model, with the level that each run has in it.
struct Factor {
    /// `None` where the parameter does not apply.
    level_of_run: Vec<Option<usize>>,
    effects: Vec<f64>,
}

/// The values of one parameter that share a term.
struct Level {
    label: String,
    settings: usize,
    runs: usize,
    /// How much larger a gap is than at the parameter's best level.
    loss: f64,
}

impl Factor {
    fn new(level_of_run: Vec<Option<usize>>) -> Self {
        let levels = level_of_run.iter().flatten().max().map_or(0, |it| it + 1);
        Self {
            level_of_run,
            effects: vec![0.0; levels],
        }
    }

    /// Moves each level's term by the mean of its residuals, and gives the longest move. A centred
    /// factor leaves their common mean to the others: that of a conditional parameter belongs to
    /// the value that turns it on.
    fn refit(&mut self, residuals: &mut [f64], is_centred: bool) -> f64 {
        let mut sums = vec![(0.0, 0.0); self.effects.len()];
        for (level, residual) in self.level_of_run.iter().zip(&*residuals) {
            if let Some(level) = *level {
                sums[level] = (sums[level].0 + residual, sums[level].1 + 1.0);
            }
        }
        let mean = |(sum, runs): (f64, f64)| sum / f64::max(runs, 1.0);
        let all = sums.iter().fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
        let common = if is_centred { mean(all) } else { 0.0 };
        let step = |&own: &(f64, f64)| if own.1 > 0.0 { mean(own) - common } else { 0.0 };
        let steps: Vec<f64> = sums.iter().map(step).collect();
        for (level, residual) in self.level_of_run.iter().zip(residuals) {
            *residual -= level.map_or(0.0, |level| steps[level]);
        }
        for (effect, step) in self.effects.iter_mut().zip(&steps) {
            *effect += step;
        }
        steps.iter().fold(0.0, |most, step| step.abs().max(most))
    }
}

fn fit(mut residuals: Vec<f64>, mut blocks: Factor, parameters: &mut [Factor]) {
    for _ in 0..SWEEPS {
        let mut longest = blocks.refit(&mut residuals, false);
        for parameter in &mut *parameters {
            longest = longest.max(parameter.refit(&mut residuals, true));
        }
        if longest < TOLERANCE {
            break;
        }
    }
}

/// `None` for a value that the space does not have, as a default may be.
fn level_of(domain: &Domain, value: &str) -> Option<usize> {
    match domain {
        Domain::Choices(choices) | Domain::Ordered(choices) => {
            choices.iter().position(|it| it == value)
        }
        Domain::Range(range) => {
            range.member(value)?;
            Some(((range.position(value)? * PARTS as f64) as usize).min(PARTS - 1))
        }
    }
}

/// The levels of each parameter that some finished run has.
fn levels(tuner: &Tuner) -> Vec<Vec<Level>> {
    let is_inside = |setting: usize| {
        let values = &tuner.settings[setting].values;
        tuner
            .space
            .iter()
            .zip(values)
            .all(|(parameter, value)| match value {
                Some(value) => level_of(&parameter.domain, value).is_some(),
                None => !parameter.applies(values),
            })
    };
    let (mut runs, mut gaps) = (Vec::new(), Vec::new());
    for trial in tuner.trials.iter().filter(|it| is_inside(it.setting)) {
        if let Some(gap) = tuner.gap(trial.setting, trial.block) {
            runs.push(trial);
            gaps.push(gap);
        }
    }
    let value = |run: usize, place: usize| tuner.settings[runs[run].setting].values[place].as_ref();
    let mut factors = Vec::new();
    for (place, parameter) in tuner.space.iter().enumerate() {
        let level = |run| level_of(&parameter.domain, value(run, place)?);
        factors.push(Factor::new((0..runs.len()).map(level).collect()));
    }
    let blocks = Factor::new(runs.iter().map(|run| Some(run.block)).collect());
    fit(gaps, blocks, &mut factors);

    let mut all = Vec::new();
    for (place, factor) in factors.iter().enumerate() {
        let mut members = vec![Vec::new(); factor.effects.len()];
        for (run, level) in factor.level_of_run.iter().enumerate() {
            if let Some(level) = *level {
                members[level].push(run);
            }
        }
        let met = || {
            members
                .iter()
                .zip(&factor.effects)
                .filter(|it| !it.0.is_empty())
        };
        let best = met().map(|it| *it.1).fold(f64::INFINITY, f64::min);
        let level = |(members, effect): (&Vec<usize>, &f64)| Level {
            label: span(members.iter().filter_map(|&run| value(run, place))),
            settings: crate::text::distinct(members.iter().map(|&run| runs[run].setting)).len(),
            runs: members.len(),
            loss: effect - best,
        };
        all.push(met().map(level).collect());
    }
    all
}

/// One value, or the least and the greatest of some numbers.
fn span<'a>(values: impl Iterator<Item = &'a String>) -> String {
    let number = |text: &str| text.parse::<f64>().unwrap_or_default();
    let mut values = crate::text::distinct(values);
    values.sort_by(|a, b| number(a).total_cmp(&number(b)));
    match values[..] {
        [least, .., greatest] => format!("{least} to {greatest}"),
        _ => values.into_iter().cloned().collect(),
    }
}

pub(super) fn blocks(subject: &Subject) -> Result<Vec<Block>, Error> {
    let names = subject.tuner.space.iter().map(|it| it.name.as_str());
    let mut parameters: Vec<(&str, Vec<Level>)> = names.zip(levels(subject.tuner)).collect();
    parameters.retain(|(_, levels)| levels.len() > 1);
    let spread = |levels: &[Level]| levels.iter().map(|it| it.loss).fold(0.0, f64::max);
    parameters.sort_by(|a, b| spread(&b.1).total_cmp(&spread(&a.1)));
    let Some((_, first)) = parameters.first() else {
        return Ok(Vec::new());
    };
    let table = table(subject, &parameters, decimals_for(spread(first), 3, 6));
    Ok(vec![
        Block::Figure(plot(subject, &parameters)?),
        Block::Table(table),
    ])
}

fn table(subject: &Subject, parameters: &[(&str, Vec<Level>)], decimals: usize) -> Table {
    let mut rows = Vec::new();
    for (name, levels) in parameters {
        for level in levels {
            rows.push(vec![
                Cell::text(*name),
                Cell::text(&level.label),
                Cell::number(Some(level.loss), decimals),
                Cell::count(level.settings),
                Cell::count(level.runs),
            ]);
        }
    }
    let mut notes = vec![
        "“Loss” is how much larger the gap is with the row's values than with the parameter's best \
         values, in percentage points. Losses come from an additive model with a term for each \
         parameter and each block. The model has no interactions and no significance test, and the \
         races tried good values most often. “Settings” counts configurations."
            .to_owned(),
    ];
    // The usual least for a regression is some observations for each term, and a configuration
    // is one.
    let terms = rows.len() - parameters.len();
    if subject.tuner.settings.len() < 3 * terms {
        notes.push(
            "The races tried too few configurations to separate the effects of the parameters \
             reliably."
                .to_owned(),
        );
    }
    let mut columns = Vec::from(["Parameter", "Values"].map(Column::text));
    columns.extend(["Loss", "Settings", "Runs"].map(Column::number));
    Table {
        name: subject.file_name("effects"),
        caption: format!("The effect of each parameter of {}", subject.label),
        columns,
        keys: 2,
        rows,
        notes,
        ..Table::default()
    }
}

fn plot(subject: &Subject, parameters: &[(&str, Vec<Level>)]) -> Result<Figure, Error> {
    let mut rows = Vec::new();
    for (number, (name, levels)) in parameters.iter().enumerate() {
        rows.push(Row::new(*name, Mark::Heading));
        let dot = |level: &Level| Mark::Dots(vec![(level.loss, Pen::numbered(number))]);
        rows.extend(
            levels
                .iter()
                .map(|level| Row::new(&level.label, dot(level))),
        );
    }
    rows.truncate(MOST_ROWS);
    let canvas = subject.canvas(&format!(
        "The effect of each parameter of {}",
        subject.label
    ));
    let axis = "Loss against the parameter's best values (percentage points of gap)";
    let caption = "The estimated increase in gap with each parameter's values, compared with its \
                   best values. The most influential parameters come first.";
    let scene = rows::draw(canvas, &rows, axis)?;
    Figure::new(&subject.file_name("effects"), caption, scene)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn effects_are_told_apart_where_values_and_blocks_meet_unequally_often() {
        // The bad value of `a` meets the bad one of `b` and the hard block more often. `c` applies
        // only with the bad value of `a`.
        let runs = [
            (0, 0, 0, None),
            (0, 0, 0, None),
            (0, 0, 1, None),
            (1, 0, 0, None),
            (0, 1, 0, Some(0)),
            (1, 1, 1, Some(0)),
            (1, 1, 1, Some(1)),
            (1, 1, 0, Some(1)),
        ];
        let gap = |&(block, a, b, c): &(usize, usize, usize, Option<usize>)| {
            (10 * block + 2 * a) as f64 + 0.5 * b as f64 + c.map_or(0.0, |c| c as f64 - 0.5)
        };
        let mut parameters = [
            Factor::new(runs.map(|run| Some(run.1)).into()),
            Factor::new(runs.map(|run| Some(run.2)).into()),
            Factor::new(runs.map(|run| run.3).into()),
        ];
        let blocks = Factor::new(runs.map(|run| Some(run.0)).into());
        fit(runs.iter().map(gap).collect(), blocks, &mut parameters);
        let found = parameters.map(|it| format!("{:.3}", it.effects[1] - it.effects[0]));
        assert_eq!(found, ["2.000", "0.500", "1.000"]);
    }
}
