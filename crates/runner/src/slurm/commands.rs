//! Slurm's own commands. Each is called with a list of arguments, never through a shell.

use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::Error;

/// Slurm's default `MaxArraySize`.
pub(super) const USUAL_ARRAY_SIZE: usize = 1001;

/// The seconds to wait before each further try, after a busy controller has not answered.
pub(super) const RETRY_PAUSES: [Duration; 3] = [
    Duration::from_secs(2),
    Duration::from_secs(10),
    Duration::from_secs(30),
];
/// The most job names in one call of `squeue`, which keeps its argument short enough.
const NAMES_AT_A_TIME: usize = 2000;

fn cannot_run(name: &str, cause: &io::Error) -> Error {
    Error::Slurm(format!(
        "cannot run `{name}`: {cause}; is this a Slurm login node?"
    ))
}

fn call(command: &mut Command) -> Result<String, Error> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command
        .stdin(Stdio::null())
        .output()
        .map_err(|cause| cannot_run(&name, &cause))?;
    if output.status.success() {
        Ok(String::from_utf8_lossy(&output.stdout).into())
    } else {
        Err(Error::Slurm(format!(
            "`{name}` failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        )))
    }
}

/// Whether a complaint says that the controller has not answered, and so may or may not have acted.
fn is_timeout(complaint: &str) -> bool {
    let signs = ["timed out", "Zero Bytes were transmitted"];
    signs.iter().any(|sign| complaint.contains(sign))
}

/// Calls a command that changes nothing, and so can be repeated after a timeout.
fn ask(command: &mut Command) -> Result<String, Error> {
    for pause in RETRY_PAUSES {
        match call(command) {
            Err(error) if is_timeout(&error.to_string()) => std::thread::sleep(pause),
            answer => return answer,
        }
    }
    call(command)
}

/// The most tasks in an array whose indices start at 0.
pub(super) fn array_size() -> Result<usize, Error> {
    match read_array_size(&ask(Command::new("scontrol").args(["show", "config"]))?) {
        0 => Err(Error::Slurm(
            "this cluster has job arrays turned off (MaxArraySize is 0)".into(),
        )),
        size => Ok(size),
    }
}

fn read_array_size(config: &str) -> usize {
    let number_after = |key: &str| {
        let rest = config.split_once(key)?.1.trim_start_matches([' ', '=']);
        rest.split(|c: char| !c.is_ascii_digit())
            .next()?
            .parse()
            .ok()
    };
    number_after("MaxArraySize")
        .unwrap_or(USUAL_ARRAY_SIZE)
        .min(number_after("max_array_tasks").unwrap_or(usize::MAX))
}

/// A task that is waiting or running.
pub(super) struct LiveTask {
    /// The job name of its array.
    pub(super) name: String,
    pub(super) array: String,
    pub(super) index: usize,
    /// Why it waits, in Slurm's words.
    pub(super) reason: Option<String>,
}

/// The live tasks of the arrays with these names, whoever submitted them. `None` is the cluster of
/// this machine.
pub(super) fn live_tasks(cluster: Option<&str>, names: &[&str]) -> Result<Vec<LiveTask>, Error> {
    let mut tasks = Vec::new();
    for names in names.chunks(NAMES_AT_A_TIME) {
        tasks.extend(list_tasks(cluster, names)?);
    }
    Ok(tasks)
}

fn list_tasks(cluster: Option<&str>, names: &[&str]) -> Result<Vec<LiveTask>, Error> {
    let mut squeue = Command::new("squeue");
    // A user's own defaults could hide tasks.
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SQUEUE_"))
    {
        squeue.env_remove(name);
    }
    squeue
        .env_remove("SLURM_CLUSTERS")
        .args(cluster.map(|name| format!("--clusters={name}")));
    squeue.args(["--noheader", "--all", "--array", "--format=%K %F %j %r"]);
    let listing = ask(squeue.arg(format!("--name={}", names.join(","))))?;
    let task = |line: &str| {
        let mut fields = line.trim().splitn(4, ' ');
        Some(LiveTask {
            index: fields.next()?.parse().ok()?,
            array: fields.next()?.into(),
            name: fields.next()?.into(),
            reason: fields.next().filter(|it| *it != "None").map(String::from),
        })
    };
    Ok(listing.lines().filter_map(task).collect())
}

/// What `sbatch` answers.
pub(super) enum Answer {
    /// The array's id, unless it has ended before it could be asked for, and its cluster if
    /// `sbatch` was told to choose one.
    Taken(Option<String>, Option<String>),
    /// The array is past a limit on queued jobs or on its size, in Slurm's words.
    TooMany(String),
    /// The controller has not answered, and may have taken the array all the same.
    TimedOut(String),
}

/// Submits the script in `folder`, which becomes the tasks' working folder.
pub(super) fn submit(folder: &Path, arguments: &[String], script: &str) -> Result<Answer, Error> {
    let mut sbatch = Command::new("sbatch");
    // The name is how the queue tells the array's folder.
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    sbatch
        .current_dir(folder)
        .arg("--parsable")
        .arg(format!("--job-name={name}"))
        .args(arguments)
        .arg(script);
    sbatch
        .env_remove("SBATCH_WAIT")
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = sbatch
        .spawn()
        .map_err(|cause| cannot_run("sbatch", &cause))?;
    let mut complaints = Vec::new();
    for line in child
        .stderr
        .take()
        .map(BufReader::new)
        .into_iter()
        .flat_map(BufRead::lines)
        .map_while(Result::ok)
    {
        // At a full queue, it would try the same array for two minutes.
        if line.contains("sleeping and retrying") && is_limit(&line) {
            let _ = child.kill();
            let _ = child.wait();
            return Ok(Answer::TooMany("its queue is full".into()));
        }
        complaints.push(line);
    }
    let (output, complaints) = (
        child
            .wait_with_output()
            .map_err(|cause| cannot_run("sbatch", &cause))?,
        complaints.join("\n"),
    );
    if !output.status.success() {
        return match limit_in(&complaints) {
            Some(line) => Ok(Answer::TooMany(
                line.trim_start_matches("sbatch: error: ").into(),
            )),
            None if is_timeout(&complaints) => Ok(Answer::TimedOut(complaints.trim().into())),
            None => Err(Error::Slurm(format!(
                "`sbatch` failed: {}",
                complaints.trim()
            ))),
        };
    }
    let printed = String::from_utf8_lossy(&output.stdout);
    let mut parts = printed
        .trim()
        .lines()
        .last()
        .unwrap_or_default()
        .split(';')
        .map(String::from);
    Ok(Answer::Taken(parts.next(), parts.next()))
}

/// A refusal for breaking a policy mentions the submit limit whatever the cause. So that line
/// counts only where Slurm names no cause before it.
fn limit_in(complaints: &str) -> Option<&str> {
    let errors: Vec<&str> = complaints
        .lines()
        .filter(|line| line.contains("error"))
        .collect();
    match errors[..] {
        [only] if only.contains("job submit limit") => Some(only),
        _ => complaints.lines().find(|line| is_limit(line)),
    }
}

fn is_limit(complaint: &str) -> bool {
    let signs = [
        "MaxSubmit",
        "GrpSubmit",
        "temporarily unable",
        "temporarily unavailable",
        "queue full",
        "job array specification",
    ];
    signs.iter().any(|sign| complaint.contains(sign))
}

fn own_array() -> Result<String, Error> {
    variable("SLURM_ARRAY_JOB_ID")
}

fn variable(name: &str) -> Result<String, Error> {
    std::env::var(name).map_err(|_| {
        Error::Slurm(format!(
            "this process is not a task of a Slurm array: {name} is not set"
        ))
    })
}

/// Puts the task that this process belongs to back in the queue.
pub(super) fn requeue_this_task() -> Result<(), Error> {
    let task = format!("{}_{}", own_array()?, variable("SLURM_ARRAY_TASK_ID")?);
    call(Command::new("scontrol").args(["requeue", &task])).map(drop)
}

/// Cancels the array that this process is a task of. Its running searches save their state.
pub fn cancel_array() -> Result<(), Error> {
    call(Command::new("scancel").arg(own_array()?)).map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_policy_is_a_submit_limit_unless_it_names_another() {
        let refusal = "sbatch: error: Batch job submission failed: Job violates accounting/QOS \
                       policy (job submit limit, user's size and/or time limits)";
        let causes = [
            "",
            "sbatch: error: QOSMaxSubmitJobPerUserLimit\n",
            "sbatch: error: QOSMaxWallDurationPerJobLimit\n",
        ];
        assert_eq!(
            causes.map(|cause| limit_in(&format!("{cause}{refusal}")).is_some()),
            [true, true, false]
        );
    }

    #[test]
    fn the_smaller_of_the_two_array_limits_holds() {
        assert_eq!(
            read_array_size("MaxArraySize            = 40001\nMaxJobCount = 7"),
            40001
        );
        assert_eq!(
            read_array_size(
                "MaxArraySize = 40001\nSchedulerParameters = defer,max_array_tasks=500,x"
            ),
            500
        );
    }
}
