//! The `--output` of an earlier answer, read as a list of sites. Its rows are the open sites, the
//! closed ones and then the customers, and its first pair of coordinates is in the customers'
//! system.

use crate::Error;
use crate::coordinates::positions::Locator;
use crate::crs::Declared;
use crate::crs::frame::{self, Frame, Point};
use crate::error::listed;
use crate::formats::{Numbers, Table};
use crate::names::Role;
use crate::roles::reader::{File, Reader};

const ROLES: [&str; 4] = ["site", "customer", "unchosen", "closed"];

fn column(table: &Table, name: &str) -> Option<usize> {
    table
        .header()
        .iter()
        .position(|heading| heading.eq_ignore_ascii_case(name))
}

pub(super) fn id_column(table: &Table) -> Option<usize> {
    column(table, "id")
}

/// Keeps only the rows whose `role` is `site`, if the file has such roles, and notes whether it is
/// an answer's output.
pub(super) fn keep_open_sites(file: &mut File) -> Result<(), Error> {
    let table = &file.table;
    let Some(role) = column(table, "role") else {
        return Ok(());
    };
    let has_role = |row: usize, name: &str| table.cell(row, role).eq_ignore_ascii_case(name);
    let sites: Vec<usize> = (0..table.len())
        .filter(|&row| has_role(row, "site"))
        .collect();
    let has = |names: &[&str]| names.iter().all(|name| column(table, name).is_some());
    let has_our_columns = has(&["id", "status", "load"]);
    match (0..table.len()).find(|&row| !ROLES.iter().any(|name| has_role(row, name))) {
        Some(row) if has_our_columns => {
            let cause = format!(
                "in a file that `--output` wrote, `role` must be one of {}",
                listed(ROLES)
            );
            return Err(table.error(row, cause));
        }
        Some(_) => return Ok(()),
        None if sites.is_empty() => {
            return Err(table.header_error("no row has the value `site` in the column `role`"));
        }
        None => {}
    }
    if let Some(plan) = column(table, "plan").filter(|_| has_our_columns) {
        let is_other = |&&row: &&usize| table.cell(row, plan) != table.cell(sites[0], plan);
        if let Some(&row) = sites.iter().find(is_other) {
            let cause = "a second plan starts here; keep only the rows of one `plan` in this file";
            return Err(table.error(row, cause));
        }
    }
    file.closed_sites = (0..table.len())
        .filter(|&row| has_role(row, "closed"))
        .count();
    file.is_plan = has_our_columns || has(&["id", "weight"]) && sites.len() < table.len();
    if sites.len() < table.len() {
        file.remarks
            .push("only the rows whose `role` is `site`".into());
        file.table.keep_rows(&sites);
    }
    Ok(())
}

/// The positions of a plan, if every site has one. Later pairs of coordinates are the input's own.
pub(super) fn locator(table: &Table) -> Option<Locator> {
    let pair = |(names, roles): ([&str; 2], [Role; 2])| {
        Some(([column(table, names[0])?, column(table, names[1])?], roles))
    };
    let pairs = [
        (["x", "y"], [Role::X, Role::Y]),
        (["lon", "lat"], [Role::Longitude, Role::Latitude]),
    ];
    let locator = if table.has_places() {
        Locator::Geometry {
            swapped: false,
            roles: None,
        }
    } else {
        let (axes, roles) = pairs.into_iter().filter_map(pair).min()?;
        Locator::Columns(axes, roles)
    };
    let numbers = Numbers::new(table, &[], None);
    (0..table.len())
        .all(|row| locator.read(table, &numbers, row).is_ok())
        .then_some(locator)
}

impl Reader<'_> {
    /// The system of a plan's `points`. The flags that describe the user's own files do not apply.
    pub(super) fn frame_of_plan(&self, file: &File, locator: Locator, points: &[Point]) -> Frame {
        let first = self.files.iter().find_map(|file| file.frame.as_ref());
        let fits_globe = points.iter().copied().all(frame::is_on_globe);
        match (locator, file.table.declared()) {
            (Locator::Geometry { .. }, Declared::System(crs)) => Frame::of(crs.clone()),
            (Locator::Columns(_, [Role::Longitude, _]), _) => Frame::degrees(),
            (Locator::Geometry { .. }, _)
                if fits_globe && first.is_some_and(|it| it.crs.is_some()) =>
            {
                Frame::degrees()
            }
            _ => match first {
                Some(first) if first.is_in_degrees() && fits_globe => first.clone(),
                _ => Frame::plane(None),
            },
        }
    }
}
