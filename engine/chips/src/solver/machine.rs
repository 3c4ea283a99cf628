//! What a row of instructions does to registers and memory, and the claim that a hart does the same.
//!
//! It rests on the buses: a cell's accesses form one chain in the order of their times, which starts
//! at a mapped word or a register.

use zk_circuit::machine::{ADDRESS_LIMIT, CLOCK_STEP, MAX_CLOCK, REGISTERS, SINK_REGISTER};
use zk_circuit::{Bus, Circuit};

use super::isa::{self, Hart, Writes, initial};
use super::query::{Query, Term, equal, in_base};
use super::row::{Fields, Row};

/// The buses of an instruction.
pub const BUSES: &[Bus] = &[Bus::State, Bus::Register, Bus::Memory];

/// That there can be an instruction or a word of memory at `address`.
pub fn is_mappable(address: &str) -> Term {
    format!(
        "(and (= (mod {address} 4) 0) (<= 65536 {address}) (< {address} {}))",
        ADDRESS_LIMIT - 65536
    )
}

/// A row, and the cells after it.
pub struct Machine {
    pub row: Row,
    pub pc: Term,
    /// The clock that must follow it.
    pub next_clock: Term,
    /// Low and high limbs.
    registers: [Writes; 2],
    memory: [Writes; 2],
}

impl Machine {
    /// Exports a row of `circuit`, which runs so many `instructions`.
    pub fn run(query: &mut Query, circuit: &Circuit, instructions: u32) -> Self {
        query.declare(isa::DECLARATIONS);
        let row = Row::export(query, circuit);
        let [pc, clock] = only(&row.reads, Bus::State);
        let next_clock = format!("(+ {clock} {})", CLOCK_STEP * instructions);
        query.assume(format!("(<= {next_clock} {MAX_CLOCK})"));
        let (registers, memory) = Default::default();
        let mut machine = Self { row, pc, next_clock, registers, memory };

        for (read, write) in accesses(circuit) {
            let (read, write) =
                (machine.row.reads[read].clone(), machine.row.writes[write].clone());
            let (last, now) = (&read.fields[0], &write.fields[0]);
            query.assume(format!("(<= {last} {MAX_CLOCK})"));
            query.claim("time moves on", format!("(< {last} {now})"));
            let within = format!("(and (< {clock} {now}) (<= {now} {}))", machine.next_clock);
            query.claim("an access is within its row", within);
            machine.access(query, &read, &write);
        }
        machine
    }

    fn access(&mut self, query: &mut Query, read: &Fields, write: &Fields) {
        let (space, limbs) = match read.bus {
            Bus::Register => ("register", &mut self.registers),
            _ => ("memory", &mut self.memory),
        };
        let at = &read.fields[1];
        if let [flag] = &read.fields[4..] {
            query.assume(format!(
                "(and (mapped {at}) {} (= {flag} (writable {at})))",
                is_mappable(at)
            ));
        }
        let cell = |record: &Fields| [&record.fields[1..2], &record.fields[4..]].concat();
        query.claim("a cell keeps its place and its flag", equal(&cell(read), &cell(write)));
        for ((limb, before), index) in limbs.iter_mut().zip(initial(query, space, at)).zip(2..) {
            let (old, new) = (&read.fields[index], &write.fields[index]);
            query.assume(format!("(= {old} {})", limb.get(at, before)));
            query.claim("a limb is in range", format!("(below {new} 65536)"));
            limb.set(at.clone(), new.clone());
        }
    }

    /// The word that the row leaves in register `index`.
    pub fn register(&self, query: &mut Query, index: &str) -> Term {
        after(query, "register", &self.registers, index)
    }

    /// Claims that every register and every word of memory is as `hart` has it.
    pub fn claim_cells(&self, query: &mut Query, hart: &Hart) {
        let (index, address) = (query.below(REGISTERS as u64), query.integer());
        query.assume(format!("(distinct {index} {SINK_REGISTER})"));
        let (ours, theirs) = (self.register(query, &index), hart.register(query, &index));
        query.claim("the registers are right", format!("(= {ours} {theirs})"));
        let ours = after(query, "memory", &self.memory, &address);
        let theirs = hart.word_at(query, &address);
        query.claim("memory is right", format!("(= {ours} {theirs})"));
    }

    /// Claims that the run goes on at `pc`, if the row's next state is one that anything can take.
    pub fn claim_next(&self, query: &mut Query, pc: &str) {
        let [next, clock] = only(&self.row.writes, Bus::State);
        query.claim("the next pc is right", format!("(=> {} (= {next} {pc}))", is_mappable(&next)));
        query.claim("the clock moves on", format!("(= {clock} {})", self.next_clock));
    }
}

fn after(query: &mut Query, space: &str, [low, high]: &[Writes; 2], at: &str) -> Term {
    let [old_low, old_high] = initial(query, space, at);
    in_base(1 << 16, &[low.get(at, old_low), high.get(at, old_high)])
}

/// The fields of the one record on `bus`.
pub fn only<const N: usize>(records: &[Fields], bus: Bus) -> [Term; N] {
    let found: Vec<_> = records.iter().filter(|record| record.bus == bus).collect();
    assert_eq!(found.len(), 1, "records on {bus:?}");
    found[0].fields.clone().try_into().unwrap()
}

/// The read and the write of each access, by index, in the order of the writes' times. Reads of one
/// cell are in the order of its writes.
fn accesses(circuit: &Circuit) -> Vec<(usize, usize)> {
    let is_access = |bus| matches!(bus, Bus::Register | Bus::Memory);
    let mut reads: Vec<_> =
        (0..circuit.reads.len()).filter(|&it| is_access(circuit.reads[it].bus)).collect();
    let mut writes: Vec<_> =
        (0..circuit.writes.len()).filter(|&it| is_access(circuit.writes[it].bus)).collect();
    assert_eq!(reads.len(), writes.len());
    let time = |write: usize| &circuit.writes[write].fields[0].affine;
    writes.sort_by_key(|&write| time(write).constant);
    for pair in writes.windows(2) {
        assert!(time(pair[0]).terms == time(pair[1]).terms && time(pair[0]) != time(pair[1]));
    }
    let with_read = |write: usize| {
        let (written, place) =
            (&circuit.writes[write], |it: &zk_circuit::Record| (it.bus, it.fields[1].clone()));
        let position = reads.iter().position(|&read| place(&circuit.reads[read]) == place(written));
        (reads.remove(position.expect("a write has its read")), write)
    };
    writes.into_iter().map(with_read).collect()
}
