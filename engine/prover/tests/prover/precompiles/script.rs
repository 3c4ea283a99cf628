//! A program of calls, recorded without the executor, which would stop at those that are undefined.

use std::collections::HashMap;

use fastrand::Rng;
use zk_chips::Recorder;
use zk_syscalls::precompile::{Operand, Precompile, software};
use zk_testkit::reg::{A0, A7, T0, T1};
use zk_testkit::{Asm, Segment};
use zk_vm::{CodeWord, Instruction, MemoryAccess, Op, Program, Step, Tracer};

use super::calls::{Shape, operands};
use super::plot::{Plot, access_order};

/// The words of each operand. A flag is one word.
pub type Operands = Vec<Vec<u32>>;

pub fn random(precompile: Precompile, rng: &mut Rng) -> Operands {
    operands(precompile, Shape::Random, rng)
}

/// Calls that are all proved on the chip of one precompile.
pub struct Script {
    pub precompile: Precompile,
    pub calls: Vec<Call>,
    /// The address and the value of a store after the calls.
    pub store: Option<(u32, u32)>,
    /// What the program has beside its code and its operands, at higher addresses.
    pub segments: Vec<Segment>,
    asm: Asm,
}

#[derive(Clone)]
pub struct Call {
    /// What the program puts in `a0` and up.
    pub registers: Vec<u32>,
    /// Where the prover takes the operands from.
    pub addresses: Vec<u32>,
    /// What it computes its results, advice and rounds from, if not from those operands.
    pub pretended: Option<Operands>,
    /// What the program puts in `a7`.
    pub number: u32,
    /// Whether the program has an `ecall` there, or an `ebreak`.
    pub is_ecall: bool,
}

impl Script {
    /// One call on a copy of each of `calls`.
    pub fn new(precompile: Precompile, calls: &[Operands]) -> Self {
        let mut asm = Asm::new();
        let call = |operands: &Operands| {
            let place = |(kind, words): (Operand, &Vec<u32>)| match kind {
                Operand::Flag => words[0],
                _ => asm.data_words(words),
            };
            let registers: Vec<u32> = precompile.operands().zip(operands).map(place).collect();
            let (addresses, number) = (registers.clone(), precompile.number());
            Call { registers, addresses, pretended: None, number, is_ecall: true }
        };
        Self {
            precompile,
            calls: calls.iter().map(call).collect(),
            store: None,
            segments: Vec::new(),
            asm,
        }
    }

    /// Records the program, which halts after its calls.
    pub fn record(mut self) -> Plot {
        let mut sites = Vec::new();
        for call in &self.calls {
            (A0..).zip(&call.registers).for_each(|(register, &value)| {
                self.asm.li(register, value);
            });
            sites.push(self.asm.li(A7, call.number).pc());
            if call.is_ecall {
                self.asm.ecall()
            } else {
                self.asm.ebreak()
            };
        }
        if let Some((address, value)) = self.store {
            self.asm.li(T0, address).li(T1, value).sw(T1, 0, T0);
        }
        let end = self.asm.halt().pc();
        let mut elf = self.asm.li(A7, self.precompile.number()).link();
        elf.segments.append(&mut self.segments);
        let program = Program::from_elf(&elf.to_bytes()).unwrap();

        let blocks = program.image().iter();
        let mut memory: HashMap<_, _> =
            blocks.flat_map(|b| (b.address..).step_by(4).zip(b.words)).collect();
        let (mut recorder, mut registers) = (Recorder::new(&program, &[]), [0u32; 32]);
        let mut found = Vec::new();
        let run = program.code().iter().take_while(|word| word.pc < end);
        for (index, &CodeWord { pc, mut instruction }) in (0..).zip(run) {
            let Instruction { rd, rs1, imm, .. } = instruction;
            let mut result = registers[usize::from(rs1)].wrapping_add(imm);
            if sites.contains(&(pc + 4)) {
                result = self.precompile.number();
            } else if let Some(call) = sites.iter().position(|&site| site == pc) {
                found.push(self.perform(&self.calls[call], &mut memory, &mut recorder));
                instruction.op = Op::Ecall;
            }
            let mut access = MemoryAccess::default();
            match self.store.filter(|_| instruction.op == Op::Sw) {
                Some((address, after)) => {
                    let before = memory.insert(address, after).unwrap_or(0);
                    access = MemoryAccess { address, before, after };
                }
                None => registers[usize::from(rd)] = result,
            }
            recorder.step(Step { index, pc, instruction, result, memory: access });
        }

        let (events, cycles) = (recorder.finish(), (end - program.entry()) / 4);
        let mut plot = Plot::new(self.precompile, program, events, cycles);
        plot.store = self.store;
        for (call, operands) in found.iter().enumerate() {
            (0..).zip(operands).for_each(|(index, words)| plot.set_before(call, index, words));
        }
        plot
    }

    /// Tells `recorder` of a call, and returns what its accesses find in `memory`.
    fn perform(
        &self,
        call: &Call,
        memory: &mut HashMap<u32, u32>,
        recorder: &mut Recorder,
    ) -> Operands {
        let kinds: Vec<Operand> = self.precompile.operands().collect();
        let addresses =
            |index: usize| (call.addresses[index]..).step_by(4).take(kinds[index].words());
        let read = |memory: &HashMap<u32, u32>, index| -> Vec<u32> {
            addresses(index).map(|address| memory.get(&address).copied().unwrap_or(0)).collect()
        };
        let mut found: Operands = (0..kinds.len()).map(|index| read(memory, index)).collect();

        let flag = kinds.iter().zip(&call.registers).any(|pair| pair == (&Operand::Flag, &1));
        let compute = |inputs: &Operands| {
            let words = kinds.iter().zip(inputs).flat_map(|(kind, words)| &words[..kind.words()]);
            let before: Vec<u32> = words.copied().collect();
            let mut after = before.clone();
            match self.precompile {
                Precompile::Mark | Precompile::Advice => after.fill(0x1234_5678),
                precompile => software::compute(precompile, &mut after, flag).ok()?,
            }
            Some(before.into_iter().zip(after))
        };
        // An undefined call is recorded as some other, and the attack gives it its results.
        let mut words = compute(call.pretended.as_ref().unwrap_or(&found))
            .or_else(|| compute(&random(self.precompile, &mut Rng::with_seed(0))))
            .unwrap();
        let mut access = |address| {
            let (before, after) = words.next().unwrap();
            MemoryAccess { address, before, after }
        };
        let accesses: Vec<Vec<_>> =
            (0..kinds.len()).map(|index| addresses(index).map(&mut access).collect()).collect();
        recorder.precompile(self.precompile, &accesses.concat());

        for (index, _) in access_order(self.precompile).filter(|(_, kind)| kind.is_written()) {
            found[index] = read(memory, index);
            memory.extend(accesses[index].iter().map(|access| (access.address, access.after)));
        }
        found
    }
}
