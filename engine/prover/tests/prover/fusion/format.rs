//! The verifier derives fused chips, so what the fuser makes of a key is part of the format.
//!
//! `stored.vk` is the key of a looped program, cut down to the chips of instructions. It is stored
//! so that only a change to the fuser changes the hash below, and none to the chips.

use zk_circuit::Circuit;
use zk_circuit::fuser::{Fuser, Passes};
use zk_verifier::Key;
use zk_verifier::protocol::KeyContents;

/// Proofs that have been made rest on this. A better fuser is a new pass, which new keys name.
const HASH: &str = "3afeb62ebe067cbc2f4a5dd6ff35905323e89113fbc98f58ce35eb47d7511a6c";
/// A key may also leave passes out. These start the hashes without each pass in turn.
const WITHOUT: [&str; 6] = [
    "4e6eda50338f328d",
    "709e3ff64952bc1d",
    "09998e0e6389338a",
    "27aa9ce8087919e3",
    "2fa1536220f643d6",
    "17961f606f676328",
];
const PASSES: Passes = Passes(0b11_1111);

/// Of the chips for the stored code in pieces of several lengths, alone and side by side. A piece
/// need not be a path that a run can take.
fn hash(passes: Passes) -> String {
    let key = Key::from_bytes(include_bytes!("stored.vk")).unwrap();
    let key = key.contents();
    let fuser = Fuser::new(&key.circuits, &key.program.code, passes);
    let code = (0..key.program.code.len() as u32).filter(|&index| fuser.chip_of(index).is_some());
    let code: Vec<_> = code.collect();
    let mut circuits = Vec::new();
    for (length, side_by_side) in [(1, 64), (3, 1), (10, 4), (256, 1)] {
        let paths: Vec<_> = code.chunks(length).map(<[u32]>::to_vec).collect();
        let fuse = |paths| without_names(fuser.fuse(String::new(), paths).unwrap().circuit);
        circuits.extend(paths.chunks(side_by_side).map(fuse));
    }
    blake3::hash(&KeyContents { circuits, ..key.clone() }.to_bytes()).to_string()
}

/// No proof depends on them.
fn without_names(mut circuit: Circuit) -> Circuit {
    let Circuit { columns, constraints, reads, writes, lookups, .. } = &mut circuit;
    columns.iter_mut().for_each(|column| column.name.clear());
    constraints.iter_mut().for_each(|constraint| constraint.name.clear());
    [reads, writes, lookups].into_iter().flatten().for_each(|record| record.name.clear());
    circuit
}

#[test]
fn the_fuser_derives_what_it_always_has() {
    assert_eq!(hash(PASSES), HASH, "this change to the fuser breaks proofs that exist");
}

#[test]
fn the_fuser_derives_what_it_always_has_without_each_pass() {
    assert_eq!(PASSES, Passes::ALL, "a new pass needs a hash of its own");
    let found = [0, 1, 2, 3, 4, 5].map(|pass| hash(Passes(PASSES.0 ^ 1 << pass)));
    assert!(found.iter().all(|hash| hash != HASH));
    assert_eq!(found.each_ref().map(|hash| &hash[..16]), WITHOUT);
}
