//! Poses a problem on a source: decides which problem the settings mean, and that they fit together.

use std::sync::Arc;

use coverlab_solver::{Geometry, Problem, ProblemKind, QueueLimit, Territory};

use crate::Settings;
use crate::settings::Length;
use crate::source::{Shape, Source, Suspicion};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const QUEUEING: [&str; 5] = ["service_rate", "arrival_factor", "alpha", "queue", "wait"];

/// Whether a problem of this kind has a use for `key`.
pub(crate) fn applies(key: &str, kind: ProblemKind) -> bool {
    match key {
        "facilities" => kind != ProblemKind::Aclp,
        "radius" | "existing" | "costs" => kind != ProblemKind::Cmclp,
        "candidates" => matches!(kind, ProblemKind::Pmclap | ProblemKind::Mclp),
        "threshold" | "reach" => kind == ProblemKind::Cmclp,
        _ if key == "capacity" || QUEUEING.contains(&key) => kind == ProblemKind::Pmclap,
        _ => true,
    }
}

/// Whether `key` shapes the problem only, so that problems that differ in it can share a source.
pub(crate) fn is_posing(key: &str) -> bool {
    ["problem", "facilities", "radius", "capacity", "threshold", "reach"].contains(&key) || QUEUEING.contains(&key)
}

impl Settings {
    /// The problem that is named, or else the only one that the other keys can mean.
    pub(crate) fn kind(&self) -> Option<ProblemKind> {
        let has = |keys: &[&str]| keys.iter().any(|key| self.given.contains_key(key));
        match self.problem {
            Some(kind) => Some(kind),
            None if has(&["threshold", "reach"]) => Some(ProblemKind::Cmclp),
            None if has(&QUEUEING) || has(&["capacity"]) => Some(ProblemKind::Pmclap),
            None => has(&["facilities"]).then_some(ProblemKind::Mclp),
        }
    }

    pub(crate) fn wants_graph(&self) -> bool {
        self.kind() == Some(ProblemKind::Cmclp) || self.nodes.is_some()
    }

    /// Whether these settings leave no place for `key` among those of a catalog instance that they override.
    pub(crate) fn displace(&self, key: &str) -> bool {
        self.problem.is_some_and(|kind| !applies(key, kind))
            || self.capacity.is_some() && QUEUEING.contains(&key)
            || self.queue.is_some() && key == "wait"
            || self.wait.is_some() && key == "queue"
    }
}

pub(crate) fn pose(source: &Source, settings: &Settings, warnings: &mut Vec<String>) -> Outcome<Problem> {
    let kind = settings.kind().ok_or(
        "say what to solve: `facilities` and `radius` cover the most demand, and `problem` chooses among pmclap, mclp, \
         aclp and cmclp",
    )?;
    if let Some(key) = settings.given.keys().find(|key| !applies(key, kind)) {
        return Err(format!("`{key}` does not apply to {kind}").into());
    }
    let needs = |key: &str| format!("{kind} needs `{key}`");
    let facilities = || settings.facilities.ok_or_else(|| needs("facilities"));
    if kind == ProblemKind::Cmclp {
        let Shape::Graph(graph) = &source.shape else {
            return Err(
                "cmclp needs a network: an edge list with `from`, `to` and `length`, or an OR-Library graph".into()
            );
        };
        if !graph.existing.is_empty() {
            return Err("cmclp does not keep existing sites; remove that column from the nodes".into());
        }
        let (facilities, threshold) = (facilities()?, settings.threshold.ok_or_else(|| needs("threshold"))?);
        let reach = match settings.reach.ok_or_else(|| needs("reach"))? {
            Length::Share(share) => share * graph.diameter()?,
            length => in_data_units(length, &source.shape, warnings)?,
        };
        return Ok(Problem::cmclp(graph.network.clone(), facilities, threshold, reach)?);
    }
    let radius = settings.radius.or(source.radius.map(Length::Bare)).ok_or_else(|| needs("radius"))?;
    let radius = in_data_units(radius, &source.shape, warnings)?;
    let territory = || -> Outcome<Arc<Territory>> {
        match &source.shape {
            Shape::Points { territory, .. } => Ok(territory.clone()),
            Shape::Graph(graph) => Ok(Arc::new(graph.territory(radius)?)),
        }
    };
    Ok(match kind {
        ProblemKind::Aclp => Problem::aclp(territory()?, radius),
        ProblemKind::Mclp => Problem::mclp(territory()?, facilities()?, radius),
        _ => Problem::pmclap(territory()?, facilities()?, radius, capacity(settings)?),
    }?)
}

fn capacity(settings: &Settings) -> Outcome<f64> {
    let queueing = QUEUEING.iter().find(|key| settings.given.contains_key(*key));
    let limit = match (settings.capacity, queueing, settings.queue, settings.wait) {
        (Some(capacity), None, ..) => return Ok(capacity),
        (Some(_), Some(key), ..) => Err(format!("`capacity` replaces the queueing settings, so leave out `{key}`")),
        (None, None, ..) => {
            Err("pmclap needs `capacity`, or else `service_rate`, `arrival_factor`, `alpha` and `queue` or `wait`"
                .into())
        }
        (.., Some(length), None) => Ok(QueueLimit::Length(length)),
        (.., None, Some(minutes)) => Ok(QueueLimit::Wait(minutes)),
        (.., Some(_), Some(_)) => Err("give `queue` or `wait`, not both".into()),
        (.., None, None) => Err("a queueing limit needs `queue` or `wait`".into()),
    }?;
    let given = |value: Option<f64>, key: &str| value.ok_or_else(|| format!("a queueing limit needs `{key}`"));
    let service_rate = given(settings.service_rate, "service_rate")?;
    Ok(limit.capacity(
        service_rate,
        given(settings.arrival_factor, "arrival_factor")?,
        given(settings.alpha, "alpha")?,
    )?)
}

/// A length in the unit of the source's distances.
fn in_data_units(length: Length, shape: &Shape, warnings: &mut Vec<String>) -> Result<f64, String> {
    let (Length::Bare(size) | Length::Metres(size) | Length::Share(size)) = length;
    let has_unit = matches!(length, Length::Metres(_));
    match shape {
        Shape::Points { territory, suspicion } => match territory.geometry() {
            Geometry::Costs(_) if has_unit => {
                return Err("with `costs`, give the radius as a bare number in the unit of the costs".into());
            }
            Geometry::Sphere(_) if !has_unit && size < 20.0 => {
                warnings.push(format!("the radius is {size} metres; for kilometres write {size}km"));
            }
            Geometry::Plane => {
                suspicion.map_or(Ok(()), |suspicion| weigh(suspicion, size, has_unit, warnings))?;
                warnings.extend(has_unit.then(|| "x and y are taken to be in metres".into()));
            }
            _ => {}
        },
        Shape::Graph(_) => {
            warnings.extend(has_unit.then(|| "the lengths of the edges are taken to be in metres".into()))
        }
    }
    Ok(size)
}

/// A radius in metres spans all of a map in degrees, and the answer would be that one site serves everyone.
fn weigh(
    Suspicion { strong, diagonal }: Suspicion,
    radius: f64,
    has_unit: bool,
    warnings: &mut Vec<String>,
) -> Result<(), String> {
    let cause = "x and y look like degrees; set `--planar false` if x is the longitude and y the latitude (or name the \
                 columns `lon` and `lat`), and `--planar true` if they are plane coordinates";
    if radius >= diagonal && (strong || has_unit) {
        return Err(cause.into());
    }
    warnings.extend((strong || radius >= 10.0 * diagonal).then(|| cause.into()));
    Ok(())
}
