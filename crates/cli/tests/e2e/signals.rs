//! Signals that are not Ctrl-C, and signals that come before any job runs.

use rustix::process::Signal;

use crate::sandbox::{CITY, FAIR, Sandbox};

#[test]
fn a_hangup_saves_the_running_searches() {
    let sandbox = Sandbox::with_city();
    sandbox.write(
        "e.yaml",
        format!("instances: [{CITY}]\nalgorithms: [abc-regional]\nstop: {{time_limit: 1h}}"),
    );
    // The tests themselves may run under `nohup`.
    let mut runner = sandbox.start_shell("exec env --default-signal=HUP coverlab run e.yaml");
    runner.wait_until("it searches", |_| {
        !sandbox.files(".coverlab/claims").is_empty()
    });
    runner.signal(Signal::HUP);
    runner.finish().exits(130);
    assert_eq!(sandbox.files(".coverlab/checkpoints").len(), 1);
}

#[test]
fn under_nohup_a_hangup_changes_nothing() {
    let sandbox = Sandbox::with_solver(&format!("kill -HUP $PPID; sleep 0.2; {FAIR}"), "seeds: 2");
    sandbox
        .shell("exec nohup coverlab run e.yaml --jobs 1")
        .exits(0)
        .prints("2 ran");
}

#[test]
fn a_dry_run_ends_at_sigterm() {
    let sandbox = Sandbox::with_solver("", "seeds: 1000000");
    // The warning about this column shows that the file is read, and that the count of millions of
    // jobs is next.
    sandbox.write("pts.csv", "x,y\n0,0\n0,30\n30,0\n30,30\n");
    sandbox.edit(
        "e.yaml",
        "[{label: mine, command: [sh, solver.sh]}]",
        "[greedy, swap, abc, refill]",
    );
    let mut runner = sandbox.start("run e.yaml --dry-run");
    runner.wait_until("it counts", |runner| !runner.log("stderr").is_empty());
    runner.signal(Signal::TERM);
    assert_eq!(runner.finish().exits(130).stdout, "");
}
