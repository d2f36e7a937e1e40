//! `bco`: the constructive bee colony of Dimitrijević, Šelmić, Teodorović and Simić, section 4.
//!
//! An iteration builds one selection for each bee, and each is an evaluation. Wherever a formula of
//! the paper would divide by zero because its values tie, they count as equally good.

use serde::{Deserialize, Serialize};

use super::AntiCovering;
use super::graph::{Graph, Partial, marked};
use crate::engine::{Parameters, Run, Search, Step, Stop};
use crate::error::{Error, require};
use crate::util::Rng;

/// With no limit given, a run ends when the iterations since its last improvement have cost
/// `PATIENCE_EFFORT`, or number `MAX_PATIENCE`.
const PATIENCE_EFFORT: u64 = 100_000_000;
const MAX_PATIENCE: u64 = 10_000;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct BcoParams {
    bees: usize,
    stake_weight: f64,
}

impl Default for BcoParams {
    fn default() -> Self {
        Self {
            bees: 2,
            stake_weight: 0.75,
        }
    }
}

impl Parameters for BcoParams {
    const HELP: &'static [(&'static str, &'static str)] = &[
        (
            "bees",
            "number of bees, each of which builds one solution per iteration",
        ),
        (
            "stake_weight",
            "TOPSIS weight, from 0 to 1, of the criterion that a site rules out little weight; the \
             other criterion, the site's own share of that weight, gets the remainder",
        ),
    ];

    fn validate(&self) -> Result<(), Error> {
        require!(
            (1..=1000).contains(&self.bees),
            "there are from 1 to 1000 bees"
        );
        require!(
            (0.0..=1.0).contains(&self.stake_weight),
            "it is a share from 0 to 1"
        );
        Ok(())
    }
}

/// The colony has no state, because every iteration starts afresh.
#[derive(Serialize, Deserialize)]
pub(crate) struct NoMemory {}

pub(crate) struct Bco {
    graph: Graph,
    empty: Partial,
    params: BcoParams,
}

impl Search for Bco {
    type Data = AntiCovering;
    type Params = BcoParams;
    type State = NoMemory;

    const REVISION: u32 = 1;

    /// The paper names no stop rule. An iteration costs about the square of the number of sites, so
    /// larger instances get fewer iterations.
    fn own_stop(problem: &AntiCovering) -> Stop {
        let sites = problem.territory().site_count() as u64;
        Stop::after_stalling((PATIENCE_EFFORT / (sites * sites)).clamp(1, MAX_PATIENCE))
    }

    fn prepare(problem: &AntiCovering, params: BcoParams) -> Result<Self, Error> {
        let graph = Graph::new(problem);
        Ok(Self {
            empty: Partial::new(&graph),
            graph,
            params,
        })
    }

    fn start(&mut self, _: &mut Run) -> NoMemory {
        NoMemory {}
    }

    fn step(&mut self, _: &mut NoMemory, run: &mut Run) -> Step {
        let mut bees = vec![self.empty.clone(); self.params.bees];
        let mut finished = Vec::new();
        for pass in 1.. {
            if run.is_out_of_time() || !self.forward_pass(&mut bees, &mut finished, run.rng()) {
                break;
            }
            self.backward_pass(&mut bees, pass, run.rng());
        }
        if run.spend(bees.len() as u64) {
            for chosen in finished.iter().chain(bees.iter().map(|bee| &bee.chosen)) {
                run.offer(self.graph.score(chosen), || self.graph.solution(chosen));
            }
        }
        Step::Continue
    }
}

impl Bco {
    /// Each bee that has a free site adds one to its selection (eq. 7). Returns whether any bee
    /// did.
    fn forward_pass(
        &self,
        bees: &mut [Partial],
        finished: &mut Vec<Vec<u32>>,
        rng: &mut Rng,
    ) -> bool {
        let mut moved = false;
        for bee in bees {
            let free = marked(&bee.free);
            if free.is_empty() {
                continue;
            }
            let node = free[rng.roulette(&self.utilities(bee, &free))];
            bee.choose(&self.graph, node, |_| ());
            // A complete selection counts even if its bee goes on to follow another.
            if !bee.free.contains(&true) {
                finished.push(bee.chosen.clone());
            }
            moved = true;
        }
        moved
    }

