//! Running a program on the chips, row by row.

use std::ops::Range;
use std::sync::LazyLock;

use p3_field::{PrimeCharacteristicRing, PrimeField32};
use zk_chips::{ChipId, chips, code_row};
use zk_circuit::machine::{CLOCK_STEP, REGISTERS, limbs};
use zk_circuit::{Bus, Chip, F, Record, Rule, Word};
use zk_testkit::reg::A7;
use zk_vm::{CodeWord, Op};

use super::cells::Cells;
use super::memory::Memory;
use super::{Forgery, Harm, Lie, Row, Site, sole_column, tables};

/// What a forged run leaves.
#[derive(Default)]
pub struct Run {
    /// Those of its instructions in order, and then those of memory.
    pub rows: Vec<Row>,
    pub(super) exit_code: u32,
    pub(super) cycles: u64,
    pub(super) output: Vec<u8>,
    pub(super) registers: Vec<(u32, F)>,
    pub(super) image: Vec<Range<u32>>,
    pub(super) zero: Vec<Range<u32>>,
    pub(super) input: Vec<Range<u32>>,
    /// The broken constraints and lookups of its instructions, and their unmatched records.
    pub faults: usize,
    /// Whether a register or a word of memory held a limb of over 16 bits.
    ill_formed: bool,
}

pub struct Machine<'a> {
    forgery: &'a Forgery,
    /// The pc and the clock, until the run halts.
    state: Option<[F; 2]>,
    cells: Cells,
    memory: Memory<'a>,
    /// Records of position and byte.
    output: Vec<Vec<F>>,
    run: Run,
}

impl<'a> Machine<'a> {
    pub fn new(forgery: &'a Forgery) -> Self {
        let mut cells = Cells::default();
        let values = forgery.program.initial_registers().into_iter().chain([0; REGISTERS - 32]);
        for (index, [low, high]) in (0..).zip(values.map(limbs)) {
            cells.write(Bus::Register, [0, index, low, high].map(F::new).into());
        }
        let (state, memory) = (Some(forgery.start.map(F::new)), Memory::new(forgery, &mut cells));
        Self { forgery, state, cells, memory, output: Vec::new(), run: Run::default() }
    }

    /// Runs until the instruction at `pc` is next.
    pub fn run_to(&mut self, pc: u32) {
        while self.state.expect("the run gets there")[0] != F::new(pc) {
            self.step().expect("the run gets there");
        }
    }

    /// The row that the next instruction would have with these `lies`, if it has a chip.
    pub fn next_row(&mut self, lies: &[Lie]) -> Option<Row> {
        let (forgery, state) = (self.forgery, self.state?);
        let pc = state[0].as_canonical_u32();
        let instruction = forgery.substitutes.get(&pc).copied().or(forgery.instruction(pc))?;
        let chip = match instruction.op {
            Op::Ebreak | Op::Illegal => return None,
            Op::Ecall => {
                let a7 = self.cells.peek(Bus::Register, F::from_u8(A7))?[2].as_canonical_u32();
                let call = ChipId::Call(forgery.calls.get(&pc).copied().unwrap_or(a7));
                ChipId::all().position(|id| id == call)?
            }
            op => ChipId::Instruction(op).index(),
        };
        let code = code_row(&CodeWord { pc, instruction });
        Some(Row::fill(chip, &[], &code, lies, |row| {
            let (read, index) = READ_COLUMNS[chip][row.cells.len()]?;
            Some(if read == 0 { state[index] } else { self.readable(row, read, index) })
        }))
    }

