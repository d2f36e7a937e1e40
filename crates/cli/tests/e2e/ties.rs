//! Among equally good answers, `solve` gives the sensible one.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn solved(case: &str, arguments: &str) -> Value {
    Sandbox::with_answer_case(case).json(&format!("solve {arguments}"))
}

fn mean(answer: &Value) -> f64 {
    answer["mean_distance"].as_f64().unwrap()
}

#[test]
fn nobody_passes_a_nearer_site_that_has_room() {
    let sandbox = Sandbox::with_answer_case("far-site-with-room");
    let answer = sandbox.json("solve town.csv --add 0 --radius 1000 --capacity 205");
    assert_eq!(answer["assignment"]["East"], "East");
    assert_eq!(answer["mean_distance"], 21.428571);
    sandbox.write("plan.txt", "West\nEast\n");
    let plans = sandbox.json("evaluate town.csv --plan plan.txt --radius 1000 --capacity 205");
    assert_eq!(plans[0]["mean_distance"], 21.428571);
}

#[test]
fn a_place_with_no_demand_is_served_and_the_sites_move_to_the_people() {
    let sandbox = Sandbox::with_answer_case("empty-cell-no-room");
    let answer =
        sandbox.json("solve town.csv --facilities 2 --radius 1000 --capacity 150 --output o.csv");
    assert_eq!(
        (&answer["facilities"], mean(&answer)),
        (&json!(["A", "B"]), 0.0)
    );
    assert_eq!(
        sandbox.column("o.csv", "status"),
        ["new", "new", "served", "served", "served"]
    );
}

#[test]
fn a_full_site_serves_its_near_customers_before_far_ones() {
    let sandbox = Sandbox::empty();
    sandbox.write("town.csv", "id,x,y,demand,existing\nfar,900,0,60,no\nfurther,950,0,40,no\nhome,0,0,70,yes\nnear,10,0,30,no\n");
    for seed in 1..=5 {
        let answer = sandbox.json(&format!(
            "solve town.csv --add 0 --radius 1000 --capacity 100 --seed {seed}"
        ));
        assert_eq!(
            answer["assignment"],
            json!({"home": "home", "near": "home"})
        );
    }
}

#[test]
fn a_very_light_customer_goes_to_its_nearest_site_too() {
    let sandbox = Sandbox::empty();
    sandbox.write("town.csv", "id,x,y,demand,existing\nwest,0,0,1e11,yes\neast,900,0,1e11,yes\nw,400,0,0.001,no\ne,500,0,0.001,no\n");
    let answer = sandbox.json("solve town.csv --add 0 --radius 1000 --capacity 4e11");
    assert_eq!(
        [&answer["assignment"]["w"], &answer["assignment"]["e"]],
        ["west", "east"]
    );
}

#[test]
fn a_share_is_exceeded_where_the_open_sites_have_room() {
    let answer = solved(
        "closed-site-blames-room",
        "cu.csv --candidates si.csv --site-cost-column cost --radius 600 --cover 50% --capacity 1000",
    );
    assert_eq!(
        [
            &answer["served"],
            &answer["out_of_room"],
            &answer["objective"]
        ],
        [100, 0, 100]
    );
}

#[test]
fn of_two_sites_with_the_same_cover_the_nearer_opens() {
    let sandbox = Sandbox::with_answer_case("tie-far-from-people");
    sandbox.write("reversed.csv", "id,x,y\noutskirts,950,0\ncentre,50,0\n");
    for sites in ["sites.csv", "reversed.csv"] {
        for question in ["--facilities 1", "--cover 100%"] {
            let answer = sandbox.json(&format!(
                "solve town.csv --candidates {sites} --radius 1000 {question}"
            ));
            assert_eq!(
                (&answer["facilities"], mean(&answer)),
                (&json!(["centre"]), 50.0)
            );
        }
    }
}

#[test]
fn spare_sites_go_where_they_shorten_travel_unless_ties_are_left_alone() {
    let question = "town.csv --facilities 3 --radius 1500";
    let answer = solved("spare-sites-cluster", question);
    assert_eq!(answer["facilities"], json!(["A2", "B", "C"]));
    assert_eq!(answer["mean_distance"], 0.194175);
    let own = solved(
        "spare-sites-cluster",
        &format!("{question} --tie-break none"),
    );
    assert_eq!(own["facilities"], json!(["A1", "A2", "B"]));
}

#[test]
fn the_fewest_sites_serve_as_many_as_they_can() {
    let answer = solved(
        "fewest-sites-not-most-people",
        "town.csv --candidates sites.csv --cover 75% --radius 600",
    );
    assert_eq!(
        (&answer["facilities"], &answer["served"]),
        (&json!(["west", "east"]), &json!(100))
    );
}

#[test]
fn a_budget_buys_no_site_that_is_not_needed() {
    for capacity in ["", " --capacity 500"] {
        let answer = solved(
            "budget-buys-useless",
            &format!(
                "town.csv --candidates sites.csv --costs costs.csv --site-cost-column cost --budget 500 \
                 --radius 1200{capacity}"
            ),
        );
        assert_eq!(
            (&answer["facilities"], &answer["cost"]),
            (&json!(["hub"]), &json!(110))
        );
        assert_eq!(answer["unneeded"], json!([]));
    }
}

#[test]
fn a_bee_colony_keeps_its_own_allocation_unless_ties_are_asked_to_be_broken() {
    let sandbox = Sandbox::new();
    let solve = "solve neighbourhoods.csv --facilities 6 --radius 2km --capacity 15000 --algorithm abc \
                 --allocation random --max-evaluations 300";
    let [own, none, travel] = ["", " --tie-break none", " --tie-break travel"]
        .map(|flag| sandbox.json(&format!("{solve}{flag}")));
    assert_eq!(own["assignment"], none["assignment"]);
    assert!(travel["objective"].as_f64() >= own["objective"].as_f64());
    assert!(mean(&travel) < mean(&own));
    sandbox
        .run("solve neighbourhoods.csv --problem aclp --radius 1km --tie-break travel")
        .exits(2)
        .warns("does not apply to aclp");
}

/// HiGHS has proven each of these means to be the least at the optimal cover.
#[test]
#[ignore = "needs the benchmark data"]
fn the_least_travel_at_the_optimal_cover_is_found_on_real_cities() {
    let (sandbox, data) = (Sandbox::empty(), std::env::var("COVERLAB_DATA").unwrap());
    for (question, served, least) in [
        ("SJC324.txt --facilities 36 --radius 250", 12152, 103.7),
        ("SJC324.txt --facilities 10 --radius 600", 12152, 226.4),
        ("SJC818.txt --facilities 20 --radius 300", 21820, 199.29),
    ] {
        let answer = sandbox.json(&format!("solve {data}/{question}"));
        assert_eq!(answer["objective"], served);
        assert!(
            (mean(&answer) / least - 1.0).abs() < 0.01,
            "{question}: {}",
            mean(&answer)
        );
    }
}