    /// The utility of each free node: the criteria of eqs. 5 and 6, combined by TOPSIS.
    fn utilities(&self, bee: &Partial, free: &[u32]) -> Vec<f64> {
        let stake = |node: u32| bee.stakes[node as usize] as f64;
        let spares = normalised(free.iter().map(|&node| -stake(node)).collect());
        let share = |&node: &u32| self.graph.weight(node) as f64 / stake(node);
        let shares = free.iter().map(share).collect();
        let weight = self.params.stake_weight;
        topsis([(spares, weight), (shares, 1.0 - weight)])
    }

    /// Each bee stays loyal (eq. 9) or follows one that does (eq. 10). The best bee is always
    /// loyal.
    fn backward_pass(&self, bees: &mut [Partial], pass: u32, rng: &mut Rng) {
        let score = |bee: &Partial| self.graph.score(&bee.chosen) as f64;
        let merits = normalised(bees.iter().map(score).collect());
        let (recruiters, followers): (Vec<usize>, Vec<usize>) = (0..bees.len())
            .partition(|&bee| rng.chance(libm::exp((merits[bee] - 1.0) / f64::from(pass))));
        let weights: Vec<f64> = recruiters.iter().map(|&bee| merits[bee]).collect();
        for follower in followers {
            bees[follower] = bees[recruiters[rng.roulette(&weights)]].clone();
        }
    }
}

fn range(values: &[f64]) -> (f64, f64) {
    let widen = |(least, most): (f64, f64), &value: &f64| (least.min(value), most.max(value));
    let empty = (f64::INFINITY, f64::NEG_INFINITY);
    values.iter().fold(empty, widen)
}

/// The values on a scale from 0 for the least to 1 for the greatest (eqs. 5 and 8).
fn normalised(mut values: Vec<f64>) -> Vec<f64> {
    let (least, most) = range(&values);
    for value in &mut values {
        *value = if most > least {
            (*value - least) / (most - least)
        } else {
            1.0
        };
    }
    values
}

/// The relative closeness of each option to the ideal (Hwang and Yoon 1981), on two weighted
/// benefit criteria.
fn topsis(criteria: [(Vec<f64>, f64); 2]) -> Vec<f64> {
    let scales = criteria.each_ref().map(|(values, weight)| {
        weight / values.iter().map(|value| value * value).sum::<f64>().sqrt()
    });
    let [(least_a, most_a), (least_b, most_b)] =
        criteria.each_ref().map(|(values, _)| range(values));
    let distance = |a: f64, b: f64| {
        ((a * scales[0]) * (a * scales[0]) + (b * scales[1]) * (b * scales[1])).sqrt()
    };
    let closeness = |(a, b): (&f64, &f64)| {
        let to_worst = distance(a - least_a, b - least_b);
        let to_ideal = distance(most_a - a, most_b - b);
        if to_worst + to_ideal > 0.0 {
            to_worst / (to_worst + to_ideal)
        } else {
            1.0
        }
    };
    let [(first, _), (second, _)] = &criteria;
    first.iter().zip(second).map(closeness).collect()
}

#[cfg(test)]
mod tests {
    use super::normalised;
    use super::topsis;

    #[test]
    fn topsis_gives_the_closeness_worked_by_hand() {
        // Both columns have length 5, so the options lie at (0.45, 0.2) and (0.6, 0.15).
        let closeness = topsis([(vec![3.0, 4.0], 0.75), (vec![4.0, 3.0], 0.25)]);
        assert!(
            (closeness[0] - 0.25).abs() < 1e-12 && (closeness[1] - 0.75).abs() < 1e-12,
            "{closeness:?}"
        );
    }

    #[test]
    fn tied_values_are_equally_good() {
        assert_eq!(normalised(vec![7.0, 7.0]), [1.0, 1.0]);
        assert_eq!(
            topsis([(vec![1.0, 1.0], 0.75), (vec![0.5, 0.5], 0.25)]),
            [1.0, 1.0]
        );
    }
}
