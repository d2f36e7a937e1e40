//! Poses the problem that scores a plan: maximal covering or p-median, with as many sites as the
//! plan opens.

use std::sync::Arc;

use coverlab_solver::{Customer, Error, Problem, ProblemKind, Site, Solution, Territory};

use super::question::{Outcome, question};
use super::{PARTIAL_COVER, at_any_radius, cover_kinds, median, on_territory};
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
    if let Some(key) = PARTIAL_COVER
        .iter()
        .find(|key| settings.text(key).is_some() && !source.input.has_radius)
    {
        return Err(format!("`{key}` needs `radius`").into());
    }
    let (terms, name) = (&source.plan_terms[at], &source.input.plans[at].name);
    let build = |territory: Arc<Territory>,
                 radius: Option<f64>,
                 warnings: &mut Vec<String>|
     -> Outcome<Problem> {
        let mut question = question(kind, &settings, terms, &territory)?;
        question.radius = radius.or_else(|| {
            let has_capacity = question.capacities.is_some();
            Some(unlimited_radius(&territory, open, has_capacity))
        });
        cover_kinds::add_to(
            &mut question,
            &territory,
            (source, terms),
            &settings,
            warnings,
        )?;
        check_closures(&territory, open, &settings)
            .map_err(|cause| format!("the plan `{name}` {cause}"))?;
        let problem = Problem::answering(territory, &question)?;
        if settings.min_separation.is_some() {
            check_rules(&problem, open)
                .map_err(|cause| format!("the plan `{name}` breaks the separation: {cause}"))?;
        }
        Ok(problem)
    };
    if source.input.has_radius {
        on_territory(
            kind,
            (source, terms),
            &settings,
            warnings,
            |territory, radius, warnings| build(territory, Some(radius), warnings),
        )
    } else {
        build(at_any_radius(source, &settings, warnings)?, None, warnings)
    }
}

/// Refuses a plan that closes more of the existing sites than may close.
fn check_closures(
    territory: &Territory,
    open: &[usize],
    settings: &Settings,
) -> Result<(), String> {
    let closed = territory
        .closed_sites(open.iter().copied().map(Site::new))
        .len();
    let most = settings.relocate.unwrap_or(0);
    if closed > most {
        return Err(format!(
            "closes {closed} existing sites, and `relocate` allows {most}. With `relocate`, a plan \
             lists all of its open sites, the existing ones too"
        ));
    }
    Ok(())
}

/// Verifies the `open` sites of a plan, with no customer assigned yet.
fn check_rules(problem: &Problem, open: &[usize]) -> Result<(), String> {
    let sites = open.iter().copied().map(Site::new).collect();
    let solution = match problem.covering().filter(|it| it.capacity().is_some()) {
        None => Solution::Sites(sites),
        Some(covering) => Solution::Allocation {
            sites,
            assignment: vec![None; covering.territory().customers().ids().len()],
        },
    };
    match problem.verify(&solution) {
        Ok(_) => Ok(()),
        Err(Error::Infeasible(cause)) => Err(cause),
        Err(error) => Err(error.to_string()),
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
