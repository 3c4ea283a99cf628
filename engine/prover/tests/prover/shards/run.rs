//! An honest run, the means to trace changed copies of its shards, and verdicts on those.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use p3_field::PrimeField32;
use zk_chips::{ChipId, Events, Recorder, chips};
use zk_circuit::Bus;
use zk_prover::{Checkpoint, Limits, Plan, Span, Trace, check_constraints, keygen, plan};
use zk_verifier::protocol::shard::State;
use zk_verifier::protocol::{Check, frame};
use zk_verifier::{Error, Key, Statement, verify_one_shard, verify_stream};
use zk_vm::{Machine, Program, Status};

use crate::honest::shard_proof;

pub struct Run {
    pub program: Program,
    pub key: Key,
    pub statement: Statement,
    pub checkpoints: Vec<Checkpoint>,
    input: Vec<u8>,
    limits: Limits,
    proofs: OnceLock<Vec<Vec<u8>>>,
}

impl Run {
    pub fn new(elf: &[u8], input: &[u8], shard_cycles: u32) -> Self {
        let program = Program::from_elf(elf).unwrap();
        let key = keygen(&program).unwrap();
        let (max_memory, shard_cycles) = (Some(8 << 30), Some(shard_cycles.into()));
        let limits =
            Limits { max_memory, shard_cycles, fuse: zk_prover::Fuse::Never, ..Limits::default() };
        let plan = plan(&program, &key, input, limits, &mut |_, _| {}).unwrap();
        let (statement, checkpoints) = (plan.statement().clone(), plan.checkpoints().collect());
        let (input, proofs) = (input.to_vec(), OnceLock::new());
        Self { program, key, statement, checkpoints, input, limits, proofs }
    }

    pub fn plan(&self) -> Plan<'_> {
        plan(&self.program, &self.key, &self.input, self.limits, &mut |_, _| {}).unwrap()
    }

    /// The honest trace of a shard.
    pub fn trace(&self, shard: usize) -> Trace {
        self.checkpoints[shard].trace(&self.program, &self.key).unwrap()
    }

    /// The honest proof of each shard, in its frame.
    pub fn proofs(&self) -> &[Vec<u8>] {
        let prove = |shard| shard_proof(&self.key, &self.trace(shard));
        self.proofs.get_or_init(|| (0..self.checkpoints.len()).map(prove).collect())
    }

    /// The file with the honest proofs of these shards.
    pub fn file(&self, shards: &[usize]) -> Vec<u8> {
        let shards = shards.iter().flat_map(|&shard| &self.proofs()[shard]);
        self.statement.file_start().iter().chain(shards).copied().collect()
    }

    /// The trace from any `checkpoint`, with its events changed by `change`.
    pub fn trace_with(&self, checkpoint: &Checkpoint, change: impl FnOnce(&mut Events)) -> Trace {
        let Checkpoint { pc, cycle, cycles, input_length, ref memory, .. } = *checkpoint;
        let start = State { pc, cycle, registers: checkpoint.registers[..].try_into().unwrap() };
        let registers = *start.registers.first_chunk().unwrap();
        let mut machine = Machine::resume(&self.program, pc, registers, input_length).unwrap();
        for block in &memory.used {
            machine.set_block(block.index * zk_vm::BLOCK_BYTES, block.words).unwrap();
        }
        let mut recorder = Recorder::resume(&self.program, start.registers, memory);
        let status = machine.run(cycles.into(), &mut |_, _| {}, &mut recorder).unwrap();
        let next_pc = (status == Status::Paused).then(|| machine.pc());
        let span = Span { index: memory.shard, start, cycles, next_pc };
        let mut events = recorder.finish();
        change(&mut events);
        Trace::from_events(&self.key, self.statement.clone(), span, events, Vec::new())
    }

    /// The traces of all shards, with their checkpoints changed by `change`.
    pub fn traces(&self, change: impl FnOnce(&mut Vec<Checkpoint>)) -> Vec<Trace> {
        let mut checkpoints = self.checkpoints.clone();
        change(&mut checkpoints);
        checkpoints.iter().map(|checkpoint| self.trace_with(checkpoint, |_| {})).collect()
    }

    /// What the constraint checker names in `trace`, each as `chip: check`.
    pub fn violations(&self, trace: &Trace) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        for violation in check_constraints(&self.key, trace) {
            match violation.chip.as_str() {
                "wide_range" => names.extend(out_of_wide_range(trace)),
                chip => drop(names.insert(format!("{chip}: {}", violation.check))),
            }
        }
        names
    }

    /// Asserts that the constraint checker names just `expected` in all of `traces`, and that the
    /// verifier gives `verdict` on their proof, under the statement of the first.
    #[track_caller]
    pub fn assert_verdict(&self, traces: &[Trace], expected: &[&str], verdict: Result<(), Check>) {
        let names: Vec<_> = traces.iter().flat_map(|trace| self.violations(trace)).collect();
        assert_eq!(names, expected);

        // A shard is proved only if the verifier gets that far.
        let mut proofs = traces.iter().flat_map(|trace| shard_proof(&self.key, trace));
        let mut file = traces[0].statement.file_start().into_iter().chain(&mut proofs);
        let mut read = |buffer: &mut [u8]| {
            buffer.iter_mut().zip(&mut file).map(|(to, from)| *to = from).count()
        };
        assert_eq!(verify_stream(&self.key, &mut read).map(drop), verdict.map_err(Error::Rejected));
    }

    /// The same for one shard on its own.
    #[track_caller]
    pub fn assert_shard(&self, trace: &Trace, expected: &[&str], verdict: Result<(), Check>) {
        assert_eq!(Vec::from_iter(self.violations(trace)), expected);
        assert_eq!(self.shard_verdict(trace), verdict.map_err(Error::Rejected), "{expected:?}");
    }

    /// The verdict on the proof of one shard on its own.
    pub fn shard_verdict(&self, trace: &Trace) -> Result<(), Error> {
        let skipped = frame(&[]).repeat(trace.shard.index as usize);
        let file = [trace.statement.file_start(), skipped, shard_proof(&self.key, trace)].concat();
        self.verify_one(&file, trace.shard.index)
    }

    pub fn verify_one(&self, mut file: &[u8], shard: u32) -> Result<(), Error> {
        let mut read = |buffer: &mut [u8]| std::io::Read::read(&mut file, buffer).unwrap();
        verify_one_shard(&self.key, &mut read, shard)
    }
}

/// Changes the statement of every shard.
pub fn restate(traces: &mut [Trace], change: impl Fn(&mut Statement)) {
    traces.iter_mut().for_each(|trace| change(&mut trace.statement));
}

/// The prover gives any large number a row of the wide range chip, which then takes the blame.
/// These are the lookups that asked for a number of more than 28 bits.
fn out_of_wide_range(trace: &Trace) -> Vec<String> {
    let mut names = Vec::new();
    for id in ChipId::all() {
        let (circuit, table) = (&chips()[id.index()].circuit, &trace.tables[id.index()]);
        for lookup in circuit.lookups.iter().filter(|lookup| lookup.bus == Bus::Range28) {
            let value = |row| lookup.fields[0].evaluate(&|column| table.get(row, column));
            if (0..table.rows()).any(|row| value(row).as_canonical_u32() >> 28 != 0) {
                names.push(format!("{}: {}", circuit.name, lookup.name));
            }
        }
    }
    assert!(!names.is_empty(), "the wide range chip is itself at fault");
    names
}
