//! The guest target, derived from the compiler's own description of a near relative.

use serde_json::Value;

/// The name of the guest target, and of its folder under `target/`.
pub const TARGET: &str = "riscv32im-zk-zkvm-elf";

/// The built-in target for which `std` has a zkVM layer.
pub(crate) const BASE_TARGET: &str = "riscv32im-risc0-zkvm-elf";

/// Code generation flags for `std` and guests alike.
pub(crate) const CODEGEN_FLAGS: [&str; 2] = [
    // With one thread, atomics are plain accesses.
    "-Cpasses=lower-atomic",
    // LLVM 22 loses the low word of a 64-bit product by a hoisted constant such as 2^32 - 8.
    "-Cllvm-args=-disable-constant-hoisting",
];

/// Turns the JSON specification of [`BASE_TARGET`] into that of [`TARGET`].
pub(crate) fn specification(base: &str) -> Option<String> {
    let mut specification: Value = serde_json::from_str(base).ok()?;
    let fields = specification.as_object_mut()?;
    fields.insert("vendor".into(), "zk".into());
    // Relaxation lets the linker shorten each call from two instructions to one.
    fields.insert("features".into(), "+m,+forced-atomics,+relax".into());
    fields.remove("metadata");
    fields.remove("is-builtin");
    Some(specification.to_string())
}
