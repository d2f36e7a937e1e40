//! The dBase table that holds a Shapefile's attributes: a header, then records of text in fields of
//! fixed width.
//!
//! The `dbase` crate turns every number into a float, which spoils long ids, and hides the deleted
//! records, which must be counted to keep the attributes beside their shapes.

use std::ops::Range;

const HEADER_BYTES: usize = 32;
const FIELD_BYTES: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;

pub(super) struct Dbf<'a> {
    pub(super) fields: Vec<Field<'a>>,
    /// What the header's language driver says, if anything.
    pub(super) code_page: Option<u16>,
    records: &'a [u8],
    record_bytes: usize,
}

pub(super) struct Field<'a> {
    pub(super) name: &'a [u8],
    pub(super) kind: FieldKind,
    /// Where it lies in a record.
    pub(super) span: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FieldKind {
    Number,
    /// Yes or no, with `?` for an empty value.
    Logical,
    Text,
}

/// Whether a file starts as a table of dBase III or its successors does.
pub(super) fn is_table(bytes: &[u8]) -> bool {
    matches!(bytes, [0x03 | 0x30 | 0x83 | 0x8b, _, ..=12, ..=31, ..]) && bytes.len() > HEADER_BYTES
}

impl<'a> Dbf<'a> {
    pub(super) fn parse(bytes: &'a [u8]) -> Result<Self, &'static str> {
        const CUT: &str = "it is cut short";
        let header = bytes.first_chunk::<HEADER_BYTES>().ok_or(CUT)?;
        let count = u32::from_le_bytes([header[4], header[5], header[6], header[7]]) as usize;
        let [start, record_bytes] =
            [8, 10].map(|at| usize::from(u16::from_le_bytes([header[at], header[at + 1]])));
        let descriptors = bytes
            .get(HEADER_BYTES..start)
            .ok_or(CUT)?
            .chunks_exact(FIELD_BYTES);
        // The first byte of a record says whether it is deleted.
        let (mut fields, mut end) = (Vec::new(), 1);
        for descriptor in descriptors.take_while(|descriptor| descriptor[0] != END_OF_FIELDS) {
            let name = descriptor[..11]
                .split(|&byte| byte == 0)
                .next()
                .unwrap_or_default();
            let span = end..end + usize::from(descriptor[16]);
            end = span.end;
            fields.push(Field {
                name,
                kind: match descriptor[11] {
                    b'N' | b'F' => FieldKind::Number,
                    b'L' => FieldKind::Logical,
                    _ => FieldKind::Text,
                },
                span,
            });
        }
        if end > record_bytes {
            return Err("its fields are wider than its records");
        }
        let records = bytes[start..]
            .get(..count.saturating_mul(record_bytes))
            .ok_or(CUT)?;
        Ok(Self {
            fields,
            code_page: code_page(header[29]),
            records,
            record_bytes,
        })
    }

    /// Each record, or None in the place of one that is deleted.
    pub(super) fn records(&self) -> impl ExactSizeIterator<Item = Option<&'a [u8]>> {
        self.records
            .chunks_exact(self.record_bytes)
            .map(|record| (record[0] != b'*').then_some(record))
    }
}

/// The code pages of the language drivers that name one. Programs write 0x57, for ANSI, whatever
/// they mean.
fn code_page(driver: u8) -> Option<u16> {
    Some(match driver {
        0x01 | 0x0b | 0x0d | 0x0f | 0x11 | 0x15 | 0x18 | 0x19 | 0x1b => 437,
        0x02 | 0x0a | 0x0e | 0x10 | 0x12 | 0x14 | 0x16 | 0x1a | 0x1d | 0x25 | 0x37 => 850,
        0x1f | 0x22 | 0x23 | 0x40 | 0x64 | 0x87 => 852,
        0x6b | 0x88 => 857,
        0x24 => 860,
        0x67 => 861,
        0x1c | 0x6c => 863,
        0x08 | 0x17 | 0x66 => 865,
        0x6a | 0x86 => 737,
        0x13 | 0x7b => 932,
        0x4d | 0x7a => 936,
        0x4e | 0x79 => 949,
        0x4f | 0x78 => 950,
        0x26 | 0x65 => 866,
        0x50 | 0x7c => 874,
        0xc8 => 1250,
        0xc9 => 1251,
        0xca => 1254,
        0xcb => 1253,
        0xcc => 1257,
        _ => return None,
    })
}
