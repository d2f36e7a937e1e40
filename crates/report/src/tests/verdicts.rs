//! What reports conclude from runs whose gaps are chosen, so that the right answer is known.

use std::collections::BTreeMap;

use coverlab_runner::{Plan, Series};

use crate::Settings;
use crate::measures::run::Moment;
use crate::testing::{Report, made_up, plan_with};

const BEST: f64 = 1000.0;

/// Twelve instances with a best known value.
fn plan(rest: &str) -> Plan {
    let mut plan = plan_with("[2, 3, 4, 5, 6, 7]", rest);
    plan.instances
        .iter_mut()
        .for_each(|instance| instance.best_known = Some(BEST));
    plan
}

/// Runs of 1,000 evaluations and a second. `trace` gives the evaluations at which each gap is
/// reached.
fn with_traces(plan: &Plan, trace: impl Fn(&Series, f64) -> Vec<(u64, f64)> + Sync) -> Report {
    Report::with(plan, |job| {
        let (cell, (mut run, origin)) = (&plan.cells[job.cell], made_up(plan, job));
        let moment = |(evaluations, gap): (u64, f64)| Moment {
            evaluations,
            seconds: evaluations as f64 / 1000.0,
            objective: BEST * (1.0 - gap / 100.0),
        };
        run.trace = trace(&plan.series[cell.series], cell.instance as f64)
            .into_iter()
            .map(moment)
            .collect();
        (run.objective, run.bound) = (run.trace.last().unwrap().objective, None);
        (run.evaluations, run.seconds, run.stop_reason) = (1000, 1.0, "max-evaluations".into());
        Some((run, origin))
    })
}

fn with_gaps(plan: &Plan, gap: impl Fn(&Series, f64) -> f64 + Sync) -> Report {
    with_traces(plan, |series, instance| vec![(1, gap(series, instance))])
}

fn has(series: &Series, key: &str, value: &str) -> f64 {
    f64::from(
        series
            .params
            .iter()
            .any(|param| param.0 == key && param.1 == value),
    )
}

/// The cells of the row that opens with these, without them.
#[track_caller]
fn row(report: &Report, table: &str, keys: &[&str]) -> Vec<String> {
    let text = report.text(&format!("tables/{table}.md"));
    let mut rows = text
        .lines()
        .map(|line| line.split('|').skip(1).map(str::trim).collect::<Vec<_>>());
    let found = rows
        .find(|cells| cells.starts_with(keys))
        .unwrap_or_else(|| panic!("no {keys:?} in {text}"));
    found[keys.len()..]
        .iter()
        .map(|cell| cell.to_string())
        .collect()
}

#[test]
fn effects_are_the_contrasts_that_made_the_gaps() {
    let plan = plan(
        "algorithms: [{name: abc, params: {improvement: [none, regional], memory: [slotwise, \
         elitist]}}]\n\
         seeds: 2\n\
         report: {tables: [effects]}",
    );
    let report = with_gaps(&plan, |series, instance| {
        let (regional, elitist) = (
            has(series, "improvement", "regional"),
            has(series, "memory", "elitist"),
        );
        10.0 + instance - 3.0 * regional + 0.5 * elitist - 2.0 * regional * elitist
    });
    let interaction = [
        "improvement × memory",
        "(none → regional) × (slotwise → elitist)",
    ];
    assert_eq!(
        row(&report, "effects", &["improvement", "none → regional"])[0],
        "**4.000**"
    );
    assert_eq!(
        row(&report, "effects", &["memory", "slotwise → elitist"])[0],
        "**0.500**"
    );
    assert_eq!(row(&report, "effects", &interaction)[0], "**2.000**");
    let held = |level| {
        row(
            &report,
            "effects-one-factor-held",
            &["memory", "slotwise → elitist", level],
        )[0]
        .clone()
    };
    assert_eq!(
        [held("none"), held("regional")],
        ["**-0.500**", "**1.500**"]
    );
    let finding = &report.summary.finding;
    assert!(
        finding.contains("the factor “improvement” matters most")
            && finding.contains("depend on each other"),
        "{finding}"
    );
}

