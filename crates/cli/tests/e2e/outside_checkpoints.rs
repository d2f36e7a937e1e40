//! Long runs of outside solvers: their checkpoints, and what an interruption and `status` say.

use std::time::Duration;

use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};
use rustix::process::Signal;
use serde_json::{Value, json};

use crate::sandbox::{FAIR, STORE, Sandbox};

/// A random walk of 150 steps, each of which sends a solution and then a checkpoint. While the file
/// `slow` exists, it is slow and never takes its last step.
pub const WALK: &str = r#"
read -r job
step=0; x=7
case $job in *\"checkpoint\":*) state=${job##*\[}; step=${state%%,*}; x=${state#*, }; x=${x%%\]*} ;; esac
echo "$$" > pid; echo "$step" >> starts
while [ $step -lt 150 ]; do
  if [ -e slow ]; then sleep 0.01; [ $step -lt 149 ] || continue; fi
  step=$((step + 1)); x=$(((x * 75 + 74) % 65537))
  sites="\"p$((x % 10))\", \"p$((10 + x / 10 % 10))\", \"p$((20 + x / 100 % 5))\""
  echo "{\"facilities\": [$sites], \"evaluations\": $step, \"x\": $x}"
  echo "{\"checkpoint\": [$step, $x]}"
done
"#;

fn starts(sandbox: &Sandbox) -> Vec<u32> {
    let text = std::fs::read_to_string(sandbox.path("starts")).unwrap_or_default();
    text.lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn twenty_random_kills_change_nothing_in_the_result() {
    let sandbox = Sandbox::with_solver(WALK, "");
    sandbox.ok("run e.yaml --store whole");
    sandbox.write("slow", "");
    let mut rng = Pcg64::seed_from_u64(1);
    for kill in 0..20 {
        let mut run = sandbox.start("run e.yaml");
        run.wait_until("the solver starts", |_| starts(&sandbox).len() == kill + 2);
        if kill == 0 {
            run.wait_until("it saves", |_| {
                !sandbox.files(".coverlab/checkpoints").is_empty()
            });
        }
        std::thread::sleep(Duration::from_millis(rng.next_u64() % 120));
        match rng.next_u64() % 3 {
            0 => run.signal(Signal::KILL),
            1 => run.signal(Signal::INT),
            _ => _ = sandbox.shell("kill -9 $(cat pid)").exits(0),
        }
        assert_ne!(run.finish().code, Some(0));
    }
    sandbox
        .ok("status e.yaml")
        .prints("1 job will resume from a checkpoint");
    std::fs::remove_file(sandbox.path("slow")).unwrap();
    sandbox.ok("run e.yaml");
    assert_eq!(sandbox.results(STORE), sandbox.results("whole"));
    let starts = starts(&sandbox);
    assert!(starts.is_sorted() && starts[2] > 0, "{starts:?}");
    assert!(sandbox.files(".coverlab/checkpoints").is_empty());
}

#[test]
fn a_state_comes_back_as_it_was_sent_with_what_has_been_spent() {
    let state = r#"{"generator": 340282366920938463463374607431768211455, "é": [1e999]}"#;
    let script = format!(
        "cat > request; [ -e again ] && exit; {FAIR}
        echo '{{\"checkpoint\": {state}, \"evaluations\": 40}}'; sleep 9999"
    );
    let sandbox = Sandbox::with_solver(&script, "");
    let mut run = sandbox.start("run e.yaml");
    run.wait_until("it saves", |_| {
        !sandbox.files(".coverlab/checkpoints").is_empty()
    });
    run.signal(Signal::INT);
    run.finish().exits(130).warns("Running searches are saved");
    sandbox.write("again", "");
    sandbox.ok("run e.yaml");
    let request = sandbox.read("request");
    let (start, end) = request.split_once(",\"checkpoint\":").unwrap();
    assert_eq!(end, format!("{state}}}\n"));
    let request: Value = serde_json::from_str(&format!("{start}}}")).unwrap();
    assert_eq!(request["spent"]["evaluations"], json!(40));
    let record = sandbox.results(STORE).into_values().next().unwrap();
    assert_eq!((record.objective, record.evaluations), (537.0, 40));
}

#[test]
fn a_damaged_checkpoint_is_set_aside_and_a_crash_drops_a_sound_one() {
    let script =
        format!("cat > request; {FAIR}; echo '{{\"checkpoint\": 1}}'; eval \"$(cat end)\"");
    let sandbox = Sandbox::with_solver(&script, "");
    let checkpoints = || sandbox.files(".coverlab/checkpoints");
    sandbox.write("end", "kill -9 $$");
    sandbox.run("run e.yaml").exits(1);
    std::fs::write(&checkpoints()[0], "coverlab").unwrap();
    sandbox.run("run e.yaml").exits(1).warns("is damaged");
    assert!(!sandbox.read("request").contains("checkpoint"));
    sandbox.write("end", "exit 3");
    sandbox.run("run e.yaml").exits(1);
    assert!(sandbox.read("request").contains("\"checkpoint\":1") && checkpoints().is_empty());
}

#[test]
fn an_interruption_says_that_a_solver_without_checkpoints_will_start_over() {
    let sandbox = Sandbox::with_solver(&format!("{FAIR}; touch started; sleep 9999"), "");
    let mut run = sandbox.start("run e.yaml");
    run.wait_until("the solver starts", |_| sandbox.path("started").exists());
    run.signal(Signal::INT);
    let output = run.finish().exits(130).warns("1 job will start over");
    assert!(!output.stderr.contains("searches are saved"));
}

#[test]
fn the_time_left_counts_start_up() {
    let script = format!("sleep 0.3; echo '{{\"ready\": true}}'; {FAIR}");
    let sandbox = Sandbox::with_solver(&script, "seeds: 1001");
    sandbox.ok("run e.yaml --only seed=1");
    let (record, details) = sandbox.detailed().remove(0);
    let start_up = details.numbers["start_up_seconds"];
    let cores = std::thread::available_parallelism()
        .unwrap()
        .get()
        .min(1000) as f64;
    let left = sandbox.json("status e.yaml")["seconds_left"]
        .as_f64()
        .unwrap();
    assert!(start_up > 0.0);
    assert!((left * cores / 1000.0 - (record.seconds + start_up)).abs() < 1e-9);
}
