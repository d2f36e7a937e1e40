//! Checks a solution of the covering model against each of its rules, and scores it.

use super::{SweepIndex, TOLERANCE, wrong_form};
use crate::model::{
    Covering, CoveringModel, CoveringObjective, Customer, Feature, Site, Solution, Territory, Units,
};
use crate::util::sort_by_float;

type Check = Result<(), String>;

/// The objective of a solution, or the first rule that the solution breaks.
pub(crate) fn objective_of(model: &CoveringModel, solution: &Solution) -> Result<Units, String> {
    let covering = &model.covering;
    let (sites, assignment) = match (solution, covering.capacity) {
        (Solution::Sites(sites), None) => (sites, None),
        (Solution::Allocation { sites, assignment }, Some(_)) => (sites, Some(&assignment[..])),
        _ => return Err(wrong_form(model.name())),
    };
    if model.objective != CoveringObjective::LeastCost {
        check_count(covering, sites.len())?;
    }
    check_distinct(covering.territory(), sites)?;
    for feature in covering.features().iter() {
        let assignment = assignment.unwrap_or_default();
        match feature {
            Feature::Budget => check_budget(covering, sites)?,
            Feature::ExistingSites => check_existing_sites(covering.territory(), sites)?,
            Feature::SingleSource => check_assignment(covering, sites, assignment)?,
            Feature::Capacity => check_capacities(covering, assignment)?,
            Feature::Separation => check_separation(covering, sites)?,
            Feature::Relocation => check_relocations(covering, sites)?,
            // These give the amounts that the other checks and the objective read.
            Feature::SiteCapacities
            | Feature::SiteCosts
            | Feature::SiteRadii
            | Feature::GradualCover
            | Feature::RepeatedCover => {}
            #[cfg(test)]
            Feature::Unlisted => {}
        }
    }
    match model.objective {
        CoveringObjective::MostDemand => Ok(served(covering, sites, assignment)),
        CoveringObjective::LeastCost => {
            check_need(model, served(covering, sites, assignment))?;
            Ok(cost(covering, sites).unwrap_or(sites.len() as Units))
        }
        CoveringObjective::LeastRadius(scale) => Ok(scale.units(radius(model, sites, assignment)?)),
    }
}

/// Exactly `p` sites must be open, or under a budget at most `p`.
fn check_count(covering: &Covering, count: usize) -> Check {
    let p = covering.facilities;
    match covering.attributes.budget {
        None if count != p => Err(format!("it opens {count} sites, not {p}")),
        Some(_) if count > p => Err(format!("it opens {count} sites, more than {p}")),
        _ => Ok(()),
    }
}

pub(crate) fn check_distinct(territory: &Territory, sites: &[Site]) -> Check {
    let (ids, mut is_open) = (territory.sites().ids(), vec![false; territory.site_count()]);
    for site in sites {
        match is_open.get_mut(site.index()) {
            None => return Err(format!("there is no site number {}", site.index() + 1)),
            Some(true) => return Err(format!("site `{}` is opened twice", ids[site.index()])),
            Some(flag) => *flag = true,
        }
    }
    Ok(())
}

fn check_budget(covering: &Covering, sites: &[Site]) -> Check {
    if let Some(spent) = cost(covering, sites)
        && let Some((costs, budget)) = covering
            .attributes
            .costs
            .as_ref()
            .zip(covering.attributes.budget)
        && spent > budget
    {
        let [spent, budget] = [spent, budget].map(|units| costs.value(units));
        return Err(format!(
            "its sites cost {spent}, past the budget of {budget}"
        ));
    }
    Ok(())
}

pub(crate) fn check_existing_sites(territory: &Territory, sites: &[Site]) -> Check {
    let (ids, is_open) = (territory.sites().ids(), open_flags(territory, sites));
    let mut existing = territory.existing().iter().map(|site| site.index());
    match existing.find(|&site| !is_open[site]) {
        Some(site) => Err(format!("the existing site `{}` is closed", ids[site])),
        None => Ok(()),
    }
}

