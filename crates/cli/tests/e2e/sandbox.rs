//! A folder with the example files, in which the binary runs with no network and no benchmark data.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use coverlab_runner::{Details, Key, Record, Store};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_coverlab");
pub const STORE: &str = ".coverlab";

/// Twelve short jobs.
pub const GRID: &str = "\
name: grid
instances:
  - {name: town, file: points.csv, facilities: [3, 4], radius: 900, capacity: 1500}
algorithms: [abc, abc-regional]
seeds: 3
stop: {max_evaluations: 300}
";

/// An entry of `instances:` that no search ends early on. [`Sandbox::with_city`] writes its file.
pub const CITY: &str = "{file: city.csv, facilities: 12, radius: 750, capacity: 14000}";

/// An entry of `instances:` that [`Sandbox::with_solver`] writes the file of.
pub const POINTS: &str = "{file: pts.csv, facilities: 3, radius: 20}";
/// Lines of a shell script that send a solution of [`POINTS`], worth 537 and 875.
pub const FAIR: &str = r#"echo '{"facilities": ["p0", "p1", "p2"]}'"#;
pub const GOOD: &str = r#"echo '{"facilities": ["p17", "p20", "p24"]}'"#;

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn input_cases() -> PathBuf {
    repository().join("crates/cli/tests/e2e/input-cases")
}

