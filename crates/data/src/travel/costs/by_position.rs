//! Joins a [`Matrix`] to the places. It has no ids, so its rows and columns follow those of their
//! tables.

use std::path::Path;

use coverlab_solver::{Cost, Customer, Site};

use super::Costs;
use crate::Error;
use crate::error::counted;
use crate::formats::{Content, MemoryTable};
use crate::places::Places;
use crate::reading::reader::{File, Reader};
use crate::roles::columns::Part;
use crate::travel::matrix::Matrix;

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
        let Matrix {
            rows,
            columns,
            mut costs,
        } = matrix;
        let listed_sites = sites.as_deref().map(|it| self.rows_in_table(it));
        check_shape([rows, columns], self.rows_in_table(customers), listed_sites)
            .map_err(|cause| Error::new(&name, cause))?;
        self.settle(customers)?;
        if let Some(sites) = &mut sites {
            self.settle(sites)?;
        }

        let sites_are_customers = sites.is_none() && rows == columns;
        let own_sites = (sites.is_none() && rows != columns)
            .then(|| Places::called((0..columns).map(|at| at.to_string()).collect()));
        let site_places = own_sites.as_ref().or(sites.as_deref()).unwrap_or(customers);
        if customers.len() < rows || site_places.len() < columns {
            drop_skipped(&mut costs, [(customers, rows), (site_places, columns)]);
        }

        let choice = self.columns(Part::Costs).choice();
        let table =
            Content::Memory(MemoryTable::blank(rows, "matrix"))
                .table(&name, choice, |grid| grid.under_header("", |_| true))?;
        let mut file = File::new(Part::Costs, table);
        file.is_matrix = true;
        let scale = self.scale(&mut file, "", "the matrix")?;
        file.remarks.push(if sites_are_customers {
            "a matrix, with a row and a column for each customer".into()
        } else {
            "a matrix, with a row for each customer".into()
        });
        self.check_gaps(&file.table, &costs, customers, sites_are_customers)?;
        let is_told_apart = !customers.positions.is_empty() || customers.ids[0] != "0";
        if sites_are_customers && is_told_apart && has_foreign_columns(&costs, customers.len()) {
            self.warn(
                &name,
                "the matrix is square, so its columns are taken to be the customers, but most are \
                 not nearest to their own; if they are other sites, list them with `--candidates`",
            );
        }
        self.keep(file);
        Ok(Costs {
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

/// Renumbers the costs for the customers and the sites that remain of so many rows each.
fn drop_skipped(costs: &mut Vec<Cost>, places: [(&Places, usize); 2]) {
    let [customers, sites] = places.map(|(places, rows)| {
        let mut index_of_row = vec![None; rows];
        for at in 0..places.len() {
            index_of_row[places.row(at)] = Some(at);
        }
        index_of_row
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
