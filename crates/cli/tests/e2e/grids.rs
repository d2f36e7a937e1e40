//! Ranges, globs and stated best values in a grid, and the columns that they give `runs.csv`.

use std::process::Command;

use crate::sandbox::{FAIR, POINTS, Sandbox};

fn run_and_report(sandbox: &Sandbox, experiment: &str) -> String {
    sandbox.write("e.yaml", experiment);
    sandbox.ok("run e.yaml");
    sandbox.ok("report e.yaml --out r").stderr
}

#[test]
fn a_stepped_range_is_the_list_of_its_values_and_gets_a_column() {
    let sandbox = Sandbox::with_solver("", "");
    let algorithms =
        "[{name: refill, params: {relocation: 0.1..0.3 step 0.1, anneal: true}}, greedy]";
    run_and_report(
        &sandbox,
        &format!("instances: [{POINTS}]\nalgorithms: {algorithms}\nstop: {{max_evaluations: 9}}"),
    );
    assert_eq!(
        sandbox.column("r/runs.csv", "relocation"),
        ["0.1", "0.2", "0.3", ""]
    );
    assert!(
        sandbox
            .read("r/runs.csv")
            .lines()
            .next()
            .unwrap()
            .ends_with(",stop_reason,cpu_seconds,relocation")
    );
    sandbox.edit("e.yaml", "0.1..0.3 step 0.1", "[0.1, 0.2, 0.3]");
    assert_eq!(sandbox.cached_and_ran("e.yaml"), [4, 0]);
}

#[test]
fn a_solvers_further_numbers_get_columns_that_hide_no_others() {
    let sandbox = Sandbox::with_solver(
        &format!(r#"{FAIR}; echo '{{"nodes": 1e-9, "gap": 7, "=x": 1}}'"#),
        "",
    );
    run_and_report(
        &sandbox,
        &sandbox
            .read("e.yaml")
            .replace("]}]", "], params: {seed: [a, b]}}]"),
    );
    let columns = [
        "nodes",
        "solver_gap",
        "gap",
        "'=x",
        "param_seed",
        "evaluations",
    ];
    assert_eq!(
        columns.map(|name| sandbox.column("r/runs.csv", name).remove(1)),
        ["0.000000001", "7", "0", "1", "b", "1"]
    );
}

#[test]
fn a_glob_gives_an_instance_for_each_file() {
    let sandbox = Sandbox::with_solver("", "");
    for file in ["a/north.csv", "a/south.csv", "a/.hidden.csv", "b/north.csv"] {
        sandbox.write(file, sandbox.read("pts.csv"));
    }
    for (glob, names) in [
        ("a/*.csv", ["north", "south"]),
        ("*/north.csv", ["a/north", "b/north"]),
    ] {
        run_and_report(
            &sandbox,
            &format!(
                "instances: [{}]\nalgorithms: greedy",
                POINTS.replace("pts.csv", &format!("'{glob}'"))
            ),
        );
        assert_eq!(sandbox.column("r/runs.csv", "instance"), names);
    }
    sandbox.edit("e.yaml", "north", "west");
    sandbox
        .run("run e.yaml")
        .exits(2)
        .warns("e.yaml:1: no file matches `*/west.csv`");
}

#[test]
fn an_instance_may_state_its_best_known_value() {
    let sandbox = Sandbox::with_solver(FAIR, "");
    let stating = |keys: &str| {
        sandbox
            .read("e.yaml")
            .replace("radius: 20", &format!("radius: 20, {keys}"))
    };
    let [sound, too_large, of_several] = [
        "best_known: 1432",
        "best_known: 1e9",
        "best_known: 9, capacity: 1..2",
    ]
    .map(stating);
    run_and_report(&sandbox, &sound);
    assert_eq!(sandbox.column("r/runs.csv", "gap"), ["62.5"]);
    let warnings = run_and_report(&sandbox, &sound.replace("]}]", "]}, refill]"));
    assert!(
        warnings.contains("lies above a proven upper bound on pts (1432 against "),
        "{warnings}"
    );
    for (experiment, cause) in [
        (too_large, "the total demand"),
        (of_several, "belongs to one instance"),
    ] {
        sandbox.write("e.yaml", experiment);
        sandbox
            .run("run e.yaml")
            .exits(2)
            .warns("e.yaml:1: ")
            .warns(cause);
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn a_long_table_compiles_in_a_two_column_paper_and_nothing_overflows() {
    let sandbox = Sandbox::with_solver("exit 1", "");
    sandbox.write(
        "e.yaml",
        sandbox
            .read("e.yaml")
            .replace("3, radius: 20", "1..5, radius: 14..20")
            .replace("]}]", "]}, greedy]"),
    );
    let preamble = r"\documentclass[twocolumn]{article}\usepackage[T1]{fontenc}\usepackage{booktabs,longtable,graphicx}";
    sandbox.write(
        "paper.tex",
        format!(r"{preamble}\begin{{document}}\input{{r/tables/results.tex}}\end{{document}}"),
    );
    for (filter, status) in [("greedy", 0), ("mine", 1)] {
        sandbox
            .run(&format!("run e.yaml --only algorithm={filter}"))
            .exits(status);
        sandbox.ok("report e.yaml --out r");
        let log = sandbox
            .spawn(Command::new("pdflatex").args(["-halt-on-error", "paper.tex"]))
            .finish()
            .exits(0)
            .stdout;
        assert!(
            !log.contains("Overfull") && !log.contains("too large"),
            "{log}"
        );
    }
}
