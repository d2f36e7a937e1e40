//! Sites, radius and share served: any two give the third, with every setting beside them.

use serde_json::{Value, json};

use crate::sandbox::{STORE, Sandbox};

/// Five hamlets on a street, a kilometre apart but for the last.
const STREET: &str = "id,x,y,demand,beds,price\n\
                      A,1000,5000,10,30,4\nB,2000,5000,20,25,9\nC,3000,5000,30,,2\n\
                      D,4000,5000,35,70,3\nE,9000,5000,5,5,1\n";

fn street() -> Sandbox {
    let sandbox = Sandbox::empty();
    sandbox.write("street.csv", STREET);
    sandbox
}

#[track_caller]
fn proven(sandbox: &Sandbox, arguments: &str) -> Value {
    let answer = sandbox.json(&format!("solve {arguments}"));
    assert_eq!(answer["proven_optimal"], true, "{answer}");
    answer
}

#[test]
fn any_two_give_the_third() {
    let sandbox = street();
    for (flags, objective, served) in [
        ("--facilities 1 --radius 1000", 85, 85),
        ("--radius 1000 --cover 100%", 3, 100),
        ("--radius 1000 --cover 95%", 2, 95),
        ("--radius 1000 --cover 0.85", 1, 85),
        ("--facilities 1 --cover 100%", 5000, 100),
        ("--facilities 1 --cover 95%", 2000, 95),
        ("--radius 1000 --cover 95% --site-cost-column price", 6, 95),
        ("--radius 1000 --budget 3 --site-cost-column price", 90, 90),
        (
            "--radius 1000 --budget 3 --facilities 1 --site-cost-column price",
            85,
            85,
        ),
        (
            "--budget 3 --cover 100% --site-cost-column price",
            2000,
            100,
        ),
        (
            "--radius 1000 --facilities 1 --capacity-column beds --capacity 50",
            65,
            65,
        ),
        ("--radius 1000 --cover 100% --capacity 40", 4, 100),
        (
            "--facilities 2 --cover 100% --capacity-column beds --capacity 1",
            5000,
            100,
        ),
    ] {
        let answer = proven(&sandbox, &format!("street.csv {flags}"));
        assert_eq!(
            (&answer["objective"], &answer["served"]),
            (&json!(objective), &json!(served)),
            "{flags}"
        );
        let (sense, bound, other) = if flags.contains("--cover") {
            ("min", "lower_bound", "upper_bound")
        } else {
            ("max", "upper_bound", "lower_bound")
        };
        assert!(
            answer["sense"] == sense && answer[bound] == objective,
            "{flags}"
        );
        assert_eq!(answer.get(other), Some(&Value::Null), "{flags}");
    }
}

#[test]
fn existing_sites_are_free_and_may_bring_their_own_capacity() {
    let sandbox = street();
    sandbox.write("open.txt", "B\n");
    let added = proven(
        &sandbox,
        "street.csv --radius 1000 --add 1 --existing open.txt",
    );
    assert!(added["objective"] == 95 && added["existing_alone"] == 60);
    let flags = "--radius 1000 --cover 100% --existing open.txt";
    assert_eq!(
        proven(&sandbox, &format!("street.csv {flags}"))["objective"],
        3
    );
    let cheapest = proven(
        &sandbox,
        &format!("street.csv {flags} --site-cost-column price"),
    );
    assert_eq!(
        (&cheapest["objective"], &cheapest["facilities"]),
        (&json!(3), &json!(["B", "C", "E"]))
    );

    sandbox.write("open.csv", "id,room\nB,50\n");
    let flags = "--radius 1000 --add 1 --existing open.csv --capacity-column room --capacity 35";
    let answer = proven(&sandbox, &format!("street.csv {flags}"));
    assert!(answer["objective"] == 85 && answer["loads"]["B"] == 50);
    sandbox.write("open.csv", "id,beds\nB,50\n");
    let clash = sandbox.run(&format!(
        "solve street.csv {}",
        flags.replace("room", "beds")
    ));
    clash
        .exits(2)
        .warns("open.csv:2")
        .warns("differs from the 25");
}

