//! The system and the unit that coordinates are in, and the way from one file's to another's.

use std::sync::Arc;

use crate::crs::Crs;
use crate::units::Unit;

pub(crate) type Point = [f64; 2];

#[derive(Debug, Clone, Default)]
pub(crate) struct Frame {
    /// None for a plane that is not tied to the globe.
    pub(crate) crs: Option<Arc<Crs>>,
    /// The unit of a plane.
    pub(crate) unit: Option<Unit>,
    /// The name of a system that the file declares and we do not know.
    pub(crate) unknown: Option<String>,
    /// Whether the system is our guess, from the numbers or from another file.
    pub(crate) assumed: bool,
}

impl Frame {
    pub(crate) fn plane(unit: Option<Unit>) -> Self {
        Self {
            unit,
            ..Self::default()
        }
    }

    pub(crate) fn degrees() -> Self {
        Self::of(Crs::wgs84())
    }

    pub(crate) fn of(crs: Arc<Crs>) -> Self {
        Self {
            unit: crs.unit(),
            crs: Some(crs),
            ..Self::default()
        }
    }

    pub(crate) fn is_in_degrees(&self) -> bool {
        self.crs.as_ref().is_some_and(|crs| crs.is_in_degrees())
    }

    /// The system, for a person.
    pub(crate) fn name(&self) -> String {
        match (&self.crs, &self.unknown) {
            (Some(crs), _) => crs.label(),
            (None, Some(name)) => format!("the unknown system {name}"),
            (None, None) => "plane coordinates".into(),
        }
    }

    pub(crate) fn unit_name(&self) -> Option<&'static str> {
        match (&self.crs, self.unit) {
            (_, Some(unit)) => Some(unit.symbol()),
            (Some(crs), None) => Some(crs.angle_name()),
            (None, None) => None,
        }
    }

    /// Whether a point of this frame has other coordinates in the `other`.
    pub(crate) fn differs_from(&self, other: &Self) -> bool {
        match (&self.crs, &other.crs) {
            (Some(own), Some(other)) => !own.is_same(other),
            _ => self
                .unit
                .zip(other.unit)
                .is_some_and(|(own, other)| own != other),
        }
    }

    /// A point of this frame in the `other`, unless it is off the map of either. Planes differ only
    /// by their units.
    pub(crate) fn carry(&self, point: Point, other: &Self) -> Option<Point> {
        match (&self.crs, &other.crs, self.unit.zip(other.unit)) {
            (Some(own), Some(other), _) => {
                let moved = other.project(own.locate(point)?)?;
                // Between datums that agree, such as ETRS89 and WGS 84, only rounding has moved it.
                let has_stayed = (0..2).all(|axis| (moved[axis] - point[axis]).abs() < 1e-8);
                Some(if has_stayed { point } else { moved })
            }
            (.., Some((own, other))) => Some(point.map(|value| own.convert(value, other))),
            _ => Some(point),
        }
    }
}

pub(crate) fn is_on_globe([lon, lat]: Point) -> bool {
    lat.abs() <= 90.0 && (-180.0..=360.0).contains(&lon)
}

/// Whether a point lies where swapped degrees often land. Swapping puts the east of the Americas in
/// Antarctica, and most of India in the Arctic Ocean.
pub(crate) fn is_polar([lon, lat]: Point) -> bool {
    lat < -62.0 || lat > 72.0 && (5.0..36.0).contains(&lon)
}

/// Whether the coordinates, taken either way round, could be degrees that someone measured.
pub(crate) fn could_be_degrees(points: &[Point]) -> bool {
    let within = |lat: usize| {
        points
            .iter()
            .all(|p| p[lat].abs() <= 90.0 && p[1 - lat].abs() <= 180.0)
    };
    (within(0) || within(1)) && points.iter().flatten().any(|value| value.fract() != 0.0)
}

/// Whether they also form a small, finely measured cluster far from the origin, as plane
/// coordinates seldom do.
pub(crate) fn resembles_a_town_in_degrees(points: &[Point]) -> bool {
    let (low, high) = extent(points);
    let span = (high[0] - low[0]).max(high[1] - low[1]);
    let is_fine = |value: &f64| (value * 10.0 - (value * 10.0).round()).abs() > 1e-6;
    let far = low[0].abs().max(low[1].abs()) > (4.0 * span).max(3.0);
    could_be_degrees(points) && far && points.iter().flatten().any(is_fine)
}

/// The least and the greatest coordinates.
pub(crate) fn extent(points: &[Point]) -> (Point, Point) {
    let start = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
    points.iter().fold(start, |(low, high), &[x, y]| {
        (
            [low[0].min(x), low[1].min(y)],
            [high[0].max(x), high[1].max(y)],
        )
    })
}

/// No two of the points are further apart.
pub(crate) fn diagonal(points: &[Point]) -> f64 {
    let (low, high) = extent(points);
    libm::hypot(high[0] - low[0], high[1] - low[1])
}

/// How far a point lies outside an extent, along the axis on which that is most. It is negative
/// inside.
pub(crate) fn outside((low, high): (Point, Point), [x, y]: Point) -> f64 {
    (low[0] - x)
        .max(x - high[0])
        .max(low[1] - y)
        .max(y - high[1])
}
