//! The outcome of a search, with what a planner asks next: how far people travel, who gains, and
//! what each site adds.

use coverlab_data::{Input, Instance};
use coverlab_solver::unstable::{Access, Baseline, Overlap, Travel};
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
    /// The existing sites that close, in ascending order.
    pub closed: Vec<Site>,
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
    /// The gradual or expected cover, if a customer may count in part.
    pub partial_cover: Option<f64>,
    /// The demand with two or more open sites in range, unless there is no radius.
    pub covered_twice: Option<f64>,
    /// For each customer, whether it has two or more open sites in range. Empty with no radius.
    pub has_backup: Vec<bool>,
}

impl Coverage {
    /// The demand that counts: the gradual or expected cover, or else the demand served.
    pub fn counted(&self) -> f64 {
        self.partial_cover.unwrap_or(self.service.served)
    }

    /// What the demand that is assigned to a site is called.
    pub fn served_name(&self) -> &'static str {
        self.partial_cover
            .map_or("Demand served", |_| "Demand in range")
    }

    /// The figures of everyone, with the demand that [counts](Self::counted) as served.
    pub fn counted_access(&self) -> Access {
        Access {
            served: self.counted(),
            ..self.everyone
        }
    }

    fn new(
        covering: &Covering,
        solution: &Solution,
        nearest: Nearest,
        overlap: Option<&Overlap>,
        input: &Input,
    ) -> Self {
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
            partial_cover: covering.partial_cover(solution.sites()),
            covered_twice: overlap.map(Overlap::covered_twice),
            has_backup: overlap.map_or(Vec::new(), |it| {
                everyone
                    .iter()
                    .map(|&at| it.sites_in_range(at) >= 2)
                    .collect()
            }),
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
        // Without a radius any one site can serve everyone, though each site shortens some travel.
        let overlap_of = |solution: &Solution| {
            (!hides_radius).then(|| Overlap::new(&covering, solution.sites()))
        };
        let overlap = overlap_of(&outcome.solution);
        let after = Coverage::new(
            &covering,
            &outcome.solution,
            nearest,
            overlap.as_ref(),
            input,
        );
        let existing_alone = baseline.map(|found| found.beside(&covering, &after.service, outcome));
        let before = |Baseline { solution, .. }: &Baseline| {
            Coverage::new(
                &covering,
                solution,
                nearest_before,
                overlap_of(solution).as_ref(),
                input,
            )
        };
        let unneeded = overlap.map_or(Vec::new(), |it| it.unneeded(&after.service));
        let open = outcome.solution.sites().iter().copied();
        let closed = covering.territory().closed_sites(open);
        Self {
            travel: Travel::of(&covering, &after.service),
            before: existing_alone.as_ref().map(before),
            unneeded,
            closed,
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

    /// The existing sites that stay open, in ascending order.
    pub fn kept_sites(&self) -> Vec<Site> {
        let mut kept = self.covering.territory().existing().to_vec();
        kept.retain(|site| self.closed.binary_search(site).is_err());
        kept
    }

    /// The state before, if some sites exist and the answer opens or closes any.
    pub fn changed_from(&self) -> Option<&Coverage> {
        let open = self.after.service.loads.len();
        let has_changed =
            |before: &&Coverage| before.service.loads.len() < open || !self.closed.is_empty();
        self.before.as_ref().filter(has_changed)
    }

    /// What the demand that [counts](Coverage::counted) is called.
    pub fn counted_name(&self) -> &'static str {
        self.covering.cover_name().unwrap_or("Demand served")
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
        && covering.relocations() == 0
        && covering.facilities() == covering.territory().existing().len()
}
