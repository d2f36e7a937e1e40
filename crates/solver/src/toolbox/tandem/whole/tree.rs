//! Branch and bound under a capacity, with each row served whole. It decides how many sets a
//! district gets where that is in doubt, then the sets, and last which of them serves a row.

use serde::{Deserialize, Serialize};

use super::assignment::Assignment;
use super::descent::{Descent, Finding};
use super::districts::{self, District};
use super::pricing::{Decisions, Quota};
use crate::model::Units;
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::Choice;
use crate::toolbox::tandem::bound::certificate::{Certificate, Fixing};
use crate::toolbox::tandem::bound::frontier::Frontier;

/// A node is divided once this many more epochs like its last would not close its gap.
struct Patience {
    horizon: f64,
    least_epochs: u32,
    most_epochs: u32,
}

/// The root is patient, since every node starts from its prices.
const ROOT_PATIENCE: Patience = Patience {
    horizon: 100.0,
    least_epochs: 10,
    most_epochs: 100,
};
const CHILD_PATIENCE: Patience = Patience {
    horizon: 4.0,
    least_epochs: 3,
    most_epochs: 12,
};
/// One node in this many has its rows given out, and so has each one whose sets are all decided.
const NODES_PER_ROUNDING: u64 = 4;
const MAX_QUOTAS: usize = 30;

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Node {
    decisions: Decisions,
    descent: Descent,
    epochs: u32,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct WholeTree {
    /// The node under work, with its bound.
    active: Option<(Node, Units)>,
    frontier: Frontier<Node>,
    /// The bound at which the root was divided.
    pub(crate) root_bound: Option<Units>,
    /// That of each set, when the root was divided.
    pub(crate) root_usage: Vec<f32>,
    pub(crate) work: u64,
    nodes: u64,
}

impl WholeTree {
    /// Goes on from `prices`, one for each row, and from the `rate` of a budget.
    pub(crate) fn new(choice: Choice, prices: Vec<f32>, rate: f32, bound: Units) -> Self {
        let free = choice
            .family
            .sets()
            .filter(|set| choice.open.binary_search(set).is_err());
        let decisions = Decisions {
            sets: choice.open.iter().copied().chain(free).collect(),
            open: choice.open.len(),
            ..Decisions::default()
        };
        let descent = Descent::new(prices, rate, choice.family.set_count());
        Self {
            active: Some((
                Node {
                    decisions,
                    descent,
                    epochs: 0,
                },
                bound,
            )),
            frontier: Frontier::new(),
            root_bound: None,
            root_usage: Vec::new(),
            work: 0,
            nodes: 0,
        }
    }

    /// No solution that beats the incumbent serves more. None if there is no such solution.
    pub(crate) fn bound(&self) -> Option<Units> {
        let active = self.active.as_ref().map(|active| active.1);
        active.max(self.frontier.bound())
    }

    /// Whether it has no memory left to grow in.
    pub(crate) fn is_full(&self) -> bool {
        self.frontier.is_full()
    }

    /// One epoch on one node. It returns a solution if it finds one above `incumbent`.
    pub(crate) fn step(
        &mut self,
        choice: Choice,
        incumbent: Units,
        rng: &mut Rng,
        is_cancelled: &mut dyn FnMut() -> bool,
    ) -> Option<Assignment> {
        let (mut node, bound) = self
            .active
            .take()
            .or_else(|| self.frontier.pop(incumbent))?;
        let finding = node
            .descent
            .advance(choice, &node.decisions, incumbent, is_cancelled);
        self.work += finding.work;
        node.epochs += 1;
        let bound = bound.min(finding.certificate.bound());
        if bound <= incumbent {
            return None;
        }
        let is_root = self.root_bound.is_none();
        let gap = finding.certificate.value() - (incumbent + 1) as f64;
        let patience = if is_root {
            ROOT_PATIENCE
        } else {
            CHILD_PATIENCE
        };
        let is_settled = node.epochs >= patience.most_epochs
            || node.epochs >= patience.least_epochs && finding.progress * patience.horizon <= gap;
        if is_root {
            self.root_usage.clone_from(&node.descent.usage);
        }
        if !node.fix(choice, &finding.certificate, incumbent) {
            return None;
        }
        if !is_settled {
            self.active = Some((node, bound));
            return None;
        }
        self.root_bound.get_or_insert(bound);
        let found = self.divide(choice, node, bound, finding, rng);
        (found.served() > incumbent).then_some(found)
    }

    /// Returns a solution of the node, which is its best if it has no children.
    fn divide(
        &mut self,
        choice: Choice,
        node: Node,
        bound: Units,
        finding: Finding,
        rng: &mut Rng,
    ) -> Assignment {
        self.nodes += 1;
        let mut found = node.rounded(choice);
        let children = node.children(choice, finding, &mut self.work);
        if node.decisions.sets.len() == node.decisions.open || self.nodes % NODES_PER_ROUNDING == 1
        {
            self.work += found.improve(choice, bound, 2, rng);
        }
        for child in children.into_iter().flatten() {
            let size = child.descent.size() + child.decisions.sets.len();
            self.frontier.push(child, bound, size);
        }
        found
    }
}

impl Node {
    /// Reduced-cost fixing. False if the node has no solution above `incumbent`.
    fn fix(&mut self, choice: Choice, certificate: &Certificate, incumbent: Units) -> bool {
        let Decisions { sets, open, .. } = &mut self.decisions;
        let mut free = Vec::new();
        for (set, place) in sets.split_off(*open).into_iter().zip(*open as u32..) {
            match certificate.fixing(place, incumbent) {
                Fixing::Free => free.push(set),
                Fixing::Open => sets.push(set),
                Fixing::Closed => {}
            }
        }
        *open = sets.len();
        sets.extend(free);
        self.tidy(choice)
    }

    /// Decides the free sets where all must be taken, or none can. False if the open ones are too
    /// many or too dear.
    fn tidy(&mut self, choice: Choice) -> bool {
        let Decisions { sets, open, .. } = &mut self.decisions;
        let (left, free) = (choice.left_after(&sets[..*open]), sets.split_off(*open));
        sets.extend(free.into_iter().filter(|&set| choice.cost(set) <= left));
        if *open == choice.picks {
            sets.truncate(*open);
        } else if sets.len() <= choice.picks && choice.left_after(sets) >= 0 {
            *open = sets.len();
        }
        *open <= choice.picks && left >= 0
    }

    /// The open sets and those most in use, with the forced rows.
    fn rounded(&self, choice: Choice) -> Assignment {
        let mut sets = self.decisions.sets.clone();
        let usage = |set: &u32| self.descent.usage[*set as usize];
        sets[self.decisions.open..].sort_by(|a, b| usage(b).total_cmp(&usage(a)));
        let sets = choice.first_fit(sets.into_iter());
        let mut assignment = Assignment::empty(choice.family, sets);
        for &(row, set) in &self.decisions.forced {
            let slot = assignment
                .sets
                .iter()
                .take_while(|&&other| other != set)
                .count();
            assignment.give(choice.family, row as usize, slot as u32);
        }
        assignment
    }

    /// Two nodes that hold a best solution of this one, the more promising last. None if the forced
    /// rows are all that can be served.
    fn children(&self, choice: Choice, finding: Finding, work: &mut u64) -> Option<[Self; 2]> {
        let mut with = Self {
            epochs: 0,
            ..self.clone()
        };
        with.descent.restart();
        let mut without = with.clone();
        let open = self.decisions.open;
        if let Some(District { sets, usage }) = self.doubtful_district(choice, work) {
            let count = usage as i64;
            for (child, count, sign) in [(&mut without, count, -1), (&mut with, count + 1, 1)] {
                let sets = sets.clone();
                child.decisions.quotas.push(Quota { sets, count, sign });
                child.descent.add_quota();
            }
        } else if let Some(place) = self.doubtful_set(choice) {
            let (set, rest) = (
                self.decisions.sets[place],
                without.decisions.sets.split_off(open),
            );
            let kept = rest
                .into_iter()
                .filter(|&other| !self.can_replace(choice, set, other));
            without.decisions.sets.extend(kept);
            with.decisions.sets.swap(open, place);
            with.decisions.open += 1;
            with.tidy(choice);
            without.tidy(choice);
        } else {
            let pair = self.doubtful_pair(choice, finding)?;
            without.decisions.barred.push(pair);
            with.decisions.forced.push(pair);
        }
        Some([without, with])
    }

    /// Whether a solution of this node is still one, and no worse, with `wide` in place of
    /// `narrow`.
    fn can_replace(&self, choice: Choice, wide: u32, narrow: u32) -> bool {
        let counts_alike = |quota: &Quota| {
            let [wide, narrow] = [wide, narrow].map(|set| quota.sets.binary_search(&set).is_ok());
            wide == narrow
        };
        choice.can_replace(wide, narrow) && self.decisions.quotas.iter().all(counts_alike)
    }

    fn doubtful_district(&self, choice: Choice, work: &mut u64) -> Option<District> {
        let Decisions {
            sets, open, quotas, ..
        } = &self.decisions;
        // Under a budget no solution need use every pick, on which a quota's proof rests.
        if choice.budget.is_some() || *open == sets.len() || quotas.len() == MAX_QUOTAS {
            return None;
        }
        let (district, own_work) =
            districts::most_doubtful(choice.family, sets, &self.descent.usage);
        *work += own_work;
        district.filter(|district| quotas.iter().all(|quota| quota.sets != district.sets))
    }

    /// The place of a free set whose usage is far from whole, or of the heaviest that contains it.
    fn doubtful_set(&self, choice: Choice) -> Option<usize> {
        let (family, sets) = (choice.family, &self.decisions.sets);
        let weights = family.set_weights();
        let weight = |place: usize| weights[sets[place] as usize];
        let appeal = |place: usize| {
            let usage = f64::from(self.descent.usage[sets[place] as usize]);
            let load = weight(place).min(choice.room(sets[place])).max(1);
            (usage * (1.0 - usage).abs() + 1e-3 * usage + 1e-9) * load as f64
        };
        let free = self.decisions.open..sets.len();
        let most = free
            .clone()
            .max_by(|&a, &b| appeal(a).total_cmp(&appeal(b)))?;
        let wider = free.filter(|&place| choice.can_replace(sets[place], sets[most]));
        wider.max_by_key(|&place| weight(place))
    }

    /// A heavy row with an open set that has served it in some relaxed solutions and not in others.
    fn doubtful_pair(&self, choice: Choice, mut finding: Finding) -> Option<(u32, u32)> {
        let (family, decisions) = (choice.family, &self.decisions);
        finding.pairs.sort_unstable();
        let appeal = |pair: &(u32, u32)| {
            let count = finding.pairs.partition_point(|other| other <= pair)
                - finding.pairs.partition_point(|other| other < pair);
            let share = count as f64 / f64::from(Descent::STEPS);
            (share * (1.0 - share) + 1e-2 * share + 1e-4) * family.weights[pair.0 as usize] as f64
        };
        let mut pairs = Vec::new();
        for &set in &decisions.sets {
            let room = decisions.room(choice, set);
            let is_undecided = |&(row, _): &(u32, u32)| {
                family.weights[row as usize] <= room
                    && !decisions.barred.contains(&(row, set))
                    && decisions.forced.iter().all(|forced| forced.0 != row)
            };
            pairs.extend(
                family
                    .rows_of(set)
                    .map(|row| (row as u32, set))
                    .filter(is_undecided),
            );
        }
        let rated = pairs.into_iter().map(|pair| (appeal(&pair), pair));
        rated
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|rated| rated.1)
    }
}
