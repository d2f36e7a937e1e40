//! An outside solver's command, and the files that its jobs' keys cover.

mod digests;
mod imports;
mod neighbours;
pub(crate) mod paths;
mod sameness;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub(crate) use self::digests::{Status, of_file as digest_of_file};
pub(crate) use self::neighbours::Watch;
use crate::Key;

/// The hexadecimal digits by which a version of a program is usually named.
pub(crate) const SHORT_ID: usize = 6;

/// The endings of code that is read when it runs, and not built into a program.
const CODE: [&str; 16] = [
    "py", "r", "jl", "m", "js", "mjs", "ts", "rb", "pl", "lua", "sh", "bash", "jar", "class", "so",
    "dll",
];

/// The names of interpreters without their version numbers. An interpreter works only where it is
/// installed.
const INTERPRETERS: [&str; 11] = [
    "python", "pypy", "Rscript", "julia", "node", "ruby", "perl", "java", "bash", "sh", "env",
];

/// A command, and the digest of each file, folder or glob that it depends on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Program {
    arguments: Vec<String>,
    files: BTreeMap<String, Key>,
}

fn is_code(path: &Path) -> bool {
    path.extension()
        .is_some_and(|ending| CODE.iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

pub(crate) fn is_executable(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|found| found.is_file() && found.permissions().mode() & 0o111 != 0)
}

/// Whether a path is that of an installed interpreter, as in a virtual environment.
pub(crate) fn is_interpreter(path: &str) -> bool {
    let is_in_bin = Path::new(path)
        .parent()
        .is_some_and(|it| it.ends_with("bin"));
    let name = path.rsplit('/').next().unwrap_or_default();
    is_in_bin && INTERPRETERS.contains(&name.trim_end_matches(|c: char| !c.is_alphabetic()))
}

fn is_script(path: &Path) -> bool {
    is_code(path) || is_executable(path)
}

/// Adds the status of each file of `entry` to `statuses`, or says that `entry` has changed.
pub(crate) fn check_file(
    entry: &str,
    digest: &Key,
    folder: &Path,
    statuses: &mut Vec<Status>,
) -> Result<(), String> {
    if digests::of_entry(entry, folder, statuses).ok() == Some(*digest) {
        return Ok(());
    }
    Err(format!(
        "`{entry}` has changed since the experiment was read"
    ))
}

impl Program {
    /// The digest that names this version of the program.
    pub(crate) fn key(&self) -> Key {
        Key::of_json(self)
    }

    /// A program that depends on every file that its arguments name.
    pub(crate) fn new(arguments: Vec<String>, folder: &Path) -> Result<Self, String> {
        let mut program = Self {
            arguments: arguments.clone(),
            files: BTreeMap::new(),
        };
        for argument in arguments
            .iter()
            .filter(|argument| folder.join(argument).is_file())
        {
            program.depend_on(argument, folder)?;
        }
        Ok(program)
    }

    pub(crate) fn depend_on(&mut self, entry: &str, folder: &Path) -> Result<(), String> {
        self.files.insert(
            entry.into(),
            digests::of_entry(entry, folder, &mut Vec::new())?,
        );
        Ok(())
    }

    /// This program, depending too on the Python module or package that follows `-m`, if that is in
    /// the folder.
    pub(crate) fn with_module(mut self, folder: &Path) -> Self {
        let Some([_, module]) = self
            .arguments
            .array_windows()
            .find(|[flag, _]| flag == "-m")
        else {
            return self;
        };
        let top = module.split('.').next().unwrap_or_default();
        let entries = [format!("{top}.py"), format!("{top}/**/*.py")];
        if !top.is_empty()
            && top
                .chars()
                .all(|c| c.is_alphanumeric() || matches!(c, '_' | '-'))
        {
            for entry in entries {
                // One that is not here is installed, or is the other of the two.
                let _ = self.depend_on(&entry, folder);
            }
        }
        self
    }

    /// This program, depending too on the local modules that its Python files import.
    pub(crate) fn with_imports(mut self, folder: &Path) -> Self {
        for module in self.unkeyed_modules(&[], folder) {
            // A module that cannot be read cannot be imported either.
            let _ = self.depend_on(&module, folder);
        }
        self
    }

    /// The modules that the program imports and its key does not cover, also from `other_roots`.
    fn unkeyed_modules(&self, other_roots: &[PathBuf], folder: &Path) -> Vec<String> {
        let keyed = self.keyed_files(folder);
        let mut scripts: Vec<PathBuf> = keyed.iter().map(PathBuf::from).collect();
        let mut roots = other_roots.to_vec();
        if self.arguments.iter().any(|argument| argument == "-m") {
            roots.push(PathBuf::new());
        }
        scripts.retain(|file| self.is_python(file, folder));
        let modules = imports::local_modules(&scripts, &roots, folder);
        modules
            .iter()
            .filter_map(|it| Some(it.to_str()?.to_owned()))
            .collect()
    }

    /// Whether a file is Python by its ending or, if it is the program, by its first line.
    fn is_python(&self, file: &Path, folder: &Path) -> bool {
        let names_python = || {
            let mut start = [0; 100];
            let count = File::open(folder.join(file)).and_then(|mut it| it.read(&mut start));
            let text = String::from_utf8_lossy(&start[..count.unwrap_or(0)]);
            text.starts_with("#!") && text.lines().next().is_some_and(|it| it.contains("python"))
        };
        let is_program = self
            .arguments
            .first()
            .is_some_and(|it| Path::new(it) == file);
        file.extension().is_some_and(|it| it == "py") || (is_program && names_python())
    }

    /// Every file that the key covers, as far as it is in `folder` now, apart from an interpreter.
    pub(crate) fn keyed_files(&self, folder: &Path) -> Vec<String> {
        let own = self.entries().filter(|entry| !is_interpreter(entry));
        let files = own.filter_map(|entry| digests::files_of_entry(entry, folder).ok());
        files.flat_map(BTreeMap::into_keys).collect()
    }

    /// Each file, folder or glob that the key covers, with its digest.
    pub(crate) fn digests(&self) -> &BTreeMap<String, Key> {
        &self.files
    }

    pub(crate) fn arguments(&self) -> &[String] {
        &self.arguments
    }

    fn entries(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    /// The status of every file, or else what has changed since the experiment was read.
    pub(crate) fn check_files(&self, folder: &Path) -> Result<Vec<Status>, String> {
        let mut statuses = Vec::new();
        for (entry, digest) in &self.files {
            check_file(entry, digest, folder, &mut statuses)?;
        }
        Ok(statuses)
    }

    /// Whether the key covers the program itself, a script, or anything that `files` names.
    fn covers_code(&self, folder: &Path) -> bool {
        self.entries().any(|entry| {
            is_script(&folder.join(entry))
                || !self.arguments.iter().any(|argument| argument == entry)
        })
    }

    /// Whether a Python file that it names imports our package.
    pub(crate) fn imports_coverlab(&self, folder: &Path) -> bool {
        let is_import = |line: &str| {
            let mut words = line.split(|c: char| !c.is_alphanumeric() && c != '_');
            matches!(words.find(|word| !word.is_empty()), Some("import" | "from"))
                && words.any(|word| word == "coverlab")
        };
        let scripts = self.entries().filter(|entry| entry.ends_with(".py"));
        scripts
            .filter_map(|script| std::fs::read(folder.join(script)).ok())
            .any(|code| String::from_utf8_lossy(&code).lines().any(is_import))
    }

    /// The file that the first argument names on the `PATH`; `None` also if it is a path itself.
    fn on_the_path(&self, folder: &Path) -> Option<PathBuf> {
        let name = self.arguments.first().filter(|name| !name.contains('/'))?;
        let path = std::env::var_os("PATH").unwrap_or("/bin:/usr/bin".into());
        std::env::split_paths(&path)
            .map(|place| folder.join(place).join(name))
            .find(|file| is_executable(file))
    }

    /// Why the command cannot start, as far as that shows without starting it.
    pub(crate) fn why_it_cannot_start(
        &self,
        folder: &Path,
        uses_this_path: bool,
    ) -> Option<String> {
        let name = self.arguments.first()?;
        let beside = folder.join(name);
        if name.contains('/') && !is_executable(&beside) {
            let fault = if beside.exists() {
                "is not executable"
            } else {
                "does not exist"
            };
            return Some(format!("the program `{name}` {fault}"));
        }
        if !name.contains('/') && uses_this_path && self.on_the_path(folder).is_none() {
            let hint = if beside.is_file() {
                format!("; for the file here, write `./{name}`")
            } else {
                String::new()
            };
            return Some(format!("the program `{name}` is not on the PATH{hint}"));
        }
        // A later argument may be a file that the solver writes.
        let script = self.arguments[1..]
            .iter()
            .find(|argument| !argument.starts_with('-'))?;
        let is_named_by_flag = self.arguments.iter().any(|argument| argument == "-m");
        let must_exist =
            is_code(script.as_ref()) && !script.contains([' ', ':', '*']) && !is_named_by_flag;
        (must_exist && !folder.join(script).exists())
            .then(|| format!("the script `{script}` does not exist"))
    }
}
