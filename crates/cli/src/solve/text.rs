//! The answer of `solve`, for a person to read.

use std::collections::HashMap;

use coverlab_data::{Input, Instance, Unit};
use coverlab_solver::unstable::{Baseline, Data, Kind, TieBreak, Travel};
use coverlab_solver::{Covering, ProblemKind, Sense, Site, StopReason};

use super::answer::{Answer, Review};
use super::groups;
use super::numbers::{
    Style, amount, cover_amount, gap, part_of, percent, share_served, standing, total_travel,
};
use super::search::Request;
use super::sites::{self, some_sites};
use crate::console::{columns, counted, duration};

/// A line of the answer, with its label.
type Fact = (&'static str, String);

pub fn describe(answer: &Answer, request: &Request) -> String {
    let (problem, outcome) = (answer.problem(), answer.outcome);
    let (name, algorithm) = (&answer.instance.name, request.method.algorithm().name());
    let (heading, mut facts) = match (answer.plan, answer.review) {
        (Some(plan), Some(review)) => (
            format!("{name}: the plan {plan}"),
            score_facts(answer, review),
        ),
        (None, Some(review)) if answer.is_scored_only() => (
            format!("{name}: {} on the existing sites", problem.kind()),
            score_facts(answer, review),
        ),
        _ => (
            format!(
                "{name}: {} by {algorithm}, seed {}",
                problem.kind(),
                request.seed
            ),
            objective_facts(answer),
        ),
    };
    if let Some(review) = answer.review {
        facts.extend(site_facts(
            answer.instance,
            &review.covering,
            outcome.solution.sites(),
        ));
        facts.extend(backup_fact(review, outcome.backup_bound));
        facts.extend(service_facts(review, answer.input));
        facts.extend(change_facts(review, answer.input));
        if review.covering.relocations() > 0 && review.closed.is_empty() {
            facts.push(("Closed sites", "none".into()));
        }
        facts.extend(unneeded_facts(review, request.tie_break));
    }
    if !answer.is_scored_only() || outcome.stop_reason == StopReason::Interrupted {
        let evaluations = counted(outcome.evaluations as usize, "evaluation");
        let (time, reason) = (duration(outcome.seconds), outcome.stop_reason);
        facts.push((
            "Search",
            format!("{evaluations} in {time}; stop reason: {reason}"),
        ));
    }
    let facts: Vec<_> = facts
        .into_iter()
        .map(|(name, value)| vec![name.into(), value])
        .collect();
    let mut parts = vec![
        answer.input.describe().join("\n"),
        format!("{heading}\n{}", columns("<<", &facts)),
    ];
    if let Some(review) = answer.review {
        let tables = groups::before_and_after(review, answer.input, Style::EXACT);
        parts.extend(tables.iter().map(groups::as_text));
    }
    parts.push(site_table(answer));
    parts.join("\n\n")
}

fn site_table(answer: &Answer) -> String {
    let solution = &answer.outcome.solution;
    match answer.problem().data() {
        Data::Covering(_) | Data::Requirement { .. } | Data::Median { .. } => match answer.review {
            Some(review) => {
                let shown = [review.new_sites(), review.kept_sites()].concat();
                sites::loads(
                    &review.covering,
                    &review.after.service,
                    &shown,
                    answer.input,
                )
            }
            None => String::new(),
        },
        Data::Cooperative(cooperative) => sites::positions(cooperative, solution.positions()),
        Data::Selection { territory, .. } => sites::weights(territory, solution.sites()),
        Data::Custom => String::new(),
    }
}

/// The objective and its bound, where a search has chosen the sites.
fn objective_facts(answer: &Answer) -> Vec<Fact> {
    let (problem, outcome) = (answer.problem(), answer.outcome);
    let side = match problem.objective().sense {
        Sense::Max => "Upper bound",
        Sense::Min => "Lower bound",
    };
    let proof = if outcome.proven_optimal() {
        ", proven optimal"
    } else {
        ""
    };
    let [_, bound] = standing(problem, outcome, answer.input);
    let mut facts = achievement(answer);
    facts.insert(
        1,
        (
            side,
            format!("{bound} (optimality gap {}{proof})", gap(outcome)),
        ),
    );
    facts
}

/// The objective, and then the demand served where that is something else.
fn achievement(answer: &Answer) -> Vec<Fact> {
    let (problem, outcome) = (answer.problem(), answer.outcome);
    let (name, total) = (problem.objective().name, problem.demands().total());
    let mut facts = match problem.data() {
        Data::Requirement { .. } => {
            let [objective, _] = standing(problem, outcome, answer.input);
            let mut facts = vec![(name, objective)];
            if let Some(review) = answer.review {
                facts.push((
                    review.counted_name(),
                    part_of(
                        cover_amount(&review.covering, review.after.counted()),
                        total,
                    ),
                ));
            }
            facts
        }
        Data::Median { .. } => {
            let unit = answer.input.unit().map_or("distance", Unit::symbol);
            vec![(
                name,
                format!("{} (demand × {unit})", total_travel(outcome.objective)),
            )]
        }
        Data::Covering(covering) => vec![(
            name,
            part_of(cover_amount(covering, outcome.objective), total),
        )],
        Data::Cooperative(_) | Data::Selection { .. } | Data::Custom => {
            vec![(name, part_of(outcome.objective, problem.total()))]
        }
    };
    if let Some(review) = answer.review.filter(|it| it.after.partial_cover.is_some()) {
        facts.push((
            review.after.served_name(),
            part_of(review.after.service.served, total),
        ));
    }
    facts
}

/// The demand with two or more sites in range, and after a search for the most, its `bound`.
fn backup_fact(review: &Review, bound: Option<f64>) -> Option<Fact> {
    let twice = review.after.covered_twice?;
    let proof = match bound {
        None => String::new(),
        Some(bound) if bound <= twice => ", proven the most of any answer as good".into(),
        Some(bound) if bound >= review.after.everyone.demand => ", not proven the most".into(),
        Some(bound) => format!("; no answer as good has more than {}", amount(bound)),
    };
    let share = share_served(twice, review.after.everyone.demand);
    Some((
        "Covered twice",
        format!("{} ({share}){proof}", amount(twice)),
    ))
}

/// Where the sites were given, a bound says nothing about other sites, so no optimality is claimed.
fn score_facts(answer: &Answer, review: &Review) -> Vec<Fact> {
    let (outcome, sites) = (answer.outcome, answer.outcome.solution.sites().len());
    let mut facts = Vec::new();
    if review.shows_cover() || answer.problem().kind() == ProblemKind::Pmedian {
        facts = achievement(answer);
    }
    let given = counted(sites, "given site");
    facts.push((
        "Choice",
        format!("nothing was chosen; this only scores the {given}"),
    ));
    if !outcome.proven_optimal() && review.covering.capacity().is_some() {
        let [_, bound] = standing(answer.problem(), outcome, answer.input);
        let cause = format!(
            "another assignment to these sites might do better, but not better than {bound}"
        );
        facts.push(("Assignment", cause));
    }
    if let Some(free) = answer.free_choice {
        let (sites, total) = (
            counted(sites, "freely chosen site"),
            answer.problem().total(),
        );
        let finding = if free.objective > outcome.objective {
            let least = if free.proven_optimal() {
                ""
            } else {
                "at least "
            };
            let share = share_served(free.objective, total);
            format!(
                "{sites} could serve {least}{} ({share})",
                amount(free.objective)
            )
        } else if free.bound() <= outcome.objective {
            format!("{sites} could serve no more")
        } else {
            format!("a brief search did not serve more with {sites}")
        };
        facts.push(("Free choice", finding));
    }
    facts
}

/// The number of sites and their cost, where the question has left those open.
fn site_facts(instance: &Instance, covering: &Covering, sites: &[Site]) -> Vec<Fact> {
    let seeks_sites = match instance.problem.kind().exhaustive() {
        Kind::Lscp => true,
        Kind::Pmclap
        | Kind::Mclp
        | Kind::Cmclp
        | Kind::Aclp
        | Kind::Pcenter
        | Kind::Pmedian
        | Kind::Custom => false,
    };
    let is_existing = |site: &&Site| covering.territory().existing().binary_search(site).is_ok();
    let existing = sites.iter().filter(is_existing).count();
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

fn travel_word(input: &Input) -> &'static str {
    match input.unit() {
        Some(unit) if unit.metres().is_none() => "time",
        _ => "distance",
    }
}

/// Who goes without, and how far people travel.
fn service_facts(review: &Review, input: &Input) -> Vec<Fact> {
    let (service, everyone) = (&review.after.service, review.after.everyone);
    let with_share = |part: f64| format!("{} ({})", amount(part), percent(part, everyone.demand));
    let travel = |Travel { mean, longest }, end: &str| {
        let (mean, longest) = (
            Style::EXACT.mean(mean, input),
            Style::EXACT.longest(longest, input),
        );
        let word = travel_word(input);
        format!("mean {word} {mean}{end}, longest {longest}")
    };
    let mut facts = Vec::new();
    if review.shows_cover() {
        let [reach, room] = [service.out_of_reach, service.out_of_room].map(with_share);
        facts.push((
            "Unserved",
            format!("{reach} for lack of reach, {room} for lack of room"),
        ));
        facts.extend(review.travel.map(|served| ("Travel", travel(served, ""))));
    }
    if let Some(all) = everyone.travel {
        facts.push(("Travel of all", travel(all, " to the nearest open site")));
    } else if everyone.without_route > 0.0 {
        let lacking = with_share(everyone.without_route);
        let cause =
            format!("no mean, because a demand of {lacking} has no known route to an open site");
        facts.push(("Travel of all", cause));
    }
    facts
}

/// What the existing sites achieve alone, and which sites open and close.
fn change_facts(review: &Review, input: &Input) -> Vec<Fact> {
    let (
        Some(before),
        Some(Baseline {
            served, is_proven, ..
        }),
    ) = (review.changed_from(), &review.existing_alone)
    else {
        return Vec::new();
    };
    let territory = review.covering.territory();
    let mut facts = Vec::new();
    if review.shows_cover() {
        let sites = match (territory.existing().len(), review.covering.cover_name()) {
            (1, None) => "the existing site alone serves".into(),
            (count, None) => format!("the {count} existing sites alone serve"),
            (1, Some(name)) => format!("the {} of the existing site is", name.to_lowercase()),
            (count, Some(name)) => format!(
                "the {} of the {count} existing sites is",
                name.to_lowercase()
            ),
        };
        let least = if *is_proven { "" } else { "at least " };
        let share = share_served(*served, territory.demands().total());
        facts.push((
            "Before",
            format!(
                "{sites} {least}{} ({share})",
                amount(cover_amount(&review.covering, *served))
            ),
        ));
    }
    if let Some(travel) = before.everyone.travel {
        let mean = Style::EXACT.mean(travel.mean, input);
        facts.push((
            "Travel before",
            format!(
                "mean {} {mean} to the nearest existing site",
                travel_word(input)
            ),
        ));
    }
    for (label, sites) in [
        ("New sites", &review.new_sites()),
        ("Closed sites", &review.closed),
    ] {
        if !sites.is_empty() {
            facts.push((label, some_sites(territory, sites)));
        }
    }
    facts
}

fn unneeded_facts(review: &Review, tie_break: TieBreak) -> Vec<Fact> {
    // A site that serves nobody alone may well be somebody's second.
    if tie_break == TieBreak::Backup {
        return Vec::new();
    }
    let (territory, service) = (review.covering.territory(), &review.after.service);
    let mut facts = Vec::new();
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
