//! The variables of gradual and expected cover.
//!
//! With busy sites alone, `z_ik` says that customer `i` has `k` or more open sites in range (Daskin
//! 1983). Under gradual cover, `x_ijk` says that site `j` is the `k`-th best of customer `i`, and
//! without busy sites `k` is only 1 (Berman, Krass and Drezner 2003). The gains fall with `k`, so a
//! best solution uses the variables in order.

use crate::error::Error;
use crate::linear::{LinearModel, Relation, check_size};
use crate::model::{Covering, Customer, Lists, Site, Units};
use crate::util::sort_by_integer;

pub(super) struct PartialCover {
    /// For each customer, its sites with the weight that each gives it, the highest weight first.
    sites: Lists<(Site, Units)>,
    levels: Vec<Units>,
    is_gradual: bool,
}

impl PartialCover {
    /// None where a customer counts in full or not at all.
    pub(super) fn new(
        problem: &Covering,
        pairs: &[(Site, Customer)],
    ) -> Result<Option<Self>, Error> {
        let (territory, cover) = (problem.territory(), problem.cover_scale());
        if cover.is_all_or_nothing() {
            return Ok(None);
        }
        let mut entries = Vec::new();
        for &(site, customer) in pairs {
            let weight = problem.weight_of(&cover, site, customer);
            entries.push((customer.index(), (site, weight)));
        }
        entries.retain(|entry| entry.1.1 > 0);
        sort_by_integer(&mut entries, |entry| -entry.1.1);
        let partial = Self {
            sites: Lists::grouped(territory.customer_count(), entries.into_iter()),
            levels: cover.levels(problem.facilities),
            is_gradual: problem.full_radius().is_some(),
        };
        if partial.is_gradual {
            check_size(
                partial
                    .customers()
                    .map(|(sites, levels)| sites.len() * levels.len())
                    .sum(),
            )?;
        }
        Ok(Some(partial))
    }

    /// The sites of each customer, with the levels that so many sites can use.
    fn customers(&self) -> impl Iterator<Item = (&[(Site, Units)], &[Units])> {
        let all = (0..self.sites.len()).map(|customer| self.sites.get(customer));
        all.map(|sites| (sites, &self.levels[..sites.len().min(self.levels.len())]))
    }

    /// Adds the variables and their rows. A unit of cover adds `gain` to the objective. Returns the
    /// terms of the cover.
    pub(super) fn add_to(&self, model: &mut LinearModel, gain: Units) -> Vec<(usize, Units)> {
        model.has_fine_units = true;
        let mut cover = Vec::new();
        let mut add = |model: &mut LinearModel, name: String, amount: Units| {
            let variable = model.add_variable(name, gain * amount);
            cover.push((variable, amount));
            (variable, 1)
        };
        for ((sites, levels), customer) in self.customers().zip(1..) {
            let ranks = || levels.iter().zip(1..);
            if !self.is_gradual {
                let z =
                    |(level, rank)| add(model, format!("z{customer}_{rank}"), sites[0].1 * level);
                let mut terms: Vec<_> = ranks().map(z).collect();
                terms.extend(sites.iter().map(|it| (it.0.index(), -1)));
                model.add_row(format!("cover{customer}"), terms, Relation::AtMost, 0);
                continue;
            }
            let mut of_ranks = vec![Vec::new(); levels.len()];
            for &(site, weight) in sites {
                let pair = format!("{customer}_{}", site.index() + 1);
                let mut link = vec![(site.index(), -1)];
                for ((level, rank), of_rank) in ranks().zip(&mut of_ranks) {
                    let term = add(model, format!("x{pair}_{rank}"), weight * level);
                    link.push(term);
                    of_rank.push(term);
                }
                model.add_row(format!("link{pair}"), link, Relation::AtMost, 0);
            }
            for (terms, rank) in of_ranks.into_iter().zip(1..) {
                model.add_row(format!("once{customer}_{rank}"), terms, Relation::AtMost, 1);
            }
        }
        cover
    }

    /// Appends the values of the variables to those of the sites.
    pub(super) fn encode(&self, values: &mut Vec<f64>) {
        for (sites, levels) in self.customers() {
            let mut open = 0;
            for (site, _) in sites {
                let is_open = values[site.index()] == 1.0;
                if self.is_gradual {
                    values.extend((0..levels.len()).map(|rank| f64::from(is_open && rank == open)));
                }
                open += usize::from(is_open);
            }
            if !self.is_gradual {
                values.extend((0..levels.len()).map(|rank| f64::from(rank < open)));
            }
        }
    }
}
