//! Copies what one store has and another lacks. Nothing sound is ever overwritten.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use coverlab_solver::Problem;
use rayon::prelude::*;

use crate::store::{Existing, Section};
use crate::{Error, Key, Record, Store};

/// What a merge did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Merged {
    /// The results that were copied. Those of built-in problems were verified first.
    pub copied: usize,
    /// Those whose job had a result already.
    pub present: usize,
    /// Those of them with another objective than the one that stays, as runs under a time limit may
    /// have.
    pub differing: usize,
    /// Each result that was left out, with its file and fault.
    pub faults: Vec<String>,
}

enum Fate {
    Copied,
    Present { differs: bool },
    Faulty(String),
}

/// Merges the store `from` into `into`. The first is only read.
pub fn merge(from: &Store, into: &Store) -> Result<Merged, Error> {
    if !["results", "instances"]
        .iter()
        .any(|section| from.root().join(section).is_dir())
    {
        return Err(Error::Input(format!(
            "there is no store at {}",
            from.root().display()
        )));
    }
    let mut problems = BTreeMap::new();
    for key in [
        from.keys(Section::Instances)?,
        into.keys(Section::Instances)?,
    ]
    .concat()
    {
        let sound = |store: &Store| {
            store
                .instance(&key)
                .ok()
                .filter(|problem| Key::of_json(problem) == key)
        };
        if let Entry::Vacant(slot) = problems.entry(key)
            && let Some(problem) = sound(from).or_else(|| sound(into))
        {
            into.keep_instance(&key, slot.insert(problem))?;
        }
    }
    // These come first, so that `gc` never meets the results without their experiments.
    for section in [
        Section::Experiments,
        Section::Homes,
        Section::Names,
        Section::Files,
        Section::Versions,
    ] {
        from.keys(section)?
            .iter()
            .try_for_each(|key| copy_as_it_is(from, into, section, key))?;
    }
    let keys = from.keys(Section::Results)?;
    let fates: Vec<Fate> = keys
        .par_iter()
        .map(|key| merge_result(from, into, key, &problems))
        .collect::<Result<_, _>>()?;
    for section in [Section::Inputs, Section::Failures, Section::Checkpoints] {
        let mut unfinished = from
            .keys(section)?
            .into_iter()
            .filter(|key| !into.has(Section::Results, key));
        unfinished.try_for_each(|key| copy_as_it_is(from, into, section, &key))?;
    }

    let mut merged = Merged::default();
    for fate in fates {
        match fate {
            Fate::Copied => merged.copied += 1,
            Fate::Present { differs } => {
                merged.present += 1;
                merged.differing += usize::from(differs);
            }
            Fate::Faulty(fault) => merged.faults.push(fault),
        }
    }
    Ok(merged)
}

/// Whoever reads such a file checks it.
fn copy_as_it_is(from: &Store, into: &Store, section: Section, key: &Key) -> Result<(), Error> {
    match std::fs::read(from.path(section, key)) {
        Ok(bytes) if !into.has(section, key) => into
            .put_plain(&into.path(section, key), &bytes, Existing::Keep)
            .map(drop),
        _ => Ok(()),
    }
}

fn merge_result(
    from: &Store,
    into: &Store,
    key: &Key,
    problems: &BTreeMap<Key, Problem>,
) -> Result<Fate, Error> {
    let (content, record) = match read_verified(from, key, problems) {
        Ok(sound) => sound,
        Err(fault @ (Error::Damaged { .. } | Error::Newer { .. })) => {
            return Ok(Fate::Faulty(fault.to_string()));
        }
        Err(error) => return Err(error),
    };
    match into.read(key) {
        Ok(Some(own)) => {
            return Ok(Fate::Present {
                differs: own.objective != record.objective,
            });
        }
        Ok(None) => {}
        Err(Error::Damaged { .. }) => into.set_aside(Section::Results, key)?,
        Err(error) => return Err(error),
    }
    if !into.put_new(Section::Results, key, &content)? {
        return Ok(Fate::Present { differs: false });
    }
    into.forget_failure(key).map(|()| Fate::Copied)
}

fn read_verified(
    store: &Store,
    key: &Key,
    problems: &BTreeMap<Key, Problem>,
) -> Result<(Vec<u8>, Record), Error> {
    let damaged = |cause: String| Error::Damaged {
        path: store.path(Section::Results, key),
        cause,
    };
    let content = store
        .get_bytes(Section::Results, key)?
        .ok_or_else(|| damaged("it disappeared during the merge".into()))?;
    let (record, details) = store.parse_with_details(key, &content)?;
    let problem = problems.get(&record.job.instance);
    let problem = problem.ok_or_else(|| {
        damaged("it cannot be verified, because neither store has its instance".into())
    })?;
    match record.disagreement(&details, problem) {
        Ok(None) => Ok((content, record)),
        Ok(Some(disagreement)) => Err(damaged(format!("it {disagreement}"))),
        Err(cause) => Err(damaged(cause.to_string())),
    }
}
