//! Copies what an experiment uses into the folder of a new archive.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use coverlab_solver::Problem;

use super::relocation::{Relocation, clash};
use super::{Archive, EXPERIMENT, FORMAT, LOOKUPS, Manifest, STORE, leaks};
use crate::experiment::context::Lookups;
use crate::program::SHORT_ID;
use crate::program::paths::{levels_above, normalised};
use crate::store::Section;
use crate::store::names::Named;
use crate::store::versions::{CodeFile, Version};
use crate::yaml::Node;
use crate::{Cell, Error, Experiment, JobSpec, Key, Plan, Size, Store, write_whole};

/// A larger table of customers or costs is left out. The store has its instances.
const MAX_INPUT_BYTES: u64 = 256 << 20;

/// What an archive is made from.
pub struct Source<'a> {
    /// The experiment's file.
    pub file: &'a Path,
    /// The experiment, which has been [recording](Experiment::recording) while `plans` were made.
    pub experiment: &'a Experiment,
    /// Its size.
    pub size: Size,
    /// The plans of all the jobs that it uses.
    pub plans: &'a [Plan],
    /// The store with their results.
    pub store: &'a Store,
    /// Whether to leave out hosts, and what solvers have printed to standard error.
    pub is_anonymous: bool,
}

/// A file's content, with its digest and whether it is executable.
type Content = (CodeFile, Vec<u8>);

struct Stage<'a> {
    source: &'a Source<'a>,
    /// The absolute folder of the experiment.
    home: PathBuf,
    relocation: Relocation,
    /// The archive's store.
    target: Store,
    /// The files of the experiment's folder, by their new paths from there.
    files: BTreeMap<PathBuf, Content>,
    /// The hosts that have made results, in the order in which they were met.
    hosts: Vec<String>,
    warnings: Vec<String>,
}

impl Source<'_> {
    /// Fills the empty `folder` with all of an archive but its report. Also gives a warning for
    /// each thing that the archive lacks, or that may tell whose it is.
    pub fn stage(&self, folder: &Path) -> Result<(Archive, Vec<String>), Error> {
        let file = std::path::absolute(self.file).map_err(Error::store("find", self.file))?;
        let home = normalised(&file.join(".."));
        let mut warnings = Vec::new();
        let versions = self.versions_in_use(&home, &mut warnings);
        let mut code = Vec::new();
        for (version, _) in &versions {
            let paths = version.program.digests().keys().chain(version.files.keys());
            code.push(paths.map(String::as_str).collect());
        }
        let mut stage = Stage {
            source: self,
            relocation: Relocation::new(&home, self.experiment.root(), &code),
            home,
            target: Store::new(folder.join(STORE)),
            files: BTreeMap::new(),
            hosts: Vec::new(),
            warnings,
        };
        let mut lookups = self.experiment.recorded();
        // Each step may give new keys, which the later steps refer to.
        for (version, is_earlier) in versions {
            stage.add_code(&version, is_earlier, folder)?;
        }
        stage.add_instances()?;
        for plan in self.plans {
            stage.add_results(plan)?;
        }
        stage.add_inputs(&lookups.inputs)?;

        let cautions = self.plans.iter().flat_map(|plan| plan.cautions(self.store));
        lookups.cautions = cautions.collect::<BTreeSet<_>>().into_iter().collect();
        lookups.inputs.clear();
        let lookups: Lookups = stage.relocation.apply(&lookups)?;
        write(
            &folder.join(LOOKUPS),
            format!("{:#}\n", serde_json::json!(lookups)).as_bytes(),
        )?;
        let experiment = stage.write_experiment(folder)?;
        if self.is_anonymous {
            let found = leaks::find(folder, stage.relocation.folders(), &stage.hosts)?;
            stage.warnings.extend(found);
        }
        let manifest = Manifest {
            format: FORMAT,
            coverlab: env!("CARGO_PKG_VERSION").into(),
            experiment,
            size: self.size,
            files: BTreeMap::new(),
        };
        let folder = folder.into();
        Ok((Archive { folder, manifest }, stage.warnings))
    }

    /// Each version of code in use, and whether it is an earlier one.
    fn versions_in_use(&self, home: &Path, warnings: &mut Vec<String>) -> Vec<(Version, bool)> {
        let mut versions = BTreeMap::new();
        for (_, code) in self.plans.iter().flat_map(Plan::distinct_code) {
            let key = code.program.key();
            match self
                .store
                .version(&key)
                .or_else(|| Version::read(code.program, home))
            {
                Some(version) => _ = versions.insert(key, (version, code.is_earlier_version)),
                None => warnings.push(format!(
                    "The archive lacks the code of version {key:.SHORT_ID$}, which the store has \
                     not kept."
                )),
            }
        }
        versions.into_values().collect()
    }
}

fn write(path: &Path, content: &[u8]) -> Result<(), Error> {
    write_whole(path, content).map_err(Error::store("write", path))
}

