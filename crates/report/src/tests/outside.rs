//! The outputs in the programs that read them.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::document::{Cell, Column, Table, latex};
use crate::study::Study;
use crate::testing::{LABELS, Report, awkward_algorithms, made_up, plan, plan_with, python, run};
use crate::{Settings, export, frame};

/// Compiles a document until its long tables have settled, and returns its text.
#[track_caller]
fn compile(folder: &Path, stem: &str) -> String {
    let pdflatex =
        || run(Command::new("pdflatex").args(["-interaction=nonstopmode", "-halt-on-error", stem]).current_dir(folder));
    for log in [pdflatex(), pdflatex()] {
        assert!(["Overfull", "Float too large", "multiply defined"].iter().all(|fault| !log.contains(fault)), "{log}");
    }
    run(Command::new("pdftotext").args(["-layout", &format!("{stem}.pdf"), "-"]).current_dir(folder))
}

/// A paper with the narrow page of the article class.
fn compile_paper(folder: &Path, body: &str) -> String {
    let preamble = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,booktabs,longtable}";
    fs::write(folder.join("paper.tex"), format!("{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"))
        .unwrap();
    compile(folder, "paper")
}

#[test]
#[ignore = "needs pdflatex and pdftotext"]
fn the_document_and_each_table_alone_compile_and_fit() {
    let facilities = format!("{:?}", (1..=40).collect::<Vec<_>>());
    let columns = "[best, mean, median, worst, stdev, gap, hits, seconds, evaluations, seconds-to-best]";
    let report = Report::of(&plan_with(
        &facilities,
        &format!("{}seeds: 3\nreport: {{columns: {columns}}}", awkward_algorithms()),
    ));
    let text = compile(report.folder.path(), "report");
    assert!(text.contains("(part 2 of") && text.contains("Convergence on"));
    let plot = run(Command::new("pdftotext").args(["plots/gaps.pdf", "-"]).current_dir(report.folder.path()));
    let inputs: Vec<String> =
        report.files("tables", "tex").iter().map(|file| format!("\\input{{{file}}}\\clearpage")).collect();
    let tables = compile_paper(report.folder.path(), &inputs.join("\n"));
    for label in LABELS {
        assert!(plot.contains(label) && tables.contains(label), "{label} is not in {plot} and {tables}");
    }
}

#[test]
#[ignore = "needs pdflatex and pdftotext"]
fn any_text_compiles_and_fits() {
    let characters: Vec<char> =
        ('\0'..'\u{500}').chain('\u{2000}'..'\u{2270}').chain(['東', '😀', '\u{feff}']).collect();
    let mut texts: Vec<String> = characters.chunks(12).map(|chunk| chunk.iter().collect()).collect();
    texts.extend([
        "[1]".to_owned(),
        "*".to_owned(),
        "W".repeat(90),
        "many words ".repeat(12),
        r"\input{x} ^^41".to_owned(),
    ]);
    let table = Table {
        name: "text".to_owned(),
        caption: texts[3..11].concat(),
        columns: vec![
            Column::text("[a]"),
            Column::number(&"Wide".repeat(9)).under(&"W".repeat(40)),
            Column::text("b").under("東京"),
        ],
        keys: 1,
        rows: texts.iter().map(|text| vec![Cell::text(text), Cell::count(1), Cell::text(text).bold_if(true)]).collect(),
        footer: None,
        notes: texts.clone(),
    };
    let text = compile_paper(tempfile::tempdir().unwrap().path(), &latex::table(&table));
    assert!(text.contains("[U+6771]") && text.contains(r"\input{x} ^^41"), "{text}");
}

#[test]
#[ignore = "needs Python with playwright, and chromium"]
fn the_page_sorts_and_picks_in_chromium() {
    let report = Report::of(&plan(&format!("{}seeds: 5", awkward_algorithms())));
    assert_eq!(python("drive_page.py", &report.folder.path().join("report.html")), "the page works");
}

#[test]
#[ignore = "needs Python with iohinspector"]
fn iohinspector_reads_the_runs_that_the_parquet_file_holds() {
    let (plan, folder) = (plan(&format!("{}seeds: 4", awkward_algorithms())), tempfile::tempdir().unwrap());
    let read = |job: &_| Ok(Some(made_up(&plan, job)));
    export::iohprofiler::export(&plan, &folder.path().join("ioh"), read).unwrap();
    let mut study = Study::load(&plan, &Settings::from_plan(&plan).unwrap(), read).unwrap();
    fs::write(folder.path().join("runs.parquet"), frame::to_parquet(&mut study.frame).unwrap()).unwrap();
    assert_eq!(python("load_export.py", folder.path()), "72 runs agree");
}
