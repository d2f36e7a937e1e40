//! The Slurm back end. The ignored tests need the cluster that `.ci/slurm` starts.

use std::time::Duration;

use crate::outside_checkpoints::WALK;
use crate::sandbox::{CITY, FAIR, STORE, Sandbox, wait_until};

/// Submits an experiment, and gives the number of jobs submitted with the ids of their arrays.
fn submit(sandbox: &Sandbox, arguments: &str) -> (u64, Vec<String>) {
    submit_after(sandbox, "", arguments)
}

/// The same, after a line of the shell.
fn submit_after(sandbox: &Sandbox, line: &str, arguments: &str) -> (u64, Vec<String>) {
    let counts = sandbox
        .shell(&format!(
            "{line}\ncoverlab run --backend slurm --json {arguments}"
        ))
        .exits(0)
        .json();
    (
        counts["submitted"].as_u64().unwrap(),
        serde_json::from_value(counts["arrays"].clone()).unwrap(),
    )
}

fn wait_for(sandbox: &Sandbox, arrays: &[String]) {
    wait_until("the arrays end", || {
        std::thread::sleep(Duration::from_millis(500));
        let queue = sandbox
            .shell("squeue --noheader --format=%F")
            .exits(0)
            .stdout;
        !queue.lines().any(|id| arrays.iter().any(|own| own == id))
    });
}

fn warnings_logged(sandbox: &Sandbox) -> usize {
    let logs = sandbox
        .files(".coverlab/slurm")
        .into_iter()
        .filter(|file| file.extension() == Some("log".as_ref()));
    logs.map(|log| {
        std::fs::read_to_string(log)
            .unwrap()
            .matches("Slurm has warned that this task is near its time limit")
            .count()
    })
    .sum()
}

#[test]
fn a_dry_run_prints_the_script_and_writes_nothing() {
    let sandbox = Sandbox::new();
    let flags = "--partition long --account lab --time 90 --memory 2G --throttle 3 --jobs 2 \
                 --jobs-per-task 4";
    let script = sandbox
        .ok(&format!("run grid.yaml --backend slurm --dry-run {flags}"))
        .warns("as 3 tasks")
        .stdout;
    for directive in [
        "array=0-2%3",
        "partition=long",
        "account=lab",
        "time=1:30:00",
        "mem=2G",
        "cpus-per-task=2",
    ] {
        assert!(
            script.contains(&format!("#SBATCH --{directive}\n")),
            "{script}"
        );
    }
    assert!(!sandbox.path(STORE).exists());
    sandbox
        .run("run grid.yaml --partition long")
        .exits(2)
        .warns("need --backend slurm");
    sandbox
        .run("run grid.yaml --backend slurm --dry-run --account a;b")
        .exits(2)
        .warns("not the name of a Slurm");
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
    // The long jobs are the first task and the last. That one is alone in its array, because
    // scancel repeats a signal for as long as any task of the array is pending.
    let long = |seed| {
        format!(
            "{{name: abc, label: long {seed}, seeds: [{seed}], stop: {{max_evaluations: 1e6}}}}"
        )
    };
    let short = "{name: abc-regional, params: {colony: 2..10}, stop: {max_evaluations: 1}}";
    sandbox.write(
        "cluster.yaml",
        format!(
            "instances: [{CITY}]\nalgorithms: [{}, {short}, {}]",
            long(1),
            long(2)
        ),
    );
    sandbox.ok("run cluster.yaml --store local");
    let local = sandbox.results("local");

    let arguments =
        "cluster.yaml --jobs-per-task 1 --checkpoint-every 100ms --partition main --memory 500M";
    let (submitted, arrays) = submit(&sandbox, arguments);
    assert_eq!((submitted, arrays.len()), (11, 3));
    assert_eq!(submit(&sandbox, arguments).0, 0);
    for (seed, signal, array) in [
        (1, "", &arrays[0]),
        (2, "--batch --signal=USR1", &arrays[2]),
    ] {
        let key = local
            .iter()
            .find(|(_, record)| record.job.algorithm == "abc" && record.job.seed == seed)
            .unwrap()
            .0;
        wait_until("a long job saves", || {
            sandbox.path(&format!("{STORE}/checkpoints/{key}")).exists()
        });
        sandbox
            .shell(&format!("scancel {signal} {array}_0"))
            .exits(0);
    }
    wait_for(&sandbox, &arrays);
    assert_eq!(
        (warnings_logged(&sandbox), sandbox.results(STORE).len()),
        (1, 10)
    );

    let (submitted, arrays) = submit(&sandbox, arguments);
    assert_eq!(submitted, 1);
    wait_for(&sandbox, &arrays);
    assert_eq!(sandbox.results(STORE), local);
    assert_eq!(
        sandbox.ok("gc").stdout.matches("ended Slurm array").count(),
        4
    );
}

