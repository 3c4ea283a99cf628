//! The global allocator, metered so that the prover can compare its estimates with it.

use zk_prover::Metered;

#[cfg(not(feature = "jemalloc"))]
#[global_allocator]
static ALLOCATOR: Metered<std::alloc::System> = Metered(std::alloc::System);

/// jemalloc, set up for a prover: page faults on fresh memory are among its largest costs.
#[cfg(feature = "jemalloc")]
mod jemalloc {
    use tikv_jemallocator::Jemalloc;

    use super::Metered;

    #[global_allocator]
    static ALLOCATOR: Metered<Jemalloc> = Metered(Jemalloc);

    /// Keeps freed memory for reuse, in one arena that all threads share, on huge pages where the
    /// system has them. The variable `_RJEM_MALLOC_CONF` overrides each setting.
    const SETTINGS: &std::ffi::CStr = if cfg!(target_os = "linux") {
        c"narenas:1,dirty_decay_ms:-1,muzzy_decay_ms:-1,thp:always"
    } else {
        c"narenas:1,dirty_decay_ms:-1,muzzy_decay_ms:-1"
    };

    // SAFETY: jemalloc declares this weak symbol as `const char *`, for programs to define, and reads
    // it as a C string. The reference has that layout and points to one.
    #[unsafe(export_name = "_rjem_malloc_conf")]
    static MALLOC_CONF: &u8 = &SETTINGS.to_bytes_with_nul()[0];
}
