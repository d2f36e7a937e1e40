//! Which site serves each customer under a solution, and how far the customers travel.

use super::{Covering, Customer, Site, Solution, TOLERANCE, Territory};

/// Who a solution serves, and why the others go without.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Service {
    /// The site of each customer. Without a capacity it is the nearest open one in range, or under
    /// gradual cover the one that gives it the highest share.
    pub assignment: Vec<Option<Site>>,
    /// Whether each customer has an open site in range.
    pub in_reach: Vec<bool>,
    /// Each open site with the demand that it serves, in ascending order of site.
    pub loads: Vec<(Site, f64)>,
    /// The sum of the loads. A customer counts in full here, also under gradual or expected cover.
    pub served: f64,
    /// The demand with no open site in range.
    pub out_of_reach: f64,
    /// The demand in range of an open site and yet not served.
    pub out_of_room: f64,
}

/// The distances that some demand travels, in the unit of the problem.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Travel {
    /// The mean, weighted by demand.
    pub mean: f64,
    /// The longest that any demand goes.
    pub longest: f64,
}

impl Travel {
    /// The travel of the demand that a `service` serves, or `None` if no demand is served.
    pub fn of(covering: &Covering, service: &Service) -> Option<Self> {
        let territory = covering.territory();
        let (mut served, mut travelled, mut longest) = (0.0, 0.0, 0.0_f64);
        for (customer, &site) in service.assignment.iter().enumerate() {
            let demand = territory.demands().get(customer);
            if let Some(site) = site
                && demand > 0.0
            {
                let distance = territory.distance(site, Customer::new(customer));
                served += demand;
                travelled += demand * distance;
                longest = longest.max(distance);
            }
        }
        (served > 0.0).then(|| Self {
            mean: travelled / served,
            longest,
        })
    }
}

/// How well some open sites serve a group of customers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Access {
    /// The demand of the group.
    pub demand: f64,
    /// The part of that demand which is served.
    pub served: f64,
    /// The part of that demand which has no route to any open site.
    pub without_route: f64,
    /// The travel of all the demand, served or not, to its nearest open site. It is `None` if the
    /// group has no demand, or if some of its demand has no route.
    pub travel: Option<Travel>,
}

impl Access {
    /// The access of the `customers` under a `service`. `nearest` holds the nearest open site of
    /// every customer of the territory.
    pub fn of(
        customers: &[usize],
        territory: &Territory,
        service: &Service,
        nearest: &[Option<(Site, f64)>],
    ) -> Self {
        let demands = territory.demands();
        let (mut demand, mut served, mut without_route) = (0, 0, 0);
        let (mut travelled, mut longest) = (0.0, 0.0_f64);
        for &customer in customers {
            let units = demands.units()[customer];
            demand += units;
            if service.assignment[customer].is_some() {
                served += units;
            }
            match nearest[customer] {
                Some((_, distance)) if units > 0 => {
                    travelled += demands.get(customer) * distance;
                    longest = longest.max(distance);
                }
                _ => without_route += units,
            }
        }
        Self {
            demand: demands.value(demand),
            served: demands.value(served),
            without_route: demands.value(without_route),
            travel: (demand > 0 && without_route == 0).then(|| Travel {
                mean: travelled / demands.value(demand),
                longest,
            }),
        }
    }
}

impl Covering {
    /// Accounts for every customer under a solution that has passed `verify`.
    pub fn service(&self, solution: &Solution) -> Service {
        let mut sites = solution.sites().to_vec();
        sites.sort_unstable();
        let nearest = self.best_in_range(&sites).into_iter();
        let nearest: Vec<Option<Site>> = nearest.map(|it| Some(it?.0)).collect();
        let in_reach: Vec<bool> = nearest.iter().map(Option::is_some).collect();
        let assignment = match solution {
            Solution::Allocation { assignment, .. } => assignment.clone(),
            Solution::Sites(_) | Solution::Positions(_) | Solution::Custom(_) => nearest,
        };
        let demands = self.territory.demands();
        let (mut loads, mut out_of_reach, mut out_of_room) = (vec![0; sites.len()], 0, 0);
        for customer in (0..assignment.len()).map(Customer::new) {
            let demand = demands.units()[customer.index()];
            match assignment[customer.index()].and_then(|site| sites.binary_search(&site).ok()) {
                Some(slot) => loads[slot] += demand,
                None if in_reach[customer.index()] => out_of_room += demand,
                None => out_of_reach += demand,
            }
        }
        let values = loads.iter().map(|&load| demands.value(load));
        Service {
            assignment,
            in_reach,
            served: demands.value(loads.iter().sum()),
            loads: sites.into_iter().zip(values).collect(),
            out_of_reach: demands.value(out_of_reach),
            out_of_room: demands.value(out_of_room),
        }
    }

    /// For each customer, the best of `sites` that has it in range, with its distance. The best has
    /// the highest share, then the least distance, and then the lowest index.
    pub(crate) fn best_in_range(&self, sites: &[Site]) -> Vec<Option<(Site, f64)>> {
        if !self.has_site_radii() {
            let mut nearest = self.territory.nearest_sites(sites);
            for it in &mut nearest {
                it.take_if(|it| it.1 > self.radius + TOLERANCE);
            }
            return nearest;
        }
        let (cover, finder, mut found) = (self.cover_scale(), self.finder(), Vec::new());
        let rank =
            |(site, distance)| (-cover.share(distance, self.radius_of(site)), distance, site);
        let mut best = vec![None; self.territory.customer_count()];
        for &site in sites {
            finder.find_unordered(site, &mut found);
            for customer in found.drain(..) {
                let way = (site, self.territory.distance(site, customer));
                if best[customer.index()].is_none_or(|known| rank(way) < rank(known)) {
                    best[customer.index()] = Some(way);
                }
            }
        }
        best
    }
}
