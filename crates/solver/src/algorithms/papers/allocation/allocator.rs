//! The bee colonies' evaluator for a heuristic outside this crate, whose sites must be checked.

use super::{MaskEvaluator, Rule};
use crate::algorithms::papers::FEATURES;
use crate::error::{Error, require};
use crate::model::{Covering, Site};
use crate::util::Rng;

/// Scores the open sites of a maximal covering problem by a greedy allocation.
pub struct Allocator {
    problem: Covering,
    evaluator: MaskEvaluator,
    sites: Vec<Site>,
    /// Whether each site is among `sites`.
    is_open: Vec<bool>,
}

impl Allocator {
    /// Refuses a problem with a feature that the allocation does not support.
    pub fn new(problem: &Covering) -> Result<Self, Error> {
        if let Some(feature) = problem.features().first_unsupported(FEATURES) {
            return Err(Error::Input(format!(
                "the greedy allocation does not support {}",
                feature.description()
            )));
        }
        Ok(Self {
            problem: problem.clone(),
            evaluator: MaskEvaluator::new(problem)?,
            sites: Vec::new(),
            is_open: vec![false; problem.territory.site_count()],
        })
    }

    /// The demand that the sites with these numbers serve. `seed` decides the draws of
    /// [`Rule::Random`].
    pub fn allocate(&mut self, numbers: &[i64], rule: Rule, seed: u64) -> Result<f64, Error> {
        self.take_sites(numbers)?;
        self.evaluator.open(&self.sites);
        let served = self.evaluator.allocate(rule, &mut Rng::new(seed));
        Ok(self.problem.territory.demands().value(served))
    }

    /// Each customer's site in the last allocation.
    pub fn assignment(&self) -> Vec<Option<Site>> {
        self.evaluator.assignment()
    }

    fn take_sites(&mut self, numbers: &[i64]) -> Result<(), Error> {
        for site in self.sites.drain(..) {
            self.is_open[site.index()] = false;
        }
        let (facilities, count) = (self.problem.facilities, self.is_open.len());
        require!(
            numbers.len() == facilities,
            "{} sites are given, and the instance opens {facilities}",
            numbers.len()
        );
        for &number in numbers {
            require!(
                (0..count as i64).contains(&number),
                "there is no site {number}; the sites are numbered from 0 to {}",
                count - 1
            );
            let index = number as usize;
            require!(!self.is_open[index], "the site {number} is given twice");
            self.is_open[index] = true;
            self.sites.push(Site::new(index));
        }
        for site in self.problem.territory.existing() {
            require!(
                self.is_open[site.index()],
                "the existing site {} is not among the open sites",
                site.index()
            );
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::papers::allocation::PlainEvaluator;
    use crate::algorithms::papers::random_sites;
    use crate::testing::varied_territory;

    #[test]
    fn it_equals_the_plain_loop_also_after_sites_that_it_refuses() {
        for seed in 0..40 {
            let rng = &mut Rng::new(seed);
            let territory = varied_territory(rng, 90, 900);
            let problem = Covering::new(territory.into(), 6, 25.0, Some(2500.0)).unwrap();
            let mut allocator = Allocator::new(&problem).unwrap();
            for rule in Rule::ALL {
                let sites = random_sites(&problem, rng);
                let numbers: Vec<i64> = sites.iter().map(|it| it.index() as i64).collect();
                for wrong in [-1, 1_000_000, numbers[0]] {
                    let spoilt = [&numbers[..5], &[wrong]].concat();
                    assert!(allocator.allocate(&spoilt, rule, seed).is_err());
                }
                assert!(allocator.allocate(&numbers[1..], rule, seed).is_err());

                let (plain, mut assignment) = (PlainEvaluator::new(&problem), vec![None; 90]);
                let served = plain.allocate(&sites, rule, &mut Rng::new(seed), &mut assignment);
                assert_eq!(
                    allocator.allocate(&numbers, rule, seed).unwrap(),
                    problem.territory.demands().value(served)
                );
                assert_eq!(allocator.assignment(), assignment);
            }
        }
    }
}
