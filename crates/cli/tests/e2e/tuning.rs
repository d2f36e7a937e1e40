//! `coverlab tune`, from its file to its report.

use std::time::Duration;

use coverlab_runner::Store;
use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};
use rustix::process::Signal;
use serde_json::json;

use crate::sandbox::{STORE, Sandbox};

const COLONY: &str = "\
instances: [{file: city.csv, facilities: [9, 11], radius: 750, capacity: 14000}]
tune:
  algorithm: abc-regional
  space:
    colony: {int: [4, 300], log: true}
    improvement: [regional, none]
    neighbourhood: {real: [0.01, 1], when: {improvement: regional}}
  budget: 120
  test: [{file: city.csv, facilities: 12, radius: 750, capacity: 14000}]
seeds: 6
stop: {max_evaluations: 600}
";

/// Site `n` of `scores.csv` serves `n`, so this solver can score what it likes. It is at its best
/// with `mode: deep`, `x: 70` and `depth: 3`, and loses up to 15 by chance. It fails in one mode, and
/// if it gets `depth` in another.
const NOISY: &str = r#"
read -r job
job=${job%%\"instance\"*}
value() { case $job in *\"$1\":*) v=${job#*\"$1\":}; v=${v%%[,\}]*} ;; *) v= ;; esac; }
value seed; seed=$v; value x; x=$v; value depth; depth=$v; value mode
case $v$depth in
  '"broken"') echo "no such mode" >&2; exit 3 ;;
  '"flat"') loss=30 ;;
  '"deep"'?) loss=$((10 * (depth > 3 ? depth - 3 : 3 - depth))) ;;
  *) exit 4 ;;
esac
noise=$(( (seed % 10007 + 1) * (x * 31 + loss + 17) * 7919 % 10007 % 16 ))
echo "{\"facilities\": [\"$((200 - loss - (x > 70 ? x - 70 : 70 - x) - noise))\"]}"
"#;

fn with_colony() -> Sandbox {
    let sandbox = Sandbox::with_city();
    sandbox.write("t.yaml", COLONY);
    sandbox
}

fn with_noisy_solver(budget: u32) -> Sandbox {
    let sandbox = Sandbox::empty();
    let rows: String = (1..=200)
        .map(|n| format!("{n},{},0,{n}\n", 1000 * n))
        .collect();
    sandbox.write("scores.csv", format!("id,x,y,demand\n{rows}"));
    sandbox.write("solver.sh", NOISY);
    sandbox.write(
        "t.yaml",
        format!(
            "instances: [{{file: scores.csv, facilities: 1, radius: [10, 20]}}]
tune:
  algorithm: {{label: mine, command: [sh, solver.sh], params: {{mode: flat, x: 20}}}}
  space:
    depth: {{int: [1, 5], when: {{mode: deep}}}}
    mode: [flat, deep, broken]
    x: {{int: [0, 100]}}
  budget: {budget}
  test: [{{file: scores.csv, facilities: 1, radius: 30}}]
seeds: 10
stop: {{max_evaluations: 1}}
"
        ),
    );
    sandbox
}

#[test]
fn the_best_configuration_of_a_noisy_outside_solver_is_found_and_those_that_fail_are_listed() {
    let sandbox = with_noisy_solver(600);
    let result = sandbox.json("tune t.yaml --out r");
    let best = &result["best"];
    assert_eq!((&best["mode"], &best["depth"]), (&json!("deep"), &json!(3)));
    assert!(best["x"].as_i64().unwrap().abs_diff(70) <= 5, "{best}");
    assert!((500..=600).contains(&result["runs"].as_u64().unwrap()));
    let own = &result["algorithms"][0];
    assert_eq!(own["test"]["beats_default"], true);
    let failures = own["failures"].as_array().unwrap();
    assert!(!failures.is_empty() && failures.iter().all(|it| it["params"]["mode"] == "broken"));

    let race_seeds = sandbox.column("r/races.csv", "seed");
    assert_eq!(json!(race_seeds.len()), result["runs"]);
    let test_seeds = sandbox.column("r/runs.csv", "seed");
    assert!(test_seeds.len() == 20 && test_seeds.iter().all(|it| !race_seeds.contains(it)));
    let report = sandbox.read("r/report.md");
    assert!(report.contains("mine tuned beats mine") && report.contains("mode=broken"));
    assert!(report.contains("| mode | deep | 0.0 |"), "{report}");

    let again = sandbox.ok("tune t.yaml --skip-failed").prints(" 0 ran");
    again.prints("of mine failed:\n  mode=broken, x=");
    sandbox
        .run("tune t.yaml --fail-fast")
        .exits(1)
        .prints("unfinished");
}

