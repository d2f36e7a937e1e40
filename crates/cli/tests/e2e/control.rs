//! Choosing what runs, and being told what goes on.

use crate::sandbox::{FAIR, STORE, Sandbox};

#[test]
fn filters_of_one_kind_add_up_and_those_of_several_narrow_down() {
    let sandbox = Sandbox::new();
    for (filters, jobs) in [
        ("--only algorithm=abc", 6),
        ("--only algorithm=abc*", 12),
        ("--only instance=town", 12),
        ("--only instance=*=3* --only seed=2..9", 4),
        ("--only seed=1 --only seed=3 --only algorithm=*regional", 4),
    ] {
        assert_eq!(
            sandbox.json(&format!("run grid.yaml --dry-run {filters}"))["total"],
            jobs,
            "{filters}"
        );
    }
    sandbox
        .run("run grid.yaml --only algorithm=abd")
        .exits(2)
        .warns("there are `abc`, `abc-regional`");
    sandbox
        .run("run grid.yaml --only town")
        .exits(2)
        .warns("instance=GLOB");
    assert_eq!(sandbox.cached_and_ran("grid.yaml --only seed=2"), [0, 4]);
    assert_eq!(sandbox.cached_and_ran("grid.yaml"), [4, 8]);
}

#[test]
fn force_reruns_what_is_chosen_and_keeps_every_old_result() {
    let sandbox = Sandbox::new();
    sandbox.ok("run grid.yaml");
    let (results, files) = (sandbox.results(STORE), sandbox.files(STORE));
    sandbox
        .ok("run grid.yaml --force --dry-run")
        .prints("0 cached, 12 to run");
    assert_eq!(sandbox.files(STORE), files);
    for replaced in [4, 8] {
        assert_eq!(
            sandbox.cached_and_ran("grid.yaml --force --only seed=1"),
            [0, 4]
        );
        assert_eq!(sandbox.files(".coverlab/replaced").len(), replaced);
    }
    assert_eq!(sandbox.results(STORE), results);
    sandbox
        .ok("gc")
        .prints("replaced result")
        .prints("8 unused files");
}

#[test]
fn a_dry_run_catches_a_command_that_cannot_start() {
    for (command, cause) in [
        ("pyhton3, solver.sh", "`pyhton3` is not on the PATH"),
        ("./absent", "`./absent` does not exist"),
        ("./solver.sh", "is not executable"),
        ("solver.sh", "write `./solver.sh`"),
        ("sh, -e, sovler.sh", "the script `sovler.sh` does not exist"),
    ] {
        let sandbox = Sandbox::with_solver(FAIR, "");
        sandbox.edit("e.yaml", "sh, solver.sh", command);
        sandbox
            .run("run e.yaml --dry-run")
            .exits(2)
            .warns("e.yaml:2: ")
            .warns(cause);
    }
}

#[test]
fn a_log_opens_with_the_counts_and_the_store_and_goes_on_while_no_job_ends() {
    let sandbox = Sandbox::with_solver("sleep 9999", "seeds: 2");
    let mut runner = sandbox.start("run e.yaml");
    runner.wait_until("the timer logs", |runner| {
        runner.log("stderr").contains("e: 0/2 jobs after ")
    });
    let first = runner.log("stderr").lines().next().unwrap().to_owned();
    assert!(
        first.starts_with("e: 2 jobs, 0 cached, 2 to run, in the store /")
            && first.ends_with(STORE),
        "{first}"
    );
}
