//! How a run ends other than by returning. Every failure ends in the call that has no proof.
//!
//! The functions named `__zk_` are called by the hooks that `zk-build` compiles into `std`.

use std::fmt::{self, Write as _};
use std::io::{self, Write as _};
use std::panic::PanicHookInfo;
use std::slice;

use zk_syscalls::raw;

use super::memory;

/// The longest message, in bytes. A longer one is cut short.
const MAX_MESSAGE: usize = 4000;
const ELLIPSIS: &str = "...";

/// The panic hook.
pub fn panicked(panic: &PanicHookInfo<'_>) {
    let _ = io::stdout().flush();
    let message = panic.payload_as_str().unwrap_or("Box<dyn Any>");
    match panic.location() {
        Some(location) => abort(format_args!("panicked at {location}:\n{message}")),
        None => abort(format_args!("panicked:\n{message}")),
    }
}

/// Reached only past a panic hook of the guest's own, or from `resume_unwind`.
#[unsafe(no_mangle)]
unsafe extern "C" fn sys_panic(message: *const u8, length: usize) -> ! {
    // SAFETY: `std` passes a string.
    let message = unsafe { str::from_utf8_unchecked(slice::from_raw_parts(message, length)) };
    abort(format_args!("panicked:\n{message}"))
}

#[unsafe(no_mangle)]
extern "C" fn __zk_exit(exit_code: i32) -> ! {
    raw::halt(exit_code.cast_unsigned())
}

#[unsafe(no_mangle)]
extern "C" fn __zk_abort() -> ! {
    raw::abort(b"std::process::abort was called")
}

#[unsafe(no_mangle)]
pub extern "C" fn __zk_out_of_memory(size: usize) -> ! {
    abort(format_args!(
        "out of memory: could not allocate {size} bytes in a heap of {} bytes; \
         its size is `heap-size` under [package.metadata.zk] in Cargo.toml",
        memory::heap_size()
    ))
}

/// Formats on the stack, as the heap may be full.
#[cold]
fn abort(message: fmt::Arguments<'_>) -> ! {
    let mut buffer = Message { bytes: [0; _], length: 0 };
    if buffer.write_fmt(message).is_err() {
        buffer.push(ELLIPSIS);
    }
    raw::abort(&buffer.bytes[..buffer.length])
}

struct Message {
    bytes: [u8; MAX_MESSAGE + ELLIPSIS.len()],
    length: usize,
}

impl Message {
    fn push(&mut self, text: &str) {
        self.bytes[self.length..][..text.len()].copy_from_slice(text.as_bytes());
        self.length += text.len();
    }
}

impl fmt::Write for Message {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let fitting = text.floor_char_boundary(MAX_MESSAGE - self.length);
        self.push(&text[..fitting]);
        if fitting == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}
