//! A hostile proof takes memory for what it holds, and none for what it only claims.

use zk_verifier::FileKind::Proof;
use zk_verifier::protocol::Check;
use zk_verifier::{Error, MAX_FRAME_BYTES, verify};

use crate::fixtures::{ALL, Fixture, KEY, ONE_SHARD};
use crate::meter::peak_of;
use crate::parts::{Parts, number};

const MIB: usize = 1 << 20;
/// More than any stored proof takes.
const LITTLE: usize = 4 * MIB;

/// Why `proof` is refused, which may take at most `limit` bytes.
#[track_caller]
fn refusal_within(limit: usize, proof: &[u8]) -> Error {
    let key = &*KEY;
    let (verdict, peak) = peak_of(|| verify(key, proof));
    assert!(peak <= limit, "{peak} bytes for {verdict:?}");
    verdict.unwrap_err()
}

#[test]
fn a_stored_proof_takes_its_largest_frame_and_little_more() {
    let key = &*KEY;
    for Fixture { name, bytes, shards, .. } in ALL {
        let (verdict, peak) = peak_of(|| verify(key, bytes));
        assert!(verdict.is_ok());
        assert!((bytes.len() / shards as usize..LITTLE).contains(&peak), "{name}: {peak} bytes");
    }
}

#[test]
fn a_huge_number_anywhere_takes_no_memory() {
    for Fixture { bytes, .. } in ALL {
        let mut parts = Parts::of(bytes);
        // Later headers are read as the first is.
        parts.shards.truncate(1);
        parts.shards[0].messages.truncate(1024);
        for at in 0..parts.numbers().count() {
            // The first is within most limits, and the second is the most that can be read.
            for huge in [1 << 24, u32::MAX] {
                let proof =
                    parts.changed(|it| *it.numbers().nth(at).unwrap() = number(huge.into()));
                refusal_within(LITTLE, &proof);
            }
        }
    }
}

#[test]
fn a_frame_that_is_not_there_takes_no_memory() {
    let start = Parts::of(ONE_SHARD.bytes).start();
    for before in [&start[..12], &start] {
        for length in [MAX_FRAME_BYTES as u32, u32::MAX] {
            refusal_within(LITTLE, &[before, &length.to_le_bytes(), ONE_SHARD.bytes].concat());
        }
    }
}

#[test]
fn a_full_frame_takes_at_most_twice_its_size() {
    let (parts, length) = (Parts::of(ONE_SHARD.bytes), MAX_FRAME_BYTES - 1024);
    let shard = parts.changed(|parts| parts.shards[0].messages.resize(length, 0));
    let extended = Error::Malformed(Proof, "there are bytes after its end");
    assert_eq!(refusal_within(MAX_FRAME_BYTES + LITTLE, &shard), extended);

    let statement = parts.changed(|parts| {
        (parts.statement[2], parts.output) = (number(length as u64), vec![0; length]);
    });
    let too_long = Error::Rejected(Check::Limits);
    assert_eq!(refusal_within(2 * MAX_FRAME_BYTES + LITTLE, &statement), too_long);
}

/// A few kilobytes ask for all the fused chips that the key allows, of its largest instruction.
#[test]
fn the_most_paths_take_tens_of_megabytes() {
    let key = KEY.contents();
    let fuser = zk_verifier::protocol::fusion::fuser(key);
    let is_division =
        |&index: &u32| fuser.chip_of(index).is_some_and(|chip| key.circuits[chip].name == "div");
    let division = (0..key.program.code.len() as u32).find(is_division).unwrap();

    let (per_chip, all) = (256, 4096);
    let path = [1, division.into()];
    let chip = [vec![per_chip], path.repeat(per_chip as usize)].concat();
    let chips = (all / per_chip) as usize;
    let fused = [vec![chips as u64], chip.repeat(chips)].concat();
    let proof = Parts::of(ONE_SHARD.bytes).changed(|parts| {
        let shard = &mut parts.shards[0];
        shard.header.splice(shard.fused_numbers.clone(), fused.into_iter().map(number));
    });
    // The heights are checked once the chips have been derived, and there are none for these.
    assert_eq!(refusal_within(96 * MIB, &proof), Error::Rejected(Check::Height));
}
