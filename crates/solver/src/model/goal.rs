//! The data that the two problems with a share to serve have in common: the fewest sites, and the
//! least radius.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Covering, Customer, Site, Terms, Territory, Units};
use crate::error::{Error, require};

/// The customers that a refusal names.
const NAMED: usize = 12;
/// A share is taken to this many parts, so that 95% of 20 is 19 however the product is rounded.
const PARTS: f64 = 1e12;

/// Serve at least some of the demand of a territory.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Goal {
    /// The demand to serve, above 0.
    pub(crate) need: Units,
    pub(crate) terms: Arc<Terms>,
    pub(crate) territory: Arc<Territory>,
}

impl Goal {
    pub(crate) fn new(territory: Arc<Territory>, terms: Terms, share: f64) -> Result<Self, Error> {
        require!(
            share > 0.0 && share <= 1.0,
            "the share to serve must be above 0 and at most 1, not {share}"
        );
        let demands = territory.demands();
        let (total, divisor) = (demands.total_units(), demands.divisor());
        require!(total > 0, "there is no demand to serve");
        let parts = ((share * PARTS).round() as u128).max(1);
        let need = ((total / divisor) as u128 * parts).div_ceil(PARTS as u128);
        Ok(Self {
            need: need as Units * divisor,
            terms: Arc::new(terms),
            territory,
        })
    }

    /// The customers and sites.
    pub fn territory(&self) -> &Territory {
        &self.territory
    }

    /// The demand that must be served.
    pub fn need(&self) -> f64 {
        self.territory.demands().value(self.need)
    }

    /// The maximal covering problem on the same sites, with a number of them and a radius.
    pub(crate) fn covering(&self, facilities: usize, radius: f64) -> Covering {
        let capacities = self.terms.capacities.iter().flatten();
        Covering {
            facilities,
            radius,
            capacity: capacities.copied().max(),
            territory: self.territory.clone(),
            terms: self.terms.clone(),
        }
    }

    /// Refuses the goal if too many customers have no site with room for them among the `pairs`,
    /// which are those `within` some range.
    pub(crate) fn check_reach(
        &self,
        pairs: impl Iterator<Item = (Site, Customer)>,
        within: &str,
    ) -> Result<(), Error> {
        let (demands, terms) = (self.territory.demands().units(), &self.terms);
        let (mut has_site, mut has_room) = (vec![false; demands.len()], vec![false; demands.len()]);
        for (site, at) in pairs.map(|(site, customer)| (site.index(), customer.index())) {
            has_site[at] = true;
            has_room[at] |= (terms.capacities.as_ref()).is_none_or(|all| demands[at] <= all[site]);
        }
        let lack = if has_site == has_room {
            format!("no site {within}")
        } else {
            format!("no site {within} that is large enough, and a customer is served whole")
        };
        self.check_served(&has_room, &lack)
    }

    /// Refuses the goal if it needs more than the customers for whom `has_site` holds. `lack` says
    /// what the others lack.
    fn check_served(&self, has_site: &[bool], lack: &str) -> Result<(), Error> {
        let (ids, demands) = (
            self.territory.customers().ids(),
            self.territory.demands().units(),
        );
        let is_left_out = |at: &Customer| !has_site[at.index()] && demands[at.index()] > 0;
        let left_out: Vec<Customer> = (0..ids.len())
            .map(Customer::new)
            .filter(is_left_out)
            .collect();
        let lost: Units = left_out.iter().map(|at| demands[at.index()]).sum();
        let most = self.territory.demands().total_units() - lost;
        if most >= self.need {
            return Ok(());
        }
        let name = |at: &Customer| format!("`{}`", ids[at.index()]);
        let mut names = (left_out.iter().take(NAMED).map(name))
            .collect::<Vec<_>>()
            .join(", ");
        if left_out.len() > NAMED {
            names += &format!(" and {} more", left_out.len() - NAMED);
        }
        let customers = match left_out.len() {
            1 => "1 customer has".into(),
            count => format!("{count} customers have"),
        };
        Err(Error::Input(format!(
            "{}; {customers} {lack}: {names}",
            self.out_of_reach(most)
        )))
    }

    /// Refuses the goal if so many sites, within the budget, have too little room for it.
    pub(crate) fn check_room(&self, facilities: usize) -> Result<(), Error> {
        let Some(capacities) = &self.terms.capacities else {
            return Ok(());
        };
        let existing = self.territory.existing();
        let cost = |site: usize| self.terms.binding_costs().map_or(0, |costs| costs[site]);
        let is_new = |&site: &usize| existing.binary_search(&Site::new(site)).is_err();
        let new = (0..capacities.len()).filter(is_new);
        let mut new: Vec<(f64, f64)> = new
            .map(|it| (capacities[it] as f64, cost(it) as f64))
            .collect();
        new.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut most: f64 = new
            .iter()
            .take(facilities - existing.len())
            .map(|it| it.0)
            .sum();
        if let Some(budget) = self.terms.budget {
            // As if the last site could be bought in part.
            new.sort_by(|a, b| (b.0 / b.1).total_cmp(&(a.0 / a.1)));
            let (mut left, mut bought) = (budget as f64, 0.0);
            for (capacity, cost) in new {
                let share = if cost <= left { 1.0 } else { left / cost };
                (left, bought) = ((left - cost).max(0.0), bought + share * capacity);
            }
            most = most.min(bought * (1.0 + 1e-12));
        }
        most += existing
            .iter()
            .map(|it| capacities[it.index()] as f64)
            .sum::<f64>();
        require!(
            most >= self.need as f64,
            "{}, since the sites that may open have no more room",
            self.out_of_reach(most as Units)
        );
        Ok(())
    }

    /// Says that no more than `most` can be served.
    pub(crate) fn out_of_reach(&self, most: Units) -> String {
        format!(
            "a demand of {} cannot be served: at most {} can",
            self.need(),
            self.with_share(most)
        )
    }

    /// An amount with its share of all demand. That is rounded down, so that it can be asked for.
    pub(crate) fn with_share(&self, amount: Units) -> String {
        let demands = self.territory.demands();
        let hundredths = i128::from(amount) * 10_000 / i128::from(demands.total_units());
        format!(
            "{} of {} ({}%)",
            demands.value(amount),
            demands.total(),
            hundredths as f64 / 100.0
        )
    }
}
