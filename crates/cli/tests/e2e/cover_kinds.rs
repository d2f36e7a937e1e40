//! A radius for each site, gradual, expected and backup cover, separation and relocation, as users
//! meet them.

use serde_json::{Value, json};

use crate::manual::{assert_prints_what_the_page_shows, blocks, read_page};
use crate::sandbox::{Sandbox, python, repository};

const PAGE: &str = "docs/cover.md";

/// Five hamlets on a street, a kilometre apart but for the last.
const STREET: &str = "id,x,y,demand,reach,price\n\
                      A,1000,5000,10,,4\nB,2000,5000,20,500,9\nC,3000,5000,30,2000,2\n\
                      D,4000,5000,35,,3\nE,9000,5000,5,0,1\n";

/// With the hamlets' travel as listed costs, as an edge list and as a street too.
fn street() -> Sandbox {
    let sandbox = Sandbox::empty();
    sandbox.write("street.csv", STREET);
    sandbox.write("open.txt", "A\nE\n");
    let places = [("A", 1), ("B", 2), ("C", 3), ("D", 4), ("E", 9_i32)];
    let mut costs = String::from("origin,destination,cost\n");
    for ((from, a), (to, b)) in places.iter().flat_map(|a| places.map(|b| (*a, b))) {
        costs += &format!("{from},{to},{}\n", 1000 * (a - b).abs());
    }
    sandbox.write("od.csv", costs);
    sandbox.write(
        "roads.csv",
        "from,to,length\nA,B,1000\nB,C,1000\nC,D,1000\nD,E,5000\n",
    );
    sandbox.write("line.csv", "wkt\n\"LINESTRING (0 5000, 9500 5000)\"\n");
    sandbox
}

/// The flags that use the setting of a column's heading.
fn flags_of(setting: &str) -> &'static str {
    match setting {
        "--radius-column" => "--radius-column reach",
        "--full-radius" => "--full-radius 400",
        "--busy" => "--busy 0.2",
        "--tie-break backup" => "--tie-break backup",
        "--min-separation" => "--min-separation 1500",
        "--relocate" => "--existing open.txt --relocate 1",
        _ => panic!("the test has no flags for {setting}"),
    }
}

/// The questions that stand for a row of the table.
fn questions_of(row: &str, settings: &[&str]) -> Vec<String> {
    let most = |flags: &str| format!("street.csv --facilities 3 --radius 1200 {flags}");
    let fewest = |flags: &str| format!("street.csv --cover 60% --radius 1200 {flags}");
    let both = |flags: &str| vec![most(flags), fewest(flags)];
    let alone = |question: &str| vec![question.to_owned()];
    match row {
        "The most demand (`mclp`)" => vec![most("")],
        "The fewest sites (`lscp`)" => vec![fewest("")],
        "The least radius (`pcenter`)" => alone("street.csv --problem pcenter --facilities 3"),
        "The least travel (`pmedian`)" => alone("street.csv --problem pmedian --facilities 3"),
        "Anti-covering (`aclp`)" => alone("street.csv --problem aclp --radius 1200"),
        "Cooperative covering (`cmclp`)" => {
            alone("roads.csv --problem cmclp --facilities 2 --threshold 0.5 --reach 2000")
        }
        "A capacity" => both("--capacity 50"),
        "A budget or site costs" => both("--site-cost-column price")
            .into_iter()
            .chain([most("--site-cost-column price --budget 6")])
            .collect(),
        "Existing sites" => both("--existing open.txt"),
        "Your own travel costs" => both("--costs od.csv"),
        "Streets" => both("--network line.csv --mode walk"),
        "Any other of the six settings" => {
            let each = settings.iter().flat_map(|it| both(flags_of(it)));
            let all: Vec<_> = settings.iter().map(|it| flags_of(it)).collect();
            each.chain([most(&all.join(" "))]).collect()
        }
        "The papers' algorithms, and `refill`" => {
            let names = ["abc", "abc-refinement", "abc-regional", "alns", "refill"];
            let flags = |name| most(&format!("--algorithm {name} --max-evaluations 200"));
            names.map(flags).into()
        }
        "The algorithm `swap`" => vec![most("--algorithm swap")],
        _ => panic!("the test has no question for {row}"),
    }
}

/// A question with those of some `flags` that it lacks.
fn with_flags(question: &str, flags: &str) -> String {
    let words: Vec<_> = flags.split(' ').collect();
    let lacking = words.chunks(2).filter(|it| !question.contains(it[0]));
    format!(
        "{question} {}",
        lacking.collect::<Vec<_>>().concat().join(" ")
    )
}

