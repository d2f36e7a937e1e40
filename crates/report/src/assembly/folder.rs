//! Writes the folder of a report.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Component, Path};

use coverlab_runner::{Plan, StagedFiles, Store, write_whole};
use coverlab_solver::ProblemKind;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::compose::compose;
use super::{sheets, warnings};
use crate::analysis::Analysis;
use crate::document::numbers::Numbers;
use crate::document::{DETAILS, Document, MAIN, html, latex, markdown};
use crate::finding::Finding;
use crate::study::Study;
use crate::study::stored::Stored;
use crate::text::distinct;
use crate::{Error, Settings};

const MANIFEST: &str = ".coverlab-report.json";
const RUNS: &str = "runs.csv";
const FAILURES: &str = "failures.csv";
pub(crate) const RACES: &str = "races.csv";
pub(crate) const TUNED: &str = "tuned.yaml";

/// Files by their paths within a report's folder.
pub(crate) type Files = BTreeMap<String, Vec<u8>>;

/// What a report says in short.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The title of the experiment.
    pub title: String,
    /// The main result as plain text, a paragraph on each line. The first is the verdict.
    pub finding: String,
    /// What limits it: stand-ins, failed or pending runs, earlier revisions, clocks that disagree,
    /// and the like.
    pub warnings: Vec<String>,
    /// The jobs that have a result.
    pub finished: usize,
    /// All jobs of the experiment.
    pub total: usize,
}

/// What the index reads, and what the next report into the folder may remove.
#[derive(Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub summary: Summary,
    /// The verdict in one sentence. An earlier version of coverlab wrote none.
    #[serde(default)]
    pub headline: String,
    pub stand_ins: bool,
    pub problems: Vec<ProblemKind>,
    pub ablation: bool,
    /// Whether a problem has no `verify` command.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    unverified: bool,
    files: Vec<String>,
}

impl Manifest {
    pub(crate) fn new(plan: &Plan, summary: Summary, headline: String) -> Manifest {
        Manifest {
            summary,
            headline,
            stand_ins: plan.instances.iter().any(|instance| instance.stand_in),
            problems: distinct(plan.instances.iter().map(|it| it.problem.kind())),
            ablation: plan.ablation.is_some(),
            unverified: plan
                .instances
                .iter()
                .filter_map(|it| it.problem.custom())
                .any(|it| !it.is_verified),
            files: Vec::new(),
        }
    }

    pub(crate) fn of_study(study: &Study, finding: Finding) -> Manifest {
        let summary = Summary {
            title: study.plan.title.clone(),
            finding: [&[finding.verdict()][..], &finding.details]
                .concat()
                .join("\n"),
            warnings: warnings::of(study),
            finished: study.finished(),
            total: study.planned(),
        };
        Manifest::new(study.plan, summary, finding.headline)
    }

    pub(crate) fn read(folder: &Path) -> Option<Manifest> {
        serde_json::from_slice(&fs::read(folder.join(MANIFEST)).ok()?).ok()
    }
}

/// Writes `report.md`, `report.tex`, `report.html`, `numbers.json`, `numbers.tex`, `runs.csv`,
/// `tables/` and `plots/` into `out`, from whatever results the store holds. A long report also has
/// `details.md` and `details.html`, and one with a failed job has `failures.csv`. Files that an
/// earlier report wrote there and this one does not are removed.
pub fn write_report(plan: &Plan, store: &Store, out: &Path) -> Result<Summary, Error> {
    let settings = Settings::from_plan(plan)?;
    let stored = Stored::open(plan, store);
    let mut study = stored.study(&settings)?;
    study.notices.extend(stored.notices());
    study.notices.extend(stored.better_elsewhere(&study)?);
    write_study(&study, &settings, out)
}

pub(crate) fn write_study(
    study: &Study,
    settings: &Settings,
    out: &Path,
) -> Result<Summary, Error> {
    let analysis = Analysis::of(study, settings);
    let finding = Finding::of(&analysis);
    let document = compose(&analysis, &finding, Vec::new())?;
    let manifest = Manifest::of_study(study, finding);
    write_folder(
        &study.plan.name,
        document,
        data_files(study)?,
        manifest,
        out,
    )
}

