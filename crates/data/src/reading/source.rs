//! Everything that a file and its side files hold, ready to be shared by the problems that are
//! posed on it.

use std::sync::Arc;

use super::shape::Shape;
use crate::Error;
use crate::formats::{Content, Grid};
use crate::names::Role;
use crate::places::Places;
use crate::places::join::References;
use crate::places::site_terms::{SiteColumn, SiteTerms};
use crate::reading::benchmark::{self, Benchmark};
use crate::reading::input::Input;
use crate::roles::columns::Part;
use crate::roles::reader::{File, Reader};
use crate::units::Unit;

pub(crate) struct Source {
    pub(crate) shape: Shape,
    /// The radius that the file itself states.
    pub(crate) radius: Option<f64>,
    pub(crate) terms: SiteTerms,
    /// The terms of the sites under each plan that is scored.
    pub(crate) plan_terms: Vec<SiteTerms>,
    /// Whether the costs are durations, which are counted in seconds although no heading says so.
    pub(crate) has_implied_unit: bool,
    /// The unit of the files' own lengths, if those were converted for the problem.
    pub(crate) converted_unit: Option<Unit>,
    /// Whether its problems may be those of an experiment, whose job keys cover their every detail.
    pub(crate) is_for_jobs: bool,
    pub(crate) input: Arc<Input>,
    pub(crate) warnings: Vec<String>,
}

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
        if self.settings.network.is_some() && self.settings.costs.is_some() {
            let cause =
                "give `--network` or `--costs`, not both: each supplies all the travel costs";
            return Err(Error::new(file, cause));
        }
        let benchmark = match &content {
            Content::Text(text, _) => benchmark::read(file, text, &mut self)?,
            _ => None,
        };
        let (radius, site_costs) = match &benchmark {
            Some(Benchmark::Points(_, radius)) => (*radius, None),
            Some(Benchmark::Listed(listed)) => (listed.radius, listed.site_costs.clone()),
            _ => (None, None),
        };
        let (mut shape, customers, sites, mut unit) = match benchmark {
            Some(Benchmark::Points(customers, _)) => self.points(file, customers, None, None)?,
            Some(Benchmark::Sited(customers, sites)) => {
                self.points(file, customers, Some(*sites), None)?
            }
            Some(Benchmark::Listed(listed)) => {
                if self.settings.candidates.is_some() || self.settings.costs.is_some() {
                    let cause = "this file lists its own sites and costs, so leave out `--candidates` \
                     and `--costs`";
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
        if let Some(path) = &self.settings.network {
            let places = [&customers, sites.own.as_ref().unwrap_or(&customers)];
            let (on_streets, own_unit) = self.on_streets(file, path, shape, places)?;
            (shape, unit) = (on_streets, Some(own_unit));
        }
        self.check_settings(file)?;
        let (mut terms, mut plan_terms) = (SiteTerms::default(), Vec::new());
        for plan in &sites.plans {
            plan_terms.push(self.site_terms(file, &sites, Some(plan), &customers)?);
        }
        if sites.plans.is_empty() {
            terms = self.site_terms(file, &sites, None, &customers)?;
            terms.costs = terms.costs.or(site_costs.map(SiteColumn::complete));
        }
        let (plans, sites) = (sites.plans, sites.own);
        let grouping = self.grouping(file, &customers)?;
        let has_implied_unit = self.files.iter().any(|file| file.has_implied_unit);
        let lengths = self
            .files
            .iter()
            .filter_map(|file| file.unit.or_else(|| file.frame.as_ref()?.unit));
        let converted_unit = lengths
            .filter(|own| own.metres().is_some() && Some(*own) != unit)
            .filter(|_| self.settings.network.is_none())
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
        input.has_radius = radius.is_some() || self.settings.has_radius();
        (input.plans, input.grouping, input.beyond) = (plans, grouping, shape.beyond());
        match &shape {
            Shape::Points(_) => {}
            Shape::Graph(graph) => input.network = Some(graph.network.clone()),
            Shape::Streets(_, map) => input.streets = Some(map.clone()),
        }
        Ok(Source {
            shape,
            radius,
            terms,
            plan_terms,
            has_implied_unit,
            converted_unit,
            is_for_jobs: !self.names_places,
            input: Arc::new(input),
            warnings: self.warnings,
        })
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
}
