//! The user's own travel times or distances, as a matrix or as origin, destination, cost rows.

mod by_position;
mod layout;

use std::path::Path;

use coverlab_solver::{Cost, Customer, Site};

use self::layout::Layout;
use crate::Error;
use crate::error::{counted, flag, listed, quoted, unknown_id};
use crate::formats::{Numbers, Table, is_blank};
use crate::places::ids::IdIndex;
use crate::places::join::{Ids, Match, References};
use crate::places::{self, Places};
use crate::reading::reader::{BadRows, Fault, File, Reader};
use crate::roles::columns::Part;
use crate::travel::{self, Scale};
use crate::units::Unit;

/// What a file of costs holds.
pub(crate) struct Costs {
    /// A pair that is not listed is out of reach.
    pub(crate) pairs: Vec<Cost>,
    /// The sites, where the file itself is what names them.
    pub(crate) own_sites: Option<Places>,
    pub(crate) unit: Option<Unit>,
}

/// One cost as the file has it.
struct Record<'a> {
    ends: [&'a str; 2],
    row: usize,
    column: usize,
}

impl Layout {
    fn records<'a>(
        self,
        table: &'a Table,
        header: &'a [&'a str],
    ) -> impl Iterator<Item = Record<'a>> {
        (0..table.len()).flat_map(move |row| {
            let columns = match self {
                Self::Pairs { cost, .. } => cost..cost + 1,
                Self::Matrix => 1..table.width(row).min(header.len()),
            };
            columns.map(move |column| {
                let ends = match self {
                    Self::Pairs { ends, .. } => ends.map(|end| table.cell(row, end)),
                    Self::Matrix => [table.cell(row, 0), header[column]],
                };
                Record { ends, row, column }
            })
        })
    }

    /// The ids of the origins, and those of the destinations.
    fn references<'a>(self, table: &'a Table, header: &'a [&'a str]) -> [References<'a>; 2] {
        match self {
            Self::Pairs { ends, .. } => ends.map(|column| References::of_column(table, column)),
            Self::Matrix => {
                // As with any other id, a row that has no cell after its first says nothing.
                let rows = (0..table.len())
                    .filter(|&row| table.width(row) > 1)
                    .map(|row| table.cell(row, 0));
                let widest = (0..table.len())
                    .map(|row| table.width(row))
                    .max()
                    .unwrap_or(0);
                let columns = header.iter().copied().take(widest).skip(1);
                [
                    References::new(table.file(), table.heading(0), rows),
                    References::new(table.file(), "", columns),
                ]
            }
        }
    }
}

fn is_out_of_reach(cell: &str) -> bool {
    is_blank(cell) || cell.eq_ignore_ascii_case("inf") || cell.eq_ignore_ascii_case("infinity")
}

/// The end that holds the customers, or None if it could be either. `sites` are the matches with
/// the candidates.
fn customer_end(customers: &[Match; 2], sites: Option<&[Match; 2]>) -> Option<usize> {
    let fits = |end: usize| {
        customers[end].is_complete && sites.is_none_or(|sites| sites[1 - end].is_complete)
    };
    let is_one_column = customers[0].ids == customers[1].ids;
    let strength = |end: usize| (customers[end].found, customers[end].ids != Ids::RowNumbers);
    match (fits(0), fits(1)) {
        (true, true) if is_one_column => None,
        (true, true) => Some(usize::from(strength(1) > strength(0))),
        (true, false) => Some(0),
        // A customer with a slip in its id does not make the origins sites.
        (false, true) => Some(usize::from(
            sites.is_some() || !is_one_column || customers[0].found == 0,
        )),
        (false, false) => {
            let seems_reversed = customers[0].found == 0 && customers[1].found > 0
                || sites.is_some() && customers[1].is_complete && !customers[0].is_complete;
            Some(usize::from(seems_reversed))
        }
    }
}

