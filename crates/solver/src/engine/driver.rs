//! The one loop that runs every search: it counts, keeps the best, stops, saves and verifies.

use super::checkpoint::{decode, encode};
use super::old_checkpoints::admit_unstamped;
use super::run::Ledger;
use super::search::Running;
use super::stamp::Stamp;
use super::{Clock, Improvement, Instance, Method, Outcome, Run, Step, Stop, StopReason, digest};
use crate::error::Error;
use crate::model::Sense;

/// One seeded run of a method on a problem.
pub struct Driver<'a> {
    instance: Instance,
    method: Method,
    search: Box<dyn Running>,
    run: Run<'a>,
}

impl<'a> Driver<'a> {
    pub(crate) fn start_on(
        instance: Instance,
        method: &Method,
        stop: Stop,
        seed: u64,
        clock: &'a dyn Clock,
    ) -> Result<Self, Error> {
        let ledger = Ledger::new(seed, instance.definition.simple_bound());
        let mut driver = Self::prepare(instance, method, stop, ledger, clock)?;
        driver.search.start(&mut driver.run);
        driver.apply_stop_rule();
        Ok(driver)
    }

    pub(crate) fn resume_on(
        instance: Instance,
        method: &Method,
        stop: Stop,
        mut saved: &[u8],
        clock: &'a dyn Clock,
    ) -> Result<Self, Error> {
        let mut ledger: Ledger = decode(&mut saved)?;
        let stamp = stamp_of(&instance, method)?;
        match &ledger.stamp {
            Some(saved) => stamp.admit(saved)?,
            None => admit_unstamped(&ledger, &stamp, &instance)?,
        }
        ledger.stamp = Some(stamp);
        let mut driver = Self::prepare(instance, method, stop, ledger, clock)?;
        driver.search.restore(saved)?;
        driver.run.origin = clock.seconds() - driver.run.ledger.seconds;
        Ok(driver)
    }

    fn prepare(
        instance: Instance,
        method: &Method,
        stop: Stop,
        ledger: Ledger,
        clock: &'a dyn Clock,
    ) -> Result<Self, Error> {
        let origin = clock.seconds();
        let stop = method.stop_rule_on(&instance, stop)?;
        let search = method.prepare(&instance)?;
        let (sense, scale) = (instance.objective.sense, instance.definition.scale());
        // A target between two units takes the better of them.
        let target = stop.target.map(|target| match sense {
            Sense::Max => scale.ceil(target),
            Sense::Min => scale.floor(target),
        });
        let stops_at_bound = method.algorithm().stops_at_bound;
        let run = Run {
            ledger,
            sense,
            stop,
            target,
            stops_at_bound,
            clock,
            origin,
            failure: None,
        };
        Ok(Self {
            instance,
            method: method.clone(),
            search,
            run,
        })
    }

    /// Runs one iteration, unless the run is over. Returns whether there is more to do.
    pub fn step(&mut self) -> bool {
        if !self.run.is_over() {
            self.run.ledger.iterations += 1;
            if self.search.step(&mut self.run) == Step::Finished {
                self.run.ledger.ended.get_or_insert(StopReason::Finished);
            }
            self.apply_stop_rule();
        }
        !self.run.is_over()
    }

    fn apply_stop_rule(&mut self) {
        let run = &mut self.run;
        if run.is_over() || run.best().is_none() {
            return;
        }
        let has_reached = |limit: Option<u64>, count: u64| limit.is_some_and(|most| count >= most);
        if has_reached(run.stop.max_evaluations, run.evaluations()) {
            run.ledger.ended = Some(StopReason::MaxEvaluations);
        } else if has_reached(run.stop.stall_iterations, run.stalled_for()) {
            run.ledger.ended = Some(StopReason::Stalled);
        } else if has_reached(run.stop.max_iterations, run.iteration()) {
            run.ledger.ended = Some(StopReason::Finished);
        } else {
            run.is_out_of_time();
        }
    }

    /// The best objective so far, not yet verified, and the bound.
    pub fn standing(&self) -> (Option<f64>, f64) {
        let value = |units| self.instance.value(units);
        (self.run.best().map(value), value(self.run.bound()))
    }

    /// The whole state of the run between two steps.
    pub fn save(&mut self) -> Result<Vec<u8>, Error> {
        self.run.ledger.seconds = self.run.seconds();
        if self.run.ledger.stamp.is_none() {
            self.run.ledger.stamp = Some(stamp_of(&self.instance, &self.method)?);
        }
        let mut saved = Vec::new();
        encode(&self.run.ledger, &mut saved)?;
        self.search.save(&mut saved)?;
        Ok(saved)
    }

    /// Runs to the end, and verifies the best solution.
    pub fn run(mut self) -> Result<Outcome, Error> {
        while self.step() {}
        let seconds = self.run.seconds();
        if let Some(cause) = self.run.failure {
            return Err(Error::Search(cause));
        }
        let ledger = self.run.ledger;
        let Some((claimed, solution)) = ledger.best else {
            return Err(Error::Search("it ended with no solution".into()));
        };
        let verified = self.instance.verify(&solution);
        let score = verified.map_err(|error| Error::Search(error.to_string()))?;
        let (sense, value) = (self.run.sense, |units| self.instance.value(units));
        if score != claimed || sense.is_better(score, ledger.bound) {
            let (claimed, bound, score) = (value(claimed), value(ledger.bound), value(score));
            return Err(Error::Search(format!(
                "it claims {claimed} under a bound of {bound}, but verify gives {score}"
            )));
        }
        let improvement = |(evaluations, seconds, score)| Improvement {
            evaluations,
            seconds,
            objective: value(score),
        };
        let mut outcome = Outcome {
            objective: value(score),
            upper_bound: f64::INFINITY,
            lower_bound: f64::NEG_INFINITY,
            sense,
            evaluations: ledger.evaluations,
            seconds,
            stop_reason: ledger.ended.unwrap_or(StopReason::Finished),
            trace: ledger.trace.into_iter().map(improvement).collect(),
            solution,
            backup_bound: None,
        };
        outcome.tighten(value(ledger.bound));
        Ok(outcome)
    }
}

/// The stamp of a run of `method` on `instance`.
pub(super) fn stamp_of(instance: &Instance, method: &Method) -> Result<Stamp, Error> {
    let method = method.resolved_on(instance)?;
    let keyed = method.parameters().into_iter().filter(|it| it.keyed);
    let mut parameters: Vec<(&str, String)> = Vec::new();
    for parameter in keyed {
        let place = parameters.partition_point(|it| it.0 < parameter.name);
        parameters.insert(place, (parameter.name, parameter.value));
    }
    Ok(Stamp {
        algorithm: method.algorithm().name().into(),
        revision: method.algorithm().revision(),
        parameters: digest(&parameters)?,
        problem: (instance.digest)()?,
    })
}
