//! The words of a map: its title, which leads with the gain, and its sentences and tables.

use anyhow::{Result, bail};
use coverlab_data::Input;
use coverlab_report::{Briefing, BriefingTable, Map, MapView};
use coverlab_solver::Site;
use coverlab_solver::unstable::Data;

use super::answer::{Answer, Coverage, Review};
use super::comparison::Comparison;
use super::numbers::{Style, share_served};
use super::{groups, sites};
use crate::console::counted;

const STYLE: Style = Style::BRIEF;

/// Refuses a picture of several plans, since only a page can switch between them.
pub fn check_form(plans: usize, is_page: bool) -> Result<()> {
    if plans > 1 && !is_page {
        bail!(
            "a map of several plans is a page, so its file must end in .html; an .svg shows one plan"
        );
    }
    Ok(())
}

/// The map of one answer or of several plans, as a page or as SVG.
pub fn draw(answers: &[Answer], title: Option<&str>, is_page: bool) -> Result<String> {
    check_form(answers.len(), is_page)?;
    let first = &answers[0];
    let (gain, mut briefing) = match (answers, first.review) {
        (_, None) => (None, Briefing::default()),
        ([_], Some(review)) => (
            gain(review, review.changed_from(), first.input),
            of_answer(first, review),
        ),
        (_, Some(_)) => (None, of_plans(answers)),
    };
    let name = &first.instance.name;
    let title = match (title, gain) {
        (Some(title), gain) => {
            briefing.lead = gain.map(|gain| format!("With the new sites, {gain}."));
            title.into()
        }
        (None, Some(gain)) => format!("{name}: {gain}"),
        (None, None) if answers.len() > 1 => {
            format!("{name}: {} compared", counted(answers.len(), "plan"))
        }
        (None, None) => format!("{name}: {}", achievement(first)),
    };
    let map = Map::new(
        first.problem(),
        &first.outcome.solution,
        first.input,
        &title,
    )
    .with_briefing(briefing);
    Ok(if is_page { map.html()? } else { map.svg()? })
}

/// What the new sites change, such as `the demand served rises from 89.7% to 96.2%`.
fn gain(review: &Review, before: Option<&Coverage>, input: &Input) -> Option<String> {
    let (before, after) = (before?.counted_access(), review.after.counted_access());
    let figures = |style: Style| {
        if review.shows_cover() {
            Some([before, after].map(|it| (style.share)(it.served, it.demand)))
        } else {
            Some([before.travel?, after.travel?].map(|it| style.mean(it.mean, input)))
        }
    };
    let [from, to] = match figures(STYLE)? {
        [from, to] if from == to => figures(Style::EXACT)?,
        brief => brief,
    };
    let (subject, verb) = if !review.shows_cover() {
        let has_risen = after.travel?.mean > before.travel?.mean;
        (
            "the mean travel".into(),
            if has_risen { "rises" } else { "falls" },
        )
    } else {
        let verb = if after.served < before.served {
            "falls"
        } else {
            "rises"
        };
        (
            format!("the {}", review.counted_name().to_lowercase()),
            verb,
        )
    };
    Some(if from == to {
        format!("{subject} stays at {to}")
    } else {
        format!("{subject} {verb} from {from} to {to}")
    })
}

/// What an answer achieves, where there is no earlier state to compare it with.
fn achievement(answer: &Answer) -> String {
    let (problem, sites) = (
        answer.problem(),
        counted(answer.outcome.solution.sites().len(), "site"),
    );
    let served = answer
        .review
        .map_or(answer.outcome.objective, |it| it.after.counted());
    let share = share_served(served, problem.demands().total());
    let travel = answer
        .review
        .filter(|it| !it.shows_cover())
        .and_then(|it| it.after.everyone.travel);
    match (problem.data(), travel) {
        (_, Some(travel)) => format!(
            "{sites}, with a mean travel of {}",
            STYLE.mean(travel.mean, answer.input)
        ),
        (Data::Covering(_) | Data::Requirement { .. } | Data::Median { .. }, _) => {
            match answer.review.and_then(|it| it.covering.cover_name()) {
                None => format!("{share} of the demand served by {sites}"),
                Some(name) => format!("{share} {} by {sites}", name.to_lowercase()),
            }
        }
        (Data::Cooperative(_), _) => format!("{share} of the weight covered"),
        (Data::Selection { .. }, _) => format!("{sites} kept apart"),
        (Data::Custom, _) => sites,
    }
}

/// Whether a second site in range is part of the question, so that the map shows who has one.
fn asks_for_backup(answer: &Answer, review: &Review) -> bool {
    review.covering.busy().is_some() || answer.outcome.backup_bound.is_some()
}

fn view<'a>(
    name: &'a str,
    (answer, review): (&Answer, &'a Review),
    state: &'a Coverage,
) -> MapView<'a> {
    MapView {
        has_backup: if asks_for_backup(answer, review) {
            &state.has_backup
        } else {
            &[]
        },
        name,
        covering: &review.covering,
        service: &state.service,
        nearest: &state.nearest,
    }
}

