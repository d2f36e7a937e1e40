//! The line that an outside solver reads.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::Path;

use coverlab_solver::Problem;
use serde_json::{Value, json};

use super::checkpoint::Checkpoint;
use super::{PROTOCOL, params};
use crate::job::Task;
use crate::key::to_json;

/// The instance as a solver and a `verify` command get it. `file` is that of a custom problem.
pub(crate) fn instance(problem: &Problem, file: Option<&Path>) -> Value {
    let mut instance = problem.to_json();
    if let Some(file) = file {
        instance["file"] = file.to_string_lossy().into();
    }
    instance
}

pub(crate) fn line(task: &Task, problem: &Problem, resumed: Option<&Checkpoint>) -> Vec<u8> {
    let (spec, custom) = (&task.spec, task.conditions.custom.as_ref());
    let params: BTreeMap<_, _> = spec
        .params
        .iter()
        .map(|(key, text)| (key, params::value(text)))
        .collect();
    let mut request = json!({
        "protocol": PROTOCOL,
        "seed": spec.seed,
        "budget": spec.stop,
        "params": params,
    });
    request["instance"] = instance(problem, custom.map(|it| it.file.as_path()));
    if problem.covering().is_some() {
        // `job.allocate` needs the problem exactly as `verify` has it.
        request["native"] = String::from_utf8_lossy(&to_json(problem)).into();
    }
    let Some(checkpoint) = resumed else {
        return [to_json(&request), vec![b'\n']].concat();
    };
    request["spent"] = json!({
        "evaluations": checkpoint.findings.counts.evaluations,
        "seconds": checkpoint.times.own,
    });
    // The state goes back as the text that it came in.
    let mut line = to_json(&request);
    line.pop();
    line.extend(format!(",\"checkpoint\":{}}}\n", checkpoint.state).bytes());
    line
}

/// Unlike a pipe, a file cannot block on a solver that does not read.
pub(super) fn unnamed_file(content: &[u8]) -> io::Result<File> {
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
