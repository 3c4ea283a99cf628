//! Fields and points on the precompiles, generic in the curve.
//!
//! Every element is below its modulus, so equal elements have equal words. Every point is on its
//! curve, and every curve here has odd order, so no point has `y = 0`.

mod advice;
mod field;
mod fp;
mod fp2;
mod multiples;
mod point;
pub(crate) mod words;

pub(crate) use advice::checked_inverse;
pub(crate) use field::{Field, Product};
pub(crate) use fp::Fp;
pub(crate) use fp2::Fp2;
pub(crate) use multiples::{signed_digits, sum_of_multiples};
pub(crate) use point::Point;

/// A precompile of `N` operands. Only those that a guest reaches are linked into it.
pub(crate) type Call<const N: usize> = unsafe fn([*mut u32; N]);

/// The precompiles of a curve over its prime field. [`calls!`] implements it.
///
/// # Safety
///
/// Each call is the one of its name, for the curve whose elements are `Words`.
pub(crate) unsafe trait Calls: Copy + 'static {
    /// An array of as many words as the modulus.
    type Words: Copy + AsRef<[u32]> + AsMut<[u32]>;

    const MODULUS: Self::Words;
    const ZERO: Self::Words;
    const ONE: Self::Words;
    const MINUS_ONE: Self::Words;

    const FP_ADD: Call<3>;
    const FP_MUL: Call<3>;
    const ADD: Call<2>;
    const DOUBLE: Call<1>;
}

/// The precompiles of a curve over the extensions of its field. [`calls!`] implements it.
///
/// # Safety
///
/// As for [`Calls`].
pub(crate) unsafe trait TowerCalls: Calls {
    const FP2_ADD: Call<3>;
    const FP2_MUL: Call<3>;
    const FP12_MUL: Call<3>;
    const TWIST_ADD: Call<3>;
    const TWIST_DOUBLE: Call<2>;
}

/// The curve `y^2 = x^3 + A x + B`, of odd order, over a prime that is 3 modulo 4.
pub(crate) trait Curve: Calls {
    const A: Option<Fp<Self>> = None;
    const B: Fp<Self>;
}

/// A curve with the twist `y^2 = x^3 + TWIST_B` over Fp2, also of odd order.
pub(crate) trait Twisted: Curve + TowerCalls {
    const TWIST_B: Fp2<Self>;
    /// Whether the encoding of an element of Fp2 starts with its imaginary part.
    const IMAGINARY_FIRST: bool;
    /// What [`Point::psi`] multiplies the conjugates of x and y by.
    const PSI: [Fp2<Self>; 2];
}

/// Gives the type `$name` the precompiles of the curve of the same name.
macro_rules! calls {
    ($name:ident) => {
        const _: () = {
            use $crate::curve::{Call, Calls, calls, words};
            use zk_syscalls::precompile::{Curve, CurveOp, FieldOp};

            const MODULUS: &[u32] = Curve::$name.parameters().modulus;

            // SAFETY: the size and the calls come from the same entry of the table.
            unsafe impl Calls for $name {
                type Words = [u32; MODULUS.len()];

                const MODULUS: Self::Words = *MODULUS.first_chunk().unwrap();
                const ZERO: Self::Words = words::hex("0");
                const ONE: Self::Words = words::hex("1");
                const MINUS_ONE: Self::Words = words::before_odd(Self::MODULUS);

                const FP_ADD: Call<3> = calls!($name, CurveOp::Fp(FieldOp::Add));
                const FP_MUL: Call<3> = calls!($name, CurveOp::Fp(FieldOp::Mul));
                const ADD: Call<2> = calls!($name, CurveOp::Add);
                const DOUBLE: Call<1> = calls!($name, CurveOp::Double);
            }
        };
    };
    ($name:ident with tower) => {
        calls!($name);
        const _: () = {
            use $crate::curve::{Call, TowerCalls, calls};
            use zk_syscalls::precompile::{CurveOp, FieldOp};

            // SAFETY: the calls come from the same entry of the table as those of `Calls`.
            unsafe impl TowerCalls for $name {
                const FP2_ADD: Call<3> = calls!($name, CurveOp::Fp2(FieldOp::Add));
                const FP2_MUL: Call<3> = calls!($name, CurveOp::Fp2(FieldOp::Mul));
                const FP12_MUL: Call<3> = calls!($name, CurveOp::Fp12Mul);
                const TWIST_ADD: Call<3> = calls!($name, CurveOp::TwistAdd);
                const TWIST_DOUBLE: Call<2> = calls!($name, CurveOp::TwistDouble);
            }
        };
    };
    ($name:ident, $op:expr) => {{
        use zk_syscalls::precompile::{Curve, Precompile, call};
        call::<{ Precompile::Curve(Curve::$name, $op).number() }, _>
    }};
}
pub(crate) use calls;

/// An operand that a call only reads.
#[inline(always)]
pub(crate) fn read<T>(operand: &T) -> *mut u32 {
    core::ptr::from_ref(operand).cast_mut().cast()
}

/// An operand that a call writes.
#[inline(always)]
pub(crate) fn written<T>(operand: &mut T) -> *mut u32 {
    core::ptr::from_mut(operand).cast()
}
