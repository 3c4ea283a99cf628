//! Sixteen field elements, in as many registers as this CPU needs for them.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Mul, Sub};

use bytemuck::Zeroable;
use p3_field::{
    Algebra, Field, PackedFieldPow2, PackedValue, PrimeCharacteristicRing, PrimeField32,
};
use zk_circuit::F;
use zk_verifier::protocol::multilinear::LANES;

type Register = <F as Field>::Packing;
const WIDTH: usize = <Register as PackedValue>::WIDTH;
const REGISTERS: usize = LANES / WIDTH;

/// Plonky3 stores `x` as `x * 2^32`.
const MONTGOMERY: F = F::new(((1u64 << 32) % F::ORDER_U32 as u64) as u32);
const MONTGOMERY_INVERSE: F = F::new(943_718_400);

/// The vector instructions that this build proves with.
pub fn simd() -> &'static str {
    match WIDTH {
        16 => "avx512",
        8 => "avx2",
        4 => "neon",
        _ => "none",
    }
}

/// One cell of each of sixteen rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, align(64))]
pub struct Vector([Register; REGISTERS]);

// SAFETY: a vector is sixteen `u32`s, and zero is the stored form of the field's zero.
unsafe impl Zeroable for Vector {}

impl Vector {
    /// Zero in every lane.
    pub const ZERO: Self = Self([Register::ZERO; REGISTERS]);

    /// `value` in every lane.
    #[inline(always)]
    pub fn splat(value: F) -> Self {
        Self([value.into(); REGISTERS])
    }

    /// `lane(i)` in lane `i`.
    #[inline(always)]
    pub fn from_fn(mut lane: impl FnMut(usize) -> F) -> Self {
        let mut vector = Self::ZERO;
        for (index, cell) in vector.lanes_mut().iter_mut().enumerate() {
            *cell = lane(index);
        }
        vector
    }

    /// Its elements.
    #[inline(always)]
    pub fn lanes(&self) -> &[F] {
        Register::unpack_slice(&self.0)
    }

    /// Its elements.
    #[inline(always)]
    pub fn lanes_mut(&mut self) -> &mut [F] {
        // SAFETY: `PackedValue` promises that a register has the layout of `[F; WIDTH]`.
        unsafe { std::slice::from_raw_parts_mut(self.0.as_mut_ptr().cast(), LANES) }
    }

    /// Integers reduced into the field, with one multiplication and no division.
    #[inline(always)]
    pub fn from_words(words: &[u32; LANES]) -> Self {
        let reduce = |word: u32| word.min(word.wrapping_sub(F::ORDER_U32));
        let mut reduced = *words;
        reduced.iter_mut().for_each(|word| *word = reduce(reduce(*word)));
        // SAFETY: `F` is a transparent `u32`, and every value below the order is a stored form.
        let stored = unsafe { std::mem::transmute::<[u32; LANES], Self>(reduced) };
        stored * MONTGOMERY
    }

    /// The least non-negative representatives.
    #[inline(always)]
    pub fn to_words(self) -> [u32; LANES] {
        // SAFETY: `F` is a transparent `u32`, which has no invalid values.
        unsafe { std::mem::transmute::<Self, [u32; LANES]>(self * MONTGOMERY_INVERSE) }
    }

    /// The sum of the products, reduced once.
    #[inline(always)]
    pub fn dot<const N: usize>(a: [Self; N], b: [Self; N]) -> Self {
        Self::from_registers(|i| {
            Register::dot_product::<N>(&from_fn(|k| a[k].0[i]), &from_fn(|k| b[k].0[i]))
        })
    }

    /// The sum of the multiples, reduced once.
    #[inline(always)]
    pub fn dot_scalars<const N: usize>(a: [Self; N], b: &[F; N]) -> Self {
        Self::from_registers(|i| Register::mixed_dot_product::<N>(&from_fn(|k| a[k].0[i]), b))
    }

    /// The even lanes of `self` and then of `next`, and the same of their odd lanes.
    #[inline(always)]
    pub fn deinterleave(&self, next: &Self) -> [Self; 2] {
        let lane = |i: usize| if i < LANES { self.lanes()[i] } else { next.lanes()[i - LANES] };
        [Self::from_fn(|i| lane(2 * i)), Self::from_fn(|i| lane(2 * i + 1))]
    }

    /// Swaps the index of the vector with the index of the lane.
    #[inline(always)]
    pub fn transpose(square: &mut [Self; LANES]) {
        Self::swap_corners::<1>(square);
        Self::swap_corners::<2>(square);
        Self::swap_corners::<4>(square);
        Self::swap_corners::<8>(square);
    }

    /// In each aligned square of side `2 * SIDE`, swaps the two quarters off the diagonal.
    #[inline(always)]
    fn swap_corners<const SIDE: usize>(square: &mut [Self; LANES]) {
        for rows in square.chunks_exact_mut(2 * SIDE) {
            let (upper, lower) = rows.split_at_mut(SIDE);
            for (a, b) in upper.iter_mut().zip(lower) {
                for i in 0..REGISTERS {
                    if SIDE < WIDTH {
                        (a.0[i], b.0[i]) = a.0[i].interleave(b.0[i], SIDE);
                    } else if i & (SIDE / WIDTH) == 0 {
                        std::mem::swap(&mut a.0[i + SIDE / WIDTH], &mut b.0[i]);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn from_registers(register: impl Fn(usize) -> Register) -> Self {
        let mut vector = Self::ZERO;
        for (index, slot) in vector.0.iter_mut().enumerate() {
            *slot = register(index);
        }
        vector
    }
}

macro_rules! lanewise {
    ($trait:ident, $method:ident) => {
        impl $trait for Vector {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_registers(|i| self.0[i].$method(other.0[i]))
            }
        }
    };
}

lanewise!(Add, add);
lanewise!(Sub, sub);
lanewise!(Mul, mul);

impl Mul<F> for Vector {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: F) -> Self {
        Self::from_registers(|i| self.0[i] * factor)
    }
}

impl AddAssign for Vector {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::random;

    #[test]
    fn words_convert_as_scalars_do() {
        let mut rng = fastrand::Rng::with_seed(1);
        let p = F::ORDER_U32;
        let edges = [0, 1, p - 1, p, p + 1, 2 * p - 1, 2 * p, u32::MAX];
        for _ in 0..100 {
            let words = from_fn(|lane| edges.get(lane).copied().unwrap_or_else(|| rng.u32(..)));
            let vector = Vector::from_words(&words);
            assert_eq!(vector.lanes(), words.map(F::new));
            assert_eq!(vector.to_words(), words.map(|word| word % p));
        }
    }

    #[test]
    fn shuffles_move_each_lane_to_its_place() {
        let mut rng = fastrand::Rng::with_seed(2);
        let square: [Vector; LANES] = from_fn(|_| random::vector(&mut rng));
        let mut transposed = square;
        Vector::transpose(&mut transposed);
        assert_eq!(transposed, from_fn(|i| Vector::from_fn(|lane| square[lane].lanes()[i])));

        let both = [square[0].lanes(), square[1].lanes()].concat();
        let expected = [0, 1].map(|parity| Vector::from_fn(|lane| both[2 * lane + parity]));
        assert_eq!(square[0].deinterleave(&square[1]), expected);
    }
}
