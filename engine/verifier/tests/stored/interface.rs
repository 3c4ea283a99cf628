//! What callers see of the stored files, beside a verdict.

use std::io::Read;

use zk_verifier::{Error, FileKind, Key, Statement, verify, verify_stream};

use crate::fixtures::{KEY, ONE_SHARD, PROGRAM_ID};

#[test]
fn a_key_tells_its_entry_and_its_id() {
    // Where the linker was told to put the code.
    assert_eq!(KEY.entry(), 0x2_0000);
    assert_eq!(format!("{:?}", *KEY), format!("Key({PROGRAM_ID})"));
}

#[test]
fn an_error_names_the_kinds_of_file() {
    let error = Key::from_bytes(ONE_SHARD.bytes).unwrap_err();
    assert_eq!(error.to_string(), "this is a proof, not a key");
}

#[test]
fn a_reader_may_give_little_or_overstate_what_it_gives() {
    let (mut rest, mut is_short) = (ONE_SHARD.bytes, false);
    let verdict = verify_stream(&KEY, &mut |buffer| {
        is_short = !is_short && buffer.len() > 1;
        let wanted = if is_short { 1 } else { buffer.len() };
        let count = rest.read(&mut buffer[..wanted]).unwrap();
        if count == buffer.len() { usize::MAX } else { count }
    });
    assert_eq!(verdict, Ok(verify(&KEY, ONE_SHARD.bytes).unwrap()));
}

#[test]
fn a_mock_is_no_proof_and_a_proof_no_mock() {
    let as_mock = |mut bytes: &[u8]| {
        Statement::from_mock_proof(&KEY, &mut |buffer| bytes.read(buffer).unwrap())
    };
    let statement = verify(&KEY, ONE_SHARD.bytes).unwrap();
    assert_eq!(verify(&KEY, &statement.mock_proof()), Err(Error::Mock));
    assert_eq!(as_mock(&statement.mock_proof()), Ok(statement));
    assert_eq!(as_mock(ONE_SHARD.bytes), Err(Error::Unrecognised(FileKind::Proof)));
}
