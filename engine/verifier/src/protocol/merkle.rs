//! Opening several leaves of a BLAKE3 Merkle tree at once.
//!
//! The depth of a tree and the size of its leaves are known before its root, so a leaf cannot pass
//! for a node.

use alloc::vec::Vec;

use super::transcript::Digest;
use super::{Check, Reader};
use crate::Error;

/// Checks the hashes of `leaves`, by strictly increasing position, against `root`.
///
/// The proof holds just the siblings that cannot be computed, level by level from the leaves up and
/// from left to right.
pub fn verify(
    reader: &mut Reader,
    root: Digest,
    depth: usize,
    mut leaves: Vec<(u32, Digest)>,
) -> Result<(), Error> {
    for _ in 0..depth {
        let mut parents = Vec::with_capacity(leaves.len());
        let mut nodes = leaves.into_iter().peekable();
        while let Some((position, hash)) = nodes.next() {
            let sibling = match nodes.next_if(|next| next.0 == position ^ 1) {
                Some((_, sibling)) => sibling,
                None => reader.array()?,
            };
            let children = if position % 2 == 0 { [hash, sibling] } else { [sibling, hash] };
            parents.push((position / 2, blake3::hash(children.as_flattened()).into()));
        }
        leaves = parents;
    }
    Check::Merkle.require(leaves == [(0, root)])
}
