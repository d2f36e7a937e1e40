//! Joins a [`Matrix`] to the places. An array has no ids, so its rows and columns follow those of
//! their tables. A data frame has the labels 0, 1, 2 and so on, and places with such labels go by them.

use std::path::Path;
use std::sync::Arc;

use coverlab_solver::{Cost, Customer, Site};

use super::pairs::{self, Ends};
use super::{Costs, LikelyMark};
use crate::Error;
use crate::error::counted;
use crate::formats::Table;
use crate::names::Role;
use crate::places::Places;
use crate::roles::columns::Part;
use crate::roles::reader::{File, Reader};
use crate::supplies::matrix::{Matrix, MatrixLabels};
use crate::travel::beyond::DroppedCosts;

impl Reader<'_> {
    /// Without `sites`, the columns of a square matrix are the customers, and those of any other
    /// are sites that count from 0.
    pub(super) fn costs_by_position(
        &mut self,
        path: &Path,
        matrix: Matrix,
        customers: &mut Places,
        mut sites: Option<&mut Places>,
    ) -> Result<Costs, Error> {
        let name = path.display().to_string();
        if !self.settings.travels_to_site() {
            let cause = "a matrix without ids has a row for each customer and a column for each site, \
                         so `--travel` cannot turn it round; if its rows are the sites, pass its \
                         transpose";
            return Err(Error::new(&name, cause));
        }
        let Matrix {
            rows,
            columns,
            mut costs,
            labels,
            kept_up_to,
        } = matrix;
        self.settle(customers)?;
        if let Some(sites) = &mut sites {
            self.settle(sites)?;
        }
        let sites_are_customers = sites.is_none() && rows == columns;
        let own_sites = (sites.is_none() && rows != columns)
            .then(|| Places::called((0..columns).map(|at| at.to_string()).collect()));
        let site_places = own_sites.as_ref().or(sites.as_deref()).unwrap_or(customers);
        let ends = Ends {
            places: [customers, site_places],
            customer_end: 0,
            sites_are_customers,
        };

        let shape = [rows, columns];
        let by_label = [0, 1].map(|side| {
            self.labelled_lines(ends.places[side], shape[side])
                .filter(|_| labels != MatrixLabels::None)
        });
        let count = |side: usize| {
            by_label[side]
                .as_ref()
                .map_or(self.rows_in_table(ends.places[side]), |_| shape[side])
        };
        check_shape(shape, count(0), sites.is_some().then(|| count(1)))
            .map_err(|cause| Error::new(&name, cause))?;
        let is_reordered = by_label.iter().any(Option::is_some);
        if is_reordered && labels == MatrixLabels::Default {
            self.warn(
                &name,
                "the rows and columns are matched to the places by their labels 0, 1, 2 and so on, \
                 which the places have in another order; to match by position, pass the \
                 DataFrame's `.to_numpy()`",
            );
        }
        let by_position = |places: &Places| (0..places.len()).map(|at| places.row(at)).collect();
        let lines = [0, 1].map(|side| {
            by_label[side]
                .clone()
                .unwrap_or_else(|| by_position(ends.places[side]))
        });
        if is_reordered || customers.len() < rows || site_places.len() < columns {
            renumber(&mut costs, &lines, shape);
        }
        self.apply_options(&name, &mut costs, &ends)?;

        let mut file = File::new(Part::Costs, Table::blank(&name, "memory", rows)?);
        file.is_matrix = true;
        let scale = self.scale(&mut file, &[], "", "the matrix")?;
        file.remarks.push(if sites_are_customers {
            "a matrix, with a row and a column for each customer".into()
        } else {
            "a matrix, with a row for each customer".into()
        });
        self.check_costs(&name, &costs, &ends)?;
        let is_told_apart = !customers.positions.is_empty() || customers.ids[0] != "0";
        if sites_are_customers && is_told_apart && has_foreign_columns(&costs, customers.len()) {
            self.warn(
                &name,
                "the matrix is square, so its columns are taken to be the customers, but most \
                 customers do not have their lowest cost in their own column; if the columns are \
                 other sites, list them with `--candidates`",
            );
        }
        self.keep(file);
        let no_route = self.settings.no_route.as_ref().and_then(|it| it.number);
        Ok(Costs {
            dropped: kept_up_to.map(|above| {
                Arc::new(DroppedCosts {
                    above,
                    lines,
                    no_route,
                })
            }),
            likely_mark: LikelyMark::among(&costs, scale),
            pairs: costs,
            own_sites,
            unit: scale.unit,
        })
    }

    /// The number of places, with the rows that were skipped.
    fn rows_in_table(&self, places: &Places) -> usize {
        let file = places.rows[0].map(|(file, _)| &self.files[file]);
        places.len() + file.map_or(0, |file| file.skipped.len())
    }

    /// The line of the matrix for each place, if the places have distinct labels below `lines` that
    /// are not simply their positions. A column of ids counts before the index of a data frame.
    fn labelled_lines(&self, places: &Places, lines: usize) -> Option<Vec<usize>> {
        let file = &self.files[places.rows[0]?.0];
        let table = &file.table;
        let as_lines = |label: &dyn Fn(usize) -> String| {
            let mut is_taken = vec![false; lines];
            let line = |at: usize| {
                let line: usize = label(places.row(at)).parse().ok()?;
                (!std::mem::replace(is_taken.get_mut(line)?, true)).then_some(line)
            };
            (0..places.len()).map(line).collect::<Option<Vec<_>>>()
        };
        let others = file
            .unused()
            .into_iter()
            .filter(|&at| Role::Id.is_suggested(table.heading(at)));
        let mut columns = file.column_of(Role::Id).into_iter().chain(others);
        let found = columns
            .find_map(|column| as_lines(&|row| table.cell(row, column).into()))
            .or_else(|| as_lines(&|row| table.row_id(row)).filter(|_| table.has_labels()))?;
        (0..places.len())
            .any(|at| found[at] != places.row(at))
            .then_some(found)
    }

    /// Applies `no_route` and `both_ways`.
    fn apply_options(&self, name: &str, costs: &mut Vec<Cost>, ends: &Ends) -> Result<(), Error> {
        if let Some(mark) = self.settings.no_route.as_ref().and_then(|it| it.number) {
            let is_own_cost = |cost: &Cost| {
                mark == 0.0 && ends.sites_are_customers && cost.0.index() == cost.1.index()
            };
            costs.retain(|cost| cost.2 != mark || is_own_cost(cost));
            self.drop_own_zeros(costs, ends);
        }
        if self.settings.both_ways {
            if !ends.sites_are_customers {
                let cause = "`--both-ways` needs a square matrix whose columns are the customers";
                return Err(Error::new(name, cause));
            }
            let back = |&(site, customer, cost): &Cost| {
                (
                    Site::new(customer.index()),
                    Customer::new(site.index()),
                    cost,
                )
            };
            let ways_back = costs.iter().map(back).collect();
            pairs::add_ways_back(costs, ways_back, ends);
        }
        Ok(())
    }
}

