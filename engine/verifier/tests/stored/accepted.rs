//! Every build accepts the stored proofs, and each has what it is stored for.

use std::collections::BTreeSet;

use zk_circuit::fuser::{Fuser, Passes};
use zk_circuit::{Circuit, Source};
use zk_verifier::protocol::fusion::fuser;
use zk_verifier::protocol::layout::Layout;
use zk_verifier::protocol::multilinear::LANE_BITS;
use zk_verifier::{claimed_statement, verify};

use crate::fixtures::{ALL, FUSED, Fixture, KEY, ONE_SHARD, PRECOMPILES, PROGRAM_ID, SHARDS};
use crate::parts::{Parts, ShardParts};

fn shards(fixture: Fixture) -> Vec<ShardParts> {
    Parts::of(fixture.bytes).shards
}

/// The chips of the key that have rows in `shard`.
fn used(shard: &ShardParts) -> impl Iterator<Item = &'static Circuit> + Clone {
    let chips = KEY.contents().circuits.iter().zip(&shard.rows);
    chips.filter(|(_, rows)| **rows > 0).map(|(chip, _)| chip)
}

fn derived(fuser: &Fuser, shard: &ShardParts) -> Vec<Circuit> {
    shard.fused.iter().map(|paths| fuser.fuse(String::new(), paths).unwrap().circuit).collect()
}

#[test]
fn the_files_are_those_of_the_first_release() {
    let (contents, _) = KEY.as_bytes().split_last_chunk::<32>().unwrap();
    assert_eq!(blake3::hash(contents).to_string(), PROGRAM_ID);
    for Fixture { name, bytes, hash, .. } in ALL {
        assert_eq!(blake3::hash(bytes).to_string(), hash, "{name} must never be made again");
    }
}

#[test]
fn each_stored_proof_verifies() {
    assert_eq!(KEY.security_bits(), 100);
    for Fixture { name, bytes, exit_code, cycles, shards, output, .. } in ALL {
        let proved = verify(&KEY, bytes).expect(name);
        let hex: String = proved.output.iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(proved.program_id.to_string(), PROGRAM_ID, "{name}");
        assert_eq!((proved.exit_code, proved.cycles), (exit_code, cycles), "{name}");
        assert_eq!((proved.shards, hex.as_str()), (shards, output), "{name}");
        assert_eq!(claimed_statement(bytes), Ok(proved), "{name}");
    }
}

#[test]
fn the_book_describes_their_frames_and_headers() {
    for Fixture { name, bytes, .. } in ALL {
        let parts = Parts::of(bytes);
        assert!(parts.to_bytes() == bytes, "{name}");
        for shard in parts.shards {
            assert_eq!(shard.rows.len(), KEY.contents().circuits.len() + shard.fused.len());
            assert_eq!(shard.messages.len() % 4, 0, "{name}");
        }
    }
}

#[test]
fn the_plain_proof_has_neither_crossings_nor_paths() {
    let [shard] = &shards(ONE_SHARD)[..] else { panic!("it has several shards") };
    assert!(!shard.has_crossings && shard.fused.is_empty());
}

#[test]
fn memory_crosses_between_the_shards_in_every_way() {
    let shards = shards(SHARDS);
    assert!(shards.iter().all(|shard| shard.has_crossings));
    let names: BTreeSet<_> = shards.iter().flat_map(used).map(|chip| &*chip.name).collect();
    for name in ["zero_init", "input_init", "block", "exported_block", "import", "forward"] {
        assert!(names.contains(name), "{name}");
    }
}

#[test]
fn the_fused_proof_has_every_instruction_in_a_path_and_needs_every_pass() {
    let (key, shard) = (KEY.contents(), &shards(FUSED)[0]);
    assert!(shard.fused.len() > 1 && shard.fused.iter().any(|paths| paths.len() > 1));

    let fuser = fuser(key);
    let instructions = shard.fused.iter().flatten().flatten();
    let chips: BTreeSet<_> = instructions.map(|&index| fuser.chip_of(index).unwrap()).collect();
    // RV32IM has 48, less `ecall` and `ebreak`; `lui`, `auipc` and `fence` share the chip of `jal`.
    assert_eq!(chips.len(), 43);

    let passes = key.parameters.fusion.passes.0;
    assert_eq!(passes, 0b11_1111);
    for pass in 0..passes.count_ones() {
        let without = Fuser::new(&key.circuits, &key.program.code, Passes(passes ^ 1 << pass));
        assert!(derived(&without, shard) != derived(&fuser, shard), "pass {pass}");
    }
}

#[test]
fn the_fused_proof_has_more_commitments_than_the_key_has_codes() {
    let (key, shard) = (KEY.contents(), &shards(FUSED)[0]);
    let fused = derived(&fuser(key), shard);
    let columns = key.circuits.iter().chain(&fused).map(|chip| chip.committed().count());
    let layout = Layout::of_tables(shard.rows.iter().copied().zip(columns), &key.parameters);
    let later = (layout.shape.row_bits - key.parameters.final_variables).div_ceil(LANE_BITS);
    assert!(1 + later > key.parameters.codes.len());
}

#[test]
fn the_precompiles_have_rounds_in_groups_of_two_sizes_and_an_identity() {
    let shard = &shards(PRECOMPILES)[0];
    let has_rounds = |chip: &&Circuit| {
        let sources = chip.columns.iter().map(|column| &column.source);
        sources.clone().any(|source| matches!(source, Source::Rotated { .. }))
            && sources.clone().any(|source| matches!(source, Source::Periodic(_)))
    };
    let groups: Vec<_> = used(shard).filter(has_rounds).map(|chip| chip.height.group()).collect();
    assert_eq!(groups, [16, 4]);
    assert!(used(shard).any(|chip| !chip.identities.is_empty()));
}
