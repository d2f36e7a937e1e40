//! Build tools from PyPI, each in a virtual environment of its own under `target/tools`.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::{Result, output, root};

pub fn folder(name: &str) -> PathBuf {
    root().join("target/tools").join(name)
}

/// Installs a requirement unless it is there already, and gives the folder of its programs.
pub fn install(name: &str, requirement: &str) -> Result<PathBuf> {
    let environment = folder(name);
    let (programs, stamp) = (environment.join("bin"), environment.join("installed"));
    if fs::read_to_string(&stamp).is_ok_and(|installed| installed == requirement) {
        return Ok(programs);
    }
    eprintln!("Installing {requirement} in {}", environment.display());
    output(
        Command::new("python3")
            .args(["-m", "venv", "--clear"])
            .arg(&environment),
    )?;
    output(Command::new(programs.join("pip")).args([
        "install",
        "--quiet",
        "--no-compile",
        requirement,
    ]))?;
    fs::write(stamp, requirement)?;
    Ok(programs)
}
