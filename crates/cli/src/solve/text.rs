//! The answer of `solve`, for a person to read.

use std::collections::HashMap;

use coverlab_data::{Input, Instance};
use coverlab_solver::unstable::{Baseline, Data, Kind, Travel};
use coverlab_solver::{
    Cooperative, Covering, Outcome, Position, Problem, Sense, Service, Site, Territory,
};

use super::answer::{Answer, Review};
use super::json;
use super::search::Request;
use crate::console::{columns, counted, duration};

/// A part of a whole as a percentage. It reads 0% or 100% only if it is.
pub fn percent(part: f64, whole: f64) -> String {
    match 100.0 * part / whole {
        _ if part <= 0.0 => "0%".into(),
        _ if part >= whole => "100%".into(),
        share if share < 0.1 => format!("{share:.*}%", (1.0 - share.log10().floor()) as usize),
        share => format!("{:.2}%", share.min(99.99)),
    }
}

/// The share of the demand that is served, rounded down, so that as `--cover` it can be served.
pub fn share_served(part: f64, whole: f64) -> String {
    let share = 100.0 * part / whole;
    if part <= 0.0 || part >= whole {
        return percent(part, whole);
    }
    let decimals = if share < 0.1 {
        1.0 - share.log10().floor()
    } else {
        2.0
    };
    let scale = 10_f64.powf(decimals);
    let shown = shortest(share * scale, 1e-15).floor() / scale;
    format!("{:.*}%", decimals as usize, shown.min(99.99))
}

/// The distance between the objective and the bound, as a share of the larger.
pub fn gap(outcome: &Outcome) -> String {
    percent(
        (outcome.bound() - outcome.objective).abs(),
        outcome.bound().max(outcome.objective),
    )
}

fn to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The figure with the fewest digits that is within a `share` of the value. A whole number stays as
/// it is.
fn shortest(value: f64, share: f64) -> f64 {
    let is_near = |rounded: &f64| value.fract() != 0.0 && (rounded - value).abs() <= share * value;
    (1..=16)
        .map(|digits| to_digits(value, digits))
        .find(is_near)
        .unwrap_or(value)
}

/// An amount of demand, without the last digits that the rounding of its terms leaves.
pub fn amount(value: f64) -> String {
    shortest(value, 1e-14).to_string()
}

/// A distance of the problem in the user's unit, to four digits or else to a whole number.
fn distance(value: f64, round: fn(f64) -> f64, input: &Input) -> String {
    with_digits(value, 4, round, input)
}

fn with_digits(value: f64, digits: u32, round: fn(f64) -> f64, input: &Input) -> String {
    let unit = input.shown_unit().map(|unit| format!(" {}", unit.symbol()));
    let value = input.to_shown_unit(value);
    let decimals = f64::from(digits - 1) - value.log10().floor();
    let scale = 10_f64.powi(decimals.clamp(0.0, 9.0) as i32);
    let shown = round(shortest(value * scale, 1e-14)) / scale;
    format!("{shown}{}", unit.unwrap_or_default())
}

/// A radius that was sought, to six digits. An answer is rounded up, so that it can be asked for,
/// and a bound down.
fn radius(value: f64, round: fn(f64) -> f64, input: &Input) -> String {
    with_digits(value, 6, round, input)
}

/// The objective and the bound of an outcome.
pub fn standing(problem: &Problem, outcome: &Outcome, input: &Input) -> [String; 2] {
    match problem.kind().exhaustive() {
        Kind::Pcenter => {
            let is_proven = outcome.proven_optimal();
            let round = if is_proven { f64::ceil } else { f64::floor };
            [
                radius(outcome.objective, f64::ceil, input),
                radius(outcome.bound(), round, input),
            ]
        }
        // A cost keeps every digit, so that it can be given as a budget.
        Kind::Lscp => [outcome.objective, outcome.bound()].map(|cost| cost.to_string()),
        Kind::Pmclap | Kind::Mclp | Kind::Cmclp | Kind::Aclp | Kind::Custom => {
            [outcome.objective, outcome.bound()].map(amount)
        }
    }
}

fn part_of(part: f64, whole: f64) -> String {
    format!(
        "{} of {} ({})",
        amount(part),
        amount(whole),
        share_served(part, whole)
    )
}

/// What a map is called unless the user says.
pub fn title(answer: &Answer) -> String {
    let (name, problem) = (&answer.instance.name, answer.problem());
    let served = answer.review.map(|it| it.service.served);
    let (share, sites) = (
        share_served(
            served.unwrap_or(answer.outcome.objective),
            problem.demands().total(),
        ),
        answer.outcome.solution.sites(),
    );
    match problem.data() {
        Data::Covering(_) | Data::Requirement { .. } => {
            format!(
                "{name}: {share} of the demand served by {}",
                counted(sites.len(), "site")
            )
        }
        Data::Cooperative(_) => format!("{name}: {share} of the weight covered"),
        Data::Selection { .. } => format!("{name}: {} kept apart", counted(sites.len(), "site")),
        Data::Custom => name.to_string(),
    }
}