fn check_shape(shape: [usize; 2], customers: usize, sites: Option<usize>) -> Result<(), String> {
    let fits = |[rows, columns]: [usize; 2]| {
        rows == customers && sites.is_none_or(|sites| sites == columns)
    };
    if fits(shape) {
        return Ok(());
    }
    let sites = sites.map(|count| format!(" and {}", counted(count, "site")));
    let cure = if fits([shape[1], shape[0]]) {
        "transpose it"
    } else {
        "it needs a row for each customer, and a column for each site"
    };
    Err(format!(
        "the matrix has {} and {}, for {}{}; {cure}",
        counted(shape[0], "row"),
        counted(shape[1], "column"),
        counted(customers, "customer"),
        sites.unwrap_or_default()
    ))
}

/// Renumbers the costs for the customers and the sites, each of which has one of the `lines` of the
/// matrix. The costs of the other lines are dropped.
fn renumber(costs: &mut Vec<Cost>, lines: &[Vec<usize>; 2], shape: [usize; 2]) {
    let [customers, sites] = [0, 1].map(|side| {
        let mut place_of_line = vec![None; shape[side]];
        for (place, &line) in lines[side].iter().enumerate() {
            place_of_line[line] = Some(place);
        }
        place_of_line
    });
    costs.retain_mut(|cost| {
        let Some((site, customer)) = sites[cost.0.index()].zip(customers[cost.1.index()]) else {
            return false;
        };
        (cost.0, cost.1) = (Site::new(site), Customer::new(customer));
        true
    });
}

/// Whether most customers have a column that costs less than the one in their own position.
fn has_foreign_columns(costs: &[Cost], customers: usize) -> bool {
    let (mut own, mut least) = (vec![0.0; customers], vec![f64::INFINITY; customers]);
    for &(site, customer, cost) in costs {
        let row = customer.index();
        least[row] = least[row].min(cost);
        if site.index() == row {
            own[row] = cost;
        }
    }
    let strangers = own.iter().zip(&least).filter(|(own, least)| own > least);
    2 * strangers.count() > customers
}