#[test]
#[ignore = "needs a Slurm cluster"]
fn slurm_itself_warns_a_task_of_its_time_limit_and_the_task_is_requeued() {
    let sandbox = Sandbox::new();
    let asleep_at_first =
        r#"[ -e woken ] || { touch woken; sleep 9999; }; echo '{"facilities": ["1"]}'"#;
    sandbox.write("solver.sh", asleep_at_first);
    let instances = "{file: points.csv, facilities: 1, radius: 500}";
    sandbox.write(
        "late.yaml",
        format!("instances: {instances}\nalgorithms: [greedy, {{command: [sh, solver.sh]}}]"),
    );
    wait_for(
        &sandbox,
        &submit(
            &sandbox,
            "late.yaml --time 1 --jobs-per-task 2 --memory 500M",
        )
        .1,
    );
    assert_eq!(
        (warnings_logged(&sandbox), sandbox.results(STORE).len()),
        (1, 2)
    );
}

#[test]
#[ignore = "needs a Slurm cluster"]
fn a_task_that_can_never_finish_is_not_requeued() {
    let sandbox = Sandbox::new();
    let (instances, solver) = (
        "{file: points.csv, facilities: 1, radius: 500}",
        "[sh, -c, 'touch started; sleep 9999']",
    );
    sandbox.write(
        "stuck.yaml",
        format!("instances: {instances}\nalgorithms: {{command: {solver}}}"),
    );
    let arrays = submit(&sandbox, "stuck.yaml --memory 500M").1;
    wait_until("the solver starts", || sandbox.path("started").exists());
    sandbox
        .shell(&format!("scancel --batch --signal=USR1 {}_0", arrays[0]))
        .exits(0);
    wait_for(&sandbox, &arrays);
    sandbox.ok("status stuck.yaml").prints("raise --time");
}

#[test]
fn further_options_and_lines_reach_the_script() {
    let sandbox = Sandbox::new();
    let dry_run = |flags: &str| {
        sandbox.shell(&format!(
            "coverlab run grid.yaml --backend slurm --dry-run {flags}"
        ))
    };
    let flags = "--sbatch --qos=long --sbatch '-C a b' --setup 'module load python' --max-array 4 \
                 --jobs-per-task 2 --time 0";
    let script = dry_run(flags)
        .exits(0)
        .warns("6 tasks in 2 arrays")
        .prints("#SBATCH --time=UNLIMITED\n");
    script
        .prints("#SBATCH --qos=long\n#SBATCH -C \"a b\"\n")
        .prints("\nmodule load python\n");
    dry_run("--sbatch=--array=1-2")
        .exits(2)
        .warns("coverlab sets itself");
    dry_run("--sbatch long")
        .exits(2)
        .warns("not an option of sbatch");
}

#[test]
#[ignore = "needs a Slurm cluster"]
fn flags_win_over_sbatch_variables_and_a_second_throttled_array_waits_for_the_first() {
    let sandbox = Sandbox::new();
    let variables = "export SBATCH_ACCOUNT=other SBATCH_PARTITION=absent SBATCH_TIMELIMIT=5 \
                     SBATCH_MEM_PER_NODE=9 SBATCH_NO_REQUEUE=1 SBATCH_ARRAY_INX=3 SBATCH_WAIT=1";
    let flags = "--account mine --partition main --time UNLIMITED --memory 500M --throttle 1 \
                 --sbatch --hold --sbatch '--comment a #b'";
    let first = submit_after(
        &sandbox,
        variables,
        &format!("grid.yaml --only seed=1 {flags}"),
    )
    .1
    .remove(0);
    let second = submit_after(&sandbox, variables, &format!("grid.yaml {flags}"))
        .1
        .remove(0);
    let shown = sandbox
        .shell(&format!(
            "scontrol show job {second}; scancel {second} {first}"
        ))
        .exits(0)
        .stdout;
    let dependency = format!("Dependency=afterany:{first}");
    for field in [
        "Account=mine",
        "Partition=main",
        "TimeLimit=UNLIMITED",
        "MinMemoryNode=500M",
        "Requeue=1",
        "ArrayTaskId=0",
        "Comment=a #b",
        &dependency,
    ] {
        assert!(shown.contains(field), "no {field} in {shown}");
    }
}

