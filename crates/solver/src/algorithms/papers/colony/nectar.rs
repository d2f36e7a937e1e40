//! The nectar of a food source: the demand that its allocation serves (section IV-D).

use serde::{Deserialize, Serialize};

use super::params::{Allocation, ColonyParams, Reading};
use super::score_cache::ScoreCache;
use crate::algorithms::papers::allocation::{MaskEvaluator, Rule};
use crate::engine::Run;
use crate::error::Error;
use crate::model::{Covering, Site, Units};

/// How often each rule of `mixed` served the most during the trials. The first wins a tie.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Wins([f64; 3]);

pub(super) struct NectarScorer {
    problem: Covering,
    evaluator: MaskEvaluator,
    /// The one rule of the allocation, or `None` for `mixed`.
    rule: Option<Rule>,
    mixed_rules: [Rule; 3],
    mixed_trials: u64,
    cache: ScoreCache,
}

impl NectarScorer {
    pub(super) fn new(problem: &Covering, params: &ColonyParams) -> Result<Self, Error> {
        // The author's program divides by a distance of 0, and so prefers the site that the paper
        // skips.
        let max_weighted = match params.reading {
            Reading::Paper => Rule::MaxWeighted,
            Reading::Code => Rule::Nearest,
        };
        let rule = match params.allocation {
            Allocation::Nearest => Some(Rule::Nearest),
            Allocation::LeastCongested => Some(Rule::LeastCongested),
            Allocation::MaxWeighted => Some(max_weighted),
            Allocation::Random => Some(Rule::Random),
            Allocation::Mixed => None,
        };
        Ok(Self {
            problem: problem.clone(),
            evaluator: MaskEvaluator::new(problem)?,
            rule,
            mixed_rules: [Rule::LeastCongested, max_weighted, Rule::Random],
            mixed_trials: params.mixed_trials,
            cache: ScoreCache::default(),
        })
    }

    /// Scores the sites, and offers each allocation to the run at once, because the same sites may
    /// get another score the next time.
    pub(super) fn nectar(&mut self, sites: &[Site], wins: &mut Wins, run: &mut Run) -> Units {
        if run.is_over() {
            return 0;
        }
        self.evaluator.open(sites);
        self.score_with(wins, run, |this, rule, run| {
            let served = this.evaluator.allocate(rule, run.rng());
            run.offer(served, || {
                this.problem.solution(sites, || this.evaluator.assignment())
            });
            served
        })
    }

    /// Gives the same score as [`nectar`](Self::nectar) for the same evaluations, but offers
    /// nothing to the run. Since no assignment is needed, a cached score can stand in for an
    /// allocation.
    pub(super) fn nectar_without_offer(
        &mut self,
        sites: &[Site],
        wins: &mut Wins,
        run: &mut Run,
    ) -> Units {
        if run.is_over() {
            return 0;
        }
        self.cache.select(sites);
        let mut is_open = false;
        self.score_with(wins, run, |this, rule, run| {
            if let Some(served) = this.cache.get(rule) {
                return served;
            }
            if !is_open {
                this.evaluator.open(sites);
                is_open = true;
            }
            let served = this.evaluator.allocate(rule, run.rng());
            this.cache.insert(rule, served);
            served
        })
    }

    /// Chooses the rules to try, and spends one evaluation on each call of `allocate`.
    fn score_with(
        &mut self,
        wins: &mut Wins,
        run: &mut Run,
        mut allocate: impl FnMut(&mut Self, Rule, &mut Run) -> Units,
    ) -> Units {
        let mut evaluate = |this: &mut Self, rule: Rule, run: &mut Run| {
            if run.spend(1) {
                allocate(this, rule, run)
            } else {
                0
            }
        };
        if let Some(rule) = self.rule {
            return evaluate(self, rule, run);
        }
        let rules = self.mixed_rules;
        if run.iteration() > self.mixed_trials {
            let rule = rules[run.rng().roulette(&wins.0)];
            return evaluate(self, rule, run);
        }
        let served = rules.map(|rule| evaluate(self, rule, run));
        let mut winner = 0;
        for next in 1..served.len() {
            if served[next] > served[winner] {
                winner = next;
            }
        }
        wins.0[winner] += 1.0;
        served[winner]
    }
}
