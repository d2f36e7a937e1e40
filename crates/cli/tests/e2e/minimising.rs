//! A problem in which less is better, from the driver through the runner and the store to a report.
//!
//! On a street of points one apart, a site covers itself and its two neighbours. So a third of the
//! points are enough, and to open every second one is 50% too many.

use coverlab_solver::StopReason::{Finished, Target};

use crate::sandbox::{self, Sandbox};

const LENGTHS: [usize; 6] = [6, 12, 18, 24, 30, 36];

/// Sends every site, then every second one, and then every site again.
const EVERY_SECOND: &str = r#"
count=$(grep -o '"demand"' | wc -l)
for step in 1 2 1; do echo "{\"facilities\": [\"$(seq -s '", "' 1 $step $count)\"]}"; done
"#;

fn streets(other_solver: &str, rest: &str) -> Sandbox {
    let sandbox = Sandbox::empty();
    let mut experiment = String::from("name: streets\ninstances:\n");
    for length in LENGTHS {
        let rows: String = (1..=length)
            .map(|id| format!("{id},{},5000,7\n", 1000 + id))
            .collect();
        sandbox.write(
            &format!("street{length}.csv"),
            format!("id,x,y,demand\n{rows}"),
        );
        experiment += &format!("  - {{file: street{length}.csv, problem: lscp, radius: 1}}\n");
    }
    sandbox.write("other.sh", other_solver);
    experiment += "algorithms: [{label: other, command: [sh, other.sh]}, tandem]\nseeds: 3\n";
    sandbox.write("streets.yaml", experiment + rest);
    sandbox
}

/// Opens every second site with seed 1 and every site with seed 2, and fails with seed 3.
const VARIES_BY_SEED: &str = r#"
job=$(cat)
count=$(echo "$job" | grep -o '"demand"' | wc -l)
case $job in *'"seed":1,'*) step=2 ;; *'"seed":2,'*) step=1 ;; *) exit 1 ;; esac
echo "{\"facilities\": [\"$(seq -s '", "' 1 $step $count)\"]}"
"#;

#[track_caller]
fn holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "expected {part:?} in\n{text}");
    }
}

#[test]
fn the_smaller_objective_wins_and_a_gap_lies_above_it() {
    let settings = "\
stop: {max_evaluations: 1000000}
report:
  tables:
    - summary
    - {kind: results, columns: [best, gap, hits], instance_columns: [best-known, bound, proven]}
    - {kind: grouped, by: [problem], improvement_of: tandem, columns: [mean-gap]}
";
    let sandbox = streets(EVERY_SECOND, settings);
    sandbox.ok("run streets.yaml").prints("36 ran");
    sandbox.ok("check");
    sandbox.ok("report streets.yaml --out out");
    holds(
        &sandbox.read("out/report.md"),
        &[
            "tandem beats other, with a mean gap of 0% against 50.0%",
            "A gap is how far a run's objective lies above the best known value",
            "On 6 of 6 instances the best run meets a lower bound",
            "| other | 6 | 50.000 | 50.000 |",
            "| tandem | 6 | **0.000** | 0.000 |",
            "| street30 | 10 | 10 | yes | 15 | 50.000 | 0/3 | *10* | 0.000 | 3/3 |",
            "the number of sites; less is better",
            "| lscp | 6 | 33.33 | 50.000 | 0.000 |",
        ],
    );
    let column = |name: &str| sandbox.column("out/runs.csv", name);
    assert_eq!(column("objective")[..6], ["3", "3", "3", "2", "2", "2"]);
    assert_eq!(column("lower_bound")[..6], ["", "", "", "2", "2", "2"]);
    assert!(column("upper_bound").iter().all(String::is_empty));

    sandbox.ok("export iohprofiler streets.yaml --out ioh");
    holds(
        &sandbox.read("ioh/other/IOHprofiler_f5_street30.json"),
        &[r#""maximization":false"#, r#""best":{"evals":2,"y":15.0"#],
    );
}

#[test]
fn a_failed_run_is_the_worst_and_never_the_best() {
    let settings = "report: {tables: [{kind: results, columns: [best, worst, mean-gap]}]}\n";
    let sandbox = streets(VARIES_BY_SEED, settings);
    sandbox.run("run streets.yaml").exits(1).prints("6 failed");
    sandbox.ok("report streets.yaml --out out");
    // The three gaps are 50%, 200% and 200%.
    holds(
        &sandbox.read("out/report.md"),
        &[
            "| street12 | 4 | 6 ! | 12 ! | 150.000 ! | 1 |",
            "A failed run counts as the worst possible solution",
        ],
    );
}

#[test]
fn an_outside_solver_meets_its_target_from_above() {
    let sandbox = streets(EVERY_SECOND, "stop: {target: 6.5}\n");
    sandbox.ok("run streets.yaml --only algorithm=other --only seed=1");
    let records = sandbox.records(sandbox::STORE).into_values();
    let mut ends: Vec<_> = records
        .map(|it| (it.objective as u32, it.stop_reason))
        .collect();
    ends.sort_by_key(|end| end.0);
    // On six points, to open them all is good enough already.
    assert_eq!(ends[..3], [(6, Target), (6, Target), (9, Finished)]);
}
