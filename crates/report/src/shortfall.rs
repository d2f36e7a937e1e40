//! The runs that a figure lacks: those that failed, and apart from them those still to come.

use std::iter::Sum;
use std::ops::Add;

use crate::study::Study;
use crate::text::list;

/// Marks a figure that rests on fewer runs than the experiment asks for.
pub(crate) const PENDING: char = '*';
/// Marks a figure that has failed runs in it.
pub(crate) const FAILED: char = '!';
/// How many methods a sentence names.
const MOST_NAMED: usize = 8;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Shortfall {
    pub planned: usize,
    pub failed: usize,
    pub pending: usize,
}

impl Shortfall {
    pub(crate) fn marks(self) -> impl Iterator<Item = char> {
        [(self.failed, FAILED), (self.pending, PENDING)].into_iter().filter(|it| it.0 > 0).map(|it| it.1)
    }
}

impl Add for Shortfall {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            planned: self.planned + other.planned,
            failed: self.failed + other.failed,
            pending: self.pending + other.pending,
        }
    }
}

impl Sum for Shortfall {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

impl Study<'_> {
    /// Such as "9 of 10 for mine", for each method that has failed runs on these instances.
    pub(crate) fn failed_runs(&self, instances: &[usize]) -> Option<String> {
        self.runs_by_method(instances, |shortfall| shortfall.failed)
    }

    pub(crate) fn pending_runs(&self, instances: &[usize]) -> Option<String> {
        self.runs_by_method(instances, |shortfall| shortfall.pending)
    }

    fn runs_by_method(&self, instances: &[usize], part: fn(Shortfall) -> usize) -> Option<String> {
        let mut shares = Vec::new();
        for (method, named) in self.design.methods.iter().enumerate().filter(|it| part(self.shortfall(it.0)) > 0) {
            let all: Shortfall =
                instances.iter().filter_map(|&on| self.sample(on, method)).map(|it| it.shortfall()).sum();
            shares.extend((part(all) > 0).then_some((part(all), all.planned, &named.name)));
        }
        let (named, others) = shares.split_at(shares.len().min(MOST_NAMED));
        let mut texts: Vec<String> =
            named.iter().map(|(some, all, name)| format!("{some} of {all} for {name}")).collect();
        if !others.is_empty() {
            texts.push(format!("{} for the others", others.iter().map(|share| share.0).sum::<usize>()));
        }
        (!texts.is_empty()).then(|| list(texts))
    }
}
