//! Commits the SHA-256 of its input, computed without a precompile.

use sha2::{Digest, Sha256};

fn main() {
    zk_rt::commit_slice(&Sha256::digest(zk_rt::read_slice()));
}
