//! The places of one reading with their shortest paths as costs. Each table of costs is computed
//! once, and is shared by all the values of a range or a grid.

use std::sync::{Arc, Mutex, PoisonError};

use coverlab_solver::{Cost, Demands, Geometry, Places, Site, Territory};

use super::router::{Router, TOLERANCE};
use crate::limits;

/// Past this many pairs, a table leaves out the customers with no demand. A smaller table lists
/// them, so that an answer gives them a site too, and job keys cover those pairs.
const MOST_PAIRS_WITH_EMPTY_PLACES: usize = 20_000_000;
/// The number of sites from which the size of a table is estimated.
const SAMPLED_SITES: usize = 64;
/// An estimate of this many times the limit is refused without a full count. With no radius, all the
/// sites reach the same customers, and the estimate needs no such margin.
const CERTAIN_EXCESS: usize = 2;
/// The searches run in batches of about this many pairs, which bounds the memory beside the table.
const BATCH_PAIRS: usize = 2_000_000;

/// The costs that a problem needs.
#[derive(Clone, Copy)]
pub(crate) struct Needed {
    /// Infinite for a problem with no given radius.
    pub(crate) radius: f64,
    /// The largest radius of the range or the grid that the problem belongs to.
    pub(crate) widest: f64,
    /// Whether a job's key covers the table, which must then hold nothing past the radius.
    pub(crate) is_for_job: bool,
    /// Whether the places with no demand matter, as they do where sites must keep apart.
    pub(crate) needs_empty_places: bool,
}

#[derive(Clone)]
struct CostTable {
    /// The `radius` and the `needs_empty_places` that the table was made for.
    purpose: (f64, bool),
    territory: Arc<Territory>,
    has_empty_places: bool,
}

pub(crate) struct ShortestPaths {
    router: Router,
    customers: Places,
    demands: Demands,
    /// None where every customer is a site.
    candidates: Option<Places>,
    existing: Vec<Site>,
    tables: Mutex<Vec<CostTable>>,
}

impl ShortestPaths {
    pub(crate) fn new(
        router: Router,
        customers: Places,
        demands: Demands,
        candidates: Option<Places>,
        existing: Vec<Site>,
    ) -> Self {
        Self {
            router,
            customers,
            demands,
            candidates,
            existing,
            tables: Mutex::default(),
        }
    }

    pub(crate) fn has_existing_sites(&self) -> bool {
        !self.existing.is_empty()
    }

    /// Whether some customer with demand is not joined to the graph.
    pub(crate) fn has_customers_out_of_reach(&self) -> bool {
        let is_stranded = |at: usize| !self.router.is_joined(at) && self.demands.get(at) > 0.0;
        (0..self.customers.ids().len()).any(is_stranded)
    }

    /// For each customer, the nearest of `sites` and the cost of the trip, however long that is.
    pub(crate) fn nearest_sites(&self, sites: &[Site]) -> Vec<Option<(Site, f64)>> {
        self.router.nearest_sites(sites)
    }

    /// The costs of at most `distance` from site to site. A cost has a site in the customer's
    /// place.
    pub(crate) fn between_sites(&self, distance: f64) -> Result<Vec<Cost>, String> {
        let places = self.candidates.as_ref().unwrap_or(&self.customers);
        let sites: Vec<usize> = (0..places.ids().len()).collect();
        let (targets, mut costs) = (self.router.sites_as_targets(), Vec::new());
        for batch in sites.chunks((BATCH_PAIRS / sites.len()).max(SAMPLED_SITES)) {
            costs.extend(
                self.router
                    .costs_to(&targets, batch, distance)
                    .into_iter()
                    .flatten(),
            );
            if costs.len() > limits::PATHS {
                return Err(too_many_close_sites());
            }
        }
        Ok(costs)
    }

