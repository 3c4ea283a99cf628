//! Why the GPU cannot be used, or failed.

use zk_prover::ProveError;

/// A result of this crate.
pub(crate) type Result<T = ()> = std::result::Result<T, CudaError>;

const GET_DRIVER: &str = "install NVIDIA's driver, version 525 or later, or prove on the CPU";
const GET_NVRTC: &str = "install NVRTC 12 or later, from the CUDA toolkit or by `pip install \
                         nvidia-cuda-nvrtc-cu12`, and put its folder on LD_LIBRARY_PATH";
const DIAGNOSE: &str = "`cargo zk doctor --gpu` tests the card; the CPU makes the same proofs";

/// Why the GPU cannot be used, or failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CudaError {
    /// The driver's library is missing.
    #[error("the CUDA driver (libcuda) was not found\n{GET_DRIVER}")]
    NoDriver,
    /// NVRTC's library is missing.
    #[error("NVRTC (libnvrtc), which compiles the CUDA kernels, was not found\n{GET_NVRTC}")]
    NoCompiler,
    /// Both are.
    #[error(
        "neither the CUDA driver (libcuda) nor NVRTC (libnvrtc) was found\n{GET_DRIVER}\n{GET_NVRTC}"
    )]
    NoDriverOrCompiler,
    /// The driver cannot run what NVRTC makes.
    #[error(
        "the driver supports CUDA {driver}, and the NVRTC that was found is of CUDA {needed}\n\
         update NVIDIA's driver; from CUDA 12 on, an NVRTC as old as the driver will do too"
    )]
    OldDriver {
        /// The driver's major version.
        driver: u32,
        /// NVRTC's.
        needed: u32,
    },
    /// NVRTC is older than the backend supports.
    #[error("the NVRTC that was found is of CUDA {0}\n{GET_NVRTC}")]
    OldCompiler(u32),
    /// The driver knows no card.
    #[error("the CUDA driver finds no GPU\nsee `nvidia-smi` and CUDA_VISIBLE_DEVICES")]
    NoCards,
    /// There is no card of this number.
    #[error("there is no CUDA device {number}; the driver finds {count}, numbered from 0")]
    NoSuchCard {
        /// The number that was asked for.
        number: u32,
        /// How many there are.
        count: u32,
    },
    /// The card or the key is beyond what the backend supports.
    #[error("{0}\nprove on the CPU")]
    Unsupported(String),
    /// NVRTC refused the kernels.
    #[error("NVRTC could not compile the kernels: {cause}\n{log}")]
    Compile {
        /// NVRTC's code.
        cause: String,
        /// The start of what it printed.
        log: String,
    },
    /// An allocation failed.
    #[error(
        "the GPU ran out of memory while trying to {0}\n\
         close other programs that use it, or prove in shorter shards"
    )]
    OutOfMemory(String),
    /// Any other call of the driver failed. It may report the failure of earlier work.
    #[error("the GPU failed to {action}: {cause}\n{DIAGNOSE}")]
    Driver {
        /// What was asked of it.
        action: String,
        /// The driver's code, and its description.
        cause: String,
    },
    /// The self-test found a wrong result.
    #[error("the GPU and the CPU disagree on {0}\nprove on the CPU, and please report this")]
    Mismatch(String),
}

impl From<CudaError> for ProveError {
    fn from(error: CudaError) -> Self {
        Self::Device(Box::new(error))
    }
}
