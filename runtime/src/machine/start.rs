//! The entry point. The machine provides the stack, and memory that is already zero.

use std::ffi::c_char;
use std::{panic, ptr};

use super::{ending, memory};

unsafe extern "C" {
    /// The compiler's wrapper of the guest's `main`, which turns its result into an exit code.
    fn main(argument_count: i32, arguments: *const *const c_char) -> i32;
}

/// # Safety
///
/// Only the machine calls this, once.
#[unsafe(no_mangle)]
unsafe extern "C" fn _start() -> ! {
    // SAFETY: nothing has run yet.
    unsafe { memory::init_heap() };
    panic::set_hook(Box::new(ending::panicked));
    // SAFETY: `std` takes no arguments from here on this target.
    let exit_code = unsafe { main(0, ptr::null()) };
    super::halt(exit_code.cast_unsigned())
}
