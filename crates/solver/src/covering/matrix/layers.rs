//! Gradual cover as plain cover of more rows.
//!
//! Sort the distinct weights that a customer gets from its sites, from the highest down. The
//! customer then has a *layer* for each, which weighs the step down to the next, and which the
//! sites with that weight or a higher one cover. The layers that some open sites cover add up to
//! the weight of the best of them. A site covers a customer's layers from its own to the last, so
//! each pair is one span, and every method for plain cover works on the result.

use super::Span;
use crate::model::{Lists, Units};

pub(super) struct Layers {
    pub(super) spans: Lists<Span>,
    pub(super) weights: Vec<Units>,
    /// The customer of each layer, by its place among the customers.
    pub(super) customers: Vec<u32>,
}

impl Layers {
    /// `pairs` has, for each column, its customers in ascending order, each with a weight above 0.
    pub(super) fn new(pairs: &Lists<(u32, Units)>, customer_count: usize) -> Self {
        let all = (0..pairs.len()).flat_map(|column| pairs.get(column));
        let by_customer = Lists::grouped(customer_count, all.map(|it| (it.0 as usize, it.1)));
        // The weight that a customer gets from a site whose first layer is this one.
        let (mut heights, mut own) = (Vec::new(), Vec::new());
        let (mut weights, mut customers, mut starts) = (Vec::new(), Vec::new(), vec![0]);
        for customer in 0..customer_count {
            own.extend(by_customer.get(customer));
            own.sort_unstable();
            own.dedup();
            while let Some(height) = own.pop() {
                heights.push(height);
                weights.push(height - own.last().copied().unwrap_or(0));
                customers.push(customer as u32);
            }
            starts.push(heights.len());
        }
        let spans = Lists::build(pairs.len(), |column, spans| {
            let first = spans.len();
            for &(customer, weight) in pairs.get(column) {
                let (start, end) = (starts[customer as usize], starts[customer as usize + 1]);
                let higher = heights[start..end].partition_point(|&it: &Units| it > weight);
                let (start, end) = ((start + higher) as u32, end as u32);
                Span { start, end }.append_to(spans, first);
            }
        });
        Self {
            spans,
            weights,
            customers,
        }
    }
}
