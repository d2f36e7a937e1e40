//! The outcome of a search, with what a planner asks next: how far people travel, who gains, and
//! what each site adds.

use coverlab_data::{Input, Instance};
use coverlab_solver::unstable::{Access, Baseline, Travel};
use coverlab_solver::{Covering, Outcome, Problem, ProblemKind, Service, Site, Solution};

/// For each customer, its nearest open site and the distance, if a route is known.
pub type Nearest = Vec<Option<(Site, f64)>>;

pub struct Answer<'a> {
    pub instance: &'a Instance,
    pub input: &'a Input,
    pub outcome: &'a Outcome,
    /// For the problems in which sites serve customers.
    pub review: Option<&'a Review>,
    /// The name of the plan that it scores.
    pub plan: Option<&'a str>,
    /// Where only existing sites are scored, what as many sites of a free choice could serve.
    pub free_choice: Option<&'a Outcome>,
}

pub struct Review {
    /// With the number of sites and the radius of the answer.
    pub covering: Covering,
    /// Under the sites of the answer.
    pub after: Coverage,
    /// Under the existing sites alone. None if no site exists.
    pub before: Option<Coverage>,
    /// The travel of the demand that is served. None if there is no such demand.
    pub travel: Option<Travel>,
    pub unneeded: Vec<Site>,
    /// None if no site exists.
    pub existing_alone: Option<Baseline>,
    /// Whether the radius is only there to put every customer in range.
    pub hides_radius: bool,
}

/// How the customers fare under some open sites.
pub struct Coverage {
    pub service: Service,
    pub nearest: Nearest,
    pub everyone: Access,
    /// An entry for each group of `--group-by`.
    pub groups: Vec<Access>,
}

impl Coverage {
    fn new(covering: &Covering, solution: &Solution, nearest: Nearest, input: &Input) -> Self {
        let service = covering.service(solution);
        let access =
            |customers: &[usize]| Access::of(customers, covering.territory(), &service, &nearest);
        let groups = input
            .groups()
            .into_iter()
            .flat_map(|grouping| &grouping.groups)
            .map(|group| access(&group.customers))
            .collect();
        let everyone: Vec<usize> = (0..nearest.len()).collect();
        Self {
            everyone: access(&everyone),
            groups,
            service,
            nearest,
        }
    }
}

impl Review {
    /// `nearest` has the nearest sites among those that exist, and among those of the outcome.
    pub fn new(
        covering: Covering,
        outcome: &Outcome,
        baseline: Option<Baseline>,
        [nearest_before, nearest]: [Nearest; 2],
        input: &Input,
        hides_radius: bool,
    ) -> Self {
        let after = Coverage::new(&covering, &outcome.solution, nearest, input);
        let existing_alone = baseline.map(|found| found.beside(&covering, &after.service, outcome));
        let before =
            |alone: &Baseline| Coverage::new(&covering, &alone.solution, nearest_before, input);
        // Without a radius any one site can serve everyone, though each site shortens some travel.
        let unneeded = if hides_radius {
            Vec::new()
        } else {
            covering.unneeded(&after.service)
        };
        Self {
            travel: Travel::of(&covering, &after.service),
            before: existing_alone.as_ref().map(before),
            unneeded,
            existing_alone,
            hides_radius,
            after,
            covering,
        }
    }

    /// Whether the demand served tells one answer from another.
    pub fn shows_cover(&self) -> bool {
        !self.hides_radius || self.covering.capacity().is_some()
    }

    /// A sentence for a reader, if the figure for the existing sites alone is not proven.
    pub fn doubt_before(&self) -> Option<String> {
        let doubt = "The figure before is that of the best assignment that a brief search found; the \
                     existing sites might serve more.";
        let alone = self.existing_alone.as_ref()?;
        (!alone.is_proven).then(|| doubt.into())
    }

    /// The open sites that do not exist yet, in ascending order.
    pub fn new_sites(&self) -> Vec<Site> {
        let existing = self.covering.territory().existing();
        let open = self.after.service.loads.iter().map(|load| load.0);
        open.filter(|site| existing.binary_search(site).is_err())
            .collect()
    }

    /// The state before, if the answer adds sites to some that exist.
    pub fn changed_from(&self) -> Option<&Coverage> {
        let open = self.after.service.loads.len();
        self.before
            .as_ref()
            .filter(|before| before.service.loads.len() < open)
    }
}

impl<'a> Answer<'a> {
    pub fn problem(&self) -> &'a Problem {
        &self.instance.problem
    }

    /// Whether the sites were all given, so that nothing was chosen.
    pub fn is_scored_only(&self) -> bool {
        let covering = self.review.map(|review| &review.covering);
        self.plan.is_some() || covering.is_some_and(|it| leaves_no_choice(self.problem(), it))
    }
}

/// Whether a problem has room for its existing sites alone. An `lscp` that adds none has chosen so.
pub fn leaves_no_choice(problem: &Problem, covering: &Covering) -> bool {
    problem.kind() != ProblemKind::Lscp
        && covering.facilities() == covering.territory().existing().len()
}
