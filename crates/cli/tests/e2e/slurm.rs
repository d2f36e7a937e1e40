//! The Slurm back end. The ignored tests need the cluster that `.ci/slurm` starts.

use std::time::Duration;

use crate::sandbox::{CITY, STORE, Sandbox, wait_until};

/// Submits an experiment, and gives the number of jobs submitted with the ids of their arrays.
fn submit(sandbox: &Sandbox, arguments: &str) -> (u64, Vec<String>) {
    let counts = sandbox.json(&format!("run --backend slurm {arguments}"));
    (counts["submitted"].as_u64().unwrap(), serde_json::from_value(counts["arrays"].clone()).unwrap())
}

fn wait_for(sandbox: &Sandbox, arrays: &[String]) {
    wait_until("the arrays end", || {
        std::thread::sleep(Duration::from_millis(500));
        let queue = sandbox.shell("squeue --noheader --format=%F").exits(0).stdout;
        !queue.lines().any(|id| arrays.iter().any(|own| own == id))
    });
}

fn warnings_logged(sandbox: &Sandbox) -> usize {
    let logs = sandbox.files(".coverlab/slurm").into_iter().filter(|file| file.extension() == Some("log".as_ref()));
    logs.map(|log| std::fs::read_to_string(log).unwrap().matches("Warned of the time limit").count()).sum()
}

#[test]
fn a_dry_run_prints_the_script_and_writes_nothing() {
    let sandbox = Sandbox::new();
    let flags = "--partition long --account lab --time 90 --memory 2G --throttle 3 --jobs 2 --jobs-per-task 4";
    let script = sandbox.ok(&format!("run grid.yaml --backend slurm --dry-run {flags}")).warns("as 3 tasks").stdout;
    for directive in ["array=0-2%3", "partition=long", "account=lab", "time=1:30:00", "mem=2G", "cpus-per-task=2"] {
        assert!(script.contains(&format!("#SBATCH --{directive}\n")), "{script}");
    }
    assert!(!sandbox.path(STORE).exists());
    sandbox.run("run grid.yaml --partition long").exits(2).warns("need --backend slurm");
    sandbox.run("run grid.yaml --backend slurm --dry-run --account a;b").exits(2).warns("not the name of a Slurm");
}

#[test]
fn only_missing_jobs_are_submitted_and_short_ones_are_packed() {
    let sandbox = Sandbox::new();
    sandbox.ok("run grid.yaml");
    sandbox.edit("grid.yaml", "seeds: 3", "seeds: 10");
    let dry_run = sandbox.ok("run grid.yaml --backend slurm --dry-run");
    dry_run.warns("12 cached, 0 queued already, 28 to submit as 1 task in 1 array");
}

#[test]
#[ignore = "needs a Slurm cluster with MaxArraySize=5"]
fn several_arrays_with_a_task_warned_and_one_cancelled_equal_a_local_run() {
    let sandbox = Sandbox::with_city();
    // The long jobs are the first task and the last. That one is alone in its array, because scancel repeats a signal
    // for as long as any task of the array is pending.
    let long = |seed| format!("{{name: abc, label: long {seed}, seeds: [{seed}], stop: {{max_evaluations: 1e6}}}}");
    let short = "{name: abc-regional, params: {colony: 2..10}, stop: {max_evaluations: 1}}";
    sandbox.write("cluster.yaml", format!("instances: [{CITY}]\nalgorithms: [{}, {short}, {}]", long(1), long(2)));
    sandbox.ok("run cluster.yaml --store local");
    let local = sandbox.results("local");

    let arguments = "cluster.yaml --jobs-per-task 1 --checkpoint-every 100ms --partition main --memory 500M";
    let (submitted, arrays) = submit(&sandbox, arguments);
    assert_eq!((submitted, arrays.len()), (11, 3));
    assert_eq!(submit(&sandbox, arguments).0, 0);
    for (seed, signal, array) in [(1, "", &arrays[0]), (2, "--batch --signal=USR1", &arrays[2])] {
        let key = local.iter().find(|(_, record)| record.job.algorithm == "abc" && record.job.seed == seed).unwrap().0;
        wait_until("a long job saves", || sandbox.path(&format!("{STORE}/checkpoints/{key}")).exists());
        sandbox.shell(&format!("scancel {signal} {array}_0")).exits(0);
    }
    wait_for(&sandbox, &arrays);
    assert_eq!((warnings_logged(&sandbox), sandbox.results(STORE).len()), (1, 10));

    let (submitted, arrays) = submit(&sandbox, arguments);
    assert_eq!(submitted, 1);
    wait_for(&sandbox, &arrays);
    assert_eq!(sandbox.results(STORE), local);
    assert_eq!(sandbox.ok("gc").stdout.matches("ended Slurm array").count(), 4);
}

#[test]
#[ignore = "needs a Slurm cluster"]
fn slurm_itself_warns_a_task_of_its_time_limit_and_the_task_is_requeued() {
    let sandbox = Sandbox::new();
    let asleep_at_first = r#"[ -e woken ] || { touch woken; sleep 9999; }; echo '{"facilities": ["1"]}'"#;
    sandbox.write("solver.sh", asleep_at_first);
    let instances = "{file: points.csv, facilities: 1, radius: 500}";
    sandbox.write("late.yaml", format!("instances: {instances}\nalgorithms: [greedy, {{command: [sh, solver.sh]}}]"));
    wait_for(&sandbox, &submit(&sandbox, "late.yaml --time 1 --jobs-per-task 2 --memory 500M").1);
    assert_eq!((warnings_logged(&sandbox), sandbox.results(STORE).len()), (1, 2));
}

#[test]
#[ignore = "needs a Slurm cluster"]
fn a_task_that_can_never_finish_is_not_requeued() {
    let sandbox = Sandbox::new();
    let (instances, solver) =
        ("{file: points.csv, facilities: 1, radius: 500}", "[sh, -c, 'touch started; sleep 9999']");
    sandbox.write("stuck.yaml", format!("instances: {instances}\nalgorithms: {{command: {solver}}}"));
    let arrays = submit(&sandbox, "stuck.yaml --memory 500M").1;
    wait_until("the solver starts", || sandbox.path("started").exists());
    sandbox.shell(&format!("scancel --batch --signal=USR1 {}_0", arrays[0])).exits(0);
    wait_for(&sandbox, &arrays);
    sandbox.ok("status stuck.yaml").prints("raise --time");
}
