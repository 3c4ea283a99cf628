//! Why a value could not be encoded or decoded.

use std::fmt;

/// Why a value could not be encoded or decoded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The bytes end before the value does.
    TooShort {
        /// Where the missing part starts.
        offset: usize,
        /// The length of that part.
        needed: usize,
    },
    /// The padding after the value is not zero.
    Padding,
    /// The type uses a feature of serde that this encoding lacks.
    Unsupported(&'static str),
    /// The value is not one of its type, or does not fit its encoding.
    Invalid(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooShort { offset, needed } => {
                let plural = if *needed == 1 { "" } else { "s" };
                write!(f, "too little input for the {needed} byte{plural} at offset {offset}")
            }
            Self::Padding => f.write_str(
                "the padding after it is not zero, so the input holds another type or a value \
                 that is out of range",
            ),
            Self::Unsupported(feature) => write!(f, "the encoding does not support {feature}"),
            Self::Invalid(reason) => f.write_str(reason),
        }
    }
}

impl std::error::Error for Error {}

impl serde::ser::Error for Error {
    #[cold]
    fn custom<T: fmt::Display>(reason: T) -> Self {
        Self::Invalid(reason.to_string())
    }
}

impl serde::de::Error for Error {
    #[cold]
    fn custom<T: fmt::Display>(reason: T) -> Self {
        Self::Invalid(reason.to_string())
    }
}
