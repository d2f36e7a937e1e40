//! Why a goal cannot be met, and how much can be served instead.

use super::{CoveringModel, CoveringObjective, Customer, Geometry, RangeFinder, Site, Units};
use crate::error::Error;
use crate::util::sort_by_float;

/// The customers that a refusal names.
const NAMED: usize = 12;

#[derive(Clone)]
pub(crate) struct Infeasibility {
    /// No solution serves more.
    pub(crate) most: Units,
    /// The end of a sentence that says so.
    pub(crate) cause: String,
}

impl Infeasibility {
    /// One that only a search can measure.
    pub(crate) fn unknown(cause: &str) -> Self {
        Self {
            most: Units::MAX,
            cause: cause.into(),
        }
    }
}

impl CoveringModel {
    /// What keeps every solution from serving the need, if counting shows it: customers with no site in
    /// range, or too little capacity at the sites that may open. This takes no search.
    pub(crate) fn evident_infeasibility(&self) -> Option<Infeasibility> {
        let (territory, anywhere) = (self.territory(), "at any distance");
        let unreached = match (self.objective, territory.geometry()) {
            (CoveringObjective::MostDemand, _) => return None,
            (CoveringObjective::LeastCost, _) => {
                let finder = RangeFinder::new(territory, self.covering.radius);
                self.lack_of_reach(&mut finder.pairs(), "within the radius")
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

    /// The cause names the customers that have no site with room for them, if there are any.
    fn lack_of_reach(
        &self,
        pairs: &mut dyn Iterator<Item = (Site, Customer)>,
        within: &str,
    ) -> Infeasibility {
        let (ids, demands) = (
            self.territory().customers().ids(),
            self.territory().demands().units(),
        );
        let mut has_site: Vec<bool> = demands.iter().map(|&demand| demand == 0).collect();
        let mut has_room = has_site.clone();
        for (site, at) in pairs.map(|(site, customer)| (site.index(), customer.index())) {
            let capacities = self.covering.attributes.capacities.as_ref();
            has_site[at] = true;
            has_room[at] |= capacities.is_none_or(|all| demands[at] <= all[site]);
        }
        let left_out: Vec<usize> = (0..ids.len()).filter(|&at| !has_room[at]).collect();
        let named = left_out
            .iter()
            .take(NAMED)
            .map(|&at| format!("`{}`", ids[at]));
        let mut names = named.collect::<Vec<_>>().join(", ");
        if left_out.len() > NAMED {
            names += &format!(" and {} more", left_out.len() - NAMED);
        }
        let size = if has_site == has_room {
            ""
        } else {
            " that is large enough, and a customer is served whole"
        };
        let lost: Units = left_out.iter().map(|&at| demands[at]).sum();
        Infeasibility {
            most: self.territory().demands().total_units() - lost,
            cause: match left_out.len() {
                0 => String::new(),
                1 => format!("; 1 customer has no site {within}{size}: {names}"),
                count => format!("; {count} customers have no site {within}{size}: {names}"),
            },
        }
    }

    /// No less than the capacity of so many sites within the budget.
    fn most_capacity(&self) -> Units {
        let Some(capacities) = &self.covering.attributes.capacities else {
            return Units::MAX;
        };
        let existing = self.territory().existing();
        let cost = |site: usize| {
            self.covering
                .attributes
                .binding_costs()
                .map_or(0, |costs| costs[site])
        };
        let is_new = |&site: &usize| !self.territory().is_existing(Site::new(site));
        let new = (0..capacities.len()).filter(is_new);
        let mut new: Vec<(f64, f64)> = new
            .map(|it| (capacities[it] as f64, cost(it) as f64))
            .collect();
        sort_by_float(&mut new, |site| -site.0);
        let mut most: f64 = new
            .iter()
            .take(self.covering.facilities - existing.len())
            .map(|it| it.0)
            .sum();
        if let Some(budget) = self.covering.attributes.budget {
            // As if the last site could be bought in part.
            sort_by_float(&mut new, |site| -(site.0 / site.1));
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
        most as Units
    }

    /// The error for an obstacle. `found` is what a search has served, if one was made.
    pub(crate) fn refusal(
        &self,
        Infeasibility { most, cause }: Infeasibility,
        found: Option<Units>,
    ) -> Error {
        let found = found
            .filter(|&found| found < most)
            .map_or(String::new(), |found| {
                format!(
                    ". The best that a search has found is {}",
                    self.with_share(found)
                )
            });
        Error::Input(if most < self.need {
            let most = self.with_share(most);
            format!("the share cannot be served: at most {most} can{cause}{found}")
        } else {
            format!("no way was found to serve the share{cause}, though there may be one{found}")
        })
    }

    /// An amount with its share of all demand. That is rounded down, so that it can be asked for.
    fn with_share(&self, amount: Units) -> String {
        let demands = self.territory().demands();
        let hundredths = i128::from(amount) * 10_000 / i128::from(demands.total_units());
        let (amount, total) = (demands.value(amount), demands.total());
        format!("{amount} of {total} ({}%)", hundredths as f64 / 100.0)
    }
}
