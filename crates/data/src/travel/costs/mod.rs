//! The user's own travel times or distances, as a matrix or as origin, destination, cost rows.

mod by_position;
mod checks;
mod layout;
mod pairs;

use std::path::Path;
use std::sync::Arc;

use coverlab_solver::Cost;

pub(crate) use self::checks::LikelyMark;
use self::layout::Layout;
use crate::Error;
use crate::error::{flag, quoted};
use crate::formats::{Grid, Table};
use crate::names::Role;
use crate::places::ids::IdIndex;
use crate::places::join::{Ids, Match, References};
use crate::places::{self, Places};
use crate::roles::columns::{Columns, Part};
use crate::roles::reader::{File, Reader};
use crate::travel::beyond::DroppedCosts;
use crate::travel::{self, Scale};
use crate::units::Unit;

/// What a file of costs holds.
pub(crate) struct Costs {
    /// A pair that is not listed is out of reach.
    pub(crate) pairs: Vec<Cost>,
    /// The sites, where the file itself is what names them.
    pub(crate) own_sites: Option<Places>,
    pub(crate) unit: Option<Unit>,
    /// The largest cost, if it looks like a mark for no route.
    pub(crate) likely_mark: Option<LikelyMark>,
    pub(crate) dropped: Option<Arc<DroppedCosts>>,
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

/// A list of pairs may lack its header. A matrix whose sites have numbers starts with a row of data
/// too, but it has no column of words after its first, and does not repeat its first cell.
pub(crate) fn table_of_costs(grid: Grid, columns: Columns) -> Result<Table, Error> {
    let table = grid.under_likeliest_header(|row| travel::has_usual_names(columns, row))?;
    let repeats_corner = || {
        (0..table.len()).any(|row| {
            [0, 1]
                .iter()
                .any(|&at| table.cell(row, at) == table.heading(0))
        })
    };
    let lists_pairs = columns.is_stated(Role::From)
        || table.header().len() == 3 && (!travel::holds_costs(&table, 1) || repeats_corner());
    Ok(if lists_pairs {
        columns.without_false_header(table)
    } else {
        table
    })
}

impl Reader<'_> {
    /// The customers of a list of pairs that is given as the main file too: its origins, or its
    /// destinations if travel is from the site, or with `both_ways` all of them. Each counts as 1.
    pub(crate) fn places_of_pairs(&mut self, table: &Table) -> Result<Places, Error> {
        let ends = travel::named_ends(table, self.columns(Part::Costs))?;
        let [Some(from), Some(to)] = ends else {
            return Err(travel::rival_ends(table).unwrap_or_else(|| layout::unknown_columns(table)));
        };
        let columns = if self.settings.both_ways {
            vec![from, to]
        } else if self.settings.travels_to_site() {
            vec![from]
        } else {
            vec![to]
        };
        let mentions =
            (0..table.len()).flat_map(|row| columns.iter().map(move |&at| table.cell(row, at)));
        let references = References::new("", "", mentions);
        places::check_count(table.file(), references.values().len())?;
        let places = Places::mentioned(references.values());
        let mut file = File::new(
            Part::Customers,
            Table::blank(table.file(), table.format(), places.len())?,
        );
        file.remarks
            .push("the places in the travel costs, each with a demand of 1".into());
        self.keep(file);
        Ok(places)
    }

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
        let mut file = self.open(path, Part::Costs, |grid| table_of_costs(grid, columns))?;
        let places: Vec<&Places> = [Some(&*customers), sites.as_deref()]
            .into_iter()
            .flatten()
            .collect();
        let layout = self.cost_layout(&mut file, &places).map_err(|error| {
            if !file.table.has_lines() {
                return error;
            }
            let streets = flag("network", &path.display().to_string());
            error.adding(&format!(
                ". If these lines are streets, give the file as {streets} in place of `--costs`"
            ))
        })?;
        let scale = self.cost_scale(&mut file, &layout)?;
        let (table, header) = (&file.table, file.table.header());
        let references = layout.references(table);
        let end = self.join_ends(table, &layout, &references, customers, sites.as_deref_mut())?;

