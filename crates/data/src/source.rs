//! Everything that a file and its side files hold, ready to be shared by the problems that are posed on it.

use std::sync::{Arc, OnceLock};

use coverlab_solver as solver;
use coverlab_solver::{Cost, Customer, Demands, Edge, Geometry, Network, Site, Territory};

use crate::benchmark::{self, Benchmark};
use crate::columns::{Columns, Role};
use crate::error::quoted;
use crate::ids::IdIndex;
use crate::places::{self, Places, has_coordinates};
use crate::roads::{self, Roads, is_edge_list};
use crate::sites::Sites;
use crate::table::Content;
use crate::{Error, Settings, costs};

pub(crate) struct Source {
    pub(crate) shape: Shape,
    /// The radius that the file itself states.
    pub(crate) radius: Option<f64>,
    pub(crate) warnings: Vec<String>,
}

pub(crate) enum Shape {
    Points { territory: Arc<Territory>, suspicion: Option<Suspicion> },
    Graph(Box<Graph>),
}

/// Plane coordinates that could be degrees.
#[derive(Clone, Copy)]
pub(crate) struct Suspicion {
    /// Whether they look like degrees, and do not merely fit their range.
    pub(crate) strong: bool,
    /// No two of the points are further apart.
    pub(crate) diagonal: f64,
}

pub(crate) struct Graph {
    pub(crate) network: Arc<Network>,
    diameter: OnceLock<f64>,
    /// The nodes that are sites, in the order of the sites, where not all are.
    candidates: Option<Vec<u32>>,
    pub(crate) existing: Vec<Site>,
}

impl Source {
    /// Reads `content`. A generated graph brings the content of its `nodes` file along.
    pub(crate) fn read(
        file: &str,
        content: &Content,
        nodes: Option<Content>,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let benchmark = match content {
            Content::Text(text) => benchmark::read(file, text, settings)?,
            Content::Workbook(_) => None,
        };
        let mut read_nodes = || read_nodes(file, nodes.as_ref(), settings, &mut warnings);
        let (shape, radius) = match benchmark {
            Some(Benchmark::Points(customers, radius)) => (points(file, customers, settings, &mut warnings)?, radius),
            Some(Benchmark::Graph(mut roads)) => {
                if let Some(nodes) = read_nodes()? {
                    roads.describe_nodes(nodes).map_err(|cause| Error::new(file, cause))?;
                }
                (graph(file, roads, settings)?, None)
            }
            None => {
                let columns = Columns { settings, strict: true };
                let is_points = |row: &[&str]| {
                    has_coordinates(columns, row) || settings.costs.is_some() && is_list_of_places(columns, row)
                };
                let wanted = if settings.wants_graph() { roads::WANTED } else { places::WANTED };
                let table = content.table(file, settings.sheet.as_deref(), |grid| {
                    grid.under_header(wanted, |row| is_points(row) || is_edge_list(columns, row))
                })?;
                let header = table.header();
                if is_edge_list(columns, &header) && (settings.wants_graph() || !is_points(&header)) {
                    (graph(file, Roads::read(&table, columns, read_nodes()?)?, settings)?, None)
                } else {
                    let customers = Places::customers(&table, columns, &mut warnings)?;
                    (points(file, customers, settings, &mut warnings)?, None)
                }
            }
        };
        Ok(Self { shape, radius, warnings })
    }
}

fn is_list_of_places(columns: Columns, row: &[&str]) -> bool {
    columns.has(row, &[Role::Id]) || columns.has(row, &[Role::Demand])
}

