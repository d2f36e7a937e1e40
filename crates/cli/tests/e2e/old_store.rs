//! Stores that a release wrote stay readable, and their jobs keep their keys for as long as their
//! algorithms' revisions last.

use std::collections::BTreeSet;

use coverlab_runner::{JobSpec, Record};
use coverlab_solver::{Algorithm, ProblemKind};

use crate::sandbox::{Sandbox, copy, key_of, repository};

/// The algorithm and revision of each checkpoint in the store.
const CHECKPOINTS: [(&str, u32); 2] = [("abc", 1), ("abc-regional", 1)];

fn old_store() -> Sandbox {
    let sandbox = Sandbox::empty();
    copy(
        &repository().join("crates/cli/tests/e2e/format-1"),
        &sandbox.path(""),
    );
    sandbox
}

/// The algorithms of the store have names that no two problems share.
fn is_current(name: &str, revision: u32) -> bool {
    let algorithm = ProblemKind::ALL
        .iter()
        .find_map(|&kind| Algorithm::find(kind, name).ok());
    algorithm.map_or(name == "command", |algorithm| {
        algorithm.revision() == revision
    })
}

fn current_results(sandbox: &Sandbox) -> u64 {
    let is_kept = |Record {
                       job:
                           JobSpec {
                               algorithm,
                               revision,
                               ..
                           },
                       ..
                   }: &Record| is_current(algorithm, *revision);
    sandbox
        .records("store")
        .into_values()
        .filter(is_kept)
        .count() as u64
}

#[test]
fn its_results_are_verified_and_replayed() {
    let sandbox = old_store();
    let replayable = current_results(&sandbox) - 1;
    sandbox
        .ok("check --store store --replay 9")
        .prints(&format!(
            "5 results verified, {replayable} replayed, 0 faults"
        ));
}

#[test]
fn its_results_are_reused_and_its_checkpoints_resumed() {
    let sandbox = old_store();
    let (cached, saved) = (
        current_results(&sandbox),
        sandbox.files("store/checkpoints"),
    );
    let run = sandbox.ok("run experiment.yaml --store store --json");
    assert_eq!(
        (run.json()["cached"].as_u64(), run.remarks()),
        (Some(cached), vec![])
    );
    sandbox.ok("run experiment.yaml --store fresh");
    let (old, fresh) = (sandbox.results("store"), sandbox.results("fresh"));
    for (key, record) in &fresh {
        let provenance = record.provenance.clone();
        assert_eq!(
            &Record {
                provenance,
                ..old[key].clone()
            },
            record
        );
    }
    let resumed = saved
        .iter()
        .filter(|file| !file.exists() && fresh.contains_key(&key_of(file)));
    assert_eq!(
        resumed.count(),
        CHECKPOINTS
            .iter()
            .filter(|(name, revision)| is_current(name, *revision))
            .count()
    );
}

fn released_store() -> Sandbox {
    let sandbox = Sandbox::empty();
    copy(
        &repository().join("crates/cli/tests/e2e/release-f507196"),
        &sandbox.path(""),
    );
    sandbox
}

/// Runs an experiment of the released store, whose algorithms all have their revisions still. Each
/// checkpoint must lead to the result that the release itself came to, which `finished.json` holds.
fn finish_released(experiment: &str, jobs_per_seed: u64) {
    let sandbox = released_store();
    let saved: Vec<_> = sandbox.files("store/checkpoints");
    let run = sandbox.ok(&format!("run {experiment} --store store --json"));
    let counts = ["cached", "ran"].map(|key| run.json()[key].as_u64());
    // A checkpoint that could not be read would be set aside with a warning.
    assert_eq!((counts, run.remarks()), ([Some(jobs_per_seed); 2], vec![]));

    let expected: serde_json::Value = serde_json::from_str(&sandbox.read("finished.json")).unwrap();
    let records = sandbox.records("store");
    let resumed: Vec<_> = saved
        .iter()
        .filter(|file| !file.exists())
        .map(|file| key_of(file))
        .collect();
    assert_eq!(resumed.len() as u64, jobs_per_seed);
    for key in resumed {
        let (record, expected) = (&records[&key], &expected[key.to_string()]);
        assert_eq!(
            Some(record.objective),
            expected[0].as_f64(),
            "{:?}",
            record.job
        );
        assert!(
            record.job.algorithm == "milp" || Some(record.evaluations) == expected[1].as_u64(),
            "{:?}",
            record.job
        );
    }
    sandbox.ok(&format!("report {experiment} --store store --out report"));
    assert_eq!(
        sandbox.read("report/runs.csv").lines().count() as u64,
        1 + 2 * jobs_per_seed
    );
}

#[test]
fn the_released_result_of_every_algorithm_is_verified_and_replayed() {
    let sandbox = released_store();
    let records = sandbox.records("store");
    assert_eq!(
        records
            .values()
            .map(|record| &record.job.algorithm)
            .collect::<BTreeSet<_>>()
            .len(),
        13
    );
    sandbox
        .ok("check --store store --replay 99")
        .prints("20 results verified, 19 replayed, 0 faults");
}

#[test]
fn the_released_checkpoint_of_every_algorithm_is_resumed() {
    finish_released("experiment.yaml", 19);
    if cfg!(feature = "highs") {
        finish_released("milp.yaml", 1);
    }
}
