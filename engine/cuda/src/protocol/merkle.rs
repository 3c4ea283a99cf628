//! A commitment: codewords under a BLAKE3 Merkle tree, both of which stay on the device.

use zk_circuit::F;
use zk_prover::protocol::merkle::siblings;
use zk_prover::protocol::transcript::Channel;
use zk_verifier::protocol::layout::Shape;
use zk_verifier::protocol::multilinear::LANES;
use zk_verifier::protocol::parameters::Code;
use zk_verifier::protocol::transcript::Digest;

use super::encode::{self, Message};
use crate::CudaError;
use crate::driver::{Buffer, Grid, Pointer, Stream, device_struct};
use crate::error::Result;

/// A leaf must be one chunk of BLAKE3. Standard keys have at most half as many.
const MAX_STRIPES: usize = 16;
/// The most levels that one launch hashes.
const LAUNCH_LEVELS: usize = 9;

device_struct! {
    struct Tree: 24 {
        codewords: Pointer<F>,
        nodes: Pointer<Digest>,
        depth: u32,
        stripes: u32,
    }
}

/// The codewords of a committed matrix, and their tree.
#[derive(Debug)]
pub struct Commitment {
    tree: Tree,
    _memory: (Buffer<F>, Buffer<Digest>),
}

impl Commitment {
    /// The bytes that one of `shape` keeps. Its twiddles are gone before its tree is made.
    pub fn bytes(shape: Shape, code: Code) -> usize {
        let depth = shape.row_bits + code.log_blowup;
        encode::elements(shape, depth)[0] * size_of::<F>() + (2 << depth) * size_of::<Digest>()
    }

    /// Commits to `message`, and sends the root.
    pub fn send(
        stream: &Stream,
        channel: &mut Channel,
        message: Message,
        shape: Shape,
        code: Code,
    ) -> Result<Self> {
        if shape.stripes > MAX_STRIPES {
            let reason = format!("the CUDA backend commits to at most {MAX_STRIPES} stripes");
            return Err(CudaError::Unsupported(reason));
        }
        let depth = shape.row_bits + code.log_blowup;
        let codewords = encode::encode(stream, message, shape, depth)?;
        let nodes = stream.allocate(2 << depth)?;
        let tree = Tree {
            codewords: codewords.start(),
            nodes: nodes.start(),
            depth: depth as u32,
            stripes: shape.stripes as u32,
        };
        stream.launch("hash_leaves", Grid::covering(1 << depth), &[&tree])?;
        for known in (1..=depth).rev().step_by(LAUNCH_LEVELS) {
            let levels = known.min(LAUNCH_LEVELS);
            let grid = Grid(1 << (known - levels), 1);
            stream.launch("hash_nodes", grid, &[&tree.nodes, &(known as u32), &(levels as u32)])?;
        }
        channel.send_digest(stream.download(tree.nodes.add(1), 1)?[0]);
        Ok(Self { tree, _memory: (codewords, nodes) })
    }

    /// The depth of the tree.
    pub fn depth(&self) -> usize {
        self.tree.depth as usize
    }

    /// Sends the leaves at strictly increasing `positions`, and the siblings that prove them.
    pub fn open(&self, stream: &Stream, channel: &mut Channel, positions: &[u32]) -> Result {
        let siblings = siblings(positions, self.depth());
        let cells = positions.len() * self.tree.stripes as usize * LANES;
        let words = cells + siblings.len() * size_of::<Digest>() / size_of::<u32>();
        let nodes = siblings.iter().map(|(height, index)| (1 << (self.depth() - height)) + index);
        let wanted = stream.upload(positions.iter().copied().chain(nodes).collect())?;
        // Every card is little-endian, as a proof is.
        let out = stream.allocate::<u8>(words * size_of::<u32>())?;
        let (grid, sizes) = (Grid::covering(words), [words as u32, positions.len() as u32]);
        stream.launch(
            "gather_opening",
            grid,
            &[&out.start(), &sizes[0], &self.tree, &wanted.start(), &sizes[1]],
        )?;
        channel.send_merkle(&stream.download(out.start(), out.length())?);
        Ok(())
    }
}
