//! The part of the plane that a map shows. A few places far from the rest do not set it.

use crate::plot::Point;

/// A place is an outlier if it is this many times further from the middle than all but a few, among
/// many and among few.
const FACTOR_AMONG_MANY: f64 = 4.0;
const FACTOR_AMONG_FEW: f64 = 20.0;
const MANY: usize = 20;

#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub low: Point,
    pub high: Point,
}

impl Extent {
    /// The extent of most of the `places`, and of those `sites` that are near them.
    pub(super) fn of(mut places: Vec<Point>, sites: impl Iterator<Item = Point>) -> Self {
        let is_near = nearness(&places);
        places.extend(sites);
        Self::around(places.into_iter().filter(|&point| is_near(point)))
    }

    pub(super) fn around(points: impl Iterator<Item = Point>) -> Self {
        let nothing = Self {
            low: (f64::MAX, f64::MAX),
            high: (f64::MIN, f64::MIN),
        };
        points.fold(nothing, |Self { low, high }, (x, y)| Self {
            low: (low.0.min(x), low.1.min(y)),
            high: (high.0.max(x), high.1.max(y)),
        })
    }

    pub(super) fn size(self) -> Point {
        (self.high.0 - self.low.0, self.high.1 - self.low.1)
    }

    /// The extent with a `margin` on every side.
    pub(super) fn widened(self, margin: f64) -> Self {
        Self {
            low: (self.low.0 - margin, self.low.1 - margin),
            high: (self.high.0 + margin, self.high.1 + margin),
        }
    }

    /// The point of the extent that is nearest to `point`.
    pub(super) fn clamp(self, (x, y): Point) -> Point {
        (
            x.max(self.low.0).min(self.high.0),
            y.max(self.low.1).min(self.high.1),
        )
    }

    pub(super) fn contains(self, point: Point) -> bool {
        self.clamp(point) == point
    }
}

/// Tells whether a point is near enough to most of `points`.
fn nearness(points: &[Point]) -> impl Fn(Point) -> bool + use<> {
    let nth =
        |mut values: Vec<f64>, at: usize| *values.select_nth_unstable_by(at, f64::total_cmp).1;
    let count = points.len();
    let middle = (
        nth(points.iter().map(|it| it.0).collect(), count / 2),
        nth(points.iter().map(|it| it.1).collect(), count / 2),
    );
    let distance = move |(x, y): Point| libm::hypot(x - middle.0, y - middle.1);
    let few = if count < 4 { 0 } else { count.div_ceil(20) };
    let spread = nth(
        points.iter().copied().map(distance).collect(),
        count - 1 - few,
    );
    let factor = if count < MANY {
        FACTOR_AMONG_FEW
    } else {
        FACTOR_AMONG_MANY
    };
    move |point| count < 4 || spread == 0.0 || distance(point) <= factor * spread
}
