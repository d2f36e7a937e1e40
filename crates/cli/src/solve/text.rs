//! The answer of `solve`, for a person to read.

use std::collections::HashMap;

use coverlab_data::Input;
use coverlab_solver::unstable::{Baseline, Data, Planner, Travel};
use coverlab_solver::{Cooperative, Covering, Outcome, Position, Sense, Service, Site, Territory};

use super::answer::{Answer, Review};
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
fn distance(value: f64, input: &Input) -> String {
    let unit = input.shown_unit().map(|unit| format!(" {}", unit.symbol()));
    let value = input.to_shown_unit(value);
    format!(
        "{}{}",
        if value < 1000.0 {
            to_digits(value, 4)
        } else {
            value.round()
        },
        unit.unwrap_or_default()
    )
}

/// What a map is called unless the user says.
pub fn title(answer: &Answer) -> String {
    let (name, problem) = (&answer.instance.name, answer.problem());
    let (share, sites) = (
        percent(answer.outcome.objective, problem.total()),
        answer.outcome.solution.sites(),
    );
    match problem.data() {
        Data::Covering(covering) => {
            format!(
                "{name}: {share} of the demand served by {}",
                counted(covering.facilities(), "site")
            )
        }
        Data::Cooperative(_) => format!("{name}: {share} of the weight covered"),
        Data::Selection { .. } => format!("{name}: {} kept apart", counted(sites.len(), "site")),
    }
}

pub fn describe(answer: &Answer, planner: &Planner) -> String {
    let (problem, outcome, total) = (answer.problem(), &answer.outcome, answer.problem().total());
    let heading = format!(
        "{}: {} by {}, seed {}",
        answer.instance.name,
        problem.kind(),
        planner.method.algorithm().name(),
        planner.seed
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
    let mut facts = vec![
        (
            problem.objective().name,
            format!(
                "{} of {} ({})",
                amount(outcome.objective),
                amount(total),
                percent(outcome.objective, total)
            ),
        ),
        (
            bound,
            format!(
                "{} (optimality gap {}{proof})",
                amount(outcome.bound()),
                gap(outcome)
            ),
        ),
    ];
    if let Some((covering, review)) = answer.reviewed() {
        facts.extend(review_facts(covering, review, answer.input));
    }
    let sites = match problem.data() {
        Data::Covering(covering) => match &answer.review {
            Some(review) => loads(covering, &review.service),
            None => String::new(),
        },
        Data::Cooperative(cooperative) => positions(cooperative, outcome.solution.positions()),
        Data::Selection { territory, .. } => weights(territory, outcome.solution.sites()),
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

fn review_facts(
    covering: &Covering,
    review: &Review,
    input: &Input,
) -> Vec<(&'static str, String)> {
    let (territory, service) = (covering.territory(), &review.service);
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
        let [mean, longest] = [mean, longest].map(|value| distance(value, input));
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
                "{sites} {}{}",
                if is_proven { "" } else { "at least " },
                with_share(served)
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
    let capacity = covering
        .capacity()
        .map(|capacity| shortest(capacity, 2.1e-9));
    let mut customers = HashMap::<Site, usize>::new();
    for &site in service.assignment.iter().flatten() {
        *customers.entry(site).or_default() += 1;
    }
    let mut rows = vec![["Site", "Customers", "Load"].map(String::from).to_vec()];
    rows[0].extend(capacity.map(|capacity| format!("Of {capacity}")));
    for &(site, load) in &service.loads {
        let name = site_name(covering.territory(), site);
        let mut row = vec![
            name,
            customers.get(&site).unwrap_or(&0).to_string(),
            amount(load),
        ];
        row.extend(capacity.map(|capacity| percent(load, capacity)));
        rows.push(row);
    }
    columns("<>>>", &rows)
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
    use super::percent;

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
