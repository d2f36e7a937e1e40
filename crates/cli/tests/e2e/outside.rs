//! Users' own solvers, honest and otherwise.

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::sandbox::{STORE, Sandbox, python, state_of, wait_until};

const ANSWER: &str = r#"echo '{"facilities": ["a"], "assignment": {"a": "a"}}'"#;

/// A sandbox in which `own.yaml` has one job of `script`, with `keys` added to its entry, and one
/// built-in job.
fn with_solver(script: &str, keys: &str) -> Sandbox {
    let sandbox = Sandbox::empty();
    sandbox.write(
        "line.csv",
        "id,x,y,demand\na,0,0,5\nb,1000,0,4\nc,2000,0,3\nfar,9000,0,1\n",
    );
    sandbox.write("solver.sh", script);
    let instances = "{file: line.csv, facilities: 1, radius: 1000, capacity: 8}";
    let own = format!("{{label: own, command: [sh, solver.sh], {keys}}}");
    sandbox.write(
        "own.yaml",
        format!("instances: {instances}\nalgorithms: [{own}, abc]"),
    );
    sandbox
}

/// The failure that `status` shows, having checked that nothing of the solver is stored and the
/// other job is done.
#[track_caller]
fn fails(sandbox: &Sandbox, cause: &str) -> Value {
    sandbox
        .run("run own.yaml")
        .exits(1)
        .prints("1 ran, 1 failed")
        .warns(cause);
    assert!(
        sandbox
            .results(STORE)
            .values()
            .all(|record| record.job.algorithm == "abc")
    );
    let failure = sandbox.json("status own.yaml")["failures"][0].take();
    assert!(
        failure["cause"].as_str().unwrap().contains(cause),
        "{failure}"
    );
    failure
}

/// Waits for the end of the process whose id the solver has written to the file `pid`.
fn wait_for_the_end_of_pid(sandbox: &Sandbox) {
    wait_until("the solver's process ends", || {
        matches!(&*state_of(&sandbox.read("pid")), "" | "Z")
    });
}

#[test]
fn a_solver_gets_its_job_and_its_solutions_are_scored_here() {
    let better =
        r#"echo '{"facilities": ["b"], "assignment": {"a": "b", "c": "b"}, "evaluations": 9}'"#;
    let script = format!("cat > request; echo thinking >&2; {ANSWER}; {better}; {ANSWER}");
    let sandbox = with_solver(
        &script,
        "params: {depth: 3, mode: deep}, seeds: [7], stop: {max_evaluations: 50}",
    );
    sandbox.ok("run own.yaml");
    let request: Value = serde_json::from_str(&sandbox.read("request")).unwrap();
    assert_eq!(
        [
            &request["protocol"],
            &request["seed"],
            &request["instance"]["capacity"]
        ],
        [1, 7, 8]
    );
    assert_eq!(request["budget"], json!({"max_evaluations": 50}));
    assert_eq!(request["params"], json!({"depth": 3, "mode": "deep"}));
    assert_eq!(request["instance"]["sites"][3]["in_range"], json!(["far"]));
    let record = sandbox
        .results(STORE)
        .into_values()
        .find(|record| record.job.algorithm == "command")
        .unwrap();
    let trace: Vec<_> = record
        .trace
        .iter()
        .map(|point| (point.evaluations, point.objective))
        .collect();
    assert_eq!(
        (trace, record.evaluations, &*record.stderr),
        (vec![(1, 5.0), (9, 8.0)], 10, "thinking\n")
    );
    sandbox.ok("check").prints("2 results verified");
}

#[test]
fn the_key_covers_the_command_and_the_content_of_its_files() {
    let sandbox = with_solver(ANSWER, "files: [tuning.txt]");
    sandbox.write("tuning.txt", "1");
    assert_eq!(sandbox.cached_and_ran("own.yaml"), [0, 2]);
    sandbox.edit(
        "own.yaml",
        "label: own",
        "label: mine, timeout: 1h, memory_limit: 1G",
    );
    assert_eq!(sandbox.cached_and_ran("own.yaml"), [2, 0]);
    for (file, old, new) in [
        ("tuning.txt", "1", "2"),
        ("solver.sh", "echo", "echo "),
        ("own.yaml", ".sh", ".sh, -v"),
    ] {
        sandbox.edit(file, old, new);
        assert_eq!(sandbox.cached_and_ran("own.yaml"), [1, 1], "{file}");
    }
}

