//! The licence notices of the third-party code in the archive and the wheel.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::{Result, cargo, output};

pub const FILE: &str = "LICENSE-THIRD-PARTY.txt";

const INTRODUCTION: &str = "\
Third-party code in coverlab

coverlab contains the Rust standard library, which is copyright The Rust Project Contributors, under
MIT OR Apache-2.0. It also contains the crates below, with the C libraries, fonts and data that they
bundle. The licence files of those crates follow the list, each text once. A crate that has no
licence file is listed with its authors, and the standard text of its licence applies.
";

/// How the name of a file with a licence or a notice starts, in lower case.
const NOTICE_NAMES: [&str; 6] = [
    "copying",
    "copyright",
    "licence",
    "license",
    "notice",
    "unlicense",
];
/// The folders of a crate whose code is not compiled into coverlab.
const UNUSED_FOLDERS: [&str; 5] = ["benches", "contrib", "examples", "programs", "tests"];

/// The notices of every crate that is linked into coverlab with these cargo flags.
pub fn text(flags: &[&str]) -> Result<String> {
    let tree = output(
        cargo("tree")
            .args(["--edges", "normal,no-proc-macro", "--prefix", "none"])
            .args(["--format", "{p}\t{l}\t{r}\t"])
            .args(flags),
    )?;
    let crates: BTreeSet<Vec<&str>> = tree
        .lines()
        .filter(|line| !line.starts_with("coverlab"))
        .map(|line| line.split('\t').take(3).collect())
        .collect();
    let folders = crate_folders(flags)?;

    let mut notices = format!("{INTRODUCTION}\n");
    let mut files_by_text: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for fields in crates {
        let [package, licence, repository] = fields[..] else {
            return Err(format!("cargo tree printed an unexpected line: {fields:?}").into());
        };
        let name = package.replacen(" v", "-", 1);
        let folder = folders
            .iter()
            .find(|folder| folder.ends_with(&name))
            .ok_or_else(|| format!("cannot find the source of {package}"))?;
        notices += &format!("{package}, under {licence}: {repository}\n");
        let files = notice_files(folder)?;
        if files.is_empty() {
            notices += &format!("    Authors: {}\n", authors(folder)?);
        }
        for file in files {
            let text = String::from_utf8_lossy(&fs::read(&file)?).trim().to_owned();
            let path = format!("{name}/{}", file.strip_prefix(folder)?.display());
            files_by_text.entry(text).or_default().push(path);
        }
    }
    let rule = "=".repeat(100);
    for (text, files) in files_by_text {
        notices += &format!("\n{rule}\n{}\n{rule}\n\n{text}\n", files.join("\n"));
    }
    Ok(notices)
}

/// The folder of each crate's source.
fn crate_folders(flags: &[&str]) -> Result<Vec<PathBuf>> {
    let metadata = output(
        cargo("metadata")
            .args(["--format-version", "1", "--filter-platform", "host-tuple"])
            .args(flags),
    )?;
    let rests = metadata.split(r#""manifest_path":""#).skip(1);
    let folders = rests.filter_map(|rest| Path::new(rest.split_once('"')?.0).parent());
    Ok(folders.map(PathBuf::from).collect())
}

fn notice_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        let is_notice = NOTICE_NAMES.iter().any(|start| name.starts_with(start));
        if entry.path().is_dir() {
            if !UNUSED_FOLDERS.contains(&name.as_str()) {
                files.extend(notice_files(&entry.path())?);
            }
        } else if is_notice && !name.ends_with(".rs") {
            files.push(entry.path());
        }
    }
    files.sort();
    Ok(files)
}

/// The `authors` of a crate's manifest.
fn authors(folder: &Path) -> Result<String> {
    let manifest = fs::read_to_string(folder.join("Cargo.toml"))?;
    let list = manifest
        .split_once("\nauthors = [")
        .and_then(|(_, rest)| rest.split_once("]\n"));
    let quoted = list.map_or("", |(list, _)| list).split('"');
    let names: Vec<&str> = quoted.skip(1).step_by(2).collect();
    if names.is_empty() {
        return Ok("the contributors to its repository".into());
    }
    Ok(names.join(", "))
}
