//! Commits the BLAKE2b hash of eight bytes, cut to the same length by its parameters.
//!
//! To hash any message, use `zk_crypto::Blake2b512`.
//!
//! ```sh
//! cargo zk prove --example blake2b_syscall --hints=1,2 --public-io=0x6b1de62b,0xe607e044
//! ```

use zk_rt::syscalls::syscall_blake2b_compress;

#[rustfmt::skip]
const IV: [u64; 8] = [
    0x6a09_e667_f3bc_c908, 0xbb67_ae85_84ca_a73b, 0x3c6e_f372_fe94_f82b, 0xa54f_f53a_5f1d_36f1,
    0x510e_527f_ade6_82d1, 0x9b05_688c_2b3e_6c1f, 0x1f83_d9ab_fb41_bd6b, 0x5be0_cd19_137e_2179,
];

fn main() {
    let mut block = [0; 16];
    block[0] = zk_rt::read();

    // The parameters: a depth and a fanout of one, no key, and a hash of eight bytes.
    let mut state = IV;
    state[0] ^= 0x0101_0008;
    // Eight bytes so far, and this block is the final one.
    syscall_blake2b_compress(&mut state, &block, &[8, 0, u64::MAX, 0]);
    zk_rt::commit(&state[0]);
}
