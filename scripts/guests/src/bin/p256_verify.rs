//! Takes a hash, a signature and a key, and commits whether the key signed.

use bench_guests::{argument, sec1_key};
use p256::ecdsa::signature::hazmat::PrehashVerifier;
use p256::ecdsa::{Signature, VerifyingKey};

fn main() {
    let hash = argument::<32>();
    let signature = Signature::from_slice(argument::<64>()).expect("r and s are in range");
    let key = VerifyingKey::from_sec1_bytes(&sec1_key()).expect("the key is a point");
    zk_rt::commit_slice(&[key.verify_prehash(hash, &signature).is_ok().into()]);
}
