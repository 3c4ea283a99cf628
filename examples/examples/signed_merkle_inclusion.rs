//! Proves that an entry is on a list that someone signed, and commits the signer's Ethereum address
//! and the entry. The verifier needs neither the list nor the signature: it checks that it trusts
//! that address.
//!
//! The signer builds a Merkle tree of the entries with Keccak-256, and signs its root. The sample
//! input holds the entry "carol:30" of a list of eight, signed with the private key 1.
//!
//! ```sh
//! cargo zk prove --example signed_merkle_inclusion \
//!     --hints-file examples/inputs/signed_merkle_inclusion.bin \
//!     --public-io=0x52455f7e,0x12691a09,0xb7fc5d5d,0x9065c2b8,0xdf5b3929,0x6f726163,0x30333a6c
//! ```

use zk_crypto::secp256k1::recover_address;
use zk_crypto::{Digest, Keccak256, keccak256};

fn main() {
    let entry = zk_rt::read_slice();
    // The entry's position, and its siblings in the tree from the leaf up, 32 bytes each.
    let mut position: u32 = zk_rt::read();
    let (siblings, rest) = zk_rt::read_slice().as_chunks::<32>();
    assert!(rest.is_empty(), "a sibling has 32 bytes");
    let signature = zk_rt::read_slice().try_into().expect("a signature has 64 bytes");
    let recovery_id: u8 = zk_rt::read();

    // A leaf is the hash of 32 bytes and a parent that of 64, so no parent passes for an entry.
    let mut node = keccak256(&keccak256(entry));
    for &sibling in siblings {
        let children = if position.is_multiple_of(2) { [node, sibling] } else { [sibling, node] };
        node = keccak256(children.as_flattened());
        position /= 2;
    }

    // The prefix keeps a signature of anything else from passing for one of a root.
    let signed = Keccak256::new_with_prefix("signed Merkle root:").chain_update(node).finalize();
    // Other input gives another address, of a key that nobody knows.
    let signer = recover_address(&signed.into(), signature, recovery_id).expect("a signature");
    zk_rt::commit_slice(&signer);
    zk_rt::commit_slice(entry);
}
