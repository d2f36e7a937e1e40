//! Poses the problem that scores a plan: maximal covering or p-median, with as many sites as the
//! plan opens.

use std::sync::Arc;

use coverlab_solver::{Customer, Problem, ProblemKind, Site, Solution, Territory};

use super::question::{Outcome, question};
use super::{at_any_radius, median, on_territory};
use crate::Settings;
use crate::reading::source::Source;

/// The sites of the plan `at` this position are a solution of the problem, and are not marked as
/// existing. So their costs count, and the existing sites remain the state before the plan.
pub(super) fn pose(
    kind: ProblemKind,
    source: &Source,
    settings: &Settings,
    at: usize,
    warnings: &mut Vec<String>,
) -> Outcome<Problem> {
    if ![ProblemKind::Mclp, ProblemKind::Pmclap, ProblemKind::Pmedian].contains(&kind) {
        return Err(
            format!("a plan is scored as mclp, pmclap or pmedian, and this is {kind}").into(),
        );
    }
    let open = &source.input.plans[at].open;
    let mut settings = settings.clone();
    (settings.facilities, settings.add, settings.budget) = (Some(open.len()), None, None);
    if kind == ProblemKind::Pmedian {
        let sites = Solution::Sites(open.iter().copied().map(Site::new).collect());
        let posed = median(source, &settings, warnings);
        let scored = posed.and_then(|problem| Ok(problem.verify(&sites).map(|_| problem)?));
        let name = &source.input.plans[at].name;
        return scored
            .map_err(|cause| format!("the plan `{name}` has no total travel: {cause}").into());
    }
    let build = |territory: Arc<Territory>, radius: Option<f64>| -> Outcome<Problem> {
        let mut question = question(kind, &settings, &source.plan_terms[at], &territory)?;
        question.radius = radius.or_else(|| {
            let has_capacity = question.capacities.is_some();
            Some(unlimited_radius(&territory, open, has_capacity))
        });
        Ok(Problem::answering(territory, &question)?)
    };
    if source.input.has_radius {
        on_territory(kind, source, &settings, warnings, |territory, radius| {
            build(territory, Some(radius))
        })
    } else {
        build(at_any_radius(source, &settings, warnings)?, None)
    }
}

/// A radius that keeps no customer from any site that could serve it, before the plan or after.
fn unlimited_radius(territory: &Territory, open: &[usize], has_capacity: bool) -> f64 {
    /// Far from the origin, the problem may measure in decimals, which differ in the last digits.
    const MARGIN: f64 = 1e-6;
    let open: Vec<Site> = open.iter().copied().map(Site::new).collect();
    let mut longest = 0.0_f64;
    if has_capacity {
        for customer in (0..territory.customers().ids().len()).map(Customer::new) {
            let distances = open.iter().map(|&site| territory.distance(site, customer));
            longest = distances
                .filter(|it| it.is_finite())
                .fold(longest, f64::max);
        }
    } else {
        for sites in [&open, territory.existing()] {
            for (_, distance) in territory.nearest_sites(sites).into_iter().flatten() {
                longest = longest.max(distance);
            }
        }
    }
    longest * (1.0 + MARGIN)
}
