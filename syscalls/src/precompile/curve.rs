//! The curves that have precompiles. Their chips and their software follow from these parameters.

/// A curve `y^2 = x^3 + a x + b` over a prime field. No formula here depends on `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CurveParameters {
    /// The start of its precompiles' names.
    pub name: &'static str,
    /// The prime, in little-endian words.
    pub modulus: &'static [u32],
    /// The coefficient of `x`.
    pub a: i32,
    /// For a curve with a pairing, the `n` in `Fp2 = Fp[u] / (u^2 + 1)` and
    /// `Fp12 = Fp2[w] / (w^6 - n - u)`.
    pub tower: Option<u32>,
}

/// Names a curve. Its place here is part of its precompiles' numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curve {
    /// The curve of Bitcoin's and Ethereum's signatures.
    Secp256k1,
    /// NIST's P-256.
    P256,
    /// BN254, also called alt_bn128.
    Bn254,
    /// BLS12-381.
    Bls12_381,
}

impl Curve {
    /// Every curve.
    pub const ALL: [Self; 4] = [Self::Secp256k1, Self::P256, Self::Bn254, Self::Bls12_381];

    /// What defines it.
    #[rustfmt::skip]
    pub const fn parameters(self) -> &'static CurveParameters {
        match self {
            Self::Secp256k1 => &CurveParameters {
                name: "secp256k1",
                modulus: &[0xffff_fc2f, 0xffff_fffe, !0, !0, !0, !0, !0, !0],
                a: 0,
                tower: None,
            },
            Self::P256 => &CurveParameters {
                name: "p256",
                modulus: &[!0, !0, !0, 0, 0, 0, 1, !0],
                a: -3,
                tower: None,
            },
            Self::Bn254 => &CurveParameters {
                name: "bn254",
                modulus: &[
                    0xd87c_fd47, 0x3c20_8c16, 0x6871_ca8d, 0x9781_6a91,
                    0x8181_585d, 0xb850_45b6, 0xe131_a029, 0x3064_4e72,
                ],
                a: 0,
                tower: Some(9),
            },
            Self::Bls12_381 => &CurveParameters {
                name: "bls12_381",
                modulus: &[
                    0xffff_aaab, 0xb9fe_ffff, 0xb153_ffff, 0x1eab_fffe, 0xf6b0_f624, 0x6730_d2a0,
                    0xf385_12bf, 0x6477_4b84, 0x434b_acd7, 0x4b1b_a7b6, 0x397f_e69a, 0x1a01_11ea,
                ],
                a: 0,
                tower: Some(1),
            },
        }
    }

    /// Whether it has the precompile: those over an extension need a tower.
    pub const fn has(self, op: CurveOp) -> bool {
        op.degree() == 1 || self.parameters().tower.is_some()
    }
}

/// `(result, a, b)`: an operation of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldOp {
    /// `a + b`.
    Add,
    /// `a - b`.
    Sub,
    /// `a * b`.
    Mul,
}

/// A precompile of a curve.
///
/// A point is x, then y. It need not be on the curve: the chord and tangent formulas apply as they
/// are. An element of Fp2 is its real part, then its imaginary one; an element of Fp12 is its six
/// coefficients in Fp2, from that of `w^0` to that of `w^5`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CurveOp {
    /// `(point, other)`: their sum. Undefined if their x are equal in the field.
    Add,
    /// `(point)`: twice it. Undefined if its y is zero in the field.
    Double,
    /// In the prime field.
    Fp(FieldOp),
    /// In Fp2.
    Fp2(FieldOp),
    /// `(result, a, b)`: the product in Fp12.
    Fp12Mul,
    /// `(point, other, slope)`: as [`Self::Add`] over Fp2, and writes the chord's slope.
    TwistAdd,
    /// `(point, slope)`: as [`Self::Double`] over Fp2, and writes the tangent's slope.
    TwistDouble,
}

impl CurveOp {
    /// Every operation, in the order of their numbers.
    pub const ALL: [Self; 11] = [
        Self::Add,
        Self::Double,
        Self::Fp(FieldOp::Add),
        Self::Fp(FieldOp::Sub),
        Self::Fp(FieldOp::Mul),
        Self::Fp2(FieldOp::Add),
        Self::Fp2(FieldOp::Sub),
        Self::Fp2(FieldOp::Mul),
        Self::Fp12Mul,
        Self::TwistAdd,
        Self::TwistDouble,
    ];

    /// The degree over the prime field of the field that it computes in.
    pub const fn degree(self) -> usize {
        match self {
            Self::Add | Self::Double | Self::Fp(_) => 1,
            Self::Fp2(_) | Self::TwistAdd | Self::TwistDouble => 2,
            Self::Fp12Mul => 12,
        }
    }

    pub(super) const fn index(self) -> usize {
        match self {
            Self::Add => 0,
            Self::Double => 1,
            Self::Fp(op) => 2 + op as usize,
            Self::Fp2(op) => 5 + op as usize,
            Self::Fp12Mul => 8,
            Self::TwistAdd => 9,
            Self::TwistDouble => 10,
        }
    }

    pub(super) const fn name(self) -> &'static str {
        [
            "add",
            "double",
            "fp_add",
            "fp_sub",
            "fp_mul",
            "fp2_add",
            "fp2_sub",
            "fp2_mul",
            "fp12_mul",
            "twist_add",
            "twist_double",
        ][self.index()]
    }
}
