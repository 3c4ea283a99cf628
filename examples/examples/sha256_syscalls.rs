//! Hashes a message of one block with SHA-256's compression function. Commits the first word of
//! the hash, and the last of the message schedule.
//!
//! To hash any message, use `zk_crypto::sha256`. The input below is "abc".
//!
//! ```sh
//! cargo zk prove --example sha256_syscalls --hints=3,0x636261 --public-io=0xba7816bf,0x12b1edeb
//! ```

use zk_rt::syscalls::{syscall_sha256_compress, syscall_sha256_extend};

#[rustfmt::skip]
const INITIAL_STATE: [u32; 8] = [
    0x6a09_e667, 0xbb67_ae85, 0x3c6e_f372, 0xa54f_f53a, 0x510e_527f, 0x9b05_688c,
    0x1f83_d9ab, 0x5be0_cd19,
];

fn main() {
    let message = zk_rt::read_slice();
    assert!(message.len() < 56, "the message and its padding must fit in one block");
    let mut block = [0; 64];
    block[..message.len()].copy_from_slice(message);
    block[message.len()] = 0x80;
    block[56..].copy_from_slice(&(8 * message.len() as u64).to_be_bytes());

    let mut state = INITIAL_STATE;
    syscall_sha256_compress(&mut state, &block);
    zk_rt::commit(&state[0]);

    // The compression extends the schedule itself. This call is for code that runs its own rounds.
    let mut schedule = [0; 64];
    for (word, bytes) in schedule.iter_mut().zip(block.as_chunks().0) {
        *word = u32::from_be_bytes(*bytes);
    }
    syscall_sha256_extend(&mut schedule);
    zk_rt::commit(&schedule[63]);
}
