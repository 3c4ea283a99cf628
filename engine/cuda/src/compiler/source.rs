//! The text of the kernels.

macro_rules! files {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../kernels/", $name)))),*]
    };
}

/// What is compiled, and then all that it includes, by name.
pub const FILES: [(&str, &str); 19] = files![
    "module.cu",
    "blake3.cuh",
    "columns.cu",
    "combinations.cuh",
    "encode.cu",
    "field.cuh",
    "gates.cuh",
    "launch.cuh",
    "matrices.cuh",
    "merkle.cu",
    "opening.cu",
    "probe.cu",
    "round.cuh",
    "stack.cuh",
    "sumcheck.cu",
    "sums.cuh",
    "tape.cu",
    "tower.cu",
    "transcript.cuh"
];

/// The options of every compilation, beside its target.
pub const OPTIONS: [&str; 1] = ["--std=c++17"];

/// A hash of the files and the options.
pub fn digest() -> blake3::Hash {
    blake3::hash(format!("{FILES:?} {OPTIONS:?}").as_bytes())
}
