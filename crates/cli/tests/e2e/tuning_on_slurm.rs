//! How a tuning treats Slurm's controller, shown on mocks of Slurm's commands.

use rustix::process::Signal;

use crate::sandbox::Sandbox;

/// `MODE=held` leaves the tasks in the queue. Otherwise they run at once, and the second call times
/// out: with `lost` before it takes the array, and with `taken` after.
const SBATCH: &str = r#"#!/bin/sh
echo "sbatch $*" >> "$MOCK/calls"
time_out() {
  [ "$MODE" = "$1" ] && [ "$(grep -c ^sbatch "$MOCK/calls")" = 2 ] || return 0
  echo "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation" >&2
  exit 1
}
time_out lost
for word; do case $word in --job-name=*) name=${word#*=} ;; --array=*) last=${word##*-} ;; esac; done
for task in $(seq 0 "$last"); do
  if [ "$MODE" = held ]; then echo "$task 7 $name JobHeldUser" >> "$MOCK/queue"
  else SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID=$task sh array.sh > /dev/null 2>&1; fi
done
time_out taken
echo 7
"#;
const SQUEUE: &str = "#!/bin/sh\necho \"squeue $*\" >> \"$MOCK/calls\"; cat \"$MOCK/queue\"";
const TUNING: &str = "\
instances: [{file: points.csv, facilities: 2..3, radius: 900, capacity: 1500}]
tune: {algorithm: abc-regional, space: {colony: {int: [4, 30]}}, budget: 40}
stop: {max_evaluations: 50}";

/// A sandbox with the mocks, and the script that tunes on them.
fn mocked(mode: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    for (name, content) in [
        ("sbatch.txt", SBATCH),
        ("squeue.txt", SQUEUE),
        ("scontrol.txt", "#!/bin/sh\necho MaxArraySize = 1001"),
        ("queue", ""),
        ("t.yaml", TUNING),
    ] {
        sandbox.write(name, content);
    }
    let script = format!(
        "mkdir bin; for it in sbatch squeue scontrol; do cp $it.txt bin/$it; done; chmod +x bin/*
        export MODE={mode} MOCK=$PWD PATH=$PWD/bin:$PATH
        exec coverlab tune t.yaml --backend slurm --json"
    );
    (sandbox, script)
}

fn calls(sandbox: &Sandbox, command: &str) -> Vec<String> {
    let all = sandbox.read("calls");
    all.lines()
        .filter(|line| line.starts_with(command))
        .map(String::from)
        .collect()
}

#[test]
fn a_held_task_is_asked_for_by_name_and_its_reason_is_given() {
    let (sandbox, script) = mocked("held");
    let mut tune = sandbox.start_shell(&script);
    tune.wait_until("it gives the reason", |it| {
        it.log("stderr").contains("JobHeldUser")
    });
    tune.signal(Signal::TERM);
    tune.finish().warns("`scontrol release 7`");
    let listings = calls(&sandbox, "squeue");
    assert!(
        listings.len() <= 2 && listings[0].contains(" --name=coverlab-"),
        "{listings:?}"
    );
}

#[test]
fn after_a_timeout_an_array_is_submitted_again_only_if_slurm_has_not_taken_it() {
    let [calm, lost, taken] = ["calm", "lost", "taken"].map(|mode| {
        let (sandbox, script) = mocked(mode);
        let best = sandbox.shell(&script).exits(0).json()["best"].take();
        (best, calls(&sandbox, "sbatch").len())
    });
    assert_eq!((&lost.0, lost.1), (&calm.0, calm.1 + 1));
    assert_eq!(taken, calm);
}
