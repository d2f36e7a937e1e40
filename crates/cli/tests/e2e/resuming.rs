//! A run that is signalled or killed ends, with the same command, as if nothing had happened.

use std::fs;
use std::time::Duration;

use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};
use rustix::process::Signal;

use crate::sandbox::{CITY, STORE, Sandbox, copy, key_of, wait_until};

/// A sandbox with `long.yaml`, whose undisturbed results are in the store `calm`.
fn with_long_jobs(algorithms: &str, seeds: u32) -> Sandbox {
    let sandbox = Sandbox::with_city();
    let stop = "{max_evaluations: 30000}";
    sandbox.write(
        "long.yaml",
        format!("instances: [{CITY}]\nalgorithms: [{algorithms}]\nseeds: {seeds}\nstop: {stop}"),
    );
    sandbox.ok("run long.yaml --store calm");
    sandbox
}

/// Runs `long.yaml` in a new store until `signal` catches a job in its search.
fn interrupt(sandbox: &Sandbox, store: &str, signal: Signal) {
    wait_until("a signal meets a running job", || {
        let _ = fs::remove_dir_all(sandbox.path(store));
        let mut runner = sandbox.start(&format!("run long.yaml --jobs 1 --store {store}"));
        wait_until("a job starts", || {
            !sandbox.files(&format!("{store}/claims")).is_empty() || !runner.is_running()
        });
        runner.signal(signal);
        let output = runner.finish();
        let saved = !sandbox.files(&format!("{store}/checkpoints")).is_empty();
        if saved {
            output.exits(130).warns("the same command carries on");
        } else {
            assert!(
                !sandbox.records(store).is_empty(),
                "the job neither ended nor saved: {output:?}"
            );
        }
        saved
    });
}

#[test]
fn fifty_kills_at_random_moments_change_no_result() {
    let sandbox = with_long_jobs("refill, abc, abc-refinement, abc-regional", 2);
    let mut rng = Pcg64::seed_from_u64(1);
    let state = || {
        let files = ["results", "checkpoints"]
            .map(|shelf| sandbox.files(&format!("{STORE}/{shelf}")))
            .concat();
        files
            .into_iter()
            .map(|file| {
                (
                    file.metadata().and_then(|found| found.modified()).ok(),
                    file,
                )
            })
            .collect::<Vec<_>>()
    };
    // Only a kill that leaves a search half done counts. If the grid ends before fifty, it starts
    // over.
    let mut kills = 0;
    while kills < 50 {
        let before = state();
        let mut runner = sandbox.start("run long.yaml --jobs 2 --checkpoint-every 1ms");
        if !rng.next_u32().is_multiple_of(4) {
            wait_until("the store changes", || {
                state() != before || !runner.is_running()
            });
        }
        std::thread::sleep(Duration::from_micros(rng.next_u64() % 30_000));
        runner.signal(Signal::KILL);
        let output = runner.finish();
        assert!(
            output.remarks().len() <= 1,
            "a kill must damage nothing: {}",
            output.stderr
        );
        if output.code.is_some() {
            output.exits(0);
            assert_eq!(sandbox.results(STORE), sandbox.results("calm"));
            assert!(kills > 0, "the grid ended with no checkpoint");
            fs::remove_dir_all(sandbox.path(STORE)).unwrap();
        } else if state() != before && !sandbox.files(".coverlab/checkpoints").is_empty() {
            kills += 1;
        }
    }
    assert_eq!(sandbox.json("status long.yaml")["running"], 0);
    assert_eq!(sandbox.ok("run long.yaml --json").remarks(), [""; 0]);
    assert_eq!(sandbox.results(STORE), sandbox.results("calm"));
}

#[test]
fn sigint_and_sigterm_save_the_search_and_the_next_run_resumes_it() {
    let sandbox = with_long_jobs("abc-regional", 1);
    for (store, signal) in [("int", Signal::INT), ("term", Signal::TERM)] {
        interrupt(&sandbox, store, signal);
        sandbox
            .ok(&format!("status long.yaml --store {store}"))
            .prints("1 job will resume from a checkpoint");
        let (key, twin) = (
            key_of(&sandbox.files(&format!("{store}/checkpoints"))[0]),
            format!("{store}-twin"),
        );
        copy(&sandbox.path(store), &sandbox.path(&twin));
        let first_times = [store, &twin].map(|store| {
            assert_eq!(
                sandbox.cached_and_ran(&format!("long.yaml --store {store}")),
                [0, 1]
            );
            assert_eq!(sandbox.results(store), sandbox.results("calm"));
            assert!(sandbox.files(&format!("{store}/checkpoints")).is_empty());
            sandbox.records(store)[&key].trace[0].seconds
        });
        assert_eq!(
            first_times[0], first_times[1],
            "a run that starts over has its own timings"
        );
    }
}

#[test]
fn sigusr1_saves_the_search_and_carries_on() {
    let sandbox = Sandbox::with_city();
    sandbox.write(
        "endless.yaml",
        format!("instances: [{CITY}]\nalgorithms: abc\nseeds: 3\nstop: {{time_limit: 1d}}"),
    );
    let mut runner = sandbox.start("run endless.yaml --jobs 1 --checkpoint-every 1d");
    runner.wait_until("a job starts", |_| {
        !sandbox.files(".coverlab/claims").is_empty()
    });
    runner.wait_until("it saves", |runner| {
        runner.signal(Signal::USR1);
        !sandbox.files(".coverlab/checkpoints").is_empty()
    });
    let status = sandbox.json("status endless.yaml");
    assert_eq!(
        [&status["running"], &status["pending"], &status["cached"]],
        [1, 3, 0]
    );
    assert_eq!(status["seconds_left"], 3.0 * 86_400.0);
    runner.signal(Signal::TERM);
    runner.finish().exits(130);
}

#[test]
fn a_damaged_checkpoint_costs_only_its_progress() {
    let sandbox = with_long_jobs("abc", 2);
    interrupt(&sandbox, STORE, Signal::TERM);
    let file = &sandbox.files(".coverlab/checkpoints")[0];
    let mut bytes = fs::read(file).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    fs::write(file, bytes).unwrap();
    sandbox
        .ok("run long.yaml")
        .warns(&format!("{} is damaged", key_of(file)));
    assert_eq!(sandbox.results(STORE), sandbox.results("calm"));
}

#[test]
fn seeds_run_outermost() {
    let sandbox = Sandbox::new();
    let solver =
        r#"[sh, -c, 'grep -o "\"seed\":[0-9]*" >> order; echo "{\"facilities\": [\"1\"]}"']"#;
    let instances = "{file: points.csv, facilities: 1, radius: [500, 600]}";
    sandbox.write(
        "order.yaml",
        format!("instances: {instances}\nalgorithms: {{command: {solver}}}\nseeds: 3"),
    );
    sandbox.ok("run order.yaml --jobs 1");
    assert_eq!(
        sandbox.read("order").replace("\"seed\":", ""),
        "1\n1\n2\n2\n3\n3\n"
    );
}