#[test]
fn a_solver_that_lies_fails() {
    for (line, cause) in [
        (
            r#"{"facilities": ["a"], "assignment": {"a": "a"}, "objective": 8}"#,
            "claims 8 for a solution whose objective is 5",
        ),
        (
            r#"{"facilities": ["a"], "assignment": {"a": "a", "b": "a"}}"#,
            "capacity",
        ),
        (
            r#"{"facilities": ["a"], "assignment": {"far": "a"}}"#,
            "far",
        ),
        (
            r#"{"facilities": ["a"], "assignment": {"c": "c"}}"#,
            "line 2 of the solver's output",
        ),
        (
            r#"{"facilities": ["a", "b"], "assignment": {}}"#,
            "line 2 of the solver's output",
        ),
        (
            r#"{"facilities": ["z"], "assignment": {}}"#,
            "no point with the id `z`",
        ),
        (r#"{"evaluations": 0}"#, "never falls"),
        ("Solving...", "print anything else to standard error"),
    ] {
        fails(&with_solver(&format!("{ANSWER}; echo '{line}'"), ""), cause);
    }
}

#[test]
fn a_solver_that_crashes_fails_with_its_standard_error_and_is_tried_again() {
    let sandbox = with_solver(
        &format!("{ANSWER}; [ -e licence ] || {{ echo 'no licence' >&2; exit 3; }}"),
        "",
    );
    assert_eq!(fails(&sandbox, "exit status: 3")["stderr"], "no licence\n");
    sandbox.ok("status own.yaml").prints("| no licence");
    sandbox.write("licence", "");
    assert_eq!(sandbox.cached_and_ran("own.yaml"), [1, 1]);
    fails(&with_solver("kill -9 $$", ""), "SIGKILL");
    fails(&with_solver("true", ""), "the solver sent no solution");
}

#[test]
fn a_solver_that_cannot_start_fails() {
    let sandbox = with_solver("", "");
    sandbox.edit("own.yaml", "[sh,", "[./absent,");
    fails(&sandbox, "cannot start `./absent`");
}

#[test]
fn a_solver_that_hangs_is_killed() {
    fails(
        &with_solver(&format!("{ANSWER}; sleep 9999"), "timeout: 100ms"),
        "passed its time limit",
    );
    fails(
        &with_solver("exec >&- 2>&-; sleep 9999", "stop: {time_limit: 10ms}"),
        "passed its time limit",
    );
}

#[test]
fn a_solver_that_floods_its_output_is_killed() {
    fails(&with_solver("cat /dev/zero", ""), "flooded its output");
    let failure = fails(&with_solver("cat /dev/zero >&2", ""), "flooded its output");
    assert_eq!(failure["stderr"].as_str().unwrap().len(), 16 << 10);
}

#[test]
fn a_solver_that_goes_on_past_its_budget_is_ended_and_keeps_its_best() {
    let sandbox = with_solver(
        &format!("while :; do {ANSWER}; done"),
        "stop: {max_evaluations: 100}",
    );
    sandbox.ok("run own.yaml");
    let record = sandbox
        .results(STORE)
        .into_values()
        .find(|record| record.job.algorithm == "command")
        .unwrap();
    assert_eq!((record.objective, record.evaluations), (5.0, 100));
}

#[test]
#[cfg(target_os = "linux")]
fn a_memory_limit_counts_and_ends_the_whole_process_group() {
    let child = "sleep 9999 & echo $! > pid; (held=$(yes | head -c 50000000); sleep 9999; echo \
                 $held) & wait";
    let sandbox = with_solver(child, "memory_limit: 30M");
    fails(&sandbox, "memory limit of 30 MB");
    wait_for_the_end_of_pid(&sandbox);
}

#[test]
fn all_that_a_solver_started_ends_with_its_runner_and_that_is_no_failure() {
    for signal in [Signal::INT, Signal::KILL] {
        let sandbox = with_solver(
            "sleep 9999 & echo $! > new; sleep 0.2; mv new pid; wait",
            "",
        );
        let mut runner = sandbox.start("run own.yaml");
        runner.wait_until("the solver starts", |_| sandbox.path("pid").exists());
        runner.signal(signal);
        runner.finish();
        wait_for_the_end_of_pid(&sandbox);
        assert_eq!(sandbox.json("status own.yaml")["failed"], 0);
    }
}

#[test]
#[ignore = "needs Python"]
fn the_python_example_joins_a_grid_and_repeats_itself() {
    let sandbox = Sandbox::new();
    sandbox.edit("own-solver/experiment.yaml", "python3", &python());
    for store in ["first", "second"] {
        assert_eq!(
            sandbox.cached_and_ran(&format!("own-solver/experiment.yaml --store {store}")),
            [0, 20]
        );
    }
    assert_eq!(sandbox.results("first"), sandbox.results("second"));
    assert!(
        sandbox
            .results("first")
            .values()
            .all(|record| record.objective > 15_000.0)
    );
    sandbox
        .ok("report own-solver/experiment.yaml --store first --out report")
        .prints("Random greedy");
}

#[test]
fn on_roads_each_site_lists_its_distances_and_a_pcenter_lists_every_pair() {
    let sandbox = Sandbox::empty();
    sandbox.write("roads.csv", "from,to,length\na,b,3\nb,c,4\nc,d,50\n");
    sandbox.write(
        "solver.sh",
        r#"cat > request; echo '{"facilities": ["b"]}'"#,
    );
    for (question, expected) in [
        ("radius: 7", json!([0.0, 3.0, 7.0])),
        ("cover: 100%", json!([0.0, 3.0, 7.0, 57.0])),
    ] {
        let instances = format!("{{file: roads.csv, facilities: 1, {question}}}");
        sandbox.write(
            "e.yaml",
            format!("instances: {instances}\nalgorithms: {{command: [sh, solver.sh]}}"),
        );
        sandbox.ok("run e.yaml");
        let request: Value = serde_json::from_str(&sandbox.read("request")).unwrap();
        assert_eq!(request["instance"]["sites"][0]["distances"], expected);
    }
}

#[test]
#[ignore = "needs Python with NumPy"]
fn a_number_from_job_record_reaches_the_runs_and_a_table() {
    let sandbox = Sandbox::with_solver("", "report: {columns: [best, restarts]}");
    sandbox.edit("e.yaml", "sh, solver.sh", "python3, search.py");
    let script =
        "import coverlab\njob = coverlab.job()\njob.offer([0, 1, 2])\njob.record(restarts=7)";
    sandbox.write("search.py", script);
    sandbox
        .shell_with_package("coverlab run e.yaml; coverlab report e.yaml --out r")
        .exits(0);
    assert_eq!(sandbox.column("r/runs.csv", "restarts"), ["7"]);
    let table = sandbox.read("r/tables/results.md");
    assert!(
        table.contains("restarts") && table.contains(" 7 |"),
        "{table}"
    );
}
