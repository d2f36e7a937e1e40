//! Bytes to text: the one place that knows about encodings and line ends.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE};

use super::Encoding;

use crate::Error;

/// Reads a text file in UTF-8, UTF-16 or Windows-1252, and ends every line with `\n`.
///
/// A file of more than `max_bytes` is refused unread; a pipe or a device is read no further than
/// that.
pub fn read_text(path: &Path, max_bytes: u64) -> Result<String, Error> {
    decode(
        &path.display().to_string(),
        read_bytes(path, max_bytes)?,
        None,
    )
}

pub(crate) fn read_bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>, Error> {
    let fail = |cause: String| Error::new(path.display(), cause);
    let unreadable = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => fail("no such file".into()),
        _ => fail(format!("cannot be read: {error}")),
    };
    let too_large = || {
        fail(format!(
            "the file is larger than the limit of {}",
            byte_count(max_bytes)
        ))
    };
    let file = File::open(path).map_err(unreadable)?;
    let metadata = file.metadata().map_err(unreadable)?;
    if metadata.is_dir() {
        return Err(fail("this is a folder, not a file".into()));
    }
    if metadata.len() > max_bytes {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    file.take(max_bytes.saturating_add(1))
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    if bytes.len() as u64 > max_bytes {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

pub(crate) fn byte_count(bytes: u64) -> String {
    match bytes {
        _ if bytes >= 1 << 20 => format!("{} MiB", bytes >> 20),
        _ if bytes >= 1 << 10 => format!("{} KiB", bytes >> 10),
        _ => format!("{bytes} bytes"),
    }
}

/// Decodes `bytes`. A byte-order mark overrules the `stated` encoding, and that overrules a guess.
pub(crate) fn decode(
    file: &str,
    mut bytes: Vec<u8>,
    stated: Option<Encoding>,
) -> Result<String, Error> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(Error::new(
            file,
            "UTF-32 is not supported; save the file as UTF-8",
        ));
    }
    let (marked, mark_length) = encoding_rs::Encoding::for_bom(&bytes).unzip();
    bytes.drain(..mark_length.unwrap_or(0));
    let text = match marked
        .map(Encoding::Web)
        .or(stated)
        .or_else(|| unmarked_utf16(&bytes))
    {
        Some(encoding) => strictly(file, &bytes, encoding)?,
        None => String::from_utf8(bytes).or_else(|error| legacy(file, error.as_bytes()))?,
    };
    let mut text = if text.contains('\r') {
        unix_line_ends(&text)
    } else {
        text
    };
    // DOS programs end a file with Ctrl-Z, and a file saved twice can have two marks.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    match text.find('\0') {
        Some(at) => Err(Error::at(
            file,
            line_after(&text[..at]),
            "this is not a text file: it holds a zero byte",
        )),
        None => Ok(text),
    }
}

/// Text that is not valid UTF-8, as Windows-1252 unless it is plainly something else.
fn legacy(file: &str, bytes: &[u8]) -> Result<String, Error> {
    let (sound, faulty) = bytes.utf8_chunks().fold((0, 0), |(sound, faulty), chunk| {
        (
            sound + chunk.valid().chars().filter(|c| !c.is_ascii()).count(),
            faulty + chunk.invalid().len(),
        )
    });
    if sound >= faulty {
        return strictly(file, bytes, Encoding::UTF_8);
    }
    if let Some(at) = bytes.windows(4).position(is_foreign) {
        let line = line_after(&unix_line_ends(
            &Encoding::WINDOWS_1252.decode(&bytes[..at]).0,
        ));
        let cause = "the text is not UTF-8 and does not look like Windows-1252; save the file as \
                     UTF-8, or for a table name its encoding with `--encoding`";
        return Err(Error::at(file, line, cause));
    }
    strictly(file, bytes, Encoding::WINDOWS_1252)
}

/// Western words have an accent here and there; in other scripts every letter is outside ASCII.
fn is_foreign(run: &[u8]) -> bool {
    // Windows-1252 leaves five bytes unused. In Shift JIS each katakana starts with 0x83, and may
    // end in ASCII.
    matches!(
        run,
        [0x81 | 0x8d | 0x8f | 0x90 | 0x9d, ..] | [0x83, _, 0x83, _]
    ) || run.iter().all(|&byte| byte > 0xa0)
        || run.iter().all(|&byte| byte > 0x7f && byte != 0xa0)
            && run.iter().any(|&byte| byte != run[0])
}

fn unix_line_ends(text: &str) -> String {
    // Python's csv module on Windows often writes two returns before each line feed.
    text.replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

fn line_after(text: &str) -> u64 {
    text.matches('\n').count() as u64 + 1
}

fn strictly(file: &str, bytes: &[u8], encoding: Encoding) -> Result<String, Error> {
    let (text, malformed) = encoding.decode(bytes);
    if !malformed {
        return Ok(text.into_owned());
    }
    let sound = text.split('\u{fffd}').next().unwrap_or_default();
    let cause = format!(
        "the text is not valid {}; save the file as UTF-8",
        encoding.name()
    );
    Err(Error::at(file, line_after(&unix_line_ends(sound)), cause))
}

/// Digits and punctuation in UTF-16 have a zero in every other byte, which no other text has.
fn unmarked_utf16(bytes: &[u8]) -> Option<Encoding> {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |parity: usize| {
        sample
            .iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let dominates = |many: usize, few: usize| many > sample.len() / 8 && many > 4 * few;
    let (even, odd) = (zeros(0), zeros(1));
    dominates(odd, even)
        .then_some(UTF_16LE)
        .or(dominates(even, odd).then_some(UTF_16BE))
        .map(Encoding::Web)
}
