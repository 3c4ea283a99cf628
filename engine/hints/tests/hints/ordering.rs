//! The output depends on the stream's bytes alone, and the producer is held back.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier, mpsc};
use std::time::Duration;
use std::{fs, io, iter, thread};

use fastrand::Rng;
use zk_hints::{ErrorKind, FileSink, HintResult, HintsStream, Sink};

use crate::streams::*;

fn bytes(rng: &mut Rng, most: usize) -> Vec<u8> {
    (0..rng.usize(..=most)).map(|_| rng.u8(..)).collect()
}

fn words(payload: &[u8]) -> Vec<u64> {
    padded(payload).as_chunks().0.iter().map(|word| u64::from_le_bytes(*word)).collect()
}

/// Hints of every sort, and what they must give. A hash's result is left empty.
fn random_hints(rng: &mut Rng) -> (Vec<Vec<u8>>, Kept) {
    let inputs: Vec<_> = (0..rng.usize(..5)).map(|_| bytes(rng, 40)).collect();
    let records: Vec<u8> = inputs.iter().flat_map(|data| record(data)).collect();
    let mut records = &records[..];
    let (mut hints, mut kept) =
        (Vec::new(), Kept { input: inputs.concat(), ends: 1, results: vec![] });
    while !records.is_empty() || rng.u8(..20) > 0 {
        let payload = bytes(rng, 200);
        let (code, result) = match rng.u8(..4) {
            0 => (DOUBLE, words(&payload).iter().map(|word| word << 1).collect()),
            1 => (0xb000 | PASS_THROUGH, words(&payload)),
            2 => (SHA256, Vec::new()),
            _ => {
                let slice = records.split_off(..8 * rng.usize(..=records.len() / 8)).unwrap();
                hints.push(hint(INPUT, slice));
                continue;
            }
        };
        hints.push(hint(code, &payload));
        kept.results.push((code & !PASS_THROUGH, result));
    }
    (hints, kept)
}

fn cut(rng: &mut Rng, mut bytes: &[u8]) -> Vec<Vec<u8>> {
    let most = 1 << rng.u32(..12);
    let piece = || Some(bytes.split_off(..rng.usize(1..=most).min(bytes.len().max(1)))?.to_vec());
    iter::from_fn(piece).collect()
}

#[test]
fn any_cutting_gives_the_same_output() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..60 {
        let (hints, expected) = random_hints(rng);
        let mut uncut = process(of_messages(vec![whole(&hints)])).unwrap();
        assert_eq!(process(of_messages(cut(rng, &whole(&hints)))).unwrap(), uncut);

        let mut messages = vec![START.to_vec()];
        for hint in &hints {
            let pieces = if hint.len() == 8 { vec![vec![]] } else { cut(rng, &hint[8..]) };
            messages.extend(pieces.iter().map(|piece| [&hint[..8], piece].concat()));
        }
        messages.push(END.to_vec());
        assert_eq!(process(of_messages(messages).chunked()).unwrap(), uncut);

        for (_, log) in uncut.results.iter_mut().filter(|(code, _)| *code == SHA256) {
            assert!(!std::mem::take(log).is_empty());
        }
        assert_eq!(uncut, expected);
    }
}

#[test]
fn any_order_of_completion_gives_the_same_output() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..30 {
        let mut turns: Vec<u64> = (0..6).collect();
        rng.shuffle(&mut turns);
        let (now, all_started) = (AtomicUsize::new(0), Barrier::new(turns.len()));
        let in_turn = move |turn: &[u64]| {
            all_started.wait();
            while now.load(SeqCst) as u64 != turn[0] {
                thread::sleep(Duration::from_micros(50));
            }
            now.fetch_add(1, SeqCst);
            Ok(turn.to_vec())
        };
        let builder = builder(Kept::default()).threads(turns.len());
        let mut processor = builder.custom_hint(0xa001, in_turn).build().unwrap();
        let hints: Vec<_> = turns.iter().map(|turn| hint(0xa001, &turn.to_le_bytes())).collect();
        assert_eq!(processor.process(&mut of_messages(vec![whole(&hints)])), Ok(Some(6)));
        assert!(processor.sink().results.iter().map(|(_, words)| words[0]).eq(turns));
    }
}

