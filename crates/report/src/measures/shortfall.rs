//! The runs that a figure lacks: those that failed, and apart from them those still to come.

use std::iter::Sum;
use std::ops::Add;

/// Marks a figure that rests on fewer runs than the experiment asks for.
pub(crate) const PENDING: char = '*';
/// Marks a figure that has failed runs in it.
pub(crate) const FAILED: char = '!';

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Shortfall {
    pub planned: usize,
    pub failed: usize,
    pub pending: usize,
}

impl Shortfall {
    pub(crate) fn marks(self) -> impl Iterator<Item = char> {
        [(self.failed, FAILED), (self.pending, PENDING)]
            .into_iter()
            .filter(|it| it.0 > 0)
            .map(|it| it.1)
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