pub fn describe(answer: &Answer, request: &Request) -> String {
    let (problem, outcome, total) = (answer.problem(), answer.outcome, answer.problem().total());
    let heading = format!(
        "{}: {} by {}, seed {}",
        answer.instance.name,
        problem.kind(),
        request.method.algorithm().name(),
        request.seed
    );
    let bound = match problem.objective().sense {
        Sense::Max => "Upper bound",
        Sense::Min => "Lower bound",
    };
    let proof = if outcome.proven_optimal() {
        ", proven optimal"
    } else {
        ""
    };
    let [objective, shown_bound] = standing(problem, outcome, answer.input);
    let has_requirement = match problem.data() {
        Data::Requirement { .. } => true,
        Data::Covering(_) | Data::Cooperative(_) | Data::Selection { .. } | Data::Custom => false,
    };
    let objective = if has_requirement {
        objective
    } else {
        part_of(outcome.objective, total)
    };
    let mut facts = vec![
        (problem.objective().name, objective),
        (
            bound,
            format!("{shown_bound} (optimality gap {}{proof})", gap(outcome)),
        ),
    ];
    if let Some(review) = answer.review {
        if has_requirement {
            let served = part_of(review.service.served, problem.demands().total());
            facts.push(("Demand served", served));
        }
        facts.extend(site_facts(
            answer.instance,
            &review.covering,
            outcome.solution.sites(),
        ));
        facts.extend(review_facts(review, answer.input));
    }
    let sites = match problem.data() {
        Data::Covering(_) | Data::Requirement { .. } => match answer.review {
            Some(review) => loads(&review.covering, &review.service),
            None => String::new(),
        },
        Data::Cooperative(cooperative) => positions(cooperative, outcome.solution.positions()),
        Data::Selection { territory, .. } => weights(territory, outcome.solution.sites()),
        Data::Custom => String::new(),
    };
    let evaluations = counted(outcome.evaluations as usize, "evaluation");
    let (time, reason) = (duration(outcome.seconds), outcome.stop_reason);
    facts.push((
        "Search",
        format!("{evaluations} in {time}; stop reason: {reason}"),
    ));
    let facts: Vec<_> = facts
        .into_iter()
        .map(|(name, value)| vec![name.into(), value])
        .collect();
    format!(
        "{}\n\n{heading}\n{}\n\n{sites}",
        answer.input.describe().join("\n"),
        columns("<<", &facts)
    )
}

/// The number of sites and their cost, where the question has left those open.
fn site_facts(
    instance: &Instance,
    covering: &Covering,
    sites: &[Site],
) -> Vec<(&'static str, String)> {
    let seeks_sites = match instance.problem.kind().exhaustive() {
        Kind::Lscp => true,
        Kind::Pmclap | Kind::Mclp | Kind::Cmclp | Kind::Aclp | Kind::Pcenter | Kind::Custom => {
            false
        }
    };
    let existing = covering.territory().existing().len();
    let (cost, mut facts) = (covering.cost_of(sites), Vec::new());
    let new = sites.len() - existing;
    if existing > 0 && (seeks_sites || covering.budget().is_some()) {
        facts.push(("Sites", format!("{new} new and {existing} existing")));
    } else if cost.is_some() && (seeks_sites || covering.budget().is_some()) {
        facts.push(("Sites", new.to_string()));
    }
    if let Some(cost) = cost.filter(|_| !seeks_sites) {
        let budget = instance
            .tags
            .get("budget")
            .map(|it| format!(" of a budget of {it}"));
        facts.push(("Cost", format!("{cost}{}", budget.unwrap_or_default())));
    }
    facts
}

fn review_facts(review: &Review, input: &Input) -> Vec<(&'static str, String)> {
    let (territory, service) = (review.covering.territory(), &review.service);
    let with_share = |part: f64| {
        format!(
            "{} ({})",
            amount(part),
            percent(part, territory.demands().total())
        )
    };
    let (reach, room) = (
        with_share(service.out_of_reach),
        with_share(service.out_of_room),
    );
    let mut facts = vec![(
        "Unserved",
        format!("{reach} for lack of reach, {room} for lack of room"),
    )];
    if let Some(Travel { mean, longest }) = review.travel {
        let (mean, longest) = (
            distance(mean, f64::round, input),
            distance(json::rounded_up(longest), f64::ceil, input),
        );
        facts.push(("Travel", format!("mean distance {mean}, longest {longest}")));
    }
    if let Some(Baseline { served, is_proven }) = review.existing_alone {
        let sites = match territory.existing().len() {
            1 => "the existing site alone serves".into(),
            count => format!("the {count} existing sites alone serve"),
        };
        facts.push((
            "Before",
            format!(
                "{sites} {}{} ({})",
                if is_proven { "" } else { "at least " },
                amount(served),
                share_served(served, territory.demands().total())
            ),
        ));
    }
    let loads: HashMap<Site, f64> = service.loads.iter().copied().collect();
    let is_idle = |site: &Site| loads[site] == 0.0;
    let (idle, spare): (Vec<Site>, Vec<Site>) = review.unneeded.iter().copied().partition(is_idle);
    if !idle.is_empty() {
        facts.push((
            "Not needed",
            format!("{} (idle, serving nobody)", some_sites(territory, &idle)),
        ));
    }
    if !spare.is_empty() {
        facts.push((
            "Not needed",
            format!(
                "{} (the other sites can serve as much)",
                some_sites(territory, &spare)
            ),
        ));
    }
    facts
}

