//! An upgrade hides no finished study.

use coverlab_runner::{Record, Store};

use crate::sandbox::{FAIR, STORE, Sandbox};

/// Leaves the store as an earlier release would have written it.
fn rewrite(sandbox: &Sandbox, edit: impl Fn(&mut Record)) {
    let records = sandbox.records(STORE);
    std::fs::remove_dir_all(sandbox.path(".coverlab/results")).unwrap();
    for mut record in records.into_values() {
        edit(&mut record);
        Store::new(sandbox.path(STORE)).write(&record).unwrap();
    }
}

#[test]
fn each_cell_is_reported_at_its_newest_revision_with_results() {
    let sandbox = Sandbox::new();
    sandbox.edit("grid.yaml", "abc-regional", "refill");
    sandbox.ok("run grid.yaml");
    rewrite(&sandbox, |record| record.job.revision = 1);
    let rows = |cells: &str| {
        let notice = format!("results of refill in {cells} cells are from revision 1");
        sandbox
            .ok("export iohprofiler grid.yaml --out ioh")
            .warns(&notice);
        sandbox.ok("report grid.yaml --out r").warns(&notice);
        assert!(sandbox.read("r/report.md").contains(&notice));
        sandbox.column("r/runs.csv", "seed").len()
    };
    assert_eq!(rows("2 of its 2"), 12);
    sandbox.ok("gc").prints("0 unused files");

    assert_eq!(
        sandbox.cached_and_ran("grid.yaml --only seed=1 --only instance=*3)"),
        [1, 1]
    );
    assert_eq!(rows("1 of its 2"), 10);
    sandbox.ok("gc").prints("0 unused files");

    sandbox.ok("run grid.yaml");
    assert!(
        !sandbox
            .ok("report grid.yaml --out r")
            .stderr
            .contains("revision")
    );
    sandbox.ok("gc").prints("6 unused files");
}

#[test]
fn results_under_the_first_releases_spelling_of_parameters_stay_in_use() {
    for (typed, is_same_job) in [("1e-3", true), ("False", false)] {
        let sandbox = Sandbox::with_solver(FAIR, "");
        sandbox.edit("e.yaml", "]}]", &format!("], params: {{a: {typed}}}}}]"));
        sandbox.ok("run e.yaml");
        rewrite(&sandbox, |record| {
            _ = record.job.params.insert("a".into(), typed.into())
        });
        let report = sandbox.ok("report e.yaml --out r");
        assert_eq!(
            (
                report.stderr.contains("earlier version of coverlab"),
                sandbox.column("r/runs.csv", "seed").len()
            ),
            (!is_same_job, 1)
        );
        sandbox.ok("gc").prints("0 unused files");
        assert_eq!(sandbox.cached_and_ran("e.yaml")[0], u64::from(is_same_job));
    }
}
