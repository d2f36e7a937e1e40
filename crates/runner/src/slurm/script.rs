//! The batch script of one job array.

use std::path::Path;

use super::SlurmOptions;
use crate::Error;
use crate::units::parse_bytes;

pub(super) const FILE: &str = "array.sh";

/// The script for `tasks` tasks, whose files are in its working folder.
pub(super) fn script(options: &SlurmOptions, store: &Path, tasks: usize) -> Result<String, Error> {
    let minutes = options.minutes();
    // Slurm may send the warning up to a minute early, so a short limit gets a short notice.
    let notice = (minutes * 6).clamp(10, 120);
    let throttle = options.throttle.map(|most| format!("%{most}")).unwrap_or_default();
    let mut directives = vec![
        format!("--array=0-{}{throttle}", tasks - 1),
        format!("--cpus-per-task={}", options.threads),
        format!("--time={}:{:02}:00", minutes / 60, minutes % 60),
        format!("--signal=B:USR1@{notice}"),
        "--requeue".into(),
        "--output=task-%a.log".into(),
        "--open-mode=append".into(),
    ];
    for (flag, name) in [("partition", &options.partition), ("account", &options.account)] {
        directives.extend(name.as_deref().map(|name| plain(flag, name)).transpose()?);
    }
    if let Some(memory) = &options.memory {
        // A bare number is megabytes, as in Slurm.
        let bytes = parse_bytes(memory).or_else(|cause| parse_bytes(&format!("{memory}M")).or(Err(cause)));
        directives.push(match bytes.map_err(Error::Input)?.div_ceil(1 << 20) {
            megabytes if megabytes % 1024 == 0 => format!("--mem={}G", megabytes / 1024),
            megabytes => format!("--mem={megabytes}M"),
        });
    }
    let directives: String = directives.iter().map(|directive| format!("#SBATCH {directive}\n")).collect();
    Ok(format!(
        "#!/bin/sh\n{directives}\n# exec, so that the worker itself gets the warning of the time limit.\n\
         exec {} worker --store {} --jobs {} --checkpoint-every {}s \"task-$SLURM_ARRAY_TASK_ID\"\n",
        quoted(&options.worker)?,
        quoted(store)?,
        options.threads,
        options.checkpoint_every,
    ))
}

/// A directive has no quoting to rely on, so its value must need none.
fn plain(flag: &str, name: &str) -> Result<String, Error> {
    match !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-.,@+:/".contains(c)) {
        true => Ok(format!("--{flag}={name}")),
        false => Err(Error::Input(format!("{name:?} is not the name of a Slurm {flag}"))),
    }
}

fn quoted(path: &Path) -> Result<String, Error> {
    let text = path.to_str().and_then(|text| shlex::try_quote(text).ok());
    text.map(String::from)
        .ok_or_else(|| Error::Input(format!("{} cannot be written in a batch script", path.display())))
}
