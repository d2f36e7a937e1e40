//! The index page over the folders of several reports.

use std::cmp::Reverse;
use std::fs;
use std::path::Path;

use super::folder::{Manifest, write};
use crate::Error;
use crate::document::markdown;
use crate::text::list;

/// Opens an index, and tells it from a README of the user's.
const MARK: &str = "<!-- Written by coverlab. -->";

/// Writes an index of all the reports in the subfolders of `folder`, a line for each: by problem,
/// the largest first and the ablations last. It is `README.md`, or `INDEX.md` where the folder has
/// a README that this function did not write.
pub fn write_index(folder: &Path) -> Result<(), Error> {
    let mut reports = Vec::new();
    for entry in fs::read_dir(folder).map_err(Error::at(folder))? {
        let entry = entry.map_err(Error::at(folder))?;
        reports.extend(
            Manifest::read(&entry.path()).map(|it| (url(&entry.file_name().to_string_lossy()), it)),
        );
    }
    reports.sort_by_cached_key(|(link, manifest)| {
        (
            manifest.problems.clone(),
            manifest.ablation,
            Reverse(manifest.summary.total),
            link.clone(),
        )
    });

    let mut page = format!(
        "{MARK}\n# Reports\n\n| Problem | Report | Verdict | Runs | Also as |\n| :-- | :-- | :-- \
         | --: | :-- |\n"
    );
    page.extend(reports.iter().map(|(link, manifest)| row(link, manifest)));
    if folder.join("best-solutions").is_dir() {
        page += "\n[best-solutions/](best-solutions/) holds the best solution found for each \
                 instance.\n";
    }

    let readme = folder.join("README.md");
    let foreign = fs::read(&readme).is_ok_and(|bytes| !bytes.starts_with(MARK.as_bytes()));
    write(
        &if foreign {
            folder.join("INDEX.md")
        } else {
            readme
        },
        page,
    )
}

fn title(link: &str, manifest: &Manifest) -> String {
    let remark = if manifest.stand_ins {
        " (generated stand-ins)"
    } else {
        ""
    };
    format!(
        "[{}{remark}]({link}/report.md)",
        markdown::escape(&manifest.summary.title)
    )
}

fn row(link: &str, manifest: &Manifest) -> String {
    let (finished, total) = (manifest.summary.finished, manifest.summary.total);
    let opening = manifest.summary.finding.lines().next().unwrap_or_default();
    let verdict = markdown::escape(if manifest.headline.is_empty() {
        opening
    } else {
        &manifest.headline
    });
    format!(
        "| {} | {} | {verdict} | {finished}{} | [HTML]({link}/report.html), \
         [LaTeX]({link}/report.tex), [CSV]({link}/runs.csv) |\n",
        list(&manifest.problems),
        title(link, manifest),
        if finished < total {
            format!(" of {total}")
        } else {
            String::new()
        },
    )
}

fn url(name: &str) -> String {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    name.bytes()
        .map(|byte| {
            if plain(byte) {
                char::from(byte).to_string()
            } else {
                format!("%{byte:02X}")
            }
        })
        .collect()
}
