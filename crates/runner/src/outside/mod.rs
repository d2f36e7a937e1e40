//! Users' own solvers: programs that read a job on standard input and print solutions, a JSON
//! object a line.

mod listener;
mod meter;
pub(crate) mod params;
mod process;
mod supervisor;
mod usage;
mod watchdog;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Seek, Write};

use coverlab_solver::Problem;
use serde_json::json;

use self::process::Group;
use self::supervisor::{End, Supervisor};
pub(crate) use self::watchdog::pause_during;
use crate::job::Task;
use crate::key::to_json;
use crate::program::{Program, Watch};
use crate::verdict::Verdict;
use crate::{Details, Failure, JobSpec, Provenance, Record};

/// What stands for the algorithm's name in a job.
pub(crate) const ALGORITHM: &str = "command";
/// The version of the protocol.
pub(crate) const PROTOCOL: u32 = 1;
/// How often a job is started when a pause of the runner spoils its timing.
const TRIES: usize = 3;

/// One job of an outside solver.
pub(crate) struct Job<'a> {
    pub(crate) program: &'a Program,
    pub(crate) task: &'a Task,
    pub(crate) problem: &'a Problem,
    pub(crate) provenance: &'a Provenance,
    pub(crate) is_stopping: &'a dyn Fn() -> bool,
}

impl Job<'_> {
    /// Runs the program, and checks before and after that its code is what the key says.
    pub(crate) fn run(&self, watch: &Watch) -> Verdict {
        self.run_unless_outdated(watch)
            .unwrap_or_else(Verdict::Outdated)
    }

    fn run_unless_outdated(&self, watch: &Watch) -> Result<Verdict, String> {
        let folder = self.task.conditions.folder();
        for tried in 0..TRIES {
            let before = self.program.check_files(folder)?;
            let verdict = self.run_once(watch.digests(self.program, folder));
            // A file that was written to may have been changed and changed back. Some solvers touch
            // their own.
            let is_in_doubt = self.program.check_files(folder)? != before && tried == 0;
            match verdict {
                _ if is_in_doubt && (self.is_stopping)() => return Ok(Verdict::Stopped),
                Some(verdict) if !is_in_doubt => return Ok(verdict),
                _ => {}
            }
        }
        Ok(Verdict::failed(format!(
            "coverlab could not time the solver: in each of {TRIES} tries, coverlab itself was \
             paused or got no processor time for too long"
        )))
    }

    /// `None` if the job must start again. Every solution that the solver sends is verified and
    /// scored here.
    fn run_once(&self, neighbours: BTreeMap<String, String>) -> Option<Verdict> {
        let (task, arguments) = (self.task, self.program.arguments());
        let input = match unnamed_file(&request(&task.spec, self.problem)) {
            Ok(input) => input,
            Err(cause) => {
                return Some(Verdict::failed(format!(
                    "cannot write the solver's input: {cause}"
                )));
            }
        };
        let mut supervisor = Supervisor::new(self.problem, task);
        let mut group = match Group::spawn(arguments, task.conditions.folder(), input) {
            Ok(group) => group,
            Err(cause) => {
                return Some(Verdict::failed(format!(
                    "cannot start `{}`: {cause}",
                    arguments[0]
                )));
            }
        };
        let end = supervisor.follow(&mut group, self.is_stopping);
        let (
            stderr,
            Supervisor {
                listener, meter, ..
            },
        ) = (group.finish(), supervisor);
        let stop_reason = match end {
            Ok(End::Over(reason)) => reason,
            // A signal to stop may have reached the solver too, and that is no failure of its own.
            _ if (self.is_stopping)() => return Some(Verdict::Stopped),
            Ok(End::Stopping) => return Some(Verdict::Stopped),
            Ok(End::Spoilt) => return None,
            Err(cause) => return Some(Verdict::Failed(Failure { cause, stderr })),
        };
        let cause = listener.why_no_solution(stop_reason);
        let Some((objective, solution)) = listener.best else {
            return Some(Verdict::Failed(Failure { cause, stderr }));
        };
        let record = Record {
            seconds: meter.wall(),
            objective,
            upper_bound: None,
            evaluations: listener.counts.evaluations,
            stop_reason,
            job: task.spec.clone(),
            provenance: self.provenance.clone(),
            trace: listener.trace,
            solution,
            stderr,
        };
        let (cpu_seconds, own_seconds) = (Some(meter.cpu()), Some(meter.own()));
        let details = Details {
            cpu_seconds,
            own_seconds,
            numbers: listener.counts.numbers,
            neighbours,
            lower_bound: None,
        };
        Some(Verdict::Done(Box::new((record, details))))
    }
}

/// The line that a solver reads.
pub(crate) fn request(spec: &JobSpec, problem: &Problem) -> Vec<u8> {
    let params: BTreeMap<_, _> = spec
        .params
        .iter()
        .map(|(key, text)| (key, params::value(text)))
        .collect();
    let (seed, budget) = (spec.seed, spec.stop);
    let request = json!({
        "protocol": PROTOCOL,
        "seed": seed,
        "budget": budget,
        "params": params,
        "instance": problem.to_json(),
    });
    [to_json(&request), vec![b'\n']].concat()
}

/// Unlike a pipe, a file cannot block on a solver that does not read.
fn unnamed_file(content: &[u8]) -> io::Result<File> {
    let mut file = in_memory().map_or_else(tempfile::tempfile, Ok)?;
    file.write_all(content)?;
    file.rewind()?;
    Ok(file)
}

/// Making a file on a disk is a good part of a short job.
fn in_memory() -> Option<File> {
    #[cfg(target_os = "linux")]
    if let Ok(memory) = rustix::fs::memfd_create("job", rustix::fs::MemfdFlags::CLOEXEC) {
        return Some(memory.into());
    }
    None
}
