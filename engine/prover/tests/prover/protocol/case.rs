//! A key and a trace that a test may change at will before it proves them.

use std::sync::LazyLock;

use p3_field::PrimeCharacteristicRing;
use zk_chips::Catalog;
use zk_circuit::machine::{CLOCK_STEP, CODE_FIELDS, REGISTERS};
use zk_circuit::{Bus, ChipBuilder, Expr, F, Height};
use zk_prover::{Table, Trace};
use zk_syscalls::memory_map::INPUT_START;
use zk_syscalls::number::{COMMIT_BYTE, COMMIT_WORD};
use zk_syscalls::precompile::Precompile;
use zk_testkit::Asm;
use zk_testkit::reg::{A0, SP, T0};
use zk_verifier::protocol::fusion::Fusion;
use zk_verifier::protocol::parameters::{Code, Limits, Parameters};
use zk_verifier::protocol::shard::{Shard, State};
use zk_verifier::protocol::{Check, ImageBlock, KeyContents, ProgramImage, ZeroWindow, frame};
use zk_verifier::{Error, Key, Statement, verify};

use super::liar::{self, Lie};
use crate::honest::{proof, traced};

/// Acceptance, or the check that rejects.
pub type Verdict = Result<(), Check>;

/// Not zero: the opening of a polynomial of zeros is the same under all challenges.
const TOY_ENTRY: u32 = 4;

/// 100 bits with little grinding, and as many rounds of opening as can be.
const TOY_PARAMETERS: Parameters = Parameters {
    bus_grinding: 8,
    fold_grinding: 8,
    query_grinding: 8,
    codes: [
        Code { log_blowup: 1, queries: 222 },
        Code { log_blowup: 2, queries: 136 },
        Code { log_blowup: 4, queries: 101 },
    ],
    max_stripes: 8,
    final_variables: 4,
    limits: Limits {
        cycles: 1,
        rows: 1 << 20,
        cells: 1 << 21,
        records: 1 << 22,
        output_bytes: 8,
        shards: 1,
    },
    fusion: Fusion { chips: 0, ..Fusion::STANDARD },
};

#[derive(Clone)]
pub struct Case {
    pub key: KeyContents,
    /// A proof names the key as it is then, starts as that says, and is the whole statement's run.
    pub trace: Trace,
}

impl Case {
    /// A run under the standard key that uses the image, the stack and the input. It commits the
    /// bytes 1, 2, 3, 4 and 0, and exits with 7.
    pub fn real() -> Self {
        static REAL: LazyLock<Case> = LazyLock::new(|| {
            let mut asm = Asm::new();
            let data = asm.data(&[1, 2, 3, 4]);
            asm.li(T0, data).lw(A0, 0, T0).sw(A0, 0, SP).syscall(COMMIT_WORD);
            asm.li(T0, INPUT_START).lw(A0, 0, T0).syscall(COMMIT_BYTE);
            let (key, trace) = traced(&asm.li(A0, 7).halt().elf(), &[0, 9, 9, 9]);
            Case { key: key.contents().clone(), trace }
        });
        REAL.clone()
    }

    /// A machine whose one chip halts at once with exit code zero.
    pub fn toy() -> Self {
        let block = |index| ImageBlock { index, writable: 1, words: [index; 8] };
        let window = |blocks| ZeroWindow { blocks, writable: u8::MAX };
        let program = ProgramImage {
            entry: TOY_ENTRY,
            registers: [0; REGISTERS],
            code: (1..=20).map(|index| [F::new(index); CODE_FIELDS]).collect(),
            blocks: (1..5).map(block).collect(),
            zero_windows: vec![window(10..20), window(30..40)],
            input_window: 50..60,
        };
        let key = KeyContents { parameters: TOY_PARAMETERS, program, circuits: Vec::new() };

        let mut trace = Self::real().trace;
        trace.statement = Statement::new(trace.statement.program_id, 0, 1, Vec::new());
        trace.shard = Shard {
            rows: Vec::new(),
            registers: [(0, F::ZERO); REGISTERS],
            code: Vec::new(),
            image: Vec::new(),
            zero: Vec::new(),
            input: Vec::new(),
            ..trace.shard
        };
        trace.tables.clear();

        let (mut halt, [pc]) = chip();
        halt.read("state", Bus::State, [pc, 0.into()]);
        halt.write("halt", Bus::Halt, [CLOCK_STEP, 0, 0].map(Expr::from));
        Self { key, trace }.with(halt, table(1, |_| [TOY_ENTRY]))
    }

