//! A store on a disk that is shared, loses power, or has something odd in it.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
use crate::sandbox::Output;
use crate::sandbox::{STORE, Sandbox};

/// Runs `grid.yaml` on one thread over `mock_disk.c`, which writes the file `log`.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn try_on_mock_disk(sandbox: &Sandbox, variables: &str, filters: &str) -> Output {
    sandbox.write("mock.c", include_str!("mock_disk.c"));
    let run = format!(
        "{variables} DISK_LOG=$PWD/log LD_PRELOAD=$PWD/mock.so coverlab run grid.yaml -j1 {filters}"
    );
    sandbox.shell(&format!("cc -shared -fPIC mock.c -o mock.so; {run}"))
}

/// The log of a run on the mock disk in which every job must succeed.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn run_on_mock_disk(variables: &str, filters: &str) -> String {
    let sandbox = Sandbox::new();
    try_on_mock_disk(&sandbox, variables, filters)
        .exits(0)
        .prints("0 failed, 0 pending");
    sandbox.read("log")
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_store_works_on_a_file_system_that_refuses_a_full_sync_or_every_sync() {
    use libc::{EINVAL, ENOSYS, ENOTSUP};
    for variables in [
        format!("DISK_FDATASYNC={ENOTSUP}"),
        format!("DISK_FDATASYNC={ENOTSUP} DISK_FSYNC={ENOTSUP}"),
        format!("DISK_FDATASYNC={EINVAL} DISK_FSYNC={ENOSYS}"),
    ] {
        let sandbox = Sandbox::new();
        try_on_mock_disk(&sandbox, &variables, "")
            .exits(0)
            .prints("12 ran, 0 failed");
        sandbox.ok("run grid.yaml").prints("12 cached, 0 ran");
    }
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_sync_that_fails_stops_the_run_also_after_a_refused_full_sync() {
    use libc::{EIO, ENOTSUP};
    for variables in [
        format!("DISK_FDATASYNC={EIO}"),
        format!("DISK_FDATASYNC={ENOTSUP} DISK_FSYNC={EIO}"),
    ] {
        let sandbox = Sandbox::new();
        try_on_mock_disk(&sandbox, &variables, "")
            .exits(1)
            .warns("Input/output error");
    }
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_claim_that_goes_stale_is_taken_again() {
    assert!(run_on_mock_disk("DISK_STALE=1", "").contains("stale "));
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_results_folder_is_synced_before_its_checkpoint_goes() {
    let log = run_on_mock_disk(
        "",
        "--only seed=1 --only algorithm=abc --only 'instance=*3)'",
    );
    let line = |event: &str, path: &str| {
        log.lines()
            .position(|it| it.starts_with(event) && it.contains(path))
            .expect(&log)
    };
    assert!(
        line("sync", "/results/") < line("remove", "/checkpoints/"),
        "{log}"
    );
}

#[test]
fn a_task_waits_for_a_file_that_shows_late() {
    let sandbox = Sandbox::with_solver("", "");
    sandbox.edit(
        "e.yaml",
        "{label: mine, command: [sh, solver.sh]}",
        "{name: abc, stop: {time_limit: 1h}, timeout: 1us}",
    );
    // The kept input of a failed search is a task file.
    sandbox.run("run e.yaml").exits(1);
    let late = "mv .coverlab/instances hidden; (sleep 0.5; cp .coverlab/inputs/* new; mv new \
                task; sleep 0.5; mv hidden .coverlab/instances) &";
    sandbox
        .shell(&format!(
            "{late} SLURM_ARRAY_TASK_ID=0 coverlab worker task"
        ))
        .exits(1)
        .warns("passed its timeout");
}

#[test]
fn a_folder_in_place_of_a_result_gives_a_warning_and_its_job_is_missing() {
    let sandbox = Sandbox::new();
    sandbox.ok("run grid.yaml");
    let (results, file) = (
        sandbox.results(STORE),
        sandbox.files(".coverlab/results").remove(0),
    );
    for _ in 0..2 {
        std::fs::remove_file(&file).unwrap();
        std::fs::create_dir_all(file.join("inside")).unwrap();
        assert_eq!(
            sandbox
                .ok("status grid.yaml --json")
                .warns("1 result damaged")
                .json()["pending"],
            1
        );
        sandbox
            .ok("report grid.yaml --out r")
            .warns("1 damaged or unreadable result")
            .warns("11 of 12 jobs");
        sandbox
            .ok("run grid.yaml")
            .prints("11 cached, 1 ran")
            .warns("cannot be read");
        assert_eq!(sandbox.results(STORE), results);
    }
}
