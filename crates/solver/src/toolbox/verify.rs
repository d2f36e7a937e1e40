//! The rules of covering with and without a capacity, checked one by one from the distances alone.
//! Nothing here is shared with a search.

use std::collections::BTreeMap;

use super::checks::{SweepIndex, TOLERANCE, check_open_sites, wrong_form};
use crate::model::{Covering, Customer, Goal, Site, Solution, Units};

/// The demand that a solution of the problem called `name` serves.
pub(crate) fn served(name: &str, problem: &Covering, solution: &Solution) -> Result<Units, String> {
    match (solution, problem.capacity) {
        (Solution::Sites(sites), None) => covered(problem, sites),
        (Solution::Allocation { sites, assignment }, Some(_)) => {
            allocated(problem, sites, assignment)
        }
        _ => Err(wrong_form(name)),
    }
}

/// The complaint about a solution that serves too little, if it does.
pub(crate) fn check_need(goal: &Goal, served: Units) -> Result<(), String> {
    if served >= goal.need {
        return Ok(());
    }
    let served = goal.territory.demands().value(served);
    Err(format!(
        "it serves a demand of {served}, short of the {} that it must",
        goal.need()
    ))
}

fn covered(problem: &Covering, sites: &[Site]) -> Result<Units, String> {
    check_open_sites(problem, sites)?;
    let (territory, cutoff) = (problem.territory(), problem.radius + TOLERANCE);
    let mut covered = vec![false; territory.customer_count()];
    if let Some(index) = SweepIndex::new(territory, sites, problem.radius) {
        for (at, covered) in covered.iter_mut().enumerate() {
            *covered = index
                .near(at)
                .any(|site| territory.distance(site, Customer::new(at)) <= cutoff);
        }
    } else {
        for &(_, customer, cost) in sites.iter().flat_map(|&site| territory.costs_from(site)) {
            covered[customer.index()] |= cost <= cutoff;
        }
    }
    let demands = territory.demands().units().iter().zip(covered);
    Ok(demands.filter(|it| it.1).map(|it| it.0).sum())
}

pub(crate) fn allocated(
    problem: &Covering,
    sites: &[Site],
    assignment: &[Option<Site>],
) -> Result<Units, String> {
    check_open_sites(problem, sites)?;
    let territory = problem.territory();
    let (customer_ids, site_ids, demands) = (
        territory.customers().ids(),
        territory.sites().ids(),
        territory.demands(),
    );
    if assignment.len() != customer_ids.len() {
        return Err(format!(
            "it assigns {} customers, not {}",
            assignment.len(),
            customer_ids.len()
        ));
    }
    let mut loads: BTreeMap<Site, Units> = sites.iter().map(|&site| (site, 0)).collect();
    for (at, (id, site)) in customer_ids.iter().zip(assignment).enumerate() {
        let Some(site) = *site else { continue };
        let load = loads
            .get_mut(&site)
            .ok_or_else(|| format!("customer `{id}` goes to a site that is not open"))?;
        let distance = territory.distance(site, Customer::new(at));
        if distance > problem.radius + TOLERANCE {
            let (site, radius) = (&site_ids[site.index()], problem.radius);
            return Err(format!(
                "customer `{id}` is {distance} from site `{site}`, past the radius of {radius}"
            ));
        }
        *load += demands.units()[at];
    }
    let capacity = |site: Site| problem.units_of(site).unwrap_or(Units::MAX);
    if let Some((&site, &load)) = loads.iter().find(|(site, load)| **load > capacity(**site)) {
        let (site, load, capacity) = (
            &site_ids[site.index()],
            demands.value(load),
            demands.value(capacity(site)),
        );
        return Err(format!(
            "site `{site}` serves {load}, past its capacity of {capacity}"
        ));
    }
    Ok(loads.values().sum())
}

#[cfg(test)]
mod tests {
    use crate::{Demands, Geometry, Places, Problem, Site, Solution, Territory};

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