#[test]
fn the_questions_take_listed_costs_and_roads() {
    let sandbox = street();
    sandbox.write(
        "roads.csv",
        "from,to,length\nA,B,1.5\nB,C,2\nC,D,0.25\nD,E,7\n",
    );
    let roads = "roads.csv --nodes street.csv";
    assert_eq!(
        proven(&sandbox, &format!("{roads} --facilities 2 --cover 100%"))["objective"],
        2.25
    );
    let flags = "--radius 2 --cover 100% --site-cost-column price";
    assert_eq!(
        proven(&sandbox, &format!("{roads} {flags}"))["objective"],
        7
    );

    sandbox.write(
        "od.csv",
        "origin,destination,minutes\nA,A,0\nB,A,4\nC,A,9\nC,D,3\nD,D,0\nE,E,0\n",
    );
    let times = "street.csv --costs od.csv";
    assert_eq!(
        proven(&sandbox, &format!("{times} --facilities 3 --cover 100%"))["objective"],
        4
    );
    let refused = sandbox.run(&format!("solve {times} --facilities 2 --cover 100%"));
    refused.exits(2).warns("at most 95 of 100 (95%) can");
}

#[test]
fn what_cannot_be_asked_is_refused_with_what_can() {
    let sandbox = street();
    sandbox.write(
        "sites.csv",
        "id,x,y,beds\nWest,1500,5000,25\nEast,3500,5000,lots\n",
    );
    for (flags, cause) in [
        (
            "--radius 500 --cover 96% --candidates sites.csv",
            "at most 95 of 100 (95%) can; 1 customer has no site within the radius: `E`",
        ),
        (
            "--radius 500 --cover 100% --capacity 30",
            "at most 65 of 100 (65%) can",
        ),
        (
            "--facilities 2 --cover 100% --capacity 48",
            "at most 80 of 100 (80%) can",
        ),
        (
            "--facilities 2 --radius 5 --cover 9%",
            "are all given; give two of the three",
        ),
        (
            "--facilities 1..4 --cover 100% --capacity 40",
            "start the range at 3",
        ),
        ("--radius 500 --cover 95", "such as 95%"),
        ("--radius 500 --budget 9", "--site-cost-column"),
        ("--radius 500 --add 1 --facilities 2", "not both"),
        (
            "--radius 500 --facilities 2 --capacity-column beds",
            "street.csv:4: there is no `beds` for 1 site: `C`",
        ),
        (
            "--radius 500 --facilities 2 --capacity-column bed",
            "names no column",
        ),
        (
            "--radius 500 --facilities 1 --capacity-column beds --candidates sites.csv",
            "sites.csv:3",
        ),
        (
            "--radius 500 --budget 9 --site-cost-column price --algorithm abc-regional",
            "`abc-regional` cannot take a budget; `tandem`",
        ),
        (
            "--radius 500 --facilities 2 --capacity-column price --algorithm refill",
            "`refill` cannot take a capacity for each site; `tandem`",
        ),
        (
            "--radius 500 --cover 100% --algorithm abc",
            "does not solve lscp; `tandem` does",
        ),
    ] {
        sandbox
            .run(&format!("solve street.csv {flags}"))
            .exits(2)
            .warns(cause);
    }
}

#[test]
fn more_servers_give_more_room_and_one_changes_nothing() {
    let sandbox = street();
    let queue =
        "--facilities 1 --radius 9000 --service-rate 40 --arrival-factor 1 --alpha 0.9 --queue 0";
    let served =
        |servers| proven(&sandbox, &format!("street.csv {queue} {servers}"))["served"].clone();
    // One server may be busy 31.6% of the time, two 41.4% and three 46.9%.
    assert_eq!(
        ["", "--servers 1", "--servers 2", "--servers 3"].map(served),
        [10, 10, 30, 55]
    );
}

