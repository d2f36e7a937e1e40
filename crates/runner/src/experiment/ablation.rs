//! The `ablation:` block: a base setting, and a variant for each change to it.

use super::axes::{Choice, MAX_COMBINATIONS, combinations, spell};
use super::variants::{self, Defaults, Variant};
use crate::yaml::Node;
use crate::{Ablation, Change, Error};

/// An ablation whose indices are still those of variants.
pub(super) struct Steps(Ablation);

impl Steps {
    pub(super) fn into_ablation(self, series_of_variant: &[usize]) -> Ablation {
        let Self(mut ablation) = self;
        ablation.base = series_of_variant[ablation.base];
        for change in &mut ablation.changes {
            (change.series, change.against) = (series_of_variant[change.series], series_of_variant[change.against]);
        }
        ablation
    }
}

/// Reads the block. `variants` must be empty: the base becomes the first.
pub(super) fn read<'a>(
    block: &'a Node,
    defaults: &Defaults<'a>,
    variants: &mut Vec<Variant<'a>>,
) -> Result<Steps, Error> {
    let fields = block.fields(&["base", "factors", "cumulative"])?;
    let base = fields.require("base")?;
    variants::read(base, defaults, variants)?;
    if variants.len() > 1 {
        return Err(base.error("the base of an ablation is one setting: give it one value for each parameter, one allocation and one stop rule"));
    }
    let cumulative = fields.get("cumulative").map_or(Ok(false), Node::flag)?;
    let mut changes = Vec::new();
    for (label, choices) in read_factors(fields.require("factors")?)? {
        let against = if cumulative { variants.len() - 1 } else { 0 };
        let mut variant = variants[against].clone();
        variant.label = if cumulative { format!("+ {label}") } else { label.clone() };
        variant.params.retain(|kept| choices.iter().all(|choice| choice.key != kept.key));
        variant.node = choices.first().map_or(variant.node, |choice| choice.node);
        variant.params.extend(choices);
        changes.push(Change { label, series: variants.len(), against });
        variants.push(variant);
    }
    Ok(Steps(Ablation { base: 0, cumulative, changes }))
}

/// Each change with its label. A factor is `parameter: values`, or a `label` with `params` that change together.
fn read_factors(factors: &Node) -> Result<Vec<(String, Vec<Choice<'_>>)>, Error> {
    let mut changes = Vec::new();
    for factor in factors.axis()? {
        let entries = factor.entries()?;
        if entries.iter().any(|(key, _)| matches!(key.text(), Ok("label" | "params"))) {
            let fields = factor.fields(&["label", "params"])?;
            let label = fields.text("label")?;
            for choices in combinations(fields.require("params")?.entries()?)? {
                let varying = choices.iter().filter(|choice| choice.varies);
                changes.push((
                    label.map_or_else(|| spell(&choices), |label| super::axes::qualified(label, varying)),
                    choices,
                ));
            }
        } else {
            for entry in entries {
                changes.extend(combinations([entry])?.into_iter().map(|choices| (spell(&choices), choices)));
            }
        }
        if changes.len() > MAX_COMBINATIONS {
            return Err(factor.error(format!("there are more changes than the limit of {MAX_COMBINATIONS}")));
        }
    }
    if changes.is_empty() { Err(factors.error("an ablation needs a factor to change")) } else { Ok(changes) }
}
