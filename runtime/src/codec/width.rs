//! Telling `usize` from `u64`, which serde presents alike.
//!
//! Both directions ask the same question of the same type, that of the enclosing field or element,
//! so that they agree.

use std::any::type_name;

/// Whether `T` is `usize` or `isize`, perhaps within the standard library's transparent wrappers.
#[inline(always)]
pub fn is_pointer_sized<T: ?Sized>() -> bool {
    // The common cases fold to a constant.
    match type_name::<T>() {
        "usize" | "&usize" | "isize" | "&isize" => true,
        "u64" | "&u64" | "i64" | "&i64" => false,
        name => {
            let bytes = name.as_bytes();
            matches!(bytes, [.., b'z', b'e'] | [.., b'e' | b'>', b'>']) && wraps_pointer_sized(name)
        }
    }
}

fn wraps_pointer_sized(name: &str) -> bool {
    let name = name.trim_start_matches('&').trim_start_matches("mut ").trim_start_matches("'_, ");
    if !["core::", "alloc::", "std::"].iter().any(|library| name.starts_with(library)) {
        return name == "usize" || name == "isize";
    }
    match name.strip_suffix('>').and_then(|name| name.split_once('<')) {
        Some((_, inner)) => wraps_pointer_sized(inner),
        None => name.ends_with("AtomicUsize") || name.ends_with("AtomicIsize"),
    }
}
