//! How the open sites of a solution overlap: the demand that two of them cover, and the new sites
//! that could close without any loss.

use super::{Covering, Customer, Service, Site, Units};
use crate::util::sort_by_integer;

/// The open sites of a solution that each customer has in range.
pub struct Overlap<'a> {
    covering: &'a Covering,
    /// The open sites in ascending order. A *slot* is a position in this list.
    sites: Vec<Site>,
    slots_in_range: Vec<Vec<u32>>,
}

impl Covering {
    /// The new sites of a `service` that can all close at once, with the others serving as much,
    /// in ascending order.
    ///
    /// An existing site must stay, and is never listed. Lightly loaded sites are tried first. Each
    /// hands its customers to the other open sites, so under a capacity a cleverer exchange might
    /// spare more.
    pub fn unneeded(&self, service: &Service) -> Vec<Site> {
        let sites: Vec<Site> = service.loads.iter().map(|&(site, _)| site).collect();
        Overlap::new(self, &sites).unneeded(service)
    }
}

impl<'a> Overlap<'a> {
    /// The overlap of the open `sites` of a problem.
    pub fn new(covering: &'a Covering, sites: &[Site]) -> Self {
        let mut sites = sites.to_vec();
        sites.sort_unstable();
        let (finder, mut found) = (covering.finder(), Vec::new());
        let mut slots_in_range = vec![Vec::new(); covering.territory.customer_count()];
        for (&site, slot) in sites.iter().zip(0..) {
            finder.find_unordered(site, &mut found);
            for customer in found.drain(..) {
                slots_in_range[customer.index()].push(slot);
            }
        }
        Self {
            covering,
            sites,
            slots_in_range,
        }
    }

    /// The number of open sites that have a customer in range.
    pub fn sites_in_range(&self, customer: usize) -> usize {
        self.slots_in_range[customer].len()
    }

    /// The demand that has two or more open sites in range.
    pub fn covered_twice(&self) -> f64 {
        self.covering
            .territory
            .demands()
            .value(self.units_covered_twice())
    }

    pub(crate) fn units_covered_twice(&self) -> Units {
        let demands = self.covering.territory.demands().units();
        let twice = (0..demands.len()).filter(|&it| self.sites_in_range(it) >= 2);
        twice.map(|it| demands[it]).sum()
    }

    /// See [`Covering::unneeded`]. The `service` must be that of these sites.
    pub fn unneeded(&self, service: &Service) -> Vec<Site> {
        let (covering, sites, in_range) = (self.covering, &self.sites, &self.slots_in_range);
        let (territory, cover) = (covering.territory(), covering.cover_scale());
        let demands = territory.demands().units();
        let capacity = |slot: usize| covering.capacity_units(sites[slot]).unwrap_or(Units::MAX);
        let share =
            |slot: usize, customer| covering.share_of(&cover, sites[slot], Customer::new(customer));
        let does_as_well = |other: usize, slot: usize, customer: usize| {
            covering.full_radius().is_none() || share(other, customer) >= share(slot, customer)
        };
        let mut customers: Vec<Vec<usize>> = vec![Vec::new(); sites.len()];
        let mut loads: Vec<Units> = vec![0; sites.len()];
        for (customer, site) in service.assignment.iter().enumerate() {
            if demands[customer] > 0
                && let Some(slot) = site.and_then(|site| sites.binary_search(&site).ok())
            {
                customers[slot].push(customer);
                loads[slot] += demands[customer];
            }
        }

        let mut may_close: Vec<bool> = sites.iter().map(|&it| !territory.is_existing(it)).collect();
        if covering.busy().is_some() {
            // Each site in range of a customer raises the chance that one is free.
            for (slots, _) in in_range.iter().zip(demands).filter(|it| *it.1 > 0) {
                for &slot in slots {
                    may_close[slot as usize] = false;
                }
            }
        }
        let mut order: Vec<usize> = (0..sites.len()).filter(|&slot| may_close[slot]).collect();
        sort_by_integer(&mut order, |&slot| loads[slot]);
        let mut is_open = vec![true; sites.len()];
        for slot in order {
            is_open[slot] = false;
            sort_by_integer(&mut customers[slot], |&customer| -demands[customer]);
            let mut moves: Vec<(usize, usize)> = Vec::new();
            for &customer in &customers[slot] {
                let others = in_range[customer].iter().map(|&other| other as usize);
                let fitting = others.filter(|&other| {
                    is_open[other]
                        && loads[other] + demands[customer] <= capacity(other)
                        && does_as_well(other, slot, customer)
                });
                let Some(fullest) = fitting.max_by_key(|&other| loads[other]) else {
                    is_open[slot] = true;
                    break;
                };
                loads[fullest] += demands[customer];
                moves.push((customer, fullest));
            }
            for (customer, other) in moves {
                if is_open[slot] {
                    loads[other] -= demands[customer];
                } else {
                    customers[other].push(customer);
                }
            }
        }
        let closed = (0..sites.len()).filter(|&slot| !is_open[slot]);
        closed.map(|slot| sites[slot]).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::{Demands, Geometry, Places, Problem, Site, Solution, Territory};

    fn on_a_line(xs: &[f64], demands: &[f64]) -> Territory {
        let places = Places::numbered(xs.iter().map(|&x| [x, 0.0]).collect()).unwrap();
        Territory::new(places, Demands::new(demands).unwrap(), Geometry::Plane).unwrap()
    }

    #[test]
    fn a_site_is_spared_only_if_another_has_room_for_its_customers() {
        let sites = vec![Site::new(0), Site::new(1)];
        let solution = Solution::Allocation {
            assignment: sites.iter().copied().map(Some).collect(),
            sites,
        };
        let unneeded = |capacity, existing| {
            let territory = on_a_line(&[0.0, 1.0], &[3.0, 4.0])
                .keeping(existing)
                .unwrap();
            let problem = Problem::pmclap(territory, 2, 1.0, capacity).unwrap();
            let covering = problem.covering().unwrap();
            covering.unneeded(&covering.service(&solution))
        };
        assert_eq!(unneeded(6.0, vec![]), []);
        assert_eq!(unneeded(7.0, vec![]), [Site::new(0)]);
        assert_eq!(unneeded(7.0, vec![Site::new(0)]), [Site::new(1)]);
        assert_eq!(unneeded(7.0, vec![Site::new(0), Site::new(1)]), []);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: prop::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_sites_that_stay_cover_as_much_and_each_is_needed(
            places in prop::collection::vec((0..30_u8, 0..4_u8), 6..14),
            radius in 0..8_u8,
        ) {
            let (xs, demands): (Vec<_>, Vec<_>) = places
                .iter()
                .map(|&(x, d)| (f64::from(x), f64::from(d)))
                .unzip();
            let problem = Problem::mclp(on_a_line(&xs, &demands), 5, radius.into()).unwrap();
            let (covering, mut sites) = (
                problem.covering().unwrap(),
                (0..5).map(Site::new).collect::<Vec<_>>(),
            );
            let service = |sites: &[Site]| covering.service(&Solution::Sites(sites.to_vec()));
            let lost = |sites: &[Site]| service(sites).out_of_reach;
            let (before, unneeded) = (lost(&sites), covering.unneeded(&service(&sites)));
            sites.retain(|site| !unneeded.contains(site));
            prop_assert_eq!(lost(&sites), before);
            for at in 0..sites.len() {
                let fewer = [&sites[..at], &sites[at + 1..]].concat();
                prop_assert!(lost(&fewer) > before);
            }
        }
    }
}
