//! What the tables and the finding say.

use insta::assert_snapshot;

use crate::testing::{Report, awkward_algorithms, made_up, plan, publish};

const TWO: &str = "algorithms: [abc, abc-regional]\nseeds: 10\n";

#[test]
fn a_report_without_settings_has_the_finding_all_tables_and_the_provenance() {
    assert_snapshot!(
        Report::of(&plan(&format!("{}seeds: 10", awkward_algorithms()))).text("report.md")
    );
}

#[test]
fn a_published_value_is_infeasible_only_above_a_stored_bound() {
    let table = "{kind: results, published: {cplex: [best], abc: [mean]}, instance_columns: \
                 [bound, proven], algorithms: [abc], columns: [best, mean, vs-published, hits, \
                 seconds-to-best]}";
    let mut plan = plan(&format!("{TWO}report: {{tables: [{table}]}}"));
    for (instance, best, disputed) in [(0, 1000.0, false), (1, 2005.0, true), (2, 3005.0, true)] {
        publish(&mut plan, instance, "cplex", best, disputed);
        publish(
            &mut plan,
            instance,
            "abc",
            best - 10.0 * instance as f64,
            false,
        );
    }
    let report = Report::of(&plan);
    assert_snapshot!(
        [
            report.summary.finding.clone(),
            report.text("tables/results.md"),
            report.text("tables/results.tex")
        ]
        .join("\n\n")
    );
}

#[test]
fn a_grouped_table_gives_the_improvement_in_each_class() {
    let table = "{kind: grouped, by: [radius], improvement_of: abc-regional, columns: [seconds], \
                 columns_where: {facilities: 4}}";
    assert_snapshot!(
        Report::of(&plan(&format!("{TWO}report: {{tables: [{table}]}}"))).text("tables/grouped.md")
    );
}

#[test]
fn a_sweep_is_split_and_named_by_tags() {
    let table = "{kind: results, split_by: radius, tags: [facilities], columns: [best, \
                 least-evaluations-to-best]}";
    let report = Report::of(&plan(&format!("{TWO}report: {{tables: [{table}]}}")));
    assert_eq!(
        report.files("tables", "md"),
        [
            "tables/results-radius-1500.md",
            "tables/results-radius-2500.md"
        ]
    );
    assert_snapshot!(report.text("tables/results-radius-2500.md"));
}

#[test]
fn algorithms_meet_under_one_allocation_and_one_stop_rule() {
    let grid = "allocations: [nearest, random]\nstop: {max_evaluations: [100, 200]}\nreport: \
                {baseline: abc-regional}";
    let report = Report::of(&plan(&format!("{TWO}{grid}")));
    assert_snapshot!(report.text("tables/pairs.md") + "\n" + &report.text("tables/allocations.md"));
}

#[test]
fn a_table_that_is_split_keeps_its_rivals_together() {
    let columns = "[best, mean, median, worst, stdev, gap, hits, seconds, evaluations]";
    let report = Report::of(&plan(&format!(
        "{TWO}report: {{columns: {columns}, tables: [results]}}"
    )));
    let text = report.text("tables/results.tex");
    let parts: Vec<&str> = text.split(r"\begin{tabular}").skip(1).collect();
    assert!(
        parts.len() > 1
            && parts
                .iter()
                .all(|part| part.contains("{abc}") && part.contains("regional")),
        "{text}"
    );
}

#[test]
fn an_ablation_gives_the_effect_of_each_change() {
    let report = Report::of(&plan(
        "seeds: 10\nablation: {base: abc, cumulative: true, factors: [{label: Small colony, \
         params: {colony: 5}}, {memory: slotwise}]}",
    ));
    assert!(report.text("plots/ablation.svg").contains("Small colony"));
    assert_snapshot!(report.summary.finding.clone() + "\n\n" + &report.text("tables/ablation.md"));
}

#[test]
fn each_incomplete_cell_is_marked() {
    let plan = plan(&format!("{TWO}report: {{columns: [mean, runs]}}"));
    let missing = |cell: usize, seed: u64| {
        plan.cells[cell].series == 1 && seed > 4 * (5 - plan.cells[cell].instance as u64)
    };
    let report = Report::with(&plan, |job| {
        (!missing(job.cell, job.seed)).then(|| made_up(&plan, job))
    });
    assert_eq!((report.summary.finished, report.summary.total), (102, 120));
    assert!(report.summary.warnings[0].contains("102 of 120 jobs"));
    assert!(report.text("plots/gaps.svg").contains("Incomplete"));
    assert_snapshot!(report.text("tables/results.md") + "\n" + &report.text("tables/summary.md"));
}

#[test]
fn stand_ins_are_named_everywhere_and_have_no_published_figures() {
    let mut plan = plan(&format!(
        "{TWO}allocations: [nearest, random]\nreport: {{tables: [summary, {{kind: results, \
         published: [abc]}}]}}"
    ));
    publish(&mut plan, 0, "abc", 999.0, false);
    plan.instances
        .iter_mut()
        .for_each(|instance| instance.stand_in = true);
    let report = Report::of(&plan);
    let files = [report.files("tables", ""), report.files("plots", "svg")].concat();
    assert!(files.len() > 10);
    for file in files {
        let text = report.text(&file);
        assert!(
            text.contains("stand-ins") && !text.contains("published"),
            "{file}"
        );
    }
}

#[test]
fn mixed_processors_and_a_known_target_are_warned_of() {
    let mut plan = plan(TWO);
    plan.series[0].targets_best_known = true;
    let report = Report::with(&plan, |job| {
        let (run, mut origin) = made_up(&plan, job);
        origin.processor += if job.seed == 1 { " B" } else { "" };
        Some((run, origin))
    });
    let [processors, target] = &report.summary.warnings[..] else {
        panic!("{:?}", report.summary.warnings)
    };
    assert!(
        processors.contains("Test CPU (108 runs) and Test CPU B (12 runs)"),
        "{processors}"
    );
    assert!(
        target.contains("Runs of abc have “target: best-known”"),
        "{target}"
    );
    assert!(!report.text("report.html").contains("secret-host"));
}

#[test]
fn no_runs_single_runs_and_worthless_runs_give_no_nan() {
    let plan = plan(TWO);
    let worthless = |job: &_| (crate::measures::run::Run::default(), made_up(&plan, job).1);
    let reports = [
        Report::with(&plan, |_| None),
        Report::with(&plan, |job| (job.seed == 1).then(|| made_up(&plan, job))),
        Report::with(&plan, |job| {
            (job.seed == 1 && plan.cells[job.cell].instance == 1).then(|| made_up(&plan, job))
        }),
        Report::with(&plan, |job| Some(worthless(job))),
    ];
    assert_eq!(reports[0].summary.finding, "No job has a result yet.");
    assert!(reports[3].summary.finding.contains("ties with"));
    for report in reports {
        for file in [report.files("plots", "svg"), vec!["report.md".to_owned()]].concat() {
            let text = report.text(&file);
            assert!(
                !text.contains("NaN") && !text.contains("inf"),
                "{file}: {text}"
            );
        }
    }
}
