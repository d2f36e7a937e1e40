//! Zips the folder of an archive, and unzips a file from someone else without trusting it.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use walkdir::WalkDir;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipArchive, ZipWriter};

use super::{Archive, FORMAT, MANIFEST, Manifest};
use crate::program::is_executable;
use crate::{Error, Key, StagedFiles};

/// The most that an archive may hold once it is unpacked.
const MAX_BYTES: u64 = 16 << 30;
const MAX_MANIFEST_BYTES: u64 = 1 << 30;

/// The files below a folder, in order, by their paths from there.
pub fn files_in(folder: &Path) -> Result<Vec<String>, Error> {
    let mut names = Vec::new();
    for found in WalkDir::new(folder).sort_by_file_name() {
        let found = found.map_err(|cause| Error::store("list", folder)(cause.into()))?;
        if let Ok(name) = found.path().strip_prefix(folder)
            && found.file_type().is_file()
        {
            names.push(name.to_string_lossy().into_owned());
        }
    }
    Ok(names)
}

/// Writes the archive to the zip file `out`. An earlier file stays whole if that fails. The zip
/// file holds no times and no owners.
pub fn pack(mut archive: Archive, out: &Path) -> Result<(), Error> {
    let (folder, mut bytes) = (&archive.folder, 0);
    for name in files_in(folder)? {
        let path = folder.join(&name);
        let digest = File::open(&path).and_then(|file| {
            bytes += file.metadata()?.len();
            Key::of_reader(file)
        });
        let digest = digest.map_err(Error::store("read", &path))?;
        archive.manifest.files.insert(name, digest);
    }
    if bytes > MAX_BYTES {
        return Err(too_large(out));
    }
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .last_modified_time(DateTime::default());
    let write = |file: &mut File| -> io::Result<()> {
        let mut zip = ZipWriter::new(BufWriter::new(file));
        zip.start_file(MANIFEST, options)?;
        writeln!(zip, "{}", serde_json::to_string_pretty(&archive.manifest)?)?;
        for name in archive.manifest.files.keys() {
            let path = folder.join(name);
            let mode = if is_executable(&path) { 0o755 } else { 0o644 };
            let is_large = path.metadata()?.len() >= 1 << 31;
            zip.start_file(name, options.unix_permissions(mode).large_file(is_large))?;
            io::copy(&mut File::open(path)?, &mut zip)?;
        }
        zip.finish()?.flush()
    };
    let mut staged = StagedFiles::default();
    let written = staged.add_with(out, write).and_then(|()| staged.commit());
    written.map_err(|cause| Error::Input(format!("cannot write {}: {cause}", out.display())))
}

fn too_large(file: &Path) -> Error {
    Error::Input(format!(
        "the content of {} is past the limit of {} GB for an archive",
        file.display(),
        MAX_BYTES >> 30
    ))
}

/// Whether a name leads to a place below the folder that it is joined to.
fn is_enclosed(name: &str) -> bool {
    let mut parts = name.split('/');
    !name.contains(['\\', '\0']) && parts.all(|part| !["", ".", ".."].contains(&part))
}

/// Unpacks a zip file into `folder`, which must be empty, and checks each file against its digest.
/// Only plain files are made, so no link can lead a later file out of the folder.
pub fn unpack(file: &Path, folder: &Path) -> Result<Archive, Error> {
    let not_an_archive = |cause: &dyn std::fmt::Display| {
        Error::Input(format!(
            "{} is not an archive of coverlab: {cause}",
            file.display()
        ))
    };
    let damaged = |cause: String| Error::Damaged {
        path: file.into(),
        cause,
    };
    let opened = File::open(file);
    let opened =
        opened.map_err(|it| Error::Input(format!("cannot read {}: {it}", file.display())))?;
    let mut zip = ZipArchive::new(BufReader::new(opened)).map_err(|it| not_an_archive(&it))?;
    let manifest = read_manifest(&mut zip).map_err(|cause| not_an_archive(&cause))?;
    if manifest.format != FORMAT {
        return Err(Error::Newer {
            path: file.into(),
            format: manifest.format,
        });
    }

    let (mut bytes, mut entries) = (0_u64, Vec::new());
    for index in 0..zip.len() {
        let entry = zip
            .by_index_raw(index)
            .map_err(|it| damaged(it.to_string()))?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        if !is_enclosed(name.strip_suffix('/').unwrap_or(&name)) || entry.is_symlink() {
            let cause = format!("its entry `{name:.200}` may lead out of its folder");
            return Err(not_an_archive(&cause));
        }
        bytes = bytes.saturating_add(entry.size());
        if !entry.is_dir() && name != MANIFEST {
            entries.push((index, name));
        }
    }
    if bytes > MAX_BYTES {
        return Err(too_large(file));
    }
    let names: BTreeSet<&String> = entries.iter().map(|(_, name)| name).collect();
    if let Some(name) = names.iter().find(|it| !manifest.files.contains_key(**it)) {
        return Err(damaged(format!("`{name:.200}` has been added to it")));
    }
    let listed = || manifest.files.keys().chain([&manifest.experiment]);
    if let Some(name) = listed().find(|name| !names.contains(name)) {
        return Err(damaged(format!("`{name:.200}` is missing from it")));
    }

    for (index, name) in &entries {
        let path = folder.join(name);
        let digest = extract(&mut zip, *index, &path);
        let digest =
            digest.map_err(|it| damaged(format!("`{name:.200}` cannot be unpacked: {it}")))?;
        if digest != manifest.files[name] {
            return Err(damaged(format!("`{name:.200}` has been changed")));
        }
    }
    Ok(Archive {
        folder: folder.into(),
        manifest,
    })
}

type Zip = ZipArchive<BufReader<File>>;

fn read_manifest(zip: &mut Zip) -> Result<Manifest, String> {
    let entry = zip
        .by_name(MANIFEST)
        .map_err(|_| format!("it has no {MANIFEST}"))?;
    let content = BufReader::new(entry.take(MAX_MANIFEST_BYTES));
    serde_json::from_reader(content).map_err(|cause| format!("{MANIFEST}: {cause}"))
}

/// Writes one entry to a new file, and gives its digest. No more is read than the entry declares.
fn extract(zip: &mut Zip, index: usize, path: &Path) -> io::Result<Key> {
    let entry = zip.by_index(index)?;
    let (size, mode) = (entry.size(), entry.unix_mode().unwrap_or(0));
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut file = File::create_new(path)?;
    io::copy(&mut entry.take(size), &mut file)?;
    if mode & 0o100 != 0 {
        file.set_permissions(fs::Permissions::from_mode(0o755))?;
    }
    Key::of_reader(File::open(path)?)
}
