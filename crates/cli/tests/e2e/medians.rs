//! `pmedian` with each kind of input, and in each part of the harness.

use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn the_objective_is_the_total_travel_with_existing_sites_or_candidates() {
    let sandbox = Sandbox::with_high_street();
    let solve = "solve t.csv --problem pmedian --add 1";
    let answer = sandbox.json(solve);
    assert_eq!(answer["facilities"], json!(["A", "C"]));
    let total = 50 * 400 + 30 * 400 + 20 * 6000;
    assert_eq!([&answer["objective"], &answer["lower_bound"]], [total; 2]);
    assert_eq!(
        [&answer["mean_distance"], &answer["mean_distance_all"]],
        [380; 2]
    );
    let text = sandbox
        .ok(&format!("{solve} --group-by district --map m.html"))
        .prints("152000 (demand × distance)");
    assert!(!text.stdout.contains("Unserved") && !text.stdout.contains("Not needed"));
    assert!(
        sandbox
            .read("m.html")
            .contains("the mean travel falls from 2255 to 380")
    );
    sandbox.write("town.csv", "id,x,y,demand\na,0,0,1\nb,10,0,3\n");
    sandbox.write("sites.csv", "id,x,y\nnear a,0,4\nnear b,7,4\n");
    let answer = sandbox.json(
        "solve town.csv --problem pmedian --facilities 1 --candidates sites.csv --round-down",
    );
    assert_eq!(
        (&answer["facilities"], &answer["objective"]),
        (&json!(["near b"]), &json!(8 + 3 * 5))
    );
}

#[test]
fn roads_that_fall_apart_need_a_site_in_each_part() {
    let sandbox = Sandbox::empty();
    sandbox.write("roads.csv", "from,to,length\na,b,3\nb,c,4.5\nx,y,50\n");
    let solve = "solve roads.csv --problem pmedian --facilities";
    assert_eq!(sandbox.json(&format!("{solve} 2"))["objective"], 57.5);
    sandbox
        .run(&format!("{solve} 1"))
        .exits(2)
        .warns("must reach every customer with demand");
}

#[test]
fn a_customer_that_the_costs_leave_out_is_named() {
    let sandbox = Sandbox::empty();
    sandbox.write("town.csv", "id,demand\na,1\nb,2\nisland,4\n");
    sandbox.write(
        "od.csv",
        "origin,destination,minutes\na,s,1\nb,s,2\na,t,3\nb,t,0.5\nisland,t,\n",
    );
    let solve = "solve town.csv --costs od.csv --problem pmedian --facilities 1";
    sandbox
        .run(solve)
        .exits(2)
        .warns("1 customer has no site at any distance: `island`");
    sandbox.edit("town.csv", "island,4", "island,0");
    assert_eq!(sandbox.json(solve)["objective"], 4);
}

#[test]
fn a_cost_that_looks_like_a_mark_is_refused_until_its_meaning_is_given() {
    let sandbox = Sandbox::empty();
    sandbox.write("town.csv", "id,demand\na,1\nb,2\nc,3\n");
    sandbox.write(
        "od.csv",
        "id,a,b,c\na,0,5,99999\nb,5,0,99999\nc,99999,99999,0\n",
    );
    let flags = "town.csv --costs od.csv --problem pmedian";
    let solve = |more: &str| sandbox.run(&format!("solve {flags} --json --facilities {more}"));
    solve("2")
        .exits(2)
        .warns("--no-route 99999")
        .warns("--no-route none");
    assert_eq!(solve("2 --no-route 99999").json()["objective"], 5);
    assert_eq!(
        solve("1 --no-route none").json()["mean_distance_all"],
        49_999.5
    );
    sandbox.write("west.txt", "a\n");
    let plans = sandbox.run(&format!(
        "evaluate {flags} --no-route 99999 --plan west.txt"
    ));
    plans
        .exits(2)
        .warns("the plan `west`")
        .warns("at any distance: `c`");
}

#[test]
fn a_capacity_a_budget_and_a_radius_are_refused_by_name() {
    let sandbox = Sandbox::with_high_street();
    for flag in ["capacity", "budget", "radius"] {
        let output = sandbox.run(&format!(
            "solve t.csv --problem pmedian --add 1 --{flag} 500"
        ));
        output
            .exits(2)
            .warns(&format!("`{flag}` does not apply to pmedian"));
    }
}

#[test]
fn a_curve_and_a_plan_are_measured_by_travel() {
    let sandbox = Sandbox::with_high_street();
    let solve = "solve t.csv --problem pmedian --add 1..3 --output c.csv --map c.svg";
    sandbox.ok(solve).prints("Mean travel");
    assert_eq!(
        sandbox.column("c.csv", "objective"),
        ["152000", "32000", "12000"]
    );
    assert!(
        sandbox
            .read("c.svg")
            .contains("The least mean travel against the number of sites")
    );
    sandbox.write("plan.txt", "E\n");
    let plans = sandbox.json("evaluate t.csv --plan plan.txt --problem pmedian");
    assert_eq!(plans[0]["objective"], 50 * 400 + 200 * 3000 + 30 * 3400);
    assert_eq!(
        (&plans[0]["proven_optimal"], &plans[0]["lower_bound"]),
        (&json!(false), &json!(null))
    );
}

#[test]
fn an_outside_solver_is_scored_stored_and_reported_beside_tandem() {
    let sandbox = Sandbox::with_high_street();
    sandbox.write(
        "solver.sh",
        r#"cat > request; echo '{"facilities": ["A", "E"]}'"#,
    );
    sandbox.write(
        "e.yaml",
        "instances: [{file: t.csv, problem: pmedian, facilities: 2}]\nseeds: 1\n\
         algorithms: [tandem, {label: mine, command: [sh, solver.sh]}]",
    );
    assert_eq!(sandbox.cached_and_ran("e.yaml"), [0, 2]);
    let request = sandbox.read("request");
    assert!(
        request.contains(r#""problem":"pmedian""#)
            && request.contains("[0.0,400.0,3000.0,3400.0,9000.0]")
    );
    sandbox.ok("check");
    sandbox.ok("report e.yaml --out report");
    assert_eq!(
        sandbox.column("report/runs.csv", "objective"),
        ["152000", "722000"]
    );
}

#[test]
#[ignore = "needs the benchmark data"]
fn the_published_optima_of_or_library_and_of_a_tsplib_instance_are_proven() {
    let (sandbox, data) = (Sandbox::empty(), std::env::var("COVERLAB_DATA").unwrap());
    let published = include_str!("../../../../instances/published-reference.csv");
    let is_wanted =
        |row: &&str| row.starts_with("pmedian_pmed") || row.starts_with("pmedian_rl1304_p20,");
    let rows: Vec<&str> = published.lines().filter(is_wanted).collect();
    assert_eq!(rows.len(), 41);
    for row in rows {
        let (name, optimum) = (
            row.split(',').next().unwrap(),
            row.rsplit(',').nth(5).unwrap(),
        );
        let script =
            format!("COVERLAB_DATA='{data}' coverlab solve {name} --max-evaluations 20e6 --json");
        let answer = sandbox.shell(&script).exits(0).json();
        assert_eq!(
            [
                answer["objective"].to_string(),
                answer["lower_bound"].to_string()
            ],
            [optimum; 2],
            "{name}"
        );
    }
    let answer = sandbox.json(&format!(
        "solve {data}/SJC324.txt --problem pmedian --facilities 10"
    ));
    assert!((answer["objective"].as_f64().unwrap() - 2_751_168.775).abs() < 1e-3);
}
