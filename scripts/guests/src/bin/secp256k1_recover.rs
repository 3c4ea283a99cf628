//! Takes a hash, a signature and a recovery id, and commits the signer's address.

use bench_guests::{argument, commit_address};
use k256::ecdsa::{RecoveryId, Signature, VerifyingKey};

fn main() {
    let hash = argument::<32>();
    let signature = Signature::from_slice(argument::<64>()).expect("r and s are in range");
    let id = RecoveryId::from_byte(zk_rt::read()).expect("the id is in range");
    let key = VerifyingKey::recover_from_prehash(hash, &signature, id);
    commit_address(&key.expect("some key has this signature"));
}