#[test]
fn the_table_of_combinations_in_the_manual_is_true() {
    let (sandbox, page) = (street(), read_page(PAGE));
    let table = page.split("\n\n").find(|it| it.starts_with("| With |"));
    let cells = |line| str::trim_matches(line, '|').split('|').map(str::trim);
    let mut lines = table.unwrap().lines().map(cells);
    let heading = lines.next().unwrap().skip(1);
    let settings: Vec<_> = heading.map(|it| it.trim_matches('`')).collect();
    for mut row in lines.skip(1) {
        let questions = questions_of(row.next().unwrap(), &settings);
        for (setting, verdict) in settings.iter().zip(row) {
            for question in &questions {
                let command = with_flags(question, flags_of(setting));
                let output = sandbox.run(&format!("solve {command} --json"));
                let wanted = if verdict == "yes" { 0 } else { 2 };
                assert_eq!(output.code, Some(wanted), "{command}: {}", output.stderr);
                if verdict == "yes" {
                    let is_ours = !command.contains("--algorithm");
                    assert!(output.json()["proven_optimal"] == true || !is_ours);
                    continue;
                }
                let names: &[&str] = match *setting {
                    "--radius-column" => &["radius_column", "a radius for each site"],
                    "--full-radius" => &["full_radius", "gradual cover"],
                    "--busy" => &["busy"],
                    "--tie-break backup" => &["backup"],
                    "--min-separation" => &["separation"],
                    _ => &["relocate", "relocation", "`existing`"],
                };
                let error = output.stderr.split("error:").last().unwrap();
                let is_named = names.iter().any(|name| error.contains(name));
                assert!(is_named, "{command}: {error}");
            }
        }
    }
}

#[test]
fn the_example_of_the_manual_gives_what_it_shows() {
    let output = Sandbox::empty().shell(&blocks(PAGE, "sh")).exits(0);
    assert_prints_what_the_page_shows(PAGE, &output.stdout);
}

#[track_caller]
fn assert_close(value: &Value, expected: f64, context: &str) {
    let error = value.as_f64().unwrap() - expected;
    assert!(error.abs() < 1e-6, "{context}: {value}, not {expected}");
}

#[test]
fn each_setting_gives_the_value_worked_out_by_hand_however_travel_is_given() {
    let sandbox = street();
    for (flags, objective) in [
        ("--facilities 1 --radius 1000 --radius-column reach", 95.0),
        // C gives B and D two thirds, and A nothing.
        (
            "--facilities 1 --radius 2000 --full-radius 500",
            200.0 / 3.0,
        ),
        // C and D: B is in range of one, and C and D of both.
        (
            "--facilities 2 --radius 1000 --busy 0.8",
            0.2 * 20.0 + 0.36 * 65.0,
        ),
        ("--facilities 2 --radius 0 --min-separation 999", 65.0),
        ("--facilities 2 --radius 0 --min-separation 1000", 55.0),
        ("--radius 1000 --existing open.txt --relocate 1", 95.0),
        ("--radius 0 --cover 60% --min-separation 1000", 3.0),
        (
            "--radius 1000 --cover 85% --existing open.txt --relocate 2",
            1.0,
        ),
        ("--facilities 3 --cover 100% --min-separation 2500", 1000.0),
    ] {
        for travel in [
            "street.csv",
            "street.csv --costs od.csv",
            "roads.csv --nodes street.csv",
            "street.csv --network line.csv --mode walk --measure distance",
        ] {
            let command = format!("solve {travel} {flags}");
            let answer = sandbox.json(&command);
            assert_close(&answer["objective"], objective, &command);
            assert_eq!(answer["proven_optimal"], true, "{command}");
        }
    }
}

#[test]
fn an_answer_names_the_sites_that_close_and_the_demand_covered_twice() {
    let sandbox = street();
    let moved = "solve street.csv --radius 1000 --existing open.txt --relocate 1";
    sandbox
        .ok(&format!("{moved} --output moved.csv --map moved.svg"))
        .prints("Closed sites   E");
    let answer = sandbox.json(moved);
    assert_eq!(answer["closed"], json!(["E"]));
    assert_eq!(answer["facilities"], json!(["A", "D"]));
    assert_eq!(
        sandbox.column("moved.csv", "role")[..3],
        ["site", "site", "closed"]
    );
    assert!(sandbox.read("moved.svg").contains("closed site"));

    // The rows of the answer are a plan, and the next question's existing sites.
    let scored = "evaluate street.csv --radius 1000 --existing open.txt --plan moved.csv";
    let plans = sandbox.json(&format!("{scored} --relocate 1"));
    assert!(plans[0]["objective"] == 95 && plans[0]["closed"] == json!(["E"]));
    let next = sandbox.json("solve street.csv --radius 1000 --existing moved.csv --add 0");
    assert_eq!(next["facilities"], json!(["A", "D"]));

    let asked = "solve street.csv --radius 2000 --facilities 3 --tie-break backup";
    sandbox
        .ok(asked)
        .prints("Covered twice  95 (95.00%), proven");
    let backup = sandbox.json(asked);
    assert!(backup["objective"] == 100 && backup["covered_twice"] == 95);
    assert_eq!(backup["covered_twice_at_most"], 95);
}

