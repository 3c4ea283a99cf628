//! All that it takes, with the program, to prove one shard.

use std::time::Instant;

use serde::{Deserialize, Serialize};
use zk_chips::{Recorder, ShardMemory};
use zk_circuit::machine::{ADDRESS_LIMIT, BLOCK_BYTES, OUTPUT_REGISTER, REGISTERS};
use zk_verifier::protocol::shard::State;
use zk_verifier::{Key, claimed_statement};
use zk_vm::{Machine, Program, Status};

use crate::fusion::{Fuse, FusedRecorder, Script};
use crate::trace::Span;
use crate::{ProveError, Trace};

/// The start of a shard: its registers, the memory that it touches and the advice that it consumes.
/// It holds private input.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checkpoint {
    /// The start of the proof file, which holds the statement of the whole run.
    pub statement: Vec<u8>,
    /// The shard's first instruction.
    pub pc: u32,
    /// The instructions before it.
    pub cycle: u64,
    /// Every register that the chips know.
    pub registers: Vec<u32>,
    /// The instructions in the shard.
    pub cycles: u32,
    /// Which of its paths are fused.
    pub fuse: Fuse,
    /// The answer to the guest's questions about the input.
    pub input_length: u32,
    /// The words that its advice calls write, in order.
    pub advice: Vec<u32>,
    /// The shard's index and its memory.
    pub memory: ShardMemory,
}

impl Checkpoint {
    /// Its bytes and their hash, for another process of the same release.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = postcard::to_allocvec(self).expect("numbers and lists can be encoded");
        bytes.extend(*blake3::hash(&bytes).as_bytes());
        bytes
    }

    /// Reads the result of [`Self::to_bytes`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ProveError> {
        let intact = bytes.split_last_chunk().filter(|(body, hash)| blake3::hash(body) == **hash);
        intact
            .and_then(|(body, _)| postcard::from_bytes(body).ok())
            .ok_or(ProveError::BadCheckpoint)
    }

    /// Executes the shard of `program`, whose key is `key`, and fills its tables.
    pub fn trace(&self, program: &Program, key: &Key) -> Result<Trace, ProveError> {
        let began = Instant::now();
        let statement = claimed_statement(&self.statement).ok();
        let statement = statement.filter(|statement| statement.program_id == key.program_id());
        let started = statement.zip(self.start(program, key));
        let (statement, (start, mut machine)) = started.ok_or(ProveError::BadCheckpoint)?;

        let script = Script::choose(key.contents(), &machine, self.cycles, self.fuse)?;
        let recorder = Recorder::resume(program, start.registers, &self.memory);
        let mut recorder = FusedRecorder::new(recorder, script);
        let status = machine.run(self.cycles.into(), &mut |_, _| {}, &mut recorder)?;
        let span = Span {
            index: self.memory.shard,
            start,
            cycles: machine.cycles() as u32,
            next_pc: (status == Status::Paused).then(|| machine.pc()),
        };
        drop(machine);
        let (events, fused) = recorder.finish();
        let mut trace = Trace::from_events(key, statement, span, events, fused);
        trace
            .shard
            .check(key.contents(), &trace.statement)
            .map_err(|_| ProveError::BadCheckpoint)?;
        trace.timings.trace = began.elapsed();
        Ok(trace)
    }

    fn start<'a>(&self, program: &'a Program, key: &Key) -> Option<(State, Machine<'a>)> {
        let (limits, memory) = (&key.contents().parameters.limits, &self.memory);
        let registers: [u32; REGISTERS] = self.registers.as_slice().try_into().ok()?;
        let mut indices = (memory.used.iter().map(|block| block.index))
            .chain(memory.initialised.iter().map(|block| block.index));
        let in_range = indices.all(|index| index < ADDRESS_LIMIT / BLOCK_BYTES)
            && self.cycles <= limits.cycles
            && memory.shard < limits.shards
            && registers[OUTPUT_REGISTER] <= limits.output_bytes;
        in_range.then_some(())?;

        let mut machine =
            Machine::resume(program, self.pc, *registers.first_chunk()?, self.input_length)?;
        machine.replay_advice(self.advice.clone());
        for block in &memory.used {
            machine.set_block(block.index * BLOCK_BYTES, block.words)?;
        }
        Some((State { pc: self.pc, cycle: self.cycle, registers }, machine))
    }
}
