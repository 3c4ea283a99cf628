//! The rows that initialise and open the blocks which a forged run touches.

use std::ops::Range;

use p3_field::{PrimeCharacteristicRing, PrimeField32};
use zk_chips::ChipId;
use zk_circuit::machine::{BLOCK_BYTES, BLOCK_WORDS, limbs};
use zk_circuit::{Bus, F};
use zk_syscalls::memory_map::{INPUT_END, INPUT_START};

use super::cells::Cells;
use super::{Forgery, Lie, Row, Run, Site};

pub const fn block_of(address: u32) -> u32 {
    address / BLOCK_BYTES
}

/// Rows of one initialising chip, each of which takes the cursor that the one before it left.
#[derive(Clone, Debug)]
pub struct Chain {
    chip: ChipId,
    writable: u32,
    /// What the shard declares: the first and the last cursor.
    declared: Range<u32>,
    blocks: Vec<u32>,
}

impl Chain {
    pub fn zeros(writable: u8, declared: Range<u32>, blocks: impl Into<Vec<u32>>) -> Self {
        Self { chip: ChipId::ZeroInit, writable: writable.into(), declared, blocks: blocks.into() }
    }

    pub fn input(declared: Range<u32>, blocks: impl Into<Vec<u32>>) -> Self {
        Self { chip: ChipId::InputInit, writable: 0, declared, blocks: blocks.into() }
    }

    fn row(&self, forgery: &Forgery, cursor: u32, block: u32) -> Row {
        let (event, lies) = ([cursor, block, self.writable], forgery.lies(Site::Init(block)));
        Row::fill(self.chip.index(), &event, &[], lies, |_| None)
    }
}

pub struct Memory<'a> {
    forgery: &'a Forgery,
    chains: Vec<Chain>,
    /// Indices into the program's image.
    image: Vec<u32>,
    /// Each opened block, with its record on the bus of blocks.
    opened: Vec<(u32, Vec<F>)>,
}

impl<'a> Memory<'a> {
    pub fn new(forgery: &'a Forgery, cells: &mut Cells) -> Self {
        let mut memory = Self { forgery, chains: Vec::new(), image: vec![], opened: vec![] };
        for chain in &forgery.chains {
            chain.blocks.iter().for_each(|block| memory.initialise(chain, *block, cells));
            memory.chains.push(chain.clone());
        }
        memory
    }

    /// Gives the block around `address` its records, if it is mapped and has had none.
    pub fn touch(&mut self, address: F, cells: &mut Cells) {
        let (program, address) = (&self.forgery.program, address.as_canonical_u32());
        let block = block_of(address);
        if self.opened.iter().any(|opened| opened.0 == block) {
            return;
        }
        if let Some(index) = program.image().iter().position(|b| block_of(b.address) == block) {
            let image = &program.image()[index];
            let words = image.words.into_iter().flat_map(limbs);
            let content = [block, image.writable.into()].into_iter().chain(words);
            self.image.push(index as u32);
            return self.open(block, content.map(F::new).collect(), cells);
        }

        let mut windows = program.zero_windows().iter();
        let (window, chain) = match windows.find(|w| (w.start..w.end).contains(&address)) {
            Some(window) => {
                let writable = if window.writable { u8::MAX } else { 0 };
                (window.start..window.end, Chain::zeros(writable, block..block + 1, [block]))
            }
            None if (INPUT_START..INPUT_END).contains(&address) => {
                (INPUT_START..INPUT_END, Chain::input(block..block + 1, [block]))
            }
            None => return,
        };
        self.initialise(&chain, block, cells);
        let window = block_of(window.start)..block_of(window.end);
        match self.chains.iter_mut().find(|other| window.contains(&other.declared.start)) {
            Some(Chain { declared, blocks, .. }) => {
                *declared = declared.start.min(block)..declared.end.max(block + 1);
                blocks.insert(blocks.partition_point(|other| *other < block), block);
            }
            None => self.chains.push(chain),
        }
    }

    /// Adds the rows and the ranges to `run`, and takes the last record of each word.
    pub fn finish(mut self, cells: &mut Cells, run: &mut Run) {
        self.image.sort_unstable();
        run.image = self.image.iter().map(|index| *index..index + 1).collect();
        self.chains.sort_by_key(|chain| chain.declared.start);
        for chain in &self.chains {
            let mut cursor = chain.declared.start;
            for &block in &chain.blocks {
                run.rows.push(chain.row(self.forgery, cursor, block));
                cursor = block + 1;
            }
            let ranges =
                if chain.chip == ChipId::ZeroInit { &mut run.zero } else { &mut run.input };
            ranges.push(chain.declared.clone());
        }
        for (block, content) in &self.opened {
            let mut last = Vec::new();
            for word in 0..BLOCK_WORDS as u32 {
                let address = F::new(*block) * F::new(BLOCK_BYTES) + F::new(4 * word);
                let record = cells.take(Bus::Memory, address).unwrap_or(vec![F::ZERO; 4]);
                let columns = [("time", 0), ("last.low", 2), ("last.high", 3)];
                last.extend(columns.map(|(c, i)| Lie::Set(format!("word{word}.{c}"), record[i])));
            }
            run.rows.push(self.opening_row(*block, content, last));
        }
    }

    fn initialise(&mut self, chain: &Chain, block: u32, cells: &mut Cells) {
        let row = chain.row(self.forgery, block, block);
        let content = row.circuit().writes.iter().find(|record| record.bus == Bus::Block).unwrap();
        self.open(block, row.delivered(content, self.forgery.lies(Site::Init(block))), cells);
    }

    fn open(&mut self, block: u32, content: Vec<F>, cells: &mut Cells) {
        let row = self.opening_row(block, &content, Vec::new());
        for record in &row.circuit().writes {
            cells.write(Bus::Memory, row.delivered(record, self.forgery.lies(Site::Open(block))));
        }
        self.opened.push((block, content));
    }

    /// Limbs are set one by one, since no word of an event holds an ill-formed one.
    fn opening_row(&self, block: u32, content: &[F], mut cells: Vec<Lie>) -> Row {
        for (word, &[low, high]) in content[2..].as_chunks().0.iter().enumerate() {
            cells.push(Lie::Set(format!("word{word}.first.low"), low));
            cells.push(Lie::Set(format!("word{word}.first.high"), high));
        }
        cells.extend_from_slice(self.forgery.lies(Site::Open(block)));
        let event = [block, content[1].as_canonical_u32()];
        Row::fill(ChipId::Block.index(), &event, &[], &cells, |_| None)
    }
}
