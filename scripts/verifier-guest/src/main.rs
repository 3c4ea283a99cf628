//! Reads a key, verifies a proof, and commits what that proves.
//!
//! So that `measure` can tell the parts apart, it stops after the key if the proof is empty. If the
//! key is empty too, it does each operation that is counted just once.

use std::hint::black_box;

use p3_field::{Field, PrimeCharacteristicRing};
use zk_circuit::{Ext, F};
use zk_verifier::{Key, verify};

fn main() {
    let (key, proof) = (zk_rt::read_slice(), zk_rt::read_slice());
    if key.is_empty() {
        return each_operation_once();
    }
    // It is never dropped, as that is no part of verifying.
    let key = Box::leak(Box::new(Key::from_bytes(key).expect("the key is valid")));
    zk_rt::commit_slice(&key.program_id().0);
    if !proof.is_empty() {
        let statement = verify(key, proof).expect("the proof is valid");
        zk_rt::commit(&statement.exit_code);
        zk_rt::commit_slice(&statement.output);
    }
}

fn each_operation_once() {
    let (x, y) = black_box((Ext::TWO, F::TWO));
    let _ = black_box((x * x, x.square(), x * y, y.try_inverse()));
    black_box(blake3::hash(&[]));
    blake3::Hasher::new().finalize_xof().fill(&mut [0]);
}
