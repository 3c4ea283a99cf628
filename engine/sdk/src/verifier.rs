//! Checking a proof, and what it then shows.

use std::io::Read;

use zk_verifier::{Statement, verify_stream};

use crate::{Error, Expected, Key, Output, ProgramId, Proof, proof_stream};

/// Checks that `proof` shows a run of the program of `key` that halted with exit code 0.
///
/// The key is trusted input: make it yourself, or compare its [`ProgramId`] with one that you know.
pub fn verify(key: &Key, proof: &Proof) -> Result<Verified, Error> {
    Verifier::new(key).verify(proof)
}

/// What a proof shows: on some private input, this program ended so.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verified {
    /// The id of the program's key.
    pub program_id: ProgramId,
    /// The instructions that it executed.
    pub cycles: u64,
    /// What it halted with.
    pub exit_code: u32,
    /// What it committed.
    pub output: Output,
    /// The parts in which it was proved.
    pub shards: u32,
    /// Whether this was a mock proof, so that all the above is only claimed.
    pub is_mock: bool,
}

/// [`verify`], with options.
#[derive(Clone, Debug)]
#[must_use]
pub struct Verifier<'a> {
    key: &'a Key,
    expected: Expected,
    allow_mock: bool,
}

impl<'a> Verifier<'a> {
    /// Checks proofs of the program of `key`, which is trusted input.
    pub fn new(key: &'a Key) -> Self {
        Self { key, expected: Expected::default(), allow_mock: false }
    }

    /// How the run must have ended. By default, with exit code 0.
    pub fn expect(self, expected: Expected) -> Self {
        Self { expected, ..self }
    }

    /// Whether a [mock proof](crate::Run::mock) is accepted too, if it claims this program and what
    /// is expected. **Anyone can write a mock of any claim**, so allow them in tests only.
    pub fn allow_mock(self, allow_mock: bool) -> Self {
        Self { allow_mock, ..self }
    }

    /// Checks `proof`.
    pub fn verify(&self, proof: &Proof) -> Result<Verified, Error> {
        self.verify_reader(proof.as_bytes())
    }

    /// Checks the proof that `proof` holds up to its end, keeping one shard at a time in memory.
    pub fn verify_reader(&self, mut proof: impl Read) -> Result<Verified, Error> {
        let mut start = Vec::new();
        let magic = (&mut proof).take(Statement::MOCK_MAGIC.len() as u64).read_to_end(&mut start);
        magic.map_err(Error::Stream)?;
        let is_mock = self.allow_mock && start == Statement::MOCK_MAGIC;
        let verdict = proof_stream::check(start.as_slice().chain(proof), |read| match is_mock {
            true => Statement::from_mock_proof(self.key, read),
            false => verify_stream(self.key, read),
        });
        let Statement { program_id, exit_code, cycles, output, shards, .. } =
            verdict.map_err(Error::Stream)??;
        self.expected.check(exit_code, &output)?;
        Ok(Verified { program_id, cycles, exit_code, output: Output(output), shards, is_mock })
    }
}
