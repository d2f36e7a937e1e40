//! A store of format 1 stays readable, and its jobs keep their keys for as long as their algorithms' revisions last.

use coverlab_runner::{JobSpec, Record};
use coverlab_solver::{Algorithm, ProblemKind};

use crate::sandbox::{Sandbox, copy, key_of, repository};

/// The algorithm and revision of each checkpoint in the store.
const CHECKPOINTS: [(&str, u32); 2] = [("abc", 1), ("abc-regional", 1)];

fn old_store() -> Sandbox {
    let sandbox = Sandbox::empty();
    copy(&repository().join("crates/cli/tests/e2e/format-1"), &sandbox.path(""));
    sandbox
}

/// The algorithms of the store have names that no two problems share.
fn is_current(name: &str, revision: u32) -> bool {
    let algorithm = ProblemKind::ALL.iter().find_map(|&kind| Algorithm::find(kind, name).ok());
    algorithm.map_or(name == "command", |algorithm| algorithm.revision() == revision)
}

fn current_results(sandbox: &Sandbox) -> u64 {
    let is_kept = |Record { job: JobSpec { algorithm, revision, .. }, .. }: &Record| is_current(algorithm, *revision);
    sandbox.records("store").into_values().filter(is_kept).count() as u64
}

#[test]
fn its_results_are_verified_and_replayed() {
    let sandbox = old_store();
    let replayable = current_results(&sandbox) - 1;
    sandbox
        .ok("check --store store --replay 9")
        .prints(&format!("5 results verified, {replayable} replayed, 0 faults"));
}

#[test]
fn its_results_are_reused_and_its_checkpoints_resumed() {
    let sandbox = old_store();
    let (cached, saved) = (current_results(&sandbox), sandbox.files("store/checkpoints"));
    let run = sandbox.ok("run experiment.yaml --store store --json");
    assert_eq!((run.json()["cached"].as_u64(), &*run.stderr), (Some(cached), ""));
    sandbox.ok("run experiment.yaml --store fresh");
    let (old, fresh) = (sandbox.results("store"), sandbox.results("fresh"));
    for (key, record) in &fresh {
        let provenance = record.provenance.clone();
        assert_eq!(&Record { provenance, ..old[key].clone() }, record);
    }
    let resumed = saved.iter().filter(|file| !file.exists() && fresh.contains_key(&key_of(file)));
    assert_eq!(resumed.count(), CHECKPOINTS.iter().filter(|(name, revision)| is_current(name, *revision)).count());
}