impl Reader<'_> {
    /// Reads the costs from `customers` to `sites`, and settles the ids of both. Without `sites`,
    /// they are the customers or else the file's own.
    pub(crate) fn costs(
        &mut self,
        path: &Path,
        customers: &mut Places,
        mut sites: Option<&mut Places>,
    ) -> Result<Costs, Error> {
        if let Some(matrix) = self.supplies.matrix(path) {
            return self.costs_by_position(path, matrix, customers, sites);
        }
        let columns = self.columns(Part::Costs);
        let mut file = self.open(path, Part::Costs, |grid| {
            grid.under_likeliest_header(|row| travel::has_usual_names(columns, row))
        })?;
        let places: Vec<&Places> = [Some(&*customers), sites.as_deref()]
            .into_iter()
            .flatten()
            .collect();
        let layout = self.cost_layout(&mut file, &places)?;
        let scale = self.cost_scale(&mut file, layout)?;
        let (table, header) = (&file.table, file.table.header());
        let references = layout.references(table, &header);
        let end = self.join_ends(table, layout, &references, customers, sites.as_deref_mut())?;

        let known = IdIndex::new(&customers.ids);
        let site_ids = references[1 - end].values();
        let names_own_sites = sites.is_none() && !site_ids.iter().any(|id| known.contains(id));
        places::check_count(
            table.file(),
            if names_own_sites { site_ids.len() } else { 0 },
        )?;
        let in_order = || {
            References::new(
                "",
                "",
                layout
                    .records(table, &header)
                    .map(|record| record.ends[1 - end]),
            )
        };
        let own_sites = names_own_sites
            .then(|| Places::called(in_order().values().iter().map(|&id| id.into()).collect()));
        let site_places = own_sites.as_ref().or(sites.as_deref()).unwrap_or(customers);
        if file.is_matrix
            && header.first().is_some_and(|corner| {
                known.contains(corner) || IdIndex::new(&site_places.ids).contains(corner)
            })
        {
            return Err(table.header_error(
                "a matrix starts with a row that has an empty cell or a label, and then the ids \
                 of the sites",
            ));
        }
        let (pairs, bad) = self.pairs(&file, layout, end, [customers, site_places], scale)?;
        let remark = match layout {
            Layout::Matrix if end == 0 => "a matrix, with a row for each customer".into(),
            Layout::Matrix => "a matrix, with a row for each site".into(),
            Layout::Pairs { ends, .. } => {
                format!("the customers are in {}", table.column_name(ends[end]))
            }
        };
        file.remarks.push(remark);
        self.judge(&mut file, bad)?;
        self.check_gaps(
            &file.table,
            &pairs,
            customers,
            own_sites.is_none() && sites.is_none(),
        )?;
        self.keep(file);
        Ok(Costs {
            pairs,
            own_sites,
            unit: scale.unit,
        })
    }

    fn cost_scale(&mut self, file: &mut File, layout: Layout) -> Result<Scale, Error> {
        let (heading, name) = match layout {
            Layout::Pairs { cost, .. } => (
                file.table.heading(cost).to_owned(),
                file.table.column_name(cost),
            ),
            Layout::Matrix => (
                file.table.heading(0).to_owned(),
                "the matrix's first cell".into(),
            ),
        };
        self.scale(file, &heading, &name)
    }

    /// Settles the ids of the places, and gives the end that holds the customers. Origins are
    /// customers, unless the ids show the opposite.
    fn join_ends(
        &mut self,
        table: &Table,
        layout: Layout,
        references: &[References; 2],
        customers: &mut Places,
        sites: Option<&mut Places>,
    ) -> Result<usize, Error> {
        let matches = |places: &Places| -> Result<[Match; 2], Error> {
            Ok([
                self.find_match(places, &references[0])?,
                self.find_match(places, &references[1])?,
            ])
        };
        let (to_customers, to_sites) = (
            matches(customers)?,
            sites.as_deref().map(matches).transpose()?,
        );
        let end = match (customer_end(&to_customers, to_sites.as_ref()), layout) {
            (
                None,
                Layout::Pairs {
                    ends,
                    is_ordered: false,
                    ..
                },
            ) => {
                let [a, b] = ends.map(|column| flag("origin_column", &table.label(column)));
                return Err(table.header_error(format!(
                    "the customers could be at either end; choose with {a} or {b}"
                )));
            }
            (end, _) => end.unwrap_or(0),
        };
        let [from, to] = to_customers;
        self.adopt(customers, if end == 0 { from } else { to })?;
        if let Some((sites, [from, to])) = sites.zip(to_sites) {
            self.adopt(sites, if end == 0 { to } else { from })?;
        }
        Ok(end)
    }

    fn pairs(
        &self,
        file: &File,
        layout: Layout,
        end: usize,
        places: [&Places; 2],
        scale: Scale,
    ) -> Result<(Vec<Cost>, BadRows), Error> {
        let (table, header) = (&file.table, file.table.header());
        let numeric = if let Layout::Pairs { cost, .. } = layout {
            vec![cost]
        } else {
            (1..header.len()).collect()
        };
        let numbers = Numbers::new(table, &numeric, self.settings.decimal);
        let indexes =
            places.map(|places| (IdIndex::new(&places.ids), IdIndex::new(&places.skipped)));
        let (mut found, mut bad) = (Vec::new(), BadRows::default());
        'records: for Record { ends, row, column } in layout.records(table, &header) {
            let mut pair = [0; 2];
            for (side, what, id) in [(0, "customer", ends[end]), (1, "site", ends[1 - end])] {
                let unknown =
                    |more: &str| table.error(row, unknown_id(what, id, &places[side].ids) + more);
                match indexes[side].0.get(id) {
                    Some(at) => pair[side] = at,
                    None if id.is_empty() && !file.is_matrix => {
                        bad.add(row, Fault::Lacking(unknown("")));
                        continue 'records;
                    }
                    None if !id.is_empty() && indexes[side].1.contains(id) => continue 'records,
                    None => {
                        let as_matrix = " (read as a matrix, with ids in its first row and \
                                         column; for a list of pairs, name its ends with \
                                         `--origin-column` and `--destination-column`)";
                        return Err(unknown(&format!(
                            "{}{}",
                            if file.is_matrix { as_matrix } else { "" },
                            self.id_advice(places[side])
                        )));
                    }
                }
            }
            if !is_out_of_reach(table.cell(row, column)) {
                match numbers.amount_in_row(row, column) {
                    Ok(cost) => found.push((pair[0], pair[1], row as u32, scale.apply(cost))),
                    // The other cells of a matrix's row are sound, so it is not for skipping.
                    Err(Fault::Lacking(error)) if file.is_matrix => {
                        bad.add(row, Fault::Wrong(error))
                    }
                    Err(fault) => bad.add(row, fault),
                }
            }
        }
        found.sort_unstable_by_key(|&(customer, site, row, _)| (customer, site, row));
        if let Some([first, second]) = found
            .array_windows()
            .find(|[a, b]| (a.0, a.1) == (b.0, b.1))
        {
            let (customer, site) = (
                quoted(&places[0].ids[first.0 as usize]),
                quoted(&places[1].ids[first.1 as usize]),
            );
            let cause = format!(
                "the cost from {customer} to {site} is repeated; it is also on {}",
                table.place(first.2 as usize)
            );
            return Err(table.error(second.2 as usize, cause));
        }
        let by_index = |(customer, site, _, cost): (u32, u32, u32, f64)| {
            (
                Site::new(site as usize),
                Customer::new(customer as usize),
                cost,
            )
        };
        Ok((found.into_iter().map(by_index).collect(), bad))
    }

    fn check_gaps(
        &mut self,
        table: &Table,
        pairs: &[Cost],
        customers: &Places,
        sites_are_customers: bool,
    ) -> Result<(), Error> {
        if pairs.is_empty() {
            return Err(Error::new(
                table.file(),
                "the file holds no cost: every one is empty or marked as missing",
            ));
        }
        let (mut has_cost, mut without_own) = (vec![false; customers.len()], customers.len());
        for (site, customer, _) in pairs {
            has_cost[customer.index()] = true;
            without_own = without_own.saturating_sub(usize::from(site.index() == customer.index()));
        }
        let lacking: Vec<_> = (0..customers.len())
            .filter(|&at| !has_cost[at])
            .map(|at| &*customers.ids[at])
            .collect();
        if sites_are_customers && without_own > 0 {
            self.warn(
                table.file(),
                format!(
                    "{without_own} places have no cost to themselves, so a site there does not \
                     serve them"
                ),
            );
        } else if !lacking.is_empty() {
            let count = counted(lacking.len(), "customer");
            self.warn(
                table.file(),
                format!(
                    "there is no cost at all for {count}, whom no site can serve: {}",
                    listed(lacking)
                ),
            );
        }
        Ok(())
    }
}
