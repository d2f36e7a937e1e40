//! Zip archives, which workbooks are too, within the limit of size once unpacked.

use std::fmt::Display;
use std::io::{self, Cursor, Read, Write};

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;
use zip::ZipArchive;

use crate::formats::text;
use crate::{Error, limits};

pub(super) struct Archive<'a> {
    file: &'a str,
    zip: ZipArchive<Cursor<&'a [u8]>>,
}

impl<'a> Archive<'a> {
    /// Refuses an archive that claims to unpack to more than the limit. Reading a part holds it to
    /// its claim.
    pub(super) fn open(file: &'a str, bytes: &'a [u8]) -> Result<Self, Error> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(file, error))?;
        let mut room = limits::FILE_BYTES;
        for index in 0..zip.len() {
            let stated = zip
                .by_index_raw(index)
                .map_err(|error| damaged(file, error))?
                .size();
            room = room.checked_sub(stated).ok_or_else(|| {
                let limit = text::byte_count(limits::FILE_BYTES);
                Error::new(
                    file,
                    format!("the file unpacks to more than the limit of {limit}"),
                )
            })?;
        }
        Ok(Self { file, zip })
    }

    /// The names of the files, without the ones that macOS adds.
    pub(super) fn names(&self) -> Vec<String> {
        let is_added = |name: &str| {
            name.starts_with("__MACOSX/") || name.starts_with("._") || name.contains("/._")
        };
        let names = self.zip.file_names().flatten().map(String::from);
        names
            .filter(|name| !is_added(name) && !name.ends_with('/'))
            .collect()
    }

    pub(super) fn read(&mut self, name: &str) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.copy(name, &mut bytes).map(|()| bytes)
    }

    /// Unpacks a part into nothing, to find whether it is damaged or lies about its size.
    pub(super) fn check(&mut self, name: &str) -> Result<(), Error> {
        self.copy(name, &mut io::sink())
    }

    fn copy(&mut self, name: &str, to: &mut impl Write) -> Result<(), Error> {
        let index = self
            .zip
            .index_for_name(name)
            .ok_or_else(|| damaged(self.file, "a part of the archive is missing"))?;
        let part = self
            .zip
            .by_index(index)
            .map_err(|error| damaged(self.file, error))?;
        let stated = part.size();
        if io::copy(&mut part.take(stated + 1), to).map_err(|error| damaged(self.file, error))?
            > stated
        {
            return Err(damaged(
                self.file,
                "a part of the archive is larger than its declared size",
            ));
        }
        Ok(())
    }
}

fn damaged(file: &str, error: impl Display) -> Error {
    Error::unreadable(file, "xlsx workbook or zip archive", error)
}

/// The value of an attribute in the XML of a part.
pub(super) fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag.try_get_attribute(name).ok()??;
    Some(
        found
            .normalized_value(XmlVersion::Implicit1_0)
            .ok()?
            .into_owned(),
    )
}
