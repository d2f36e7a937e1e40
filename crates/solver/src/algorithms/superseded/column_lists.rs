//! The cover matrix of the MCLP as lists, with a column for each site and a row for each customer.
//!
//! It leaves out the customers that existing sites cover or that have no demand, and the dominated
//! sites, which cover only a subset of what another site covers.

use crate::model::{Covering, Lists, RangeFinder, Site, Solution, Units, spatial_order};
use crate::util::sort_by_integer;

/// The search for dominated columns may visit this many times as many entries as the matrix has.
const DOMINANCE_EFFORT: usize = 20;

pub(super) struct ColumnLists {
    problem: Covering,
    /// The site of each column.
    sites: Vec<Site>,
    /// The rows that each column covers.
    pub(super) rows_by_column: Lists<u32>,
    /// The columns that cover each row.
    pub(super) columns_by_row: Lists<u32>,
    /// The weight of each row. Rows are numbered in the order in which the columns first cover
    /// them, so that the rows of a column are close in memory.
    pub(super) weights: Vec<Units>,
    /// The objective offset: the demand that the existing sites cover.
    pub(super) offset: Units,
    /// The number of columns to choose.
    pub(super) p: usize,
}

impl ColumnLists {
    pub(super) fn new(problem: &Covering) -> Self {
        let territory = problem.territory();
        let (finder, mut found) = (RangeFinder::new(territory, problem.radius), Vec::new());
        for &site in territory.existing() {
            finder.find(site, &mut found);
        }
        let mut wanting = territory.demands().units().to_vec();
        let offset = found
            .iter()
            .map(|customer| std::mem::take(&mut wanting[customer.index()]))
            .sum();
        let order = spatial_order(territory);
        let (mut numbers, mut weights) = (vec![None; wanting.len()], Vec::new());
        let all = Lists::build(order.len(), |at, rows| {
            found.clear();
            finder.find(order[at], &mut found);
            for customer in &found {
                let (weight, number) = (wanting[customer.index()], &mut numbers[customer.index()]);
                if weight > 0 && number.is_none() {
                    *number = Some(weights.len() as u32);
                    weights.push(weight);
                }
                rows.extend(*number);
            }
        });
        let kept = undominated(&all, weights.len());
        let rows_by_column = Lists::build(kept.len(), |column, rows| {
            rows.extend_from_slice(all.get(kept[column]))
        });
        drop(all);
        let columns_by_row = rows_by_column.inverse(weights.len());
        let sites: Vec<Site> = kept.into_iter().map(|at| order[at]).collect();
        let to_open = problem.facilities - territory.existing().len();
        Self {
            problem: problem.clone(),
            p: sites.len().min(to_open),
            sites,
            rows_by_column,
            columns_by_row,
            weights,
            offset,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.sites.len()
    }

    /// The weight that some site can cover.
    pub(super) fn coverable(&self) -> Units {
        self.offset + self.weights.iter().sum::<Units>()
    }

    /// The solution that opens the existing sites and the `chosen` columns. If the matrix has too
    /// few columns, other sites make up the number.
    pub(super) fn solution(&self, chosen: &[u32]) -> Solution {
        let mut sites = self.problem.territory.existing().to_vec();
        sites.extend(chosen.iter().map(|&column| self.sites[column as usize]));
        sites.sort_unstable();
        let spare = (0..)
            .map(Site::new)
            .filter(|site| sites.binary_search(site).is_err());
        let spare: Vec<_> = spare.take(self.problem.facilities - sites.len()).collect();
        sites.extend(spare);
        sites.sort_unstable();
        Solution::Sites(sites)
    }
}

/// The columns that are neither empty nor contained in another kept column, as far as a bounded
/// effort shows.
fn undominated(lists: &Lists<u32>, customers: usize) -> Vec<usize> {
    let firsts = Lists::build(lists.len(), |column, first| {
        first.extend(lists.get(column).first().copied())
    });
    let starting_at = firsts.inverse(customers);
    let mut kept: Vec<bool> = (0..lists.len())
        .map(|column| !lists.get(column).is_empty())
        .collect();
    let mut largest_first: Vec<usize> = (0..lists.len()).collect();
    sort_by_integer(&mut largest_first, |&it| -(lists.get(it).len() as i64));
    let (mut last_column, mut effort) = (vec![usize::MAX; customers], 0);
    for large in largest_first {
        if !kept[large] || effort > DOMINANCE_EFFORT * lists.total() {
            continue;
        }
        let rows = lists.get(large);
        for &row in rows {
            last_column[row as usize] = large;
        }
        for &small in rows.iter().flat_map(|&row| starting_at.get(row as usize)) {
            let small = small as usize;
            if small != large && kept[small] {
                let is_shared = |row: &&u32| last_column[**row as usize] == large;
                let shared = lists.get(small).iter().rev().take_while(is_shared).count();
                kept[small] = shared < lists.get(small).len();
                effort += shared;
            }
        }
    }
    (0..lists.len()).filter(|&column| kept[column]).collect()
}
