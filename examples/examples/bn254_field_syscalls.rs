//! Iterates `x -> x * x + c` ten times from `c`: in BN254's Fp for the number read, and in its Fp2
//! for that number plus `u`. Commits the low word of each part of the results.
//!
//! ```sh
//! cargo zk prove --example bn254_field_syscalls --hints=3 --public-io=0xa8f3f196,0x9d9fd30,0x866ffee3
//! ```

use zk_rt::syscalls::{
    syscall_bn254_fp_addmod, syscall_bn254_fp_mulmod, syscall_bn254_fp2_addmod,
    syscall_bn254_fp2_mulmod,
};

fn main() {
    let (mut real, mut complex) = ([0; 8], [0; 16]);
    real[0] = zk_rt::read();
    (complex[0], complex[8]) = (real[0], 1);

    let (mut x, mut z) = (real, complex);
    for _ in 0..10 {
        let (same_x, same_z) = (x, z);
        syscall_bn254_fp_mulmod(&mut x, &same_x);
        syscall_bn254_fp_addmod(&mut x, &real);
        syscall_bn254_fp2_mulmod(&mut z, &same_z);
        syscall_bn254_fp2_addmod(&mut z, &complex);
    }
    zk_rt::commit(&[x[0], z[0], z[8]]);
}
