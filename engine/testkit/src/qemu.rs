//! Runs programs under `qemu-riscv32`, the oracle for what RV32IM does.

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::process::{self, Command};
use std::sync::atomic::{AtomicU64, Ordering};

/// Runs an ELF that halts, and returns its standard output and the low byte of its exit code.
///
/// # Panics
/// If QEMU is not installed, refuses the file, or the program dies of a signal.
pub fn run(elf: &[u8]) -> (Vec<u8>, u8) {
    static RUNS: AtomicU64 = AtomicU64::new(0);
    let name = format!("zk-qemu-{}-{}.elf", process::id(), RUNS.fetch_add(1, Ordering::Relaxed));
    let path = std::env::temp_dir().join(name);

    let mut options = OpenOptions::new();
    // QEMU refuses a file that is not marked executable.
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o700);
    (options.write(true).create_new(true).open(&path))
        .and_then(|mut file| file.write_all(elf))
        .unwrap_or_else(|error| panic!("cannot write {}: {error}", path.display()));
    let output = Command::new("qemu-riscv32").arg(&path).output();
    fs::remove_file(&path).expect("the file was just written");

    let output = output.unwrap_or_else(|error| {
        panic!("cannot run qemu-riscv32 ({error}); install it: sudo apt-get install qemu-user")
    });
    let stderr = String::from_utf8_lossy(&output.stderr);
    match output.status.code() {
        Some(code) if !stderr.starts_with("qemu") => (output.stdout, code as u8),
        _ => panic!("the program did not halt under QEMU ({}): {stderr}", output.status),
    }
}