fn check_relocations(covering: &Covering, sites: &[Site]) -> Check {
    let (territory, most) = (covering.territory(), covering.relocations());
    let is_open = open_flags(territory, sites);
    let existing = territory.existing().iter();
    let closed = existing.filter(|site| !is_open[site.index()]).count();
    if closed > most {
        return Err(format!(
            "it closes {closed} existing sites, and at most {most} may close"
        ));
    }
    Ok(())
}

/// A new site is further than the separation from every other open site.
fn check_separation(covering: &Covering, sites: &[Site]) -> Check {
    let (territory, Some(separation)) = (covering.territory(), &covering.attributes.separation)
    else {
        return Ok(());
    };
    let (places, least) = (separation.places(territory), separation.distance);
    let index = SweepIndex::new(&places, sites, least);
    for &new in sites.iter().filter(|&&site| !territory.is_existing(site)) {
        let others: Vec<Site> = match &index {
            Some(index) => index.near(new.index()).collect(),
            None => sites.to_vec(),
        };
        for other in others.into_iter().filter(|&other| other != new) {
            let distance = places.distance(other, Customer::new(new.index()));
            if distance <= least + TOLERANCE {
                let [new, other] = [new, other].map(|it| &territory.sites().ids()[it.index()]);
                let share = 100.0 * distance / least.max(TOLERANCE);
                return Err(format!(
                    "the new site `{new}` is too close to site `{other}`: {share:.1}% of the \
                     separation away"
                ));
            }
        }
    }
    Ok(())
}

/// Each customer goes to no site, or to one that is open and within the radius.
fn check_assignment(covering: &Covering, sites: &[Site], assignment: &[Option<Site>]) -> Check {
    let territory = covering.territory();
    let (ids, is_open) = (territory.customers().ids(), open_flags(territory, sites));
    if assignment.len() != ids.len() {
        return Err(format!(
            "it assigns {} customers, not {}",
            assignment.len(),
            ids.len()
        ));
    }
    for (at, (id, site)) in ids.iter().zip(assignment).enumerate() {
        let Some(site) = *site else { continue };
        if is_open.get(site.index()) != Some(&true) {
            return Err(format!("customer `{id}` goes to a site that is not open"));
        }
        let distance = territory.distance(site, Customer::new(at));
        let radius = covering.radius_of(site);
        if distance > radius + TOLERANCE {
            let site = &territory.sites().ids()[site.index()];
            return Err(format!(
                "customer `{id}` is {distance} from site `{site}`, past the radius of {radius}"
            ));
        }
    }
    Ok(())
}

fn check_capacities(covering: &Covering, assignment: &[Option<Site>]) -> Check {
    let ids = covering.territory.sites().ids();
    let demands = covering.territory.demands();
    let mut loads = vec![0; ids.len()];
    for (site, demand) in assignment.iter().zip(demands.units()) {
        if let Some(site) = *site {
            loads[site.index()] += demand;
        }
    }
    for (site, load) in (0..).map(Site::new).zip(loads) {
        if let Some(capacity) = covering.capacity_units(site).filter(|&it| load > it) {
            let (id, [load, capacity]) = (
                &ids[site.index()],
                [load, capacity].map(|it| demands.value(it)),
            );
            return Err(format!(
                "site `{id}` serves {load}, past its capacity of {capacity}"
            ));
        }
    }
    Ok(())
}

fn check_need(model: &CoveringModel, served: Units) -> Check {
    if served >= model.need {
        return Ok(());
    }
    let scale = model.covering.cover_scale().scale;
    let [served, need] = [served, model.need].map(|it| scale.value(it));
    Err(format!(
        "it serves a demand of {served}, short of the {need} that it must"
    ))
}

