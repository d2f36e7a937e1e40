//! The family of a map, before any presolve: a set for each site, and a row for each customer that
//! can be served.

use super::{DROPPED, Family, Span};
use crate::model::{Covering, Customer, Lists, RangeFinder, Site, Territory, Units, hilbert_order};

/// Amounts are in multiples of the demands' `divisor`.
pub(crate) struct Reach {
    pub(crate) family: Family,
    /// That of each set.
    pub(crate) sites: Vec<Site>,
    /// That of each row.
    pub(crate) customers: Vec<Customer>,
    /// The sets of the existing sites, in ascending order.
    pub(crate) existing: Vec<u32>,
    pub(crate) divisor: Units,
}

impl Reach {
    pub(crate) fn new(problem: &Covering) -> Self {
        let finder = RangeFinder::new(problem.territory(), problem.radius);
        Self::by(problem, &finder, &mut |_| true)
    }

    /// With the pairs that `finder` finds, whatever the problem's radius. A site that is not wanted
    /// has an empty set.
    pub(crate) fn by(
        problem: &Covering,
        finder: &RangeFinder,
        is_wanted: &mut dyn FnMut(Site) -> bool,
    ) -> Self {
        let (territory, room) = (problem.territory(), problem.room());
        let (demands, divisor) = (territory.demands().units(), territory.demands().divisor());
        let (sites, mut customers) = order(territory, finder);
        customers.retain(|customer| (1..=room).contains(&demands[customer.index()]));

        let spans = list_spans(finder, &sites, &customers, demands.len(), is_wanted);
        let weight = |customer: &Customer| demands[customer.index()] / divisor;
        let weights = customers.iter().map(weight).collect();
        let exists = |&set: &u32| {
            let site = sites[set as usize];
            territory.existing().binary_search(&site).is_ok()
        };
        Self {
            family: Family { spans, weights },
            existing: (0..sites.len() as u32).filter(exists).collect(),
            sites,
            customers,
            divisor,
        }
    }

    /// Turns an amount for each site into one for each set.
    pub(crate) fn by_set(&self, amounts: &[Units]) -> Vec<Units> {
        let amount = |site: &Site| amounts[site.index()];
        self.sites.iter().map(amount).collect()
    }

    /// The sets of some sites, which are in ascending order.
    pub(crate) fn sets_of(&self, sites: &[Site]) -> Vec<u32> {
        let is_listed = |&set: &u32| sites.binary_search(&self.sites[set as usize]).is_ok();
        self.family.sets().filter(is_listed).collect()
    }

    /// The sites of `sets`. Where those are too few, any others make up the number.
    pub(crate) fn sites_of(&self, sets: &[u32], facilities: usize) -> Vec<Site> {
        let mut sites: Vec<Site> = sets.iter().map(|&set| self.sites[set as usize]).collect();
        sites.sort_unstable();
        let spare = (0..)
            .map(Site::new)
            .filter(|site| sites.binary_search(site).is_err());
        let spare: Vec<Site> = spare.take(facilities.saturating_sub(sites.len())).collect();
        sites.extend(spare);
        sites
    }
}

/// The sites and the customers, each with neighbours close together.
fn order(territory: &Territory, finder: &RangeFinder) -> (Vec<Site>, Vec<Customer>) {
    let sites = match territory.sites().points() {
        Some(points) => hilbert_order(points),
        None => (0..territory.site_count()).collect(),
    };
    let customers = match territory.customers().points() {
        Some(_) if territory.sites_are_customers() => sites.clone(),
        Some(points) => hilbert_order(points),
        None => order_of_meeting(territory, finder),
    };
    (
        sites.into_iter().map(Site::new).collect(),
        customers.into_iter().map(Customer::new).collect(),
    )
}

/// Without a map, customers are near each other if the same site is the first to reach them.
fn order_of_meeting(territory: &Territory, finder: &RangeFinder) -> Vec<usize> {
    let (mut first_sites, mut found) = (vec![usize::MAX; territory.customer_count()], Vec::new());
    for site in (0..territory.site_count()).rev() {
        finder.find_unordered(Site::new(site), &mut found);
        for customer in found.drain(..) {
            first_sites[customer.index()] = site;
        }
    }
    let mut customers: Vec<usize> = (0..first_sites.len()).collect();
    customers.sort_by_key(|&customer| first_sites[customer]);
    customers
}

fn list_spans(
    finder: &RangeFinder,
    sites: &[Site],
    customers: &[Customer],
    customer_count: usize,
    is_wanted: &mut dyn FnMut(Site) -> bool,
) -> Lists<Span> {
    let mut row_of = vec![DROPPED; customer_count];
    for (customer, row) in customers.iter().zip(0..) {
        row_of[customer.index()] = row;
    }
    // The last set that held each row, one place late so that every row has two neighbours.
    let mut holders = vec![u32::MAX; customers.len() + 2];
    let (mut found, mut rows, mut edges) = (Vec::new(), Vec::new(), Vec::new());
    Lists::build(sites.len(), |set, spans| {
        if is_wanted(sites[set]) {
            finder.find_unordered(sites[set], &mut found);
        }
        let in_range = found.drain(..).map(|customer| row_of[customer.index()]);
        rows.extend(in_range.filter(|&row| row != DROPPED));
        for &row in &rows {
            holders[row as usize + 1] = set as u32;
        }
        // Only the ends of the spans need sorting.
        edges.clear();
        for row in rows.drain(..) {
            if holders[row as usize] != set as u32 {
                edges.push(row);
            }
            if holders[row as usize + 2] != set as u32 {
                edges.push(row + 1);
            }
        }
        edges.sort_unstable();
        let pairs = edges.as_chunks().0.iter();
        spans.extend(pairs.map(|&[start, end]| Span { start, end }));
    })
}
