//! The limits of an experiment. Each is checked by counting, before the grid is expanded or any
//! instance is read.

use crate::Error;
use crate::yaml::Node;

/// The most combinations of one entry, and the most instances or variants of an experiment.
pub(super) const MAX_COMBINATIONS: usize = 100_000;
pub(super) const MAX_SEEDS: u64 = 1_000_000;
const MAX_JOBS: usize = 20_000_000;
const MAX_CELLS: usize = 1_000_000;
/// The most values in all the variants, or in all the instances, and in all the cells.
const MAX_VALUES: usize = 2_000_000;
pub(super) const MAX_CELL_VALUES: usize = 10_000_000;
/// The most pairs of an instance and a pattern of an algorithm's `instances`.
pub(super) const MAX_MATCHES: usize = 10_000_000;

/// A number of variants or instances, and the values in all of them.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Extent {
    pub(super) count: usize,
    pub(super) values: usize,
}

impl Extent {
    /// `count` of them with `values` each.
    pub(super) fn of(count: usize, values: usize) -> Self {
        Self {
            count,
            values: count.saturating_mul(values),
        }
    }

    /// Adds what `node` gives. `things` names what is counted.
    pub(super) fn add(&mut self, more: Self, node: &Node, things: &str) -> Result<(), Error> {
        self.count = self.count.saturating_add(more.count);
        self.values = self.values.saturating_add(more.values);
        if self.count > MAX_COMBINATIONS {
            return Err(node.error(format!(
                "there are more {things} than the limit of {MAX_COMBINATIONS}"
            )));
        }
        if self.values > MAX_VALUES {
            return Err(node.error(format!(
                "the {things} together hold more than the limit of {MAX_VALUES} values"
            )));
        }
        Ok(())
    }
}

pub(super) fn check_size(node: &Node, cells: usize, jobs: usize) -> Result<(), Error> {
    if cells > MAX_CELLS || jobs > MAX_JOBS {
        return Err(node.error(format!(
            "the grid is past the limit of {MAX_JOBS} jobs or {MAX_CELLS} pairs of an instance and \
             a configuration; split the experiment"
        )));
    }
    Ok(())
}
