//! The eighteen operations of `zk-crypto`, each with valid arguments and its result from the host.

use ark_bls12_381::{g1 as bls_g1, g2 as bls_g2};
use ark_bn254::{g1 as bn_g1, g2 as bn_g2};
use blake2::Blake2b512;
use fastrand::Rng;
use k256::ecdsa::signature::hazmat::PrehashSigner;
use num_bigint::BigUint;
use sha2::{Digest, Sha256};
use tiny_keccak::{Hasher, Keccak};

use crate::curves::{Case, addition, map, msm, multiples, pairing};
use crate::job::{Input, Job, bytes};

/// How many times faster than an ordinary crate these must prove.
const HASH_TARGET: f64 = 10.0;
const CURVE_TARGET: f64 = 30.0;

pub struct Operation {
    pub title: &'static str,
    /// Its name in the guest `precompiled`, and that of the guest of its rival.
    name: &'static str,
    /// Enough that proving them all takes about a second.
    repeats: u32,
    /// The blocks that a hash compresses in one call, or else 1.
    pub units: u32,
    case: Case,
    pub rival: Option<Rival>,
}

/// An ordinary crate that has the same operation.
#[derive(Clone, Copy)]
pub struct Rival {
    pub name: &'static str,
    pub target: f64,
}

impl Operation {
    fn new(title: &'static str, name: &'static str, repeats: u32, case: Case) -> Self {
        Self { title, name, repeats, units: 1, case, rival: None }
    }

    fn against(self, name: &'static str, target: f64) -> Self {
        Self { rival: Some(Rival { name, target }), ..self }
    }

    /// The operations, or the blocks, in the run of [`Self::precompiled`].
    pub fn total(&self) -> u32 {
        self.repeats * self.units
    }

    pub fn precompiled(&self) -> Job {
        let (arguments, result) = &self.case;
        let input = Input::default().slice(self.name).word(self.repeats).then(arguments);
        Job::new(format!("{} x{}", self.name, self.total()), "precompiled", input, result.clone())
    }

    /// One call of its rival, which must commit the same result.
    pub fn ordinary(&self) -> Option<Job> {
        let (arguments, result) = self.case.clone();
        self.rival
            .map(|_| Job::new(format!("software {}", self.name), self.name, arguments, result))
    }
}

#[rustfmt::skip]
pub fn all() -> [Operation; 18] {
    let (rng, new) = (&mut Rng::with_seed(4), Operation::new);
    [
        sha256(),
        keccak256(),
        blake2b(),
        new("modexp, 2048 bits to the power 65537", "modexp", 15, modexp(rng)),
        secp256k1_recovery(),
        new("secp256k1 verification", "secp256k1_verify", 30, secp256k1().1)
            .against("k256", CURVE_TARGET),
        new("P-256 verification", "p256_verify", 30, p256(rng)).against("p256", CURVE_TARGET),
        new("BN254 addition", "bn254_add", 500, addition::<bn_g1::Config>(rng)),
        new("BN254 multiplication", "bn254_mul", 30, multiples::<bn_g1::Config>(rng, 1)),
        new("BN254 pairing check, 2 pairs", "bn254_pairing", 5,
            pairing::<bn_g1::Config, bn_g2::Config>(rng)).against("ark-bn254", CURVE_TARGET),
        new("BLS12-381 G1 addition", "bls_g1_add", 400, addition::<bls_g1::Config>(rng)),
        new("BLS12-381 G2 addition", "bls_g2_add", 200, addition::<bls_g2::Config>(rng)),
        new("BLS12-381 G1 MSM, 4 terms", "bls_g1_msm", 5, msm::<bls_g1::Config>(rng, 4)),
        new("BLS12-381 G2 MSM, 4 terms", "bls_g2_msm", 4, msm::<bls_g2::Config>(rng, 4)),
        new("BLS12-381 pairing check, 2 pairs", "bls_pairing", 3,
            pairing::<bls_g1::Config, bls_g2::Config>(rng)).against("ark-bls12-381", CURVE_TARGET),
        new("BLS12-381 map to G1", "bls_g1_map", 40, map::<bls_g1::Config>(rng)),
        new("BLS12-381 map to G2", "bls_g2_map", 15, map::<bls_g2::Config>(rng)),
        new("KZG proof verification", "kzg", 3, kzg()),
    ]
}