fn open_flags(territory: &Territory, sites: &[Site]) -> Vec<bool> {
    let mut is_open = vec![false; territory.site_count()];
    for site in sites {
        is_open[site.index()] = true;
    }
    is_open
}

/// The opening cost of `sites`, if sites have costs.
fn cost(covering: &Covering, sites: &[Site]) -> Option<Units> {
    let costs = covering.attributes.costs.as_ref()?.units();
    Some(sites.iter().map(|site| costs[site.index()]).sum())
}

/// The cover of some distinct `sites` with no capacity, whatever other rules they break.
pub(crate) fn cover_of(covering: &Covering, sites: &[Site]) -> Units {
    served(covering, sites, None)
}

/// The demand that is assigned, or with no assignment, the demand that `sites` cover.
fn served(covering: &Covering, sites: &[Site], assignment: Option<&[Option<Site>]>) -> Units {
    let territory = covering.territory();
    let cutoff = |site: Site| covering.radius_of(site) + TOLERANCE;
    let mut is_served = vec![false; territory.customer_count()];
    if let Some(assignment) = assignment {
        is_served = assignment.iter().map(Option::is_some).collect();
    } else if !covering.cover_scale().is_all_or_nothing() {
        return partly_covered(covering, sites);
    } else if let Some(index) = SweepIndex::new(territory, sites, covering.radius) {
        for (at, is_served) in is_served.iter_mut().enumerate() {
            let covers = |site| territory.distance(site, Customer::new(at)) <= cutoff(site);
            *is_served = index.near(at).any(covers);
        }
    } else {
        for &(site, customer, cost) in sites.iter().flat_map(|&site| territory.costs_from(site)) {
            is_served[customer.index()] |= cost <= cutoff(site);
        }
    }
    let demands = territory.demands().units().iter().zip(is_served);
    demands.filter(|it| it.1).map(|it| it.0).sum()
}

/// The gradual or expected cover of `sites`. Each customer's best site in range counts at the first
/// level, its next best at the second, and so on.
fn partly_covered(covering: &Covering, sites: &[Site]) -> Units {
    let (territory, cover) = (covering.territory(), covering.cover_scale());
    let demands = territory.demands().units();
    let mut weights = vec![Vec::new(); demands.len()];
    let mut count = |site: Site, customer: usize, distance: f64| {
        let radius = covering.radius_of(site);
        if distance <= radius + TOLERANCE {
            weights[customer].push(cover.weight(demands[customer], cover.share(distance, radius)));
        }
    };
    if let Some(index) = SweepIndex::new(territory, sites, covering.radius) {
        for customer in 0..demands.len() {
            for site in index.near(customer) {
                count(
                    site,
                    customer,
                    territory.distance(site, Customer::new(customer)),
                );
            }
        }
    } else {
        for &(site, customer, cost) in sites.iter().flat_map(|&site| territory.costs_from(site)) {
            count(site, customer.index(), cost);
        }
    }
    let (levels, mut total) = (cover.levels(sites.len()), 0);
    for mut weights in weights {
        weights.sort_unstable();
        let best_first = weights.iter().rev().zip(&levels);
        total += best_first
            .map(|(weight, level)| weight * level)
            .sum::<Units>();
    }
    total
}

/// The longest assignment distance. With no assignment, it is the least distance within which the
/// nearest sites serve the need.
fn radius(
    model: &CoveringModel,
    sites: &[Site],
    assignment: Option<&[Option<Site>]>,
) -> Result<f64, String> {
    let territory = model.territory();
    if let Some(assignment) = assignment {
        check_need(model, served(&model.covering, sites, Some(assignment)))?;
        let pairs = assignment.iter().zip((0..).map(Customer::new));
        let distances = pairs.filter_map(|(&site, at)| Some(territory.distance(site?, at)));
        return Ok(distances.fold(0.0, f64::max));
    }
    let distances = nearest_distances(territory, sites);
    let mut reached: Vec<usize> = (0..distances.len())
        .filter(|&at| distances[at].is_finite())
        .collect();
    sort_by_float(&mut reached, |&at| distances[at]);
    let (mut served, mut radius) = (0, 0.0);
    for customer in reached {
        if served < model.need {
            served += territory.demands().units()[customer];
            radius = distances[customer];
        }
    }
    check_need(model, served).map(|()| radius)
}

