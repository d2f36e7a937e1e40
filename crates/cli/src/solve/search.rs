//! The searches of `solve`: one for each instance, all by the same method.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use anyhow::Result;
use coverlab_data::{Input, Instance, WholeMatrix};
use coverlab_runner::Control;
use coverlab_solver::unstable::{Baseline, Data, Kind, Planner, TieBreak};
use coverlab_solver::{Clock, Error, Method, Outcome, Problem, ProblemKind, Site, Stop};

use super::answer::{Answer, Nearest, Review, leaves_no_choice};
use super::ticker::Ticker;
use crate::console::{counted, note};
use crate::source::{Series, Varied};

/// A free choice of sites is sought only on so many customers, where it takes a moment.
const MOST_CUSTOMERS_FOR_A_FREE_CHOICE: usize = 50_000;

/// What is to be solved, and how.
pub struct Request {
    /// One for each value of a range or for each plan, or else only one.
    pub instances: Vec<Instance>,
    pub series: Option<Series>,
    pub input: Arc<Input>,
    pub method: Method,
    pub stop: Stop,
    pub tie_break: TieBreak,
    pub seed: u64,
}

/// What was found on one instance.
pub struct Found {
    pub outcome: Outcome,
    /// What the existing sites serve alone, within the radius of the outcome.
    baseline: Option<Baseline>,
    free_choice: Option<Outcome>,
    /// Set only where the nearest sites cannot wait until the answer is shown.
    nearest: OnceLock<[Nearest; 2]>,
    /// Made when the answer is first shown.
    review: OnceLock<Option<Review>>,
}

/// The wall clock, which Ctrl-C cancels.
struct Stopwatch<'a> {
    started: Instant,
    control: &'a Control,
}

impl Clock for Stopwatch<'_> {
    fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    fn cancelled(&self) -> bool {
        self.control.is_stopping()
    }
}

pub fn facilities(problem: &Problem) -> usize {
    match problem.data() {
        Data::Covering(covering) => covering.facilities(),
        Data::Requirement { facilities, .. } => facilities.unwrap_or(0),
        Data::Median { facilities, .. } => facilities,
        Data::Cooperative(cooperative) => cooperative.facilities(),
        Data::Selection { .. } | Data::Custom => 0,
    }
}

impl Request {
    pub fn seeks_radius(&self) -> bool {
        match self.instances[0].problem.kind().exhaustive() {
            Kind::Pcenter => true,
            Kind::Pmclap
            | Kind::Mclp
            | Kind::Cmclp
            | Kind::Aclp
            | Kind::Lscp
            | Kind::Pmedian
            | Kind::Custom => false,
        }
    }

    /// Solves each instance in turn. A request to stop keeps those that are done.
    pub fn search(&self, control: &Control, ticker: &Ticker) -> Result<Vec<Found>> {
        let started = Instant::now();
        let planner = Planner {
            method: &self.method,
            stop: self.stop,
            tie_break: self.tie_break,
            seed: self.seed,
            clock: &Stopwatch { started, control },
        };
        let mut all: Vec<Found> = Vec::new();
        for (at, Instance { problem, .. }) in self.instances.iter().enumerate() {
            if self.series.is_some() {
                ticker.set_stage(format!(", {}", self.stage(at)));
            }
            let observe = |standing| ticker.set_standing(standing);
            let searched = self.searched(at)?;
            let before = all.last().filter(|_| self.varied().is_some());
            let outcome = match planner.solve(&searched, before.map(|it| &it.outcome), observe) {
                // If this number of sites cannot keep the separation, no larger number can.
                Err(Error::Input(cause))
                    if before.is_some() && self.varied() == Some(Varied::Sites) =>
                {
                    note!(
                        "warning: the range ends before {}, for which {cause}",
                        self.stage(at)
                    );
                    break;
                }
                outcome => outcome?,
            };
            let covering = problem.covering_of(&outcome.solution);
            let baseline = match (all.first(), &covering) {
                (Some(first), _) if self.shares_baseline() => first.baseline.clone(),
                (_, Some(covering)) => planner.baseline(covering)?,
                (_, None) => None,
            };
            let free_choice = match problem.covering() {
                Some(covering)
                    if self.series.is_none()
                        && leaves_no_choice(problem, covering)
                        && covering.territory().customers().ids().len()
                            <= MOST_CUSTOMERS_FOR_A_FREE_CHOICE
                        && !control.is_stopping() =>
                {
                    match planner.free_choice(covering) {
                        // The existing sites may be closer than as many new ones could be.
                        Err(Error::Input(_)) => None,
                        found => Some(found?),
                    }
                }
                _ => None,
            };
            all.push(Found {
                outcome,
                baseline,
                free_choice,
                nearest: OnceLock::new(),
                review: OnceLock::new(),
            });
            if control.is_stopping() {
                break;
            }
        }
        self.carry_backwards(&mut all);
        Ok(all)
    }

