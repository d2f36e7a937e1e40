//! The mean gap of each algorithm with each allocation.

use super::comparison::{gap_note, winner_note};
use crate::analysis::Analysis;
use crate::document::{Cell, Column, Table};
use crate::stats::{mean, snap};
use crate::study::Study;
use crate::text::{count, distinct};

/// The mean gap of each variant with each allocation, over the instances that all of them ran.
pub(crate) struct AllocationGrid {
    pub allocations: Vec<String>,
    pub rows: Vec<(String, Vec<Cell>)>,
    pub instances: usize,
}

impl AllocationGrid {
    /// `None` unless the experiment varies the allocation.
    pub(crate) fn of(analysis: &Analysis) -> Option<Self> {
        let study = analysis.study;
        let all = analysis.instances.iter().copied();
        let gap = |instance: usize, method: usize| study.mean_gap(instance, method);
        let methods: Vec<_> = analysis
            .selection
            .methods(&study.design)
            .into_iter()
            .map(|method| (method, &study.design.methods[method]))
            .filter(|(_, it)| it.allocation.is_some())
            .collect();
        let started: Vec<usize> = methods
            .iter()
            .map(|it| it.0)
            .filter(|&it| all.clone().any(|on| gap(on, it).is_some()))
            .collect();
        let shared: Vec<usize> = all
            .filter(|&instance| started.iter().all(|&it| gap(instance, it).is_some()))
            .collect();
        if started.is_empty() || shared.is_empty() {
            return None;
        }
        let compared = analysis
            .settings_compared()
            .into_iter()
            .filter(|comparison| comparison.instances == shared);
        let winners: Vec<usize> = compared
            .filter_map(|it| Some(it.scores[it.winner()?].method))
            .collect();
        let cell = |method: usize| {
            let gaps: Vec<f64> = shared
                .iter()
                .filter_map(|&instance| gap(instance, method))
                .collect();
            Cell::number(mean(&gaps).map(snap), 3)
                .bold_if(winners.contains(&method))
                .lacking(study.shortfall(method))
        };
        let allocations = distinct(
            methods
                .iter()
                .filter_map(|(_, method)| method.allocation.clone()),
        );
        let rows = distinct(methods.iter().map(|(_, method)| method.variant()))
            .into_iter()
            .map(|variant| {
                let find = |allocation| {
                    methods.iter().find(|(_, it)| {
                        it.variant() == variant && it.allocation.as_ref() == Some(allocation)
                    })
                };
                let cells = allocations
                    .iter()
                    .map(|it| find(it).map_or(Cell::number(None, 0), |(method, _)| cell(*method)))
                    .collect();
                (variant, cells)
            });
        Some(AllocationGrid {
            rows: rows.collect(),
            allocations,
            instances: shared.len(),
        })
    }

    pub(super) fn table(self, study: &Study) -> Table {
        let any_bold = self
            .rows
            .iter()
            .flat_map(|row| &row.1)
            .any(|cell| cell.bold);
        let rows = self
            .rows
            .iter()
            .map(|(variant, cells)| [&[Cell::text(variant)][..], cells].concat());
        Table {
            caption: format!(
                "Mean gap (%) of each algorithm with each allocation, on {}",
                count(self.instances, "instance")
            ),
            columns: [Column::text("Algorithm")]
                .into_iter()
                .chain(
                    self.allocations
                        .iter()
                        .map(|it| Column::number(it).keyed(it)),
                )
                .collect(),
            keys: 1,
            rows: rows.collect(),
            notes: [gap_note(study)]
                .into_iter()
                .chain(any_bold.then(|| winner_note(study, "mean gap")))
                .collect(),
            ..Table::default()
        }
    }
}
