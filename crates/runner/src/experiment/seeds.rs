//! The `seeds:` key.

use std::cell::OnceCell;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::limits::MAX_SEEDS;
use super::ranges::whole_range;
use crate::Error;
use crate::yaml::Node;

/// Seeds that are counted at once, and listed only when they are needed.
pub(super) struct Seeds {
    ranges: Vec<RangeInclusive<u64>>,
    pub(super) count: usize,
    listed: OnceCell<Arc<[u64]>>,
}

impl Seeds {
    /// The seeds 1 to `last`.
    pub(super) fn up_to(last: u64) -> Self {
        Self {
            ranges: vec![1..=last],
            count: last as usize,
            listed: OnceCell::new(),
        }
    }

    /// A count `n` for the seeds 1 to `n`, a range, or a list of seeds and ranges.
    pub(super) fn read(node: &Node) -> Result<Self, Error> {
        let too_many = || {
            node.error(format!(
                "the number of seeds must be from 1 to the limit of {MAX_SEEDS}"
            ))
        };
        if !node.is_list() && !node.text()?.contains("..") {
            return Some(node.count()?)
                .filter(|n| (1..=MAX_SEEDS).contains(n))
                .map(Self::up_to)
                .ok_or_else(too_many);
        }
        let items = node.axis()?;
        let ranges: Vec<_> = items
            .iter()
            .map(|item| item.read(whole_range))
            .collect::<Result<_, _>>()?;
        let count: u64 = ranges
            .iter()
            .map(|range| range.end() - range.start() + 1)
            .sum();
        if count > MAX_SEEDS {
            return Err(too_many());
        }
        let mut order: Vec<usize> = (0..ranges.len()).collect();
        order.sort_by_key(|&at| ranges[at].start());
        if let Some(&[lower, upper]) = order
            .array_windows()
            .find(|&&[a, b]| ranges[b].start() <= ranges[a].end())
        {
            return Err(items[lower.max(upper)]
                .error(format!("the seed {} is repeated", ranges[upper].start())));
        }
        Ok(Self {
            ranges,
            count: count as usize,
            listed: OnceCell::new(),
        })
    }

    pub(super) fn list(&self) -> Arc<[u64]> {
        self.listed
            .get_or_init(|| self.ranges.iter().cloned().flatten().collect())
            .clone()
    }
}
