//! Work completes late, and in no order across streams.

use std::thread;

use crate::cuda::Gpu;
use crate::scenario::{Scenario, violates};

#[test]
fn copies_touch_the_host_only_when_they_run() {
    Scenario::new("late").passes(|| {
        let gpu = Gpu::open(0);
        let buffer = gpu.allocate(1);
        let mut words = [1u32, 0];
        let host = words.as_mut_ptr();
        must!(cuMemcpyHtoDAsync_v2(buffer, host, 4, gpu.stream));
        must!(cuMemcpyDtoHAsync_v2(host.wrapping_add(1), buffer, 4, gpu.stream));
        // SAFETY: `host` points to `words`, which the stand-in touches only during a call.
        assert_eq!(unsafe { (host.replace(2), host.add(1).read()) }, (1, 0));
        assert_eq!(gpu.wait(), 0);
        assert_eq!(words, [2, 2]);
    });
}

#[test]
fn streams_do_not_wait_for_each_other() {
    Scenario::new("race").passes(|| {
        let writer = Gpu::open(0);
        let reader = writer.on_new_stream();
        let buffer = writer.allocate(1);
        let race = |_| {
            writer.fill(buffer, 0, 1);
            writer.wait();
            writer.run(c"write_at", buffer, 0);
            reader.read(buffer, 1)[0]
        };
        let seen: Vec<u32> = (0..50).map(race).collect();
        assert!(seen.contains(&0) && seen.contains(&1), "{seen:?}");
    });
}

#[test]
fn sharing_needs_a_synchronisation() {
    violates("allocated on another stream", |gpu| {
        gpu.on_new_stream().fill(gpu.allocate(1), 0, 1);
    });
    violates("another stream may still use", |gpu| {
        let buffer = gpu.allocate(1);
        gpu.wait();
        gpu.on_new_stream().run(c"write_at", buffer, 0);
        gpu.free(buffer);
    });
    violates("a module is unloaded", |gpu| {
        gpu.run(c"write_at", gpu.allocate(1), 0);
        call!(cuModuleUnload(gpu.module));
    });
    violates("stream that does not exist", |gpu| must!(cuStreamDestroy_v2(gpu.stream)));
}

fn share_between_threads() {
    let gpu = Gpu::open(0);
    let shared = gpu.allocate(3 * 256);
    gpu.wait();
    thread::scope(|scope| {
        for steps in 0..3 {
            let worker = gpu.on_new_stream();
            let part = shared + 1024 * steps;
            assert_eq!(worker.run(c"rotate", part, steps), 0);
            scope.spawn(move || {
                must!(cuCtxSetCurrent(worker.context));
                assert_eq!(worker.read(part, 1), [steps as u32]);
            });
        }
    });
    assert_eq!((gpu.free(shared), gpu.wait()), (0, 0));
    must!(cuModuleUnload(gpu.module));
    must!(cuDevicePrimaryCtxRelease_v2(0));
}

#[test]
fn threads_share_a_buffer_and_are_counted() {
    Scenario::new("sanitized").sanitized().passes(share_between_threads);
    let Some(report) = Scenario::new("plain").passes(share_between_threads) else { return };
    assert_eq!((report.launches, report.synchronisations, report.compilations), (3, 5, 1));
    assert_eq!((report.copies_to_host, report.bytes_to_host, report.bytes_to_device), (3, 12, 0));
    assert_eq!((report.most_streams, report.leaked_allocations), (4, 0));
    assert!((1..=3).contains(&report.most_busy_streams));
    assert_eq!((report.kernels["rotate"], report.kernels["scale"]), (3, 0));
    assert!(!report.kernels.contains_key("left_out"));
}
