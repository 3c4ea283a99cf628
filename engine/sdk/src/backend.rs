//! Where a run is proved.

use std::sync::Arc;

use zk_prover::backend::cpu::Cpu;

/// Where a run is proved: on the CPU, as by default, or on a GPU. Clones share it.
///
/// Runs that are cut into the same shards have the same proof on every backend.
#[derive(Clone, Debug)]
pub struct Backend {
    engine: Arc<dyn zk_prover::backend::Backend>,
    gpu: Option<String>,
}

impl Backend {
    /// The CPU.
    pub fn cpu() -> Self {
        Self { engine: Arc::new(Cpu), gpu: None }
    }

    /// NVIDIA GPU number `device`, counted from 0. It needs the feature `cuda`, and at run time the
    /// CUDA driver and NVRTC; it fails with [`Error::Gpu`](crate::Error::Gpu) without them.
    ///
    /// Compiling the kernels takes some seconds, unless they are under the folder `cache` from an
    /// earlier time. Shards are cut to fill the memory that is free now, so prove one run at a time on it.
    ///
    /// **This backend has been compiled and emulated, but has never run on a GPU.**
    #[cfg(feature = "cuda")]
    pub fn cuda(device: u32, cache: Option<&std::path::Path>) -> Result<Self, crate::Error> {
        let store = cache.map(crate::cache::kernels::KernelCache::new);
        let cuda = zk_cuda::Cuda::open(device, store.as_ref().map(|store| store as _));
        let cuda = cuda.map_err(|cause| crate::Error::Gpu(cause.to_string()))?;
        Ok(Self { gpu: Some(cuda.description().to_owned()), engine: Arc::new(cuda) })
    }

    /// `cpu` or `cuda`.
    pub fn name(&self) -> &'static str {
        if self.gpu.is_some() { "cuda" } else { "cpu" }
    }

    /// The description of its GPU, if it has one. Internal to cargo-zk.
    #[doc(hidden)]
    pub fn gpu(&self) -> Option<&str> {
        self.gpu.as_deref()
    }

    /// The engine's form of it. Internal to cargo-zk.
    #[doc(hidden)]
    pub fn engine(&self) -> Arc<dyn zk_prover::backend::Backend> {
        self.engine.clone()
    }
}

impl Default for Backend {
    fn default() -> Self {
        Self::cpu()
    }
}
