//! A time limit measures a job's own work. These tests look at the clocks that a result records,
//! never at speed.

use std::time::Duration;

use rustix::process::Signal;

use crate::sandbox::{CITY, FAIR, GOOD, Process, STORE, Sandbox, state_of};

/// Keeps a processor busy until the file `enough` appears.
const SPIN: &str = "until [ -e enough ]; do :; done";

fn timed_city(rest: &str) -> Sandbox {
    let sandbox = Sandbox::with_city();
    sandbox.write(
        "e.yaml",
        format!("instances: [{CITY}]\nalgorithms: [abc-regional]\n{rest}"),
    );
    sandbox
}

fn suspend(runner: &mut Process, signal: Signal, meanwhile: impl FnOnce()) {
    runner.signal(signal);
    runner.wait_until("it stops", |runner| state_of(&runner.id()) == "T");
    meanwhile();
    runner.signal(Signal::CONT);
}

fn sleep(seconds: f64) {
    std::thread::sleep(Duration::from_secs_f64(seconds));
}

#[test]
fn a_suspended_search_gets_its_whole_time_and_the_report_warns() {
    let sandbox = timed_city("stop: {time_limit: 1s}");
    let mut runner = sandbox.start("run e.yaml --checkpoint-every 10ms");
    runner.wait_until("it searches", |_| {
        !sandbox.files(".coverlab/checkpoints").is_empty()
    });
    suspend(&mut runner, Signal::STOP, || sleep(1.5));
    runner.finish().exits(0);
    let (record, details) = &sandbox.detailed()[0];
    assert!(
        details.cpu_seconds >= Some(1.0) && record.seconds >= 2.4,
        "{} {details:?}",
        record.seconds
    );
    sandbox
        .ok("report e.yaml --out r")
        .warns("Wall time and processor time disagree in 1 run");
    let [wall, cpu] = ["seconds", "cpu_seconds"].map(|name| {
        sandbox.column("r/runs.csv", name)[0]
            .parse::<f64>()
            .unwrap()
    });
    assert!(wall - cpu >= 1.4);
}

#[test]
fn both_clocks_carry_over_a_checkpoint() {
    let sandbox = timed_city("stop: {time_limit: 1s}");
    let mut runner = sandbox.start("run e.yaml --checkpoint-every 10ms");
    runner.wait_until("it searches", |_| {
        !sandbox.files(".coverlab/checkpoints").is_empty()
    });
    suspend(&mut runner, Signal::STOP, || sleep(1.0));
    runner.signal(Signal::TERM);
    runner.finish().exits(130);
    sandbox.ok("run e.yaml");
    let (record, details) = &sandbox.detailed()[0];
    assert!(
        details.cpu_seconds >= Some(1.0) && record.seconds >= 1.9,
        "{} {details:?}",
        record.seconds
    );
}

#[test]
fn oversubscribed_searches_each_get_their_whole_time() {
    let sandbox = timed_city("stop: {time_limit: 50ms}\nseeds: 16");
    assert_eq!(sandbox.cached_and_ran("e.yaml --jobs 16"), [0, 16]);
    for (record, details) in sandbox.detailed() {
        assert!(
            details.cpu_seconds >= Some(0.05)
                && details.cpu_seconds <= Some(record.seconds + 0.002),
            "{details:?}"
        );
    }
}

#[test]
fn a_solution_sent_in_time_counts_though_the_runner_was_suspended() {
    let script =
        format!("{FAIR}; touch started; until [ -e stopped ]; do sleep 0.01; done; {GOOD}");
    let sandbox = Sandbox::with_solver(&script, "stop: {time_limit: 2s}");
    let mut runner = sandbox.start("run e.yaml");
    runner.wait_until("the solver starts", |_| sandbox.path("started").exists());
    suspend(&mut runner, Signal::STOP, || {
        sandbox.write("stopped", "");
        sleep(2.5);
    });
    runner.finish().exits(0);
    assert_eq!(sandbox.detailed()[0].0.objective, 875.0);
}

#[test]
fn ctrl_z_pauses_all_of_a_solver_and_costs_it_no_time() {
    let script = format!("{FAIR}; ({SPIN}) & echo $! > new; mv new pid; wait");
    let sandbox = Sandbox::with_solver(&script, "stop: {time_limit: 1s}");
    let mut runner = sandbox.start_shell("exec env --default-signal=TSTP coverlab run e.yaml");
    runner.wait_until("the solver starts", |_| sandbox.path("pid").exists());
    suspend(&mut runner, Signal::TSTP, || {
        sleep(2.0);
        assert_eq!(state_of(&sandbox.read("pid")), "T");
    });
    runner.finish().exits(0);
    // All the work is that of a child that nobody has waited for.
    let (record, details) = &sandbox.detailed()[0];
    assert!(
        details.cpu_seconds >= Some(0.9) && record.seconds >= 3.0,
        "{} {details:?}",
        record.seconds
    );
}