pub fn sha256() -> Operation {
    let case = message(640, 64, 9, |message| Sha256::digest(message).to_vec());
    Operation { units: 640, ..Operation::new("SHA-256, a block of 64 bytes", "sha256", 3, case) }
        .against("sha2", HASH_TARGET)
}

pub fn keccak256() -> Operation {
    let (title, case) = ("Keccak-256, a block of 136 bytes", message(170, 136, 1, keccak));
    Operation { units: 170, ..Operation::new(title, "keccak256", 3, case) }
        .against("tiny-keccak", HASH_TARGET)
}

fn blake2b() -> Operation {
    let case = message(420, 128, 0, |message| Blake2b512::digest(message).to_vec());
    Operation { units: 420, ..Operation::new("BLAKE2b, a block of 128 bytes", "blake2b", 5, case) }
        .against("blake2", HASH_TARGET)
}

/// A message that fills exactly `blocks` with its padding.
fn message(blocks: usize, block: usize, padding: usize, hash: fn(&[u8]) -> Vec<u8>) -> Case {
    let message = bytes(&mut Rng::with_seed(5), blocks * block - padding);
    (Input::default().slice(&message), hash(&message))
}

fn keccak(message: &[u8]) -> Vec<u8> {
    let (mut hasher, mut digest) = (Keccak::v256(), vec![0; 32]);
    hasher.update(message);
    hasher.finalize(&mut digest);
    digest
}

/// Of the shape of an RSA verification.
fn modexp(rng: &mut Rng) -> Case {
    let (mut base, exponent, mut modulus) = (bytes(rng, 256), vec![1, 0, 1], bytes(rng, 256));
    base[0] &= 0x7f;
    modulus[0] |= 0x80;
    modulus[255] |= 1;
    let [b, e, m] = [&base, &exponent, &modulus].map(|number| BigUint::from_bytes_be(number));
    let mut power = b.modpow(&e, &m).to_bytes_le();
    power.resize(modulus.len(), 0);
    power.reverse();
    (Input::default().slice(base).slice(exponent).slice(modulus), power)
}

pub fn secp256k1_recovery() -> Operation {
    Operation::new("secp256k1 recovery", "secp256k1_recover", 30, secp256k1().0)
        .against("k256", CURVE_TARGET)
}

/// The recovery and the verification of one signature.
fn secp256k1() -> (Case, Case) {
    let rng = &mut Rng::with_seed(6);
    let secret = k256::ecdsa::SigningKey::from_slice(&bytes(rng, 32)).expect("it is in range");
    let (hash, key) = (bytes(rng, 32), secret.verifying_key().to_sec1_point(false));
    let (signature, id) = secret.sign_prehash_recoverable(&hash);
    let (signed, key) =
        (Input::default().slice(hash).slice(signature.to_bytes()), &key.as_bytes()[1..]);
    let address = keccak(key).split_off(12);
    ((signed.clone().word(id.to_byte().into()), address.clone()), (signed.slice(key), address))
}

fn p256(rng: &mut Rng) -> Case {
    let secret = p256::ecdsa::SigningKey::from_slice(&bytes(rng, 32)).expect("it is in range");
    let (hash, key) = (bytes(rng, 32), secret.verifying_key().to_sec1_point(false));
    let signature: p256::ecdsa::Signature = secret.sign_prehash(&hash).expect("it has 32 bytes");
    (Input::default().slice(hash).slice(signature.to_bytes()).slice(&key.as_bytes()[1..]), vec![1])
}

/// z, y, the commitment and the proof of go-ethereum's test `pointEvaluation1`.
fn kzg() -> Case {
    const OPENING: [&str; 4] = [
        "564c0a11a0f704f4fc3e8acfe0f8245f0ad1347b378fbf96e206da11a5d36306",
        "24d25032e67a7e6a4910df5834b8fe70e6bcfeeac0352434196bdf4b2485d5a1",
        "8f59a8d2a1a625a17f3fea0fe5eb8c896db3764f3185481b\
         c22f91b4aaffcca25f26936857bc3a7c2539ea8ec3a952b7",
        "873033e038326e87ed3e1276fd140253fa08e9fc25fb2d9a\
         98527fc22a2c9612fbeafdad446cbc7bcdbdcd780af2c16a",
    ];
    let number = |hex: &str| BigUint::parse_bytes(hex.as_bytes(), 16).expect("it is hexadecimal");
    // None starts with a zero byte, so each keeps its length.
    let arguments = OPENING.map(|hex| number(hex).to_bytes_be());
    (arguments.into_iter().fold(Input::default(), Input::slice), vec![1])
}
