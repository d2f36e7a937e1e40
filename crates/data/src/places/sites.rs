//! The sites of a problem, where they are not simply the customers: candidates, and sites that
//! exist already.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::agreement::Links;
use crate::Error;
use crate::coordinates::headerless;
use crate::coordinates::positions::{self, has_coordinates};
use crate::crs::frame::Point;
use crate::error::quoted;
use crate::formats::Table;
use crate::names::Role;
use crate::places::Places;
use crate::places::ids::IdIndex;
use crate::places::join::{self, Ids, References};
use crate::roles::columns::Part;
use crate::roles::reader::Reader;

/// Where facilities may open.
pub(crate) struct Sites {
    /// None while the sites are the customers.
    pub(crate) own: Option<Places>,
    /// The indices of the sites that must stay.
    pub(crate) existing: Vec<usize>,
    /// The rows of the file of existing sites.
    pub(crate) listed: Vec<SiteRow>,
    /// For that file and each plan, the rows that have coordinates, where their ids alone have
    /// found their sites.
    pub(crate) links: Vec<Links>,
    pub(crate) plans: Vec<PlanSites>,
}

/// The index of a site, and a file and a row that name it.
pub(crate) type SiteRow = (usize, (usize, usize));

/// A plan that is to be scored.
pub struct PlanSites {
    /// What the answers call it.
    pub name: String,
    /// The indices of its open sites, with the existing ones that stay, in ascending order.
    pub open: Vec<usize>,
    pub(crate) listed: Vec<SiteRow>,
}

impl Sites {
    /// Where plans are scored, drops the new sites that none of them opens, since no site will be
    /// chosen. Gives the old index of each site that is kept.
    pub(crate) fn keep_those_of_plans(&mut self, customers: &Places) -> Option<Vec<usize>> {
        if self.plans.is_empty() {
            return None;
        }
        let mut kept = self.existing.clone();
        for plan in &self.plans {
            kept.extend(&plan.open);
        }
        kept.sort_unstable();
        kept.dedup();
        let renumber = |site: &mut usize| *site = kept.partition_point(|other| other < site);
        for plan in &mut self.plans {
            plan.open.iter_mut().for_each(renumber);
            plan.listed
                .iter_mut()
                .map(|row| &mut row.0)
                .for_each(renumber);
        }
        self.existing.iter_mut().for_each(renumber);
        self.listed
            .iter_mut()
            .map(|row| &mut row.0)
            .for_each(renumber);
        self.own = Some(self.own.as_ref().unwrap_or(customers).only(&kept));
        Some(kept)
    }
}

/// Whether a row has names that only a header would have.
fn suggests_header(row: &[&str]) -> bool {
    let has = |role: Role| row.iter().any(|name| role.is_suggested(name));
    row.iter().any(|name| Role::Geometry.rank(name).is_some())
        || row.len() > 1
            && (has(Role::Latitude) && has(Role::Longitude)
                || has(Role::X) && has(Role::Y)
                || row
                    .iter()
                    .any(|name| Role::Id.is_suggested(name) && !name.contains(char::is_numeric)))
}

