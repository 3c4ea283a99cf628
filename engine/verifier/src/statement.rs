//! What a proof claims.

use alloc::vec::Vec;

use crate::codec::{Codec, Reader, struct_codec};
use crate::error::Check;
use crate::frames::{Frames, frame, read_slice};
use crate::protocol::transcript::Digest;
use crate::{Error, FileKind, Key, ProgramId};

/// On some private input and advice, the program halted with this exit code and output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statement {
    /// The id of the program's key.
    pub program_id: ProgramId,
    /// What the program halted with. A proof of a non-zero code is a valid proof.
    pub exit_code: u32,
    /// The instructions that it executed.
    pub cycles: u64,
    /// All the bytes that it committed, in order.
    pub output: Vec<u8>,
    /// The number of parts in which the run was proved.
    pub shards: u32,
}

struct_codec!(Statement { program_id, exit_code, cycles, output, shards });

impl Statement {
    /// The statement of a run in one shard.
    #[doc(hidden)]
    pub fn new(program_id: ProgramId, exit_code: u32, cycles: u64, output: Vec<u8>) -> Self {
        Self { program_id, exit_code, cycles, output, shards: 1 }
    }

    /// The start of a proof file, up to its first shard.
    #[doc(hidden)]
    pub fn file_start(&self) -> Vec<u8> {
        let mut encoded = Vec::new();
        self.encode(&mut encoded);
        [FileKind::Proof.preamble(), frame(&encoded)].concat()
    }

    /// The hash by which each shard names it.
    #[doc(hidden)]
    pub fn digest(&self) -> Digest {
        blake3::hash(&self.file_start()).into()
    }

    /// Reads the start of a proof file.
    pub(crate) fn read(frames: &mut Frames) -> Result<Self, Error> {
        frames.open()?;
        let mut reader = frames.next()?;
        let statement = reader.get()?;
        reader.finish().map(|()| statement)
    }

    /// As [`Self::read`], and requires the program and the limits of `key`.
    pub(crate) fn read_for(key: &Key, frames: &mut Frames) -> Result<Self, Error> {
        let statement = Self::read(frames)?;
        if statement.program_id != key.program_id() {
            return Err(Error::WrongProgram { proof: statement.program_id, key: key.program_id() });
        }
        let limits = &key.contents().parameters.limits;
        Check::Limits.require(statement.shards <= limits.shards)?;
        Check::Limits.require(statement.output.len() as u64 <= limits.output_bytes.into())?;
        Ok(statement)
    }
}

/// What `proof` claims, **without checking it**. Use [`verify`](crate::verify) to learn whether
/// the claim is true. The first [`MAX_FRAME_BYTES`](crate::MAX_FRAME_BYTES) of a proof suffice.
pub fn claimed_statement(mut proof: &[u8]) -> Result<Statement, Error> {
    Statement::read(&mut Frames::new(&mut |buffer| read_slice(&mut proof, buffer)))
}

impl Codec for ProgramId {
    fn encode(&self, out: &mut Vec<u8>) {
        out.extend(self.0);
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        reader.array().map(Self)
    }
}
