//! `raw-run`, and the options that it shares with the other commands that execute.

use crate::elfs;
use crate::scratch::{Ran, Scratch, assert_mentions};

#[test]
fn prints_the_output_and_the_cycles() {
    let ran = Scratch::with_guest(elfs::adder()).zk("raw-run guest --hints=1,0x10").succeeds();
    let cycles = format!("cycles:        {}\n", elfs::adder_cycles());
    assert_mentions(&ran.stdout, &["public output: 17 (hex 11000000)\n", &cycles]);
    assert!(ran.stderr.starts_with("     Running guest\n"), "{ran:?}");
    assert!(!ran.stderr.contains("warning"), "{ran:?}");
}

#[test]
fn json_has_the_documented_keys() {
    let scratch = Scratch::with_guest(elfs::adder());
    let ran = scratch.zk("raw-run guest --hints=1,2 --json --quiet").succeeds();
    let json = ran.json();
    assert_eq!(json["elf"], "guest");
    assert_eq!(json["cycles"], elfs::adder_cycles());
    assert_eq!(json["exit_code"], 0);
    assert_eq!(json["public_output"], "03000000");
    assert!(json["execute_seconds"].is_f64() && json["setup_seconds"].is_f64());
    assert_eq!(ran.stderr, "");

    let failed = scratch.zk("raw-run missing --json").fails(1, &["missing"]).json();
    assert_mentions(failed["error"].as_str().unwrap(), &["could not read missing"]);
}

#[test]
fn input_comes_as_words_or_bytes() {
    let scratch = Scratch::with_guest(elfs::adder());
    for list in ["1000, 2,", "1_000 2", "0x3e8,0X2"] {
        Ran::of(scratch.command("raw-run guest --public-io=1002 --hints").arg(list)).succeeds();
    }
    scratch.zk("raw-run --hints 1000 --hints 2 guest --public-io=1002").succeeds();
    let bytes = [10, 0, 0, 0, 0, 1, 0, 0];
    scratch.write("input", bytes);
    scratch.write("output", [10, 1, 0, 0]);
    let ran = scratch.zk("raw-run guest --hints-file input --public-io-file output").succeeds();
    assert!(!ran.stderr.contains("warning"), "{ran:?}");
    scratch.zk_with_stdin("raw-run guest --hints-file - --public-io=266", &bytes).succeeds();
    scratch.refuses("raw-run guest --hints-file absent", &["could not read the input absent"]);
}

#[test]
fn a_text_file_is_read_as_bytes_with_a_warning() {
    let scratch = Scratch::with_guest(elfs::adder());
    scratch.write("input", "10\n");
    let ran = scratch.zk("raw-run guest --hints-file input --json").succeeds();
    assert_eq!(ran.json()["public_output"], "31300a00");
    assert_mentions(&ran.stderr, &["warning: input looks like text", "use --hints,"]);
}

#[test]
fn unread_input_is_pointed_out() {
    let ran = Scratch::with_guest(elfs::adder()).zk("raw-run guest --hints=1,2,3").succeeds();
    assert_mentions(&ran.stderr, &["warning: the guest read 8 of the 12 bytes"]);
}

#[test]
fn the_whole_output_is_compared() {
    let scratch = Scratch::with_guest(elfs::adder());
    let run = |expected| format!("raw-run guest --hints=1,2 --public-io={expected}");
    scratch.refuses(&run("4"), &["expected: 4 (hex 04000000)", "actual: 3 (hex 03000000)"]);
    scratch.refuses(&run("3,0"), &["at byte 4", "expected: 3,0 "]);
    scratch.refuses(&run(""), &["expected: (empty)"]);
    scratch.refuses(&run(&"3,".repeat(100)), &["in bytes 0..64 of 400"]);
}

#[test]
fn the_exit_code_is_compared() {
    let scratch = Scratch::with_guest(elfs::exits_with(3));
    scratch.refuses("raw-run guest", &["exited with code 3", "--exit-code 3"]);
    scratch.refuses("raw-run guest --exit-code 4", &["4 was expected"]);
    assert_eq!(scratch.zk("raw-run guest --exit-code 3 --json").succeeds().json()["exit_code"], 3);
}

#[test]
fn the_cycle_limit_is_exact() {
    let scratch = Scratch::with_guest(elfs::adder());
    let cycles = elfs::adder_cycles();
    scratch.zk(&format!("raw-run guest --max-cycles {cycles}")).succeeds();
    scratch.refuses(&format!("raw-run guest --max-cycles {}", cycles - 1), &["--max-cycles"]);
}

#[test]
fn guest_prints_reach_a_pipe_as_they_are_and_stay_out_of_json() {
    let scratch = Scratch::with_guest(elfs::printer(b"\x1b[1mhello"));
    assert!(scratch.zk("raw-run guest").succeeds().stdout.starts_with("\x1b[1mhello\nprogram id"));
    let ran = scratch.zk("raw-run guest --json").succeeds();
    assert_eq!(ran.json()["public_output"], "");
    assert_mentions(&ran.stderr, &["hello\n"]);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let scratch = Scratch::with_guest(elfs::printer(b"hello\n"));
    for arguments in ["raw-run guest", "raw-run guest --json", "info guest", "--help"] {
        let (_, closed) = std::io::pipe().unwrap();
        let mut command = scratch.command(arguments);
        Ran::of(command.stdout(closed.try_clone().unwrap()).stderr(closed)).succeeds();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_result_that_cannot_be_written_is_a_failure() {
    let scratch = Scratch::with_guest(elfs::adder());
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    Ran::of(scratch.command("raw-run guest --json").stdout(full)).fails(1, &["standard output"]);
}
