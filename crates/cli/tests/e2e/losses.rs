//! Neither a damaged store nor a failed write costs sound results or earlier files.

use crate::sandbox::{FAIR, GOOD, STORE, Sandbox};

#[test]
fn gc_keeps_the_rest_of_a_tuning_whose_first_result_is_damaged_or_gone() {
    let sandbox = Sandbox::with_city();
    let tuning = "\
instances: [{file: city.csv, facilities: 8..10, radius: 750, capacity: 14000}]
tune:
  algorithm: abc-regional
  space: {colony: {int: [4, 60], log: true}}
  budget: 120
  test: [{file: city.csv, facilities: 11, radius: 750, capacity: 14000}]
seeds: 2
stop: {max_evaluations: 200}";
    sandbox.write("t.yaml", tuning);
    let best = sandbox.json("tune t.yaml --jobs 1")["best"].take();
    let mut results = sandbox.files(".coverlab/results");
    results.sort_by_key(|file| file.metadata().unwrap().modified().unwrap());
    std::fs::write(&results[0], "").unwrap();
    sandbox
        .ok("gc --delete")
        .warns("is unfinished or lacks a result");
    sandbox.run("check").exits(1);
    sandbox.ok("gc --delete");
    assert_eq!(sandbox.records(STORE).len(), results.len() - 1);
    let again = sandbox.json("tune t.yaml");
    assert_eq!((&again["ran"], &again["best"]), (&1.into(), &best));
}

#[test]
fn a_write_that_fails_leaves_every_earlier_file_as_it_was() {
    let sandbox = Sandbox::new();
    sandbox.ok("run grid.yaml");
    let commands = [
        "export parquet grid.yaml --out out/runs.parquet",
        "export iohprofiler grid.yaml --out out/ioh",
        "export lp points.csv --facilities 3 --radius 900 --out out/model.lp",
        "report grid.yaml --out out/report",
        "archive grid.yaml --out out/a.zip",
    ];
    for command in commands {
        sandbox.ok(command);
    }
    let contents = || {
        let files = sandbox.files("out").into_iter();
        Vec::from_iter(files.map(|file| (std::fs::read(&file).unwrap(), file)))
    };
    let before = contents();
    sandbox.edit("grid.yaml", "seeds: 3", "seeds: 12");
    sandbox.ok("run grid.yaml");
    for command in commands {
        let limited = format!("trap '' XFSZ; ulimit -f 1; coverlab {command}");
        assert_ne!(sandbox.shell(&limited).code, Some(0), "{command}");
        assert!(contents() == before, "{command}");
    }
}

#[test]
fn gc_keeps_all_results_of_an_earlier_version_when_an_entry_uses_only_some() {
    let sandbox = Sandbox::with_solver(FAIR, "seeds: 3");
    sandbox.ok("run e.yaml");
    sandbox.write("solver.sh", GOOD);
    let id = sandbox.json("versions e.yaml")[0]["versions"][0]["version"].take();
    sandbox.edit(
        "e.yaml",
        "solver.sh]",
        &format!("solver.sh], seeds: 1, version: {id}"),
    );
    sandbox.ok("gc --delete");
    assert_eq!(sandbox.records(STORE).len(), 3);
    sandbox.ok("gc --delete --old-versions");
    assert_eq!(sandbox.records(STORE).len(), 1);
}
