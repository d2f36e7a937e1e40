//! What a benchmark works with: a scratch folder, the catalog, and programs that are timed and
//! weighed.

use std::ffi::OsStr;
use std::fmt;
use std::fs::{self, File};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use coverlab_data::{Catalog, Instance, Library, PointRecipe, Settings};
use coverlab_solver::{Algorithm, Driver, Method, Outcome, Stop};
use serde_json::Value;
use tempfile::TempDir;
use wait4::Wait4;

/// A peer or a data file that this machine lacks. It is no failure.
#[derive(Debug)]
pub struct Missing(pub String);

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Missing {}

/// A program that has ended well.
pub struct Finished {
    /// From its start to its end, by the wall clock.
    pub seconds: f64,
    pub peak_bytes: f64,
    output: String,
}

impl Finished {
    /// The JSON object that it printed last.
    pub fn json(&self) -> Result<Value> {
        Ok(serde_json::from_str(
            self.output.lines().last().unwrap_or_default(),
        )?)
    }

    /// A number in that object.
    pub fn number(&self, key: &str) -> Result<f64> {
        self.json()?[key]
            .as_f64()
            .with_context(|| format!("the output has no number `{key}`"))
    }
}

pub struct Harness {
    folder: TempDir,
    quick: bool,
}

impl Harness {
    pub fn new(quick: bool) -> Result<Self> {
        // The system's temporary folder may be in memory, where syncing a file is free.
        fs::create_dir_all(env!("CARGO_TARGET_TMPDIR"))?;
        Ok(Self {
            folder: TempDir::new_in(env!("CARGO_TARGET_TMPDIR"))?,
            quick,
        })
    }

    pub fn size<T>(&self, full: T, quick: T) -> T {
        if self.quick { quick } else { full }
    }

    pub fn path(&self, name: &str) -> String {
        self.folder.path().join(name).display().to_string()
    }

    /// Writes a scratch file, and gives its path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<String> {
        fs::write(self.path(name), content)?;
        Ok(self.path(name))
    }

    /// Writes `points.csv`, with the radius and the demands of the 818-point network.
    pub fn generate(&self, points: usize, in_range: f64) -> Result<String> {
        let recipe = PointRecipe {
            points,
            radius: 750.0,
            in_range,
            demand: (100, 1200),
            mean_demand: None,
            seed: 1,
        };
        self.write("points.csv", recipe.generate()?)
    }

    pub fn library(&self) -> Result<Library> {
        let published = [
            include_str!("../../instances/published-pmclap.csv"),
            include_str!("../../instances/published-reference.csv"),
        ];
        let catalog = Catalog::parse(include_str!("../../instances/catalog.yaml"), &published)?;
        Ok(Library::new(catalog, "instances/downloads".into()))
    }

    pub fn instance(&self, name: &str) -> Result<Instance> {
        self.instances(&[name])?
            .pop()
            .with_context(|| format!("the catalog has no `{name}`"))
    }

    /// The catalog's instances that match any of `globs`.
    pub fn instances(&self, globs: &[&str]) -> Result<Vec<Instance>> {
        let library = self.library()?;
        let names = globs
            .iter()
            .flat_map(|glob| library.catalog().matching(glob));
        let instance = |name: String| {
            library
                .fetch(&name)
                .map_err(|cause| Missing(cause.to_string()))?;
            Ok(library.named(&name, &Settings::default())?)
        };
        names.map(instance).collect()
    }

    pub fn coverlab(&self, arguments: &[&str]) -> Result<Finished> {
        self.run(Command::new(env!("CARGO_BIN_EXE_coverlab")).args(arguments))
    }

    /// Runs an experiment that must have `jobs` jobs to do in the scratch store `store`.
    pub fn run_jobs(
        &self,
        experiment: &str,
        store: &str,
        flags: &[&str],
        jobs: usize,
    ) -> Result<Finished> {
        let run = self.coverlab(
            &[
                &["run", experiment, "--json", "--store", &self.path(store)],
                flags,
            ]
            .concat(),
        )?;
        ensure!(
            run.number("ran")? == jobs as f64,
            "{jobs} jobs were to run: {}",
            run.output
        );
        Ok(run)
    }

    /// A column of numbers in the `runs.csv` of a report.
    pub fn column(&self, report: &str, name: &str) -> Result<Vec<f64>> {
        let mut runs = csv::Reader::from_path(format!("{report}/runs.csv"))?;
        let column = runs
            .headers()?
            .iter()
            .position(|own| own == name)
            .context("runs.csv lacks a column")?;
        runs.records()
            .map(|run| Ok(run?[column].parse()?))
            .collect()
    }

    /// The version of a Python package that a peer needs.
    pub fn peer_version(&self, package: &str) -> Result<String> {
        let asked = self.python(&[
            "-c",
            "import sys, importlib.metadata as m; print(m.version(sys.argv[1]))",
            package,
        ]);
        let missing = |_| {
            Missing(format!(
                "the Python in `COVERLAB_PYTHON` has no `{package}`"
            ))
        };
        Ok(asked.map_err(missing)?.output.trim().into())
    }

    pub fn python(&self, arguments: &[&str]) -> Result<Finished> {
        let python = std::env::var_os("COVERLAB_PYTHON");
        self.run(Command::new(python.as_deref().unwrap_or(OsStr::new("python3"))).args(arguments))
    }

    pub fn run(&self, command: &mut Command) -> Result<Finished> {
        let (output, errors) = (self.path("stdout"), self.path("stderr"));
        command
            .stdin(Stdio::null())
            .stdout(File::create(&output)?)
            .stderr(File::create(&errors)?);
        // Cargo sets this for a benchmark, and it slows the start of every program.
        command.env_remove("LD_LIBRARY_PATH");
        let started = Instant::now();
        let ended = command
            .spawn()
            .with_context(|| format!("cannot start {command:?}"))?
            .wait4()?;
        let seconds = started.elapsed().as_secs_f64();
        ensure!(
            ended.status.success(),
            "{command:?} ended with {}:\n{}",
            ended.status,
            fs::read_to_string(errors)?
        );
        Ok(Finished {
            seconds,
            peak_bytes: ended.rusage.maxrss as f64,
            output: fs::read_to_string(output)?,
        })
    }
}

/// A run in this process, timed by the wall clock.
pub fn solve(instance: &Instance, algorithm: &str, stop: Stop, seed: u64) -> Result<Outcome> {
    let method = Method::new(Algorithm::find(instance.problem.kind(), algorithm)?);
    let started = Instant::now();
    let clock = || started.elapsed().as_secs_f64();
    Ok(Driver::start(&instance.problem, &method, stop, seed, &clock)?.run()?)
}
