//! Allocations, copies and the pool's figures.

use crate::cuda::Gpu;
use crate::scenario::{Scenario, violates};

const OUT_OF_MEMORY: i32 = 2;
const RELEASE_THRESHOLD: usize = 4;
const USED_MEM_CURRENT: usize = 7;
const USED_MEM_HIGH: usize = 8;

#[test]
fn memory_is_limited_and_booked_at_the_call() {
    let report = Scenario::new("limit").set("MEMORY", 1000).passes(|| {
        let gpu = Gpu::open(0);
        let pool = get!(cuDeviceGetDefaultMemPool(0));
        let figure = |attribute: usize| {
            let mut value = 0u64;
            must!(cuMemPoolGetAttribute(pool, attribute, &raw mut value));
            value
        };
        let free_bytes = || get!(cuMemGetInfo_v2([0usize].as_mut_ptr()));
        must!(cuMemPoolSetAttribute(pool, RELEASE_THRESHOLD, [u64::MAX].as_ptr()));

        let (large, small) = (gpu.allocate(200), gpu.allocate(50));
        assert_eq!(call!(cuMemAllocAsync([0usize].as_mut_ptr(), 1, gpu.stream)), OUT_OF_MEMORY);
        assert_eq!(gpu.free(large), 0);
        assert_eq!((figure(USED_MEM_CURRENT), figure(USED_MEM_HIGH)), (200, 1000));
        must!(cuMemPoolSetAttribute(pool, USED_MEM_HIGH, [0u64].as_ptr()));
        assert_eq!(figure(USED_MEM_HIGH), 200);

        assert!(gpu.read(small, 50).iter().all(|&word| word != 0));
        assert_eq!(free_bytes(), 0);
        must!(cuMemPoolTrimTo(pool, 0));
        assert_eq!(free_bytes(), 800);
    });
    let Some(report) = report else { return };
    assert_eq!((report.allocations, report.peak_bytes, report.leaked_allocations), (3, 1000, 1));
}

#[test]
fn only_live_allocations_may_be_used() {
    violates("no bytes", |gpu| _ = call!(cuMemAllocAsync([0usize].as_mut_ptr(), 0, gpu.stream)));
    violates("not within an allocation", |gpu| _ = gpu.fill(gpu.allocate(4) + 1, 0, 4));
    violates("not allocated", |gpu| {
        let buffer = gpu.allocate(1);
        gpu.free(buffer);
        gpu.free(buffer);
    });
    violates("write_padded uses freed memory", |gpu| {
        let (live, freed) = (gpu.allocate(1), gpu.allocate(1));
        gpu.free(freed);
        // An address in a structure's padding is no use of it.
        assert_eq!(gpu.launch(c"write_padded", [1; 3], &[&[live, freed]]), 0);
        gpu.launch(c"write_padded", [1; 3], &[&[freed, live]]);
    });
    violates("does not point to device memory", |gpu| {
        gpu.run(c"write_at", [0u32].as_mut_ptr() as usize, 0);
    });
    violates("not the host's", |gpu| {
        call!(cuMemcpyHtoDAsync_v2(gpu.allocate(1), gpu.allocate(1), 4, gpu.stream));
    });
    violates("wrote outside an allocation", |gpu| {
        let buffer = gpu.allocate(100);
        gpu.run(c"write_at", buffer, 100);
        gpu.free(buffer);
    });
}
