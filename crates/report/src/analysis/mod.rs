//! Works out everything that a report concludes, once for its finding, tables and plots.
//!
//! `compare` tests the methods against each other, `budget` does so at smaller budgets, and
//! `effects` tests the factors. `agreement` and `published_solutions` check the published results.

pub(crate) mod agreement;
pub(crate) mod budget;
pub(crate) mod compare;
pub(crate) mod effects;
pub(crate) mod published_solutions;

use self::agreement::Agreement;
use self::budget::Sweep;
use self::compare::{Comparison, Score};
use self::effects::Effects;
use crate::settings::{Selection, Settings};
use crate::stats::Estimate;
use crate::study::Study;

pub(crate) struct Analysis<'a> {
    pub study: &'a Study<'a>,
    pub settings: &'a Settings,
    pub selection: &'a Selection,
    /// The selected instances, ascending.
    pub instances: Vec<usize>,
    /// The pools, and then each group.
    pub comparisons: Vec<Comparison<'a>>,
    /// The same again for each value of the tag that the report is broken down by.
    pub parts: Vec<Comparison<'a>>,
    pub sweeps: Vec<Sweep<'a>>,
    /// The effects among the selected algorithms, or else the effects of the first table that asks
    /// for them.
    pub effects: Option<Effects<'a>>,
    /// The agreement of each method that a table shows beside its published means.
    pub agreements: Vec<Agreement>,
}

/// Two rivals in one comparison.
pub(crate) struct Duel<'a> {
    pub comparison: &'a Comparison<'a>,
    pub first: &'a Score<'a>,
    pub second: &'a Score<'a>,
    /// Of the first over the second.
    pub gain: Estimate,
}

impl<'a> Duel<'a> {
    /// Of the scores at two positions.
    pub(crate) fn of(comparison: &'a Comparison<'a>, first: usize, second: usize) -> Self {
        Duel {
            comparison,
            first: &comparison.scores[first],
            second: &comparison.scores[second],
            gain: comparison.gain(first, second),
        }
    }
}

impl<'a> Analysis<'a> {
    pub(crate) fn of(study: &'a Study, settings: &'a Settings) -> Self {
        Self::of_selection(study, settings, Selection::EVERYTHING)
    }

    /// The analysis of a part of the experiment, as if that part were all of it, but with the best
    /// known values of the whole. `None` if the part is the whole.
    pub(crate) fn narrowed(&self, selection: &'a Selection) -> Option<Self> {
        (!selection.is_everything())
            .then(|| Self::of_selection(self.study, self.settings, selection))
    }

    fn of_selection(study: &'a Study, settings: &'a Settings, selection: &'a Selection) -> Self {
        let instances = selection.instances(study.plan);
        let compare = |group, instances: &[usize]| {
            Comparison::new(study, group, instances, settings, selection)
        };
        let (mut comparisons, mut parts) = (Vec::new(), Vec::new());
        for group in study.design.pools.iter().chain(&study.design.groups) {
            let mut members = group.instances.clone();
            members.retain(|it| instances.binary_search(it).is_ok());
            comparisons.extend(compare(group, &members));
            let Some(tag) = &settings.breakdown else {
                continue;
            };
            let by_tag = study.by_tag(tag, &members);
            // A selection of one value has nothing to break down.
            if by_tag.len() < 2 && !selection.is_everything() {
                continue;
            }
            for (value, instances) in by_tag {
                let Some(mut part) = compare(group, &instances) else {
                    continue;
                };
                part.part = Some(value);
                // A part has few instances. Testing it under every allocation too would leave no
                // power for the pool.
                part.pairs.retain(|_| !group.in_pool);
                parts.push(part);
            }
        }
        compare::correct(&mut comparisons);
        compare::correct(&mut parts);
        let of_tables = settings.tables.iter().map(|table| &table.selection);
        let with_factors = [selection]
            .into_iter()
            .chain(of_tables)
            .find(|it| it.factorial.is_some());
        let effects = with_factors.and_then(|owner| {
            let mut members = instances.clone();
            members.retain(|&it| owner.filter.admits(&study.plan.instances[it]));
            Effects::of(
                study,
                owner.factorial.as_ref()?,
                &members,
                settings.breakdown.as_deref(),
            )
        });
        let agreements = selection
            .methods(&study.design)
            .into_iter()
            .filter(|&method| settings.is_beside_published(&study.design, method))
            .filter_map(|method| Agreement::of(study, method, &instances))
            .collect();
        let mut analysis = Analysis {
            study,
            settings,
            selection,
            instances,
            comparisons,
            parts,
            sweeps: Vec::new(),
            effects,
            agreements,
        };
        analysis.sweeps = budget::sweeps(study, &analysis.budget_pairs());
        analysis
    }

    /// The comparison of each group, without the pools.
    pub(crate) fn settings_compared(&self) -> Vec<&Comparison<'a>> {
        self.comparisons
            .iter()
            .filter(|comparison| !comparison.group.is_pool)
            .collect()
    }

    /// The pair that the verdict is about: the first of the first comparison that has one. An
    /// ablation has none.
    pub(crate) fn lead(&self) -> Option<Duel<'_>> {
        self.comparisons
            .iter()
            .find_map(|comparison| self.first_duel(comparison))
    }

    pub(crate) fn first_duel<'b>(&self, comparison: &'b Comparison) -> Option<Duel<'b>> {
        let pair = comparison
            .pairs
            .first()
            .filter(|pair| pair.change.is_none())?;
        let (first, second) = comparison.sides(pair);
        Some(Duel {
            comparison,
            first,
            second,
            gain: pair.gain.clone(),
        })
    }

    /// The two algorithms of a duel in another comparison, if they meet there.
    pub(crate) fn rematch<'b>(&self, duel: &Duel, comparison: &'b Comparison) -> Option<Duel<'b>> {
        let position = |of: &Score| {
            comparison
                .scores
                .iter()
                .position(|score| self.study.short(score.method) == self.study.short(of.method))
        };
        let (first, second) = (position(duel.first)?, position(duel.second)?);
        Some(Duel::of(comparison, first, second))
    }

    /// The leading pair in each leading group where it meets.
    fn budget_pairs(&self) -> Vec<budget::Request> {
        let Some(lead) = self.lead() else {
            return Vec::new();
        };
        let mut requests = Vec::new();
        for (position, group) in self.study.design.leading_groups().enumerate() {
            let comparison = self
                .comparisons
                .iter()
                .find(|comparison| std::ptr::eq(comparison.group, group));
            if let Some(duel) = comparison.and_then(|comparison| self.rematch(&lead, comparison)) {
                let (rivals, instances) = (
                    [duel.first.rival, duel.second.rival],
                    duel.comparison.instances.clone(),
                );
                requests.push(budget::Request {
                    group: position,
                    rivals,
                    instances,
                });
            }
        }
        requests
    }
}
