//! What a proof claims.

use alloc::vec::Vec;

use crate::codec::{Codec, Reader, struct_codec};
use crate::{Error, FileKind, ProgramId};

/// On some private input, the program halted with this exit code and output.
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
}

struct_codec!(Statement { program_id, exit_code, cycles, output });

impl Statement {
    #[doc(hidden)]
    pub fn new(program_id: ProgramId, exit_code: u32, cycles: u64, output: Vec<u8>) -> Self {
        Self { program_id, exit_code, cycles, output }
    }
}

/// What `proof` claims, **without checking it**. Use [`verify`](crate::verify) to learn whether
/// the claim is true.
pub fn claimed_statement(proof: &[u8]) -> Result<Statement, Error> {
    Statement::decode(&mut FileKind::Proof.open(proof)?)
}

impl Codec for ProgramId {
    fn encode(&self, out: &mut Vec<u8>) {
        out.extend(self.0);
    }

    fn decode(reader: &mut Reader) -> Result<Self, Error> {
        reader.array().map(Self)
    }
}
