//! What a run or a proof must show.

use crate::Error;

/// What a run or a proof must show. By default: exit code 0, and any output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Expected {
    exit_code: Option<u32>,
    output: Option<Vec<u8>>,
}

impl Default for Expected {
    fn default() -> Self {
        Self::anything().exit_code(0)
    }
}

impl Expected {
    /// Any exit code and any output. A guest that gave up with an error then passes too.
    pub fn anything() -> Self {
        Self { exit_code: None, output: None }
    }

    /// Requires this exit code.
    pub fn exit_code(self, code: u32) -> Self {
        Self { exit_code: Some(code), ..self }
    }

    /// Requires exactly these bytes as the whole public output.
    pub fn output(self, bytes: impl Into<Vec<u8>>) -> Self {
        Self { output: Some(bytes.into()), ..self }
    }

    /// Fails with [`Error::ExitCode`] or [`Error::Output`] unless a run that ended so is expected.
    pub fn check(&self, exit_code: u32, output: &[u8]) -> Result<(), Error> {
        if let Some(expected) = self.exit_code.filter(|expected| *expected != exit_code) {
            return Err(Error::ExitCode { expected, actual: exit_code });
        }
        match &self.output {
            Some(expected) if expected != output => Err(Error::Output {
                offset: expected.iter().zip(output).take_while(|(a, b)| a == b).count(),
                expected: expected.clone(),
                actual: output.to_vec(),
            }),
            _ => Ok(()),
        }
    }
}
