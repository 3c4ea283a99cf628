//! Powers modulo any number.

mod limbs;
mod wide;

use alloc::vec;
use alloc::vec::Vec;

use limbs::{Limb, from_big_endian, to_big_endian};
use wide::Wide;
use zk_syscalls::precompile::{Precompile, call};

use crate::Error;
use crate::hint::{BuiltIn, word};

/// The limit of EIP-7823.
const MAX_BYTES: usize = 1024;

/// `base` to the power `exponent`, modulo `modulus`, as EIP-198 defines it.
///
/// Numbers are big-endian, and the result is as long as `modulus`. A modulus of zero gives zero,
/// and zero to the power zero is one.
///
/// # Errors
///
/// [`Error::TooLong`] if a number has more than 1024 bytes, the limit of EIP-7823.
pub fn modexp(base: &[u8], exponent: &[u8], modulus: &[u8]) -> Result<Vec<u8>, Error> {
    let lengths = [word(base.len()), word(exponent.len()), word(modulus.len())];
    BuiltIn::Modexp.announce([&lengths[0], base, &lengths[1], exponent, &lengths[2], modulus]);
    if base.len().max(exponent.len()).max(modulus.len()) > MAX_BYTES {
        return Err(Error::TooLong);
    }
    let mut result = vec![0; modulus.len()];
    let modulus = from_big_endian(significant(modulus));
    if modulus.is_empty() {
        return Ok(result);
    }
    let (base, exponent): (&[u8], &[u8]) = match significant(exponent) {
        [] => (&[1], &[1]),
        exponent => (significant(base), exponent),
    };

    let mut base = from_big_endian(base);
    base.resize(base.len().max(modulus.len()), Limb::default());
    if base.len() > modulus.len() || !limbs::is_below(&base, &modulus) {
        base.push(Limb::default());
        Wide::new(&modulus).reduce(&mut base);
    }
    if let [modulus] = modulus[..] {
        to_big_endian(&[power(Narrow(modulus), base[0], exponent)], &mut result);
    } else {
        base.resize(2 * modulus.len(), Limb::default());
        to_big_endian(&power(Wide::new(&modulus), base, exponent)[..modulus.len()], &mut result);
    }
    Ok(result)
}

fn significant(number: &[u8]) -> &[u8] {
    &number[number.iter().take_while(|&&byte| byte == 0).count()..]
}

/// Multiplication modulo one number.
trait Residues {
    type Residue: Clone;

    /// Multiplies `value` by `factor`, or by itself.
    fn multiply(&mut self, value: &mut Self::Residue, factor: Option<&Self::Residue>);
}

/// A modulus of one limb, which is not zero.
struct Narrow(Limb);

impl Residues for Narrow {
    type Residue = Limb;

    #[inline(always)]
    fn multiply(&mut self, value: &mut Limb, factor: Option<&Limb>) {
        let value = value.as_mut_ptr();
        let factor = factor.map_or(value, |factor| factor.as_ptr().cast_mut());
        let operands = [value, value, factor, self.0.as_mut_ptr()];
        // SAFETY: each operand is a limb. Only `value` is written.
        unsafe { call::<{ Precompile::MulMod.number() }, 4>(operands) }
    }
}

/// `base` to the power `exponent`, whose first byte is not zero.
fn power<R: Residues>(residues: R, base: R::Residue, exponent: &[u8]) -> R::Residue {
    // Beyond this, the products saved outnumber the fourteen that make the table.
    match exponent.len() {
        ..=6 => power_by_digits::<R, 1>(residues, base, exponent),
        _ => power_by_digits::<R, 4>(residues, base, exponent),
    }
}

/// Takes the exponent in digits of `BITS` bits, which divides eight.
fn power_by_digits<R: Residues, const BITS: usize>(
    mut residues: R,
    base: R::Residue,
    exponent: &[u8],
) -> R::Residue {
    // The base to the power of each digit but zero.
    let mut table = Vec::with_capacity((1 << BITS) - 1);
    table.push(base);
    for digit in 2..1 << BITS {
        table.push(table[digit - 2].clone());
        let (base, rest) = table.split_at_mut(1);
        residues.multiply(&mut rest[digit - 2], Some(&base[0]));
    }

    let digit_at = |bit: usize| usize::from(exponent[bit / 8] << (bit % 8)) >> (8 - BITS);
    let mut bit = exponent[0].leading_zeros() as usize / BITS * BITS;
    let mut value = table[digit_at(bit) - 1].clone();
    bit += BITS;
    while bit / 8 < exponent.len() {
        for _ in 0..BITS {
            residues.multiply(&mut value, None);
        }
        if let Some(factor) = table.get(digit_at(bit).wrapping_sub(1)) {
            residues.multiply(&mut value, Some(factor));
        }
        bit += BITS;
    }
    value
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use num_bigint::BigUint;

    use super::*;

    fn number(rng: &mut Rng, length: usize) -> Vec<u8> {
        let kind = rng.u8(..6);
        let byte = |i| match kind {
            0 => 0xff,
            1 => u8::from(i == 0),
            2 => [0, 0, 0, 0xff][rng.usize(..4)],
            3 if i + 1 < length => 0,
            3 => rng.u8(..3),
            _ => rng.u8(..),
        };
        (0..length).map(byte).collect()
    }

    #[test]
    fn agrees_with_num_bigint() {
        let mut rng = Rng::with_seed(1);
        for _ in 0..1500 {
            let mut length = || [0, 1, 31, 32, 33, 64, 65, rng.usize(..200), 1024][rng.usize(..9)];
            let (base, modulus) = (length(), length());
            let exponent = if modulus > 100 { rng.usize(..2) } else { rng.usize(..10) };
            let [base, exponent, modulus] = [base, exponent, modulus].map(|n| number(&mut rng, n));
            let [b, e, m] = [&base, &exponent, &modulus].map(|it| BigUint::from_bytes_be(it));
            let expected = if m == BigUint::ZERO { m.clone() } else { b.modpow(&e, &m) };
            let result = modexp(&base, &exponent, &modulus).unwrap();
            assert_eq!(result.len(), modulus.len());
            assert_eq!(BigUint::from_bytes_be(&result), expected, "{b} ^ {e} mod {m}");
        }
    }

    #[test]
    fn each_number_has_a_limit() {
        let long = &[0; MAX_BYTES + 1][..];
        for [base, exponent, modulus] in [[long, &[], &[]], [&[], long, &[]], [&[], &[], long]] {
            assert_eq!(modexp(base, exponent, modulus), Err(Error::TooLong));
        }
        assert_eq!(modexp(&[2], &long[1..], &[7]), Ok(vec![1]));
    }
}
