//! The options that change what covering means: a radius for each site, gradual and expected cover,
//! a separation and relocation. This module puts their lengths in the unit of the data.

use std::cell::RefCell;

use coverlab_solver::{Cost, Demands, Geometry, Places, Question, Territory};

use super::question::Outcome;
use super::radius::{exact_radius, in_data_units, usual_radius};
use crate::error::flag;
use crate::options::Length;
use crate::places::site_terms::SiteTerms;
use crate::reading::shape::Shape;
use crate::reading::source::Source;
use crate::routing::paths::too_many_close_sites;
use crate::travel::graph::Graph;
use crate::units::{Quantity, Unit};
use crate::{Settings, limits, names};

/// The radius of each site as it was stated, if a column gives them.
pub(super) fn site_radii(
    source: &Source,
    settings: &Settings,
    terms: &SiteTerms,
) -> Outcome<Option<Vec<Length>>> {
    let Some((column, heading)) = terms.radii.as_ref().zip(settings.text("radius_column")) else {
        return Ok(None);
    };
    let unit = settings.unit.or(source.input.unit);
    if let Some((own, unit)) = names::unit(heading).zip(unit).filter(|it| it.0 != it.1) {
        let (own, unit) = (own.symbol(), unit.symbol());
        return Err(format!(
            "the column `{heading}` seems to be in {own}, but its radii are read in the unit of \
             `--radius`, which is {unit}; give `--radius` in {own}"
        )
        .into());
    }
    let usual = settings
        .radius
        .map(|radius| radius.number_in(settings.unit));
    let sizes = column.filled(
        usual,
        "`--radius` sets the radius of the sites that have none",
    )?;
    Ok(Some(
        sizes
            .into_iter()
            .map(|size| Length::of(size, settings.unit))
            .collect(),
    ))
}

