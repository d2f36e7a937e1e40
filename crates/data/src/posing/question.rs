//! What the settings ask of sites that serve customers: how many, at what cost and with what room,
//! and what is doubtful in that.

use coverlab_solver::unstable::{Data, Kind};
use coverlab_solver::{Covering, Problem, ProblemKind, Question, QueueLimit, Territory};

use crate::Settings;
use crate::error::{counted, flag, listed};
use crate::places::site_terms::SiteTerms;
use crate::reading::shape::Shape;
use crate::reading::source::Source;

pub(crate) type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

pub(crate) const QUEUEING: [&str; 6] = [
    "service_rate",
    "arrival_factor",
    "alpha",
    "queue",
    "wait",
    "servers",
];

/// Tells whether a problem minimises the number or the cost of its sites, and so needs no limit on
/// them.
fn seeks_sites(kind: ProblemKind) -> bool {
    match kind.exhaustive() {
        Kind::Lscp => true,
        Kind::Pmclap
        | Kind::Mclp
        | Kind::Cmclp
        | Kind::Aclp
        | Kind::Pcenter
        | Kind::Pmedian
        | Kind::Custom => false,
    }
}

fn needs_capacity(kind: ProblemKind) -> bool {
    match kind.exhaustive() {
        Kind::Pmclap => true,
        Kind::Mclp
        | Kind::Cmclp
        | Kind::Aclp
        | Kind::Lscp
        | Kind::Pcenter
        | Kind::Pmedian
        | Kind::Custom => false,
    }
}

/// All but the radius and the [kinds of cover](super::cover_kinds).
pub(crate) fn question(
    kind: ProblemKind,
    settings: &Settings,
    terms: &SiteTerms,
    territory: &Territory,
) -> Outcome<Question> {
    let mut question = Question::default();
    question.facilities = facilities(settings, territory)?;
    question.budget = settings.budget;
    if !seeks_sites(kind) && question.facilities.is_none() && question.budget.is_none() {
        if settings.relocate.is_none() {
            return Err(format!("{kind} needs `facilities`, or else `add` or `budget`").into());
        }
        question.facilities = Some(territory.existing().len());
    }
    if settings.relocate.is_some() && territory.existing().is_empty() {
        return Err("`relocate` needs existing sites; list them with `--existing`".into());
    }
    question.cover = match kind.exhaustive() {
        Kind::Lscp | Kind::Pcenter => Some(settings.cover.unwrap_or(1.0)),
        Kind::Pmclap | Kind::Mclp | Kind::Cmclp | Kind::Aclp | Kind::Pmedian | Kind::Custom => None,
    };
    let common = common_capacity(settings)?;
    question.capacities = match &terms.capacities {
        Some(column) => Some(column.filled(
            common,
            "`--capacity` sets the capacity of the sites that have none",
        )?),
        None => common.map(|capacity| vec![capacity; territory.sites().ids().len()]),
    };
    if needs_capacity(kind) && question.capacities.is_none() {
        return Err(format!(
            "{kind} needs `capacity`, `capacity_column` or a queueing limit (`service_rate`, \
             `arrival_factor`, `alpha`, and `queue` or `wait`)"
        )
        .into());
    }
    question.site_costs = match &terms.costs {
        Some(column) => Some(column.filled(None, "write 0 for a site that is free")?),
        None if settings.budget.is_some() => {
            return Err(
                "`budget` needs the cost of each site; name its column with \
                        `--site-cost-column`"
                    .into(),
            );
        }
        None => None,
    };
    Ok(question)
}

/// The number of sites, existing ones included.
pub(super) fn facilities(settings: &Settings, territory: &Territory) -> Outcome<Option<usize>> {
    let Some(add) = settings.add else {
        return Ok(settings.facilities);
    };
    let existing = territory.existing().len();
    let others = territory.sites().ids().len() - existing;
    if settings.facilities.is_some() {
        return Err(
            "give `facilities` or `add`, not both: `facilities` includes the existing sites, and \
             `add` counts only new sites"
                .into(),
        );
    } else if add > others {
        return Err(format!(
            "`add` asks for {add} new sites, but the number of candidate sites is only {others}"
        )
        .into());
    }
    Ok(Some(existing + add))
}

