//! The verifier as a WebAssembly module, without `std`. `page/worker.js` is its other half.
//!
//! The module pulls its files through `read_file`, so it holds one shard of a proof at a time. It
//! ends each [`verify`] with one call of `accept` or of `refuse`.
#![no_std]

extern crate alloc;

use alloc::string::ToString;
use alloc::vec::Vec;

use zk_verifier::{Error, FileKind, Key, MAX_KEY_BYTES, Statement, verify_stream};

/// How much of a key is asked for at once.
const STEP_BYTES: usize = 1 << 20;

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// Writes up to `capacity` more bytes of `file`, and returns how many: zero only at its end.
    fn read_file(file: u32, buffer: *mut u8, capacity: usize) -> usize;
    /// Takes what was proved. The program id has 32 bytes.
    fn accept(id: *const u8, exit_code: u32, cycles: u64, output: *const u8, output_bytes: usize);
    /// Takes the reason for a refusal, in UTF-8.
    fn refuse(reason: *const u8, reason_bytes: usize);
}

/// Whether `file` starts as a key does.
#[unsafe(no_mangle)]
pub extern "C" fn is_key(file: u32) -> bool {
    FileKind::of(&read_start(file, 64)) == Some(FileKind::Key)
}

/// Checks the file `proof` against the file `key`.
#[unsafe(no_mangle)]
pub extern "C" fn verify(key: u32, proof: u32) {
    match check(key, proof) {
        Ok(Statement { program_id, exit_code, cycles, output, .. }) => {
            // SAFETY: the page only reads these bytes, and only during the call.
            unsafe {
                accept(program_id.0.as_ptr(), exit_code, cycles, output.as_ptr(), output.len());
            }
        }
        Err(error) => {
            let reason = error.to_string();
            // SAFETY: as above.
            unsafe { refuse(reason.as_ptr(), reason.len()) }
        }
    }
}

fn check(key: u32, proof: u32) -> Result<Statement, Error> {
    // With one byte too many, a key that is too large is refused as such.
    let key = Key::from_bytes(&read_start(key, MAX_KEY_BYTES + 1))?;
    verify_stream(&key, &mut |buffer| read_into(proof, buffer))
}

/// The first `limit` bytes of `file`, or all that it has.
fn read_start(file: u32, limit: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    loop {
        let filled = bytes.len();
        bytes.resize(limit.min(filled + STEP_BYTES), 0);
        let count = read_into(file, &mut bytes[filled..]);
        bytes.truncate(filled + count);
        if count == 0 {
            return bytes;
        }
    }
}

fn read_into(file: u32, buffer: &mut [u8]) -> usize {
    // SAFETY: the page writes only within the buffer.
    unsafe { read_file(file, buffer.as_mut_ptr(), buffer.len()) }
}

/// What `std` would otherwise supply.
#[cfg(target_arch = "wasm32")]
mod runtime {
    #[global_allocator]
    static ALLOCATOR: dlmalloc::GlobalDlmalloc = dlmalloc::GlobalDlmalloc;

    /// Reached when memory runs out. The page gets an exception, and no verdict.
    #[panic_handler]
    fn trap(_: &core::panic::PanicInfo) -> ! {
        core::arch::wasm32::unreachable()
    }
}
