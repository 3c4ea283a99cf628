//! Every operation of `zk-crypto` as a function from bytes to bytes, in a guest and on the host.

use zk_crypto::{Error, bls12_381, bn254, kzg, p256, secp256k1};

/// An operation. Its payload is the arguments of its function in order, unless stated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operation {
    Sha256,
    Keccak256,
    /// Little-endian: rounds (4 bytes), state, message, offset, final flag (1 byte).
    Blake2bCompress,
    /// The lengths of the base and of the exponent (4 bytes each, little-endian), then the numbers.
    Modexp,
    Bn254Add,
    Bn254Mul,
    Bn254Pairing,
    Secp256k1Recover,
    Secp256k1Verify,
    P256Verify,
    BlsG1Add,
    BlsG2Add,
    BlsG1Msm,
    BlsG2Msm,
    BlsPairing,
    BlsMapG1,
    BlsMapG2,
    Kzg,
}

use Operation::*;

impl Operation {
    /// Every operation, in the order of their discriminants.
    #[rustfmt::skip]
    pub const ALL: [Self; 18] = [
        Sha256, Keccak256, Blake2bCompress, Modexp, Bn254Add, Bn254Mul, Bn254Pairing,
        Secp256k1Recover, Secp256k1Verify, P256Verify, BlsG1Add, BlsG2Add, BlsG1Msm, BlsG2Msm,
        BlsPairing, BlsMapG1, BlsMapG2, Kzg,
    ];

    /// Its result. Panics if the payload is too short.
    pub fn run(self, payload: &[u8]) -> Result<Vec<u8>, Error> {
        let mut p = Payload(payload);
        Ok(match self {
            Sha256 => zk_crypto::sha256(payload).into(),
            Keccak256 => zk_crypto::keccak256(payload).into(),
            Blake2bCompress => {
                let (rounds, mut state) = (p.number(), p.words());
                zk_crypto::blake2b_compress(
                    rounds,
                    &mut state,
                    &p.words(),
                    &p.words(),
                    p.byte() == 1,
                );
                state.map(u64::to_le_bytes).concat()
            }
            Modexp => {
                let (base, exponent) = (p.number() as usize, p.number() as usize);
                zk_crypto::modexp(p.slice(base), p.slice(exponent), p.0)?
            }
            Bn254Add => bn254::g1_add(p.array(), p.array())?.into(),
            Bn254Mul => bn254::g1_mul(p.array(), p.array())?.into(),
            Bn254Pairing => vec![bn254::pairing_check(&p.pairs())?.into()],
            Secp256k1Recover => secp256k1::recover_address(p.array(), p.array(), p.byte())?.into(),
            Secp256k1Verify => {
                secp256k1::verify_to_address(p.array(), p.array(), p.array())?.into()
            }
            P256Verify => p256::verify(p.array(), p.array(), p.array()).map(|()| vec![])?,
            BlsG1Add => bls12_381::g1_add(p.array(), p.array())?.into(),
            BlsG2Add => bls12_381::g2_add(p.array(), p.array())?.into(),
            BlsG1Msm => bls12_381::g1_msm(&p.pairs())?.into(),
            BlsG2Msm => bls12_381::g2_msm(&p.pairs())?.into(),
            BlsPairing => vec![bls12_381::pairing_check(&p.pairs())?.into()],
            BlsMapG1 => bls12_381::map_fp_to_g1(p.array())?.into(),
            BlsMapG2 => bls12_381::map_fp2_to_g2(p.array())?.into(),
            Kzg => {
                kzg::verify_proof(p.array(), p.array(), p.array(), p.array()).map(|()| vec![])?
            }
        })
    }
}

/// What the guest commits: a one and the result, or a zero and the name of the error.
pub fn outcome(result: &Result<Vec<u8>, Error>) -> Vec<u8> {
    match result {
        Ok(bytes) => [&[1], &bytes[..]].concat(),
        Err(error) => format!("\0{error:?}").into(),
    }
}

/// What is left of a payload.
pub struct Payload<'a>(pub &'a [u8]);

impl<'a> Payload<'a> {
    /// The next `length` bytes.
    pub fn slice(&mut self, length: usize) -> &'a [u8] {
        self.0.split_off(..length).expect("the payload is too short")
    }

    /// The next `N` bytes.
    pub fn array<const N: usize>(&mut self) -> &'a [u8; N] {
        self.slice(N).try_into().unwrap()
    }

    /// The next byte.
    pub fn byte(&mut self) -> u8 {
        self.slice(1)[0]
    }

    /// The next four bytes, little-endian.
    pub fn number(&mut self) -> u32 {
        u32::from_le_bytes(*self.array())
    }

    /// The next `N` little-endian words.
    pub fn words<const N: usize>(&mut self) -> [u64; N] {
        std::array::from_fn(|_| u64::from_le_bytes(*self.array()))
    }

    fn pairs<const A: usize, const B: usize>(&mut self) -> Vec<([u8; A], [u8; B])> {
        (0..self.0.len() / (A + B)).map(|_| (*self.array(), *self.array())).collect()
    }
}
