//! Poses a problem on a source: decides which problem the settings mean, and that they fit
//! together.

mod question;

use std::sync::Arc;

use coverlab_solver::unstable::Kind;
use coverlab_solver::{
    Covering, Customer, Geometry, Problem, ProblemKind, Site, Solution, Territory,
};

use crate::Settings;
use crate::coordinates::metric;
use crate::error::flag;
use crate::options::{self, Length};
use crate::posing::question::{Outcome, QUEUEING, doubt_capacity, doubt_question, question};
use crate::reading::source::{Points, Shape, Source, Suspicion};
use crate::units::{Quantity, Unit};

const SMALL_RADIUS: &str = "the radius is";
const LIKE_DEGREES: &str = "x and y look like degrees; set `--planar false` if x is the longitude \
                            and y the latitude (or name the columns `lon` and `lat`), and \
                            `--planar true` if they are plane coordinates";

/// The keys that limit the sites.
const LIMITS: [&str; 3] = ["facilities", "add", "budget"];
/// The keys that give a capacity outright.
const CAPACITIES: [&str; 2] = ["capacity", "capacity_column"];

/// Whether a problem of this kind has a use for `key`.
fn applies(key: &str, kind: ProblemKind) -> bool {
    options::option(key).is_some_and(|option| option.problems.contains(&kind))
}

impl Settings {
    /// The problem that is named, or else the only one that the other keys can mean.
    pub(crate) fn kind(&self) -> Option<ProblemKind> {
        let has = |keys: &[&str]| keys.iter().any(|key| self.given.contains_key(key));
        match self.problem {
            Some(kind) => Some(kind),
            None if has(&["threshold", "reach"]) => Some(ProblemKind::Cmclp),
            None if has(&["cover"]) && has(&LIMITS) => Some(ProblemKind::Pcenter),
            None if has(&["cover"]) => Some(ProblemKind::Lscp),
            None if has(&QUEUEING) || has(&CAPACITIES) => Some(ProblemKind::Pmclap),
            None => has(&LIMITS).then_some(ProblemKind::Mclp),
        }
    }

    /// The problem that the settings mean, once it is clear that it has a use for all of them.
    pub(crate) fn checked_kind(&self) -> Result<ProblemKind, String> {
        let kind = self.kind().ok_or(
            "say what to solve: `facilities` and `radius` cover the most demand, `radius` and \
             `cover` take the fewest sites, `facilities` and `cover` take the least radius, and \
             `problem` chooses among pmclap, mclp, lscp, pcenter, aclp and cmclp",
        )?;
        if self.problem.is_none() && kind == ProblemKind::Pcenter && self.radius.is_some() {
            return Err(
                "give two of the sites (`facilities`, `add` or `budget`), `radius` and \
                        `cover`, and the third is sought; all three are given"
                    .into(),
            );
        }
        match self.given.keys().find(|key| !applies(key, kind)) {
            Some(key) => Err(format!("`{key}` does not apply to {kind}")),
            None => Ok(kind),
        }
    }

    pub(crate) fn wants_graph(&self) -> bool {
        self.wants_cooperation() || self.nodes.is_some()
    }

    pub(crate) fn wants_cooperation(&self) -> bool {
        self.kind() == Some(ProblemKind::Cmclp)
    }

    /// Whether these settings leave no place for `key` among those of a catalog instance that they
    /// override.
    pub(crate) fn displace(&self, key: &str) -> bool {
        self.problem.is_some_and(|kind| !applies(key, kind))
            || self.capacity.is_some() && QUEUEING.contains(&key)
            || self.add.is_some() && key == "facilities"
            || self.queue.is_some() && key == "wait"
            || self.wait.is_some() && key == "queue"
    }
}

