//! `hybrid-abc`: the bee colony of Jayalakshmi and Singh (2015), Algorithm 2.
//!
//! A neighbour drops a few facilities and places them anew, each at one of the best points.
//! Onlookers choose their source by a binary tournament, and the best solution gets a local search
//! at the end.

use serde::{Deserialize, Serialize};

use super::placer::{Placement, Placer};
use super::{Candidates, Cooperative};
use crate::engine::{Auto, Parameters, Run, Search, Step};
use crate::error::{Error, require};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct HybridAbcParams {
    employed: usize,
    onlookers: usize,
    scout_limit: u64,
    tournament: Auto,
    choices: usize,
    replaced: Auto,
    iterations: u64,
    local_search: bool,
}

impl Default for HybridAbcParams {
    fn default() -> Self {
        Self {
            employed: 10,
            onlookers: 20,
            scout_limit: 50,
            tournament: Auto(None),
            choices: 20,
            replaced: Auto(None),
            iterations: 500,
            local_search: true,
        }
    }
}

impl Parameters for HybridAbcParams {
    const HELP: &'static [(&'static str, &'static str)] = &[
        (
            "employed",
            "number of employed bees, each of which holds one solution (food source)",
        ),
        (
            "onlookers",
            "number of onlooker bees, each of which tries to improve one solution per iteration",
        ),
        (
            "scout_limit",
            "number of iterations without improvement after which an employed bee abandons its \
             solution",
        ),
        (
            "tournament",
            "probability, in percent, that an onlooker picks the better of two random solutions; \
             auto is 90 if the instance's threshold is at most 0.6, and otherwise 80",
        ),
        (
            "choices",
            "number of best candidate points among which a facility's new location is drawn",
        ),
        (
            "replaced",
            "number of facilities that are relocated to make a neighbouring solution; auto is 2 \
             below 100 nodes, 3 below 160 nodes, and otherwise 4",
        ),
        (
            "iterations",
            "number of iterations of the colony, before the final local search",
        ),
        (
            "local_search",
            "whether to end with a local search that tries to relocate each facility of the best \
             solution",
        ),
    ];

    fn validate(&self) -> Result<(), Error> {
        require!(
            (1..=10_000).contains(&self.employed),
            "there are from 1 to 10000 employed bees"
        );
        require!(
            self.onlookers <= 10_000,
            "there are at most 10000 onlookers"
        );
        require!(self.tournament.get() <= 100, "it is a percentage");
        require!(
            (1..=10_000).contains(&self.choices),
            "there are from 1 to 10000 choices"
        );
        require!(
            self.replaced.0 != Some(0) && self.scout_limit > 0 && self.iterations > 0,
            "it must be 1 or more"
        );
        Ok(())
    }
}

#[derive(Serialize, Deserialize)]
struct HybridSource {
    layout: Placement,
    /// The iteration in which this source was found or last improved.
    fresh_at: u64,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct HybridHive {
    sources: Vec<HybridSource>,
    /// The best placement by covered weight and then by total signal. The driver compares only the
    /// covered weight.
    best: Option<Placement>,
}

impl HybridHive {
    fn remember(&mut self, layout: &Placement) {
        let best = self.best.as_ref();
        if best.is_none_or(|best| layout.fitness > best.fitness) {
            self.best = Some(layout.clone());
        }
    }

    fn keep_if_better(&mut self, source: usize, layout: Placement, run: &Run) {
        self.remember(&layout);
        if layout.fitness > self.sources[source].layout.fitness {
            self.sources[source] = HybridSource {
                layout,
                fresh_at: run.iteration(),
            };
        }
    }
}

/// The bee colony. Each of its phases returns `None` once the run is over.
pub(crate) struct HybridAbc {
    placer: Placer,
    params: HybridAbcParams,
}

impl Search for HybridAbc {
    type Data = Cooperative;
    type Params = HybridAbcParams;
    type State = HybridHive;

    const REVISION: u32 = 1;
    const STOPS_AT_BOUND: bool = false;

