//! Everything that a file and its side files hold, ready to be shared by the problems that are
//! posed on it.

use std::sync::Arc;

use coverlab_solver as solver;
use coverlab_solver::{Demands, Geometry, Site, Territory};

use crate::Error;
use crate::coordinates::frame::{self, Point};
use crate::coordinates::metric::Metric;
use crate::coordinates::positions::{self, Locator, has_coordinates};
use crate::formats::{Content, Grid, Table};
use crate::places::Places;
use crate::places::ids::IdIndex;
use crate::places::join::References;
use crate::places::site_terms::SiteTerms;
use crate::places::sites::Sites;
use crate::reading::benchmark::{self, Benchmark};
use crate::reading::input::Input;
use crate::reading::reader::{File, Reader};
use crate::roles::columns::Part;
use crate::roles::names::Role;
use crate::travel;
use crate::travel::graph::Graph;
use crate::travel::roads::{self, Roads};
use crate::units::Unit;

pub(crate) struct Source {
    pub(crate) shape: Shape,
    /// The radius that the file itself states.
    pub(crate) radius: Option<f64>,
    pub(crate) terms: SiteTerms,
    pub(crate) input: Arc<Input>,
    pub(crate) warnings: Vec<String>,
}

pub(crate) enum Shape {
    Points(Points),
    Graph(Box<Graph>),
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
}

/// Plane coordinates that could be degrees.
#[derive(Clone, Copy)]
pub(crate) struct Suspicion {
    /// Whether they look like degrees, and do not merely fit their range.
    pub(crate) strong: bool,
    /// No two of the points are further apart.
    pub(crate) diagonal: f64,
}

/// A shape, with its customers, its sites, and the unit of its distances.
type Assembled = (Shape, Places, Sites, Option<Unit>);

