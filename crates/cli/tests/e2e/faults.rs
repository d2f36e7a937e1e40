//! Damaged files, full disks, rival runners and failed jobs.

use std::fs;
use std::process::Command;

use crate::sandbox::{CITY, STORE, Sandbox};

#[test]
fn a_truncated_or_flipped_result_is_set_aside_and_run_again() {
    let sandbox = Sandbox::new();
    sandbox.ok("run grid.yaml");
    let (sound, files) = (sandbox.results(STORE), sandbox.files(".coverlab/results"));
    let damages: [fn(&mut Vec<u8>); 3] = [
        Vec::clear,
        |bytes| bytes.truncate(200),
        |bytes| bytes[200] ^= 1,
    ];
    for (file, damage) in files.iter().zip(damages) {
        let mut bytes = fs::read(file).unwrap();
        damage(&mut bytes);
        fs::write(file, bytes).unwrap();
    }
    fs::copy(&files[4], &files[3]).unwrap();
    assert_eq!(
        sandbox
            .ok("status grid.yaml --json")
            .warns("4 results damaged")
            .json()["pending"],
        4
    );
    sandbox.ok("report grid.yaml --out report");
    assert_eq!(sandbox.read("report/runs.csv").lines().count(), 1 + 8);
    sandbox
        .ok("run grid.yaml")
        .prints("8 cached, 4 ran")
        .warns("checksum does not match")
        .warns("belongs to another job");
    assert_eq!(sandbox.results(STORE), sound);
    assert_eq!(sandbox.files(".coverlab/damaged").len(), 4);
}

#[test]
fn a_write_that_fails_half_way_is_a_clear_error_and_loses_nothing() {
    let sandbox = Sandbox::new();
    sandbox.ok("run grid.yaml");
    let finished = sandbox.results(STORE);
    sandbox.edit("grid.yaml", "seeds: 3", "seeds: 4");
    // No file may pass 512 bytes, which holds the message but no result.
    sandbox
        .shell("ulimit -f 1; coverlab run grid.yaml")
        .exits(1)
        .warns("cannot write")
        .warns("free some space");
    assert_eq!(sandbox.results(STORE), finished);
    assert!(sandbox.files(".coverlab/tmp").is_empty());
    assert_eq!(sandbox.cached_and_ran("grid.yaml"), [12, 4]);
}

/// A small file system in place of the store.
struct Disk<'a>(&'a Sandbox);

impl Disk<'_> {
    fn mount(&self, options: &str) {
        self.0
            .shell(&format!(
                "mkdir -p {STORE}; mount -t tmpfs -o {options} tmpfs {STORE}"
            ))
            .exits(0);
    }
}

impl Drop for Disk<'_> {
    fn drop(&mut self) {
        let _ = Command::new("umount").arg(self.0.path(STORE)).status();
    }
}

#[test]
#[ignore = "needs root, to mount a file system"]
fn a_full_disk_is_a_clear_error_and_loses_nothing() {
    let sandbox = Sandbox::new();
    let disk = Disk(&sandbox);
    disk.mount("size=32k");
    sandbox
        .run("run grid.yaml")
        .exits(1)
        .warns("No space left on device")
        .warns("Finished results are safe");
    let kept = sandbox.results(STORE).len() as u64;
    disk.mount("remount,size=1m");
    assert_eq!(sandbox.cached_and_ran("grid.yaml"), [kept, 12 - kept]);
    sandbox.ok("run grid.yaml --store calm");
    assert_eq!(sandbox.results(STORE), sandbox.results("calm"));
}

#[test]
#[ignore = "needs root, to mount a file system"]
fn a_read_only_store_can_be_read_and_refuses_new_jobs_clearly() {
    let sandbox = Sandbox::new();
    let disk = Disk(&sandbox);
    disk.mount("size=1m");
    sandbox.ok("run grid.yaml");
    disk.mount("remount,ro");
    assert_eq!(sandbox.cached_and_ran("grid.yaml"), [12, 0]);
    sandbox.ok("report grid.yaml --out report");
    sandbox.ok("check --replay 1");
    sandbox.edit("grid.yaml", "seeds: 3", "seeds: 4");
    sandbox
        .run("run grid.yaml")
        .exits(1)
        .warns("Read-only file system")
        .warns("choose another with --store");
    assert_eq!(sandbox.json("status grid.yaml")["cached"], 12);
}

#[test]
fn two_runners_share_the_work_and_do_no_job_twice() {
    let sandbox = Sandbox::new();
    // The two jobs of `meet.sh` end only once both have started, so each runner must take one.
    let meet = r#"touch "here-$$"; until [ "$(ls here-* | wc -l)" -ge 2 ]; do sleep 0.01; done; echo '{"facilities": ["1", "2", "3"], "assignment": {}}'"#;
    sandbox.write("meet.sh", meet);
    sandbox.edit("grid.yaml", "[3, 4]", "3");
    sandbox.edit(
        "grid.yaml",
        "[abc,",
        "[{command: [sh, meet.sh], seeds: 2}, abc,",
    );
    sandbox.edit("grid.yaml", "seeds: 3", "seeds: 40");
    let runners = [(); 2].map(|()| sandbox.start("run grid.yaml --jobs 1 --json"));
    let ran = runners.map(|runner| {
        let counts = runner.finish().exits(0).json();
        assert_eq!(
            counts["ran"].as_u64().unwrap() + counts["cached"].as_u64().unwrap(),
            82
        );
        counts["ran"].as_u64().unwrap()
    });
    assert!(ran[0] + ran[1] == 82 && !ran.contains(&0), "{ran:?}");
    sandbox.ok("run grid.yaml --store calm");
    assert_eq!(sandbox.results(STORE), sandbox.results("calm"));
}

#[test]
fn a_job_past_its_timeout_fails_alone_and_is_shown_and_tried_again() {
    let sandbox = Sandbox::with_city();
    let slow = "{name: abc, label: slow, seeds: 1, stop: {max_evaluations: 20000}, timeout: 1us}";
    let rest = "seeds: 3\nstop: {max_evaluations: 100}";
    sandbox.write(
        "slow.yaml",
        format!("instances: [{CITY}]\nalgorithms: [{slow}, abc-regional]\n{rest}"),
    );
    let cause = "seed 1: the job passed its timeout";
    sandbox
        .run("run slow.yaml")
        .exits(1)
        .prints("3 ran, 1 failed")
        .warns(cause);
    let status = sandbox
        .ok("status slow.yaml")
        .prints("failed: slow")
        .prints(cause);
    assert_eq!(sandbox.json("status slow.yaml")["failed"], 1, "{status:?}");
    sandbox.edit("slow.yaml", "1us", "1h");
    assert_eq!(sandbox.cached_and_ran("slow.yaml"), [3, 1]);
    assert!(sandbox.files(".coverlab/failures").is_empty());
}

#[test]
fn a_report_of_an_unfinished_experiment_marks_its_incomplete_cells() {
    let sandbox = Sandbox::new();
    sandbox.ok("run grid.yaml");
    let marks = || {
        let output = sandbox.ok("report grid.yaml --out report");
        (
            sandbox
                .read("report/tables/summary.md")
                .matches("\\*")
                .count(),
            output.stderr,
        )
    };
    assert_eq!(marks(), (0, String::new()));
    sandbox.edit("grid.yaml", "seeds: 3", "seeds: 5");
    let (marked, warning) = marks();
    assert!(
        marked >= 2 && warning.contains("12 of 20 jobs"),
        "{marked} marks; {warning}"
    );
}
