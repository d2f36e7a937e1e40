//! One race. Its settings run on ever more blocks, and after each step the worse ones leave.

use super::scores::Scores;

/// The blocks of a race's first step. Each later step doubles them.
pub(super) const FIRST_DEPTH: usize = 3;

/// What became of the settings of one race.
#[derive(Debug, Clone, Default)]
pub struct Standings {
    /// All that started, the elites first.
    pub entrants: Vec<usize>,
    /// The blocks that a setting had to run to finish.
    pub blocks: usize,
    /// The runs that it took.
    pub runs: usize,
    /// How many settings failed.
    pub failed: usize,
    /// How many the test found worse than the leader.
    pub beaten: usize,
    /// How many ranked too low for what a step could spend.
    pub outranked: usize,
    /// Those that are left, the best first.
    pub survivors: Vec<usize>,
}

pub(super) struct Race {
    /// The blocks, in the order in which they are run.
    order: Vec<usize>,
    /// How many of them the present step covers.
    depth: usize,
    /// The runs that it should take.
    share: usize,
    /// They stay to the last step, so that a few blocks cannot undo what many have shown.
    elites: Vec<usize>,
    /// Those that have left without failing, the most promising last.
    pub(super) dropped: Vec<usize>,
    pub(super) standings: Standings,
}

/// The depth of the step after one of `depth`, in a race of `blocks`. A small rest joins it.
fn next_depth(depth: usize, blocks: usize) -> usize {
    if 3 * depth > blocks {
        blocks
    } else {
        2 * depth
    }
}

/// The steps of a race of `blocks`, from the one of `depth` on.
pub(super) fn steps_from(mut depth: usize, blocks: usize) -> usize {
    let mut steps = 1;
    while depth < blocks {
        depth = next_depth(depth, blocks);
        steps += 1;
    }
    steps
}

/// How many settings beside the elites always go on, so that the last step has a contest.
pub(super) fn challengers(elites: usize) -> usize {
    if elites == 0 { 2 } else { 1 }
}

impl Race {
    pub(super) fn new(order: Vec<usize>, share: usize, elites: &[usize], others: &[usize]) -> Self {
        let entrants = [elites, others].concat();
        Self {
            standings: Standings {
                survivors: entrants.clone(),
                entrants,
                blocks: order.len(),
                ..Standings::default()
            },
            order,
            depth: FIRST_DEPTH,
            share,
            elites: elites.to_vec(),
            dropped: Vec::new(),
        }
    }

    /// Each setting and block that the present step lacks.
    pub(super) fn wanted(&self, scores: &Scores) -> Vec<(usize, usize)> {
        let mut wanted = Vec::new();
        for &setting in &self.standings.survivors {
            let missing = scores.missing(setting, &self.order[..self.depth]);
            wanted.extend(missing.map(|block| (setting, block)));
        }
        wanted
    }

    pub(super) fn disqualify(&mut self, setting: usize) {
        let standings = &mut self.standings;
        if let Some(place) = standings.survivors.iter().position(|&it| it == setting) {
            standings.survivors.remove(place);
            standings.failed += 1;
        }
    }

    /// Ends a step whose runs are all in, and says whether the race goes on. `budget` is all the
    /// runs that may still be made.
    pub(super) fn end_step(&mut self, scores: &Scores, budget: usize) -> bool {
        let is_last = self.depth == self.order.len();
        let mut ranking = std::mem::take(&mut self.standings.survivors);
        scores.rank(&mut ranking, &self.order[..self.depth]);

        let mut survivors = ranking.clone();
        survivors.retain(|&setting| {
            let is_protected = !is_last && self.elites.contains(&setting);
            is_protected || !scores.is_beaten(setting, ranking[0], &self.order[..self.depth])
        });
        let unbeaten = survivors.len();
        if !is_last {
            self.depth = next_depth(self.depth, self.order.len());
            survivors = self.affordable(&survivors, scores, budget);
        }

        self.standings.beaten += ranking.len() - unbeaten;
        self.standings.outranked += unbeaten - survivors.len();
        ranking.retain(|setting| !survivors.contains(setting));
        self.dropped.extend(ranking.iter().rev());
        self.standings.survivors = survivors;
        !is_last
    }

    /// The best of a ranking that the next step can pay for. The steps share the race's runs
    /// equally, and enough is kept back to take the elites and their challengers to the end.
    fn affordable(&self, ranking: &[usize], scores: &Scores, mut budget: usize) -> Vec<usize> {
        let cost = |setting, depth| scores.missing(setting, &self.order[..depth]).count();
        let steps = steps_from(self.depth, self.order.len());
        let mut allowance = self.share.saturating_sub(self.standings.runs) / steps;
        let (elites, others): (Vec<usize>, Vec<usize>) =
            ranking.iter().partition(|it| self.elites.contains(it));
        let seeded = elites.len() + challengers(elites.len());

        let mut admitted = Vec::new();
        for (place, setting) in elites.into_iter().chain(others).enumerate() {
            let (now, to_the_end) = (cost(setting, self.depth), cost(setting, self.order.len()));
            if place < seeded && to_the_end <= budget {
                budget -= to_the_end;
            } else if place >= seeded && now <= allowance.min(budget) {
                budget -= now;
            } else {
                break;
            }
            allowance = allowance.saturating_sub(now);
            admitted.push(setting);
        }
        admitted
    }
}
