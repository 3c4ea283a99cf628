//! Arithmetic on curves, in their fields, and modulo any number.

use core::ptr::{from_mut, without_provenance_mut};

use crate::precompile::{Curve, CurveOp, FieldOp, Precompile, call};

macro_rules! point_calls {
    ($curve:ident, $title:literal, $words:literal, $add:ident, $double:ident) => {
        #[doc = concat!("Adds `other` to `point` on ", $title, ".")]
        ///
        /// Undefined if their x are equal in the field: the sum is then a doubling, or infinity.
        #[inline(always)]
        pub fn $add(point: &mut [u32; $words], other: &[u32; $words]) {
            const NUMBER: u32 = Precompile::Curve(Curve::$curve, CurveOp::Add).number();
            // SAFETY: each operand has the words of a point. `other` is only read.
            unsafe { call::<NUMBER, 2>([point.as_mut_ptr(), other.as_ptr().cast_mut()]) }
        }

        #[doc = concat!("Doubles `point` on ", $title, ".")]
        ///
        /// Undefined if its y is zero in the field, which no point on the curve has.
        #[inline(always)]
        pub fn $double(point: &mut [u32; $words]) {
            const NUMBER: u32 = Precompile::Curve(Curve::$curve, CurveOp::Double).number();
            // SAFETY: the operand has the words of a point.
            unsafe { call::<NUMBER, 1>([point.as_mut_ptr()]) }
        }
    };
}

macro_rules! field_calls {
    ($curve:ident, $title:literal, $field:ident, $words:literal, $add:ident, $mul:ident) => {
        field_calls!(@one $curve, $title, $field, $words, $add, Add, "+");
        field_calls!(@one $curve, $title, $field, $words, $mul, Mul, "*");
    };
    (@one $curve:ident, $title:literal, $field:ident, $words:literal, $name:ident, $op:ident,
        $sign:literal) => {
        #[doc = concat!("Sets `a` to `a ", $sign, " b` in ", $title, "'s ", stringify!($field), ".")]
        #[inline(always)]
        pub fn $name(a: &mut [u32; $words], b: &[u32; $words]) {
            const OP: CurveOp = CurveOp::$field(FieldOp::$op);
            const NUMBER: u32 = Precompile::Curve(Curve::$curve, OP).number();
            let a = a.as_mut_ptr();
            // SAFETY: each operand has the words of an element. `b` is only read.
            unsafe { call::<NUMBER, 3>([a, a, b.as_ptr().cast_mut()]) }
        }
    };
}

point_calls!(Secp256k1, "secp256k1", 16, syscall_secp256k1_add, syscall_secp256k1_double);
point_calls!(P256, "P-256", 16, syscall_p256_add, syscall_p256_double);
point_calls!(Bn254, "BN254", 16, syscall_bn254_add, syscall_bn254_double);
point_calls!(Bls12_381, "BLS12-381", 24, syscall_bls12_381_add, syscall_bls12_381_double);

field_calls!(P256, "P-256", Fp, 8, syscall_p256_fp_addmod, syscall_p256_fp_mulmod);
field_calls!(Bn254, "BN254", Fp, 8, syscall_bn254_fp_addmod, syscall_bn254_fp_mulmod);
field_calls!(Bn254, "BN254", Fp2, 16, syscall_bn254_fp2_addmod, syscall_bn254_fp2_mulmod);
field_calls!(
    Bls12_381,
    "BLS12-381",
    Fp,
    12,
    syscall_bls12_381_fp_addmod,
    syscall_bls12_381_fp_mulmod
);
field_calls!(
    Bls12_381,
    "BLS12-381",
    Fp2,
    24,
    syscall_bls12_381_fp2_addmod,
    syscall_bls12_381_fp2_mulmod
);

/// Sets `a` to `a * b` modulo `modulus`. Undefined if that is zero.
#[inline(always)]
pub fn syscall_mulmod(a: &mut [u32; 8], b: &[u32; 8], modulus: &[u32; 8]) {
    let a = a.as_mut_ptr();
    let operands = [a, a, b.as_ptr().cast_mut(), modulus.as_ptr().cast_mut()];
    // SAFETY: each operand has 8 words. Only `a` is written.
    unsafe { call::<{ Precompile::MulMod.number() }, 4>(operands) }
}

/// Given the big-endian x of a point on secp256k1 in the first half of `point`, writes to the
/// second half the big-endian y that is odd, or even.
///
/// Undefined if no point has that x.
#[inline]
pub fn syscall_secp256k1_decompress(point: &mut [u8; 64], is_odd: bool) {
    const NUMBER: u32 = Precompile::Secp256k1Decompress.number();
    let is_odd = without_provenance_mut(usize::from(is_odd));
    let point = from_mut(point).cast::<[u32; 16]>();
    // SAFETY: the operand is the point's 64 bytes if they are aligned, and else a copy of them.
    unsafe {
        if point.is_aligned() {
            return call::<NUMBER, 2>([point.cast(), is_odd]);
        }
        let mut copy = point.read_unaligned();
        call::<NUMBER, 2>([copy.as_mut_ptr(), is_odd]);
        point.write_unaligned(copy);
    }
}
