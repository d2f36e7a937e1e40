//! `coverlab check` and `coverlab gc`.

use coverlab_runner::Store;

use crate::sandbox::{CITY, STORE, Sandbox};

#[test]
fn check_verifies_every_result_and_replays_runs_that_time_stopped() {
    let sandbox = Sandbox::with_city();
    let rest = "algorithms: [refill, abc-regional]\nstop: [{time_limit: 20ms}, {max_evaluations: 500}]\nseeds: 2";
    sandbox.write("timed.yaml", format!("instances: [{CITY}]\n{rest}"));
    sandbox.ok("run timed.yaml");
    sandbox.ok("check --replay 99").prints("8 results verified, 8 replayed, 0 faults");
    sandbox.run("check --store absent").exits(2).warns("there is no store");
}

#[test]
fn check_finds_results_that_are_whole_but_wrong() {
    let sandbox = Sandbox::new();
    sandbox.ok("run grid.yaml");
    let mut records: Vec<_> = sandbox.records(STORE).into_values().take(2).collect();
    records[0].objective += 1.0;
    records[1].evaluations += 1;
    records.iter().for_each(|record| Store::new(sandbox.path(STORE)).write(record).unwrap());
    sandbox.run("check --replay 12").exits(1).prints("but its solution scores").prints("the replay differs");
    assert_eq!(sandbox.cached_and_ran("grid.yaml"), [11, 1]);
}

#[test]
fn gc_lists_what_no_experiment_uses_and_deletes_it_only_when_told_to() {
    let sandbox = Sandbox::new();
    sandbox.write("other.yaml", sandbox.read("grid.yaml").replace("[abc, abc-regional]", "abc"));
    sandbox.ok("run grid.yaml");
    sandbox.ok("run other.yaml");
    sandbox.ok("gc").prints("0 unused files");
    sandbox.write(".coverlab/results/notes.txt", "not ours");
    sandbox.edit("grid.yaml", "[3, 4]", "3");
    let before = sandbox.files(STORE);
    sandbox.ok("gc").prints("3 unused files").prints("without --delete");
    assert_eq!(sandbox.files(STORE), before);
    sandbox.ok("gc --delete").prints("Deleted 3 unused files");
    assert_eq!(sandbox.cached_and_ran("other.yaml"), [6, 0]);
    // Three results and their instance.
    sandbox.ok("gc grid.yaml --only --delete").prints("Deleted 4 unused files");
    assert_eq!(sandbox.cached_and_ran("grid.yaml"), [6, 0]);
    assert_eq!(sandbox.read(".coverlab/results/notes.txt"), "not ours");
}

#[test]
fn gc_deletes_nothing_while_it_cannot_read_an_experiment() {
    let sandbox = Sandbox::new();
    sandbox.ok("run grid.yaml");
    sandbox.edit("grid.yaml", "seeds:", "seed:");
    sandbox.run("gc --delete").exits(2).warns("grid.yaml:5: ");
    std::fs::rename(sandbox.path("grid.yaml"), sandbox.path("moved.yaml")).unwrap();
    sandbox.run("gc --delete").exits(2).warns("grid.yaml is gone");
    assert_eq!(sandbox.results(STORE).len(), 12);
}