#[test]
fn algorithms_allocations_and_stop_rules_are_factors_too() {
    let plan = plan(
        "algorithms: [abc, abc-regional]\n\
         allocations: [nearest, random]\n\
         stop: {max_evaluations: [100, 200]}\n\
         seeds: 1\n\
         report: {tables: [effects]}",
    );
    let report = with_gaps(&plan, |series, _| {
        1.0 + f64::from(series.allocation.as_deref() == Some("nearest"))
    });
    assert_eq!(
        row(&report, "effects", &["allocation", "nearest → random"])[0],
        "**1.000**"
    );
    assert_eq!(
        row(&report, "effects", &["algorithm", "abc → abc-regional"])[0],
        "0.000"
    );
    assert!(
        report
            .text("tables/effects.md")
            .contains("allocation × stop")
    );
}

#[test]
fn effects_are_refused_without_two_crossed_axes() {
    let holed = "{name: abc, params: {colony: [5, 10], memory: elitist}}, {name: abc, params: \
                 {colony: 5, memory: slotwise}}";
    for algorithms in ["abc", "abc, abc-regional", holed] {
        let plan = plan(&format!(
            "algorithms: [{algorithms}]\nreport: {{tables: [effects]}}"
        ));
        let message = Settings::from_plan(&plan).unwrap_err().to_string();
        assert!(
            message.contains("trial.yaml:4: effects need two or more axes"),
            "{message}"
        );
    }
}

#[test]
fn a_lead_on_a_few_instances_is_neither_bold_nor_a_win_however_many_seeds_agree() {
    let plan = plan("algorithms: [abc, abc-regional]\nseeds: 30");
    let report = with_gaps(&plan, |series, instance| {
        match (series.algorithm == "abc", instance as usize) {
            (true, 0) => 25.0,
            (true, instance) => 1.0 + [0.1, -0.1][instance % 2],
            (false, _) => 1.0,
        }
    });
    let cells = row(&report, "pairs", &["abc-regional", "abc"]);
    assert_eq!(cells[..2], ["1.992", "0.000"]);
    assert!(
        cells[2].parse::<f64>().unwrap() < 0.0,
        "the interval is over seeds: {cells:?}"
    );
    assert!(
        report.summary.finding.contains(
            "Wilcoxon's test finds no significant difference between abc-regional and abc"
        )
    );
    assert!(!report.text("tables/summary.md").contains("| **"));
}

#[test]
fn allocations_are_pooled_for_the_verdict_and_their_p_is_called_adjusted() {
    let plan = plan("algorithms: [abc, abc-regional]\nallocations: [nearest, random]\nseeds: 2");
    let report = with_gaps(&plan, |series, _| {
        match (series.algorithm == "abc", series.allocation.as_deref()) {
            (true, Some("nearest")) => 5.0,
            (true, _) => 1.0,
            (false, _) => 2.0,
        }
    });
    let finding = &report.summary.finding;
    assert!(
        finding.contains("abc-regional beats abc, with a mean gap of 2.0% against 3.0%"),
        "{finding}"
    );
    assert!(
        finding.contains(
            "favours abc-regional in the setting “nearest”, and favours abc in the setting \
             “random”"
        ),
        "{finding}"
    );
    assert!(
        finding.contains("adjusted p = ") && report.text("tables/pairs.md").contains("adjusted p"),
        "{finding}"
    );
}

#[test]
fn a_breakdown_repeats_the_comparison_for_each_value_of_its_tag() {
    let plan = plan(
        "algorithms: [abc, abc-regional]\nseeds: 2\nreport: {breakdown: radius, baseline: abc}",
    );
    let is_wide = |instance: f64| plan.instances[instance as usize].tags["radius"] == "2500";
    let report = with_gaps(&plan, |series, instance| match series.algorithm == "abc" {
        true if is_wide(instance) => 5.0,
        true => 1.0,
        false => 2.0,
    });
    let gain =
        |radius| row(&report, "pairs-by-radius", &[radius, "abc-regional", "abc"])[0].clone();
    assert_eq!([gain("1500"), gain("2500")], ["-1.000", "3.000"]);
}

