//! The plans of `evaluate` side by side, with the existing sites alone as the first column.

use coverlab_data::Input;
use coverlab_report::BriefingTable;
use coverlab_solver::ProblemKind;
use coverlab_solver::unstable::{Access, Travel};

use super::answer::{Answer, Coverage, Review};
use super::groups::{self, Column};
use super::numbers::{self, Style, cover_amount};
use super::sites;
use crate::console::counted;

pub struct Comparison<'a> {
    plans: Vec<(&'a Answer<'a>, &'a Review)>,
    input: &'a Input,
}

impl<'a> Comparison<'a> {
    /// There must be an answer, and each must score a plan.
    pub fn new(answers: &'a [Answer<'a>]) -> Self {
        let with_review = |answer: &'a Answer| Some((answer, answer.review?));
        Self {
            plans: answers.iter().filter_map(with_review).collect(),
            input: answers[0].input,
        }
    }

    fn first(&self) -> &'a Review {
        self.plans[0].1
    }

    /// The existing sites alone. Under a capacity, each plan's search may have found another
    /// assignment to them, and this is the best of those.
    pub fn before(&self) -> Option<&'a Coverage> {
        let all = self
            .plans
            .iter()
            .filter_map(|(_, review)| review.before.as_ref());
        all.reduce(|best, other| {
            if other.service.served > best.service.served {
                other
            } else {
                best
            }
        })
    }

    pub fn doubt_before(&self) -> Option<String> {
        self.first().doubt_before()
    }

    fn states(&self) -> Vec<Column<'a>> {
        let before = self.before().map(|before| ("Before".into(), before));
        let after = |&(answer, review): &(&Answer, &'a Review)| {
            (answer.plan.unwrap_or_default().into(), &review.after)
        };
        before
            .into_iter()
            .chain(self.plans.iter().map(after))
            .collect()
    }

    /// The figures of each plan, and then the tables of the groups.
    pub fn tables(&self, style: Style) -> Vec<BriefingTable> {
        let (states, first) = (self.states(), self.first());
        let within = if first.hides_radius {
            "by travel".into()
        } else if self.plans.iter().any(|(_, review)| {
            review.covering.has_site_radii() || review.covering.radius() != first.covering.radius()
        }) {
            "within each site's radius".into()
        } else {
            format!(
                "within {}",
                numbers::radius(first.covering.radius(), f64::round, self.input)
            )
        };
        let figures = BriefingTable {
            caption: format!("{}, scored {within}", counted(self.plans.len(), "plan")),
            rows: self.figures(&states, style),
        };
        let mut tables = vec![figures];
        tables.extend(groups::side_by_side(
            &states,
            first.shows_cover(),
            self.input,
            style,
        ));
        tables
    }

    fn figures(&self, states: &[Column], style: Style) -> Vec<Vec<String>> {
        let (first, input, amount) = (self.first(), self.input, style.amount);
        let of_states = |label: &str, cell: &dyn Fn(&Coverage) -> String| -> Vec<String> {
            let cells = states.iter().map(|(_, state)| cell(state));
            [label.into()].into_iter().chain(cells).collect()
        };
        let of_plans = |label: &str, cell: &dyn Fn(&Answer, &Review) -> String| {
            let mut row = vec![label.to_owned()];
            row.resize(1 + states.len() - self.plans.len(), String::new());
            row.extend(
                self.plans
                    .iter()
                    .map(|(answer, review)| cell(answer, review)),
            );
            row
        };
        let mut header = vec![String::new()];
        header.extend(states.iter().map(|(name, _)| name.clone()));
        let mut rows = vec![header];
        rows.push(of_states("Open sites", &|it| {
            it.service.loads.len().to_string()
        }));
        if first.covering.relocations() > 0 {
            rows.push(of_plans("Closed sites", &|_, review| {
                review.closed.len().to_string()
            }));
        }
        if first.covering.cost_of(&[]).is_some() {
            let cost = |review: &Review| review.covering.cost_of(&review.new_sites());
            rows.push(of_plans("Cost", &|_, review| {
                amount(cost(review).unwrap_or(0.0))
            }));
        }
        if first.shows_cover() {
            let counted = |it: &Coverage| cover_amount(&first.covering, it.counted());
            rows.push(of_states(first.counted_name(), &|it| amount(counted(it))));
            let share = first
                .covering
                .cover_name()
                .map_or("Share served", |_| "Share of the demand");
            rows.push(of_states(share, &|it| {
                (style.share)(it.counted(), it.everyone.demand)
            }));
            if let Some(before) = self.before() {
                let shown = |it: &Coverage| Access {
                    served: counted(it),
                    ..it.everyone
                };
                rows.push(of_plans("Gain", &|_, it| {
                    style.gain(&shown(before), &shown(&it.after))
                }));
            }
            if first.after.partial_cover.is_some() {
                rows.push(of_states(first.after.served_name(), &|it| {
                    amount(it.service.served)
                }));
            }
            if first.after.covered_twice.is_some() {
                rows.push(of_states("Covered twice", &|it| {
                    amount(it.covered_twice.unwrap_or(0.0))
                }));
            }
            if self
                .plans
                .iter()
                .any(|(answer, _)| !answer.outcome.proven_optimal())
            {
                rows.push(of_plans("Bound on any assignment", &|it, _| {
                    amount(it.outcome.bound())
                }));
            }
            rows.push(of_states("Out of reach", &|it| {
                amount(it.service.out_of_reach)
            }));
        }
        if first.covering.capacity().is_some() {
            rows.push(of_states("Out of room", &|it| {
                amount(it.service.out_of_room)
            }));
        }
        if first.shows_cover() {
            let mean = |travel: Travel| style.mean(travel.mean, input);
            let served = |review: &Review| review.travel.map_or("-".into(), mean);
            let mut row = of_plans("Mean travel of the served", &|_, review| served(review));
            // Under a capacity, the assignment before was made with no regard to travel.
            if let (Some(before), None) = (self.before(), first.covering.capacity()) {
                row[1] = Travel::of(&first.covering, &before.service).map_or("-".into(), mean);
            }
            rows.push(row);
        }
        if self.plans[0].0.problem().kind() == ProblemKind::Pmedian {
            rows.push(of_plans("Total travel", &|it, _| {
                numbers::total_travel(it.outcome.objective)
            }));
        }
        rows.push(of_states("Mean travel of all", &|it| {
            style.mean_of(&it.everyone, input)
        }));
        rows.push(of_states(
            "Longest travel of all",
            &|it| match it.everyone.travel {
                Some(travel) => style.longest(travel.longest, input),
                None => style.mean_of(&it.everyone, input),
            },
        ));
        if states.iter().any(|(_, it)| it.everyone.without_route > 0.0) {
            rows.push(of_states("Demand with no known route", &|it| {
                amount(it.everyone.without_route)
            }));
        }
        rows
    }

    pub fn text(&self) -> String {
        let mut parts = vec![self.input.describe().join("\n")];
        parts.extend(self.tables(Style::EXACT).iter().map(groups::as_text));
        parts.extend(self.doubt_before());
        for (answer, review) in &self.plans {
            let (name, new) = (answer.plan.unwrap_or_default(), review.new_sites());
            if !review.closed.is_empty() {
                let closed = sites::some_sites(review.covering.territory(), &review.closed);
                parts.push(format!("The plan {name} closes {closed}"));
            }
            if new.is_empty() {
                parts.push(format!("The plan {name} has no new site"));
                continue;
            }
            let table = sites::loads(&review.covering, &review.after.service, &new, self.input);
            let mut part = format!("New sites of {name}\n{table}");
            if !review.unneeded.is_empty() {
                let spare = sites::some_sites(review.covering.territory(), &review.unneeded);
                part += &format!("\nNot needed: {spare} (the other sites can serve as much)");
            }
            parts.push(part);
        }
        parts.join("\n\n")
    }
}
