//! Applies Keccak-f to the zero state as often as asked, and commits the first lane.
//!
//! To hash a message, use `zk_crypto::keccak256`.
//!
//! ```sh
//! cargo zk prove --example keccak_syscall --hints=2 --public-io=0xf96ecb3c,0x2d5c954d
//! ```

use zk_rt::syscalls::syscall_keccak_permute;

fn main() {
    let count: u32 = zk_rt::read();
    let mut state = [0; 25];
    for _ in 0..count {
        syscall_keccak_permute(&mut state);
    }
    zk_rt::commit(&state[0]);
}
