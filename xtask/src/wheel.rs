//! The wheel of the Python package.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::{Result, output, outside_cargo, root};

/// As in `pyproject.toml`.
const MATURIN: &str = "maturin>=1.9.4,<2";

/// Writes the wheel under `dist/`, in place of any earlier one.
pub fn build() -> Result<PathBuf> {
    let dist = root().join("dist");
    fs::create_dir_all(&dist)?;
    let wheels = || -> Result<Vec<PathBuf>> {
        let files = fs::read_dir(&dist)?.flatten().map(|entry| entry.path());
        let is_wheel = |file: &PathBuf| file.extension().is_some_and(|it| it == "whl");
        Ok(files.filter(is_wheel).collect())
    };
    wheels()?.iter().try_for_each(fs::remove_file)?;
    output(
        outside_cargo(maturin()?)
            .args(["build", "--out"])
            .arg(&dist),
    )?;
    Ok(wheels()?.pop().ok_or("maturin built no wheel")?)
}

/// The one on the `PATH`, or else one in a virtual environment under `target/`.
fn maturin() -> Result<PathBuf> {
    let environment = root().join("target/maturin");
    let own = environment.join("bin/maturin");
    for program in ["maturin".into(), own.clone()] {
        let asked = Command::new(&program).arg("--version").output();
        if asked.is_ok_and(|asked| asked.status.success()) {
            return Ok(program);
        }
    }
    eprintln!("Installing maturin in {}", environment.display());
    output(
        Command::new("python3")
            .args(["-m", "venv", "--clear"])
            .arg(&environment),
    )?;
    output(Command::new(environment.join("bin/pip")).args(["install", "--quiet", MATURIN]))?;
    Ok(own)
}