#[test]
fn a_tuning_that_is_killed_at_random_has_the_same_winner_for_any_number_of_jobs() {
    let sandbox = with_colony();
    sandbox.edit("t.yaml", "budget: 120", "budget: 300");
    let calm = sandbox.json("tune t.yaml --jobs 1 --store calm --out calm-report");
    let mut rng = Pcg64::seed_from_u64(1);
    let results = || sandbox.files(&format!("{STORE}/results")).len();
    let mut kills = 0;
    while kills < 12 {
        let wanted = results() + 1 + rng.next_u64() as usize % 20;
        let mut tuner = sandbox.start("tune t.yaml --jobs 3 --checkpoint-every 1ms");
        crate::sandbox::wait_until("it gets on", || results() >= wanted || !tuner.is_running());
        std::thread::sleep(Duration::from_micros(rng.next_u64() % 2000));
        tuner.signal(Signal::KILL);
        match tuner.finish().code {
            None => kills += 1,
            Some(0) => std::fs::remove_dir_all(sandbox.path(STORE)).unwrap(),
            Some(code) => panic!("it ended with {code}"),
        }
    }
    let resumed = sandbox.json("tune t.yaml --jobs 2 --out r");
    assert!(resumed["cached"].as_u64().unwrap() > 0);
    assert_eq!(resumed["algorithms"], calm["algorithms"]);
    assert_eq!(
        sandbox.read("r/races.csv"),
        sandbox.read("calm-report/races.csv")
    );
    assert_eq!(sandbox.results(STORE), sandbox.results("calm"));
}

