//! Finds a benchmark file on disk or downloads it, and holds it to its checksum.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Deserialize;
use sha2::{Digest, Sha256};

use crate::Error;
use crate::catalog::http;
use crate::formats::text;

const HOST: &str = "https://raw.githubusercontent.com";
/// Far above the largest benchmark file.
const MAX_BYTES: u64 = 16 << 20;

/// Where benchmark files may come from.
#[derive(Debug, Clone, Default)]
pub struct Access {
    /// A folder that is searched first.
    pub data: Option<PathBuf>,
    /// The folder that downloads go to.
    pub downloads: PathBuf,
    /// Whether downloading is forbidden.
    pub offline: bool,
    /// A base address to use in place of the pinned host.
    pub mirror: Option<String>,
}

impl Access {
    pub(crate) fn from_environment(downloads: PathBuf) -> Self {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        Self {
            data: variable("COVERLAB_DATA").map(PathBuf::from),
            downloads,
            offline: variable("COVERLAB_OFFLINE")
                .is_some_and(|value| value != "0" && value != "false"),
            mirror: variable("COVERLAB_MIRROR").map(|value| value.to_string_lossy().into_owned()),
        }
    }
}

/// One pinned copy of a file.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Pin {
    /// Repository, commit and path.
    path: String,
    sha256: String,
}

impl Pin {
    fn matches(&self, bytes: &[u8]) -> bool {
        hex::encode(Sha256::digest(bytes)) == self.sha256
    }
}

/// Why a file could not be had.
#[derive(Debug, Clone)]
pub(crate) enum Failure {
    /// It is nowhere to be found, so a stand-in may take its place.
    Absent(Error),
    /// The user's own copy is wrong, which a stand-in would hide.
    Wrong(Error),
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let (Failure::Absent(error) | Failure::Wrong(error)) = failure;
        error
    }
}

pub(crate) struct Downloader {
    access: Access,
    /// Set once the host cannot be reached, so that other files do not wait for it too.
    unreachable: AtomicBool,
}

impl Downloader {
    pub(crate) fn new(access: Access) -> Self {
        Self {
            access,
            unreachable: AtomicBool::new(false),
        }
    }

    /// The place and the verified content of `file`.
    pub(crate) fn obtain(&self, file: &str, pins: &[Pin]) -> Result<(PathBuf, Vec<u8>), Failure> {
        let is_pinned = |bytes: &Vec<u8>| pins.iter().any(|pin| pin.matches(bytes));
        if let Some(path) = self
            .access
            .data
            .as_ref()
            .map(|folder| folder.join(file))
            .filter(|path| path.exists())
        {
            let bytes = text::read_bytes(&path, MAX_BYTES).map_err(Failure::Wrong)?;
            let cause =
                "the SHA-256 checksum differs from the catalog's; replace or remove this copy";
            return if is_pinned(&bytes) {
                Ok((path, bytes))
            } else {
                Err(Failure::Wrong(Error::new(path.display(), cause)))
            };
        }
        let path = self.access.downloads.join(file);
        if let Some(bytes) = text::read_bytes(&path, MAX_BYTES).ok().filter(is_pinned) {
            return Ok((path, bytes));
        }
        let bytes = self.download(pins).map_err(|cause| {
            let cure = "run `coverlab instances fetch` with internet access, or set COVERLAB_DATA \
                        to a folder that has the file";
            let cause = format!("this machine has no intact copy of the file, and {cause}; {cure}");
            Failure::Absent(Error::new(file, cause))
        })?;
        save(&path, &bytes).map_err(|error| {
            Failure::Wrong(Error::new(
                path.display(),
                format!("cannot be written: {error}"),
            ))
        })?;
        Ok((path, bytes))
    }

    fn download(&self, pins: &[Pin]) -> Result<Vec<u8>, String> {
        if self.access.offline {
            return Err("COVERLAB_OFFLINE forbids the download".into());
        }
        let host = self
            .access
            .mirror
            .as_deref()
            .unwrap_or(HOST)
            .trim_end_matches('/');
        let mut cause = format!("{host} cannot be reached");
        for pin in pins
            .iter()
            .take_while(|_| !self.unreachable.load(Ordering::Relaxed))
        {
            let address = format!("{host}/{}", pin.path);
            cause = match http::get(&address, MAX_BYTES) {
                Ok(bytes) if pin.matches(&bytes) => return Ok(bytes),
                Ok(_) => format!("the download from {address} has the wrong SHA-256 checksum"),
                Err(http::Failure {
                    cause,
                    holds_for_host,
                }) => {
                    self.unreachable.store(holds_for_host, Ordering::Relaxed);
                    format!("the download from {address} failed ({cause})")
                }
            };
        }
        Err(cause)
    }
}

/// Writes under a temporary name and renames, so that another process never sees half a file.
/// The file needs no sync, because a download that fails its checksum is fetched again.
fn save(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let mut file =
        tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}
