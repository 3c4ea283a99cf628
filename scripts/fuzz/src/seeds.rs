//! The inputs that a target starts from.

use std::path::Path;
use std::{env, fs};

/// Writes `seeds` to the folder that `ZK_FUZZ_CORPUS` names, if it names one.
pub fn plant(seeds: impl IntoIterator<Item = Vec<u8>>) {
    let Some(corpus) = env::var_os("ZK_FUZZ_CORPUS") else { return };
    for (index, seed) in seeds.into_iter().enumerate() {
        fs::write(Path::new(&corpus).join(format!("seed-{index}")), seed).unwrap();
    }
}
