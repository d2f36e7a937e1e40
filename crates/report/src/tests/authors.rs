//! What an author can choose of a report, and take from it into a paper.

use std::fs;

use crate::Settings;
use crate::settings::TableKind;
use crate::testing::{Report, awkward_algorithms, made_up, plan, plan_with, publish};

const THREE: &str = "algorithms: [abc, abc-refinement, abc-regional]\nseeds: 10\n";
/// The first instance as a cell of a CSV file, and as a part of a key.
const FIRST: &str = "\"town (facilities=2, radius=1500)\"";
const FIRST_KEY: &str = "town-facilities=2-radius=1500";

fn report(block: &str) -> Report {
    Report::of(&plan(&format!("{THREE}report: {block}")))
}

/// The lines of a Markdown table, each as its cells.
fn cells(report: &Report, table: &str) -> Vec<Vec<String>> {
    let text = report.text(&format!("tables/{table}.md"));
    let lines = text.lines().filter_map(|line| line.strip_prefix("| "));
    let split = |line: &str| {
        line.trim_end_matches(" |")
            .split(" | ")
            .map(String::from)
            .collect()
    };
    lines.map(split).collect()
}

#[test]
fn a_summary_has_the_chosen_rows_columns_digits_and_headings_under_unchanged_keys() {
    let report = report(
        "{tables: [{kind: summary, algorithms: [abc-regional, abc], where: {radius: 2500}, \
         columns: [mean-gap, instances], digits: 1, headings: {mean-gap: g, abc: Plain}}, \
         {kind: results, where: {radius: 2500}, columns: [mean-gap]}]}",
    );
    let gap = report.number("summary/abc/mean-gap").unwrap();
    let by_instance = report.number("results/Average/abc/mean-gap").unwrap();
    assert!(gap > 0.0 && (gap - by_instance).abs() < 1e-8);
    let table = cells(&report, "summary");
    assert_eq!(table[0], ["Algorithm", "Gap (%)<br>g", "Instances"]);
    assert_eq!(table[2][0], "abc-regional");
    assert_eq!(table[3..], [["Plain", &format!("{gap:.1}"), "3"]]);
    assert!(!report.text("tables/summary.md").contains("Hits"));
}

#[test]
fn every_column_of_a_comparison_has_a_key_that_the_settings_accept() {
    use TableKind::{Budgets, Effects, Pairs, Ranks, Summary, Tests};
    let block = "allocations: [nearest, random]\nreport: {plots: [], tables: [summary, pairs, effects, budgets, ranks, tests]}";
    let report = Report::of(&plan_with("2..9", &format!("{THREE}{block}")));
    let numbers: serde_json::Map<_, _> =
        serde_json::from_str(&report.text("numbers.json")).unwrap();
    for kind in [Summary, Pairs, Effects, Budgets, Ranks, Tests] {
        let name = format!("{kind:?}").to_lowercase();
        let own: Vec<&String> = numbers
            .keys()
            .filter(|key| key.starts_with(&name))
            .collect();
        assert!(!own.is_empty(), "{name}");
        for key in own.into_iter().filter(|key| !key.contains("/friedman/")) {
            let mut last_parts = key.rsplit('/').take(2);
            assert!(
                last_parts.any(|part| kind.column_keys().contains(&part)),
                "{key}"
            );
        }
    }
}

#[test]
fn latex_is_verbatim_only_in_a_table_that_asks_for_it() {
    let tables = r"[{kind: summary, name: raw, latex: true, title: '$n \ge 3$', headings: {hits: '$h_1$'}}, {kind: summary, name: text, title: '$n \ge 3$'}]";
    let report = Report::of(&plan(&format!(
        "algorithms: [{{name: abc, label: 'A$^+$', params: {{scout_limit: [5, 6]}}}}]\nreport: {{tables: {tables}}}"
    )));
    let raw = report.text("tables/raw.tex");
    for piece in [r"\caption{$n \ge 3$}", "$h_1$", r"A$^+$ (scout\_limit=5)"] {
        assert!(raw.contains(piece), "{piece}: {raw}");
    }
    assert!(
        report
            .text("tables/text.tex")
            .contains(r"\caption{\$n \textbackslash{}ge 3\$}")
    );
    let [warning] = &report.summary.warnings[..] else {
        panic!("{:?}", report.summary.warnings)
    };
    assert!(warning.contains("“text” looks like LaTeX"));
}