fn of_answer<'a>(answer: &Answer<'a>, review: &'a Review) -> Briefing<'a> {
    let mut briefing = Briefing {
        before: review
            .changed_from()
            .map(|before| view("Before", (answer, review), before)),
        after: vec![view("After", (answer, review), &review.after)],
        hides_radius: review.hides_radius,
        tables: groups::before_and_after(review, answer.input, STYLE),
        ..Briefing::default()
    };
    if let Some(before) = review.changed_from() {
        briefing.lines = changes(review, before, answer.input);
        briefing.lines.extend(review.doubt_before());
        briefing
            .tables
            .extend(new_sites("The new sites".into(), review));
    }
    if let Some(twice) = review
        .after
        .covered_twice
        .filter(|_| asks_for_backup(answer, review))
    {
        let share = (STYLE.share)(twice, review.after.everyone.demand);
        briefing.lines.push(format!(
            "{share} of the demand has two or more sites in range."
        ));
    }
    briefing
}

fn of_plans<'a>(answers: &'a [Answer<'a>]) -> Briefing<'a> {
    let comparison = Comparison::new(answers);
    let mut briefing = Briefing {
        tables: comparison.tables(STYLE),
        ..Briefing::default()
    };
    for answer in answers {
        let (Some(name), Some(review)) = (answer.plan, answer.review) else {
            continue;
        };
        let after = review.after.everyone;
        let outcome = match (
            gain(review, comparison.before(), answer.input),
            after.travel,
        ) {
            (Some(gain), _) => gain,
            (None, _) if review.after.partial_cover.is_some() => {
                let share = (STYLE.share)(review.after.counted(), after.demand);
                format!("the {} is {share}", review.counted_name().to_lowercase())
            }
            (None, _) if review.shows_cover() => {
                format!(
                    "{} of the demand is served",
                    (STYLE.share)(after.served, after.demand)
                )
            }
            (None, Some(travel)) => format!(
                "the mean travel is {}",
                STYLE.mean(travel.mean, answer.input)
            ),
            (None, None) => "some demand has no known route to a site".into(),
        };
        briefing
            .lines
            .push(format!("With the plan “{name}”, {outcome}."));
        briefing.before = comparison
            .before()
            .map(|before| view("Before", (answer, review), before));
        briefing
            .after
            .push(view(name, (answer, review), &review.after));
        briefing.hides_radius = review.hides_radius;
        briefing
            .tables
            .extend(new_sites(format!("The new sites of {name}"), review));
    }
    briefing.lines.extend(comparison.doubt_before());
    briefing
}

/// The sentences that name the new and the closed sites, and say what they change.
fn changes(review: &Review, before: &Coverage, input: &Input) -> Vec<String> {
    let (territory, new) = (review.covering.territory(), review.new_sites());
    let (before, after) = (before.everyone, review.after.everyone);
    let mut lines = Vec::new();
    for (kind, sites) in [("new", &new), ("closed", &review.closed)] {
        let names = sites::some_sites(territory, sites);
        match sites.len() {
            0 => {}
            1 => lines.push(format!("The {kind} site is {names}.")),
            count => lines.push(format!("The {count} {kind} sites are {names}.")),
        }
    }
    if review.shows_cover() {
        let service = &review.after.service;
        let unserved = (STYLE.amount)(service.out_of_reach + service.out_of_room);
        let gain = STYLE.gain(&before, &after);
        let mut line = format!(
            "The gain in {} is {gain}, and {unserved} is still unserved.",
            review.after.served_name().to_lowercase()
        );
        if let (Some(before), Some(after)) = (before.travel, after.travel) {
            let [from, to] = [before, after].map(|it| STYLE.mean(it.mean, input));
            line += &format!(" The mean travel to the nearest site goes from {from} to {to}.");
        }
        lines.push(line);
    }
    lines
}

/// The load of each new site, and how much of it was not served before.
fn new_sites(caption: String, review: &Review) -> Option<BriefingTable> {
    let (territory, service) = (review.covering.territory(), &review.after.service);
    let before = review.before.as_ref().filter(|_| review.shows_cover());
    let slot = |site: Site| service.loads.partition_point(|load| load.0 < site);
    let mut newly_served = vec![0.0; service.loads.len()];
    for (customer, site) in service.assignment.iter().enumerate() {
        if let (Some(site), Some(None)) = (site, before.map(|it| it.service.assignment[customer])) {
            newly_served[slot(*site)] += territory.demands().get(customer);
        }
    }
    let mut rows = vec![vec!["Site".to_owned(), "Serves".into()]];
    rows[0].extend(before.map(|_| "Newly served".into()));
    for site in review.new_sites() {
        let name = territory.sites().ids()[site.index()].clone();
        let mut row = vec![name, (STYLE.amount)(service.loads[slot(site)].1)];
        row.extend(before.map(|_| (STYLE.amount)(newly_served[slot(site)])));
        rows.push(row);
    }
    (rows.len() > 1).then_some(BriefingTable { caption, rows })
}
