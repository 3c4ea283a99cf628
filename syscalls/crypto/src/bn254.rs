//! BN254, also called alt_bn128, as in EIP-196 and EIP-197.
//!
//! A point is x, then y, and all zeros for infinity. A coordinate in G1 is 32 big-endian bytes. One
//! in G2 is two such numbers, the imaginary part first.

use crate::Error;
use crate::curve::{
    Curve, Fp, Fp2, Point, Product, Twisted, calls, signed_digits, sum_of_multiples,
};
use crate::hint::{BuiltIn, announce_pairs};
use crate::pairing::{self, Fp12, Pair, Pairing};

/// The sum of two points of G1.
///
/// # Errors
///
/// [`Error::NotInField`] or [`Error::NotOnCurve`] for an invalid point.
pub fn g1_add(a: &[u8; 64], b: &[u8; 64]) -> Result<[u8; 64], Error> {
    BuiltIn::Bn254Add.announce([a, b]);
    G1::add_encoded(a, b)
}

/// A point of G1 times a big-endian scalar, which need not be below the order.
///
/// # Errors
///
/// [`Error::NotInField`] or [`Error::NotOnCurve`] for an invalid point.
pub fn g1_mul(point: &[u8; 64], scalar: &[u8; 32]) -> Result<[u8; 64], Error> {
    BuiltIn::Bn254Mul.announce([point, scalar]);
    Ok(sum_of_multiples(&[(G1::decode(point)?, *scalar)]).encode())
}

/// Whether the product of the pairings of points of G1 and G2 is one, as that of none is.
///
/// # Errors
///
/// [`Error::NotInField`], [`Error::NotOnCurve`] or [`Error::NotInSubgroup`] for an invalid point,
/// even one that is paired with infinity.
pub fn pairing_check(pairs: &[([u8; 64], [u8; 128])]) -> Result<bool, Error> {
    announce_pairs(BuiltIn::Bn254Pairing, pairs);
    pairing::product_is_one(pairs.iter().map(|(p, q)| Ok((G1::decode(p)?, Point::decode(q)?))))
}

#[derive(Clone, Copy)]
struct Bn254;

/// The whole curve: its order is prime.
type G1 = Point<Fp<Bn254>>;

/// The number that the modulus and the order are polynomials in.
const X: u128 = 4965661367192848881;

calls!(Bn254 with tower);

impl Curve for Bn254 {
    const B: Fp<Self> = Fp::hex("3");
}

impl Twisted for Bn254 {
    /// `3 / (9 + u)`.
    const TWIST_B: Fp2<Self> = Fp2::hex(
        "2b149d40ceb8aaae81be18991be06ac3b5b4c5e559dbefa33267e6dc24a138e5",
        "9713b03af0fed4cd2cafadeed8fdf4a74fa084e52d1852e4a2bd0685c315d2",
    );
    const IMAGINARY_FIRST: bool = true;
    const PSI: [Fp2<Self>; 2] = [Self::FROBENIUS[1], Self::FROBENIUS[2]];
}

impl Pairing for Bn254 {
    const LOOP: &[i8] = &signed_digits::<64>(6 * X + 2);
    /// The twist's `(x, y)` is the curve's `(x w^2, y w^3)`.
    const LINE: [usize; 3] = [0, 1, 3];
    const FROBENIUS: [Fp2<Self>; 5] = [
        Fp2::hex(
            "1284b71c2865a7dfe8b99fdd76e68b605c521e08292f2176d60b35dadcc9e470",
            "246996f3b4fae7e6a6327cfe12150b8e747992778eeec7e5ca5cf05f80f362ac",
        ),
        Fp2::hex(
            "2fb347984f7911f74c0bec3cf559b143b78cc310c2c3330c99e39557176f553d",
            "16c9e55061ebae204ba4cc8bd75a079432ae2a1d0b7c9dce1665d51c640fcba2",
        ),
        Fp2::hex(
            "63cf305489af5dcdc5ec698b6e2f9b9dbaae0eda9c95998dc54014671a0135a",
            "7c03cbcac41049a0704b5a7ec796f2b21807dc98fa25bd282d37f632623b0e3",
        ),
        Fp2::hex(
            "5b54f5e64eea80180f3c0b75a181e84d33365f7be94ec72848a1f55921ea762",
            "2c145edbe7fd8aee9f3a80b03b0b1c923685d2ea1bdec763c13b4711cd2b8126",
        ),
        Fp2::hex(
            "183c1e74f798649e93a3661a4353ff4425c459b55aa1bd32ea2c810eab7692f",
            "12acf2ca76fd0675a27fb246c7729f7db080cb99678e2ac024c6b8ee6e0c2c4b",
        ),
    ];

    /// The map `6 X + 2 + psi - psi^2 + psi^3` sends G2 to infinity. Its degree is prime to the
    /// twist's cofactor, so it sends no other point there.
    fn close(pair: &mut Pair<Self>, product: &mut Fp12<Self>) -> Result<(), Error> {
        let image = pair.q.psi();
        pair.add(&image, product)?;
        let image = image.psi().negated();
        pair.add(&image, product)?;
        if pair.multiple == image.psi() { Ok(()) } else { Err(Error::NotInSubgroup) }
    }

    /// From Fuentes-Castañeda, Knapp and Rodríguez-Henríquez, "Faster hashing to G2": with
    /// `a = 12 X^3 + 6 X^2 + 6 X` and `b = a - 2 X`, the exponent is
    /// `(a + 6 X^2 + 1) + b p + a p^2 + (b - 1) p^3`.
    fn hard_part(f: &Fp12<Self>) -> Fp12<Self> {
        const DIGITS: &[i8] = &signed_digits::<62>(X);
        let f_2x = f.power(DIGITS).squared();
        let f_6x = f_2x.squared().times(&f_2x);
        let f_6xx = f_6x.power(DIGITS);
        let f_a = f_6xx.squared().power(DIGITS).times(&f_6xx).times(&f_6x);
        let f_b = f_a.times(&f_2x.conjugated());
        let mut power = f_b.times(&f.conjugated());
        for coefficient in [&f_a, &f_b, &f_a.times(&f_6xx).times(f)] {
            power = power.frobenius(1).times(coefficient);
        }
        power
    }
}