#[test]
fn a_wide_table_is_one_float_in_which_ours_stands_beside_the_last_published_method() {
    let mut plan = plan(
        "algorithms: [abc]\nseeds: 2\nreport: {tables: [{kind: results, landscape: true, published: [a, b, c, d, e, f, g]}]}",
    );
    for method in ["a", "b", "c", "d", "e", "f", "g"] {
        publish(&mut plan, 0, method, 900.0, false);
    }
    let text = Report::of(&plan).text("tables/results.tex");
    assert_eq!(text.matches(r"\begin{sidewaystable*}").count(), 1);
    let panels: Vec<&str> = text.split(r"\begin{tabular}").skip(1).collect();
    assert!(panels.len() > 1, "{text}");
    let last = panels[panels.len() - 1];
    assert!(
        last.contains("g (published)") && last.contains("abc (ours)"),
        "{text}"
    );
}

#[test]
fn the_notes_of_a_table_name_a_published_method_and_its_source_by_their_headings() {
    let mut plan = plan(
        r"algorithms: [abc]
seeds: 2
report: {tables: [{kind: results, published: [ts], latex: true, headings: {ts: Tabu, a-paper: '\cite{ts}'}}]}",
    );
    publish(&mut plan, 0, "ts", 900.0, true);
    let table = Report::of(&plan).text("tables/results.tex");
    assert!(table.contains(r"figures are from \cite{ts}"), "{table}");
    assert!(table.contains(" Tabu on town"), "{table}");
}

#[test]
fn a_table_of_results_gives_the_numbers_of_runs_only_where_they_differ() {
    let note = "The number of runs per instance is 3 for “abc” and 2 for “abc-regional”.";
    for (seeds, has_note) in [(2, true), (3, false)] {
        let algorithms = format!("algorithms: [abc, {{name: abc-regional, seeds: {seeds}}}]");
        let table = Report::of(&plan(&format!("{algorithms}\nseeds: 3"))).text("tables/results.md");
        assert_eq!(table.contains(note), has_note, "{table}");
        assert_eq!(table.contains("runs per instance"), has_note, "{table}");
    }
}

#[test]
fn rows_from_other_instances_meet_ours_by_their_tags() {
    let report = report(
        "{tables: [{kind: grouped, by: [radius], algorithms: [abc], columns: [best], average: false, \
         published_rows: {source: a paper, columns: {x: X}, rows: [[2500.0, 1.50], [7, 9]]}}]}",
    );
    let table = cells(&report, "grouped");
    assert_eq!(
        table[0][..3],
        [
            "Radius",
            "Published, on other instances<br>X",
            "Ours<br>Instances"
        ]
    );
    assert_eq!(table.len(), 4);
    assert_eq!(
        [&table[2][..2], &table[3][..2]],
        [["1500", "–"], ["2500", "1.50"]]
    );
}

/// A report of `abc` that reads these rows as its published results.
fn with_literature(rows: &str, tables: &str) -> Result<Report, String> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("literature.csv");
    fs::write(&file, rows).unwrap();
    let plan = plan(&format!(
        "algorithms: [abc]\nseeds: 30\nreport: {{published: '{}', tables: {tables}}}",
        file.display()
    ));
    Settings::from_plan(&plan).map_err(|error| error.to_string())?;
    Ok(Report::of(&plan))
}

#[test]
fn welchs_test_rejects_a_mean_that_is_close_but_far_beyond_the_spread() {
    let rows = "instance,method,mean,stdev,runs
\"town (facilities=2, radius=1500)\",abc,1000,0,30
\"town (facilities=2, radius=2500)\",abc,1995,1,30
\"town (facilities=3, radius=1500)\",abc,2950,400,30
\"town (facilities=3, radius=2500)\",abc,3900,,30
";
    let report = with_literature(rows, "[agreement, results]").unwrap();
    let figure = |key: &str| report.number(&format!("agreement/abc/{key}")).unwrap();
    assert_eq!(
        ["instances", "tested", "rejected"].map(figure),
        [4.0, 3.0, 1.0]
    );
    let on = |key: &str| {
        report.number(&format!(
            "agreement-on-each-instance/town-facilities=2-radius=2500/abc/{key}"
        ))
    };
    assert!(on("vs-published").unwrap() < 0.5 && on("p").unwrap() < 0.001);
    assert_eq!(
        on("stdev-ratio"),
        report.number("results/town-facilities=2-radius=2500/abc/stdev")
    );
    assert!(
        report
            .summary
            .finding
            .contains("on 1 of 3 tested instances")
    );
}

