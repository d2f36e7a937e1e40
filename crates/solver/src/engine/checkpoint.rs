//! The bytes of a checkpoint. They are CBOR, which keeps every float exactly and names its fields,
//! so that a later release can still read them.
//!
//! `ciborium` writes them, and `ciborium-ll` parses their items. The bridge from those items to
//! serde is ours, because `ciborium`'s own is compiled anew for each of some eighty structs, and
//! would take a fifth of this crate's build. [`Reader`] finds a struct's fields by name in shared
//! code, and hands them to serde in order. A stored struct must therefore not use `serde(alias)`.

use ciborium_ll::{Decoder, Header, simple, tag};
use serde::de::value::Error as Fault;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, Error as _, Visitor};
use serde::{Serialize, forward_to_deserialize_any};

use crate::error::Error;

/// No checkpoint nests its items nearly this deep.
const MAX_DEPTH: u32 = 128;
/// The item that stands in for a field which is not stored.
const NULL: &[u8] = &[0xf6];

pub(super) fn encode(value: &impl Serialize, out: &mut Vec<u8>) -> Result<(), Error> {
    ciborium::into_writer(value, out).map_err(|error| Error::Checkpoint(error.to_string()))
}

/// Reads one value, and leaves `saved` at the next.
pub(super) fn decode<T: DeserializeOwned>(saved: &mut &[u8]) -> Result<T, Error> {
    let mut reader = Reader(saved);
    let value = reader
        .item(0)
        .and_then(|item| T::deserialize(&mut Reader(item)));
    *saved = reader.0;
    value.map_err(|fault| Error::Checkpoint(fault.to_string()))
}

/// The bytes that are still to be read.
#[derive(Clone, Copy)]
struct Reader<'de>(&'de [u8]);

#[cold]
fn damaged() -> Fault {
    Fault::custom("its bytes are damaged or cut short")
}

// These are never inlined, so that each is compiled only once.
impl<'de> Reader<'de> {
    #[inline(never)]
    fn header(&mut self) -> Result<Header, Fault> {
        Decoder::from(&mut self.0).pull().map_err(|_| damaged())
    }

    /// Passes over the next header if it is the `expected` one, and says whether it was.
    #[inline(never)]
    fn passes(&mut self, expected: Header) -> bool {
        let mut ahead = *self;
        let is_next = ahead.header() == Ok(expected);
        if is_next {
            *self = ahead;
        }
        is_next
    }

    fn bytes(&mut self, length: usize) -> Result<&'de [u8], Fault> {
        self.0.split_off(..length).ok_or_else(damaged)
    }

    #[inline(never)]
    fn text(&mut self) -> Result<&'de str, Fault> {
        let Header::Text(Some(length)) = self.header()? else {
            return Err(damaged());
        };
        str::from_utf8(self.bytes(length)?).map_err(|_| damaged())
    }

    /// Whether an array or a map has another entry. `left` is None if it ends with a break.
    #[inline(never)]
    fn has_entry(&mut self, left: &mut Option<usize>) -> bool {
        match left {
            None => !self.passes(Header::Break),
            Some(0) => false,
            Some(count) => {
                *count -= 1;
                true
            }
        }
    }

    /// The bytes of the next item, with all that it holds.
    #[inline(never)]
    fn item(&mut self, depth: u32) -> Result<&'de [u8], Fault> {
        let start = self.0;
        let (mut left, items_per_entry) = match self.header()? {
            _ if depth > MAX_DEPTH => return Err(damaged()),
            Header::Array(left) => (left, 1),
            Header::Map(left) => (left, 2),
            Header::Tag(_) => (Some(1), 1),
            Header::Bytes(Some(length)) | Header::Text(Some(length)) => {
                self.bytes(length).map(|_| (Some(0), 0))?
            }
            Header::Bytes(None) | Header::Text(None) | Header::Break => return Err(damaged()),
            _ => (Some(0), 0),
        };
        while self.has_entry(&mut left) {
            for _ in 0..items_per_entry {
                self.item(depth + 1)?;
            }
        }
        Ok(&start[..start.len() - self.0.len()])
    }

    /// The next item, which must be an array.
    #[inline(never)]
    fn array(&mut self) -> Result<Entries<'_, 'de>, Fault> {
        let Header::Array(left) = self.header()? else {
            return Err(damaged());
        };
        Ok(Entries(self, left))
    }

    /// The fields of the next item, which must be a map. Fields with other names are passed over.
    #[inline(never)]
    fn fields(&mut self, names: &[&str]) -> Result<StoredFields<'de>, Fault> {
        let Header::Map(mut left) = self.header()? else {
            return Err(damaged());
        };
        let mut fields = vec![None; names.len()];
        while self.has_entry(&mut left) {
            let (name, item) = (self.text()?, self.item(0)?);
            if let Some(place) = names.iter().rev().position(|&it| it == name) {
                fields[place] = Some(item);
            }
        }
        Ok(StoredFields(fields))
    }

    /// The number after the tag of a number that does not fit in 64 bits.
    fn large_number(&mut self) -> Result<u128, Fault> {
        let Header::Bytes(Some(length @ ..=16)) = self.header()? else {
            return Err(damaged());
        };
        let digits = self.bytes(length)?.iter();
        Ok(digits.fold(0, |number, &digit| number << 8 | u128::from(digit)))
    }
}