fn site_name(territory: &Territory, site: Site) -> String {
    let existing = if territory.existing().binary_search(&site).is_ok() {
        " (existing)"
    } else {
        ""
    };
    format!("{}{existing}", territory.sites().ids()[site.index()])
}

fn some_sites(territory: &Territory, sites: &[Site]) -> String {
    const SHOWN: usize = 12;
    let names: Vec<_> = sites
        .iter()
        .take(SHOWN)
        .map(|&site| site_name(territory, site))
        .collect();
    let more = if sites.len() > SHOWN {
        format!(" and {} more", sites.len() - SHOWN)
    } else {
        String::new()
    };
    names.join(", ") + &more
}

fn loads(covering: &Covering, service: &Service) -> String {
    // A capacity may hold an allowance for rounded demands.
    let capacity = |site: Site| covering.capacity_of(site).map(|it| shortest(it, 2.1e-9));
    let open = || service.loads.iter().map(|&(site, _)| site);
    let first = open().next().and_then(capacity);
    let are_alike = open().all(|site| capacity(site) == first);
    let mut customers = HashMap::<Site, usize>::new();
    for &site in service.assignment.iter().flatten() {
        *customers.entry(site).or_default() += 1;
    }
    let mut rows = vec![["Site", "Customers", "Load"].map(String::from).to_vec()];
    if are_alike {
        rows[0].extend(first.map(|capacity| format!("Of {capacity}")));
    } else {
        rows[0].extend(["Capacity", "Used"].map(String::from));
    }
    rows[0].extend(covering.cost_of(&[]).map(|_| "Cost".into()));
    for &(site, load) in &service.loads {
        let name = site_name(covering.territory(), site);
        let mut row = vec![
            name,
            customers.get(&site).unwrap_or(&0).to_string(),
            amount(load),
        ];
        row.extend(
            capacity(site)
                .filter(|_| !are_alike)
                .map(|it| it.to_string()),
        );
        row.extend(capacity(site).map(|capacity| percent(load, capacity)));
        row.extend(covering.cost_of(&[site]).map(amount));
        rows.push(row);
    }
    columns("<>>>>>", &rows)
}

fn positions(cooperative: &Cooperative, positions: &[Position]) -> String {
    let id = |node: Site| &cooperative.network().nodes().ids()[node.index()];
    let place = |&Position { from, to, t }: &Position| {
        if from == to {
            format!("\n  at {}", id(from))
        } else {
            format!(
                "\n  {} of the way from {} to {}",
                percent(t, 1.0),
                id(from),
                id(to)
            )
        }
    };
    format!(
        "Facilities{}",
        positions.iter().map(place).collect::<String>()
    )
}

fn weights(territory: &Territory, sites: &[Site]) -> String {
    let mut rows = vec![vec!["Site".into(), "Weight".into()]];
    for site in sites.iter().map(|site| site.index()) {
        rows.push(vec![
            territory.sites().ids()[site].clone(),
            territory.demands().get(site).to_string(),
        ]);
    }
    columns("<>", &rows)
}

#[cfg(test)]
mod tests {
    use super::{percent, share_served};

    #[test]
    fn a_share_that_is_served_is_rounded_down() {
        let shares = [
            (2.0, 3.0),
            (29.0, 100.0),
            (0.57, 1.0),
            (2.0, 30_000.0),
            (999_999.0, 1e6),
        ];
        assert_eq!(
            shares.map(|(a, b)| share_served(a, b)),
            ["66.66%", "29.00%", "57.00%", "0.0066%", "99.99%"]
        );
    }

    #[test]
    fn a_share_never_rounds_to_all_or_nothing() {
        let shares = [
            (0.0, 0.0),
            (5.0, 102_000.0),
            (1.0, 3.0),
            (999_999.0, 1e6),
            (7.0, 7.0),
        ]
        .map(|(a, b)| percent(a, b));
        assert_eq!(shares, ["0%", "0.0049%", "33.33%", "99.99%", "100%"]);
    }
}
