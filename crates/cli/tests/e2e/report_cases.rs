//! Experiments whose reports once misled or refused their authors.

use serde_json::Value;

use crate::sandbox::{CITY, FAIR, GOOD, Sandbox};

fn numbers(sandbox: &Sandbox, folder: &str) -> Value {
    serde_json::from_str(&sandbox.read(&format!("{folder}/numbers.json"))).unwrap()
}

#[test]
fn holms_correction_is_over_all_the_rows_of_a_table() {
    // The solver has the good answer on the first `$1` of the eight radii.
    let script = format!(
        "read job; radius=${{job#*'\"radius\":'}}; radius=${{radius%%[!0-9]*}}\n\
         if [ $radius -lt $((20 + $1)) ]; then {GOOD}; else {FAIR}; fi"
    );
    let sandbox = Sandbox::with_solver(&script, "");
    let entry =
        |(label, wins)| format!("  - {{label: {label}, command: [sh, solver.sh, '{wins}']}}\n");
    let algorithms = [("Base", 0), ("A", 8), ("B", 7), ("C", 6)]
        .map(entry)
        .concat();
    sandbox.write(
        "e.yaml",
        format!(
            "instances: [{{file: pts.csv, facilities: 3, radius: 20..27}}]\nalgorithms:\n{algorithms}\
             report: {{baseline: Base, tables: [pairs], plots: []}}"
        ),
    );
    sandbox
        .shell("coverlab run e.yaml; coverlab report e.yaml --out out")
        .exits(0);
    let numbers = numbers(&sandbox, "out");
    let adjusted = ["A", "B", "C"].map(|it| numbers[format!("pairs/{it}/Base/p")].as_f64());
    assert_eq!(adjusted, [3.0 / 128.0, 2.0 / 64.0, 1.0 / 32.0].map(Some));
}

#[test]
fn a_report_warns_that_the_store_has_better_results_than_its_best_known_values() {
    let sandbox = Sandbox::with_city();
    for (name, rival) in [("main", "refill"), ("ablation", "abc")] {
        let grid = format!(
            "instances: [{CITY}]\nalgorithms: [abc-regional, {rival}]\nstop: {{max_evaluations: 500}}\n"
        );
        sandbox.write(&format!("{name}.yaml"), grid);
    }
    let better = "Other runs in the store beat";
    sandbox.ok("run ablation.yaml");
    assert!(
        !sandbox
            .ok("report ablation.yaml --out alone")
            .stderr
            .contains(better)
    );
    sandbox.ok("run main.yaml");
    assert!(
        !sandbox
            .ok("report main.yaml --out main")
            .stderr
            .contains(better)
    );
    sandbox
        .ok("report ablation.yaml --out warned")
        .warns(better);

    let instance = &sandbox.column("main/runs.csv", "instance")[0];
    let best = &numbers(&sandbox, "main")[format!("results/{instance}/best-known")];
    sandbox.write(
        "reference.csv",
        format!("instance,method,best\n{instance},refill,{best}\n"),
    );
    sandbox.write(
        "ablation.yaml",
        sandbox.read("ablation.yaml") + "report: {published: reference.csv}",
    );
    assert!(
        !sandbox
            .ok("report ablation.yaml --out referred")
            .stderr
            .contains(better)
    );
    let gap = |folder| {
        numbers(&sandbox, folder)["summary/abc-regional/mean-gap"]
            .as_f64()
            .unwrap()
    };
    assert!(gap("alone") < gap("main") && gap("referred") == gap("main"));
}

#[test]
fn latex_reaches_the_caption_and_the_first_plot_opens_the_report_with_a_note_on_its_missing_panel()
{
    let sandbox = Sandbox::new();
    sandbox.write(
        "e.yaml",
        r"instances:
  - {name: a, file: points.csv, facilities: [3, 4], radius: 900, capacity: 1500, tags: {network: 30}}
  - {name: b, file: points.csv, facilities: 5, radius: 900, capacity: 1500, tags: {network: 818}}
algorithms: [{name: abc-regional, label: 'ABC$^+$'}, abc-refinement]
seeds: 2
stop: {max_evaluations: 300}
report:
  tables: [{kind: results, latex: true, title: 'Results for $n \ge 30$, after~\cite{das}.'}]
  plots: [convergence, box]
  plot_instances: 0
",
    );
    sandbox
        .shell("coverlab run e.yaml; coverlab report e.yaml --out out")
        .exits(0);
    let table = sandbox.read("out/tables/results.tex");
    assert!(
        table.contains(r"\caption{Results for $n \ge 30$, after~\cite{das}.}")
            && table.contains("{ABC$^+$}"),
        "{table}"
    );
    let report = sandbox.read("out/report.md");
    assert!(
        report
            .split("![")
            .nth(1)
            .unwrap()
            .starts_with("convergence-mean"),
        "{report}"
    );
    assert!(
        report.contains("There is no panel for network 818"),
        "{report}"
    );
}

