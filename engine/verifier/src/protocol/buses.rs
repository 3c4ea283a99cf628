//! Balancing the buses.
//!
//! Each record becomes one field element, its fingerprint. The product of those read must equal
//! the product of those written, and the sum of the inverses of those looked up must equal the sum,
//! with multiplicities, of the inverses of those offered (LogUp).

use core::ops::Mul;

use p3_field::PrimeCharacteristicRing;
use zk_circuit::{Bus, Ext, F, Record};

use super::Check;
use super::transcript::Transcript;
use crate::Error;

/// Which way a record goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Off the bus.
    Read,
    /// Onto the bus.
    Write,
}

/// The challenges that compress a record.
///
/// Two records that differ in bus, length or any field are different monic linear polynomials in
/// the challenges.
#[derive(Clone, Debug)]
pub struct Fingerprint {
    offset: Ext,
    tag_weight: Ext,
    /// The weight of each field. The first is one, which saves the prover a multiplication.
    pub weights: [Ext; Record::MAX_FIELDS],
}

impl Fingerprint {
    /// Draws the challenges.
    pub fn draw(transcript: &mut Transcript) -> Self {
        let mut challenges = transcript.challenges();
        let (offset, tag_weight) = (challenges.ext(), challenges.ext());
        let weights = core::array::from_fn(|i| if i == 0 { Ext::ONE } else { challenges.ext() });
        Self { offset, tag_weight, weights }
    }

    /// The fingerprint of a record of zeros.
    pub fn base(&self, bus: Bus, length: usize) -> Ext {
        self.offset + self.tag_weight * F::from_usize(length << 8 | bus as usize)
    }

    /// The fingerprint of a record.
    pub fn of<V>(&self, bus: Bus, fields: impl ExactSizeIterator<Item = V>) -> Ext
    where
        Ext: Mul<V, Output = Ext>,
    {
        let base = self.base(bus, fields.len());
        base + self.weights.iter().zip(fields).map(|(&weight, field)| weight * field).sum::<Ext>()
    }
}

/// The products and the sum over all chips so far.
#[derive(Clone, Debug)]
pub struct Balance {
    read: Ext,
    written: Ext,
    numerator: Ext,
    denominator: Ext,
}

impl Default for Balance {
    fn default() -> Self {
        Self { read: Ext::ONE, written: Ext::ONE, numerator: Ext::ZERO, denominator: Ext::ONE }
    }
}

impl Balance {
    /// Multiplies a fingerprint, or a product of some, into its side.
    pub fn add_record(&mut self, side: Side, fingerprint: Ext) {
        match side {
            Side::Read => self.read *= fingerprint,
            Side::Write => self.written *= fingerprint,
        }
    }

    /// Adds a fraction to the sum over lookups.
    pub fn add_fraction(&mut self, numerator: Ext, denominator: Ext) {
        self.numerator = self.numerator * denominator + numerator * self.denominator;
        self.denominator *= denominator;
    }

    /// Checks both balances. A zero factor would hide all the others, so it is refused.
    pub fn check(&self) -> Result<(), Error> {
        Check::ZeroProduct.require(self.read != Ext::ZERO)?;
        Check::ZeroProduct.require(self.denominator != Ext::ZERO)?;
        Check::Records.require(self.read == self.written)?;
        Check::Lookups.require(self.numerator == Ext::ZERO)
    }
}
