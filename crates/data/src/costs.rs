//! The user's own travel times or distances, as a matrix or as origin, destination, cost rows.

use std::collections::HashSet;
use std::path::Path;

use crate::columns::{Columns, Role};
use crate::error::{quoted, unknown_id};
use crate::ids::IdIndex;
use crate::places;
use crate::table::{Content, Numbers, Table};
use crate::{Error, Settings, roads};

/// The cost from a customer to a site, both by index. A pair that is not listed is out of reach.
pub(crate) type Pair = (u32, u32, f64);

/// What a file of costs holds.
pub(crate) struct Costs {
    pub(crate) pairs: Vec<Pair>,
    /// The sites, where the file itself is what names them.
    pub(crate) own_sites: Option<Vec<String>>,
}

/// Which cells of a table hold ids and costs.
enum Shape {
    Rows { ends: [usize; 2], cost: usize },
    Matrix,
}

/// One cost as the file has it.
struct Record<'a> {
    ends: [&'a str; 2],
    row: usize,
    column: usize,
}

impl Shape {
    fn records<'a>(&'a self, table: &'a Table, header: &'a [&'a str]) -> impl Iterator<Item = Record<'a>> {
        (0..table.len()).flat_map(move |row| {
            let columns = match *self {
                Self::Rows { cost, .. } => cost..cost + 1,
                Self::Matrix => 1..table.width(row).min(header.len()),
            };
            columns.map(move |column| {
                let ends = match self {
                    Self::Rows { ends, .. } => ends.map(|end| table.cell(row, end)),
                    Self::Matrix => [table.cell(row, 0), header[column]],
                };
                Record { ends, row, column }
            })
        })
    }
}

/// Reads the costs from `customers` to `sites`. Without `sites`, they are the customers or else the file's own.
pub(crate) fn read(
    path: &Path,
    settings: &Settings,
    customers: &[String],
    sites: Option<&[String]>,
) -> Result<Costs, Error> {
    let columns = Columns { settings, strict: true };
    let (customer_index, site_index) = (IdIndex::new(customers), IdIndex::new(sites.unwrap_or(customers)));
    let table = Content::read(path, settings)?.table(&path.display().to_string(), None, |grid| {
        let wanted = "expected `origin`, `destination` and `cost`, or a matrix with the ids of the sites along the top";
        if grid.has_header(|header| roads::is_edge_list(columns, header)) {
            grid.under_header(wanted, |header| roads::is_edge_list(columns, header))
        } else {
            // A title is narrower than the row of ids below it, and no row of costs is wider.
            let widest = grid.widest_at_top();
            grid.under_header(wanted, |row| row.len() == widest.max(2))
        }
    })?;
    let header = table.header();
    let (shape, numeric) = if roads::is_edge_list(columns, &header) {
        let [from, to, cost] = [Role::From, Role::To, Role::Cost].map(|role| columns.require(&table, role));
        let cost = cost?;
        (Shape::Rows { ends: [from?, to?], cost }, vec![cost])
    } else if customer_index.contains(header[0]) || site_index.contains(header[0]) {
        return Err(table.header_error(
            "a matrix starts with a row that has an empty cell or a label, and then the ids of the sites",
        ));
    } else {
        (Shape::Matrix, (1..header.len()).collect())
    };
    let records = || shape.records(&table, &header);
    let layout =
        if matches!(shape, Shape::Matrix) { " (read as a matrix, with ids in its first row and column)" } else { "" };

    // Origins are customers, unless the ids show the opposite.
    let all_in = |end: usize, ids: &IdIndex| records().all(|record| ids.contains(record.ends[end]));
    let fits = |end: usize| {
        let is_other_site = |record: Record| !customer_index.contains(record.ends[1 - end]);
        all_in(end, &customer_index)
            && if sites.is_some() { all_in(1 - end, &site_index) } else { records().all(is_other_site) }
    };
    let (customer_end, site_end) = if !fits(0) && fits(1) { (1, 0) } else { (0, 1) };

    let names_own_sites = sites.is_none() && !records().any(|record| site_index.contains(record.ends[site_end]));
    let own_sites = names_own_sites.then(|| {
        let mut seen = HashSet::from([""]);
        records().map(|record| record.ends[site_end]).filter(|id| seen.insert(id)).map(String::from).collect::<Vec<_>>()
    });
    places::check_count(table.file(), own_sites.as_ref().map_or(0, Vec::len))?;
    let sites = own_sites.as_deref().or(sites).unwrap_or(customers);
    let site_index = IdIndex::new(sites);

    let numbers = Numbers::new(&table, &numeric, settings.decimal);
    let mut found = Vec::new();
    for Record { ends, row, column } in records() {
        let look_up = |what: &str, id: &str, index: &IdIndex, ids: &[String]| {
            index.get(id).ok_or_else(|| table.error(row, unknown_id(what, id, ids) + layout))
        };
        let customer = look_up("customer", ends[customer_end], &customer_index, customers)?;
        let site = look_up("site", ends[site_end], &site_index, sites)?;
        if !is_out_of_reach(table.cell(row, column)) {
            found.push((customer, site, row as u32, numbers.non_negative(row, column)?));
        }
    }
    found.sort_unstable_by_key(|&(customer, site, row, _)| (customer, site, row));
    if let Some([first, second]) = found.array_windows().find(|[a, b]| (a.0, a.1) == (b.0, b.1)) {
        let site = &sites[first.1 as usize];
        let (customer, site, place) =
            (quoted(&customers[first.0 as usize]), quoted(site), table.place(first.2 as usize));
        return Err(table.error(
            second.2 as usize,
            format!("the cost from {customer} to {site} is repeated; it is also on {place}"),
        ));
    }
    Ok(Costs { pairs: found.into_iter().map(|(customer, site, _, cost)| (customer, site, cost)).collect(), own_sites })
}

fn is_out_of_reach(cell: &str) -> bool {
    ["", "-", "inf", "infinity", "na", "n/a", "null"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}
