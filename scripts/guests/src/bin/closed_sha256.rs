//! Prints the SHA-256 of 16 MiB, computed without a precompile.

use sha2::{Digest, Sha256};

fn main() {
    let piece: Vec<u8> = bench_guests::noise().take(1 << 12).flat_map(u32::to_le_bytes).collect();
    let hasher = (0..1 << 10).fold(Sha256::new(), |hasher, _| hasher.chain_update(&piece));
    println!("{:02x?}", &hasher.finalize()[..]);
}