    /// What a range runs over.
    pub fn varied(&self) -> Option<Varied> {
        match self.series? {
            Series::Range(varied) => Some(varied),
            Series::Plans => None,
        }
    }

    /// Whether the existing sites serve the same in every answer. They do not if the radius differs.
    pub fn shares_baseline(&self) -> bool {
        !self.seeks_radius() && self.varied() != Some(Varied::Radius)
    }

    fn stage(&self, at: usize) -> String {
        match self.varied() {
            Some(Varied::Sites) => counted(facilities(&self.instances[at].problem), "site"),
            _ => format!("{} of {}", at + 1, self.instances.len()),
        }
    }

    /// The problem that the search gets. To score a plan, it keeps all the plan's sites open, and
    /// only their customers are left to find.
    fn searched(&self, at: usize) -> Result<Cow<'_, Problem>> {
        let problem = &self.instances[at].problem;
        Ok(match self.input.plans().get(at) {
            Some(plan) => {
                let open = plan.open.iter().copied().map(Site::new).collect();
                Cow::Owned(problem.with_existing(open)?)
            }
            None => Cow::Borrowed(problem),
        })
    }

    /// Where sites must keep apart, a smaller radius is the looser limit, and so may do no worse.
    fn carry_backwards(&self, all: &mut [Found]) {
        if self.instances[0].problem.anti_covering().is_none() {
            return;
        }
        for at in (1..all.len()).rev() {
            let (earlier, later) = all.split_at_mut(at);
            let problem = &self.instances[at - 1].problem;
            Planner::carry_over(problem, &later[0].outcome, &mut earlier[at - 1].outcome);
        }
    }

    /// The nearest sites among those that exist, and among those that were found.
    fn nearest(&self, at: usize, found: &Found, whole: Option<WholeMatrix>) -> [Nearest; 2] {
        let covering = self.instances[at]
            .problem
            .covering_of(&found.outcome.solution);
        let Some(territory) = covering.as_ref().map(|covering| covering.territory()) else {
            return Default::default();
        };
        [territory.existing(), found.outcome.solution.sites()].map(|sites| match sites {
            [] => vec![None; territory.customers().ids().len()],
            _ => self.input.nearest_sites(territory, sites, whole),
        })
    }

    /// Looks up the nearest sites in the `whole` matrix, which its owner may change afterwards.
    #[cfg(feature = "python")]
    pub fn look_up_nearest(&self, all: &[Found], whole: WholeMatrix) {
        for (at, found) in all.iter().enumerate() {
            found
                .nearest
                .get_or_init(|| self.nearest(at, found, Some(whole)));
        }
    }

    /// The answer on the instance `at` this position.
    pub fn answer<'a>(&'a self, at: usize, found: &'a Found) -> Answer<'a> {
        let (instance, outcome) = (&self.instances[at], &found.outcome);
        let review = || {
            let covering = instance.problem.covering_of(&outcome.solution)?;
            let known = found.nearest.get().cloned();
            let nearest = known.unwrap_or_else(|| self.nearest(at, found, None));
            Some(Review::new(
                covering,
                outcome,
                found.baseline.clone(),
                nearest,
                &self.input,
                instance.problem.kind() == ProblemKind::Pmedian || self.input.scores_travel_only(),
            ))
        };
        Answer {
            instance,
            input: &self.input,
            outcome,
            review: found.review.get_or_init(review).as_ref(),
            plan: self.input.plans().get(at).map(|plan| plan.name.as_str()),
            free_choice: found.free_choice.as_ref(),
        }
    }

    pub fn answers<'a>(&'a self, all: &'a [Found]) -> Vec<Answer<'a>> {
        let answer = |(at, found)| self.answer(at, found);
        all.iter().enumerate().map(answer).collect()
    }
}
