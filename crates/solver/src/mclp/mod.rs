//! The maximal covering location problem (Church and ReVelle 1974).

use crate::linear::Formulation;
use crate::model::demands::Units;
use crate::{Algorithm, Covering, Customer, Error, Site, pmclap};

pub(crate) static ALGORITHMS: &[&Algorithm] = &[&pmclap::ABC, &pmclap::ABC_REFINEMENT, &pmclap::ABC_REGIONAL];

pub(crate) fn verify(problem: &Covering, sites: &[Site]) -> Result<Units, String> {
    pmclap::verify_sites(problem, sites)?;
    let territory = problem.territory();
    let covered = |at| sites.iter().any(|&site| territory.distance(site, Customer::new(at)) <= problem.radius + 1e-9);
    Ok(territory.demands().units().iter().enumerate().filter(|(at, _)| covered(*at)).map(|(_, demand)| demand).sum())
}

pub(crate) fn upper_bound(problem: &Covering, _incumbent: Units) -> Units {
    problem.simple_bound()
}

pub(crate) fn formulation(_problem: &Covering) -> Result<Box<dyn Formulation>, Error> {
    Err(Error::Input("mclp has no linear model".into()))
}
