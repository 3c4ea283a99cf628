//! The encoding of chips in a key.

use alloc::string::String;
use alloc::vec::Vec;

use zk_circuit::{
    Affine, Bus, Circuit, Column, Constraint, Entry, Expr, Height, Identity, Pattern, Record,
    Source, Term,
};

use crate::codec::{Codec, Reader, struct_codec};
use crate::{Error, FileKind};

/// The chips' section of a key. Its size is limited, as it can be tens of times larger in memory.
pub struct Circuits;

impl Circuits {
    const MAX_BYTES: usize = 4 << 20;
    const MAX_CHIPS: usize = 1024;

    pub fn encode(circuits: &Vec<Circuit>, out: &mut Vec<u8>) {
        let mut section = Vec::new();
        circuits.encode(&mut section);
        section.encode(out);
    }

    pub fn decode(reader: &mut Reader) -> Result<Vec<Circuit>, Error> {
        let size = reader.get()?;
        reader.require(size <= Self::MAX_BYTES, "its chips are too large")?;
        let mut section = Reader::new(FileKind::Key, reader.bytes(size)?);
        let circuits = section.list(Self::MAX_CHIPS)?;
        section.finish().map(|()| circuits)
    }
}

struct_codec!(Circuit {
    name,
    height,
    columns,
    constraints,
    polynomials,
    identities,
    reads,
    writes,
    lookups,
    entries
});
struct_codec!(Column { name, source });
struct_codec!(Constraint { name, expr });
struct_codec!(Identity { name, terms });
struct_codec!(Term { scale, left, right });
struct_codec!(Entry { record, multiplicity });
struct_codec!(Record { name, bus, fields });
struct_codec!(Expr { affine, products });
struct_codec!(Affine { constant, terms });
struct_codec!(Pattern { terms });

/// Printable ASCII, so that a name is safe to show.
impl Codec for String {
    fn encode(&self, out: &mut Vec<u8>) {
        self.as_bytes().to_vec().encode(out);
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        let bytes: Vec<u8> = reader.get()?;
        reader
            .require(bytes.iter().all(|byte| (b' '..=b'~').contains(byte)), "a name is not text")?;
        Ok(bytes.into_iter().map(char::from).collect())
    }
}

impl Codec for Bus {
    fn encode(&self, out: &mut Vec<u8>) {
        out.push(*self as u8);
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        let number: u8 = reader.get()?;
        Self::ALL
            .get(usize::from(number))
            .copied()
            .ok_or(reader.malformed("a bus is unknown; it may need a newer release"))
    }
}

impl Codec for Height {
    fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Self::Free => out.push(0),
            Self::Log2(bits) => (1u8, *bits).encode(out),
            Self::Code => out.push(2),
            Self::Groups(bits) => (3u8, *bits).encode(out),
        }
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        match reader.get::<u8>()? {
            0 => Ok(Self::Free),
            1 => reader.get().map(Self::Log2),
            2 => Ok(Self::Code),
            3 => reader.get().map(Self::Groups),
            _ => Err(reader.malformed("a kind of height is unknown; it may need a newer release")),
        }
    }
}

impl Codec for Source {
    fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Self::Committed => out.push(0),
            Self::Pattern(pattern) => (1u8, pattern.clone()).encode(out),
            Self::Code(field) => (2u8, *field).encode(out),
            Self::ShardTag => out.push(3),
            Self::Periodic(cells) => (4u8, cells.clone()).encode(out),
            Self::Rotated { column, by } => (5u8, (*column, *by)).encode(out),
        }
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        match reader.get::<u8>()? {
            0 => Ok(Self::Committed),
            1 => reader.get().map(Self::Pattern),
            2 => reader.get().map(Self::Code),
            3 => Ok(Self::ShardTag),
            4 => reader.get().map(Self::Periodic),
            5 => reader.get().map(|(column, by)| Self::Rotated { column, by }),
            _ => Err(reader.malformed("a kind of column is unknown; it may need a newer release")),
        }
    }
}
