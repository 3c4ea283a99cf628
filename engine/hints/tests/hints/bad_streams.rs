//! Each fault of a stream is an error that names its hint.

use std::sync::mpsc;
use std::time::Duration;

use zk_hints::ErrorKind::{self, *};
use zk_hints::{Error, HintsStream};

use crate::streams::*;

fn assert_at(error: &Error, kind: ErrorKind, number: u64, code: u32, words: &str) {
    let (found, text) = ((error.kind(), error.hint_number(), error.code()), error.to_string());
    assert_eq!(found, (kind, Some(number), Some(code)), "{text}");
    assert!(text.contains(&format!("hint {number} (code {code:#06x}")), "{text}");
    assert!(text.contains(words), "{text}");
}

/// Processes `messages` from a producer that then neither sends nor closes.
fn then_silent(messages: Vec<Vec<u8>>, timeout: Duration) -> (Error, Kept) {
    let (sender, receiver) = mpsc::channel();
    messages.into_iter().for_each(|message| sender.send(message).unwrap());
    let mut processor = (builder(Kept::default()).timeout(timeout))
        .custom_hint(0xa001, |_| Err("out of ideas".into()))
        .custom_hint(0xa002, |_| panic!("out of {}", "luck"))
        .custom_hint(0xa003, |_| Ok(vec![0; (1 << 20) + 1]))
        .build()
        .unwrap();
    let error = processor.process(&mut HintsStream::new(Messages(receiver.into_iter())));
    (error.unwrap_err(), std::mem::take(processor.sink()))
}

#[test]
fn a_bad_hint_fails_without_waiting_for_more() {
    let count = |count: u64, rest| [&count.to_le_bytes()[..], &vec![0; rest]].concat();
    let cases = [
        (header(0xbeef, 1000), UnknownCode, "custom_hint"),
        (header(7, 0), UnknownCode, "no control record"),
        (header(1 | PASS_THROUGH, 0), UnknownCode, "no control record"),
        (header(0x300, 97), Malformed, "has 97 bytes, and must have 104"),
        (header(0x205, 192), Malformed, "192 for each pair"),
        (hint(0x205, &count(u64::MAX, 192)), Malformed, "and it has 1 pairs"),
        (hint(0x500, &count(u64::MAX, 16)), Malformed, "lengths do not add up"),
        (hint(0x500, &count(0, 17)), Malformed, "lengths do not add up"),
        (hint(0x800, &count(1 << 32, 216)), Malformed, "rounds"),
        (header(1, 8), Malformed, "has no data"),
        (header(0, 0), Malformed, "has no END"),
        (header(2, 0), Cancelled, "cancelled"),
        (header(3, 0), Producer, "failed"),
        (header(SHA256, u32::MAX), Malformed, "the limit is 33554432"),
        (header(DOUBLE | PASS_THROUGH, 9 << 20), Malformed, "the limit is 8388608"),
        (hint(INPUT, &count(1 << 40, 0)), Malformed, "past its limit"),
        ([END.into(), header(SHA256, 0)].concat(), Malformed, "only START may"),
        (hint(0xa001, &[]), Handler, "failed: out of ideas"),
        (hint(0xa002, &[]), Handler, "panicked: out of luck"),
        (hint(0xa003, &[]), Handler, "the limit is 1048576"),
    ];
    for (bad, kind, words) in cases {
        let code = u32::from_le_bytes(bad[4..8].try_into().unwrap());
        let (error, kept) = then_silent(vec![START.into(), hint(DOUBLE, &[1]), bad], Duration::MAX);
        assert_at(&error, kind, 2, code, words);
        assert!(kept.results == [(DOUBLE, vec![2])] || kind == Cancelled, "{error}");
        assert_eq!(kept.ends, 0);
    }
}

#[test]
fn a_stream_needs_its_start_and_its_end() {
    let good = whole(&[hint(SHA256, b"abc"), hint(INPUT, &record(&[1; 9]))]);
    let fail = |bytes: &[u8]| process(of_messages(vec![bytes.to_vec()])).unwrap_err();
    assert_at(&fail(&good[8..]), Malformed, 1, SHA256, "must begin with START");
    assert_at(&fail(&hint(0, &[1])), Malformed, 1, 0, "needs a newer cargo-zk");
    assert_at(&fail(&good[..good.len() - 8]), Transport, 2, INPUT, "without END");
    assert_at(&fail(&good[..20]), Transport, 1, SHA256, "ends after 4 of its 8 bytes");
    (1..good.len()).for_each(|length| assert_eq!(fail(&good[..length]).kind(), Transport));
    let cut_record = whole(&[hint(INPUT, &record(&[1; 9])[..16])]);
    assert_at(&fail(&cut_record), Malformed, 1, INPUT, "lacks 1 bytes");
}

#[test]
fn a_producer_that_stalls_is_an_error() {
    let (timeout, first) = (Duration::from_millis(60), hint(SHA256, b"abc"));
    assert_eq!(then_silent(vec![], timeout).0.kind(), Stalled);
    let (error, _) = then_silent(vec![START.into(), first.clone()], timeout);
    assert_at(&error, Stalled, 1, SHA256, "sent nothing for 60ms");
    let (error, _) = then_silent(vec![START.into(), first, header(0x700, 8)], timeout);
    assert_at(&error, Stalled, 2, 0x700, "sent nothing");
}

#[test]
fn a_chunk_must_repeat_its_header() {
    let messages = vec![START.into(), header(SHA256, 16), vec![1; 16], END.into()];
    let error = process(of_messages(messages).chunked()).unwrap_err();
    assert_at(&error, Malformed, 1, SHA256, "does not repeat its header");
}

#[test]
fn a_handler_needs_a_free_custom_code() {
    for code in [0, 0xf, SHA256, 0x800, INPUT, 0xa001 | PASS_THROUGH, DOUBLE] {
        let built = builder(Kept::default()).custom_hint(code, |_| Ok(Vec::new())).build();
        assert_eq!(built.unwrap_err().kind(), Usage, "{code:#x}");
    }
}

#[test]
fn damaged_bytes_are_no_panic() {
    let rng = &mut fastrand::Rng::with_seed(3);
    let numbers = [record(&[3; 8]), record(&[5; 8]), record(&[7; 8])].concat();
    let pairs = [&1_u64.to_le_bytes()[..], &[0; 192]].concat();
    let good = whole(&[hint(0x500, &numbers), hint(INPUT, &record(b"abc")), hint(0x205, &pairs)]);
    let mut refused = 0;
    for _ in 0..200 {
        let mut bytes = good.clone();
        bytes[rng.usize(..110)] ^= 1 << rng.u32(..8);
        if let Err(error) = process(of_messages(vec![bytes])) {
            assert!(!matches!(error.kind(), Handler | Sink), "{error}");
            refused += 1;
        }
    }
    assert!(refused > 50, "{refused}");
}
