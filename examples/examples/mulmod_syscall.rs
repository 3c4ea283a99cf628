//! Inverts a number modulo 2^255 - 19 by taking advice and checking it with one product. Commits
//! the inverse's low word.
//!
//! ```sh
//! cargo zk prove --example mulmod_syscall --hints=121666 --public-io=0x135978a4
//! ```

use zk_rt::syscalls::{advice, syscall_mulmod};

const MODULUS: [u32; 8] = [!0 - 18, !0, !0, !0, !0, !0, !0, !0 >> 1];
const ONE: [u32; 8] = [1, 0, 0, 0, 0, 0, 0, 0];

fn main() {
    let mut number = [0; 8];
    number[0] = zk_rt::read();
    assert!(number[0] != 0, "zero has no inverse");

    let mut inverse = [0; 8];
    advice::inverse(&mut inverse, &number, &MODULUS);

    // The prover may have written anything. Without the second check, it could add the modulus.
    syscall_mulmod(&mut number, &inverse, &MODULUS);
    assert!(number == ONE && inverse.iter().rev().lt(MODULUS.iter().rev()), "the advice is wrong");
    zk_rt::commit(&inverse[0]);
}
