//! Audits a store: every result is verified again, and some are run again and compared.

use std::collections::BTreeMap;

use coverlab_solver::{Driver, Problem, Stop, StopReason};
use rayon::prelude::*;

use crate::store::Section;
use crate::{Error, Key, Record, Store, check_custom};

/// What an audit found.
#[derive(Debug, Default)]
pub struct Audit {
    /// The results that passed `verify` with their stored objective.
    pub verified: usize,
    /// Those of them that were run again and came out the same.
    pub replayed: usize,
    /// Each fault, with its file.
    pub faults: Vec<String>,
}

/// The sound results of custom problems that an audit has not verified.
#[derive(Debug, Default)]
pub struct CustomResults {
    /// Those whose `verify` command was not run.
    pub unchecked: usize,
    /// Those whose problem has no such command.
    pub unverifiable: usize,
}

/// What one sound result allows.
enum Finding {
    Verified {
        can_replay: bool,
    },
    /// It is of the custom instance with this key.
    Custom(Key),
}

/// Verifies every result and replays `replays` of them. A damaged or wrong one is set aside, to be
/// run again. The result of a custom problem is only checked for damage.
pub fn check(store: &Store, replays: usize) -> Result<Audit, Error> {
    Ok(check_with(store, replays, false)?.0)
}

/// The same. With `runs_verify`, the store's copy of each custom problem's `verify` is run too.
pub fn check_with(
    store: &Store,
    replays: usize,
    runs_verify: bool,
) -> Result<(Audit, CustomResults), Error> {
    if !store.root().is_dir() {
        return Err(Error::Input(format!(
            "there is no store at {}; name one with --store",
            store.root().display()
        )));
    }
    let load = |key: Key| (key, store.instance(&key).map_err(|error| error.to_string()));
    let problems: Problems = store
        .keys(Section::Instances)?
        .into_par_iter()
        .map(load)
        .collect();
    let keys = store.keys(Section::Results)?;
    let findings: Vec<_> = keys
        .par_iter()
        .map(|key| examine(store, key, &problems))
        .collect::<Result<_, _>>()?;
    let mut audit = Audit::default();
    let (mut replayable, mut custom) = (Vec::new(), BTreeMap::<Key, Vec<Key>>::new());
    for (key, finding) in keys.iter().zip(findings) {
        match finding {
            Ok(Finding::Custom(instance)) => custom.entry(instance).or_default().push(*key),
            Ok(Finding::Verified { can_replay }) => {
                audit.verified += 1;
                if can_replay && replayable.len() < replays {
                    replayable.push(key);
                }
            }
            Err(fault) => audit.faults.push(fault),
        }
    }
    // Keys are hashes, so the first few are a fair sample.
    let replay_one =
        |key: &&Key| -> Result<Option<String>, Error> {
            let Some(record) = store.read(key)? else {
                return Ok(None);
            };
            let differs = replay(&record, &store.instance(&record.job.instance)?).err();
            Ok(differs
                .map(|cause| format!("{}: {cause}", store.path(Section::Results, key).display())))
        };
    let differences: Vec<Option<String>> = replayable
        .par_iter()
        .map(replay_one)
        .collect::<Result<_, _>>()?;
    audit.replayed = differences
        .iter()
        .filter(|difference| difference.is_none())
        .count();
    audit.faults.extend(differences.into_iter().flatten());
    let (mut left, file_names) = (CustomResults::default(), check_custom::file_names(store));
    for (instance, results) in custom {
        let problem = store.instance(&instance)?;
        match problem.custom() {
            Some(custom) if !custom.is_verified => left.unverifiable += results.len(),
            _ if !runs_verify => left.unchecked += results.len(),
            _ => verify_custom(
                store,
                &problem,
                file_names.get(&instance),
                &results,
                &mut audit,
            ),
        }
    }
    Ok((audit, left))
}

