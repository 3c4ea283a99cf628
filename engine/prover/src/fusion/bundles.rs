//! Measuring what each path saves, and sharing chips among them.
//!
//! A chip costs some kilobytes of proof whatever its width, so paths that run about equally often go
//! side by side in one. It has as many rows as the rarest of them has executions.

use std::cmp::Reverse;

use rayon::prelude::*;
use zk_circuit::fuser::Fuser;
use zk_verifier::protocol::fusion::Fusion;

use super::blocks::Blocks;
use super::price::{self, CHIP_BYTES, Prices};

/// The most proof that the widths of a shard's paths may take.
const MAX_BYTES: u64 = 640 << 10;

/// A path that has been fused on its own.
#[derive(Debug)]
pub struct Path {
    pub blocks: Vec<u32>,
    pub instructions: Vec<u32>,
    /// How often the run takes it.
    pub uses: usize,
    /// What each fused execution saves.
    pub saving: u64,
    /// Its proof.
    pub bytes: u64,
    /// The price of that and of its padding.
    pub price: u64,
}

impl Path {
    /// What it gains in a chip of this many `rows`.
    fn gain(&self, rows: usize) -> i64 {
        (rows as u64 * self.saving) as i64 - self.price as i64
    }
}

/// Those of `candidates`, each with its `uses`, that save most for their proof, within the limits.
pub fn measure(
    candidates: Vec<Vec<u32>>,
    uses: Vec<usize>,
    blocks: &Blocks,
    prices: &Prices,
    fuser: &Fuser,
    limits: &Fusion,
) -> Vec<Path> {
    let measured = |(path, uses): (Vec<u32>, usize)| {
        let unfused: u64 = path.iter().map(|&block| prices.blocks[block as usize]).sum();
        let instructions: Vec<u32> = blocks.instructions(&path).collect();
        // Most candidates are cold, and not worth the fuser's time.
        (uses as u64 * unfused > prices.of_path(instructions.len())).then_some(())?;
        let circuit = fuser.fuse(String::new(), std::slice::from_ref(&instructions))?.circuit;
        let (saving, bytes) =
            (unfused.checked_sub(price::row(&circuit))?, price::proof_bytes(&circuit));
        let price = bytes * prices.byte + circuit.columns.len() as u64 * prices.padding;
        Some(Path { blocks: path, instructions, uses, saving, bytes, price })
    };
    let paths = candidates.into_par_iter().zip(uses).filter_map(measured);
    let mut paths: Vec<Path> = paths.filter(|path| path.gain(path.uses) > 0).collect();

    paths.sort_by_key(|path| Reverse(path.gain(path.uses) as u64 / path.bytes));
    let (mut bytes, mut instructions) = (0, 0);
    paths.retain(|path| {
        (bytes, instructions) = (bytes + path.bytes, instructions + path.instructions.len());
        bytes <= MAX_BYTES && instructions <= limits.instructions as usize
    });
    paths
}

/// The paths of one chip, by index, and its rows.
#[derive(Debug)]
pub struct Bundle {
    pub members: Vec<usize>,
    pub rows: usize,
}

/// The chips that gain most. In the order of their uses, each has some consecutive paths.
pub fn bundle(paths: &[Path], prices: &Prices, limits: &Fusion) -> Vec<Bundle> {
    let mut order: Vec<usize> = (0..paths.len()).collect();
    order.sort_by_key(|&path| Reverse(paths[path].uses));

    // For the first so many paths: the best gain, and where its last chip starts if it ends there.
    let mut best = vec![(0, None)];
    for end in 1..=order.len() {
        let rows = paths[order[end - 1]].uses;
        let (mut gain, mut instructions) = (-((CHIP_BYTES * prices.byte) as i64), 0);
        let mut choice = (best[end - 1].0, None);
        for start in (0..end).rev() {
            let path = &paths[order[start]];
            (gain, instructions) = (gain + path.gain(rows), instructions + path.instructions.len());
            if instructions > limits.chip_instructions as usize {
                break;
            }
            if best[start].0 + gain > choice.0 {
                choice = (best[start].0 + gain, Some(start));
            }
        }
        best.push(choice);
    }

    let (mut bundles, mut end) = (Vec::new(), order.len());
    while end > 0 {
        let start = best[end].1;
        let rows = paths[order[end - 1]].uses;
        bundles.extend(start.map(|start| Bundle { members: order[start..end].to_vec(), rows }));
        end = start.unwrap_or(end - 1);
    }
    bundles.reverse();
    bundles.truncate(limits.chips as usize);
    bundles
}
