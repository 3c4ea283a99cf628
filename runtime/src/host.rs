//! Running a guest natively, on the host.
//!
//! In a test, [`run`] supplies the input and collects the output. Anywhere else, as under plain
//! `cargo run`, the input is the process's standard input and the public output is written to the
//! file that `ZK_OUTPUT_FILE` names, or else shown in hexadecimal on standard error.

use std::cell::RefCell;
use std::fs::File;
use std::io::{Read, Write};
use std::panic::{self, AssertUnwindSafe};
use std::process::{ExitCode, Termination};
use std::sync::LazyLock;
use std::{env, io, process};

/// What a native run of a guest made public.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// All that it committed.
    pub output: Vec<u8>,
    /// What it returned, or gave to [`halt`](crate::halt).
    pub exit_code: u32,
}

/// Calls `guest` with `input` as its private input. A panic of the guest passes through.
///
/// Each thread has its own run, so tests may run in parallel. The guest may keep `'static`
/// references into its input, so a copy of `input` is leaked. Standard input is not redirected.
pub fn run<T: Termination>(input: &[u8], guest: impl FnOnce() -> T) -> Outcome {
    let inner = State { input: Some(input.to_vec().leak()), offset: 0, output: Some(Vec::new()) };
    let outer = STATE.replace(inner);
    let ending = panic::catch_unwind(AssertUnwindSafe(|| guest().report()));
    let output = STATE.replace(outer).output.unwrap_or_default();
    let exit_code = match ending.map_err(|payload| payload.downcast::<Halted>()) {
        // `ExitCode` can be compared, but not taken apart.
        Ok(code) => (0..=u8::MAX).find(|&byte| code == ExitCode::from(byte)).unwrap_or(1).into(),
        Err(Ok(halted)) => halted.0,
        Err(Err(payload)) => panic::resume_unwind(payload),
    };
    Outcome { output, exit_code }
}

/// `input` and `output` are present within [`run`].
#[derive(Default)]
struct State {
    input: Option<&'static [u8]>,
    offset: usize,
    output: Option<Vec<u8>>,
}

/// What [`halt`] unwinds to [`run`] with.
struct Halted(u32);

thread_local! {
    static STATE: RefCell<State> = RefCell::default();
}

static STANDARD_INPUT: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes).expect("could not read the input from standard input");
    bytes
});

static OUTPUT_FILE: LazyLock<Option<File>> = LazyLock::new(|| {
    let path = env::var_os("ZK_OUTPUT_FILE")?;
    Some(File::create(path).expect("could not create the file that ZK_OUTPUT_FILE names"))
});

pub(crate) fn input_offset() -> usize {
    STATE.with_borrow(|state| state.offset)
}

pub(crate) fn set_input_offset(offset: usize) {
    STATE.with_borrow_mut(|state| state.offset = offset);
}

pub(crate) fn input(offset: usize, length: usize) -> Option<&'static [u8]> {
    let input = STATE.with_borrow(|state| state.input).unwrap_or_else(|| &STANDARD_INPUT);
    #[cfg(unix)]
    crate::hints::note_input(input);
    input.get(offset..)?.get(..length)
}

pub(crate) fn commit_word(word: u32) {
    commit(&word.to_le_bytes());
}

pub(crate) fn commit_byte(byte: u8) {
    commit(&[byte]);
}

fn commit(bytes: &[u8]) {
    STATE.with_borrow_mut(|state| {
        if let Some(output) = &mut state.output {
            output.extend(bytes);
        } else if let Some(mut file) = OUTPUT_FILE.as_ref() {
            file.write_all(bytes).expect("could not write the file that ZK_OUTPUT_FILE names");
        } else {
            eprintln!("committed {bytes:02x?}");
        }
    });
}

pub(crate) fn halt(exit_code: u32) -> ! {
    if STATE.with_borrow(|state| state.output.is_some()) {
        panic::resume_unwind(Box::new(Halted(exit_code)));
    }
    process::exit(exit_code.cast_signed())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{commit, commit_slice, read, read_public, read_slice};

    #[test]
    fn a_guest_reads_and_commits() {
        let input = [7, 0, 0, 0, 2, 0, 0, 0, b'h', b'i', 0, 0, 1];
        let outcome = run(&input, || {
            assert_eq!(read_public::<u16>(), 7);
            commit_slice(read_slice());
            commit(&read::<bool>());
        });
        assert_eq!(outcome.output, [7, 0, 0, 0, b'h', b'i', 1, 0, 0, 0]);
        assert_eq!(outcome.exit_code, 0);
    }

    #[test]
    fn every_ending_has_its_exit_code() {
        assert_eq!(run(&[], || ExitCode::from(9)).exit_code, 9);
        assert_eq!(run(&[], || Err::<(), _>("refused")).exit_code, 1);
        let outcome = run::<()>(&[], || {
            commit_slice(b"x");
            crate::halt(70_000)
        });
        assert_eq!(outcome, Outcome { output: b"x".to_vec(), exit_code: 70_000 });
    }

    #[test]
    #[should_panic = "zk_rt::read could not read a `u64` at input offset 4: too little input"]
    fn too_little_input_panics() {
        run(&[0; 11], || commit(&(read::<u32>(), read::<u64>())));
    }
}