/// The capacity that is given for all sites, or that a queueing limit comes to.
fn common_capacity(settings: &Settings) -> Outcome<Option<f64>> {
    let queueing = QUEUEING
        .iter()
        .find(|key| settings.given.contains_key(*key));
    let limit = match (settings.capacity, queueing, settings.queue, settings.wait) {
        (Some(capacity), None, ..) => return Ok(Some(capacity)),
        (Some(_), Some(key), ..) => Err(format!(
            "`capacity` replaces the queueing options, so leave out `{key}`"
        )),
        (None, None, ..) => return Ok(None),
        (.., Some(length), None) => Ok(QueueLimit::Length(length)),
        (.., None, Some(minutes)) => Ok(QueueLimit::Wait(minutes)),
        (.., Some(_), Some(_)) => Err("give `queue` or `wait`, not both".into()),
        (.., None, None) => Err("a queueing limit needs `queue` or `wait`".into()),
    }?;
    let given = |value: Option<f64>, key: &str| {
        value.ok_or_else(|| format!("a queueing limit needs `{key}`"))
    };
    let service_rate = given(settings.service_rate, "service_rate")?;
    Ok(Some(limit.capacity_with_servers(
        settings.servers.unwrap_or(1),
        service_rate,
        given(settings.arrival_factor, "arrival_factor")?,
        given(settings.alpha, "alpha")?,
    )?))
}

/// Warns of settings that do less than they may seem to.
pub(crate) fn doubt_question(problem: &Problem, settings: &Settings, warnings: &mut Vec<String>) {
    let Some(territory) = problem.territory() else {
        return;
    };
    if settings.add.is_some() && territory.existing().is_empty() {
        warnings.push(
            "there are no existing sites, so `add` is the total number of sites; list any \
             existing sites with `--existing`"
                .into(),
        );
    }
    let has_idle_costs = settings.text("site_cost_column").is_some() && settings.budget.is_none();
    if has_idle_costs && !seeks_sites(problem.kind()) {
        warnings.push(
            "the sites' costs are shown, but without `--budget` they at most decide between \
             equally good answers"
                .into(),
        );
    }
    let must_serve_all = match problem.data() {
        Data::Requirement { requirement, .. } => requirement.need() == territory.demands().total(),
        Data::Covering(_)
        | Data::Median { .. }
        | Data::Cooperative(_)
        | Data::Selection { .. }
        | Data::Custom => false,
    };
    if must_serve_all {
        let ids = territory.customers().ids();
        let empty = (0..ids.len()).filter(|&at| territory.demands().get(at) == 0.0);
        let empty: Vec<&str> = empty.map(|at| &*ids[at]).collect();
        if !empty.is_empty() {
            warnings.push(format!(
                "{} with no demand need not be reached: {}. To reach every place, count each as 1 \
                 with {}",
                counted(empty.len(), "place"),
                listed(empty),
                flag("demand_column", "none")
            ));
        }
    }
}

pub(crate) fn doubt_capacity(covering: &Covering, source: &Source, warnings: &mut Vec<String>) {
    let (territory, Some(capacity)) = (covering.territory(), covering.capacity()) else {
        return;
    };
    let ids = territory.customers().ids();
    let large: Vec<_> = (0..ids.len())
        .filter(|&at| territory.demands().get(at) > capacity)
        .map(|at| &*ids[at])
        .collect();
    if !large.is_empty() {
        warnings.push(format!(
            "{} can never be served, because a customer is served whole by one site, and the \
             demand exceeds the capacity of {capacity}: {}. Split such a customer into several \
             rows",
            counted(large.len(), "customer"),
            listed(large)
        ));
    }
    if matches!(&source.shape, Shape::Points(points) if points.rounding > 1e-9 * capacity) {
        warnings.push(
            "the demands span more than fifteen digits, so the smallest demands are rounded, \
             and a load that just fits the capacity may count as too large"
                .into(),
        );
    }
}
