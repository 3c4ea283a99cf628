//! A guest's private input.

use std::any::type_name;
use std::fmt;

use serde::Serialize;

use crate::Error;

/// A guest's private input: values in the order in which it reads them.
///
/// ```
/// let input = zk_sdk::Input::new().with(&7_u16)?.with("hi")?;
/// assert_eq!(input.as_bytes(), b"\x07\0\0\0\x02\0\0\0hi\0\0");
/// # Ok::<(), zk_sdk::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Input(Vec<u8>);

impl Input {
    /// No input.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a value for the guest's `read`. A slice or a `Vec` of bytes also suits its `read_slice`.
    pub fn with<T: Serialize + ?Sized>(mut self, value: &T) -> Result<Self, Error> {
        let encoded = zk_rt::codec::to_vec(value)
            .map_err(|cause| Error::Encode { type_name: type_name::<T>(), cause })?;
        // A guest starts each value on a word, whatever raw bytes came before.
        self.0.resize(self.0.len().next_multiple_of(4), 0);
        self.0.extend(encoded);
        Ok(self)
    }

    /// The bytes, as `--hints-file` takes them.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

/// Exactly these bytes, as from `--hints-file`.
impl From<Vec<u8>> for Input {
    fn from(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }
}

/// Shows only the length, so that a secret stays out of logs.
impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Input({} bytes)", self.0.len())
    }
}
