//! Runs one job of an outside solver, on code that is what the job's key says.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use coverlab_solver::{Problem, StopReason};

use super::checkpoint::{Checkpoint, Saver};
use super::listener::Listener;
use super::meter::Meter;
use super::process::Group;
use super::request;
use super::supervisor::{End, Fault, Supervisor};
use super::verifier::{USUAL_TIMEOUT, Verifier};
use crate::job::{Code, CustomSetup, Task};
use crate::program::{Program, Status, Watch, check_file};
use crate::store::Section;
use crate::store::restore::Restored;
use crate::verdict::Verdict;
use crate::{Details, Error, Failure, Key, Provenance, Record, Store};

/// How often a job is started when a pause of the runner spoils its timing.
const TRIES: usize = 3;
/// After `verify` has failed in so many jobs of one solver, its other jobs are not started.
const MOST_VERIFY_FAULTS: usize = 3;

/// What the outside jobs of one run share.
#[derive(Default)]
pub(crate) struct Shared {
    watch: Watch,
    /// The earlier versions in use, by their keys and the folders of their experiments.
    restored: Mutex<BTreeMap<(Key, PathBuf), Restored>>,
    /// How often `verify` has failed, by the keys of its program and of the solver's.
    verify_faults: Mutex<BTreeMap<[Key; 2], usize>>,
}

/// One job of an outside solver.
pub(crate) struct Job<'a> {
    pub(crate) key: Key,
    pub(crate) program: &'a Program,
    pub(crate) task: &'a Task,
    pub(crate) problem: &'a Problem,
    pub(crate) store: &'a Store,
    pub(crate) provenance: &'a Provenance,
    pub(crate) shared: &'a Shared,
    pub(crate) is_stopping: &'a dyn Fn() -> bool,
    /// Reads the job's checkpoint.
    pub(crate) checkpoint: &'a dyn Fn() -> Result<Option<Checkpoint>, Error>,
}

/// The folders in which a job's programs run.
struct Folders {
    solver: PathBuf,
    verifier: PathBuf,
}

fn outdated(cause: String) -> Verdict {
    Verdict::HeldBack(format!(
        "{cause}, so the jobs that use that file stay pending; run the experiment again to use \
         the file as it is now"
    ))
}

