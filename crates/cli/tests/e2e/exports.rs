//! `coverlab export`.

use std::process::Command;

use crate::sandbox::{FAIR, Sandbox, python, repository};
use crate::solving::{ACLP, MCLP};

#[test]
fn results_are_exported_as_parquet_and_for_iohprofiler() {
    let sandbox = Sandbox::new();
    sandbox
        .ok("export parquet grid.yaml --out runs.parquet")
        .warns("only 0 of 12 jobs");
    sandbox.ok("run grid.yaml");
    sandbox.ok("export parquet grid.yaml --out runs.parquet");
    assert!(
        std::fs::read(sandbox.path("runs.parquet"))
            .unwrap()
            .starts_with(b"PAR1")
    );
    sandbox.ok("export iohprofiler grid.yaml --out ioh");
    let data = sandbox
        .files("ioh")
        .into_iter()
        .filter(|file| file.extension().unwrap() == "dat");
    let runs = data.map(|file| {
        std::fs::read_to_string(file)
            .unwrap()
            .matches("evaluations raw_y")
            .count()
    });
    assert_eq!(runs.collect::<Vec<_>>(), [3; 4]);
}

#[test]
#[ignore = "needs Python with highspy"]
fn highs_finds_the_known_optimum_in_every_exported_model() {
    let sandbox = Sandbox::new();
    // With room for 8, the best two sites take 5 + 3 and 6.5; the site that must stay, `far`, takes
    // only itself.
    sandbox.write(
        "line.csv",
        "id,x,y,demand\na,0,0,5\nb,1000,0,6.5\nc,2000,0,3\nfar,9000,0,0.25\n",
    );
    sandbox.write("far.csv", "id\nfar\n");
    let line = "line.csv --facilities 2 --radius 1000 --capacity 8";
    let proven = |flags: &str| {
        let answer = sandbox.json(&format!("solve {flags}"));
        assert_eq!(answer["proven_optimal"], true, "{answer}");
        answer["objective"].as_f64().unwrap()
    };
    for (flags, optimum) in [
        (line, 14.5),
        (&format!("{line} --existing far.csv"), 8.25),
        (MCLP, proven(MCLP)),
        (ACLP, proven(&format!("{ACLP} --algorithm exact"))),
    ] {
        for format in ["lp", "mps"] {
            let file = format!("model.{format}");
            sandbox.ok(&format!("export {format} {flags} --out {file}"));
            let script = repository().join("crates/cli/tests/e2e/solve_model.py");
            let found = sandbox
                .spawn(Command::new(python()).arg(script).arg(file))
                .finish()
                .exits(0)
                .json();
            assert_eq!(found.as_f64(), Some(optimum), "{format} of {flags}");
        }
    }
}

#[test]
#[ignore = "needs cbc and glpsol"]
fn cbc_and_glpk_find_the_optimum_or_the_command_says_what_to_use() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "line.csv",
        "id,x,y,demand\na,0,0,5\nb,1000,0,6.5\nc,2000,0,3\nfar,9000,0,0.25\n",
    );
    // In the last, no two points conflict, so the model has no rows.
    for (flags, optimum) in [
        ("--facilities 2 --radius 1000 --capacity 8", 14.5),
        ("--facilities 1 --radius 1000", 14.5),
        ("--problem aclp --radius 1500", 8.25),
        ("--problem aclp --radius 10", 14.75),
    ] {
        sandbox
            .ok(&format!("export mps line.csv {flags}"))
            .warns("use `export lp`, or add --minimize");
        for (format, option, sign) in [("lp", "--lp", 1.0), ("mps --minimize", "--freemps", -1.0)] {
            let file = format!("model.{format:.3}");
            sandbox.ok(&format!("export {format} line.csv {flags} --out {file}"));
            sandbox
                .shell(&format!(
                    "cbc {file} solve solu cbc.txt; glpsol {option} {file} -o glpk.txt"
                ))
                .exits(0);
            for (answer, before) in [
                ("cbc.txt", "Optimal - objective value "),
                ("glpk.txt", "objective = "),
            ] {
                let text = sandbox.read(answer);
                let found = text
                    .split_once(before)
                    .expect(&text)
                    .1
                    .split_whitespace()
                    .next()
                    .unwrap()
                    .parse();
                assert_eq!(found, Ok(sign * optimum), "{answer} on {format} of {flags}");
            }
        }
    }
}

#[test]
#[ignore = "needs Python with iohinspector"]
fn iohinspector_with_its_defaults_keeps_runs_that_never_improve() {
    let sandbox = Sandbox::with_solver(FAIR, "seeds: 3");
    sandbox.edit("e.yaml", "]}]", "]}, greedy, swap]");
    sandbox
        .shell("coverlab run e.yaml; coverlab export parquet e.yaml --out runs.parquet")
        .exits(0);
    sandbox.ok("export iohprofiler e.yaml --out ioh");
    let script = repository().join("crates/report/tests/load_export.py");
    sandbox
        .spawn(Command::new(python()).arg(script).arg("."))
        .finish()
        .exits(0)
        .prints("9 runs agree");
}

#[test]
fn a_model_has_the_amounts_that_the_user_gave() {
    let sandbox = Sandbox::empty();
    sandbox.write(
        "t.csv",
        "id,x,y,demand,price\na,0,0,1.25,0.5\nb,1,0,2.5,7.75\n",
    );
    let model = |flags: &str| {
        sandbox
            .ok(&format!(
                "export {flags} t.csv --radius 5 --site-cost-column price"
            ))
            .stdout
    };
    let lp = model("lp --budget 8.25 --capacity 3.75");
    assert!(lp.contains("budget: + 0.5 y1 + 7.75 y2 <= 8.25"), "{lp}");
    assert!(
        lp.contains("capacity1: - 3.75 y1 + 1.25 x1_1 + 2.5 x2_1 <= 0"),
        "{lp}"
    );
    let mps = model("mps --cover 50%");
    assert!(
        mps.contains("z1 need -1.25") && mps.contains("limits need -2.5"),
        "{mps}"
    );
}

#[test]
#[ignore = "needs cbc"]
fn cbc_finds_the_optimum_of_demands_with_many_decimals() {
    let sandbox = Sandbox::with_case("lp-huge-coefficients");
    sandbox.ok("export lp a.csv --facilities 3 --radius 1000 --capacity 9000 --out m.lp");
    sandbox.shell("cbc m.lp solve").exits(0).prints(" 26375.55");
}
