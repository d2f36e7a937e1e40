//! One algorithm to tune: its default setting, its space, and the variant for any point of that.

use coverlab_solver::{Method, ProblemKind};

use super::forbidden;
use super::space::{self, Dimension, Speller};
use crate::Error;
use crate::experiment::axes::{Choice, qualified};
use crate::experiment::variants::{Entry, Variant};
use crate::racing::{Domain, Forbidden, Parameter, Values};
use crate::yaml::Fields;

pub(super) struct Subject<'a> {
    pub(super) label: &'a str,
    /// The default setting.
    pub(super) base: Variant<'a>,
    /// Its method for the first instance; `None` for an outside solver.
    pub(super) method: Option<Method>,
    /// Its values in the space.
    pub(super) default: Values,
    pub(super) space: Vec<Dimension<'a>>,
    pub(super) forbidden: Vec<Forbidden>,
}

pub(super) fn tuned_label(label: &str) -> String {
    format!("{label} tuned")
}

impl<'a> Subject<'a> {
    /// `block` has the keys that all the algorithms share, and `kinds` are the problems that this
    /// one must take.
    pub(super) fn read(
        entry: &Entry<'a>,
        block: Fields<'a>,
        kinds: &[ProblemKind],
    ) -> Result<Self, Error> {
        let mut variants = Vec::new();
        entry.expand(&mut variants)?;
        let mut base = variants.swap_remove(0);
        base.label = entry.title().into();
        let mut methods = Vec::new();
        for &kind in kinds {
            methods.extend(base.method(kind)?);
        }
        let (speller, shared) = (Speller(&methods), block.get("space"));
        let space = space::read([shared, entry.get("space")], &speller)?;
        if space.is_empty() {
            return Err(shared.unwrap_or(entry.node).error(format!(
                "there is nothing to tune for {}; give a `space`, such as {{colony: {{int: [4, \
                 300]}}}}",
                base.label
            )));
        }

        let mut default = Values::new();
        for Dimension { parameter, .. } in &space {
            let mut value = match methods.first() {
                Some(method) => method.get(&parameter.name),
                None => {
                    let given = base.params.iter().find(|it| it.key == parameter.name);
                    given.map(|it| speller.spelling(it)).transpose()?
                }
            };
            if let (Domain::Range(range), Some(text)) = (&parameter.domain, &mut value)
                && let Some(number) = range.member(text)
            {
                *text = range.spell(number);
            }
            default.push(value.filter(|_| parameter.applies(&default)));
        }
        let lists = [block.get("forbidden"), entry.get("forbidden")];
        Ok(Self {
            forbidden: forbidden::read(lists, &space, &default, &speller)?,
            label: entry.title(),
            method: methods.into_iter().next(),
            base,
            default,
            space,
        })
    }

    pub(super) fn parameters(&self) -> Vec<Parameter> {
        self.space.iter().map(|it| it.parameter.clone()).collect()
    }

    pub(super) fn with_one_seed(&self) -> Variant<'a> {
        let mut variant = self.base.clone();
        variant.seeds = [1].into();
        variant
    }

    /// The parameters of the space that have a value.
    pub(super) fn choices(&self, values: &Values) -> Vec<Choice<'a>> {
        let pairs = self.space.iter().zip(values);
        pairs
            .filter_map(|(dimension, value)| Some(dimension.choice(value.as_ref()?)))
            .collect()
    }

    /// The default runs exactly as the file gives it. Any other setting leaves out the parameters
    /// that do not apply.
    pub(super) fn variant(&self, values: &Values) -> Variant<'a> {
        let mut variant = self.base.clone();
        if *values != self.default {
            let choices = self.choices(values);
            variant.label = qualified(self.label, &choices);
            let is_tuned = |key| self.space.iter().any(|it| it.parameter.name == key);
            variant.params.retain(|fixed| !is_tuned(fixed.key));
            variant.params.extend(choices);
        }
        variant
    }

    pub(super) fn tuned(&self, values: &Values) -> Variant<'a> {
        let mut variant = self.variant(values);
        variant.label = tuned_label(self.label);
        variant
    }

    /// What may not be as the user meant.
    pub(super) fn doubts(&self) -> Vec<String> {
        let mut doubts = Vec::from_iter(self.space.iter().filter_map(Dimension::doubt));
        let stop = self.base.rule.stop;
        if stop.max_evaluations.is_none() && stop.time_limit.is_none() {
            doubts.push(format!(
                "The stop rule of {} has no `max_evaluations` or `time_limit`, so a configuration \
                 may win only because it runs longer.",
                self.label
            ));
        }
        doubts
    }
}
