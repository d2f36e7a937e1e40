//! Why a coverage requirement cannot be met, and how much demand can be served instead.

use super::{CoveringModel, CoveringObjective, Customer, Geometry, Site, Units};
use crate::error::Error;
use crate::util::sort_by_float;

/// The most customers that a refusal names.
const NAMED: usize = 12;

#[derive(Clone)]
pub(crate) struct Infeasibility {
    /// An upper bound on the demand that any solution serves.
    pub(crate) most: Units,
    /// The reason for infeasibility, as the end of a sentence that states the bound.
    pub(crate) cause: String,
}

impl Infeasibility {
    /// A reason for infeasibility whose bound only a search can find.
    pub(crate) fn unknown(cause: &str) -> Self {
        Self {
            most: Units::MAX,
            cause: cause.into(),
        }
    }
}

impl CoveringModel {
    /// What keeps every solution from serving the need, if counting shows it: customers with no
    /// site in range, or too little capacity at the sites that may open. This takes no search.
    pub(crate) fn evident_infeasibility(&self) -> Option<Infeasibility> {
        let (territory, anywhere) = (self.territory(), "at any distance");
        let unreached = match (self.objective, territory.geometry()) {
            (CoveringObjective::MostDemand, _) => return None,
            (CoveringObjective::LeastCost, _) => {
                self.lack_of_reach(&mut self.covering.finder().pairs(), "within the radius")
            }
            (CoveringObjective::LeastRadius(_), Geometry::Costs(costs)) => {
                self.lack_of_reach(&mut costs.iter().map(|it| (it.0, it.1)), anywhere)
            }
            (CoveringObjective::LeastRadius(_), _) => {
                let capacities = self.covering.attributes.capacities.iter().flatten();
                let largest = Site::new(capacities.zip(0..).max().map_or(0, |it| it.1));
                let customers = (0..territory.customer_count()).map(Customer::new);
                self.lack_of_reach(&mut customers.map(|it| (largest, it)), anywhere)
            }
        };
        let (capacity, mut cause) = (self.most_capacity(), unreached.cause);
        if capacity < self.need {
            cause.insert_str(0, ", for lack of room at the sites that may open");
        }
        let most = unreached.most.min(capacity);
        (most < self.need).then_some(Infeasibility { most, cause })
    }

    /// Bounds the demand served by the customers that have a large enough site among the `pairs`.
    /// The cause names the other customers, if there are any.
    fn lack_of_reach(
        &self,
        pairs: &mut dyn Iterator<Item = (Site, Customer)>,
        within: &str,
    ) -> Infeasibility {
        let ids = self.territory().customers().ids();
        let demands = self.territory().demands().units();
        let mut has_site: Vec<bool> = demands.iter().map(|&demand| demand == 0).collect();
        let mut fits = has_site.clone();
        for (site, at) in pairs.map(|(site, customer)| (site.index(), customer.index())) {
            let capacities = self.covering.attributes.capacities.as_ref();
            has_site[at] = true;
            fits[at] |= capacities.is_none_or(|all| demands[at] <= all[site]);
        }
        let left_out: Vec<usize> = (0..ids.len()).filter(|&at| !fits[at]).collect();
        let quoted = |&at: &usize| format!("`{}`", ids[at]);
        let named: Vec<String> = left_out.iter().take(NAMED).map(quoted).collect();
        let mut names = named.join(", ");
        if left_out.len() > NAMED {
            names += &format!(" and {} more", left_out.len() - NAMED);
        }
        let size = if has_site == fits {
            ""
        } else {
            " that is large enough, and a customer is served whole"
        };
        let cover = self.covering.cover_scale();
        let lost: Units = left_out.iter().map(|&at| cover.in_full(demands[at])).sum();
        Infeasibility {
            most: cover.total(self.territory().demands()) - lost,
            cause: match left_out.len() {
                0 => String::new(),
                1 => format!("; 1 customer has no site {within}{size}: {names}"),
                count => format!("; {count} customers have no site {within}{size}: {names}"),
            },
        }
    }

    /// An upper bound on the total capacity of the sites that may open within `p` and the budget.
    fn most_capacity(&self) -> Units {
        let Some(capacities) = &self.covering.attributes.capacities else {
            return Units::MAX;
        };
        let existing = self.covering.fixed_sites();
        let costs = self.covering.attributes.budgeted_costs();
        let cost = |site: usize| costs.map_or(0, |costs| costs[site]);
        let is_new = |&site: &usize| existing.binary_search(&Site::new(site)).is_err();
        let item = |site: usize| (capacities[site] as f64, cost(site) as f64);
        let mut new: Vec<_> = (0..capacities.len()).filter(is_new).map(item).collect();
        sort_by_float(&mut new, |site| -site.0);
        let largest = new.iter().take(self.covering.facilities - existing.len());
        let mut most: f64 = largest.map(|site| site.0).sum();
        if let Some(budget) = self.covering.attributes.budget {
            // The fractional knapsack bound: the last site may be bought in part.
            sort_by_float(&mut new, |site| -(site.0 / site.1));
            let (mut left, mut bought) = (budget as f64, 0.0);
            for (capacity, cost) in new {
                let share = if cost <= left { 1.0 } else { left / cost };
                (left, bought) = ((left - cost).max(0.0), bought + share * capacity);
            }
            most = most.min(bought * (1.0 + 1e-12));
        }
        let kept = existing.iter().map(|site| capacities[site.index()] as f64);
        (most + kept.sum::<f64>()) as Units
    }

    /// The error that reports an infeasibility. `found` is the most demand that a search has
    /// served, if one was made.
    pub(crate) fn refusal(&self, infeasibility: Infeasibility, found: Option<Units>) -> Error {
        let Infeasibility { most, cause } = infeasibility;
        let found = match found.filter(|&it| it < most).map(|it| self.with_share(it)) {
            Some(found) => format!(". The best that a search has found is {found}"),
            None => String::new(),
        };
        Error::Input(if most < self.need {
            let most = self.with_share(most);
            format!("the share cannot be served: at most {most} can{cause}{found}")
        } else {
            format!("no way was found to serve the share{cause}, though there may be one{found}")
        })
    }

    /// Formats an amount with its share of all demand. The share is rounded down, so that a user
    /// can ask for it.
    fn with_share(&self, amount: Units) -> String {
        let (demands, cover) = (self.territory().demands(), self.covering.cover_scale());
        let hundredths = i128::from(amount) * 10_000 / i128::from(cover.total(demands));
        let (amount, total) = (cover.scale.value(amount), demands.total());
        format!("{amount} of {total} ({}%)", hundredths as f64 / 100.0)
    }
}
