//! What the settings ask of sites that serve customers: how many, at what cost and with what room.

use coverlab_solver::{ProblemKind, Question, QueueLimit, Territory};

use crate::Settings;
use crate::site_terms::SiteTerms;

pub(crate) type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

pub(crate) const QUEUEING: [&str; 6] = [
    "service_rate",
    "arrival_factor",
    "alpha",
    "queue",
    "wait",
    "servers",
];

/// All but the radius.
pub(crate) fn question(
    kind: ProblemKind,
    settings: &Settings,
    terms: &SiteTerms,
    territory: &Territory,
) -> Outcome<Question> {
    let mut question = Question::default();
    question.facilities = facilities(settings, territory)?;
    question.budget = settings.budget;
    if kind != ProblemKind::Lscp && question.facilities.is_none() && question.budget.is_none() {
        return Err(format!("{kind} needs `facilities`, or else `add` or `budget`").into());
    }
    if matches!(kind, ProblemKind::Lscp | ProblemKind::Pcenter) {
        question.cover = Some(settings.cover.unwrap_or(1.0));
    }
    let common = common_capacity(settings)?;
    question.capacities = match &terms.capacities {
        Some(column) => {
            Some(column.filled(common, "`--capacity` gives one to those that have none")?)
        }
        None => common.map(|capacity| vec![capacity; territory.sites().ids().len()]),
    };
    if kind == ProblemKind::Pmclap && question.capacities.is_none() {
        return Err(
            "pmclap needs `capacity`, or else `service_rate`, `arrival_factor`, `alpha` \
                    and `queue` or `wait`, or `capacity_column`"
                .into(),
        );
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
fn facilities(settings: &Settings, territory: &Territory) -> Outcome<Option<usize>> {
    let Some(add) = settings.add else {
        return Ok(settings.facilities);
    };
    let existing = territory.existing().len();
    let others = territory.sites().ids().len() - existing;
    if settings.facilities.is_some() {
        return Err(
            "give `facilities`, which counts the existing sites too, or `add`, not both".into(),
        );
    } else if add > others {
        return Err(
            format!("`add` asks for {add} new sites, and the candidates are {others}").into(),
        );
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
            "`capacity` replaces the queueing settings, so leave out `{key}`"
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
