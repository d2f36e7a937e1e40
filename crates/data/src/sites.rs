//! The sites of a problem, where they are not simply the customers: candidates, and sites that exist already.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use crate::columns::{Columns, Role};
use crate::error::{quoted, unknown_id};
use crate::ids::IdIndex;
use crate::places::{self, Places, has_coordinates};
use crate::table::{Content, Table};
use crate::{Error, Settings};

/// Where facilities may open.
pub(crate) struct Sites {
    /// None while the sites are the customers.
    pub(crate) own: Option<Places>,
    /// The indices of the sites that must stay.
    pub(crate) existing: Vec<usize>,
}

/// A file of sites: a table with ids, coordinates or both, or a bare list of ids.
struct Listing {
    table: Table,
    places: Places,
}

impl Listing {
    fn read(path: &Path, settings: &Settings, customers: &Places) -> Result<Self, Error> {
        let columns = Columns { settings, strict: false };
        let table = Content::read(path, settings)?.table(&path.display().to_string(), None, |grid| {
            let is_header = |row: &[&str]| has_coordinates(columns, row) || columns.has(row, &[Role::Id]);
            if grid.has_header(|row| has_coordinates(columns, row)) {
                grid.under_header(places::WANTED, |row| has_coordinates(columns, row))
            } else if grid.has_header(|row| row.len() > 1 || is_header(row)) {
                grid.under_header("expected `id`, or `x` and `y`, or `lat` and `lon`", is_header)
            } else {
                grid.without_header()
            }
        })?;
        let places = if table.header().is_empty() { Places::listed(&table)? } else { Places::sites(&table, columns)? };
        let listing = Self { table, places };
        listing.check_against(customers)?;
        Ok(listing)
    }

    fn check_against(&self, customers: &Places) -> Result<(), Error> {
        if self.places.positions.is_empty() || customers.positions.is_empty() {
            return Ok(());
        }
        if self.places.geographic != customers.geographic {
            let [these, those] =
                [&self.places, customers].map(|at| if at.geographic { "degrees" } else { "plane coordinates" });
            return Err(self.table.header_error(format!("the sites are in {these}, but the customers are in {those}")));
        }
        let (low, high) = customers.extent();
        let outside = |x: f64, y: f64| (low[0] - x).max(x - high[0]).max(low[1] - y).max(y - high[1]);
        let is_swapped = |&[x, y]: &[f64; 2]| outside(x, y) > 1.0 && outside(y, x) < outside(x, y) / 10.0;
        match self.places.positions.iter().position(is_swapped).filter(|_| customers.geographic) {
            Some(row) => {
                let cause =
                    "latitude and longitude seem to be swapped: the other way round, this site is near the customers";
                Err(self.table.error(row, cause))
            }
            None => Ok(()),
        }
    }
}

impl Sites {
    /// Reads the candidates, if the settings name any. Those without coordinates take them from the customer of the
    /// same id, which only a list of costs can do without.
    pub(crate) fn read(settings: &Settings, customers: &Places) -> Result<Self, Error> {
        let Some(path) = &settings.candidates else {
            return Ok(Self { own: None, existing: customers.existing.clone() });
        };
        let Listing { table, mut places } = Listing::read(path, settings, customers)?;
        if !customers.existing.is_empty() {
            return Err(Error::new(
                table.file(),
                "mark the existing sites in this table of candidates, not among the customers",
            ));
        }
        if places.positions.is_empty() && !customers.positions.is_empty() {
            let index = IdIndex::new(&customers.ids);
            let position = |(row, id): (usize, &String)| match index.get(id) {
                Some(at) => Ok(customers.positions[at as usize]),
                None => {
                    Err(table.error(row, format!("{} has no coordinates, and no customer has this id", quoted(id))))
                }
            };
            let positions: Result<_, _> = places.ids.iter().enumerate().map(position).collect();
            places.positions = if settings.costs.is_some() { positions.unwrap_or_default() } else { positions? };
        }
        Ok(Self { existing: places.existing.clone(), own: Some(places) })
    }

    /// Marks the sites of the `existing` file, if there is one. Those that are not yet sites are added.
    pub(crate) fn add_existing(&mut self, settings: &Settings, customers: &Places) -> Result<(), Error> {
        let Some(path) = &settings.existing else { return Ok(()) };
        let Listing { table, places: listed } = Listing::read(path, settings, customers)?;
        let sites = self.own.as_ref().unwrap_or(customers);
        let by_id = IdIndex::new(&sites.ids);
        let mut by_position: HashMap<_, _> =
            sites.positions.iter().enumerate().rev().map(|(at, position)| (position.map(f64::to_bits), at)).collect();
        let by_coordinates = !listed.positions.is_empty() && !sites.positions.is_empty() && settings.costs.is_none();
        let mut new = Vec::new();
        for (row, id) in listed.ids.iter().enumerate() {
            let namesake = by_id.get(id).map(|at| at as usize).filter(|_| listed.named);
            let known = match namesake {
                _ if !listed.named && !listed.positions.is_empty() => {
                    by_position.remove(&listed.positions[row].map(f64::to_bits))
                }
                Some(at) if by_coordinates && sites.positions[at] != listed.positions[row] => None,
                _ => namesake,
            };
            match known {
                Some(at) => self.existing.push(at),
                None if by_coordinates => new.push(row),
                None => return Err(table.error(row, unknown_id("site", id, &sites.ids))),
            }
        }
        let mut taken: HashSet<_> = if new.is_empty() { HashSet::new() } else { sites.ids.iter().cloned().collect() };
        for row in new {
            // Two files often both count from 1, so an id that is taken does not mean the same place.
            let mut id = if listed.named { listed.ids[row].clone() } else { format!("existing-{}", row + 1) };
            while !taken.insert(id.clone()) {
                id = format!("existing-{id}");
            }
            let sites = self.own.get_or_insert_with(|| customers.clone());
            self.existing.push(sites.ids.len());
            sites.ids.push(id);
            sites.positions.push(listed.positions[row]);
        }
        Ok(())
    }
}
