//! Joins each cell of a table of costs to its customer and its site.

use coverlab_solver::{Cost, Customer, Site};

use super::layout::{Layout, Record};
use crate::Error;
use crate::error::{counted, listed, quoted, unknown_id};
use crate::formats::Table;
use crate::names::Role;
use crate::options::NoRoute;
use crate::places::Places;
use crate::places::ids::IdIndex;
use crate::places::join::References;
use crate::roles::reader::{BadRows, Fault, File, Reader};
use crate::travel::Scale;
use crate::travel::cells::CostCells;

const SIDES: [&str; 2] = ["customer", "site"];

/// The places that a table of costs refers to.
pub(super) struct Ends<'a> {
    /// The customers, and the sites.
    pub(super) places: [&'a Places; 2],
    /// 0 if the origins or the rows are the customers, and 1 if the destinations or the columns are.
    pub(super) customer_end: usize,
    pub(super) sites_are_customers: bool,
}

/// What the two ids of a record turn out to be.
enum Lookup {
    /// The indices of the customer and of the site.
    Found([u32; 2]),
    /// One is the id of a row that was skipped.
    Skipped,
    /// The id on this side is that of no place.
    Unknown(usize),
}

/// A cost between the places of two indices, with its row. It is None where there is no route.
struct Entry {
    pair: [u32; 2],
    row: u32,
    cost: Option<f64>,
}

/// The records that name a place which the question does not have.
#[derive(Default)]
struct UnknownIds<'a> {
    first_error: Option<Error>,
    /// The unknown ids of customers, and of sites. An id may be there several times.
    ids: [Vec<&'a str>; 2],
}

impl Reader<'_> {
    pub(super) fn pairs(
        &mut self,
        file: &mut File,
        layout: &Layout,
        ends: &Ends,
        scale: Scale,
    ) -> Result<(Vec<Cost>, BadRows), Error> {
        let table = &file.table;
        let cells = CostCells::new(file, layout.cost_columns(), scale, self.settings);
        let indexes = ends
            .places
            .map(|places| (IdIndex::new(&places.ids), IdIndex::new(&places.skipped)));
        let look_up = |ids: [&str; 2]| {
            let mut pair = [0; 2];
            for (side, (kept, skipped)) in indexes.iter().enumerate() {
                match kept.get(ids[side]) {
                    Some(at) => pair[side] = at,
                    None if !ids[side].is_empty() && skipped.contains(ids[side]) => {
                        return Lookup::Skipped;
                    }
                    None => return Lookup::Unknown(side),
                }
            }
            Lookup::Found(pair)
        };
        let (mut entries, mut ways_back) = (Vec::new(), Vec::new());
        let (mut bad, mut unknown) = (BadRows::default(), UnknownIds::default());
        for Record {
            ends: ids,
            row,
            column,
        } in layout.records(table)
        {
            let ids = [ids[ends.customer_end], ids[1 - ends.customer_end]];
            let back = self.settings.both_ways.then(|| look_up([ids[1], ids[0]]));
            let back = if let Some(Lookup::Found(pair)) = back {
                Some(pair)
            } else {
                None
            };
            let there = match look_up(ids) {
                Lookup::Found(pair) => Some(pair),
                _ if back.is_some() => None,
                Lookup::Skipped => continue,
                Lookup::Unknown(side) => {
                    let error = || self.unknown_place(file, row, side, ids[side], ends);
                    match ids[side] {
                        "" if file.is_matrix => return Err(error()),
                        "" => bad.add(
                            row,
                            Fault::Lacking(table.error(row, unknown_id(SIDES[side], "", &[]))),
                        ),
                        id => {
                            unknown.first_error.get_or_insert_with(error);
                            if unknown.ids[side].last() != Some(&id) {
                                unknown.ids[side].push(id);
                            }
                        }
                    }
                    continue;
                }
            };
            match cells.cost_of_pair(row, column, ids[0] == ids[1]) {
                Ok(cost) => {
                    let entry = |pair: [u32; 2]| Entry {
                        pair,
                        row: row as u32,
                        cost,
                    };
                    entries.extend(there.map(entry));
                    ways_back.extend(back.map(entry).and_then(|entry| entry.as_cost()));
                }
                // The other cells of a matrix's row are sound, so it is not for skipping.
                Err(Fault::Lacking(error)) if file.is_matrix => bad.add(row, Fault::Wrong(error)),
                Err(fault) => bad.add(row, fault),
            }
        }
        let listed_pairs = entries.len() + ways_back.len();
        let mut pairs = distinct_costs(table, entries, ends)?;
        self.drop_own_zeros(&mut pairs, ends);
        if self.settings.both_ways {
            add_ways_back(&mut pairs, ways_back, ends);
        }
        let is_complete = self.lists_every_pair(file, layout, ends, listed_pairs);
        if let Some(remark) =
            self.leave_out(table, unknown, ends, is_complete, !pairs.is_empty())?
        {
            file.remarks.push(remark);
        }
        Ok((pairs, bad))
    }

    /// With 0 as the mark for no route, a place stays 0 from itself. But if some place has another cost
    /// to itself, as in a table of 0 and 1, those zeros are marks too.
    pub(super) fn drop_own_zeros(&self, pairs: &mut Vec<Cost>, ends: &Ends) {
        let is_own =
            |cost: &Cost| ends.places[1].ids[cost.0.index()] == ends.places[0].ids[cost.1.index()];
        if self
            .settings
            .no_route
            .as_ref()
            .is_some_and(NoRoute::is_zero)
            && pairs.iter().any(|cost| cost.2 > 0.0 && is_own(cost))
        {
            pairs.retain(|cost| cost.2 > 0.0);
        }
    }

    fn unknown_place(&self, file: &File, row: usize, side: usize, id: &str, ends: &Ends) -> Error {
        let as_matrix = " (read as a matrix, with ids in its first row and column; for a list of \
                         pairs, name its columns with `--origin-column` and \
                         `--destination-column`)";
        let cause = format!(
            "{}{}{}",
            unknown_id(SIDES[side], id, &ends.places[side].ids),
            if file.is_matrix { as_matrix } else { "" },
            self.id_advice(ends.places[side])
        );
        file.table.error(row, cause)
    }

    /// Whether the table has a cell for each pair of the question, by ids that are no mere row
    /// numbers. A slip in an id would leave a gap, so any other id is then that of another place.
    fn lists_every_pair(
        &self,
        file: &File,
        layout: &Layout,
        ends: &Ends,
        listed_pairs: usize,
    ) -> bool {
        let has_own_ids = |places: &&Places| {
            let file = places.rows[0].map(|(at, _)| &self.files[at]);
            file.is_none_or(|file| file.column_of(Role::Id).is_some() || file.table.has_labels())
        };
        let [customers, sites] = ends.places.map(Places::len);
        let is_whole = match layout {
            Layout::Pairs { .. } => {
                listed_pairs >= customers * (sites - usize::from(ends.sites_are_customers))
            }
            Layout::Matrix { columns } => {
                let table = &file.table;
                let mut labels: [Vec<&str>; 2] = [
                    (0..table.len()).map(|row| table.cell(row, 0)).collect(),
                    columns
                        .iter()
                        .map(|&column| table.heading(column))
                        .collect(),
                ];
                labels.swap(0, ends.customer_end);
                labels.iter().zip(ends.places).all(|(labels, places)| {
                    let index = IdIndex::new(labels);
                    places.ids.iter().all(|id| index.contains(id))
                })
            }
        };
        is_whole && ends.places.iter().all(has_own_ids)
    }

    /// Decides on the places that only the table has, and gives the remark that they are left out.
    fn leave_out(
        &mut self,
        table: &Table,
        unknown: UnknownIds,
        ends: &Ends,
        is_complete: bool,
        has_pairs: bool,
    ) -> Result<Option<String>, Error> {
        let Some(error) = unknown.first_error else {
            return Ok(None);
        };
        let [customers, sites] = &unknown.ids;
        // Where the customers are the sites, a destination that is no origin may be a site to choose.
        let origins = IdIndex::new(customers);
        let may_be_sites = ends.sites_are_customers
            && !self.settings.both_ways
            && !sites.iter().all(|id| origins.contains(id));
        let all = References::new("", "", customers.iter().chain(sites).copied());
        let account = format!(
            "left out {} that the instance does not have: {}",
            counted(all.values().len(), "place"),
            listed(all.values().iter().copied())
        );
        let main = &self.files[0].table;
        let in_header = customers.iter().find(|id| main.header().contains(id));
        if let Some(id) = in_header
            .filter(|_| main.header_is_like_data() && !self.settings.has_costs_in(main.file()))
        {
            return Err(main.header_error(format!(
                "this line is taken for the header, but the travel costs list {} as a customer; \
                 add a header line above this line",
                quoted(id)
            )));
        }
        if is_complete && !may_be_sites {
            Ok(Some(account))
        } else if !has_pairs {
            Err(error)
        } else if self.settings.skip_bad_rows {
            self.warn(table.file(), account);
            Ok(None)
        } else if may_be_sites && self.settings.has_costs_in(table.file()) {
            Err(error
                .adding(". If the table has each pair in one direction only, set `--both-ways`"))
        } else if may_be_sites {
            Err(error.adding(
                ". If the table has sites that are not customers, list all the sites with \
                 `--candidates`",
            ))
        } else {
            Err(error.adding(
                ". If the table lists more places than the instance has, leave the extra places \
                 out with `--skip-bad-rows`",
            ))
        }
    }
}

