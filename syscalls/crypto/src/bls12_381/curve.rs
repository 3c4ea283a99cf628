//! The curve's constants, its subgroups and its pairing.
//!
//! The tests of membership are from Scott, "A note on group membership tests for G1, G2 and GT on
//! BLS pairing-friendly curves".

use crate::Error;
use crate::curve::{Curve, Field, Fp, Fp2, Point, Product, Twisted, calls, signed_digits};
use crate::pairing::{Fp12, Pair, Pairing};

#[derive(Clone, Copy)]
pub(crate) struct Bls12_381;

/// A point of the curve, which may be outside G1.
pub(crate) type G1 = Point<Fp<Bls12_381>>;
/// A point of the twist, which may be outside G2.
pub(crate) type G2 = Point<Fp2<Bls12_381>>;

/// The signed digits of `-X`, where the modulus and the order are polynomials in `X`.
const MINUS_X: &[i8] = &signed_digits::<63>(0xd201_0000_0001_0000);

/// The cube root of one for which `(BETA x, y)` is `-X^2 (x, y)` on G1.
const BETA: Fp<Bls12_381> = Fp::hex(
    "00000000000000005f19672fdf76ce51ba69c6076a0f77ea\
     ddb3a93be6f89688de17d813620a00022e01fffffffefffe",
);

/// The field of a curve that has G1 or G2 as a subgroup.
pub(crate) trait Subgroup: Field {
    fn contains(point: &Point<Self>) -> bool;

    /// RFC 9380's `clear_cofactor`, which sends any point into the subgroup.
    fn clear_cofactor(point: &Point<Self>) -> Point<Self>;
}

impl<F: Subgroup> Point<F> {
    /// The point, if it is in the subgroup.
    pub(crate) fn in_subgroup(self) -> Result<Self, Error> {
        if F::contains(&self) { Ok(self) } else { Err(Error::NotInSubgroup) }
    }
}

impl Subgroup for Fp<Bls12_381> {
    fn contains(point: &G1) -> bool {
        let image = Point { x: point.x.times(&BETA), ..*point };
        point.times(MINUS_X).times(MINUS_X) == image.negated()
    }

    /// Multiplies by `1 - X`.
    fn clear_cofactor(point: &G1) -> G1 {
        point.times(MINUS_X).plus(point)
    }
}

impl Subgroup for Fp2<Bls12_381> {
    fn contains(point: &G2) -> bool {
        point.times(MINUS_X) == point.psi().negated()
    }

    /// Applies `X^2 - X - 1 + (X - 1) psi + 2 psi^2`.
    fn clear_cofactor(point: &G2) -> G2 {
        let image = point.psi();
        let sum = point.times(MINUS_X).plus(point).plus(&image.negated()).times(MINUS_X);
        image.plus(&image).psi().plus(&sum).plus(&image.plus(point).negated())
    }
}

calls!(Bls12_381 with tower);

impl Curve for Bls12_381 {
    const B: Fp<Self> = Fp::hex("4");
}

impl Twisted for Bls12_381 {
    const TWIST_B: Fp2<Self> = Fp2::hex("4", "4");
    const IMAGINARY_FIRST: bool = false;
    /// The inverses of `w^(2 (p - 1))` and `w^(3 (p - 1))`.
    const PSI: [Fp2<Self>; 2] = [
        Fp2::hex(
            "0",
            "1a0111ea397fe699ec02408663d4de85aa0d857d89759ad4\
             897d29650fb85f9b409427eb4f49fffd8bfd00000000aaad",
        ),
        Fp2::hex(
            "135203e60180a68ee2e9c448d77a2cd91c3dedd930b1cf60\
             ef396489f61eb45e304466cf3e67fa0af1ee7b04121bdea2",
            "06af0e0437ff400b6831e36d6bd17ffe48395dabc2d3435e\
             77f76e17009241c5ee67992f72ec05f4c81084fbede3cc09",
        ),
    ];
}

impl Pairing for Bls12_381 {
    /// The sign inverts every pairing, which does not change whether their product is one.
    const LOOP: &[i8] = MINUS_X;
    /// The twist's `(x, y)` is the curve's `(x / w^2, y / w^3)`. A line is multiplied by `w^3`,
    /// which the final exponent sends to one.
    const LINE: [usize; 3] = [3, 2, 0];
    const FROBENIUS: [Fp2<Self>; 5] = [
        Fp2::hex(
            "1904d3bf02bb0667c231beb4202c0d1f0fd603fd3cbd5f4f\
             7b2443d784bab9c4f67ea53d63e7813d8d0775ed92235fb8",
            "00fc3e2b36c4e03288e9e902231f9fb854a14787b6c7b36f\
             ec0c8ec971f63c5f282d5ac14d6c7ec22cf78a126ddc4af3",
        ),
        Fp2::hex(
            "0",
            "1a0111ea397fe699ec02408663d4de85aa0d857d89759ad4\
             897d29650fb85f9b409427eb4f49fffd8bfd00000000aaac",
        ),
        Fp2::hex(
            "06af0e0437ff400b6831e36d6bd17ffe48395dabc2d3435e\
             77f76e17009241c5ee67992f72ec05f4c81084fbede3cc09",
            "06af0e0437ff400b6831e36d6bd17ffe48395dabc2d3435e\
             77f76e17009241c5ee67992f72ec05f4c81084fbede3cc09",
        ),
        Fp2::hex(
            "1a0111ea397fe699ec02408663d4de85aa0d857d89759ad4\
             897d29650fb85f9b409427eb4f49fffd8bfd00000000aaad",
            "0",
        ),
        Fp2::hex(
            "05b2cfd9013a5fd8df47fa6b48b1e045f39816240c0b8fee\
             8beadf4d8e9c0566c63a3e6e257f87329b18fae980078116",
            "144e4211384586c16bd3ad4afa99cc9170df3560e77982d0\
             db45f3536814f0bd5871c1908bd478cd1ee605167ff82995",
        ),
    ];

    fn close(pair: &mut Pair<Self>, _: &mut Fp12<Self>) -> Result<(), Error> {
        if pair.multiple == pair.q.psi().negated() { Ok(()) } else { Err(Error::NotInSubgroup) }
    }

    /// From Hayashida, Hayasaka and Teruya, "Efficient final exponentiation via cyclotomic
    /// structure": `3 h = (1 - X)^2 (X + p) (X^2 + p^2 - 1) + 3`.
    fn hard_part(f: &Fp12<Self>) -> Fp12<Self> {
        let a = f.power(MINUS_X).times(f);
        let b = a.power(MINUS_X).times(&a);
        let c = b.power(MINUS_X).conjugated().times(&b.frobenius(1));
        let d = c.power(MINUS_X).power(MINUS_X).times(&c.frobenius(2)).times(&c.conjugated());
        f.squared().times(f).times(&d)
    }
}
