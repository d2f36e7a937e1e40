//! Failures are results: they are counted, listed and can be replayed.

use crate::sandbox::{CITY, GOOD, Sandbox};

/// `mine` finds a very good solution with seed 1 and crashes with the nine others. `abc` never
/// crashes.
fn with_crashes() -> Sandbox {
    let script = format!(r#"grep -q '"seed":1[,}}]' || {{ echo crashed >&2; exit 1; }}; {GOOD}"#);
    let sandbox = Sandbox::with_solver(&script, "seeds: 10\nstop: {max_evaluations: 60}");
    sandbox.edit("e.yaml", "]}]", "]}, abc]");
    sandbox
}

#[test]
fn a_solver_that_mostly_crashes_does_not_win_on_its_survivor() {
    let sandbox = with_crashes();
    sandbox.run("run e.yaml").exits(1);
    let report = sandbox
        .ok("report e.yaml --out r")
        .prints("abc beats mine")
        .prints("9 of 10 for mine");
    assert!(
        !report
            .warns("9 of 20 jobs failed")
            .stderr
            .contains("incomplete")
    );
    assert!(sandbox.read("r/tables/summary.md").contains("| 10.0 ! |"));
    for table in sandbox.files("r/tables") {
        assert!(
            std::fs::read_to_string(&table)
                .unwrap()
                .contains("Failed runs: 9 of 10 for mine"),
            "{table:?}"
        );
    }
    assert_eq!(sandbox.column("r/runs.csv", "seed").len(), 11);
    assert_eq!(
        sandbox.column("r/failures.csv", "seed"),
        ["2", "3", "4", "5", "6", "7", "8", "9", "10"]
    );
    assert_eq!(sandbox.column("r/failures.csv", "stderr"), ["crashed"; 9]);

    sandbox.write("solver.sh", GOOD);
    sandbox.ok("run e.yaml");
    sandbox.ok("report e.yaml --out r").prints("mine beats abc");
    assert!(!sandbox.path("r/failures.csv").exists());
}

#[test]
fn failed_runs_are_counted_apart_from_pending_ones() {
    let sandbox = with_crashes();
    sandbox.run("run e.yaml --only seed=1..4").exits(1);
    let report = sandbox
        .ok("report e.yaml --out r")
        .prints("counts as an objective of 0: 3 of 10 for mine");
    report
        .prints("left out: 6 of 10 for mine and 6 of 10 for abc")
        .warns("5 of 20 jobs have a result, and 12 are pending");
    assert!(sandbox.read("r/tables/summary.md").contains("| 3 | 6 |"));
    sandbox
        .ok("export parquet e.yaml --out p")
        .warns("3 failed, 12 pending");
}

#[test]
fn the_replay_command_gives_a_solver_its_input_again_from_anywhere() {
    let sandbox = Sandbox::with_solver("cat >> inputs; exit 7", "");
    sandbox
        .shell("mkdir \"it's here\"; mv e.yaml pts.csv solver.sh it*; coverlab run it*/e.yaml")
        .exits(1)
        .warns("replays");
    let status = sandbox.shell("coverlab status it*/e.yaml --json").json();
    sandbox
        .shell(&format!(
            "cd /; {}",
            status["failures"][0]["replay"].as_str().unwrap()
        ))
        .exits(7);
    let inputs = sandbox.read("it's here/inputs");
    assert!(
        matches!(inputs.lines().collect::<Vec<_>>()[..], [first, again] if first == again && first.contains("p17"))
    );
}

#[test]
fn a_failed_search_can_be_replayed_too() {
    let sandbox = Sandbox::with_city();
    sandbox.write(
        "e.yaml",
        format!("instances: [{CITY}]\nalgorithms: abc\nstop: {{time_limit: 1h}}\ntimeout: 10ms"),
    );
    sandbox.run("run e.yaml").exits(1);
    let replay = sandbox.json("status e.yaml")["failures"][0]["replay"].take();
    sandbox
        .shell(&format!("cd /; {}", replay.as_str().unwrap()))
        .exits(1)
        .warns("passed its timeout");
}

#[test]
fn fail_fast_stops_at_the_first_failure_and_skip_failed_passes_it_over() {
    let sandbox = with_crashes();
    sandbox
        .run("run e.yaml --fail-fast --jobs 1")
        .exits(1)
        .prints("2 ran, 1 failed, 17 pending")
        .warns("first failure");
    let rest = sandbox
        .run("run e.yaml --skip-failed")
        .exits(1)
        .prints("2 cached, 9 ran, 9 failed, 0 pending");
    assert!(!rest.stderr.contains("seed 2:"));
    sandbox
        .ok("run e.yaml --skip-failed --dry-run")
        .prints("11 cached, 9 failed and skipped, 0 to run");
}
