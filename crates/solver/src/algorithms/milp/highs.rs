//! Runs HiGHS on a problem's integer program. A callback passes solutions and node counts to the
//! run, and interrupts HiGHS when the run must stop or write a checkpoint.

use std::ffi::{c_char, c_int, c_void};
use std::num::NonZeroU32;

use highs::{HighsModelStatus, Model, RowProblem};
use highs_sys::{
    Highs_setCallback, Highs_setDoubleOptionValue, Highs_startCallback, HighsCallbackDataIn,
    HighsCallbackDataOut, kHighsCallbackMipImprovingSolution, kHighsCallbackMipInterrupt,
};

use crate::engine::{Instance, Run, Step};
use crate::linear::{Formulation, LinearModel, Relation};
use crate::model::{Sense, Units};

/// HiGHS works in floating point, so its bound is loosened by the share `RELATIVE_SLACK` and the
/// amount `ABSOLUTE_SLACK` before it is rounded.
const RELATIVE_SLACK: f64 = 1e-7;
const ABSOLUTE_SLACK: f64 = 1e-6;
/// In a model with fine units, the objective and each row are scaled down to factors of at most
/// this.
const MAX_FACTOR: f64 = 1e6;
/// The time limit that HiGHS gets when the run has none left.
const LEAST_SECONDS: f64 = 0.001;
/// The seeds that HiGHS is given are below this, so that they fit its integers.
const SEEDS: usize = 1 << 30;

struct Listener<'a, 'run> {
    instance: &'a Instance,
    formulation: &'a dyn Formulation,
    run: &'a mut Run<'run>,
    highs: *mut c_void,
    variables: usize,
    nodes: u64,
}

/// How one call of HiGHS ended.
enum Ending {
    Optimal,
    /// HiGHS has proven an optimum, but returned a worse solution. HiGHS 1.16 returns the start
    /// that it was given when its presolve has made an optimum of it.
    OptimumWithheld,
    /// HiGHS stopped at a limit, or for a checkpoint.
    Stopped,
}

/// Solves from the run's best solution. An evaluation is a node of the tree.
pub(super) fn solve(
    instance: &Instance,
    formulation: &dyn Formulation,
    run: &mut Run,
) -> Result<Step, String> {
    let best = run.ledger.best.as_ref();
    let start = best.map(|(score, solution)| formulation.encode(solution, *score));
    let mut ending = call(instance, formulation, start.as_deref(), run)?;
    if matches!(ending, Ending::OptimumWithheld) && !run.is_over() {
        ending = call(instance, formulation, None, run)?;
    }
    Ok(match ending {
        Ending::Optimal | Ending::OptimumWithheld => Step::Finished,
        Ending::Stopped => Step::Continue,
    })
}

fn call(
    instance: &Instance,
    formulation: &dyn Formulation,
    start: Option<&[f64]>,
    run: &mut Run,
) -> Result<Ending, String> {
    let refused = |status| format!("HiGHS refused the model: {status:?}");
    let linear = formulation.model();
    let (divisor, unit) = (linear.divisor, objective_unit(&linear));
    let mut model = load(linear).map_err(refused)?;
    model.set_option("random_seed", run.rng().below(SEEDS) as i32);
    if let Some(limit) = run.stop.time_limit {
        model.set_option("time_limit", (limit - run.seconds()).max(LEAST_SECONDS));
    }
    if start.is_some() {
        model
            .try_set_solution(start, None, None, None)
            .map_err(refused)?;
    }
    let mut listener = Listener {
        instance,
        formulation,
        run,
        highs: model.as_mut_ptr(),
        variables: model.num_cols(),
        nodes: 0,
    };
    // SAFETY: the listener outlives the solve and is not touched during it, and with one thread
    // HiGHS calls back only from this one.
    unsafe {
        Highs_setCallback(model.as_mut_ptr(), Some(listen), (&raw mut listener).cast());
        Highs_startCallback(model.as_mut_ptr(), kHighsCallbackMipImprovingSolution);
        Highs_startCallback(model.as_mut_ptr(), kHighsCallbackMipInterrupt);
    }
    let solved = model
        .try_solve()
        .map_err(|status| format!("HiGHS failed: {status:?}"))?;
    listener.offer(solved.get_solution().columns());
    let mut is_short = false;
    if let Ok(bound) = solved.double_info_value(c"mip_dual_bound") {
        listener.tighten(bound * unit, divisor);
        is_short = listener.is_short_of(bound * unit);
    }
    match solved.status() {
        HighsModelStatus::Optimal if is_short => Ok(Ending::OptimumWithheld),
        HighsModelStatus::Optimal => Ok(Ending::Optimal),
        HighsModelStatus::ReachedTimeLimit | HighsModelStatus::ReachedInterrupt => {
            Ok(Ending::Stopped)
        }
        status => Err(format!("HiGHS ended with the status {status:?}")),
    }
}

