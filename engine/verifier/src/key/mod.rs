//! The verifying key: a program, the chips that run it, and the protocol's parameters.

mod circuits;
pub(crate) mod validate;

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use zk_circuit::machine::{BLOCK_WORDS, CODE_FIELDS, REGISTERS};
use zk_circuit::{Circuit, F};

use self::circuits::Circuits;
use crate::codec::{Codec, Reader, struct_codec};
use crate::protocol::parameters::Parameters;
use crate::protocol::security::{self, REQUIRED_BITS};
use crate::{Error, FileKind, MAX_KEY_BYTES};

/// The BLAKE3 hash of a key: of the program, the chips and the parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProgramId(pub [u8; 32]);

impl fmt::Display for ProgramId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

/// A verifying key that is well formed and gives at least 100 bits of soundness.
#[derive(Clone)]
pub struct Key {
    bytes: Vec<u8>,
    id: ProgramId,
    contents: KeyContents,
    security_bits: u32,
}

/// What a key holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyContents {
    /// The protocol's parameters and the limits on a shard.
    pub parameters: Parameters,
    /// The program.
    pub program: ProgramImage,
    /// The chips.
    pub circuits: Vec<Circuit>,
}

/// The machine before the first instruction. Memory is counted in blocks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProgramImage {
    /// The first pc.
    pub entry: u32,
    /// The first value of each register.
    pub registers: [u32; REGISTERS],
    /// The decoded instructions.
    pub code: Vec<[F; CODE_FIELDS]>,
    /// The blocks that have content, in increasing order.
    pub blocks: Vec<ImageBlock>,
    /// The blocks that start as zeros, in increasing order.
    pub zero_windows: Vec<ZeroWindow>,
    /// The read-only blocks that start as private input.
    pub input_window: Range<u32>,
}

/// A block of memory with content.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ImageBlock {
    /// Its address divided by the size of a block.
    pub index: u32,
    /// Bit `i` is set if word `i` is writable.
    pub writable: u8,
    /// Its content.
    pub words: [u32; BLOCK_WORDS],
}

/// Consecutive blocks that start as zeros.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ZeroWindow {
    /// Their indices.
    pub blocks: Range<u32>,
    /// In each of them, bit `i` is set if word `i` is writable.
    pub writable: u8,
}

impl ProgramImage {
    /// The most instructions of a key.
    pub const MAX_CODE: usize = 1 << 23;
    /// The most blocks with content.
    pub const MAX_BLOCKS: usize = 1 << 22;
    /// The most zero windows.
    pub const MAX_ZERO_WINDOWS: usize = 1 << 12;
}

/// The lists are limited, as they are up to four times larger in memory than in the file.
impl Codec for ProgramImage {
    fn encode(&self, out: &mut Vec<u8>) {
        self.entry.encode(out);
        self.registers.encode(out);
        self.code.encode(out);
        self.blocks.encode(out);
        self.zero_windows.encode(out);
        self.input_window.encode(out);
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        Ok(Self {
            entry: reader.get()?,
            registers: reader.get()?,
            code: reader.list(Self::MAX_CODE)?,
            blocks: reader.list(Self::MAX_BLOCKS)?,
            zero_windows: reader.list(Self::MAX_ZERO_WINDOWS)?,
            input_window: reader.get()?,
        })
    }
}

struct_codec!(ImageBlock { index, writable, words });
struct_codec!(ZeroWindow { blocks, writable });

impl KeyContents {
    /// The key file: the contents, then their hash.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = FileKind::Key.preamble();
        self.parameters.encode(&mut bytes);
        self.program.encode(&mut bytes);
        Circuits::encode(&self.circuits, &mut bytes);
        let id = blake3::hash(&bytes);
        bytes.extend(id.as_bytes());
        bytes
    }
}

impl Key {
    /// Reads a key file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let mut reader = FileKind::Key.open(bytes)?;
        reader.require(bytes.len() <= MAX_KEY_BYTES, "it is larger than any valid one")?;
        let contents = KeyContents {
            parameters: reader.get()?,
            program: reader.get()?,
            circuits: Circuits::decode(&mut reader)?,
        };
        let hashed = bytes.get(..bytes.len() - reader.rest().len()).unwrap_or_default();
        let id = ProgramId(blake3::hash(hashed).into());
        let stored: ProgramId = reader.get()?;
        reader.require(stored == id, "its checksum is wrong")?;
        reader.finish()?;

        validate::contents(&contents).map_err(|reason| reader.malformed(reason))?;
        let security_bits = security::bits(&contents);
        if security_bits < REQUIRED_BITS {
            return Err(Error::WeakKey(security_bits));
        }
        Ok(Self { bytes: bytes.to_vec(), id, contents, security_bits })
    }

    /// The key file.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The hash of the whole key, as computed from its bytes.
    pub fn program_id(&self) -> ProgramId {
        self.id
    }

    /// The provable round-by-round soundness of the largest proof that this key admits.
    pub fn security_bits(&self) -> u32 {
        self.security_bits
    }

    /// The address of the program's first instruction.
    pub fn entry(&self) -> u32 {
        self.contents.program.entry
    }

    #[doc(hidden)]
    pub fn contents(&self) -> &KeyContents {
        &self.contents
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Key({})", self.id)
    }
}
