//! The page of the manual that holds the latest rows of every benchmark.

use std::fs;

use anyhow::{Context, Result};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/benchmark-results.md");
const HEADING: &str = "\n## ";

/// Replaces the section of one benchmark, or adds it. `provenance` names the build and the machine.
pub fn replace_section(name: &str, provenance: &str, rows: &[String]) -> Result<()> {
    let page = fs::read_to_string(PAGE).with_context(|| format!("cannot read {PAGE}"))?;
    let title = format!("`{name}`\n");
    let section = format!(
        "{title}\n{provenance}\n\n| What | Figure | From |\n|---|--:|---|\n{}\n",
        rows.join("\n")
    );
    let mut sections: Vec<&str> = page.split(HEADING).collect();
    match sections.iter().position(|it| it.starts_with(&title)) {
        Some(at) => sections[at] = &section,
        None => sections.push(&section),
    }
    fs::write(PAGE, sections.join(HEADING)).with_context(|| format!("cannot write {PAGE}"))
}
