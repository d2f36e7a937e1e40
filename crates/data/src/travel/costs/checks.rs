//! Checks of a table of costs as a whole, for faults that no single cell shows.

use std::collections::HashSet;

use coverlab_solver::Cost;

use super::pairs::Ends;
use crate::Error;
use crate::error::{counted, flag, listed};
use crate::roles::reader::Reader;
use crate::travel::Scale;

/// A place is doubted for its zeros only if it has costs to at least so many others.
const FEWEST_ZEROS: usize = 3;

/// A cost that is far above all the others, as the number is that a router writes for no route.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LikelyMark {
    /// In the unit of the problem.
    pub(crate) cost: f64,
    as_written: f64,
}

impl LikelyMark {
    pub(super) fn among(pairs: &[Cost], scale: Scale) -> Option<Self> {
        let (mut largest, mut second) = (0.0, 0.0);
        for &(.., cost) in pairs {
            if cost > largest {
                (largest, second) = (cost, largest);
            } else if cost < largest && cost > second {
                second = cost;
            }
        }
        let as_written = scale.undo(largest);
        let next = as_written as u64 + 1;
        let is_power_of_ten = |number: u64| 10_u64.pow(number.max(1).ilog10()) == number;
        let is_customary = as_written.fract() == 0.0
            && (next >= 1000 && is_power_of_ten(next)
                || next > 10_000 && (is_power_of_ten(next - 1) || next.is_power_of_two()));
        let factor = if is_customary { 3.0 } else { 1000.0 };
        (second > 0.0 && largest > factor * second).then_some(Self {
            cost: largest,
            as_written,
        })
    }

    pub(crate) fn doubt(self) -> String {
        format!(
            "the cost {} is far above all the other travel costs, and looks like a placeholder for \
             no route; if it means that there is no route, say so with {}",
            self.as_written,
            flag("no_route", &self.as_written.to_string())
        )
    }
}

impl Reader<'_> {
    pub(super) fn check_costs(
        &mut self,
        file: &str,
        pairs: &[Cost],
        ends: &Ends,
    ) -> Result<(), Error> {
        if pairs.is_empty() {
            return Err(Error::new(
                file,
                "the file holds no cost: every one is empty or marked as missing",
            ));
        }
        let doubts = [
            one_direction(pairs, ends).or_else(|| gaps(pairs, ends)),
            zeros_and_ones(pairs, ends).or_else(|| only_zeros(pairs, ends)),
        ];
        for doubt in doubts.into_iter().flatten() {
            self.warn(file, doubt);
        }
        Ok(())
    }
}

fn is_own(cost: &Cost) -> bool {
    cost.0.index() == cost.1.index()
}

/// Customers with no cost at all, or with none to themselves.
fn gaps(pairs: &[Cost], ends: &Ends) -> Option<String> {
    let customers = ends.places[0];
    let mut has_cost = vec![false; customers.len()];
    let mut without_own = customers.len();
    for cost in pairs {
        has_cost[cost.1.index()] = true;
        without_own = without_own.saturating_sub(usize::from(is_own(cost)));
    }
    if ends.sites_are_customers && without_own > 0 {
        return Some(format!(
            "{without_own} places have no cost to themselves, so a site at such a place does not \
             serve the customer there. If the sites are separate places that only share the \
             customers' ids, list them with `--candidates`; if not, `--both-ways` sets the cost \
             from each place to itself to 0"
        ));
    }
    let lacking: Vec<_> = (0..customers.len())
        .filter(|&at| !has_cost[at])
        .map(|at| &*customers.ids[at])
        .collect();
    (!lacking.is_empty()).then(|| {
        format!(
            "there is no cost at all for {}, whom no site can serve: {}",
            counted(lacking.len(), "customer"),
            listed(lacking)
        )
    })
}

/// Half of a table among the customers, in which no pair has a way back.
fn one_direction(pairs: &[Cost], ends: &Ends) -> Option<String> {
    if !ends.sites_are_customers {
        return None;
    }
    let others = || {
        pairs
            .iter()
            .filter(|cost| !is_own(cost))
            .map(|cost| (cost.0.index(), cost.1.index()))
    };
    // In a full table the first pair has its way back, which spares the set.
    let (site, customer) = others().next()?;
    if others().any(|pair| pair == (customer, site)) {
        return None;
    }
    let listed: HashSet<_> = others().collect();
    let sites: HashSet<_> = others().map(|pair| pair.0).collect();
    let is_half = others().all(|(site, customer)| !listed.contains(&(customer, site)))
        && others().any(|(_, customer)| sites.contains(&customer));
    is_half.then(|| {
        "each pair of places has a cost in one direction only, so the opposite direction counts as \
         having no route; if each cost holds in both directions, say so with `--both-ways`"
            .into()
    })
}

/// A table that says which pairs are in reach, in which a 0 would count as the nearest.
fn zeros_and_ones(pairs: &[Cost], ends: &Ends) -> Option<String> {
    let is_full = pairs.len() == ends.places[0].len() * ends.places[1].len();
    let has = |value: f64| pairs.iter().any(|cost| cost.2 == value);
    let has_zero_diagonal =
        || ends.sites_are_customers && pairs.iter().all(|cost| !is_own(cost) || cost.2 == 0.0);
    let is_binary = is_full && pairs.iter().all(|cost| cost.2 == 0.0 || cost.2 == 1.0);
    (is_binary && has(0.0) && has(1.0) && !has_zero_diagonal()).then(|| {
        "every cost is 0 or 1, and a 0 is read as a distance of 0; if 1 means within reach and 0 \
         means out of reach, set `--no-route 0` with a radius of 1"
            .into()
    })
}

/// A site that is 0 from every customer, or a customer who is 0 from every site. Routers write that
/// for a place that they cannot find.
fn only_zeros(pairs: &[Cost], ends: &Ends) -> Option<String> {
    let mut zeros = ends.places.map(|places| vec![0; places.len()]);
    let mut has_positive = false;
    for &(site, customer, cost) in pairs {
        if cost == 0.0 {
            zeros[0][customer.index()] += 1;
            zeros[1][site.index()] += 1;
        } else {
            has_positive = true;
        }
    }
    [(1, "site", "customer"), (0, "customer", "site")].into_iter().find_map(|(side, what, other)| {
        let others = ends.places[1 - side].len();
        let places = zeros[side].iter().zip(&ends.places[side].ids);
        let ids: Vec<&str> = places.filter(|(count, _)| **count == others).map(|(_, id)| &**id).collect();
        (has_positive && others >= FEWEST_ZEROS && !ids.is_empty()).then(|| {
            format!(
                "the cost is 0 between every {other} and {}: {}; if 0 means that there is no route, \
                 say so with `--no-route 0`",
                counted(ids.len(), what),
                listed(ids)
            )
        })
    })
}
