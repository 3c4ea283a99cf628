//! Sixteen elements of the extension field, coordinate by coordinate.

use std::array::from_fn;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub};

use bytemuck::Zeroable;
use p3_field::BasedVectorSpace;
use zk_circuit::{Ext, F};
use zk_verifier::protocol::multilinear::LANES;

use super::vector::Vector;

/// The fourth power of the extension's generator.
const W: F = F::new(11);

/// The coordinates of `value`.
#[inline(always)]
pub fn coordinates(value: Ext) -> [F; 4] {
    let slice: &[F] = value.as_basis_coefficients_slice();
    [slice[0], slice[1], slice[2], slice[3]]
}

/// One element of the extension field for each of sixteen rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExtVector(pub [Vector; 4]);

// SAFETY: it is an array of a type that is `Zeroable`.
unsafe impl Zeroable for ExtVector {}

impl ExtVector {
    /// Zero in every lane.
    pub const ZERO: Self = Self([Vector::ZERO; 4]);

    /// `value` in every lane.
    #[inline(always)]
    pub fn splat(value: Ext) -> Self {
        let value = coordinates(value);
        Self::from_coordinates(|k| Vector::splat(value[k]))
    }

    /// `lane(i)` in lane `i`.
    pub fn from_fn(lane: impl FnMut(usize) -> Ext) -> Self {
        let lanes: [Ext; LANES] = from_fn(lane);
        Self::from_coordinates(|k| Vector::from_fn(|i| coordinates(lanes[i])[k]))
    }

    /// `values`, then zeros.
    pub fn from_slice(values: &[Ext]) -> Self {
        Self::from_fn(|lane| values.get(lane).copied().unwrap_or_default())
    }

    /// `coordinate(k)` as coordinate `k`.
    #[inline(always)]
    pub fn from_coordinates(coordinate: impl Fn(usize) -> Vector) -> Self {
        Self([coordinate(0), coordinate(1), coordinate(2), coordinate(3)])
    }

    /// The element in one lane.
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Ext {
        Ext::new(from_fn(|k| self.0[k].lanes()[lane]))
    }

    /// Its elements.
    pub fn lanes(&self) -> [Ext; LANES] {
        from_fn(|lane| self.lane(lane))
    }

    /// The sum of its elements.
    pub fn total(&self) -> Ext {
        Ext::new(from_fn(|k| self.0[k].lanes().iter().copied().sum()))
    }

    /// The even lanes of `self` and then of `next`, and the same of their odd lanes.
    #[inline(always)]
    pub fn deinterleave(&self, next: &Self) -> [Self; 2] {
        let pairs: [[Vector; 2]; 4] = from_fn(|k| self.0[k].deinterleave(&next.0[k]));
        [Self::from_coordinates(|k| pairs[k][0]), Self::from_coordinates(|k| pairs[k][1])]
    }
}

impl Add for ExtVector {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::from_coordinates(|k| self.0[k] + other.0[k])
    }
}

impl Sub for ExtVector {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::from_coordinates(|k| self.0[k] - other.0[k])
    }
}

impl Mul for ExtVector {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let [b0, b1, b2, b3] = other.0;
        let (w1, w2, w3) = (b1 * W, b2 * W, b3 * W);
        Self([
            Vector::dot(self.0, [b0, w3, w2, w1]),
            Vector::dot(self.0, [b1, b0, w3, w2]),
            Vector::dot(self.0, [b2, b1, b0, w3]),
            Vector::dot(self.0, [b3, b2, b1, b0]),
        ])
    }
}

impl AddAssign for ExtVector {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for ExtVector {
    #[inline(always)]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Self::add)
    }
}

/// A scalar prepared for multiplying many vectors: its matrix over the base field.
#[derive(Clone, Copy, Debug)]
pub struct Multiplier([[F; 4]; 4]);

impl Multiplier {
    /// Prepares `scalar`.
    #[inline(always)]
    pub fn new(scalar: Ext) -> Self {
        let [b0, b1, b2, b3] = coordinates(scalar);
        let (w1, w2, w3) = (b1 * W, b2 * W, b3 * W);
        Self([[b0, w3, w2, w1], [b1, b0, w3, w2], [b2, b1, b0, w3], [b3, b2, b1, b0]])
    }

    /// The scalar times `vector`.
    #[inline(always)]
    pub fn times(&self, vector: ExtVector) -> ExtVector {
        let row = |k: usize| &self.0[k];
        ExtVector([
            Vector::dot_scalars(vector.0, row(0)),
            Vector::dot_scalars(vector.0, row(1)),
            Vector::dot_scalars(vector.0, row(2)),
            Vector::dot_scalars(vector.0, row(3)),
        ])
    }

    /// The line through `at_zero` and `at_one`, at the scalar.
    #[inline(always)]
    pub fn line(&self, at_zero: ExtVector, at_one: ExtVector) -> ExtVector {
        at_zero + self.times(at_one - at_zero)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::random;

    #[test]
    fn arithmetic_agrees_with_the_library_lane_by_lane() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let (a, b) = (random::ext_vector(&mut rng), random::ext_vector(&mut rng));
            let scalar = random::ext(&mut rng);
            assert_eq!(a * b - a, ExtVector::from_fn(|i| a.lane(i) * b.lane(i) - a.lane(i)));
            let line = ExtVector::from_fn(|i| a.lane(i) + scalar * (b.lane(i) - a.lane(i)));
            assert_eq!(Multiplier::new(scalar).line(a, b), line);
            assert_eq!(a.total(), a.lanes().into_iter().sum());
        }
    }
}
