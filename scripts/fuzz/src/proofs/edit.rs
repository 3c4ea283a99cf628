//! The fuzzer's bytes as changes to a proof.
//!
//! Nearly all of a proof is field elements and hashes, where any change meets the same check. So
//! most edits are of the statement and the headers, and keep them well formed.

use zk_circuit::curve::Point;
use zk_circuit::machine::REGISTERS;
use zk_circuit::septic::{DEGREE, Septic};
use zk_circuit::{Circuit, F};
use zk_verifier::Key;
use zk_verifier::protocol::fusion::FusedChip;
use zk_verifier::protocol::shard::Shard;

use super::file::ProofFile;

/// The kind of edit that adds fused chips.
pub const FUSE: u8 = 22;
/// The first kind that changes bytes, after the file has been put together.
const BYTES: u8 = 26;
/// The number of kinds.
pub const KINDS: u8 = 32;
/// Further edits are ignored.
const MAX_EDITS: usize = 16;
/// No edit makes a longer path, or more fused chips. Both are past the standard key's limits.
const MAX_COUNT: usize = 260;

/// One change.
#[derive(Clone, Copy)]
pub struct Edit {
    kind: u8,
    /// Which shard, or which piece of the file.
    piece: usize,
    /// Which item of a list, or which byte.
    place: usize,
    /// How `value` changes a number.
    mode: u8,
    value: u32,
}

impl Edit {
    /// The edits in `bytes`, eight to each.
    pub fn all(bytes: &[u8]) -> Vec<Self> {
        let edit = |&[kind, piece, low, high, ref value @ ..]: &[u8; 8]| Self {
            kind: kind % KINDS,
            piece: (piece % 8).into(),
            place: u16::from_le_bytes([low, high]).into(),
            mode: piece / 8 % 4,
            value: u32::from_le_bytes(*value),
        };
        bytes.as_chunks().0.iter().take(MAX_EDITS).map(edit).collect()
    }

    /// What becomes of the number `old`.
    fn number(self, old: u32) -> u32 {
        let [low, next, ..] = self.value.to_le_bytes();
        match self.mode {
            0 => old.wrapping_add_signed((low as i8).into()),
            1 => low.into(),
            2 => 1u32.unbounded_shl((low % 33).into()).wrapping_add_signed((next as i8).into()),
            _ => self.value,
        }
    }

    fn change(self, number: &mut u32) {
        *number = self.number(*number);
    }

    fn item<T>(self, list: &mut [T]) -> Option<&mut T> {
        list.get_mut(self.place.checked_rem(list.len())?)
    }

    /// Removes an item of `list`, or puts in a copy of one, or else `new`.
    fn resize<T: Clone>(self, list: &mut Vec<T>, new: T) {
        match (self.place.checked_rem(list.len()), self.mode) {
            (Some(index), 0) => drop(list.remove(index)),
            (Some(index), 1) => list.insert(index, list[index].clone()),
            _ => list.insert(self.place % (list.len() + 1), new),
        }
    }

    fn apply_to_parts(self, ProofFile { statement, shards }: &mut ProofFile) -> Option<()> {
        let index = self.piece.checked_rem(shards.len())?;
        match self.kind {
            0 => self.change(&mut statement.exit_code),
            1 => statement.cycles ^= u64::from(self.value) << (self.place % 33),
            2 => self.change(&mut statement.shards),
            3 => statement.output.resize(self.place % 1024, self.value as u8),
            4 => *self.item(&mut statement.output)? ^= self.value as u8,
            5 => {
                let copy = shards[index].clone();
                self.resize(shards, copy);
            }
            6 => shards.rotate_left(index),
            7..BYTES => self.apply_to_header(&mut shards[index].0)?,
            _ => {}
        }
        Some(())
    }

