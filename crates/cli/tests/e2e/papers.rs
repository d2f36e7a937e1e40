//! Papers that take their tables, plots and numbers from reports, with no edit by hand.

use std::fs;

use crate::sandbox::{Sandbox, copy, repository};

/// Compiles `paper.tex` in a folder of the sandbox, and gives its text.
#[track_caller]
fn compile(sandbox: &Sandbox, folder: &str) -> String {
    let pdflatex = "pdflatex -interaction=nonstopmode -halt-on-error paper.tex";
    let script = format!("cd {folder}; {pdflatex} > /dev/null; {pdflatex}");
    let log = sandbox.shell(&script).exits(0).stdout;
    for fault in ["Overfull", "too large", "undefined", "Package coverlab"] {
        assert!(!log.contains(fault), "{log}");
    }
    let layout = sandbox.shell(&format!(
        "pdftohtml -xml -i -zoom 3 -noroundcoord -stdout {folder}/paper.pdf"
    ));
    let layout = layout.exits(0).stdout;
    let sizes = layout
        .split(" size=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap());
    let least = sizes
        .map(|size| size.parse::<f64>().unwrap() / 3.0)
        .fold(f64::MAX, f64::min);
    assert!(
        (6.9..12.0).contains(&least),
        "the smallest type has {least} pt"
    );
    sandbox
        .shell(&format!("pdftotext {folder}/paper.pdf -"))
        .exits(0)
        .stdout
}

#[test]
#[ignore = "needs pdflatex and poppler's programs"]
fn the_example_paper_compiles_and_an_unknown_number_stops_it() {
    let sandbox = Sandbox::new();
    sandbox
        .shell(
            "cd paper; coverlab run experiment.yaml; coverlab report experiment.yaml --out report",
        )
        .exits(0);
    let text = compile(&sandbox, "paper");
    let numbers: serde_json::Value =
        serde_json::from_str(&sandbox.read("paper/report/numbers.json")).unwrap();
    let gap = numbers["summary/Enhancement/mean-gap"].as_f64().unwrap();
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        words.contains(&format!("a mean gap of {gap:.2}%")),
        "{words}"
    );

    sandbox.edit(
        "paper/paper.tex",
        "Enhancement/mean-gap",
        "Enhancement/mean-gapp",
    );
    let output = sandbox.shell("cd paper; pdflatex -interaction=nonstopmode paper.tex");
    output.exits(1).prints("No number has the key");
}

#[test]
#[ignore = "needs pdflatex and poppler's programs"]
fn a_paper_takes_from_two_reports_unless_their_experiments_share_a_name() {
    let sandbox = Sandbox::new();
    let report = |folder: &str, name: &str, seeds: usize| {
        let instance = "{file: neighbourhoods.csv, facilities: 5, radius: 1km}";
        let grid =
            format!("name: {name}\ninstances: [{instance}]\nalgorithms: [swap]\nseeds: {seeds}");
        sandbox.write("e.yaml", grid + "\nreport: {columns: [runs], plots: []}");
        sandbox.ok("run e.yaml");
        sandbox.ok(&format!("report e.yaml --out {folder}"));
    };
    report("a", "first", 2);
    report("b", "second", 3);
    sandbox.write(
        "paper.tex",
        r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,booktabs}
        \input{a/numbers}\input{a/numbers}\input{b/numbers}\begin{document}
        \input{a/tables/results}\input{b/tables/results}
        Tables \ref{tab:first/results} and \ref{tab:second/results}.\end{document}",
    );
    assert!(compile(&sandbox, ".").contains("Tables 1 and 2."));

    report("b", "first", 3);
    let output = sandbox.shell("pdflatex -interaction=nonstopmode paper.tex");
    output.exits(1).prints("Two reports differ on the key");
}

#[test]
fn a_rounded_published_optimum_is_neither_infeasible_nor_beaten() {
    let sandbox = Sandbox::new();
    let instance = "{name: town, file: neighbourhoods.csv, problem: pcenter, facilities: 5}";
    let grid = format!("instances: [{instance}]\nalgorithms: [tandem]\nseeds: 2\n");
    let number = |key: &str| {
        let numbers: serde_json::Value =
            serde_json::from_str(&sandbox.read("r/numbers.json")).unwrap();
        numbers[key].as_f64().unwrap()
    };
    sandbox.write("e.yaml", &grid);
    sandbox.ok("run e.yaml");
    sandbox.ok("report e.yaml --out r");
    let optimum = number("results/town/tandem/best");

    sandbox.write("e.yaml", grid + "report: {published: p.csv, plots: []}");
    let printed = [0, 1, 2, 4, 5].map(|digits| format!("{optimum:.digits$}"));
    let is_below = |best: &String| best.parse::<f64>().unwrap() < optimum;
    assert!(printed.iter().any(is_below) && !printed.iter().all(is_below));
    for best in printed {
        sandbox.write(
            "p.csv",
            format!("instance,method,best\ntown,cplex,{best}\n"),
        );
        let output = sandbox.ok("report e.yaml --out r");
        let table = sandbox.read("r/tables/results.md");
        assert_eq!(number("summary/tandem/hits"), 100.0);
        assert!(
            !table.contains('‡') && table.matches("| *").count() == 2,
            "{table}"
        );
        assert!(!output.stdout.contains("improves on") && !output.stderr.contains("warning"));
    }
}

#[test]
#[ignore = "needs pdflatex and poppler's programs"]
fn each_committed_table_of_the_five_papers_is_one_float_of_a_two_column_paper() {
    let mut tables = 0;
    for report in [
        "das-refinement",
        "das-regional",
        "pereira",
        "cmclp-generated",
        "aclp-sweep",
    ] {
        let (sandbox, mut inputs) = (Sandbox::empty(), Vec::new());
        copy(
            &repository().join("reports").join(report).join("tables"),
            &sandbox.path(""),
        );
        for name in ["table-1.tex", "table-2.tex", "table-3.tex"] {
            if let Ok(table) = fs::read_to_string(sandbox.path(name)) {
                assert_eq!(table.matches(r"\caption").count(), 1, "{report}/{name}");
                inputs.push(format!(r"\input{{{name}}}"));
            }
        }
        let preamble = r"\documentclass[a4paper,twocolumn]{article}\usepackage[T1]{fontenc}\usepackage{lmodern,booktabs,rotating}";
        sandbox.write(
            "paper.tex",
            format!(
                r"{preamble}\begin{{document}}{}\end{{document}}",
                inputs.concat()
            ),
        );
        assert!(compile(&sandbox, ".").to_lowercase().contains("published"));
        tables += inputs.len();
    }
    assert_eq!(tables, 11);
}

#[test]
fn the_main_page_of_each_committed_report_has_under_2000_words() {
    let folders = fs::read_dir(repository().join("reports")).unwrap();
    let pages =
        folders.filter_map(|it| fs::read_to_string(it.unwrap().path().join("report.md")).ok());
    let words: Vec<usize> = pages.map(|page| page.split_whitespace().count()).collect();
    assert!(
        words.len() > 10 && words.iter().all(|&count| count < 2000),
        "{words:?}"
    );
}