pub fn python() -> String {
    std::env::var("COVERLAB_PYTHON").unwrap_or("python3".into())
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With the files of `instances/examples`, and [`GRID`] as `grid.yaml`.
    pub fn new() -> Self {
        let sandbox = Self::empty();
        copy(&repository().join("instances/examples"), &sandbox.path(""));
        sandbox.write("grid.yaml", GRID);
        sandbox
    }

    /// With the files of a folder of `input-cases`.
    pub fn with_case(name: &str) -> Self {
        let sandbox = Self::empty();
        copy(&input_cases().join(name), &sandbox.path(""));
        sandbox
    }

    /// With the files of a folder of `answer-cases`.
    pub fn with_answer_case(name: &str) -> Self {
        let (sandbox, cases) = (
            Self::empty(),
            repository().join("crates/cli/tests/e2e/answer-cases"),
        );
        copy(&cases.join(name), &sandbox.path(""));
        sandbox
    }

    /// With `t.csv`, a street of five places of which `A` has a site already.
    pub fn with_high_street() -> Self {
        let sandbox = Self::empty();
        sandbox.write(
            "t.csv",
            "id,x,y,population,existing,district,price\nA,0,0,100,yes,West,9\nB,400,0,50,no,West,1\n\
             C,3000,0,200,no,East,5\nD,3400,0,30,no,East,2\nE,9000,0,20,no,,1\n",
        );
        sandbox
    }

    pub fn with_city() -> Self {
        let sandbox = Self::new();
        sandbox.ok("instances generate points --customers 300 --out city.csv");
        sandbox
    }

    /// With `solver.sh`, and `e.yaml`, which runs it on [`POINTS`] as `mine` and ends with `rest`.
    pub fn with_solver(script: &str, rest: &str) -> Self {
        let sandbox = Self::empty();
        sandbox.write("pts.csv", include_str!("pts.csv"));
        sandbox.write("solver.sh", script);
        let algorithms = "[{label: mine, command: [sh, solver.sh]}]";
        sandbox.write(
            "e.yaml",
            format!("instances: [{POINTS}]\nalgorithms: {algorithms}\n{rest}\n"),
        );
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} has no `{old}`");
        self.write(name, text.replace(old, new));
    }

    /// Every file below a folder, in order.
    pub fn files(&self, folder: &str) -> Vec<PathBuf> {
        files_below(&self.path(folder))
    }

    pub fn spawn(&self, command: &mut Command) -> Process {
        let logs = tempfile::tempdir().unwrap();
        let log = |name| File::create(logs.path().join(name)).unwrap();
        command
            .current_dir(self.0.path())
            .stdout(log("stdout"))
            .stderr(log("stderr"));
        command
            .env("COVERLAB_OFFLINE", "1")
            .env("XDG_CACHE_HOME", self.path("cache"));
        command
            .env_remove("COVERLAB_DATA")
            .env_remove("COVERLAB_STORE");
        Process {
            child: command.spawn().unwrap(),
            logs,
        }
    }

    /// Starts `coverlab` with arguments that are separated by spaces.
    pub fn start(&self, arguments: &str) -> Process {
        self.spawn(Command::new(BINARY).args(arguments.split_whitespace()))
    }

    /// Runs a script that has `coverlab` on its path.
    pub fn shell(&self, script: &str) -> Output {
        self.start_shell(script).finish()
    }

    /// The same, with the tests' Python as `python3`, and the source of our package for it to
    /// import. All of `coverlab.job()` but `allocate` works from there.
    pub fn shell_with_package(&self, script: &str) -> Output {
        let package = repository().join("python");
        self.shell(&format!(
            "PATH=$(dirname \"$(command -v '{}')\"):$PATH
            PATH='{}':$PATH
            export PYTHONPATH='{}'
            {script}",
            python(),
            Path::new(BINARY).parent().unwrap().display(),
            package.display()
        ))
    }

    pub fn start_shell(&self, script: &str) -> Process {
        let path = format!(
            "{}:{}",
            Path::new(BINARY).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        self.spawn(Command::new("sh").args(["-ec", script]).env("PATH", path))
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.start(arguments).finish()
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Output {
        self.run(arguments).exits(0)
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        self.ok(&format!("{arguments} --json")).json()
    }

    /// The jobs that a successful `run` found cached, and those that it ran.
    #[track_caller]
    pub fn cached_and_ran(&self, arguments: &str) -> [u64; 2] {
        let counts = self.json(&format!("run {arguments}"));
        ["cached", "ran"].map(|key| counts[key].as_u64().unwrap())
    }

    pub fn records(&self, store: &str) -> BTreeMap<Key, Record> {
        let (files, store) = (
            self.files(&format!("{store}/results")),
            Store::new(self.path(store)),
        );
        files
            .iter()
            .map(|file| key_of(file))
            .map(|key| (key, store.read(&key).unwrap().unwrap()))
            .collect()
    }

    /// Each result of the default store, with its details.
    pub fn detailed(&self) -> Vec<(Record, Details)> {
        let store = Store::new(self.path(STORE));
        self.records(STORE)
            .keys()
            .map(|key| store.read_with_details(key).unwrap().unwrap())
            .collect()
    }

    /// One column of a CSV file.
    #[track_caller]
    pub fn column(&self, file: &str, name: &str) -> Vec<String> {
        let mut table = csv::Reader::from_path(self.path(file)).unwrap();
        let at = table
            .headers()
            .unwrap()
            .iter()
            .position(|heading| heading == name)
            .expect(name);
        table
            .records()
            .map(|row| row.unwrap()[at].to_owned())
            .collect()
    }

    /// The results of a store without their timings. There must be some.
    #[track_caller]
    pub fn results(&self, store: &str) -> BTreeMap<Key, Record> {
        let mut records = self.records(store);
        assert!(!records.is_empty(), "{store} has no results");
        for record in records.values_mut() {
            record.seconds = 0.0;
            record
                .trace
                .iter_mut()
                .for_each(|point| point.seconds = 0.0);
        }
        records
    }
}

pub fn key_of(file: &Path) -> Key {
    file.file_stem().unwrap().to_str().unwrap().parse().unwrap()
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut files: Vec<_> = paths
        .flat_map(|path| {
            if path.is_dir() {
                files_below(&path)
            } else {
                vec![path]
            }
        })
        .collect();
    files.sort();
    files
}

pub fn copy(from: &Path, to: &Path) {
    for file in files_below(from) {
        let target = to.join(file.strip_prefix(from).unwrap());
        fs::create_dir_all(target.parent().unwrap()).unwrap();
        fs::copy(file, target).unwrap();
    }
}

/// Waits for something that must happen. The limit is only there so that a broken test ends.
#[track_caller]
pub fn wait_until(what: &str, mut happened: impl FnMut() -> bool) {
    let (started, mut nap) = (Instant::now(), Duration::from_micros(200));
    while !happened() {
        assert!(
            started.elapsed().as_secs() < 300,
            "gave up waiting until {what}"
        );
        std::thread::sleep(nap);
        nap = nap.max(started.elapsed() / 50);
    }
}

/// A running program, which is killed if its test fails.
pub struct Process {
    child: Child,
    logs: tempfile::TempDir,
}

/// The state of a process as `ps` gives it, such as `T` for stopped; empty if there is none.
pub fn state_of(pid: &str) -> String {
    let printed = Command::new("ps")
        .args(["-o", "stat=", "-p", pid.trim()])
        .output()
        .unwrap()
        .stdout;
    String::from_utf8_lossy(&printed)
        .trim()
        .chars()
        .take(1)
        .collect()
}

impl Process {
    pub fn id(&self) -> String {
        self.child.id().to_string()
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    pub fn signal(&mut self, signal: Signal) {
        if self.is_running() {
            kill_process(Pid::from_child(&self.child), signal).unwrap();
        }
    }

    /// Waits for something that must happen while the program runs.
    #[track_caller]
    pub fn wait_until(&mut self, what: &str, happened: impl Fn(&mut Self) -> bool) {
        wait_until(what, || happened(self) || !self.is_running());
        assert!(
            happened(self),
            "it ended before {what}: {}",
            self.log("stderr")
        );
    }

    pub fn log(&self, stream: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.logs.path().join(stream)).unwrap()).into()
    }

    pub fn finish(mut self) -> Output {
        wait_until("the program ends", || !self.is_running());
        Output {
            code: self.child.wait().unwrap().code(),
            stdout: self.log("stdout"),
            stderr: self.log("stderr"),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[derive(Debug)]
pub struct Output {
    /// `None` if a signal ended the program.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text),
            "no `{text}` in standard output:\n{}",
            self.stdout
        );
        self
    }

    #[track_caller]
    pub fn warns(self, text: &str) -> Self {
        assert!(
            self.stderr.contains(text),
            "no `{text}` in standard error:\n{}",
            self.stderr
        );
        self
    }

    /// The lines of standard error, other than those that say what was read.
    pub fn remarks(&self) -> Vec<&str> {
        let mut is_account = false;
        let is_remark = |line: &&str| {
            is_account = line.starts_with("Read ") || is_account && line.starts_with("  ");
            !is_account
        };
        self.stderr.lines().filter(is_remark).collect()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}: {}", self.stdout))
    }
}
