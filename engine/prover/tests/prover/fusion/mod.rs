//! Fused paths prove what their instructions prove one by one, and nothing else.

mod attacks;
mod fold;
mod format;
mod headers;
mod honest;
mod keys;
mod programs;
mod unfolding;

use zk_prover::keygen;
use zk_verifier::Key;
use zk_verifier::protocol::KeyContents;
use zk_vm::Program;

/// The key of `elf` after `change`.
fn key_of(elf: &[u8], change: impl FnOnce(&mut KeyContents)) -> Key {
    let mut key = keygen(&Program::from_elf(elf).unwrap()).unwrap().contents().clone();
    change(&mut key);
    Key::from_bytes(&key.to_bytes()).unwrap()
}
