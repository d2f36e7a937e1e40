//! Checks an archive: its files, its results, its code and its report.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use coverlab_runner::archive::{Archive, files_in, unpack};

use super::reports;
use crate::Exit;
use crate::console::{counted, say};
use crate::upkeep::audit_store;

const FILES_SHOWN: usize = 10;

/// The archive is unpacked into `out`, or else into a temporary folder.
pub fn check(file: &Path, out: Option<&Path>, replays: usize, runs_verify: bool) -> Result<Exit> {
    let scratch = tempfile::tempdir()?;
    let (unpacked, rebuilt) = (
        scratch.path().join("archive"),
        scratch.path().join("rebuilt"),
    );
    let folder = out.unwrap_or(&unpacked);
    ensure!(
        !folder.exists() || fs::read_dir(folder).is_ok_and(|mut it| it.next().is_none()),
        "{} exists already; --out must be a new or empty folder",
        folder.display()
    );
    let archive = unpack(file, folder)?;
    say!("Every file of {} has its recorded digest.", file.display());

    // The report comes first, because the audit sets wrong results aside.
    let (plans, _) = reports::write(&archive, &rebuilt)?;
    let mut is_sound = compare_reports(&archive, &rebuilt)?;
    let altered: BTreeSet<_> = plans
        .iter()
        .flat_map(|plan| archive.altered_code(plan))
        .collect();
    for name in &altered {
        say!("The packed `{name}` is not the code that made the results.");
    }
    is_sound &= altered.is_empty();
    is_sound &= audit_store(&archive.store(), replays, runs_verify)?;
    if let Some(out) = out {
        say!(
            "The archive is unpacked in {}. Its report is report/report.html, and its experiment \
             is {}.",
            out.display(),
            archive.experiment_file()
        );
    }
    Ok(if is_sound { Exit::Done } else { Exit::Failed })
}

/// Says how the rebuilt reports compare with the packed ones, and whether they are the same.
fn compare_reports(archive: &Archive, rebuilt: &Path) -> Result<bool> {
    let mut names = BTreeSet::new();
    for root in [archive.folder(), rebuilt] {
        for folder in reports::FOLDERS.iter().filter(|it| root.join(it).is_dir()) {
            let files = files_in(&root.join(folder))?;
            names.extend(files.iter().map(|name| format!("{folder}/{name}")));
        }
    }
    let content = |root: &Path, name: &str| fs::read(root.join(name)).ok();
    let differs = |name: &&String| content(archive.folder(), name) != content(rebuilt, name);
    let differing: Vec<&String> = names.iter().filter(differs).collect();
    if differing.is_empty() {
        let files = counted(names.len(), "file");
        say!(
            "The report was rebuilt from the results, and its {files} are the same byte for byte."
        );
        return Ok(true);
    }
    say!(
        "The report was rebuilt from the results, and differs from the packed one in {}:",
        counted(differing.len(), "file")
    );
    for name in differing.iter().take(FILES_SHOWN) {
        say!("  {name}");
    }
    if archive.made_by() != env!("CARGO_PKG_VERSION") {
        say!(
            "coverlab {:.40} made the archive, and this is coverlab {}. Another version may word \
             or draw a report differently, so check the archive with the version that made it.",
            archive.made_by(),
            env!("CARGO_PKG_VERSION")
        );
    }
    Ok(false)
}
