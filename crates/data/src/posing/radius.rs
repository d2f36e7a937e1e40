//! The radius of a question in the unit of the data, and the sphere on which it is measured.

use std::sync::Arc;

use coverlab_solver::{Covering, Customer, Geometry, Problem, ProblemKind, Site, Territory};

use super::question::Outcome;
use crate::Settings;
use crate::coordinates::metric;
use crate::error::flag;
use crate::options::Length;
use crate::reading::shape::{Points, Shape, Suspicion};
use crate::reading::source::Source;
use crate::routing::paths::{Needed, ShortestPaths};
use crate::routing::router::TOLERANCE;
use crate::streets::rules;
use crate::travel::graph::Graph;
use crate::units::{Quantity, Unit};

const SMALL_RADIUS: &str = "the radius is";
/// On streets, a bare radius up to this size may well have been meant as minutes.
const LIKELY_MINUTES: f64 = 120.0;
/// The share by which a length may be off once it has been converted to fourteen digits.
const CONVERSION_ERROR: f64 = 1e-13;

impl Points {
    fn on(&self, geometry: Geometry) -> Outcome<Territory> {
        let own = &self.territory;
        let candidates = self.has_candidates.then(|| own.sites().clone());
        let territory = Territory::with_candidates(
            own.customers().clone(),
            own.demands().clone(),
            candidates,
            geometry,
        )?;
        Ok(territory.keeping(own.existing().to_vec())?)
    }
}

/// The places on the sphere that their latitudes decide, whatever the question.
pub(super) fn on_own_sphere(points: &Points, settings: &Settings) -> Outcome<Arc<Territory>> {
    match metric::fitting_sphere(&points.territory).filter(|_| settings.sphere.is_none()) {
        Some(sphere) => Ok(Arc::new(points.on(Geometry::Sphere(sphere))?)),
        None => Ok(points.territory.clone()),
    }
}

/// Whether some site and customer are within one of two radii, and not within the other.
fn differ(territory: &Arc<Territory>, a: f64, b: f64) -> Outcome<bool> {
    let (less, more) = (a.min(b), a.max(b));
    if more - less <= TOLERANCE / 100.0 {
        return Ok(false);
    }
    // Posing any problem refuses a radius that has too many pairs to look through.
    Problem::mclp(territory.clone(), territory.sites().ids().len(), more)?;
    Ok(territory.any_pair_within(more, |_, _, distance| distance > less + TOLERANCE))
}

/// The places of a source and the radius to pose a problem with.
///
/// Job keys cover both. They hold the `rounded` radius and the mean sphere wherever those put the
/// same pairs in range as the exact radius and the places' own sphere do.
pub(super) fn places_at(
    source: &Source,
    settings: &Settings,
    stated: Length,
    rounded: f64,
) -> Outcome<(Arc<Territory>, f64)> {
    let exact = exact_radius(source, stated, rounded);
    let territory = match &source.shape {
        Shape::Points(points) => on_own_sphere(points, settings)?,
        Shape::Graph(Graph { paths, .. }) | Shape::Streets(paths, _) => {
            on_paths(paths, source, settings, rounded.max(exact))?
        }
    };
    let radius = if differ(&territory, rounded, exact)? {
        exact
    } else {
        rounded
    };
    if let Shape::Points(points @ Points { stretch: None, .. }) = &source.shape
        && source.is_for_jobs
        && !settings.has_other_lengths()
        && let (&Geometry::Sphere(own), &Geometry::Sphere(mean)) =
            (territory.geometry(), points.territory.geometry())
        && !differ(&territory, radius, radius * own / mean)?
    {
        return Ok((points.territory.clone(), radius));
    }
    Ok((territory, radius))
}

pub(super) fn exact_radius(source: &Source, stated: Length, rounded: f64) -> f64 {
    match stated {
        Length::Metres(metres) => metres + conversion_allowance(source, metres),
        _ => rounded,
    }
}

/// The places of a source, with their shortest paths of at most `radius` as costs.
pub(super) fn on_paths(
    paths: &ShortestPaths,
    source: &Source,
    settings: &Settings,
    radius: f64,
) -> Outcome<Arc<Territory>> {
    let mut widest = radius;
    if let Some(stated) = settings.widest_radius {
        let rounded = in_data_units(stated, source, &mut Vec::new())?;
        widest = rounded.max(exact_radius(source, stated, rounded));
    }
    Ok(paths.territory(Needed {
        radius,
        widest,
        is_for_job: source.is_for_jobs,
        needs_empty_places: settings.problem == Some(ProblemKind::Aclp),
    })?)
}

/// The metres by which a distance of the files may have grown in their conversion to metres, with the
/// tolerance that it has in their own unit.
fn conversion_allowance(source: &Source, radius: f64) -> f64 {
    let Some(unit) = source.converted_unit else {
        return 0.0;
    };
    let largest_coordinate = match &source.shape {
        Shape::Points(Points { territory, .. }) if *territory.geometry() == Geometry::Plane => {
            let points = territory.customers().points().unwrap_or_default();
            points
                .iter()
                .flatten()
                .fold(0.0, |largest: f64, value| largest.max(value.abs()))
        }
        _ => 0.0,
    };
    TOLERANCE * unit.size + CONVERSION_ERROR * (largest_coordinate + radius)
}