    pub(crate) fn territory(&self, needed: Needed) -> Result<Arc<Territory>, String> {
        let mut tables = self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        let mut table_for = |radius: f64, wider: Option<&CostTable>| {
            let purpose = (radius, needed.needs_empty_places);
            if let Some(known) = tables.iter().find(|table| table.purpose == purpose) {
                return Ok::<_, String>(known.clone());
            }
            // A job's key must not depend on the other values of its grid, so a table that lacks the
            // empty places cannot stand for a smaller one.
            let wider = wider.filter(|wider| wider.has_empty_places);
            let (costs, has_empty_places) = match wider.map(|wider| wider.territory.geometry()) {
                Some(Geometry::Costs(costs)) => {
                    let is_within = |cost: &&Cost| cost.2 <= radius + TOLERANCE;
                    (costs.iter().filter(is_within).copied().collect(), true)
                }
                _ => self.search(radius, needed.needs_empty_places)?,
            };
            let table = CostTable {
                purpose,
                territory: self.territory_with(costs)?,
                has_empty_places,
            };
            tables.push(table.clone());
            Ok(table)
        };
        let widest = table_for(needed.widest.max(needed.radius), None)?;
        if needed.is_for_job {
            return Ok(table_for(needed.radius, Some(&widest))?.territory);
        }
        Ok(widest.territory)
    }

    /// The costs within a radius, and whether those of the places with no demand are among them.
    fn search(&self, radius: f64, needs_empty_places: bool) -> Result<(Vec<Cost>, bool), String> {
        let places = self.candidates.as_ref().unwrap_or(&self.customers);
        let sites: Vec<usize> = (0..places.ids().len()).collect();
        let counts = |cost: &Cost| needs_empty_places || self.demands.get(cost.1.index()) > 0.0;
        let stride = sites.len().div_ceil(SAMPLED_SITES);
        let sample: Vec<usize> = sites.iter().copied().step_by(stride).collect();
        let sampled = self.router.costs_within(&sample, radius).concat();
        let counted = sampled.iter().filter(|cost| counts(cost)).count();
        let margin = if radius.is_finite() {
            CERTAIN_EXCESS
        } else {
            1
        };
        if counted * sites.len() / sample.len() > margin * limits::PATHS {
            return Err(too_many_pairs(radius));
        }

        let batch = BATCH_PAIRS / (sampled.len() / sample.len() + 1);
        let (mut costs, mut has_empty_places) = (Vec::new(), true);
        for batch in sites.chunks(batch.max(SAMPLED_SITES)) {
            for of_site in self.router.costs_within(batch, radius) {
                let is_kept = |cost: &Cost| has_empty_places || counts(cost);
                costs.extend(of_site.into_iter().filter(is_kept));
                if has_empty_places
                    && !needs_empty_places
                    && costs.len() > MOST_PAIRS_WITH_EMPTY_PLACES
                {
                    has_empty_places = false;
                    costs.retain(counts);
                }
                if costs.len() > limits::PATHS {
                    return Err(too_many_pairs(radius));
                }
            }
        }
        costs.shrink_to_fit();
        Ok((costs, has_empty_places))
    }

    fn territory_with(&self, costs: Vec<Cost>) -> Result<Arc<Territory>, String> {
        let territory = Territory::with_candidates(
            self.customers.clone(),
            self.demands.clone(),
            self.candidates.clone(),
            Geometry::Costs(costs),
        );
        let territory = territory.and_then(|it| it.keeping(self.existing.clone()));
        territory.map(Arc::new).map_err(|error| error.to_string())
    }
}

fn too_many_pairs(radius: f64) -> String {
    let (cause, cure) = if radius.is_finite() {
        (
            "the pairs of a site and a customer within the radius",
            "use a smaller radius, ",
        )
    } else {
        (
            "with no radius, every pair of a site and a customer is measured, and those pairs",
            "",
        )
    };
    format!(
        "{cause} are more than the limit of {}; {cure}list fewer sites with `--candidates`, or merge \
         customers, as `--cell-size` does for a raster",
        limits::PATHS
    )
}

pub(crate) fn too_many_close_sites() -> String {
    format!(
        "the pairs of sites within the separation are more than the limit of {}; use a smaller \
         separation, or list fewer sites with `--candidates`",
        limits::PATHS
    )
}
