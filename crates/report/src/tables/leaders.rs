//! Who leads on each instance of a results table: by a test, or only by the best value.

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::Analysis;
use crate::document::Cell;
use crate::measures::sample::Known;
use crate::measures::shortfall::{FAILED, PENDING};

/// The instances on which one of the methods beats all the others by its runs, each with that
/// method.
pub(super) fn winners(analysis: &Analysis, methods: &[usize]) -> BTreeSet<(usize, usize)> {
    let mut winners = BTreeSet::new();
    for comparison in analysis.settings_compared() {
        let positions: Option<Vec<usize>> = methods
            .iter()
            .map(|&method| comparison.position(method))
            .collect();
        let Some(positions) = positions.filter(|positions| positions.len() > 1) else {
            continue;
        };
        let mut tests = BTreeMap::new();
        for (at, &instance) in comparison.instances.iter().enumerate() {
            let gap = |position: &usize| comparison.scores[*position].gaps[at];
            let Some(&leader) = positions.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))) else {
                continue;
            };
            let beats = |&other: &usize| {
                let tests = tests
                    .entry((leader, other))
                    .or_insert_with(|| comparison.tests_on_each_instance(leader, other));
                tests[at].is_some_and(|test| test.side() > 0.0)
            };
            if positions
                .iter()
                .filter(|&&other| other != leader)
                .all(beats)
            {
                winners.insert((instance, comparison.scores[leader].method));
            }
        }
    }
    winners
}

/// Puts the best of one instance's values in italics, if it has a rival, and says whether it has. A
/// doubted value takes no part.
pub(super) fn mark_best(known: &Known, mut cells: Vec<(&mut Cell, f64)>) -> bool {
    if cells.len() < 2 {
        return false;
    }
    cells.retain(|(cell, _)| {
        cell.marks
            .chars()
            .all(|mark| matches!(mark, FAILED | PENDING))
    });
    let values = cells.iter().map(|&(_, value)| value);
    let best = values.reduce(|a, b| known.sense.better(a, b));
    for (cell, value) in cells {
        cell.italic = best.is_some_and(|best| known.reaches(value, best));
    }
    true
}