#[test]
fn a_solver_that_worked_past_its_limit_unwatched_starts_again() {
    let first = format!("echo $$ > new; mv new pid; {SPIN}; {GOOD}");
    let sandbox = Sandbox::with_solver(
        &format!("if [ -e pid ]; then {FAIR}; else {first}; fi"),
        "stop: {time_limit: 1s}",
    );
    let mut runner = sandbox.start("run e.yaml");
    runner.wait_until("the solver starts", |_| sandbox.path("pid").exists());
    suspend(&mut runner, Signal::STOP, || {
        sandbox.shell("until [ $(ps -o cputimes= -p $(cat pid)) -ge 2 ]; do sleep 0.1; done; touch enough").exits(0);
    });
    runner.finish().exits(0);
    assert_eq!(sandbox.detailed()[0].0.objective, 537.0);
}

#[test]
fn timed_solvers_never_outnumber_the_cores() {
    let script = format!(
        "mkdir -p live; touch live/$$; sleep 0.2; ls live | wc -l >> counts; rm live/$$; {FAIR}"
    );
    let cores = std::thread::available_parallelism().unwrap().get();
    let sandbox = Sandbox::with_solver(
        &script,
        &format!("stop: {{time_limit: 1h}}\nseeds: {}", 2 * cores),
    );
    sandbox.ok("run e.yaml --jobs 4096");
    assert!(
        sandbox
            .read("counts")
            .lines()
            .all(|count| count.trim().parse::<usize>().unwrap() <= cores)
    );
}

#[test]
fn the_closing_count_is_kept_and_a_late_solution_is_not() {
    // Sleep that the runner misses is not counted, so the margins are wide on both sides.
    let script = format!(
        r#"sleep 0.5; {FAIR}; sleep 1.9; {GOOD}; echo '{{"evaluations": 5000, "restarts": 3}}'"#
    );
    let sandbox = Sandbox::with_solver(&script, "stop: {time_limit: 2s}");
    sandbox.ok("run e.yaml");
    let (record, details) = &sandbox.detailed()[0];
    assert_eq!(
        (record.evaluations, details.numbers["restarts"]),
        (5000, 3.0)
    );
    assert!(
        record.trace.iter().all(|point| point.seconds <= 2.0) && record.trace[0].objective == 537.0
    );
}

#[test]
fn a_solver_that_never_ends_is_ended_at_its_limit_and_keeps_its_best() {
    let sandbox = Sandbox::with_solver(&format!("{FAIR}; sleep 9999"), "stop: {time_limit: 500ms}");
    sandbox.ok("run e.yaml");
    let (record, details) = &sandbox.detailed()[0];
    assert_eq!(
        (record.objective, &*record.stop_reason.to_string()),
        (537.0, "time-limit")
    );
    assert!(
        details
            .own_seconds
            .is_some_and(|own| (0.5..2.0).contains(&own)),
        "{details:?}"
    );
}

#[test]
fn a_solver_whose_first_solution_is_late_is_told_when_it_came() {
    let sandbox = Sandbox::with_solver(&format!("sleep 1; {FAIR}"), "stop: {time_limit: 50ms}");
    sandbox
        .run("run e.yaml")
        .exits(1)
        .warns("its first solution came after ")
        .warns("limit of 0.05 s includes its start-up");
    assert!(sandbox.records(STORE).is_empty());
}

#[test]
fn a_solver_that_gives_up_with_its_time_unused_gets_a_warning_at_once() {
    // It is held, as a busy machine would hold it, until its limit has passed on the wall.
    let script = format!(
        "{FAIR}; setsid sh -c \"sleep 1.2; kill -CONT $$\" > /dev/null 2>&1 & kill -STOP $$"
    );
    let sandbox = Sandbox::with_solver(&script, "stop: {time_limit: 1s}");
    sandbox
        .ok("run e.yaml")
        .warns("mine has 1 stored result for which the solver got less than 80% of its time limit");
}

#[test]
fn a_solver_that_says_when_it_is_ready_is_timed_from_then() {
    let script = format!(r#"echo '{{"ready": false}}'; sleep 3; echo '{{"ready": true}}'; {FAIR}"#);
    let sandbox = Sandbox::with_solver(&script, "stop: {time_limit: 500ms}");
    sandbox.ok("run e.yaml");
    let (record, details) = &sandbox.detailed()[0];
    assert!(record.trace[0].seconds <= 0.5 && record.objective == 537.0);
    assert!(details.numbers["start_up_seconds"] > 0.5, "{details:?}");
}

#[test]
fn a_solver_cannot_start_its_clock_again() {
    let ready = r#"echo '{"ready": true}'"#;
    for first in [ready, FAIR] {
        Sandbox::with_solver(&format!("{first}; {ready}; {GOOD}"), "")
            .run("run e.yaml")
            .exits(1)
            .warns("line 2 of the solver's output: `ready` may be sent only once");
    }
}
