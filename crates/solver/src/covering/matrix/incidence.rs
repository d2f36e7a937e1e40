//! The cover matrix of a problem before any presolve: a column for each site, and a row for each
//! customer that has a demand which some site can hold.

use super::{CoverMatrix, DROPPED, Span};
use crate::model::{Covering, Customer, Lists, RangeFinder, Site, Territory, Units, hilbert_order};
use crate::util::sort_by_integer;

/// The matrix, with the site or customer that each of its columns and rows stands for.
pub(crate) struct Incidence {
    pub(crate) matrix: CoverMatrix,
    /// The site of each column.
    pub(crate) sites: Vec<Site>,
    /// The customer of each row.
    pub(crate) customers: Vec<Customer>,
    /// The columns of the existing sites, in ascending order.
    pub(crate) existing: Vec<u32>,
    /// The greatest common divisor of the demands. The weights are in multiples of it.
    pub(crate) divisor: Units,
}

impl Incidence {
    pub(crate) fn new(problem: &Covering) -> Self {
        let finder = RangeFinder::new(problem.territory(), problem.radius);
        Self::by(problem, &finder, &mut |_| true)
    }

    /// The matrix of the pairs that `finder` finds, whatever the problem's radius. A site that is
    /// not wanted has an empty column.
    pub(crate) fn by(
        problem: &Covering,
        finder: &RangeFinder,
        is_wanted: &mut dyn FnMut(Site) -> bool,
    ) -> Self {
        let (territory, capacity) = (problem.territory(), problem.effective_capacity());
        let (demands, divisor) = (territory.demands().units(), territory.demands().divisor());
        let (sites, mut customers) = order(territory, finder);
        customers.retain(|customer| (1..=capacity).contains(&demands[customer.index()]));

        let spans = list_spans(finder, &sites, &customers, demands.len(), is_wanted);
        let weight = |customer: &Customer| demands[customer.index()] / divisor;
        let weights = customers.iter().map(weight).collect();
        let exists = |&column: &u32| territory.is_existing(sites[column as usize]);
        Self {
            matrix: CoverMatrix {
                spans,
                weights,
                features: problem.features(),
            },
            existing: (0..sites.len() as u32).filter(exists).collect(),
            sites,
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
    /// number.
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

/// The sites and the customers, each in an order that keeps neighbours close together.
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
    let customers = customers.into_iter().map(Customer::new).collect();
    (sites.into_iter().map(Site::new).collect(), customers)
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
    // The last column that covered each row, stored one place late so that every row has two
    // neighbours.
    let mut last_column = vec![u32::MAX; customers.len() + 2];
    let (mut found, mut rows, mut edges) = (Vec::new(), Vec::new(), Vec::new());
    Lists::build(sites.len(), |column, spans| {
        if is_wanted(sites[column]) {
            finder.find_unordered(sites[column], &mut found);
        }
        let in_range = found.drain(..).map(|customer| row_of[customer.index()]);
        rows.extend(in_range.filter(|&row| row != DROPPED));
        for &row in &rows {
            last_column[row as usize + 1] = column as u32;
        }
        // Only the ends of the spans need sorting.
        edges.clear();
        for row in rows.drain(..) {
            if last_column[row as usize] != column as u32 {
                edges.push(row);
            }
            if last_column[row as usize + 2] != column as u32 {
                edges.push(row + 1);
            }
        }
        edges.sort_unstable();
        let pairs = edges.as_chunks().0.iter();
        spans.extend(pairs.map(|&[start, end]| Span { start, end }));
    })
}
