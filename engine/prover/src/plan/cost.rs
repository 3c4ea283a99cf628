//! What a shard will take, bounded from the counts that the first pass has.

use std::ops::Add;

use zk_chips::{Catalog, ChipId};
use zk_circuit::machine::{BLOCK_WORDS, CLOCK_STEP, REGISTERS};
use zk_circuit::{Chip, Height};
use zk_syscalls::number;
use zk_syscalls::precompile::Precompile;
use zk_verifier::protocol::layout::BLOCK_ROWS;
use zk_verifier::protocol::parameters;
use zk_vm::{Op, Program};

use crate::backend::cpu::{BACKFILL_BYTES, stage_bytes};
use crate::backend::{DeviceMemory, ShardSize};

/// Bytes for each committed cell: its codeword at rate one half with up to a quarter of padding,
/// and its share of the Merkle tree.
const COMMITMENT_BYTES: u64 = 13;
/// Bytes for each committed cell during the opening: folded values, weights, the next commitment.
const OPENING_BYTES: u64 = 5;
/// Bytes for each touched block, in its checkpoint and in the recorder.
const BLOCK_BYTES: u64 = 400;

/// What the first pass has seen of a shard.
#[derive(Clone, Copy, Debug)]
pub struct Counts {
    /// Instructions executed, by opcode.
    pub instructions: [u64; Op::ALL.len()],
    /// Calls of each precompile, by its index. They are among the instructions too.
    pub precompiles: [u64; Precompile::INDICES],
    /// Words of memory accessed.
    pub accesses: u64,
    /// Blocks touched.
    pub touched: u64,
    /// Those of them that no earlier shard touched.
    pub fresh: u64,
}

impl Counts {
    pub const ZERO: Self =
        Self { instructions: [0; _], precompiles: [0; _], accesses: 0, touched: 0, fresh: 0 };

    pub fn cycles(&self) -> u64 {
        self.instructions.iter().sum()
    }
}

impl Add for Counts {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            instructions: std::array::from_fn(|op| self.instructions[op] + other.instructions[op]),
            precompiles: std::array::from_fn(|i| self.precompiles[i] + other.precompiles[i]),
            accesses: self.accesses + other.accesses,
            touched: self.touched + other.touched,
            fresh: self.fresh + other.fresh,
        }
    }
}

/// The things of which a shard may have only so much.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    /// Memory, while it is proved and the next shard is traced.
    pub bytes: u64,
    /// The memory of the backend's device, if it has one.
    pub device_bytes: u64,
    pub rows: u64,
    pub cells: u64,
    pub records: u64,
}

impl Cost {
    /// The most that a shard may cost.
    pub fn limit(bytes: u64, device_bytes: u64, key: &parameters::Limits) -> Self {
        let [rows, cells, records] = [key.rows, key.cells, key.records].map(u64::from);
        Self { bytes, device_bytes, rows, cells, records }
    }

    fn parts(self) -> [u64; 5] {
        [self.bytes, self.device_bytes, self.rows, self.cells, self.records]
    }

    pub fn fits(self, limit: Self) -> bool {
        self.parts().into_iter().zip(limit.parts()).all(|(part, limit)| part <= limit)
    }
}

/// The cost of one row of a chip.
#[derive(Clone, Copy, Debug)]
struct RowCost {
    height: Height,
    /// Its cells twice, for this shard and the next, and its event in a vector that grew.
    trace_bytes: u64,
    /// What its proof takes, where it is proved.
    workspace_bytes: u64,
    columns: u64,
    cells: u64,
    records: u64,
}

impl RowCost {
    fn of(Chip { circuit, recipe }: &Chip, device: Option<&dyn DeviceMemory>) -> Self {
        let rows = 1 << 20;
        let on_cpu = || stage_bytes(circuit, rows).peak();
        let workspace = device.map_or_else(on_cpu, |device| device.chip_bytes(circuit, rows));
        Self {
            height: circuit.height,
            trace_bytes: 8 * (circuit.columns.len() + recipe.event_words) as u64,
            workspace_bytes: workspace.div_ceil(rows as u64),
            columns: circuit.columns.len() as u64,
            cells: circuit.committed().count() as u64,
            records: circuit.records().count() as u64,
        }
    }
}

/// Bounds the cost of the shards of one program.
#[derive(Debug)]
pub struct CostModel<'a> {
    device: Option<&'a dyn DeviceMemory>,
    chips: Vec<(ChipId, RowCost)>,
    instructions: u64,
    /// No instruction adds more than this.
    dearest: [u64; 5],
}

