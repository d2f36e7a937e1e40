//! A job's content, and the key that is made from it.

use std::collections::BTreeMap;
use std::str::FromStr;
use std::{fmt, io};

use coverlab_solver::{Algorithm, Method, ProblemKind, Stop};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::outside::Program;

/// A SHA-256 digest, written in hexadecimal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Key([u8; 32]);

impl Key {
    pub(crate) fn of_bytes(bytes: &[u8]) -> Self {
        Self(Sha256::digest(bytes).into())
    }

    /// The digest of all that a reader gives, in little memory.
    pub(crate) fn of_reader(mut reader: impl io::Read) -> io::Result<Self> {
        let (mut hasher, mut chunk) = (Sha256::new(), vec![0; 1 << 16]);
        loop {
            match reader.read(&mut chunk) {
                Ok(0) => return Ok(Self(hasher.finalize().into())),
                Ok(count) => hasher.update(&chunk[..count]),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }

    pub(crate) fn of_json(value: &impl Serialize) -> Self {
        Self::of_bytes(&to_json(value))
    }
}

/// Compact JSON of one of our own types, all of which have a JSON form.
pub(crate) fn to_json(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("every map has text for keys")
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = self.0.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        f.pad(&digits.map(|digit| char::from(b"0123456789abcdef"[usize::from(digit)])).collect::<String>())
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Key {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const NOT_A_KEY: &str = "expected 64 hexadecimal digits";
        let digit = |byte: u8| (char::from(byte).to_digit(16)).filter(|_| !byte.is_ascii_uppercase()).ok_or(NOT_A_KEY);
        let mut bytes = [0; 32];
        let digits: &[u8; 64] = text.as_bytes().try_into().or(Err(NOT_A_KEY))?;
        for (byte, &[high, low]) in bytes.iter_mut().zip(digits.as_chunks().0) {
            *byte = (digit(high)? << 4 | digit(low)?) as u8;
        }
        Ok(Self(bytes))
    }
}

impl From<Key> for String {
    fn from(key: Key) -> Self {
        key.to_string()
    }
}

impl TryFrom<String> for Key {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

/// All that decides a result. Its JSON is what the job's key is the hash of, so that form must not change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct JobSpec {
    /// The hash of the problem's canonical form.
    pub instance: Key,
    /// The algorithm's name, or `command` for an outside solver.
    pub algorithm: String,
    /// The algorithm's revision, or that of the protocol for outside solvers.
    pub revision: u32,
    /// Every parameter, resolved, apart from later ones at the value that behaves as before them.
    pub params: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) program: Option<Program>,
    /// The stop rule, with the algorithm's own limits filled in.
    pub stop: Stop,
    /// The seed.
    pub seed: u64,
}

impl JobSpec {
    pub(crate) fn key(&self) -> Key {
        Key::of_json(self)
    }

    pub(crate) fn key_with_seed(&self, seed: u64) -> Key {
        Self { seed, ..self.clone() }.key()
    }

    /// The method that this job names, if this build has it at the same revision.
    pub(crate) fn method(&self, kind: ProblemKind) -> Result<Method, String> {
        let algorithm = Algorithm::find(kind, &self.algorithm).map_err(|error| error.to_string())?;
        if algorithm.revision() != self.revision {
            return Err(format!("the job needs revision {} of {algorithm:?}", self.revision));
        }
        let mut method = Method::new(algorithm);
        self.params.iter().try_for_each(|(key, value)| method.set(key, value)).map_err(|error| error.to_string())?;
        Ok(method)
    }
}
