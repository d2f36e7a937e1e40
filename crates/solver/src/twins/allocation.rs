//! The mask evaluator and the plain double loop, on the same walk of one-site moves.

pub use crate::algorithms::papers::allocation::Rule;
use crate::algorithms::papers::allocation::{MaskEvaluator, PlainEvaluator};
use crate::algorithms::papers::random_sites;
use crate::error::Error;
use crate::model::{Covering, Site};
use crate::util::Rng;

pub struct AllocationTwins {
    masks: MaskEvaluator,
    plain: PlainEvaluator,
    walk: Vec<Vec<Site>>,
    assignment: Vec<Option<Site>>,
}

impl AllocationTwins {
    /// Draws `moves` solutions, each with one site moved from the one before.
    pub fn new(problem: &Covering, moves: usize) -> Result<Self, Error> {
        let rng = &mut Rng::new(1);
        let mut sites = random_sites(problem, rng);
        let step = |_| {
            let slot = rng.below(sites.len());
            let site = Site::new(rng.below(problem.territory.site_count()));
            if !sites.contains(&site) {
                sites[slot] = site;
            }
            sites.clone()
        };
        Ok(Self {
            walk: (0..moves).map(step).collect(),
            masks: MaskEvaluator::new(problem)?,
            plain: PlainEvaluator::new(problem),
            assignment: vec![None; problem.territory.customer_count()],
        })
    }

    /// The sum of the scores along the walk, mask updates included.
    pub fn fast(&mut self, rule: Rule) -> i64 {
        let rng = &mut Rng::new(2);
        let score = |sites: &Vec<Site>| {
            self.masks.open(sites);
            self.masks.allocate(rule, rng)
        };
        self.walk.iter().map(score).sum()
    }

    /// The sum of the scores along the walk, by the plain double loop.
    pub fn plain(&mut self, rule: Rule) -> i64 {
        let rng = &mut Rng::new(2);
        let score = |sites: &Vec<Site>| self.plain.allocate(sites, rule, rng, &mut self.assignment);
        self.walk.iter().map(score).sum()
    }
}