fn read_nodes(
    file: &str,
    own: Option<&Content>,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<Option<Places>, Error> {
    let columns = Columns { settings, strict: true };
    let stated = settings.nodes.as_ref().map(|path| Content::read(path, settings)).transpose()?;
    let Some(content) = stated.as_ref().or(own) else { return Ok(None) };
    let file = settings.nodes.as_ref().map_or(file.into(), |path| path.display().to_string());
    let wanted = "expected `id` and `weight`";
    let table = content.table(&file, None, |grid| grid.under_header(wanted, |row| columns.has(row, &[Role::Id])))?;
    Places::customers(&table, columns, warnings).map(Some)
}

fn for_solver(places: Places) -> Result<solver::Places, solver::Error> {
    solver::Places::new(places.ids, Some(places.positions).filter(|positions| !positions.is_empty()))
}

fn points(file: &str, customers: Places, settings: &Settings, warnings: &mut Vec<String>) -> Result<Shape, Error> {
    if settings.nodes.is_some() {
        return Err(Error::new(file, "`nodes` belongs to an edge list, and this file holds points"));
    }
    if settings.sphere.is_some() && !customers.geographic {
        return Err(Error::new(file, "`sphere` belongs to latitudes and longitudes, and this file has none"));
    }
    let mut sites = Sites::read(settings, &customers)?;
    let geometry = match &settings.costs {
        Some(path) => {
            let costs = costs::read(path, settings, &customers.ids, sites.own.as_ref().map(|own| own.ids.as_slice()))?;
            if let Some(ids) = costs.own_sites {
                if !sites.existing.is_empty() {
                    return Err(Error::new(
                        file,
                        "the costs name their own sites, so list those that exist with `existing`",
                    ));
                }
                sites.own = Some(Places { ids, named: true, ..Places::default() });
            }
            let to_itself = costs.pairs.iter().filter(|pair| pair.0 == pair.1).count();
            if sites.own.is_none() && to_itself < customers.ids.len() {
                let (file, count) = (path.display(), customers.ids.len() - to_itself);
                warnings.push(format!(
                    "{file}: {count} places have no cost to themselves, so a site there does not serve them"
                ));
            }
            let cost = |(customer, site, cost)| (Site::new(site as usize), Customer::new(customer as usize), cost);
            Geometry::Costs(costs.pairs.into_iter().map(cost).collect())
        }
        None if customers.geographic => settings.sphere.map_or(Geometry::EARTH, Geometry::Sphere),
        None => Geometry::Plane,
    };
    sites.add_existing(settings, &customers)?;
    let doubtful = geometry == Geometry::Plane && settings.planar.is_none() && customers.could_be_degrees();
    let suspicion = doubtful.then(|| {
        let (low, high) = customers.extent();
        Suspicion {
            strong: customers.resembles_a_town_in_degrees(),
            diagonal: libm::hypot(high[0] - low[0], high[1] - low[1]),
        }
    });
    let territory = || {
        let (demands, candidates) = (Demands::new(&customers.demands)?, sites.own.map(for_solver).transpose()?);
        let territory = Territory::with_candidates(for_solver(customers)?, demands, candidates, geometry)?;
        territory.keeping(sites.existing.into_iter().map(Site::new).collect())
    };
    Ok(Shape::Points { territory: Arc::new(territory().map_err(|error| Error::new(file, error))?), suspicion })
}

fn graph(file: &str, Roads { nodes, edges }: Roads, settings: &Settings) -> Result<Shape, Error> {
    if settings.costs.is_some() {
        return Err(Error::new(file, "`costs` does not apply to an edge list, whose distances are its shortest paths"));
    }
    // Sites on a network are nodes, so they are matched by id alone.
    let by_id = Places { positions: Vec::new(), ..nodes.clone() };
    let mut sites = Sites::read(settings, &by_id)?;
    sites.add_existing(settings, &by_id)?;
    let index = IdIndex::new(&by_id.ids);
    let node_of = |id: &String| {
        index.get(id).ok_or_else(|| Error::new(file, format!("the candidate {} is not a node", quoted(id))))
    };
    let candidates = sites.own.map(|own| own.ids.iter().map(node_of).collect()).transpose()?;
    let edge = |((from, to), length)| Edge { from: Site::new(from as usize), to: Site::new(to as usize), length };
    let network = || {
        let weights = Demands::new(&nodes.demands)?;
        Network::new(for_solver(nodes)?, weights, edges.into_iter().map(edge).collect())
    };
    let network = Arc::new(network().map_err(|error| Error::new(file, error))?);
    let existing = sites.existing.into_iter().map(Site::new).collect();
    Ok(Shape::Graph(Box::new(Graph { network, diameter: OnceLock::new(), candidates, existing })))
}

impl Graph {
    pub(crate) fn diameter(&self) -> Result<f64, solver::Error> {
        match self.diameter.get() {
            Some(&diameter) => Ok(diameter),
            None => self.network.diameter().map(|diameter| *self.diameter.get_or_init(|| diameter)),
        }
    }

    /// The nodes as customers and sites, with the shortest paths of at most `radius` as their costs.
    pub(crate) fn territory(&self, radius: f64) -> Result<Territory, solver::Error> {
        let nodes = self.network.nodes();
        let all = || (0..nodes.ids().len() as u32).collect();
        let sites: Vec<_> =
            self.candidates.clone().unwrap_or_else(all).into_iter().map(|node| Site::new(node as usize)).collect();
        let costs: Vec<Cost> = self.network.costs_within(&sites, radius)?;
        let candidates = self.candidates.as_ref().map(|_| {
            let ids = sites.iter().map(|site| nodes.ids()[site.index()].clone()).collect();
            solver::Places::new(
                ids,
                nodes.points().map(|points| sites.iter().map(|site| points[site.index()]).collect()),
            )
        });
        let (weights, geometry) = (self.network.weights().clone(), Geometry::Costs(costs));
        Territory::with_candidates(nodes.clone(), weights, candidates.transpose()?, geometry)?
            .keeping(self.existing.clone())
    }
}