    /// A toy whose opening has three commitments, the first of six stripes.
    pub fn deep() -> Self {
        let (mut ring, [this, next, ..]) = chip::<10>();
        ring.read("this", Bus::Memory, [this]);
        ring.write("next", Bus::Memory, [next]);
        let cell = |row, column| if column < 2 { (row + column) % 4000 } else { row * column };
        let row = |row| std::array::from_fn::<_, 10, _>(|column| cell(row, column as u32));
        Self::toy().with(ring, table(4000, row))
    }

    /// The same with one more chip.
    pub fn with(mut self, chip: ChipBuilder, table: Table) -> Self {
        self.key.circuits.push(chip.finish().circuit);
        self.trace.shard.rows.push(table.rows());
        self.trace.tables.push(table);
        self
    }

    /// The same after `change`.
    pub fn changed(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut case = self.clone();
        change(&mut case);
        case
    }

    /// The same with one cell replaced.
    pub fn with_cell(&self, chip: usize, row: usize, column: usize, value: u32) -> Self {
        self.changed(|case| case.trace.tables[chip].set(row, column, F::new(value)))
    }

    pub fn key(&self) -> Key {
        Key::from_bytes(&self.key.to_bytes()).unwrap()
    }

    /// The start of the shard's proof.
    pub fn header(&self) -> Vec<u8> {
        self.shard().header(&self.statement())
    }

    /// The file whose one shard has this proof.
    pub fn file(&self, shard: &[u8]) -> Vec<u8> {
        [self.statement().file_start(), frame(shard)].concat()
    }

    /// The file whose shard has this case's header, and then `body`.
    pub fn with_body(&self, body: &[u8]) -> Vec<u8> {
        self.file(&[&self.header(), body].concat())
    }

    /// What the real prover makes of it.
    pub fn proof(&self) -> Vec<u8> {
        let trace =
            Trace { statement: self.statement(), shard: self.shard(), ..self.trace.clone() };
        proof(&self.key(), &[trace])
    }

    /// What follows the header in that.
    pub fn body(&self) -> Vec<u8> {
        self.proof().split_off(self.with_body(&[]).len())
    }

    /// The verdict on the real prover.
    pub fn verdict(&self) -> Verdict {
        self.judge(&self.proof())
    }

    /// The verdict on a prover that tells `lie`.
    pub fn lying(&self, lie: Lie) -> Verdict {
        self.judge(&liar::prove(self, lie))
    }

    /// The verdict on `proof`, which must be well formed.
    pub fn judge(&self, proof: &[u8]) -> Verdict {
        match verify(&self.key(), proof) {
            Ok(statement) => {
                assert_eq!(statement, self.statement());
                Ok(())
            }
            Err(Error::Rejected(check)) => Err(check),
            Err(error) => panic!("no check was reached: {error}"),
        }
    }

    pub fn shard(&self) -> Shard {
        let (start, cycles) = (State::initial(&self.key.program), self.trace.statement.cycles);
        Shard { start, cycles: cycles as u32, ..self.trace.shard.clone() }
    }

    pub fn statement(&self) -> Statement {
        let mut statement = self.trace.statement.clone();
        statement.program_id = self.key().program_id();
        statement
    }
}

/// The key of [`Case::real`], were its program to call every precompile.
pub fn key_with_every_chip() -> KeyContents {
    let catalog = Catalog::with(&Precompile::all().collect::<Vec<_>>());
    let circuits = catalog.ids().iter().map(|id| id.chip().circuit.clone()).collect();
    KeyContents { circuits, ..Case::real().key }
}

/// A chip of any height, and its committed columns.
pub fn chip<const N: usize>() -> (ChipBuilder, [Expr; N]) {
    chip_of_height(Height::Free)
}

pub fn chip_of_height<const N: usize>(height: Height) -> (ChipBuilder, [Expr; N]) {
    let mut chip = ChipBuilder::new("toy", height);
    let columns = std::array::from_fn(|index| chip.event_column(format!("column{index}")));
    (chip, columns)
}

/// A chip whose rows write back the first column, which they read.
pub fn idle_chip<const N: usize>(height: Height) -> (ChipBuilder, [Expr; N]) {
    let (mut chip, columns) = chip_of_height(height);
    chip.read("in", Bus::Memory, &columns[..1]);
    chip.write("out", Bus::Memory, &columns[..1]);
    (chip, columns)
}

pub fn table<const N: usize>(rows: usize, cells: impl Fn(u32) -> [u32; N]) -> Table {
    let mut table = Table::new(rows, N);
    for row in 0..rows {
        for (column, cell) in cells(row as u32).into_iter().enumerate() {
            table.set(row, column, F::new(cell));
        }
    }
    table
}
