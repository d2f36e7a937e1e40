//! Poses a problem on a source: decides which problem the settings mean, and that they fit
//! together.

mod cover_kinds;
mod plans;
mod question;
mod radius;

pub(crate) use self::radius::usual_radius;
use std::sync::Arc;

use coverlab_solver::unstable::Kind;
use coverlab_solver::{Problem, ProblemKind, Solution, Territory};

use self::question::{Outcome, QUEUEING, doubt_capacity, doubt_question, facilities, question};
use self::radius::{doubt_cells, doubt_reach, in_data_units};
use crate::Settings;
use crate::error::flag;
use crate::options::{self, Length};
use crate::places::site_terms::SiteTerms;
use crate::reading::shape::{Points, Shape};
use crate::reading::source::Source;
use crate::travel::costs::LikelyMark;
use crate::travel::graph::Graph;

/// The keys that limit the sites.
const LIMITS: [&str; 3] = ["facilities", "add", "budget"];
/// The keys that give a capacity outright.
const CAPACITIES: [&str; 2] = ["capacity", "capacity_column"];

/// The keys under which a customer may count in part.
const PARTIAL_COVER: [&str; 2] = ["full_radius", "busy"];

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
            None => (has(&LIMITS) || has(&["relocate"]) || self.plans.is_some())
                .then_some(ProblemKind::Mclp),
        }
    }

    /// The problem that the settings mean, once it is clear that it has a use for all of them.
    pub(crate) fn checked_kind(&self) -> Result<ProblemKind, String> {
        let kind = self.kind().ok_or(
            "say what to solve: give `facilities` and `radius` to cover the most demand, `radius` \
             and `cover` to open the fewest sites, or `facilities` and `cover` to find the \
             smallest radius; or set `problem` to pmclap, mclp, lscp, pcenter, pmedian, aclp or cmclp",
        )?;
        if self.problem.is_none() && kind == ProblemKind::Pcenter && self.radius.is_some() {
            return Err(
                "a limit on the sites (`facilities`, `add` or `budget`), `radius` and `cover` are \
                 all given; give two of the three, and coverlab optimises the third"
                    .into(),
            );
        }
        let first_given = |keys: &[&'static str]| {
            keys.iter()
                .copied()
                .find(|key| self.given.contains_key(key))
        };
        let capacity = first_given(&CAPACITIES).or(first_given(&QUEUEING));
        if let Some((partial, capacity)) = first_given(&PARTIAL_COVER).zip(capacity) {
            return Err(format!(
                "`{partial}` cannot be combined with `{capacity}`, because a customer that counts in \
                 part has no clear load"
            ));
        }
        match self.given.keys().find(|key| !applies(key, kind)) {
            Some(key) if kind == ProblemKind::Pcenter && applies(key, ProblemKind::Lscp) => Err(
                format!("`{key}` does not apply to pcenter, which seeks one radius for all sites"),
            ),
            Some(key) if kind == ProblemKind::Pmedian && applies(key, ProblemKind::Pmclap) => {
                Err(format!(
                    "`{key}` does not apply to pmedian, in which a given number of sites serve every \
                 customer at any distance, with no capacities and no site costs"
                ))
            }
            Some(key) => Err(format!("`{key}` does not apply to {kind}")),
            None => Ok(kind),
        }
    }

    pub(crate) fn wants_graph(&self) -> bool {
        self.wants_cooperation() || self.nodes.is_some()
    }

    pub(crate) fn wants_cooperation(&self) -> bool {
        self.kind().is_some_and(|kind| match kind.exhaustive() {
            Kind::Cmclp => true,
            Kind::Pmclap
            | Kind::Mclp
            | Kind::Aclp
            | Kind::Lscp
            | Kind::Pcenter
            | Kind::Pmedian
            | Kind::Custom => false,
        })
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
    explains_refusals: bool,
    warnings: &mut Vec<String>,
) -> Outcome<Problem> {
    let kind = settings.checked_kind()?;
    if let Some((_, plan)) = settings.plans {
        return plans::pose(kind, source, settings, plan, warnings);
    }
    let answering = |territory: Arc<Territory>,
                     radius: Option<f64>,
                     warnings: &mut Vec<String>|
     -> Outcome<Problem> {
        let mut question = question(kind, settings, &source.terms, &territory)?;
        question.radius = radius;
        cover_kinds::add_to(
            &mut question,
            &territory,
            (source, &source.terms),
            settings,
            warnings,
        )?;
        if explains_refusals {
            return Ok(Problem::answering_or_explaining(territory, &question)?);
        }
        Ok(Problem::answering(territory, &question)?)
    };
    let problem = match kind.exhaustive() {
        Kind::Pmclap | Kind::Mclp | Kind::Lscp => on_territory(
            kind,
            (source, &source.terms),
            settings,
            warnings,
            |territory, radius, warnings| answering(territory, Some(radius), warnings),
        ),
        Kind::Pcenter => answering(at_any_radius(source, settings, warnings)?, None, warnings),
        Kind::Pmedian => median(source, settings, warnings),
        Kind::Cmclp => cooperative(source, settings, warnings),
        Kind::Aclp => on_territory(
            kind,
            (source, &source.terms),
            settings,
            warnings,
            |territory, radius, _| Ok(Problem::aclp(territory, radius)?),
        ),
        Kind::Custom => Err("only an experiment file can define a custom problem".into()),
    }?;
    doubt_question(&problem, settings, warnings);
    Ok(problem)
}