impl Reader<'_> {
    /// Reads `content`, the user's own or the catalog's. A generated graph brings the content of
    /// its `nodes` along.
    pub(crate) fn source(
        mut self,
        file: &str,
        content: Content,
        nodes: Option<Content>,
        is_users: bool,
    ) -> Result<Source, Error> {
        let benchmark = match &content {
            Content::Text(text, _) => benchmark::read(file, text, &mut self)?,
            _ => None,
        };
        let radius = if let Some(Benchmark::Points(_, radius)) = benchmark {
            radius
        } else {
            None
        };
        let (shape, customers, sites, unit) = match benchmark {
            Some(Benchmark::Points(customers, _)) => self.points(file, customers, None)?,
            Some(Benchmark::Sited(customers, sites)) => {
                self.points(file, customers, Some(*sites))?
            }
            Some(Benchmark::Graph(mut roads)) => {
                if let Some(mut nodes) = self.nodes(file, nodes)? {
                    self.join(
                        &mut nodes,
                        &References::new(file, "", roads.nodes.ids.iter().map(String::as_str)),
                    )?;
                    roads
                        .describe_nodes(nodes)
                        .map_err(|cause| Error::new(file, cause))?;
                }
                self.graph(file, roads)?
            }
            None => {
                let table =
                    content.table(file, self.columns(Part::Customers).choice(), |grid| {
                        self.main_table(grid)
                    })?;
                if self.part_of(&table)? == Some(Part::Edges) {
                    let nodes = self.nodes(file, nodes)?;
                    let roads = self.roads(File::new(Part::Edges, table), nodes)?;
                    self.graph(file, roads)?
                } else {
                    let customers = self.places(File::new(Part::Customers, table))?;
                    self.points(file, customers, None)?
                }
            }
        };
        self.check_settings(file)?;
        let (terms, sites) = (self.site_terms(file, &sites, &customers)?, sites.own);
        if is_users {
            self.doubt_columns();
            self.doubt_copies(&customers);
            for places in [Some(&customers), sites.as_ref()].into_iter().flatten() {
                self.doubt_positions(places, &customers);
            }
        }
        let mut input = Input::new(self.files, customers, sites, unit, self.settings.unit);
        input.is_users = is_users;
        Ok(Source {
            shape,
            radius,
            terms,
            input: Arc::new(input),
            warnings: self.warnings,
        })
    }

    /// The table of a grid, if it lists customers or edges.
    fn main_table(&self, grid: Grid) -> Result<Table, Error> {
        let columns = self.columns(Part::Customers);
        let table = grid.under_likeliest_header(|row| {
            self.names_customers(row) || travel::has_usual_names(columns, row)
        })?;
        if self.part_of(&table)?.is_some() {
            return Ok(table);
        }
        Err(
            table.lacks(&match (self.settings.wants_graph(), &self.settings.costs) {
                (true, _) => roads::WANTED.into(),
                (false, Some(_)) => "expected the customers' ids and demands; name them with \
                                     `--id-column` and `--demand-column`"
                    .into(),
                (false, None) => format!(
                    "{}. A table of travel times or distances goes to `--costs`, beside a table \
                     of the customers' ids and demands",
                    positions::wanted(columns)
                ),
            }),
        )
    }

    /// Whether a header has the usual names of a table of customers. With costs, it needs no
    /// coordinates.
    fn names_customers(&self, header: &[&str]) -> bool {
        let columns = self.columns(Part::Customers);
        let is_list = || columns.has(header, &[Role::Id]) || columns.has(header, &[Role::Demand]);
        has_coordinates(columns, header) || self.settings.costs.is_some() && is_list()
    }

    /// What the main table lists: first by the usual names, and then by weaker evidence.
    fn part_of(&self, table: &Table) -> Result<Option<Part>, Error> {
        let (columns, header, wants_graph) = (
            self.columns(Part::Customers),
            table.header(),
            self.settings.wants_graph(),
        );
        let names_customers = table.has_places() || self.names_customers(&header);
        // With a demand for each pair, it is a table of costs that has the customers in it.
        let has_demands = header.iter().any(|name| Role::Demand.rank(name) == Some(0));
        let has_ends = roads::has_ends(table, columns) && !has_demands;
        let has_numbers =
            || (0..header.len()).any(|at| table.is_numeric(at)) || columns.is_stated(Role::Demand);
        Ok(
            if travel::has_usual_names(columns, &header) && (wants_graph || !names_customers) {
                Some(Part::Edges)
            } else if names_customers {
                Some(Part::Customers)
            } else if self.settings.costs.is_some() {
                has_numbers().then_some(Part::Customers)
            } else if has_ends
                && (wants_graph
                    || columns.is_stated(Role::Cost)
                    || header.iter().any(|name| Role::Cost.is_suggested(name)))
            {
                Some(Part::Edges)
            } else {
                Locator::find(table, columns, !wants_graph)?.map(|_| Part::Customers)
            },
        )
    }

    fn nodes(&mut self, file: &str, own: Option<Content>) -> Result<Option<Places>, Error> {
        let columns = self.columns(Part::Nodes);
        let read = |grid: Grid| grid.under_likeliest_header(|row| columns.has(row, &[Role::Id]));
        let file = match (&self.settings.nodes, own) {
            (Some(path), _) => self.open(path, Part::Nodes, read)?,
            (None, Some(content)) => {
                File::new(Part::Nodes, content.table(file, columns.choice(), read)?)
            }
            (None, None) => return Ok(None),
        };
        self.places(file).map(Some)
    }

    /// A file of candidates takes the place of the `listed_sites` of the main one.
    fn points(
        &mut self,
        file: &str,
        mut customers: Places,
        listed_sites: Option<Places>,
    ) -> Result<Assembled, Error> {
        let settings = self.settings;
        if settings.nodes.is_some() {
            return Err(Error::new(
                file,
                "`nodes` belongs to an edge list, and this file holds points",
            ));
        }
        if settings.sphere.is_some() && !customers.frame.is_in_degrees() {
            return Err(Error::new(
                file,
                "`sphere` belongs to latitudes and longitudes, and this file has none",
            ));
        }
        let mut sites = self.candidates(&mut customers)?;
        sites.own = sites.own.or(listed_sites);
        let listed = self.listed_costs(file, &mut customers, &mut sites)?;
        if let Some(own) = sites
            .own
            .as_mut()
            .filter(|own| own.positions.is_empty() && listed.is_none())
        {
            self.place_on(own, &mut customers, "customer")?;
        }
        self.add_existing(&mut sites, &mut customers, listed.is_none())?;
        [Some(&mut customers), sites.own.as_mut()]
            .into_iter()
            .flatten()
            .try_for_each(|places| self.settle(places))?;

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
        if let Some(stretch) = stretch {
            let scale = if stretch.is_finite() {
                format!("{stretch:.3} times too long")
            } else {
                "not to scale".into()
            };
            self.files[0].remarks.push(format!(
                "distances are taken on the globe, since the map's are {scale}"
            ));
        }
        let is_bare = geometry == Geometry::Plane
            && customers.frame.unit.is_none()
            && settings.planar.is_none();
        let suspicion =
            (is_bare && frame::could_be_degrees(&customers.positions)).then(|| Suspicion {
                strong: frame::resembles_a_town_in_degrees(&customers.positions),
                diagonal: frame::diagonal(&customers.positions),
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
        };
        Ok((Shape::Points(points), customers, sites, unit))
    }

    /// The costs of the settings, if they name any, with their unit.
    fn listed_costs(
        &mut self,
        file: &str,
        customers: &mut Places,
        sites: &mut Sites,
    ) -> Result<Option<(Geometry, Option<Unit>)>, Error> {
        let Some(path) = &self.settings.costs else {
            return Ok(None);
        };
        let costs = self.costs(path, customers, sites.own.as_mut())?;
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
                    "the costs name their own sites, so list those that exist with `--existing`",
                ));
            }
            sites.own = costs.own_sites;
        }
        Ok(Some((Geometry::Costs(costs.pairs), costs.unit)))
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
                    format!("this point is off the map of {}", places.frame.name()),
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

    fn graph(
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
        // Sites on a network are nodes, so they are matched by id alone.
        let mut by_id = Places {
            positions: Vec::new(),
            ..nodes.clone()
        };
        let mut sites = self.candidates(&mut by_id)?;
        let candidates = sites
            .own
            .as_mut()
            .map(|own| self.place_on(own, &mut nodes, "node"))
            .transpose()?;
        let positions = sites
            .own
            .as_mut()
            .map(|own| std::mem::take(&mut own.positions));
        self.add_existing(&mut sites, &mut by_id, false)?;
        for (own, positions) in sites.own.iter_mut().zip(positions) {
            own.positions = positions;
        }
        let graph = Graph::new(
            self.for_solver(&nodes, None)?,
            &nodes.demands,
            edges,
            self.settings.directed,
            candidates,
            &sites.existing,
        );
        Ok((
            Shape::Graph(Box::new(graph.map_err(|error| Error::new(file, error))?)),
            nodes,
            sites,
            unit,
        ))
    }
}