#[test]
fn a_plan_is_scored_under_each_kind_of_cover_or_refused() {
    let sandbox = street();
    sandbox.write("plan.txt", "B\nC\n");
    let evaluate = |flags| format!("evaluate street.csv --plan plan.txt --radius 1000 {flags}");
    for (flags, objective) in [
        ("--radius-column reach", 95.0),
        ("--full-radius 0", 50.0),
        ("--busy 0.5", 60.0),
        ("--min-separation 999", 95.0),
    ] {
        assert_close(
            &sandbox.json(&evaluate(flags))[0]["objective"],
            objective,
            flags,
        );
    }
    for (flags, cause) in [
        (
            "--min-separation 1000",
            "the plan `plan` breaks the separation",
        ),
        (
            "--existing open.txt --relocate 1",
            "closes 2 existing sites",
        ),
    ] {
        sandbox.run(&evaluate(flags)).exits(2).warns(cause);
    }
}

#[test]
fn a_separation_that_leaves_no_solution_is_refused_with_the_most_sites_that_fit() {
    let sandbox = street();
    let apart = "street.csv --min-separation 1000";
    for flags in [
        "--facilities 4 --radius 500",
        "--facilities 4 --radius 500 --capacity 40",
        "--facilities 4 --cover 100%",
    ] {
        let refused = sandbox.run(&format!("solve {apart} {flags}")).exits(2);
        refused.warns("no solution").warns("At most 3 sites fit");
    }
    let refused = sandbox.run(&format!("solve {apart} --radius 500 --cover 100%"));
    refused.exits(2).warns("at most 60 of 100");
    let curve = sandbox.ok(&format!(
        "solve {apart} --facilities 1..5 --radius 0 --json"
    ));
    assert_eq!(curve.json().as_array().unwrap().len(), 3);
    curve.warns("At most 3 sites fit");
}

#[test]
fn radii_that_do_not_fit_the_other_lengths_get_a_warning() {
    let sandbox = street();
    let solve = |flags| sandbox.ok(&format!("solve street.csv --facilities 1 {flags}"));
    solve("--radius 1000 --radius-column price").warns("far from `--radius`");
    solve("--radius 1000 --radius-column reach --full-radius 600")
        .warns("radius of 2 of the sites");
    let sound = solve("--radius 1000 --radius-column reach");
    assert!(!sound.stderr.contains("radi"), "{}", sound.stderr);
}

#[test]
fn groups_and_ranges_say_which_cover_they_show() {
    let sandbox = street();
    let busy = "solve street.csv --radius 1000 --busy 0.5 --tie-break backup";
    sandbox
        .ok(&format!(
            "{busy} --existing open.txt --add 1 --group-by price"
        ))
        .prints("Demand in range, by price");
    sandbox
        .ok(&format!("{busy} --facilities 1..2 --output curve.csv"))
        .prints("Covered twice");
    assert_eq!(sandbox.column("curve.csv", "covered_twice")[0], "0");
}

#[test]
fn an_outside_solver_is_told_each_setting_and_held_to_it() {
    let sandbox = street();
    let script = r#"cat > "job-$$.json"; echo '{"facilities": ["A", "C"]}'"#;
    sandbox.write("fixed.sh", script);
    sandbox.write(
        "e.yaml",
        "instances:\n\
         - {file: street.csv, facilities: 2, radius: 2000, radius_column: reach, full_radius: 0,\n   \
            busy: 0.5, existing: open.txt, relocate: 1, min_separation: [1000, 2000]}\n\
         algorithms: [tandem, {label: fixed, command: [sh, fixed.sh]}]\nseeds: 1\n",
    );
    sandbox.run("run e.yaml").exits(1).prints("1 failed");
    sandbox.ok("status e.yaml").prints("separation");
    sandbox.ok("check");
    let jobs = sandbox.shell("cat job-*.json").stdout;
    let job: Value = serde_json::from_str(jobs.lines().min().unwrap()).unwrap();
    let (instance, site) = (&job["instance"], &job["instance"]["sites"][2]);
    assert!(instance["busy"] == 0.5 && instance["relocate"] == 1);
    assert!(instance["min_separation"] == 1000.0 && instance["full_radius"] == 0.0);
    assert_eq!(site["too_close"], json!(["B", "D"]));
    assert_eq!(site["radius"], 2000.0);
    assert_eq!(site["shares"], json!([0.0, 0.5, 1.0, 0.5]));
}

#[test]
#[ignore = "needs Python with spopt"]
fn backup_cover_agrees_with_the_lscpb_of_spopt() {
    let sandbox = Sandbox::empty();
    let script = repository().join("crates/cli/tests/e2e/backup_spopt.py");
    let theirs = sandbox.shell(&format!("{} '{}'", python(), script.display()));
    let lines = theirs.exits(0).stdout;
    assert_eq!(lines.lines().count(), 40);
    for line in lines.lines() {
        let theirs: Value = serde_json::from_str(line).unwrap();
        let (file, radius) = (theirs["file"].as_str().unwrap(), &theirs["radius"]);
        let flags = format!("--radius {radius} --cover 100% --tie-break backup");
        let ours = sandbox.json(&format!("solve {file} {flags}"));
        assert_eq!(ours["objective"], theirs["sites"], "{line}");
        assert_eq!(ours["covered_twice"], theirs["twice"], "{line}");
    }
}
