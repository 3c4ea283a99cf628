//! Calls that tell the user something, and are no part of a proof's statement.

/// Marks a point of the run: logs `label`, the pc and the cycle as a line of standard error.
///
/// The label is cut to 256 bytes. On the host, the line holds only the label.
#[inline]
pub fn syscall_phantom_log_pc_cycle(label: &str) {
    #[cfg(target_os = "zkvm")]
    // SAFETY: the call only reads `label`. Linux does not know it, and says so in `a0`.
    unsafe {
        core::arch::asm!("li a7, {number}", "ecall",
            number = const crate::precompile::Precompile::Mark.number(), out("a7") _,
            inout("a0") label.as_ptr() => _, in("a1") label.len(), options(nostack, readonly));
    }
    #[cfg(any(unix, windows))]
    std::eprintln!("{label}");
    #[cfg(not(any(target_os = "zkvm", unix, windows)))]
    let _ = label;
}
