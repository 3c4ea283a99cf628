//! Arithmetic modulo a number of several limbs, with quotients that the prover advises.

use alloc::vec::Vec;

use zk_syscalls::advice;

use super::Residues;
use super::limbs::{Limb, ONE, add_row, are_equal, is_below, mul_add};
use crate::advice::require;

/// A modulus of `n` limbs, the highest of which is not zero. Below, `R` is `2^(256 n)`.
pub(super) struct Wide<'a> {
    modulus: &'a [Limb],
    /// `R - modulus`.
    complement: Vec<Limb>,
    quotient: Vec<Limb>,
    product: Vec<Limb>,
}

impl<'a> Wide<'a> {
    pub fn new(modulus: &'a [Limb]) -> Self {
        let mut complement: Vec<_> = modulus.iter().map(|limb| limb.map(|word| !word)).collect();
        for word in complement.as_flattened_mut() {
            *word = word.wrapping_add(1);
            if *word != 0 {
                break;
            }
        }
        Self { modulus, complement, quotient: Vec::new(), product: Vec::new() }
    }

    /// Leaves the remainder of `number` in its low `n` limbs. The quotient must fit in the others.
    pub fn reduce(&mut self, number: &mut [Limb]) {
        self.quotient.resize(number.len() - self.modulus.len(), Limb::default());
        let (dividend, divisor) = (number.as_flattened(), self.modulus.as_flattened());
        advice::quotient(self.quotient.as_flattened_mut(), dividend, divisor);
        require(self.take_quotient(number));
    }

    /// Adds `quotient * (R - modulus)` to `number`, and tells whether the quotient is right.
    ///
    /// The sum is `(number - quotient * modulus) + quotient * R`. So if its high limbs equal the
    /// quotient, its low ones are that difference, and if they are below the modulus, they are the
    /// remainder. A carry out of the top cannot go unseen: with equal high limbs, it would make the
    /// difference larger than `number`.
    fn take_quotient(&self, number: &mut [Limb]) -> bool {
        let n = self.modulus.len();
        let (mut row_carry, mut carry) = (Limb::default(), Limb::default());
        for (i, limb) in self.quotient.iter().enumerate() {
            let (row, above) = number[i..].split_at_mut(n);
            add_row(row, &mut row_carry, limb, &self.complement);
            mul_add(&mut above[0], &mut carry, &row_carry, &ONE);
        }
        let (low, high) = number.split_at(n);
        high.iter().zip(&self.quotient).all(|(a, b)| are_equal(a, b)) && is_below(low, self.modulus)
    }
}

impl Residues for Wide<'_> {
    /// `n` limbs, and as many more of room for a product.
    type Residue = Vec<Limb>;

    fn multiply(&mut self, value: &mut Vec<Limb>, factor: Option<&Vec<Limb>>) {
        let n = self.modulus.len();
        let mut product = core::mem::take(&mut self.product);
        product.resize(2 * n, Limb::default());
        product[..n].fill(Limb::default());
        let factor = &factor.unwrap_or(value)[..n];
        for (i, limb) in value[..n].iter().enumerate() {
            let (row, above) = product[i..].split_at_mut(n);
            add_row(row, &mut above[0], limb, factor);
        }
        self.reduce(&mut product);
        self.product = core::mem::replace(value, product);
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::*;
    use crate::modexp::limbs::from_big_endian;

    fn limbs(number: &BigUint, count: usize) -> Vec<Limb> {
        let mut limbs = from_big_endian(&number.to_bytes_be());
        limbs.resize(count, Limb::default());
        limbs
    }

    /// An even modulus has wrong quotients that leave the right low limbs: only the high ones tell.
    #[test]
    fn only_the_right_quotient_passes() {
        let power = |bits: u32| BigUint::from(1_u8) << bits;
        for modulus in [power(300), power(511), power(512) - 1_u8, power(256) + 297_u32] {
            let number = (&modulus - 5_u8) * (&modulus - 77_u8);
            let (right, modulus) = (&number / &modulus, limbs(&modulus, 2));
            let mut wide = Wide::new(&modulus);
            let mut passes = |quotient: &BigUint| {
                wide.quotient = limbs(quotient, 2);
                wide.take_quotient(&mut limbs(&number, 4))
            };
            assert!(passes(&right));
            for bit in 0..512 {
                assert!(!passes(&(&right + power(bit))));
                assert!(!passes(&(&right + power(512) - power(bit))));
            }
        }
    }
}
