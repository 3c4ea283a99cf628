//! Commits the Keccak-256 of its input, computed without a precompile.

fn main() {
    zk_rt::commit_slice(&bench_guests::keccak256(zk_rt::read_slice()));
}
