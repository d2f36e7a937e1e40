//! Small files in the shapes that planners have them in, each with its right answer. They are in
//! `input-cases`.

mod table;

use serde_json::json;

use self::table::{CASES, COSTS, MINUTES, NEAR, Right};
use crate::sandbox::{Output, Sandbox, input_cases};

/// What is wrong with the result of one case, if anything.
fn check(case: &str, arguments: &str, right: &Right) -> Result<(), String> {
    let sandbox = Sandbox::with_case(case);
    let solve = |more: &str| sandbox.shell(&format!("coverlab solve {arguments} {more}"));
    let has_objective = |output: &Output, objective: f64| {
        output.code == Some(0)
            && (output.json()["objective"].as_f64().unwrap() - objective).abs() < 1e-12
    };
    let mut output = match right {
        Right::Prints(_) => solve(""),
        Right::Writes(file, _) => solve(&format!("--output {file}")),
        _ => solve("--json"),
    };
    let is_right = match *right {
        Right::Quiet(objective, site) => {
            has_objective(&output, objective)
                && output.stderr.is_empty()
                && (site.is_empty()
                    || output.json()["facilities"]
                        .as_array()
                        .unwrap()
                        .contains(&json!(site)))
        }
        Right::Warned(objective, doubt) => {
            has_objective(&output, objective) && output.stderr.contains(doubt)
        }
        Right::Refused(cause) => output.code == Some(2) && output.stderr.contains(cause),
        Right::Advised(doubt, flags, objective) => {
            output.stderr.contains(doubt) && output.stderr.contains(&format!("`{flags}`")) && {
                output = solve(&format!("{flags} --json"));
                let only_skips = output
                    .stderr
                    .lines()
                    .all(|line| line.contains("skipped") || line.contains("left out"));
                has_objective(&output, objective) && only_skips
            }
        }
        Right::Prints(text) => output.stdout.contains(text),
        Right::Writes(file, text) => {
            output.stdout = std::fs::read_to_string(sandbox.path(file)).unwrap_or_default();
            output.stdout.contains(text)
        }
    };
    is_right
        .then_some(())
        .ok_or_else(|| format!("{case}: {arguments}\n{}{}", output.stdout, output.stderr))
}

#[test]
fn each_case_gives_its_right_result() {
    let mut faults = Vec::new();
    for (case, arguments, right) in CASES {
        let arguments = arguments
            .replace("NEAR", NEAR)
            .replace("COSTS", COSTS)
            .replace("MINUTES", MINUTES);
        faults.extend(check(case, &arguments, right).err());
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_folder_of_cases_is_tried() {
    for folder in input_cases().read_dir().unwrap() {
        let name = folder.unwrap().file_name();
        assert!(
            name == ".gitattributes" || CASES.iter().any(|case| name == case.0),
            "{name:?}"
        );
    }
}

#[test]
fn existing_sites_are_joined_by_their_ids_and_not_by_row_numbers() {
    let sandbox = Sandbox::empty();
    sandbox.write(
        "t.csv",
        "TAZ,x,y,population\n3,0,0,100\n1,5000,0,900\n2,9000,0,200\n",
    );
    sandbox.write("ex.csv", "TAZ\n1\n");
    assert_eq!(
        sandbox.json("solve t.csv --existing ex.csv --facilities 1 --radius 10")["objective"],
        900
    );
    sandbox.write("ex.csv", "1\n");
    sandbox
        .run("solve t.csv --existing ex.csv --facilities 1 --radius 10")
        .exits(2)
        .warns("`--id-column TAZ`");
}

#[test]
fn all_bad_rows_are_in_one_message() {
    let sandbox = Sandbox::empty();
    sandbox.write(
        "t.csv",
        "id,x,y,demand\na,0,0,1\nb,,0,2\nc,1,0,3\nd,2,0,n/a\n",
    );
    let solve = "solve t.csv --facilities 1 --radius 5";
    sandbox
        .run(solve)
        .exits(2)
        .warns("t.csv:3: ")
        .warns("t.csv:5: ")
        .warns("2 rows are bad in all: lines 3, 5");
    sandbox
        .ok(&format!("{solve} --skip-bad-rows"))
        .prints("2 rows of customers (2 skipped)")
        .prints("4 of 4");
}

#[test]
fn a_slip_in_a_column_of_ids_does_not_bring_the_row_numbers_back() {
    let sandbox = Sandbox::with_case("row-numbers-joined-as-ids");
    let (zones, solve) = (sandbox.read("zones.csv"), format!("solve {COSTS}"));
    let rewritten = |ids: [&str; 3]| {
        let rows = zones
            .lines()
            .skip(1)
            .zip(ids)
            .map(|(row, id)| format!("{}{}\n", id.replace('N', &row[..1]), &row[1..]));
        sandbox.write(
            "zones.csv",
            format!("TAZ,population\n{}", rows.collect::<String>()),
        );
    };
    rewritten(["N.0", "N.00", "NE+00"]);
    assert_eq!(sandbox.json(&solve)["objective"], 900);
    rewritten(["", "N", "N"]);
    sandbox.run(&solve).exits(2).warns("`--id-column TAZ`");
}

#[test]
fn a_numbered_node_is_one_node_however_it_is_written() {
    let sandbox = Sandbox::empty();
    sandbox.write("e.csv", "u,v,length\n1.0,2,5\n2.0,3,5\nNaN,3,50\n");
    sandbox
        .ok("solve e.csv --facilities 1 --radius 5")
        .prints("3 of 4")
        .warns("count as nodes too: `NaN`");
}
