//! The runtime of cargo-zk's guests.
//!
//! A guest is an ordinary binary with `std` and a plain `fn main()`. It takes private input with
//! [`read`] and makes results public with [`commit`]:
//!
//! ```
//! fn guest() {
//!     let factors: [u32; 2] = zk_rt::read();
//!     zk_rt::commit(&(u64::from(factors[0]) * u64::from(factors[1])));
//! }
//! # #[cfg(not(target_os = "zkvm"))] {
//! // On the host, the same code runs natively.
//! let run = zk_rt::host::run(&[6, 0, 0, 0, 7, 0, 0, 0], guest);
//! assert_eq!(run.output, 42_u64.to_le_bytes());
//! # }
//! ```
//!
//! A guest that panics, aborts or runs out of memory has no proof. Its standard input is the
//! private input, its standard output and error are logs, and it has no arguments or variables.
//!
//! # Overriding the system's functions
//!
//! A guest replaces any of these by defining it with `#[unsafe(no_mangle)]`:
//!
//! | Function | By default |
//! |---|---|
//! | `extern "C" fn sys_write(fd: u32, bytes: *const u8, len: usize)` | Logs the bytes. |
//! | `extern "C" fn sys_alloc_words(count: usize) -> *mut u32` | Takes words from the heap, for good. |
//! | `extern "C" fn sys_rand(words: *mut u32, count: usize)` | Gives the same sequence in every run. |
//!
//! The other `sys_` symbols, and those that start with `__zk_`, are internal to cargo-zk.

pub mod allocator;
pub mod codec;
#[cfg(any(target_os = "zkvm", test))]
mod heap;
pub mod hints;
#[cfg(not(target_os = "zkvm"))]
pub mod host;
pub mod io;
#[cfg(target_os = "zkvm")]
mod machine;
pub mod mmio;

#[cfg(not(target_os = "zkvm"))]
use host as platform;
pub use io::info_out;
#[cfg(target_os = "zkvm")]
use machine as platform;
pub use mmio::{commit, commit_slice, read, read_public, read_slice};
pub use zk_syscalls as syscalls;

/// Ends the run with `exit_code`, which is part of what is proved. Destructors do not run.
pub fn halt(exit_code: u32) -> ! {
    let _ = std::io::Write::flush(&mut std::io::stdout());
    platform::halt(exit_code)
}
