//! Contexts, images, settings and injected faults.

use std::ffi::CStr;
use std::thread;

use crate::cuda::{Gpu, KERNELS, compile};
use crate::scenario::{Scenario, plain, violates};

#[test]
fn loads_into_this_process() {
    plain().load();
    let gpu = Gpu::open(0);
    let buffer = gpu.allocate(1);
    assert_eq!(gpu.run(c"shift_by", buffer, 4), 0);
    assert_eq!(gpu.read(buffer, 1), [16]);

    let log = compile("\nint broken = missing;", "sm_89").unwrap_err();
    assert!(log.contains("test.cu:2") && log.contains("missing"), "{log}");
    assert!(compile("#include <stdint.h>", "sm_89").is_err());
    assert!(compile(KERNELS, "sm_88").is_err());
}

#[test]
fn calls_need_the_right_context() {
    violates("no current context", |gpu| _ = thread::spawn(move || gpu.wait()).join());
    violates("released context", |_| must!(cuDevicePrimaryCtxRelease_v2(0)));

    let with_two = |message, mistake: fn(Gpu, usize, Gpu) -> i32| {
        Scenario::new(message).set("DEVICES", 2).violates(message, |first| {
            let buffer = first.allocate(1);
            first.wait();
            assert_ne!(mistake(first, buffer, Gpu::open(1)), 0);
        });
    };
    with_two("stream of another context", |first, _, _| first.wait());
    with_two("memory of another device", |_, buffer, second| second.fill(buffer, 0, 1));
    with_two("module of another context", |first, _, _| call!(cuModuleUnload(first.module)));
}

#[test]
fn images_must_suit_the_device() {
    Scenario::new("images").set("CAPABILITY", 86).passes(|| {
        Gpu::open(0);
        let load = |image: &[u8]| call!(cuModuleLoadData([0usize].as_mut_ptr(), image.as_ptr()));
        for (target, result) in
            [("sm_86", 0), ("sm_89", 209), ("sm_75", 209), ("compute_75", 0), ("compute_89", 218)]
        {
            assert_eq!(load(&compile(KERNELS, target).unwrap()), result, "{target}");
        }
        assert!(CStr::from_bytes_with_nul(&compile(KERNELS, "compute_80").unwrap()).is_ok());
        let mut damaged = compile(KERNELS, "sm_86").unwrap();
        damaged[1000] ^= 1;
        assert_eq!((load(&damaged), load(b"rubbish\0")), (200, 200));
    });
}

#[test]
fn settings_choose_the_devices() {
    Scenario::new("none").set("DEVICES", 0).passes(|| assert_eq!(call!(cuInit(0)), 100));
    Scenario::new("typo").set("FAULT", "lunch:1").dies("cannot understand", || must!(cuInit(0)));
    let report = Scenario::new("two").set("DEVICES", 2).set("DRIVER", 12000).passes(|| {
        Gpu::open(1);
        assert_eq!(get!(cuDriverGetVersion()), 12000);
        assert_eq!(call!(cuDeviceGet([0i32].as_mut_ptr(), 2)), 101);
        let mut name = [0u8; 32];
        must!(cuDeviceGetName(name.as_mut_ptr(), name.len(), 1));
        assert_eq!(CStr::from_bytes_until_nul(&name), Ok(c"Stand-in 1"));
    });
    assert!(report.is_none_or(|report| report.device == Some(1)));
}

#[test]
fn faults_strike_where_they_are_set() {
    for (fault, expected) in [
        ("allocation:2", [0, 0, 0, 2, 0]),
        ("launch:2", [0, 701, 0, 0, 0]),
        ("crash:2", [0, 0, 700, 700, 700]),
        ("lost:2", [0, 999, 999, 999, 999]),
    ] {
        let report = Scenario::new(fault).set("FAULT", fault).passes(|| {
            let gpu = Gpu::open(0);
            let buffer = gpu.allocate(1);
            let launch = || gpu.run(c"write_at", buffer, 0);
            let allocate = || call!(cuMemAllocAsync([0usize].as_mut_ptr(), 4, gpu.stream));
            assert_eq!([launch(), launch(), gpu.wait(), allocate(), gpu.free(buffer)], expected);
        });
        let second_allocation = u64::from(expected[3] == 0);
        assert!(report.is_none_or(|report| report.leaked_allocations == second_allocation));
    }
    Scenario::new("corrupt").set("FAULT", "corrupt:2").passes(|| {
        let gpu = Gpu::open(0);
        let buffer = gpu.allocate(1);
        gpu.fill(buffer, 0, 1);
        assert_eq!([(); 3].map(|()| gpu.read(buffer, 1)[0]), [0, 1, 0]);
    });
}