impl<'de> Deserializer<'de> for &mut Reader<'de> {
    type Error = Fault;

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit unit_struct map ignored_any
    }

    #[inline(never)]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let before = *self;
        match self.header()? {
            Header::Positive(number) => visitor.visit_u64(number),
            Header::Negative(number) => {
                visitor.visit_i64(!i64::try_from(number).map_err(|_| damaged())?)
            }
            Header::Tag(tag::BIGPOS) => visitor.visit_u128(self.large_number()?),
            Header::Float(number) => visitor.visit_f64(number),
            Header::Simple(value @ (simple::FALSE | simple::TRUE)) => {
                visitor.visit_bool(value == simple::TRUE)
            }
            Header::Simple(simple::NULL) => visitor.visit_unit(),
            Header::Array(left) => visitor.visit_seq(Entries(self, left)),
            Header::Map(left) => visitor.visit_map(Entries(self, left)),
            _ => {
                *self = before;
                self.deserialize_identifier(visitor)
            }
        }
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_str(self.text()?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        if self.passes(Header::Simple(simple::NULL)) {
            return visitor.visit_none();
        }
        visitor.visit_some(self)
    }

    #[inline(never)]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_seq(self.array()?)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    #[inline(never)]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        names: &[&str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_seq(&mut self.fields(names)?)
    }

    /// A variant is its name, or a map from its name to its data.
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.passes(Header::Map(Some(1)));
        visitor.visit_enum(self)
    }
}

/// The entries of an array or a map, and how many are left.
struct Entries<'a, 'de>(&'a mut Reader<'de>, Option<usize>);

impl<'de> de::SeqAccess<'de> for Entries<'_, 'de> {
    type Error = Fault;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Fault> {
        if !self.0.has_entry(&mut self.1) {
            return Ok(None);
        }
        seed.deserialize(&mut *self.0).map(Some)
    }
}

impl<'de> de::MapAccess<'de> for Entries<'_, 'de> {
    type Error = Fault;

    fn next_key_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Fault> {
        de::SeqAccess::next_element_seed(self, seed)
    }

    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value, Fault> {
        seed.deserialize(&mut *self.0)
    }
}

/// The bytes of each field of a struct, the last field first. None for a field that is not stored.
struct StoredFields<'de>(Vec<Option<&'de [u8]>>);

impl<'de> de::SeqAccess<'de> for StoredFields<'de> {
    type Error = Fault;

    /// A field that an earlier release did not store is None if it is an `Option`. Any other is
    /// left to serde, which gives its default or an error.
    #[inline(never)]
    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Fault> {
        let stored = self.0.pop().flatten();
        match seed.deserialize(&mut Reader(stored.unwrap_or(NULL))) {
            Err(_) if stored.is_none() => Ok(None),
            result => result.map(Some),
        }
    }
}

impl<'de> de::EnumAccess<'de> for &mut Reader<'de> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<(T::Value, Self), Fault> {
        Ok((seed.deserialize(&mut *self)?, self))
    }
}

