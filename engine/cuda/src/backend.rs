//! Finding and opening a card.

use zk_prover::ProveError;
use zk_prover::backend::{Backend, Committed, DeviceMemory, Work};
use zk_prover::protocol::transcript::Channel;

use crate::CudaError;
use crate::compiler::{self, KernelStore, Nvrtc, Target};
use crate::driver::{self, Card, Device};
use crate::estimates::CardMemory;
use crate::shard::Shard;

/// One NVIDIA card, as a backend. It plans for one shard at a time, in all the memory that was free
/// when it was opened.
#[derive(Debug)]
pub struct Cuda {
    pub(crate) device: Device,
    pub(crate) memory: CardMemory,
    description: String,
}

/// The name of card number `number` and what would compile for it, if it can be used. This takes none
/// of its memory.
pub fn describe(number: u32) -> Result<String, CudaError> {
    find(number).map(|(card, nvrtc, target)| description(&card, &nvrtc, target))
}

fn find(number: u32) -> Result<(Card, Nvrtc, Target), CudaError> {
    match (driver::is_installed(), compiler::is_installed()) {
        (false, false) => return Err(CudaError::NoDriverOrCompiler),
        (false, true) => return Err(CudaError::NoDriver),
        (true, _) => {}
    }
    let nvrtc = Nvrtc::load()?;
    // A driver runs the machine code of any NVRTC of its own major version or an earlier one.
    let card = Card::find(number, nvrtc.version().0)?;
    let too_old = || CudaError::Unsupported(format!("{} is too old for this NVRTC", card.name));
    let target = nvrtc.target_for(card.capability).ok_or_else(too_old)?;
    Ok((card, nvrtc, target))
}

fn description(card: &Card, nvrtc: &Nvrtc, target: Target) -> String {
    let (major, minor) = nvrtc.version();
    format!("{} ({target}, NVRTC {major}.{minor})", card.name)
}

impl Cuda {
    /// Opens card number `number`, and compiles the kernels unless `store` has them.
    pub fn open(number: u32, store: Option<&dyn KernelStore>) -> Result<Self, CudaError> {
        let (card, nvrtc, target) = find(number)?;
        let description = description(&card, &nvrtc, target);
        let device = Device::open(card, &compiler::image(&nvrtc, target, store)?)?;
        Ok(Self { memory: CardMemory::with_free(device.free_bytes()?), device, description })
    }

    /// The card's name, and what compiled for it.
    pub fn description(&self) -> &str {
        &self.description
    }
}

impl Backend for Cuda {
    fn memory(&self) -> Option<&dyn DeviceMemory> {
        Some(&self.memory)
    }

    fn commit<'a>(
        &'a self,
        work: Work<'a>,
        channel: &mut Channel,
    ) -> Result<Box<dyn Committed + 'a>, ProveError> {
        Ok(Box::new(Shard::commit(self, work, channel)?))
    }
}