#[test]
#[ignore = "needs a Slurm cluster"]
fn a_store_with_patterns_in_its_path_gets_its_results_and_logs_after_the_setup() {
    for store in ["a%jb", r"a\b %j"] {
        let sandbox = Sandbox::with_solver(&format!("[ $LOADED = yes ] && {FAIR}"), "");
        let flags = format!(
            "e.yaml --store '{store}' --memory 500M --setup 'export LOADED=yes' --setup 'cd /'"
        );
        wait_for(&sandbox, &submit(&sandbox, &flags).1);
        assert_eq!(sandbox.results(store).len(), 1);
        let log = sandbox
            .files(store)
            .into_iter()
            .find(|file| file.ends_with("task-0.log"))
            .unwrap();
        assert!(std::fs::read_to_string(log).unwrap().contains(r#""ran":1"#));
    }
}

#[test]
#[ignore = "needs a Slurm cluster"]
fn an_old_checkpoint_is_no_reason_to_requeue() {
    let sandbox = Sandbox::with_city();
    let algorithms =
        "[{command: [sh, -c, 'touch started; sleep 9999']}, {name: abc, stop: {time_limit: 1h}}]";
    sandbox.write(
        "e.yaml",
        format!("instances: [{CITY}]\nalgorithms: {algorithms}"),
    );
    let mut local = sandbox.start("run e.yaml --only algorithm=abc --checkpoint-every 1ms");
    local.wait_until("it saves", |_| {
        !sandbox.files(".coverlab/checkpoints").is_empty()
    });
    drop(local);
    let arrays = submit(&sandbox, "e.yaml --memory 500M --jobs-per-task 2").1;
    wait_until("the solver starts", || sandbox.path("started").exists());
    sandbox
        .shell(&format!("scancel --batch --signal=USR1 {}_0", arrays[0]))
        .exits(0);
    wait_for(&sandbox, &arrays);
    sandbox
        .ok("status e.yaml")
        .prints("failed: command")
        .prints("raise --time");
}

#[test]
#[ignore = "needs a Slurm cluster"]
fn fail_fast_cancels_the_array() {
    let sandbox = Sandbox::with_solver("exit 1", "seeds: 4");
    wait_for(
        &sandbox,
        &submit(
            &sandbox,
            "e.yaml --memory 500M --jobs-per-task 1 --throttle 1 --fail-fast",
        )
        .1,
    );
    assert_eq!(sandbox.json("status e.yaml")["failed"], 1);
}

/// A second cluster needs Slurm's accounting database, so two wrappers make the real one answer as
/// a remote one does.
#[test]
#[ignore = "needs a Slurm cluster"]
fn an_array_on_another_cluster_is_not_submitted_twice() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "sbatch.txt",
        "#!/bin/sh\necho \"$(PATH=$REAL sbatch \"$@\");far\"",
    );
    sandbox.write(
        "squeue.txt",
        "#!/bin/sh\n[ $1 = --clusters=far ] || exit 0\nshift; echo 'CLUSTER: far'; PATH=$REAL \
         squeue \"$@\"",
    );
    sandbox
        .shell("mkdir bin; cp sbatch.txt bin/sbatch; cp squeue.txt bin/squeue; chmod +x bin/*")
        .exits(0);
    let remote = || {
        submit_after(
            &sandbox,
            "export REAL=$PATH PATH=$PWD/bin:$PATH",
            "grid.yaml --memory 500M --sbatch --hold",
        )
    };
    let (first, again) = (remote(), remote());
    sandbox.shell(&format!("scancel {}", first.1[0])).exits(0);
    assert_eq!((first.0, again.0), (12, 0));
}

