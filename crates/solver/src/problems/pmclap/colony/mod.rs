//! The artificial bee colony of Das (2023), section IV of both papers.
//!
//! A food source is a set of sites, and its nectar is the demand that a greedy allocation to them
//! serves. Employed bees and onlookers try neighbours, scouts replace the sources that keep
//! failing, and then every source is improved.

pub(crate) mod medoids;
mod nectar;
mod params;
mod regions;

use serde::{Deserialize, Serialize};

use self::medoids::Medoids;
use self::nectar::{Scorer, Wins};
use self::params::{Improvement, Memory, Neighbour, Params};
use self::regions::Regions;
use super::random::{open_random_site, random_sites};
use crate::engine::{Run, Search, Step, Stop};
use crate::error::Error;
use crate::model::{Covering, Site, Units};
use crate::toolbox::rng::Rng;

/// The papers' stop rule: the best has stood for this many iterations.
const STALL_ITERATIONS: u64 = 100;

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Source {
    /// The existing sites come first, and never move.
    sites: Vec<Site>,
    nectar: Units,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Hive {
    sources: Vec<Source>,
    /// The abandonment counter of each slot. As in Algorithm 1, only a scout resets it.
    failures: Vec<u64>,
    wins: Wins,
    refining: bool,
}

pub(crate) struct Colony {
    problem: Covering,
    params: Params,
    scorer: Scorer,
    regions: Regions,
    medoids: Medoids,
    /// All false between uses.
    open: Vec<bool>,
}

impl Search for Colony {
    type Data = Covering;
    type Params = Params;
    type State = Hive;

    const REVISION: u32 = 1;
    const STOPS_AT_BOUND: bool = false;

    fn own_stop(_: &Covering) -> Stop {
        Stop::after_stalling(STALL_ITERATIONS)
    }

    /// The paper's limit is 0.6 times the colony times the facilities, rounded down.
    fn resolve(params: &mut Params, problem: &Covering) {
        params
            .scout_limit
            .resolve(6 * params.colony as u64 * problem.facilities as u64 / 10);
    }

    fn prepare(problem: &Covering, params: Params) -> Result<Self, Error> {
        Ok(Self {
            scorer: Scorer::new(problem, &params)?,
            regions: Regions::new(problem, params.neighbourhood),
            medoids: Medoids::new(problem),
            open: vec![false; problem.territory.site_count()],
            problem: problem.clone(),
            params,
        })
    }

    fn start(&mut self, run: &mut Run) -> Hive {
        let (size, mut wins) = (self.params.colony, Wins::default());
        let sources = (0..size)
            .map(|_| self.random_source(&mut wins, run))
            .collect();
        Hive {
            sources,
            failures: vec![0; size],
            wins,
            refining: true,
        }
    }

    fn step(&mut self, hive: &mut Hive, run: &mut Run) -> Step {
        let mut remembered = hive.sources.clone();
        self.send_employed_bees(hive, run);
        self.send_onlookers(hive, run);
        self.send_scouts(hive, run);
        if self.params.memory == Memory::Elitist {
            keep_elite(&mut hive.sources, remembered);
            remembered = hive.sources.clone();
        }
        match self.params.improvement {
            Improvement::None if self.params.memory == Memory::Elitist => return Step::Continue,
            Improvement::None => {}
            Improvement::Refinement => self.refine_sources(hive, run),
            Improvement::Regional => self.enhance_sources(hive, run),
        }
        match self.params.memory {
            Memory::Elitist => keep_elite(&mut hive.sources, remembered),
            Memory::Slotwise => keep_better_in_each_slot(&mut hive.sources, remembered),
        }
        Step::Continue
    }
}

impl Colony {
    fn send_employed_bees(&mut self, hive: &mut Hive, run: &mut Run) {
        for slot in 0..hive.sources.len() {
            self.try_neighbour(hive, slot, run);
        }
    }

    /// Eq. 10: each onlooker picks a source in proportion to the nectar that the employed bees
    /// reported.
    fn send_onlookers(&mut self, hive: &mut Hive, run: &mut Run) {
        let nectar: Vec<f64> = hive
            .sources
            .iter()
            .map(|source| source.nectar as f64)
            .collect();
        for _ in 0..nectar.len() {
            let slot = run.rng().roulette(&nectar);
            self.try_neighbour(hive, slot, run);
        }
    }

    fn send_scouts(&mut self, hive: &mut Hive, run: &mut Run) {
        for (source, failures) in hive.sources.iter_mut().zip(&mut hive.failures) {
            if *failures > self.params.scout_limit.get() {
                *source = self.random_source(&mut hive.wins, run);
                *failures = 0;
            }
        }
    }

    /// Local refinement: every site moves to the medoid of its cluster, for better or worse.
    fn refine_sources(&mut self, hive: &mut Hive, run: &mut Run) {
        hive.refining &= run.stalled_for() <= self.params.refinement_patience;
        if !hive.refining {
            return;
        }
        for source in &mut hive.sources {
            if run.is_out_of_time() {
                return;
            }
            source.sites = self.medoids.refine(&source.sites);
            source.nectar = self.scorer.nectar(&source.sites, &mut hive.wins, run);
        }
    }

    /// Algorithm 5: every site tries one of its nearest points, and a move that loses nectar is
    /// undone.
    fn enhance_sources(&mut self, hive: &mut Hive, run: &mut Run) {
        for source in &mut hive.sources {
            for position in self.problem.territory.existing().len()..source.sites.len() {
                if run.is_over() {
                    return;
                }
                let site = source.sites[position];
                let candidate = self.regions.draw(site, run.rng());
                if source.sites.contains(&candidate) {
                    continue;
                }
                source.sites[position] = candidate;
                let nectar = self.scorer.nectar(&source.sites, &mut hive.wins, run);
                if nectar >= source.nectar {
                    source.nectar = nectar;
                } else {
                    source.sites[position] = site;
                }
            }
        }
    }

    fn random_source(&mut self, wins: &mut Wins, run: &mut Run) -> Source {
        let sites = random_sites(&self.problem, run.rng());
        Source {
            nectar: self.scorer.nectar(&sites, wins, run),
            sites,
        }
    }

    fn try_neighbour(&mut self, hive: &mut Hive, slot: usize, run: &mut Run) {
        let sites = match self.params.neighbour {
            Neighbour::Formula => {
                let other =
                    (slot + 1 + run.rng().below(hive.sources.len() - 1)) % hive.sources.len();
                self.neighbour(
                    &hive.sources[slot].sites,
                    &hive.sources[other].sites,
                    run.rng(),
                )
            }
            Neighbour::Random => random_sites(&self.problem, run.rng()),
        };
        let nectar = self.scorer.nectar(&sites, &mut hive.wins, run);
        if nectar >= hive.sources[slot].nectar {
            hive.sources[slot] = Source { sites, nectar };
        } else {
            hive.failures[slot] += 1;
        }
    }

    /// Eq. 9, with `φ` drawn for each position. One that leaves the range or repeats a site gets a
    /// random unused one.
    fn neighbour(&mut self, own: &[Site], other: &[Site], rng: &mut Rng) -> Vec<Site> {
        let mut sites = own.to_vec();
        let mut invalid = Vec::new();
        for (position, site) in sites.iter_mut().enumerate() {
            let (here, there) = (site.index() as i64, other[position].index() as i64);
            let phi = rng.pick(&[-1, 0, 1]);
            if let Ok(moved) = usize::try_from(here + phi * (here - there))
                && self.open.get(moved) == Some(&false)
            {
                *site = Site::new(moved);
                self.open[moved] = true;
            } else {
                invalid.push(position);
            }
        }
        for position in invalid {
            sites[position] = open_random_site(&mut self.open, rng);
        }
        for site in &sites {
            self.open[site.index()] = false;
        }
        sites
    }
}

/// The best of both colonies. A new source wins a tie, so that the colony can drift along a
/// plateau.
fn keep_elite(sources: &mut Vec<Source>, old: Vec<Source>) {
    let size = sources.len();
    sources.extend(old);
    sources.sort_by_key(|source| -source.nectar);
    sources.truncate(size);
}

fn keep_better_in_each_slot(sources: &mut [Source], old: Vec<Source>) {
    for (new, old) in sources.iter_mut().zip(old) {
        if old.nectar > new.nectar {
            *new = old;
        }
    }
}
