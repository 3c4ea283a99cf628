//! Damaged proofs, under the keys of real ones.
//!
//! Only a real proof's exact bytes may verify, and refusing the others must not panic or take much
//! time or memory. The first byte of the input chooses the proof, and the rest are its edits.
#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use zk_fuzz::proofs::edit::{self, Edit, FUSE, KINDS};
use zk_fuzz::proofs::file::ProofFile;
use zk_fuzz::proofs::{plugin, steps};
use zk_fuzz::{heap, seeds};
use zk_testkit::guests;
use zk_verifier::{Key, verify};

const MAX_HEAP_BYTES: usize = 64 << 20;

struct Real {
    key: Key,
    bytes: Vec<u8>,
    file: ProofFile,
}

/// One shard with every instruction, several shards, fused chips, and precompiles.
static PROOFS: LazyLock<[Real; 4]> = LazyLock::new(|| {
    let proofs = [
        real(&zk_testkit::random_program(1), &["--no-fuse"]),
        real(&guests::sweeper(4, 3), &["--shard-cycles=30"]),
        real(&guests::sweeper(8, 4000), &[]),
        real(&plugin::precompiling_guest(), &[]),
    ];
    assert!(proofs[1].file.shards.len() > 2 && !proofs[2].file.shards[0].0.fused.is_empty());
    proofs
});

fuzz_target!(init: seeds::plant(each_edit()), |input: &[u8]| {
    let Some((&choice, edits)) = input.split_first() else { return };
    let Real { key, bytes, file } = &PROOFS[usize::from(choice) % PROOFS.len()];
    let mut edited = file.clone();
    let damaged = edit::apply(&Edit::all(edits), &mut edited, key);
    if damaged != *bytes {
        let error = heap::within(MAX_HEAP_BYTES, || verify(key, &damaged)).unwrap_err();
        steps::run(key.contents(), edited, &error, &file.shards);
    }
});

fn real(elf: &[u8], options: &[&str]) -> Real {
    let (key, bytes) = plugin::prove(elf, options);
    verify(&key, &bytes).unwrap();
    let file = ProofFile::parse(&bytes);
    assert!(file.pieces(&key).concat() == bytes, "this harness reads another format");
    Real { key, bytes, file }
}

/// Each kind of edit alone, to each proof, and as many fused instructions as the key allows.
fn each_edit() -> impl Iterator<Item = Vec<u8>> {
    let edits = |choice| (0..KINDS).map(move |kind| vec![choice, kind, 1, 5, 0, 4, 3, 0, 0]);
    (0..PROOFS.len() as u8).flat_map(edits).chain([vec![0, FUSE, 24, 0, 1, 60, 190, 0, 16]])
}
