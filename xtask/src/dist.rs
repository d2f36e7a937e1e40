//! The archive of a release: the binary, the licences, the manual, the examples and shell
//! completions.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Result, build, cargo, notices, output, root, shipping};

const SHIPPED: [&str; 6] = [
    "CONTRIBUTING.md",
    "LICENSE",
    "README.md",
    "docs",
    "experiments",
    "instances/examples",
];
/// Each shell, and the name under which it looks for the script.
const COMPLETIONS: [(&str, &str); 3] = [
    ("bash", "coverlab.bash"),
    ("zsh", "_coverlab"),
    ("fish", "coverlab.fish"),
];

/// Writes `dist/coverlab-VERSION-ARCH-OS.tar.gz`, which unpacks to one folder of that name.
pub fn archive(profile: &str) -> Result<PathBuf> {
    let binary = build(cargo("rustc"), &shipping::build_arguments(profile)?)?;
    let (dist, name) = (
        root().join("dist"),
        format!("coverlab-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION")),
    );
    let folder = dist.join(&name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(folder.join("completions"))?;
    fs::copy(&binary, folder.join("coverlab"))?;
    fs::write(folder.join(notices::FILE), notices::text(&[])?)?;
    SHIPPED
        .iter()
        .try_for_each(|path| copy(&root().join(path), &folder.join(path)))?;
    for (shell, file) in COMPLETIONS {
        fs::write(
            folder.join("completions").join(file),
            output(Command::new(&binary).args(["completions", shell]))?,
        )?;
    }
    let archive = dist.join(format!("{name}.tar.gz"));
    output(
        Command::new("tar")
            .arg("-czf")
            .arg(&archive)
            .arg("-C")
            .arg(&dist)
            .arg(&name),
    )?;
    fs::remove_dir_all(&folder)?;
    Ok(archive)
}

/// Leaves out hidden files, such as the store of an example that has been run.
fn copy(from: &Path, to: &Path) -> Result<()> {
    if !from.is_dir() {
        fs::copy(from, to).map_err(|cause| format!("cannot copy {}: {cause}", from.display()))?;
        return Ok(());
    }
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        if !name.as_encoded_bytes().starts_with(b".") {
            copy(&from.join(&name), &to.join(&name))?;
        }
    }
    Ok(())
}
