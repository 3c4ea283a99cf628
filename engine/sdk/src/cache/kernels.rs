//! CUDA kernels. Each image is one file, named by the source, the target and NVRTC's version.

use std::path::Path;

use zk_cuda::compiler::KernelStore;

use super::sealed::SealedFiles;

const EXTENSION: &str = "kernel";
const MAX_FILES: usize = 32;
const MAX_IMAGE_BYTES: usize = 256 << 20;

#[derive(Debug)]
pub struct KernelCache(SealedFiles);

impl KernelCache {
    /// The one under cargo-zk's cache folder.
    pub fn new(cache: &Path) -> Self {
        let path = cache.join("kernels");
        Self(SealedFiles { path, extensions: vec![EXTENSION], max_files: MAX_FILES })
    }
}

impl KernelStore for KernelCache {
    fn load(&self, name: &str) -> Option<Vec<u8>> {
        self.0.load(&format!("{name}.{EXTENSION}"), name, MAX_IMAGE_BYTES)
    }

    fn save(&self, name: &str, image: &[u8]) {
        // The kernel is then compiled again next time.
        let _ = self.0.save(&format!("{name}.{EXTENSION}"), name, image);
    }
}
