//! A proof file in parts, which can be changed and put together again.

use std::array::from_fn;
use std::ops::Range;

use zk_circuit::curve::Point;
use zk_circuit::septic::Septic;
use zk_circuit::{Circuit, F};
use zk_verifier::protocol::frame;
use zk_verifier::protocol::fusion::FusedChip;
use zk_verifier::protocol::shard::{Shard, State};
use zk_verifier::protocol::transcript::{Transcript, grinding_message, has_zero_bits};
use zk_verifier::{Key, Statement, claimed_statement};

/// The most nonces that are tried. A hostile key can ask for work that would take seconds.
const MAX_NONCES: u32 = 1 << 13;

/// A proof.
#[derive(Clone)]
pub struct ProofFile {
    /// What it claims.
    pub statement: Statement,
    /// Each shard's header, whose fused chips have no circuits, and the bytes after it.
    pub shards: Vec<(Shard, Vec<u8>)>,
}

impl ProofFile {
    /// The parts of a valid proof.
    pub fn parse(proof: &[u8]) -> Self {
        let statement = claimed_statement(proof).unwrap();
        let (mut rest, mut shards) = (&proof[statement.file_start().len()..], Vec::new());
        while let Some((&length, frames)) = rest.split_first_chunk() {
            let content;
            (content, rest) = frames.split_at(u32::from_le_bytes(length) as usize);
            let mut numbers = Numbers(&content[statement.digest().len()..]);
            shards.push((numbers.shard(), numbers.0.to_vec()));
        }
        Self { statement, shards }
    }

    /// The start of the file, and then each shard's frame. Every header names the statement and has
    /// its proof of work, so that the verifier goes on to use it.
    pub fn pieces(&self, key: &Key) -> Vec<Vec<u8>> {
        let shard = |(shard, rest): &(Shard, Vec<u8>)| {
            let (header, mut rest) = (shard.header(&self.statement), rest.clone());
            grind(&header, &mut rest, key.contents().parameters.bus_grinding);
            frame(&[header, rest].concat())
        };
        [self.statement.file_start()].into_iter().chain(self.shards.iter().map(shard)).collect()
    }
}

/// Replaces the nonce in `rest`, which follows `header`, unless it is valid.
fn grind(header: &[u8], rest: &mut [u8], bits: u32) {
    let (root, rest) = rest.split_at_mut(32);
    let nonce = rest.first_chunk_mut().unwrap();
    let mut transcript = Transcript::new(header);
    transcript.absorb(root);
    let seed = transcript.challenges().bytes();
    let is_valid = |nonce: &u32| {
        has_zero_bits(blake3::hash(&grinding_message(&seed, *nonce)).as_bytes(), bits)
    };
    let mut nonces = [u32::from_le_bytes(*nonce)].into_iter().chain(0..MAX_NONCES);
    *nonce = nonces.find(is_valid).unwrap_or(0).to_le_bytes();
}

/// A valid header, which is all LEB128.
struct Numbers<'a>(&'a [u8]);

impl Numbers<'_> {
    fn shard(&mut self) -> Shard {
        Shard {
            index: self.word(),
            start: State {
                pc: self.word(),
                cycle: self.long(),
                registers: from_fn(|_| self.word()),
            },
            cycles: self.word(),
            next_pc: self.list(Self::word).pop(),
            crossings: self.list(|it| (it.field(), Point { x: it.septic(), y: it.septic() })).pop(),
            fused: self.list(|it| FusedChip {
                paths: it.list(|it| it.list(Self::word)),
                circuit: Circuit::default(),
            }),
            rows: self.list(|it| it.word() as usize),
            registers: from_fn(|_| (self.word(), self.field())),
            code: self.ranges(),
            image: self.ranges(),
            zero: self.ranges(),
            input: self.ranges(),
        }
    }

    fn long(&mut self) -> u64 {
        let last = self.0.iter().position(|&byte| byte < 0x80).unwrap();
        let digits = self.0.split_off(..=last).unwrap();
        digits.iter().rfold(0, |high, digit| high << 7 | u64::from(digit & 0x7f))
    }

    fn word(&mut self) -> u32 {
        self.long().try_into().unwrap()
    }

    fn field(&mut self) -> F {
        F::new(self.word())
    }

    fn septic(&mut self) -> Septic {
        Septic(from_fn(|_| self.field()))
    }

    fn ranges(&mut self) -> Vec<Range<u32>> {
        self.list(|it| it.word()..it.word())
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> T) -> Vec<T> {
        (0..self.word()).map(|_| item(self)).collect()
    }
}
