//! A commitment: stripes of vectors, Reed-Solomon encoded, under a BLAKE3 Merkle tree.

use p3_blake3::Blake3;
use p3_symmetric::CryptographicHasher;
use rayon::prelude::*;
use zk_verifier::protocol::layout::Shape;
use zk_verifier::protocol::parameters::Code;
use zk_verifier::protocol::transcript::Digest;

use super::transcript::Channel;
use crate::kernels::ntt::Ntt;
use crate::kernels::prefetch::prefetch;
use crate::kernels::vector::Vector;

/// Leaves whose bytes are gathered and hashed together; they fit the first cache.
const LEAF_BATCH: usize = 32;
/// Nodes that one parallel task hashes.
const NODE_BATCH: usize = 1024;

/// The codewords of a committed matrix, and their tree.
#[derive(Debug)]
pub struct Commitment {
    codewords: Codewords,
    /// The tree's levels, from the hashes of the leaves to the root.
    levels: Vec<Vec<Digest>>,
}

impl Commitment {
    /// Commits to the matrix that holds `vector(stripe, row)`.
    pub fn new(shape: Shape, code: Code, vector: impl Fn(usize, usize) -> Vector + Sync) -> Self {
        let depth = shape.row_bits + code.log_blowup;
        let codewords = Codewords::new(shape, code, vector);

        let mut level: Vec<Digest> = bytemuck::zeroed_vec(1 << depth);
        level.par_chunks_mut(LEAF_BATCH).enumerate().for_each_init(
            Vec::new,
            |bytes, (batch, out)| {
                bytes.clear();
                let positions = batch * LEAF_BATCH..batch * LEAF_BATCH + out.len();
                positions.for_each(|position| codewords.append_leaf(position, bytes));
                Blake3.hash_many(bytes, out);
            },
        );
        let mut levels = Vec::new();
        while level.len() > 1 {
            let mut parents: Vec<Digest> = bytemuck::zeroed_vec(level.len() / 2);
            let batches = parents.par_chunks_mut(NODE_BATCH).zip(level.par_chunks(2 * NODE_BATCH));
            batches.for_each(|(out, children)| Blake3.hash_many(children.as_flattened(), out));
            levels.push(std::mem::replace(&mut level, parents));
        }
        levels.push(level);
        Self { codewords, levels }
    }

    /// The depth of the tree.
    pub fn depth(&self) -> usize {
        self.levels.len() - 1
    }

    /// The root of the tree.
    pub fn root(&self) -> Digest {
        self.levels[self.depth()][0]
    }

    /// Sends the leaves at strictly increasing `positions`, and the siblings that prove them.
    pub fn open(&self, channel: &mut Channel, positions: &[u32]) {
        let mut bytes = Vec::new();
        for &position in positions {
            self.codewords.append_leaf(position as usize, &mut bytes);
        }
        for (height, index) in siblings(positions, self.depth()) {
            bytes.extend(self.levels[height][index as usize]);
        }
        channel.send_merkle(&bytes);
    }
}

/// The nodes that prove the leaves at strictly increasing `positions` in a tree of `depth`, in the
/// order of a proof: each with its height, and its index among the nodes of that height.
pub fn siblings(positions: &[u32], depth: usize) -> Vec<(usize, u32)> {
    let (mut known, mut siblings) = (positions.to_vec(), Vec::new());
    for height in 0..depth {
        for family in known.chunk_by(|a, b| a / 2 == b / 2) {
            if let [only_child] = family {
                siblings.push((height, only_child ^ 1));
            }
        }
        known.iter_mut().for_each(|position| *position /= 2);
        known.dedup();
    }
    siblings
}

/// The encoded stripes, cut into parts as long as a stripe.
///
/// Each part is an allocation of its own. Equal powers of two are reused from shard to shard, where
/// one allocation for all would rarely find a hole.
#[derive(Debug)]
struct Codewords {
    shape: Shape,
    /// The first part of every stripe, then the second of every stripe, and so on.
    parts: Vec<Vec<Vector>>,
}

impl Codewords {
    fn new(shape: Shape, code: Code, vector: impl Fn(usize, usize) -> Vector + Sync) -> Self {
        let ntt = Ntt::new(shape.row_bits + code.log_blowup);
        let encode = |index: usize| {
            let (part, stripe) = (index / shape.stripes, index % shape.stripes);
            let mut values: Vec<_> =
                (0..1 << shape.row_bits).map(|row| vector(stripe, row)).collect();
            ntt.evaluate(&mut values, part);
            values
        };
        let parts = (0..shape.stripes << code.log_blowup).into_par_iter().with_max_len(1);
        Self { shape, parts: parts.map(encode).collect() }
    }

    #[inline(always)]
    fn append_leaf(&self, position: usize, bytes: &mut Vec<u8>) {
        let Shape { row_bits, stripes } = self.shape;
        for part in &self.parts[(position >> row_bits) * stripes..][..stripes] {
            let cells = &part[position % (1 << row_bits)];
            prefetch(cells, LEAF_BATCH);
            let mut words = cells.to_words();
            words.iter_mut().for_each(|word| *word = word.to_le());
            bytes.extend_from_slice(bytemuck::bytes_of(&words));
        }
    }
}
