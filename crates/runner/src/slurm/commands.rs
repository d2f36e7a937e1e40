//! Slurm's own commands. Each is called with a list of arguments, never through a shell.

use std::collections::HashSet;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::Error;

/// Slurm's default `MaxArraySize`.
pub(super) const USUAL_ARRAY_SIZE: usize = 1001;

fn call(command: &mut Command) -> Result<String, Error> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command.stdin(Stdio::null()).output();
    let output =
        output.map_err(|cause| Error::Slurm(format!("cannot run `{name}`: {cause}; is this a Slurm login node?")))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into()),
        false => Err(Error::Slurm(format!("`{name}` failed: {}", String::from_utf8_lossy(&output.stderr).trim()))),
    }
}

/// The most tasks in an array whose indices start at 0.
pub(super) fn array_size() -> Result<usize, Error> {
    match read_array_size(&call(Command::new("scontrol").args(["show", "config"]))?) {
        0 => Err(Error::Slurm("this cluster has job arrays turned off (MaxArraySize is 0)".into())),
        size => Ok(size),
    }
}

fn read_array_size(config: &str) -> usize {
    let number_after = |key: &str| {
        let rest = config.split_once(key)?.1.trim_start_matches([' ', '=']);
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    };
    number_after("MaxArraySize").unwrap_or(USUAL_ARRAY_SIZE).min(number_after("max_array_tasks").unwrap_or(usize::MAX))
}

/// The job name and array index of every task that is waiting or running, whoever submitted it.
pub(super) fn live_tasks() -> Result<HashSet<(String, usize)>, Error> {
    let mut squeue = Command::new("squeue");
    // A user's own defaults could hide tasks.
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SQUEUE_")) {
        squeue.env_remove(name);
    }
    let listing = call(squeue.args(["--noheader", "--all", "--array", "--format=%K %j"]))?;
    let task =
        |line: &str| line.trim().split_once(' ').and_then(|(index, name)| Some((name.into(), index.parse().ok()?)));
    Ok(listing.lines().filter_map(task).collect())
}

/// Submits the script in `folder`, which becomes the tasks' working folder, and returns the array's id.
pub(super) fn submit(folder: &Path, script: &str, after: Option<&str>) -> Result<String, Error> {
    let mut sbatch = Command::new("sbatch");
    // The name is how `live_tasks` finds the array, and on the command line no environment variable replaces it.
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    sbatch.current_dir(folder).arg("--parsable").arg(format!("--job-name={name}"));
    let printed = call(sbatch.args(after.map(|id| format!("--dependency=afterany:{id}"))).arg(script))?;
    Ok(printed.trim().split(';').next().unwrap_or_default().into())
}

/// Puts the task that this process belongs to back in the queue.
pub(super) fn requeue_this_task() -> Result<(), Error> {
    let variable = |name| std::env::var(name).map_err(|_| Error::Slurm(format!("cannot requeue: {name} is not set")));
    let task = format!("{}_{}", variable("SLURM_ARRAY_JOB_ID")?, variable("SLURM_ARRAY_TASK_ID")?);
    call(Command::new("scontrol").args(["requeue", &task])).map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_smaller_of_the_two_array_limits_holds() {
        assert_eq!(read_array_size("MaxArraySize            = 40001\nMaxJobCount = 7"), 40001);
        assert_eq!(read_array_size("MaxArraySize = 40001\nSchedulerParameters = defer,max_array_tasks=500,x"), 500);
    }
}
