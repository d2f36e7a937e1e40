//! The wheel of the Python package.

use std::fs;
use std::path::PathBuf;

use crate::{Result, notices, output, outside_cargo, root, shipping, tools};

/// As in `pyproject.toml`.
const MATURIN: &str = "maturin>=1.9.4,<2";

/// Writes the wheel under `dist/`, in place of any earlier one.
pub fn build(profile: &str) -> Result<PathBuf> {
    let dist = root().join("dist");
    fs::create_dir_all(&dist)?;
    let wheels = || -> Result<Vec<PathBuf>> {
        let files = fs::read_dir(&dist)?.flatten().map(|entry| entry.path());
        let is_wheel = |file: &PathBuf| file.extension().is_some_and(|it| it == "whl");
        Ok(files.filter(is_wheel).collect())
    };
    wheels()?.iter().try_for_each(fs::remove_file)?;

    let mut maturin = outside_cargo(tools::install("maturin", MATURIN)?.join("maturin"));
    maturin.args(["build", "--out"]).arg(&dist);
    if shipping::USES_GLIBC {
        // With this tag, maturin refuses a library that needs a newer glibc.
        let tag = format!("manylinux_{}", shipping::GLIBC.replace('.', "_"));
        maturin.args(["--compatibility", &tag]);
    }
    maturin.args(shipping::build_arguments(profile)?);

    // `license-files` in `pyproject.toml` finds the notices at the root.
    let notices_file = root().join(notices::FILE);
    fs::write(&notices_file, notices::text(&["--features", "python"])?)?;
    let built = output(&mut maturin);
    fs::remove_file(notices_file)?;
    built?;
    Ok(wheels()?.pop().ok_or("maturin built no wheel")?)
}
