//! From the coordinates of a problem's places to the plane of its map.

use coverlab_data::{Input, Unit};
use coverlab_solver::Geometry;

use super::sketch::{Measure, Medium};
use crate::plot::Point;

const MEAN_RADIUS: f64 = coverlab_solver::Geometry::MEAN_RADIUS;
/// The radius of Web Mercator's sphere, and the latitude at which its square world ends.
pub(super) const MERCATOR_RADIUS: f64 = 6_378_137.0;
const MERCATOR_EDGE: f64 = 85.05;

type Coordinates = [f64; 2];

pub(super) struct Projection<'a> {
    input: Option<&'a Input>,
    kind: Kind,
    /// None unless lengths on the plane can be trusted.
    pub measure: Option<Measure>,
}

/// Longitudes are taken from a `meridian` in the middle, so that a region across the date line
/// stays in one piece.
#[derive(Clone, Copy)]
enum Kind {
    AsGiven,
    Equirectangular { meridian: f64, narrowing: f64 },
    Mercator { meridian: f64 },
}

impl<'a> Projection<'a> {
    /// The projection for `points` of the `input`, or else of a territory. A network has no
    /// `geometry`.
    pub(super) fn new(
        points: &[Coordinates],
        geometry: Option<&Geometry>,
        input: Option<&'a Input>,
        medium: Medium,
    ) -> Self {
        let is_plane = geometry == Some(&Geometry::Plane);
        let degrees: Option<Vec<Coordinates>> = match input {
            Some(_) if is_plane && medium == Medium::Drawing => None,
            Some(input) => points
                .iter()
                .map(|&point| input.to_degrees(point))
                .collect(),
            None => matches!(geometry, Some(Geometry::Sphere(_))).then(|| points.to_vec()),
        };
        let shown = input
            .and_then(Input::shown_unit)
            .filter(|unit| unit.metres().is_some());
        let Some(degrees) = degrees else {
            return Self {
                input,
                kind: Kind::AsGiven,
                measure: plane_measure(is_plane, input, shown),
            };
        };
        let sum = |term: fn(f64) -> f64| {
            degrees
                .iter()
                .map(|point| term(point[0].to_radians()))
                .sum::<f64>()
        };
        let meridian = libm::atan2(sum(libm::sin), sum(libm::cos)).to_degrees();
        // The plane is that of the Earth, and the problem may measure on a sphere of another size.
        let metres = match geometry {
            Some(Geometry::Sphere(globe)) => {
                globe
                    * input
                        .and_then(Input::unit)
                        .and_then(Unit::metres)
                        .unwrap_or(1.0)
                    / MEAN_RADIUS
            }
            _ => 1.0,
        };
        let measure = shown.map_or(
            Measure {
                symbol: "m",
                size: 1.0 / metres,
            },
            |unit| measure(unit, metres),
        );
        let mut latitudes: Vec<f64> = degrees.iter().map(|point| point[1]).collect();
        latitudes.sort_unstable_by(f64::total_cmp);
        if medium == Medium::Page
            && latitudes
                .iter()
                .all(|latitude| latitude.abs() < MERCATOR_EDGE)
        {
            return Self {
                input,
                kind: Kind::Mercator { meridian },
                measure: Some(measure),
            };
        }
        let narrowing = libm::cos(latitudes[latitudes.len() / 2].to_radians());
        // Over more than a region it stretches too much for circles and a scale bar. A few places
        // may lie anywhere.
        let stretched = latitudes
            .iter()
            .filter(|it| (libm::cos(it.to_radians()) / narrowing - 1.0).abs() > 0.1);
        let few = if latitudes.len() < 4 {
            0
        } else {
            latitudes.len().div_ceil(50)
        };
        let measure = (stretched.count() <= few).then_some(measure);
        Self {
            input,
            kind: Kind::Equirectangular {
                meridian,
                narrowing,
            },
            measure,
        }
    }

    pub(super) fn is_mercator(&self) -> bool {
        matches!(self.kind, Kind::Mercator { .. })
    }

    /// Where a point lies on the plane, unless it is off the map of its system.
    pub(super) fn place(&self, point: Coordinates) -> Option<Point> {
        let degrees = || {
            self.input
                .map_or(Some(point), |input| input.to_degrees(point))
        };
        let east = |longitude: f64, meridian: f64| {
            (longitude - meridian + 180.0).rem_euclid(360.0) - 180.0
        };
        Some(match self.kind {
            Kind::AsGiven => (point[0], point[1]),
            Kind::Equirectangular {
                meridian,
                narrowing,
            } => {
                let [longitude, latitude] = degrees()?;
                (
                    MEAN_RADIUS * narrowing * east(longitude, meridian).to_radians(),
                    MEAN_RADIUS * latitude.to_radians(),
                )
            }
            Kind::Mercator { meridian } => {
                let [longitude, latitude] = degrees()?;
                let north = libm::asinh(libm::tan(
                    latitude.clamp(-MERCATOR_EDGE, MERCATOR_EDGE).to_radians(),
                ));
                (
                    MERCATOR_RADIUS * (meridian + east(longitude, meridian)).to_radians(),
                    MERCATOR_RADIUS * north,
                )
            }
        })
    }
}

/// A unit of length on a plane whose own unit is so many `metres` long.
fn measure(unit: Unit, metres: f64) -> Measure {
    Measure {
        symbol: unit.symbol(),
        size: unit.metres().unwrap_or(metres) / metres,
    }
}

/// Coordinates of no stated unit have a scale only where they give the distances.
fn plane_measure(
    gives_distances: bool,
    input: Option<&Input>,
    shown: Option<Unit>,
) -> Option<Measure> {
    let own = input.and_then(|input| {
        input
            .coordinate_unit()
            .or(input.unit().filter(|_| gives_distances))
    });
    match own.and_then(|own| Some((own, own.metres()?))) {
        Some((own, metres)) => Some(measure(shown.unwrap_or(own), metres)),
        None => gives_distances.then_some(Measure {
            symbol: "",
            size: 1.0,
        }),
    }
}
