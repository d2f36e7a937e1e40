//! `tandem`: bounds and two searches that share the time, each by what it has shown so far.
//!
//! Where customers are small beside the capacity, [annealing on a flow](fluid) places the sites,
//! and the customers are packed at the end. Where a few fill a site, the [moves of
//! `refill`](lumpy) do better. Both follow the relaxation, and the first hands its best to the
//! second. Sites that differ in capacity, or a budget, take the search of [`Uneven`].

mod fluid;
mod lumpy;
mod map;
mod prover;

use std::cell::OnceCell;

use serde::{Deserialize, Serialize};

use self::fluid::Fluid;
use self::lumpy::Lumpy;
use self::map::Map;
use self::prover::Prover;
pub(super) use self::prover::upper_bound;
use super::refill::{Params, Refill};
use crate::engine::{Run, Search, Step, Stop};
use crate::error::Error;
use crate::model::Covering;
use crate::toolbox::tandem::{Annealing, Uncapacitated, Uneven, WORK_PER_EVALUATION, own_limits};

/// With more customers than this, the lists of pairs that `refill` needs cost more than its moves
/// gain, unless as few as this many customers fill a site.
const MAX_LUMPY_CUSTOMERS: usize = 200_000;
const FEW_CUSTOMERS: f64 = 12.0;

#[derive(Serialize, Deserialize)]
pub(crate) struct State {
    lumpy: Option<Lumpy>,
    /// None while `refill` has its head start.
    plan: Option<Plan>,
}

#[derive(Serialize, Deserialize)]
enum Plan {
    /// No site has more demand in range than room.
    Uncapacitated(Box<Uncapacitated>),
    Capacitated(Box<Capacitated>),
    Uneven(Box<Uneven>),
}

#[derive(Serialize, Deserialize)]
struct Capacitated {
    prover: Prover,
    fluid: Fluid,
}

pub(crate) struct Tandem {
    problem: Covering,
    params: Params,
    refill: Option<Refill>,
    /// A run that ends within its head start never needs it.
    map: OnceCell<Map>,
}

impl Search for Tandem {
    type Data = Covering;
    type Params = Params;
    type State = State;

    const REVISION: u32 = 1;
    const HAS_BEST_BOUND: bool = true;
    const TAKES_TERMS: bool = true;

    fn own_stop(problem: &Covering) -> Stop {
        Stop::within(own_limits(problem))
    }

    fn prepare(problem: &Covering, params: Params) -> Result<Self, Error> {
        let has_use = problem.terms.unusual().is_none()
            && (problem.territory.customer_count() <= MAX_LUMPY_CUSTOMERS || is_lumpy(problem));
        Ok(Self {
            problem: problem.clone(),
            refill: has_use
                .then(|| Refill::prepare(problem, params.clone()))
                .transpose()?,
            params,
            map: OnceCell::new(),
        })
    }

    fn start(&mut self, run: &mut Run) -> State {
        run.spend(1);
        let lumpy = self.refill.as_mut().map(|refill| Lumpy::new(refill, run));
        let plan = lumpy.is_none().then(|| self.plan(run));
        State { lumpy, plan }
    }

    fn step(&mut self, state: &mut State, run: &mut Run) -> Step {
        let lumpy = self.refill.as_mut().zip(state.lumpy.as_mut());
        let Some(plan) = &mut state.plan else {
            match lumpy {
                Some((refill, lumpy)) if lumpy.has_head_start(refill, run) => {
                    lumpy.step(refill, &self.params, run)
                }
                _ if run.spend(1) => state.plan = Some(self.plan(run)),
                _ => {}
            }
            return Step::Continue;
        };
        let map = self.map.get_or_init(|| Map::new(&self.problem));
        match plan {
            Plan::Uncapacitated(cover) => {
                let (before, mut rng) = (cover.work(), run.rng().split());
                cover.step(map.plain().choice(), &mut rng, &mut || run.is_out_of_time());
                if charge(cover.work() - before, run) {
                    map.report(cover, run);
                }
            }
            Plan::Capacitated(parts) => parts.step(map, lumpy, &self.params, run),
            Plan::Uneven(search) => {
                let (before, mut rng) = (search.work(), run.rng().split());
                search.step(&map.rooms, &mut rng, &mut || run.is_out_of_time());
                if charge(search.work() - before, run) {
                    map.offer(&search.best, run);
                    run.tighten(search.bound * map.reach().divisor);
                }
            }
        }
        Step::Continue
    }
}

impl Capacitated {
    /// Gives a turn to whichever part is due.
    fn step(
        &mut self,
        map: &Map,
        lumpy: Option<(&mut Refill, &mut Lumpy)>,
        params: &Params,
        run: &mut Run,
    ) {
        let Self { prover, fluid } = self;
        let lumpy_work = lumpy.as_ref().map_or(0, |(_, lumpy)| lumpy.work);
        let has_proved = !fluid.is_packing()
            && prover.take_turn(map, lumpy_work + fluid.work(), params.prove, run);
        match lumpy {
            Some((_, lumpy)) if has_proved => prover.advise(map, &mut lumpy.favourites),
            Some((refill, lumpy)) if !fluid.is_due(map, lumpy_work, run) => {
                lumpy.step(refill, params, run)
            }
            Some((refill, lumpy)) => {
                if let Some(packed) = fluid.step(map, &prover.root, run) {
                    lumpy.adopt(refill, map, &packed);
                }
            }
            None if has_proved => {}
            None => _ = fluid.step(map, &prover.root, run),
        }
    }
}

impl Tandem {
    /// Makes the map, and offers a greedy solution on it.
    fn plan(&self, run: &mut Run) -> Plan {
        let map = self.map.get_or_init(|| Map::new(&self.problem));
        if map.rooms.is_capacity_idle() {
            let cover = Uncapacitated::new(map.plain().choice(), Annealing::default());
            map.report(&cover, run);
            return Plan::Uncapacitated(Box::new(cover));
        }
        if self.problem.terms.unusual().is_some() {
            let mut search = Uneven::new(&map.rooms, map.limits, &map.reach().existing, run.rng());
            if !self.params.prove {
                search = search.only_searching(false);
            }
            map.offer(&search.best, run);
            run.tighten(search.bound * map.reach().divisor);
            return Plan::Uneven(Box::new(search));
        }
        Plan::Capacitated(Box::new(Capacitated {
            prover: Prover::new(map),
            fluid: Fluid::new(map, run),
        }))
    }
}

/// Whether few customers fill a site, if they are drawn in proportion to their demand.
fn is_lumpy(problem: &Covering) -> bool {
    let demands = problem.territory.demands();
    let squares: f64 = demands
        .units()
        .iter()
        .map(|&demand| demand as f64 * demand as f64)
        .sum();
    problem.room() as f64 * demands.total_units() as f64 <= FEW_CUSTOMERS * squares
}

/// Counts work that has been done as evaluations. False if the run is over.
fn charge(work: u64, run: &mut Run) -> bool {
    run.spend(1 + work / WORK_PER_EVALUATION)
}
