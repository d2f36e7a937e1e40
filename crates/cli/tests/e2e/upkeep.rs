//! `coverlab check`, `merge` and `gc`.

use coverlab_runner::Store;

use crate::sandbox::{CITY, STORE, Sandbox};

#[test]
fn check_verifies_every_result_and_replays_runs_that_time_stopped() {
    let sandbox = Sandbox::with_city();
    let rest = "algorithms: [refill, abc-regional]\nstop: [{time_limit: 20ms}, {max_evaluations: \
                500}]\nseeds: 2";
    sandbox.write("timed.yaml", format!("instances: [{CITY}]\n{rest}"));
    sandbox.ok("run timed.yaml");
    sandbox
        .ok("check --replay 99")
        .prints("8 results verified, 8 replayed, 0 faults");
    sandbox
        .run("check --store absent")
        .exits(2)
        .warns("there is no store");
}

#[test]
fn check_finds_results_that_are_whole_but_wrong() {
    let sandbox = Sandbox::new();
    sandbox.ok("run grid.yaml");
    let mut records: Vec<_> = sandbox.records(STORE).into_values().take(2).collect();
    records[0].objective += 1.0;
    records[1].evaluations += 1;
    for record in &records {
        Store::new(sandbox.path(STORE)).write(record).unwrap();
    }
    sandbox
        .run("check --replay 12")
        .exits(1)
        .prints("but its solution scores")
        .prints("the replay differs");
    assert_eq!(sandbox.cached_and_ran("grid.yaml"), [11, 1]);
}

#[test]
fn gc_lists_what_no_experiment_uses_and_deletes_it_only_when_told_to() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "other.yaml",
        sandbox
            .read("grid.yaml")
            .replace("[abc, abc-regional]", "abc"),
    );
    sandbox.ok("run grid.yaml");
    sandbox.ok("run other.yaml");
    sandbox.ok("gc").prints("0 unused files");
    sandbox.write(".coverlab/results/notes.txt", "not ours");
    sandbox.edit("grid.yaml", "[3, 4]", "3");
    let before = sandbox.files(STORE);
    sandbox
        .ok("gc")
        .prints("3 unused files")
        .prints("without --delete");
    assert_eq!(sandbox.files(STORE), before);
    sandbox.ok("gc --delete").prints("Deleted 3 unused files");
    assert_eq!(sandbox.cached_and_ran("other.yaml"), [6, 0]);
    // Three results and their instance.
    sandbox
        .ok("gc grid.yaml --only --delete")
        .prints("Deleted 4 unused files");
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
    sandbox
        .run("gc --delete")
        .exits(2)
        .warns("grid.yaml is gone");
    assert_eq!(sandbox.results(STORE).len(), 12);
}

#[test]
fn gc_keeps_every_experiment_of_a_folder_that_has_moved_with_its_store() {
    // The builds of commit f507196 noted no homes.
    for (store, forget) in [
        (".coverlab", ""),
        ("../store", ""),
        (".coverlab", "rm -r .coverlab/homes"),
    ] {
        let sandbox = Sandbox::new();
        let before = format!(
            "mkdir -p old/study; cp grid.yaml points.csv old/study; cd old/study; export \
             COVERLAB_STORE={store}"
        );
        let runs = "sed 's/300/200/' grid.yaml > other.yaml; coverlab run grid.yaml; coverlab run \
                    other.yaml";
        let after =
            "cd ../..; mv old new; cd new/study; coverlab run grid.yaml; coverlab gc --delete";
        let moved = sandbox
            .shell(&format!("{before}\n{runs}\n{forget}\n{after}"))
            .exits(0)
            .prints("Deleted 0 unused");
        assert!(!moved.stderr.contains("warning"), "{}", moved.stderr);
    }
}

#[test]
fn gc_deletes_nothing_while_an_experiments_folder_is_lost() {
    let sandbox = Sandbox::new();
    sandbox
        .shell("mkdir old; cp points.csv old; sed 's/300/200/' grid.yaml > old/other.yaml")
        .exits(0);
    sandbox
        .shell("coverlab run grid.yaml; coverlab run old/other.yaml; mv old new")
        .exits(0);
    sandbox
        .run("gc --delete")
        .exits(2)
        .warns("nothing is deleted");
    sandbox
        .ok("gc new/other.yaml --delete")
        .prints("Deleted 0 unused");
}

#[test]
fn merge_copies_what_is_missing_and_sound_and_overwrites_nothing() {
    let sandbox = Sandbox::new();
    sandbox.ok("run grid.yaml --only seed=1");
    sandbox.ok("run grid.yaml --only seed=1..2 --store a");
    sandbox.ok("run grid.yaml --only seed=3 --store b");
    let mut wrong = sandbox.records("b").into_values().next().unwrap();
    wrong.objective += 1.0;
    Store::new(sandbox.path("b")).write(&wrong).unwrap();
    let (own, sources) = (
        sandbox.records(STORE),
        [sandbox.files("a"), sandbox.files("b")],
    );

    let merge = sandbox
        .run("merge a b")
        .exits(1)
        .prints("a: 4 results copied to .coverlab, 4 there already, 0 left out");
    merge
        .prints("b: 3 results copied")
        .warns("but its solution scores");
    let merged = sandbox.records(STORE);
    assert!(own.iter().all(|(key, record)| merged[key] == *record));
    assert_eq!([sandbox.files("a"), sandbox.files("b")], sources);
    assert_eq!(sandbox.cached_and_ran("grid.yaml"), [11, 1]);

    sandbox.ok("merge a --store new");
    sandbox.ok("check --store new").prints("8 results verified");
    sandbox.ok("gc --store new").prints("0 unused");
    sandbox
        .run("merge absent")
        .exits(2)
        .warns("there is no store at absent");
}

#[test]
fn merge_carries_failures_along() {
    let sandbox = Sandbox::with_solver("exit 1", "");
    sandbox.run("run e.yaml --store a").exits(1);
    sandbox.ok("merge a");
    sandbox
        .ok("status e.yaml")
        .prints("exit status: 1")
        .prints("replay: ");
}
