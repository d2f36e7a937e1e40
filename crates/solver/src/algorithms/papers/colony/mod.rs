//! The artificial bee colony of Das (2023), section IV of both papers.
//!
//! A food source is a set of sites, and its nectar is the demand that a greedy allocation to them
//! serves. Employed bees and onlookers try neighbours, scouts replace the sources that keep
//! failing, and then every source is improved.
//!
//! With `reading: code`, the same phases follow the author's program for the regional colony. Its
//! main difference is that a source does not keep its score: every comparison and every merge
//! allocates the customers again. [`author_code`] holds the rules that only this reading has.

mod author_code;
pub(crate) mod medoids;
mod nectar;
mod params;
mod regions;
mod score_cache;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::medoids::Medoids;
use self::nectar::{NectarScorer, Wins};
use self::params::{ColonyParams, ImprovementStep, Memory, Neighbour, Reading};
use self::regions::Regions;
use super::random::open_random_site;
use super::random_sites;
use crate::engine::{Run, Search, Step, Stop};
use crate::error::Error;
use crate::model::{Covering, Feature, Site, Units};
use crate::util::{Rng, sort_by_integer};

/// The papers' stop rule: a run ends when the best solution has not improved for this many
/// iterations.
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
    /// Only `reading: code` uses this rule, and the checkpoints of earlier releases lack it.
    #[serde(default)]
    stop_rule: author_code::StopRule,
}

pub(crate) struct Colony {
    problem: Covering,
    params: ColonyParams,
    scorer: NectarScorer,
    regions: Regions,
    medoids: Medoids,
    /// Scratch marks of the sites in a neighbour under construction. All are false between uses.
    open: Vec<bool>,
}

impl Search for Colony {
    type Data = Covering;
    type Params = ColonyParams;
    type State = Hive;

    const REVISION: u32 = 1;
    const FEATURES: &'static [Feature] = super::FEATURES;
    const STOPS_AT_BOUND: bool = false;

    fn own_stop(_: &Covering) -> Stop {
        Stop::after_stalling(STALL_ITERATIONS)
    }

    fn replaces_own_stop(params: &ColonyParams) -> bool {
        params.reading == Reading::Code
    }

    /// By default, the scout limit is 0.6 (0.1 with `reading: code`) times the colony size times
    /// `p`, rounded down.
    fn resolve(params: &mut ColonyParams, problem: &Covering) {
        let tenths = match params.reading {
            Reading::Paper => 6,
            Reading::Code => 1,
        };
        let limit = tenths * params.colony as u64 * problem.facilities as u64 / 10;
        params.scout_limit.resolve(limit);
    }

    fn prepare(problem: &Covering, params: ColonyParams) -> Result<Self, Error> {
        let sites = problem.territory.site_count();
        let region_size = match params.reading {
            Reading::Paper => (sites as f64 * params.neighbourhood).round() as usize,
            Reading::Code => author_code::region_size(sites),
        };
        Ok(Self {
            scorer: NectarScorer::new(problem, &params)?,
            regions: Regions::new(problem, region_size),
            medoids: Medoids::new(problem),
            open: vec![false; sites],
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
            stop_rule: author_code::StopRule::default(),
        }
    }

    fn step(&mut self, hive: &mut Hive, run: &mut Run) -> Step {
        let mut remembered = hive.sources.clone();
        self.send_employed_bees(hive, run);
        self.send_onlookers(hive, run);
        self.send_scouts(hive, run);
        if self.params.memory == Memory::Elitist {
            self.keep_elite(hive, remembered, NectarScorer::nectar_without_offer, run);
            remembered = hive.sources.clone();
        }
        match self.params.improvement {
            ImprovementStep::None if self.params.memory == Memory::Elitist => {
                return Step::Continue;
            }
            ImprovementStep::None => {}
            ImprovementStep::Refinement => self.refine_sources(hive, run),
            ImprovementStep::Regional => self.enhance_sources(hive, run),
        }
        match self.params.memory {
            // The author's program takes its best solution from this merge alone.
            Memory::Elitist => self.keep_elite(hive, remembered, NectarScorer::nectar, run),
            Memory::Slotwise => keep_better_in_each_slot(&mut hive.sources, remembered),
        }
        self.apply_stop_rule_of_code(hive, run)
    }
}

/// One of the two ways in which a [`NectarScorer`] scores a source: with an offer to the run, or
/// without.
type Score = fn(&mut NectarScorer, &[Site], &mut Wins, &mut Run) -> Units;

impl Colony {
    fn send_employed_bees(&mut self, hive: &mut Hive, run: &mut Run) {
        for slot in 0..hive.sources.len() {
            match self.params.reading {
                Reading::Paper => self.try_neighbour(hive, slot, run),
                Reading::Code => self.try_neighbour_as_in_code(hive, slot, run),
            }
        }
    }

