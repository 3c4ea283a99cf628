//! Proof files put together from honest shards, and the ways to read them.

use std::io::Read;

use zk_verifier::protocol::{Check, frame};
use zk_verifier::{Error, FileKind, MAX_FRAME_BYTES, verify, verify_stream};

use super::guests::{CARRIER, PLAIN, carrier};

const TRUNCATED: Error = Error::Truncated(FileKind::Proof);
const TOO_LONG: Error = Error::Malformed(FileKind::Proof, "there are bytes after its end");
const MISPLACED: Error = Error::Rejected(Check::Position);
/// The bytes of a file before its first frame, and of a frame before its content.
const PREAMBLE: usize = 12;
const LENGTH: usize = 4;

fn error(file: &[u8]) -> Error {
    verify(&CARRIER.key, file).unwrap_err()
}

/// The honest file with another middle shard.
fn with_middle(shard: &[u8]) -> Vec<u8> {
    [&CARRIER.file(&[0]), shard, &CARRIER.proofs()[2]].concat()
}

#[test]
fn a_stream_may_give_one_byte_at_a_time() {
    let file = CARRIER.file(&[0, 1, 2]);
    let mut rest = file.as_slice();
    let statement = verify_stream(&CARRIER.key, &mut |to| rest.read(&mut to[..1]).unwrap());
    assert_eq!(statement.as_ref(), Ok(&CARRIER.statement));
}

#[test]
fn each_shard_is_there_once_and_in_its_place() {
    for shards in [&[1, 2][..], &[0, 2], &[0, 1, 1], &[0, 0, 1, 2], &[0, 2, 1], &[1, 0, 2]] {
        assert_eq!(error(&CARRIER.file(shards)), MISPLACED, "{shards:?}");
    }
    assert_eq!(error(&CARRIER.file(&[])), TRUNCATED);
    assert_eq!(error(&CARRIER.file(&[0, 1])), TRUNCATED);
    assert_eq!(error(&CARRIER.file(&[0, 1, 2, 2])), TOO_LONG);
}

#[test]
fn a_shard_of_another_statement_does_not_fit() {
    let mut shard = carrier(2, 0).proofs()[1].clone();
    assert_eq!(error(&with_middle(&shard)), MISPLACED);
    // Its challenges were drawn from the other statement's hash.
    shard[LENGTH..][..32].copy_from_slice(&CARRIER.statement.digest());
    assert_eq!(error(&with_middle(&shard)), Error::Rejected(Check::Grinding));
}

#[test]
fn a_shard_of_the_same_statement_on_another_input_does_not_fit() {
    let other = carrier(1, 1);
    assert_eq!(verify(&CARRIER.key, &other.file(&[0, 1, 2])).as_ref(), Ok(&CARRIER.statement));
    let file = [&CARRIER.file(&[0, 1])[..], &other.proofs()[2]].concat();
    assert_eq!(error(&file), Error::Rejected(Check::Carry));
}

#[test]
fn a_proof_names_its_program() {
    let (proof, key) = (PLAIN.key.program_id(), CARRIER.key.program_id());
    assert_eq!(error(&PLAIN.statement.file_start()), Error::WrongProgram { proof, key });
}

#[test]
fn a_frame_is_as_long_as_its_content() {
    let (start, middle) = (CARRIER.file(&[]), &CARRIER.proofs()[1][LENGTH..]);
    let (preamble, statement) = (&start[..PREAMBLE], &start[PREAMBLE + LENGTH..]);
    assert_eq!(error(&[preamble, &frame(&[statement, &[0]].concat())].concat()), TOO_LONG);
    assert_eq!(error(&with_middle(&frame(&[middle, &[0]].concat()))), TOO_LONG);
    assert_eq!(error(&with_middle(&frame(&middle[..middle.len() - 1]))), TRUNCATED);
    assert_eq!(error(&with_middle(&frame(&[]))), TRUNCATED);

    let file = CARRIER.file(&[0, 1, 2]);
    for length in (0..start.len() + 2 * LENGTH).chain([file.len() - 1]) {
        assert_eq!(error(&file[..length]), TRUNCATED, "{length}");
    }
}

#[test]
fn a_frame_has_a_greatest_length() {
    let claiming =
        |length: usize| [CARRIER.file(&[]), (length as u32).to_le_bytes().into()].concat();
    assert_eq!(error(&claiming(MAX_FRAME_BYTES)), TRUNCATED);
    let too_large = Error::Malformed(FileKind::Proof, "a part of it is larger than any valid one");
    assert_eq!(error(&claiming(MAX_FRAME_BYTES + 1)), too_large);
}

#[test]
fn one_shard_is_judged_without_the_others() {
    let mut damaged = CARRIER.proofs()[1].clone();
    *damaged.last_mut().unwrap() ^= 1;
    let file = with_middle(&damaged);
    assert_eq!([0, 2].map(|shard| CARRIER.verify_one(&file, shard)), [Ok(()), Ok(())]);
    assert!(matches!(error(&file), Error::Rejected(_)));
    assert_eq!(CARRIER.verify_one(&file, 1), Err(error(&file)));

    assert_eq!(CARRIER.verify_one(&CARRIER.file(&[0, 2, 1]), 1), Err(MISPLACED));
    assert_eq!(CARRIER.verify_one(&CARRIER.file(&[0]), 2), Err(TRUNCATED));
    for index in [3, u32::MAX] {
        assert_eq!(CARRIER.verify_one(&file, index), Err(Error::NoSuchShard { index, shards: 3 }));
    }
}