        let known = IdIndex::new(&customers.ids);
        let site_ids = references[1 - end].values();
        let names_own_sites = sites.is_none() && !site_ids.iter().any(|id| known.contains(id));
        places::check_count(
            table.file(),
            if names_own_sites { site_ids.len() } else { 0 },
        )?;
        if names_own_sites && self.settings.both_ways {
            let cause = format!(
                "`--both-ways` needs places that are both origins and destinations, but no \
                 customer has the id of a site, such as {}",
                quoted(site_ids.first().unwrap_or(&""))
            );
            return Err(table.header_error(cause));
        }
        let in_order = || {
            References::new(
                "",
                "",
                layout.records(table).map(|record| record.ends[1 - end]),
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
        let sites_are_customers = own_sites.is_none() && sites.is_none();
        let ends = pairs::Ends {
            places: [customers, site_places],
            customer_end: end,
            sites_are_customers,
        };
        let (pairs, bad) = self.pairs(&mut file, &layout, &ends, scale)?;
        let table = &file.table;
        let remark = match layout {
            Layout::Matrix { .. } if end == 0 => "a matrix, with a row for each customer".into(),
            Layout::Matrix { .. } => "a matrix, with a row for each site".into(),
            Layout::Pairs { ends, .. } => {
                format!("the customers are in {}", table.column_name(ends[end]))
            }
        };
        file.remarks.push(remark);
        self.judge(&mut file, bad)?;
        self.check_costs(file.table.file(), &pairs, &ends)?;
        self.keep(file);
        Ok(Costs {
            dropped: None,
            likely_mark: LikelyMark::among(&pairs, scale),
            pairs,
            own_sites,
            unit: scale.unit,
        })
    }

    fn cost_scale(&mut self, file: &mut File, layout: &Layout) -> Result<Scale, Error> {
        let (heading, name) = match *layout {
            Layout::Pairs { cost, .. } => (
                file.table.heading(cost).to_owned(),
                file.table.column_name(cost),
            ),
            Layout::Matrix { .. } => (
                file.table.heading(0).to_owned(),
                "the matrix's first cell".into(),
            ),
        };
        self.scale(file, layout.cost_columns(), &heading, &name)
    }

    /// Settles the ids of the places, and gives the end that holds the customers. Trips start at
    /// the origins, unless the ids show the opposite.
    fn join_ends(
        &mut self,
        table: &Table,
        layout: &Layout,
        references: &[References; 2],
        customers: &mut Places,
        sites: Option<&mut Places>,
    ) -> Result<usize, Error> {
        // From here on, the end at which the customers are expected comes first.
        let expected = usize::from(!self.settings.travels_to_site());
        let matches = |places: &Places| -> Result<[Match; 2], Error> {
            Ok([
                self.find_match(places, &references[expected])?,
                self.find_match(places, &references[1 - expected])?,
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
                    "either of two columns could hold the customers; choose with {a} or {b}"
                )));
            }
            (end, _) => end.unwrap_or(0),
        };
        let [from, to] = to_customers;
        self.adopt(customers, if end == 0 { from } else { to })?;
        if let Some((sites, [from, to])) = sites.zip(to_sites) {
            self.adopt(sites, if end == 0 { to } else { from })?;
        }
        if end != 0 && self.settings.travel.is_some() && !self.settings.both_ways {
            let [wanted, found] = [expected, 1 - expected].map(|end| ["to", "from"][end]);
            let doubt = format!(
                "`--travel` asks for trips {wanted} the sites, but the ids show that this table \
                 lists only trips {found} the sites, and those are used"
            );
            self.warn(table.file(), doubt);
        }
        Ok(end ^ expected)
    }
}
