//! The `ablation:` block: a base setting, and a variant for each change to it.

use std::collections::HashSet;

use super::axes::{Combinations, qualified, spell};
use super::limits::Extent;
use super::variants::{Defaults, Entry, Variant};
use crate::yaml::{Node, weight};
use crate::{Ablation, Change, Error};

/// An ablation that is counted but not yet expanded.
pub(super) struct Block<'a> {
    pub(super) base: Entry<'a>,
    /// That of the base and its changes together.
    pub(super) extent: Extent,
    factors: Vec<Factor<'a>>,
    cumulative: bool,
}

/// `parameter: values`, or a `label` with `params` that change together.
struct Factor<'a> {
    label: Option<&'a str>,
    params: Combinations<'a>,
}

impl<'a> Block<'a> {
    pub(super) fn read(block: &'a Node, defaults: &Defaults<'a>) -> Result<Self, Error> {
        let fields = block.fields(&["base", "factors", "cumulative"])?;
        let base = Entry::read(fields.require("base")?, defaults)?;
        if base.extent.count > 1 {
            return Err(base.node.error(
                "the base of an ablation is one configuration: give it one value for each \
                 parameter, one allocation and one stop rule",
            ));
        }
        let cumulative = fields.get("cumulative").map_or(Ok(false), Node::flag)?;
        let (listed, mut extent) = (fields.require("factors")?, base.extent);
        let (mut factors, mut carried) = (Vec::new(), HashSet::new());
        for node in listed.axis()? {
            let mut keep = |factor: Factor<'a>| {
                let values = base.extent.values
                    + carried.len()
                    + factor.params.weight
                    + factor.label.map_or(0, weight);
                extent.add(Extent::of(factor.params.count, values), node, "changes")?;
                if cumulative {
                    carried.extend(factor.params.keys());
                }
                factors.push(factor);
                Ok::<(), Error>(())
            };
            let entries = node.entries()?;
            if entries
                .iter()
                .any(|(key, _)| matches!(key.text(), Ok("label" | "params")))
            {
                let fields = node.fields(&["label", "params"])?;
                keep(Factor {
                    label: fields.text("label")?,
                    params: Combinations::read(fields.require("params")?.entries()?)?,
                })?;
            } else {
                entries.iter().try_for_each(|entry| {
                    keep(Factor {
                        label: None,
                        params: Combinations::read([entry])?,
                    })
                })?;
            }
        }
        if factors.is_empty() {
            return Err(listed.error("an ablation needs a factor to change"));
        }
        Ok(Self {
            base,
            extent,
            factors,
            cumulative,
        })
    }

    /// `variants` must be empty: the base becomes the first. The ablation's indices are those of
    /// variants.
    pub(super) fn expand(&self, variants: &mut Vec<Variant<'a>>) -> Result<Ablation, Error> {
        self.base.expand(variants)?;
        let (cumulative, mut changes) = (self.cumulative, Vec::new());
        for factor in &self.factors {
            for choices in factor.params.all() {
                let label = match factor.label {
                    Some(label) => qualified(label, choices.iter().filter(|choice| choice.varies)),
                    None => spell(&choices),
                };
                let against = if cumulative { variants.len() - 1 } else { 0 };
                let mut variant = variants[against].clone();
                variant.label = if cumulative {
                    format!("+ {label}")
                } else {
                    label.clone()
                };
                variant
                    .params
                    .retain(|kept| choices.iter().all(|choice| choice.key != kept.key));
                variant.node = choices.first().map_or(variant.node, |choice| choice.node);
                variant.params.extend(choices);
                changes.push(Change {
                    label,
                    series: variants.len(),
                    against,
                });
                variants.push(variant);
            }
        }
        Ok(Ablation {
            base: 0,
            cumulative,
            changes,
        })
    }
}

/// The same ablation with the indices of series in place of those of variants.
pub(super) fn renumbered(mut ablation: Ablation, series_of_variant: &[usize]) -> Ablation {
    ablation.base = series_of_variant[ablation.base];
    for change in &mut ablation.changes {
        (change.series, change.against) = (
            series_of_variant[change.series],
            series_of_variant[change.against],
        );
    }
    ablation
}