/// Adds the kinds of cover to a question on a `territory`.
pub(super) fn add_to(
    question: &mut Question,
    territory: &Territory,
    (source, terms): (&Source, &SiteTerms),
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Outcome<()> {
    if let Some(radii) = site_radii(source, settings, terms)? {
        // The largest radius has had its warnings.
        let in_units = |radius: Length| {
            let rounded = in_data_units(radius, source, &mut Vec::new())?;
            Ok(source
                .converted_unit
                .map_or(rounded, |_| exact_radius(source, radius, rounded)))
        };
        question.site_radii = Some(
            radii
                .into_iter()
                .map(in_units)
                .collect::<Result<_, String>>()?,
        );
    }
    if let Some(full_radius) = settings.full_radius {
        let size = as_travel("full_radius", full_radius, source, settings, warnings)?;
        let cause =
            "give `full_radius` as a time if the radius is a time, and otherwise as a length";
        question.full_radius = Some(size.ok_or(cause)?);
    }
    doubt_radii(question, settings, source, warnings);
    if let Some(separation) = settings.min_separation {
        separate(question, separation, territory, source, settings, warnings)?;
    }
    (question.busy, question.relocate) = (settings.busy, settings.relocate);
    Ok(())
}

/// Warns of sites' own radii that do not fit the other lengths of a question.
fn doubt_radii(
    question: &Question,
    settings: &Settings,
    source: &Source,
    warnings: &mut Vec<String>,
) {
    /// Radii that are so many times above or below `--radius` are probably in another unit.
    const UNIT_FACTOR: f64 = 50.0;
    let Some(radii) = &question.site_radii else {
        return;
    };
    if let Some(usual) = usual_radius(source, settings).filter(|&usual| usual > 0.0) {
        let is_near = |radius: f64| (usual / UNIT_FACTOR..usual * UNIT_FACTOR).contains(&radius);
        // The sites with an empty cell have the usual radius, and say nothing of the column.
        let is_own = |&radius: &f64| radius > 0.0 && (radius / usual - 1.0).abs() > 1e-6;
        let mut own = radii.iter().copied().filter(is_own).peekable();
        if own.peek().is_some() && !own.any(is_near) {
            warnings.push(
                "the sites' own radii are far from `--radius`; they are read in its unit, so give \
                 `--radius` in the unit of their column"
                    .into(),
            );
        }
    }
    let is_short = |&&radius: &&f64| {
        question
            .full_radius
            .is_some_and(|full| radius < full * (1.0 - 1e-9))
    };
    let short = radii.iter().filter(is_short).count();
    if short > 0 {
        warnings.push(format!(
            "`full_radius` is above the radius of {short} of the sites. Such a site covers in full \
             within its own radius, and no further"
        ));
    }
}

/// The length of the option `key` in the unit of the travel costs. None if one of the two is a
/// time, and the other is not.
fn as_travel(
    key: &str,
    length: Length,
    source: &Source,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<Option<f64>, String> {
    let unit = source.input.unit();
    let in_unit = |quantity: Quantity| unit.filter(|it| it.quantity == quantity);
    match length {
        Length::Time(size, own) => Ok(in_unit(Quantity::Time).map(|unit| own.convert(size, unit))),
        Length::Metres(_) if unit.is_none() => {
            warnings.push(format!(
                "`{key}` has a unit and the input has none, so the input is taken to be in metres"
            ));
            Ok(Some(length.size()))
        }
        Length::Metres(metres) => Ok(in_unit(Quantity::Length).map(|unit| {
            let rounded = Unit::METRE.convert(length.size(), unit);
            rounded + (exact_radius(source, length, metres) - metres) / unit.size
        })),
        Length::Bare(size) | Length::Share(size) => {
            match settings.unit.filter(|&own| Some(own) != unit) {
                Some(own) if size > 0.0 => Err(format!(
                    "the radius is in {}, so give `{key}` a unit too, as in {}",
                    own.symbol(),
                    flag(key, &format!("{size}{}", own.symbol()))
                )),
                _ => Ok(Some(size)),
            }
        }
    }
}

/// A separation is measured as travel is. Where travel cannot measure it, a length is measured in a
/// straight line.
fn separate(
    question: &mut Question,
    separation: Length,
    territory: &Territory,
    source: &Source,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Outcome<()> {
    let distance = as_travel("min_separation", separation, source, settings, warnings)?;
    let lack = match (distance, &source.shape) {
        (None, _) if matches!(separation, Length::Time(..)) => {
            return Err("`min_separation` is a time, and travel is not measured in time; give it as a length".into());
        }
        (None, _) => "travel is measured in time",
        (Some(_), Shape::Points(_)) if !territory.measures_between_sites() => {
            "the travel costs do not lead from site to site"
        }
        (Some(distance), Shape::Points(_)) => {
            doubt_missing_pairs(territory, distance, warnings);
            question.min_separation = Some(distance);
            return Ok(());
        }
        (Some(distance), Shape::Graph(Graph { paths, .. }) | Shape::Streets(paths, _)) => {
            question.site_distances = Some(Geometry::Costs(paths.between_sites(distance)?));
            question.min_separation = Some(distance);
            return Ok(());
        }
    };
    let has_positions = source.input.site(0).point().is_some();
    if !has_positions || !matches!(separation, Length::Metres(_)) {
        return Err(format!(
            "`min_separation` cannot be measured by travel, because {lack}. To measure it in a \
             straight line, give the sites coordinates, and the separation a unit of length such as m"
        )
        .into());
    }
    warnings.push(format!(
        "the separation is measured in a straight line, because {lack}"
    ));
    let metres = separation.size();
    question.site_distances = Some(Geometry::Costs(straight_lines(
        territory, source, metres, warnings,
    )?));
    question.min_separation = Some(metres);
    Ok(())
}

/// Warns of a table of costs that may have been cut off below the separation.
fn doubt_missing_pairs(territory: &Territory, separation: f64, warnings: &mut Vec<String>) {
    let Geometry::Costs(costs) = territory.geometry() else {
        return;
    };
    let (sites, customers) = (
        territory.sites().ids().len(),
        territory.customers().ids().len(),
    );
    let is_incomplete = costs.len() < sites * (customers - 1);
    if is_incomplete && costs.iter().all(|cost| cost.2 < separation) {
        warnings.push(
            "the separation is above every listed travel cost, and two sites with no listed cost \
             between them count as far enough apart"
                .into(),
        );
    }
}

/// The pairs of sites that are within so many `metres` in a straight line.
fn straight_lines(
    territory: &Territory,
    source: &Source,
    metres: f64,
    warnings: &mut Vec<String>,
) -> Outcome<Vec<Cost>> {
    let (input, count) = (&source.input, territory.sites().ids().len());
    let points = || (0..count).filter_map(|site| input.site(site).point());
    let degrees: Option<Vec<_>> = points().map(|point| input.to_degrees(point)).collect();
    let (points, geometry) = match degrees {
        Some(degrees) => (degrees, Geometry::EARTH),
        None if input.is_in_degrees() => (points().collect(), Geometry::EARTH),
        None => {
            let size = input
                .coordinate_unit()
                .map(|unit| unit.size)
                .unwrap_or_else(|| {
                    warnings.push(
                        "for the separation, the sites' x and y are taken to be in metres".into(),
                    );
                    1.0
                });
            (
                points().map(|point| point.map(|it| it * size)).collect(),
                Geometry::Plane,
            )
        }
    };
    let sites = Territory::new(
        Places::numbered(points)?,
        Demands::new(&vec![0.0; count])?,
        geometry,
    )?;
    let pairs = RefCell::new(Vec::new());
    let has_too_many = sites.any_pair_within(metres, |from, to, distance| {
        pairs.borrow_mut().push((from, to, distance));
        pairs.borrow().len() > limits::PATHS
    });
    if has_too_many {
        return Err(too_many_close_sites().into());
    }
    Ok(pairs.into_inner())
}
