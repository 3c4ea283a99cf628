//! Commits the BLAKE2b-512 of its input, computed without a precompile.

use blake2::{Blake2b512, Digest};

fn main() {
    zk_rt::commit_slice(&Blake2b512::digest(zk_rt::read_slice()));
}