#[test]
fn smaller_budgets_are_read_from_the_traces() {
    let plan = plan("algorithms: [abc, abc-regional]\nseeds: 2\nstop: {max_evaluations: 1000}");
    let report = with_traces(&plan, |series, _| {
        if series.algorithm == "abc" {
            vec![(1, 5.0), (900, 3.0)]
        } else {
            vec![(1, 9.0), (101, 1.0)]
        }
    });
    assert_eq!(
        row(&report, "budgets", &["100 evaluations"])[..3],
        ["9.000", "5.000", "**-4.000**"]
    );
    assert_eq!(
        row(&report, "budgets", &["200 ms"])[..3],
        ["1.000", "5.000", "**4.000**"]
    );
    let finding = &report.summary.finding;
    assert!(
        finding
            .contains("favours abc from 10 to 100 evaluations and abc-regional from 200 to 1000"),
        "{finding}"
    );
    assert!(
        finding.contains("falls from 4.0 percentage points at 500 evaluations to 2.0 at 1000"),
        "{finding}"
    );
}

#[test]
fn a_profile_is_left_out_where_no_median_run_reaches_the_target() {
    let plan = plan("algorithms: [abc, abc-regional]\nseeds: 2\nreport: {plots: [profile]}");
    assert!(
        !with_gaps(&plan, |_, _| 1.0)
            .text("report.md")
            .contains("profile")
    );
    assert!(
        with_gaps(&plan, |_, _| 0.0)
            .text("report.md")
            .contains("plots/profile.svg")
    );
}

#[test]
fn five_instances_get_no_test_interval_or_diagram() {
    let plan = plan("algorithms: [abc, abc-refinement, abc-regional]\nseeds: 2");
    let report = Report::with(&plan, |job| {
        (plan.cells[job.cell].instance < 5).then(|| made_up(&plan, job))
    });
    let pairs = report.text("tables/pairs.md");
    assert!(
        !pairs.contains("Wilcoxon") && !pairs.contains("95%") && !pairs.contains("| **"),
        "{pairs}"
    );
    assert!(
        report
            .summary
            .finding
            .contains("the sample is too small for a test")
    );
    assert!(
        !report
            .files("plots", "svg")
            .contains(&"plots/critical-difference.svg".to_owned())
    );
    assert!(
        !report
            .files("tables", "md")
            .contains(&"tables/ranks.md".to_owned())
    );
}

#[test]
fn the_verdict_names_how_far_every_other_algorithm_falls_short() {
    let plan = plan("algorithms: [abc, abc-refinement, abc-regional]\nseeds: 2");
    let report = with_gaps(
        &plan,
        |series, _| if series.algorithm == "abc" { 15.6 } else { 0.0 },
    );
    assert!(
        report
            .summary
            .finding
            .lines()
            .next()
            .unwrap()
            .contains("abc has a mean gap of 15.6%")
    );
}

#[test]
fn a_report_opens_with_a_verdict_and_a_figure_and_does_not_repeat_itself() {
    let allocations = "allocations: [nearest, least-congested, max-weighted, random, mixed]";
    let report = Report::of(&plan(&format!(
        "algorithms: [abc, abc-regional]\n{allocations}\nseeds: 10"
    )));
    let text = report.text("report.md");
    let opening: Vec<&str> = text
        .split("\n## The experiment")
        .next()
        .unwrap()
        .trim()
        .split("\n\n")
        .collect();
    assert!(
        opening[1].starts_with("On 12 instances") && opening[2].starts_with("!["),
        "{opening:?}"
    );
    assert_eq!(
        opening
            .iter()
            .filter(|block| block.starts_with("!["))
            .count(),
        1
    );

    let mut sentences: BTreeMap<&str, usize> = BTreeMap::new();
    for sentence in text
        .lines()
        .filter(|line| !line.starts_with('|'))
        .flat_map(|line| line.split(". "))
    {
        *sentences.entry(sentence).or_default() += usize::from(!sentence.is_empty());
    }
    assert!(sentences.values().all(|&times| times < 3), "{sentences:?}");
}

