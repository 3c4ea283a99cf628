//! Finding cryptography that runs as instructions though a precompile does the same.
//!
//! Well-known crates are told by the names of their functions. SHA-256 and Keccak are also told by
//! a round constant, whoever wrote them.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::profile::{Call, Label};

/// What takes fewer than one in this many of a run's cycles is not worth a change.
const LEAST_SHARE: u64 = 100;
/// Random data gives a constant once in 2^32 cycles, and a hash that matters far more often.
const CYCLES_FOR_A_CONSTANT: u64 = 1 << 26;

/// Cryptography that ran as instructions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Software {
    /// What it computes.
    pub operation: &'static str,
    /// The function through which most of its cycles ran.
    pub function: String,
    /// All of its cycles.
    pub cycles: u64,
    /// What does the same on precompiles.
    pub replacement: &'static str,
}

/// A word that only one function's rounds have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Constant {
    /// The last of SHA-256, which is also the high half of one of SHA-512.
    Sha2,
    /// The low half of that one.
    Sha512,
    /// The thirteenth of Keccak-f.
    Keccak,
}

impl Constant {
    #[inline(always)]
    pub fn of(word: u32) -> Option<Self> {
        match word {
            0xc671_78f2 => Some(Self::Sha2),
            0xe372_532b => Some(Self::Sha512),
            0x8000_808b => Some(Self::Keccak),
            _ => None,
        }
    }
}

struct Kind {
    operation: &'static str,
    replacement: &'static str,
    /// How the paths of its functions start.
    paths: &'static [&'static str],
    constant: Option<Constant>,
}

const KINDS: [Kind; 9] = [
    Kind {
        operation: "SHA-256",
        replacement: "`zk_crypto::sha256` or `zk_crypto::Sha256`",
        paths: &["sha2::sha256::", "sha2::Sha256", "hmac_sha256::"],
        constant: Some(Constant::Sha2),
    },
    Kind {
        operation: "Keccak",
        replacement: "`zk_crypto::keccak256`, `zk_crypto::Keccak256` or, for SHA-3, \
                      `zk_syscalls::syscall_keccak_permute`",
        paths: &["tiny_keccak::", "keccak::", "sha3::"],
        constant: Some(Constant::Keccak),
    },
    Kind {
        operation: "BLAKE2b",
        replacement: "`zk_crypto::Blake2b256` or `zk_crypto::Blake2b512`",
        paths: &["blake2::Blake2b", "blake2b_simd::"],
        constant: None,
    },
    Kind {
        operation: "secp256k1 arithmetic",
        replacement: "`zk_crypto::secp256k1`",
        paths: &["k256::", "libsecp256k1", "secp256k1::", "secp256k1_sys::", "rustsecp256k1_"],
        constant: None,
    },
    Kind {
        operation: "P-256 arithmetic",
        replacement: "`zk_crypto::p256`",
        paths: &["p256::"],
        constant: None,
    },
    Kind {
        operation: "BN254 arithmetic",
        replacement: "`zk_crypto::bn254`",
        paths: &["bn::", "substrate_bn::", "halo2curves::bn256::"],
        constant: None,
    },
    Kind {
        operation: "BLS12-381 arithmetic",
        replacement: "`zk_crypto::bls12_381` or `zk_crypto::kzg`",
        paths: &["bls12_381::", "blst::", "blstrs::", "blst_", "c_kzg::"],
        constant: None,
    },
    // These are generic, and a function's name seldom says which curve it was compiled for.
    Kind {
        operation: "curve arithmetic",
        replacement: "`zk_crypto`, if the curve is BN254, BLS12-381, secp256k1 or P-256",
        paths: &["ark_ec::", "ark_bn254::", "ark_bls12_381::", "ark_secp256", "primeorder::"],
        constant: None,
    },
    Kind {
        operation: "modular exponentiation",
        replacement: "`zk_crypto::modexp`",
        paths: &[
            "num_bigint::biguint::monty::",
            "num_bigint::biguint::power::modpow",
            "num_bigint::biguint::power::plain_modpow",
            "aurora_engine_modexp::",
        ],
        constant: None,
    },
];

/// `constants` says how often an instruction of a function gave one.
pub(super) fn find(labels: &[Label], constants: Vec<(Constant, Rc<str>, u64)>) -> Vec<Software> {
    let all: u64 = labels.iter().map(|label| label.cycles).sum();
    let mut counts = BTreeMap::<_, u64>::new();
    for (constant, function, count) in &constants {
        *counts.entry((*constant, &**function)).or_default() += count;
    }
    let has = |constant, function: &str| {
        counts.get(&(constant, function)).is_some_and(|&count| count > all / CYCLES_FOR_A_CONSTANT)
    };
    let kind_of = |function: &str| {
        KINDS.iter().position(|kind| {
            let by_constant = kind.constant.is_some_and(|constant| has(constant, function));
            // A guest may itself be called `keccak`.
            kind.paths.iter().any(|path| is_under(function, path)) && !function.ends_with("::main")
                || by_constant && !has(Constant::Sha512, function) && !is_copy(function)
        })
    };

    let mut found = [const { BTreeMap::<&str, u64>::new() }; KINDS.len()];
    let mut calls: Vec<&Call> = labels.iter().flat_map(|label| &label.calls).collect();
    while let Some(call) = calls.pop() {
        match kind_of(&call.function) {
            Some(kind) => *found[kind].entry(&call.function).or_default() += in_software(call),
            None => calls.extend(&call.calls),
        }
    }
    let software = KINDS.iter().zip(found).filter_map(|(kind, functions)| {
        let Kind { operation, replacement, .. } = *kind;
        let function = (*functions.iter().max_by_key(|(_, cycles)| **cycles)?.0).to_owned();
        let cycles: u64 = functions.values().sum();
        (cycles >= all.div_ceil(LEAST_SHARE)).then_some(Software {
            operation,
            function,
            cycles,
            replacement,
        })
    });
    let mut software: Vec<_> = software.collect();
    software.sort_by_key(|it| Reverse(it.cycles));
    software
}

/// Whether `function` is in `path`, or is a method of a type there.
fn is_under(function: &str, path: &str) -> bool {
    function.trim_start_matches(['<', '&']).starts_with(path)
}

/// A table of constants may be copied by what knows nothing of it.
fn is_copy(function: &str) -> bool {
    matches!(function, "memcpy" | "memmove") || is_under(function, "zk_rt::")
}

/// The cycles of `call`, less those of our own libraries under it.
fn in_software(call: &Call) -> u64 {
    if ["zk_crypto::", "zk_syscalls::"].iter().any(|ours| is_under(&call.function, ours)) {
        return 0;
    }
    call.own_cycles() + call.calls.iter().map(in_software).sum::<u64>()
}
