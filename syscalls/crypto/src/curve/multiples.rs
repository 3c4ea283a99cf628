//! Multiples of points.

use alloc::vec::Vec;

use super::{Field, Point};

/// The terms that share their doublings. More would save little, and take more memory.
const BATCH: usize = 16;
/// The multiples of a point that a hexadecimal digit selects from: 1 to 15.
const MULTIPLES: usize = 15;

/// The sum of each point times its big-endian scalar, by Straus's method.
///
/// The windows are plain hexadecimal digits: recoding them would take more instructions than the
/// additions that it saves are worth.
pub(crate) fn sum_of_multiples<F: Field>(terms: &[(Point<F>, [u8; 32])]) -> Point<F> {
    let mut total = Point::INFINITY;
    let mut multiples = Vec::with_capacity(terms.len().min(BATCH) * MULTIPLES);
    for batch in terms.chunks(BATCH) {
        multiples.clear();
        for (point, _) in batch {
            multiples.push(*point);
            for _ in 1..MULTIPLES {
                let last = multiples.len() - 1;
                multiples.extend_from_within(last..);
                multiples[last + 1].add(point);
            }
        }
        let tables = multiples.as_chunks::<MULTIPLES>().0;
        let mut sum = Point::INFINITY;
        for place in 0..32 {
            add_digits::<F, 4>(&mut sum, batch, tables, place);
            add_digits::<F, 0>(&mut sum, batch, tables, place);
        }
        total.add(&sum);
    }
    total
}

/// Multiplies `sum` by 16, and adds the multiples that one half of a byte of each scalar selects.
#[inline(always)]
fn add_digits<F: Field, const SHIFT: u8>(
    sum: &mut Point<F>,
    terms: &[(Point<F>, [u8; 32])],
    tables: &[[Point<F>; MULTIPLES]],
    place: usize,
) {
    sum.double::<4>();
    for ((_, scalar), table) in terms.iter().zip(tables) {
        if let Some(index) = usize::from(scalar[place] >> SHIFT & 15).checked_sub(1) {
            sum.add(&table[index]);
        }
    }
}

/// The `N` digits that follow the leading one of `number`, in a sparse form with digits -1 to 1.
pub(crate) const fn signed_digits<const N: usize>(mut number: u128) -> [i8; N] {
    let mut digits = [0; N];
    let mut place = N;
    while place > 0 {
        place -= 1;
        digits[place] = if number % 4 == 3 && number != 3 { -1 } else { (number % 2) as i8 };
        number = number.wrapping_sub(digits[place] as u128) / 2;
    }
    assert!(number == 1);
    digits
}

impl<F: Field> Point<F> {
    /// Its multiple by the constant that has these [`signed_digits`].
    pub(crate) fn times(&self, digits: &[i8]) -> Self {
        let (mut multiple, negative) = (*self, self.negated());
        for &digit in digits {
            multiple.double::<1>();
            if digit != 0 {
                multiple.add(if digit > 0 { self } else { &negative });
            }
        }
        multiple
    }
}
