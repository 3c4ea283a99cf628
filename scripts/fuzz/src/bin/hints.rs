//! Any bytes as hints streams, cut into messages anywhere.
//!
//! Nothing may panic, not even a built-in routine, or take much time or memory. A stream that is
//! accepted gives one result for each of its hints, in order, and the service's check before
//! computing accepts the same streams as the processor.
//!
//! The first byte says whether the framing is chunked, and the second how long the messages are.
#![no_main]

use std::io;
use std::time::Duration;

use libfuzzer_sys::fuzz_target;
use zk_fuzz::{heap, seeds};
use zk_hints::{
    ErrorKind, HintResult, HintsProcessor, HintsStream, Sink, Transport, cut_into_batches,
};
use zk_syscalls::hint::BuiltIn::*;
use zk_syscalls::hint::{CANCEL, END, INPUT, PASS_THROUGH, START, header};

/// The longest payload, and the results that may wait for their turn.
const MAX_HEAP_BYTES: usize = 256 << 20;
/// The code with a handler, which fails on an empty payload.
const CUSTOM: u32 = 0xa000;

fuzz_target!(init: seeds::plant(streams()), |input: &[u8]| {
    let &[framing, length, ref bytes @ ..] = input else { return };
    let is_chunked = framing == 1;
    let open = || {
        let length = if length == 0 { usize::MAX } else { length.into() };
        let messages: Vec<_> = bytes.chunks(length).map(<[u8]>::to_vec).collect();
        let stream = HintsStream::new(Messages(messages.into_iter()));
        if is_chunked { stream.chunked() } else { stream }
    };
    let echo = |words: &[u64]| if words.is_empty() { Err("empty".into()) } else { Ok(words.into()) };
    let builder = HintsProcessor::builder(Results::default()).timeout(Duration::MAX);
    let mut processor = builder.threads(2).custom_hint(CUSTOM, echo).build().unwrap();

    let mut stream = open();
    let outcome = heap::within(MAX_HEAP_BYTES, || processor.process(&mut stream));
    let results = std::mem::take(&mut processor.sink().0);
    if let (Ok(Some(count)), false) = (&outcome, is_chunked) {
        check_results(&bytes[8..], *count, &results);
    }
    match cut_into_batches(&mut open(), Duration::MAX, &mut |_| true) {
        // It has no custom handlers.
        Err(error) if error.kind() == ErrorKind::UnknownCode => {}
        checked => assert_eq!(checked.is_ok(), matches!(outcome, Ok(Some(_))), "{outcome:?}"),
    }
    // Another stream may follow, even after an error.
    let _ = heap::within(MAX_HEAP_BYTES, || processor.process(&mut stream));
});

/// Requires `results` to be those of `records`, of which `count` come before END.
fn check_results(mut records: &[u8], count: u64, results: &[(u64, u32, Vec<u64>)]) {
    let mut results = results.iter();
    for number in 1..=count {
        let [length, code] =
            [0, 4].map(|at| u32::from_le_bytes(*records[at..].first_chunk().unwrap()));
        let mut payload = records[8..][..length as usize].to_vec();
        payload.resize(payload.len().next_multiple_of(8), 0);
        records = &records[8 + payload.len()..];
        if code & !PASS_THROUGH != INPUT {
            let is_echoed = code & PASS_THROUGH != 0 || code == CUSTOM;
            let words = payload.as_chunks().0.iter().filter(|_| is_echoed);
            let words = words.map(|word| u64::from_le_bytes(*word)).collect();
            assert_eq!(results.next(), Some(&(number, code & !PASS_THROUGH, words)));
        }
    }
    assert!(results.next().is_none() && records.starts_with(&header(END, 0)));
}

struct Messages(std::vec::IntoIter<Vec<u8>>);

impl Transport for Messages {
    fn receive(&mut self) -> io::Result<Option<Vec<u8>>> {
        Ok(self.0.next())
    }
}

/// The number and code of each result, and its words unless a built-in routine made them.
#[derive(Default)]
struct Results(Vec<(u64, u32, Vec<u64>)>);

impl Sink for Results {
    fn input(&mut self, _: Vec<u8>) -> io::Result<()> {
        Ok(())
    }

    fn result(&mut self, result: HintResult) -> io::Result<()> {
        let is_echoed = result.is_pass_through() || result.code() == CUSTOM;
        let words = if is_echoed { result.words().to_vec() } else { Vec::new() };
        self.0.push((result.number(), result.code(), words));
        Ok(())
    }
}

fn record(code: u32, payload: &[u8]) -> Vec<u8> {
    let padding = vec![0; payload.len().wrapping_neg() % 8];
    [&header(code, payload.len() as u32), payload, &padding].concat()
}

/// Big-endian numbers of `size` bytes each.
fn numbers(size: usize, values: &[u8]) -> Vec<u8> {
    values.iter().flat_map(|&value| [vec![0; size - 1], vec![value]].concat()).collect()
}

fn streams() -> Vec<Vec<u8>> {
    let word = |value: u64| value.to_le_bytes().to_vec();
    // A compressed point at infinity, and a point of BLS12-381's curve outside its subgroup.
    let (infinity, outside) = ([vec![0xc0], vec![0; 47]].concat(), numbers(48, &[0, 2]));
    let built_in = [
        (Sha256, vec![7; 70]),
        (Keccak256, vec![7; 140]),
        (Blake2bCompress, [word(12), vec![1; 216]].concat()),
        (Modexp, [word(2), vec![3, 4], word(1), vec![5], word(40), vec![0xf1; 40]].concat()),
        (Bn254Add, numbers(32, &[1, 2, 1, 2])),
        (Bn254Mul, numbers(32, &[1, 2, 9])),
        (Bn254Pairing, [word(1), numbers(32, &[1, 2, 0, 0, 0, 0])].concat()),
        (Secp256k1Recover, [numbers(32, &[1, 2]), word(1), vec![3; 32]].concat()),
        (Secp256k1Verify, numbers(32, &[1, 2, 3, 4, 5])),
        (P256Verify, numbers(32, &[1, 2, 3, 4, 5])),
        (BlsG1Add, outside.repeat(2)),
        (BlsG2Add, vec![0; 384]),
        (BlsG1Msm, [word(1), vec![0; 96], numbers(32, &[3])].concat()),
        (BlsG2Msm, [word(1), vec![0; 192], numbers(32, &[3])].concat()),
        (BlsPairing, [word(1), vec![0; 288]].concat()),
        (BlsMapG1, numbers(48, &[1])),
        (BlsMapG2, numbers(48, &[1, 2])),
        (Kzg, [vec![0; 64], infinity.repeat(2)].concat()),
    ];
    let others = [
        record(INPUT, &[word(11), vec![1; 8]].concat()),
        record(CUSTOM, b"custom"),
        record(INPUT, b"end"),
        record(Sha256 as u32 | PASS_THROUGH, &[9; 16]),
    ];
    let [start, end, cancel] = [START, END, CANCEL].map(|code| record(code, &[]));
    let whole = |records: &[u8]| [&start, records, &end].concat();
    let piece = [&header(CUSTOM, 16)[..], &[5; 8]].concat();
    let mut streams = vec![
        [vec![0, 5], whole(&others.concat()), whole(&[])].concat(),
        [vec![0, 0], start.clone(), cancel, whole(&others[1])].concat(),
        [vec![1, 16], whole(&[record(Sha256 as u32, &[]), piece.repeat(2)].concat())].concat(),
    ];
    for (kind, payload) in built_in {
        streams.push([vec![0, 0], whole(&record(kind as u32, &payload))].concat());
    }
    streams
}
