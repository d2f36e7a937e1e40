//! The object that `solve --json` prints.

use coverlab_data::{Grouping, Unit};
use coverlab_solver::unstable::{Access, Data};
use coverlab_solver::{Covering, Outcome, Problem, Sense, Service, Solution, StopReason};
use serde_json::{Value, json};

use super::answer::{Answer, Review};

/// The figures of a run.
pub struct Figures {
    pub objective: f64,
    pub bound: Option<f64>,
    pub evaluations: u64,
    pub seconds: f64,
    pub stop_reason: StopReason,
}

impl Figures {
    pub fn with_answer(&self, problem: &Problem, solution: &Solution) -> Value {
        let covering = problem.covering_of(solution);
        let service = covering.as_ref().map(|covering| covering.service(solution));
        self.with_service(problem, solution, covering.as_ref().zip(service.as_ref()))
    }

    fn with_service(
        &self,
        problem: &Problem,
        solution: &Solution,
        service: Option<(&Covering, &Service)>,
    ) -> Value {
        let mut object = json!({
            "objective": number(self.objective),
            "upper_bound": null,
            "proven_optimal": self.bound == Some(self.objective),
            "evaluations": self.evaluations,
            "seconds": (self.seconds * 1e6).round() / 1e6,
            "stop_reason": self.stop_reason,
            "total_demand": number(problem.demands().total()),
        });
        let (sense, side) = match problem.objective().sense {
            Sense::Max => ("max", "upper_bound"),
            Sense::Min => ("min", "lower_bound"),
        };
        let covered = match problem.data() {
            Data::Cooperative(_) => Some(self.objective),
            Data::Covering(_)
            | Data::Requirement { .. }
            | Data::Median { .. }
            | Data::Selection { .. }
            | Data::Custom => None,
        };
        object["sense"] = sense.into();
        object["served"] = service.map(|it| it.1.served).or(covered).map(number).into();
        object["lower_bound"] = Value::Null;
        object[side] = self.bound.map(number).into();
        if let Some((covering, service)) = service {
            let ids = covering.territory().sites().ids();
            let loads = service
                .loads
                .iter()
                .map(|(site, load)| (ids[site.index()].clone(), number(*load)));
            if let Some(cost) = covering.cost_of(solution.sites()) {
                object["cost"] = number(cost);
            }
            object["out_of_reach"] = number(service.out_of_reach);
            object["out_of_room"] = number(service.out_of_room);
            object["loads"] = Value::Object(loads.collect());
        }
        for (key, value) in problem.answer(solution) {
            object[key] = value;
        }
        object
    }
}

pub fn of(answer: &Answer) -> Value {
    let Outcome {
        objective,
        evaluations,
        seconds,
        stop_reason,
        ..
    } = *answer.outcome;
    let figures = Figures {
        objective,
        bound: Some(answer.outcome.bound()),
        evaluations,
        seconds,
        stop_reason,
    };
    let service = answer.review.map(|it| (&it.covering, &it.after.service));
    let mut object = figures.with_service(answer.problem(), &answer.outcome.solution, service);
    if let Some(review) = answer.review {
        let ids = review.covering.territory().sites().ids();
        object["mean_distance"] = review.travel.map(|travel| distance(travel.mean)).into();
        object["longest_distance"] = review
            .travel
            .map(|travel| number(rounded_up(travel.longest)))
            .into();
        object["distance_unit"] = answer.input.unit().map(Unit::symbol).into();
        let alone = review
            .existing_alone
            .as_ref()
            .filter(|_| review.shows_cover());
        object["existing_alone"] = alone.map(|alone| number(alone.served)).into();
        object["existing_alone_proven"] = alone.map(|alone| alone.is_proven).into();
        object["unneeded"] = review
            .unneeded
            .iter()
            .map(|site| ids[site.index()].as_str())
            .collect();
        let closed = review.closed.iter();
        object["closed"] = closed.map(|site| ids[site.index()].as_str()).collect();
        object["partial_cover"] = review.after.partial_cover.map(number).into();
        object["covered_twice"] = review.after.covered_twice.map(number).into();
        object["covered_twice_at_most"] = answer.outcome.backup_bound.map(number).into();
        let everyone = &review.after.everyone;
        object["mean_distance_all"] = mean_of(everyone);
        object["mean_distance_all_before"] = review
            .before
            .as_ref()
            .map(|it| mean_of(&it.everyone))
            .into();
        object["longest_distance_all"] = everyone
            .travel
            .map(|it| number(rounded_up(it.longest)))
            .into();
        object["without_route"] = number(everyone.without_route);
        object["scored_only"] = answer.is_scored_only().into();
        object["free_choice"] = answer
            .free_choice
            .map(|free| number(free.objective.max(objective)))
            .into();
        if let Some(grouping) = answer.input.groups() {
            object["groups"] = groups(grouping, review);
        }
    }
    if let Some(plan) = answer.plan {
        object["plan"] = plan.into();
        // The search has only assigned customers, so its bound holds for no other sites.
        object["served_at_most"] = object["upper_bound"].take();
        object["lower_bound"] = Value::Null;
        object["proven_optimal"] = false.into();
        if stop_reason == StopReason::Optimal {
            object["stop_reason"] = json!(StopReason::Finished);
        }
    }
    object["input"] = answer.input.to_json();
    object
}

fn groups(grouping: &Grouping, review: &Review) -> Value {
    let group = |(at, after): (usize, &Access)| {
        let before = review.before.as_ref().map(|before| &before.groups[at]);
        json!({
            "group": grouping.groups[at].name,
            "demand": number(after.demand),
            "served": number(after.served),
            "served_before": before.map(|before| number(before.served)),
            "mean_distance_all": mean_of(after),
            "mean_distance_all_before": before.map(mean_of),
        })
    };
    review.after.groups.iter().enumerate().map(group).collect()
}

/// The mean travel of all the demand of a group, or null.
pub fn mean_of(access: &Access) -> Value {
    access.travel.map(|travel| distance(travel.mean)).into()
}

/// To six decimals.
pub fn distance(value: f64) -> Value {
    number((value * 1e6).round() / 1e6)
}

/// A distance rounded up to six decimals, so that as a radius it reaches as far. The solver's tolerance
/// covers the half of it that is not rounded up.
pub fn rounded_up(distance: f64) -> f64 {
    ((distance - 5e-10) * 1e6).ceil().max(0.0) / 1e6 + 0.0
}

/// A whole number is written without a decimal point.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 9e15 {
        (value as i64).into()
    } else {
        value.into()
    }
}
