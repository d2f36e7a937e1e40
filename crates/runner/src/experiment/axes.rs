//! Lists and ranges as axes of a grid.

use std::rc::Rc;

use super::limits::MAX_COMBINATIONS;
use super::ranges::Steps;
use crate::Error;
use crate::yaml::{Node, weight};

/// A key with one of its values.
#[derive(Debug, Clone)]
pub(super) struct Choice<'a> {
    pub(super) key: &'a str,
    pub(super) value: String,
    pub(super) node: &'a Node,
    /// Whether the key has other values too.
    pub(super) varies: bool,
}

impl Choice<'_> {
    /// Whether the file has this very value in quotes.
    pub(super) fn is_quoted(&self) -> bool {
        self.node.is_quoted() && self.node.text().is_ok_and(|text| text == self.value)
    }
}

/// The values of one item of a list.
pub(super) enum Values<'a> {
    One(&'a str),
    Range(Box<Steps<'a>>),
    Listed(Rc<[String]>),
}

impl<'a> Values<'a> {
    pub(super) fn read(node: &'a Node) -> Result<Self, Error> {
        let text = node.text()?;
        let steps = Steps::read(text, node.is_quoted()).map_err(|cause| node.error(cause))?;
        Ok(steps.map_or(Self::One(text), |steps| Self::Range(steps.into())))
    }

    fn count(&self) -> usize {
        match self {
            Self::One(_) => 1,
            Self::Range(steps) => steps.count,
            Self::Listed(values) => values.len(),
        }
    }

    fn get(&self, at: usize) -> String {
        match self {
            Self::One(text) => (*text).into(),
            Self::Range(steps) => steps.value(at),
            Self::Listed(values) => values[at].clone(),
        }
    }
}

struct Axis<'a> {
    key: &'a str,
    /// Each item, after the number of values before it.
    items: Vec<(usize, Values<'a>, &'a Node)>,
    count: usize,
}

/// Every way to pick one value for each key, the last key changing fastest. They are made one at a
/// time.
pub(super) struct Combinations<'a> {
    axes: Vec<Axis<'a>>,
    pub(super) count: usize,
    /// How many values the heaviest of them counts as.
    pub(super) weight: usize,
}

impl<'a> Combinations<'a> {
    pub(super) fn read(entries: impl IntoIterator<Item = &'a (Node, Node)>) -> Result<Self, Error> {
        Self::read_with(entries, |_, node| Values::read(node))
    }

    /// The values of one key.
    pub(super) fn of_one(key: &'a str, list: &'a Node) -> Result<Self, Error> {
        Self::of_lists([Ok((key, list))], |_, node| Values::read(node))
    }

    /// `values` gives what an item stands for under a key.
    pub(super) fn read_with(
        entries: impl IntoIterator<Item = &'a (Node, Node)>,
        values: impl FnMut(&str, &'a Node) -> Result<Values<'a>, Error>,
    ) -> Result<Self, Error> {
        let lists = entries
            .into_iter()
            .map(|(key, list)| Ok((key.text()?, list)));
        Self::of_lists(lists, values)
    }

    fn of_lists(
        lists: impl IntoIterator<Item = Result<(&'a str, &'a Node), Error>>,
        mut values: impl FnMut(&str, &'a Node) -> Result<Values<'a>, Error>,
    ) -> Result<Self, Error> {
        let mut all = Self {
            axes: Vec::new(),
            count: 1,
            weight: 0,
        };
        for entry in lists {
            let (key, list) = entry?;
            let nodes = list.axis()?;
            let (mut axis, mut heaviest) = (
                Axis {
                    key,
                    items: Vec::with_capacity(nodes.len().min(8)),
                    count: 0,
                },
                0,
            );
            for node in nodes {
                let (before, values) = (axis.count, values(axis.key, node)?);
                axis.count += values.count();
                axis.items.push((before, values, node));
                heaviest = heaviest.max(weight(node.text()?));
                if all.count * axis.count > MAX_COMBINATIONS {
                    return Err(list.error(format!(
                        "these lists give more than the limit of {MAX_COMBINATIONS} combinations"
                    )));
                }
            }
            all.count *= axis.count;
            all.weight += heaviest + weight(axis.key) - 1;
            all.axes.push(axis);
        }
        Ok(all)
    }

    /// The combination at a place below `count`, in those keys that `is_wanted` admits, given
    /// whether they vary.
    pub(super) fn part(
        &self,
        at: usize,
        is_wanted: impl Fn(&str, bool) -> bool,
    ) -> Vec<Choice<'a>> {
        let (mut choices, mut stride) = (Vec::new(), self.count);
        for axis in &self.axes {
            stride /= axis.count;
            if is_wanted(axis.key, axis.count > 1) {
                let place = at / stride % axis.count;
                let (before, values, node) =
                    &axis.items[axis.items.partition_point(|item| item.0 <= place) - 1];
                choices.push(Choice {
                    key: axis.key,
                    value: values.get(place - before),
                    node,
                    varies: axis.count > 1,
                });
            }
        }
        choices
    }

    pub(super) fn get(&self, at: usize) -> Vec<Choice<'a>> {
        self.part(at, |_, _| true)
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Vec<Choice<'a>>> {
        (0..self.count).map(|at| self.get(at))
    }

    /// Every value of one key.
    pub(super) fn values_of(&self, key: &str) -> Vec<String> {
        let axes = self.axes.iter().filter(|axis| axis.key == key);
        let items = axes.flat_map(|axis| &axis.items).map(|item| &item.1);
        items
            .flat_map(|values| (0..values.count()).map(|at| values.get(at)))
            .collect()
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = &'a str> {
        self.axes.iter().map(|axis| axis.key)
    }
}

/// `key=value` for each choice.
pub(super) fn spell<'a>(choices: impl IntoIterator<Item = &'a Choice<'a>>) -> String {
    choices
        .into_iter()
        .map(|choice| format!("{}={}", choice.key, choice.value))
        .collect::<Vec<_>>()
        .join(", ")
}

/// A name, with the choices that tell it from its siblings after it.
pub(super) fn qualified<'a>(
    name: &str,
    choices: impl IntoIterator<Item = &'a Choice<'a>>,
) -> String {
    match spell(choices) {
        spelled if spelled.is_empty() => name.into(),
        spelled => format!("{name} ({spelled})"),
    }
}