fn plain(content: Vec<u8>) -> Content {
    let file = CodeFile {
        digest: Key::of_bytes(&content),
        is_executable: false,
    };
    (file, content)
}

impl<'a> Stage<'a> {
    fn cells(&self) -> impl Iterator<Item = (&'a Plan, &'a Cell)> + use<'a> {
        let plans = self.source.plans.iter();
        plans.flat_map(|plan| plan.cells.iter().map(move |cell| (plan, cell)))
    }

    /// Copies a version's record and files. Current code goes in the experiment's folder too, and
    /// an earlier version in a folder of its own.
    fn add_code(
        &mut self,
        version: &Version,
        is_earlier: bool,
        folder: &Path,
    ) -> Result<(), Error> {
        let relocated = self.relocation.apply(version)?;
        let key = version.program.key();
        self.relocation.rename(key, relocated.program.key());
        self.target
            .put(Section::Versions, &relocated.program.key(), &relocated)?;
        let mut files = BTreeMap::new();
        for (name, &file) in &version.files {
            let Some(content) = self.copy_file(&self.home.join(name), &file.digest)? else {
                self.warnings.push(format!(
                    "The archive lacks `{}` of version {key:.SHORT_ID$}, which has changed and \
                     which the store has not kept.",
                    self.relocation.text(name)
                ));
                continue;
            };
            if is_earlier {
                files.insert(self.relocation.text(name).into(), (file, content));
                continue;
            }
            if fs::read(self.home.join(name)).is_ok_and(|now| now != content) {
                self.warnings.push(format!(
                    "The archive holds `{}` as it was when it first ran, and it has been edited \
                     since. List it under `files`, so that an edit makes a new version.",
                    self.relocation.text(name)
                ));
            }
            self.add_file(name, (file, content))?;
        }
        write_tree(&folder.join(format!("versions/{key:.SHORT_ID$}")), &files).map(drop)
    }

    /// Puts the file with this digest in the archive's store, from the store or else from `path`.
    fn copy_file(&self, path: &Path, digest: &Key) -> Result<Option<Vec<u8>>, Error> {
        let on_disk = || {
            fs::read(path)
                .ok()
                .filter(|it| Key::of_bytes(it) == *digest)
        };
        let content = self.source.store.file(digest).or_else(on_disk);
        if let Some(content) = &content {
            self.target.put_bytes(Section::Files, digest, content)?;
        }
        Ok(content)
    }

    fn add_file(&mut self, name: &str, content: Content) -> Result<(), Error> {
        let (name, digest) = (self.relocation.text(name), content.0.digest);
        match self.files.insert(normalised(name.as_ref()), content) {
            Some((other, _)) if other.digest != digest => Err(clash(&name)),
            _ => Ok(()),
        }
    }

    fn add_instances(&mut self) -> Result<(), Error> {
        let mut seen = BTreeSet::new();
        for plan in self.source.plans {
            for instance in &plan.instances {
                let old = Key::of_json(&instance.problem);
                if !seen.insert(old) {
                    continue;
                }
                let problem = match &instance.problem {
                    Problem::Custom(_) => self.relocation.apply(&instance.problem)?,
                    built_in => built_in.clone(),
                };
                let key = Key::of_json(&problem);
                self.relocation.rename(old, key);
                self.target.keep_instance(&key, &problem)?;
            }
        }
        seen.clear();
        for (plan, cell) in self.cells() {
            if let Some(custom) = cell.conditions.custom.as_deref()
                && seen.insert(cell.spec.instance)
            {
                let instance = &plan.instances[cell.instance];
                let named = Named::of(instance, cell.spec.instance, Some(custom));
                let named = self.relocation.apply(&named)?;
                self.target.put(Section::Names, &named.problem, &named)?;
                if self.copy_file(&custom.file, &custom.digest)?.is_none() {
                    let name = &instance.name;
                    self.warnings
                        .push(format!("The archive lacks the file of {name}."));
                }
            }
        }
        Ok(())
    }

    fn add_results(&mut self, plan: &Plan) -> Result<(), Error> {
        let store = self.source.store;
        let (plan, _) = plan.at_stored_revisions(store);
        let mut best = BTreeMap::new();
        for job in plan.jobs() {
            let cell = &plan.cells[job.cell];
            let sense = plan.instances[cell.instance].problem.objective().sense;
            let mut is_done = false;
            for key in plan.keys_of(&job) {
                if !is_done && let Some(objective) = self.add_result(&key)? {
                    let so_far = best.entry(cell.instance).or_insert(objective);
                    (*so_far, is_done) = (sense.better(*so_far, objective), true);
                }
            }
            if !is_done && let Some(mut failure) = plan.failure(&job, store) {
                if self.source.is_anonymous {
                    failure.stderr.clear();
                }
                let spec = JobSpec {
                    seed: job.seed,
                    ..cell.spec.clone()
                };
                let key = self.relocation.apply(&spec)?.key();
                self.target
                    .put(Section::Failures, &key, &self.relocation.apply(&failure)?)?;
            }
        }
        // A report warns if another experiment has a better result, and the archive's must too.
        let is_better = |instance: usize, objective: f64| {
            let sense = plan.instances[instance].problem.objective().sense;
            best.get(&instance)
                .is_some_and(|&own| sense.is_better(objective, own))
        };
        for (_, key) in plan.better_in_store(store, is_better)?.into_values() {
            self.add_result(&key)?;
        }
        Ok(())
    }

    /// Copies a result, and gives its objective. A damaged one counts as none, as in a report.
    fn add_result(&mut self, key: &Key) -> Result<Option<f64>, Error> {
        let (mut record, mut details) = match self.source.store.read_with_details(key) {
            Ok(Some(result)) => result,
            Ok(None) | Err(Error::Damaged { .. }) => return Ok(None),
            Err(error) => return Err(error),
        };
        record.job = self.relocation.apply(&record.job)?;
        details.neighbours.clear();
        if self.source.is_anonymous {
            let host = &mut record.provenance.host;
            if !self.hosts.contains(host) {
                self.hosts.push(host.clone());
            }
            let number = self.hosts.iter().take_while(|known| *known != host).count() + 1;
            *host = format!("host-{number}");
            record.stderr.clear();
        }
        self.target.write_with_details(&record, &details)?;
        Ok(Some(record.objective))
    }

    /// Adds the files of instances and of published results.
    fn add_inputs(&mut self, inputs: &BTreeSet<String>) -> Result<(), Error> {
        let custom = self
            .cells()
            .filter_map(|(_, cell)| cell.conditions.custom.as_ref());
        let custom: BTreeSet<_> = custom.map(|custom| normalised(&custom.file)).collect();
        for name in inputs
            .iter()
            .flat_map(|name| with_side_files(name, &self.home))
            .collect::<Vec<_>>()
        {
            let path = normalised(&self.home.join(&name));
            let is_small = path.metadata().is_ok_and(|it| it.len() <= MAX_INPUT_BYTES);
            let content = is_small
                .then(|| fs::read(self.home.join(&name)).ok())
                .flatten();
            // A workbook or a GeoPackage may name its author where no search finds it.
            let may_name_someone = |content: &Vec<u8>| {
                self.source.is_anonymous && !custom.contains(&path) && content.contains(&0)
            };
            match content.filter(|content| !may_name_someone(content)) {
                Some(content) => self.add_file(&name, plain(content))?,
                None => self.warnings.push(format!(
                    "The archive leaves out `{}`, which is missing, larger than {} MB, or a binary \
                     file that may name its author. The archive's store has its instances.",
                    self.relocation.text(&name),
                    MAX_INPUT_BYTES >> 20
                )),
            }
        }
        for node in self.source.plans.iter().flat_map(published_files) {
            let path = node.path()?;
            let content = fs::read(&path).map_err(Error::store("read", &path))?;
            self.add_file(node.text()?, plain(content))?;
        }
        Ok(())
    }

    /// Writes the experiment's folder, and gives the path of its file within the archive.
    fn write_experiment(&mut self, folder: &Path) -> Result<String, Error> {
        let name = self.source.file.file_name().unwrap_or_default();
        let text = self.relocation.text(self.source.experiment.text());
        self.files.insert(name.into(), plain(text.into()));
        let home = write_tree(&folder.join(EXPERIMENT), &self.files)?;
        let file = Path::new(EXPERIMENT).join(home).join(name);
        Ok(file.to_string_lossy().into())
    }
}

