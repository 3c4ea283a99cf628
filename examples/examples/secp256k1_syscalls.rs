//! Finds the point of secp256k1 that has a small x and an odd y, and triples it. Commits the low
//! word of each coordinate. For an x that no point has, such as 5, the run stops without a proof.
//!
//! For signatures, use `zk_crypto::secp256k1`.
//!
//! ```sh
//! cargo zk prove --example secp256k1_syscalls --hints=1 --public-io=0x93205d88,0xb018705b
//! ```

use zk_rt::syscalls::{
    syscall_secp256k1_add, syscall_secp256k1_decompress, syscall_secp256k1_double,
};

fn main() {
    let x: u32 = zk_rt::read();
    let mut bytes = [0; 64];
    bytes[28..32].copy_from_slice(&x.to_be_bytes());
    syscall_secp256k1_decompress(&mut bytes, true);

    // Decompression is on big-endian bytes, and the other calls are on little-endian words.
    bytes[..32].reverse();
    bytes[32..].reverse();
    let point = std::array::from_fn(|i| u32::from_le_bytes(bytes.as_chunks().0[i]));

    let mut triple = point;
    syscall_secp256k1_double(&mut triple);
    syscall_secp256k1_add(&mut triple, &point);
    zk_rt::commit(&[triple[0], triple[8]]);
}
