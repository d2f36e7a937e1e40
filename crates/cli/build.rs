//! Embeds the experiments of `reproduce` and the commit that results are stamped with.

use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

/// What a result depends on. Edits to the manual or the reports do not make a build `-dirty`.
const SOURCES: [&str; 5] = [
    "crates",
    "experiments",
    "instances/catalog.yaml",
    "Cargo.toml",
    "Cargo.lock",
];

fn main() -> io::Result<()> {
    let mut files: Vec<_> = fs::read_dir("experiments")?
        .map(|entry| Ok(entry?.path()))
        .collect::<io::Result<_>>()?;
    files.retain(|file| {
        file.extension()
            .is_some_and(|extension| extension == "yaml")
    });
    files.sort();
    let entry = |file: &Path| {
        Ok(format!(
            "({file:?}, include_str!({:?})),",
            std::path::absolute(file)?
        ))
    };
    let entries: String = files
        .iter()
        .map(|file| entry(file))
        .collect::<io::Result<_>>()?;
    let out = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(
        Path::new(&out).join("experiments.rs"),
        format!("&[{entries}]"),
    )?;

    println!(
        "cargo::rustc-env=COVERLAB_COMMIT={}",
        commit().unwrap_or_else(|| "unknown".into())
    );
    let log = git(&["rev-parse", "--git-path", "logs/HEAD"]);
    for path in SOURCES
        .into_iter()
        .chain(log.as_deref())
        .filter(|path| Path::new(path).exists())
    {
        println!("cargo::rerun-if-changed={path}");
    }
    Ok(())
}

fn commit() -> Option<String> {
    if let Ok(packaged) = fs::read_to_string(".cargo_vcs_info.json") {
        return packaged
            .split_once("\"sha1\": \"")?
            .1
            .get(..10)
            .map(String::from);
    }
    // A copy of the source inside some other repository has no commit of its own.
    git(&["rev-parse", "--show-prefix"]).filter(String::is_empty)?;
    let changes = git(&[
        &["--no-optional-locks", "status", "--porcelain", "--"],
        &SOURCES[..],
    ]
    .concat())?;
    Some(
        git(&["rev-parse", "--short=10", "HEAD"])? + if changes.is_empty() { "" } else { "-dirty" },
    )
}

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git")
        .args(arguments)
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().into())
}
