//! The medoid step of local refinement and its plain version, on the same sources.

use crate::algorithms::papers::colony::medoids::{Medoids, plain};
use crate::algorithms::papers::random_sites;
use crate::model::{Covering, Site};
use crate::util::Rng;

pub struct MedoidTwins {
    problem: Covering,
    fast: Medoids,
    sources: Vec<Vec<Site>>,
}

impl MedoidTwins {
    /// Draws unrelated sources, on which the memos help least.
    pub fn new(problem: &Covering, sources: usize) -> Self {
        let rng = &mut Rng::new(1);
        let sources = (0..sources).map(|_| random_sites(problem, rng)).collect();
        Self {
            problem: problem.clone(),
            fast: Medoids::new(problem),
            sources,
        }
    }

    /// Each source after the step, starting with empty memos.
    pub fn fast(&mut self) -> Vec<Vec<Site>> {
        self.fast.forget();
        let refine = |sites: &Vec<Site>| self.fast.refine(sites);
        self.sources.iter().map(refine).collect()
    }

    /// Each source after the plain medoid step.
    pub fn plain(&mut self) -> Vec<Vec<Site>> {
        let refine = |sites: &Vec<Site>| plain::refine(self.problem.territory(), sites);
        self.sources.iter().map(refine).collect()
    }
}
