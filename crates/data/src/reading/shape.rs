//! Puts customers, sites and travel costs together as the solver takes them: as points with their
//! distances, as a graph, or as points on streets.

use std::sync::Arc;

use coverlab_solver as solver;
use coverlab_solver::{Cost, Demands, Geometry, Site, Territory};

use crate::Error;
use crate::coordinates::metric::Metric;
use crate::crs::frame::{self, Point};
use crate::names::Role;
use crate::places::Places;
use crate::places::ids::IdIndex;
use crate::places::sites::Sites;
use crate::roles::columns::Part;
use crate::roles::reader::Reader;
use crate::routing::paths::ShortestPaths;
use crate::streets::map::StreetMap;
use crate::travel::beyond::{Beyond, DroppedCosts};
use crate::travel::costs::{Costs, LikelyMark};
use crate::travel::graph::Graph;
use crate::travel::roads::Roads;
use crate::units::Unit;

pub(crate) enum Shape {
    Points(Points),
    Graph(Graph),
    Streets(Arc<ShortestPaths>, Arc<StreetMap>),
}

pub(crate) struct Points {
    pub(crate) territory: Arc<Territory>,
    pub(crate) has_candidates: bool,
    pub(crate) suspicion: Option<Suspicion>,
    /// How many times too long a line on the map is, where distances are not the map's for that
    /// reason.
    pub(crate) stretch: Option<f64>,
    /// The most by which rounding has moved the sum of some demands.
    pub(crate) rounding: f64,
    pub(crate) likely_mark: Option<LikelyMark>,
    pub(crate) dropped: Option<Arc<DroppedCosts>>,
}

impl Shape {
    /// Whether some customer with demand is too far from the streets to join them.
    pub(crate) fn has_customers_out_of_reach(&self) -> bool {
        matches!(self, Self::Streets(paths, _) if paths.has_customers_out_of_reach())
    }

    /// Where to find the distances that the territory of a problem lacks.
    pub(super) fn beyond(&self) -> Beyond {
        match self {
            Self::Points(points) => Beyond::Costs {
                dropped: points.dropped.clone(),
                mark: points.likely_mark.map(|mark| mark.cost),
            },
            Self::Graph(Graph { paths, .. }) | Self::Streets(paths, _) => {
                Beyond::Roads(paths.clone())
            }
        }
    }
}

/// Plane coordinates that could be degrees.
pub(crate) struct Suspicion {
    /// Whether they look like degrees, and do not merely fit their range.
    pub(crate) strong: bool,
    /// No two of the points are further apart.
    pub(crate) diagonal: f64,
    /// What to tell the user, with the flags for each reading.
    pub(crate) message: String,
}

/// A shape, with its customers, its sites, and the unit of its distances.
type Assembled = (Shape, Places, Sites, Option<Unit>);

