//! Everything that a file and its side files hold, ready to be shared by the problems that are
//! posed on it.

use std::sync::Arc;

use coverlab_solver as solver;
use coverlab_solver::{Cost, Demands, Geometry, Site, Territory};

use crate::Error;
use crate::coordinates::headerless;
use crate::coordinates::metric::Metric;
use crate::coordinates::positions::{self, Locator, has_coordinates};
use crate::crs::frame::{self, Point};
use crate::error::flags;
use crate::formats::{Content, Grid, Table};
use crate::names::Role;
use crate::places::Places;
use crate::places::ids::IdIndex;
use crate::places::join::References;
use crate::places::site_terms::{SiteColumn, SiteTerms};
use crate::places::sites::Sites;
use crate::reading::benchmark::{self, Benchmark};
use crate::reading::input::Input;
use crate::roles::columns::Part;
use crate::roles::reader::{File, Reader};
use crate::travel;
use crate::travel::costs::{Costs, LikelyMark};
use crate::travel::graph::Graph;
use crate::travel::roads::{self, Roads};
use crate::units::Unit;

pub(crate) struct Source {
    pub(crate) shape: Shape,
    /// The radius that the file itself states.
    pub(crate) radius: Option<f64>,
    pub(crate) terms: SiteTerms,
    /// Whether the costs are durations, which are counted in seconds although no heading says so.
    pub(crate) has_implied_unit: bool,
    /// The unit of the files' own lengths, if those were converted for the problem.
    pub(crate) converted_unit: Option<Unit>,
    /// Whether its problems may be those of an experiment, whose job keys cover their every detail.
    pub(crate) is_for_jobs: bool,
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
    pub(crate) likely_mark: Option<LikelyMark>,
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
        let (radius, site_costs) = match &benchmark {
            Some(Benchmark::Points(_, radius)) => (*radius, None),
            Some(Benchmark::Listed(listed)) => (listed.radius, listed.site_costs.clone()),
            _ => (None, None),
        };
        let (shape, customers, sites, unit) = match benchmark {
            Some(Benchmark::Points(customers, _)) => self.points(file, customers, None, None)?,
            Some(Benchmark::Sited(customers, sites)) => {
                self.points(file, customers, Some(*sites), None)?
            }
            Some(Benchmark::Listed(listed)) => {
                if self.settings.candidates.is_some() || self.settings.costs.is_some() {
                    let cause = "this file lists its own sites and costs, so leave out `--candidates` and `--costs`";
                    return Err(Error::new(file, cause));
                }
                self.points(file, listed.customers, listed.sites, Some(listed.pairs))?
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
                        self.main_table(file, grid)
                    })?;
                let lists_pairs = self.part_of(&table)? == Some(Part::Edges);
                if lists_pairs && !self.settings.has_costs_in(file) {
                    let nodes = self.nodes(file, nodes)?;
                    let roads = self.roads(File::new(Part::Edges, table), nodes)?;
                    self.graph(file, roads)?
                } else {
                    let customers = if lists_pairs {
                        self.places_of_pairs(&table)?
                    } else {
                        self.places(File::new(Part::Customers, table))?
                    };
                    self.points(file, customers, None, None)?
                }
            }
        };
        self.check_settings(file)?;
        let (mut terms, sites) = (self.site_terms(file, &sites, &customers)?, sites.own);
        terms.costs = terms.costs.or(site_costs.map(SiteColumn::complete));
        let has_implied_unit = self.files.iter().any(|file| file.has_implied_unit);
        let lengths = self
            .files
            .iter()
            .filter_map(|file| file.unit.or_else(|| file.frame.as_ref()?.unit));
        let converted_unit = lengths
            .filter(|own| own.metres().is_some() && Some(*own) != unit)
            .max_by(|a, b| a.size.total_cmp(&b.size));
        if is_users {
            self.doubt_columns();
            self.doubt_copies(&customers);
            self.doubt_periods(&customers);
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
            has_implied_unit,
            converted_unit,
            is_for_jobs: !self.names_places,
            input: Arc::new(input),
            warnings: self.warnings,
        })
    }

    /// The table of a grid, if it lists customers or edges.
    fn main_table(&self, file: &str, grid: Grid) -> Result<Table, Error> {
        let columns = self.columns(Part::Customers);
        let mut table = grid.under_likeliest_header(|row| {
            self.names_customers(row) || travel::has_usual_names(columns, row)
        })?;
        // The header of a matrix may hold numbers, which are the ids of its sites.
        if !self.settings.has_costs_in(file) || columns.is_stated(Role::From) {
            table = columns.without_false_header(table);
        }
        if self.part_of(&table)?.is_some() {
            return Ok(table);
        }
        Err(match (self.settings.wants_graph(), &self.settings.costs) {
            (true, _) => table.lacks(roads::WANTED),
            (false, Some(_)) => table.lacks("expected the customers' ids and demands; name them with `--id-column` and `--demand-column`"),
            (false, None) => {
                let mut wanted = format!(
                    "{}. A table of travel times or distances goes to `--costs`, beside a table of the customers' ids and demands",
                    positions::wanted(columns)
                );
                let is_matrix = !table.is_numeric(0) && (1..table.header().len()).all(|at| travel::holds_costs(&table, at));
                if is_matrix && table.header().len() > 2 {
                    let alone = flags([("costs", file), ("demand_column", "none")]);
                    wanted += &format!("; if this is such a matrix, count each row as 1 with {alone}");
                }
                headerless::lacking(&table, columns, &wanted)
            }
        })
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
        let holds_costs = |at: usize| {
            Role::Cost.is_suggested(table.heading(at)) && travel::holds_costs(table, at)
        };
        let has_costs =
            || wants_graph || columns.is_stated(Role::Cost) || (0..header.len()).any(holds_costs);
        // Words such as `Source` and `Site` also head a table of places, which has demands and positions.
        let lists_places = || {
            !wants_graph
                && header.iter().any(|name| Role::Demand.is_suggested(name))
                && Locator::find(table, columns, true).is_ok_and(|found| found.is_some())
        };
        let has_numbers = || {
            (0..header.len()).any(|at| travel::holds_costs(table, at))
                || columns.is_stated(Role::Demand)
        };
        Ok(
            if travel::has_usual_names(columns, &header) && (wants_graph || !names_customers) {
                Some(Part::Edges)
            } else if names_customers {
                Some(Part::Customers)
            } else if self.settings.costs.is_some() && !self.settings.has_costs_in(table.file()) {
                has_numbers().then_some(Part::Customers)
            } else if has_ends && has_costs() && !lists_places() {
                Some(Part::Edges)
            } else if self.settings.costs.is_some() {
                has_numbers().then_some(Part::Customers)
            } else {
                Locator::find(table, columns, !wants_graph)?.map(|_| Part::Customers)
            },
        )
    }

    fn nodes(&mut self, file: &str, own: Option<Content>) -> Result<Option<Places>, Error> {
        let columns = self.columns(Part::Nodes);
        let read = |grid: Grid| {
            let table = grid.under_likeliest_header(|row| columns.has(row, &[Role::Id]))?;
            Ok(columns.without_false_header(table))
        };
        let file = match (&self.settings.nodes, own) {
            (Some(path), _) => self.open(path, Part::Nodes, read)?,
            (None, Some(content)) => {
                File::new(Part::Nodes, content.table(file, columns.choice(), read)?)
            }
            (None, None) => return Ok(None),
        };
        self.places(file).map(Some)
    }

    /// A file of candidates takes the place of the `listed_sites` of the main one. The main file may
    /// have its `own_costs`.
    fn points(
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
        let costs = self.listed_costs(file, &mut customers, &mut sites)?;
        let likely_mark = costs.as_ref().and_then(|costs| costs.likely_mark);
        let listed = costs
            .map(|costs| (costs.pairs, costs.unit))
            .or(own_costs.map(|pairs| (pairs, None)));
        let listed = listed.map(|(pairs, unit)| (Geometry::Costs(pairs), unit));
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
        self.check_links(
            &sites.links,
            sites.own.as_ref().unwrap_or(&customers),
            "site",
        )?;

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
            && settings.planar.is_none()
            && customers.rows[0].is_some();
        let advice = self.files[0].degrees_advice.as_deref().unwrap_or("set `--planar false` if x is the longitude and y the latitude (or name the columns `lon` and `lat`)");
        let suspicion =
            (is_bare && frame::could_be_degrees(&customers.positions)).then(|| Suspicion {
                strong: frame::resembles_a_town_in_degrees(&customers.positions),
                diagonal: frame::diagonal(&customers.positions),
 message: format!("x and y look like degrees; {advice}, and `--planar true` if they are plane coordinates"),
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
                    "the costs name their own sites, so list those that exist with `--existing`",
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
        // Sites on a network are nodes, so they are matched by their ids, unless a flag waives those.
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
        if self.columns(Part::Existing).is_waived(Role::Id, &[]) {
            self.add_existing(&mut sites, &mut nodes, false)?;
        } else {
            let positions = sites
                .own
                .as_mut()
                .map(|own| std::mem::take(&mut own.positions));
            self.add_existing(&mut sites, &mut by_id, false)?;
            for (own, positions) in sites.own.iter_mut().zip(positions) {
                own.positions = positions;
            }
        }
        self.check_links(&sites.links, sites.own.as_ref().unwrap_or(&nodes), "node")?;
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
