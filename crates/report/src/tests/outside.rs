//! The outputs in the programs that read them.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::assembly::sheets;
use crate::document::{Cell, Column, Table, latex};
use crate::study::Study;
use crate::testing::{
    LABELS, Report, awkward_algorithms, made_up, plan, plan_with, publish, python, run,
};
use crate::{Settings, export};

/// Compiles a document twice, for its references, and returns its text.
#[track_caller]
fn compile(folder: &Path, stem: &str) -> String {
    let pdflatex = || {
        run(Command::new("pdflatex")
            .args(["-interaction=nonstopmode", "-halt-on-error", stem])
            .current_dir(folder))
    };
    for log in [pdflatex(), pdflatex()] {
        assert!(
            ["Overfull", "Float too large", "multiply defined"]
                .iter()
                .all(|fault| !log.contains(fault)),
            "{log}"
        );
    }
    run(Command::new("pdftotext")
        .args(["-layout", &format!("{stem}.pdf"), "-"])
        .current_dir(folder))
}

/// A paper of the article class, whose two columns are narrower than those of the publishers'
/// classes.
#[track_caller]
fn compile_paper(folder: &Path, body: &str) -> String {
    let preamble = r"\documentclass[a4paper,twocolumn]{article}\usepackage[T1]{fontenc}\usepackage{lmodern,booktabs}";
    fs::write(
        folder.join("paper.tex"),
        format!("{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"),
    )
    .unwrap();
    let text = compile(folder, "paper");
    let mut pdftohtml = Command::new("pdftohtml");
    let layout = run(pdftohtml
        .args(["-xml", "-zoom", "1", "-stdout", "paper.pdf"])
        .current_dir(folder));
    let attribute = |line: &str, name: &str| -> u32 {
        line.split(&format!(" {name}=\""))
            .nth(1)
            .unwrap()
            .split('"')
            .next()
            .unwrap()
            .parse()
            .unwrap()
    };
    let fonts = layout.lines().filter(|line| line.contains("<fontspec"));
    let small: Vec<u32> = fonts
        .filter(|it| attribute(it, "size") < 7)
        .map(|it| attribute(it, "id"))
        .collect();
    for line in layout
        .lines()
        .filter(|line| line.starts_with("<text") && small.contains(&attribute(line, "font")))
    {
        // LaTeX makes the accent of a letter such as ș or ģ from a small comma.
        assert!(
            line.contains(">,<") || line.contains(">‘<"),
            "type below 7 pt: {line}"
        );
    }
    text
}

#[test]
#[ignore = "needs pdflatex and poppler's programs"]
fn the_document_compiles_and_each_table_fits_a_two_column_paper() {
    let facilities = format!("{:?}", (1..=40).collect::<Vec<_>>());
    let columns =
        "[best, mean, median, worst, stdev, gap, hits, seconds, evaluations, seconds-to-best]";
    let report = Report::of(&plan_with(
        &facilities,
        &format!(
            "{}seeds: 3\nreport: {{columns: {columns}}}",
            awkward_algorithms()
        ),
    ));
    let text = compile(report.folder.path(), "report");
    assert!(text.contains("(part 2 of") && text.contains("Convergence on"));
    let inputs: Vec<String> = report
        .files("tables", "tex")
        .iter()
        .map(|file| format!("\\input{{{file}}}\\clearpage"))
        .collect();
    let tables = compile_paper(report.folder.path(), &inputs.join("\n"));
    assert!(
        LABELS.iter().all(|label| tables.contains(label)),
        "{tables}"
    );
}

#[test]
#[ignore = "needs pdflatex and poppler's programs"]
fn a_wide_table_compiles_in_a_paper_of_one_narrow_column() {
    let columns = "[best, mean, worst, stdev, gap, seconds]";
    let report = Report::of(&plan(&format!(
        "algorithms: [abc, abc-regional]\nseeds: 3\nreport: {{columns: {columns}}}"
    )));
    let paper = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,booktabs}
        \begin{document}\input{tables/results.tex}\end{document}";
    fs::write(report.folder.path().join("paper.tex"), paper).unwrap();
    assert!(compile(report.folder.path(), "paper").contains("Average"));
}

