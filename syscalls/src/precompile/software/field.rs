//! The fields of the curves, from their parameters alone.

use core::array::from_fn;
use core::ops::{Add, Mul, Sub};

use crypto_bigint::modular::{FixedMontyForm, FixedMontyParams};
use crypto_bigint::{Limb, Uint};

use super::integer::{limbs, load, store};
use crate::precompile::{Curve, FieldOp};

/// A curve's prime, prepared for Montgomery multiplication.
#[derive(Clone, Copy)]
pub(super) enum Prime {
    Narrow(FixedMontyParams<{ limbs(8) }>),
    Wide(FixedMontyParams<{ limbs(12) }>),
}

impl Prime {
    pub fn of(curve: Curve) -> &'static Self {
        static PRIMES: [Prime; Curve::ALL.len()] = {
            let (mut primes, mut i) = ([Prime::new(Curve::ALL[0]); Curve::ALL.len()], 1);
            while i < primes.len() {
                primes[i] = Prime::new(Curve::ALL[i]);
                i += 1;
            }
            primes
        };
        &PRIMES[curve as usize]
    }

    const fn new(curve: Curve) -> Self {
        const fn prepare<const LIMBS: usize>(words: &[u32]) -> FixedMontyParams<LIMBS> {
            FixedMontyParams::new_vartime(load(words).to_odd().expect_copied("an odd prime"))
        }
        let modulus = curve.parameters().modulus;
        match modulus.len() {
            8 => Self::Narrow(prepare(modulus)),
            12 => Self::Wide(prepare(modulus)),
            _ => panic!("a modulus has 8 or 12 words"),
        }
    }
}

/// An element of a field over a prime of `LIMBS` limbs.
pub(super) trait Element<const LIMBS: usize>:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    const WORDS: usize;

    /// The element that `words` start with, reduced.
    fn load(words: &[u32], prime: &'static FixedMontyParams<LIMBS>) -> Self;
    /// Writes the element to the start of `words`.
    fn store(self, words: &mut [u32]);
    /// As `load`, divided by Montgomery's `R`, which takes no multiplication. A result that is
    /// linear in such elements is right once `store_scaled` multiplies it by `R` again.
    fn load_scaled(words: &[u32], prime: &'static FixedMontyParams<LIMBS>) -> Self;
    fn store_scaled(self, words: &mut [u32]);
    fn small(value: i32, prime: &'static FixedMontyParams<LIMBS>) -> Self;
    fn invert(self) -> Option<Self>;
}

/// An element of a prime field. Unlike a [`FixedMontyForm`], it is cheap to move.
#[derive(Clone, Copy)]
pub(super) struct Fp<const LIMBS: usize> {
    montgomery: Uint<LIMBS>,
    prime: &'static FixedMontyParams<LIMBS>,
}

impl<const LIMBS: usize> Fp<LIMBS> {
    #[inline(always)]
    pub fn form(self) -> FixedMontyForm<LIMBS> {
        FixedMontyForm::from_montgomery(self.montgomery, self.prime)
    }

    #[inline(always)]
    fn with(self, montgomery: Uint<LIMBS>) -> Self {
        Self { montgomery, ..self }
    }
}

impl<const LIMBS: usize> Add for Fp<LIMBS> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.with(self.montgomery.add_mod(&other.montgomery, self.prime.modulus().as_nz_ref()))
    }
}

impl<const LIMBS: usize> Sub for Fp<LIMBS> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.with(self.montgomery.sub_mod(&other.montgomery, self.prime.modulus().as_nz_ref()))
    }
}

impl<const LIMBS: usize> Mul for Fp<LIMBS> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        self.with((self.form() * other.form()).to_montgomery())
    }
}

impl<const LIMBS: usize> Element<LIMBS> for Fp<LIMBS> {
    const WORDS: usize = LIMBS * Limb::BYTES / 4;

    fn load(words: &[u32], prime: &'static FixedMontyParams<LIMBS>) -> Self {
        let form = FixedMontyForm::new(&load(&words[..Self::WORDS]), prime);
        Self { montgomery: form.to_montgomery(), prime }
    }

    fn store(self, words: &mut [u32]) {
        store(&mut words[..Self::WORDS], &self.form().retrieve());
    }

    fn load_scaled(words: &[u32], prime: &'static FixedMontyParams<LIMBS>) -> Self {
        let mut montgomery = load(&words[..Self::WORDS]);
        if montgomery.cmp_vartime(prime.modulus()).is_ge() {
            montgomery = montgomery.rem_vartime(prime.modulus().as_nz_ref());
        }
        Self { montgomery, prime }
    }

    fn store_scaled(self, words: &mut [u32]) {
        store(&mut words[..Self::WORDS], &self.montgomery);
    }