#[test]
fn an_unknown_published_method_is_refused_with_the_key_that_reads_the_authors_own_file() {
    let sandbox = Sandbox::new();
    let grid = "instances: [aclp_random20_r250]\nalgorithms: [greedy]\nreport:\n  \
                tables: [{kind: results, published: {tabu-2025: [best, mean]}}]\n";
    sandbox.write("study/e.yaml", grid);
    sandbox
        .run("report study/e.yaml --out out")
        .exits(2)
        .warns("`published: FILE`");
    sandbox.write(
        "study/e.yaml",
        format!("{grid}  published: literature.csv\n"),
    );
    sandbox.write(
        "study/literature.csv",
        "instance,method,best,mean\naclp_random20_r250,tabu-2025,12,11.5\n",
    );
    sandbox.ok("report study/e.yaml --out out");
    assert_eq!(
        numbers(&sandbox, "out")["results/aclp_random20_r250/published/tabu-2025/mean"],
        11.5
    );
}

/// Runs and reports `e.yaml` after `with_files`, and reports it again after `without_files`.
fn reports_the_same(sandbox: &Sandbox, with_files: &str, without_files: &str) {
    let report = |out: &str| format!("coverlab report e.yaml --out {out}");
    sandbox
        .shell(&format!(
            "{with_files}; coverlab run e.yaml; {}",
            report("with")
        ))
        .exits(0);
    let output = sandbox.shell(&format!("{without_files}; {}", report("without")));
    output.exits(0).warns("taken from the store");
    for file in ["report.md", "numbers.json", "runs.csv"] {
        assert_eq!(
            sandbox.read(&format!("with/{file}")),
            sandbox.read(&format!("without/{file}"))
        );
    }
    sandbox.run("run e.yaml").exits(2);
}

#[test]
fn a_report_needs_no_file_of_an_instance_that_the_store_has() {
    let sandbox = Sandbox::new();
    sandbox.write("e.yaml", sandbox.read("grid.yaml"));
    reports_the_same(&sandbox, "true", "rm points.csv");
    sandbox.write("points.csv", "x,y,demand\n1,2,many\n");
    sandbox
        .run("report e.yaml --out faulty")
        .exits(2)
        .warns("points.csv");
}

#[test]
#[ignore = "needs the benchmark files in COVERLAB_DATA"]
fn a_report_needs_no_benchmark_file_and_keeps_its_published_figures() {
    let sandbox = Sandbox::empty();
    sandbox.write(
        "e.yaml",
        "instances: [30_5_0_0_95]\nalgorithms: [abc-regional]\nseeds: 3",
    );
    let data = std::env::var("COVERLAB_DATA").unwrap();
    reports_the_same(&sandbox, &format!("export COVERLAB_DATA='{data}'"), "true");
    assert_eq!(
        numbers(&sandbox, "without")["results/30_5_0_0_95/published/abc-regional/mean"],
        5314
    );
}

#[test]
fn a_listed_table_that_cannot_be_made_is_explained() {
    let sandbox = Sandbox::new();
    sandbox.ok("run grid.yaml");
    sandbox.ok("report grid.yaml --out usual");
    assert!(!sandbox.read("usual/report.md").contains("” is left out"));

    let grid = sandbox.read("grid.yaml");
    sandbox.write("grid.yaml", grid + "report: {tables: [summary, tests]}\n");
    sandbox.ok("report grid.yaml --out listed");
    let page = sandbox.read("listed/report.md");
    let note = "The table “tests” is left out: it needs two algorithms, and enough seeds";
    assert!(page.contains(note), "{page}");
    assert_eq!(page.matches("” is left out").count(), 1);
}
