//! Why an input is invalid.

/// Why an input is invalid. Where several reasons hold, any of them may be given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A coordinate or another element of a field is not below the modulus.
    #[error("an element of a field is not below its modulus")]
    NotInField,
    /// A point does not satisfy its curve's equation.
    #[error("a point is not on its curve")]
    NotOnCurve,
    /// A point is on its curve, but outside the subgroup of prime order.
    #[error("a point is outside the subgroup of prime order")]
    NotInSubgroup,
    /// The three flag bits of a compressed point contradict each other or its x.
    #[error("a compressed point has invalid flags")]
    InvalidFlags,
    /// A signature is out of range, or is not one of this hash by this key.
    #[error("the signature is invalid")]
    InvalidSignature,
    /// A KZG proof does not open the commitment to this value.
    #[error("the KZG proof does not open the commitment to this value")]
    InvalidProof,
    /// A number for [`modexp`](crate::modexp()) has more than 1024 bytes.
    #[error("a number is longer than the limit of 1024 bytes")]
    TooLong,
}
