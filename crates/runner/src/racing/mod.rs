//! Elitist iterated racing (López-Ibáñez et al. 2016), with the steps of successive halving
//! (Karnin, Koren and Somekh 2013).
//!
//! A [`Tuner`] says which runs it wants and is told their results. It has no files, clock or
//! threads, so the same results always lead to the same next step, and the store is all the state
//! that a tuning needs. For that reason a change to any draw or constant here hides users' finished
//! tunings from `report` and `gc`; `a_tuning_takes_the_same_course_in_every_release` guards that.

mod blocks;
mod race;
mod sampling;
mod scores;
mod space;
#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};

use coverlab_solver::unstable::Rng;

pub use self::blocks::Block;
use self::blocks::Blocks;
pub use self::race::Standings;
use self::race::{FIRST_DEPTH, Race, challengers, steps_from};
use self::scores::Scores;
pub(crate) use self::scores::Scoring;
pub use self::space::{Condition, Domain, Parameter, Range, Values};
pub(crate) use self::space::{Forbidden, Match, Sampling, Space};

/// The number of the default setting.
pub const DEFAULT: usize = 0;
/// The least budget that pays for a race of a few settings.
pub(crate) const LEAST_BUDGET: usize = 20;
/// The most settings that pass from one race to the next.
const ELITES: usize = 4;
/// A small race takes fewer elites, one for so many places, or it would have no room for newcomers.
const PLACES_PER_ELITE: usize = 3;
/// The first race is as deep as lets about this many settings finish it.
const FINALISTS: usize = 5;
/// A race gets the square root of this times the budget, so that a larger budget buys both more
/// races and larger ones: about 6 races for 1,000 runs, and 18 for 10,000.
const RACE_SCALE: usize = 30;
/// How often a setting is drawn for each place in a race, before the place is left empty.
const DRAWS: usize = 20;

/// A setting that has been raced.
#[derive(Debug, Clone)]
pub struct Setting {
    /// Its parameters.
    pub values: Values,
    /// The first race that it was in, from 0.
    pub race: usize,
    /// Whether any of its runs has failed.
    pub has_failed: bool,
}

/// One run of a race.
#[derive(Debug, Clone, Copy)]
pub struct Trial {
    /// The number of its setting.
    pub setting: usize,
    /// The number of its block.
    pub block: usize,
    /// The race that made it, from 0.
    pub race: usize,
    /// `None` if it failed.
    pub objective: Option<f64>,
}

/// The tuning of one algorithm.
pub struct Tuner {
    /// What is tuned.
    pub space: Vec<Parameter>,
    /// By their numbers.
    pub settings: Vec<Setting>,
    /// The runs so far.
    pub trials: Vec<Trial>,
    /// The races that have ended.
    pub races: Vec<Standings>,
    /// The most runs.
    pub budget: usize,
    forbidden: Vec<Forbidden>,
    sampling: Sampling,
    numbers: HashMap<Values, usize>,
    blocks: Blocks,
    scores: Scores,
    race: Option<Race>,
    /// The best first.
    elites: Vec<usize>,
    /// Those that left a race, the most promising last. They stand in if all its survivors fail.
    reserves: Vec<usize>,
    rng: Rng,
}

impl Tuner {
    /// `scorings` has one for each instance to tune on.
    pub(crate) fn new(
        space: Space,
        scorings: &[Scoring],
        test_seeds: HashSet<u64>,
        budget: usize,
        seed: u64,
    ) -> Self {
        let mut rng = Rng::new(seed);
        let mut tuner = Self {
            space: space.parameters,
            forbidden: space.forbidden,
            sampling: space.sampling,
            settings: Vec::new(),
            trials: Vec::new(),
            races: Vec::new(),
            budget,
            numbers: HashMap::new(),
            blocks: Blocks::new(scorings.len(), test_seeds, rng.split()),
            scores: Scores::new(scorings),
            race: None,
            elites: Vec::new(),
            reserves: Vec::new(),
            rng,
        };
        tuner.number_of(space.default);
        tuner.race = tuner.next_race();
        tuner
    }

