//! The searches of any problem that is a [`Ladder`].

use super::{NoParameters, Run, Search, Step, Stop};
use crate::error::Error;
use crate::model::{Goal, Units};
use crate::toolbox::ladder::{Ladder, Rungs, Scored, Start};
use crate::toolbox::rng::Rng;
use crate::toolbox::tandem::{BOUND_WORK, WORK_PER_EVALUATION, own_limits};

/// That of both searches.
pub(crate) const REVISION: u32 = 1;

/// The rungs of a problem, and how they are made.
pub(crate) trait Laddered: Rungs + Sized + 'static {
    type Data: AsRef<Goal> + 'static;

    /// The rungs with a first solution, or the reason why none was found.
    fn new(problem: &Self::Data) -> Result<(Self, Start), Error>;

    /// The units of the objective from one rung to the next.
    fn unit(&self) -> Units;
}

/// `tandem`, or if it is `GREEDY`, just its first solution.
pub(crate) struct Descending<R, const GREEDY: bool>(R, Start);

impl<R: Laddered, const GREEDY: bool> Search for Descending<R, GREEDY> {
    type Data = R::Data;
    type Params = NoParameters;
    type State = Ladder;

    const REVISION: u32 = REVISION;
    const HAS_BEST_BOUND: bool = !GREEDY;

    fn own_stop(problem: &R::Data) -> Stop {
        if GREEDY {
            return Stop::default();
        }
        Stop::within(own_limits(&problem.as_ref().covering(1, 0.0)))
    }

    fn prepare(problem: &R::Data, _: NoParameters) -> Result<Self, Error> {
        R::new(problem).map(|(rungs, start)| Self(rungs, start))
    }

    fn start(&mut self, run: &mut Run) -> Ladder {
        let Self(rungs, start) = self;
        run.spend(1);
        run.offer(start.first.value * rungs.unit(), || {
            start.first.solution.clone()
        });
        run.tighten(start.bound * rungs.unit());
        Ladder::new(start)
    }

    fn step(&mut self, ladder: &mut Ladder, run: &mut Run) -> Step {
        if GREEDY {
            return Step::Finished;
        }
        let (rungs, before, mut rng) = (&self.0, ladder.work(), run.rng().split());
        let found = ladder.step(rungs, &mut rng, &mut || run.is_out_of_time());
        if run.spend(1 + (ladder.work() - before) / WORK_PER_EVALUATION) {
            if let Some(Scored { value, solution }) = found {
                run.offer(value * rungs.unit(), || solution);
            }
            run.tighten(ladder.bound * rungs.unit());
        }
        Step::Continue
    }
}

/// The bound of a short run, which ends early if it meets `incumbent`.
pub(crate) fn lower_bound<R: Laddered>(
    problem: &R::Data,
    incumbent: Units,
    is_cancelled: &dyn Fn() -> bool,
) -> Units {
    let Ok((rungs, start)) = R::new(problem) else {
        return 0;
    };
    let (mut ladder, rng) = (Ladder::new(&start), &mut Rng::new(0));
    while ladder.is_open()
        && ladder.bound * rungs.unit() < incumbent
        && ladder.work() < BOUND_WORK
        && !is_cancelled()
    {
        ladder.step(&rungs, rng, &mut || is_cancelled());
    }
    ladder.bound * rungs.unit()
}
