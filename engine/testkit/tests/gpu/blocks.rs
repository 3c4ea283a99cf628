//! Threads, barriers, shared memory and the limits of a launch.

use crate::cuda::Gpu;
use crate::scenario::{Scenario, violates};

fn rotated(steps: u32) -> Vec<u32> {
    (0..256).map(|thread| (thread + steps) % 256).collect()
}

fn right_kernels() {
    let gpu = Gpu::open(0);
    let words = 6 * 5 * 256;
    let out = gpu.allocate(words);
    assert_eq!(gpu.launch(c"scale", [6, 5, 256], &[&[1], &[out, 3 | 10 << 32]]), 0);
    assert!(gpu.read(out, words).into_iter().eq((0..words as u32).map(|i| 3 * i + 11)));

    assert_eq!(gpu.run(c"rotate", out, 300), 0);
    assert_eq!(gpu.read(out, 256), rotated(300));

    assert_eq!(gpu.launch(c"count_threads", [3, 1, 200], &[&[out], &[1]]), 0);
    assert_eq!(gpu.read(out, 3), [200; 3]);
    assert_eq!(gpu.launch(c"count_threads", [3, 1, 1], &[&[out], &[1]]), 0);
    assert_eq!(gpu.read(out, 3), [1; 3]);

    let x = 0x1234_5678u32;
    assert_eq!(gpu.run(c"intrinsics", out, x as usize), 0);
    let high = (u64::from(x).pow(2) >> 32) as u32;
    assert_eq!(gpu.read(out, 7), [high, x.reverse_bits(), 3, 32, 0xab12_3456, 0x7812_3456, 7]);
}

#[test]
fn right_kernels_give_right_results() {
    Scenario::new("plain").passes(right_kernels);
    Scenario::new("sanitized").sanitized().passes(right_kernels);
}

#[test]
fn wrong_assumptions_give_wrong_results() {
    let body = || {
        let gpu = Gpu::open(0);
        let out = gpu.allocate(256);
        gpu.run(c"rotate_without_barrier", out, 0);
        assert_ne!(gpu.read(out, 256), rotated(1));

        // Shared memory is neither zero at first nor what the block before left.
        gpu.launch(c"count_threads", [4, 1, 256], &[&[out], &[0]]);
        assert!(gpu.read(out, 4).iter().all(|&count| count > 1 << 20));
        gpu.run(c"rotate", out, 1);
        gpu.run(c"read_shared_at", out, 5);
        assert!(gpu.read(out, 1)[0] > 1 << 20);

        gpu.fill(out, 0, 1);
        gpu.launch(c"list_blocks", [100, 1, 256], &[&[out]]);
        let mut order = gpu.read(out + 4, 100);
        assert!(!order.is_sorted());
        order.sort();
        assert!(order.into_iter().eq(0..100));
    };
    Scenario::new("plain").passes(body);
    Scenario::new("sanitized").sanitized().passes(body);
}

#[test]
fn every_thread_must_reach_the_same_barrier() {
    violates("after others have returned", |gpu| _ = gpu.run(c"return_early", 0, 1));
    violates("while others wait", |gpu| _ = gpu.run(c"return_early", 0, 255));
    violates("different barriers", |gpu| _ = gpu.run(c"split_barrier", 0, 0));
}

#[test]
fn launches_have_limits() {
    for (message, shape) in [
        ("grid of 0 x 1", [0, 1, 256]),
        ("grid of 2147483648 x 1", [1 << 31, 1, 256]),
        ("grid of 1 x 65536", [1, 65536, 256]),
        ("block of 0 x 1", [1, 1, 0]),
        ("block of 257 x 1", [1, 1, 257]),
    ] {
        violates(message, |gpu| _ = gpu.launch(c"rotate", shape, &[&[0], &[0]]));
    }
    violates("48 KiB", |gpu| _ = gpu.run(c"hoard_shared", gpu.allocate(1), 0));
    violates("4096 bytes", |gpu| _ = gpu.launch(c"take_too_much", [1; 3], &[&[0], &[0; 512]]));
}

#[test]
fn the_sanitizer_finds_stray_accesses() {
    for (message, kernel, number) in [
        ("heap-buffer-overflow", c"read_at", 100),
        ("global-buffer-overflow", c"read_shared_at", 256),
        ("misaligned address", c"read_wide_at", 2),
        ("shift exponent 32", c"shift_by", 32),
    ] {
        Scenario::new(message).sanitized().dies(message, || {
            let gpu = Gpu::open(0);
            gpu.run(kernel, gpu.allocate(100), number);
            gpu.wait();
        });
    }
}