#[test]
fn the_printed_entry_is_the_winner_of_the_test() {
    let outside = with_noisy_solver(60);
    outside.edit(
        "t.yaml",
        "x: 20}",
        r#"x: 20, version: "1.10", "a: b": "[#]"}"#,
    );
    outside.edit("t.yaml", "label: mine", r#"label: "*mine, #1""#);
    let built_in = with_colony();
    built_in.write("t.yaml", format!("{COLONY}allocations: nearest"));
    for (sandbox, seeds) in [(outside, 10), (built_in, 6)] {
        let printed = sandbox.ok("tune t.yaml").stdout;
        let entry = printed.split("`algorithms`:\n\n").nth(1).unwrap();
        let entry = entry.split("\n\n").next().unwrap();
        assert_eq!(
            sandbox.read("t-tuning/tuned.yaml"),
            format!("algorithms:\n{entry}\n")
        );
        let file = sandbox.read("t.yaml");
        let line = |key: &str| file.split(key).nth(1).unwrap().lines().next().unwrap();
        let (test, stop) = (line("test:"), line("stop:"));
        let grid = format!("instances: {test}\nstop: {stop}\nseeds: {seeds}\nalgorithms:\n{entry}");
        sandbox.write("pasted.yaml", grid);
        assert_eq!(sandbox.cached_and_ran("pasted.yaml"), [seeds, 0]);
    }
}

#[test]
fn a_mistake_is_refused_with_its_line_before_anything_runs() {
    let (colony, when) = ("{int: [4, 300], log: true}", "{improvement: regional}");
    let mistakes = [
        ("colony:", "colonny:", 5, "did you mean `colony`"),
        ("[4, 300]", "[300, 4]", 5, "less than the second"),
        ("[4, 300]", "[1, 300]", 5, "a colony has from 2"),
        ("[4, 300]", "[4.5, 300]", 5, "whole numbers"),
        ("[4, 300]", "[4, 1e99]", 5, "past the limit"),
        ("[4, 300]", "4..300", 5, "its two ends"),
        ("{int: [4", "{real: [4", 5, "a whole number"),
        ("{int: [4", "{integer: [4", 5, "unknown key `integer`"),
        (colony, "{log: true}", 5, "needs one of"),
        (colony, "4..300", 5, "needs {int: [4, 300]}"),
        (colony, "[2..5000]", 5, "limit of 1000 values"),
        (colony, "[10, 1e1]", 5, "is repeated"),
        (
            "[regional, none]",
            "[regional, nothing]",
            6,
            "unknown choice",
        ),
        ("[regional, none]", "[regional]", 6, "only one choice"),
        (
            "[regional, none]",
            "{choice: [regional, none], log: true}",
            6,
            "`log` applies only to",
        ),
        (
            "[regional, none]",
            "{choice: [none, regional], when: {improvement: none}}",
            6,
            "in a cycle",
        ),
        ("[0.01, 1]", "[0, 1], log: true", 7, "above 0"),
        ("[0.01, 1]", "[0,01, 1]", 7, "its two ends"),
        ("[0.01, 1]", "[0.01, .inf]", 7, "expected a number"),
        (
            when,
            "{improvement: refinement}",
            7,
            "is never `refinement`",
        ),
        (when, "{colony: 2}", 7, "is never `2`"),
        (
            when,
            "{improvment: regional}",
            7,
            "did you mean `improvement`",
        ),
        ("log: true", "when: {neighbourhood: 1}", 5, "is real"),
        ("budget: 120", "budget: 5", 8, "from 20 runs"),
        ("budget: 120", "budget: 1e9", 8, "limit of 100000"),
        ("abc-regional", "abc-regionl", 3, "did you mean"),
        (
            "abc-regional",
            "{name: abc, params: {memory: [elitist, slotwise]}}",
            3,
            "one configuration",
        ),
        ("abc-regional", "[abc, abc]", 3, "both called `abc`"),
        ("test: [{file: city", "test: [{file: town", 9, "town.csv"),
        ("seeds: 6", "report: {tables: [sumary]}", 10, "did you mean"),
        (
            "  budget",
            "    memory: {choice: [elitist, slotwise], when: {improvement: none}}\n    \
             mixed_trials: {int: [1, 9], when: {memory: elitist, improvement: regional}}\n  budget",
            9,
            "can never apply",
        ),
    ];
    let sandbox = with_colony();
    for (old, new, line, cause) in mistakes {
        assert!(COLONY.contains(old), "{old}");
        sandbox.write("t.yaml", COLONY.replacen(old, new, 1));
        let refusal = sandbox.run("tune t.yaml").exits(2);
        refusal.warns(&format!("t.yaml:{line}: ")).warns(cause);
    }
    sandbox.write("t.yaml", COLONY);
    sandbox
        .run("run t.yaml")
        .exits(2)
        .warns("run it with `coverlab tune`");
    sandbox
        .run("tune grid.yaml")
        .exits(2)
        .warns("`tune` is missing");
    sandbox
        .ok("tune t.yaml --dry-run")
        .prints("races of up to 120 runs");
    assert!(!sandbox.path(STORE).exists());
}

#[test]
fn what_would_make_a_gain_misleading_is_said() {
    let warns = |old: &str, new: &str, warning: &str| {
        let sandbox = with_colony();
        std::fs::copy(sandbox.path("city.csv"), sandbox.path("copy.csv")).unwrap();
        sandbox.edit("t.yaml", "budget: 120", "budget: 20");
        sandbox.edit("t.yaml", old, new);
        let output = sandbox.ok("tune t.yaml").warns(warning);
        assert!(sandbox.read("t-tuning/report.md").contains(warning));
        output
    };
    warns(
        "city.csv, facilities: 12",
        "copy.csv, facilities: 11",
        "overlap in 1 of",
    );
    warns(
        "max_evaluations: 600",
        "stall_iterations: 1",
        "only because it runs longer",
    );
    warns(
        "{int: [4, 300], log: true}",
        "[4, 300]",
        "a choice of two values",
    );
    warns("[9, 11]", "13..30", "of the 18 instances");
    warns("  test:", "  #", "nothing shows whether").prints("no gain is shown");
    warns(
        "radius: 750, capacity: 14000",
        "radius: 1e9, capacity: 1e9",
        "tied on every instance and seed",
    )
    .prints("tuning gains nothing");
}

#[test]
fn a_default_that_fails_gives_no_gain_and_a_solver_that_always_fails_no_winner() {
    let sandbox = with_noisy_solver(60);
    sandbox.edit("t.yaml", "mode: flat, ", "");
    let output = sandbox.run("tune t.yaml --json").exits(1);
    let result = output
        .warns("The default configuration is among those that failed")
        .json();
    assert!(result["best"].is_object() && result["algorithms"][0]["test"].is_null());
    assert!(
        result["verdict"]
            .as_str()
            .unwrap()
            .contains("shows no gain")
    );

    sandbox.write("solver.sh", "exit 1");
    let output = sandbox.run("tune t.yaml").exits(1);
    assert!(
        !output
            .prints("Every configuration of mine failed")
            .stdout
            .contains("paste")
    );
    assert!(!sandbox.path("t-tuning/tuned.yaml").exists());
}

#[test]
fn algorithms_that_are_tuned_together_are_compared_and_end_as_they_would_alone() {
    let sandbox = with_colony();
    let alone = sandbox.json("tune t.yaml");
    let plain = "{name: abc, space: {memory: [elitist, slotwise]}}";
    sandbox.edit("t.yaml", "abc-regional", &format!("[{plain}, ours]"));
    let grid = "algorithms: [{name: abc-regional, label: ours}]";
    sandbox.edit("t.yaml", "seeds: 6", &format!("seeds: 6\n{grid}"));
    let both = sandbox.json("tune t.yaml");
    assert_eq!(both["algorithms"][1]["best"], alone["best"]);
    assert!(both["best"]["memory"].is_string());
    assert!(
        both["verdict"]
            .as_str()
            .unwrap()
            .contains("With their defaults")
    );
    assert_eq!(sandbox.cached_and_ran("t.yaml"), [0, 12]);
    sandbox.ok("gc").prints("0 unused files");
}

#[test]
fn status_report_and_gc_follow_a_tuning_through_the_store_and_past_an_upgrade() {
    let sandbox = with_colony();
    let space = COLONY
        .split("  space:")
        .nth(1)
        .unwrap()
        .split("  budget")
        .next()
        .unwrap();
    sandbox.edit("t.yaml", space, " {steals: {int: [0, 9]}}\n");
    sandbox.edit("t.yaml", "abc-regional", "refill");
    sandbox
        .ok("tune t.yaml --only instance=*=9)")
        .prints("unfinished");
    sandbox
        .ok("status t.yaml")
        .warns("made 0 of their 120 runs");
    sandbox
        .run("report t.yaml --out r")
        .exits(2)
        .warns("no winner to report yet");
    sandbox.ok("gc").prints("0 unused files");

    let best = sandbox.json("tune t.yaml")["best"].clone();
    assert_eq!(sandbox.json("status t.yaml")["pending"], 0);
    sandbox.ok("report t.yaml --out r");
    assert_eq!(
        sandbox.read("r/report.md"),
        sandbox.read("t-tuning/report.md")
    );
    let forced = sandbox.json("tune t.yaml --force");
    assert_eq!((&forced["cached"], &forced["best"]), (&json!(0), &best));

    let records = sandbox.records(STORE);
    for folder in ["results", "replaced"] {
        std::fs::remove_dir_all(sandbox.path(STORE).join(folder)).unwrap();
    }
    for mut record in records.into_values() {
        record.job.revision = 1;
        Store::new(sandbox.path(STORE)).write(&record).unwrap();
    }
    sandbox.ok("gc").prints("0 unused files");
    sandbox
        .ok("report t.yaml --out old")
        .warns("an earlier revision");
    assert_eq!(sandbox.read("old/races.csv"), sandbox.read("r/races.csv"));
}

#[test]
#[ignore = "needs a Slurm cluster"]
fn a_tuning_on_slurm_equals_a_local_one() {
    let sandbox = with_colony();
    sandbox.edit("t.yaml", "budget: 120", "budget: 30");
    let local = sandbox.json("tune t.yaml --store local");
    let remote = sandbox.json("tune t.yaml --backend slurm --jobs-per-task 10");
    assert_eq!(
        (&remote["algorithms"], &remote["ran"]),
        (&local["algorithms"], &local["ran"])
    );
    assert_eq!(sandbox.results(STORE), sandbox.results("local"));
    assert!(!sandbox.files(".coverlab/slurm").is_empty());
}

#[test]
fn no_race_tries_a_forbidden_combination() {
    let sandbox = with_noisy_solver(300);
    let forbidden =
        "  forbidden: [{mode: broken}, {mode: deep, x: {int: [60, 100]}}, {depth: [3, 4]}]";
    sandbox.edit("t.yaml", "  budget:", &format!("{forbidden}\n  budget:"));
    assert_eq!(sandbox.json("tune t.yaml")["failed"], 0);
    let [modes, xs, depths] =
        ["mode", "x", "depth"].map(|it| sandbox.column("t-tuning/races.csv", it));
    let deep = modes.iter().zip(&xs).filter(|it| it.0 == "deep");
    let highest = deep.map(|it| it.1.parse::<u32>().unwrap()).max().unwrap();
    assert!((50..60).contains(&highest) && !depths.iter().any(|it| it == "3" || it == "4"));

    let experiment = sandbox.read("t.yaml");
    for (wrong, message) in [
        (
            "{mode: flat}",
            "t.yaml:8: this forbids the default configuration",
        ),
        (
            "{mood: deep}",
            "t.yaml:8: unknown parameter of the space `mood`",
        ),
        ("{mode: steep}", "t.yaml:8: `mode` is never `steep`"),
        (
            "{}",
            "t.yaml:8: a forbidden combination maps parameters to their values",
        ),
    ] {
        sandbox.write("t.yaml", experiment.replace("{mode: broken}", wrong));
        sandbox.run("tune t.yaml").exits(2).warns(message);
    }
}

#[test]
fn a_finished_tuning_with_clamped_draws_is_found_without_its_key() {
    let sandbox = with_noisy_solver(300);
    sandbox.edit("t.yaml", "  budget:", "  sampling: clamped\n  budget:");
    let clamped = sandbox.json("tune t.yaml");
    sandbox.edit("t.yaml", "sampling: clamped", "");
    let found = sandbox.json("tune t.yaml");
    assert_eq!(
        (&found["ran"], &found["best"]),
        (&json!(0), &clamped["best"])
    );
    sandbox.edit("t.yaml", "  budget:", "  sampling: truncated\n  budget:");
    assert_ne!(sandbox.json("tune t.yaml")["ran"], 0);
}

#[test]
fn a_solver_that_was_starved_only_in_the_test_gets_its_warning() {
    let sandbox = with_noisy_solver(40);
    sandbox.edit("t.yaml", "max_evaluations: 1", "time_limit: 100");
    sandbox.ok("tune t.yaml");
    let file = sandbox.files(".coverlab/results").into_iter().find(|file| {
        let text = std::fs::read_to_string(file).unwrap();
        text.contains("\"seed\":1}")
    });
    // The run now took its whole limit on the wall clock, and almost none of it on its own.
    let text = std::fs::read_to_string(file.as_ref().unwrap()).unwrap();
    let json = format!("{{\"seconds\":100.0,{}", text.split_once(',').unwrap().1);
    sandbox.write("content", format!("1\n{json}"));
    let sum = sandbox.shell("sha256sum content").stdout;
    std::fs::write(file.unwrap(), format!("coverlab 1 {}\n{json}", &sum[..64])).unwrap();
    sandbox
        .ok("tune t.yaml")
        .warns("got less than 80% of its time limit");
}
