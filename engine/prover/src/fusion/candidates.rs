//! Finding paths that may pay, by joining those that often follow each other.
//!
//! Joining two saves a state and the registers that they share, and costs the proof of one more path.
//! Loops unroll, and calls and returns are followed, for just as long as that is a gain.

use std::cmp::Reverse;

use super::blocks::Blocks;
use super::price::{self, Prices};

/// The run is sampled in this many windows of this many blocks.
const WINDOWS: usize = 64;
const WINDOW_BLOCKS: usize = 512;
/// Stands in the sample for what cannot be fused, and for the gap between two windows.
const GAP: u32 = u32::MAX;

#[derive(Clone)]
struct Symbol {
    blocks: Vec<u32>,
    instructions: usize,
    registers: u32,
}

/// Paths, as lists of blocks, of at most `max_length` instructions.
pub fn find(blocks: &Blocks, prices: &Prices, max_length: usize) -> Vec<Vec<u32>> {
    let symbol = |(index, block): (u32, &super::blocks::Block)| Symbol {
        blocks: vec![index],
        instructions: block.instructions.len(),
        registers: block.registers,
    };
    let mut symbols: Vec<Symbol> = (0..).zip(&blocks.all).map(symbol).collect();

    let stride = blocks.run.len().div_ceil(WINDOWS).max(WINDOW_BLOCKS);
    let windows = blocks.run.chunks(stride).map(|part| &part[..part.len().min(WINDOW_BLOCKS)]);
    let or_gap = |&block: &u32| if blocks.all[block as usize].can_fuse { block } else { GAP };
    let mut sample: Vec<u32> = windows.flat_map(|it| it.iter().map(or_gap).chain([GAP])).collect();

    loop {
        let pairs = best_pairs(&sample, &symbols, prices, stride, max_length);
        if pairs.is_empty() {
            break;
        }
        sample = join(&sample, &pairs, &mut symbols);
    }

    // Single blocks are there for what the sample missed.
    let mut is_used = vec![false; symbols.len()];
    sample.iter().filter(|&&it| it != GAP).for_each(|&symbol| is_used[symbol as usize] = true);
    blocks.all.iter().zip(&mut is_used).for_each(|(block, is_used)| *is_used = block.can_fuse);
    let used = symbols
        .into_iter()
        .zip(is_used)
        .filter(|(it, used)| *used && it.instructions <= max_length);
    used.map(|(symbol, _)| symbol.blocks).collect()
}

/// The pairs that gain by being joined, and gain more than any other pair with one of their symbols.
fn best_pairs(
    sample: &[u32],
    symbols: &[Symbol],
    prices: &Prices,
    stride: usize,
    max_length: usize,
) -> Vec<[u32; 2]> {
    let mut uses = vec![0; symbols.len()];
    let (mut pairs, mut overlaps) = (Vec::new(), false);
    for &[a, b] in sample.array_windows().filter(|pair| pair[0] != GAP) {
        uses[a as usize] += 1;
        // Three of a kind hold only one pair.
        overlaps = a == b && !overlaps && pairs.last() == Some(&[a, b]);
        if b != GAP && !overlaps {
            pairs.push([a, b]);
        }
    }
    pairs.sort_unstable();

    let gain = |same: &[[u32; 2]]| {
        let ([a, b], count) = (same[0].map(|symbol| &symbols[symbol as usize]), same.len());
        let shared = u64::from((a.registers & b.registers).count_ones());
        let saved =
            (price::STATE + shared * price::REGISTER) * (count * stride / WINDOW_BLOCKS) as u64;
        // A part that is hardly used elsewhere no longer needs a path of its own.
        let times = if same[0][0] == same[0][1] { 2 } else { 1 };
        let stays = |side: usize| 8 * times * count < 7 * uses[same[0][side] as usize];
        let growth = a.instructions * usize::from(stays(0))
            + b.instructions * usize::from(stays(1) || times == 2);
        let gain = saved.checked_sub(prices.of_path(growth.max(1)))?;
        (a.instructions + b.instructions <= max_length).then_some((Reverse(gain), same[0]))
    };
    let mut gains: Vec<_> = pairs.chunk_by(|a, b| a == b).filter_map(gain).collect();
    gains.sort_unstable();

    let mut is_taken = vec![false; symbols.len()];
    let is_best = |pair: &[u32; 2]| {
        let is_free = pair.iter().all(|&symbol| !is_taken[symbol as usize]);
        pair.iter().for_each(|&symbol| is_taken[symbol as usize] = true);
        is_free
    };
    gains.into_iter().map(|gain| gain.1).filter(is_best).collect()
}

/// `sample` with a new symbol in the place of each of `pairs`, no two of which start alike.
fn join(sample: &[u32], pairs: &[[u32; 2]], symbols: &mut Vec<Symbol>) -> Vec<u32> {
    let mut joined = vec![None; symbols.len()];
    for &pair in pairs {
        let [a, b] = pair.map(|symbol| &symbols[symbol as usize]);
        joined[pair[0] as usize] = Some((pair[1], symbols.len() as u32));
        symbols.push(Symbol {
            blocks: [&a.blocks[..], &b.blocks].concat(),
            instructions: a.instructions + b.instructions,
            registers: a.registers | b.registers,
        });
    }
    let (mut rest, mut result) = (sample.iter().copied().peekable(), Vec::new());
    while let Some(first) = rest.next() {
        let pair = joined.get(first as usize).copied().flatten();
        let whole = pair.filter(|(second, _)| rest.next_if_eq(second).is_some());
        result.push(whole.map_or(first, |(_, whole)| whole));
    }
    result
}