impl Reader<'_> {
    /// A file of candidates takes the place of the `listed_sites` of the main one. The main file may
    /// have its `own_costs`.
    pub(super) fn points(
        &mut self,
        file: &str,
        mut customers: Places,
        listed_sites: Option<Places>,
        own_costs: Option<Vec<Cost>>,
    ) -> Result<Assembled, Error> {
        let settings = self.settings;
        if settings.nodes.is_some() {
            return Err(Error::new(
                file,
                "`nodes` applies only to an edge list, and this file holds points",
            ));
        }
        if settings.sphere.is_some() && !customers.frame.is_in_degrees() {
            return Err(Error::new(
                file,
                "`sphere` applies only to latitudes and longitudes, and this file has none",
            ));
        }
        let mut sites = self.candidates(&mut customers)?;
        sites.own = sites.own.or(listed_sites);
        let mut costs = self.listed_costs(file, &mut customers, &mut sites)?;
        let has_no_mark = self
            .settings
            .no_route
            .as_ref()
            .is_some_and(|it| it.is_spelt("none"));
        let likely_mark = costs
            .as_ref()
            .and_then(|it| it.likely_mark.filter(|_| !has_no_mark));
        let dropped = costs.as_mut().and_then(|costs| costs.dropped.take());
        let mut listed = costs
            .map(|costs| (costs.pairs, costs.unit))
            .or(own_costs.map(|pairs| (pairs, None)));
        if let Some(own) = sites
            .own
            .as_mut()
            .filter(|own| own.positions.is_empty() && listed.is_none())
        {
            self.place_on(own, &mut customers, "customer")?;
        }
        self.add_open_sites(&mut sites, &mut customers, listed.is_none())?;
        [Some(&mut customers), sites.own.as_mut()]
            .into_iter()
            .flatten()
            .try_for_each(|places| self.settle(places))?;
        for links in &sites.links {
            self.check_links(links, sites.own.as_ref().unwrap_or(&customers), "site")?;
        }
        if let (Some(kept), Some((pairs, _))) = (sites.keep_those_of_plans(&customers), &mut listed)
        {
            pairs.retain_mut(|pair| {
                let site = kept.binary_search(&pair.0.index());
                site.map(|site| pair.0 = Site::new(site)).is_ok()
            });
        }
        let listed = listed.map(|(pairs, unit)| (Geometry::Costs(pairs), unit));

        let all = customers
            .positions
            .iter()
            .chain(sites.own.iter().flat_map(|own| &own.positions));
        let metric = listed
            .is_none()
            .then(|| Metric::new(&customers.frame, all, settings));
        let (geometry, unit) = listed
            .or(metric.as_ref().map(|it| (it.geometry.clone(), it.unit)))
            .expect("one or the other");
        let stretch = metric.as_ref().and_then(|metric| metric.stretch);
        if let Some(stretch) = stretch.filter(|_| settings.network.is_none()) {
            let scale = if stretch.is_finite() {
                format!("{stretch:.3} times too long")
            } else {
                "not to scale".into()
            };
            self.files[0].remarks.push(format!(
                "distances are taken on the globe, since distances in the projection are {scale}"
            ));
        }
        let is_bare = geometry == Geometry::Plane
            && customers.frame.unit.is_none()
            && settings.planar.is_none()
            && customers.rows[0].is_some();
        let advice = self.files[0].degrees_advice.as_deref().unwrap_or(
            "set `--planar false` if x is the longitude and y the latitude (or \
             name the columns `lon` and `lat`)",
        );
        let suspicion =
            (is_bare && frame::could_be_degrees(&customers.positions)).then(|| Suspicion {
                strong: frame::resembles_a_town_in_degrees(&customers.positions),
                diagonal: frame::diagonal(&customers.positions),
                message: format!(
                    "x and y look like degrees; {advice}, and `--planar true` if they are \
                     plane coordinates"
                ),
            });

        let fail = |error: solver::Error| Error::new(file, error);
        let demands = Demands::new(&customers.demands).map_err(fail)?;
        let moved = customers
            .demands
            .iter()
            .enumerate()
            .map(|(at, &exact)| ((demands.get(at) - exact).abs(), exact));
        let rounding = moved
            .filter(|&(error, exact)| error > 1e-9 * exact)
            .map(|(error, _)| error)
            .sum();
        let candidates = sites
            .own
            .as_ref()
            .map(|own| self.for_solver(own, metric.as_ref()))
            .transpose()?;
        let territory = Territory::with_candidates(
            self.for_solver(&customers, metric.as_ref())?,
            demands,
            candidates,
            geometry,
        );
        let territory = territory
            .and_then(|it| it.keeping(sites.existing.iter().copied().map(Site::new).collect()))
            .map_err(fail)?;
        let points = Points {
            territory: Arc::new(territory),
            has_candidates: sites.own.is_some(),
            suspicion,
            stretch,
            rounding,
            likely_mark,
            dropped,
        };
        Ok((Shape::Points(points), customers, sites, unit))
    }

    /// The costs of the settings, if they name any. The sites that those name go to `sites`.
    fn listed_costs(
        &mut self,
        file: &str,
        customers: &mut Places,
        sites: &mut Sites,
    ) -> Result<Option<Costs>, Error> {
        let Some(path) = &self.settings.costs else {
            return Ok(None);
        };
        let mut costs = self.costs(path, customers, sites.own.as_mut())?;
        if let Some(own) = sites.own.as_mut().filter(|own| own.positions.is_empty()) {
            // Candidates that are all customers can be drawn where those are.
            let index = IdIndex::new(&customers.ids);
            let position = |id: &String| customers.positions.get(index.get(id)? as usize).copied();
            own.positions = own
                .ids
                .iter()
                .map(position)
                .collect::<Option<_>>()
                .unwrap_or_default();
        }
        if costs.own_sites.is_some() {
            if !sites.existing.is_empty() {
                return Err(Error::new(
                    file,
                    "the sites come from the table of travel costs, so list the existing sites \
                     with `--existing`",
                ));
            }
            sites.own = costs.own_sites.take();
        }
        Ok(Some(costs))
    }

    /// The ids and positions of `places` as the `metric` takes them.
    fn for_solver(
        &self,
        places: &Places,
        metric: Option<&Metric>,
    ) -> Result<solver::Places, Error> {
        let table = |at: usize| &self.files[places.rows[at].map_or(0, |row| row.0)].table;
        let place = |(at, &point): (usize, &Point)| {
            let off_the_map = || {
                table(at).error(
                    places.row(at),
                    format!(
                        "this point is outside the area of the coordinate system {}",
                        places.frame.name()
                    ),
                )
            };
            metric
                .map_or(Some(point), |metric| metric.place(point))
                .ok_or_else(off_the_map)
        };
        let points: Vec<_> = places
            .positions
            .iter()
            .enumerate()
            .map(place)
            .collect::<Result<_, _>>()?;
        solver::Places::new(
            places.ids.clone(),
            Some(points).filter(|points| !points.is_empty()),
        )
        .map_err(|error| Error::new(self.files[0].table.file(), error))
    }

    pub(super) fn graph(
        &mut self,
        file: &str,
        Roads {
            mut nodes,
            edges,
            unit,
        }: Roads,
    ) -> Result<Assembled, Error> {
        if self.settings.costs.is_some() {
            return Err(Error::new(
                file,
                "`costs` does not apply to an edge list, whose distances are its shortest paths",
            ));
        }
        // Sites on a network are nodes, so they are matched by their ids, unless a flag waives those.
        let mut by_id = Places {
            positions: Vec::new(),
            ..nodes.clone()
        };
        let mut sites = self.candidates(&mut by_id)?;
        let mut candidates = sites
            .own
            .as_mut()
            .map(|own| self.place_on(own, &mut nodes, "node"))
            .transpose()?;
        if self.columns(Part::Existing).is_waived(Role::Id, &[]) {
            self.add_open_sites(&mut sites, &mut nodes, false)?;
        } else {
            let positions = sites
                .own
                .as_mut()
                .map(|own| std::mem::take(&mut own.positions));
            self.add_open_sites(&mut sites, &mut by_id, false)?;
            for (own, positions) in sites.own.iter_mut().zip(positions) {
                own.positions = positions;
            }
        }
        for links in &sites.links {
            self.check_links(links, sites.own.as_ref().unwrap_or(&nodes), "node")?;
        }
        if let Some(kept) = sites.keep_those_of_plans(&nodes) {
            let node = |site: usize| candidates.as_ref().map_or(site, |nodes| nodes[site]);
            candidates = Some(kept.into_iter().map(node).collect());
        }
        let graph = Graph::new(
            self.for_solver(&nodes, None)?,
            &nodes.demands,
            &edges,
            self.settings,
            candidates.as_deref(),
            &sites.existing,
        );
        Ok((
            Shape::Graph(graph.map_err(|error| Error::new(file, error))?),
            nodes,
            sites,
            unit,
        ))
    }
}
