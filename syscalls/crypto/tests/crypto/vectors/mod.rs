//! go-ethereum's test vectors for the EVM's precompiles, from the folder that `ZK_VECTORS` names.

mod evm;

use std::collections::BTreeSet;
use std::{env, fs};

use serde_json::Value;

use crate::machine::{checked, input, proved};
use crate::operations::Operation::{self, *};

const FILES: [(&str, Operation); 15] = [
    ("blake2F", Blake2bCompress),
    ("modexp_eip2565", Modexp),
    ("bn256Add", Bn254Add),
    ("bn256ScalarMul", Bn254Mul),
    ("bn256Pairing", Bn254Pairing),
    ("ecRecover", Secp256k1Recover),
    ("p256Verify", P256Verify),
    ("blsG1Add", BlsG1Add),
    ("blsG2Add", BlsG2Add),
    ("blsG1MultiExp", BlsG1Msm),
    ("blsG2MultiExp", BlsG2Msm),
    ("blsPairing", BlsPairing),
    ("blsMapG1", BlsMapG1),
    ("blsMapG2", BlsMapG2),
    ("pointEvaluation", Kzg),
];

struct Vector {
    name: String,
    operation: Operation,
    /// None if the EVM's framing is wrong.
    payload: Option<Vec<u8>>,
    /// The precompile's output, or go-ethereum's message.
    expected: Result<Vec<u8>, String>,
}

fn load() -> Vec<Vector> {
    let folder = env::var_os("ZK_VECTORS").expect("set ZK_VECTORS to the folder of the vectors");
    let mut vectors = Vec::new();
    for entry in fs::read_dir(&folder).expect("ZK_VECTORS names a folder") {
        let path = entry.unwrap().path();
        let Some(stem) = path.file_name().unwrap().to_str().unwrap().strip_suffix(".json") else {
            continue;
        };
        let known = FILES.iter().find(|file| file.0 == stem.trim_start_matches("fail-"));
        let operation = known.unwrap_or_else(|| panic!("no operation is known for {stem}.json")).1;
        for case in serde_json::from_slice::<Vec<Value>>(&fs::read(&path).unwrap()).unwrap() {
            let bytes = |field: &str| Some(hex::decode(case[field].as_str()?).unwrap());
            vectors.push(Vector {
                name: format!("{stem}: {}", case["Name"]),
                operation,
                payload: evm::payload(operation, &bytes("Input").unwrap()),
                expected: bytes("Expected")
                    .ok_or_else(|| case["ExpectedError"].as_str().unwrap().into()),
            });
        }
    }
    for (file, operation) in FILES {
        assert!(
            vectors.iter().any(|v| v.operation == operation),
            "no case of {file} in {folder:?}"
        );
    }
    vectors.sort_by_key(|vector| (vector.operation, vector.name.clone()));
    vectors
}

/// Runs the vectors, all of which have a payload, and compares.
fn assert_expected(vectors: &[Vector], run: fn(&[u8]) -> Vec<Vec<u8>>) {
    let outcomes =
        run(&input(vectors.iter().map(|v| (v.operation, v.payload.as_deref().unwrap()))));
    assert_eq!(outcomes.len(), vectors.len());
    for (Vector { name, operation, expected, .. }, outcome) in vectors.iter().zip(outcomes) {
        let expected = expected.clone().map_err(|message| evm::error_name(&message).to_owned());
        assert_eq!(evm::output(*operation, &outcome), expected, "{name}");
    }
}

#[test]
#[ignore = "needs ZK_VECTORS"]
fn every_case_gives_its_result_and_satisfies_the_constraints() {
    let (framed, misframed): (Vec<_>, Vec<_>) =
        load().into_iter().partition(|v| v.payload.is_some());
    for Vector { name, operation, expected, .. } in &misframed {
        let is_expected = match expected {
            Ok(output) => *operation == Secp256k1Recover && output.is_empty(),
            Err(message) => message.ends_with("input length") || message.ends_with("top bytes"),
        };
        assert!(is_expected, "{name} fails on its framing, but expects {expected:?}");
    }
    assert_expected(&framed, checked);
    println!("{} cases ran in the guest; {} fail on their framing", framed.len(), misframed.len());
}

#[test]
#[ignore = "needs ZK_VECTORS"]
fn a_case_of_each_file_is_proved() {
    let (mut vectors, mut seen) = (load(), BTreeSet::new());
    vectors.retain(|Vector { operation, payload, expected, .. }| {
        let is_valid = expected.as_ref().is_ok_and(|output| !output.is_empty());
        payload.is_some() && seen.insert((*operation, is_valid))
    });
    assert_expected(&vectors, proved);
}
