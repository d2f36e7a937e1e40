//! The result store: a folder of immutable, checksummed files named by their keys. No database, and
//! no lock that outlives its process.

mod claim;
mod disk;
mod envelope;
pub(crate) mod heads;
pub(crate) mod names;
pub(crate) mod record;
pub(crate) mod restore;
pub(crate) mod versions;

use std::fs;
use std::path::{Path, PathBuf};

use coverlab_solver::Problem;
use serde::Serialize;
use serde::de::DeserializeOwned;

pub(crate) use self::claim::Claim;
pub(crate) use self::disk::{Existing, list, unless_gone};
use self::record::{Details, START_UP_SECONDS};
use crate::key::to_json;
use crate::{Error, Key, Record};

/// A folder of the store whose files are named by keys.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Section {
    Results,
    Instances,
    Checkpoints,
    Failures,
    Claims,
    Experiments,
    /// Where the store was when each experiment last ran in it.
    Homes,
    /// What each failed job was given.
    Inputs,
    /// Which instance each entry of an experiment stood for when it last ran.
    Names,
    /// Each version of an outside solver or a `verify` command that has run.
    Versions,
    /// The content of the files of those versions, and of custom instances.
    Files,
}

impl Section {
    fn name(self) -> &'static str {
        match self {
            Self::Results => "results",
            Self::Instances => "instances",
            Self::Checkpoints => "checkpoints",
            Self::Failures => "failures",
            Self::Claims => "claims",
            Self::Experiments => "experiments",
            Self::Homes => "homes",
            Self::Inputs => "inputs",
            Self::Names => "names",
            Self::Versions => "versions",
            Self::Files => "files",
        }
    }
}

/// A store. Making one touches nothing; its folders appear with the first write.
#[derive(Debug, Clone)]
pub struct Store {
    root: PathBuf,
}

impl Store {
    pub(crate) const SCRATCH: &str = "tmp";
    pub(crate) const DAMAGED: &str = "damaged";
    pub(crate) const REPLACED: &str = "replaced";

    /// The store in the folder `root`.
    pub fn new(root: impl Into<PathBuf>) -> Self {
        Self { root: root.into() }
    }

    /// Its folder.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The result of a job. A damaged one is [`Error::Damaged`]; the next run sets it aside and
    /// repeats the job.
    pub fn read(&self, key: &Key) -> Result<Option<Record>, Error> {
        self.get_bytes(Section::Results, key)?
            .map(|content| self.parse_result(key, &content))
            .transpose()
    }

    /// The same, with what else is stored beside it.
    pub fn read_with_details(&self, key: &Key) -> Result<Option<(Record, Details)>, Error> {
        self.get_bytes(Section::Results, key)?
            .map(|content| self.parse_with_details(key, &content))
            .transpose()
    }

    pub(crate) fn parse_with_details(
        &self,
        key: &Key,
        content: &[u8],
    ) -> Result<(Record, Details), Error> {
        Ok((
            self.parse_result(key, content)?,
            parse(&self.path(Section::Results, key), content)?,
        ))
    }

    fn parse_result(&self, key: &Key, content: &[u8]) -> Result<Record, Error> {
        let record: Record = parse(&self.path(Section::Results, key), content)?;
        if record.job.key() != *key {
            return Err(self.damaged(Section::Results, key, "it belongs to another job"));
        }
        Ok(record)
    }

    /// Stores a result under its job's key. The caller has verified it.
    pub fn write(&self, record: &Record) -> Result<(), Error> {
        self.put(Section::Results, &record.job.key(), record)
    }