    /// Eq. 10: each onlooker picks a source in proportion to the nectar that the employed bees
    /// reported.
    fn send_onlookers(&mut self, hive: &mut Hive, run: &mut Run) {
        self.rescore_sources(hive, NectarScorer::nectar_without_offer, run);
        let nectar: Vec<f64> = hive.sources.iter().map(|it| it.nectar as f64).collect();
        for _ in 0..nectar.len() {
            let slot = run.rng().roulette(&nectar);
            match self.params.reading {
                Reading::Paper => self.try_neighbour(hive, slot, run),
                // The program writes one site into every position of the candidate, which loses.
                Reading::Code => hive.failures[slot] += 1,
            }
        }
    }

    fn send_scouts(&mut self, hive: &mut Hive, run: &mut Run) {
        for (source, failures) in hive.sources.iter_mut().zip(&mut hive.failures) {
            if *failures > self.params.scout_limit.get() {
                source.sites = random_sites(&self.problem, run.rng());
                source.nectar = self.score(&source.sites, &mut hive.wins, run);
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
                if self.params.reading == Reading::Code {
                    source.nectar = self.score(&source.sites, &mut hive.wins, run);
                }
                source.sites[position] = candidate;
                let nectar = self.score(&source.sites, &mut hive.wins, run);
                if nectar >= source.nectar {
                    source.nectar = nectar;
                } else {
                    source.sites[position] = site;
                }
            }
        }
    }

    /// Keeps the best of the new colony and the old. A new source wins a tie, so that the colony
    /// can drift along a plateau. Copies of a source are not removed.
    fn keep_elite(&mut self, hive: &mut Hive, old: Vec<Source>, score: Score, run: &mut Run) {
        let size = hive.sources.len();
        hive.sources.extend(old);
        self.rescore_sources(hive, score, run);
        sort_by_integer(&mut hive.sources, |source| -source.nectar);
        hive.sources.truncate(size);
    }

    /// With `reading: code`, scores every source afresh. In the paper a source keeps its score.
    fn rescore_sources(&mut self, hive: &mut Hive, score: Score, run: &mut Run) {
        if self.params.reading == Reading::Code {
            for source in &mut hive.sources {
                source.nectar = score(&mut self.scorer, &source.sites, &mut hive.wins, run);
            }
        }
    }

    /// The stop rule of `reading: code` is the algorithm's own rule, so any limit replaces it.
    fn apply_stop_rule_of_code(&self, hive: &mut Hive, run: &Run) -> Step {
        if self.params.reading == Reading::Code && !run.has_limit() {
            let best = hive.sources[0].nectar;
            if hive.stop_rule.ends_after(run.iteration(), best) {
                return Step::Finished;
            }
        }
        Step::Continue
    }

    /// Scores the sites of a bee or of the enhancement. With `reading: code`, such a score decides
    /// one comparison and cannot become the run's best solution.
    fn score(&mut self, sites: &[Site], wins: &mut Wins, run: &mut Run) -> Units {
        match self.params.reading {
            Reading::Paper => self.scorer.nectar(sites, wins, run),
            Reading::Code => self.scorer.nectar_without_offer(sites, wins, run),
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
                let other = draw_partner(slot, hive.sources.len(), run.rng());
                let (own, other) = (&hive.sources[slot], &hive.sources[other]);
                self.neighbour(&own.sites, &other.sites, run.rng())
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

    /// An employed bee of the author's program scores both sources, and takes the candidate only
    /// if it is strictly better.
    fn try_neighbour_as_in_code(&mut self, hive: &mut Hive, slot: usize, run: &mut Run) {
        let site_count = self.problem.territory.site_count();
        if let Some(sites) = author_code::neighbour(&hive.sources, slot, site_count, run.rng()) {
            let nectar = self.score(&sites, &mut hive.wins, run);
            if nectar > self.score(&hive.sources[slot].sites, &mut hive.wins, run) {
                hive.sources[slot] = Source { sites, nectar };
                return;
            }
        }
        hive.failures[slot] += 1;
    }

    /// Eq. 9, with `φ` drawn for each position. A position that leaves the range of sites, or
    /// repeats a site, gets a random unused site.
    fn neighbour(&mut self, own: &[Site], other: &[Site], rng: &mut Rng) -> Vec<Site> {
        let mut sites = own.to_vec();
        let mut invalid = Vec::new();
        for (position, site) in sites.iter_mut().enumerate() {
            if let Some(moved) = shifted(*site, other[position], rng)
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

/// Draws one of the other slots of a colony of `size` sources.
fn draw_partner(slot: usize, size: usize, rng: &mut Rng) -> usize {
    (slot + 1 + rng.below(size - 1)) % size
}

/// Eq. 9 for one position: the index `own + φ · (own − partner)` with `φ` drawn from −1, 0 and 1,
/// or `None` if that is negative.
fn shifted(own: Site, partner: Site, rng: &mut Rng) -> Option<usize> {
    let (own, partner) = (own.index() as i64, partner.index() as i64);
    let phi = rng.pick(&[-1, 0, 1]);
    usize::try_from(own + phi * (own - partner)).ok()
}

fn keep_better_in_each_slot(sources: &mut [Source], old: Vec<Source>) {
    for (new, old) in sources.iter_mut().zip(old) {
        if old.nectar > new.nectar {
            *new = old;
        }
    }
}
