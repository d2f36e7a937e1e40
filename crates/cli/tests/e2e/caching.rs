//! Which jobs a run does, and that their results depend on nothing but their content.

use serde_json::json;

use crate::sandbox::{GRID, STORE, Sandbox};

/// A sandbox in which `grid.yaml` has run.
fn finished() -> Sandbox {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.json("run grid.yaml"),
        json!({"total": 12, "cached": 0, "ran": 12, "failed": 0, "pending": 0})
    );
    sandbox
}

#[test]
fn results_are_the_same_for_any_number_of_jobs_at_a_time() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "all.yaml",
        "\
instances:
  - {name: p, file: points.csv, facilities: 4, radius: 900, capacity: 1500}
  - {name: m, file: points.csv, facilities: 4, radius: 900}
  - {name: a, file: points.csv, problem: aclp, radius: 900}
  - {name: c, file: roads.csv, nodes: junctions.csv, facilities: 3, threshold: 0.6, reach: 40%}
algorithms:
  - {name: [refill, abc, abc-refinement, abc-regional], instances: p, allocations: [mixed, random]}
  - {name: swap, instances: m}
  - {name: [local-search, bco], instances: a}
  - {name: hybrid-abc, instances: c}
seeds: 3
stop: {max_evaluations: 500}
",
    );
    for jobs in [1, 2, 7] {
        assert_eq!(
            sandbox.cached_and_ran(&format!("all.yaml --jobs {jobs} --store {jobs}")),
            [0, 33]
        );
        assert_eq!(sandbox.results(&jobs.to_string()), sandbox.results("1"));
    }
}

#[test]
fn a_job_gives_what_solve_gives() {
    let sandbox = finished();
    let solved = sandbox.json(
        "solve points.csv --facilities 4 --radius 900 --capacity 1500 --algorithm abc --seed 2 \
         --max-evaluations 300",
    );
    sandbox.ok("report grid.yaml --out report");
    let runs = sandbox.read("report/runs.csv");
    let row = runs
        .lines()
        .find(|row| row.starts_with("town (facilities=4),abc,") && row.contains(" evaluations,2,"));
    assert!(
        row.unwrap()
            .contains(&format!(",2,{}", solved["objective"])),
        "{solved} is not in {runs}"
    );
}

#[test]
fn a_second_run_does_nothing() {
    let sandbox = finished();
    let stamps = || {
        sandbox
            .files(STORE)
            .into_iter()
            .map(|file| (file.metadata().unwrap().modified().unwrap(), file))
    };
    let before: Vec<_> = stamps().collect();
    assert_eq!(sandbox.cached_and_ran("grid.yaml"), [12, 0]);
    assert_eq!(stamps().collect::<Vec<_>>(), before);
}

#[test]
fn a_dry_run_and_status_write_nothing() {
    let sandbox = Sandbox::new();
    sandbox
        .ok("run grid.yaml --dry-run")
        .prints("12 jobs, 0 cached, 12 to run");
    assert_eq!(sandbox.json("status grid.yaml")["pending"], 12);
    assert!(!sandbox.path(STORE).exists());
}

#[test]
fn more_seeds_or_a_new_algorithm_run_only_the_new_jobs() {
    let sandbox = finished();
    sandbox.edit("grid.yaml", "seeds: 3", "seeds: 5");
    assert_eq!(sandbox.cached_and_ran("grid.yaml"), [12, 8]);
    sandbox.edit("grid.yaml", "[abc,", "[abc-refinement, abc,");
    assert_eq!(sandbox.cached_and_ran("grid.yaml"), [20, 10]);
}

#[test]
fn a_changed_parameter_reruns_exactly_the_jobs_that_it_touches() {
    let sandbox = finished();
    for (old, new, touched) in [
        ("[abc,", "[{name: abc, params: {colony: 7}},", 6),
        ("[3, 4]", "[3, 5]", 6),
        (
            "abc-regional]",
            "{name: abc-regional, stop: {max_evaluations: 301}}]",
            6,
        ),
        ("capacity: 1500", "capacity: 1400", 12),
    ] {
        sandbox.edit("grid.yaml", old, new);
        assert_eq!(
            sandbox.cached_and_ran("grid.yaml"),
            [12 - touched, touched],
            "{new}"
        );
    }
}

#[test]
fn changed_data_reruns_exactly_the_jobs_that_it_touches() {
    let sandbox = Sandbox::new();
    let other =
        "  - {file: neighbourhoods.csv, facilities: 3, radius: 1km, capacity: 5000}\nalgorithms:";
    sandbox.edit("grid.yaml", "algorithms:", other);
    assert_eq!(sandbox.cached_and_ran("grid.yaml"), [0, 18]);
    sandbox.edit("neighbourhoods.csv", ",799\n", ",800\n");
    assert_eq!(sandbox.cached_and_ran("grid.yaml"), [12, 6]);
}

#[test]
fn a_key_is_blind_to_names_paths_order_spelling_and_defaults_written_out() {
    let sandbox = finished();
    let params = &sandbox
        .records(STORE)
        .into_values()
        .find(|record| record.job.algorithm == "abc")
        .unwrap()
        .job
        .params;
    let respelled = format!(
        "\
stop:
  max_evaluations: 3e2
seeds: [3, 1, 2]
algorithms:
  - {{label: no, name: abc-regional}}
  - {{name: abc, params: {{colony: {}, allocation: {}}}}}
instances:
  - {{capacity: 1.5e3, radius: 0.9km, facilities: [4, 3], problem: pmclap, file: moved.csv, name: other}}
",
        params["colony"], params["allocation"]
    );
    sandbox.write("respelled.yaml", respelled.replace('\n', "\r\n"));
    sandbox.write(
        "moved.csv",
        format!(
            "\u{feff}{}",
            sandbox
                .read("points.csv")
                .replace(',', ";")
                .replace('\n', "\r\n")
        ),
    );
    assert_eq!(sandbox.cached_and_ran("respelled.yaml"), [12, 0]);
}

#[test]
fn an_experiment_file_may_be_in_any_usual_encoding() {
    let sandbox = finished();
    let text = GRID.replace("name: grid", "name: José");
    let utf16 = format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let windows_1252 = text.chars().map(|letter| letter as u8).collect();
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16,
        windows_1252,
    ] {
        sandbox.write("grid.yaml", bytes);
        sandbox
            .ok("run grid.yaml")
            .prints("José: 12 jobs, 12 cached, 0 ran");
    }
}

#[test]
fn an_ablation_runs_its_base_and_each_change() {
    let sandbox = finished();
    let ablation = "ablation: {base: abc, factors: [{colony: [5, 7]}, {label: Nearest, params: \
                    {allocation: nearest}}]}";
    sandbox.edit("grid.yaml", "algorithms: [abc, abc-regional]", ablation);
    assert_eq!(sandbox.cached_and_ran("grid.yaml"), [6, 18]);
    sandbox.ok("report grid.yaml --out report");
    let table = sandbox.read("report/tables/ablation.md");
    assert!(
        ["colony=5", "colony=7", "Nearest"]
            .iter()
            .all(|change| table.contains(change)),
        "{table}"
    );
}
