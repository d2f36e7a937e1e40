//! The answer of `solve`, for a person to read.

use std::collections::HashMap;

use coverlab_data::Instance;
use coverlab_solver::{Covering, Outcome, Position, Problem, ProblemKind, Service, Site, Solution};

use super::search::Searcher;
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

pub fn gap(outcome: &Outcome) -> String {
    percent(outcome.upper_bound - outcome.objective, outcome.upper_bound)
}

pub fn describe(instance: &Instance, searcher: &Searcher, outcome: &Outcome) -> String {
    let (problem, total) = (&instance.problem, instance.problem.demands().total());
    let heading = format!(
        "{}: {} by {}, seed {}",
        instance.name,
        problem.kind(),
        searcher.method.algorithm().name(),
        searcher.seed
    );
    let what = match problem.kind() {
        ProblemKind::Aclp => "Weight chosen",
        ProblemKind::Cmclp => "Weight covered",
        _ => "Demand served",
    };
    let proof = if outcome.proven_optimal() { ", proven optimal" } else { "" };
    let mut facts = vec![
        (what, format!("{} of {total} ({})", outcome.objective, percent(outcome.objective, total))),
        ("Upper bound", format!("{} (optimality gap {}{proof})", outcome.upper_bound, gap(outcome))),
    ];
    let sites = match problem.covering() {
        Some(covering) => {
            let service = covering.service(&outcome.solution);
            let unserved = |amount| format!("{amount} ({})", percent(amount, total));
            let (reach, room) = (unserved(service.out_of_reach), unserved(service.out_of_room));
            facts.push(("Unserved", format!("{reach} for lack of reach, {room} for lack of room")));
            loads(covering, &service)
        }
        None => places(problem, &outcome.solution),
    };
    let evaluations = counted(outcome.evaluations as usize, "evaluation");
    let (time, reason) = (duration(outcome.seconds), outcome.stop_reason);
    facts.push(("Search", format!("{evaluations} in {time}; stop reason: {reason}")));
    let facts: Vec<_> = facts.into_iter().map(|(name, value)| vec![name.into(), value]).collect();
    format!("{heading}\n{}\n\n{sites}", columns("<<", &facts))
}

fn loads(covering: &Covering, service: &Service) -> String {
    let (territory, capacity) = (covering.territory(), covering.capacity());
    let mut customers = HashMap::<Site, usize>::new();
    service.assignment.iter().flatten().for_each(|&site| *customers.entry(site).or_default() += 1);
    let mut rows = vec![["Site", "Customers", "Load"].map(String::from).to_vec()];
    rows[0].extend(capacity.map(|capacity| format!("Of {capacity}")));
    for &(site, load) in &service.loads {
        let existing = if territory.existing().contains(&site) { " (existing)" } else { "" };
        let name = format!("{}{existing}", territory.sites().ids()[site.index()]);
        let mut row = vec![name, customers.get(&site).unwrap_or(&0).to_string(), load.to_string()];
        row.extend(capacity.map(|capacity| percent(load, capacity)));
        rows.push(row);
    }
    columns("<>>>", &rows)
}

fn places(problem: &Problem, solution: &Solution) -> String {
    if let (Some(cooperative), Solution::Positions(positions)) = (problem.cooperative(), solution) {
        let id = |node: Site| &cooperative.network().nodes().ids()[node.index()];
        let place = |&Position { from, to, t }: &Position| match from == to {
            true => format!("\n  at {}", id(from)),
            false => format!("\n  {} of the way from {} to {}", percent(t, 1.0), id(from), id(to)),
        };
        return format!("Facilities{}", positions.iter().map(place).collect::<String>());
    }
    let ids = problem.territory().map_or(&[][..], |territory| territory.sites().ids());
    let row = |site: &Site| vec![ids[site.index()].clone(), problem.demands().get(site.index()).to_string()];
    let rows: Vec<_> =
        [vec!["Site".into(), "Weight".into()]].into_iter().chain(solution.sites().iter().map(row)).collect();
    columns("<>", &rows)
}

#[cfg(test)]
mod tests {
    use super::percent;

    #[test]
    fn a_share_never_rounds_to_all_or_nothing() {
        let shares =
            [(0.0, 0.0), (5.0, 102_000.0), (1.0, 3.0), (999_999.0, 1e6), (7.0, 7.0)].map(|(a, b)| percent(a, b));
        assert_eq!(shares, ["0%", "0.0049%", "33.33%", "99.99%", "100%"]);
    }
}