impl<'a> CostModel<'a> {
    /// The model for `program`, on the CPU or on `device`.
    pub fn new(program: &Program, device: Option<&'a dyn DeviceMemory>) -> Self {
        let catalog = Catalog::of(program);
        let chips = catalog.ids().iter().map(|&id| (id, RowCost::of(id.chip(), device))).collect();
        let instructions = program.code().len() as u64;
        let mut model = Self { device, chips, instructions, dearest: [1; _] };

        // A cost is a sum of linear terms and a maximum of them, so it grows no faster than it
        // does for very many of one instruction, each touching only new blocks.
        let many = 1 << 20;
        let repeated = |op: Op, words: u64, blocks: u64| {
            let (accesses, touched) = (many * words, many * blocks);
            let mut counts = Counts { accesses, touched, fresh: touched, ..Counts::ZERO };
            counts.instructions[op as usize] = many;
            counts
        };
        let calls = program.precompiles().iter().map(|precompile| {
            let words = precompile.operands().map(|operand| operand.words() as u64);
            let blocks = words.clone().map(|words| words.div_ceil(BLOCK_WORDS as u64) + 1);
            let mut counts = repeated(Op::Ecall, words.sum(), blocks.sum());
            counts.precompiles[precompile.index()] = many;
            counts
        });
        for counts in Op::ALL.into_iter().map(|op| repeated(op, 1, 1)).chain(calls) {
            let cost = model.cost(&counts, true).parts();
            let each = |part: usize| cost[part].div_ceil(many);
            model.dearest = std::array::from_fn(|part| model.dearest[part].max(each(part)));
        }
        model
    }

    /// The most memory that one more instruction takes, in the process and on a device.
    pub fn dearest_bytes(&self) -> [u64; 2] {
        [self.dearest[0], self.dearest[1]]
    }

    /// How many more instructions, of whatever kind, a shard surely has room for.
    pub fn room(&self, counts: &Counts, limit: Cost) -> u64 {
        let parts = self.cost(counts, true).parts().into_iter().zip(limit.parts());
        let room = |((used, limit), each): ((u64, u64), u64)| limit.saturating_sub(used) / each;
        parts.zip(self.dearest).map(room).min().unwrap_or(0)
    }

    /// A bound on the cost of a shard, which has other shards around it or not.
    pub fn cost(&self, counts: &Counts, among_others: bool) -> Cost {
        let mut cost = Cost { bytes: counts.touched * BLOCK_BYTES, ..Cost::default() };
        let (mut all_cells, mut workspace, mut fused_workspace) = (0, 0, 0);
        for (id, row) in &self.chips {
            let rows = match row.height {
                Height::Log2(bits) => 1 << bits,
                height => {
                    self.rows(*id, counts, among_others) * height.group() as u64 + BLOCK_ROWS as u64
                }
            };
            cost.bytes += rows * row.trace_bytes;
            cost.rows += rows;
            cost.cells += rows * row.cells;
            cost.records += rows * row.records;
            all_cells += rows * row.columns;
            workspace = workspace.max(rows * row.workspace_bytes);
            if let ChipId::Instruction(_) = id {
                fused_workspace += rows * row.workspace_bytes;
            }
        }
        if let Some(device) = self.device {
            // A device cannot swap, so allow for one fused chip that takes every instruction.
            let largest_chip = workspace.max(fused_workspace);
            let (rows, committed) = (cost.rows, cost.cells);
            let size = ShardSize { rows, cells: all_cells, committed, largest_chip };
            cost.device_bytes = device.shard_bytes(size);
            // The list of the committed blocks, in a vector that grew.
            cost.bytes += committed / 8;
        } else {
            cost.bytes += cost.cells * COMMITMENT_BYTES;
            cost.bytes += (workspace + BACKFILL_BYTES).max(cost.cells * OPENING_BYTES);
        }
        cost
    }

    /// A bound on the rows of a chip, or on its groups. Where a count is shared by several chips,
    /// the widest gets it.
    fn rows(&self, id: ChipId, counts: &Counts, among_others: bool) -> u64 {
        let carried = |rows: u64| if among_others { rows } else { 0 };
        let executed = |op: Op| counts.instructions[op as usize];
        match id {
            ChipId::Instruction(Op::Jal) => {
                [Op::Jal, Op::Lui, Op::Auipc, Op::Fence].map(executed).iter().sum()
            }
            ChipId::Instruction(op) => executed(op),
            ChipId::Call(number::COMMIT_WORD) => executed(Op::Ecall),
            ChipId::Precompile(precompile) => counts.precompiles[precompile.index()],
            ChipId::Rounds(function) => {
                function.callers().iter().map(|caller| counts.precompiles[caller.index()]).sum()
            }
            ChipId::InputInit => counts.fresh,
            ChipId::ExportedBlock => counts.touched,
            // Whether a block is used again is not known yet, nor where a fresh one is initialised.
            ChipId::Import => carried(counts.touched),
            ChipId::Forward => carried(counts.fresh),
            ChipId::CurvePoint | ChipId::CurveSum => carried(2 * counts.touched + counts.fresh),
            ChipId::WideRange => {
                // A cell has at most one long gap in any stretch of the byte table's length.
                let stretches = counts.cycles() * u64::from(CLOCK_STEP) / (1 << 16);
                let words = counts.touched * BLOCK_WORDS as u64;
                REGISTERS as u64 * stretches
                    + counts.accesses.min(words * stretches)
                    + 2 * counts.fresh
            }
            ChipId::CodeTable => self.instructions.min(counts.cycles() * 9),
            _ => 0,
        }
    }
}
