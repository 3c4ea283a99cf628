//! Call numbers, passed to `ecall` in `a7`. A call changes no register but the one it names, and
//! an unknown number stops the run.

/// Logs the `a2` bytes at `a1` to stream `a0` (1 or 2), as on Linux, and sets `a0` to `a2`.
///
/// Logging is no part of a proof's statement, so it never traps: bytes that are not mapped are
/// left out, and so is all after a run's first GiB. Stream `0x604` is not logged: it tells the
/// executor which hint is due.
pub const WRITE: u32 = 64;

/// Ends the run with the exit code in `a0`, as on Linux.
pub const HALT: u32 = 93;

/// Appends the four bytes of `a0` to the public output, least significant first.
pub const COMMIT_WORD: u32 = 0x600;

/// Appends the least significant byte of `a0` to the public output.
pub const COMMIT_BYTE: u32 = 0x601;

/// Sets `a0` to the lesser of `a0` and the input's length in bytes.
///
/// The answer is advice: a proof holds for any value, so the guest must bound it itself.
pub const INPUT_AVAILABLE: u32 = 0x602;

/// Fails the run with the message of `a1` bytes at `a0`. Such a run has no proof.
pub const ABORT: u32 = 0x603;
