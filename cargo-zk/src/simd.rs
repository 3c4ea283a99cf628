//! Notices a binary that leaves some of the CPU's vector instructions unused.

use std::path::Path;

/// The vector instructions that this CPU has and the prover was compiled without, if any.
pub fn unused() -> Option<&'static str> {
    better(zk_prover::simd(), best_available())
}

/// The command that rebuilds the plugin for this CPU.
pub fn remedy() -> String {
    let checkout = env!("CARGO_MANIFEST_DIR");
    let path = if Path::new(checkout).is_dir() { checkout } else { "CHECKOUT/cargo-zk" };
    let path = path.replace('\'', r"'\''");
    format!("RUSTFLAGS=-Ctarget-cpu=native cargo install --locked --force --path '{path}'")
}

/// Says what is lost by not using `unused`.
pub fn complaint(unused: &str) -> String {
    format!("this CPU has {unused}, and cargo-zk was built without it, so proving is slower")
}

fn better(built_with: &str, available: &str) -> Option<&'static str> {
    match (built_with, available) {
        ("none" | "avx2", "avx512") => Some("AVX-512"),
        ("none", "avx2") => Some("AVX2"),
        _ => None,
    }
}

/// Only x86-64 has a choice: NEON is part of every AArch64 target.
fn best_available() -> &'static str {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512f") {
        return "avx512";
    } else if is_x86_feature_detected!("avx2") {
        return "avx2";
    }
    "none"
}

#[cfg(test)]
mod tests {
    use super::better;

    #[test]
    fn only_a_wider_unit_is_a_complaint() {
        assert_eq!(better("none", "avx2"), Some("AVX2"));
        assert_eq!(better("none", "avx512"), Some("AVX-512"));
        assert_eq!(better("avx2", "avx512"), Some("AVX-512"));
        for (built_with, available) in [("avx2", "avx2"), ("avx512", "avx512"), ("neon", "none")] {
            assert_eq!(better(built_with, available), None);
        }
    }
}