    fn small(value: i32, prime: &'static FixedMontyParams<LIMBS>) -> Self {
        let size = FixedMontyForm::new(&Uint::from_u32(value.unsigned_abs()), prime);
        Self { montgomery: if value < 0 { -size } else { size }.to_montgomery(), prime }
    }

    fn invert(self) -> Option<Self> {
        Some(self.with(self.form().invert_vartime().into_option()?.to_montgomery()))
    }
}

/// `real + imaginary * u`, where `u^2 = -1`.
#[derive(Clone, Copy)]
pub(super) struct Fp2<const LIMBS: usize> {
    real: Fp<LIMBS>,
    imaginary: Fp<LIMBS>,
}

impl<const LIMBS: usize> Add for Fp2<LIMBS> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { real: self.real + other.real, imaginary: self.imaginary + other.imaginary }
    }
}

impl<const LIMBS: usize> Sub for Fp2<LIMBS> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self { real: self.real - other.real, imaginary: self.imaginary - other.imaginary }
    }
}

impl<const LIMBS: usize> Mul for Fp2<LIMBS> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let (reals, imaginaries) = (self.real * other.real, self.imaginary * other.imaginary);
        let sums = (self.real + self.imaginary) * (other.real + other.imaginary);
        Self { real: reals - imaginaries, imaginary: sums - reals - imaginaries }
    }
}

impl<const LIMBS: usize> Element<LIMBS> for Fp2<LIMBS> {
    const WORDS: usize = 2 * Fp::<LIMBS>::WORDS;

    fn load(words: &[u32], prime: &'static FixedMontyParams<LIMBS>) -> Self {
        Self { real: Fp::load(words, prime), imaginary: Fp::load(&words[Self::WORDS / 2..], prime) }
    }

    fn store(self, words: &mut [u32]) {
        self.real.store(words);
        self.imaginary.store(&mut words[Self::WORDS / 2..]);
    }

    fn load_scaled(words: &[u32], prime: &'static FixedMontyParams<LIMBS>) -> Self {
        let imaginary = Fp::load_scaled(&words[Self::WORDS / 2..], prime);
        Self { real: Fp::load_scaled(words, prime), imaginary }
    }

    fn store_scaled(self, words: &mut [u32]) {
        self.real.store_scaled(words);
        self.imaginary.store_scaled(&mut words[Self::WORDS / 2..]);
    }

    fn small(value: i32, prime: &'static FixedMontyParams<LIMBS>) -> Self {
        let real = Fp::small(value, prime);
        Self { real, imaginary: real.with(Uint::ZERO) }
    }

    fn invert(self) -> Option<Self> {
        let Self { real, imaginary } = self;
        let scale = (real * real + imaginary * imaginary).invert()?;
        Some(Self { real: real * scale, imaginary: scale.with(Uint::ZERO) - imaginary * scale })
    }
}

/// Computes `(result, a, b)` in the field of `E`.
pub(super) fn operate<const LIMBS: usize, E: Element<LIMBS>>(
    op: FieldOp,
    words: &mut [u32],
    prime: &'static FixedMontyParams<LIMBS>,
) {
    let (a, b) = (E::load_scaled(&words[E::WORDS..], prime), &words[2 * E::WORDS..]);
    let result = match op {
        FieldOp::Add => a + E::load_scaled(b, prime),
        FieldOp::Sub => a - E::load_scaled(b, prime),
        FieldOp::Mul => a * E::load(b, prime),
    };
    result.store_scaled(words);
}

/// Computes `(result, a, b)` in `Fp2[w] / (w^6 - tower - u)`.
pub(super) fn fp12_mul<const LIMBS: usize>(
    tower: u32,
    words: &mut [u32],
    prime: &'static FixedMontyParams<LIMBS>,
) {
    let width = Fp2::<LIMBS>::WORDS;
    let a: [_; 6] = from_fn(|i| Fp2::load_scaled(&words[(6 + i) * width..], prime));
    let b: [_; 6] = from_fn(|i| Fp2::load(&words[(12 + i) * width..], prime));
    let diagonal: [_; 6] = from_fn(|i| a[i] * b[i]);
    let mut product = [Fp2::small(0, prime); 12];
    for i in 0..6 {
        product[2 * i] = product[2 * i] + diagonal[i];
        for j in 0..i {
            // One product gives both `a[i] * b[j]` and `a[j] * b[i]`.
            let crossed = (a[i] + a[j]) * (b[i] + b[j]) - diagonal[i] - diagonal[j];
            product[i + j] = product[i + j] + crossed;
        }
    }
    let w6 = Fp2 { real: Fp::small(tower as i32, prime), imaginary: Fp::small(1, prime) };
    for i in 0..6 {
        (product[i] + product[i + 6] * w6).store_scaled(&mut words[i * width..]);
    }
}
