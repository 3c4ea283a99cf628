//! Multilinear polynomials. A point lists the variable of an index's lowest bit first.

use alloc::vec;
use alloc::vec::Vec;

use p3_field::PrimeCharacteristicRing;
use zk_circuit::Ext;

/// Bits of a row's index that give its lane.
pub const LANE_BITS: usize = 4;
/// Rows that the prover handles as one vector. The protocol's order of variables follows from
/// this, so it is the same on every CPU.
pub const LANES: usize = 1 << LANE_BITS;

/// The variables of a table of `rows` rows.
pub fn variables(rows: usize) -> usize {
    (rows.next_power_of_two().trailing_zeros() as usize).max(LANE_BITS)
}

/// The line through `at_zero` and `at_one`, at `x`.
pub fn line(at_zero: Ext, at_one: Ext, x: Ext) -> Ext {
    at_zero + (at_one - at_zero) * x
}

/// For each index, the polynomial that is one there and zero at the others, at `point`.
pub fn eq_table(point: &[Ext]) -> Vec<Ext> {
    let mut table = vec![Ext::ONE];
    for &coordinate in point {
        let upper: Vec<Ext> = table.iter().map(|&weight| weight * coordinate).collect();
        table.iter_mut().zip(&upper).for_each(|(weight, upper)| *weight -= *upper);
        table.extend(upper);
    }
    table
}

/// One entry of [`eq_table`].
pub fn eq_at(point: &[Ext], index: usize) -> Ext {
    point.iter().enumerate().map(|(bit, &x)| literal(x, is_set(index, bit))).product()
}

/// The polynomial that is `values` from index `start` on and zero elsewhere, at `point`.
pub fn evaluate_from(start: usize, values: &[Ext], point: &[Ext]) -> Ext {
    let mut values = values.to_vec();
    for (bit, &x) in point.iter().enumerate() {
        if is_set(start, bit) {
            values.insert(0, Ext::ZERO);
        }
        let at = |pair: &[Ext], side| pair.get(side).copied().unwrap_or_default();
        values = values.chunks(2).map(|pair| line(at(pair, 0), at(pair, 1), x)).collect();
    }
    values.first().copied().unwrap_or_default()
}

/// The polynomial with these `values`, then zeros, at `point`.
pub fn evaluate(values: &[Ext], point: &[Ext]) -> Ext {
    evaluate_from(0, values, point)
}

/// The polynomial that is one on the first `count` indices and zero elsewhere, at `point`.
pub fn prefix_selector(count: usize, point: &[Ext]) -> Ext {
    prefix_sum(count, point.iter().map(|&x| [Ext::ONE - x, x]))
}

/// The sum of `eq_at(a, i) * eq_at(b, i)` over the first `count` indices.
pub fn prefix_eq(count: usize, a: &[Ext], b: &[Ext]) -> Ext {
    prefix_sum(count, a.iter().zip(b).map(|(&a, &b)| [(Ext::ONE - a) * (Ext::ONE - b), a * b]))
}

/// The sum over the first `count` indices of the product of each bit's weight for its value.
fn prefix_sum(count: usize, weights: impl ExactSizeIterator<Item = [Ext; 2]>) -> Ext {
    let is_whole = count.checked_shr(weights.len() as u32).is_some_and(|rest| rest > 0);
    // Over the bits so far: the sum of all indices, and of those below the count's low bits.
    let (mut all, mut below) = (Ext::ONE, Ext::ZERO);
    for (bit, [zero, one]) in weights.enumerate() {
        below = if is_set(count, bit) { zero * all + one * below } else { zero * below };
        all *= zero + one;
    }
    if is_whole { all } else { below }
}

fn is_set(index: usize, bit: usize) -> bool {
    index.checked_shr(bit as u32).is_some_and(|rest| rest & 1 == 1)
}

fn literal(x: Ext, set: bool) -> Ext {
    if set { x } else { Ext::ONE - x }
}

/// The sum of `x^i` times value number `i`.
pub fn horner(values: impl DoubleEndedIterator<Item = Ext>, x: Ext) -> Ext {
    values.rfold(Ext::ZERO, |sum, value| sum * x + value)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::transcript::Transcript;

    #[test]
    fn closed_forms_equal_their_sums() {
        let mut random = Transcript::new(b"seed").challenges();
        let (a, b, values) = (random.point(5), random.point(5), random.point(32));
        let (eq_a, eq_b) = (eq_table(&a), eq_table(&b));
        for count in 0..=32 {
            assert_eq!(prefix_selector(count, &a), eq_a[..count].iter().copied().sum());
            assert_eq!(prefix_eq(count, &a, &b), (0..count).map(|i| eq_a[i] * eq_b[i]).sum());
            for start in 0..=32 - count {
                let sum: Ext = (0..count).map(|i| values[i] * eq_at(&a, start + i)).sum();
                assert_eq!(evaluate_from(start, &values[..count], &a), sum);
            }
        }
        assert!((0..32).all(|index| eq_at(&a, index) == eq_a[index]));
    }
}