impl Job<'_> {
    /// Runs the program, and checks before and after that its files are what the key says.
    pub(crate) fn run(&self) -> Result<Verdict, Error> {
        if self.count_verify_faults(0) >= MOST_VERIFY_FAULTS {
            return Ok(Verdict::HeldBack(format!(
                "`verify` has failed in {MOST_VERIFY_FAULTS} jobs of one solver, so that solver's \
                 other jobs were not started"
            )));
        }
        let folders = match self.folders() {
            Ok(folders) => folders,
            Err(cause) => {
                return Ok(Verdict::HeldBack(format!(
                    "{cause}, so its jobs cannot run"
                )));
            }
        };
        for tried in 0..TRIES {
            let before = match self.check_files(&folders) {
                Ok(statuses) => statuses,
                Err(cause) => return Ok(outdated(cause)),
            };
            let is_untouched = || self.check_files(&folders).is_ok_and(|now| now == before);
            let verdict = self.run_once(&folders, &is_untouched)?;
            // A file that was written to may have been changed and changed back. Some solvers touch
            // their own.
            let is_in_doubt = match self.check_files(&folders) {
                Ok(after) => after != before && tried == 0,
                Err(cause) => return Ok(outdated(cause)),
            };
            match verdict {
                _ if is_in_doubt && (self.is_stopping)() => return Ok(self.stopped()),
                Some(verdict) if !is_in_doubt => return Ok(verdict),
                _ => {}
            }
        }
        Ok(Verdict::failed(format!(
            "coverlab could not time the solver: in each of {TRIES} tries, coverlab itself was \
             paused or got no processor time for too long"
        )))
    }

    fn custom(&self) -> Option<&CustomSetup> {
        self.task.conditions.custom.as_deref()
    }

    fn folders(&self) -> Result<Folders, String> {
        let conditions = &self.task.conditions;
        let solver = self.folder_of(conditions.solver_code(self.program))?;
        let verifier = self.custom().map(|custom| self.folder_of(custom.code()));
        Ok(Folders {
            solver,
            verifier: verifier.transpose()?.unwrap_or_default(),
        })
    }

    /// The experiment's folder, or a copy of it with the files of an earlier version.
    fn folder_of(&self, code: Code) -> Result<PathBuf, String> {
        let folder = self.task.conditions.folder();
        if !code.is_earlier_version {
            return Ok(folder.into());
        }
        let id = (code.program.key(), folder.to_owned());
        let all = self.shared.restored.lock();
        let mut all = all.unwrap_or_else(PoisonError::into_inner);
        if !all.contains_key(&id) {
            let restored = self.store.restore(&id.0, Some(folder))?;
            if let Err(cause) = code.program.check_files(&restored.folder) {
                return Err(format!(
                    "an earlier version needs a file that cannot be restored ({cause})"
                ));
            }
            all.insert(id.clone(), restored);
        }
        Ok(all[&id].folder.clone())
    }

    /// The status of every file that the job's key covers, or else which one has changed.
    fn check_files(&self, folders: &Folders) -> Result<Vec<Status>, String> {
        let mut statuses = self.program.check_files(&folders.solver)?;
        if let Some(custom) = self.custom() {
            statuses.extend(custom.program.check_files(&folders.verifier)?);
            let name = custom.file.to_string_lossy();
            check_file(&name, &custom.digest, Path::new(""), &mut statuses)?;
        }
        Ok(statuses)
    }

    /// Adds to the faults of `verify` on this solver's jobs, and gives their number.
    fn count_verify_faults(&self, more: usize) -> usize {
        let Some(custom) = self.custom() else {
            return 0;
        };
        let faults = self.shared.verify_faults.lock();
        let mut faults = faults.unwrap_or_else(PoisonError::into_inner);
        let count = faults.entry([custom.program.key(), self.program.key()]);
        let count = count.or_default();
        *count += more;
        *count
    }

    fn stopped(&self) -> Verdict {
        if self.store.has(Section::Checkpoints, &self.key) {
            Verdict::Stopped
        } else {
            Verdict::StartsOver
        }
    }

    fn start_verifier(&self, folder: &Path) -> Result<Option<Verifier>, String> {
        let Some(custom) = self
            .custom()
            .filter(|it| !it.program.arguments().is_empty())
        else {
            return Ok(None);
        };
        let of_job = self.task.conditions.timeout.unwrap_or(USUAL_TIMEOUT);
        let timeout = custom.timeout.unwrap_or(of_job.min(USUAL_TIMEOUT));
        let instance = request::instance(self.problem, Some(&custom.file));
        Verifier::start(custom.program.arguments(), folder, &instance, timeout).map(Some)
    }

    fn verify_has_failed(&self, fault: &str) -> Verdict {
        self.count_verify_faults(1);
        let problem = self.problem.custom().map_or("", |it| &it.problem);
        Verdict::HeldBack(format!(
            "{} stays pending with nothing stored, because the `verify` command of the problem \
             `{problem}` {fault}",
            self.task.name
        ))
    }

    /// `None` if the job must start again. Every solution that the solver sends is verified and
    /// scored here.
    fn run_once(
        &self,
        folders: &Folders,
        is_untouched: &dyn Fn() -> bool,
    ) -> Result<Option<Verdict>, Error> {
        let (task, arguments) = (self.task, self.program.arguments());
        let neighbours = self.shared.watch.digests(self.program, &folders.solver);
        let resumed = (self.checkpoint)()?;
        let line = request::line(task, self.problem, resumed.as_ref());
        let input = match request::unnamed_file(&line) {
            Ok(input) => input,
            Err(cause) => {
                let cause = format!("cannot write the solver's input: {cause}");
                return Ok(Some(Verdict::failed(cause)));
            }
        };
        let verifier = match self.start_verifier(&folders.verifier) {
            Ok(verifier) => verifier,
            Err(fault) => return Ok(Some(self.verify_has_failed(&fault))),
        };
        let saver = Saver::new(self.store, is_untouched);
        let folder = &folders.solver;
        let mut supervisor = Supervisor::new(self.problem, task, folder, verifier, saver, resumed);
        let mut group = match Group::spawn("the solver", arguments, folder, input) {
            Ok(group) => group,
            Err(cause) => {
                let cause = format!("cannot start `{}`: {cause}", arguments[0]);
                return Ok(Some(Verdict::failed(cause)));
            }
        };
        let end = supervisor.follow(&mut group, self.is_stopping);
        let stderr = group.finish();
        Ok(Some(match end {
            Ok(End::Over(reason)) => {
                let neighbours = self.with_imports(neighbours, &supervisor.imports)?;
                let Supervisor {
                    listener, meter, ..
                } = supervisor;
                self.result(listener, &meter, reason, neighbours, stderr)
            }
            Err(Fault::Store(error)) => return Err(error),
            // A signal to stop may have reached the solver too, and that is no failure of its own.
            _ if (self.is_stopping)() => {
                supervisor.saver.save()?;
                self.stopped()
            }
            Ok(End::Stopping) => self.stopped(),
            Ok(End::Spoilt) => return Ok(None),
            Err(Fault::Killed(cause)) => {
                supervisor.saver.save()?;
                Verdict::Killed(Failure { cause, stderr })
            }
            Err(Fault::Solver(cause)) => Verdict::Failed(Failure { cause, stderr }),
            Err(Fault::Verifier(fault)) => self.verify_has_failed(&fault),
        }))
    }

    /// Adds the modules that the solver has loaded to the code that its result watches, and keeps
    /// them with its version.
    fn with_imports(
        &self,
        mut neighbours: BTreeMap<String, String>,
        imports: &BTreeMap<String, String>,
    ) -> Result<BTreeMap<String, String>, Error> {
        let conditions = &self.task.conditions;
        if !imports.is_empty() && !conditions.is_earlier_version {
            let names = Vec::from_iter(imports.keys().cloned());
            self.store
                .keep_version(self.program, conditions.folder(), &names)?;
            neighbours.extend(imports.clone());
        }
        Ok(neighbours)
    }

    fn result(
        &self,
        listener: Listener,
        meter: &Meter,
        stop_reason: StopReason,
        neighbours: BTreeMap<String, String>,
        stderr: String,
    ) -> Verdict {
        let (cause, findings) = (listener.why_no_solution(stop_reason), listener.findings);
        let Some((objective, solution)) = findings.best else {
            return Verdict::Failed(Failure { cause, stderr });
        };
        let times = meter.times();
        let record = Record {
            seconds: times.wall,
            objective,
            upper_bound: None,
            evaluations: findings.counts.evaluations,
            stop_reason,
            job: self.task.spec.clone(),
            provenance: self.provenance.clone(),
            trace: findings.trace,
            solution,
            stderr,
        };
        let details = Details {
            cpu_seconds: Some(times.cpu),
            own_seconds: Some(times.own),
            numbers: findings.counts.numbers,
            neighbours,
            lower_bound: None,
        };
        Verdict::Done(Box::new((record, details)))
    }
}
