//! How distances are measured between coordinates, so that they are distances on the ground.

use coverlab_solver::{Geometry, Territory};

use crate::Settings;
use crate::crs::Crs;
use crate::crs::frame::{Frame, Point};
use crate::crs::ground::{radii, short_distance};
use crate::units::{Quantity, Unit};

/// The most by which a distance may differ from the one on the ground.
const TOLERANCE: f64 = 0.005;
const MEAN_RADIUS: f64 = Geometry::MEAN_RADIUS;

pub(crate) struct Metric {
    pub(crate) geometry: Geometry,
    /// The unit of the distances, if it is known.
    pub(crate) unit: Option<Unit>,
    /// How many times too long a line on the map is at worst, where that is why the globe is used.
    pub(crate) stretch: Option<f64>,
    frame: Frame,
}

impl Metric {
    /// A plane where the map is true to scale at `points`, and else the globe. A length on the
    /// radius makes the distances metres.
    pub(crate) fn new<'a>(
        frame: &Frame,
        points: impl Iterator<Item = &'a Point>,
        settings: &Settings,
    ) -> Self {
        let wants_metres = settings
            .unit
            .is_some_and(|unit| unit.quantity == Quantity::Length);
        let unit = frame
            .unit
            .map(|own| if wants_metres { Unit::METRE } else { own });
        let (geometry, unit, stretch) = match (&frame.crs, unit) {
            (Some(crs), Some(unit)) => match worst_stretch(crs, points) {
                stretch if (stretch - 1.0).abs() <= TOLERANCE => {
                    (Geometry::Plane, Some(unit), None)
                }
                stretch => (
                    Geometry::Sphere(MEAN_RADIUS / unit.size),
                    Some(unit),
                    Some(stretch),
                ),
            },
            (Some(_), None) => (
                settings.sphere.map_or(Geometry::EARTH, Geometry::Sphere),
                Some(Unit::METRE),
                None,
            ),
            (None, unit) => (Geometry::Plane, unit, None),
        };
        Self {
            geometry,
            unit,
            stretch,
            frame: frame.clone(),
        }
    }

    /// A point as the geometry takes it, unless it is off the map.
    pub(crate) fn place(&self, point: Point) -> Option<Point> {
        match (
            &self.geometry,
            &self.frame.crs,
            self.frame.unit.zip(self.unit),
        ) {
            (Geometry::Sphere(_), Some(crs), _) if !crs.is_in_degrees() => crs.locate(point),
            (Geometry::Plane, _, Some((own, unit))) => {
                Some(point.map(|value| own.convert(value, unit)))
            }
            _ => Some(point),
        }
    }
}

/// The ratio of map to ground that is furthest from 1, at the outermost of `points` and at some
/// between.
fn worst_stretch<'a>(crs: &Crs, points: impl Iterator<Item = &'a Point>) -> f64 {
    const SAMPLES: usize = 50;
    const STEP_IN_METRES: f64 = 100.0;
    let points: Vec<Point> = points.copied().collect();
    let outermost = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]]
        .into_iter()
        .flat_map(|[east, north]: Point| {
            let along = move |a: &&Point, b: &&Point| {
                (a[0] * east + a[1] * north).total_cmp(&(b[0] * east + b[1] * north))
            };
            points
                .iter()
                .min_by(along)
                .into_iter()
                .chain(points.iter().max_by(along))
        });
    let step = STEP_IN_METRES / crs.unit().map_or(1.0, |unit| unit.size);
    let mut worst = 1.0_f64;
    for &[x, y] in outermost.chain(points.iter().step_by(points.len() / SAMPLES + 1)) {
        for eighth in 0..8 {
            let (north, east) = libm::sincos(f64::from(eighth) * std::f64::consts::FRAC_PI_8);
            let ends = crs
                .locate([x, y])
                .zip(crs.locate([x + step * east, y + step * north]));
            let stretch = ends.map_or(f64::INFINITY, |(a, b)| {
                STEP_IN_METRES / short_distance(a, b)
            });
            if (stretch - 1.0).abs() > (worst - 1.0).abs() {
                worst = stretch;
            }
        }
    }
    worst
}

/// The sphere that fits the latitudes of the places, if one of them is so near the equator that the
/// mean sphere would make a way to the north more than the tolerance too long. That is within 14°.
pub(crate) fn fitting_sphere(territory: &Territory) -> Option<f64> {
    let Geometry::Sphere(globe) = *territory.geometry() else {
        return None;
    };
    let (sites, customers) = (territory.sites().points()?, territory.customers().points()?);
    let latitudes = || sites.iter().chain(customers).map(|point| point[1].abs());
    let least = radii(latitudes().fold(90.0, f64::min))[0];
    let most = radii(latitudes().fold(0.0, f64::max))[1];
    let unit = MEAN_RADIUS / globe;
    (MEAN_RADIUS / least > 1.0 + TOLERANCE).then(|| (least * most).sqrt().round() / unit)
}
