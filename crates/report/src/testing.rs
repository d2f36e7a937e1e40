//! What the tests share: outside programs, and experiments with made-up runs whose times are fixed.

use std::path::Path;
use std::process::Command;

use coverlab_data::{Catalog, Library, Published};
use coverlab_runner::{Experiment, Job, Plan, Size};

use crate::assembly::folder::write_study;
use crate::measures::run::{Moment, Run};
use crate::study::{Origin, Study};
use crate::{Settings, Summary};

/// Runs a program to its successful end and returns what it printed.
pub(crate) fn run(command: &mut Command) -> String {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?} does not start: {error}"));
    let [printed, complaints] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(
        output.status.success(),
        "{command:?} failed:\n{printed}\n{complaints}"
    );
    printed.trim().to_owned()
}

/// Runs a script of `tests/` with the Python that `COVERLAB_PYTHON` names.
pub(crate) fn python(script: &str, argument: &Path) -> String {
    let python = std::env::var_os("COVERLAB_PYTHON").unwrap_or("python3".into());
    run(Command::new(python)
        .arg(
            Path::new(env!("CARGO_MANIFEST_DIR"))
                .join("tests")
                .join(script),
        )
        .arg(argument))
}

/// Three labels that are markup somewhere.
pub(crate) const LABELS: [&str; 3] = ["50% & a_b #1", "<b>x</b> | São José", "=1+1"];

/// Three algorithms with those labels.
pub(crate) fn awkward_algorithms() -> String {
    let entries = ["abc", "abc-refinement", "abc-regional"].iter().zip(LABELS);
    let entries: Vec<String> = entries
        .map(|(name, label)| format!("{{name: {name}, label: '{label}'}}"))
        .collect();
    format!("algorithms: [{}]\n", entries.join(", "))
}

/// An experiment on a line of 60 points, with an instance for each pair of these facilities and two
/// radii.
pub(crate) fn plan_with(facilities: &str, rest: &str) -> Plan {
    let folder = tempfile::tempdir().unwrap();
    let points: String = (0..60)
        .map(|point| format!("{},0,{}\n", 1000 * point, 100 + point))
        .collect();
    std::fs::write(
        folder.path().join("town.csv"),
        format!("x,y,demand\n{points}"),
    )
    .unwrap();
    let instances = format!(
        "[{{file: town.csv, problem: pmclap, capacity: 400, facilities: {facilities}, radius: \
         [1500, 2500]}}]"
    );
    let file = folder.path().join("trial.yaml");
    std::fs::write(
        &file,
        format!("name: trial\ninstances: {instances}\n{rest}\n"),
    )
    .unwrap();
    let library = Library::new(
        Catalog::parse("{networks: [], families: []}", &[]).unwrap(),
        folder.path().into(),
    );
    Experiment::open(&file)
        .unwrap()
        .plan(Size::Default, &library)
        .unwrap()
}

/// Six instances. `rest` begins on line 3.
pub(crate) fn plan(rest: &str) -> Plan {
    plan_with("[2, 3, 4]", rest)
}

/// Gives an instance a published result, whose mean is 25 below its best.
pub(crate) fn publish(plan: &mut Plan, instance: usize, method: &str, best: f64, disputed: bool) {
    let (method, source) = (method.to_owned(), "a-paper".to_owned());
    let result = Published {
        method,
        source,
        best: Some(best),
        mean: Some(best - 25.0),
        stdev: None,
        seconds: Some(12.5),
        note: None,
        disputed,
    };
    plan.instances[instance].published.push(result);
}

/// A run that depends on its job alone. Later series are better and slower, and all tie on the
/// first instance.
pub(crate) fn made_up(plan: &Plan, job: &Job) -> (Run, Origin) {
    let cell = &plan.cells[job.cell];
    let optimum = 1000.0 * (cell.instance + 1) as f64;
    let noise = (job.seed * 7 + cell.instance as u64 * 3 + cell.series as u64 * 5) % 11;
    let behind = (plan.series.len() - 1 - cell.series) as u64;
    let objective =
        optimum - (cell.instance as u64 * (noise.saturating_sub(4) + 4 * behind)) as f64;
    let evaluations = 1000 * (cell.series as u64 + 1) + 100 * noise;
    let moment = |(share, shortfall): (u64, f64)| Moment {
        evaluations: evaluations / share,
        seconds: (evaluations / share) as f64 / 1e4,
        objective: objective - shortfall,
    };
    let run = Run {
        seed: job.seed,
        objective,
        bound: Some(optimum + 10.0 * (cell.instance % 2) as f64),
        evaluations,
        seconds: evaluations as f64 / 1e4,
        clocks: Some([evaluations as f64 / 1e4; 2]),
        stop_reason: "stalled".to_owned(),
        trace: [(1000, 300.0), (50, 40.0), (8, 9.0), (2, 0.0)]
            .map(moment)
            .to_vec(),
        ..Run::default()
    };
    let [version, commit, host, processor] =
        ["1.2.3", "abc1234", "secret-host", "Test CPU"].map(str::to_owned);
    (
        run,
        Origin {
            version,
            commit,
            host,
            processor,
        },
    )
}

/// A report in a temporary folder.
pub(crate) struct Report {
    pub folder: tempfile::TempDir,
    pub summary: Summary,
}

impl Report {
    pub(crate) fn of(plan: &Plan) -> Report {
        Report::with(plan, |job| Some(made_up(plan, job)))
    }

    pub(crate) fn with(plan: &Plan, read: impl Fn(&Job) -> Option<(Run, Origin)> + Sync) -> Report {
        let folder = tempfile::tempdir().unwrap();
        Report {
            summary: write_into(folder.path(), plan, read),
            folder,
        }
    }

    #[track_caller]
    pub(crate) fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.folder.path().join(name))
            .unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The figure of `numbers.json` under a key, if there is one.
    pub(crate) fn number(&self, key: &str) -> Option<f64> {
        serde_json::from_str::<serde_json::Value>(&self.text("numbers.json")).unwrap()[key].as_f64()
    }

    /// The files of a subfolder with this extension, by their paths within the report.
    pub(crate) fn files(&self, subfolder: &str, extension: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.folder.path().join(subfolder))
            .into_iter()
            .flatten();
        let names =
            entries.map(|entry| format!("{subfolder}/{}", entry.unwrap().file_name().display()));
        let mut names: Vec<String> = names.filter(|name| name.ends_with(extension)).collect();
        names.sort();
        names
    }
}

pub(crate) fn write_into(
    folder: &Path,
    plan: &Plan,
    read: impl Fn(&Job) -> Option<(Run, Origin)> + Sync,
) -> Summary {
    let settings = Settings::from_plan(plan).unwrap();
    write_study(
        &Study::load(plan, &settings, |job| Ok(read(job))).unwrap(),
        &settings,
        folder,
    )
    .unwrap()
}
