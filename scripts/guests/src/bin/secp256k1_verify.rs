//! Takes a hash, a signature and the key that made it, and commits the key's address.

use bench_guests::{argument, commit_address, sec1_key};
use k256::ecdsa::signature::hazmat::PrehashVerifier;
use k256::ecdsa::{Signature, VerifyingKey};

fn main() {
    let hash = argument::<32>();
    let signature = Signature::from_slice(argument::<64>()).expect("r and s are in range");
    let key = VerifyingKey::from_sec1_bytes(&sec1_key()).expect("the key is a point");
    key.verify_prehash(hash, &signature).expect("the signature holds");
    commit_address(&key);
}
