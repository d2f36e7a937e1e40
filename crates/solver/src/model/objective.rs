//! What a problem's objective measures, and which way is better.

/// Whether more or less of an objective is better.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sense {
    /// More is better, and a bound lies above every solution.
    Max,
    /// Less is better, and a bound lies below every solution.
    Min,
}

impl Sense {
    /// Whether `value` is strictly better than `other`.
    #[inline]
    pub fn is_better<T: PartialOrd>(self, value: T, other: T) -> bool {
        match self {
            Self::Max => value > other,
            Self::Min => value < other,
        }
    }

    /// Whether `value` is at least as good as `target`.
    #[inline]
    pub fn reaches<T: PartialOrd>(self, value: T, target: T) -> bool {
        match self {
            Self::Max => value >= target,
            Self::Min => value <= target,
        }
    }

    /// The better of two values.
    pub fn better<T: PartialOrd + Copy>(self, a: T, b: T) -> T {
        if self.is_better(b, a) { b } else { a }
    }

    /// The worse of two values, which of two bounds is the tighter.
    pub fn worse<T: PartialOrd + Copy>(self, a: T, b: T) -> T {
        if self.is_better(a, b) { b } else { a }
    }

    /// By how much `value` is worse than `target`; negative if it is better.
    pub fn shortfall(self, value: f64, target: f64) -> f64 {
        match self {
            Self::Max => target - value,
            Self::Min => value - target,
        }
    }
}

/// What a problem optimises. Each problem states it once, and all that compares or shows a value
/// asks for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Objective {
    /// Which way is better.
    pub sense: Sense,
    /// What its values count, such as `demand`.
    pub unit: &'static str,
    /// What it is called in a heading, such as `Demand served`.
    pub name: &'static str,
}

#[cfg(test)]
mod tests {
    use super::Sense::{Max, Min};

    #[test]
    fn minimising_is_maximising_the_negation() {
        for (a, b) in [(1.0, 2.0), (2.0, 1.0), (3.0, 3.0)] {
            assert_eq!((Max.is_better(a, b), Max.reaches(a, b)), (a > b, a >= b));
            assert_eq!(
                (Max.better(a, b), Max.worse(a, b)),
                (f64::max(a, b), f64::min(a, b))
            );
            assert_eq!(Min.is_better(a, b), Max.is_better(-a, -b));
            assert_eq!(Min.reaches(a, b), Max.reaches(-a, -b));
            assert_eq!(
                (Min.better(a, b), Min.worse(a, b)),
                (-Max.better(-a, -b), -Max.worse(-a, -b))
            );
            assert_eq!([Min.shortfall(a, b), Max.shortfall(-a, -b)], [a - b; 2]);
        }
    }
}