pub(crate) fn data_files(study: &Study) -> Result<Files, Error> {
    let mut files = Files::from([(RUNS.to_owned(), sheets::to_csv(&sheets::runs(study)?)?)]);
    if let Some(failures) = sheets::failures(study)? {
        files.insert(FAILURES.to_owned(), sheets::to_csv(&failures)?);
    }
    Ok(files)
}

/// What a paper that takes its numbers from the report must be warned of.
fn caution(manifest: &Manifest) -> Option<&'static str> {
    if manifest.stand_ins {
        Some("the numbers are of generated stand-ins, and not of the benchmark data")
    } else if manifest.unverified {
        Some("the objectives are unverified")
    } else if manifest.summary.finished < manifest.summary.total {
        Some("some runs behind the numbers have failed or are pending")
    } else {
        None
    }
}

/// Writes the document of an experiment in every format, beside `files`.
pub(crate) fn write_folder(
    experiment: &str,
    mut document: Document,
    mut files: Files,
    mut manifest: Manifest,
    out: &Path,
) -> Result<Summary, Error> {
    for table in document.tables() {
        files.insert(
            format!("tables/{}.md", table.name),
            markdown::table(table).into(),
        );
        files.insert(
            format!("tables/{}.tex", table.name),
            latex::table(table, Some(experiment)).into(),
        );
    }
    let figures: Vec<_> = document.figures().collect();
    let pdfs: Vec<Vec<u8>> = figures
        .par_iter()
        .map(|figure| figure.scene.to_pdf())
        .collect::<Result<_, _>>()?;
    for (figure, pdf) in figures.into_iter().zip(pdfs) {
        files.insert(
            format!("plots/{}.svg", figure.name),
            figure.svg.as_bytes().to_vec(),
        );
        files.insert(format!("plots/{}.pdf", figure.name), pdf);
    }
    let numbers = Numbers::of(document.tables());
    files.insert("numbers.json".to_owned(), numbers.json().into());
    files.insert(
        "numbers.tex".to_owned(),
        numbers.latex(experiment, caution(&manifest)).into(),
    );
    let (main, details) = document.pages();
    for (stem, page) in [(MAIN, Some(main)), (DETAILS, details)] {
        let Some(page) = page else { continue };
        files.insert(
            format!("{stem}.md"),
            markdown::document(&page, stem == DETAILS).into(),
        );
        files.insert(format!("{stem}.html"), html::document(&page).into());
    }
    document.drop_repeated_notes();
    files.insert(format!("{MAIN}.tex"), latex::document(&document).into());

    let earlier = Manifest::read(out)
        .map(|manifest| manifest.files)
        .unwrap_or_default();
    manifest.files = files.keys().cloned().collect();
    let listing = format!("{:#}\n", serde_json::json!(manifest)).into_bytes();
    let mut staged = StagedFiles::default();
    // The manifest goes first, so that it lists whatever an interrupted write leaves behind.
    let others = files.iter().map(|(name, bytes)| (name.as_str(), bytes));
    for (name, bytes) in [(MANIFEST, &listing)].into_iter().chain(others) {
        let file = out.join(name);
        staged.add(&file, bytes).map_err(Error::at(&file))?;
    }
    let optional = [RUNS, FAILURES, RACES, TUNED, "details.md", "details.html"];
    let is_ours = |name: &str| is_table_or_plot(name) || optional.contains(&name);
    for name in earlier
        .iter()
        .filter(|name| !files.contains_key(*name) && is_ours(name))
    {
        match fs::remove_file(out.join(name)) {
            Err(error) if error.kind() != ErrorKind::NotFound => {
                return Err(Error::at(&out.join(name))(error));
            }
            _ => {}
        }
    }
    staged.commit().map_err(Error::at(out))?;
    Ok(manifest.summary)
}

/// A manifest can be edited, so a name in it must not lead out of the report's own folders.
fn is_table_or_plot(name: &str) -> bool {
    let parts: Vec<Component> = Path::new(name).components().collect();
    let [Component::Normal(folder), Component::Normal(_)] = parts[..] else {
        return false;
    };
    folder == "tables" || folder == "plots"
}

/// An earlier file stays whole if this fails.
pub(crate) fn write(file: &Path, content: impl AsRef<[u8]>) -> Result<(), Error> {
    write_whole(file, content.as_ref()).map_err(Error::at(file))
}