#[test]
fn a_published_best_of_the_authors_own_file_is_a_best_known_value_unless_it_is_doubted() {
    let rows = format!(
        "instance;method;best;status\n{FIRST};tabu;1250,5;\n{FIRST};ga;1300;misprint\ntwon;tabu;1;\n"
    );
    let report = with_literature(&rows, "[results]").unwrap();
    assert_eq!(
        report.number(&format!("results/{FIRST_KEY}/best-known")),
        Some(1250.5)
    );
    assert_eq!(
        report.number(&format!("results/{FIRST_KEY}/published/ga/best")),
        Some(1300.0)
    );
    assert!(report.summary.warnings[0].contains("“twon”"));
}

#[test]
fn a_faulty_file_of_published_results_is_refused_with_its_line() {
    for (rows, cause) in [
        (format!("{FIRST},a,many,,"), "literature.csv:2: `many`"),
        (
            format!("{FIRST},,5,,"),
            "literature.csv:2: `method` is missing",
        ),
        (format!("{FIRST},a,5,0.5,"), "literature.csv:2: `runs`"),
        (format!("{FIRST},a,5,,wrong"), "literature.csv:2: `status`"),
        (
            format!("{FIRST},a,5,,\n{FIRST},a,6,,"),
            "literature.csv:3: `a` on",
        ),
        (format!("{FIRST},a,\"1,000\",,"), "it may be 1000 or 1;"),
        (
            format!("{FIRST},a,99999,,"),
            "line 2: the best value 99999 is more",
        ),
    ] {
        let refusal = with_literature(&format!("instance,method,best,runs,status\n{rows}\n"), "[]")
            .err()
            .unwrap();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn a_likely_slip_in_a_file_of_published_results_gets_a_warning() {
    for (columns, row, warning) in [
        (
            "best,avg,sd",
            "abc,990,980,3",
            Some("nothing is read under “avg” and “sd”"),
        ),
        ("best,mean", "ABC,990,980", Some("“ABC” in")),
        (
            "best,mean",
            "abc,980,990",
            Some("the mean is better than the best"),
        ),
        ("best,mean,stdev,runs,year", "abc,990,980,3,30,2020", None),
    ] {
        let rows = format!("instance,method,{columns}\n{FIRST},{row}\n");
        let warnings = with_literature(&rows, "[results]")
            .unwrap()
            .summary
            .warnings;
        assert_eq!(
            warnings.len(),
            usize::from(warning.is_some()),
            "{warnings:?}"
        );
        assert!(
            warnings.concat().contains(warning.unwrap_or_default()),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_value_that_no_instance_has_gets_a_warning_with_those_that_exist() {
    let report = report("{tables: [{kind: summary, where: {radius: [1.5km, 2500]}}]}");
    assert_eq!(
        report.summary.warnings,
        [
            "A table or plot asks for radius “1.5km”, which no instance has. The instances have 1500 and 2500."
        ]
    );
}

#[test]
fn latex_that_cannot_compile_is_refused_with_its_cause() {
    for (title, cause) in [
        ("'95% of $n$'", Some("starts a comment")),
        ("'$n'", Some("never closed")),
        (r"'\emph{a'", Some("do not pair up")),
        (r#""$\bar g$""#, Some("single quotes")),
        (r"'95\% of \$5 in \{$n$'", None),
        ("'95% of all'", None),
    ] {
        let block = format!("report: {{tables: [{{kind: summary, latex: true, title: {title}}}]}}");
        let refusal = Settings::from_plan(&plan(&format!("{THREE}{block}"))).err();
        let refusal = refusal.map(|error| error.to_string());
        assert_eq!(refusal.is_some(), cause.is_some(), "{title}: {refusal:?}");
        assert!(
            refusal
                .unwrap_or_default()
                .contains(cause.unwrap_or_default()),
            "{title}"
        );
    }
}

#[test]
fn no_key_stands_for_one_of_two_algorithms_whose_names_differ_only_in_punctuation() {
    let algorithms = "[{name: abc, label: A}, {name: abc-refinement, label: 'A*'}, \
                      {name: abc-regional, label: 'A!'}]";
    let report = Report::of(&plan(&format!("algorithms: {algorithms}\nseeds: 3")));
    let gap = |name: &str| report.number(&format!("summary/{name}/mean-gap"));
    assert_eq!(gap("A"), None);
    assert!(gap("A:1") > gap("A*") && gap("A*") > gap("A:2") && gap("A:2").is_some());
}

#[test]
fn verify_refuses_a_published_solution_that_repeats_a_site() {
    let rows = format!("instance,method,sites\n{FIRST},a,7 7\n{FIRST},b,7 8\n{FIRST},c,7 99\n");
    let report = with_literature(&rows, "[published-solutions]").unwrap();
    let verdicts: Vec<String> = cells(&report, "published-solutions")
        .split_off(2)
        .into_iter()
        .filter_map(|mut row| row.pop())
        .collect();
    assert!(
        verdicts[0].contains("opened twice") && verdicts[2].contains("no site has the id 99"),
        "{verdicts:?}"
    );
    assert_eq!(verdicts[1], "the sites are valid");
    assert!(
        report
            .summary
            .finding
            .contains("“coverlab verify” rejects 2; a site is opened more than once in 1 of them.")
    );
}

#[test]
fn a_plot_has_the_chosen_colour_width_algorithms_and_instances() {
    let report = report(
        "{style: {width: column, titles: false, colours: {abc: '#123456'}}, plots: [{kind: box, \
         algorithms: [abc], where: {radius: 1500}}, {kind: box, name: wide, width: 5in}]}",
    );
    let narrow = report.text("plots/gaps.svg");
    assert!(
        narrow.contains(r#"width="317""#)
            && narrow.contains("#123456")
            && !narrow.contains("regional")
    );
    assert_eq!(
        narrow.matches("Gap of every run").count(),
        1,
        "only as the SVG's own title"
    );
    assert!(
        report
            .text("report.md")
            .contains("Gap of every run, on 3 instances. The gaps")
    );
    assert!(report.text("plots/wide.svg").contains(r#"width="480""#));
}

#[test]
fn numbers_for_latex_are_printed_as_in_their_table_and_warn_of_missing_runs() {
    let plan = plan(&format!(
        "{}seeds: 10\nreport: {{baseline: abc-regional}}",
        awkward_algorithms()
    ));
    let whole = Report::of(&plan);
    let gain = whole.number("pairs/50-a_b-1/=1+1/gain").unwrap();
    let latex = whole.text("numbers.tex");
    let line = format!(
        r"\coverlabdefine{{trial/pairs/50-a_b-1/=1+1/gain}}{{\ensuremath{{-}}{:.3}}}",
        -gain
    );
    assert!(
        latex.contains(&line) && !latex.contains("PackageWarning"),
        "{line}\n{latex}"
    );
    let partial = Report::with(&plan, |job| (job.seed > 1).then(|| made_up(&plan, job)));
    assert!(
        partial
            .text("numbers.tex")
            .contains("have failed or are pending")
    );
}

#[test]
fn a_long_report_has_a_short_main_page_that_links_to_every_other_table() {
    let allocations = "allocations: [nearest, least-congested, max-weighted, random, mixed]";
    let report = Report::of(&plan_with("2..20", &format!("{THREE}{allocations}")));
    let [main, details] = ["report.md", "details.md"].map(|page| report.text(page));
    assert!(main.split_whitespace().count() < 2000);
    assert!(main.contains("**Quality and computing effort of each algorithm**"));
    assert!(main.contains("(details.md#results-nearest)"));
    assert!(details.contains(r#"<a id="results-nearest">"#));
    assert!(
        report
            .text("details.html")
            .contains(r#"<table id="results-nearest""#)
    );
    for file in report.files("tables", "md") {
        let table = report.text(&file);
        let caption = table.lines().next().unwrap();
        assert!(
            main.contains(caption) != details.contains(caption),
            "{caption}"
        );
    }
}