#[test]
#[ignore = "needs the configuration of a Slurm cluster, and root to start a second controller"]
fn at_a_submit_limit_what_fits_is_submitted_and_the_next_call_goes_on() {
    let sandbox = Sandbox::new();
    let own = r#"sed -E "s/=1681/=1682/; s,^(StateSaveLocation|Slurmctld...File)=.*/,\1=$PWD/,; s/MaxArraySize=5/MaxArraySize=99\nMaxJobCount=10\nMinJobAge=2/" $SLURM_CONF > own.conf; mkdir state"#;
    sandbox.shell(own).exits(0);
    let conf = "export SLURM_CONF=$PWD/own.conf";
    let _controller = sandbox.start_shell(&format!("{conf}; exec slurmctld -D"));
    wait_until("the controller answers", || {
        sandbox
            .shell(&format!("{conf}; scontrol ping | grep UP"))
            .code
            == Some(0)
    });

    let run = || {
        sandbox
            .shell(&format!(
                "{conf}; coverlab run grid.yaml --backend slurm --jobs-per-task 1 --json"
            ))
            .exits(0)
    };
    let counts = run().warns("submit limit left").json();
    let [submitted, refused] = ["submitted", "refused"].map(|key| counts[key].as_u64().unwrap());
    assert!(
        (8..=10).contains(&submitted) && submitted + refused == 12,
        "{counts}"
    );
    assert_eq!(
        [&run().json()["queued"], &run().json()["submitted"]],
        [submitted, 0]
    );

    sandbox.ok("run grid.yaml --only seed=1..2");
    sandbox
        .shell(&format!("{conf}; scancel --partition main"))
        .exits(0);
    wait_until("the rest is taken", || {
        std::thread::sleep(Duration::from_secs(1));
        run().json()["refused"] == 0
    });
}

#[test]
#[ignore = "needs a Slurm cluster, and Python with NumPy"]
fn the_example_of_a_custom_problem_equals_its_local_run() {
    let sandbox = Sandbox::new();
    let run = "coverlab run own-problem/experiment.yaml --only seed=1 --json";
    sandbox
        .shell_with_package(&format!("{run} --store local"))
        .exits(0);
    let on_slurm = format!("{run} --backend slurm --jobs-per-task 6 --memory 500M");
    let arrays = sandbox.shell_with_package(&on_slurm).exits(0).json()["arrays"].take();
    wait_for(
        &sandbox,
        &serde_json::from_value::<Vec<String>>(arrays).unwrap(),
    );
    assert_eq!(sandbox.results(STORE), sandbox.results("local"));
}

#[test]
#[ignore = "needs a Slurm cluster"]
fn an_outside_solver_with_checkpoints_is_requeued_and_resumes() {
    let sandbox = Sandbox::with_solver(WALK, "");
    sandbox.ok("run e.yaml --store local");
    sandbox.write("slow", "");
    let arrays = submit(&sandbox, "e.yaml --memory 500M").1;
    wait_until("the solver saves", || {
        !sandbox.files(".coverlab/checkpoints").is_empty()
    });
    sandbox
        .shell(&format!("scancel --batch --signal=USR1 {}_0", arrays[0]))
        .exits(0);
    wait_until("the task is warned", || warnings_logged(&sandbox) == 1);
    std::fs::remove_file(sandbox.path("slow")).unwrap();
    wait_for(&sandbox, &arrays);
    assert_eq!(sandbox.results(STORE), sandbox.results("local"));
    assert_ne!(sandbox.read("starts").lines().nth(2).unwrap(), "0");
}

#[test]
#[ignore = "needs a Slurm cluster"]
fn a_tuning_gives_slurm_s_own_reason_for_a_held_task() {
    let sandbox = Sandbox::new();
    let tuning = "tune: {algorithm: abc, space: {colony: {int: [4, 30]}}, budget: 40}";
    sandbox.edit("grid.yaml", "seeds: 3", tuning);
    let mut tune = sandbox.start("tune grid.yaml --backend slurm --memory 500M --sbatch=--hold");
    tune.wait_until("it gives the reason", |it| {
        it.log("stderr").contains("scontrol release")
    });
    let log = tune.log("stderr");
    let array = log
        .split("`scontrol release ")
        .nth(1)
        .unwrap()
        .split('`')
        .next();
    sandbox
        .shell(&format!("scancel {}", array.unwrap()))
        .exits(0);
    assert!(log.contains("for the reason: JobHeldUser"), "{log}");
}
