//! The batch script of one job array, and the options that go with it.

use std::path::Path;

use super::{SlurmExtras, SlurmOptions};
use crate::Error;
use crate::units::parse_bytes;

pub(super) const FILE: &str = "array.sh";
const LOG: &str = "task-%a.log";
/// The options of `sbatch` that the back end depends on, each with its short form.
const RESERVED: [(&str, &str); 9] = [
    ("--array", "-a"),
    ("--chdir", "-D"),
    ("--job-name", "-J"),
    ("--time", "-t"),
    ("--wait", "-W"),
    ("--no-requeue", ""),
    ("--signal", ""),
    ("--test-only", ""),
    ("--wrap", ""),
];

/// What every array of a submission asks for.
pub(super) struct Batch {
    shell: &'static str,
    throttle: String,
    /// Each option of `sbatch`, as one word or with its value as a second.
    options: Vec<Vec<String>>,
    body: String,
    /// Slurm reads no pattern in a path with a backslash, so the script then opens its log itself.
    opens_own_log: bool,
}

impl Batch {
    pub(super) fn new(
        options: &SlurmOptions,
        extras: &SlurmExtras,
        store: &Path,
    ) -> Result<Self, Error> {
        let mut body = String::new();
        let opens_own_log = store.to_string_lossy().contains('\\');
        if opens_own_log {
            body += "exec >> \"task-$SLURM_ARRAY_TASK_ID.log\" 2>&1\n";
        }
        // A login shell's `module` is a function of bash, and a line may change the folder.
        let (shell, folder) = if extras.setup.is_empty() {
            ("/bin/sh", "")
        } else {
            ("/bin/bash", "$array/")
        };
        if !extras.setup.is_empty() {
            body += "array=$PWD\n";
            for line in &extras.setup {
                body += &format!(
                    "{line}\n[ $? = 0 ] || {{ echo 'error: a line of --setup failed' >&2; exit 1; \
                     }}\n"
                );
            }
        }
        body += &format!(
            "# exec, so that the worker itself gets the warning of the time limit.\n\
             exec {} worker --store {} --jobs {} --checkpoint-every {}s{} \
             \"{folder}task-$SLURM_ARRAY_TASK_ID\"\n",
            quoted(&options.worker)?,
            quoted(store)?,
            options.threads,
            options.checkpoint_every,
            if extras.fail_fast { " --fail-fast" } else { "" },
        );
        let mut all: Vec<Vec<String>> = own_options(options)?
            .into_iter()
            .map(|option| vec![option])
            .collect();
        all.extend(users_options(&extras.sbatch)?);
        let throttle = options
            .throttle
            .map(|most| format!("%{most}"))
            .unwrap_or_default();
        Ok(Self {
            shell,
            throttle,
            options: all,
            body,
            opens_own_log,
        })
    }

    fn array(&self, tasks: usize) -> String {
        format!("--array=0-{}{}", tasks - 1, self.throttle)
    }

    /// The script for `tasks` tasks, whose files are in its working folder.
    pub(super) fn script(&self, tasks: usize) -> String {
        let mut script = format!(
            "#!{}\n#SBATCH {}\n#SBATCH --output={LOG}\n",
            self.shell,
            self.array(tasks)
        );
        for option in &self.options {
            let words: Vec<String> = option.iter().map(|word| in_directive(word)).collect();
            script += &format!("#SBATCH {}\n", words.join(" "));
        }
        script + "\n" + &self.body
    }

    /// The same options for the command line, where no `SBATCH_*` variable overrides them. The
    /// array starts once those in `after` have ended.
    pub(super) fn arguments(&self, tasks: usize, folder: &Path, after: &[String]) -> Vec<String> {
        // Slurm reads `%` as a pattern in the working folder too.
        let log = if self.opens_own_log {
            "/dev/null".into()
        } else {
            format!("{}/{LOG}", folder.to_string_lossy().replace('%', "%%"))
        };
        let mut arguments = vec![self.array(tasks), format!("--output={log}")];
        arguments.extend(self.options.concat());
        if !after.is_empty() {
            let users = arguments
                .iter()
                .rev()
                .find_map(|argument| argument.strip_prefix("--dependency="));
            let users = users.map(|theirs| format!("{theirs},")).unwrap_or_default();
            arguments.push(format!("--dependency={users}afterany:{}", after.join(":")));
        }
        arguments
    }
}

