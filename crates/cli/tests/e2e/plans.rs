//! Sites that are given and only scored, and the travel of everyone, served or not.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

/// The value of a key in each object of a list.
pub fn each(list: &Value, key: &str) -> Value {
    let objects = list.as_array().unwrap().iter();
    objects.map(|object| object[key].clone()).collect()
}

#[test]
fn sites_that_are_only_scored_are_not_called_optimal() {
    let sandbox = Sandbox::with_answer_case("own-plan-proven-optimal");
    let solve = "solve town.csv --existing plan.csv --add 0";
    for question in [
        "--radius 1000",
        "--radius 1000 --capacity 995",
        "--cover 100%",
    ] {
        let output = sandbox.ok(&format!("{solve} {question}"));
        let text = output.prints("nothing was chosen").stdout;
        assert!(!text.contains("optimal"), "{text}");
    }
    let solve = format!("{solve} --radius 1000");
    sandbox
        .ok(&solve)
        .prints("1 freely chosen site could serve 990 (99.00%)");
    let answer = sandbox.json(&solve);
    assert_eq!([&answer["objective"], &answer["free_choice"]], [10, 990]);
    assert_eq!(answer["scored_only"], true);
    let chosen = sandbox.json("solve town.csv --facilities 1 --radius 1000");
    assert_eq!(chosen["scored_only"], false);
}

#[test]
fn the_mean_travel_of_all_counts_the_unserved_and_falls_with_a_new_site() {
    let sandbox = Sandbox::with_answer_case("mean-hides-unserved");
    let solve = "solve town.csv --radius 1000 --output o.csv --add";
    sandbox
        .ok(&format!("{solve} 0"))
        .prints("mean distance 2255 to the nearest open site, longest 9000");
    let column = |name| sandbox.column("o.csv", name).split_off(1);
    assert_eq!(column("site"), ["Centre", "", "", ""]);
    assert_eq!(column("nearest_site"), ["Centre"; 4]);
    assert_eq!(column("nearest_distance"), ["0", "5000", "5900", "9000"]);
    let answer = sandbox.json(&format!("{solve} 1"));
    assert_eq!(answer["mean_distance"], 168.75);
    assert_eq!(answer["mean_distance_all"], 257.575758);
    assert_eq!(answer["mean_distance_all_before"], 2254.545455);
}

#[test]
fn a_site_that_must_stay_is_never_called_not_needed_and_the_new_sites_come_first() {
    let sandbox = Sandbox::with_answer_case("existing-called-not-needed");
    let solve = "solve town.csv --add 1 --radius 1000";
    let text = sandbox.ok(solve).prints("Load\nFar ").stdout;
    assert!(!text.contains("Not needed"), "{text}");
    assert_eq!(sandbox.json(solve)["unneeded"], json!([]));
}

#[test]
fn on_roads_the_nearest_site_is_found_beyond_the_radius_and_in_the_direction_of_travel() {
    let sandbox = Sandbox::empty();
    sandbox.write(
        "roads.csv",
        "from,to,length\na,b,1\nb,c,10\nc,d,30\nd,a,100\n",
    );
    sandbox.write("open.txt", "a\nd\n");
    sandbox.write("sites.txt", "d\nb\na\n");
    let nearest = |command: &str| {
        sandbox.ok(&format!("{command} --output o.csv"));
        ["nearest_site", "nearest_distance"].map(|it| sandbox.column("o.csv", it)[2..].join(" "))
    };
    for command in [
        "solve roads.csv --existing open.txt --add 0 --radius 2",
        "solve roads.csv --existing open.txt --add 0 --radius 2 --candidates sites.txt",
        "evaluate roads.csv --plan open.txt --radius 2 --candidates sites.txt",
        "evaluate roads.csv --plan open.txt",
    ] {
        assert_eq!(nearest(command), ["a a a d", "0 1 11 0"], "{command}");
        let directed = nearest(&format!("{command} --directed"));
        assert_eq!(directed, ["a d d d", "0 40 30 0"], "{command}");
    }
}

#[test]
fn demand_with_no_route_leaves_no_mean_and_the_text_says_why() {
    let sandbox = Sandbox::empty();
    sandbox.write("plan.txt", "a\n");
    sandbox.write(
        "costs.csv",
        "origin,destination,minutes\na,a,0\nb,a,40\nisland,island,0\n",
    );
    for (people, mean) in [(5, Value::Null), (0, json!(30))] {
        sandbox.write("t.csv", format!("id,demand\na,10\nb,30\nisland,{people}\n"));
        let scored = sandbox.json("evaluate t.csv --costs costs.csv --plan plan.txt");
        assert_eq!(scored[0]["mean_distance_all"], mean);
        assert_eq!(scored[0]["without_route"], people);
    }
    let solve = "solve t.csv --costs costs.csv --existing plan.txt --add 0 --radius 10";
    sandbox.write("t.csv", "id,demand\na,10\nb,30\nisland,10\n");
    let cause = "no mean, because a demand of 10 (20.00%) has no known route";
    sandbox.ok(solve).prints(cause);
    sandbox.edit("costs.csv", "b,a,40", "b,a,40\nisland,a,99999");
    sandbox.ok(solve).prints(cause);
}

