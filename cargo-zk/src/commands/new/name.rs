//! Which names a new package may have.

use super::template;

/// The limit of crates.io.
const MAX_LENGTH: usize = 64;

/// Each group of names that will not do, separated by spaces, with the reason.
const TAKEN: [(&str, &str); 3] = [
    (
        "Self abstract as async await become box break const continue crate do dyn else enum \
         extern false final fn for gen if impl in let loop macro match mod move mut override priv \
         pub ref return self static struct super trait true try type typeof unsafe unsized use \
         virtual where while yield",
        "it is a keyword of Rust",
    ),
    ("alloc core proc_macro std test", "it is one of Rust's own libraries"),
    ("build deps examples incremental", "cargo has a folder of that name beside the binary"),
];

/// Says why `name` will not do. One that passes is safe to paste into any template.
pub fn check(name: &str) -> Result<(), &'static str> {
    if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return Err("it must start with an ASCII letter");
    }
    if !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_') {
        return Err("it may hold only ASCII letters, digits, `-` and `_`");
    }
    if name.len() > MAX_LENGTH {
        return Err("it is longer than 64 characters");
    }
    if template::vendors(&name.replace('_', "-")) {
        return Err("cargo-zk comes with a crate of that name");
    }
    let crate_name = name.replace('-', "_");
    let taken = TAKEN.iter().find(|(names, _)| names.split(' ').any(|taken| taken == crate_name));
    taken.map_or(Ok(()), |(_, reason)| Err(reason))
}