    /// The paper's settings, which depend on the threshold and the size of the network.
    fn resolve(params: &mut HybridAbcParams, problem: &Cooperative) {
        let percent = if problem.threshold <= 0.6 { 90 } else { 80 };
        params.tournament.resolve(percent);
        let replaced = match problem.network.nodes().len() {
            ..100 => 2,
            100..160 => 3,
            _ => 4,
        };
        params.replaced.resolve(replaced);
    }

    fn prepare(problem: &Cooperative, params: HybridAbcParams) -> Result<Self, Error> {
        Ok(Self {
            placer: Placer::new(problem),
            params,
        })
    }

    fn start(&mut self, run: &mut Run) -> HybridHive {
        let mut hive = HybridHive::default();
        hive.sources = (0..self.params.employed)
            .map_while(|_| self.scout(&mut hive, run))
            .collect();
        hive
    }

    fn step(&mut self, hive: &mut HybridHive, run: &mut Run) -> Step {
        self.iterate(hive, run).unwrap_or(Step::Finished)
    }
}

impl HybridAbc {
    fn iterate(&mut self, hive: &mut HybridHive, run: &mut Run) -> Option<Step> {
        self.send_employed_bees(hive, run)?;
        self.send_onlookers(hive, run)?;
        self.send_scouts(hive, run)?;
        if run.iteration() < self.params.iterations {
            return Some(Step::Continue);
        }
        if self.params.local_search {
            self.placer.relocate_each(hive.best.as_mut()?, run)?;
        }
        Some(Step::Finished)
    }

    fn send_employed_bees(&mut self, hive: &mut HybridHive, run: &mut Run) -> Option<()> {
        for source in 0..hive.sources.len() {
            let neighbour = self.neighbour(&hive.sources[source].layout, run)?;
            hive.keep_if_better(source, neighbour, run);
        }
        Some(())
    }

    /// All onlookers see the sources as the employed bees left them.
    fn send_onlookers(&mut self, hive: &mut HybridHive, run: &mut Run) -> Option<()> {
        let mut finds = Vec::with_capacity(self.params.onlookers);
        for _ in 0..self.params.onlookers {
            let source = self.tournament(&hive.sources, run);
            finds.push((source, self.neighbour(&hive.sources[source].layout, run)?));
        }
        for (source, layout) in finds {
            hive.keep_if_better(source, layout, run);
        }
        Some(())
    }

    fn send_scouts(&mut self, hive: &mut HybridHive, run: &mut Run) -> Option<()> {
        for source in 0..hive.sources.len() {
            if run.iteration() - hive.sources[source].fresh_at >= self.params.scout_limit {
                hive.sources[source] = self.scout(hive, run)?;
            }
        }
        Some(())
    }

    /// Chooses a source by a binary tournament (Algorithm 1).
    fn tournament(&self, sources: &[HybridSource], run: &mut Run) -> usize {
        let rng = run.rng();
        let (a, b) = (rng.below(sources.len()), rng.below(sources.len()));
        let takes_better = rng.chance(self.params.tournament.get() as f64 / 100.0);
        if (sources[a].layout.fitness > sources[b].layout.fitness) == takes_better {
            a
        } else {
            b
        }
    }

    /// Builds a new source by randomised greedy placement (section 4.3).
    fn scout(&mut self, hive: &mut HybridHive, run: &mut Run) -> Option<HybridSource> {
        let (placer, choices) = (&mut self.placer, self.params.choices);
        let layout = placer.complete(Vec::new(), Candidates::Tenths, choices, run)?;
        hive.remember(&layout);
        Some(HybridSource {
            layout,
            fresh_at: run.iteration(),
        })
    }

    /// Removes a few random facilities and places them again (section 4.4).
    fn neighbour(&mut self, layout: &Placement, run: &mut Run) -> Option<Placement> {
        let mut spots = layout.spots.clone();
        for _ in 0..self.params.replaced.get().min(spots.len() as u64) {
            spots.swap_remove(run.rng().below(spots.len()));
        }
        self.placer
            .complete(spots, Candidates::Exact, self.params.choices, run)
    }
}