    fn apply_to_header(self, shard: &mut Shard) -> Option<()> {
        let (small, register) = (self.value as u8 as u32, self.place % REGISTERS);
        let ranges = [&mut shard.code, &mut shard.image, &mut shard.zero, &mut shard.input];
        let ranges = ranges.into_iter().nth(self.place >> 8 & 3)?;
        // Instructions from `small` on, in a loop of the length in the next byte.
        let turn = (self.value >> 8 & 0xff).max(1);
        let path = (0..self.place % MAX_COUNT).map(|step| small + step as u32 % turn);
        match self.kind {
            7 => self.change(&mut shard.index),
            8 => self.change(&mut shard.start.pc),
            9 => shard.start.cycle ^= u64::from(self.value) << (self.place % 33),
            10 => self.change(&mut shard.start.registers[register]),
            11 => self.change(&mut shard.cycles),
            12 => shard.next_pc = (self.place % 2 == 1).then(|| self.number(shard.start.pc)),
            13 => self.change(&mut shard.registers[register].0),
            14 => shard.registers[register].1 = F::new(self.value),
            15 => {
                let [x, y] =
                    [small, self.value >> 8].map(|it| Septic::monomial(it, register % DEGREE));
                shard.crossings = (self.mode > 0).then_some((F::new(small), Point { x, y }));
            }
            16 | 17 => {
                self.item(&mut shard.rows).map(|it| *it = self.number(*it as u32) as usize)?
            }
            18 => self.resize(&mut shard.rows, small as usize),
            19 => self.change(&mut self.item(ranges)?.start),
            20 => self.change(&mut self.item(ranges)?.end),
            21 => self.resize(ranges, self.value >> 8..(self.value >> 8) + small),
            FUSE => {
                let chip = FusedChip { paths: vec![path.collect()], circuit: Circuit::default() };
                let copies = if self.mode == 3 { (self.value >> 24) as usize } else { 1 };
                let count = (shard.fused.len() + copies).min(MAX_COUNT);
                shard.rows.resize(shard.rows.len() + count - shard.fused.len(), 1);
                shard.fused.resize(count, chip);
            }
            23 => self.resize(&mut shard.fused.last_mut()?.paths, path.collect()),
            24 => self.resize(shard.fused.last_mut()?.paths.last_mut()?, small),
            _ => self.change(self.item(shard.fused.last_mut()?.paths.last_mut()?)?),
        }
        Some(())
    }

    /// A shard's piece is its frame, which starts with its length.
    fn apply_to_bytes(self, pieces: &mut [Vec<u8>]) -> Option<()> {
        let index = self.piece % pieces.len();
        let piece = &mut pieces[index];
        let (value, count) = (self.value.to_le_bytes(), usize::from(self.mode) + 1);
        let early = self.place.checked_rem(piece.len().min(1024))?;
        let anywhere = (self.place << 8 | usize::from(value[3])) % piece.len();
        match self.kind.checked_sub(BYTES)? {
            0 => piece[early] ^= value[0],
            1 => piece[anywhere] ^= value[0],
            2 => piece.iter_mut().skip(early).zip(&value[..count]).for_each(|(to, new)| *to = *new),
            3 => drop(piece.splice(early..early, value.into_iter().take(count))),
            4 => drop(piece.drain(early..piece.len().min(early + count))),
            _ => piece.resize(if self.mode == 0 { piece.len() + count } else { anywhere }, 0),
        }
        if index > 0 && self.kind - BYTES >= 3 {
            let length = piece.len().checked_sub(4)? as u32;
            piece[..4].copy_from_slice(&length.to_le_bytes());
        }
        Some(())
    }
}

/// Makes `edits` to `file`, and returns its bytes. An edit of what is not there does nothing.
pub fn apply(edits: &[Edit], file: &mut ProofFile, key: &Key) -> Vec<u8> {
    edits.iter().for_each(|edit| _ = edit.apply_to_parts(file));
    let mut pieces = file.pieces(key);
    edits.iter().for_each(|edit| _ = edit.apply_to_bytes(&mut pieces));
    pieces.concat()
}