#[test]
fn stop_rules_that_cut_the_same_runs_short_share_one_convergence_panel() {
    let plan =
        plan("algorithms: [abc, abc-regional]\nseeds: 2\nstop: {max_evaluations: [100, 200, 400]}");
    let plot = Report::of(&plan).text("plots/convergence-mean-evaluations.svg");
    assert_eq!(plot.matches("Mean gap (%)").count(), 1);
}

#[test]
fn many_instances_that_seldom_differ_are_not_called_a_small_sample() {
    let plan = plan("algorithms: [abc, abc-regional]\nseeds: 2");
    let report = with_gaps(&plan, |series, instance| {
        f64::from(series.algorithm == "abc" && instance < 3.0)
    });
    let finding = &report.summary.finding;
    assert!(
        finding.contains("differ on only 3 of the instances") && !finding.contains("too small"),
        "{finding}"
    );
}

#[test]
fn no_effect_is_not_claimed_beside_an_interval_that_excludes_zero() {
    let plan = plan(
        "seeds: 2\nablation: {base: abc, factors: [{colony: 5}, {colony: 6}, {memory: slotwise}]}",
    );
    let report = with_gaps(&plan, |series, instance| {
        let large_gains_and_small_losses = if instance < 6.0 { 3.0 } else { -0.01 };
        let alternating = [0.5, -0.5][instance as usize % 2];
        10.0 - has(series, "colony", "5") * large_gains_and_small_losses
            - has(series, "colony", "6") * alternating
            - has(series, "memory", "slotwise")
    });
    assert!(report.number("ablation/colony=5/low").unwrap() > 0.0);
    let finding = &report.summary.finding;
    assert!(
        finding.contains(
            "For “colony=5”, the 95% interval of the gain excludes zero, but Wilcoxon's test is \
             not significant."
        ) && finding.contains("For “colony=6”, Wilcoxon's test finds no significant effect."),
        "{finding}"
    );
}

#[test]
fn hits_weigh_each_instance_equally_however_many_runs_it_has() {
    let plan = plan("algorithms: [abc]\nseeds: 10\nreport: {columns: [hits]}");
    let report = Report::with(&plan, |job| {
        let is_hard = plan.cells[job.cell].instance < 3;
        let (mut run, origin) = made_up(&plan, job);
        (run.objective, run.trace) = (BEST - f64::from(is_hard), Vec::new());
        (!is_hard || job.seed == 1).then_some((run, origin))
    });
    assert_eq!(report.number("summary/abc/hits"), Some(75.0));
    assert_eq!(report.number("results/Average/abc/hits"), Some(75.0));
    assert!(report.summary.finding.contains("in 75.0% of its runs"));
}

#[test]
fn no_equal_time_is_compared_past_the_end_of_the_shorter_runs() {
    let plan = plan("algorithms: [abc, abc-regional]\nseeds: 2");
    let report = Report::with(&plan, |job| {
        let (mut run, origin) = made_up(&plan, job);
        let is_short = plan.cells[job.cell].series == 0;
        (run.seconds, run.objective) = if is_short { (0.1, 900.0) } else { (1.0, 950.0) };
        run.trace = vec![Moment {
            evaluations: 1,
            seconds: 0.0,
            objective: run.objective,
        }];
        Some((run, origin))
    });
    assert_eq!(report.number("budgets/seconds-10/gain"), Some(5.0));
    assert_eq!(report.number("budgets/seconds-20/gain"), None);
    assert!(
        report.summary.finding.contains("from 10.0 ms to 100 ms."),
        "{}",
        report.summary.finding
    );
}
