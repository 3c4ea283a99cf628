//! The public functions of `zk-syscalls`, on the host: each must do what its precompile does.

use fastrand::Rng;
use zk_syscalls::precompile::Curve::{Bls12_381, Bn254, P256, Secp256k1};
use zk_syscalls::precompile::CurveOp::{self, Fp, Fp2};
use zk_syscalls::precompile::{FieldOp, Precompile};
use zk_syscalls::*;

use super::{call, from_bytes, from_lanes};

fn words<const N: usize>(seed: u64) -> [u32; N] {
    let mut rng = Rng::with_seed(seed);
    std::array::from_fn(|_| rng.u32(..))
}

fn lanes<const N: usize>(seed: u64) -> [u64; N] {
    let mut rng = Rng::with_seed(seed);
    std::array::from_fn(|_| rng.u64(..))
}

#[track_caller]
fn assert_gives(precompile: Precompile, operands: &[&[u32]], result: &[u32]) {
    assert_eq!(call(precompile, operands).unwrap()[..result.len()], *result, "{precompile}");
}

type Binary<const N: usize> = fn(&mut [u32; N], &[u32; N]);

fn check_points<const N: usize>(
    curve: precompile::Curve,
    add: Binary<N>,
    double: fn(&mut [u32; N]),
) {
    let (point, other) = (words(1), words(2));
    let [mut sum, mut twice] = [point; 2];
    add(&mut sum, &other);
    double(&mut twice);
    assert_gives(Precompile::Curve(curve, CurveOp::Add), &[&point, &other], &sum);
    assert_gives(Precompile::Curve(curve, CurveOp::Double), &[&point], &twice);
}

fn check_field<const N: usize>(
    curve: precompile::Curve,
    of: fn(FieldOp) -> CurveOp,
    add: Binary<N>,
    mul: Binary<N>,
) {
    for (op, function) in [(FieldOp::Add, add), (FieldOp::Mul, mul)] {
        let (a, b) = (words(1), words(2));
        let mut result = a;
        function(&mut result, &b);
        assert_gives(Precompile::Curve(curve, of(op)), &[&[0; N], &a, &b], &result);
    }
}

#[test]
fn arithmetic() {
    check_points(Secp256k1, syscall_secp256k1_add, syscall_secp256k1_double);
    check_points(P256, syscall_p256_add, syscall_p256_double);
    check_points(Bn254, syscall_bn254_add, syscall_bn254_double);
    check_points(Bls12_381, syscall_bls12_381_add, syscall_bls12_381_double);
    check_field(P256, Fp, syscall_p256_fp_addmod, syscall_p256_fp_mulmod);
    check_field(Bn254, Fp, syscall_bn254_fp_addmod, syscall_bn254_fp_mulmod);
    check_field(Bn254, Fp2, syscall_bn254_fp2_addmod, syscall_bn254_fp2_mulmod);
    check_field(Bls12_381, Fp, syscall_bls12_381_fp_addmod, syscall_bls12_381_fp_mulmod);
    check_field(Bls12_381, Fp2, syscall_bls12_381_fp2_addmod, syscall_bls12_381_fp2_mulmod);

    let [a, b, modulus] = [1, 2, 3].map(words);
    let mut product = a;
    syscall_mulmod(&mut product, &b, &modulus);
    assert_gives(Precompile::MulMod, &[&[0; 8], &a, &b, &modulus], &product);

    let mut point = [0; 64];
    point[31] = 1;
    let before = from_bytes(&point);
    syscall_secp256k1_decompress(&mut point, false);
    assert_gives(Precompile::Secp256k1Decompress, &[&before], &from_bytes(&point));
    syscall_secp256k1_decompress(&mut point, true);
    assert_eq!(point[63] % 2, 1);
}

#[test]
fn hashes() {
    let mut state = lanes(1);
    syscall_keccak_permute(&mut state);
    assert_gives(Precompile::KeccakPermute, &[&from_lanes(&lanes::<25>(1))], &from_lanes(&state));

    let mut schedule = words(1);
    syscall_sha256_extend(&mut schedule);
    assert_gives(Precompile::Sha256Extend, &[&words::<64>(1)], &schedule);

    let bytes = lanes::<9>(2).map(u64::to_le_bytes).concat();
    for block in bytes.array_windows().take(4) {
        let mut state = words(1);
        syscall_sha256_compress(&mut state, block);
        assert_gives(Precompile::Sha256Compress, &[&words::<8>(1), &from_bytes(block)], &state);
    }

    let (mut work, mut state, block, position) = (lanes(1), lanes(2), lanes(3), lanes(4));
    let before = [&work[..], &state, &block, &position].map(from_lanes);
    syscall_blake2b_round(&mut work, &block);
    syscall_blake2b_compress(&mut state, &block, &position);
    assert_gives(Precompile::Blake2bRound, &[&before[0], &before[2]], &from_lanes(&work));
    assert_gives(Precompile::Blake2bCompress, &[&before[1..].concat()], &from_lanes(&state));
}

#[test]
#[should_panic = "`bn254_add` has no result: the points have the same x"]
fn an_undefined_result_panics() {
    syscall_bn254_add(&mut [1; 16], &[1; 16]);
}

#[test]
#[should_panic = "a root takes numbers of at most 12 words, not 13"]
fn a_long_question_panics() {
    advice::root(&mut [0], &[1], &[1; 13]);
}
