//! The chores of the workspace. Each builds what it needs with cargo, and then calls it.

mod dist;
mod notices;
mod shipping;
mod tools;
mod wheel;

use std::env;
use std::error::Error;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "\
Usage: cargo xtask <TASK>

  reproduce [ARGS]         Build coverlab and run `coverlab reproduce`
  bench [--quick] [NAME]…  Run the benchmarks and print their table
  dist [--quick]           Build an archive under dist/ and print its path
  wheel [--quick]          Build the Python wheel under dist/ and print its path

`reproduce` and `bench` take --help. With --quick, `dist` and `wheel` reuse the
unoptimised dependencies of the ordinary build, and so write a larger file.";

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let ended = match arguments
        .split_first()
        .map(|(task, rest)| (task.as_str(), rest))
    {
        Some(("reproduce", rest)) => {
            build(on_workspace("build"), &["--release".into()]).and_then(|binary| {
                // Relative paths in the arguments and in COVERLAB_DATA are the caller's, so the
                // command runs in the caller's folder.
                hand_over(Command::new(binary).arg("reproduce").args(rest))
            })
        }
        Some(("bench", rest)) => hand_over(
            on_workspace("bench")
                .args(["--bench", "targets", "--"])
                .args(rest),
        ),
        Some(("dist", rest)) => shipping::profile(rest)
            .and_then(dist::archive)
            .map(|archive| println!("{}", archive.display())),
        Some(("wheel", rest)) => shipping::profile(rest)
            .and_then(wheel::build)
            .map(|wheel| println!("{}", wheel.display())),
        Some(("help" | "--help" | "-h", _)) => {
            println!("{USAGE}");
            Ok(())
        }
        _ => Err(format!("expected one of the tasks\n\n{USAGE}").into()),
    };
    ended.map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("xtask lies in the workspace")
}

fn cargo(action: &str) -> Command {
    let mut command = outside_cargo(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.arg(action);
    command
}

/// Selects the whole workspace, as the tests do, so that all share one build of the dependencies.
fn on_workspace(action: &str) -> Command {
    let mut command = cargo(action);
    command.arg("--workspace");
    command
}

/// A program that runs at the root, as if cargo had not started it.
fn outside_cargo(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.current_dir(root());
    // Cargo has set these for xtask. The build script of ring watches them, and would run again for
    // every task.
    let own = |name: &str| {
        ["CARGO_PKG_", "CARGO_MANIFEST_"]
            .iter()
            .any(|prefix| name.starts_with(prefix))
    };
    for (name, _) in env::vars_os().filter(|(name, _)| name.to_str().is_some_and(own)) {
        command.env_remove(name);
    }
    command
}

/// Replaces this process, so that signals and the exit status belong to the command.
fn hand_over(command: &mut Command) -> Result<()> {
    let cause = std::os::unix::process::CommandExt::exec(command);
    Err(format!("cannot start {}: {cause}", command.get_program().display()).into())
}

/// The standard output of a command that must succeed.
fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let ended = command
        .stderr(Stdio::inherit())
        .output()
        .map_err(|cause| format!("cannot start {program}: {cause}"))?;
    if !ended.status.success() {
        return Err(format!("{program} ended with {}", ended.status).into());
    }
    Ok(String::from_utf8(ended.stdout)?)
}

/// Builds `coverlab`. Cargo says where it went, since its configuration can move the target folder.
fn build(mut cargo: Command, more_arguments: &[String]) -> Result<PathBuf> {
    let flags = [
        "--bin",
        "coverlab",
        "--message-format=json-render-diagnostics",
    ];
    let messages = output(cargo.args(flags).args(more_arguments))?;
    let path = messages
        .rsplit_once(r#""executable":""#)
        .and_then(|(_, rest)| rest.split_once('"'));
    Ok(path.ok_or("cargo built no binary")?.0.into())
}
