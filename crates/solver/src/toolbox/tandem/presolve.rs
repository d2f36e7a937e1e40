//! Presolve without a capacity. It leaves no dominated set, no two rows with the same sets, and
//! nothing that an existing site covers.

use std::cell::OnceCell;

use super::{Choice, Limits};
use crate::model::{Lists, Units};
use crate::toolbox::family::{DROPPED, Family, Reach};
use crate::toolbox::set_cover::{MAX_SIZE, Matrix};

/// Where all must be covered, presolve goes on while a round leaves less than this share of the
/// rows and sets.
const SHRUNK: f64 = 0.97;

pub(crate) struct Presolved {
    pub(crate) family: Family,
    /// The number of each set in the family of the map.
    sets: Vec<u32>,
    /// For each set of the map, one here that does as well, or [`DROPPED`].
    heirs: Vec<u32>,
    /// That of each set.
    costs: Option<Vec<Units>>,
    /// The sets of the map that every solution has, and what they cover and cost.
    open: Vec<u32>,
    pub(crate) base: Units,
    spent: Units,
    holders: OnceCell<Lists<u32>>,
    matrix: OnceCell<Matrix>,
    pub(crate) work: u64,
}

impl Presolved {
    /// `costs` has those of the sets of the map, if they matter. Once it is cancelled, it drops no more.
    pub(crate) fn new(
        reach: &Reach,
        costs: Option<&[Units]>,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Self {
        let all: Vec<u32> = reach.family.sets().collect();
        let merged = reach.family.restricted(&all, &reach.existing);
        let mut model = Self {
            family: merged.family,
            heirs: all.clone(),
            sets: all,
            costs: costs.map(<[_]>::to_vec),
            open: reach.existing.clone(),
            base: merged.covered,
            spent: 0,
            holders: OnceCell::new(),
            matrix: OnceCell::new(),
            work: 0,
        };
        model.drop_dominated_sets(is_cancelled);
        model
    }

    /// The model for covering every row. It also drops the rows that others imply, and opens each
    /// set that is alone in holding a row. Its rows all weigh 1, and its base is 0.
    pub(crate) fn for_all_rows(mut self, is_cancelled: &mut dyn FnMut() -> bool) -> Self {
        loop {
            let size = |family: &Family| (family.row_count() + family.set_count()) as f64;
            let (before, holders) = (size(&self.family), self.family.holders());
            self.work += 25 * holders.total() as u64;
            self.family = self.family.without_implied_rows(&holders, is_cancelled);
            let sets = (0..holders.len()).map(|row| holders.get(row));
            let mut needed: Vec<u32> = sets.filter(|it| it.len() == 1).map(|it| it[0]).collect();
            needed.sort_unstable();
            needed.dedup();
            for &set in &needed {
                self.open.push(self.sets[set as usize]);
                self.spent += self.costs.as_ref().map_or(0, |costs| costs[set as usize]);
            }
            let all: Vec<u32> = self.family.sets().collect();
            self.family = self.family.restricted(&all, &needed).family;
            self.drop_dominated_sets(is_cancelled);
            if size(&self.family) >= SHRUNK * before || is_cancelled() {
                self.family.weights.fill(1);
                return Self { base: 0, ..self };
            }
        }
    }

    fn drop_dominated_sets(&mut self, is_cancelled: &mut dyn FnMut() -> bool) {
        let heirs = self.family.heirs(self.costs.as_deref(), is_cancelled);
        let is_kept = |set: &u32| heirs[*set as usize] == *set;
        let kept: Vec<u32> = self.family.sets().filter(is_kept).collect();
        self.work += (200 * heirs.len() + 60 * self.family.spans.total()) as u64;
        self.family = self.family.restricted(&kept, &[]).family;
        for heir in self.heirs.iter_mut().filter(|heir| **heir != DROPPED) {
            let place = kept.binary_search(&heirs[*heir as usize]);
            *heir = place.map_or(DROPPED, |place| place as u32);
        }
        self.sets = kept.iter().map(|&set| self.sets[set as usize]).collect();
        if let Some(costs) = &mut self.costs {
            *costs = kept.iter().map(|&set| costs[set as usize]).collect();
        }
    }

    /// What the open sets leave of limits on the whole map. None if they pass those.
    pub(crate) fn left_of(&self, limits: Limits) -> Option<Limits> {
        let left = Limits {
            picks: limits.picks.checked_sub(self.open.len())?,
            budget: limits.budget.map(|budget| budget - self.spent),
        };
        let is_paid = left.budget.is_none_or(|budget| budget >= 0);
        is_paid.then(|| left.fitted(self.sets.len(), self.costs.as_deref()))
    }

    /// The choice within what is [left](Self::left_of).
    pub(crate) fn choice(&self, left: Limits) -> Choice<'_> {
        Choice::within(&self.family, self.costs.as_deref(), left)
    }

    /// The sets of each row.
    pub(crate) fn holders(&self) -> &Lists<u32> {
        self.holders.get_or_init(|| self.family.holders())
    }

    /// The model with its costs, or with a cost of 1 for each set, and the most that a choice within
    /// what is `left` may cost. None if it is large, or if both limits bind.
    pub(crate) fn matrix(&self, left: Limits) -> Option<(&Matrix, Units)> {
        let (sets, costs) = (self.sets.len(), self.costs.as_deref());
        let affordable = Limits {
            picks: sets,
            ..left
        }
        .fitted(sets, costs)
        .picks;
        let has_one_limit = costs.is_none() || left.picks == affordable;
        let new = || Matrix::new(self.holders(), costs.map_or(vec![1; sets], <[_]>::to_vec));
        let limit = left.budget.unwrap_or(left.picks as Units);
        (has_one_limit && sets.max(self.family.row_count()) <= MAX_SIZE)
            .then(|| (self.matrix.get_or_init(new), limit))
    }

    /// The open sets of the map, and those of it that `chosen` stand for.
    pub(crate) fn restored(&self, chosen: &[u32]) -> Vec<u32> {
        let chosen = chosen.iter().map(|&set| self.sets[set as usize]);
        self.open.iter().copied().chain(chosen).collect()
    }

    /// Sets here that do as well as some of the map.
    pub(crate) fn heirs_of(&self, sets: &[u32]) -> Vec<u32> {
        let mut heirs: Vec<u32> = sets.iter().map(|&set| self.heirs[set as usize]).collect();
        heirs.retain(|&heir| heir != DROPPED);
        heirs.sort_unstable();
        heirs.dedup();
        heirs
    }
}

/// A maximal covering problem after presolve.
pub(crate) struct Plain {
    pub(crate) model: Presolved,
    left: Limits,
}

impl Plain {
    /// The existing sites must be within the `limits`.
    pub(crate) fn new(reach: &Reach, costs: Option<&[Units]>, limits: Limits) -> Self {
        let model = Presolved::new(reach, costs, &mut || false);
        Self {
            left: model.left_of(limits).unwrap_or(Limits::of(0)),
            model,
        }
    }

    pub(crate) fn choice(&self) -> Choice<'_> {
        self.model.choice(self.left)
    }
}