impl Reader<'_> {
    /// Reads a file of sites: a table with ids, coordinates or both, or a bare list of ids.
    pub(super) fn listing(&mut self, path: &Path, part: Part) -> Result<Places, Error> {
        let columns = self.columns(part);
        let known: HashSet<_> = self
            .files
            .iter()
            .flat_map(|file| file.table.header())
            .map(str::to_lowercase)
            .collect();
        let is_header = |row: &[&str]| {
            columns.has(row, &[Role::Id])
                || columns.has(row, &[Role::Geometry])
                || suggests_header(row)
                || row.iter().any(|name| {
                    name.contains(char::is_alphabetic)
                        && known.contains(&name.to_lowercase())
                        && !self.is_site_name(name)
                })
        };
        let wanted = format!(
            "{}; for a list of ids, name their column with {}",
            positions::wanted(columns),
            columns.bare_flag(Role::Id)
        );
        let file = self.open(path, part, |grid| {
            let table = if grid.has_places() {
                grid.under_header(&wanted, |_| true)?
            } else if grid.has_header(|row| has_coordinates(columns, row)) {
                grid.under_header(&wanted, |row| has_coordinates(columns, row))?
            } else if grid.has_header(is_header) || grid.is_layer() {
                grid.under_header(&wanted, is_header)?
            } else if grid.has_header(|row| row.len() > 1) {
                let table = columns.without_false_header(grid.under_likeliest_header(is_header)?);
                return Err(headerless::lacking(&table, columns, &wanted));
            } else {
                return grid.without_header();
            };
            Ok(columns.without_false_header(table))
        })?;
        self.places(file)
    }

    /// Whether `name` stands along the top of a matrix of costs, where it is an id and no heading.
    fn is_site_name(&self, name: &str) -> bool {
        self.files.iter().any(|file| {
            file.part == Part::Costs && file.is_matrix && file.table.header()[1..].contains(&name)
        })
    }

    pub(super) fn table_of(&self, places: &Places) -> &Table {
        &self.files[places.rows[0].map_or(0, |(file, _)| file)].table
    }

    /// Reads the candidates, if the settings name any. Their ids stay open for a table of costs to
    /// settle.
    pub(crate) fn candidates(&mut self, customers: &mut Places) -> Result<Sites, Error> {
        let Some(path) = &self.settings.candidates else {
            return Ok(Sites {
                own: None,
                existing: customers.existing.clone(),
                listed: Vec::new(),
                links: Vec::new(),
                plans: Vec::new(),
            });
        };
        let mut places = self.listing(path, Part::Candidates)?;
        self.bring_together(&mut places, customers)?;
        if !customers.existing.is_empty() {
            let cause =
                "mark the existing sites in this table of candidates, not among the customers";
            return Err(Error::new(self.table_of(&places).file(), cause));
        }
        Ok(Sites {
            existing: places.existing.clone(),
            own: Some(places),
            listed: Vec::new(),
            links: Vec::new(),
            plans: Vec::new(),
        })
    }

    /// Finds the customer that each of the `candidates` is, and gives it that customer's position.
    pub(crate) fn place_on(
        &mut self,
        candidates: &mut Places,
        customers: &mut Places,
        what: &str,
    ) -> Result<Vec<usize>, Error> {
        if self.goes_by_position(candidates) && !customers.positions.is_empty() {
            return self.place_by_position(candidates, customers, what);
        }
        self.refer(candidates, customers)?;
        let index = IdIndex::new(&customers.ids);
        let find = |(at, id): (usize, &String)| {
            index.get(id).map(|found| found as usize).ok_or_else(|| {
                let lack = if what == "node" {
                    "is not a node".into()
                } else {
                    format!("has no coordinates, and no {what} has this id")
                };
                self.table_of(candidates).error(
                    candidates.row(at),
                    format!("{} {lack}{}", quoted(id), self.id_advice(customers)),
                )
            })
        };
        let found: Vec<_> = candidates
            .ids
            .iter()
            .enumerate()
            .map(find)
            .collect::<Result<_, _>>()?;
        self.check_links(&Links::new(candidates, &found), customers, what)?;
        candidates.frame = customers.frame.clone();
        candidates.positions = found
            .iter()
            .filter_map(|&at| customers.positions.get(at).copied())
            .collect();
        Ok(found)
    }

    /// Whether some places have coordinates, and no ids that another file could know them by.
    fn goes_by_position(&self, places: &Places) -> bool {
        let Some(file) = places.unnamed.map(|at| &self.files[at]) else {
            return false;
        };
        let is_waived = self
            .columns(file.part)
            .is_waived(Role::Id, &file.table.header());
        !places.positions.is_empty()
            && !file.is_plan
            && (is_waived || join::possible_ids(file).is_empty())
    }

    /// Finds the one of the `targets` that stands at the point of each candidate, and takes its id.
    fn place_by_position(
        &mut self,
        candidates: &mut Places,
        targets: &mut Places,
        what: &str,
    ) -> Result<Vec<usize>, Error> {
        self.bring_together(candidates, targets)?;
        self.settle(candidates)?;
        self.settle(targets)?;
        let mut found = Vec::new();
        for (at, target) in identify(candidates, targets, None).into_iter().enumerate() {
            let cause = || {
                let flag = self.columns(Part::Candidates).bare_flag(Role::Id);
                format!(
                    "no {what} stands at exactly this point; add a column with the id of each \
                     site's {what}, and name that column with {flag}"
                )
            };
            found.push(
                target
                    .ok_or_else(|| self.table_of(candidates).error(candidates.row(at), cause()))?,
            );
        }
        candidates.ids = found.iter().map(|&at| targets.ids[at].clone()).collect();
        Ok(found)
    }

    /// Settles the ids of a `listing` and of the `target` that it refers to, on two columns that
    /// fit each other.
    pub(super) fn refer(&mut self, listing: &mut Places, target: &mut Places) -> Result<(), Error> {
        const MOST_TRIED: usize = 50;
        let Some(file) = listing.unnamed.map(|at| &self.files[at]) else {
            return self.settle(target);
        };
        let table = &file.table;
        let mut matches = Vec::new();
        for ids in self.id_options(file)?.into_iter().take(MOST_TRIED) {
            let Ids::Column(column) = ids else { continue };
            let cells = (0..listing.len()).map(|at| table.cell(listing.row(at), column));
            let references = References::new(table.file(), table.heading(column), cells);
            let found = self.find_match(target, &references)?;
            let is_usual = matches.is_empty() && Role::Id.rank(table.heading(column)).is_some();
            // Any column of small numbers fits the row numbers, and any with one value repeated
            // fits something.
            let is_telling = is_usual
                || found.ids != Ids::RowNumbers && references.values().len() == listing.len();
            let fits = found.is_complete && is_telling;
            matches.push((column, fits, found));
            if is_usual && fits {
                break;
            }
        }
        let fitting: Vec<_> = matches.iter().filter(|it| it.1).map(|it| it.0).collect();
        let chosen = self.columns(file.part).only(table, Role::Id, &fitting)?;
        let is_plain =
            |column: usize| matches.len() == 1 || Role::Id.rank(table.heading(column)).is_some();
        let Some(at) = matches
            .iter()
            .position(|it| chosen.map_or(is_plain(it.0), |chosen| chosen == it.0))
        else {
            let flag = self.columns(file.part).bare_flag(Role::Id);
            return Err(table.header_error(format!(
                "no column has the ids of the places; name the id column with {flag}{}",
                self.id_advice(target)
            )));
        };
        let (column, _, found) = matches.swap_remove(at);
        self.name(listing, Ids::Column(column), true)?;
        self.adopt(target, found)
    }
}

/// The site that each of the `listed` places is. With a `slack`, a site of the same id must also be
/// that near.
pub(super) fn identify(listed: &Places, sites: &Places, slack: Option<f64>) -> Vec<Option<usize>> {
    let bits = |point: &Point| point.map(f64::to_bits);
    if !listed.named {
        let mut by_position: HashMap<_, _> = sites
            .positions
            .iter()
            .enumerate()
            .rev()
            .map(|(at, point)| (bits(point), at))
            .collect();
        return listed
            .positions
            .iter()
            .map(|point| by_position.remove(&bits(point)))
            .collect();
    }
    let by_id = IdIndex::new(&sites.ids);
    let is_near = |at: usize, site: usize| {
        slack.is_none_or(|slack| {
            (0..2).all(|axis| {
                (sites.positions[site][axis] - listed.positions[at][axis]).abs() <= slack
            })
        })
    };
    (0..listed.len())
        .map(|at| {
            by_id
                .get(&listed.ids[at])
                .map(|site| site as usize)
                .filter(|&site| is_near(at, site))
        })
        .collect()
}
