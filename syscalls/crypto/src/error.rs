//! Why an input is invalid.

use core::fmt;

/// Why an input is invalid. Where several reasons hold, any of them may be given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A coordinate or another element of a field is not below the modulus.
    NotInField,
    /// A point does not satisfy its curve's equation.
    NotOnCurve,
    /// A point is on its curve, but outside the subgroup of prime order.
    NotInSubgroup,
    /// The three flag bits of a compressed point contradict each other or its x.
    InvalidFlags,
    /// A signature is out of range, or is not one of this hash by this key.
    InvalidSignature,
    /// A KZG proof does not open the commitment to this value.
    InvalidProof,
    /// A number for [`modexp`](crate::modexp()) has more than 1024 bytes.
    TooLong,
}

// By hand, so that a guest does not wait for a procedural macro to build.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotInField => "an element of a field is not below its modulus",
            Self::NotOnCurve => "a point is not on its curve",
            Self::NotInSubgroup => "a point is outside the subgroup of prime order",
            Self::InvalidFlags => "a compressed point has invalid flags",
            Self::InvalidSignature => "the signature is invalid",
            Self::InvalidProof => "the KZG proof does not open the commitment to this value",
            Self::TooLong => "a number is longer than the limit of 1024 bytes",
        })
    }
}

impl core::error::Error for Error {}
