//! Ranges in steps, over the number of sites, the budget and the radius.

use serde_json::{Value, json};

use crate::plans::each;
use crate::sandbox::Sandbox;

fn solve(sandbox: &Sandbox, arguments: &str) -> Value {
    let output = sandbox.shell(&format!("coverlab solve {arguments} --json"));
    output.exits(0).json()
}

#[test]
fn a_range_of_budgets_gives_a_table_a_file_and_a_plot() {
    let sandbox = Sandbox::with_high_street();
    let range = "t.csv --radius 300 --site-cost-column price --budget '0..6 step 2'";
    let answers = solve(&sandbox, range);
    assert_eq!(each(&answers, "budget"), json!([0, 2, 4, 6]));
    assert_eq!(each(&answers, "served"), json!([100, 170, 200, 350]));
    sandbox
        .shell(&format!(
            "coverlab solve {range} --output c.csv --map c.svg --group-by district"
        ))
        .exits(0)
        .prints("Budget  Sites  Cost  Served")
        .prints("Demand served, by district and by the budget");
    assert_eq!(sandbox.column("c.csv", "cost"), ["0", "2", "4", "6"]);
    assert!(
        sandbox
            .read("c.svg")
            .contains("Demand served against the budget")
    );
}

#[test]
fn the_existing_sites_are_scored_again_at_each_radius() {
    let sandbox = Sandbox::with_high_street();
    let range = "t.csv --radius '0.2km..3.2km step 1.5km'";
    let answers = solve(&sandbox, &format!("{range} --add 1"));
    assert_eq!(each(&answers, "radius"), json!([200, 1700, 3200]));
    assert_eq!(each(&answers, "existing_alone"), json!([100, 150, 350]));
    assert_eq!(each(&answers, "served"), json!([300, 380, 380]));
    let answers = solve(&sandbox, &format!("{range} --cover 100%"));
    assert_eq!(each(&answers, "objective"), json!([5, 3, 3]));
}

#[test]
fn a_looser_limit_never_shows_a_worse_value_however_short_the_search() {
    let sandbox = Sandbox::with_city();
    let colony = "--capacity 14000 --algorithm abc";
    for (range, rises) in [
        (
            format!("--facilities '10..40 step 2' --radius 750 {colony}"),
            true,
        ),
        (
            format!("--facilities 12 --radius '700..800 step 5' {colony}"),
            true,
        ),
        (
            "--budget '900..1100 step 10' --site-cost-column demand --radius 750".into(),
            true,
        ),
        ("--cover 90% --radius '700..800 step 5'".into(), false),
        ("--cover 90% --facilities '10..40 step 3'".into(), false),
        ("--problem aclp --radius '700..800 step 5'".into(), false),
    ] {
        let answers = solve(&sandbox, &format!("city.csv {range} --max-evaluations 1"));
        let sign = if rises { 1.0 } else { -1.0 };
        let answers = answers.as_array().unwrap();
        assert!(answers.len() > 10, "{range}");
        assert!(
            answers.is_sorted_by_key(|it| sign * it["objective"].as_f64().unwrap()),
            "{range}"
        );
    }
}

#[test]
fn a_range_in_steps_opens_each_number_of_sites() {
    let sandbox = Sandbox::with_city();
    let range = "city.csv --facilities '20..60 step 4' --radius 750 --capacity 14000";
    let answers = solve(
        &sandbox,
        &format!("{range} --algorithm abc --max-evaluations 1"),
    );
    let sites = |answer: &Value| answer["facilities"].as_array().unwrap().len();
    assert!(
        answers
            .as_array()
            .unwrap()
            .iter()
            .map(sites)
            .eq((20..=60).step_by(4))
    );
}

#[test]
fn a_faulty_range_is_refused_with_its_cause() {
    let sandbox = Sandbox::with_high_street();
    for (flags, cause) in [
        ("--add 1..2 --radius 1..2", "both ranges"),
        ("--add 1 --radius 1km..2km", "needs a step"),
        ("--add 1 --radius 1..5000", "limit of 1000 values"),
        ("--add 1..2:0.5 --radius 9", "a whole number"),
        (
            "--add 1 --radius 1..2 --output o.geojson",
            "as .csv or .json",
        ),
    ] {
        sandbox
            .run(&format!("solve t.csv {flags}"))
            .exits(2)
            .warns(cause);
    }
}
