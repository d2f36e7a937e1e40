//! The files of a report, and the index over reports.

use std::fs;

use crate::testing::{LABELS, Report, awkward_algorithms, made_up, plan, write_into};
use crate::write_index;

#[test]
fn the_same_runs_give_the_same_bytes_on_any_number_of_threads() {
    let plan = plan("algorithms: [abc, abc-regional]\nallocations: [nearest, random]\nseeds: 5");
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| Report::of(&plan))
    };
    let (first, second) = (on(1), on(3));
    let mut files = [first.files("tables", ""), first.files("plots", "")].concat();
    files.extend(["report.md", "report.tex", "report.html", "runs.csv"].map(str::to_owned));
    for file in files {
        let [a, b] =
            [&first, &second].map(|report| fs::read(report.folder.path().join(&file)).unwrap());
        assert!(a == b, "{file} differs");
    }
}

#[test]
fn no_label_is_a_formula_in_the_csv() {
    let report = Report::of(&plan(&format!("{}seeds: 1", awkward_algorithms())));
    let text = report.text("runs.csv");
    let rows: Vec<_> = csv::Reader::from_reader(text.as_bytes())
        .into_records()
        .map(Result::unwrap)
        .collect();
    assert_eq!(rows.len(), 18);
    assert_eq!(
        [&rows[0][1], &rows[1][1], &rows[2][1]],
        [LABELS[0], LABELS[1], "'=1+1"]
    );
    insta::assert_snapshot!(text.lines().take(5).collect::<Vec<_>>().join("\n"));
}

#[test]
fn a_new_report_removes_its_own_stale_files_and_no_others() {
    let report = Report::of(&plan("algorithms: [abc]\nseeds: 2"));
    let folder = report.folder.path();
    for own in ["plots/mine.svg", "notes.txt"] {
        fs::write(folder.join(own), "kept").unwrap();
    }
    let manifest = report
        .text(".coverlab-report.json")
        .replace("\"runs.csv\"", "\"notes.txt\", \"plots/../notes.txt\"");
    fs::write(folder.join(".coverlab-report.json"), manifest).unwrap();
    let smaller = plan("algorithms: [abc]\nseeds: 2\nreport: {plots: [], tables: [summary]}");
    write_into(folder, &smaller, |job| Some(made_up(&smaller, job)));
    assert_eq!(report.files("plots", ""), ["plots/mine.svg"]);
    assert_eq!(
        report.files("tables", ""),
        ["tables/summary.md", "tables/summary.tex"]
    );
    assert_eq!(report.text("notes.txt"), "kept");
}

#[test]
fn the_index_lists_every_report_and_spares_a_foreign_readme() {
    let (root, plan) = (
        tempfile::tempdir().unwrap(),
        plan("algorithms: [abc]\nseeds: 2"),
    );
    write_into(&root.path().join("whole one"), &plan, |job| {
        Some(made_up(&plan, job))
    });
    write_into(&root.path().join("empty"), &plan, |_| None);
    fs::create_dir(root.path().join("best-solutions")).unwrap();
    let read = |name: &str| fs::read_to_string(root.path().join(name)).unwrap();
    write_index(root.path()).unwrap();
    let index = read("README.md");
    insta::assert_snapshot!(index);

    fs::write(root.path().join("README.md"), "mine").unwrap();
    write_index(root.path()).unwrap();
    assert_eq!(
        (read("README.md"), read("INDEX.md")),
        ("mine".to_owned(), index)
    );
}
