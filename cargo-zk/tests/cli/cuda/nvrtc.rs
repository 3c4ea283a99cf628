//! The kernels under NVIDIA's own compiler, which `scripts/test` installs.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use zk_cuda::compiler::{Nvrtc, Target};

use super::build_folder;
use crate::scratch::repository;

static NVRTC: LazyLock<Nvrtc> = LazyLock::new(|| {
    let path = build_folder().join("nvrtc/nvidia/cuda_nvrtc/lib/libnvrtc.so.12");
    // SAFETY: it is NVIDIA's library. It stays loaded, so cudarc then finds it by its name.
    let library = unsafe { libloading::Library::new(path) };
    std::mem::forget(library.expect("scripts/test installs NVRTC"));
    Nvrtc::load().unwrap()
});

/// The registers of each kernel, all of which must compile without a warning or a spill.
fn registers(capability: u32) -> BTreeMap<String, u32> {
    let compiled = NVRTC.compile(Target::Machine(capability), &["--ptxas-options=-v"]);
    let log = compiled.unwrap_or_else(|error| panic!("{error}")).log;
    assert!(!log.contains("warning"), "{log}");
    let in_registers = " 0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads";
    assert_eq!(
        log.matches(in_registers).count(),
        log.matches("Function properties").count(),
        "{log}"
    );
    let entry = |text: &str| {
        let used = text.split_once("Used ").unwrap().1.split_once(' ').unwrap().0;
        assert!(text.contains(in_registers), "{text}");
        (text.split_once('\'').unwrap().0.to_owned(), used.parse().unwrap())
    };
    log.split("Compiling entry function '").skip(1).map(entry).collect()
}

#[test]
fn no_kernel_spills_and_the_manual_has_the_registers_of_each() {
    let page = std::fs::read_to_string(repository().join("book/src/gpu.md")).unwrap();
    let all = [80, 89, 90].map(registers);
    assert!(all[0].len() > 20);
    let row = |kernel: &String| {
        let counts = all.each_ref().map(|registers| registers[kernel]);
        // So that two blocks fit the 65,536 registers of a multiprocessor.
        assert!(counts.iter().all(|&count| count <= 128), "{kernel}: {counts:?}");
        format!("| `{kernel}` | {} | {} | {} |", counts[0], counts[1], counts[2])
    };
    let missing: Vec<_> = all[0].keys().map(row).filter(|row| !page.contains(row)).collect();
    assert!(missing.is_empty(), "gpu.md lacks:\n{}", missing.join("\n"));
}

#[test]
fn ptx_is_text_that_ends_in_nul() {
    let ptx = NVRTC.compile(Target::Portable(80), &[]).unwrap().image;
    let text = std::ffi::CStr::from_bytes_with_nul(&ptx).unwrap().to_str().unwrap();
    assert!(text.contains(".entry long_round"));
}
