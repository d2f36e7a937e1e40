//! Reads only the start of results, unchecked, because a store may hold millions of them.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::time::UNIX_EPOCH;

use rayon::prelude::*;
use serde::Deserialize;

use super::{Section, Store};
use crate::program::Program;
use crate::{Error, JobSpec, Key};

/// A result's objective and the key of its instance lie within this many bytes of its start.
const OBJECTIVE_BYTES: u64 = 512;
/// Most jobs end within this many.
const JOB_BYTES: u64 = 4096;
const RESULTS_AT_A_TIME: usize = 10_000;

/// The results of one version of an outside solver.
pub(crate) struct ProgramResults {
    pub(crate) program: Program,
    /// How many there are on each instance.
    pub(crate) counts: BTreeMap<Key, usize>,
    /// When the oldest was written, in seconds since 1970.
    pub(crate) oldest: u64,
}

impl Store {
    fn head(&self, key: &Key, bytes: u64) -> Option<String> {
        let file = File::open(self.path(Section::Results, key)).ok()?;
        let mut start = Vec::with_capacity(bytes as usize);
        file.take(bytes).read_to_end(&mut start).ok()?;
        Some(String::from_utf8_lossy(&start).into())
    }

    /// The key of a result's problem, and its objective.
    pub(crate) fn objective_of(&self, key: &Key) -> Option<(Key, f64)> {
        let text = self.head(key, OBJECTIVE_BYTES)?;
        let (objective, rest) = text.split_once("\"objective\":")?.1.split_once(',')?;
        let (problem, _) = rest.split_once("\"instance\":\"")?.1.split_once('"')?;
        Some((problem.parse().ok()?, objective.parse().ok()?))
    }

    /// The job of a result.
    pub(crate) fn job_of(&self, key: &Key) -> Option<JobSpec> {
        let text = self.head(key, JOB_BYTES)?;
        let job = text.split_once("\"job\":")?.1;
        let at_a_glance = JobSpec::deserialize(&mut serde_json::Deserializer::from_str(job));
        at_a_glance.ok().or_else(|| Some(self.read(key).ok()??.job))
    }

    /// The results of every version of an outside solver, by the key of its program.
    pub(crate) fn results_by_program(&self) -> Result<BTreeMap<Key, ProgramResults>, Error> {
        let examine = |key: &Key| {
            let job = self.job_of(key)?;
            let program = job.program?;
            let written = self.path(Section::Results, key).metadata().ok()?.modified();
            let seconds = written.ok()?.duration_since(UNIX_EPOCH).ok()?.as_secs();
            Some((program.key(), program, job.instance, seconds))
        };
        let mut all = BTreeMap::new();
        for keys in self.keys(Section::Results)?.chunks(RESULTS_AT_A_TIME) {
            let found: Vec<_> = keys.par_iter().filter_map(examine).collect();
            for (key, program, instance, seconds) in found {
                let results = all.entry(key).or_insert(ProgramResults {
                    program,
                    counts: BTreeMap::new(),
                    oldest: seconds,
                });
                *results.counts.entry(instance).or_default() += 1;
                results.oldest = results.oldest.min(seconds);
            }
        }
        Ok(all)
    }
}