fn median(source: &Source, settings: &Settings, warnings: &mut Vec<String>) -> Outcome<Problem> {
    // Such a cost would swamp the total travel, or pass for a route.
    if let Shape::Points(Points {
        likely_mark: Some(mark),
        ..
    }) = &source.shape
    {
        let (doubt, real) = (mark.doubt(), flag("no_route", "none"));
        return Err(format!("{doubt}, and if it is a real cost, with {real}").into());
    }
    let territory = at_any_radius(source, settings, warnings)?;
    let facilities = facilities(settings, &territory)?;
    let facilities = facilities.ok_or("pmedian needs `facilities`, or else `add`")?;
    if settings.round_down {
        return Ok(Problem::pmedian_rounded_down(territory, facilities)?);
    }
    Ok(Problem::pmedian(territory, facilities)?)
}

/// The places of a problem that has no given radius.
fn at_any_radius(
    source: &Source,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Outcome<Arc<Territory>> {
    let points = match &source.shape {
        Shape::Points(points) => points,
        Shape::Graph(Graph { paths, .. }) | Shape::Streets(paths, _) => {
            return radius::on_paths(paths, source, settings, f64::INFINITY);
        }
    };
    let suspicion = points
        .suspicion
        .as_ref()
        .filter(|suspicion| suspicion.strong);
    warnings.extend(suspicion.map(|suspicion| suspicion.message.clone()));
    warnings.extend(points.likely_mark.map(LikelyMark::doubt));
    radius::on_own_sphere(points, settings)
}

fn needs(kind: ProblemKind, key: &str) -> String {
    let other = match kind.exhaustive() {
        Kind::Lscp => {
            "; to find the smallest radius that serves the share of the demand, give `facilities`"
        }
        Kind::Pmclap
        | Kind::Mclp
        | Kind::Cmclp
        | Kind::Aclp
        | Kind::Pcenter
        | Kind::Pmedian
        | Kind::Custom => "",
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
    if graph.paths.has_existing_sites() {
        return Err(
            "cmclp does not keep existing sites; remove the column that marks them from the table \
             of nodes"
                .into(),
        );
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

/// A problem that `build` makes of the source's places and a radius. Where each site has its own,
/// that is the largest.
fn on_territory(
    kind: ProblemKind,
    (source, terms): (&Source, &SiteTerms),
    settings: &Settings,
    warnings: &mut Vec<String>,
    build: impl Fn(Arc<Territory>, f64, &mut Vec<String>) -> Outcome<Problem>,
) -> Outcome<Problem> {
    let radii = cover_kinds::site_radii(source, settings, terms)?.unwrap_or_default();
    let largest = radii
        .into_iter()
        .max_by(|a, b| a.size().total_cmp(&b.size()));
    let stated = largest
        .or(settings.radius)
        .or(source.radius.map(Length::Bare))
        .ok_or_else(|| needs(kind, "radius"))?;
    let radius = in_data_units(stated, source, warnings)?;
    if largest.is_some() {
        radius::advise_on_column(warnings);
    }
    let (territory, radius) = radius::places_at(source, settings, stated, radius)?;
    if let Shape::Points(Points {
        likely_mark: Some(mark),
        ..
    }) = &source.shape
        && radius >= mark.cost
    {
        warnings.push(mark.doubt());
    }
    let problem = build(territory, radius, warnings)?;
    if let Some(covering) = problem.covering_of(&Solution::Sites(Vec::new()))
        && source.input.is_users
    {
        doubt_cells(radius, source, settings, warnings);
        doubt_reach(&covering, stated, source, warnings);
        doubt_capacity(&covering, source, warnings);
    }
    Ok(problem)
}
