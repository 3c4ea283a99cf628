//! Calls that tell the user something, and are no part of a proof's statement.

/// Marks a point of the run by logging `label` as a line of standard error.
#[inline]
pub fn syscall_phantom_log_pc_cycle(label: &str) {
    #[cfg(target_os = "zkvm")]
    for text in [label, "\n"] {
        crate::raw::write(2, text.as_bytes());
    }
    #[cfg(any(unix, windows))]
    std::eprintln!("{label}");
    #[cfg(not(any(target_os = "zkvm", unix, windows)))]
    let _ = label;
}