    pub(crate) fn write_with_details(
        &self,
        record: &Record,
        details: &Details,
    ) -> Result<(), Error> {
        #[derive(Serialize)]
        struct Both<'a> {
            #[serde(flatten)]
            record: &'a Record,
            #[serde(flatten)]
            details: &'a Details,
        }
        self.put(
            Section::Results,
            &record.job.key(),
            &Both { record, details },
        )
    }

    /// Whether there is a file, sound or not.
    pub(crate) fn has(&self, section: Section, key: &Key) -> bool {
        self.path(section, key).symlink_metadata().is_ok()
    }

    /// The seconds that a finished job took, with an outside solver's start-up. The file is checked
    /// whole, but only those two numbers are parsed.
    pub(crate) fn seconds(&self, key: &Key) -> Result<Option<f64>, Error> {
        let Some(content) = self.get_bytes(Section::Results, key)? else {
            return Ok(None);
        };
        let seconds = match seconds_at_a_glance(key, &content) {
            Some(seconds) => seconds,
            None => self.parse_result(key, &content)?.seconds,
        };
        Ok(Some(seconds + start_up_seconds(&content).unwrap_or(0.0)))
    }

    /// Keeps a problem for `check` and for cluster tasks, unless it is there and whole.
    pub(crate) fn keep_instance(&self, key: &Key, problem: &Problem) -> Result<(), Error> {
        match self.get_bytes(Section::Instances, key) {
            Ok(Some(content)) if Key::of_bytes(&content) == *key => Ok(()),
            Ok(None) => self.put(Section::Instances, key, problem),
            Ok(Some(_)) | Err(Error::Damaged { .. }) => self
                .set_aside(Section::Instances, key)
                .and_then(|()| self.put(Section::Instances, key, problem)),
            Err(error) => Err(error),
        }
    }

    pub(crate) fn instance(&self, key: &Key) -> Result<Problem, Error> {
        let missing = || {
            self.damaged(
                Section::Instances,
                key,
                "it is missing; running its experiment restores it",
            )
        };
        self.get(Section::Instances, key)?.ok_or_else(missing)
    }

    pub(crate) fn claim(&self, key: &Key) -> Result<Option<Claim>, Error> {
        let path = self.path(Section::Claims, key);
        Claim::take(path.clone()).map_err(Error::store("write", &path))
    }

    pub(crate) fn is_claimed(&self, key: &Key) -> bool {
        Claim::is_held(&self.path(Section::Claims, key))
    }

    /// Moves a damaged file out of the way, and keeps it for inspection.
    pub(crate) fn set_aside(&self, section: Section, key: &Key) -> Result<(), Error> {
        self.move_into(Self::DAMAGED, section, key)
    }

    /// Moves a file into a folder of the store as `SECTION-KEY`, with a number after that if the
    /// name is taken.
    pub(crate) fn move_into(&self, folder: &str, section: Section, key: &Key) -> Result<(), Error> {
        let (path, folder) = (self.path(section, key), self.root.join(folder));
        let (mut target, mut number) = (folder.join(format!("{}-{key}", section.name())), 1);
        while target.symlink_metadata().is_ok() {
            number += 1;
            target.set_extension(number.to_string());
        }
        let moved = fs::create_dir_all(&folder).and_then(|()| fs::rename(&path, target));
        unless_gone(moved).map_err(Error::store("set aside", &path))
    }

    pub(crate) fn remove(&self, section: Section, key: &Key) -> Result<(), Error> {
        let path = self.path(section, key);
        unless_gone(fs::remove_file(&path)).map_err(Error::store("remove", &path))
    }

    pub(crate) fn get<T: DeserializeOwned>(
        &self,
        section: Section,
        key: &Key,
    ) -> Result<Option<T>, Error> {
        self.get_at(&self.path(section, key))
    }

    pub(crate) fn get_at<T: DeserializeOwned>(&self, path: &Path) -> Result<Option<T>, Error> {
        envelope::read(path)?
            .map(|content| parse(path, &content))
            .transpose()
    }

    pub(crate) fn get_bytes(&self, section: Section, key: &Key) -> Result<Option<Vec<u8>>, Error> {
        envelope::read(&self.path(section, key))
    }

    pub(crate) fn put(
        &self,
        section: Section,
        key: &Key,
        value: &impl Serialize,
    ) -> Result<(), Error> {
        self.put_at(&self.path(section, key), value)
    }

    pub(crate) fn put_at(&self, path: &Path, value: &impl Serialize) -> Result<(), Error> {
        self.put_plain(path, &envelope::seal(&to_json(value)), Existing::Replace)
            .map(drop)
    }

    pub(crate) fn put_bytes(
        &self,
        section: Section,
        key: &Key,
        content: &[u8],
    ) -> Result<(), Error> {
        self.put_plain(
            &self.path(section, key),
            &envelope::seal(content),
            Existing::Replace,
        )
        .map(drop)
    }

    /// Writes a file unless there is one, and says whether it did.
    pub(crate) fn put_new(
        &self,
        section: Section,
        key: &Key,
        content: &[u8],
    ) -> Result<bool, Error> {
        self.put_plain(
            &self.path(section, key),
            &envelope::seal(content),
            Existing::Keep,
        )
    }

    /// Writes a file with no header.
    pub(crate) fn put_plain(
        &self,
        path: &Path,
        bytes: &[u8],
        existing: Existing,
    ) -> Result<bool, Error> {
        disk::write(path, &self.root.join(Self::SCRATCH), bytes, existing)
            .map_err(Error::store("write", path))
    }

    /// The keys in a section, in order. Files with other names are none of ours.
    pub(crate) fn keys(&self, section: Section) -> Result<Vec<Key>, Error> {
        let top = self.root.join(section.name());
        let folders = if section == Section::Results {
            list(&top)?
        } else {
            vec![top]
        };
        let mut keys = Vec::new();
        for folder in folders.iter().filter(|folder| folder.is_dir()) {
            let named = |path: PathBuf| {
                let key = path.file_stem()?.to_str()?.parse().ok()?;
                (self.path(section, &key) == path).then_some(key)
            };
            keys.extend(list(folder)?.into_iter().filter_map(named));
        }
        Ok(keys)
    }

    pub(crate) fn path(&self, section: Section, key: &Key) -> PathBuf {
        self.root.join(match section {
            Section::Results => format!("results/{key:.2}/{key}.result"),
            _ => format!("{}/{key}", section.name()),
        })
    }

    fn damaged(&self, section: Section, key: &Key, cause: &str) -> Error {
        Error::Damaged {
            path: self.path(section, key),
            cause: cause.into(),
        }
    }
}

/// The seconds of a result that is written as we write them, and holds the job of `key`.
fn seconds_at_a_glance(key: &Key, content: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(content).ok()?;
    let (seconds, rest) = text.strip_prefix("{\"seconds\":")?.split_once(',')?;
    let job = rest
        .split_once("\"job\":")?
        .1
        .split_once(",\"provenance\":")?
        .0;
    if Key::of_bytes(job.as_bytes()) != *key {
        return None;
    }
    seconds.parse().ok()
}

/// A quotation mark within a JSON string has a backslash before it, so no string holds these marks.
fn start_up_seconds(content: &[u8]) -> Option<f64> {
    let numbers = &content[memchr::memmem::rfind(content, b",\"numbers\":{")?..];
    let numbers = std::str::from_utf8(numbers).ok()?;
    let rest = numbers.split_once(&format!("\"{START_UP_SECONDS}\":"))?.1;
    rest.split([',', '}']).next()?.parse().ok()
}

fn parse<T: DeserializeOwned>(path: &Path, content: &[u8]) -> Result<T, Error> {
    serde_json::from_slice(content).map_err(|cause| Error::Damaged {
        path: path.into(),
        cause: cause.to_string(),
    })
}
