//! Loading and executing.

use zk_sdk::{Cancellation, Error, Expected, Input, LogStream, Program};
use zk_testkit::{Asm, guests, reg};

use crate::{program, two_and_three};

#[test]
fn an_execution_has_its_result() {
    let run = program(guests::adder()).execute(&two_and_three().with(&9_u32).unwrap()).unwrap();
    assert_eq!((run.cycles, run.exit_code), (guests::adder_cycles() as u64, 0));
    assert_eq!((run.output.as_bytes(), run.input_read), ([5, 0, 0, 0].as_slice(), 8));
}

#[test]
fn a_failing_exit_code_is_an_error_unless_it_is_expected() {
    let (program, input) = (program(guests::exits_with(7)), Input::new());
    assert!(matches!(program.execute(&input), Err(Error::ExitCode { expected: 0, actual: 7 })));
    assert!(matches!(program.prove(&input), Err(Error::ExitCode { expected: 0, actual: 7 })));
    for expected in [Expected::anything(), Expected::default().exit_code(7)] {
        assert_eq!(program.run(&input).expect(expected).execute().unwrap().exit_code, 7);
    }
}

#[test]
fn the_log_gets_the_guests_own_bytes_once() {
    let (program, input) = (program(guests::printer(b"\x1b[2J\xff")), Input::new());
    let mut logged = Vec::new();
    let log = |stream, bytes: &[u8]| logged.push((stream, bytes.to_vec()));
    program.run(&input).on_log(log).prove().unwrap();
    assert_eq!(logged, [(LogStream::Stdout, b"\x1b[2J\xff".to_vec())]);
}

#[test]
fn the_cycle_limit_is_exact() {
    let (program, input) = (program(guests::adder()), two_and_three());
    let run =
        |spare: u64| program.run(&input).max_cycles(guests::adder_cycles() as u64 + spare - 1);
    assert!(run(1).execute().is_ok());
    for error in [run(0).execute().err(), run(0).plan().err()] {
        assert!(matches!(error, Some(Error::Guest(failure)) if failure.is_cycle_limit()));
    }
}

#[test]
fn an_endless_guest_can_be_cancelled() {
    let mut asm = Asm::new();
    let text = asm.data(b"started");
    let top = asm.write(1, text, 7).here();
    let (program, input) = (program(asm.jal(reg::ZERO, top).elf()), Input::new());
    let run = || {
        let cancellation = Cancellation::new();
        let run = program.run(&input).max_cycles(u64::MAX).cancel_with(&cancellation);
        run.on_log(move |_, _| cancellation.cancel())
    };
    assert!(matches!(run().execute(), Err(Error::Cancelled)));
    assert!(matches!(run().prove(), Err(Error::Cancelled)));
}

#[test]
fn a_program_loads_from_a_file_and_a_bad_file_is_explained() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("guest");
    assert!(matches!(Program::load(&path), Err(Error::File { .. })));
    std::fs::write(&path, guests::adder()).unwrap();
    assert_eq!(Program::load(&path).unwrap().id(), program(guests::adder()).id());
    std::fs::File::create(&path).unwrap().set_len(2 << 30).unwrap();
    assert!(Program::load(&path).unwrap_err().to_string().contains("larger than"));
    assert!(matches!(Program::from_elf(b"#!/bin/sh"), Err(Error::Elf(_))));
}
