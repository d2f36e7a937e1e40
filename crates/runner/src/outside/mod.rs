//! Users' own solvers: programs that read a job on standard input and print solutions, a JSON object a line.

mod listener;
mod process;
mod warden;

use std::collections::BTreeMap;
use std::io::{Seek, Write};
use std::path::Path;
use std::time::Instant;

use coverlab_solver::{Problem, StopReason};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use self::listener::Listener;
use self::process::Group;
use crate::job::to_json;
use crate::run::{Task, Verdict};
use crate::{Failure, Key, Provenance, Record};

/// What stands for the algorithm's name in a job.
pub(crate) const ALGORITHM: &str = "command";
/// The version of the protocol.
pub(crate) const PROTOCOL: u32 = 1;
/// The timeout of a job that has neither one of its own nor a time limit.
const DEFAULT_TIMEOUT: f64 = 3600.0;
const MAX_FILE_BYTES: u64 = 1 << 30;
/// Files up to this size are hashed again before every job; a change to a larger one shows at the next `run`.
const RECHECK_BYTES: u64 = 1 << 20;

/// A command, and the hash of each file that it depends on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Program {
    arguments: Vec<String>,
    files: BTreeMap<String, Key>,
}

impl Program {
    /// A program that depends on every file that its arguments name.
    pub(crate) fn new(arguments: Vec<String>, folder: &Path) -> Result<Self, String> {
        let mut program = Self { arguments: arguments.clone(), files: BTreeMap::new() };
        for argument in arguments.iter().filter(|argument| folder.join(argument).is_file()) {
            program.depend_on(argument, folder)?;
        }
        Ok(program)
    }

    pub(crate) fn depend_on(&mut self, file: &str, folder: &Path) -> Result<(), String> {
        self.files.insert(file.into(), hash_file(&folder.join(file))?);
        Ok(())
    }

    fn check_files(&self, folder: &Path) -> Result<(), String> {
        for (file, hash) in &self.files {
            let path = folder.join(file);
            if !path.metadata().is_ok_and(|found| found.len() > RECHECK_BYTES) && hash_file(&path)? != *hash {
                return Err(format!("`{file}` has changed since the experiment was read; run it again"));
            }
        }
        Ok(())
    }
}

fn hash_file(path: &Path) -> Result<Key, String> {
    let unreadable = |cause| format!("cannot read {}: {cause}", path.display());
    let found = path.metadata().map_err(unreadable)?;
    if !found.is_file() || found.len() > MAX_FILE_BYTES {
        return Err(format!("{} must be a file within the limit of 1 GB", path.display()));
    }
    Ok(Key::of_bytes(&std::fs::read(path).map_err(unreadable)?))
}

/// Runs the program on one job. Every solution that it sends is verified and scored here.
pub(crate) fn run(
    program: &Program,
    task: &Task,
    problem: &Problem,
    provenance: &Provenance,
    is_stopping: &dyn Fn() -> bool,
) -> Verdict {
    let folder = task.conditions.folder.as_deref().unwrap_or(Path::new("."));
    program.check_files(folder).map_err(Failure::new)?;
    let input = request(task, problem).map_err(|cause| Failure::new(format!("cannot write its input: {cause}")))?;
    let started = Instant::now();
    let mut group = Group::spawn(&program.arguments, folder, input)
        .map_err(|cause| Failure::new(format!("cannot start `{}`: {cause}", program.arguments[0])))?;
    let mut listener = Listener::new(problem, task.spec.stop);
    let ended = supervise(&mut group, &mut listener, task, started, is_stopping);
    let seconds = started.elapsed().as_secs_f64();
    let stderr = group.finish();
    // A signal to stop may have reached the solver too, and that is no failure of its own.
    let stop_reason = match ended {
        Ok(Some(reason)) => reason,
        Err(cause) if !is_stopping() => return Err(Failure { cause, stderr }),
        _ => return Ok(None),
    };
    let Listener { best: Some((objective, solution)), trace, evaluations, .. } = listener else {
        return Err(Failure { cause: "it sent no solution within its budget".into(), stderr });
    };
    let (job, provenance, upper_bound) = (task.spec.clone(), provenance.clone(), None);
    Ok(Some(Record {
        seconds,
        objective,
        upper_bound,
        evaluations,
        stop_reason,
        job,
        provenance,
        trace,
        solution,
        stderr,
    }))
}

/// The job as one line in an unnamed file: unlike a pipe, that cannot block on a solver that does not read.
fn request(task: &Task, problem: &Problem) -> std::io::Result<std::fs::File> {
    let typed =
        |text: &String| serde_json::from_str(text).ok().filter(|value: &Value| value.is_number() || value.is_boolean());
    let params: BTreeMap<_, _> =
        task.spec.params.iter().map(|(key, text)| (key, typed(text).unwrap_or_else(|| text.as_str().into()))).collect();
    let (seed, budget) = (task.spec.seed, task.spec.stop);
    let request =
        json!({"protocol": PROTOCOL, "seed": seed, "budget": budget, "params": params, "instance": problem.to_json()});
    let mut file = unnamed_file()?;
    file.write_all(&[to_json(&request), vec![b'\n']].concat())?;
    file.rewind()?;
    Ok(file)
}

/// In memory where that can be, since making a file on a disk is a good part of a short job.
fn unnamed_file() -> std::io::Result<std::fs::File> {
    #[cfg(target_os = "linux")]
    if let Ok(memory) = rustix::fs::memfd_create("job", rustix::fs::MemfdFlags::CLOEXEC) {
        return Ok(memory.into());
    }
    tempfile::tempfile()
}

/// Listens until the solver ends or must be ended. `None` means that the runner is stopping.
fn supervise(
    group: &mut Group,
    listener: &mut Listener,
    task: &Task,
    started: Instant,
    is_stopping: &dyn Fn() -> bool,
) -> Result<Option<StopReason>, String> {
    let time_limit = task.spec.stop.time_limit;
    let timeout = task.conditions.timeout.or(time_limit.map(|limit| limit * 1.1 + 2.0)).unwrap_or(DEFAULT_TIMEOUT);
    let mut next_weighing = 0.0;
    loop {
        let exit = group.read_output()?;
        let seconds = started.elapsed().as_secs_f64();
        for line in group.take_lines(exit.is_some()).split(|&byte| byte == b'\n') {
            if let Some(reason) = listener.hear(line, seconds)? {
                return Ok(Some(reason));
            }
        }
        match (exit, task.conditions.memory_limit) {
            (Some(status), _) if !status.success() => return Err(format!("it ended with {status}")),
            (Some(_), _) if time_limit.is_some_and(|limit| seconds >= limit) => return Ok(Some(StopReason::TimeLimit)),
            (Some(_), _) => return Ok(Some(StopReason::Finished)),
            _ if is_stopping() => return Ok(None),
            _ if seconds > timeout => {
                return Err(format!("it passed its time limit and was killed after {timeout:.1} s"));
            }
            (None, Some(limit)) if seconds >= next_weighing => {
                if group.resident_bytes()? > limit {
                    return Err(format!("it passed its memory limit of {} MB and was killed", limit >> 20));
                }
                next_weighing = seconds + 0.05;
            }
            _ => {}
        }
    }
}