/// The units of a model that HiGHS takes as 1, in the objective or in a row with these `factors`.
fn unit_of(linear: &LinearModel, factors: impl Iterator<Item = Units>) -> f64 {
    let largest = factors
        .map(Units::abs)
        .max()
        .filter(|_| linear.has_fine_units);
    (largest.unwrap_or(0) as f64 / MAX_FACTOR).max(1.0)
}

fn objective_unit(linear: &LinearModel) -> f64 {
    unit_of(linear, linear.variables.iter().map(|variable| variable.1))
}

fn load(linear: LinearModel) -> Result<Model, highs::HighsStatus> {
    let (mut rows, unit) = (RowProblem::default(), objective_unit(&linear));
    let columns: Vec<_> = linear
        .variables
        .iter()
        .map(|gain| rows.add_integer_column(gain.1 as f64 / unit, 0..=1))
        .collect();
    for row in &linear.rows {
        let unit = unit_of(&linear, row.terms.iter().map(|term| term.1));
        let limit = row.limit as f64 / unit;
        let least = if row.relation == Relation::Equal {
            limit
        } else {
            f64::NEG_INFINITY
        };
        rows.add_row(
            least..=limit,
            row.terms
                .iter()
                .map(|&(at, factor)| (columns[at], factor as f64 / unit)),
        );
    }
    let mut model = rows.try_optimise(match linear.sense {
        Sense::Max => highs::Sense::Maximise,
        Sense::Min => highs::Sense::Minimise,
    })?;
    model.make_quiet();
    model.set_threads(NonZeroU32::MIN);
    model.set_option("mip_rel_gap", 0.0);
    Ok(model)
}

unsafe extern "C" fn listen(
    kind: c_int,
    _message: *const c_char,
    report: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    listener: *mut c_void,
) {
    // SAFETY: HiGHS passes its report, and the pointer that `call` gave it.
    let (listener, report) = unsafe { (&mut *listener.cast::<Listener>(), &*report) };
    let nodes = (report.mip_node_count.max(0) as u64).max(listener.nodes);
    listener.run.spend(nodes - listener.nodes);
    listener.nodes = nodes;
    // HiGHS keeps the wall clock, and the run may keep a slower one, so its limit is moved to what
    // the run has left.
    if let Some(limit) = listener.run.stop.time_limit {
        let deadline = report.running_time + (limit - listener.run.seconds()).max(LEAST_SECONDS);
        // SAFETY: the model is alive during its solve, and this only sets a number that HiGHS reads
        // between calls.
        unsafe { Highs_setDoubleOptionValue(listener.highs, c"time_limit".as_ptr(), deadline) };
    }
    if kind == kHighsCallbackMipImprovingSolution && !report.mip_solution.is_null() {
        // SAFETY: a solution has a value for each variable of the model as it was given.
        listener
            .offer(unsafe { std::slice::from_raw_parts(report.mip_solution, listener.variables) });
    // SAFETY: the reply is null or valid.
    } else if let Some(reply) = unsafe { reply.as_mut() } {
        reply.user_interrupt =
            c_int::from(listener.run.is_out_of_time() || listener.run.clock.pausing());
    }
}

impl Listener<'_, '_> {
    /// Offers a solution of HiGHS to the run. A solution that meets a capacity only within HiGHS's
    /// tolerance fails verification, and is ignored.
    fn offer(&mut self, values: &[f64]) {
        let solution = self.formulation.decode(values);
        if let Ok(score) = self.instance.verify(&solution) {
            self.run.offer(score, || solution);
        }
    }

    /// Whether the run's best is further from `bound` than rounding explains.
    fn is_short_of(&self, bound: f64) -> bool {
        let slack = bound.abs() * RELATIVE_SLACK + ABSOLUTE_SLACK;
        let best = self.run.best();
        best.is_some_and(|best| self.run.sense.shortfall(best as f64, bound) > slack)
    }

    /// Every objective is a multiple of `divisor`, so the bound is rounded to one.
    fn tighten(&mut self, bound: f64, divisor: Units) {
        let sense = self.run.sense;
        let bound = match sense {
            Sense::Max => {
                ((bound * (1.0 + RELATIVE_SLACK) + ABSOLUTE_SLACK).floor() as Units) / divisor
                    * divisor
            }
            Sense::Min => {
                let units = (bound * (1.0 - RELATIVE_SLACK) - ABSOLUTE_SLACK).ceil() as u64;
                units.div_ceil(divisor as u64) as Units * divisor
            }
        };
        let bound = self.formulation.rounded(bound);
        // Before it has solved the root, HiGHS has no bound to give.
        let best = self.run.best();
        if best.is_some_and(|best| sense.reaches(bound, best)) {
            self.run.tighten(bound);
        }
    }
}