/// Adds what `verify` says of the results on one custom instance. If it cannot tell, they stay.
fn verify_custom(
    store: &Store,
    problem: &Problem,
    file_name: Option<&String>,
    results: &[Key],
    audit: &mut Audit,
) {
    let path = |key: &Key| store.path(Section::Results, key).display().to_string();
    match check_custom::disagreements(store, problem, file_name, results) {
        Ok(disagreements) => {
            for (key, disagreement) in results.iter().zip(disagreements) {
                match disagreement {
                    None => audit.verified += 1,
                    Some(it) => {
                        audit
                            .faults
                            .push(set_aside(store, key, &format!("{} {it}", path(key))))
                    }
                }
            }
        }
        Err(cause) => audit.faults.push(format!(
            "the results of the problem `{}` on `{}` cannot be verified: {cause}",
            problem.custom().map_or("", |custom| &custom.problem),
            file_name.map_or("its file", String::as_str)
        )),
    }
}

type Problems = BTreeMap<Key, Result<Problem, String>>;

/// The fault of a result, or what it allows.
fn examine(
    store: &Store,
    key: &Key,
    problems: &Problems,
) -> Result<Result<Finding, String>, Error> {
    let path = store.path(Section::Results, key);
    let fault = match store.read_with_details(key) {
        Ok(None) => return Ok(Ok(Finding::Verified { can_replay: false })),
        Ok(Some((record, details))) => {
            let problem = match problems.get(&record.job.instance) {
                Some(Ok(problem)) => problem,
                Some(Err(cause)) => {
                    return Ok(Err(format!(
                        "{} cannot be verified: {cause}",
                        path.display()
                    )));
                }
                None => {
                    return Ok(Err(format!(
                        "{} cannot be verified: its instance is missing",
                        path.display()
                    )));
                }
            };
            match record.disagreement(&details, problem) {
                Ok(None) if problem.custom().is_some() => {
                    return Ok(Ok(Finding::Custom(record.job.instance)));
                }
                Ok(None) => {
                    let method = record.job.method(problem.kind());
                    let can_replay = method.is_ok_and(|it| it.algorithm().is_repeatable());
                    return Ok(Ok(Finding::Verified { can_replay }));
                }
                Ok(Some(disagreement)) => format!("{} {disagreement}", path.display()),
                Err(cause) => format!("{}: {cause}", path.display()),
            }
        }
        Err(damage @ Error::Damaged { .. }) => damage.to_string(),
        Err(error) => return Err(error),
    };
    Ok(Err(set_aside(store, key, &fault)))
}

/// Sets a faulty result aside, and gives its fault with what has become of it.
fn set_aside(store: &Store, key: &Key, fault: &str) -> String {
    match store.set_aside(Section::Results, key) {
        Ok(()) => format!("{fault}; the result is set aside, and the next run repeats its job"),
        Err(error) => format!("{fault}; {error}"),
    }
}

fn replay(record: &Record, problem: &Problem) -> Result<(), String> {
    let mut stop = record.job.stop;
    if stop.time_limit.take().is_some() {
        // One more than was spent, if time did not end the run, lets it come to the same end.
        let spare = u64::from(record.stop_reason != StopReason::TimeLimit);
        let spent = Stop::after_evaluations(record.evaluations.max(1) + spare).max_evaluations;
        stop.max_evaluations = stop.max_evaluations.into_iter().chain(spent).min();
    }
    let (method, clock) = (record.job.method(problem.kind())?, || 0.0);
    let again =
        Driver::start(problem, &method, stop, record.job.seed, &clock).and_then(Driver::run);
    let again = again.map_err(|error| error.to_string())?;
    if (again.evaluations, &again.solution) == (record.evaluations, &record.solution) {
        return Ok(());
    }
    Err(format!(
        "the replay differs: it reached {} after {} evaluations, but the stored run reached {} \
         after {}",
        again.objective, again.evaluations, record.objective, record.evaluations
    ))
}
