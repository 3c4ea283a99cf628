//! What happens when the prover's advice fails its check.

/// Stops the run, which then has no proof, unless the advice `is_right`.
///
/// A guest does not panic here, as its own panic hook could still halt with an outcome.
#[inline]
pub(crate) fn require(is_right: bool) {
    const MESSAGE: &str = "the prover's advice is wrong";
    #[cfg(target_os = "zkvm")]
    if !is_right {
        zk_syscalls::raw::abort(MESSAGE.as_bytes());
    }
    assert!(is_right, "{MESSAGE}");
}
