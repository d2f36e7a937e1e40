//! The cover matrix of a problem before any presolve: a column for each site that may open, and a
//! row for each customer that has a demand which some site can hold. Under gradual cover, a
//! customer has a row for each of its [`Layers`].

use super::layers::Layers;
use super::spans::list_spans;
use super::{CoverMatrix, DROPPED, Repeats, SiteColumns};
use crate::model::{Covering, Customer, Lists, RangeFinder, Site, Territory, Units, hilbert_order};
use crate::util::sort_by_integer;

/// The matrix, with the site or customer that each of its columns and rows stands for.
pub(crate) struct Incidence {
    pub(crate) matrix: CoverMatrix,
    /// The site of each column.
    pub(crate) sites: Vec<Site>,
    /// The customer of each row.
    pub(crate) customers: Vec<Customer>,
    /// The columns of the sites that every solution opens, in ascending order.
    pub(crate) existing: Vec<u32>,
    /// The weights are in multiples of this many units of the cover scale.
    pub(crate) divisor: Units,
}

impl Incidence {
    /// The matrix of a problem in which fewer than `p` sites may open, or any sites may make up the
    /// number.
    pub(crate) fn new(problem: &Covering) -> Self {
        Self::on(problem, &SiteColumns::at_most(problem))
    }

    pub(crate) fn on(problem: &Covering, columns: &SiteColumns) -> Self {
        Self::by(problem, columns, &problem.finder(), &mut |_| true)
    }

    /// The matrix of the pairs that `finder` finds, whatever the problem's radius. A site that is
    /// not wanted has an empty column.
    pub(crate) fn by(
        problem: &Covering,
        columns: &SiteColumns,
        finder: &RangeFinder,
        is_wanted: &mut dyn FnMut(Site) -> bool,
    ) -> Self {
        let (territory, capacity) = (problem.territory(), problem.effective_capacity());
        let (demands, cover) = (territory.demands().units(), problem.cover_scale());
        let (sites, divisor) = (&columns.sites, cover.divisor(territory.demands()));
        let weight = |customer: &Customer| cover.weight(demands[customer.index()], 1.0) / divisor;
        let mut customers = customer_order(territory, sites, finder);
        customers.retain(|customer| demands[customer.index()] <= capacity && weight(customer) > 0);
        let mut row_of = vec![DROPPED; demands.len()];
        for (customer, row) in customers.iter().zip(0..) {
            row_of[customer.index()] = row;
        }
        let mut found = Vec::new();
        let mut rows_of = |column: usize, rows: &mut Vec<u32>| {
            if is_wanted(sites[column]) {
                finder.find_unordered(sites[column], &mut found);
            }
            let in_range = found.drain(..).map(|customer| row_of[customer.index()]);
            rows.extend(in_range.filter(|&row| row != DROPPED));
        };
        let (spans, weights) = if problem.full_radius().is_some() {
            let pairs = weighted_pairs(problem, sites, &customers, &mut rows_of);
            let layers = Layers::new(&pairs, customers.len());
            customers = layers
                .customers
                .iter()
                .map(|&it| customers[it as usize])
                .collect();
            (layers.spans, layers.weights)
        } else {
            let spans = list_spans(sites.len(), customers.len(), rows_of);
            (spans, customers.iter().map(weight).collect())
        };
        let mut matrix = CoverMatrix {
            spans,
            weights,
            features: problem.features(),
            repeats: None,
            rules: columns.rules.clone(),
        };
        if problem.busy().is_some() {
            let levels = cover.levels(problem.facilities);
            let repeats = Repeats::new(&levels, std::mem::take(&mut matrix.weights));
            matrix = matrix.repeating(repeats);
        }
        Self {
            matrix,
            existing: columns.columns_of(problem.fixed_sites()),
            sites: sites.clone(),
            customers,
            divisor,
        }
    }

    /// Turns an amount for each site into an amount for each column.
    pub(crate) fn by_column(&self, amounts: &[Units]) -> Vec<Units> {
        let amount = |site: &Site| amounts[site.index()];
        self.sites.iter().map(amount).collect()
    }

    /// The columns of `sites`, which must be in ascending order.
    pub(crate) fn columns_of(&self, sites: &[Site]) -> Vec<u32> {
        let is_listed = |&column: &u32| sites.binary_search(&self.sites[column as usize]).is_ok();
        self.matrix.columns().filter(is_listed).collect()
    }

    /// The sites of `columns`. If they are fewer than `facilities`, any other sites make up the
    /// number. Under site rules they never are, since no solution then has too few columns.
    pub(crate) fn sites_of(&self, columns: &[u32], facilities: usize) -> Vec<Site> {
        let mut sites: Vec<Site> = columns.iter().map(|&it| self.sites[it as usize]).collect();
        sites.sort_unstable();
        let is_closed = |site: &Site| sites.binary_search(site).is_err();
        let spare = (0..).map(Site::new).filter(is_closed);
        let spare: Vec<Site> = spare.take(facilities.saturating_sub(sites.len())).collect();
        sites.extend(spare);
        sites
    }
}

/// The customers in an order that keeps neighbours close together, given the `sites` in such an
/// order.
fn customer_order(territory: &Territory, sites: &[Site], finder: &RangeFinder) -> Vec<Customer> {
    let are_the_sites = territory.sites_are_customers() && sites.len() == territory.site_count();
    let customers = match territory.customers().points() {
        Some(_) if are_the_sites => sites.iter().map(|site| site.index()).collect(),
        Some(points) => hilbert_order(points),
        None => order_of_meeting(territory, finder),
    };
    customers.into_iter().map(Customer::new).collect()
}

/// Orders customers that have no coordinates by the first site that covers them.
fn order_of_meeting(territory: &Territory, finder: &RangeFinder) -> Vec<usize> {
    let (mut first_sites, mut found) = (vec![i64::MAX; territory.customer_count()], Vec::new());
    for site in (0..territory.site_count()).rev() {
        finder.find_unordered(Site::new(site), &mut found);
        for customer in found.drain(..) {
            first_sites[customer.index()] = site as i64;
        }
    }
    let mut customers: Vec<usize> = (0..first_sites.len()).collect();
    sort_by_integer(&mut customers, |&customer| first_sites[customer]);
    customers
}

/// For each of the `sites`, the places among the `customers` of those that it gives a weight under
/// gradual cover, in ascending order and each with that weight. `rows_of` appends the places of the
/// customers that a column has in range.
fn weighted_pairs(
    problem: &Covering,
    sites: &[Site],
    customers: &[Customer],
    rows_of: &mut dyn FnMut(usize, &mut Vec<u32>),
) -> Lists<(u32, Units)> {
    let (cover, mut rows) = (problem.cover_scale(), Vec::new());
    Lists::build(sites.len(), |column, pairs| {
        rows_of(column, &mut rows);
        rows.sort_unstable();
        for row in rows.drain(..) {
            let weight = problem.weight_of(&cover, sites[column], customers[row as usize]);
            if weight > 0 {
                pairs.push((row, weight));
            }
        }
    })
}
