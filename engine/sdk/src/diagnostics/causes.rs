//! The usual causes of failures, where the failure's own words would puzzle.

use zk_syscalls::memory_map::SEGMENTS_START;
use zk_vm::{ExecutionError, Trap};

const NO_CLOCK: &str = "a guest has no clock, as it has no operating system; pass the time as \
                        input, or turn off the feature of the dependency that uses it";
const NO_SYSTEM: &str = "a guest has no operating system, so no files, network, processes or \
                         threads; pass data as input, or turn off the feature of the dependency \
                         that uses them";
const NULL: &str = "this is a null pointer, or one at a small offset from null";
const MISALIGNED: &str = "the machine has no misaligned accesses; use `read_unaligned` and \
                          `write_unaligned`, or `from_le_bytes` and `to_le_bytes`";

/// What `std` says on this target when it is asked for what only a system has.
const UNSUPPORTED: [(&str, &str); 3] = [
    ("time not implemented on this platform", NO_CLOCK),
    ("can't sleep", NO_CLOCK),
    ("not supported on this platform", NO_SYSTEM),
];

/// What a guest lacks, if `text` has the words in which `std` refuses it.
pub fn missing_from_guests(text: &str) -> Option<&'static str> {
    UNSUPPORTED.iter().find(|(words, _)| text.contains(words)).map(|(_, cause)| *cause)
}

pub(super) fn of(error: &ExecutionError) -> Option<&'static str> {
    match error {
        ExecutionError::Aborted { message, .. } => missing_from_guests(message),
        ExecutionError::Trap { trap, .. } => match *trap {
            Trap::Unmapped { address, .. }
            | Trap::Misaligned { address, .. }
            | Trap::JumpOutsideCode { target: address }
                if address < SEGMENTS_START =>
            {
                Some(NULL)
            }
            Trap::Misaligned { .. } => Some(MISALIGNED),
            _ => None,
        },
        _ => None,
    }
}