pub(crate) fn pose(
    source: &Source,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Outcome<Problem> {
    let kind = settings.checked_kind()?;
    let answering = |territory: Arc<Territory>, radius: Option<f64>| -> Outcome<Problem> {
        let mut question = question(kind, settings, &source.terms, &territory)?;
        question.radius = radius;
        Ok(Problem::answering(territory, &question)?)
    };
    let problem = match kind.exhaustive() {
        Kind::Pmclap | Kind::Mclp | Kind::Lscp => {
            on_territory(kind, source, settings, warnings, |territory, radius| {
                answering(territory, Some(radius))
            })
        }
        Kind::Pcenter => answering(at_any_radius(source, settings, warnings)?, None),
        Kind::Cmclp => cooperative(source, settings, warnings),
        Kind::Aclp => on_territory(kind, source, settings, warnings, |territory, radius| {
            Ok(Problem::aclp(territory, radius)?)
        }),
    }?;
    doubt_question(&problem, settings, warnings);
    Ok(problem)
}

/// The places of a problem that seeks its radius.
fn at_any_radius(
    source: &Source,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Outcome<Arc<Territory>> {
    let points = match &source.shape {
        Shape::Points(points) => points,
        Shape::Graph(graph) => return Ok(Arc::new(graph.territory(f64::INFINITY)?)),
    };
    if points.suspicion.is_some_and(|suspicion| suspicion.strong) {
        warnings.push(LIKE_DEGREES.into());
    }
    match metric::better_sphere(&points.territory, 0.0, points.stretch.is_none()) {
        Some(sphere) if settings.sphere.is_none() => Ok(Arc::new(points.on(sphere)?)),
        _ => Ok(points.territory.clone()),
    }
}

fn needs(kind: ProblemKind, key: &str) -> String {
    let other = match kind {
        ProblemKind::Lscp => "; for the least radius that serves the share, give `facilities`",
        _ => "",
    };
    format!("{kind} needs `{key}`{other}")
}

fn cooperative(
    source: &Source,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Outcome<Problem> {
    let Shape::Graph(graph) = &source.shape else {
        return Err(
            "cmclp needs a network: an edge list with `from`, `to` and `length`, or an OR-Library \
             graph"
                .into(),
        );
    };
    if !graph.existing.is_empty() {
        return Err("cmclp does not keep existing sites; remove that column from the nodes".into());
    }
    let needs = |key: &str| needs(ProblemKind::Cmclp, key);
    let facilities = settings.facilities.ok_or_else(|| needs("facilities"))?;
    let threshold = settings.threshold.ok_or_else(|| needs("threshold"))?;
    let reach = match settings.reach.ok_or_else(|| needs("reach"))? {
        Length::Share(share) => share * graph.diameter()?,
        length => in_data_units(length, source, warnings)?,
    };
    Ok(Problem::cmclp(
        graph.network.clone(),
        facilities,
        threshold,
        reach,
    )?)
}

/// A problem that `build` makes of the source's places and a radius.
fn on_territory(
    kind: ProblemKind,
    source: &Source,
    settings: &Settings,
    warnings: &mut Vec<String>,
    build: impl Fn(Arc<Territory>, f64) -> Outcome<Problem>,
) -> Outcome<Problem> {
    let stated = settings
        .radius
        .or(source.radius.map(Length::Bare))
        .ok_or_else(|| needs(kind, "radius"))?;
    let radius = in_data_units(stated, source, warnings)?;
    let territory = match &source.shape {
        Shape::Points(points) => points.territory.clone(),
        Shape::Graph(graph) => Arc::new(graph.territory(radius)?),
    };
    // The first posing refuses a radius that is too large to search with.
    let mut problem = build(territory, radius)?;
    if let Shape::Points(points) = &source.shape
        && settings.sphere.is_none()
        && let Some(sphere) =
            metric::better_sphere(&points.territory, radius, points.stretch.is_none())
    {
        problem = build(Arc::new(points.on(sphere)?), radius)?;
    }
    if let Some(covering) = problem.covering_of(&Solution::Sites(Vec::new()))
        && source.input.is_users
    {
        doubt_reach(&covering, stated, source, warnings);
        doubt_capacity(&covering, source, warnings);
    }
    Ok(problem)
}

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

/// Warns of a radius within which no site has a customer, other than one at the site itself.
fn doubt_reach(covering: &Covering, stated: Length, source: &Source, warnings: &mut Vec<String>) {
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
        Length::Bare(size) if unit == Some(Unit::METRE) && size > 0.0 => {
            warnings.retain(|warning| !warning.starts_with(&format!("{SMALL_RADIUS} {size} ")));
            format!(
                "; for kilometres, write {}",
                flag("radius", &format!("{size}km"))
            )
        }
        _ => "; check its unit, and that of the files".into(),
    };
    let unit = unit
        .map(|unit| format!(" {}", unit.symbol()))
        .unwrap_or_default();
    warnings.push(format!(
        "no site reaches another place within the radius of {radius}{unit}{hint}"
    ));
}

/// A length in the unit of the source's distances.
fn in_data_units(
    length: Length,
    source: &Source,
    warnings: &mut Vec<String>,
) -> Result<f64, String> {
    let unit = source.input.unit;
    let (size, has_unit) = match length {
        Length::Time(size, own) => {
            let unit = unit.filter(|unit| unit.quantity == Quantity::Time);
            let cause = "a radius that is a time needs travel times: a table of them with \
                         `--costs`, or an edge list";
            return Ok(own.convert(size, unit.ok_or(cause)?));
        }
        Length::Metres(size) => (size, true),
        Length::Bare(size) | Length::Share(size) => (size, false),
    };
    let Shape::Points(points) = &source.shape else {
        if has_unit && unit.is_none() {
            warnings.push("the lengths of the edges are taken to be in metres".into());
        }
        return Ok(size);
    };
    points.suspicion.map_or(Ok(()), |suspicion| {
        weigh(suspicion, size, has_unit, warnings)
    })?;
    match (points.territory.geometry(), unit) {
        (Geometry::Sphere(_), Some(unit)) if !has_unit && points.stretch.is_some() => {
            let symbol = unit.symbol();
            warnings.push(format!(
                "the radius is taken as {size} {symbol} on the ground, not on the map; give it a \
                 unit to say so"
            ));
        }
        (Geometry::Sphere(_), _) if !has_unit && size < 20.0 => {
            warnings.push(format!(
                "{SMALL_RADIUS} {size} metres; for kilometres write {size}km"
            ));
        }
        (Geometry::Plane, None) if has_unit => warnings.push(
            "x and y are taken to be in metres; if they are not, or not to scale, name their \
             system, as in `--crs EPSG:2263`"
                .into(),
        ),
        _ => {}
    }
    Ok(size)
}

/// A radius in metres spans all of a map in degrees, and the answer would be that one site serves
/// everyone.
fn weigh(
    Suspicion { strong, diagonal }: Suspicion,
    radius: f64,
    has_unit: bool,
    warnings: &mut Vec<String>,
) -> Result<(), String> {
    if radius >= diagonal && (strong || has_unit) {
        return Err(LIKE_DEGREES.into());
    }
    if strong || radius >= 10.0 * diagonal {
        warnings.push(LIKE_DEGREES.into());
    }
    Ok(())
}
