//! Between the encodings of the EVM's precompiles and the library's.

use ark_bls12_381::Fr;
use num_bigint::BigUint;

use crate::cases::padded;
use crate::cases::points::modulus;
use crate::operations::Operation::{self, *};
use crate::operations::Payload;

/// The zeros before each element of BLS12-381's field.
const PADDING: [u8; 16] = [0; 16];

/// The payload for a precompile's input. None if the framing is wrong.
pub fn payload(operation: Operation, input: &[u8]) -> Option<Vec<u8>> {
    let exactly = |length| (input.len() == length).then_some(input);
    let resized =
        |length| input.iter().copied().chain(std::iter::repeat(0)).take(length).collect::<Vec<_>>();
    match operation {
        Blake2bCompress => {
            let (rounds, rest) =
                exactly(213).filter(|input| input[212] < 2)?.split_first_chunk()?;
            Some([&u32::from_be_bytes(*rounds).to_le_bytes(), rest].concat())
        }
        Modexp => {
            let header = resized(96);
            let [base, exponent, modulus] = [0, 32, 64].map(|start| {
                u32::try_from(BigUint::from_bytes_be(&header[start..][..32])).unwrap()
            });
            let numbers = resized(96 + (base + exponent + modulus) as usize);
            Some([&base.to_le_bytes(), &exponent.to_le_bytes(), &numbers[96..]].concat())
        }
        Bn254Add => Some(resized(128)),
        Bn254Mul => Some(resized(96)),
        Bn254Pairing => input.len().is_multiple_of(192).then(|| input.to_vec()),
        Secp256k1Recover => {
            let input = resized(128);
            let v = u8::try_from(BigUint::from_bytes_be(&input[32..64])).ok()?;
            Some([&input[..32], &input[64..], &[v.wrapping_sub(27)]].concat())
        }
        P256Verify => exactly(160).map(Vec::from),
        BlsG1Add => unpadded(exactly(256)?, 4, 0),
        BlsG2Add => unpadded(exactly(512)?, 8, 0),
        BlsG1Msm => unpadded(input, 2, 32),
        BlsG2Msm => unpadded(input, 4, 32),
        BlsPairing => unpadded(input, 6, 0),
        BlsMapG1 => unpadded(exactly(64)?, 1, 0),
        BlsMapG2 => unpadded(exactly(128)?, 2, 0),
        Kzg => {
            let (versioned_hash, rest) = exactly(192)?.split_at(32);
            let hash = hmac_sha256::Hash::hash(&rest[64..112]);
            (versioned_hash == [&[1], &hash[1..]].concat()).then(|| rest.to_vec())
        }
        Sha256 | Keccak256 | Secp256k1Verify => unreachable!("{operation:?} has no vectors"),
    }
}

/// One or more items, each of padded `elements` and then `tail` bytes, without the padding.
fn unpadded(input: &[u8], elements: usize, tail: usize) -> Option<Vec<u8>> {
    if input.is_empty() || !input.len().is_multiple_of(64 * elements + tail) {
        return None;
    }
    let (mut input, mut payload) = (Payload(input), Vec::new());
    while !input.0.is_empty() {
        for _ in 0..elements {
            payload.extend(input.slice(64).strip_prefix(&PADDING)?);
        }
        payload.extend(input.slice(tail));
    }
    Some(payload)
}

/// The precompile's output for an outcome of the guest, or the name of the error that it fails on.
pub fn output(operation: Operation, outcome: &[u8]) -> Result<Vec<u8>, String> {
    let (is_valid, result) = (outcome[0] == 1, &outcome[1..]);
    let word = |number: BigUint| padded(&number, 32);
    Ok(match operation {
        Secp256k1Recover | P256Verify if !is_valid => vec![],
        _ if !is_valid => return Err(String::from_utf8_lossy(result).into()),
        P256Verify => word(1u8.into()),
        Secp256k1Recover | Bn254Pairing | BlsPairing => word(BigUint::from_bytes_be(result)),
        BlsG1Add | BlsG2Add | BlsG1Msm | BlsG2Msm | BlsMapG1 | BlsMapG2 => {
            result.chunks(48).flat_map(|element| [&PADDING, element].concat()).collect()
        }
        Kzg => [word(c_kzg::FIELD_ELEMENTS_PER_BLOB.into()), word(modulus::<Fr>())].concat(),
        _ => result.to_vec(),
    })
}

/// The name of the library's error for a message of go-ethereum.
pub fn error_name(message: &str) -> &str {
    let endings =
        [("encoding", "NotInField"), ("not on curve", "NotOnCurve"), ("subgroup", "NotInSubgroup")];
    endings.iter().find(|known| message.ends_with(known.0)).map_or(message, |known| known.1)
}