impl<'de> de::VariantAccess<'de> for &mut Reader<'de> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, Fault> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Fault> {
        self.deserialize_seq(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.deserialize_struct("", names, visitor)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use serde::Deserialize;

    use super::*;
    use crate::util::Rng;

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    enum Variant {
        Unit,
        Newtype(i64),
        Tuple(u16, Option<bool>),
        Struct { name: String },
    }

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Flat {
        #[serde(flatten)]
        inner: Earlier,
        turns: u64,
    }

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Everything {
        floats: Vec<(f32, f64)>,
        memo: BTreeMap<u128, Variant>,
        flat: Option<Box<Flat>>,
        pair: [u32; 2],
    }

    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Earlier {
        second: i64,
        dropped: Vec<Variant>,
        first: f32,
    }

    #[derive(Debug, PartialEq, Deserialize)]
    struct Later {
        first: f32,
        #[serde(default)]
        added: u32,
        optional: Option<u32>,
        #[serde(skip)]
        cache: u32,
        second: i64,
    }

    fn random_variant(rng: &mut Rng) -> Variant {
        match rng.below(4) {
            0 => Variant::Unit,
            1 => Variant::Newtype(rng.bits() as i64 >> rng.below(64)),
            2 => Variant::Tuple(
                rng.bits() as u16,
                rng.pick(&[None, Some(true), Some(false)]),
            ),
            _ => Variant::Struct {
                name: "é".repeat(rng.below(30)),
            },
        }
    }

    fn random_value(rng: &mut Rng) -> Everything {
        let float = |rng: &mut Rng| {
            let any = rng.unit();
            rng.pick(&[0.5, -3.0, f64::INFINITY, 1e-300, any])
        };
        let key = |rng: &mut Rng| (u128::from(rng.bits()) << 64 | 7) >> rng.below(128);
        let inner = Earlier {
            second: i64::MIN,
            dropped: vec![random_variant(rng)],
            first: float(rng) as f32,
        };
        Everything {
            floats: (0..rng.below(30))
                .map(|_| (float(rng) as f32, float(rng)))
                .collect(),
            memo: (0..rng.below(9))
                .map(|_| (key(rng), random_variant(rng)))
                .collect(),
            flat: rng.chance(0.7).then(|| {
                Box::new(Flat {
                    inner,
                    turns: u64::MAX,
                })
            }),
            pair: [0, u32::MAX],
        }
    }

    fn bytes_of(value: &impl Serialize) -> Vec<u8> {
        let mut bytes = Vec::new();
        encode(value, &mut bytes).unwrap();
        bytes
    }

    #[test]
    fn the_reader_gives_what_was_written_as_ciborium_does_and_stops_at_the_next_value() {
        for seed in 0..500 {
            let value = random_value(&mut Rng::new(seed));
            let bytes = [bytes_of(&value), bytes_of(&seed)].concat();
            let plain: Everything = ciborium::from_reader(&bytes[..]).unwrap();
            let saved = &mut &bytes[..];
            assert!(
                decode(saved) == Ok(plain) && decode(saved) == Ok(seed),
                "seed {seed}"
            );
            assert_eq!(decode(&mut &bytes[..]), Ok(value), "seed {seed}");
        }
    }

    #[test]
    fn fields_are_found_by_name_and_later_ones_take_their_defaults() {
        let bytes = bytes_of(&Earlier {
            second: -2,
            dropped: vec![Variant::Unit],
            first: 1.5,
        });
        let later = Later {
            first: 1.5,
            added: 0,
            optional: None,
            cache: 0,
            second: -2,
        };
        assert_eq!(
            ciborium::from_reader::<Later, _>(&bytes[..]).unwrap(),
            later
        );
        assert_eq!(decode(&mut &bytes[..]), Ok(later));
        assert!(decode::<Everything>(&mut &bytes[..]).is_err());
    }

    #[test]
    fn bytes_that_are_cut_short_or_endless_are_refused_and_no_damage_panics() {
        assert!(decode::<Everything>(&mut &[0x9f; 1_000_000][..]).is_err());
        let mut refused = 0;
        for seed in 0..5000 {
            let rng = &mut Rng::new(seed);
            let mut bytes = bytes_of(&random_value(rng));
            let at = rng.below(bytes.len());
            assert!(
                decode::<Everything>(&mut &bytes[..at]).is_err(),
                "seed {seed}"
            );
            bytes[at] = rng.bits() as u8;
            refused += usize::from(decode::<Everything>(&mut &bytes[..]).is_err());
        }
        assert!(refused > 2000, "only {refused} were refused");
    }
}
