//! Whether the main file lists customers or edges.

use crate::Error;
use crate::coordinates::headerless;
use crate::coordinates::positions::{self, Locator, has_coordinates};
use crate::error::flags;
use crate::formats::{Grid, Table};
use crate::names::Role;
use crate::roles::columns::Part;
use crate::roles::reader::Reader;
use crate::travel;
use crate::travel::roads;

impl Reader<'_> {
    /// The table of a grid, if it lists customers or edges.
    pub(super) fn main_table(&self, file: &str, grid: Grid) -> Result<Table, Error> {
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
            (false, Some(_)) => table.lacks(
                "expected the customers' ids and demands; name them with `--id-column` \
                 and `--demand-column`",
            ),
            (false, None) => {
                let mut wanted = format!(
                    "{}. A table of travel times or distances goes to `--costs`, beside a \
                     table of the customers' ids and demands",
                    positions::wanted(columns)
                );
                let is_matrix = !table.is_numeric(0)
                    && (1..table.header().len()).all(|at| travel::holds_costs(&table, at));
                if is_matrix && table.header().len() > 2 {
                    let alone = flags([("costs", file), ("demand_column", "none")]);
                    wanted += &format!(
                        "; if this file is a matrix of travel costs, you can instead give each row \
                         a demand of 1 with {alone}"
                    );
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
    pub(super) fn part_of(&self, table: &Table) -> Result<Option<Part>, Error> {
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
}