/// Each customer's distance to the nearest of `sites`.
pub(crate) fn nearest_distances(territory: &Territory, sites: &[Site]) -> Vec<f64> {
    let mut distances = vec![f64::INFINITY; territory.customer_count()];
    if let Some(index) = SweepIndex::new(territory, sites, 0.0) {
        for (at, least) in distances.iter_mut().enumerate() {
            *least = index.least(at, |site| territory.distance(site, Customer::new(at)));
        }
    } else {
        for &(_, customer, cost) in sites.iter().flat_map(|&site| territory.costs_from(site)) {
            distances[customer.index()] = distances[customer.index()].min(cost);
        }
    }
    distances
}

#[cfg(test)]
mod tests {
    use crate::Demands;
    use crate::Geometry;
    use crate::Places;
    use crate::Problem;
    use crate::Site;
    use crate::Solution;
    use crate::Territory;

    fn check(sites: &[usize], assignment: &[Option<usize>]) -> Result<f64, String> {
        let places =
            Places::numbered(vec![[2.9, 3.2], [2.0, 2.0], [2.9, 4.8], [9.0, 9.0]]).unwrap();
        let territory = Territory::new(
            places,
            Demands::new(&[6.0, 4.0, 5.0, 1.0]).unwrap(),
            Geometry::Plane,
        )
        .unwrap();
        let problem =
            Problem::pmclap(territory.keeping(vec![Site::new(0)]).unwrap(), 2, 1.5, 10.0).unwrap();
        let solution = Solution::Allocation {
            sites: sites.iter().copied().map(Site::new).collect(),
            assignment: assignment.iter().map(|site| site.map(Site::new)).collect(),
        };
        problem.verify(&solution).map_err(|error| error.to_string())
    }

    #[test]
    fn a_customer_at_exactly_the_radius_fills_a_site_exactly() {
        assert_eq!(check(&[0, 3], &[Some(0), Some(0), None, Some(3)]), Ok(11.0));
    }

    #[test]
    fn each_broken_rule_is_named() {
        let nobody = [None; 4];
        for (result, cause) in [
            (check(&[0], &nobody), "opens 1 sites"),
            (check(&[0, 0], &nobody), "opened twice"),
            (check(&[0, 7], &nobody), "no site number 8"),
            (check(&[1, 2], &nobody), "existing site `1` is closed"),
            (check(&[0, 1], &[None]), "assigns 1 customers"),
            (check(&[0, 1], &[None, None, Some(2), None]), "not open"),
            (
                check(&[0, 1], &[None, None, Some(0), None]),
                "past the radius",
            ),
        ] {
            assert!(
                result
                    .as_ref()
                    .is_err_and(|message| message.contains(cause)),
                "{cause}: {result:?}"
            );
        }
    }

    #[test]
    fn an_overfull_site_is_refused() {
        let places = Places::numbered(vec![[0.0, 0.0]; 2]).unwrap();
        let territory =
            Territory::new(places, Demands::new(&[6.0, 4.5]).unwrap(), Geometry::Plane).unwrap();
        let solution = Solution::Allocation {
            sites: vec![Site::new(0)],
            assignment: vec![Some(Site::new(0)); 2],
        };
        let error = Problem::pmclap(territory, 1, 1.0, 10.49)
            .unwrap()
            .verify(&solution)
            .unwrap_err();
        assert_eq!(
            error.to_string(),
            "invalid solution: site `1` serves 10.5, past its capacity of 10.4"
        );
    }
}