    /// The instance and seed of each block.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks.drawn
    }

    /// How far a setting is from the best run of any race on a block's instance, in percent.
    pub fn gap(&self, setting: usize, block: usize) -> Option<f64> {
        self.scores.gap(setting, block)
    }

    /// A setting in words.
    pub fn describe(&self, setting: usize) -> String {
        if setting == DEFAULT {
            return "the default".to_owned();
        }
        let pairs = self.space.iter().zip(&self.settings[setting].values);
        let given =
            pairs.filter_map(|(it, value)| Some(format!("{}={}", it.name, value.as_ref()?)));
        given.collect::<Vec<_>>().join(", ")
    }

    /// Whether the last race is over.
    pub fn has_ended(&self) -> bool {
        self.race.is_none()
    }

    /// The best setting of the last race that has ended; `None` if all have failed.
    pub fn winner(&self) -> Option<usize> {
        self.elites.first().copied()
    }

    /// The settings and blocks of the next step. There are some until the tuning has ended.
    pub(crate) fn wanted(&self) -> Vec<(usize, usize)> {
        match &self.race {
            Some(race) => race.wanted(&self.scores),
            None => Vec::new(),
        }
    }

    /// Takes the objective of each wanted run, or `None` for one that failed.
    pub(crate) fn tell(&mut self, objectives: &[Option<f64>]) {
        let wanted = self.wanted();
        let Some(mut race) = self.race.take() else {
            return;
        };
        race.standings.runs += wanted.len();
        for ((setting, block), &objective) in wanted.into_iter().zip(objectives) {
            self.trials.push(Trial {
                setting,
                block,
                race: self.races.len(),
                objective,
            });
            if let Some(objective) = objective {
                let instance = self.blocks.drawn[block].instance;
                self.scores.add(setting, block, instance, objective);
            } else {
                self.settings[setting].has_failed = true;
                race.disqualify(setting);
            }
        }
        while race.wanted(&self.scores).is_empty() {
            if !race.end_step(&self.scores, self.runs_left()) {
                self.close(race);
                self.race = self.next_race();
                return;
            }
        }
        self.race = Some(race);
    }

    fn runs_left(&self) -> usize {
        self.budget - self.trials.len()
    }

    fn close(&mut self, race: Race) {
        self.reserves.extend(race.dropped);
        self.reserves.retain(|&it| !self.settings[it].has_failed);
        self.elites = race.standings.survivors.clone();
        self.keep_elites(ELITES);
        if self.elites.is_empty() {
            self.elites.extend(self.reserves.pop());
        }
        self.races.push(race.standings);
    }

    fn keep_elites(&mut self, most: usize) {
        let others = self.elites.drain(most.min(self.elites.len())..);
        self.reserves.extend(others.rev());
    }

    /// Whether the last race drew nothing new, and so the space holds little that is untried.
    fn is_exhausted(&self) -> bool {
        let newest = self.settings.last().map_or(0, |setting| setting.race);
        newest + 1 < self.races.len()
    }

    /// `None` once the budget cannot pay for one, or nothing is left to decide.
    fn next_race(&mut self) -> Option<Race> {
        if self.is_exhausted() && self.elites.len() < 2 {
            return None;
        }
        let (left, usual) = (self.runs_left(), (RACE_SCALE * self.budget).isqrt());
        let share = if 2 * left < 3 * usual { left } else { usual };
        let old = self.blocks.drawn.len();
        let blocks = match old {
            0 => first_depth(share),
            // Only more blocks can part the settings that are left.
            _ if self.is_exhausted() => 2 * old,
            _ => old + FIRST_DEPTH,
        };
        // The elites owe their place to the old blocks, and most to the oldest. Newcomers are
        // judged more fairly on the others, so those come first.
        let order: Vec<usize> = (old..blocks).chain((0..old).rev()).collect();

        let first_step = share / steps_from(FIRST_DEPTH, blocks) / FIRST_DEPTH;
        self.keep_elites((first_step / PLACES_PER_ELITE).max(1));
        let of_elite = |&elite: &usize| self.scores.missing(elite, &order).count();
        let of_elites: usize = self.elites.iter().map(of_elite).sum();
        let least = challengers(self.elites.len());
        let spare = left.checked_sub(of_elites + least * blocks)?;
        let places = first_step
            .saturating_sub(self.elites.len())
            .clamp(least, least + spare / FIRST_DEPTH);

        let others = self.draw(places);
        if others.is_empty() && self.elites.len() < 2 {
            return None;
        }
        self.blocks.extend_to(blocks);
        Some(Race::new(order, share, &self.elites, &others))
    }

    /// Up to `places` settings beside the elites. One that left an earlier race may be drawn again,
    /// and then brings its results with it.
    fn draw(&mut self, places: usize) -> Vec<usize> {
        let mut drawn = Vec::new();
        if self.races.is_empty() {
            drawn.push(DEFAULT);
        }
        for _ in 0..DRAWS {
            for values in self.sample(places - drawn.len()) {
                if self.forbidden.iter().any(|it| it.covers(&values)) {
                    continue;
                }
                let number = self.number_of(values);
                let is_in = self.elites.contains(&number) || drawn.contains(&number);
                if !is_in && !self.settings[number].has_failed {
                    drawn.push(number);
                }
            }
        }
        drawn
    }

    fn sample(&mut self, count: usize) -> Vec<Values> {
        if self.elites.is_empty() {
            return sampling::spread_evenly(&self.space, count, &mut self.rng);
        }
        let spent = self.trials.len() as f64 / self.budget as f64;
        let weights: Vec<f64> = (1..=self.elites.len()).rev().map(|it| it as f64).collect();
        let child = |_| {
            let parent = &self.settings[self.elites[self.rng.roulette(&weights)]];
            sampling::near(
                &self.space,
                &parent.values,
                spent,
                self.sampling,
                &mut self.rng,
            )
        };
        (0..count).map(child).collect()
    }

    fn number_of(&mut self, values: Values) -> usize {
        *self.numbers.entry(values.clone()).or_insert_with(|| {
            self.settings.push(Setting {
                values,
                race: self.races.len(),
                has_failed: false,
            });
            self.settings.len() - 1
        })
    }
}

/// The blocks of the first race: the most at which its last step, which runs half of them, can pay
/// for the finalists.
fn first_depth(share: usize) -> usize {
    let mut blocks = FIRST_DEPTH;
    while FINALISTS * (blocks + 1) * steps_from(FIRST_DEPTH, blocks + 1) <= 2 * share {
        blocks += 1;
    }
    blocks
}
