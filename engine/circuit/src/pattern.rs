//! Columns that the verifier evaluates in closed form.

use alloc::vec;
use alloc::vec::Vec;

use p3_field::PrimeCharacteristicRing;

use crate::{Ext, F};

/// A multilinear polynomial in the bits of the row index.
///
/// Ranges and bitwise operations have only a few terms, however tall their table is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    /// The sum of each coefficient times the product of the bits in its mask.
    pub terms: Vec<(u32, F)>,
}

impl Pattern {
    /// The pattern that is `cell(row)` on each of `2^bits` rows.
    pub fn interpolate(bits: u32, cell: impl Fn(u32) -> u32) -> Self {
        let mut values: Vec<F> = (0..1 << bits).map(|row| F::new(cell(row))).collect();
        for_each_edge(&mut values, |with_bit, without_bit| *with_bit -= without_bit);
        Self { terms: (0..).zip(values).filter(|(_, value)| *value != F::ZERO).collect() }
    }

    /// Its cells on `2^bits` rows.
    pub fn expand(&self, bits: u32) -> Vec<F> {
        let mut values = vec![F::ZERO; 1 << bits];
        for &(mask, coefficient) in &self.terms {
            if let Some(value) = values.get_mut(mask as usize) {
                *value += coefficient;
            }
        }
        for_each_edge(&mut values, |with_bit, without_bit| *with_bit += without_bit);
        values
    }

    /// Its value at `point`, which lists the least significant bit first.
    pub fn evaluate(&self, point: &[Ext]) -> Ext {
        let monomial = |mask: u32| {
            let bits = (0..u32::BITS).zip(point).filter(|(bit, _)| mask >> bit & 1 == 1);
            bits.map(|(_, &coordinate)| coordinate).product::<Ext>()
        };
        self.terms.iter().map(|&(mask, coefficient)| monomial(mask) * coefficient).sum()
    }
}

/// Visits the pairs of indices that differ in one bit, bit by bit.
fn for_each_edge(values: &mut [F], visit: impl Fn(&mut F, F)) {
    let mut half = 1;
    while half < values.len() {
        for chunk in values.chunks_exact_mut(2 * half) {
            let (low, high) = chunk.split_at_mut(half);
            high.iter_mut().zip(low).for_each(|(high, low)| visit(high, *low));
        }
        half *= 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bitwise_table_has_one_term_per_bit_and_the_right_cells() {
        let and = |row: u32| row & 15 & (row >> 4);
        let pattern = Pattern::interpolate(8, and);
        assert_eq!(pattern.terms.len(), 4);
        for (row, cell) in (0..).zip(pattern.expand(8)) {
            let point: Vec<Ext> = (0..8).map(|bit| Ext::from_u32(row >> bit & 1)).collect();
            assert_eq!(cell, F::new(and(row)));
            assert_eq!(pattern.evaluate(&point), cell.into());
        }
    }
}