/// Warns of a raster whose cells are so large that the `radius`, in the unit of the data, spans few of
/// them.
pub(super) fn doubt_cells(
    radius: f64,
    source: &Source,
    settings: &Settings,
    warnings: &mut Vec<String>,
) {
    const FEWEST_CELLS_IN_A_RADIUS: f64 = 3.0;
    let Some((side, unit)) = source.input.cell_side().zip(source.input.unit) else {
        return;
    };
    let metres = match (unit.quantity, &source.shape) {
        (Quantity::Length, _) => radius * unit.size,
        (Quantity::Time, Shape::Streets(..)) => {
            radius * unit.size * rules::base_speed(settings) / 3.6
        }
        (Quantity::Time, _) => return,
    };
    if metres < FEWEST_CELLS_IN_A_RADIUS * side {
        warnings.push(format!(
            "the radius of about {metres:.0} m spans fewer than three cells of {side:.0} m, and each \
             cell counts wholly at its centre, so the demand served is only a rough figure"
        ));
    }
}

/// The radius of the sites that have none of their own, in the unit of the data.
pub(crate) fn usual_radius(source: &Source, settings: &Settings) -> Option<f64> {
    in_data_units(settings.radius?, source, &mut Vec::new()).ok()
}

/// Where a column gives the radii, adds to the warning of a small radius that the unit goes on
/// `--radius`.
pub(super) fn advise_on_column(warnings: &mut [String]) {
    for warning in warnings
        .iter_mut()
        .filter(|it| it.starts_with(SMALL_RADIUS))
    {
        *warning += " as `--radius`, whose unit the column of radii takes";
    }
}

/// Warns of a radius within which no site has a customer, other than one at the site itself.
pub(super) fn doubt_reach(
    covering: &Covering,
    stated: Length,
    source: &Source,
    warnings: &mut Vec<String>,
) {
    let (territory, radius) = (covering.territory(), covering.radius());
    let is_elsewhere = |site: Site, customer: Customer, distance: f64| {
        distance > 0.0
            || territory.sites().ids()[site.index()]
                != territory.customers().ids()[customer.index()]
    };
    if territory.customers().ids().len() == 1 || territory.any_pair_within(radius, is_elsewhere) {
        return;
    }
    let unit = source.input.unit;
    let hint = match stated {
        Length::Bare(_) | Length::Metres(_) if matches!(source.shape, Shape::Streets(..)) => {
            "; for a time, give the radius a unit such as `min`".into()
        }
        Length::Bare(size) if unit == Some(Unit::METRE) && size > 0.0 => {
            warnings.retain(|warning| !warning.starts_with(&format!("{SMALL_RADIUS} {size} ")));
            format!(
                "; for kilometres, write {}",
                flag("radius", &format!("{size}km"))
            )
        }
        _ => "; check the unit of the radius and the unit of the input files".into(),
    };
    let unit = unit
        .map(|unit| format!(" {}", unit.symbol()))
        .unwrap_or_default();
    warnings.push(format!(
        "no site reaches another place within the radius of {radius}{unit}{hint}"
    ));
}

/// A length in the unit of the source's distances.
pub(super) fn in_data_units(
    length: Length,
    source: &Source,
    warnings: &mut Vec<String>,
) -> Result<f64, String> {
    let unit = source.input.unit;
    let (size, has_unit) = match length {
        Length::Time(size, own) => {
            let unit = unit.filter(|unit| unit.quantity == Quantity::Time);
            let cause = "a radius that is a time needs travel times: streets with \
                         `--network`, a table of times with `--costs`, or an edge list";
            return Ok(own.convert(size, unit.ok_or(cause)?));
        }
        Length::Metres(_) => (length.size(), true),
        Length::Bare(size) | Length::Share(size) => (size, false),
    };
    if source.has_implied_unit {
        warnings.push(format!(
            "the travel costs are durations, and the radius is taken as {size} seconds; give the \
             radius a unit, as in {}",
            flag("radius", &format!("{size}min"))
        ));
    }
    if matches!(source.shape, Shape::Streets(..)) && !has_unit && size <= LIKELY_MINUTES {
        let minutes = flag("radius", &format!("{size}min"));
        warnings.push(format!(
            "{SMALL_RADIUS} {size} metres; for minutes write {minutes}"
        ));
    }
    let Shape::Points(points) = &source.shape else {
        if has_unit && unit.is_none() {
            warnings.push("the lengths of the edges are taken to be in metres".into());
        }
        return Ok(size);
    };
    points.suspicion.as_ref().map_or(Ok(()), |suspicion| {
        weigh(suspicion, size, has_unit, warnings)
    })?;
    match (points.territory.geometry(), unit) {
        (Geometry::Sphere(_), Some(unit)) if !has_unit && points.stretch.is_some() => {
            let symbol = unit.symbol();
            warnings.push(format!(
                "the radius is taken as {size} {symbol} on the ground, not on the map; to confirm \
                 this, give the radius a unit"
            ));
        }
        (Geometry::Sphere(_), _) if !has_unit && size < 20.0 => {
            warnings.push(format!(
                "{SMALL_RADIUS} {size} metres; for kilometres write {size}km"
            ));
        }
        (Geometry::Plane, None) if has_unit => warnings.push(
            "x and y are taken to be in metres; if they have another unit, or their projection \
             distorts distances, name their coordinate system, as in `--crs EPSG:2263`"
                .into(),
        ),
        _ => {}
    }
    Ok(size)
}

/// A radius in metres spans all of a map in degrees, and the answer would be that one site serves
/// everyone.
fn weigh(
    &Suspicion {
        strong,
        diagonal,
        ref message,
    }: &Suspicion,
    radius: f64,
    has_unit: bool,
    warnings: &mut Vec<String>,
) -> Result<(), String> {
    if radius >= diagonal && (strong || has_unit) {
        return Err(message.clone());
    }
    if strong || radius >= 10.0 * diagonal {
        warnings.push(message.clone());
    }
    Ok(())
}