    /// The names of the constraints and lookups that `row` breaks.
    pub fn broken(&self, row: &Row) -> Vec<&'static str> {
        let circuit = row.circuit();
        let constraints = circuit.constraints.iter().filter(|c| row.value(&c.expr) != F::ZERO);
        let missing = |l: &&Record| !tables::holds(&self.forgery.code, l.bus, &row.fields(l));
        let lookups = circuit.lookups.iter().filter(missing).map(|lookup| &*lookup.name);
        constraints.map(|constraint| &*constraint.name).chain(lookups).collect()
    }

    /// Runs to the halt, if there is one.
    pub fn finish(mut self) -> Option<Run> {
        while self.state.is_some() {
            self.step().filter(|()| self.run.rows.len() <= self.forgery.max_cycles)?;
        }
        let Self { mut cells, memory, mut output, mut run, .. } = self;
        for index in 0..REGISTERS {
            let record = cells.take(Bus::Register, F::from_usize(index))?;
            let value = run.word(&record[2..]);
            run.registers.push((value, record[0]));
        }
        output.sort_by_key(|record| record[0].as_canonical_u32());
        for (position, record) in (0..).zip(output) {
            let byte = record[1].as_canonical_u32() as u8;
            run.faults += usize::from(record != [F::new(position), F::from_u8(byte)]);
            run.output.push(byte);
        }
        memory.finish(&mut cells, &mut run);
        run.faults += cells.left_over();
        Some(run)
    }

    fn step(&mut self) -> Option<()> {
        let lies = self.forgery.lies(Site::Pc(self.state?[0].as_canonical_u32()));
        let row = self.next_row(lies)?;
        self.run.faults += self.broken(&row).len();
        let mut reads = row.circuit().reads[1..].iter();
        for record in &row.circuit().writes {
            let fields = row.delivered(record, lies);
            match record.bus {
                Bus::State => self.state = Some([fields[0], fields[1]]),
                Bus::Output => self.output.push(fields),
                Bus::Halt => {
                    self.state = None;
                    self.run.cycles = (fields[0].as_canonical_u32() / CLOCK_STEP).into();
                    self.run.exit_code = self.run.word(&fields[1..]);
                }
                bus => {
                    let before = row.fields(reads.next().expect("an access reads, then writes"));
                    self.run.faults += usize::from(!self.cells.read(bus, before, fields[0]));
                    self.run.ill_formed |= !are_limbs(&fields[2..4]);
                    self.cells.write(bus, fields);
                }
            }
        }
        self.run.rows.push(row);
        Some(())
    }

    /// Field `index` of the record that is there for read number `read` of a partly filled row.
    fn readable(&mut self, row: &Row, read: usize, index: usize) -> F {
        let circuit = row.circuit();
        let cell = |record: &Record| (record.bus, row.value(&record.fields[1]));
        let (bus, address) = cell(&circuit.reads[read]);
        // The first read is of the state, and each later one goes with one write.
        if let Some(own) = circuit.writes[..read - 1].iter().rfind(|w| cell(w) == (bus, address)) {
            return row.value(&own.fields[index]);
        }
        if bus == Bus::Memory {
            self.memory.touch(address, &mut self.cells);
        }
        self.cells.peek(bus, address).map_or(F::ZERO, |record| record[index])
    }
}

impl Run {
    /// Compares it with what the executor finds on an empty input.
    pub fn harm(&self, forgery: &Forgery) -> Harm {
        let stated = (self.exit_code, self.cycles, &self.output);
        match forgery.truth().is_some_and(|run| (run.exit_code, run.cycles, &run.output) == stated)
        {
            false => Harm::FalseStatement,
            true if self.ill_formed => Harm::IllFormed,
            true => Harm::Nothing,
        }
    }

    /// The word that the verifier is told for these limbs. No word matches ill-formed ones.
    fn word(&mut self, limbs: &[F]) -> u32 {
        self.faults += usize::from(!are_limbs(limbs));
        limbs[0].as_canonical_u32() & 0xffff | limbs[1].as_canonical_u32() << 16
    }
}

fn are_limbs(values: &[F]) -> bool {
    values.iter().all(|value| value.as_canonical_u32() < 1 << 16)
}

/// The indices of a read and of one of its fields.
type ReadField = (usize, usize);

/// By chip and column, where the column is read from, unless it is computed or fetched.
static READ_COLUMNS: LazyLock<Vec<Vec<Option<ReadField>>>> = LazyLock::new(|| {
    let of_chip = |Chip { circuit, recipe }: &Chip| {
        let mut sources = vec![None; circuit.columns.len()];
        for (read, record) in circuit.reads.iter().enumerate() {
            for (index, expr) in record.fields.iter().enumerate() {
                let unfetched = |c: &usize| !matches!(recipe.rules[*c], Rule::Word(Word::Code(_)));
                if let Some(column) = sole_column(expr).filter(unfetched) {
                    sources[column] = Some((read, index));
                }
            }
        }
        sources
    };
    chips().iter().map(of_chip).collect()
});
