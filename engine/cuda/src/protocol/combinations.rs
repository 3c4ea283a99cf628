//! Sparse linear combinations, on the device.

use zk_circuit::Ext;
use zk_verifier::protocol::multilinear::LANES;

use crate::driver::{Buffer, Grid, Pointer, Stream, device_struct};
use crate::error::Result;

device_struct! {
    /// `Combinations`.
    pub struct Sparse: 24 {
        starts: Pointer<u32>,
        indices: Pointer<u32>,
        coefficients: Pointer<Ext>,
    }
}

/// Linear combinations on the device.
pub struct Combinations {
    starts: Buffer<u32>,
    indices: Buffer<u32>,
    coefficients: Buffer<Ext>,
}

impl Combinations {
    /// Uploads `all`, each of which lists indices with their coefficients.
    pub fn new(stream: &Stream, all: impl IntoIterator<Item = Vec<(usize, Ext)>>) -> Result<Self> {
        let (mut starts, mut terms) = (vec![0], (Vec::new(), Vec::new()));
        for combination in all {
            terms.extend(combination.into_iter().map(|(index, scale)| (index as u32, scale)));
            starts.push(terms.0.len() as u32);
        }
        let (starts, indices) = (stream.upload(starts)?, stream.upload(terms.0)?);
        Ok(Self { starts, indices, coefficients: stream.upload(terms.1)? })
    }

    /// Where they are.
    pub fn sparse(&self) -> Sparse {
        let (starts, indices) = (self.starts.start(), self.indices.start());
        Sparse { starts, indices, coefficients: self.coefficients.start() }
    }

    /// These combinations of `vectors`.
    pub fn of_vectors(&self, stream: &Stream, vectors: Pointer<Ext>) -> Result<Buffer<Ext>> {
        let count = self.starts.length() - 1;
        let out = stream.allocate(count * LANES)?;
        stream.launch(
            "combine_vectors",
            Grid(count, 1),
            &[&out.start(), &vectors, &self.sparse()],
        )?;
        Ok(out)
    }
}