#[test]
#[ignore = "needs Python with playwright, and chromium"]
fn the_instance_and_our_columns_stay_in_view_in_chromium() {
    let mut plan = plan(
        "algorithms: [abc]\nseeds: 2\nreport: {tables: [{kind: results, published: [a, b, c, d, e]}]}",
    );
    for method in ["a", "b", "c", "d", "e"] {
        publish(&mut plan, 0, method, 900.0, false);
    }
    let report = Report::of(&plan);
    assert_eq!(
        python("scroll_table.py", &report.folder.path().join("report.html")),
        "the columns stay in view"
    );
}

#[test]
#[ignore = "needs poppler's programs"]
fn pdf_plots_embed_their_fonts_and_keep_their_text() {
    let report = Report::of(&plan(&format!("{}seeds: 3", awkward_algorithms())));
    let poppler = |program: &str, arguments: &[&str]| {
        run(Command::new(program)
            .args(arguments)
            .current_dir(report.folder.path()))
    };
    for file in report.files("plots", "pdf") {
        let fonts = poppler("pdffonts", &[&file]);
        let is_embedded = |font: &str| font.split_whitespace().nth_back(4) == Some("yes");
        assert!(
            fonts.lines().count() > 2 && fonts.lines().skip(2).all(is_embedded),
            "{file}: {fonts}"
        );
    }
    let text = poppler("pdftotext", &["plots/gaps.pdf", "-"]);
    assert!(LABELS.iter().all(|label| text.contains(label)), "{text}");
}

#[test]
#[ignore = "needs pdflatex and poppler's programs"]
fn any_text_compiles_and_fits() {
    let characters: Vec<char> = ('\0'..'\u{500}')
        .chain('\u{2000}'..'\u{2270}')
        .chain(['東', '😀', '\u{feff}'])
        .collect();
    let mut texts: Vec<String> = characters
        .chunks(12)
        .map(|chunk| chunk.iter().collect())
        .collect();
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
            Column::number(&"Wide".repeat(9)).under(&[&"W".repeat(40)]),
            Column::text("b").under(&["東京"]),
        ],
        keys: 1,
        rows: texts
            .iter()
            .map(|text| {
                vec![
                    Cell::text(text),
                    Cell::count(1),
                    Cell::text(text).bold_if(true),
                ]
            })
            .collect(),
        notes: texts.clone(),
        ..Table::default()
    };
    let text = compile_paper(
        tempfile::tempdir().unwrap().path(),
        &latex::table(&table, None),
    );
    assert!(
        text.contains("[U+6771]") && text.contains(r"\input{x} ^^41"),
        "{text}"
    );
}

#[test]
#[ignore = "needs Python with playwright, and chromium"]
fn the_page_sorts_and_picks_in_chromium() {
    let report = Report::of(&plan(&format!("{}seeds: 5", awkward_algorithms())));
    assert_eq!(
        python("drive_page.py", &report.folder.path().join("report.html")),
        "the page works"
    );
}

#[test]
#[ignore = "needs Python with iohinspector"]
fn iohinspector_reads_the_runs_that_the_parquet_file_holds() {
    let (plan, folder) = (
        plan(&format!("{}seeds: 4", awkward_algorithms())),
        tempfile::tempdir().unwrap(),
    );
    let read = |job: &_| Ok(Some(made_up(&plan, job)));
    export::iohprofiler::export(&plan, &folder.path().join("ioh"), read).unwrap();
    let study = Study::load(&plan, &Settings::from_plan(&plan).unwrap(), read).unwrap();
    fs::write(
        folder.path().join("runs.parquet"),
        sheets::to_parquet(&mut sheets::runs(&study).unwrap()).unwrap(),
    )
    .unwrap();
    assert_eq!(python("load_export.py", folder.path()), "72 runs agree");
}