#[test]
fn plans_of_every_form_are_set_side_by_side_beside_the_existing_sites() {
    let sandbox = Sandbox::with_high_street();
    sandbox.ok("solve t.csv --add 1 --radius 300 --output solved.csv");
    sandbox.write("ids.txt", "E\nB\n");
    sandbox.write("points.csv", "x,y\n3200,0\n");
    let evaluate = "evaluate t.csv --radius 300 --plan solved.csv --plan ids.txt --plan points.csv";
    let plans = sandbox.json(evaluate);
    assert_eq!(each(&plans, "plan"), json!(["solved", "ids", "points"]));
    assert_eq!(each(&plans, "served"), json!([300, 170, 330]));
    assert_eq!(each(&plans, "existing_alone"), json!([100, 100, 100]));
    assert_eq!(each(&plans, "proven_optimal"), json!([false, false, false]));
    assert_eq!(
        each(&plans, "facilities"),
        json!([["A", "C"], ["A", "B", "E"], ["A", "points-1"]])
    );
    let output = sandbox.ok(&format!("{evaluate} --output all.csv"));
    let text = output
        .prints("Before  solved     ids  points")
        .prints("+200     +70    +230")
        .stdout;
    assert!(!text.contains("optimal"), "{text}");
    let names = sandbox.column("all.csv", "plan");
    assert_eq!(
        names,
        [&["solved"; 7][..], &["ids"; 8], &["points"; 7]].concat()
    );
    sandbox
        .run("evaluate t.csv --plan all.csv")
        .exits(2)
        .warns("all.csv:9: a second plan starts here");
}

#[test]
fn a_plan_scores_as_its_sites_do_when_they_exist() {
    let sandbox = Sandbox::new();
    sandbox.ok("solve points.csv --facilities 4 --radius 700 --output plan.csv");
    for flags in ["--radius 900", "--radius 900 --capacity 1100"] {
        let solved = sandbox.json(&format!(
            "solve points.csv --existing plan.csv --add 0 {flags}"
        ));
        let scored = sandbox.json(&format!("evaluate points.csv --plan plan.csv {flags}"));
        for key in [
            "served",
            "facilities",
            "out_of_reach",
            "out_of_room",
            "mean_distance_all",
        ] {
            assert_eq!(scored[0][key], solved[key], "{key} with {flags}");
        }
    }
}

#[test]
fn each_plan_has_the_places_the_capacities_and_the_costs_of_its_own_file() {
    let sandbox = Sandbox::with_high_street();
    let header = "name,x,y,beds,price";
    sandbox.write("small.csv", format!("{header}\nNew,3200,0,40,7\n"));
    sandbox.write("large.csv", format!("{header}\nNew,3200,0,500,11\n"));
    sandbox.write("moved.csv", format!("{header}\nNew,9000,0,,3\n"));
    let output = sandbox.ok(
        "evaluate t.csv --radius 300 --capacity 100 --capacity-column beds --site-cost-column price \
         --plan small.csv --plan large.csv --plan moved.csv --json",
    );
    let plans = output.json();
    assert_eq!(each(&plans, "served"), json!([130, 330, 120]));
    assert_eq!(each(&plans, "cost"), json!([7, 11, 3]));
    assert!(
        !output.stderr.contains("different coordinates"),
        "{}",
        output.stderr
    );
}

#[test]
fn without_a_radius_only_travel_is_scored() {
    let sandbox = Sandbox::with_high_street();
    sandbox.write("east.txt", "C\n");
    let evaluate = "evaluate t.csv --plan east.txt --group-by district";
    let text = sandbox.ok(&format!("{evaluate} --map m.svg")).stdout;
    assert!(
        text.contains("scored by travel") && !text.contains("served"),
        "{text}"
    );
    let plan = sandbox.json(evaluate)[0].take();
    assert_eq!(
        [
            &plan["mean_distance_all_before"],
            &plan["mean_distance_all"]
        ],
        [2255, 380]
    );
    let map = sandbox.read("m.svg");
    assert!(map.contains("the mean travel falls from 2255 to 380") && !map.contains("radius"));
}

#[test]
fn a_faulty_evaluation_is_refused_with_its_cause() {
    let sandbox = Sandbox::with_high_street();
    sandbox.write("a.csv", "id\nC\n");
    sandbox.write("b.csv", "id\nD\nF\n");
    for (flags, cause) in [
        ("", "--plan <FILE>"),
        ("--plan b.csv", "b.csv:3: no site has the id `F`"),
        ("--plan absent.csv", "absent.csv: no such file"),
        ("--plan a.csv --plan a.csv", "is given twice"),
        ("--plan a.csv --add 1", "--add does not apply to `evaluate`"),
        ("--plan a.csv --radius 1..3", "takes no range"),
        ("--plan a.csv --plan b.csv --map m.svg", "must end in .html"),
        ("--plan a.csv --output a.csv", "is an input file"),
    ] {
        sandbox
            .run(&format!("evaluate t.csv {flags}"))
            .exits(2)
            .warns(cause);
    }
}
