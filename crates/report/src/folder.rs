//! Writes the folder of a report, and the index over such folders.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Component, Path};

use coverlab_runner::{Plan, Store};
use serde::{Deserialize, Serialize};

use crate::compose::compose;
use crate::document::{html, latex, markdown};
use crate::study::{self, Study};
use crate::{Error, Settings, frame, provenance};

const MANIFEST: &str = ".coverlab-report.json";
/// Opens an index, and tells it from a README of the user's.
const INDEX_MARK: &str = "<!-- Written by coverlab. -->";

/// What a report says in short.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The title of the experiment.
    pub title: String,
    /// The main result as plain text, a paragraph on each line.
    pub finding: String,
    /// What limits it: stand-ins, missing runs, mixed processors, a known target.
    pub warnings: Vec<String>,
    /// The jobs that have a result.
    pub finished: usize,
    /// All jobs of the experiment.
    pub total: usize,
}

/// What the index reads, and what the next report into the folder may remove.
#[derive(Serialize, Deserialize)]
struct Manifest {
    summary: Summary,
    stand_ins: bool,
    files: Vec<String>,
}

impl Manifest {
    fn read(folder: &Path) -> Option<Manifest> {
        serde_json::from_slice(&fs::read(folder.join(MANIFEST)).ok()?).ok()
    }
}

/// Writes `report.md`, `report.tex`, `report.html`, `runs.csv`, `tables/` and `plots/` into `out`, from whatever
/// results the store holds. Files that an earlier report wrote there and this one does not are removed.
pub fn write_report(plan: &Plan, store: &Store, out: &Path) -> Result<Summary, Error> {
    let settings = Settings::from_plan(plan)?;
    write_study(&Study::load(plan, &settings, |job| study::read(store, job))?, &settings, out)
}

pub(crate) fn write_study(study: &Study, settings: &Settings, out: &Path) -> Result<Summary, Error> {
    let (document, finding) = compose(study, settings)?;
    let mut files: BTreeMap<String, Vec<u8>> = BTreeMap::from([
        ("report.md".to_owned(), markdown::document(&document).into()),
        ("report.tex".to_owned(), latex::document(&document).into()),
        ("report.html".to_owned(), html::document(&document).into()),
        ("runs.csv".to_owned(), frame::to_csv(&study.frame)?),
    ]);
    for table in document.tables() {
        files.insert(format!("tables/{}.md", table.name), markdown::table(table).into());
        files.insert(format!("tables/{}.tex", table.name), latex::table(table).into());
    }
    for figure in document.figures() {
        files.insert(format!("plots/{}.svg", figure.name), figure.scene.to_svg().into());
        files.insert(format!("plots/{}.pdf", figure.name), figure.scene.to_pdf().map_err(Error::at(out))?);
    }

    let earlier = Manifest::read(out).map(|manifest| manifest.files).unwrap_or_default();
    for name in earlier.iter().filter(|name| !files.contains_key(*name) && is_table_or_plot(name)) {
        match fs::remove_file(out.join(name)) {
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(Error::at(&out.join(name))(error)),
            _ => {}
        }
    }
    let manifest = Manifest {
        summary: Summary {
            title: document.title,
            finding: finding.join("\n"),
            warnings: provenance::warnings(study),
            finished: study.finished(),
            total: study.planned(),
        },
        stand_ins: study.plan.instances.iter().any(|instance| instance.stand_in),
        files: files.keys().cloned().collect(),
    };
    // The manifest goes first, so that it lists whatever an interrupted write leaves behind.
    write(&out.join(MANIFEST), format!("{:#}\n", serde_json::json!(manifest)))?;
    files.iter().try_for_each(|(name, bytes)| write(&out.join(name), bytes))?;
    Ok(manifest.summary)
}

/// A manifest can be edited, so a name in it must not lead out of the report's own folders.
fn is_table_or_plot(name: &str) -> bool {
    let parts: Vec<Component> = Path::new(name).components().collect();
    matches!(parts[..], [Component::Normal(folder), Component::Normal(_)] if folder == "tables" || folder == "plots")
}

pub(crate) fn write(file: &Path, content: impl AsRef<[u8]>) -> Result<(), Error> {
    if let Some(folder) = file.parent() {
        fs::create_dir_all(folder).map_err(Error::at(folder))?;
    }
    fs::write(file, content).map_err(Error::at(file))
}

/// Writes an index of all the reports in the subfolders of `folder`. It is `README.md`, or `INDEX.md` where the
/// folder has a README that this function did not write.
pub fn write_index(folder: &Path) -> Result<(), Error> {
    let mut reports = BTreeMap::new();
    for entry in fs::read_dir(folder).map_err(Error::at(folder))? {
        let entry = entry.map_err(Error::at(folder))?;
        if let Some(manifest) = Manifest::read(&entry.path()) {
            reports.insert(entry.file_name().to_string_lossy().into_owned(), manifest);
        }
    }
    let mut table = "| Report | Runs | Also as |\n| :-- | --: | :-- |\n".to_owned();
    let mut findings = String::new();
    for (name, Manifest { summary, stand_ins, .. }) in &reports {
        let (link, mut title) = (url(name), markdown::escape(&summary.title));
        if *stand_ins {
            title += " (generated stand-ins)";
        }
        let runs = if summary.finished < summary.total { format!(" of {}", summary.total) } else { String::new() };
        table += &format!(
            "| [{title}]({link}/report.md) | {}{runs} | [HTML]({link}/report.html), [LaTeX]({link}/report.tex), \
             [CSV]({link}/runs.csv) |\n",
            summary.finished
        );
        findings += &format!("\n## [{title}]({link}/report.md)\n");
        findings.extend(summary.finding.lines().map(|line| format!("\n{}\n", markdown::paragraph(line))));
        findings.extend(summary.warnings.iter().map(|line| format!("\n> {}\n", markdown::paragraph(line))));
    }
    if folder.join("best-solutions").is_dir() {
        table += "\n[best-solutions/](best-solutions/) holds the best solution found for each instance.\n";
    }
    let readme = folder.join("README.md");
    let foreign = fs::read(&readme).is_ok_and(|bytes| !bytes.starts_with(INDEX_MARK.as_bytes()));
    let file = if foreign { folder.join("INDEX.md") } else { readme };
    write(&file, format!("{INDEX_MARK}\n# Reports\n\n{table}{findings}"))
}

fn url(name: &str) -> String {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    name.bytes().map(|byte| if plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") }).collect()
}
