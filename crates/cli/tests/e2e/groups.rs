//! `--group-by`: who gains, by district or by income.

use serde_json::{Value, json};

use crate::plans::each;
use crate::sandbox::Sandbox;

#[test]
fn each_group_has_its_demand_served_before_and_after_and_its_travel() {
    let sandbox = Sandbox::with_high_street();
    sandbox.write("plan.txt", "C\n");
    let solve = "solve t.csv --add 1 --radius 300 --group-by District";
    let groups = sandbox.json(solve)["groups"].take();
    assert_eq!(each(&groups, "group"), json!(["East", "West", null]));
    assert_eq!(each(&groups, "demand"), json!([230, 150, 20]));
    assert_eq!(each(&groups, "served"), json!([200, 100, 0]));
    assert_eq!(each(&groups, "served_before"), json!([0, 100, 0]));
    assert_eq!(
        each(&groups, "mean_distance_all"),
        json!([52.173913, 133.333333, 6000])
    );
    sandbox
        .ok(solve)
        .prints("grouped by `district`; not used: `price`")
        .prints("East           230      0%  86.95%  +200")
        .prints("(no value)      20");
    let scored = sandbox.json("evaluate t.csv --plan plan.txt --radius 300 --group-by district");
    assert_eq!(scored[0]["groups"], groups);
}

#[test]
fn under_a_capacity_the_groups_add_up_to_the_figures_of_the_answer() {
    let sandbox = Sandbox::new();
    sandbox.ok("solve points.csv --facilities 2 --radius 900 --output old.csv");
    let solve =
        "solve points.csv --existing old.csv --radius 900 --capacity 700 --group-by x --add";
    for add in [0, 2] {
        let answer = sandbox.json(&format!("{solve} {add}"));
        let sum = |key: &str| -> Value {
            let groups = answer["groups"].as_array().unwrap().iter();
            groups
                .map(|it| it[key].as_u64().unwrap())
                .sum::<u64>()
                .into()
        };
        assert_eq!(
            ["demand", "served", "served_before"].map(sum),
            ["total_demand", "served", "existing_alone"].map(|key| answer[key].clone())
        );
    }
}

#[test]
fn amounts_are_cut_into_bands_of_equal_demand_and_codes_are_not() {
    let sandbox = Sandbox::empty();
    let row = |at: usize| {
        let (income, ward) = (1000 - 10 * at, 1 + at % 25);
        format!(
            "{at};0;{};{income},5;{ward};{at:03}\n",
            if at < 25 { 3 } else { 1 }
        )
    };
    let rows: String = (0..100).map(row).collect();
    sandbox.write(
        "t.csv",
        format!("x;y;demand;income;ward;zip\n{rows}100;0;7;n/a;1;000\n"),
    );
    let groups = |flags: &str| {
        let solve = format!("solve t.csv --facilities 1 --radius 3 --group-by {flags}");
        sandbox.json(&solve)["groups"].take()
    };
    let bands = groups("income");
    assert_eq!(each(&bands, "demand"), json!([30, 30, 30, 30, 30, 7]));
    assert_eq!(
        [&bands[0]["group"], &bands[4]["group"]],
        ["10,5 to 300,5", "910,5 to 1000,5"]
    );
    assert_eq!(bands[0]["served_before"], Value::Null);
    let count = |flags| groups(flags).as_array().unwrap().len();
    assert_eq!(
        [
            "ward",
            "zip",
            "income --group-bands 0",
            "ward --group-bands 2"
        ]
        .map(count),
        [25, 100, 101, 2]
    );
    assert_eq!(groups("ward")[9]["group"], "10");
}

#[test]
fn a_column_that_cannot_group_is_refused_with_its_cause() {
    let sandbox = Sandbox::with_high_street();
    sandbox.write("roads.csv", "from,to,length\na,b,1\n");
    for (arguments, cause) in [
        (
            "t.csv --add 1 --group-by distrct",
            "did you mean `district`?",
        ),
        (
            "t.csv --add 1 --group-by district --group-bands 2",
            "t.csv:2: `West` in `district` is not a number",
        ),
        (
            "t.csv --problem aclp --group-by district",
            "does not apply to aclp",
        ),
        (
            "roads.csv --facilities 1 --group-by length",
            "or `--nodes` for an edge list",
        ),
    ] {
        sandbox
            .run(&format!("solve {arguments} --radius 300"))
            .exits(2)
            .warns(cause);
    }
}
