//! The hints stream, from the command line.

use std::fs::File;
use std::io::{Cursor, Write};
use std::process::Command;

use zk_sdk::hints::{ExecutorSink, HintsProcessor, HintsStream};
use zk_sdk::{Input, Program};

use crate::examples::{zk, zk_into};
use crate::scratch::{Ran, Scratch, assert_mentions};

const COMPOSITE: u32 = 10_007 * 10_009;

fn stream(words: &[u64]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// START, and the input 2, 3.
const OPENING: [u64; 4] = [0, 0xf_0000 << 32 | 16, 8, 3 << 32 | 2];
const END: u64 = 1 << 32;

#[test]
fn a_stream_of_input_equals_the_words() {
    let scratch = Scratch::with_guest(zk_testkit::guests::adder());
    scratch.write("1.hints", stream(&[&OPENING[..], &[END]].concat()));
    scratch.zk("raw-prove guest --hints=2,3 --out-proof plain").succeeds();
    scratch.zk("raw-prove guest --hints 1.hints --public-io=5").succeeds();
    assert!(scratch.read("plain") == scratch.read("proof.bin"));
    scratch.zk("raw-run guest --hints file://1.hints --public-io=5").succeeds();
    scratch.zk("verify-constraints --elf guest --hints 1.hints --public-io=5").succeeds();

    scratch.zk("stats --elf guest --hints 1.hints --public-io=5").succeeds();

    let with_native_code = |arguments| {
        let mut command = scratch.command(arguments);
        if cfg!(all(target_arch = "x86_64", target_os = "linux")) {
            command.env("ZK_EXECUTOR", "native");
        }
        Ran::of(command.env("ZK_CACHE_DIR", scratch.path("cache"))).succeeds();
    };
    with_native_code("rom-setup --elf guest --hints");
    with_native_code("raw-prove guest --hints 1.hints");
    assert!(scratch.read("plain") == scratch.read("proof.bin"));

    scratch.write("empty", stream(&[0, END]));
    scratch.write("input", [2, 0, 0, 0, 4, 0, 0, 0]);
    scratch.zk("raw-run guest --hints empty --hints-file input --public-io=6").succeeds();
    scratch.refuses("raw-run guest --hints 1.hints --hints=2,4", &["input differs", "byte 4"]);
    scratch.zk("raw-prove guest --hints empty --out-proof empty").fails(2, &["is also the input"]);
}

#[test]
fn a_bad_stream_is_one_error_and_leaves_no_file() {
    let scratch = Scratch::with_guest(zk_testkit::guests::adder());
    for (rest, phrase) in [
        (&[][..], "after hint 1 (code 0xf0000, input): the stream ends without END"),
        (&[0xa000 << 32, END], "hint 2 (code 0xa000, custom): the code is unknown"),
        (&[0x100 << 32, END], "hint 2 (code 0x0100, SHA-256): the stream has too many"),
    ] {
        scratch.write("bad", stream(&[&OPENING, rest].concat()));
        scratch.refuses("raw-prove guest --hints bad", &[phrase]);
    }
    scratch.write("bad", "these are no hints");
    scratch.refuses("raw-run guest --hints bad", &["must begin with START", "--hints-file"]);
    scratch.refuses("raw-run guest --hints missing", &["could not open the hints stream missing"]);
    scratch.zk("raw-run guest --hints ftp://a").fails(2, &["unknown scheme"]);
    scratch.zk("raw-run guest --hints bad --hints bad").fails(2, &["one stream"]);
    scratch.zk("run --hints bad --native-hints").fails(2, &["--native-hints"]);

    Ran::of(Command::new("mkfifo").arg(scratch.path("pipe"))).succeeds();
    let mut producer = File::options().read(true).write(true).open(scratch.path("pipe")).unwrap();
    producer.write_all(&stream(&OPENING)).unwrap();
    let phrases = ["has sent nothing for 1s", "raise --hints-timeout"];
    scratch.refuses("raw-run guest --hints pipe --hints-timeout 1", &phrases);
}

#[test]
fn a_guest_with_no_code_for_hints_has_the_same_proof_with_them() {
    let scratch = Scratch::new();
    let zk = |command: &str| zk(&scratch, &format!("{command} --example hinted_crypto"));
    let built = zk("build --native-hints --json").succeeds().json();
    assert_mentions(built["executable"].as_str().unwrap(), &["/zk-hints/release/examples/"]);
    let written = zk("hints --hints=2,0,1 --out stream --json").succeeds();
    assert_eq!(written.json()["hints"], 7);
    assert!(!written.stderr.contains("warning"), "{written:?}");

    let prove = "prove --public-io=2,0 --max-memory 2GiB";
    zk(&format!("{prove} --hints=2,0,1 --out-proof plain")).succeeds();
    for hints in ["--hints stream", "--hints=2,0,1 --native-hints"] {
        let proved = zk(&format!("{prove} {hints}")).succeeds();
        assert_mentions(&proved.stderr, &["calls from hints"]);
        assert!(scratch.read("proof.bin") == scratch.read("plain"));
    }
    zk("run --native-hints --hints=0,2,0 --public-io=0,2").succeeds();

    let mut other = scratch.read("stream");
    other[24] += 1;
    scratch.write("other", other);
    zk("run --hints other")
        .fails(1, &["hint 8 (code 0x0100", "Keccak-256", "`hinted_crypto::main"]);
    zk("run --native-hints --hints=1").fails(1, &["too little input"]);
    zk("hints --hints=1 --out none").fails(1, &["too little input", "exit status: 101"]);
    assert!(!scratch.path("none").exists());
}

#[test]
#[ignore = "builds for the host again"]
fn metrics_count_each_kind() {
    let command = "hints --example hinted_crypto --hints=2,1,0 --out stream --hints-metrics";
    // In the shared folder, another test's build without metrics could replace the program.
    let scratch = Scratch::new();
    let ran = zk_into(&scratch.path("target"), &scratch, command).succeeds();
    assert_mentions(&ran.stderr, &["2  secp256k1 recovery (0x0300)", "5  Keccak-256 (0x0700)"]);
}

#[test]
fn a_custom_result_is_advice() {
    let scratch = Scratch::new();
    let zk = |command: &str| zk(&scratch, &format!("{command} --example custom_hint --json"));
    let cycles = |ran: Ran| ran.succeeds().json()["cycles"].as_u64().unwrap();
    let (passed, handled) = (format!("--hints={COMPOSITE},0"), format!("--hints={COMPOSITE},1"));
    let proved = cycles(zk(&format!("prove {passed} --native-hints --shard-cycles 200")));
    assert!(10 * proved < cycles(zk(&format!("run {passed}"))));
    zk(&format!("run {handled} --native-hints")).fails(1, &["hint 1 (code 0xa000", "custom_hint"]);

    zk(&format!("hints {handled} --out stream")).succeeds();
    let program = Program::load(zk("build").json()["elf"].as_str().unwrap()).unwrap();
    let prove = |answer: Vec<u64>| {
        let handler = move |words: &[u64]| {
            assert_eq!(words, [u64::from(COMPOSITE)]);
            Ok(answer.clone())
        };
        let processor = HintsProcessor::builder(ExecutorSink::new()).custom_hint(0xa000, handler);
        let stream = HintsStream::from_reader(Cursor::new(scratch.read("stream")));
        program.run(&Input::new()).hints(processor.build()?, stream).prove()
    };
    let verified = zk_sdk::verify(program.key(), &prove(vec![10_009]).unwrap()).unwrap();
    assert_eq!(verified.output.decode::<u32>().unwrap(), COMPOSITE);
    for (answer, phrase) in [(vec![10_008], "is wrong"), (vec![10_007; 5], "no factor")] {
        assert_mentions(&prove(answer).unwrap_err().to_string(), &[phrase]);
    }
}
