//! Set covering (Toregas et al. 1971): the fewest sites that have every customer in range.
//!
//! It is built only for the tests, where it shows that a problem may minimise. It is also the
//! shortest example of a problem. A real one is a folder, with a file for each part.

use std::any::Any;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::engine::{Definition, NoParameters, Run, Search, Step, Stop};
use crate::error::{Error, require};
use crate::model::json::{self, Fields};
use crate::model::{
    Coverage, Customer, Demands, Objective, Scale, Sense, Site, Solution, TOLERANCE, Territory,
    Units, check_radius,
};
use crate::toolbox::linear::{Formulation, LinearModel, Relation, chosen_sites, site_values};

pub(crate) const NAME: &str = "test-cover";
pub(crate) const OBJECTIVE: Objective = Objective {
    sense: Sense::Min,
    unit: "number of sites",
    name: "Sites needed",
};

/// The orders that `prune` tries after its last gain, if it is given no limit.
const PATIENCE: u64 = 1000;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TestCover {
    pub(crate) radius: f64,
    pub(crate) territory: Arc<Territory>,
}

impl TestCover {
    pub(crate) fn new(territory: Arc<Territory>, radius: f64) -> Result<Self, Error> {
        let is_plain = territory.sites_are_customers() && territory.existing().is_empty();
        require!(is_plain, "{NAME} takes no candidates or existing sites");
        check_radius(&territory, radius)?;
        Ok(Self { radius, territory })
    }

    fn customers(&self) -> impl Iterator<Item = Customer> {
        (0..self.territory.customer_count()).map(Customer::new)
    }

    fn coverage(&self) -> Coverage {
        Coverage::new(&self.territory, self.radius)
    }
}

impl Definition for TestCover {
    fn data(&self) -> &dyn Any {
        self
    }

    fn scale(&self) -> Scale {
        Scale { decimals: 0 }
    }

    fn total(&self) -> Units {
        self.territory.site_count() as Units
    }

    fn verify(&self, solution: &Solution) -> Result<Units, String> {
        let sites = solution.sites();
        if sites
            .iter()
            .any(|site| site.index() >= self.territory.site_count())
        {
            return Err("it opens a site that there is not".into());
        }
        for customer in self.customers() {
            if !sites
                .iter()
                .any(|&site| self.territory.distance(site, customer) <= self.radius + TOLERANCE)
            {
                return Err(format!(
                    "customer number {} has no site in range",
                    customer.index() + 1
                ));
            }
        }
        Ok(sites.len() as Units)
    }

    /// Even sites that all cover as many as the best one must be this many.
    fn simple_bound(&self) -> Units {
        let by_site = self.coverage().by_site;
        let most = (0..by_site.len())
            .map(|site| by_site.get(site).len())
            .fold(1, usize::max);
        self.territory.customer_count().div_ceil(most) as Units
    }

    /// Customers that share no site need one each.
    fn strong_bound(&self, _incumbent: Units, _is_cancelled: &dyn Fn() -> bool) -> Units {
        let (coverage, mut is_taken) = (self.coverage(), vec![false; self.territory.site_count()]);
        let mut apart = 0;
        for sites in self.customers().map(|customer| coverage.sites_of(customer)) {
            if sites.iter().all(|site| !is_taken[site.index()]) {
                apart += 1;
                for site in sites {
                    is_taken[site.index()] = true;
                }
            }
        }
        apart
    }

    fn formulation(&self) -> Result<Box<dyn Formulation>, Error> {
        Ok(Box::new(self.clone()))
    }

    fn to_json(&self) -> Fields {
        json::selection(&self.territory, self.radius)
    }

    fn answer(&self, solution: &Solution) -> Fields {
        json::sites(&self.territory, solution.sites())
    }

    fn read_answer(&self, answer: &Value) -> Result<Solution, Error> {
        json::read_sites(&self.territory, answer)
    }
}

impl Formulation for TestCover {
    fn model(&self) -> LinearModel {
        let one_site = Demands::new(&[1.0]).expect("1 is a demand");
        let (mut model, coverage) = (
            LinearModel::new(OBJECTIVE.sense, &one_site),
            self.coverage(),
        );
        model.add_sites(&self.territory, |_| 1);
        for customer in self.customers() {
            let terms = coverage
                .sites_of(customer)
                .iter()
                .map(|site| (site.index(), -1))
                .collect();
            model.add_row(
                format!("cover{}", customer.index() + 1),
                terms,
                Relation::AtMost,
                -1,
            );
        }
        model
    }

    fn encode(&self, solution: &Solution) -> Vec<f64> {
        site_values(solution, self.territory.site_count())
    }

    fn decode(&self, values: &[f64]) -> Solution {
        Solution::Sites(chosen_sites(values))
    }
}

/// Opens every site, and then closes each that the others can do without. Each step tries that
/// again with two sites exchanged in the order.
pub(crate) struct Prune(Coverage);

#[derive(Serialize, Deserialize)]
pub(crate) struct Order {
    sites: Vec<Site>,
    needed: usize,
}

impl Prune {
    /// One evaluation: offers the sites that are left, and counts them.
    fn evaluate(&self, order: &[Site], run: &mut Run) -> usize {
        let by_customer = &self.0.by_customer;
        let mut open_in_range: Vec<usize> = (0..by_customer.len())
            .map(|at| by_customer.get(at).len())
            .collect();
        let mut left = Vec::new();
        for &site in order {
            let customers = self.0.customers_of(site);
            if customers
                .iter()
                .any(|customer| open_in_range[customer.index()] == 1)
            {
                left.push(site);
                continue;
            }
            for customer in customers {
                open_in_range[customer.index()] -= 1;
            }
        }
        let needed = left.len();
        run.spend(1);
        run.offer(needed as Units, || Solution::Sites(left));
        needed
    }
}

impl Search for Prune {
    type Data = TestCover;
    type Params = NoParameters;
    type State = Order;

    const REVISION: u32 = 1;

    fn own_stop(_: &TestCover) -> Stop {
        Stop::after_stalling(PATIENCE)
    }

    fn prepare(problem: &TestCover, _: NoParameters) -> Result<Self, Error> {
        Ok(Self(problem.coverage()))
    }

    fn start(&mut self, run: &mut Run) -> Order {
        let mut sites: Vec<Site> = (0..self.0.by_site.len()).map(Site::new).collect();
        run.rng().shuffle(&mut sites);
        Order {
            needed: self.evaluate(&sites, run),
            sites,
        }
    }

    fn step(&mut self, order: &mut Order, run: &mut Run) -> Step {
        let mut sites = order.sites.clone();
        let (a, b) = (run.rng().below(sites.len()), run.rng().below(sites.len()));
        sites.swap(a, b);
        let needed = self.evaluate(&sites, run);
        if needed <= order.needed {
            *order = Order { sites, needed };
        }
        Step::Continue
    }
}
