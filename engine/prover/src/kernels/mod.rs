//! The arithmetic that the prover spends its time in. All of it works on vectors of 16 rows.

pub mod combination;
pub mod ext_vector;
pub mod ntt;
pub mod prefetch;
pub mod vector;

#[cfg(test)]
pub(crate) mod random {
    use zk_circuit::{Ext, F};

    use super::ext_vector::ExtVector;
    use super::vector::Vector;

    pub fn ext(rng: &mut fastrand::Rng) -> Ext {
        Ext::new(std::array::from_fn(|_| F::new(rng.u32(..))))
    }

    pub fn vector(rng: &mut fastrand::Rng) -> Vector {
        Vector::from_fn(|_| F::new(rng.u32(..)))
    }

    pub fn ext_vector(rng: &mut fastrand::Rng) -> ExtVector {
        ExtVector::from_fn(|_| ext(rng))
    }
}
