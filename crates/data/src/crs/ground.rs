//! Short distances on the ground.

use super::Point;

/// The WGS 84 ellipsoid: its equatorial radius, and its eccentricity squared.
const EQUATOR: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;

/// The radii of the ellipsoid's curvature at a latitude: along the meridian, and across it.
pub(crate) fn radii(latitude: f64) -> [f64; 2] {
    let flatness = 1.0 - ECCENTRICITY_SQUARED * libm::sin(latitude.to_radians()).powi(2);
    let across = EQUATOR / flatness.sqrt();
    [across * (1.0 - ECCENTRICITY_SQUARED) / flatness, across]
}

/// The metres between two nearby points in degrees, on the ellipsoid.
pub(crate) fn short_distance(a: Point, b: Point) -> f64 {
    let middle = f64::midpoint(a[1], b[1]);
    let ([along, across], east) = (
        radii(middle),
        (b[0] - a[0] + 180.0).rem_euclid(360.0) - 180.0,
    );
    libm::hypot(
        along * (b[1] - a[1]).to_radians(),
        across * libm::cos(middle.to_radians()) * east.to_radians(),
    )
}