#[test]
fn streams_follow_each_other_even_after_cancel_and_error() {
    let one = hint(DOUBLE, &[1]);
    let ended_by = |code| [&START[..], &one, &header(code, 0)].concat();
    let bytes =
        [ended_by(1), ended_by(2), ended_by(3), whole(&[one.clone(), one.clone()])].concat();
    let mut stream = of_messages(vec![bytes]);
    let mut processor = builder(Kept::default()).build().unwrap();
    let found = [(); 5].map(|()| processor.process(&mut stream).map_err(|error| error.kind()));
    let (cancelled, failed) = (Err(ErrorKind::Cancelled), Err(ErrorKind::Producer));
    assert_eq!(found, [Ok(Some(1)), cancelled, failed, Ok(Some(2)), Ok(None)]);
    assert_eq!(processor.sink().ends, 2);
}

#[test]
fn a_sink_that_blocks_holds_the_producer_back() {
    struct Blocked(mpsc::Receiver<()>);
    impl Sink for Blocked {
        fn input(&mut self, _: Vec<u8>) -> io::Result<()> {
            Ok(())
        }

        fn result(&mut self, _: HintResult) -> io::Result<()> {
            self.0.recv().map_err(io::Error::other)
        }
    }
    let (sent, (release, blocked)) = (Arc::new(AtomicUsize::new(0)), mpsc::channel());
    let count = sent.clone();
    let endless = iter::repeat_with(move || {
        count.fetch_add(1, SeqCst);
        hint(DOUBLE | PASS_THROUGH, &vec![7; 1 << 20])
    });
    let mut stream = HintsStream::new(Messages(iter::once(START.to_vec()).chain(endless)));
    let mut processor = builder(Blocked(blocked)).build().unwrap();
    let processing = thread::spawn(move || processor.process(&mut stream));
    while sent.load(SeqCst) < 16 {
        thread::sleep(Duration::from_millis(5));
    }
    thread::sleep(Duration::from_millis(200));
    drop(release);
    let error = processing.join().unwrap().unwrap_err();
    assert_eq!((error.kind(), error.hint_number()), (ErrorKind::Sink, Some(1)));
    assert!(sent.load(SeqCst) <= 25, "{sent:?} MiB were taken");
}

#[test]
fn a_hint_of_endless_work_has_a_bounded_result() {
    let rounds = [&u64::from(u32::MAX).to_le_bytes()[..], &[0; 216]].concat();
    let kept = process(of_messages(vec![whole(&[hint(0x800, &rounds)])])).unwrap();
    assert!((1_000_000..=1 << 20).contains(&kept.results[0].1.len()));
}

#[test]
fn a_file_of_results_is_a_stream_and_keeps_only_whole_ones() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("results");
    let good = whole(&[hint(INPUT, &record(b"abc")), hint(SHA256, b"abc"), hint(DOUBLE, &[4])]);
    let bad = good[..good.len() - 8].to_vec();
    let mut processor = builder(FileSink::create(&path).unwrap()).build().unwrap();
    let mut give = |bytes: &Vec<u8>| processor.process(&mut of_messages(vec![bytes.clone()]));
    assert!(give(&bad).is_err() && !path.exists());
    assert!(give(&good).is_ok() && give(&bad).is_err());
    drop(processor);

    assert!(
        fs::read(&path)
            .unwrap()
            .ends_with(&[hint(DOUBLE | PASS_THROUGH, &8_u64.to_le_bytes()), END.into()].concat())
    );
    let again = process(HintsStream::open(path.to_str().unwrap()).unwrap());
    assert_eq!(again, process(of_messages(vec![good])));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
