//! The rules on which columns may open together, beyond their number and their cost.
//!
//! A separation makes pairs of columns *conflict*: at most one of the two may open. Relocation asks
//! that at least some of the existing columns open. No existing column conflicts with another.

use std::sync::Arc;

use super::DROPPED;
use super::spans::{Span, list_spans, renumbered, spans_hold};
use crate::model::{Covering, Lists, Site, hilbert_order};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SiteRules {
    /// For each column, the columns that conflict with it.
    conflicts: Lists<Span>,
    /// The columns of the existing sites that may close, in ascending order, and how many of them
    /// must open.
    pub(crate) existing: Vec<u32>,
    pub(crate) fewest_existing: usize,
    /// Whether a solution opens exactly `p` columns. Without rules that is the same as at most `p`,
    /// since any columns can make up the number. Under rules they cannot.
    pub(crate) is_exact: bool,
    /// Where columns conflict and exactly `p` must open, some `p` columns that keep the rules.
    pub(crate) known_solution: Vec<u32>,
}

impl SiteRules {
    pub(crate) fn has_conflicts(&self) -> bool {
        self.conflicts.total() > 0
    }

    #[inline]
    pub(crate) fn conflict_spans(&self, column: u32) -> &[Span] {
        self.conflicts.get(column as usize)
    }

    pub(crate) fn conflicts_of(&self, column: u32) -> impl Iterator<Item = usize> {
        self.conflict_spans(column)
            .iter()
            .flat_map(|span| span.rows())
    }

    pub(crate) fn conflict(&self, a: u32, b: u32) -> bool {
        spans_hold(self.conflict_spans(a), b)
    }

    #[inline]
    pub(crate) fn is_existing(&self, column: u32) -> bool {
        self.existing.binary_search(&column).is_ok()
    }

    pub(crate) fn count_existing(&self, columns: impl Iterator<Item = u32>) -> usize {
        columns.filter(|&column| self.is_existing(column)).count()
    }

    /// Whether any two of `columns` conflict.
    pub(crate) fn any_conflict(&self, columns: &[u32]) -> bool {
        let mut sorted = columns.to_vec();
        sorted.sort_unstable();
        let holds_any = |span: &Span| {
            let next = sorted.partition_point(|&column| column < span.start);
            sorted.get(next).is_some_and(|&column| column < span.end)
        };
        let mut spans = columns.iter().flat_map(|&it| self.conflict_spans(it));
        spans.any(holds_any)
    }

    /// The rules on the `kept` columns, which are in ascending order, once the `open` columns have
    /// opened. No kept column may conflict with an open one.
    pub(crate) fn restricted(&self, kept: &[u32], open: &[u32]) -> Self {
        let mut kept_before = vec![0; self.conflicts.len() + 1];
        for &column in kept {
            kept_before[column as usize + 1] = 1;
        }
        for column in 1..kept_before.len() {
            kept_before[column] += kept_before[column - 1];
        }
        let among_kept = |columns: &[u32]| {
            let place = |column| kept.binary_search(column).ok().map(|at| at as u32);
            columns.iter().filter_map(place).collect()
        };
        let opened = self.count_existing(open.iter().copied());
        Self {
            conflicts: renumbered(&self.conflicts, kept, &kept_before),
            existing: among_kept(&self.existing),
            fewest_existing: self.fewest_existing.saturating_sub(opened),
            is_exact: self.is_exact,
            known_solution: among_kept(&self.known_solution),
        }
    }

    /// Rules on `count` columns, of which at most `p` open. Some solution keeps them unless they
    /// are exact.
    #[cfg(test)]
    pub(crate) fn random(rng: &mut crate::util::Rng, count: usize, p: usize) -> Self {
        let (density, existing_share) = (rng.pick(&[0.0, 0.15, 0.4]), rng.pick(&[0.0, 0.3]));
        let existing: Vec<u32> = (0..count as u32)
            .filter(|_| rng.chance(existing_share))
            .collect();
        let draws: Vec<bool> = (0..count * count).map(|_| rng.chance(density)).collect();
        let conflict = |a: u32, b: u32| {
            let are_existing = existing.contains(&a) && existing.contains(&b);
            a != b && !are_existing && draws[a.min(b) as usize * count + a.max(b) as usize]
        };
        let others = |column: usize, rows: &mut Vec<u32>| {
            rows.extend((0..count as u32).filter(|&other| conflict(column as u32, other)));
        };
        Self {
            conflicts: list_spans(count, count, others),
            fewest_existing: rng.below(existing.len().min(p) + 1),
            existing,
            is_exact: rng.chance(0.5),
            known_solution: Vec::new(),
        }
    }
}

/// The columns of a problem's cover matrices. They are the same at every radius.
#[derive(Clone)]
pub(crate) struct SiteColumns {
    /// The site of each column, in an order that keeps neighbours close together. A site that is
    /// too close to a fixed site can never open, and has no column.
    pub(crate) sites: Vec<Site>,
    pub(crate) rules: Option<Arc<SiteRules>>,
}

impl SiteColumns {
    /// The columns of a `problem` in which fewer than `p` sites may open.
    pub(crate) fn at_most(problem: &Covering) -> Self {
        let (territory, attributes) = (problem.territory(), &problem.attributes);
        let order = match territory.sites().points() {
            Some(points) => hilbert_order(points),
            None => (0..territory.site_count()).collect(),
        };
        let mut sites: Vec<Site> = order.into_iter().map(Site::new).collect();
        if attributes.separation.is_none() && attributes.relocations.is_none() {
            return Self { sites, rules: None };
        }
        let too_close = problem.too_close();
        let is_fixed = |site: &Site| problem.fixed_sites().binary_search(site).is_ok();
        sites.retain(|site| !too_close.get(site.index()).iter().any(is_fixed));
        let mut column_of = vec![DROPPED; territory.site_count()];
        for (site, column) in sites.iter().zip(0..) {
            column_of[site.index()] = column;
        }
        let conflicts = list_spans(sites.len(), sites.len(), |column, others| {
            let near = too_close.get(sites[column].index()).iter();
            others.extend(
                near.map(|it| column_of[it.index()])
                    .filter(|&it| it != DROPPED),
            );
        });
        let may_close = |&column: &u32| {
            attributes.relocations.is_some() && territory.is_existing(sites[column as usize])
        };
        let rules = SiteRules {
            conflicts,
            existing: (0..sites.len() as u32).filter(may_close).collect(),
            fewest_existing: attributes.fewest_existing(territory) - problem.fixed_sites().len(),
            is_exact: false,
            known_solution: Vec::new(),
        };
        Self {
            sites,
            rules: Some(Arc::new(rules)),
        }
    }

    /// These columns for a problem that opens exactly `p` sites, such as the `known_solution`.
    pub(crate) fn exactly(mut self, known_solution: Vec<u32>) -> Self {
        if let Some(rules) = self.rules.as_mut().map(Arc::make_mut) {
            (rules.is_exact, rules.known_solution) = (true, known_solution);
        }
        self
    }

    /// The columns of `sites`, which must be in ascending order.
    pub(crate) fn columns_of(&self, sites: &[Site]) -> Vec<u32> {
        let is_listed = |&column: &u32| sites.binary_search(&self.sites[column as usize]).is_ok();
        (0..self.sites.len() as u32).filter(is_listed).collect()
    }
}
