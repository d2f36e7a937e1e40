//! The surface that streets lie on. Its points are in space and in metres, so that one search for
//! the nearest street serves a plane, the poles and the date line.

use coverlab_solver::Geometry;
use coverlab_solver::unstable::{on_unit_sphere, squared_line};

use crate::Settings;
use crate::coordinates::metric::Metric;
use crate::crs::frame::{Frame, Point};

pub(super) type Vector = [f64; 3];

#[derive(Clone, Copy)]
pub(super) enum Surface {
    /// A plane whose unit is so many metres.
    Plane(f64),
    /// A sphere with a radius of so many metres.
    Sphere(f64),
}

impl Surface {
    /// The surface on which coverlab measures straight lines between these `points`.
    pub(super) fn of(frame: &Frame, points: &[Point], settings: &Settings) -> Self {
        if Metric::new(frame, points.iter(), settings).geometry == Geometry::Plane {
            Self::Plane(frame.unit.map_or(1.0, |unit| unit.size))
        } else {
            Self::globe(settings)
        }
    }

    pub(super) fn globe(settings: &Settings) -> Self {
        Self::Sphere(settings.sphere.unwrap_or(Geometry::MEAN_RADIUS))
    }

    /// Where a point of the `frame` lies, unless it is off the map of that frame.
    pub(super) fn place(self, frame: &Frame, point: Point) -> Option<Vector> {
        let radius = match self {
            Self::Plane(unit) => return Some([point[0] * unit, point[1] * unit, 0.0]),
            Self::Sphere(radius) => radius,
        };
        let degrees = match &frame.crs {
            Some(crs) if !crs.is_in_degrees() => crs.locate(point)?,
            _ => point,
        };
        Some(on_unit_sphere(degrees).map(|axis| radius * axis))
    }

    /// The metres along the surface between two of its points.
    pub(super) fn distance(self, a: Vector, b: Vector) -> f64 {
        let chord = squared_line(a, b).sqrt();
        match self {
            Self::Plane(_) => chord,
            Self::Sphere(radius) => 2.0 * radius * libm::asin((chord / (2.0 * radius)).min(1.0)),
        }
    }

    /// The point of the surface above a point of a chord.
    pub(super) fn above(self, point: Vector) -> Vector {
        match self {
            Self::Plane(_) => point,
            Self::Sphere(radius) => {
                let height = squared_line(point, [0.0; 3]).sqrt();
                point.map(|axis| axis * radius / height.max(f64::MIN_POSITIVE))
            }
        }
    }
}