impl Entry {
    fn as_cost(&self) -> Option<Cost> {
        let [customer, site] = self.pair.map(|at| at as usize);
        Some((Site::new(site), Customer::new(customer), self.cost?))
    }
}

/// The costs of the entries that have a route, unless a pair has two.
fn distinct_costs(table: &Table, mut entries: Vec<Entry>, ends: &Ends) -> Result<Vec<Cost>, Error> {
    entries.retain(|entry| entry.cost.is_some());
    entries.sort_unstable_by_key(|entry| (entry.pair, entry.row));
    if let Some([first, second]) = entries.array_windows().find(|[a, b]| a.pair == b.pair) {
        let [customer, site] =
            [0, 1].map(|side| quoted(&ends.places[side].ids[first.pair[side] as usize]));
        let cause = format!(
            "the cost from {customer} to {site} is repeated; it is also on {}",
            table.place(first.row as usize)
        );
        return Err(table.error(second.row as usize, cause));
    }
    Ok(entries.iter().filter_map(Entry::as_cost).collect())
}

/// Gives each pair that has no cost that of its way back, or 0 if its two ends are one place.
pub(super) fn add_ways_back(pairs: &mut Vec<Cost>, ways_back: Vec<Cost>, ends: &Ends) {
    let customers = IdIndex::new(&ends.places[0].ids);
    let own = |(site, id): (usize, &String)| {
        Some((
            Site::new(site),
            Customer::new(customers.get(id)? as usize),
            0.0,
        ))
    };
    pairs.extend(ways_back);
    pairs.extend(ends.places[1].ids.iter().enumerate().filter_map(own));
    // The sort is stable, so of equal pairs the listed one stays.
    pairs.sort_by_key(|cost| (cost.0, cost.1));
    pairs.dedup_by_key(|cost| (cost.0, cost.1));
}