fn own_options(options: &SlurmOptions) -> Result<Vec<String>, Error> {
    let minutes = (options.time / 60.0).ceil() as u64;
    let time = if options.time.is_finite() {
        format!("{}:{:02}:00", minutes / 60, minutes % 60)
    } else {
        "UNLIMITED".into()
    };
    // Slurm may send the warning up to a minute early, so a short limit gets a short notice.
    let notice = minutes.saturating_mul(6).clamp(10, 120);
    let mut all = vec![
        format!("--cpus-per-task={}", options.threads),
        format!("--time={time}"),
        format!("--signal=B:USR1@{notice}"),
        "--requeue".into(),
        "--open-mode=append".into(),
    ];
    for (flag, name) in [
        ("partition", &options.partition),
        ("account", &options.account),
    ] {
        all.extend(name.as_deref().map(|name| plain(flag, name)).transpose()?);
    }
    if let Some(memory) = &options.memory {
        // A bare number is megabytes, as in Slurm.
        let bytes =
            parse_bytes(memory).or_else(|cause| parse_bytes(&format!("{memory}M")).or(Err(cause)));
        all.push(match bytes.map_err(Error::Input)?.div_ceil(1 << 20) {
            megabytes if megabytes % 1024 == 0 => format!("--mem={}G", megabytes / 1024),
            megabytes => format!("--mem={megabytes}M"),
        });
    }
    Ok(all)
}

/// Takes `--qos=long`, `--qos long` as one argument, and `--qos` followed by `long`.
fn users_options(arguments: &[String]) -> Result<Vec<Vec<String>>, Error> {
    let mut options: Vec<Vec<String>> = Vec::new();
    for argument in arguments {
        let refuse = |cause: &str| Err(Error::Input(format!("--sbatch {argument:?} {cause}")));
        let flag = argument.split(['=', ' ']).next().unwrap_or_default();
        let is_flag = |&(long, short): &(&str, &str)| {
            flag == long || (!short.is_empty() && flag.starts_with(short))
        };
        if argument.contains(char::is_control) {
            return refuse("must be one line");
        } else if RESERVED.iter().any(is_flag) {
            return refuse(
                "is an option that coverlab sets itself; see --time, --throttle and --max-array",
            );
        } else if !argument.starts_with('-') {
            match options.last_mut() {
                Some(option) if option.len() == 1 && !option[0].contains('=') => {
                    option.push(argument.clone())
                }
                _ => return refuse("is not an option of sbatch, such as --qos=long"),
            }
        } else if let Some(value) = argument[flag.len()..].strip_prefix(' ') {
            options.push(vec![flag.into(), value.trim().into()]);
        } else {
            options.push(vec![argument.clone()]);
        }
    }
    Ok(options)
}

fn in_directive(word: &str) -> String {
    if word.contains([' ', '#', '"', '\'', '\\']) {
        format!("\"{}\"", word.replace('\\', "\\\\").replace('"', "\\\""))
    } else {
        word.into()
    }
}

fn plain(flag: &str, name: &str) -> Result<String, Error> {
    if !name.is_empty()
        && name
            .chars()
            .all(|c| c.is_alphanumeric() || "_-.,@+:/".contains(c))
    {
        Ok(format!("--{flag}={name}"))
    } else {
        Err(Error::Input(format!(
            "{name:?} is not the name of a Slurm {flag}"
        )))
    }
}

fn quoted(path: &Path) -> Result<String, Error> {
    let text = path.to_str().and_then(|text| shlex::try_quote(text).ok());
    text.map(String::from).ok_or_else(|| {
        Error::Input(format!(
            "{} cannot be written in a batch script",
            path.display()
        ))
    })
}
