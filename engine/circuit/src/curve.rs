//! The group in which memory is hashed between shards: `y^2 = x^3 + 2x + 26z^5` over the
//! [`Septic`] field. Its order is a prime of 217 bits.

use core::ops::Neg;

use p3_field::PrimeCharacteristicRing;

use crate::F;
use crate::septic::Septic;

/// The curve's coefficient of `x`.
pub const A: F = F::TWO;
/// The curve's constant.
pub const B: Septic = Septic::monomial(26, 5);

/// A point other than the neutral one, which `None` stands for where it can occur.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Point<T = F> {
    /// Its first coordinate.
    pub x: Septic<T>,
    /// Its second coordinate.
    pub y: Septic<T>,
}

/// What the square of `y` is at `x`.
pub fn y_squared(x: Septic) -> Septic {
    x * x * x + x.scale(A) + B
}

impl Point {
    /// The sum with `other`, given the slope of the line through both.
    pub fn add_with_slope(self, other: Self, slope: Septic) -> Self {
        let x = slope * slope - self.x - other.x;
        Self { x, y: slope * (self.x - x) - self.y }
    }

    /// The sum with any point.
    pub fn plus(self, other: Option<Self>) -> Option<Self> {
        let Some(other) = other else { return Some(self) };
        let (rise, run) = if self.x != other.x {
            (other.y - self.y, other.x - self.x)
        } else if self.y == -other.y {
            return None;
        } else {
            let constant = Septic::monomial(1, 0).scale(A);
            ((self.x * self.x).scale(F::new(3)) + constant, self.y + self.y)
        };
        Some(self.add_with_slope(other, rise * run.inverse()))
    }
}

impl Neg for Point {
    type Output = Self;
    fn neg(self) -> Self {
        Self { x: self.x, y: -self.y }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(x: [u32; 7], y: [u32; 7]) -> Point {
        Point { x: Septic(x.map(F::new)), y: Septic(y.map(F::new)) }
    }

    #[test]
    fn sums_are_those_of_pari() {
        // From PARI/GP: `ellordinate` for the first, and `ellmul` by 1000 for the second.
        let one = point(
            [2, 1, 0, 0, 0, 0, 0],
            [1704844415, 1236209598, 739961940, 1431153131, 1694571906, 839952116, 371695276],
        );
        let thousand = point(
            [32078277, 1858490252, 1442856841, 925138283, 898841063, 1854804507, 93459316],
            [1917431699, 862318641, 699616343, 957063187, 1765577462, 904603364, 969344161],
        );
        assert_eq!(y_squared(one.x), one.y * one.y);
        assert_eq!((0..1000).fold(None, |sum, _| one.plus(sum)), Some(thousand));
        assert_eq!(thousand.plus(Some(-thousand)), None);
    }
}
