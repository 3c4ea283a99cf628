//! Hints of the guest's own, whose results are advice.

use zk_syscalls::hint::{announce, is_custom};

/// Asks the processor's handler of `code` about `request`, and returns its result.
///
/// **The result is untrusted:** a proof holds for any words at all, and for `None`. Check it, and
/// panic if it is wrong. `None` is what a native run gets, and a run without hints; the guest must
/// then do the work itself, making the same further requests either way.
///
/// # Panics
///
/// If `code` is a control, input or built-in one. Use `0xA000` to `0xEFFFF`.
#[inline(always)]
pub fn custom(code: u32, request: &[u8]) -> Option<Vec<u64>> {
    require_custom(code);
    announce(code, [request]);
    take_result()
}

/// What `compute` returns in the native run, which passes it through the stream. It needs no
/// handler. In a run without hints, the guest calls `compute` itself.
///
/// **The result is untrusted,** as that of [`custom`] is. As `compute` may be skipped, it must not
/// read input, commit output or change the guest's state. It emits no hints.
///
/// # Panics
///
/// As [`custom`] does.
#[inline(always)]
pub fn precomputed(code: u32, compute: impl FnOnce() -> Vec<u64>) -> Vec<u64> {
    require_custom(code);
    #[cfg(unix)]
    {
        let result = super::stream::muted(compute);
        let bytes: Vec<u8> = result.iter().flat_map(|word| word.to_le_bytes()).collect();
        announce(code | zk_syscalls::hint::PASS_THROUGH, [&bytes]);
        result
    }
    #[cfg(not(unix))]
    {
        announce(code, []);
        take_result().unwrap_or_else(compute)
    }
}

#[inline(always)]
fn require_custom(code: u32) {
    assert!(is_custom(code), "{code:#x} is no custom hint code; use 0xA000 to 0xEFFFF");
}

#[cfg(target_os = "zkvm")]
fn take_result() -> Option<Vec<u64>> {
    use zk_syscalls::hint::MAX_RESULT_WORDS;
    use zk_syscalls::precompile::{Precompile, call};

    let take = |group: &mut [u64; 4]| {
        let operands = [group.as_mut_ptr().cast(), std::ptr::null_mut()];
        // SAFETY: the call writes the eight words of `group`, and there is no question to read.
        unsafe { call::<{ Precompile::Advice.number() }, 2>(operands) }
    };
    let mut first = [0; 4];
    take(&mut first);
    let length = (first[0] as usize).checked_sub(1)?;
    if length > MAX_RESULT_WORDS {
        zk_syscalls::raw::abort(b"the prover's advice is too long");
    }
    let mut groups = vec![[0; 4]; length.div_ceil(4)];
    groups.iter_mut().for_each(take);
    let mut result = groups.into_flattened();
    result.truncate(length);
    Some(result)
}

#[cfg(not(target_os = "zkvm"))]
fn take_result() -> Option<Vec<u64>> {
    None
}
