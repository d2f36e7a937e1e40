//! Custom problems: their `verify` command, and their way through runs, reports and tunings.

use serde_json::{Value, json};

use crate::sandbox::{STORE, Sandbox, python};

/// A solution is a number, and its objective is that number less the instance's `shift`. The
/// solutions 13, 14 and 15 are infeasible, crash the command, and make it hang.
pub const VERIFY: &str = r#"
read -r line; echo "$line" > seen
shift=${line#*\"shift\":}; shift=${shift%%[,\}]*}
while read -r line; do
  n=${line#*:}; n=${n%\}}
  case $n in
    13) echo '{"infeasible": "it is unlucky"}' ;;
    14) echo "out of my depth" >&2; exit 7 ;;
    15) sleep 9999 ;;
    *) echo "{\"objective\": $((n - shift))}" ;;
  esac
done
"#;

/// It sends 90, and then its parameter `n` plus its seed, or plus 0 under a large seed.
pub const SOLVER: &str = r#"
read -r job; echo "$job" > request
value() { v=${job#*\"$1\":}; v=${v%%[,\}]*}; }
value seed; seed=$v; value n
echo '{"solution": 90, "evaluations": 1}'
echo "{\"solution\": $((v + (seed < 100 ? seed : 0))), \"evaluations\": 2, \"restarts\": $seed}"
"#;

/// With the shifts from 1 to 6, the best objective of `good` is 0 or negative.
pub const STUDY: &str = "\
problems:
  numbers: {sense: min, unit: points, verify: [sh, verify.sh]}
instances: [{problem: numbers, file: 'data/*.txt', params: {shift: 1..6}}]
algorithms:
  - {label: good, command: [sh, solver.sh], params: {n: 0}}
  - {label: poor, command: [sh, solver.sh], params: {n: 20}}
seeds: 3
";

pub fn study() -> Sandbox {
    let sandbox = Sandbox::empty();
    sandbox.write("data/a.txt", "anything at all");
    sandbox.write("verify.sh", VERIFY);
    sandbox.write("solver.sh", SOLVER);
    sandbox.write("e.yaml", STUDY);
    sandbox
}

/// One job, whose solver is `script`.
fn with_one_job(script: &str) -> Sandbox {
    let sandbox = study();
    sandbox.write("solver.sh", script);
    sandbox.edit("e.yaml", "1..6", "1");
    sandbox.edit("e.yaml", "seeds: 3", "");
    sandbox.edit("e.yaml", "  - {label: poor", "#");
    sandbox
}

#[test]
fn both_programs_get_the_instance_and_verify_gives_the_objective() {
    let sandbox = with_one_job(SOLVER);
    sandbox.ok("run e.yaml");
    let file = sandbox.path("data/a.txt").canonicalize().unwrap();
    let instance = json!({"problem": "numbers", "params": {"shift": 1}, "file": file});
    for seen in ["request", "seen"] {
        let line: Value = serde_json::from_str(&sandbox.read(seen)).unwrap();
        assert_eq!(line["instance"], instance);
    }
    let record = sandbox.results(STORE).into_values().next().unwrap();
    let trace = Vec::from_iter(record.trace.iter().map(|it| it.objective));
    assert_eq!((trace, record.evaluations), (vec![89.0, 0.0], 2));
}

#[test]
fn objectives_at_and_below_zero_are_ranked_in_either_sense() {
    let sandbox = study();
    sandbox.edit(
        "e.yaml",
        "seeds: 3",
        "seeds: 3\nreport: {columns: [best, restarts, restrats]}",
    );
    assert_eq!(sandbox.cached_and_ran("e.yaml"), [0, 36]);
    let report = sandbox
        .ok("report e.yaml --out r")
        .prints("good beats poor");
    report
        .warns("The column “restrats” is empty")
        .warns("Did you mean “restarts”?");
    let gaps = sandbox.column("r/runs.csv", "gap");
    // The first instance has the objectives 0, 1, 2 and 20, 21, 22, and the second 1 less.
    assert_eq!(gaps[..3], ["0", "4.545455", "9.090909"]);
    assert_eq!(gaps[5..10], ["100", "0", "100", "200", "2000"]);
    let table = sandbox.read("r/tables/results.md");
    assert!(
        table.contains("numbers (points), less is better"),
        "{table}"
    );
    let numbers = sandbox.read("r/numbers.json");
    assert!(numbers.contains("/restarts\": 2"), "{numbers}");
    sandbox.ok("export iohprofiler e.yaml --out ioh");

    sandbox.edit("e.yaml", "sense: min", "sense: max");
    sandbox.edit("e.yaml", "1..6", "101..106");
    sandbox.edit("solver.sh", "\"solution\": 90", "\"solution\": 0");
    sandbox.ok("run e.yaml");
    sandbox
        .ok("report e.yaml --out r")
        .prints("poor beats good");
}

#[test]
fn the_key_covers_the_file_the_parameters_and_the_code_of_verify_but_not_the_unit() {
    let sandbox = with_one_job(SOLVER);
    sandbox.ok("run e.yaml");
    for (file, old, new, counts) in [
        ("e.yaml", "unit: points", "unit: km", [1, 0]),
        ("e.yaml", "shift: 1", "shift: 2", [0, 1]),
        ("data/a.txt", "all", "last", [0, 1]),
        ("verify.sh", "unlucky", "odd", [0, 1]),
    ] {
        sandbox.edit(file, old, new);
        assert_eq!(sandbox.cached_and_ran("e.yaml"), counts, "{new}");
    }
    sandbox
        .ok("status e.yaml")
        .prints("from 1 other version of `verify` of the problem numbers");
}

#[test]
fn a_solver_and_its_verify_that_changed_together_both_keep_their_results() {
    let sandbox = with_one_job(SOLVER);
    sandbox.ok("run e.yaml");
    sandbox.edit("verify.sh", "unlucky", "odd");
    sandbox.edit("solver.sh", "90", "91");
    let histories = sandbox.json("versions e.yaml");
    let [solver, verify] = [0, 1].map(|at| &histories[at]["versions"][0]);
    assert_eq!([&solver["results"], &verify["results"]], [1, 1]);

    for (script, earlier) in [("solver.sh]", solver), ("verify.sh]", verify)] {
        let named = format!("{script}, version: {}", earlier["version"]);
        sandbox.edit("e.yaml", script, &named);
    }
    assert_eq!(sandbox.cached_and_ran("e.yaml"), [1, 0]);
}

#[test]
fn a_verify_whose_code_is_in_no_key_gets_a_warning() {
    let sandbox = with_one_job(SOLVER);
    sandbox.edit("e.yaml", "[sh, verify.sh]", "[sh, -c, 'sh verify.sh']");
    sandbox
        .ok("run e.yaml")
        .warns("cover none of the code of its `verify` command");
}

#[test]
fn a_refused_or_wrongly_scored_solution_is_a_failed_run() {
    for (line, cause) in [
        (
            r#"{"solution": 13}"#,
            "`verify` refuses the solution: it is unlucky",
        ),
        (
            r#"{"solution": 5, "objective": 5}"#,
            "claims 5 for a solution whose objective is 4",
        ),
        (r#"{"sites": [5]}"#, "`solution` is missing"),
    ] {
        let sandbox = with_one_job(&format!("echo '{{\"solution\": 3}}'; echo '{line}'"));
        sandbox
            .run("run e.yaml")
            .exits(1)
            .prints("1 failed")
            .warns("line 2 of")
            .warns(cause);
        assert!(sandbox.records(STORE).is_empty());
    }
}

#[test]
fn a_failed_run_counts_as_no_better_than_any_other() {
    let sandbox = study();
    sandbox.edit("e.yaml", "n: 0", "n: 12, unused: 0");
    sandbox.edit("verify.sh", "14) ", "114) ");
    sandbox.edit("verify.sh", "15) ", "115) ");
    sandbox
        .run("run e.yaml")
        .exits(1)
        .prints("30 ran, 6 failed");
    sandbox
        .ok("report e.yaml --out r")
        .warns("no better than the worst run on its instance");
}

#[test]
fn a_fault_of_verify_is_its_own_and_stores_nothing() {
    let answers_the_instance = r#"while read -r line; do echo '{"objective": 1}'; done"#;
    for (solution, verify, fault) in [
        (14, VERIFY, "ended with exit status: 7\n    out of my depth"),
        (15, VERIFY, "gave no answer within 0.3 s"),
        (
            1,
            r#"read a; read b; echo '{"objective": 1, "feasible": false}'"#,
            "printed",
        ),
        (1, "exit 0", "ended before it had answered every solution"),
        (
            1,
            "read a; read b; echo 4",
            "printed \"4\", which is neither",
        ),
        (
            1,
            answers_the_instance,
            "printed more answers than it got solutions",
        ),
    ] {
        let sandbox = with_one_job(&format!(
            "echo '{{\"solution\": {solution}, \"objective\": 9}}'"
        ));
        sandbox.write("verify.sh", verify);
        if solution == 15 {
            sandbox.edit("e.yaml", "unit: points", "timeout: 300ms");
        }
        sandbox.edit("e.yaml", "n: 0}", "n: 0}, seeds: 20");
        let run = sandbox
            .run("run e.yaml -j1")
            .exits(1)
            .prints("0 failed, 20 pending");
        let run = run.warns(&format!(
            "the `verify` command of the problem `numbers` {fault}"
        ));
        run.warns("that solver's other jobs were not started");
        for section in ["results", "failures"] {
            assert!(sandbox.files(&format!("{STORE}/{section}")).is_empty());
        }
    }
}

#[test]
fn a_target_ends_the_solver_once_verify_has_confirmed_it() {
    let lines = r#"for n in 9 4 13; do echo "{\"solution\": $n}"; done; sleep 9999"#;
    let sandbox = with_one_job(lines);
    sandbox.edit("e.yaml", "n: 0}", "n: 0}, stop: {target: 3}");
    sandbox.ok("run e.yaml");
    let record = sandbox.results(STORE).into_values().next().unwrap();
    assert_eq!(
        (record.objective, &*record.stop_reason.to_string()),
        (3.0, "target")
    );
}

#[test]
fn without_verify_every_report_says_that_the_objectives_are_unverified() {
    let sandbox = with_one_job(r#"echo '{"solution": null, "objective": -2.5}'"#);
    sandbox.edit("e.yaml", ", verify: [sh, verify.sh]", "");
    sandbox.ok("run e.yaml");
    sandbox
        .ok("report e.yaml --out r")
        .warns("objectives of numbers are unverified");
    for file in [
        "report.md",
        "report.html",
        "report.tex",
        "numbers.tex",
        "tables/results.tex",
    ] {
        assert!(
            sandbox.read(&format!("r/{file}")).contains("unverified"),
            "{file}"
        );
    }
    sandbox
        .ok("check")
        .prints("0 results verified")
        .prints("Unverified: 1 result");
    sandbox.write("solver.sh", r#"echo '{"solution": 1}'"#);
    sandbox
        .run("run e.yaml")
        .exits(1)
        .warns("`objective` must be a number");
}

#[test]
fn a_tuning_follows_the_sense_through_zero() {
    let sandbox = study();
    let tune = "tune: {algorithm: poor, space: {n: {ordered: [1, 2, 4, 8, 20]}}, budget: 100}";
    sandbox.edit("e.yaml", "seeds: 3", tune);
    let tuned = sandbox.json("tune e.yaml");
    assert_eq!(tuned["best"], json!({"n": 1}));
    assert!(
        tuned["warnings"]
            .to_string()
            .contains("n=1 at the lower end"),
        "{tuned}"
    );
}

#[test]
fn a_mistake_is_refused_with_its_line() {
    for (old, new, message) in [
        (
            "sense: min",
            "sense: least",
            "e.yaml:2: unknown sense `least`",
        ),
        (
            "problem: numbers, ",
            "",
            "e.yaml:3: `params` needs `problem`",
        ),
        ("sense: min, ", "", "e.yaml:2: the key `sense` is missing"),
        (
            "[sh, verify.sh]",
            "sh verify.sh",
            "e.yaml:2: a command is a list",
        ),
        (
            "verify.sh",
            "check.sh",
            "e.yaml:2: the script `check.sh` does not exist",
        ),
        (
            "problem: numbers",
            "problem: number",
            "e.yaml:3: unknown problem `number`; did you",
        ),
        (
            "params: {shift: 1..6}",
            "shift: 1",
            "e.yaml:3: unknown key `shift`",
        ),
        (
            "'data/*.txt'",
            "b.txt",
            "e.yaml:3: b.txt: cannot read the file",
        ),
        (
            "  - {label: poor",
            "  - abc\n#",
            "e.yaml:6: `abc` is no outside solver",
        ),
    ] {
        let sandbox = study();
        sandbox.edit("e.yaml", old, new);
        sandbox.run("run e.yaml --dry-run").exits(2).warns(message);
    }
}

#[test]
#[ignore = "needs Python"]
fn a_p_median_heuristic_with_500_moves_beats_one_with_a_single_move() {
    let model = "\
import csv, json, math, random, sys
first = json.loads(sys.stdin.readline())
rows = list(csv.DictReader(open(first['instance']['file'])))
places = [(float(it['x']), float(it['y'])) for it in rows]
def cost(sites):
    return sum(float(row['demand']) * min(math.dist(place, places[it]) for it in sites)
               for row, place in zip(rows, places))
";
    let search = "\
from model import *
random.seed(first['seed'])
best = math.inf
for _ in range(first['params']['moves']):
    sites = random.sample(range(len(places)), first['instance']['params']['p'])
    if cost(sites) < best:
        best = cost(sites)
        print(json.dumps({'solution': sites, 'objective': best}))
";
    let check = "\
from model import *
for line in sys.stdin:
    print(json.dumps({'objective': cost(json.loads(line)['solution'])}))
";
    let sandbox = Sandbox::empty();
    sandbox.write("town.csv", include_str!("own-town.csv"));
    for (file, code) in [
        ("model.py", model),
        ("search.py", search),
        ("check.py", check),
    ] {
        sandbox.write(file, code);
    }
    let experiment = "\
problems: {median: {sense: min, unit: person-km, verify: [python3, check.py]}}
instances: [{problem: median, file: town.csv, params: {p: 3..8}}]
algorithms: [{label: Mine, command: [python3, search.py], params: {moves: [1, 500]}}]
seeds: 2";
    sandbox.write("e.yaml", experiment.replace("python3", &python()));
    sandbox.ok("run e.yaml");
    sandbox
        .ok("report e.yaml --out out")
        .prints("Mine (moves=500) beats Mine (moves=1)");
}

#[test]
#[ignore = "needs Python with NumPy"]
fn the_example_goes_through_run_tune_report_and_archive() {
    let sandbox = Sandbox::new();
    let code = sandbox.files("own-problem").into_iter();
    let code = code.filter(|file| file.extension().is_some_and(|it| it != "txt"));
    let lines = code.map(|file| std::fs::read_to_string(file).unwrap().lines().count());
    assert!(lines.sum::<usize>() < 100);
    let commands = "cd own-problem
        coverlab run experiment.yaml
        coverlab tune experiment.yaml
        coverlab report experiment.yaml --out report
        coverlab archive experiment.yaml --out ../study.zip --anonymous
        cd ..; rm -r own-problem
        coverlab check study.zip --run-verify";
    let output = sandbox.shell_with_package(commands).exits(0);
    let output = output
        .prints("36 ran, 0 failed")
        .prints("label: Annealing tuned");
    let output = output.prints("the same byte for byte").prints("0 faults");
    assert!(!output.stdout.contains("Not verified") && !output.stderr.contains("not anonymous"));
}
