//! What the tests share: the real catalog, and a folder of files to read.

#![allow(dead_code, reason = "each test file uses a part")]

use std::io::{Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use coverlab_data::{Access, Catalog, Instance, Library, Settings};
use coverlab_solver::{Algorithm, Driver, Method, Outcome, Problem, Stop};

pub fn instances_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../instances")
}

/// A file of `samples`: `wards.csv`, and the same three areas as GDAL and xlwt write them;
/// and the made-up town's streets as osmium writes them.
pub fn sample(name: &str) -> Vec<u8> {
    std::fs::read(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/samples")
            .join(name),
    )
    .unwrap()
}

/// A file of the made-up town.
pub fn town(name: &str) -> Vec<u8> {
    std::fs::read(instances_folder().join("examples/town").join(name)).unwrap()
}

pub const SHAPEFILE: [&str; 5] = [
    "wards.shp",
    "wards.shx",
    "wards.dbf",
    "wards.prj",
    "wards.cpg",
];

pub fn zipped(parts: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        let stored = zip::write::SimpleFileOptions::default()
            .compression_method(zip::CompressionMethod::Stored);
        archive.start_file(name, stored).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn unzipped(archive: &[u8], name: &str) -> Vec<u8> {
    let mut part = Vec::new();
    zip::ZipArchive::new(Cursor::new(archive))
        .unwrap()
        .by_name(name)
        .unwrap()
        .read_to_end(&mut part)
        .unwrap();
    part
}

pub static CATALOG: LazyLock<Catalog> = LazyLock::new(|| {
    let read = |name: &str| std::fs::read_to_string(instances_folder().join(name)).unwrap();
    Catalog::parse(
        &read("catalog.yaml"),
        &[
            &read("published-pmclap.csv"),
            &read("published-reference.csv"),
        ],
    )
    .unwrap()
});

/// A library that has no benchmark files and may not download any.
pub fn offline_library() -> Library {
    let downloads = instances_folder().join("no-such-folder");
    Library::with_access(
        CATALOG.clone(),
        Access {
            offline: true,
            downloads,
            ..Access::default()
        },
    )
}

/// Settings from `key=value` words.
pub fn settings(words: &str) -> Settings {
    settings_in(Path::new(""), words)
}

fn settings_in(folder: &Path, words: &str) -> Settings {
    let mut settings = Settings::default();
    for (key, value) in words
        .split_whitespace()
        .map(|word| word.split_once('=').unwrap())
    {
        let path = folder.join(value);
        settings
            .set(
                key,
                if Settings::FILE_KEYS.contains(&key) {
                    path.to_str().unwrap()
                } else {
                    value
                },
            )
            .unwrap();
    }
    settings
}

/// Writes `files` and reads the first under the settings `words`. An error comes as its text,
/// without the folder.
pub fn read_files(files: &[(&str, &[u8])], words: &str) -> Result<Instance, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    let library = Library::with_access(
        Catalog::parse("{networks: [], families: []}", &[]).unwrap(),
        Access::default(),
    );
    let prefix = format!("{}{}", folder.path().display(), std::path::MAIN_SEPARATOR);
    let instance = library.file(
        &folder.path().join(files[0].0),
        &settings_in(folder.path(), words),
    );
    instance.map_err(|error| error.to_string().replace(&prefix, ""))
}

/// Reads one file, named `a.csv` whatever it holds.
pub fn read(content: impl AsRef<[u8]>, words: &str) -> Result<Instance, String> {
    read_files(&[("a.csv", content.as_ref())], words)
}

#[track_caller]
pub fn assert_refused(result: Result<Instance, String>, expected: &str) {
    let message = result.map(|instance| instance.problem).unwrap_err();
    assert!(
        message.contains(expected),
        "expected `{expected}` in: {message}"
    );
}

pub fn solve(problem: &Problem, algorithm: &str, stop: Stop, seed: u64) -> Outcome {
    let method = Method::new(Algorithm::find(problem.kind(), algorithm).unwrap());
    Driver::start(problem, &method, stop, seed, &|| 0.0)
        .unwrap()
        .run()
        .unwrap()
}
