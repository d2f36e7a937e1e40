//! The versions of an experiment's code that a store knows, with their results.

use std::collections::{BTreeMap, BTreeSet};

use coverlab_solver::Problem;
use coverlab_solver::unstable::CustomInstance;
use serde::Serialize;

use crate::program::{Program, SHORT_ID};
use crate::store::heads::ProgramResults;
use crate::store::versions::Version;
use crate::{Error, Key, Plan, Store};

/// The versions of one command: an outside solver, or the `verify` of a custom problem.
#[derive(Debug, Serialize)]
pub struct History {
    /// The labels of the entries that have the command, or the name of the problem.
    pub name: String,
    /// Whether the command is a problem's `verify`.
    pub is_verify: bool,
    /// The program and its arguments.
    pub command: Vec<String>,
    /// The oldest comes first.
    pub versions: Vec<VersionSummary>,
}

/// One version of a command's code.
#[derive(Debug, Serialize)]
pub struct VersionSummary {
    /// What `version:` calls it.
    pub version: String,
    /// When it first ran, in seconds since 1970; `None` if it has not run yet.
    pub first_run: Option<u64>,
    /// Its results on the instances of the experiment, under any version of their `verify`.
    pub results: usize,
    /// Whether it is the code as it is now.
    pub is_current: bool,
    /// Whether an entry of the experiment uses its results.
    pub is_used: bool,
    /// Whether the store has its files, so that it can run again.
    pub has_files: bool,
}

/// What the versions of one command are found by.
#[derive(Default)]
struct Command {
    /// Its place among the commands, in the order of the experiment.
    place: usize,
    names: Vec<String>,
    current: BTreeSet<Key>,
}

impl History {
    /// The versions that have results, of which the experiment uses none.
    pub fn unused_versions(&self) -> impl Iterator<Item = &VersionSummary> {
        self.versions
            .iter()
            .filter(|it| !it.is_used && it.results > 0)
    }
}

impl Plan {
    /// Whether the store may have results of code that this plan has the command of, and does not
    /// use. That is much quicker to tell than the [`histories`](Self::histories).
    #[doc(hidden)]
    pub fn may_have_other_versions(&self, store: &Store) -> bool {
        let (used, records) = (self.used_programs(), store.versions());
        self.distinct_code().iter().any(|(_, code)| {
            let programs = records.iter().map(|version| &version.program);
            let own = programs.filter(|it| it.arguments() == code.program.arguments());
            let keys: Vec<Key> = own.map(Program::key).collect();
            // coverlab 0.1.0 kept results, but no record of their versions.
            keys.is_empty() || keys.iter().any(|key| !used.contains(key))
        })
    }

    /// The history of each outside solver and each `verify` command. This reads the start of every
    /// result in the store.
    #[doc(hidden)]
    pub fn histories(&self, store: &Store) -> Result<Vec<History>, Error> {
        let mut commands = Vec::from_iter(self.commands());
        commands.sort_by_key(|((is_verify, _), command)| (*is_verify, command.place));
        if commands.is_empty() {
            return Ok(Vec::new());
        }
        let stored = Stored {
            records: store
                .versions()
                .into_iter()
                .map(|it| (it.program.key(), it))
                .collect(),
            results: store.results_by_program()?,
        };
        let used = self.used_programs();
        let instances = self.instance_keys_under_any_verify(store);
        let mut histories = Vec::new();
        for ((is_verify, arguments), command) in commands {
            let mut keys = stored.versions_of(arguments);
            keys.extend(&command.current);
            let digits = digits_to_tell_apart(&keys);
            let summary = |key: &Key| VersionSummary {
                version: format!("{key:.digits$}"),
                first_run: stored.first_run(key),
                results: if is_verify {
                    stored.results_on(&self.instance_keys_under(arguments, key))
                } else {
                    stored.results_of(key, &instances)
                },
                is_current: command.current.contains(key),
                is_used: used.contains(key),
                has_files: stored
                    .records
                    .get(key)
                    .is_some_and(|it| store.has_files_of(it)),
            };
            let mut versions: Vec<VersionSummary> = keys.iter().map(summary).collect();
            versions.sort_by_key(|it| (it.first_run.unwrap_or(u64::MAX), it.is_current));
            histories.push(History {
                name: command.names.join(", "),
                is_verify,
                command: arguments.to_vec(),
                versions,
            });
        }
        Ok(histories)
    }

