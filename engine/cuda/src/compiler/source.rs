//! The text of the kernels.

use std::fmt;
use std::sync::LazyLock;

use zk_circuit::Circuit;

macro_rules! files {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../kernels/", $name)))),*]
    };
}

/// What a source may include, by name.
pub(super) const FILES: [(&str, &str); 17] = files![
    "blake3.cuh",
    "columns.cu",
    "encode.cu",
    "field.cuh",
    "gates.cuh",
    "launch.cuh",
    "leaves.cuh",
    "matrices.cuh",
    "merkle.cu",
    "opening.cu",
    "probe.cu",
    "round.cuh",
    "stack.cuh",
    "sumcheck.cu",
    "sums.cuh",
    "tower.cu",
    "transcript.cuh"
];

/// The options of every compilation, beside its target.
pub(super) const OPTIONS: [&str; 1] = ["--std=c++17"];

/// The source of one module.
#[derive(Clone, Debug)]
pub struct Source {
    /// Shown in errors. It is no part of what is compiled.
    name: String,
    pub(super) text: String,
}

impl Source {
    /// That of all kernels that depend on no chip.
    pub fn common() -> Self {
        let text = include_str!("../kernels/common.cu").to_owned();
        Self { name: "the common kernels".to_owned(), text }
    }

    /// That of the kernel which computes the leaves of a chip's tower.
    pub fn of_chip(circuit: &Circuit) -> Self {
        let name = format!("the kernel of the chip {}", circuit.name);
        Self { name, text: super::generate::leaves(circuit) }
    }

    /// A hash of it, of all that it may include, and of the options.
    pub(crate) fn digest(&self) -> blake3::Hash {
        static SHARED: LazyLock<blake3::Hash> =
            LazyLock::new(|| blake3::hash(format!("{FILES:?} {OPTIONS:?}").as_bytes()));
        blake3::keyed_hash(SHARED.as_bytes(), self.text.as_bytes())
    }
}

/// What it is the source of.
impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_of_the_folder_is_listed() {
        let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/kernels"));
        let mut found: Vec<_> = folder.unwrap().map(|file| file.unwrap().file_name()).collect();
        found.retain(|name| name != "common.cu");
        found.sort();
        assert_eq!(found, FILES.map(|file| file.0));
    }
}
