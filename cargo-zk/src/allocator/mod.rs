//! The global allocator, metered so that the prover can compare its estimates with it.

#[cfg(feature = "jemalloc")]
mod jemalloc;

#[cfg(feature = "jemalloc")]
pub use jemalloc::keep_resident_below;
use zk_prover::Metered;

#[cfg(feature = "jemalloc")]
#[global_allocator]
static ALLOCATOR: Metered<jemalloc::Retaining> = Metered(jemalloc::Retaining);

#[cfg(not(feature = "jemalloc"))]
#[global_allocator]
static ALLOCATOR: Metered<std::alloc::System> = Metered(std::alloc::System);

/// The system's allocator gives large blocks back as they are freed.
#[cfg(not(feature = "jemalloc"))]
pub fn keep_resident_below(_bytes: u64) {}