    /// The commands by whether they verify, and by their arguments.
    fn commands(&self) -> BTreeMap<(bool, &[String]), Command> {
        let mut commands = BTreeMap::<_, Command>::new();
        for (cell, code) in self.distinct_code() {
            let name = match self.instances[cell.instance].problem.custom() {
                Some(custom) if code.is_verify => &custom.problem,
                _ => self.series[cell.series].stem(),
            };
            let place = commands.len();
            let command = commands.entry((code.is_verify, code.program.arguments()));
            let command = command.or_insert_with(|| Command {
                place,
                ..Command::default()
            });
            if !command.names.iter().any(|known| known == name) {
                command.names.push(name.to_owned());
            }
            if !code.is_earlier_version {
                command.current.insert(code.program.key());
            }
        }
        commands.retain(|(_, arguments), _| !arguments.is_empty());
        commands
    }

    /// The keys of the programs whose results the plan uses.
    pub(crate) fn used_programs(&self) -> BTreeSet<Key> {
        let mut keys = BTreeSet::new();
        for (cell, code) in self.distinct_code() {
            keys.insert(code.program.key());
            let same = cell.formers.iter().filter(|former| former.is_same_job);
            keys.extend(same.filter_map(|former| former.spec.program.as_ref().map(Program::key)));
        }
        keys
    }

    pub(crate) fn instance_keys(&self) -> BTreeSet<Key> {
        let problems = self.instances.iter().map(|it| &it.problem);
        problems.map(Key::of_json).collect()
    }

    /// The keys of the plan's instances, and those that its custom instances have under every
    /// recorded version of their `verify`.
    pub(crate) fn instance_keys_under_any_verify(&self, store: &Store) -> BTreeSet<Key> {
        let mut keys = self.instance_keys();
        if self.cells.iter().any(|it| it.conditions.custom.is_some()) {
            for program in store.versions().iter().map(|version| &version.program) {
                keys.extend(self.instance_keys_under(program.arguments(), &program.key()));
            }
        }
        keys
    }

    /// The keys that the custom instances with this `verify` command have under a version of it.
    fn instance_keys_under(&self, verify: &[String], version: &Key) -> BTreeSet<Key> {
        let mut instances = BTreeSet::new();
        for cell in &self.cells {
            let setup = cell.conditions.custom.as_ref();
            if setup.is_some_and(|setup| setup.program.arguments() == verify) {
                instances.insert(cell.instance);
            }
        }
        let key_under = |instance: usize| {
            let custom = CustomInstance {
                code: version.to_string(),
                ..self.instances[instance].problem.custom()?.clone()
            };
            Some(Key::of_json(&Problem::Custom(custom.into())))
        };
        instances.into_iter().filter_map(key_under).collect()
    }
}

/// What a store says of all programs, by their keys.
struct Stored {
    records: BTreeMap<Key, Version>,
    results: BTreeMap<Key, ProgramResults>,
}

impl Stored {
    /// The version under which a program is listed.
    fn listed_as(&self, key: &Key) -> Key {
        let stands_for = self.records.get(key).and_then(|it| it.stands_for.as_ref());
        stands_for.map_or(*key, Program::key)
    }

    fn versions_of(&self, arguments: &[String]) -> BTreeSet<Key> {
        let recorded = self.records.iter().map(|(key, it)| (key, &it.program));
        let with_results = self.results.iter().map(|(key, it)| (key, &it.program));
        let programs = recorded.chain(with_results);
        let own = programs.filter(|(_, program)| program.arguments() == arguments);
        own.map(|(key, _)| self.listed_as(key)).collect()
    }

    fn first_run(&self, version: &Key) -> Option<u64> {
        let recorded = self.records.get(version).map(|it| it.first_run);
        let oldest_result = self.results.get(version).map(|it| it.oldest);
        recorded.into_iter().chain(oldest_result).min()
    }

    fn results_of(&self, version: &Key, instances: &BTreeSet<Key>) -> usize {
        let own = self
            .results
            .iter()
            .filter(|it| self.listed_as(it.0) == *version);
        own.map(|(_, results)| count_on(results, instances)).sum()
    }

    fn results_on(&self, instances: &BTreeSet<Key>) -> usize {
        self.results
            .values()
            .map(|it| count_on(it, instances))
            .sum()
    }
}

fn count_on(results: &ProgramResults, instances: &BTreeSet<Key>) -> usize {
    instances
        .iter()
        .filter_map(|it| results.counts.get(it))
        .sum()
}

fn digits_to_tell_apart(keys: &BTreeSet<Key>) -> usize {
    let are_distinct = |&digits: &usize| {
        let starts = keys.iter().map(|key| format!("{key:.digits$}"));
        starts.collect::<BTreeSet<_>>().len() == keys.len()
    };
    (SHORT_ID..64).find(are_distinct).unwrap_or(64)
}
