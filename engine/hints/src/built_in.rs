//! The eighteen built-in hints: their payloads, and the routine that each one runs.

use zk_crypto::{bls12_381 as bls, bn254, kzg, p256, secp256k1};
use zk_syscalls::hint::BuiltIn::{self, *};

use crate::recording::record;

/// Where a recovery's id, and BLAKE2b's final flag, start their words.
const RECOVERY_ID: usize = 64;
const FINAL_FLAG: usize = 216;

enum Layout {
    Message,
    Fixed(usize),
    /// A count, and that many items of this size.
    List(usize),
    /// Three numbers, each after its length.
    Numbers,
}

fn layout(kind: BuiltIn) -> Layout {
    match kind {
        Sha256 | Keccak256 => Layout::Message,
        BlsMapG1 => Layout::Fixed(48),
        Bn254Mul | BlsMapG2 => Layout::Fixed(96),
        Secp256k1Recover => Layout::Fixed(104),
        Bn254Add => Layout::Fixed(128),
        Secp256k1Verify | P256Verify | Kzg => Layout::Fixed(160),
        BlsG1Add => Layout::Fixed(192),
        Blake2bCompress => Layout::Fixed(224),
        BlsG2Add => Layout::Fixed(384),
        BlsG1Msm => Layout::List(128),
        Bn254Pairing => Layout::List(192),
        BlsG2Msm => Layout::List(224),
        BlsPairing => Layout::List(288),
        Modexp => Layout::Numbers,
    }
}

/// Whether a hint of this kind takes too little time to be a task by itself.
pub fn is_light(kind: BuiltIn) -> bool {
    matches!(kind, Sha256 | Keccak256 | Blake2bCompress | Bn254Add | BlsG1Add | BlsG2Add)
}

/// Fails unless a payload of this kind can have `length` bytes.
pub fn check_length(kind: BuiltIn, length: usize) -> Result<(), String> {
    let expected = match layout(kind) {
        Layout::Fixed(size) if length != size => size.to_string(),
        Layout::List(item) if length % item != 8 => format!("8, and {item} for each pair"),
        Layout::Numbers if length < 24 => "at least 24".to_owned(),
        _ => return Ok(()),
    };
    Err(format!("its payload has {length} bytes, and must have {expected}"))
}

/// Checks `payload`, and gives its flags the one form in which a guest announces them.
pub fn normalise(kind: BuiltIn, payload: &mut [u8]) -> Result<(), String> {
    let length = payload.len();
    check_length(kind, length)?;
    let mut rest = Payload(payload);
    match (layout(kind), kind) {
        (Layout::List(item), _) => match (rest.word(), length / item) {
            (count, held) if count == held as u64 => {}
            (count, held) => return Err(format!("its count is {count}, and it has {held} pairs")),
        },
        (Layout::Numbers, _) if rest.numbers().is_none() => {
            return Err(format!("its three lengths do not add up to its {length} bytes"));
        }
        (_, Secp256k1Recover) => payload[RECOVERY_ID + 1..][..7].fill(0),
        (_, Blake2bCompress) => {
            let rounds = rest.word();
            if rounds > u32::MAX.into() {
                return Err(format!("it has {rounds} rounds, and the limit is {}", u32::MAX));
            }
            let flag = u64::from(payload[FINAL_FLAG..] != [0; 8]);
            payload[FINAL_FLAG..].copy_from_slice(&flag.to_le_bytes());
        }
        _ => {}
    }
    Ok(())
}

/// The log of the calls that the routine makes for a payload that [`normalise`] has accepted.
pub fn compute(kind: BuiltIn, payload: &[u8]) -> Vec<u64> {
    record(|| run(kind, Payload(payload)))
}

/// What a routine returns is of no use here, and that its input is invalid is no error.
fn run(kind: BuiltIn, mut p: Payload) {
    match kind {
        Sha256 => _ = zk_crypto::sha256(p.0),
        Keccak256 => _ = zk_crypto::keccak256(p.0),
        Blake2bCompress => zk_crypto::blake2b_compress(
            p.word() as u32,
            &mut p.words(),
            &p.words(),
            &p.words(),
            p.word() != 0,
        ),
        Modexp => {
            let [base, exponent, modulus] = p.numbers().expect("the lengths were checked");
            _ = zk_crypto::modexp(base, exponent, modulus);
        }
        Bn254Add => _ = bn254::g1_add(p.array(), p.array()),
        Bn254Mul => _ = bn254::g1_mul(p.array(), p.array()),
        Bn254Pairing => _ = bn254::pairing_check(&p.pairs()),
        Secp256k1Recover => {
            let (signature, id) = (p.array(), p.word() as u8);
            _ = secp256k1::recover_address(p.array(), signature, id);
        }
        Secp256k1Verify => {
            let signature = p.array();
            _ = secp256k1::verify_to_address(p.array(), signature, p.array());
        }
        P256Verify => _ = p256::verify(p.array(), p.array(), p.array()),
        BlsG1Add => _ = bls::g1_add(p.array(), p.array()),
        BlsG2Add => _ = bls::g2_add(p.array(), p.array()),
        BlsG1Msm => _ = bls::g1_msm(&p.pairs()),
        BlsG2Msm => _ = bls::g2_msm(&p.pairs()),
        BlsPairing => _ = bls::pairing_check(&p.pairs()),
        BlsMapG1 => _ = bls::map_fp_to_g1(p.array()),
        BlsMapG2 => _ = bls::map_fp2_to_g2(p.array()),
        Kzg => _ = kzg::verify_proof(p.array(), p.array(), p.array(), p.array()),
    }
}

/// What is left of a payload whose length has been checked.
struct Payload<'a>(&'a [u8]);

impl<'a> Payload<'a> {
    fn array<const N: usize>(&mut self) -> &'a [u8; N] {
        let array;
        (array, self.0) = self.0.split_first_chunk().expect("the length was checked");
        array
    }

    fn word(&mut self) -> u64 {
        u64::from_le_bytes(*self.array())
    }

    fn words<const N: usize>(&mut self) -> [u64; N] {
        std::array::from_fn(|_| self.word())
    }

    fn pairs<const A: usize, const B: usize>(&mut self) -> Vec<([u8; A], [u8; B])> {
        (0..self.word()).map(|_| (*self.array(), *self.array())).collect()
    }

    fn numbers(&mut self) -> Option<[&'a [u8]; 3]> {
        let mut number = || {
            let length = u64::from_le_bytes(self.0.split_off(..8)?.try_into().ok()?);
            self.0.split_off(..length.try_into().ok()?)
        };
        let numbers = [number()?, number()?, number()?];
        self.0.is_empty().then_some(numbers)
    }
}