/// Writes files whose paths may climb, from a folder so deep below `root` that none leaves `root`.
/// Gives the path of that folder from `root`. A file of the system keeps its absolute path, and is
/// left out.
fn write_tree(root: &Path, files: &BTreeMap<PathBuf, Content>) -> Result<PathBuf, Error> {
    let files = files.iter().filter(|(path, _)| path.is_relative());
    let levels = files.clone().map(|(path, _)| levels_above(path)).max();
    let home: PathBuf = std::iter::repeat_n("study", levels.unwrap_or(0)).collect();
    for (path, (file, content)) in files {
        file.write(&root.join(normalised(&home.join(path))), content)?;
    }
    Ok(home)
}

/// The name of an input file, and for a Shapefile those of its other parts.
fn with_side_files(name: &str, home: &Path) -> Vec<String> {
    let mut names = vec![name.to_owned()];
    if let Some(stem) = name.strip_suffix(".shp") {
        let parts = ["shx", "dbf", "prj", "cpg"].map(|ending| format!("{stem}.{ending}"));
        names.extend(parts.into_iter().filter(|part| home.join(part).is_file()));
    }
    names
}

/// The files that a plan's `report:` block names under `published`.
fn published_files(plan: &Plan) -> Vec<&Node> {
    let pairs = plan
        .report
        .iter()
        .flat_map(|block| block.entries().unwrap_or_default());
    let published = pairs.filter(|(key, _)| key.text().is_ok_and(|key| key == "published"));
    published.flat_map(|(_, files)| files.items()).collect()
}
