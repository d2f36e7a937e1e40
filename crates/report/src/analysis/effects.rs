//! The main effects and interactions of a factorial experiment. Each is a contrast of mean gaps,
//! taken on every instance and then tested across the instances.

use super::compare::ALL_PAIRS;
use crate::experiment::factorial::Factorial;
use crate::stats::{self, Estimate};
use crate::study::Study;

/// From one level of a factor to another.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Step {
    pub factor: usize,
    pub from: usize,
    pub to: usize,
}

pub(crate) struct Effect<'a> {
    pub step: Step,
    pub scope: Scope<'a>,
    /// How much the step lowers the gap, in percentage points.
    pub gain: Estimate,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope<'a> {
    /// A main effect: the mean over the other factors.
    Overall,
    /// An interaction: how much more the step gains after this one than before it.
    After(Step),
    /// With another factor held at one level.
    Within { factor: usize, level: usize },
    /// A main effect on the instances with one value of a tag.
    Part(&'a str),
}

/// The tests of each list are corrected together.
pub(crate) struct Effects<'a> {
    pub factorial: &'a Factorial,
    pub instances: Vec<usize>,
    /// The main effects, and then the interactions.
    pub overall: Vec<Effect<'a>>,
    pub within: Vec<Effect<'a>>,
    pub parts: Vec<Effect<'a>>,
}

impl<'a> Effects<'a> {
    /// `None` if none of the instances has runs of every combination.
    pub(crate) fn of(
        study: &'a Study,
        factorial: &'a Factorial,
        instances: &[usize],
        breakdown: Option<&str>,
    ) -> Option<Self> {
        let has_all = |&instance: &usize| {
            factorial
                .cells
                .iter()
                .all(|cell| study.mean_gap(instance, cell.0).is_some())
        };
        let instances: Vec<usize> = instances.iter().copied().filter(has_all).collect();
        instances.first()?;
        let effect = |step: Step, scope: Scope<'a>, instances: &[usize]| {
            let gains = instances
                .iter()
                .map(|&instance| gain_on(study, factorial, instance, step, scope));
            Effect {
                step,
                scope,
                gain: Estimate::over_instances(gains),
            }
        };
        let steps = steps(factorial);
        let from_reference: Vec<Step> = steps
            .iter()
            .copied()
            .filter(|step| step.from == 0)
            .collect();

        let mut overall: Vec<Effect> = steps
            .iter()
            .map(|&step| effect(step, Scope::Overall, &instances))
            .collect();
        let (mut within, mut parts) = (Vec::new(), Vec::new());
        for &step in &from_reference {
            let later = from_reference
                .iter()
                .filter(|other| other.factor > step.factor);
            overall.extend(later.map(|&other| effect(step, Scope::After(other), &instances)));
            for (factor, other) in factorial
                .factors
                .iter()
                .enumerate()
                .filter(|(factor, _)| *factor != step.factor)
            {
                let scopes = (0..other.levels.len()).map(|level| Scope::Within { factor, level });
                within.extend(scopes.map(|scope| effect(step, scope, &instances)));
            }
            for (value, members) in breakdown
                .map(|tag| study.by_tag(tag, &instances))
                .unwrap_or_default()
            {
                parts.push(effect(step, Scope::Part(value), &members));
            }
        }
        for effects in [&mut overall, &mut within, &mut parts] {
            stats::correct(effects.iter_mut().map(|effect| &mut effect.gain.test));
        }
        Some(Effects {
            factorial,
            instances,
            overall,
            within,
            parts,
        })
    }

    pub(crate) fn factor(&self, factor: usize) -> &str {
        &self.factorial.factors[factor].name
    }

    pub(crate) fn level(&self, factor: usize, level: usize) -> &str {
        &self.factorial.factors[factor].levels[level]
    }

    /// Such as "slotwise → elitist".
    pub(crate) fn arrow(&self, step: Step) -> String {
        format!(
            "{} → {}",
            self.level(step.factor, step.from),
            self.level(step.factor, step.to)
        )
    }

    /// The factors of an effect, and what it changes.
    pub(crate) fn names(&self, effect: &Effect) -> (String, String) {
        let (factor, change) = (self.factor(effect.step.factor), self.arrow(effect.step));
        match effect.scope {
            Scope::After(other) => (
                format!("{factor} × {}", self.factor(other.factor)),
                format!("({change}) × ({})", self.arrow(other)),
            ),
            _ => (factor.to_owned(), change),
        }
    }
}

/// All pairs of a factor's levels if they are few, and else each level against the first.
fn steps(factorial: &Factorial) -> Vec<Step> {
    let mut steps = Vec::new();
    for (factor, levels) in factorial
        .factors
        .iter()
        .map(|factor| factor.levels.len())
        .enumerate()
    {
        for from in 0..if levels <= ALL_PAIRS { levels } else { 1 } {
            steps.extend((from + 1..levels).map(|to| Step { factor, from, to }));
        }
    }
    steps
}

fn gain_on(study: &Study, factorial: &Factorial, instance: usize, step: Step, scope: Scope) -> f64 {
    // `held` is another factor with its level.
    let gain = |held: Option<(usize, usize)>| {
        let mean_gap = |level: usize| {
            let is_in = |levels: &[usize]| {
                levels[step.factor] == level && held.is_none_or(|it| levels[it.0] == it.1)
            };
            let methods = factorial
                .cells
                .iter()
                .filter(|cell| is_in(&cell.1))
                .map(|cell| cell.0);
            let gaps: Vec<f64> = methods
                .filter_map(|method| study.mean_gap(instance, method))
                .collect();
            stats::mean(&gaps).unwrap_or_default()
        };
        mean_gap(step.from) - mean_gap(step.to)
    };
    match scope {
        Scope::Overall | Scope::Part(_) => gain(None),
        Scope::After(other) => {
            gain(Some((other.factor, other.to))) - gain(Some((other.factor, other.from)))
        }
        Scope::Within { factor, level } => gain(Some((factor, level))),
    }
}