#[test]
fn an_answer_is_drawn_and_written_and_a_range_gives_the_radius_for_each_number() {
    let sandbox = street();
    let asked = "solve street.csv --radius 1000 --cover 95% --map map.svg --output plan.csv";
    sandbox
        .ok(asked)
        .prints("Lower bound    2 (optimality gap 0%, proven optimal)");
    assert!(
        sandbox
            .read("map.svg")
            .contains("95.00% of the demand served by 2 sites")
    );
    assert_eq!(
        sandbox.column("plan.csv", "status").last().unwrap(),
        "out-of-reach"
    );
    sandbox
        .ok("solve street.csv --facilities 1..3 --cover 100% --map curve.svg --output radii.csv");
    assert_eq!(
        sandbox.column("radii.csv", "lower_bound"),
        ["5000", "2000", "1000"]
    );
    assert!(sandbox.read("curve.svg").contains("Radius"));
    let model =
        sandbox.ok("export lp street.csv --radius 1000 --cover 100% --site-cost-column price");
    model.prints("Minimize\n objective: + 4 y1 + 9 y2");
}

#[test]
fn an_experiment_asks_them_of_our_solvers_and_of_an_outside_one() {
    let sandbox = street();
    sandbox.write(
        "ends.sh",
        r#"cat > "job-$$.json"; echo '{"facilities": ["A", "B", "E"]}'"#,
    );
    sandbox.write(
        "asked.yaml",
        "instances:\n\
         - {file: street.csv, radius: 2000, cover: [50%, 100%], site_cost_column: price}\n\
         - {file: street.csv, facilities: 3, cover: 100%}\n\
         algorithms: [tandem, {label: ends, command: [sh, ends.sh]}]\nseeds: 1\n",
    );
    sandbox.ok("run asked.yaml").prints("6 ran, 0 failed");
    sandbox.ok("check");
    sandbox.ok("report asked.yaml --out out");
    assert_eq!(
        sandbox.column("out/runs.csv", "objective"),
        ["2", "14", "3", "14", "1000", "2000"]
    );
    let report = sandbox.read("out/report.md");
    assert!(
        report.contains("the cost of the sites; less is better"),
        "{report}"
    );
    assert!(report.contains("the radius; less is better"), "{report}");
    let jobs = sandbox.shell("cat job-*.json").stdout;
    for part in [r#""need":50"#, r#""cost":9"#, r#""distances":[0.0,"#] {
        assert!(jobs.contains(part), "expected {part} in {jobs}");
    }
    assert_eq!(sandbox.records(STORE).len(), 6);
}

#[test]
#[ignore = "needs the benchmark files"]
fn the_optima_that_highs_has_proven_are_reached_and_proven() {
    let sandbox = Sandbox::empty();
    let data = std::env::var("COVERLAB_DATA").expect("COVERLAB_DATA names the folder of the files");
    for (file, flags, optimum) in [
        ("SJC324", "--radius 250 --cover 100%", 29.0),
        ("SJC818", "--radius 300 --cover 100%", 62.0),
        ("SJC818", "--radius 800 --cover 100%", 13.0),
        ("SJC818", "--radius 300 --cover 95%", 40.0),
        ("SJC818", "--radius 150 --cover 90%", 110.0),
        ("SJC324", "--facilities 10 --cover 100%", 453.541619),
        ("SJC818", "--facilities 20 --cover 100%", 588.619572),
        ("pmed1", "--facilities 5 --cover 100%", 127.0),
        ("pmed6", "--facilities 5 --cover 100%", 84.0),
        ("pmed11", "--facilities 5 --cover 100%", 59.0),
    ] {
        let answer = proven(
            &sandbox,
            &format!("{data}/{file}.txt {flags} --max-evaluations 4000000"),
        );
        let objective = answer["objective"].as_f64().unwrap();
        assert!(
            (objective - optimum).abs() < 1e-6,
            "{file} {flags}: {objective}"
        );
    }
}
