//! The way to the nearest site, however long it is. A problem on roads or on a large matrix holds
//! only the costs within its radius, so the longer ones come from the roads or from the matrix.

use std::sync::Arc;

use coverlab_solver::{Geometry, Site, Territory};

use crate::routing::paths::ShortestPaths;

/// Gives the value at a row and a column of the matrix that a program has handed over.
pub type WholeMatrix<'a> = &'a dyn Fn(usize, usize) -> f64;

pub(crate) enum Beyond {
    /// Distances between coordinates, or listed costs.
    Costs {
        dropped: Option<Arc<DroppedCosts>>,
        /// A cost that looks like a mark for no route. It would swamp any mean.
        mark: Option<f64>,
    },
    Roads(Arc<ShortestPaths>),
}

/// Where to find the costs that a large matrix has dropped.
pub(crate) struct DroppedCosts {
    /// All the costs up to this one are kept.
    pub(crate) above: f64,
    /// The row of each customer, and the column of each site.
    pub(crate) lines: [Vec<usize>; 2],
    pub(crate) no_route: Option<f64>,
}

impl Beyond {
    pub(crate) fn nearest_sites(
        &self,
        territory: &Territory,
        sites: &[Site],
        whole: Option<WholeMatrix>,
    ) -> Vec<Option<(Site, f64)>> {
        // The territory goes first, so that a tie falls as it does in an answer's assignment.
        let mut nearest = territory.nearest_sites(sites);
        match self {
            Self::Roads(paths) => {
                for (nearest, by_road) in nearest.iter_mut().zip(paths.nearest_sites(sites)) {
                    *nearest = nearest.or(by_road);
                }
            }
            Self::Costs { dropped, mark } if matches!(territory.geometry(), Geometry::Costs(_)) => {
                for (customer, nearest) in nearest.iter_mut().enumerate() {
                    if let Some(dropped) = dropped
                        && nearest.is_none_or(|(_, cost)| cost > dropped.above)
                    {
                        *nearest = whole.and_then(|whole| dropped.nearest(customer, sites, whole));
                    }
                    *nearest = nearest.filter(|&(_, cost)| Some(cost) != *mark);
                }
            }
            Self::Costs { .. } => {}
        }
        nearest
    }
}

impl DroppedCosts {
    /// The nearest of `sites` for a customer that has none of them within the costs that are kept.
    fn nearest(&self, customer: usize, sites: &[Site], whole: WholeMatrix) -> Option<(Site, f64)> {
        let [rows, columns] = &self.lines;
        let (mut nearest, mut least) = (None, f64::INFINITY);
        for &site in sites {
            let cost = whole(rows[customer], columns[site.index()]);
            if cost > self.above && cost < least && Some(cost) != self.no_route {
                (nearest, least) = (Some((site, cost)), cost);
            }
        }
        nearest
    }
}
